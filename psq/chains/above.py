"""Looking above a cut. That the queue seldom gets there proves nothing, if it then drifts up.

The drift at a level is the mean change of level, under the law that the phases would have if all
levels had the moves of that one. It is taken on both sides of each change of rule, and at levels
ever further apart between them.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from psq.chains.finite import closed_classes, rates_among, stationary
from psq.chains.qbd import MAX_PHASES, Drift
from psq.chains.stand_in import Trace
from psq.chains.walk import MAX_STATES, Phase, Steps, Walk, at_level

FAR = 10**12  # the level that stands for an endless queue
FAR_IF_HIDDEN = 20_000  # such moves may loop over the levels, or build a list of them
LOOKED_AT = 500  # levels that are looked at one by one, if the moves cannot be followed
WINDOW = 60  # levels over which such moves are averaged, since they may be periodic

Place = tuple[int, Phase]  # a level within a window, and a phase


class Above(NamedTuple):
    """What was seen above a cut."""

    must_pass: int  # the highest level with a drift upward, or 0
    should_pass: list[int]  # levels at which a rule changes, or might without being seen
    weight: float  # roughly the sum of level times probability up there, if the cut's were 1


class _Probe(NamedTuple):
    """The worst drift at one level."""

    level: int
    drift: Drift


def probes(level: int, *, is_hidden: bool) -> Iterator[int]:
    """Yield ever higher levels above one: twice as high at first, and then ten times."""
    while level < (FAR_IF_HIDDEN if is_hidden else FAR):
        level *= 2 if level < FAR_IF_HIDDEN else 10
        yield level


def _window(walk: Walk, phases: set[Phase], trace: Trace) -> tuple[dict[Place, Steps], bool] | None:
    """Return the moves that some phases lead to at the trace's level, and whether all is well.

    All is well if every phase drifts down, and ever more so. Periodic moves get a window of
    levels, whose ends are joined. Return None if there seems to be no end to the phases.
    """
    found: dict[Place, Steps] = {}
    is_well = True
    todo = [(0, phase) for phase in phases]
    while todo:
        place = todo.pop()
        if place in found:
            continue
        state = at_level(trace.level + place[0], walk.states[0], place[1])
        steps, slopes = walk.traced_steps(state, trace) if place[0] == 0 else ([], [])
        if trace.is_hidden:
            steps = walk.steps_or_none(state) or []  # it was not written for so high a level
        found[place] = steps
        width = _width(trace)
        todo += [((place[0] + change) % width, phase) for _, change, phase, _ in steps]
        is_well &= sum(change * rate for _, change, _, rate in steps) < 0 and sum(slopes) <= 0
        if len(found) > min(MAX_STATES, (MAX_PHASES + 2 * len(phases)) * width):
            return None
    return found, is_well


def _width(trace: Trace) -> int:
    if not trace.is_hidden:
        return 1
    return trace.period * math.ceil(WINDOW / trace.period) if trace.period < 10**4 else WINDOW


def _worst_drift(window: dict[Place, Steps], width: int) -> Drift:
    """Return the drift of the closed class of phases in which the queue comes down the slowest."""
    numbers = {place: number for number, place in enumerate(window)}
    moves = [
        (numbers[offset, before], numbers[(offset + change) % width, phase], rate, change)
        for (offset, before), steps in window.items()
        for _, change, phase, rate in steps
    ]
    origins, targets, values, changes = np.array(moves, dtype=float).reshape(-1, 4).T
    starts = origins.astype(np.intp)
    rates = rates_among(len(window), starts, targets.astype(np.intp), values)
    drifts = []
    for members in closed_classes(rates):
        flows = stationary(rates, members)[starts] * values * changes
        drifts.append(Drift(members, flows.clip(0).sum(), -flows.clip(None, 0).sum()))
    return max(drifts, key=lambda drift: drift.ratio)


def _weight(seen: list[_Probe]) -> float:
    """Return `Above.weight`, as if each level were the one below it times the ratio up to down."""
    total, chance = 0.0, 1.0
    for low, high in pairwise([*seen, _Probe(10 * FAR, seen[-1].drift)]):
        ratio = min(max(low.drift.ratio, high.drift.ratio), 1 - 1e-15)
        span = min(high.level - low.level, 1 / (1 - ratio))
        total += chance * span * (low.level + span)
        chance *= ratio ** (high.level - low.level)
    return total


def _require_stable(seen: list[_Probe]) -> None:
    """Refuse a queue that drifts up at the last levels that were looked at, with no let-up."""
    last = [probe.drift for probe in seen[-3:]]
    ratios = [drift.ratio for drift in last]
    if all(drift.is_upward for drift in last) and min(ratios[1:]) >= ratios[0] * (1 - 1e-6):
        raise last[-1].error(f"as far up as level {seen[-1].level:,}")


def look_above(walk: Walk) -> Above:
    """Look at the levels above those that have been walked. Refuse an unstable model."""
    level = walk.waiting[0][0]
    phases = {walk.states[number][1:] for _, number in walk.waiting}
    seen: list[_Probe] = []
    should_pass: list[int] = []
    work, longest_jump = 0, 1
    while phases and work < MAX_STATES:
        trace = Trace(level)
        looked = _window(walk, phases, trace)
        if not looked:
            break
        window, is_well = looked
        should_pass += trace.changes
        if not trace.is_linear:  # a curve seldom hides a rule, so it gets a shorter look
            states = MAX_STATES // (4 if trace.is_hidden else 100)
            should_pass.append(min(LOOKED_AT, states * _width(trace) // len(window)))
        seen.append(_Probe(level, _worst_drift(window, _width(trace))))
        moves = [step for steps in window.values() for step in steps]
        work += len(moves) // 4 + 50
        longest_jump = max([longest_jump, *(change for _, change, _, _ in moves)])
        if is_well and trace.is_linear and not trace.changes:
            break

        # Only the phases that a move up leads to go on. With none, the chain ends here.
        rising = {phase for _, change, phase, _ in moves if change > 0}
        phases = rising or (phases if longest_jump > 1 and moves else set())
        sides = {x for change in trace.changes for x in (change - 1, change, change + 1)}
        further = next(probes(level, is_hidden=trace.is_hidden), math.inf)
        level = min([further, *(x for x in sides if x > level)])  # type: ignore[assignment]
        if phases and level == math.inf:
            if len(seen) > 2:
                _require_stable(seen)
            break
    upward = [probe.level for probe in seen if probe.drift.is_upward]
    return Above(max(upward, default=0), should_pass, _weight(seen) if seen else 0)
