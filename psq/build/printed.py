"""The paper's build must give the paper's tables. This holds the files to print."""

from collections.abc import Mapping

import numpy as np

import psq
from psq import paper
from psq.build import BuildError
from psq.checks import Array
from psq.economics import saving
from psq.scenario import Scenario

TABLES = {"table1.csv": "03-best-capacity.ipynb", "table2.csv": "04-best-preservation.ipynb"}


def _table1(values: Array) -> str | None:
    if values.shape != paper.table1().shape:
        return "has other rows or columns than the printed Table 1"
    same = paper.matches(values, paper.table1(), decimals=3)
    return None if same.all() else f"matches {same.sum()} of the {same.size} printed cells"


def _table2(values: Array) -> str | None:
    """The file holds the exact savings. The printed ones follow from the same costs, rounded."""
    least = psq.cost_table(psq.Shop(), psq.Costs()).min(axis=0)
    if values.shape != (len(least), 1):
        return "has other rows or columns than the printed Table 2"
    rounded = least.round(3)
    same = np.isclose(values[:, 0], saving(least.min(), least), rtol=0, atol=1e-6)
    same &= paper.matches(saving(rounded.min(), rounded), paper.table2(), decimals=2)
    return None if same.all() else f"agrees with {same.sum()} of the {same.size} printed savings"


def _fault(name: str, content: bytes | None) -> str | None:
    if content is None:
        return "was not written"
    try:
        header, *rows = [line.split(",") for line in content.decode().splitlines()]
        numbers = np.array(rows, dtype=float, ndmin=2)
        thetas = [*map(float, header[1:])] if name == "table1.csv" else numbers[:, 0].tolist()
    except (ValueError, IndexError):
        return "is not a table of numbers"
    if thetas != Scenario().thetas():
        return "has other values of θ than the printed table"
    return (_table1 if name == "table1.csv" else _table2)(numbers[:, 1:])


def check(notebook: str, files: Mapping[str, bytes]) -> None:
    """Refuse a notebook's files if Table 1 or Table 2 is not the paper's."""
    for name, writer in TABLES.items():
        if (name in files or notebook == writer) and (fault := _fault(name, files.get(name))):
            raise BuildError(
                f"does not give the paper's results: {name} {fault}.\n"
                "One of its cells, or psq/, has been changed: `git diff` shows how. Another shop "
                "is built with `make SCENARIO=shop.yml`.\nAn edit of the cost in a lesson changes "
                "only that lesson: the others still use psq's. For another cost or model, run "
                "`make new NOTEBOOK=mine`, as docs/extending.md describes."
            )
