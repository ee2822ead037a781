"""Whole days of any shop, whose times need not be exponential."""

import math
from bisect import bisect
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from psq.checks import MAX_N, Array, whole
from psq.day.inputs import DayInput, check_plan, day_input
from psq.economics import total_cost
from psq.model import Costs, Shop
from psq.simulation.counter import Counter, Log
from psq.simulation.durations import Duration, all_times
from psq.simulation.history import INSTANT, Draws
from psq.simulation.steady import BATCHES, MAX_EVENTS, Estimate, estimate, events_in, ratio
from psq.simulation.totals import Played, Totals, batch_totals

MAX_DAY_EVENTS = 2_000_000  # customers and PSs in one day, which is held in memory whole
MAX_TICKS = 100  # for each customer: see `clock_ticks`


@dataclass(frozen=True)
class Days:
    """What `psq.day.simulate` found for a day, on average.

    Each `Estimate` has `mean`, `low` and `high`, a 95% interval. The totals include the time
    after closing. Times are in the unit of the shop's rates.

    Attributes
    ----------
    plan : tuple of int
        The target for each period, in PSs.
    theta : float
        1 over the mean shelf life. It sets the price of the fridge.
    days : int
        The days that were simulated.
    customer_time, stock_time : Estimate
        The customers' times in the shop and the PSs' times on the shelf, each added up.
    spoiled, left_over : Estimate
        PSs that spoil before the end, and PSs thrown away at the end.
    W : Estimate
        An admitted customer's time in the shop.
    eta : Estimate
        The share of admitted customers who get a PS.
    lost : Estimate
        The share of arrivals who find the room full.
    at_closing : Estimate
        Customers still in the shop at closing.
    L, Sq : tuple of Estimate
        Customers in the shop and PSs on the shelf, averaged over each period.

    Examples
    --------
    >>> days = psq.day.simulate(psq.Shop(), [4, 14, 6], [6, 6, 2], theta=0.25, days=400)
    >>> days.L[0].high < days.L[1].low  # the rush is busier, beyond doubt
    True
    """

    plan: tuple[int, ...]
    theta: float
    days: int
    customer_time: Estimate
    stock_time: Estimate
    spoiled: Estimate
    left_over: Estimate
    W: Estimate
    eta: Estimate
    lost: Estimate
    at_closing: Estimate
    L: tuple[Estimate, ...] = field(repr=False)
    Sq: tuple[Estimate, ...] = field(repr=False)
    _length: float = field(repr=False)

    def cost(self, costs: Costs) -> Estimate:
        """Return the day's cost, with the spoilage that was counted in place of θ·(stock-time).

        Parameters
        ----------
        costs : Costs
            The prices. The fridge is as large as the highest target, and is paid for all day.

        Returns
        -------
        Estimate
            Money for the day, with a 95% interval.

        Examples
        --------
        >>> days = psq.day.simulate(psq.Shop(), [4, 14, 6], [6, 6, 2], theta=0.25)
        >>> cost = days.cost(psq.Costs())
        >>> 20 < cost.low < cost.high < 25  # `solve` gives 22.50
        True
        """
        times = self.customer_time._batches, self.stock_time._batches
        wasted = self.spoiled._batches + self.left_over._batches
        return estimate(total_cost(costs, *times, wasted, max(self.plan), self.theta, self._length))


def _arrivals(day: DayInput, draws: Draws, days: int, ends: Sequence[int]) -> tuple[Array, Any]:
    """Return the times of arrival, day after day, and how many fall in each spell of each day."""
    rng = draws.streams["arrival"]
    expected = day.expected
    which = np.repeat(np.arange(days), rng.poisson(expected[-1], days))
    place = expected[-1] * (np.sort(which + rng.random(len(which))) - which)  # in the day's trade
    spell = np.searchsorted(expected[list(ends[:-1])], place, "right")
    counts = np.bincount(which * len(ends) + spell, minlength=days * len(ends))
    return np.interp(place, expected, day.period * np.arange(len(expected))), counts


