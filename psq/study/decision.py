"""A decision: its name, the values that it may take, and how they are written."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np

from psq.checks import is_list, shown
from psq.spelling.parameters import parameter
from psq.spelling.writing import listed

MAX_VALUES = 10_000


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _is_unlimited(value: object) -> bool:
    return value is None or (isinstance(value, float) and math.isinf(value))


def text(value: Any) -> str:
    """Return a decision's value as a table or a sentence gives it."""
    if isinstance(value, float):
        return f"{value:.9g}".replace("inf", "∞")
    named = getattr(value, "func", value)  # a partial has no name, but its function has
    return str(getattr(named, "__name__", value))


def six_digits(value: Any) -> Any:
    """Return a value as short as a sentence wants it, if it is a number."""
    return float(f"{value:.6g}") if isinstance(value, float) else value


def in_words(values: Mapping[str, Any]) -> str:
    """Return, say, "n = 6, s = 4 and θ = 0.25"."""
    return listed(f"{parameter(x).symbol or x} = {text(value)}" for x, value in values.items())


@dataclass(frozen=True)
class Decision:
    """One axis of a study. Numbers are in rising order, and words in the order that was given."""

    name: str
    values: tuple[Any, ...]
    label: str
    is_continuous: bool = False

    @property
    def symbol(self) -> str:
        """Its name in a legend: the paper's letter, or that of a label like "Rate σ (per hour)"."""
        own = re.search(r"(?<!\S)[^\W\d_][₀-₉]*$", self.label.partition(" (")[0])
        return parameter(self.name).symbol or (own[0] if own else self.name)

    @cached_property
    def texts(self) -> list[str]:
        """Its values, as a table gives them. Functions of one name are numbered."""
        texts = [text(value) for value in self.values]
        counts = Counter(texts)
        pairs = enumerate(zip(self.values, texts, strict=True), 1)
        return [f"{x} {k}" if callable(value) and counts[x] > 1 else x for k, (value, x) in pairs]

    @cached_property
    def numbers(self) -> list[Any]:
        """Its finite values, if the others only stand for no limit, as inf and None do."""
        limited = [value for value in self.values if not _is_unlimited(value)]
        return limited if all(map(_is_number, limited)) else []

    @property
    def is_ordered(self) -> bool:
        """Whether several of its values make a scale. Only then has it an edge."""
        return len(self.numbers) > 1

    @property
    def is_scale(self) -> bool:
        """Whether all of them do."""
        return self.is_ordered and len(self.numbers) == len(self.values)

    @property
    def is_whole(self) -> bool:
        """Whether an axis for it should have whole numbers for ticks."""
        is_stepped = self.is_scale and not self.is_continuous
        return is_stepped and all(float(value).is_integer() for value in self.values)

    @property
    def small_first(self) -> list[Any]:
        """Its values, in the order in which `Study.case` tries them."""
        if any(isinstance(value, str) for value in self.values):
            return list(self.values[::-1])
        return sorted(self.values, key=lambda value: (value != 2, value == 0))

    @property
    def points(self) -> list[Any]:
        """Its values if it is a scale, and else their texts."""
        return list(self.values) if self.is_scale else self.texts

    def written(self, value: Any) -> Any:
        """Return a value as a CSV file takes it: a number, or else its text."""
        if isinstance(value, Real) and not isinstance(value, bool):
            return value
        return self.texts[self.values.index(value)]

    def position(self, value: Any) -> Any:
        """Return where a value stands on an axis. "No limit" stands a little past the numbers."""
        if not self.is_ordered:
            return self.values.index(value)
        low, high = self.numbers[0], self.numbers[-1]
        if _is_unlimited(value):
            return low - (high - low) / 4 if value == -math.inf else high + (high - low) / 4
        return value

    @property
    def positions(self) -> list[Any]:
        """Where each of its values stands on an axis."""
        return [self.position(value) for value in self.values]


def _tidy(values: list[Any]) -> list[Any]:
    """Return sorted values without the noise that 3 × 0.05 has. One such as 1/6 stays as it is."""
    numbers = np.array([value for value in values if _is_number(value)], dtype=float)
    steps = np.diff(numbers)
    is_even = len(steps) > 1 and np.allclose(steps, steps[0], rtol=1e-9, atol=0)

    def tidy(value: float) -> float:
        size = abs(numbers).max() if is_even else abs(value)  # what the noise is a share of
        short = round(value, 9 - math.ceil(math.log10(size or 1))) + 0.0
        return short if abs(short - value) < 1e-13 * size else value

    return [tidy(x) if isinstance(x, float) and math.isfinite(x) else x for x in values]


def read_decision(name: object, declared: Any, is_continuous: bool = False) -> Decision:
    """Return a decision from its line of a declaration, or say what is wrong with that."""
    example = '(range(21), "Capacity n (PSs)")'
    if not (isinstance(name, str) and name.isidentifier()):
        raise ValueError(f"a decision needs a name such as 'n', to be read as p.n, not {name!r}")
    match declared:
        case (given, str(label)) if is_list(given):
            values = list(islice(given, MAX_VALUES + 1))
        case _:
            raise TypeError(
                f"{name} needs a list of values and a label, as in {example}, not {shown(declared)}"
            )
    if not 0 < len(values) <= MAX_VALUES:
        how_many = f"over {MAX_VALUES:,}" if values else "no"
        raise ValueError(f"{name} has {how_many} values: give it from 1 to {MAX_VALUES:,}")
    values = [x.item() if getattr(x, "ndim", None) == 0 else x for x in values]
    if all(_is_number(x) or _is_unlimited(x) for x in values):
        values.sort(key=lambda x: math.inf if x is None else x)
    decision = Decision(name, tuple(_tidy(values)), label, is_continuous)
    word, count = Counter(decision.texts).most_common(1)[0]
    if count > 1:
        raise ValueError(f"{name} has the value {word} twice")
    return decision
