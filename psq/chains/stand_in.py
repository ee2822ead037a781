"""Finding out how a reader's function depends on the level, by calling it with a stand-in.

The stand-in acts as one real level. It also knows its slope, which is how fast it would grow with
the level, and passes that on through sums and multiples. So at a comparison such as
`2 * customers + 1 < 50` it can note the level at which the answer would change. If a call notes
no such level above its own, then every higher level takes the same path through the code.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

MAX_COMPARISONS = 2000  # in one call. More than that is a loop over the levels.


class Trace:
    """What some calls at one level did with it."""

    def __init__(self, level: int) -> None:
        self.level = level
        self.changes: set[int] = set()  # this level or higher ones, at which a rule may change
        self.is_curved = False  # it went into a smooth function that is no line, such as exp
        self.is_hidden = False  # it went where no stand-in can follow, such as into a dict
        self.period = 1  # a multiple of each m in `customers % m`
        self.comparisons = 0

    @property
    def is_linear(self) -> bool:
        """Whether the results lie on straight lines, from this level up to the first change."""
        return not (self.is_curved or self.is_hidden)

    def state(self, like: Any) -> Any:
        """Return a state for one call, with the phase of `like` and a stand-in for its level."""
        self.comparisons = 0
        return like._make((StandIn(self.level, 1, self), *like[1:]))

    def note(self, gap: float, slope: float) -> None:
        """Note where two things that are compared become equal, from their difference."""
        self.comparisons += 1
        if self.comparisons > MAX_COMPARISONS:
            self.is_hidden = True
            raise OverflowError("the level is compared too often to be followed")
        if math.isnan(slope):
            self.is_hidden = True
        elif slope and -0.5 < (ahead := -gap / slope) < math.inf:
            self.changes.add(self.level + math.floor(ahead + 0.5))


def line(x: Any) -> tuple[Any, float]:
    """Return the value and the slope of a stand-in, or of a plain number."""
    return (x.value, x.slope) if type(x) is StandIn else (x, 0)


def _comparison(compare: Callable[[Any, Any], Any]) -> Any:
    def method(self: "StandIn", other: Any) -> Any:
        value, slope = line(other)
        if hasattr(value, "__float__"):
            self.trace.note(float(self.value - value), self.slope - slope)
        return compare(self.value, value)

    return method


def _curved(function: Any) -> Any:
    def method(self: "StandIn", *others: Any) -> Any:
        self.trace.is_curved = True
        return StandIn(function(self.value, *(line(x)[0] for x in others)), math.nan, self.trace)

    return method


def _hidden(function: Any) -> Any:
    def method(self: "StandIn", *others: Any) -> Any:
        self.trace.is_hidden = True
        return function(self.value, *(line(x)[0] for x in others))

    return method


class StandIn:
    """A number that depends on the level. It is no `int`, or Python would use it unseen."""

    __slots__ = ("slope", "trace", "value")
    __array_priority__ = 1  # numpy's numbers then leave their arithmetic with it to us

    def __init__(self, value: Any, slope: float, trace: Trace) -> None:
        self.value = value
        self.slope = slope
        self.trace = trace

    def _new(self, value: Any, slope: float) -> Any:
        return StandIn(value, slope, self.trace) if slope else value

    def __add__(self, other: Any) -> Any:
        value, slope = line(other)
        return self._new(self.value + value, self.slope + slope)

    def __sub__(self, other: Any) -> Any:
        value, slope = line(other)
        return self._new(self.value - value, self.slope - slope)

    def __rsub__(self, other: Any) -> Any:
        return self._new(other - self.value, -self.slope)

    def __mul__(self, other: Any) -> Any:
        if type(other) is StandIn or not hasattr(other, "__float__"):
            return _curved(operator.mul)(self, other)
        return self._new(self.value * other, self.slope * float(other) if other else 0)

    def __truediv__(self, other: Any) -> Any:
        if type(other) is StandIn:
            return _curved(operator.truediv)(self, other)
        return self._new(self.value / other, self.slope / float(other))

    def __mod__(self, other: Any) -> Any:
        self.trace.is_hidden = True
        if type(other) is int and other > 0:
            self.trace.period = math.lcm(self.trace.period, other)
        return self.value % line(other)[0]

    def __float__(self) -> float:
        self.trace.is_curved = True
        return float(self.value)

    def __neg__(self) -> Any:
        return 0 - self

    def __abs__(self) -> Any:
        return -self if self < 0 else self

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __getattr__(self, name: str) -> Any:
        self.trace.is_hidden |= not name.startswith("__array")  # numpy asks that of everything
        return getattr(self.value, name)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return type(self.value)  # for `isinstance`

    __radd__ = __add__
    __rmul__ = __mul__
    __lt__, __le__, __eq__ = map(_comparison, (operator.lt, operator.le, operator.eq))
    __gt__, __ge__, __ne__ = map(_comparison, (operator.gt, operator.ge, operator.ne))
    __rtruediv__ = _curved(lambda value, other: other / value)
    __rpow__ = _curved(lambda value, other: float(other) ** value)
    __pow__, exp, log, sqrt = map(_curved, (pow, math.exp, math.log, math.sqrt))  # numpy's, too
    __index__, __int__, __round__ = _hidden(operator.index), _hidden(int), _hidden(round)
    __floor__, __ceil__, __floordiv__ = map(_hidden, (math.floor, math.ceil, operator.floordiv))
    __repr__, __format__ = map(_hidden, (repr, format))
    __hash__ = _hidden(lambda _: -7)  # no level's own, so that no cache takes it for that level