def _make_by_clocks(counter: Counter, day: DayInput, draws: Draws) -> None:
    """Let a PS be ready at the next tick of a Poisson clock, of which each server has one.

    An exponential time has no memory, so this is the same shop. But two plans now finish their
    PSs at the same moments, and little noise is left in the difference of their costs.
    """
    mean = day.length / draws.times["prepare"].mean
    size = int(mean + 9 * math.sqrt(mean) + 30)  # ticks that surely outlast the day
    ticks = draws.some("prepare", day.shop.servers * size).reshape(-1, size).cumsum(axis=1)
    clocks = ticks.tolist()
    making = counter.making
    tie = counter.tie

    def ready(now: float) -> float:
        for clock in clocks:
            tick: float = clock[bisect(clock, now + tie)]
            if tick not in making:  # no other PS waits for this clock
                break
        return tick

    counter.ready = ready
    if draws.times["shelf_life"].memoryless:  # each tick has its life, whatever the plan
        every = np.sort(ticks, None).tolist()
        lives = draws.some("shelf_life", ticks.size).tolist()
        counter.spoils = lambda now: now + lives[bisect(every, now + tie)]


def clock_ticks(day: DayInput, times: Mapping[str, Duration]) -> float:
    """Return the ticks of a day's clocks, or 0 if PSs cannot be made by clocks, or not cheaply."""
    if not times["prepare"].memoryless:
        return 0
    ticks = day.shop.servers * (day.length / times["prepare"].mean + 30)
    return ticks if ticks < min(MAX_TICKS * day.expected[-1], MAX_DAY_EVENTS) else 0


def changes(plan: Sequence[int]) -> list[int]:
    """Return the first period, and each one whose target differs from that before."""
    return [0, *(np.flatnonzero(np.diff(plan)) + 1).tolist()]


def play(day: DayInput, plan: Sequence[int], draws: Draws, days: int) -> Played:
    """Play separate days. A spell is a run of periods with one target."""
    ends = [*changes(plan)[1:], len(plan)]
    spells = [(end * day.period, plan[end - 1]) for end in ends]
    arrived, counts = _arrivals(day, draws, days, ends)
    customers = draws.customers(arrived)
    count = iter(counts.tolist())
    fresh = draws.after("prepare"), draws.after("shelf_life")
    by_clocks = clock_ticks(day, draws.times) > 0

    log = Log([], [], [], [], [])
    left_over = []
    for _ in range(days):
        counter = Counter(day.shop, INSTANT * day.period, log)
        counter.ready, counter.spoils = fresh
        if by_clocks:
            _make_by_clocks(counter, day, draws)
        for end, target in spells:
            counter.target = target
            counter.serve(islice(customers, next(count)))
            counter.wait(end)
        left_over += [counter.close()] * len(counter.shelf)
    return Played.from_log(log, arrived, left_over, days)


def _by_period(day: DayInput, ups: Array, downs: Array) -> Array:
    """Return the integral over each period of a count that goes up and down at the given times."""
    periods = len(day.arrivals)
    when = np.minimum(np.append(ups, downs) / day.period, periods)
    steps = np.repeat([1, -1], [len(ups), len(downs)])
    k = when.astype(int)
    at_end = np.bincount(k, steps, periods + 1).cumsum()
    return np.asarray(day.period * (at_end - np.bincount(k, steps * (when - k), periods + 1))[:-1])


def _totals(day: DayInput, p: Played) -> Totals:
    return p.totals()._replace(
        at_closing=(p.left > day.length).sum(),
        customer_time_by_period=_by_period(day, p.arrived, p.left),
        stock_time_by_period=_by_period(day, p.made, p.gone),
    )


def day_events(day: DayInput, n: float, times: Mapping[str, Duration]) -> float:
    """Return roughly how many customers and PSs a day has, with up to n on the shelf."""
    return n + events_in(day.length, day.expected[-1], n, day.shop, times)


