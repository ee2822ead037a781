"""A chain whose moves are the same at every high level: the paper's method, with no cut."""

import math
from collections import defaultdict

import numpy as np

from psq.chains.cut_off import solve_cut_off
from psq.chains.qbd import ROUNDING, solve_levels, two_closed_classes, unstable
from psq.chains.steady_state import MovesSolution
from psq.chains.walk import State, Walk, at_level
from psq.checks import Array

FAR = 100_000  # levels up, where a rule such as `customers < 30` has shown itself
MAX_PHASES = 2_500  # the blocks are dense

Phase = tuple[object, ...]  # all the fields of a state but its level
Steps = list[tuple[str, int, Phase, float]]  # each move's name, change of level, new phase and rate


def _steps(walk: Walk, state: State) -> Steps:
    """Return a state's moves in a form that is the same at each level, if they repeat."""
    level = state[0]
    try:
        return [(name, to[0] - level, to[1:], rate) for name, rate, to in walk.moves(state) if rate]
    except Exception:
        walk.checked_moves(state)
        raise


def _told(name: str, state: State, steps: Steps) -> str:
    """Say what the moves of one name do from a state."""
    ways = [
        f"leads to {state._make((state[0] + change, *phase))!r} at the rate {rate:.12g}"
        for other, change, phase, rate in steps
        if other == name
    ]
    return f"From {state!r} it {' and '.join(ways) or 'does not happen'}."


def _totals(steps: Steps) -> defaultdict[tuple[str, int, Phase], float]:
    totals: defaultdict[tuple[str, int, Phase], float] = defaultdict(float)
    for name, change, phase, rate in steps:
        totals[name, change, phase] += rate
    return totals


def _require_same(first: int, state: State, steps: Steps, higher: State, others: Steps) -> None:
    """Refuse two states of one phase whose moves differ by more than their order, or rounding."""
    below, above = _totals(steps), _totals(others)
    for way in [*below, *above]:
        if not math.isclose(below[way], above[way], rel_tol=ROUNDING):
            name = way[0]
            raise ValueError(
                f"the moves do not repeat from repeats_from = {first}: the move {name!r} differs. "
                f"{_told(name, state, steps)} {_told(name, higher, others)} "
                "Raise repeats_from, or leave it out."
            )


def _jump(first: int, name: str, state: State, target: State) -> ValueError:
    return ValueError(
        f"the move {name!r} jumps from {state!r} to {target!r}. With repeats_from = {first}, a "
        "move may change the level by at most 1: leave repeats_from out."
    )


def _repeated_steps(walk: Walk, state: State, first: int) -> Steps:
    """Return a state's moves, if they skip no level, and are the same in higher ones."""
    level, *phase = state
    steps = _steps(walk, state)
    for name, change, to, _ in steps:
        if abs(change) > 1:
            raise _jump(first, name, state, state._make((level + change, *to)))
    for rise in (1, 2, FAR):
        higher = state._make((level + rise, *phase))
        if (others := _steps(walk, higher)) != steps:
            walk.checked_moves(higher)
            _require_same(first, state, steps, higher, others)
    return steps


def _phases(walk: Walk, first: int, top: int) -> dict[State, Steps]:
    """Walk up to level `top`, and return the moves of each of its states.

    A phase may first appear many levels up. So each phase that a move from the top level leads to
    is given a state of that level too.
    """
    phases: dict[State, Steps] = {}
    for state in walk.up_to(top):
        if state[0] < first:
            continue
        steps = _repeated_steps(walk, state, first)
        if state[0] == top:
            phases[state] = steps
            for _, change, phase, _ in steps:
                if change and (top, *phase) not in walk.numbers:
                    walk.add(state._make((top, *phase)))
            if len(phases) > MAX_PHASES:
                raise walk.too_large(f"{MAX_PHASES:,} phases in a level")
    return phases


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


def _require_stable(blocks: tuple[Array, Array, Array], phases: list[State]) -> None:
    for drift in unstable(*blocks):
        state = phases[drift.phases[0]]
        if drift.up == drift.down == 0:  # the level stands still, wherever it is
            raise two_closed_classes(repr(state), repr(at_level(state[0] + 1, state)))
        raise drift.error(f"once it has come to {state!r}")


def solve_repeating(walk: Walk, first: int) -> MovesSolution:
    """Return the steady state of a chain whose moves repeat from the level `first` on."""
    top = max(first, walk.states[0][0] + 1)
    phases = _phases(walk, first, top)
    lower = [state for state in walk.states if state[0] < top]
    states = [*lower, *phases]
    places = np.full(len(walk.states), len(states))  # a state above the top level has no place
    places[[walk.numbers[state] for state in states]] = np.arange(len(states))
    arrows = walk.arrows()
    origins, targets = places[arrows.origins], places[arrows.targets]
    for k in np.flatnonzero((origins < len(lower)) & (targets == len(states))):
        name, target = list(walk.names)[arrows.names[k]], walk.states[arrows.targets[k]]
        raise _jump(first, name, states[origins[k]], target)  # among the lower levels, any will do
    if not phases:  # the chain never gets that high, so it has been walked whole
        return solve_cut_off(walk)

    blocks = _blocks(phases)
    _require_stable(blocks, list(phases))
    is_low = np.minimum(origins, targets) < len(lower)
    moves = origins[is_low], targets[is_low], arrows.rates[is_low]
    found = solve_levels(len(states), moves, blocks, lambda place: repr(states[place]))

    p = np.concatenate([found.below, found.above])
    return MovesSolution(states, p, walk.flows(arrows, p[origins]), found)
