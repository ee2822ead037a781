"""A day's input, checked, and the size of the chain that it needs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from psq.beyond import larger
from psq.checks import MAX_N, Array, instance, is_list, number, shown, whole
from psq.model import Shop

MAX_PERIODS = 10_000
MAX_DAY_STATES = 1_000_000
NEGLIGIBLE = 1e-13  # the chance that the queue ever passes the chain's cut-off
STEP_OVERHEAD = 2000  # calling a step takes as long as so many states


def _listed(name: str, values: Any, example: str) -> list[Any]:
    wanted = f"a list with a number for each period, such as {example}"
    if not is_list(values):
        raise TypeError(f"{name} must be {wanted}, not {shown(values)}")
    found = list(islice(values, MAX_PERIODS + 1))
    if not found:
        raise ValueError(f"{name} must be {wanted}, not [] (empty)")
    if len(found) > MAX_PERIODS:
        raise ValueError(f"{name} has more than {MAX_PERIODS:,} periods: use fewer, longer ones")
    return found


def check_arrivals(arrivals: Iterable[float]) -> tuple[float, ...]:
    """Return the mean number of customers in each period, if the day has any."""
    listed = _listed("arrivals", arrivals, "[4, 12, 6]")
    means = tuple(number(f"period {k} of arrivals", mean) for k, mean in enumerate(listed, 1))
    if not any(means):
        raise ValueError("arrivals is 0 in every period: a day needs some customers")
    return means


def check_plan(plan: Iterable[int], periods: int) -> tuple[int, ...]:
    """Return a plan that has one target for each period."""
    listed = _listed("plan", plan, "[5, 5, 0]")
    if len(listed) != periods:
        raise ValueError(
            f"plan has length {len(listed)} and arrivals {periods}: give one target for each period"
        )
    return tuple(whole(f"plan[{k}]", target, 0, MAX_N) for k, target in enumerate(listed))


class Size(NamedTuple):
    """A day's chain: its states, and the work of one pass, which is states times steps."""

    states: float
    work: float


@dataclass(frozen=True)
class DayInput:
    """A shop, its customers in each period, and its fridge. `shop.lam` plays no part."""

    shop: Shop
    arrivals: tuple[float, ...]
    theta: float
    period: float

    @property
    def length(self) -> float:
        """The time from opening to closing."""
        return len(self.arrivals) * self.period

    @cached_property
    def expected(self) -> Array:
        """The mean number of customers so far: at opening, and at the end of each period."""
        return np.cumsum([0, *self.arrivals])

    @cached_property
    def top(self) -> float:
        """The most customers that the chain must hold, whatever the plan or rule."""
        z = 1 + np.geomspace(1e-4, 1e3, 100)  # each gives a bound, so take the best of many
        with np.errstate(all="ignore"):
            tops = _queue_bounds(self, z)
        top = np.ceil(np.where(np.isnan(tops), np.inf, tops).min())
        return min(float(top), self.shop.room or math.inf)

    @cached_property
    def stocked_top(self) -> float:
        """The most customers that the chain must hold while the shelf is not empty.

        A lone server makes nothing while anyone is in the shop. So if no customer refuses a PS,
        every service since the shop was last empty has then been a short one.
        """
        if self.shop.servers > 1 or self.shop.fresh_share:
            return self.top
        quick = replace(self.shop, gamma=self.shop.beta, delta=1e6 * self.shop.beta)
        return replace(self, shop=quick).top

    def size(self, n: int) -> Size:
        """Return how large the chain is with a fridge of n."""
        shop = self.shop
        states, _ = larger.size(shop, n, self.top)
        fastest = max(shop.alpha if n else 0, shop.beta, shop.gamma, shop.delta)
        events = sum(self.arrivals) + (shop.servers * fastest + n * self.theta) * self.length
        periods = len(self.arrivals)
        steps = events + 8 * math.sqrt(events * periods) + 20 * periods  # with each series' tail
        return Size(states, work=(states + STEP_OVERHEAD) * steps)

    def fits(self, n: int, most: float) -> bool:
        """Return whether a fridge of n stays within the limit on states, and `most` work."""
        states, work = self.size(n)
        return states <= MAX_DAY_STATES and work <= most

    def require(self, n: int, most: float, causes: str) -> None:
        """Refuse, by counting alone, a day that would take too long. `causes` name inputs."""
        if not self.fits(n, most):
            states, work = self.size(n)
            raise ValueError(
                f"this day is too much work: up to {self.top:.6g} customers in the shop, "
                f"{n} PSs and servers = {shown(self.shop.servers)} give {states:.3g} states, and "
                f"{work:.3g} states times steps. The limits are {MAX_DAY_STATES:,} and {most:.0e}. "
                f"Lower {causes} or servers, or set a room; and check that period = "
                f"{shown(self.period)}, theta and the shop's rates share one unit of time."
            )


def _queue_bounds(day: DayInput, z: Array) -> Array:
    """Return, for each z > 1, a number of customers that the day is all but sure not to pass.

    No queue is longer than that of a shop with no shelf whose slower stage is slowed to β.
    There, weigh a state by z for each customer, and by 1 + ψ/fast for each of the s servers that
    is in the other stage, where (ψ + slow)(ψ + fast) = slow·fast/z. The mean weight f has
    f' ≤ (λ(z − 1) + sψ)f − sψzˢ⁻¹, and Markov's inequality bounds the arrivals that find a long
    queue. All of this is kept in logarithms.
    """
    shop = day.shop
    s = shop.servers
    slow = min(shop.gamma, shop.delta, shop.beta)
    fast = max(shop.gamma, shop.delta)
    ratio = slow / fast
    psi = -2 * slow * (1 - 1 / z) / (1 + ratio + np.sqrt((1 - ratio) ** 2 + 4 * ratio / z))
    log_added = np.log(-s * psi * day.period) + (s - 1) * np.log(z)  # −sψzˢ⁻¹, over a period

    log_f = np.zeros_like(z)
    log_found = np.full_like(z, -np.inf)  # the weight that the arrivals so far have found
    for mean in day.arrivals:
        g = mean * (z - 1) + s * psi * day.period  # f grows by eᵍ in this period
        log_grown = np.maximum(g, 0) - np.log(np.maximum(abs(g), 1))  # ≥ log((eᵍ − 1)/g)
        log_next = np.logaddexp(log_f + g, log_added + log_grown)
        log_found = np.logaddexp(log_found, np.log(mean) + np.maximum(log_f, log_next))
        log_f = log_next

    log_allowed = math.log(NEGLIGIBLE) + math.log(min(1, sum(day.arrivals)))
    return np.asarray((log_found - log_allowed - s * np.log1p(psi / fast)) / np.log(z))


def day_input(shop: Shop, arrivals: Iterable[float], theta: float, period: float) -> DayInput:
    """Return a day's input, checked."""
    instance("shop", shop, Shop)
    means = check_arrivals(arrivals)
    period = number("period", period, positive=True)
    if max(means) / period > 1e300:
        raise ValueError(f"arrivals over period = {shown(period)} is too large for floating point")
    return DayInput(shop, means, number("theta", theta), period)
