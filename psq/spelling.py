"""Numbers as people type them. Text is matched against patterns, never evaluated."""

import re

from psq.checks import shown

_DECIMAL = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_OCTAL = re.compile(r"[+-]?0\d+")
_NO_LIMIT = ("null", "~", "none", "unlimited")


def _decimal(name: str, part: str, text: str) -> float:
    if len(part) > 100 or not _DECIMAL.fullmatch(part):
        examples = "8, or unlimited" if name == "room" else "8, 0.25 or 1/4"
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


def parse_value(name: str, value: object) -> object:
    """Return the number that a text such as 0,25 or 1/4 or 1e-3 spells. Others pass through."""
    if not isinstance(value, str):
        return value
    text = value.strip()
    if len(text) > 1 and text[0] in "\"'“„‘" and text[-1] in "\"'”“’":
        text = text[1:-1].strip()
    if name == "room" and text.casefold() in _NO_LIMIT:
        return None
    if not text:
        raise ValueError(f"{name} has no value: give a number, or leave the key out")
    top, slash, bottom = text.replace("−", "-").partition("/")
    numerator = _decimal(name, top.strip(), text)
    denominator = _decimal(name, bottom.strip(), text) if slash else 1
    if denominator == 0:
        raise ValueError(f"{name} = {shown(text)} divides by zero")
    return numerator / denominator
