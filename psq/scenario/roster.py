"""A class's roster, as a spreadsheet saves it: a name, lam and c for each student."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection
from pathlib import Path

from psq.scenario import Scenario, read_inputs
from psq.scenario.file import NOT_UTF8, key_named, text_of

DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.I)  # no file's name, on Windows
_NAMING = re.compile(
    r"((student('s)?|full|first|given|middle|last|family|sur)[ _]?)?name|student|first|last"
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # how .xlsx and .xls files begin

Row = tuple[int, list[str]]  # its number in the file, and its cells


def _rows(path: Path) -> list[Row]:
    """Return the rows that are not blank, parted by whichever sign gives the most of them."""
    raw = path.read_bytes()
    if raw.startswith(_WORKBOOKS):
        raise ValueError(f"{path} is a workbook: save it as CSV, which in Excel is 'CSV UTF-8'")
    text = text_of(raw)

    def reader(sign: str, *, strict: bool = False) -> "csv.Reader":  # type: ignore[name-defined]
        return csv.reader(io.StringIO(text), delimiter=sign, skipinitialspace=True, strict=strict)

    rows: list[Row] = []
    try:
        sign = max("\t;,", key=lambda sign: sum(len(row) >= 3 for row in reader(sign)))
        for row in reader(sign, strict=True):
            rows.append((len(rows) + 1, [cell.strip() for cell in row]))
    except csv.Error:
        raise ValueError(
            f'{path}, row {len(rows) + 1}: a " opens a cell, and none closes it'
        ) from None
    return [(number, row) for number, row in rows if any(row)]


def _key(heading: str) -> str | None:
    """Return the parameter that a heading names, as `LAM (501)` does."""
    return key_named(re.sub(r"[(\[].*", "", heading))


def _part_header(path: Path, rows: list[Row]) -> tuple[list[str], list[Row]]:
    """Return the header, and the students' rows. A title may stand above a header."""
    for place, (_, row) in enumerate(rows):
        if {"lam", "c"} <= set(map(_key, row)):
            return row, rows[place + 1 :]
    first = next((row for _, row in rows if sum(map(bool, row)) > 1), [])
    if first and not any(re.match(r"\W*\d", cell) for cell in first[1:3]):
        raise ValueError(
            f"{path} has the header {first}, which must name lam and c, as name,lam,c does"
        )
    return ["name", "lam", "c"], rows


def _naming(path: Path, header: list[str]) -> list[int]:
    """Return the columns that hold a student's name. Refuse a header that would be misread."""
    keys = [key for key in map(_key, header) if key]
    if sorted(keys) != ["c", "lam"]:
        raise ValueError(
            f"{path} has the header {header}, with columns for {', '.join(keys)}. A student gets "
            "one lam and one c, and no other parameter: rename the other columns, or delete them."
        )
    others = [k for k, heading in enumerate(header) if heading and not _key(heading)]
    naming = [k for k in others if _NAMING.fullmatch(header[k].casefold())]
    if not naming and (len(others) != 1 or re.search(r"(?i)mail|id\b|number", header[others[0]])):
        raise ValueError(f"{path} has the header {header}: call the students' column name")
    return naming or others


def _folder_for(name: str, taken: Collection[str]) -> str:
    """Return a folder's name that any system allows, and that no other student has."""
    plain = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name)[:60]
    plain = plain.strip(" .") or "_"
    if DEVICE.match(plain):
        plain = f"_{plain}"
    folded = {other.casefold() for other in taken}
    names = [plain, *(f"{plain} ({k})" for k in range(2, len(taken) + 2))]
    return next(free for free in names if free.casefold() not in folded)


def read_roster(path: Path, prepare: Callable[[Scenario], Scenario]) -> dict[str, Scenario]:
    """Return each student's folder and prepared shop, or else name every row that is wrong."""
    header, rows = _part_header(path, _rows(path))
    naming = _naming(path, header)
    columns = {key: k for k, key in enumerate(map(_key, header)) if key}
    students: dict[str, Scenario] = {}
    faults = []
    for number, row in rows:
        parts = [cell for k, cell in enumerate(row) if k in naming]
        name = " ".join(unicodedata.normalize("NFC", " ".join(parts)).split())
        if name.casefold() == "points possible":  # Canvas puts this row under its header
            continue
        try:
            if any(row[len(header) :]) or len(row) <= max(columns.values()) or not name:
                raise ValueError('give a name, lam and c. A cell with a comma needs "quotes"')
            if re.search(r"\n.*\d|\d.*\n", "".join(parts)):
                raise ValueError('the name runs on into another row: a " is not closed')
            given = {key: row[k] for key, k in columns.items()}
            if "\ufffd" in "".join([name, *given.values()]):
                raise ValueError(NOT_UTF8)
            shop = prepare(read_inputs(given))
        except ValueError as error:
            faults.append(f"{path}, row {number}, {row}: {error}")
            continue
        folder = _folder_for(name, students)
        students[folder] = shop
        if folder != name:
            print(f"Row {number}, {name!r}, gets the folder {folder!r}.")
    if faults or not students:
        raise ValueError("\n".join(faults) or f"{path} has no student: give a name, lam and c")
    return students
