"""The matrix-geometric method (section 4), for any chain whose levels repeat.

`solve_blocks`, `solve_moves` and the larger shops all end here.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import scipy

from psq.chains.finite import Indices, closed_classes, rates_among, stationary
from psq.checks import Array
from psq.model import OverloadError

MAX_PHASES = 2_500  # in a level: the blocks are dense
TINY = 1e-150  # anything less is dropped, since its square would make the processor crawl
ROUNDING = 1e-12  # rates that differ by this share of themselves are equal


class Drift(NamedTuple):
    """A set of phases that a long queue never leaves, and its mean rates up and down."""

    phases: Indices
    up: float
    down: float

    @property
    def ratio(self) -> float:
        """The rate up over the rate down."""
        return self.up / self.down if self.down else math.inf if self.up else 0.0

    @property
    def is_upward(self) -> bool:
        """Whether the queue grows, or wanders without coming down."""
        return self.ratio >= 1 - ROUNDING

    def error(self, where: str) -> OverloadError:
        """Return the refusal of a model that gets there."""
        return OverloadError(
            f"the model is unstable: a long queue has a drift of {max(self.up - self.down, 0):+.6g}"
            f", which must be below 0. Customers come at the rate {self.up:.6g} and leave at "
            f"{self.down:.6g}, {where}."
        )


class Folded(NamedTuple):
    """All that the lower levels need to know of those that repeat."""

    returns: Array  # A₀G: the rates at which a move up comes back to its level, in each phase
    R: Array
    N: Array  # (I − R)⁻¹


class Geometric(NamedTuple):
    """A steady state in which each level is the one below it times R (Eq. 3)."""

    below: Array  # the probability of each state under the first level that repeats
    first: Array  # that of each phase of this level
    above: Array  # that of each phase, summed over this level and all higher ones
    R: Array
    N: Array

    @property
    def height(self) -> float:
        """The mean number of levels above the first that repeats, where lower states count 0."""
        return float((self.above @ self.R @ self.N).sum())

    def levels_holding(self, probability: float) -> int:
        """Return a number of levels that repeat, above which the rest of this probability lies."""
        power, levels = self.R, 1
        while (self.above @ power).sum() > 1 - probability:
            power, levels = power @ power, 2 * levels
        return levels


def unstable(A0: Array, A1: Array, A2: Array) -> Iterator[Drift]:
    """Yield each set of phases in which the level does not drift down (Theorem 1)."""
    moves = A0 + A1 + A2
    np.fill_diagonal(moves, 0)
    for phases in closed_classes(moves):
        pi = stationary(moves, phases)
        up, down = (pi @ A0).sum(), (pi @ A2).sum()
        if up >= down * (1 - ROUNDING):
            yield Drift(phases, up, down)


def two_closed_classes(first: str, second: str) -> ValueError:
    """Return the refusal of a chain whose long run is decided by luck."""
    return ValueError(
        f"the chain has two separate ends: from {first} it never reaches {second}, nor the other "
        "way round. So it has no single steady state. Add the move that is missing."
    )


def _divided(left: Array, matrix: Array) -> Array:
    """Return left · matrix⁻¹, for an M-matrix whose rows sum to 0 or more, such as −A₁.

    Its transpose is factored with no exchange of rows, so an entry that should be 0 is 0.
    """
    _, _, transposed, is_singular = scipy.linalg.lapack.dgesv(matrix.T, left.T)
    if is_singular:
        raise ValueError("the rates are too far apart: one of them is lost in rounding")
    transposed[transposed < TINY] = 0
    return np.asarray(transposed.T)


def _leaving(within: Array, away: Array) -> Array:
    """Return minus a generator, from the rates within a level and each phase's rate out of it."""
    matrix = -within
    np.fill_diagonal(matrix, 0)
    np.fill_diagonal(matrix, away - matrix.sum(axis=1))  # a sum of rates: nothing cancels
    return matrix


def _returns(A0: Array, A1: Array, A2: Array) -> Array:
    """Return A₀G, where G is the law of the phase in which a stable QBD first comes down a level.

    Cyclic reduction (Bini and Meini, 1996): each round watches the chain on every second level of
    the round before, so the rate of going up and not yet being back is squared.
    """
    size = len(A1)
    returns, within = np.zeros((size, size)), A1.copy()
    both = np.stack([A0, A2])
    for rounds in range(64):
        if (not_back := both[0].sum()) <= 1e-18 * returns.sum():
            # Where it is cheap, go on until even the smallest entry has its digits.
            smallest = returns.min(where=returns > 0, initial=np.inf) if 2**rounds > size else 0
            if size > 500 or not_back <= max(1e-16 * smallest, TINY):
                return returns
        visits = _divided(both.reshape(-1, size), _leaving(within, both.sum(axis=(0, 2))))
        then_up, then_down = (visits @ both).reshape(2, 2, size, size)  # after up, and after down
        returns += then_down[0]
        within += then_down[0] + then_up[1]
        both[0], both[1] = then_up[0], then_down[1]
    raise ValueError("the rates are too far apart: cyclic reduction does not converge")


def fold(A0: Array, A1: Array, A2: Array) -> Folded:
    """Return what stands for the levels that repeat, from the blocks of a stable chain."""
    returns = _returns(A0, A1, A2)
    R = _divided(A0, _leaving(A1 + returns, A2.sum(axis=1)))
    identity = np.eye(len(R))
    return Folded(returns, R, _divided(identity, identity - R))


def solve_levels(
    size: int,
    moves: tuple[Indices, Indices, Array],
    folded: Folded,
    name: Callable[[int], str] = str,
) -> Geometric:
    """Return the steady state of a stable chain that starts in state 0.

    There are `size` states up to the first level that repeats, whose phases come last. `moves`
    has the origin, the target and the rate of each move among them. `name` says a state in words.
    """
    returns, R, N = folded
    low = size - len(R)
    rows, columns = returns.nonzero()  # these moves skip the time above that level
    origins = np.concatenate([moves[0], low + rows])
    targets = np.concatenate([moves[1], low + columns])
    rates = rates_among(size, origins, targets, np.concatenate([moves[2], returns[rows, columns]]))
    closed, *others = closed_classes(rates, from_start=True)
    if others:
        raise two_closed_classes(name(closed[0]), name(others[0][0]))
    p = stationary(rates, closed)

    above = p[low:] @ N
    total = p[:low].sum() + above.sum()
    return Geometric(p[:low] / total, p[low:] / total, above / total, R, N)
