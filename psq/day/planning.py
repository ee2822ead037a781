"""An analyst's answer for a day: the plan, beside the simpler rules that it should beat."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from psq.checks import MAX_N, Array, instance, number, shown, whole
from psq.day.exact import solve
from psq.day.inputs import DayInput, day_input
from psq.day.rules import Rules, exact_rules, simulated_rules
from psq.day.search import LEAST_N_MAX, MAX_SEARCH_WORK, optimize, useful_stock
from psq.day.trials import trial_events
from psq.model import Costs, Shop
from psq.simulation.durations import Duration, all_times

QUICK_SEARCH = 1e9  # states times steps, up to which a day with `theta` is searched exactly
MAX_TRIAL_EVENTS = 50_000  # customers and PSs in a day that is planned by simulation


@dataclass(frozen=True, eq=False)
class Answer:
    """A day's plan beside the simpler rules. The measures are those of the advised plan."""

    shop: Shop
    costs: Costs
    arrivals: tuple[float, ...]
    period: float
    theta: float  # 1/shelf_life, if that was given
    shelf_life: float | None
    advised: Rules
    fridge_size: int | None
    W_no_shelf: float
    W: float
    thrown_away: float  # PSs that spoil or are left over
    at_closing: float
    lost: float
    L: Array = field(repr=False)
    Sq: Array = field(repr=False)
    bound: float | None = None  # the least that any rule costs; None if the plan was simulated
    bound_up_to: int | None = None  # the largest fridge that the bound covers; None is any


def spoilage_rate(theta: float | None, shelf_life: float | None) -> float:
    """Return the θ of the exact model, from just one of `theta` and `shelf_life`."""
    if theta is None and shelf_life is None:
        raise ValueError(
            "arrivals needs theta or shelf_life: say how long a PS keeps, as in shelf_life = 4 "
            "for four hours, or theta = 0 if nothing spoils within the day"
        )
    if shelf_life is None:
        return number("theta", theta)
    if theta is not None:
        raise ValueError(
            f"theta = {shown(theta)} and shelf_life = {shown(shelf_life)} both say how long a PS "
            "keeps: leave one out, or set it to None"
        )
    return number("1/shelf_life", 1 / number("shelf_life", shelf_life, positive=True))


def _checked_size(fridge_size: int | None) -> int | None:
    return None if fridge_size is None else whole("fridge_size", fridge_size, 1, MAX_N)


def _times(day: DayInput, shelf_life: float | None) -> dict[str, Duration]:
    return all_times(day.shop, day.theta, {"shelf_life": shelf_life} if shelf_life else None)


def needs_simulation(
    shop: Shop,
    arrivals: Iterable[float],
    theta: float | None = None,
    shelf_life: float | None = None,
    period: float = 1.0,
    fridge_size: int | None = None,
) -> bool:
    """Return, by counting alone, whether `plan_day` simulates. Refuse a day that is too large."""
    day = day_input(shop, arrivals, spoilage_rate(theta, shelf_life), period)
    stock = min(useful_stock(day), _checked_size(fridge_size) or sys.maxsize)
    if shelf_life is None and day.fits(stock, QUICK_SEARCH):
        return False
    events = trial_events(day, _times(day, shelf_life))
    if events <= MAX_TRIAL_EVENTS:
        return True
    if shelf_life is None and day.fits(min(LEAST_N_MAX, stock), MAX_SEARCH_WORK):
        return False
    raise ValueError(
        f"this day is too large to plan: it has about {events:,.0f} customers and PSs, and the "
        f"limit is {MAX_TRIAL_EVENTS:,}. Plan a part of it, or one counter; and check that "
        f"arrivals counts the customers in each period of {shown(day.period)} h."
    )


def _past_the_limit(n: int) -> ValueError:
    return ValueError(
        f"the best plan may hold over {n} PSs, and no more can be worked out for this day. "
        f"Give fridge_size, the most that your fridge holds, as {n} or less."
    )


def _exactly(day: DayInput, costs: Costs, fridge_size: int | None) -> dict[str, Any]:
    """Return the part of an answer that the exact model gives."""
    fits = fridge_size and day.fits(min(fridge_size, useful_stock(day)), MAX_SEARCH_WORK)
    best = optimize(
        day.shop, costs, day.arrivals, day.theta, day.period, fridge_size if fits else None
    )
    if best.at_limit and best.n_max != fridge_size:
        raise _past_the_limit(best.n_max)
    rules = exact_rules(day, costs, best)
    solved, bare = (
        solve(day.shop, day.arrivals, rule.plan, day.theta, day.period)
        for rule in (rules.best, rules.no_shelf)
    )
    return {name: getattr(solved, name) for name in ("W", "at_closing", "lost", "L", "Sq")} | {
        "advised": rules,
        "bound": best.bound,
        "bound_up_to": best.bound_up_to,
        "W_no_shelf": bare.W,
        "thrown_away": day.theta * solved.stock_time + solved.left_over,
    }


def _by_simulation(
    day: DayInput, costs: Costs, shelf_life: float | None, fridge_size: int | None, seed: int
) -> dict[str, Any]:
    """Return the same part, from simulation alone."""
    rules, run, bare = simulated_rules(
        day, costs, _times(day, shelf_life), fridge_size or MAX_N, seed
    )
    if rules.best.n == MAX_N != fridge_size:
        raise _past_the_limit(MAX_N)
    return {name: getattr(run, name).mean for name in ("W", "at_closing", "lost")} | {
        "advised": rules,
        "W_no_shelf": bare.W.mean,
        "thrown_away": run.spoiled.mean + run.left_over.mean,
        "L": np.array([estimate.mean for estimate in run.L]),
        "Sq": np.array([estimate.mean for estimate in run.Sq]),
    }


def plan_day(
    shop: Shop,
    costs: Costs,
    arrivals: Iterable[float],
    theta: float | None = None,
    shelf_life: float | None = None,
    period: float = 1.0,
    *,
    seed: int = 0,
    fridge_size: int | None = None,
) -> Answer:
    """Return the plan for a day, beside no shelf and the best single n.

    The plan is exact, or simulated if `needs_simulation`. No rule holds more than `fridge_size`.
    """
    day = day_input(shop, arrivals, spoilage_rate(theta, shelf_life), period)
    instance("costs", costs, Costs)
    seed = whole("seed", seed)
    fridge_size = _checked_size(fridge_size)
    if needs_simulation(shop, day.arrivals, theta, shelf_life, period, fridge_size):
        found = _by_simulation(day, costs, shelf_life, fridge_size, seed)
    else:
        found = _exactly(day, costs, fridge_size)
    given = shop, costs, day.arrivals, day.period, day.theta, shelf_life
    return Answer(*given, fridge_size=fridge_size, **found)
