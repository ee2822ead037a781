"""A chain whose moves are the same at every high level: the paper's method, with no cut."""

from collections import Counter
from collections.abc import Iterable
from itertools import cycle

import numpy as np

from psq.chains.above import LOOKED_AT, probes
from psq.chains.qbd import MAX_PHASES, fold, solve_levels, two_closed_classes, unstable
from psq.chains.stand_in import Trace
from psq.chains.steady_state import MovesSolution
from psq.chains.walk import MAX_STATES, State, Steps, Walk, at_level
from psq.checks import Array

TRIES = 12  # levels at which the moves are asked whether they repeat from there on
MAX_CHECKS = 2_000_000  # states at which a hint is checked
REAL = 1e-15  # a probability that a hint must be checked down to


def _phases(walk: Walk, trace: Trace, *, is_hinted: bool) -> dict[State, Steps] | None:
    """Walk up to the trace's level, and return the moves of each state there, if they may repeat.

    A phase may first appear many levels up. So each phase that a move from the top level leads to
    is given a state of that level too.
    """
    top = trace.level
    phases: dict[State, Steps] = {}
    for state in walk.up_to(top):
        if state[0] < top:
            continue
        steps, slopes = walk.traced_steps(state, trace)
        varies = any(slopes) or not (trace.is_linear or is_hinted)
        if trace.changes or varies or len(phases) == MAX_PHASES:
            return None
        phases[state] = steps
        for _, change, phase, _ in steps:
            if abs(change) > 1:
                return None
            if change and (top, *phase) not in walk.numbers:
                walk.add(at_level(top, state, phase))
    # A jump from below may have passed over the top level.
    trace.changes.update(level for level, _ in walk.waiting if level > top + 1)
    if walk.jumps_over(top):
        trace.changes.add(top)
    return None if trace.changes else phases


def _are_the_same(walk: Walk, phases: dict[State, Steps], at: Iterable[tuple[int, State]]) -> bool:
    """Return whether the moves of some phases, at real levels, are those in `phases`."""
    for level, state in at:
        steps = walk.steps_or_none(at_level(level, state))
        if steps != phases[state] and Counter(steps) != Counter(phases[state]):
            return False
    return True


def _blocks(phases: dict[State, Steps]) -> tuple[Array, Array, Array]:
    """Return A₀, A₁ and A₂: the rates up a level, within it and down."""
    places = {state[1:]: place for place, state in enumerate(phases)}
    blocks = np.zeros((3, len(places), len(places)))
    for row, steps in enumerate(phases.values()):
        for _, change, phase, rate in steps:
            blocks[1 - change, row, places[phase]] += rate
    A0, A1, A2 = blocks
    np.fill_diagonal(A1, 0)  # a move that changes nothing
    np.fill_diagonal(A1, -blocks.sum(axis=(0, 2)))
    return A0, A1, A2


def _solve(walk: Walk, top: int, phases: dict[State, Steps]) -> MovesSolution:
    """Return the steady state, if the levels from `top` on all have the moves of `phases`."""
    blocks = _blocks(phases)
    for drift in unstable(*blocks):
        state = list(phases)[drift.phases[0]]
        if drift.up == drift.down == 0:  # the level stands still, wherever it is
            raise two_closed_classes(repr(state), repr(at_level(top + 1, state)))
        raise drift.error(f"once it has come to {state!r}")

    states = [*(state for state in walk.states if state[0] < top), *phases]
    arrows = walk.arrows(states)
    inside = arrows.targets >= 0
    moves = arrows.origins[inside], arrows.targets[inside], arrows.rates[inside]
    found = solve_levels(len(states), moves, fold(*blocks), lambda place: repr(states[place]))
    p = np.concatenate([found.below, found.above])
    return MovesSolution(states, p, list(walk.names), arrows, _repeating=found)


def _on_a_hint(walk: Walk, top: int, phases: dict[State, Steps]) -> MovesSolution | None:
    """Solve moves that cannot be followed, if they are seen to repeat wherever the queue goes."""

    def hold_at(levels: Iterable[int]) -> bool:
        return _are_the_same(walk, phases, ((level, x) for level in levels for x in phases))

    looked_at = top + min(LOOKED_AT, MAX_CHECKS // len(phases))
    if not hold_at([*range(top, looked_at), *probes(looked_at, is_hidden=True)]):
        return None
    steady = _solve(walk, top, phases)
    assert steady._repeating
    height = steady._repeating.levels_holding(1 - REAL)
    if height * len(phases) > MAX_CHECKS:
        raise walk.too_large(f"{MAX_CHECKS:,} states at which repeats_from must be checked")
    return steady if hold_at(range(looked_at, top + height)) else None


def solve_repeating(first: Walk, hint: int | None) -> MovesSolution | None:
    """Return the steady state if the moves repeat from a level within reach, or else None."""
    top = max(2, first.states[0][0] + 1)
    for _ in range(TRIES):
        walk, trace = first.afresh(), Trace(top)  # a failed try adds states that may not exist
        phases = _phases(walk, trace, is_hinted=hint is not None and top >= hint)
        if phases and not trace.is_linear:
            return _on_a_hint(walk, top, phases)
        if phases:
            # Code could tell the stand-in from a number, so real levels are tried too.
            ladder = [top, *(top + 2**k for k in range(10)), *[top + 10**5] * len(phases)]
            first.knows_the_stand_in = not _are_the_same(walk, phases, zip(ladder, cycle(phases)))
            return None if first.knows_the_stand_in else _solve(walk, top, phases)
        higher = max(max(trace.changes, default=0) + 1, 0 if trace.is_linear else hint or 0)
        if higher <= top or higher * len(walk.states) > MAX_STATES * (top + 1):
            return None
        top = higher
    return None
