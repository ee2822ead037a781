"""A day as people give it: one row or one column of a spreadsheet, and a time on the clock."""

import re
from itertools import pairwise
from numbers import Real

from psq.checks import is_list, number, shown
from psq.spelling.numbers import plain, unquoted

_CLOCK = re.compile(
    r"([0-9]{1,2})(?:([:.h])([0-5][0-9])(?::00)?)? ?(?:h|o['’]clock|([ap])\.? ?m\.?)?"
)
_THIN = r"[^\S \t\n]"  # a no-break space, a thin one, and their like
_BLOCK = (
    "arrivals has several rows and several columns. Keep the counts alone, with no hours or "
    "totals, in one row or one column; or put a list that runs over several lines in brackets."
)


def _ambiguous(part: str, doubt: str) -> ValueError:
    return ValueError(f"arrivals is ambiguous: {shown(part)} may be {doubt}")


def _refuse_thousands(row: str) -> None:
    """Refuse 1 200 and 1.200, unless the rest of the row shows that they do not mean 1200."""
    space = r"[^\S\t\n]" if "\t" in row else _THIN  # between tabs, any space is within a cell
    spaced = re.search(rf"\d+{space}\d{{3}}\b", row)
    if spaced and not re.search(rf"\d{space}(?!\d{{3}}\b)\d", row):
        raise _ambiguous(spaced[0], "one number or two. Write thousands with no space.")
    pointed = re.search(r"\b[1-9]\.\d{3}\b", row)
    beside_hundreds = re.search(r"(?<![\d.,])\d{3}\b(?!\.)", row)
    if pointed and beside_hundreds and not re.search(r"\.(?!\d{3}\b)|, ", row):
        raise _ambiguous(pointed[0], "thousands. Write it with no point, or another decimal.")


def _column(lines: list[str]) -> list[str]:
    """Return a cell for each line, unless a line holds more than one."""
    pairs = [re.fullmatch(r"(\d+),\d+", line) for line in lines]
    hours = [int(pair[1]) for pair in pairs if pair]  # 8,4 above 9,9 is a CSV file's hour and count
    by_the_hour = all(pairs) and all(b == a + 1 for a, b in pairwise(hours))
    if by_the_hour or any(re.search(r"\d\W*[\s;]\W*\d", line) for line in lines):
        raise ValueError(_BLOCK)
    return [line.removesuffix(";") for line in lines]


def _row(row: str) -> list[str]:
    """Split a row. A comma is a decimal comma only if something else parts the numbers."""
    if re.search("[\"']", row):  # each cell in quotes
        return re.split(r"(?<=[\"'])(?:\s*[,;\n]\s*| *[\t ] *)(?=[\"'])", row)
    if ";" in row:
        return re.split(r";\s*\n|[;\n]", row)
    if re.search(r",\s|\s,", row):
        cells = re.split(r"\s*,\s+|\s+,", row)
        if pair := next((cell for cell in cells if re.fullmatch(r"\d+,\d+", cell)), None):
            doubt = "one number or two. Use decimal points, or part the numbers with semicolons."
            raise _ambiguous(pair, doubt)
        return [part for cell in cells for part in cell.split(",")]
    if re.search(r"\s", row):
        return re.split(r"\s*\n\s*| *\t *|[^\S\t]+", row)
    return row.split(",")


def _cells(text: str) -> list[str]:
    """Return the cells of a text. Empty ones are kept, unless they come last."""
    typed = re.sub(r"(?m)^[ \t]*#.*\n|#.*", "", text.replace("\r\n", "\n"))
    if typed.rstrip(" ").endswith("\n"):  # as between triple quotes, which have lines of their own
        typed = typed.removeprefix("\n")
    if re.fullmatch("\\s*[\"'“][^\"'“”]*[\"'”]\\s*", typed):
        typed = typed.strip()[1:-1]
    row = typed.strip()
    listed = row[:1] + row[-1:] in ("[]", "()")
    row = (row[1:-1] if listed else row).strip().rstrip(",;\t\n ")
    if not row:
        return []
    _refuse_thousands(row)
    if not listed and re.fullmatch(r"\d+,\d+|[^,;\s]*", row):
        raise ValueError(
            f"arrivals must be a list with a number for each period, such as [3.9, 9.2], not "
            f"{shown(text)}. The key for one rate all day is lam."
        )

    # A typed list runs on to the next line after a comma. A spreadsheet's lines are rows.
    ends = (",", ";") if listed or "; " in row else (",",)
    if not all(line.strip().endswith(ends) for line in row.split("\n")[:-1] if line.strip()):
        if not listed:
            return _column([line.strip() for line in typed.rstrip().split("\n")])
        if re.search(r'[\d"][\t;]+[\d"]', row):
            raise ValueError(_BLOCK)
    starts_empty = not listed and re.match(r'\s*\t.*[\d"]\t+[\d"]', typed)
    return ["", *_row(row)] if starts_empty else _row(row)


def read_arrivals(value: object) -> list[float]:
    """Return the mean number of customers in each period, from a list or a row of text."""
    if isinstance(value, str | Real):
        value = _cells(str(value))
    if not is_list(value):
        raise TypeError(f"arrivals must be a list, such as [3.9, 9.2], not {shown(value)}")
    counts = []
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
