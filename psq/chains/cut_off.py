"""A chain whose rates depend on the level in any way: solved whole, or cut off high enough."""

import math
from collections import deque
from functools import cache

import numpy as np

from psq.chains.above import look_above
from psq.chains.finite import Indices, closed_classes, rates_among, stationary
from psq.chains.qbd import two_closed_classes
from psq.chains.steady_state import Cut, MovesSolution
from psq.chains.walk import MAX_STATES, TooLargeError, Walk
from psq.checks import Array

FIRST_CUT = 24
NEGLIGIBLE = 1e-12  # roughly the error that the cut may cause in the mean level


class _Part:
    """The part of a chain that has been walked, as a chain of its own.

    A move that would leave it is lost, but for its change of phase: it goes to the highest state
    that has the new phase. Dropping it whole could trap the chain, as with a server whom only an
    arrival wakes.
    """

    def __init__(self, walk: Walk, weight: float) -> None:
        beyond = {number for _, number in walk.waiting}
        self.states = [x for number, x in enumerate(walk.states) if number not in beyond]
        self.levels = np.array([state[0] for state in self.states], dtype=np.intp)
        self.top = int(self.levels.max())
        self.weight = max(weight, self.top + 1)

        self.arrows = walk.arrows(self.states)
        self.origins, self.targets = self.arrows.origins, self.arrows.targets.copy()
        lost = np.flatnonzero(self.targets < 0)
        self.losing = np.unique(self.origins[lost])
        highest = {self.states[place][1:]: place for place in self.levels.argsort().tolist()}
        for k in lost.tolist():
            phase = walk.states[~self.targets[k]][1:]
            self.targets[k] = highest.get(phase, self.origins[k])

    def doubt(self, p: Array) -> float:
        """Return roughly the error that the cut causes in a law's mean level."""
        return float(p[self.losing].sum() * self.weight)

    def law(self) -> Array:
        """Return the long-run law. If the cut still matters, return a law that shows it."""
        rates = rates_among(len(self.states), self.origins, self.targets, self.arrows.rates)
        closed, *others = closed_classes(rates)
        p = stationary(rates, closed)
        if self.doubt(p) > NEGLIGIBLE:
            return p
        if others:
            other = stationary(rates, others[0])
            if self.doubt(other) > NEGLIGIBLE:
                return other
            raise two_closed_classes(repr(self.states[closed[0]]), repr(self.states[others[0][0]]))
        if len(closed) < len(p) and not np.isin(self.losing, closed).all():
            on_the_way = self._on_the_way(closed)
            if self.doubt(on_the_way) > NEGLIGIBLE:
                return on_the_way
        return p

    def _on_the_way(self, closed: Indices) -> Array:
        """Return how the time before a closed class is spent. The cut might be passed instead."""
        targets = np.where(np.isin(self.targets, closed), 0, self.targets)  # it starts again
        rates = rates_among(len(self.states), self.origins, targets, self.arrows.rates)
        return stationary(rates, closed_classes(rates, from_start=True)[0])

    def higher(self, p: Array) -> int:
        """Return the next cut to try: where p would be negligible, if it went on falling so."""
        width = max(self.top // 4, 1)
        _, upper, lower = np.bincount((self.top - self.levels) // width, p, minlength=3)[:3]
        if not 0 < upper < lower:
            return 4 * self.top
        more = width * math.log(10 * self.doubt(p) / NEGLIGIBLE) / math.log(lower / upper)
        return int(self.top + min(max(more, width), 7 * self.top))


def _walk_up(walk: Walk, top: float) -> TooLargeError | None:
    """Walk as far towards a level as the limits allow. If they stop it, return the refusal."""
    try:
        deque(walk.up_to(top), maxlen=0)
    except TooLargeError as error:
        return error
    return None


def _pass_every_rise(walk: Walk, top: int) -> float:
    """Walk until the queue only drifts down above the cut. Return the weight of what lies there."""
    for _ in range(2 * MAX_STATES.bit_length()):
        if too_large := _walk_up(walk, top):
            raise too_large
        if not walk.waiting:
            return 0
        above = look_above(walk)
        reach = MAX_STATES * walk.waiting[0][0] // len(walk.states)
        if above.must_pass > reach:
            level = f"level {above.must_pass:,}, where the queue still drifts up"
            raise walk.too_large(f"{MAX_STATES:,} states below {level}")
        needed = max([above.must_pass, *(level for level in above.should_pass if level < reach)])
        if needed <= top:
            return above.weight
        top = max(needed + 1, min(3 * top // 2, (top + reach) // 2))
    raise walk.too_large(f"{MAX_STATES:,} states")


def _solve(walk: Walk, weight: float, top: int) -> MovesSolution:
    """Return the steady state, from a cut that rises from `top` until it no longer matters."""
    while True:
        too_large = _walk_up(walk, top)
        part = _Part(walk, weight)
        p = part.law()
        if part.doubt(p) <= NEGLIGIBLE:
            break
        if too_large:
            raise too_large
        top = max(part.higher(p), walk.waiting[0][0])

    @cache
    def higher() -> MovesSolution:
        if too_large:
            raise ValueError(f"this mean is too small to be found: {too_large}")
        return _solve(walk, weight, 2 * part.top)

    return MovesSolution(part.states, p, list(walk.names), part.arrows, Cut(part.losing, higher))


def solve_cut_off(walk: Walk) -> MovesSolution:
    """Return the steady state of any chain that is small enough. A finite one is solved whole."""
    weight = _pass_every_rise(walk, max(FIRST_CUT, 2 * walk.states[0][0]))
    return _solve(walk, weight, 0)
