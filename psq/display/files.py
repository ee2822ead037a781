"""Writing results. Each function does nothing unless it is given a folder."""

import csv
import math
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from io import StringIO
from pathlib import Path
from typing import Any

from psq.checks import shown
from psq.display import latex
from psq.display.tables import Table

Folder = str | Path | None
Value = float | str | None


def save_bytes(folder: Folder, name: str, content: bytes) -> None:
    """Write a file, and make its folder if need be."""
    if not folder:
        return
    if not isinstance(folder, str | Path):
        raise TypeError(f"figures_dir must be a path, such as './{folder}', not {shown(folder)}")
    if re.fullmatch(r"(None)?\.(png|pdf|csv|tex)|", name):
        raise ValueError(
            f'a file needs a name to be saved in {folder}, as in show(fig, "fig6", folder)'
        )
    place = Path(os.path.expanduser(folder))
    place.mkdir(parents=True, exist_ok=True)
    (place / name).write_bytes(content)


def save_text(folder: Folder, name: str, text: str) -> None:
    """Write UTF-8 with the same line ends on every system."""
    save_bytes(folder, name, text.encode())


def _field(value: Any) -> str:
    if isinstance(value, str):  # a spreadsheet would run it as a formula, but for the apostrophe
        text = re.sub(r"\r\n?", "\n", value)  # the csv module quotes only this line break
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
    return "" if value is None or math.isnan(value) else f"{value + 0.0:.10g}"


def save_csv(
    folder: Folder, name: str, header: Sequence[Value], rows: Iterable[Iterable[Value]]
) -> None:
    """Write `name`.csv to ten significant digits, which rounding noise cannot reach.

    None and NaN leave their cell empty. Text that begins with =, +, - or @ gets a ' in front.
    """
    file = StringIO()
    writer = csv.writer(file, lineterminator="\n")
    writer.writerows(map(_field, row) for row in [header, *rows])
    save_text(folder, f"{name}.csv", file.getvalue())


def _will_not_print(table: Table) -> Iterator[str]:
    """Yield each reason why a table would not come out whole on a page of plain pdflatex."""
    cells = [table.header, *table.rows, table.notes]
    if strange := latex.unset("".join(latex.escape(text) for row in cells for text in row)):
        yield (
            f"holds {', '.join(strange)}, which plain pdflatex cannot set. It is written as it is: "
            "load a package for it, or use lualatex with a font that has it."
        )
    _, width, height = table.fit()
    if height > latex.HEIGHT:
        yield (
            f"has {len(table.rows)} rows, which overrun the page of an article, where the last may "
            "be lost. Save fewer rows at a time."
        )
    if width > latex.TOO_WIDE:
        yield (
            f"is about {width:.0f} pt wide even in small type, and overruns the 345 pt of an "
            "article's page. Save fewer columns, or give it a wider page."
        )


def save_latex(folder: Folder, name: str, table: Table) -> None:
    """Write `name`.tex, a booktabs tabular that is ready to input. Warn if it will not print."""
    if folder:
        save_text(folder, f"{name}.tex", table.latex())
        for fault in _will_not_print(table):
            # Its place is the file, and not a cell: a build would name that by a temporary path.
            warnings.warn_explicit(f"{name}.tex {fault}", UserWarning, f"<{name}.tex>", 1)
