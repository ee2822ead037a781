"""A day's arrivals as people paste them. Text that has two readings is refused, with both."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from numbers import Real
from typing import Any

from psq.checks import is_list, shown
from psq.spelling.numbers import AmbiguousError, plain, unquoted

_CELL = r'[^\s;"]+|"[^"]*"'
# Where plain spaces also part the numbers, only one digit counts, or 4 90 130 would be refused.
_THOUSANDS = r"(?<![\d.,])[1-9]\d{0,2}(?:[^\S\t\n]\d{3})+(?!\d)"
_THOUSANDS_AMONG_SPACES = r"(?<![\d.,])(?:[1-9]\d?[^\S \t\n]|[1-9] )\d{3}(?!\d)"


def _two_readings(why: str, readings: Mapping[str, Iterable[str]]) -> ValueError:
    """Return a refusal with the line to write for each meaning. No such line is ever questioned."""
    ways = []
    for meaning, cells in readings.items():
        numbers = [unquoted(cell).replace(",", ".").rstrip(".") or "0" for cell in cells]
        ways.append(f"\n  For {meaning}, write  arrivals: [{', '.join(numbers)}]")
    return ValueError(f"arrivals is ambiguous: {why}.{''.join(ways)}")


def _is_clock(cells: Sequence[str]) -> bool:
    """Return whether some cells rise as the hours do: by one or two, or in equal steps."""
    hours = [int(x) for x in map(unquoted, cells) if re.fullmatch(r"[01]?[0-9]|2[0-4]", x)]
    steps = {(b - a) % (12 if a <= 12 and b < a else 24) for a, b in pairwise(hours)}
    return len(hours) == len(cells) > 1 and (steps <= {1, 2} or steps in ({3}, {4}))


def _separator(text: str) -> str:
    """Return what parts the numbers. A comma is a decimal comma only if something else does."""
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    runs_on = all(a.endswith(",") or b.startswith(",") for a, b in pairwise(lines))
    if not runs_on and re.search(r"\d,\d+,\d", text) and not re.search("[;\t]", text):
        return "[,\n]"  # the rows of a CSV file
    if not runs_on and all(re.fullmatch(_CELL, line.removesuffix(";")) for line in lines):
        return r";?\s*\n\s*"  # one column
    if re.search("[\"']", text):  # each cell in quotes
        return r"(?<=[\"'])(?:\s*[,;\n]\s*| *[^\S\n] *)(?=[\"'])"
    if ";" in text:
        return r";\s*\n|[;\n]"
    if re.search(r"\s", text) and not re.search(r",\s|\s,", text):
        return r"\s*\n\s*| *\t *|[^\S\t]+"
    if re.search(r"\d,\d", text) and re.search(r",[^\S\n]", text):
        cells = re.split(r"\s*,\s+|\s+,", text)
        if pair := next((cell for cell in cells if re.fullmatch(r"\d+,\d+", cell)), None):
            readings = {"one": cells, "two": re.split(r"\s*,\s*", text)}
            raise _two_readings(f"{pair} may be one number or two", readings)
    return r"\s*,\s*|\n"


def _require_whole_numbers(text: str, separator: str) -> None:
    """Refuse a space that may stand inside a number, as in 1 200."""
    has_other_gaps = re.search(r"[\t\n;]|, ", text)
    pattern = _THOUSANDS if has_other_gaps else _THOUSANDS_AMONG_SPACES
    if found := re.search(pattern, text):
        joined = re.sub(pattern, lambda match: re.sub(r"\s", "", match[0]), text)
        apart = [part for cell in re.split(separator, text) for part in cell.split()]
        readings = {"one number": re.split(separator, joined), "several periods": apart}
        raise _two_readings(f"{found[0]} may be a number in the thousands", readings)


def _require_one_line(text: str, separator: str, is_listed: bool) -> None:
    """Refuse a table. It may hold the hours, or several days."""
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    ends = ";\t ," if re.fullmatch(separator, ",") else ";\t "
    rows = [[cell.strip() for cell in re.split(separator, line.strip(ends))] for line in lines]
    several = sum(len(row) > 1 for row in rows)
    runs_on = all(a.endswith((",", ";")) or b.startswith(",") for a, b in pairwise(lines))
    if is_listed:  # there, only rows of one length with nothing at their ends are a table
        is_table = several > 1 and len(set(map(len, rows))) == 1 and not runs_on
    else:
        is_table = several > 1 or (several == 1 and len(rows) > 1 and not runs_on)
        is_table |= several > 0 and _is_clock([row[0] for row in rows])
    if not is_table:
        return
    readings = {"one day, read in order": [cell for row in rows for cell in row]}
    if _is_clock([row[0] for row in rows]) and not _is_clock(rows[0][:3] * (len(rows[0]) > 2)):
        readings["hours beside counts"] = [[*row, ""][1] for row in rows]
    elif _is_clock(rows[0]):
        readings["hours above counts"] = rows[1]
    else:
        readings["the first line alone"] = rows[0]
    raise _two_readings("it has several lines with several numbers", readings)


def _require_no_gap(typed: str, cells: list[str]) -> None:
    """Refuse empty cells before a row, or in a column. Skipping them would move the clock."""
    lines = [line.strip(" \t;") for line in typed.rstrip().split("\n")]
    filled = cells
    if len(cells) > 1 and sum(map(bool, lines)) == len(cells):
        filled = lines
    elif before := re.match(r'\s*?( *\t[\t ]*)(?=[\d"].*\t *[\d"])', typed):
        filled = [""] * before[1].count("\t") + cells
    if filled != cells and "" in filled:
        readings = {"periods with no customers": filled, "just these periods": cells}
        raise _two_readings("it has empty cells", readings)


def _require_decimals(cells: list[str]) -> None:
    """Refuse cells such as 8,4 and 9,14, which may each be an hour and its count."""
    if cells and all(re.fullmatch(r"\d+,[\d.]*", cell.strip()) for cell in cells):
        hours, counts = zip(*(cell.strip().split(",") for cell in cells), strict=True)
        if _is_clock(hours):
            readings = {"hours and counts": counts, "decimals": [cell.strip() for cell in cells]}
            raise _two_readings("each comma may part an hour from its count", readings)


def _require_no_total(cells: list[str], counts: Sequence[float]) -> None:
    if len(counts) < 4 or counts[-1] <= max(counts[:-1]):
        return
    if math.isclose(sum(counts[:-1]), counts[-1], rel_tol=0.005):
        numbers = [shown(count) for count in counts]
        readings = {"a total": numbers[:-1], "one more period": numbers}
        raise _two_readings(f"its last number, {cells[-1]}, is the sum of the rest", readings)


def _numbers(cells: Sequence[object]) -> list[Any]:
    """Return the cells as numbers. 1.200 and 1,200 have two readings."""
    numbers: list[Any] = []
    readings: dict[str, list[str]] = {"thousands": [], "decimals": []}
    doubt = ""
    for k, cell in enumerate(cells, 1):
        name = f"period {k} of arrivals"
        if isinstance(cell, str) and not cell.strip():
            raise ValueError(f"{name} is empty: write 0 for a period with no customers")
        try:
            numbers.append(plain(name, unquoted(cell), cell) if isinstance(cell, str) else cell)
            either = [shown(numbers[-1])] * 2
        except AmbiguousError as error:
            doubt, either = doubt or error.digits, error.readings
        for listed, reading in zip(readings.values(), either, strict=True):
            listed.append(reading)
    if doubt:
        raise _two_readings(f"{doubt} may be in the thousands", readings)
    return numbers


def _from_text(text: str) -> list[float]:
    """Return the numbers of a row, a column or a list in brackets. The day ends at the last."""
    typed = re.sub(r"(?m)^[ \t]*#.*\n|#.*", "", text.replace("\r\n", "\n"))
    if typed.rstrip(" ").endswith("\n"):  # as between triple quotes, which have lines of their own
        typed = typed.removeprefix("\n")
    if re.fullmatch("\\s*[\"'“][^\"'“”]*[\"'”]\\s*", typed):
        typed = typed.strip()[1:-1]
    row = typed.strip()
    is_listed = row[:1] + row[-1:] in ("[]", "()")
    whole = (row[1:-1] if is_listed else row).strip()
    row = whole.rstrip(",;\t\n ")
    if not is_listed and re.fullmatch(r"\d+,\d+|[^,;\s]+", row):
        raise ValueError(
            f"arrivals must be a list with a number for each period, such as [3.9, 9.2], not "
            f"{shown(text)}. The key for one rate all day is lam."
        )
    separator = _separator(row)
    cells = [cell.strip() for cell in re.split(separator, row)] if row else []
    if not (is_listed and re.search(r"[,;]\s", row)):
        _require_decimals(re.split(r"\s*[;\n\t]\s*| +", whole.rstrip(";")))
        _require_one_line(
            re.sub(_THOUSANDS, "1", row) if "\n" in row else row, separator, is_listed
        )
    _require_whole_numbers(row, separator)
    counts = _numbers(cells)
    if not is_listed:
        _require_no_gap(typed, cells)
        _require_no_total(cells, counts)
    return counts


def read_arrivals(value: object) -> object:
    """Return the numbers that a text or a list spells. `psq.day` checks that they make a day."""
    if isinstance(value, str | Real):
        return _from_text(str(value))
    if not is_list(value):
        return value
    cells = list(value)
    if all(isinstance(cell, str) for cell in cells):
        _require_decimals(cells)  # YAML's `- 8,4`
    return [
        float(x) if isinstance(x, Real) and not isinstance(x, bool) else x for x in _numbers(cells)
    ]
