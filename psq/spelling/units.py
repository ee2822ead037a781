"""Numbers with units, turned into hours: 4 min, 8 per hour, $3/h and 30%."""

import re
from fractions import Fraction

from psq.checks import shown
from psq.spelling.money import CURRENCY, require_one_currency
from psq.spelling.numbers import plain, thousands_or_not
from psq.spelling.parameters import Kind, parameter

_HOURS = {
    "s|secs?|seconds?": Fraction(1, 3600),
    "m|mins?|minutes?": Fraction(1, 60),
    "h|hrs?|hours?": Fraction(1),
    "d|days?": Fraction(24),
    "weeks?": Fraction(168),
}
_DIGITS = r"[+−-]?[0-9.,]+(?:e[+−-]?[0-9]+)?"
_NUMBER = rf"{_DIGITS}(?: ?/ ?{_DIGITS})?"
_UNIT = rf"({'|'.join(_HOURS)})\.?"
_PER = rf"({_NUMBER}) ?(?:(?:customers?|people|pss?) ?)?(?:/|per |an? |every |each ) ?"
_FORMS = {
    "time": rf"(?:every )?({_NUMBER}) ?{_UNIT}(?: ?({_DIGITS}) ?{_UNIT})?",
    "rate": rf"{_PER}(?:({_DIGITS}) ?)?{_UNIT}",
    "square": rf"{_PER}(){_UNIT}(?:²|\^2| squared)",
    "share": rf"({_NUMBER}) ?(?:%|per ?cent)",
    "each": rf"({_NUMBER}) (?:each|per ps)",
}


def _exact(name: str, part: str, text: str, kind: Kind) -> Fraction:
    """Return the number as a fraction, so that 1.2 min is 50 an hour to the last digit."""
    value = plain(name, part, text, kind.examples)
    if value and not 1e-50 < abs(value) < 1e50:
        raise ValueError(f"{name} = {shown(text)} is too large or too small to take a unit")
    return Fraction(repr(value))


def _hours(name: str, unit: str, text: str, kind: Kind) -> Fraction:
    hours = next(_HOURS[key] for key in _HOURS if re.fullmatch(key, unit))
    if hours > 1 and not kind.spoilage:
        why = "a day may be 24 hours, or the opening hours. Give it in hours"
        raise ValueError(f"{name} = {shown(text)} is ambiguous: {why}")
    if unit == "m" and kind.spoilage:
        raise ValueError(f"{name} = {shown(text)} may be minutes or months: write min, h or days")
    return hours


def _convert(name: str, form: str, parts: tuple[str, ...], text: str, kind: Kind) -> Fraction:
    value = _exact(name, parts[0], text, kind)
    if form in ("share", "each"):
        return value / 100 if form == "share" else value
    if form != "time":
        span = _exact(name, parts[1] or "1", text, kind) * _hours(name, parts[2], text, kind)
    else:
        span = value * _hours(name, parts[1], text, kind)
        if parts[2]:  # as in 1 h 30 min
            more, unit = _exact(name, parts[2], text, kind), _hours(name, parts[3], text, kind)
            if not (value >= 0 and 0 <= more * unit < _hours(name, parts[1], text, kind)):
                raise ValueError(f"{name} = {shown(text)} is not one time, as 1 h 30 min is")
            span += more * unit
        if "rate" not in kind.units:
            return kind.in_an_hour * span
        if "/" in parts[0]:
            why = "a fraction of a time, or a rate. Write the time as a decimal, or use per"
            raise ValueError(f"{name} = {shown(text)} is ambiguous: it may be {why}")
        value = Fraction(1)
    if span <= 0:
        raise ValueError(f"{name} = {shown(text)} needs a time above 0")
    return value / span ** (2 if form == "square" else 1)


def quantity(name: str, text: str) -> float:
    """Return the value of a text in the key's own unit. A rate may be given as a mean time."""
    kind = parameter(name).kind
    misfit = ValueError(
        f"{name} = {shown(text)} has a unit that does not fit {name}: write it like {kind.examples}"
    )
    rest, signs = CURRENCY.subn(" ", text)
    rest = " ".join(rest.casefold().split())
    if signs and re.search("[0-9]", rest):
        if "money" not in kind.units:
            raise misfit
        require_one_currency({name: text})
        if point := re.match(r"[1-9]\d{0,2}\.\d{3}(?![\d.,])", rest):
            raise thousands_or_not(name, point[0], text)
    for form, pattern in _FORMS.items():
        if len(rest) <= 100 and (match := re.fullmatch(pattern, rest)):
            if form not in kind.units.split():
                raise misfit
            return float(_convert(name, form, match.groups(), text, kind))
    return plain(name, rest, text, kind.examples)
