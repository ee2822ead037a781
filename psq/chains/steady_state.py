"""What can be asked of a chain that was written as its moves."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from psq.chains.qbd import Geometric
from psq.chains.walk import State, at_level
from psq.checks import Array, shown

NEGLIGIBLE = 1e-17  # the probability of all the levels that a sum leaves out
MAX_LEVELS = 1_000_000  # in such a sum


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
    _flows: dict[str, float]
    _repeating: Geometric | None = None  # the phases of its first level are the last of the states

    def __repr__(self) -> str:
        level = self._states[0]._fields[0]
        return f"<steady state: mean {level} {self.mean(level):.6g}; moves {_listed(self._flows)}>"

    def mean(self, of: str | Callable[[State], float]) -> float:
        """Return the long-run mean of a field, or of any function of the state.

        Parameters
        ----------
        of : str or function of a state
            A field's name, or a function. The mean of a condition is its probability. A function
            is summed level by level, so it takes longer at a high load.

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
        if callable(of):
            states = [state for state, p in self.probabilities.items() if p]
            p = np.array([self.probabilities[state] for state in states])
            return _weighed(states, p, [of(state) for state in states], "the function")
        fields = self._states[0]._fields
        if of not in fields:
            raise ValueError(
                f"a state has no field {shown(of)}. Its fields are {_listed(fields)}. "
                "For anything else, give a function of the state."
            )
        place = fields.index(of)
        mean = _weighed(self._states, self._p, [state[place] for state in self._states], repr(of))
        return mean + self._repeating.height if self._repeating and place == 0 else mean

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
        if name in self._flows:
            return self._flows[name]
        if default is None:
            raise ValueError(
                f"no move is named {shown(name)}. The moves are {_listed(self._flows)}. If this "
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
        if self._repeating:
            found.update(_upward(self._states[low:], self._repeating))
        return found


def _upward(first: list[State], repeating: Geometric) -> Iterator[tuple[State, float]]:
    """Yield the states of the levels that repeat, each with its probability (Eq. 3)."""
    p, rest, R = repeating.first, repeating.above, repeating.R
    if repeating.height * -np.log(NEGLIGIBLE) > MAX_LEVELS:
        raise ValueError(
            f"the queue is too long to go through level by level: its mean is over "
            f"{repeating.height:,.0f}. The mean of a field, and the rate of a move, "
            "have no such limit."
        )
    for level in count(first[0][0]):
        for state, chance in zip(first, p.tolist(), strict=True):
            if chance > NEGLIGIBLE**2:
                yield at_level(level, state), chance
        p, rest = p @ R, rest @ R
        if rest.sum() < NEGLIGIBLE:
            return


def _weighed(states: list[State], p: Array, values: list[object], what: str) -> float:
    """Return the mean of some values, one for each state."""
    wrong = {
        kind
        for kind in set(map(type, values))
        if issubclass(kind, str) or not hasattr(kind, "__float__")
    }
    if wrong:
        state, value = next(
            pair for pair in zip(states, values, strict=True) if type(pair[1]) in wrong
        )
        raise TypeError(
            f"{what} has no mean: it is {shown(value)} in {state!r}, which is not a number. For "
            'the share of time in some states, give a condition: mean(lambda x: x.server == "idle")'
        )
    return float(p @ np.array(values, dtype=float))
