"""The one rule for a pasted day: text that has a second reading is read, and warned of."""

import re
from collections.abc import Iterator
from itertools import pairwise, zip_longest

from psq.spelling.numbers import unquoted

_NEXT_HOURS = {*pairwise(range(25)), (12, 1), (23, 0), (24, 1)}
# After a plain space only one digit counts, or the row 4 90 130 would be doubted.
_THOUSANDS = re.compile(r"(?<![\d.])(?:[1-9]\d?(?:[,.]|[^\S \t\n])|[1-9] )\d{3}(?!\d)")
_STARTS_EMPTY = re.compile(r'(\s*|\[ *)\t.*[\d"] *\t *[\d"]')


def _has_hours(rows: list[list[str]]) -> bool:
    """Return whether these are two rows, or two columns, of which the first counts up as hours."""
    for table in (rows, list(zip_longest(*rows, fillvalue=""))):
        first = [int(x) if re.fullmatch("[0-9]{1,2}", x) else -1 for x in map(unquoted, table[0])]
        if len(table) == 2 and len(first) > 1 and set(pairwise(first)) <= _NEXT_HOURS:
            return True
    return False


def second_readings(typed: str, separator: str) -> Iterator[str]:
    """Yield each other way to read a text, and how to write that. Refuse a table of hours."""
    by_commas = separator == ","
    lines = [line.strip(" \t[]();" + ("," if by_commas else "")) for line in typed.split("\n")]
    rows = [re.split(separator, line) for line in lines if line]
    is_table = len({len(row) for row in rows}) == 1
    has_hours = _has_hours(rows)
    runs_on = re.match(r"\D*\d.*[;,] *\n", typed)  # its first line ends with a separator
    if is_table and has_hours and not by_commas and not runs_on:
        raise ValueError(
            "arrivals seems to hold the hours as well as the counts. Keep the counts alone, in one "
            "row or one column."
        )

    is_wrapped = len(rows) > 1 and max(map(len, rows)) > 1
    is_plain_list = by_commas and not re.search(r"\d,\d", typed) and not has_hours
    if is_wrapped and not is_plain_list:
        yield "Its lines were read in order. If they hold the hours too, keep the counts alone."

    all_pairs = all(re.fullmatch(r"\d+,\d*", cell) for row in rows for cell in row)
    if all_pairs and not re.search(r"\d *[;\t] *\d", typed):
        yield (
            "Each comma was read as a decimal comma. If it parts an hour from its count, keep the "
            "counts alone."
        )

    if mark := _THOUSANDS.search(typed):
        yield f"If {mark[0]} is one number in the thousands, write {re.sub('[^0-9]', '', mark[0])}."

    is_column = len(rows) > 1 and not is_wrapped and not by_commas
    has_blank_line = re.search(r"(?m)^[ \t]*\n", typed.rstrip())
    if (is_column and has_blank_line) or _STARTS_EMPTY.match(typed):
        yield "An empty cell was skipped. If it is a period with no customers, write 0."
