"""The scorecard's rows. Lesson 06 computes the evidence; a test's outcome sets each verdict."""

from collections import Counter
from collections.abc import Iterable

from psq.display.tables import Table

HEADER = ("Where", "The paper", "What we get", "Verdict")
CONFIRMED, DIFFERS, CAVEAT, UNCHECKED = "Confirmed", "Differs", "Caveat", "Could not check"
STRICTER = "Not claimed: "
HEADINGS = "## The paper's claims\n\n", "## Our stricter tests\n\n"
OPENING = """# Scorecard

The claims of [the paper](https://doi.org/10.1016/j.ejor.2018.10.027), in our words, each with a
verdict. Those are its numbers, formulas and trends: its verbal reasons in section 5.3 are not
judged, since which of two causes matters more depends on the shop that one starts from.

The lesson `06-scorecard` writes this page, and explains it. A caveat is a stricter test of ours
that fails, and no error of the paper. This project is independent of the paper's authors.
"""


def listed(values: Iterable[float], form: str = "g") -> str:
    """Return numbers with commas between them."""
    return ", ".join(format(value, form) for value in values)


def _table(rows: list[list[str]], *, tallied: bool = False) -> Table:
    """Return rows, perhaps under a count of their verdicts. One that failed is in bold."""
    tally = sorted(Counter(row[3] for row in rows).items())
    caption = " ".join(f"{verdict}: {count}." for verdict, count in tally if tallied)
    failed = [(i, 3) for i, row in enumerate(rows) if row[3] not in (CONFIRMED, UNCHECKED)]
    return Table(HEADER, rows, caption, bold=failed)


class Scorecard:
    """Claims by their place in the paper, so that running a cell again adds no second row."""

    def __init__(self) -> None:
        self._entered: list[list[str]] = []

    def add(self, where: str, printed: str, ours: str, holds: bool, failed: str = DIFFERS) -> None:
        """Enter a claim, and whether it passed its test. If not, its verdict is `failed`."""
        self._entered.append([where, printed, ours, CONFIRMED if holds else failed])

    def add_stricter(self, where: str, reading: str, ours: str, holds: bool) -> None:
        """Enter a test of ours that asks for more than the paper claims."""
        self.add(where, STRICTER + reading, ours, holds, CAVEAT)

    def unchecked(self, where: str, printed: str, why: str, verdict: str = UNCHECKED) -> None:
        """Enter a claim that could not be tested, and why not."""
        self._entered.append([where, printed, why, verdict])

    def latest(self, count: int) -> Table:
        """Return the rows that were entered last."""
        return _table(self._entered[-count:])

    def table(self) -> Table:
        """Return every row, under a tally of the verdicts."""
        by_place = {row[0]: row for row in self._entered}
        return _table(list(by_place.values()), tallied=True)

    def apart(self) -> list[Table]:
        """Return the paper's claims, and our stricter tests, each under its own tally."""
        ours = [row for row in self.table().rows if row[1].startswith(STRICTER)]
        claims = [row for row in self.table().rows if row not in ours]
        return [_table(rows, tallied=True) for rows in (claims, ours)]

    def markdown(self, *, apart: bool = False) -> str:
        """Return the scorecard as a page: one table, or the two of `apart`."""
        parts = zip(HEADINGS, self.apart(), strict=True) if apart else [("", self.table())]
        return OPENING + "".join(f"\n{top}{x.caption}\n\n{x.markdown()}" for top, x in parts)
