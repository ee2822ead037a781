"""The six times of a simulated shop: exponential, fixed, or from `scipy.stats`."""

import difflib
import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from psq.checks import number, shown
from psq.model import LEAST_SLACK, OverloadError, Shop
from psq.solver import Array

KEYS = ("arrival", "prepare", "finish", "stage1", "stage2", "shelf_life")


class Duration(NamedTuple):
    """A time's mean, and a way to draw many of it."""

    mean: float
    draw: Callable[[np.random.Generator, int], Array]


def _fixed(time: float) -> Duration:
    return Duration(time, lambda _, size: np.full(size, time))


def _exponential(rate: float) -> Duration:
    if rate == 0:
        return _fixed(math.inf)
    return Duration(1 / rate, lambda rng, size: rng.exponential(1 / rate, size))


def _given(key: str, value: Any) -> Duration:
    name = f"durations[{key!r}]"
    wanted = "a number or a frozen scipy.stats distribution, such as gamma(4, scale=0.02)"
    if not (hasattr(value, "dist") and hasattr(value, "rvs")):
        try:
            return _fixed(number(name, value, positive=key == "arrival"))
        except TypeError:
            raise TypeError(f"{name} must be {wanted}, not {shown(value)}") from None

    name += f" = {value.dist.name}"
    least, mean = value.support()[0], value.mean()
    if np.ndim(least) or np.isnan(least):
        raise ValueError(f"{name} has invalid parameters; it must be {wanted}")
    if least < 0:
        raise ValueError(
            f"{name} can go negative, down to {least:g}. Give a distribution on 0 and above, "
            "such as gamma, lognorm or truncnorm."
        )
    if not 0 < mean < math.inf:
        raise ValueError(f"{name} has mean {mean:g}; it must be finite and above 0")
    if key in ("finish", "stage1", "stage2") and not np.isfinite(value.var()):
        raise ValueError(f"{name} needs a finite variance, or the mean wait may be infinite")
    return Duration(float(mean), lambda rng, size: 1.0 * value.rvs(size=size, random_state=rng))


def load(times: Mapping[str, Duration]) -> float:
    """Return the mean time of a full service over the mean time between arrivals."""
    return (times["stage1"].mean + times["stage2"].mean) / times["arrival"].mean


def shop_times(
    shop: Shop, theta: float | None, durations: Mapping[str, Any] | None
) -> dict[str, Duration]:
    """Return all six times, if the shop is stable with them. Those not given are exponential."""
    durations = {} if durations is None else durations
    if not isinstance(durations, Mapping):
        raise TypeError(f"durations must be a dict with keys from {KEYS}, not {shown(durations)}")
    if theta is not None or "shelf_life" not in durations:
        theta = number("theta", theta)
    rates = (shop.lam, shop.alpha, shop.beta, shop.gamma, shop.delta, theta or 0)
    times = dict(zip(KEYS, map(_exponential, rates), strict=True))
    for key, value in durations.items():
        if key not in KEYS:
            near = "".join(
                f" Did you mean {k!r}?" for k in difflib.get_close_matches(str(key), KEYS, 1)
            )
            raise ValueError(f"durations has no key {shown(key)}, only {', '.join(KEYS)}.{near}")
        times[key] = _given(key, value)

    if 1 - load(times) < LEAST_SLACK:
        service, gap = times["stage1"].mean + times["stage2"].mean, times["arrival"].mean
        raise OverloadError(
            f"the shop is unstable: stage1 and stage2 take {service:.6g} on average and arrival "
            f"{gap:.6g}, a load of {load(times):.6g}, which must be below 1. The arrival rate "
            f"(lam) must stay below {1 / service:.6g}."
        )
    return times
