"""Numbers, and lists of things, as sentences and code give them."""

import json
import math
import re
from collections.abc import Iterable
from typing import Any


def listed(words: Iterable[str]) -> str:
    """Return, say, "a, b and c"."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def figure(value: float, digits: int = 4) -> str:
    """Return a number to so many significant digits, with its zeros and a true minus sign."""
    if 10 ** (digits - 1) <= abs(value) < 1e10:
        return f"{value:.0f}".replace("-", "−")
    return f"{value:z#.{digits}g}".replace("inf", "∞").replace("-", "−")


def decimals(x: float, places: int, least: int = 2) -> str:
    """Return x to so many decimal places, or to more where `least` digits need them."""
    if x == 0:
        return "0"
    x *= 1 + 1e-12  # a half goes up, on whichever side rounding has left it
    if not 1e-4 <= abs(x) < 1e9:
        return re.sub(r"e\+?(-?)0*", r"e\1", f"{x:.2e}")
    return f"{x:.{max(places, least - 1 - math.floor(math.log10(abs(x))))}f}"


def money(cost: float) -> str:
    """Return a cost to three decimals, as the paper does, or to four digits if it is small."""
    return decimals(cost, 3, 4)


def literal(value: Any, *, exact: bool = False) -> str:
    """Return a value as a person would type it in Python. Unless `exact`, 8.0 is typed as 8."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(literal(item, exact=exact) for item in value)}]"
    if isinstance(value, dict):
        pairs = (f"{literal(k, exact=exact)}: {literal(x, exact=exact)}" for k, x in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    return repr(value).removesuffix("" if exact else ".0").replace("inf", 'float("inf")')