def simulate_checked(
    day: DayInput, plan: tuple[int, ...], times: Mapping[str, Duration], days: int, seed: int
) -> Days:
    """Return the estimates for input that is already checked."""
    draws = Draws(day.shop, times, seed)

    def played(sizes: list[int]) -> Iterator[Totals]:
        return (_totals(day, play(day, plan, draws, size)) for size in sizes)

    # The stretches must not depend on the plan, or two plans would meet different customers.
    held = day_events(day, MAX_N, times) + 1
    batches = [(days + batch) // BATCHES for batch in range(BATCHES)]
    t = batch_totals(played, batches, held, f"{days:,} days")
    if not t.arrived.any():
        raise ValueError(f"no customer came in {days} simulated days: raise days or arrivals")
    life = times["shelf_life"].mean
    rare = 3 / days
    shelves = rare * max(plan)  # the most PSs that such a day is taken to waste
    return Days(
        plan=plan,
        theta=1 / life if life else math.inf,
        days=days,
        customer_time=ratio(t.customer_time, t.length),
        stock_time=ratio(t.stock_time, t.length),
        spoiled=ratio(t.spoiled, t.length, unseen=shelves if life < math.inf else 0),
        left_over=ratio(t.left_over, t.length, unseen=shelves),
        at_closing=ratio(t.at_closing, t.length, unseen=rare),
        W=ratio(t.customer_time, t.arrived - t.lost),
        lost=ratio(t.lost, t.arrived, unseen=rare if day.shop.room else 0),
        eta=ratio(t.used, t.arrived - t.lost, unseen=rare if max(plan) else 0),
        L=tuple(ratio(x / day.period, t.length) for x in t.customer_time_by_period.T),
        Sq=tuple(ratio(x / day.period, t.length) for x in t.stock_time_by_period.T),
        _length=day.length,
    )


def simulate(
    shop: Shop,
    arrivals: Iterable[float],
    plan: Iterable[int],
    theta: float | None = None,
    period: float = 1.0,
    *,
    days: int = 2000,
    seed: int = 0,
    durations: Mapping[str, Any] | None = None,
) -> Days:
    """Simulate separate days, each as `solve` defines it, with times of any law.

    This goes beyond the paper. The oldest PS is used first. A long run shows its progress on
    standard error.

    Parameters
    ----------
    shop : Shop
        The service rates and the servers. Its `lam` plays no part.
    arrivals : list of float
        The mean number of customers in each period: a count, not a rate. Any may be 0.
    plan : list of int
        The target for each period: the stock up to which idle servers make PSs.
    theta : float, optional
        The rate at which each PS on the shelf spoils, per unit of time. It is needed unless
        `durations` has "shelf_life".
    period : float, default 1
        The length of a period, in the unit of time of the rates.
    days : int, default 2000
        How many days, 20 or more. Four times as many halve the intervals.
    seed : int, default 0
        Runs with one seed meet the same customers, whatever the plan.
    durations : dict, optional
        Times that are not exponential, as in `psq.simulate`, but with no key "arrival".

    Returns
    -------
    Days
        Estimates with 95% intervals, under the names that `solve` uses, and the method `cost`.

    Examples
    --------
    A PS that keeps for just four hours never spoils in a morning of two:

    >>> days = psq.day.simulate(psq.Shop(), [2, 2], [3, 1], days=100, durations={"shelf_life": 4})
    >>> days.spoiled.mean, days.left_over.low > 0
    (0.0, True)
    """
    day = day_input(shop, arrivals, 0, period)
    targets = check_plan(plan, len(day.arrivals))
    days = whole("days", days, BATCHES, MAX_EVENTS)
    seed = whole("seed", seed)
    if isinstance(durations, Mapping) and "arrival" in durations:
        raise ValueError("a day's durations has no key 'arrival': arrivals sets those times")
    times = all_times(shop, theta, durations)
    each = day_events(day, max(targets), times) + len(targets)
    if each > MAX_DAY_EVENTS or each * days > MAX_EVENTS:
        raise ValueError(
            f"days = {days} would take {each:.3g} events each, counting the PSs made. The limits "
            f"are {MAX_DAY_EVENTS:.0e} in a day and {MAX_EVENTS:.0e} in all: lower days or "
            "arrivals, or lengthen prepare or shelf_life"
        )
    return simulate_checked(day, targets, times, days, seed)
