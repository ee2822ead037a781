"""What can be asked of a chain that was written as its moves."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count, takewhile
from typing import Any, NamedTuple

import numpy as np

from psq.chains.above import LOOKED_AT
from psq.chains.finite import Indices
from psq.chains.qbd import Geometric
from psq.chains.stand_in import Trace, line
from psq.chains.walk import Arrows, State, at_level
from psq.checks import Array, shown

NEGLIGIBLE = 1e-17  # the share of a sum over the levels that may be left out
CUT_ERROR = 1e-8  # the share of any mean that a cut may leave in doubt
UNDERFLOW = 1e-290
MAX_TERMS = 2_000_000  # states in a sum over the levels

Function = Callable[[State], float]


class Cut(NamedTuple):
    """Where a chain was cut off: the states that lost a move, and how to cut it higher up."""

    losing: Indices
    higher: Callable[[], "MovesSolution"]


def _listed(names: Iterable[str]) -> str:
    return ", ".join(map(repr, names))


@dataclass(frozen=True, eq=False, repr=False)
class MovesSolution:
    """The steady state of a model of your own: the result of `psq.solve_moves`.

    Examples
    --------
    >>> from collections import namedtuple
    >>> Lamp = namedtuple("Lamp", "lit")
    >>> lamp = psq.solve_moves(lambda x: [("switch", 3 if x.lit else 1, Lamp(1 - x.lit))], Lamp(0))
    >>> round(lamp.mean("lit"), 4), round(lamp.rate("switch"), 4)
    (0.25, 1.5)
    """

    _states: list[State]
    _p: Array  # in a level that repeats, each state also stands for those above it
    _names: list[str]
    _arrows: Arrows
    _cut: Cut | None = None
    _repeating: Geometric | None = None  # the phases of its first level are the last of the states

    def __repr__(self) -> str:
        level = self._states[0]._fields[0]
        return f"<steady state: mean {level} {self.mean(level):.6g}; moves {_listed(self._names)}>"

    def mean(self, of: str | Function) -> float:
        """Return the long-run mean of a field, or of any function of the state.

        Parameters
        ----------
        of : str or function of a state
            A field's name, or a function. The mean of a condition is its probability. A function
            such as a square is summed level by level, so it takes longer at a high load.

        Returns
        -------
        float
            The mean over time.

        Examples
        --------
        >>> from collections import namedtuple
        >>> Queue = namedtuple("Queue", "length")
        >>> def moves(x):
        ...     yield "arrives", 1, Queue(x.length + 1)
        ...     yield "leaves", 2 * (x.length > 0), Queue(x.length - 1)
        >>> s = psq.solve_moves(moves, Queue(0))
        >>> round(s.mean("length"), 4), round(s.mean(lambda x: x.length > 2), 4)
        (1.0, 0.125)
        """
        if callable(of) and self._repeating:
            low = len(self._repeating.below)
            below = _values(of, self._states[:low], self._p[:low])
            return _over_the_levels(of, self._states[low:], self._repeating, self._p[:low] * below)
        if callable(of):
            edge = [self._states[place] for place in self._cut.losing] if self._cut else []
            return self._weighed(lambda s: _values(of, s._states, s._p), _largest_above(of, edge))
        fields = self._states[0]._fields
        if of not in fields:
            raise ValueError(
                f"a state has no field {shown(of)}. Its fields are {_listed(fields)}. "
                "For anything else, give a function of the state."
            )
        place = fields.index(of)
        mean = self._weighed(lambda s: _numbers([x[place] for x in s._states], s._states, repr(of)))
        return mean + self._repeating.height if self._repeating and place == 0 else mean

    def _weighed(self, values_in: Callable[["MovesSolution"], Array], above: float = 0) -> float:
        """Return the mean of a value for each state. A tiny one may need a higher cut.

        `above` is the largest that a value gets above the cut, if that is more than at it.
        """
        values = values_in(self)
        if self._cut:
            lost = self._p[self._cut.losing].sum()
            doubt = lost * abs(values[self._cut.losing]).max(initial=above)
            if lost > UNDERFLOW and doubt > CUT_ERROR * (self._p @ abs(values)):
                return self._cut.higher()._weighed(values_in, above)
        return float(self._p @ values)

    def _rates_of(self, name: str) -> Array:
        """Return the rate at which each state makes a move."""
        names, origins, _, rates = self._arrows
        is_it = names == self._names.index(name)
        return np.bincount(origins, rates * is_it, len(self._states)).astype(float)

    def rate(self, name: str, default: float | None = None) -> float:
        """Return how often a move is made in the long run, per unit of time.

        Parameters
        ----------
        name : str
            The move's name. Moves of one name add up.
        default : float, optional
            What to return if no state yields that name, even with a rate of 0. Without it, that
            is an error, so that a misspelt name does not count as 0.

        Returns
        -------
        float
            The sum, over the states, of the probability times the move's rate.

        Examples
        --------
        >>> from collections import namedtuple
        >>> Booth = namedtuple("Booth", "taken")
        >>> def moves(x):
        ...     yield "balks" if x.taken else "enters", 1, Booth(1)
        ...     yield "leaves", 3 * x.taken, Booth(0)
        >>> s = psq.solve_moves(moves, Booth(0))
        >>> round(s.rate("balks"), 4), s.rate("complains", default=0)
        (0.25, 0)
        """
        if name in self._names:
            return self._weighed(lambda s: s._rates_of(name))
        if default is None:
            raise ValueError(
                f"no move is named {shown(name)}. The moves are {_listed(self._names)}. If this "
                f"case never has that move, yield it with a rate of 0, or ask for "
                f"rate({shown(name)}, default=0)."
            )
        return default

    @cached_property
    def probabilities(self) -> dict[State, float]:
        """Each state's long-run probability, from the lowest level up to where it is negligible."""
        low = len(self._repeating.below) if self._repeating else len(self._states)
        pairs = zip(self._states[:low], self._p[:low].tolist(), strict=True)
        found = dict(sorted(pairs, key=lambda pair: pair[0][0]))
        if repeating := self._repeating:
            levels = _levels(self._states[low:], repeating, down_to=NEGLIGIBLE)
            for states, p, _ in takewhile(lambda level: level[2].sum() > NEGLIGIBLE, levels):
                found.update(pair for pair in zip(states, p.tolist(), strict=True) if pair[1])
        return found


