"""Finding a chain's states, by following its moves from the start. Each slip is caught here."""

import math
from collections.abc import Callable, Iterable, Iterator
from heapq import heappop, heappush
from itertools import islice
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from psq.chains.finite import Indices
from psq.checks import Array, shown

MAX_STATES = 200_000
MAX_MOVES = 4_000_000

State = Any  # a named tuple of the reader's own
Move = tuple[str, float, State]
Moves = Callable[[State], Iterable[Move]]
FORM = 'each move is a name, a rate and a state, as in `yield "arrives", 8, State(1)`'


class TooLargeError(ValueError):
    """The chain has more states, or more moves, than can be solved."""


class Arrows(NamedTuple):
    """The moves that have a rate above 0, with an entry for each."""

    names: Indices
    origins: Indices
    targets: Indices
    rates: Array


def at_level(level: int, state: State) -> State:
    """Return the state of the same phase at another level."""
    return state._make((level, *state[1:]))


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
        if not callable(moves):
            raise TypeError(f"moves must be a function of a state, not {shown(moves)}")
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
        self._arrows: list[float] = []  # four numbers for each
        self.add(start)

    def add(self, state: State) -> int:
        """Return a new state's number. It waits for its moves to be followed."""
        number = self.numbers[state] = len(self.states)
        self.states.append(state)
        heappush(self.waiting, (state[0], number))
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

    def _leave(self, origin: int) -> bool:
        """Follow the moves out of a state, and return whether all is well with them.

        This is the inner loop, so it only notices a slip, and leaves it to be named.
        """
        numbers, names, arrows = self.numbers, self.names, self._arrows
        state = self.states[origin]
        has_way_out = False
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
                    number = self.add(target)
                arrows += names[name], origin, number, rate
                has_way_out = has_way_out or number != origin
        return has_way_out

    def _no_way_out(self, number: int) -> ValueError:
        words = f"{self.states[number]!r} is a state with no way out: give it a move."
        for name, origin, target, _ in zip(*self.arrows(), strict=True):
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
            f"{self.states[-1]!r}. Only the first field, {self.fields[0]}, may be unbounded."
        )

    def arrows(self) -> Arrows:
        """Return the moves that have been followed."""
        *numbers, rates = np.fromiter(self._arrows, float, len(self._arrows)).reshape(-1, 4).T
        names, origins, targets = (column.astype(np.intp) for column in numbers)
        return Arrows(names, origins, targets, rates)

    def flows(self, arrows: Arrows, p: Array) -> dict[str, float]:
        """Return how often each move is made, if the arrows' origins have the probabilities p."""
        totals = np.bincount(arrows.names, p * arrows.rates, len(self.names))
        return dict(zip(self.names, totals.tolist(), strict=True))
