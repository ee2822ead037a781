"""What a search found: the optimum, and the numbers of Tables 1 and 2 and Fig. 3."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from psq.checks import Array
from psq.optimum import ties
from psq.spelling.writing import figure
from psq.study import sheets
from psq.study.decision import Decision, in_words, six_digits

ACCURACY = 1e-10  # of an objective, relatively. The solvers' own errors are smaller.


class Best(NamedTuple):
    """The best choice. In a tie, the smaller value of the first decision wins, and so on."""

    values: dict[str, Any]  # of each decision
    points: dict[str, Any]  # the same, as numbers on a scale or else as text
    objective: float
    row: int  # of the best cell of Table 1
    column: int
    edges: list[str]  # the decisions that might do better past the end of their values
    measures: dict[str, float]  # by their labels
    symbols: dict[str, str]  # of each decision

    def __str__(self) -> str:
        return in_words({self.symbols[name]: six_digits(x) for name, x in self.points.items()})


class Gains(NamedTuple):
    """How much better some cells are than others, with NaN where there is nothing to compare."""

    values: Array
    in_per_cent: bool  # or else in the objective's unit: a share of a loss, or of 0, means nothing


@dataclass(frozen=True, eq=False, repr=False)
class Found:
    """The objective of every choice on the grid, with an axis for each decision; and the optimum.

    A choice that is not allowed, or not feasible, holds NaN. An unstable one is infinitely bad.
    """

    decisions: list[Decision]
    objectives: Array
    infeasible: NDArray[np.bool_]
    label: str
    maximise: bool
    noise: float = 0  # what rounding alone may do to the objective
    optimum: Best | None = None  # with its measures, and perhaps off the grid

    def __repr__(self) -> str:
        best = self.best
        lines = [f"The best is {best}. {self.label}: {self.text(best.objective)}."]
        lines += [f"{label}: {figure(value)}." for label, value in best.measures.items()]
        for name in best.edges:
            where = in_words({name: best.values[name]})
            lines.append(f"{where} is on the grid's edge: give {name} more values to see past it.")
        for axis, x in enumerate(self.decisions):
            if self._is_idle(axis):
                lines.append(f"{x.symbol} makes no difference to any choice. Is p.{x.name} used?")
        return "\n".join(lines)

    def ties(self, losses: Any, least: float) -> Any:
        """Return whether some losses are as good as another, but for rounding."""
        return ties(losses, least, max(ACCURACY * abs(least), self.noise))

    def _first_least(self, losses: Array) -> int | None:
        """Return the flat place of the least loss, or None if no choice has one."""
        least = np.fmin.reduce(losses, axis=None)
        return int(self.ties(losses, least).argmax()) if math.isfinite(least) else None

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
        """What a cell of Table 1 is the best over, as in "at its best listed θ", if anything."""
        rest = " and ".join(x.symbol for x in self.decisions[2:] if len(x.values) > 1)
        return rest and f"at its best listed {rest}"

    @property
    def _sign(self) -> int:
        return -1 if self.maximise else 1

    @property
    def losses(self) -> Array:
        """The objectives, turned so that less is better."""
        return self._sign * self.objectives

    @property
    def is_flat(self) -> bool:
        """Whether the choices are all alike. Being stable, or feasible, may set some apart."""
        priced = self.losses[np.isfinite(self.losses)]
        is_set_apart = self.infeasible.any() or np.isinf(self.losses).any()
        if is_set_apart and not abs(priced.min()) < self.noise:
            return False
        return bool(priced.size > 1 and self.ties(priced.max(), priced.min()))

    def text(self, value: float, decimals: int | None = None) -> str:
        """Return a number for a table, by default with decimals that suit the best objective."""
        if math.isnan(value):
            return "–"
        if decimals is None:
            size = abs(self.best.objective)
            decimals = max(3, 3 - math.floor(math.log10(size))) if size > 1e-4 else 3
            if self.noise < abs(value) < (10.0**-decimals if size > 1e-4 else 1):
                return figure(value)
            if 1e6 < abs(value) < math.inf:  # the table has ten digits
                return figure(value, 10)
        return f"{value:z.{decimals}f}".replace("inf", "∞").replace("-", "−")

    def edges(self, cell: tuple[int, ...]) -> list[str]:
        """Return the decisions that are at an end of their numbers, and still gain there."""
        names = []
        for axis, (x, place) in enumerate(zip(self.decisions, cell, strict=True)):
            if x.is_ordered and (value := x.values[place]) in (x.numbers[0], x.numbers[-1]):
                inward = 1 if value == x.numbers[0] else -1
                beside = self.losses[(*cell[:axis], place + inward, *cell[axis + 1 :])]
                is_level = self.ties(beside, self.losses[cell])
                if value != 0 and not is_level:
                    names.append(x.name)
        return names

    def _is_idle(self, axis: int) -> bool:
        """Return whether cells that differ in this decision alone were priced, and all alike."""
        objectives = self.objectives
        compared = (~np.isnan(objectives)).sum(axis) > 1
        alike = np.fmin.reduce(objectives, axis) == np.fmax.reduce(objectives, axis)
        return bool(compared.any() and (alike | ~compared).all())

    def best_at(self, cell: tuple[int, ...]) -> Best:
        """Return a cell of the grid as a choice, with no measures."""
        values = {x.name: x.values[k] for x, k in zip(self.decisions, cell, strict=True)}
        points = {x.name: x.points[k] for x, k in zip(self.decisions, cell, strict=True)}
        row, column, *_ = *cell, 0
        objective, symbols = (
            float(self.objectives[cell]),
            {x.name: x.symbol for x in self.decisions},
        )
        return Best(values, points, objective, row, column, self.edges(cell), {}, symbols)

    @cached_property
    def on_the_grid(self) -> Best:
        """The best choice among the values that were listed."""
        place = self._first_least(self.losses)
        assert place is not None  # a search with no such choice raises an error
        return self.best_at(tuple(map(int, np.unravel_index(place, self.losses.shape))))

    @property
    def best(self) -> Best:
        """The optimum."""
        return self.optimum or self.on_the_grid

    def _by_cell(self, array: Any) -> Any:
        """Return an array with a row and a column for Table 1's, and one axis for all the rest."""
        return array.reshape(
            len(self.first.values), len(self.second.values) if self.second else 1, -1
        )

    @cached_property
    def ruled_out(self) -> NDArray[np.bool_]:
        """The cells of Table 1 that have stable choices, but none that is feasible."""
        is_priced = np.isfinite(self._by_cell(self.losses)).any(axis=2)
        return np.asarray(self._by_cell(self.infeasible).any(axis=2) & ~is_priced)

    @cached_property
    def _table(self) -> Array:
        return np.where(self.ruled_out, np.nan, np.fmin.reduce(self._by_cell(self.losses), axis=2))

    @cached_property
    def table(self) -> Array:
        """Table 1: a row for each value of the first decision, and a column for the second's.

        Each cell is at its best over any further decisions. It has ten digits, so that rounding
        noise reaches no file.
        """
        return np.asarray(np.vectorize(lambda x: float(f"{x:.10g}"))(self._sign * self._table))

    @cached_property
    def best_rows(self) -> list[int | None]:
        """The best row of each column, or None where it has no choice."""
        return [self._first_least(column) for column in self._table.T]

    @cached_property
    def column_edges(self) -> list[list[str]]:
        """For each column, the other decisions that are on an edge at its best choice."""
        found: list[list[str]] = []
        for column, row in enumerate(self.best_rows):
            corner = (row, column)[: self.losses.ndim]
            place = None if row is None else self._first_least(self.losses[corner])
            rest = np.unravel_index(place or 0, self.losses.shape[2:])
            names = [] if row is None else self.edges((*corner, *rest))  # type: ignore[arg-type]
            found.append([name for name in names if not self.second or name != self.second.name])
        return found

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
    def summary(self) -> sheets.Sheet:
        """The optimum as a table: its decisions, its objective and its measures."""
        return sheets.summary(self)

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
    """The optimum at each value of one parameter, or None where there is none."""

    found: Found  # with the parameter at its own value
    parameter: Decision
    optima: list[Best | None]
    why_none: list[str]  # for each value: "unstable", "infeasible", "flat", or nothing

    @property
    def fig5(self) -> sheets.Sheet:
        """The numbers of Fig. 5."""
        return sheets.fig5(self)
