"""The day's Markov chain, and carrying a law or a cost across one period.

Uniformization: with Λ the fastest rate out of any state, P = I + Q/Λ has no negative entry, and
exp(Qt) is the mean of Pᵏ over a Poisson count k of mean Λt. Nothing is subtracted.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import scipy
from numpy.typing import ArrayLike

from psq.beyond import larger
from psq.checks import Array
from psq.day.inputs import DayInput
from psq.economics import running_cost
from psq.model import Costs


def _poisson(mean: float) -> tuple[Array, Array]:
    """Return Pr(count = k) and Pr(count > k). They are built from the mode, so none overflows."""
    mode = int(mean)
    below = np.cumprod(np.arange(mode, 0, -1) / mean)[::-1]
    above = np.cumprod(mean / np.arange(mode + 1, mode + 30 + 9 * math.sqrt(mean)))
    exactly = np.concatenate([below, [1], above])
    exactly /= exactly.sum()
    more = exactly[:0:-1].cumsum()[::-1]
    terms = 2 + np.count_nonzero(more > 1e-15 * min(mean, 1))
    return exactly[:-1][:terms], more[:terms]


def _series(P: scipy.sparse.sparray, v: Array, weights: Array) -> Array:
    """Return Σₖ weights[i, k] Pᵏv for each i, gathering a few terms at a time."""
    total = np.zeros((len(weights), len(v)))
    terms = np.empty((16, len(v)))
    for first in range(0, weights.shape[1], len(terms)):
        some = weights[:, first : first + len(terms)]
        for k in range(some.shape[1]):
            terms[k], v = v, P @ v
        total += some @ terms[: some.shape[1]]
    return total


class Chain:
    """The states that a day with a fridge of n can reach. State 0 is the empty shop."""

    def __init__(self, day: DayInput, n: int) -> None:
        self.day, self.n = day, n
        x, moves = larger.chain(replace(day.shop, lam=1), n, day.theta, int(day.top))
        moves.data *= ((x.shelf == 0) | (x.customers <= day.stocked_top))[moves.col]
        moves.eliminate_zeros()
        reached = np.zeros(len(x.shelf), dtype=bool)
        reached[scipy.sparse.csgraph.breadth_first_order(moves, 0, return_predecessors=False)] = 1
        self.x = x = larger.States(*(count[reached] for count in x))
        self.size = len(x.shelf)
        self.opening = np.eye(1, self.size)[0]

        # One pattern serves every period: the moves and the diagonal, row by row.
        kept = reached[moves.row]
        number = reached.cumsum() - 1
        states = np.arange(self.size)
        start = np.append(number[moves.row[kept]], states)
        order = np.argsort(start, kind="stable")
        start, end = start[order], np.append(number[moves.col[kept]], states)[order]
        rates = np.append(moves.data[kept], np.zeros(self.size))[order]
        arrives, makes = x.customers[end] > x.customers[start], x.shelf[end] > x.shelf[start]
        self._rows = np.searchsorted(start, np.arange(self.size + 1)).astype(np.int32)
        self._end = end.astype(np.int32)
        self._diagonal = self._rows[1:] - 1
        self._arrivals = rates * arrives
        self._others = rates * ~(arrives | makes)
        self._makes = np.flatnonzero(makes)
        self.makers, self.made = start[makes], end[makes]  # a PS is made: the states before, after

    def making(self, target: int) -> Array:
        """Return the rate at which each state of `makers` makes PSs, working up to `target`."""
        x = larger.States(*(count[self.makers] for count in self.x))
        # This relies on making being the first move that `transitions` yields.
        rate, _ = next(larger.transitions(self.day.shop, target, self.day.theta, x))
        return np.asarray(rate.clip(0))

    def generator(self, arrivals: float, target: int) -> scipy.sparse.csr_array:
        """Return Q for a period with so many customers, and such a target."""
        rates = self._others + arrivals / self.day.period * self._arrivals
        rates[self._makes] = self.making(target)
        rates[self._diagonal] = -np.add.reduceat(rates, self._rows[:-1])
        pattern = self._end.copy(), self._rows.copy()  # scipy may sort them in place
        return scipy.sparse.csr_array((rates, *pattern), shape=(self.size, self.size))

    def _uniform(
        self, arrivals: float, target: int, time: float
    ) -> tuple[scipy.sparse.csr_array, Array]:
        """Return P, and its powers' weights in exp(Qt) and in the integral of that."""
        P = self.generator(arrivals, target)
        fastest = -P.data.min()
        P.data /= fastest
        P.data[self._diagonal] += 1
        exactly, more = _poisson(fastest * time)
        return P, np.array([exactly, more / fastest])

    def forward(self, p: Array, arrivals: float, target: int, share: float = 1) -> Array:
        """Return the law after a share of a period, and the mean time spent in each state."""
        P, weights = self._uniform(arrivals, target, share * self.day.period)
        return _series(P.T, p, weights)

    def backward(self, V: Array, rate: Array, arrivals: float, target: int) -> Array:
        """Return the cost to come at a period's start, from that at its end and the cost rate."""
        P, (exactly, more) = self._uniform(arrivals, target, self.day.period)
        total: Array = np.zeros(self.size)
        ends = np.array([V, rate])
        for weights in np.column_stack([exactly, more])[::-1]:  # Horner's rule
            total = P @ total
            total += weights @ ends
        return total

    def after_closing(self, rate: ArrayLike, last: ArrayLike) -> Array:
        """Return what `rate` gathers until the queue is served, plus `last` in the state then.

        Every move leads to an earlier state, so the system is triangular.
        """
        empty = self.x.customers == 0
        A = self.generator(0, 0)
        A.data *= -1.0 * np.repeat(~empty, np.diff(self._rows))
        A.data[self._diagonal[empty]] = 1
        A.eliminate_zeros()
        return np.asarray(scipy.sparse.linalg.spsolve_triangular(A, np.where(empty, last, rate).T))

    def prices(self, costs: Costs) -> tuple[Array, Array]:
        """Return each state's cost rate, and its cost to come at closing. Neither has κ₁."""
        with np.errstate(all="ignore"):
            shelf = self.x.shelf
            rate = running_cost(costs, self.x.customers, shelf, self.day.theta * shelf)
            closing = self.after_closing(rate, running_cost(costs, spoiled=shelf))
            if not (closing + rate * self.day.length).max() < 1e300:
                raise ValueError(
                    f"{costs} gives a cost too large for floating point; use larger units"
                )
        return rate, closing
