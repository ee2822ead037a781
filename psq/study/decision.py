"""A decision: its name, the values that it may take, and how they are written."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from psq.checks import is_list, shown
from psq.spelling.parameters import parameter


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def text(value: object) -> str:
    """Return a decision's value as a table or a sentence gives it."""
    return f"{value:.9g}".replace("inf", "∞") if isinstance(value, float) else str(value)


def symbol(name: str) -> str:
    """Return the paper's letter for a name such as theta, or else the name."""
    return parameter(name).symbol or name


def in_words(values: Mapping[str, Any]) -> str:
    """Return, say, "n = 6, s = 4 and θ = 0.25"."""
    *others, last = (f"{symbol(name)} = {text(value)}" for name, value in values.items())
    return f"{', '.join(others)} and {last}" if others else last


@dataclass(frozen=True)
class Decision:
    """One axis of a study. Numbers are in rising order, and words in the order that was given."""

    name: str
    values: tuple[Any, ...]
    label: str

    @property
    def symbol(self) -> str:
        """Its name as a table's corner or a legend gives it."""
        return symbol(self.name)

    @property
    def texts(self) -> list[str]:
        """Its values, as a table gives them."""
        return [text(value) for value in self.values]

    @property
    def is_scale(self) -> bool:
        """Whether it has several values, and all are numbers. Only then has it an edge."""
        return len(self.values) > 1 and all(map(_is_number, self.values))

    @property
    def is_whole(self) -> bool:
        """Whether an axis for it should have whole numbers for ticks."""
        return self.is_scale and all(float(value).is_integer() for value in self.values)

    @property
    def small_first(self) -> list[Any]:
        """Its values, in the order in which `Study.case` tries them."""
        if any(isinstance(value, str) for value in self.values):
            return list(self.values[::-1])
        return sorted(self.values, key=lambda value: (value != 2, value == 0))

    @property
    def points(self) -> list[Any]:
        """Its values for a plot or a CSV file: the numbers of a scale, or else text."""
        return list(self.values) if self.is_scale else self.texts


def _plain(value: Any) -> Any:
    """Return a value as Python's own, and without the noise that 3 × 0.05 has."""
    if getattr(value, "ndim", None) == 0:
        value = value.item()
    if isinstance(value, float):
        return float(f"{value:.12g}")
    return value


def read_decision(name: object, declared: Any) -> Decision:
    """Return a decision from its line of a declaration, or say what is wrong with that."""
    example = '(range(21), "Capacity n (PSs)")'
    if not (isinstance(name, str) and name.isidentifier()):
        raise ValueError(f"a decision needs a name such as 'n', to be read as p.n, not {name!r}")
    match declared:
        case (values, str(label)) if is_list(values):
            values = [_plain(value) for value in values]
        case _:
            raise TypeError(
                f"{name} needs a list of values and a label, as in {example}, not {shown(declared)}"
            )
    if not values:
        raise ValueError(f"{name} has no values: give it at least one")
    if all(map(_is_number, values)):
        values.sort()
    decision = Decision(name, tuple(values), label)
    texts = decision.texts
    if twice := [word for word in texts if texts.count(word) > 1]:
        raise ValueError(f"{name} has the value {twice[0]} twice")
    return decision
