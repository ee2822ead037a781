"""Writing results. Each function does nothing unless it is given a folder."""

import csv
import math
import os
from collections.abc import Iterable, Sequence
from io import StringIO
from pathlib import Path

from psq.checks import shown
from psq.display.tables import Table

Folder = str | Path | None


def save_bytes(folder: Folder, name: str, content: bytes) -> None:
    """Write a file, and make its folder if need be."""
    if not folder:
        return
    if not isinstance(folder, str | Path):
        raise TypeError(f"figures_dir must be a path, such as './{folder}', not {shown(folder)}")
    place = Path(os.path.expanduser(folder))
    place.mkdir(parents=True, exist_ok=True)
    (place / name).write_bytes(content)


def save_text(folder: Folder, name: str, text: str) -> None:
    """Write UTF-8 with the same line ends on every system."""
    save_bytes(folder, name, text.encode())


def _field(value: float | str) -> str:
    if isinstance(value, str):
        return value
    return "" if math.isnan(value) else f"{value + 0.0:.10g}"


def save_csv(
    folder: Folder, name: str, header: Sequence[float | str], rows: Iterable[Iterable[float | str]]
) -> None:
    """Write `name`.csv to ten significant digits, which rounding noise cannot reach."""
    file = StringIO()
    csv.writer(file, lineterminator="\n").writerows(map(_field, row) for row in [header, *rows])
    save_text(folder, f"{name}.csv", file.getvalue())


def save_latex(folder: Folder, name: str, table: Table) -> None:
    """Write `name`.tex, a booktabs tabular that is ready to input."""
    save_text(folder, f"{name}.tex", table.latex())
