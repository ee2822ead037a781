"""Plain numbers: 0.25, 0,25, 1/4 and 25e-2."""

import re

from psq.checks import shown
from psq.spelling.money import CURRENCY

_DECIMAL = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3}|\.\d\d0)")  # who writes 1.500 for 1.5?
_OCTAL = re.compile(r"0\d+")


class AmbiguousError(ValueError):
    """Some digits in a key's text have several readings. Its message has a line for each."""

    def __init__(self, name: str, text: str, digits: str, *readings: str) -> None:
        self.name, self.text, self.digits, self.readings = name, text, digits, [*readings]

    def rewritten(self, reading: str) -> str:
        """Return the text with one reading in place of the digits."""
        return re.sub(rf"(?<![\d.,]){re.escape(self.digits)}(?!\d)", reading, self.text)

    def __str__(self) -> str:
        ways = [f"For {x}, write  {self.name}: {self.rewritten(x)}" for x in self.readings]
        return "\n  ".join([f"{self.name} = {shown(self.text)} is ambiguous.", *ways])


def thousands_or_not(name: str, digits: str, text: str) -> AmbiguousError:
    """Return the refusal of 1,200 or 1.200, which may be 1200 or 1.2."""
    units, rest = digits[:-4], digits[-3:]
    decimal = f"{units}.{rest}".rstrip("0").rstrip(".")
    if len(decimal) == len(digits) and CURRENCY.search(text):
        decimal += "0"  # three decimals of money would raise the same doubt
    return AmbiguousError(name, text, digits, units + rest, decimal)


def unquoted(text: str) -> str:
    """Return a text without the spaces and the quotes around it."""
    text = text.strip()
    if len(text) > 1 and text[0] in "\"'“„‘" and text[-1] in "\"'”“’":
        return text[1:-1].strip()
    return text


def _decimal(name: str, part: str, text: str, examples: str) -> float:
    if len(part) > 100 or not _DECIMAL.fullmatch(part):
        raise ValueError(f"{name} must be a number, such as {examples}, not {shown(text)}")
    digits = part.lstrip("+-")
    if _THOUSANDS.fullmatch(digits):
        raise thousands_or_not(name, digits, text)
    if _OCTAL.fullmatch(digits):
        raise ValueError(f"{name} = {shown(text)} is octal to YAML: leave out the 0 in front")
    value = float(part.replace(",", "."))
    if value == 0 and re.match(r"[^eE]*[1-9]", part):
        raise ValueError(f"{name} = {shown(text)} is too small for floating point")
    return value


def plain(name: str, part: str, text: str, examples: str = "8, 0.25 or 1/4") -> float:
    """Return the decimal or the fraction in `part`. An error quotes the whole `text`."""
    top, slash, bottom = part.replace("−", "-").partition("/")
    numerator = _decimal(name, top.strip(), text, examples)
    denominator = _decimal(name, bottom.strip(), text, examples) if slash else 1
    if denominator == 0:
        raise ValueError(f"{name} = {shown(text)} divides by zero")
    return numerator / denominator
