"""A chain whose rates depend on the level in any way: solved whole, or cut off high enough."""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from psq.chains.finite import Indices, closed_classes, rates_among, stationary
from psq.chains.qbd import two_closed_classes
from psq.chains.steady_state import MovesSolution
from psq.chains.walk import MAX_STATES, State, TooLargeError, Walk, at_level
from psq.checks import Array
from psq.model import OverloadError

FIRST_CUT = 32
NEGLIGIBLE = 1e-12  # the probability of the states that lose a move, times the number of levels


class _Cut:
    """The part of a chain that has been walked, as a chain of its own.

    A move that would leave it is lost, but for its change of phase: it goes to the highest state
    that has the new phase. Dropping it whole could trap the chain, as with a server whom only an
    arrival wakes.
    """

    def __init__(self, walk: Walk) -> None:
        self.walk = walk
        self.arrows = walk.arrows()
        beyond = [number for _, number in walk.waiting]
        inside = np.delete(np.arange(len(walk.states)), beyond)
        self.states = [walk.states[number] for number in inside.tolist()]
        self.levels = np.array([state[0] for state in self.states], dtype=np.intp)
        self.top = int(self.levels.max())

        places = np.full(len(walk.states), -1)
        places[inside] = np.arange(len(inside))
        self.origins = places[self.arrows.origins]
        self.losing = np.unique(self.origins[places[self.arrows.targets] < 0])
        highest = {self.states[place][1:]: place for place in self.levels.argsort().tolist()}
        places[beyond] = [highest.get(walk.states[number][1:], -1) for number in beyond]
        targets = places[self.arrows.targets]
        self.targets = np.where(targets < 0, self.origins, targets)

    def doubt(self, p: Array) -> float:
        """Return roughly the relative error that the cut causes in a law's mean level."""
        return float(p[self.losing].sum() * (self.top + 1))

    def law(self) -> Array:
        """Return the long-run law. If the cut still matters, return a law that shows it."""
        rates = rates_among(len(self.states), self.origins, self.targets, self.arrows.rates)
        end, *others = closed_classes(rates)
        p = stationary(rates, end)
        if self.doubt(p) > NEGLIGIBLE:
            return p
        if others:
            other = stationary(rates, others[0])
            if self.doubt(other) > NEGLIGIBLE:
                return other
            raise two_closed_classes(repr(self.states[end[0]]), repr(self.states[others[0][0]]))
        if not np.isin(self.losing, end).all():
            on_the_way = self._on_the_way(end)
            if self.doubt(on_the_way) > NEGLIGIBLE:
                return on_the_way
        return p

    def _on_the_way(self, end: Indices) -> Array:
        """Return how the time before the end is spent. The chain might pass the cut instead."""
        targets = np.where(np.isin(self.targets, end), 0, self.targets)  # it starts again
        rates = rates_among(len(self.states), self.origins, targets, self.arrows.rates)
        return stationary(rates, closed_classes(rates, from_start=True)[0])

    def bands(self, p: Array, width: int) -> Array:
        """Return the probability of the top three bands of `width` levels, the highest first."""
        return np.bincount((self.top - self.levels) // width, p, minlength=3)[:3].astype(float)

    def higher(self, p: Array) -> int:
        """Return the next cut to try: where p would be negligible, if it went on falling so."""
        width = max(self.top // 4, 1)
        _, upper, lower = self.bands(p, width)
        if not 0 < upper < lower:
            return 4 * self.top
        more = width * math.log(10 * self.doubt(p) / NEGLIGIBLE) / math.log(lower / upper)
        return int(self.top + min(max(more, width), 7 * self.top))

    def piles_up(self, p: Array) -> bool:
        """Return whether p has not begun to fall at the cut. At a load of just 1, it is level."""
        width = self.top // 50
        if not width:  # it is another field that grows
            return False
        bands = self.bands(p, width)
        return bool(bands.sum() > 0.05 and bands[1] >= bands[2] * (1 - 1e-8 * width))

    def stops_below(self, level: float) -> bool:
        """Return whether the moves up seem to stop below a level, as they do at a full room."""
        losing = [self.states[place] for place in self.losing]
        probe = self.top + 1
        while probe < level:
            probe *= 2
            try:
                rate = next(_rates_up(self.walk, losing, probe), 0)
            except ArithmeticError:  # as for 1 / factorial(customers)
                return False
            except (ValueError, LookupError):  # the moves were not written for so high a level
                return True
            if rate < 1e-20 * self.arrows.rates.max():
                return rate == 0  # one that fades, as exp(−customers), ends only by underflow
        return False

    def solution(self, p: Array) -> MovesSolution:
        return MovesSolution(self.states, p, self.walk.flows(self.arrows, p[self.origins]))


def _rates_up(walk: Walk, states: list[State], level: int) -> Iterator[float]:
    for state in states:
        moves = walk.checked_moves(at_level(level, state))
        yield from (rate for _, rate, target in moves if target[0] > level)


def _walk_up(walk: Walk, top: float) -> TooLargeError | None:
    """Walk as far towards a level as the limits allow. If they stop it, return the refusal."""
    try:
        deque(walk.up_to(top), maxlen=0)
    except TooLargeError as error:
        return error
    return None


def _refusal(cut: _Cut, p: Array, too_large: TooLargeError) -> ValueError:
    """Judge a chain at the limit. At a lower cut, even a stable queue may pile up."""
    advice = "If the moves are the same at every high level, give repeats_from."
    if cut.piles_up(p) and not cut.stops_below(1e12):
        return OverloadError(
            f"the model is unstable, or too large to tell: the queue still piles up at level "
            f"{cut.top:,}, and the last state found is {cut.walk.states[-1]!r}. {advice}"
        )
    return TooLargeError(f"{too_large} {advice}")


def solve_cut_off(walk: Walk) -> MovesSolution:
    """Return the steady state, from a cut that rises until it no longer matters."""
    top = max(FIRST_CUT, 2 * walk.states[0][0])
    while True:
        too_large = _walk_up(walk, top)
        cut = _Cut(walk)
        p = cut.law()
        if cut.doubt(p) <= NEGLIGIBLE:
            break
        if too_large:
            raise _refusal(cut, p, too_large)
        top = max(cut.higher(p), walk.waiting[0][0])

    # A finite chain is solved whole if it fits, since it may have a second mode beyond any cut.
    fits = cut.top * MAX_STATES / len(cut.states)
    if walk.waiting and cut.stops_below(fits) and not _walk_up(walk, math.inf):
        cut = _Cut(walk)
        p = cut.law()
    return cut.solution(p)
