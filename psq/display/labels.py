"""Parameters in words, for an axis or a table."""

from collections.abc import Container, Mapping
from itertools import zip_longest
from typing import Any

from psq.display.tables import Table
from psq.spelling.parameters import PARAMETERS, parameter


def axis_label(name: str) -> str:
    """Return, say, "Arrivals λ (per hour)". A parameter of a reader's own goes by its name."""
    row = parameter(name)
    return " ".join(part for part in (row.words, row.symbol, row.unit and f"({row.unit})") if part)


def parameter_table(values: Mapping[str, Any], only: Container[str] | None = None) -> Table:
    """Return the parameters that `only` names, in two halves. Only released notebooks call it."""
    cells = [
        [name, axis_label(name), "∞" if value is None else f"{value:.10g}"]
        for name, value in values.items()
        if name in (PARAMETERS if only is None else only)
    ]
    half = (len(cells) + 1) // 2
    pairs = zip_longest(cells[:half], cells[half:], fillvalue=[""] * 3)
    rows = [left + right for left, right in pairs]
    bold = [(i, j) for i in range(half) for j in (2, 5) if rows[i][j]]
    return Table(["Name", "Meaning", "Value"] * 2, rows, "The parameters of this run", bold=bold)
