"""The best value of a continuous decision, between the values of its grid.

Only points of a fine lattice are tried. So the answer has the same digits on every machine.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import scipy

from psq.optimum import dips

DIGITS = 4  # past the first of the grid's step. Beside a constraint, there are as many again.


class Trial(NamedTuple):
    """A choice, and what it loses: its objective, turned so that less is better."""

    values: tuple[float, ...]
    loss: float  # inf if the model is unstable there, and NaN if it has no value
    is_feasible: bool = True

    @property
    def merit(self) -> float:
        """The loss of a choice that may be made, and inf for any other."""
        return self.loss if self.is_feasible and not math.isnan(self.loss) else math.inf


class _HopelessError(Exception):
    """This dip cannot beat the best choice that is known."""


class _Line:
    """The trials along one decision."""

    def __init__(self, attempt: Callable[[float], Trial], grid: Sequence[float]) -> None:
        self.attempt = attempt
        self.trials = {x: attempt(x) for x in grid}

    def best_in(self, low: float, high: float) -> float:
        return min((x for x in self.trials if low <= x <= high), key=lambda x: self.trials[x].merit)

    def floor(self, best: float) -> float:
        """Return how low the loss might go beside a point: twice as far down as a convex curve."""
        xs = sorted(self.trials)
        k = bisect_left(xs, best)

        def loss(i: int) -> float:
            is_known = 0 <= i < len(xs) and math.isfinite(self.trials[xs[i]].loss)
            return self.trials[xs[i]].loss if is_known else math.nan

        def carried_on(back: int, near: int, far: int) -> float:
            """Return the lowest that the line through two points gets on its way to a third."""
            if math.isnan(rise := loss(near) - loss(back)):
                return -math.inf
            return loss(near) + min(0, rise * (xs[far] - xs[near]) / (xs[near] - xs[back]))

        floors = [loss(k)]
        for left in (i for i in (k - 1, k) if 0 <= i < len(xs) - 1):
            right = left + 1
            convex = max(carried_on(left - 1, left, right), carried_on(right + 1, right, left))
            floors += [convex, loss(left), loss(right)]
        return float(2 * np.nanmin(floors) - loss(k))

    def close_in(self, low: float, high: float, decimals: int, to_beat: float) -> None:
        """Find the least between two points by Brent's method, unless it cannot beat a loss."""

        def merit(x: float) -> float:
            x = round(float(x), decimals) if x not in self.trials else float(x)
            if not low <= x <= high:
                return math.inf
            if x not in self.trials:
                best = self.best_in(low, high)
                if self.floor(best) >= min(to_beat, self.trials[best].merit):
                    raise _HopelessError
                self.trials[x] = self.attempt(x)
            return self.trials[x].merit

        unit, start = 10.0**-decimals, self.best_in(low, high)
        bracket = low - unit, start, high + unit
        with np.errstate(invalid="ignore"):  # a parabola through inf is passed over
            scipy.optimize.minimize_scalar(merit, bracket, tol=unit / max(map(abs, bracket)))
        best = self.best_in(low, high)
        while min(merit(best - unit), merit(best + unit)) < merit(best):
            best = self.best_in(low, high)

    def beside_a_constraint(self, best: float) -> tuple[float, float] | None:
        """Return the trials on either side of a point, if one of them may not be chosen."""
        xs = sorted(self.trials)
        near = xs[max(xs.index(best) - 1, 0) : xs.index(best) + 2]
        return (near[0], near[-1]) if any(self.trials[x].merit == math.inf for x in near) else None


def refined(
    attempt: Callable[[tuple[float, ...]], Trial],
    grids: Sequence[Sequence[float]],
    to_beat: float = math.inf,
    fixed: tuple[float, ...] = (),
) -> Trial:
    """Return the best trial within the grids' ends, if it beats a loss, and else any trial.

    Each dip of the first grid is followed to its bottom. At each value that is tried, the further
    decisions are at their own best.
    """
    if not grids:
        return attempt(fixed)
    grid, *others = grids
    line = _Line(lambda x: refined(attempt, others, fixed=(*fixed, x)), grid)
    for k in dips(line.trials[x].merit for x in grid):
        low, high = grid[max(k - 1, 0)], grid[min(k + 1, len(grid) - 1)]
        decimals = DIGITS - math.floor(math.log10((high - low) / 2) + 1e-9)
        with suppress(_HopelessError):
            line.close_in(low, high, decimals, to_beat)
            if beside := line.beside_a_constraint(line.best_in(low, high)):
                line.close_in(*beside, decimals + DIGITS, to_beat)
    return line.trials[line.best_in(grid[0], grid[-1])]
