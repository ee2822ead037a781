"""Currencies. Nothing is converted, so all that matters is that a scenario has only one."""

import re
from collections.abc import Mapping

from psq.checks import shown

# Each sign or word, and the currencies that it may stand for.
_DOLLARS = "usd cad aud nzd sgd hkd twd mxn ars clp cop"
_SIGNS = {
    r"\$|dollars?": _DOLLARS,
    r"us\$": "usd",
    r"ca?\$": "cad",
    r"au?\$": "aud",
    r"nz\$": "nzd",
    r"r\$": "brl",
    "€|euros?": "eur",
    "£|pounds?": "gbp egp",
    "[¥￥]": "jpy cny",
    "円|yen": "jpy",
    "元|yuan": "cny",
    r"₹|rs\.?|rupees?": "inr pkr",
    "₪|nis|shekels?": "ils",
    r"kr\.?": "sek nok dkk isk",
    r"fr\.?|francs?": "chf",
    "₩": "krw",
    "₽": "rub",
    "₺": "try",
    "₴": "uah",
    "₦": "ngn",
    "₱": "php",
    "฿": "thb",
    "₫": "vnd",
    "zł": "pln",
    "kč": "czk",
}
_CODES = sorted({*" ".join(_SIGNS.values()).split(), "aed", "huf", "idr", "myr", "ron", "zar"})
_MEANINGS = _SIGNS | {code: code for code in _CODES}
CURRENCY = re.compile(rf"(?<![a-z])(?:{'|'.join(_MEANINGS)})(?![a-z])", re.IGNORECASE)


def require_one_currency(values: Mapping[str, object]) -> None:
    """Refuse texts that name two currencies. $ goes with USD, and € with EUR."""
    seen: list[tuple[str, set[str]]] = []
    for name, value in values.items():
        for sign in CURRENCY.findall(value) if isinstance(value, str) else []:
            key = next(key for key in _MEANINGS if re.fullmatch(key, sign, re.IGNORECASE))
            this = f"{name} = {shown(value)}"
            codes = set(_MEANINGS[key].split())
            for other, others in seen:
                if not codes & others:
                    both = f"{this} is" if other == this else f"{other} and {this} are"
                    raise ValueError(f"{both} in two currencies: give every cost in one")
            seen.append((this, codes))