def _levels(
    first: list[State], repeating: Geometric, down_to: float = 1
) -> Iterator[tuple[list[State], Array, Array]]:
    """Yield each level that repeats: its states, their probabilities, and those from there up.

    `down_to` is a probability that the caller is sure to go on to, which may be refused at once.
    """
    p, rest = repeating.first, repeating.above
    needed = repeating.height * -np.log(down_to)
    for height in count():
        if max(height, needed) * (len(first) + 4) > MAX_TERMS:
            raise ValueError(
                f"the queue is too long to go through level by level: that takes over "
                f"{MAX_TERMS:,} states. The mean of a field, the rate of a move and the "
                "probability of a condition such as customers > 40 have no such limit."
            )
        yield [at_level(state[0] + height, state) for state in first], p, rest
        p, rest = p @ repeating.R, rest @ repeating.R


def _traced(of: Function, states: list[State], level: int) -> tuple[Trace, Array]:
    """Return what a function does with the level in some phases, and its slope in each."""
    trace, slopes = Trace(level), np.zeros(len(states))
    for place, state in enumerate(states):
        try:
            value, slopes[place] = line(of(trace.state(state)))
            trace.is_hidden |= bool(value != of(at_level(level, state)))
        except Exception:
            trace.is_hidden = True
    return trace, slopes


def _over_the_levels(of: Function, first: list[State], repeating: Geometric, below: Array) -> float:
    """Return the mean of a function, from its terms `below` the levels that repeat.

    Once it is a straight line in each phase, the rest has a closed form. If it never is, the sum
    goes on past every change of rule, until the rest is negligible beside what has been summed.
    """
    total, size, peak = below.sum(), abs(below).sum(), 0.0
    look_at: float = 0
    for states, p, rest in _levels(first, repeating):
        level, values = states[0][0], _values(of, states, rest)
        if level >= look_at:
            trace, slopes = _traced(of, states, level)
            if trace.is_linear and not trace.changes:
                return float(total + rest @ values + rest @ repeating.R @ repeating.N @ slopes)
            look_at = min(trace.changes, default=np.inf) + 1
            if not trace.changes:  # it will be summed to the end
                next(_levels(first, repeating, down_to=NEGLIGIBLE))
        total += p @ values
        size += p @ abs(values)
        peak = max(peak, abs(values).max())
        is_seen = not trace.changes and (level > LOOKED_AT or not trace.is_hidden)
        if rest.sum() < UNDERFLOW or (is_seen and rest.sum() * peak < NEGLIGIBLE * size):
            break
    return float(total)


def _largest_above(of: Function, edge: list[State]) -> float:
    """Return the most that a function is in the phases of a cut, where its rules change above."""
    level, largest = max((state[0] for state in edge), default=0), 0.0
    while edge:
        trace, _ = _traced(of, edge, level)
        largest = max(largest, *(abs(float(of(at_level(level, state)))) for state in edge))
        if trace.is_hidden and level < LOOKED_AT:
            trace.changes.add(level)
        if not trace.changes or level > MAX_TERMS // len(edge):
            break
        level = max(min(trace.changes), level + 1)
    return largest


def _values(of: Function, states: list[State], p: Array) -> Array:
    """Return a function's value in each state. It is not asked about those that never occur."""
    values = [of(state) if chance else 0 for state, chance in zip(states, p.tolist(), strict=True)]
    return _numbers(values, states, "the function")


def _numbers(values: list[Any], states: list[State], what: str) -> Array:
    """Return a value for each state as an array, or name one that is no number."""
    for kind in set(map(type, values)):
        if issubclass(kind, str) or not hasattr(kind, "__float__"):
            place = list(map(type, values)).index(kind)
            raise TypeError(
                f"{what} has no mean: it is {shown(values[place])} in {states[place]!r}, which is "
                "not a number. For the share of time in some states, give a condition: "
                'mean(lambda x: x.server == "idle")'
            )
    return np.array(values, dtype=float)
