"""The scorecard's rows. Notebook 06 computes the evidence; a test's outcome sets each verdict."""

from collections import Counter
from collections.abc import Iterable

from psq.display.tables import Table

DOI = "10.1016/j.ejor.2018.10.027"
HEADER = ("Where", "The paper", "What we get", "Verdict")
VERDICTS = CONFIRMED, DIFFERS, CAVEAT, UNCHECKED = "Confirmed", "Differs", "Caveat", "Not checked"


def listed(values: Iterable[float], form: str = "g") -> str:
    """Return numbers with commas between them."""
    return ", ".join(format(value, form) for value in values)


def _table(rows: list[list[str]], caption: str = "") -> Table:
    differing = [(i, 3) for i, row in enumerate(rows) if row[3] in (DIFFERS, CAVEAT)]
    return Table(HEADER, rows, caption, bold=differing)


class Scorecard:
    """Claims by their place in the paper, so that running a cell again adds no second row."""

    def __init__(self) -> None:
        self._rows: dict[str, list[str]] = {}
        self._entered: list[list[str]] = []

    def _enter(self, *row: str) -> None:
        self._rows[row[0]] = list(row)
        self._entered.append(list(row))

    def add(self, where: str, printed: str, ours: str, holds: bool) -> None:
        """Enter a claim, and whether it passed its test."""
        self._enter(where, printed, ours, CONFIRMED if holds else DIFFERS)

    def add_stricter(self, where: str, reading: str, ours: str, holds: bool) -> None:
        """Enter a test of ours that asks for more than the paper claims."""
        self._enter(where, f"Not claimed: {reading}", ours, CONFIRMED if holds else CAVEAT)

    def unchecked(self, where: str, printed: str, why: str) -> None:
        """Enter something that could not be tested."""
        self._enter(where, printed, why, UNCHECKED)

    def latest(self, count: int) -> Table:
        """Return the rows that were entered last."""
        return _table(self._entered[-count:])

    def table(self) -> Table:
        """Return every row, under a tally of the verdicts."""
        tally = Counter(row[3] for row in self._rows.values())
        counts = (f"{verdict}: {tally[verdict]}." for verdict in VERDICTS)
        return _table(list(self._rows.values()), " ".join(counts))

    def markdown(self) -> str:
        """Return the scorecard as a page."""
        table = self.table()
        return (
            "# Scorecard\n\n"
            f"The claims of [the paper](https://doi.org/{DOI}), in our words, each with a\n"
            "verdict that code decides. The notebook `06-scorecard` writes this page, and\n"
            "explains it. A caveat is a stricter test of ours that fails, and no error of the\n"
            "paper. This project is independent of the paper's authors.\n\n"
            f"{table.caption}\n\n{table.markdown()}"
        )
