"""The six times of a simulated shop: exponential, fixed, measured, or from `scipy.stats`."""

import difflib
import math
from collections.abc import Callable, Iterable, Mapping, Sized
from typing import Any, NamedTuple

import numpy as np
import scipy

from psq.checks import Array, is_list, number, shown, whole
from psq.model import LEAST_SLACK, OverloadError, Shop

TIMES = ("arrival", "prepare", "finish", "stage1", "stage2", "shelf_life")
SERVICES = ("finish", "stage1", "stage2")
MAX_SERVERS = 10_000  # the simulator keeps a clock for each
ROUNDING = 1e-9  # of a law's mean: one that is cut at 0 may start this far below
WANTED = (
    "a number, a flat list of measured times, or a scipy.stats law with its parameters set "
    "(frozen), such as gamma(4, scale=0.02)"
)

Draw = Callable[[np.random.Generator, int], Array]


class Duration(NamedTuple):
    """A time's mean and spread, and a way to draw many of it."""

    mean: float
    spread: float  # the variance over the mean squared: 0 if it is fixed, and 1 if exponential
    draw: Draw
    repeats: bool = False  # whether the same value can come twice, so that events can coincide
    memoryless: bool = False  # whether it is exponential


def _fixed(time: float) -> Duration:
    return Duration(time, 0, lambda _, size: np.full(size, time), repeats=time < math.inf)


def _exponential(rate: float) -> Duration:
    if rate == 0:
        return _fixed(math.inf)
    return Duration(1 / rate, 1, lambda rng, n: rng.exponential(1 / rate, n), memoryless=True)


def _measured(name: str, values: Iterable[Any]) -> Duration:
    """Draw from the readings, each as likely as the next."""
    times = np.array([number(f"{name}[{k}]", time) for k, time in enumerate(values)])
    if not times.any():
        raise ValueError(f"{name} must hold at least one time above 0, not {shown(values)}")
    mean = float((times / len(times)).sum())
    return Duration(mean, float((times / mean).var()), lambda rng, n: rng.choice(times, n), True)


def _sampler(law: Any) -> tuple[Draw, bool]:
    """Return a way to draw from a law of scipy's, and whether its values may repeat."""
    if hasattr(law, "sample"):
        return lambda rng, size: 1.0 * law.sample(size, rng=rng), True
    family = getattr(law, "dist", law)
    if not hasattr(family, "pmf"):
        return lambda rng, size: 1.0 * law.rvs(size=size, random_state=rng), False

    # scipy cuts a discrete law's draws down to whole numbers, even if its values are not whole.
    if hasattr(family, "xk"):
        values = family.xk + float(law.support()[0] - family.xk[0])
        return lambda rng, size: rng.choice(values, size, p=family.pk / family.pk.sum()), True
    shapes = getattr(law, "args", ())
    named = dict(getattr(law, "kwds", {}))
    loc = named.pop("loc", sum(shapes[family.numargs :]))
    plain = family(*shapes[: family.numargs], **named)
    return lambda rng, size: plain.rvs(size=size, random_state=rng) + float(loc), True


def _law(name: str, key: str, law: Any) -> Duration:
    called = getattr(getattr(law, "dist", law), "name", None)
    name += f" = {called}" if called and called != "Distribution" else ""
    least, mean = law.support()[0], law.mean()
    if np.ndim(least) or np.ndim(mean) or np.isnan(least):
        raise ValueError(f"{name} has invalid parameters; it must be {WANTED}")
    if least < 0 and not -least < ROUNDING * mean < math.inf:
        raise ValueError(
            f"{name} can go negative, down to {least:g}. Give a distribution on 0 and above, "
            "such as gamma, lognorm or truncnorm."
        )
    if not 0 < mean < math.inf:
        raise ValueError(f"{name} has mean {mean:g}; it must be finite and above 0")
    spread = float((law.variance() if hasattr(law, "variance") else law.var()) / mean / mean)
    if not spread > -ROUNDING:  # where there is no variance, scipy may give a negative one, or NaN
        spread = math.inf
    if key in SERVICES and spread == math.inf:
        raise ValueError(f"{name} needs a finite variance, or the mean wait may be infinite")
    return Duration(float(mean), spread, *_sampler(law))


def _is_law(value: Any) -> bool:
    """Return whether this is one law of scipy's, and not a family such as `stats.expon`."""
    if isinstance(value, type) or not hasattr(value, "support"):
        return False
    from_data = hasattr(value, "xk") or isinstance(value, scipy.stats.rv_histogram)
    return from_data or hasattr(value, "dist") or hasattr(value, "sample")


def _given(key: str, value: Any) -> Duration:
    name = f"durations[{key!r}]"
    if _is_law(value):
        return _law(name, key, value)
    if is_list(value, sets=True) and isinstance(value, Sized):
        return _measured(name, value)
    try:
        return _fixed(number(name, value, positive=key == "arrival"))
    except TypeError:
        raise TypeError(f"{name} must be {WANTED}, not {shown(value)}") from None


def load(shop: Shop, times: Mapping[str, Duration]) -> float:
    """Return the mean time of a full service over that between arrivals, for each server."""
    return (times["stage1"].mean + times["stage2"].mean) / times["arrival"].mean / shop.servers


def all_times(
    shop: Shop, theta: float | None, durations: Mapping[str, Any] | None
) -> dict[str, Duration]:
    """Return all six times. Those not given are exponential."""
    whole("servers", shop.servers, 1, MAX_SERVERS)
    durations = {} if durations is None else durations
    if not isinstance(durations, Mapping):
        raise TypeError(f"durations must be a dict with keys from {TIMES}, not {shown(durations)}")
    if theta is not None or "shelf_life" not in durations:
        theta = number("theta", theta)
    rates = (shop.lam, shop.alpha, shop.beta, shop.gamma, shop.delta, theta or 0)
    times = dict(zip(TIMES, map(_exponential, rates), strict=True))
    for key, value in durations.items():
        if key not in TIMES:
            near = "".join(
                f" Did you mean {k!r}?" for k in difflib.get_close_matches(str(key), TIMES, 1)
            )
            raise ValueError(f"durations has no key {shown(key)}, only {', '.join(TIMES)}.{near}")
        times[key] = _given(key, value)
    life = times["shelf_life"].mean
    if theta is not None and not math.isclose(1 / theta if theta else math.inf, life, rel_tol=0.02):
        raise ValueError(
            f"theta = {shown(theta)} disagrees with durations['shelf_life'], which gives a mean "
            f"life of {life:.6g}. Leave one of them out."
        )
    return times


def shop_times(
    shop: Shop, theta: float | None, durations: Mapping[str, Any] | None
) -> dict[str, Duration]:
    """Return all six times, if the shop is stable with them."""
    times = all_times(shop, theta, durations)
    rho = load(shop, times)
    if shop.room is None and 1 - rho < LEAST_SLACK:
        service = times["stage1"].mean + times["stage2"].mean
        gap = times["arrival"].mean
        raise OverloadError(
            f"the shop is unstable: stage1 and stage2 take {service:.6g} on average and arrival "
            f"{gap:.6g}, a load of {rho:.6g}, which must be below 1. With servers = "
            f"{shop.servers}, the arrival rate (lam) must stay below {shop.servers / service:.6g}."
        )
    return times
