"""Finding a chain's states, by following its moves from the start. Each slip is caught here."""

import math
from collections.abc import Callable, Iterable, Iterator
from heapq import heappop, heappush
from itertools import islice
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from psq.chains.finite import Indices
from psq.chains.stand_in import StandIn, Trace, line
from psq.checks import Array, shown

MAX_STATES = 200_000
MAX_MOVES = 4_000_000
MAX_LENGTH = 1_000  # characters in a state, as it prints

State = Any  # a named tuple of the reader's own
Move = tuple[str, float, State]
Moves = Callable[[State], Iterable[Move]]
Phase = tuple[object, ...]  # all the fields of a state but its level
Steps = list[tuple[str, int, Phase, float]]  # each move's name, change of level, new phase and rate
FORM = 'each move is a name, a rate and a state, as in `yield "arrives", 8, State(1)`'


class TooLargeError(ValueError):
    """The chain has more states, or more moves, than can be solved."""


class Arrows(NamedTuple):
    """The moves that have a rate above 0, with an entry for each."""

    names: Indices
    origins: Indices
    targets: Indices
    rates: Array


def at_level(level: int, state: State, phase: Phase | None = None) -> State:
    """Return a state at another level, and perhaps in another phase."""
    return state._make((level, *(state[1:] if phase is None else phase)))


def _fault(state: State, fields: tuple[str, ...]) -> str:
    """Return why something is no state with these fields, or nothing if it is one."""
    if getattr(state, "_fields", None) != fields:
        return f"which is not a named tuple of {', '.join(fields)}, as start is"
    try:
        hash(state)
    except TypeError:
        return "which holds a list or the like: use a tuple in its place"
    level = state[0]
    if not (type(level) is int or (isinstance(level, Real) and float(level).is_integer())):
        return f"whose level, {fields[0]}, is not a whole number"
    return f"whose level, {fields[0]}, is below 0" if level < 0 else ""


def _check(move: Any, state: State, fields: tuple[str, ...]) -> None:
    """Refuse a move that is not of the right form, or has no proper rate, or leads to no state."""
    try:
        name, rate, target = move
        is_proper = bool(0 <= rate < math.inf)
    except (TypeError, ValueError):
        name = None
    if not isinstance(name, str):
        raise TypeError(f"moves gives {move!r} for {state!r}, but {FORM}")
    if not is_proper:
        raise ValueError(
            f"the move {name!r} from {state!r} has the rate {shown(rate)}. "
            "A rate must be a finite number, 0 or more."
        )
    if rate and (fault := _fault(target, fields)):
        raise ValueError(f"the move {name!r} from {state!r} leads to {target!r}, {fault}")


