"""Compare the saved tables with those that the paper prints."""

from collections.abc import Mapping

import numpy as np

import psq
from psq import paper
from psq.build import BuildError
from psq.checks import Array
from psq.economics import PAPER_THETAS, saving

TABLES = {"table1.csv": "03-best-capacity.ipynb", "table2.csv": "04-best-preservation.ipynb"}


def _matches(name: str, content: bytes) -> Array:
    """Return which numbers of a saved table are the paper's."""
    header, *rows = [line.split(",") for line in content.decode().splitlines()]
    numbers = np.array(rows, dtype=float, ndmin=2)
    if name == "table1.csv":
        same_thetas = np.array(header[1:], dtype=float) == PAPER_THETAS
        return np.asarray(paper.matches(numbers[:, 1:], paper.table1(), decimals=3) & same_thetas)
    # The file holds the exact savings. The printed ones follow from the same costs, rounded.
    least = psq.cost_table(psq.Shop(), psq.Costs()).min(axis=0)
    exact = np.column_stack([PAPER_THETAS, saving(least.min(), least)])
    printed = paper.matches(
        saving(least.round(3).min(), least.round(3)), paper.table2(), decimals=2
    )
    return np.asarray(np.isclose(numbers, exact, rtol=0, atol=1e-6).all(axis=1) & printed)


def check(notebook: str, files: Mapping[str, bytes]) -> None:
    """Refuse a notebook's files if Table 1 or Table 2 is not the paper's."""
    for name in (x for x, writer in TABLES.items() if x in files or notebook == writer):
        try:
            same = _matches(name, files[name])
            fault = "" if same.all() else f"has {same.sum()} of the {same.size} printed numbers"
        except (KeyError, ValueError):
            fault = "is missing, or has other rows or columns than the printed table"
        if fault:
            raise BuildError(
                f"does not give the paper's results: {name} {fault}.\n"
                "One of its cells, or psq/, has been changed. For another shop, run "
                "`make SCENARIO=shop.yml`. For another model, see docs/extending.md."
            )
