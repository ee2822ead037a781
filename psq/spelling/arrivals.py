"""A day as people give it: one row or one column of a spreadsheet, and a time on the clock."""

import re
from itertools import pairwise
from numbers import Real

from psq.checks import is_list, number, shown
from psq.spelling.doubts import second_readings
from psq.spelling.numbers import plain, unquoted

_CLOCK = re.compile(
    r"([0-9]{1,2})(?:([:.h])([0-5][0-9])(?::00)?)? ?(?:h|o['’]clock|([ap])\.? ?m\.?)?"
)
_CELL = r'[^\s;"]+|"[^"]*"'


class Counts(list[float]):
    """A day's numbers as they were read. If their text has a second reading, `warning` says so."""

    warning = ""


def _separator(text: str, listed: bool) -> str:
    """Return what parts the numbers. A comma is a decimal comma only if something else does."""
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    runs_on = listed or all(a.endswith(",") or b.startswith(",") for a, b in pairwise(lines))
    if not runs_on and all(re.fullmatch(_CELL, line.removesuffix(";")) for line in lines):
        return r";?\s*\n\s*"  # one column
    if re.search("[\"']", text):  # each cell in quotes
        return r"(?<=[\"'])(?:\s*[,;\n]\s*| *[^\S\n] *)(?=[\"'])"
    if ";" in text:
        return r";\s*\n|[;\n]"
    if re.search(r"\s", text) and not re.search(r",\s|\s,", text):
        return r"\s*\n\s*| *\t *|[^\S\t]+"
    for cell in re.split(r"\s*,\s+|\s+,", text):
        if cell != text and re.fullmatch(r"\d+,\d+", cell):
            raise ValueError(
                f"arrivals is ambiguous: {shown(cell)} may be one number or two. "
                "Use decimal points, or part the numbers with semicolons."
            )
    return ","


def _cells(text: str) -> tuple[list[str], list[str]]:
    """Return the cells of a text, and its second readings. The day ends at its last number."""
    typed = re.sub(r"(?m)^[ \t]*#.*\n|#.*", "", text.replace("\r\n", "\n"))
    if typed.rstrip(" ").endswith("\n"):  # as between triple quotes, which have lines of their own
        typed = typed.removeprefix("\n")
    if re.fullmatch("\\s*[\"'“][^\"'“”]*[\"'”]\\s*", typed):
        typed = typed.strip()[1:-1]
    row = typed.strip()
    listed = row[:1] + row[-1:] in ("[]", "()")
    row = (row[1:-1] if listed else row).strip().rstrip(",;\t\n ")
    if not row:
        return [], []
    if not listed and re.fullmatch(r"\d+,\d+|[^,;\s]*", row):
        raise ValueError(
            f"arrivals must be a list with a number for each period, such as [3.9, 9.2], not "
            f"{shown(text)}. The key for one rate all day is lam."
        )
    separator = _separator(row, listed)
    doubts = second_readings(typed.strip() if listed else typed, separator)
    return re.split(separator, row), list(doubts)


def read_arrivals(value: object) -> Counts:
    """Return the mean number of customers in each period, from a list or from text."""
    doubts: list[str] = []
    if isinstance(value, str | Real):
        value, doubts = _cells(str(value))
    elif isinstance(value, list) and value and all(isinstance(cell, str) for cell in value):
        doubts = list(second_readings("\n".join(value), separator="\n"))  # YAML's `- 3.9`
    if not is_list(value):
        raise TypeError(f"arrivals must be a list, such as [3.9, 9.2], not {shown(value)}")

    counts = Counts()
    for k, cell in enumerate(value, 1):
        name = f"period {k} of arrivals"
        if isinstance(cell, str) and not cell.strip():
            raise ValueError(f"{name} is empty: write 0 for a period with no customers")
        read = plain(name, unquoted(cell), cell.strip()) if isinstance(cell, str) else cell
        counts.append(number(name, read))
    if not counts:
        raise ValueError("arrivals is empty: give the mean number of customers in each period")
    if not any(counts):
        raise ValueError("arrivals has no customer in any period: at least one must be above 0")

    counts.warning = getattr(value, "warning", "")
    if doubts:
        as_read = ", ".join(map(shown, counts))
        counts.warning = f"arrivals was read as [{as_read}]. {' '.join(doubts)}"
    return counts


def read_clock(value: object) -> str:
    """Return a time of day as 08:00, from 8:00, 8, 8 am and their like."""
    text = unquoted(str(value)).casefold()
    if type(value) is int and 60 <= value < 24 * 60 and value % 5 == 0:
        text = f"{value // 60}:{value % 60:02}"  # papermill's YAML reads 8:00 as 480 minutes
        if value % 100 in (0, 15, 30, 45):
            raise ValueError(
                f"starts = {value} is ambiguous: it may be {value // 100}:{value % 100:02}, or "
                f'{text} as YAML reads it. Put the time in quotes, as in "08:00".'
            )
    if match := _CLOCK.fullmatch(" ".join(text.removesuffix(".0").split())):
        hour, mark, minute, half = int(match[1]), match[2], match[3] or "00", match[4]
        decimal = mark == "." and minute != "00" and not half  # 8.50 may be half past eight
        if not decimal and (1 <= hour <= 12 if half else hour < 24):
            return f"{hour % 12 + 12 * (half == 'p') if half else hour:02}:{minute}"
    raise ValueError(
        f"starts must be a time of day, such as 8, 08:30 or 8:30 am, not {shown(value)}"
    )
