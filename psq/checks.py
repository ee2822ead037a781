"""Checks on input. Each error names the parameter, its value and what would do."""

import math
import reprlib
from collections.abc import Iterable, Mapping
from datetime import timedelta
from itertools import islice
from numbers import Real
from typing import Any, TypeGuard

MAX_N = 2000  # R takes n³ time and n² memory


def shown(value: object) -> str:
    """Return a value as a message quotes it: on one line, and cut short if long."""
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, int) and value.bit_length() > 1024:
        return "a number of over 300 digits"
    return reprlib.repr(value)


def refuse_time_span(name: str, value: Any) -> None:
    """Refuse a timedelta or a date. Nothing says which unit of time the other inputs are in."""
    kind = getattr(getattr(value, "dtype", None), "kind", "")
    if kind in ("m", "M") or isinstance(value, timedelta):
        raise TypeError(
            f"{name} must be a plain number, in the unit of the rates, not a {type(value).__name__}"
            ". For hours, divide a time span by numpy.timedelta64(1, 'h')."
        )


def _real(name: str, value: Any, wanted: str) -> float:
    refuse_time_span(name, value)
    if getattr(value, "ndim", None) == 0:
        value = value.item()  # numpy's scalars, its truth values among them
    if isinstance(value, bool) or not isinstance(value, float | int | Real):
        raise TypeError(f"{name} must be {wanted}, not {shown(value)}")
    try:
        return float(value) + 0.0  # the sum turns −0 into 0
    except OverflowError:
        raise ValueError(f"{name} must be {wanted}, not {shown(value)}") from None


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


def rates(thetas: object, most: int, why: str) -> list[float]:
    """Return a list of one to `most` spoilage rates, those of a set in rising order.

    `why` explains that limit.
    """
    if not is_list(thetas, sets=True):
        raise TypeError(f"thetas must be a list of rates, such as [0.25], not {shown(thetas)}")
    values = list(islice(thetas, most + 1))
    if not values:
        raise ValueError("thetas must hold at least one rate, such as [0.25], not [] (empty)")
    if len(values) > most:
        raise ValueError(f"thetas holds more than {most:,} rates: {why}, or give fewer")
    checked = [number(f"thetas[{k}]", theta) for k, theta in enumerate(values)]
    return checked if is_list(thetas) else sorted(checked)


def instance(name: str, value: object, kind: type) -> None:
    """Refuse a value that is not of the given class."""
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a psq.{kind.__name__}, not {shown(value)}")
