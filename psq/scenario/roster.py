"""A class's roster, as a spreadsheet saves it: a name, lam and c for each student."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection
from pathlib import Path

from psq.build.replace import DEVICE
from psq.scenario import Scenario, read_inputs

HEADERS = {"lam": r"lam|lambda|λ|arriv\w*", "c": r"c|cost|wait\w*"}

Row = tuple[int, list[str]]  # its number in the file, and its cells


def _rows(path: Path) -> list[Row]:
    """Return the rows that are not blank, however a spreadsheet has saved them."""
    raw = path.read_bytes()
    try:
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
        print(f"{path} is not UTF-8, so it is read as Western European. Check the names.")
    readings = []
    for separator in "\t;,":
        rows = csv.reader(io.StringIO(text, None), delimiter=separator, skipinitialspace=True)
        stripped = enumerate(([cell.strip() for cell in row] for row in rows), 1)
        readings.append([(number, row) for number, row in stripped if any(row)])
    return max(readings, key=lambda rows: sum(len(row) >= 3 for _, row in rows))


def _part_header(rows: list[Row]) -> tuple[dict[str, int], list[str], list[Row]]:
    """Return the columns of lam and c, the header, and the students' rows."""
    for place, (_, row) in enumerate(rows):
        named = {
            key: [k for k, cell in enumerate(row) if re.match(rf"({words})\b", cell, re.I)]
            for key, words in HEADERS.items()
        }
        if all(len(found) == 1 for found in named.values()):
            return {key: found[0] for key, found in named.items()}, row, rows[place + 1 :]
        if len(row) > 2 and re.search(r"\d", row[1] + row[2]):
            break  # a student's row, so no header is to come
    if rows and not re.search(r"\d", "".join(rows[0][1][1:])):
        print(f"Row {rows[0][0]} is taken as a header, and the columns as the name, lam and c.")
        rows = rows[1:]
    return {"lam": 1, "c": 2}, ["name", "lam", "c"], rows


def _folder_for(name: str, taken: Collection[str]) -> str:
    """Return a folder's name that any system allows, and that no other student has."""
    plain = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", unicodedata.normalize("NFC", name))[:60]
    plain = plain.strip(" .") or "_"
    if DEVICE.match(plain):
        plain = f"_{plain}"
    folded = {other.casefold() for other in taken}
    names = [plain, *(f"{plain} ({k})" for k in range(2, len(taken) + 2))]
    return next(free for free in names if free.casefold() not in folded)


def read_roster(path: Path, prepare: Callable[[Scenario], Scenario]) -> dict[str, Scenario]:
    """Return each student's folder and prepared shop, or else name every row that is wrong."""
    columns, header, rows = _part_header(_rows(path))
    others = [k for k in range(len(header)) if k not in columns.values()]
    naming = [k for k in others if re.search("name|student", header[k], re.I)] or others
    students: dict[str, Scenario] = {}
    faults = []
    for number, row in rows:
        name = " ".join(word for k, cell in enumerate(row) if k in naming for word in cell.split())
        try:
            if any(row[len(header) :]) or len(row) <= max(columns.values()) or not name:
                raise ValueError('give a name, lam and c. A cell with a comma needs "quotes"')
            shop = prepare(read_inputs({key: row[k] for key, k in columns.items()}))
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