class Walk:
    """The states that have been met, numbered from the start's 0, and the moves out of them."""

    def __init__(self, moves: Moves, start: State) -> None:
        if not (isinstance(start, tuple) and getattr(start, "_fields", None)):
            raise TypeError(
                "start must be a named tuple whose first field is the level, such as State(0), "
                f"not {shown(start)}"
            )
        self.fields: tuple[str, ...] = start._fields  # type: ignore[attr-defined]
        if fault := _fault(start, self.fields):
            raise ValueError(f"start is {start!r}, {fault}")
        self.moves = moves
        self.states: list[State] = []
        self.numbers: dict[State, int] = {}
        self.names: dict[str, int] = {}  # of all moves, even those whose rate is 0
        self.waiting: list[tuple[int, int]] = []  # the level and number of each state not yet left
        self.knows_the_stand_in = False  # whether its moves have told one from a real level
        self._arrows: list[Any] = []  # four numbers for each
        self.add(at_level(int(start[0]), start))

    def afresh(self) -> "Walk":
        """Return a walk of the same chain that has not yet left its start."""
        return Walk(self.moves, self.states[0])

    def add(self, state: State) -> int:
        """Return a new state's number. It waits for its moves to be followed."""
        number = self.numbers[state] = len(self.states)
        self.states.append(state)
        heappush(self.waiting, (state[0], number))
        if number % 16 == 15 and len(repr(state)) > MAX_LENGTH:
            raise self.too_large(f"{MAX_LENGTH:,} characters in a state")
        return number

    def checked_moves(self, state: State) -> list[Move]:
        """Return the moves out of a state that have a rate above 0, or name the slip in them."""
        try:
            given = self.moves(state)
            listed = None if given is None else list(islice(given, MAX_STATES + 1))
        except Exception as error:
            error.add_note(f"This was in the moves of {state!r}.")
            raise
        if listed is None:
            raise TypeError(f"moves gives nothing for {state!r}: {FORM}")
        if len(listed) > MAX_STATES:
            raise ValueError(f"{state!r} has over {MAX_STATES:,} moves: end its loop sooner")
        for move in listed:
            _check(move, state, self.fields)
        return [move for move in listed if move[1]]

    def steps_or_none(self, state: State) -> Steps | None:
        """Return a state's moves in a form that is the same at each level, if they repeat.

        The chain may never come to this state. So if its moves fail, that is no slip.
        """
        try:
            moves = islice(self.moves(state), MAX_STATES)
            steps = [(name, int(to[0] - state[0]), to[1:], float(x)) for name, x, to in moves if x]
        except Exception:
            return None
        return steps if all(0 < step[3] < math.inf for step in steps) else None

    def traced_steps(self, state: State, trace: Trace) -> tuple[Steps, list[float]]:
        """Return the same from a stand-in for the level, and slopes of the moves that depend on it.

        Each is how fast that move's part of the drift grows with the level, or else NaN.
        """
        steps, slopes = [], []
        trace.is_hidden |= self.knows_the_stand_in
        try:
            for name, given, to in islice(self.moves(trace.state(state)), MAX_STATES):
                rate, slope = line(given)
                if slope < 0:  # such a rate runs out, as that of a finite population does
                    trace.note(rate, slope)
                if rate or slope > 0:
                    level, rise = line(to[0])
                    change = int(level - trace.level)
                    trace.is_hidden |= not 0 <= rate < math.inf or StandIn in map(type, to[1:])
                    steps += [(name, change, to[1:], float(rate))] if rate else []
                    if slope or rise != 1:
                        slopes.append((slope * change + rate * (rise - 1)) or math.nan)
        except Exception:
            trace.is_hidden = True
        return (self.steps_or_none(state) or [], slopes) if trace.is_hidden else (steps, slopes)

    def _leave(self, origin: int) -> bool:
        """Follow the moves out of a state, and return whether all is well with them.

        This is the inner loop, so it only notices a slip, and leaves it to be named.
        """
        numbers, names, arrows = self.numbers, self.names, self._arrows
        state = self.states[origin]
        has_way_out, count = False, -1
        for count, (name, rate, target) in enumerate(self.moves(state)):
            if name not in names:
                _check((name, rate, target), state, self.fields)
                names[name] = len(names)
            if count >= MAX_STATES or not 0 <= rate < math.inf:
                return False
            if rate:
                number = numbers.get(target)
                if number is None:
                    if not (
                        type(target) is type(state) and type(target[0]) is int and target[0] >= 0
                    ):
                        _check((name, rate, target), state, self.fields)
                        target = at_level(int(target[0]), target)
                    number = self.add(target)
                arrows += names[name], origin, number, rate
                has_way_out = has_way_out or number != origin
        if has_way_out or state[0] > 0:
            return has_way_out
        # A shop that no one comes to rests at level 0. Once some came, no move at all is a slip.
        return count >= 0 or max(x[0] for x in self.states) == self.states[0][0]

    def _no_way_out(self, number: int) -> ValueError:
        words = f"{self.states[number]!r} is a state with no way out: give it a move."
        for name, origin, target, _ in zip(*self.arrows(self.states), strict=True):
            if target == number != origin:
                move = list(self.names)[name]
                words += f" The move {move!r} from {self.states[origin]!r} leads there."
                break
        return ValueError(words)

    def up_to(self, top: float) -> Iterator[State]:
        """Follow the moves of each new state up to a level, the lowest first, and then yield it."""
        while self.waiting and self.waiting[0][0] <= top:
            if len(self.states) > MAX_STATES:
                raise self.too_large(f"{MAX_STATES:,} states")
            if len(self._arrows) > 4 * MAX_MOVES:
                raise self.too_large(f"{MAX_MOVES:,} moves")
            _, origin = heappop(self.waiting)
            failure = None
            try:
                is_well = self._leave(origin)
            except TooLargeError:
                raise
            except Exception as error:
                is_well, failure = False, error
            if not is_well:
                self.checked_moves(self.states[origin])
                raise failure or self._no_way_out(origin)
            yield self.states[origin]

    def too_large(self, limit: str) -> TooLargeError:
        """Return the refusal of a chain that is past a limit."""
        return TooLargeError(
            f"the chain is too large: it has over {limit}, and the last state found is "
            f"{self.states[-1]!r:.200}. Only the first field, {self.fields[0]}, may be unbounded."
        )

    def jumps_over(self, level: int) -> bool:
        """Return whether a move that has been followed leads from below a level to above it."""
        pairs = zip(self._arrows[1::4], self._arrows[2::4], strict=True)
        above = {number for _, number in self.waiting}
        return any(target in above and self.states[origin][0] < level for origin, target in pairs)

    def arrows(self, states: list[State]) -> Arrows:
        """Return the moves that have been followed, with each state by its place among `states`.

        A target that is not among them is negative: ~k, if it is this walk's state k.
        """
        places = ~np.arange(len(self.states))
        places[[self.numbers[state] for state in states]] = np.arange(len(states))
        *numbers, rates = np.fromiter(self._arrows, float, len(self._arrows)).reshape(-1, 4).T
        names, origins, targets = (column.astype(np.intp) for column in numbers)
        return Arrows(names, places[origins], places[targets], rates)
