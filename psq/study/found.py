"""What a search found: the optimum, and the numbers of Tables 1 and 2 and Fig. 3."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from psq.checks import Array
from psq.study import sheets
from psq.study.decision import Decision, in_words

TIE = 1e-10  # objectives this close, relatively, are equal. The solvers' own errors are smaller.


class Best(NamedTuple):
    """The best cell. In a tie, the smaller value of the first decision wins, and so on."""

    values: dict[str, Any]  # of each decision
    points: dict[str, Any]  # the same, as a plot or a CSV file takes them
    objective: float
    row: int  # of Table 1
    column: int
    edges: list[str]  # the decisions that might do better past the end of their values

    def __str__(self) -> str:
        return in_words(self.values)


class Gains(NamedTuple):
    """How much better some cells are than others, with NaN where there is nothing to compare."""

    values: Array
    in_per_cent: bool  # or else in the objective's unit: a share of a loss, or of 0, means nothing


def _ties(losses: Any, least: float) -> Any:
    return losses <= least + TIE * abs(least)


def _first_least(losses: Array) -> int | None:
    """Return the flat place of the least loss, or None if no cell is both allowed and stable."""
    least = np.fmin.reduce(losses, axis=None)
    return int(_ties(losses, least).argmax()) if math.isfinite(least) else None


@dataclass(frozen=True, eq=False, repr=False)
class Found:
    """Every cell's objective, with an axis for each decision.

    A cell that is not allowed holds NaN. One that is unstable is infinitely bad.
    """

    decisions: list[Decision]
    objectives: Array
    label: str
    maximise: bool

    def __repr__(self) -> str:
        best = self.best
        lines = [f"The best is {best}. {self.label}: {self.text(best.objective)}."]
        for name in best.edges:
            where = in_words({name: best.values[name]})
            lines.append(f"{where} is on the grid's edge: give {name} more values to see past it.")
        for axis, x in enumerate(self.decisions):
            if self._is_idle(axis):
                lines.append(f"{x.symbol} makes no difference to any cell. Is p.{x.name} used?")
        return "\n".join(lines)

    @property
    def first(self) -> Decision:
        """The decision of Table 1's rows."""
        return self.decisions[0]

    @property
    def second(self) -> Decision | None:
        """That of its columns, if there is one."""
        return self.decisions[1] if len(self.decisions) > 1 else None

    @property
    def over_the_rest(self) -> str:
        """What a cell of Table 1 is the best over, as in "at its best θ". With no rest, nothing."""
        rest = " and ".join(x.symbol for x in self.decisions[2:] if len(x.values) > 1)
        return rest and f"at its best {rest}"

    @property
    def _sign(self) -> int:
        return -1 if self.maximise else 1

    @property
    def _losses(self) -> Array:
        """The objectives, turned so that less is better."""
        return self._sign * self.objectives

    @property
    def header(self) -> str:
        """The objective's name in a CSV file: "cost" for the label "Cost G (per hour)"."""
        words = re.findall(r"\w+", self.label.partition("(")[0] or self.label)
        return "_".join(word.lower() for word in words if len(word) > 1) or "_".join(words)

    def text(self, value: float, decimals: int | None = None) -> str:
        """Return a number for a table, by default with enough decimals for the best objective."""
        if decimals is None:
            size = abs(self.best.objective) or 1
            decimals = min(max(3, 3 - math.floor(math.log10(size))), 15)
        if math.isnan(value):
            return "–"
        return f"{value:z.{decimals}f}".replace("inf", "∞").replace("-", "−")

    def _is_on_edge(self, axis: int, cell: tuple[int, ...]) -> bool:
        decision, place = self.decisions[axis], cell[axis]
        last = len(decision.values) - 1
        if not decision.is_scale or 0 < place < last or decision.values[place] == 0:
            return False
        neighbour = self._losses.take(place - 1 if place else 1, axis)
        return not _ties(neighbour, self._losses[cell]).any()

    def _is_idle(self, axis: int) -> bool:
        """Return whether cells that differ in this decision alone were priced, and all alike."""
        objectives = self.objectives
        compared = (~np.isnan(objectives)).sum(axis) > 1
        alike = np.fmin.reduce(objectives, axis) == np.fmax.reduce(objectives, axis)
        return bool(compared.any() and (alike | ~compared).all())

    @cached_property
    def best(self) -> Best:
        """The optimum."""
        place = _first_least(self._losses)
        assert place is not None  # a search with no such cell raises an error
        cell = tuple(map(int, np.unravel_index(place, self.objectives.shape)))
        values = {x.name: x.values[k] for x, k in zip(self.decisions, cell, strict=True)}
        points = {x.name: x.points[k] for x, k in zip(self.decisions, cell, strict=True)}
        edges = [x.name for axis, x in enumerate(self.decisions) if self._is_on_edge(axis, cell)]
        row, column, *_ = *cell, 0
        return Best(values, points, float(self.objectives[cell]), row, column, edges)

    @cached_property
    def _table(self) -> Array:
        rows, columns, *_ = *self.objectives.shape, 1
        return np.asarray(np.fmin.reduce(self._losses.reshape(rows, columns, -1), axis=2))

    @cached_property
    def table(self) -> Array:
        """Table 1: a row for each value of the first decision, and a column for the second's.

        Each cell is at its best over any further decisions. It has ten digits, so that rounding
        noise reaches no file.
        """
        return np.asarray(np.vectorize(lambda x: float(f"{x:.10g}"))(self._sign * self._table))

    @cached_property
    def best_rows(self) -> list[int | None]:
        """The best row of each column, or None where no cell is both allowed and stable."""
        return [_first_least(column) for column in self._table.T]

    @property
    def _column_bests(self) -> Array:
        places = enumerate(self.best_rows)
        return np.array([math.nan if row is None else self.table[row, k] for k, row in places])

    def _gains(self, better: Array | float, base: Array) -> Gains:
        base = np.where(np.isfinite(base), base, np.nan)
        gains = self._sign * (base - better)
        in_per_cent = not ((base <= 0) | (better < 0)).any()
        return Gains(100 * gains / base if in_per_cent else gains, in_per_cent)

    @property
    def over_zero(self) -> Gains:
        """Fig. 3: how much better each column's best is than a first decision of 0."""
        first = self.first
        has_zero = first.is_scale and 0 in first.values
        base = self.table[first.values.index(0)] if has_zero else self.table[0] * np.nan
        return self._gains(self._column_bests, base)

    @property
    def over_columns(self) -> Gains:
        """Table 2: how much better the optimum is than the best of each column."""
        return self._gains(self.table[self.best.row, self.best.column], self._column_bests)

    @property
    def table1(self) -> sheets.Sheet:
        """Table 1, to show and to save."""
        return sheets.table1(self)

    @property
    def table2(self) -> sheets.Sheet | None:
        """Table 2, or None if it has no meaning."""
        return sheets.table2(self)

    @property
    def fig3(self) -> sheets.Sheet | None:
        """The numbers of Fig. 3, or None if it has no meaning."""
        return sheets.fig3(self)


class Sweep(NamedTuple):
    """The optimum at each value of one parameter, or None where every cell is unstable."""

    found: Found  # with the parameter at its own value
    parameter: Decision
    optima: list[Best | None]

    @property
    def fig5(self) -> sheets.Sheet:
        """The numbers of Fig. 5."""
        return sheets.fig5(self)
