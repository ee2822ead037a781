"""Checks on input. Each error names the parameter, its value and what would do."""

import math
import reprlib
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
MAX_N = 2000  # R takes O(n³) time and O(n²) memory
_BRIEF = reprlib.Repr()
_BRIEF.maxother = 60  # room for a type's whole name


def shown(value: object) -> str:
    """Return a value as a message quotes it: on one line, and cut short if long."""
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return _BRIEF.repr(value)


def _real(name: str, value: Any, wanted: str) -> float:
    # numpy would turn a span of time into a count of some unit, which need not be the rates'.
    if getattr(value, "ndim", None) == 0 and np.asarray(value).dtype.kind not in "mM":
        value = value.item()
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, float | int | Real):
        raise TypeError(f"{name} must be {wanted}, not {shown(value)}")
    try:
        return float(value) + 0.0  # the sum turns −0 into 0
    except OverflowError:
        return math.inf


def number(name: str, value: object, *, positive: bool = False, most: float = math.inf) -> float:
    """Return a finite float from 0 (or above it, if `positive`) to `most`."""
    wanted = "a finite number above 0" if positive else "a finite number, 0 or more"
    if most < math.inf:
        wanted = f"a number from 0 to {most:g}"
    x = _real(name, value, wanted)
    if not (math.isfinite(x) and 0 <= x <= most) or (positive and x == 0):
        raise ValueError(f"{name} must be {wanted}, not {shown(x)}")
    return x


def whole(name: str, value: Any, least: int = 0, most: float = math.inf) -> int:
    """Return an int from `least` to `most`. 5.0 counts as whole."""
    wanted = f"a whole number, {least} or more"
    if most < math.inf:
        wanted = f"a whole number from {least} to {most:.0f}"
    x = _real(name, value, wanted)
    if not (x.is_integer() and least <= x <= most):
        raise ValueError(f"{name} must be {wanted}, not {shown(x)}")
    return int(value)


def is_list(value: object, *, sets: bool = False) -> TypeGuard[Iterable[Any]]:
    """Return whether a value holds a flat run of items. A set has no order, so it seldom does."""
    others = (str, bytes, Mapping) if sets else (str, bytes, Mapping, set, frozenset)
    flat = getattr(value, "ndim", 1) == 1
    return isinstance(value, Iterable) and flat and not isinstance(value, others)


def instance(name: str, value: object, kind: type) -> None:
    """Refuse a value that is not of the given class."""
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a psq.{kind.__name__}, not {shown(value)}")
