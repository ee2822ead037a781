"""The matrix-geometric method (section 4), for any chain whose levels repeat.

`solve_blocks` and `solve_moves` both end here. Each has its own words for a state or a phase.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from psq.chains.finite import (
    Indices,
    closed_classes,
    first_passage,
    inverse,
    rates_among,
    stationary,
)
from psq.checks import Array
from psq.model import OverloadError

if TYPE_CHECKING:
    from psq.chains.finite import Rates

ROUNDING = 1e-12  # rates that differ by this share of themselves are equal


class Drift(NamedTuple):
    """A set of phases that a long queue never leaves, and its mean rates up and down."""

    phases: Indices
    up: float
    down: float

    def error(self, where: str) -> OverloadError:
        """Return the refusal of a model that gets there."""
        return OverloadError(
            f"the model is unstable: a long queue has a drift of {max(self.up - self.down, 0):+.6g}"
            f", which must be below 0. Customers come at the rate {self.up:.6g} and leave at "
            f"{self.down:.6g}, {where}."
        )


class Geometric(NamedTuple):
    """A steady state in which each level is the one below it times R (Eq. 3)."""

    below: Array  # the probability of each state under the first level that repeats
    first: Array  # that of each phase of this level
    R: Array
    above: Array  # that of each phase, summed over this level and all higher ones
    height: float  # the mean number of levels above this one, where lower states count 0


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


def _in_its_only_end(rates: Rates, name: Callable[[int], str]) -> Array:
    """Return the long-run law from state 0. Refuse a chain that can come to two ends."""
    end, *others = closed_classes(rates, from_start=True)
    if others:
        raise two_closed_classes(name(end[0]), name(others[0][0]))
    return stationary(rates, end)


def solve_levels(
    size: int,
    moves: tuple[Indices, Indices, Array],
    blocks: tuple[Array, Array, Array],
    name: Callable[[int], str],
) -> Geometric:
    """Return the steady state of a stable chain that starts in state 0.

    There are `size` states up to the first level that repeats, whose phases come last. `moves`
    has the origin, the target and the rate of each move among them, except for those within that
    level. `blocks` are A₀, A₁ and A₂, and `name` says a state in words.
    """
    A0, A1, A2 = blocks
    low = size - len(A1)
    # Skip the time above that level: a move up comes back in a phase that is drawn from G.
    within = A1 + A0 @ first_passage(A0, A1, A2, negligible=1e-18)
    rows, columns = within.nonzero()
    origins = np.concatenate([moves[0], low + rows])
    targets = np.concatenate([moves[1], low + columns])
    values = np.concatenate([moves[2], within[rows, columns]])
    p = _in_its_only_end(rates_among(size, origins, targets, values), name)

    R = A0 @ inverse(-within)
    N = inverse(np.eye(len(R)) - R)
    above = p[low:] @ N
    total = p[:low].sum() + above.sum()
    above /= total
    return Geometric(p[:low] / total, p[low:] / total, R, above, float((above @ R @ N).sum()))
