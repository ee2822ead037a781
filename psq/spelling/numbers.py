"""Plain numbers: 0.25, 0,25, 1/4 and 25e-2."""

import re

from psq.checks import shown

_DECIMAL = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_OCTAL = re.compile(r"[+-]?0\d+")


def unquoted(text: str) -> str:
    """Return a text without the spaces and the quotes around it."""
    text = text.strip()
    if len(text) > 1 and text[0] in "\"'“„‘" and text[-1] in "\"'”“’":
        return text[1:-1].strip()
    return text


def _decimal(name: str, part: str, text: str, examples: str) -> float:
    if len(part) > 100 or not _DECIMAL.fullmatch(part):
        raise ValueError(f"{name} must be a number, such as {examples}, not {shown(text)}")
    if _THOUSANDS.fullmatch(part):
        whole, decimal = part.replace(",", ""), part.replace(",", ".")
        raise ValueError(f"{name} = {shown(text)} is ambiguous: write {whole} or {decimal}")
    if _OCTAL.fullmatch(part):
        raise ValueError(f"{name} = {shown(text)} is octal to YAML: leave out the leading zero")
    value = float(part.replace(",", "."))
    if value == 0 and re.match(r"[^eE]*[1-9]", part):
        raise ValueError(f"{name} = {shown(text)} is too small for floating point: write 0")
    return value


def plain(name: str, part: str, text: str, examples: str = "8, 0.25 or 1/4") -> float:
    """Return the decimal or the fraction in `part`. An error quotes the whole `text`."""
    top, slash, bottom = part.replace("−", "-").partition("/")
    numerator = _decimal(name, top.strip(), text, examples)
    denominator = _decimal(name, bottom.strip(), text, examples) if slash else 1
    if denominator == 0:
        raise ValueError(f"{name} = {shown(text)} divides by zero")
    return numerator / denominator
