"""The cheapest plan that a local search finds, and a bound on every rule."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, partial
from itertools import count

import numpy as np
import scipy
from numpy.typing import NDArray

from psq.chains.progress_bar import progress_bar
from psq.checks import MAX_N, Array, instance, whole
from psq.day.bound import best_rule
from psq.day.chain import Chain
from psq.day.inputs import DayInput, day_input
from psq.economics import fridge_price, most_places
from psq.model import Costs, Shop
from psq.optimum import TIE, ties

MARGIN = 1e-5  # the share by which the bound is lowered, to cover the error of its steps
MAX_SEARCH_WORK = 2e9  # states times steps, in one pass of the hundred or so that a search takes
HEADROOM = 8  # places above a plan's highest target, up to which one sweep may raise it
LARGE, NEAR = 30, 0.25  # from this size on, a fridge within this share of it has much the same plan
LEAST_N_MAX = 10  # a day on which a fridge of this size is too much work is refused


@dataclass(frozen=True)
class Plan:
    """The best plan that `psq.day.optimize` found, and a bound on its cost.

    Attributes
    ----------
    plan : tuple of int
        The target for each period: the stock up to which idle servers make PSs.
    cost : float
        The plan's mean cost for the whole day.
    bound : float
        No rule for when idle servers make PSs costs less, not even one that watches the queue.
        But see `bound_up_to`.
    at_limit : bool
        Whether the plan's highest target is `n_max`.
    n_max : int
        The largest fridge that the search was allowed.
    bound_up_to : int or None
        `n_max`, if that cut the search short: a rule with a larger fridge may then cost less
        than `bound`. None if the bound holds for a fridge of any size.

    Examples
    --------
    >>> best = psq.day.optimize(psq.Shop(), psq.Costs(), [4, 14, 6], theta=0.25, n_max=1)
    >>> best.plan, round(best.bound, 2), best.bound_up_to
    ((1, 1, 0), 26.57, 1)
    """

    plan: tuple[int, ...]
    cost: float
    bound: float
    at_limit: bool
    n_max: int
    bound_up_to: int | None = None


def _best_target(p: Array, to_come: Callable[[int], Array], first: int, most: int) -> int:
    """Return a target that no step improves, for a period that starts with the law p.

    Go down even on a tie, and up only for a gain. Targets that the shelf never reaches all tie,
    so each tie doubles the stride.
    """
    target = first
    least = float(p @ to_come(first))
    stride = 1
    while stride and target:
        lower = max(target - stride, 0)
        rise = float(p @ to_come(lower)) - least
        if rise > TIE * least:
            stride //= 2
        else:
            stride = 2 * stride if rise > -TIE * least else 1
            target = lower
            least += min(rise, 0)
    while first <= target < most and p @ to_come(target + 1) < least * (1 - 2 * TIE):
        target += 1
        least = float(p @ to_come(target))
    return target


def improve(day: DayInput, costs: Costs, n: int, start: list[int]) -> tuple[float, tuple[int, ...]]:
    """Return a plan of up to n that no step in one period improves, after its running cost.

    Sweep backward. The law at a period's start and the cost to come at its end price any
    target for that period alone.
    """
    plan = list(start)
    seen = set()
    while tuple(plan) not in seen:
        seen.add(tuple(plan))
        chain = Chain(day, min(max(plan) + HEADROOM, n))
        rate, V = chain.prices(costs)
        laws = [chain.opening]
        for k in range(len(plan) - 1):
            laws.append(chain.forward(laws[k], day.arrivals[k], plan[k])[0].copy())
        for k, p in reversed(list(enumerate(laws))):
            to_come = cache(partial(chain.backward, V, rate, day.arrivals[k]))
            plan[k] = _best_target(p, to_come, plan[k], chain.n)
            V = to_come(plan[k])
    return float(V[0]), tuple(plan)


def useful_stock(day: DayInput) -> int:
    """Return a stock past which more places change no cost in its first six digits.

    The stock stays below a Poisson count: what is made without a pause, and has not spoiled.
    And a PS beyond the number of the day's customers is never used.
    """
    made = day.shop.servers * day.shop.alpha * day.length
    kept = made * float(scipy.special.exprel(-day.theta * day.length))
    mean = min(kept, sum(day.arrivals) * (1 - day.shop.fresh_share), MAX_N)
    return math.ceil(mean + 5 * math.sqrt(mean) + 6) if mean else 0


def _limit(day: DayInput, n_max: int | None) -> int:
    """Return the limit on n: the one given, or else the most that the limit on work allows."""
    useful = useful_stock(day)
    if n_max is not None:
        n_max = whole("n_max", n_max, 0, MAX_N)
        day.require(min(n_max, useful), MAX_SEARCH_WORK, "n_max, arrivals")
        return n_max
    day.require(min(LEAST_N_MAX, useful), MAX_SEARCH_WORK, "arrivals")
    if day.fits(useful, MAX_SEARCH_WORK):
        return MAX_N
    return next(n for n in count() if not day.fits(n + 1, MAX_SEARCH_WORK) or n == MAX_N)


class _Sizes:
    """What the search knows of each size of fridge, from 0 to `most`, and its best plan so far.

    A larger fridge never raises the rest of the cost. So what is found for one size tells of
    all the sizes below it, and few of them need solving.
    """

    def __init__(self, day: DayInput, costs: Costs, n_max: int) -> None:
        self.day, self.costs = day, costs
        self.plan = (0,) * len(day.arrivals)
        running, _ = improve(day, costs, 0, list(self.plan))
        self.cost: float = running + day.length * fridge_price(costs, day.theta, 0)
        affordable = int(most_places(costs, day.theta, self.cost / day.length))
        self.worth_trying = min(useful_stock(day), affordable if affordable < MAX_N else math.inf)
        self.most = int(min(n_max, self.worth_trying))

        self.fridge = day.length * fridge_price(costs, day.theta, np.arange(self.most + 1))
        self.rules = {0: list(self.plan)}  # the best rule's targets, for each size that is solved
        self.rule_floor = np.append(self.cost, self.fridge[1:])  # no rule costs less
        self.plan_floor = np.append(math.inf, self.fridge[1:])  # no new plan is likely to

    def may_beat_the_plan(self) -> NDArray[np.bool_]:
        """Return the sizes at which a cheaper plan may yet be found."""
        floor: Array = np.maximum(self.rule_floor, self.plan_floor)
        return floor < self.cost * (1 - TIE)

    def unsettled(self) -> NDArray[np.bool_]:
        """Return those sizes, and the ones that hold the bound below every rule solved so far."""
        best_solved = float(self.rule_floor[list(self.rules)].min())
        return self.may_beat_the_plan() | (self.rule_floor < best_solved * (1 - MARGIN))

    def step(self) -> None:
        """Take the lowest unsettled floor. Plan from a rule that is as low, or else solve one."""
        n = int(np.where(self.unsettled(), self.rule_floor, np.inf).argmin())
        as_good = self.may_beat_the_plan() & (self.rule_floor <= self.rule_floor[n] * (1 + MARGIN))
        if solved := [k for k in self.rules if as_good[k]]:
            self.plan_from_rule(min(solved))
        elif self.may_beat_the_plan()[n] and (plan := self.resized(k := self.size_to_solve(n))):
            self.rules[k] = plan  # the bound was settled before the first plan was made
            self.plan_from_rule(k)
        else:
            self.solve_rule(self.size_to_solve(n))

    def resized(self, n: int) -> list[int] | None:
        """Return the best plan made to fill a fridge of n, if that is a quicker start."""
        top = max(self.plan)
        is_near = top >= LARGE and abs(n - top) <= NEAR * top
        return [n if x == top else min(x, n) for x in self.plan] if is_near else None

    def size_to_solve(self, n: int) -> int:
        """Return a size whose rule raises the floor at n: the largest first, then by halving."""
        above = min((k for k in self.rules if k > n), default=None)
        if above is None:
            return self.most
        middle = (n + np.flatnonzero(self.unsettled()[:above])[-1] + 1) // 2
        return int(min(2 * n + 4, middle))  # small fridges are quicker to solve

    def solve_rule(self, n: int) -> None:
        """Find the best rule for n places. Its cost is a floor for every size up to n."""
        running, self.rules[n] = best_rule(Chain(self.day, n), self.costs)
        self.rule_floor[: n + 1] = np.maximum(self.rule_floor, running + self.fridge)[: n + 1]

    def plan_from_rule(self, n: int) -> None:
        """Turn the rule for n places into a plan, and keep that if it is the best so far."""
        running, plan = improve(self.day, self.costs, n, self.resized(n) or self.rules[n])
        self.plan_floor[:n] = np.maximum(self.plan_floor, running + self.fridge)[:n]
        self.plan_floor[n] = math.inf
        if max(plan) < n:  # it left a place empty, so more places would not help it
            self.plan_floor[max(plan) :] = math.inf
        cost = running + self.fridge[max(plan)]
        if ties(cost, self.cost) and (sum(plan) < sum(self.plan) or not ties(self.cost, cost)):
            self.cost, self.plan = cost, plan


def optimize(
    shop: Shop,
    costs: Costs,
    arrivals: Iterable[float],
    theta: float,
    period: float = 1.0,
    n_max: int | None = None,
) -> Plan:
    """Return the target to hold in each period, its cost, and a bound on any plan's cost.

    This goes beyond the paper: it is section 5.1's question, for a day as `solve` defines it.
    The search is local, so the bound says how much it can have missed. Of equal costs the lower
    target wins. A long search shows its progress on standard error.

    Parameters
    ----------
    shop : Shop
        The service rates and the servers. Its `lam` plays no part.
    costs : Costs
        The prices. The fridge is as large as the highest target, and is paid for all day.
    arrivals : list of float
        The mean number of customers in each period: a count, not a rate. Any may be 0.
    theta : float
        The rate at which each PS on the shelf spoils, per unit of time.
    period : float, default 1
        The length of a period, in the unit of time of the rates.
    n_max : int, optional
        The highest target, in PSs. By default, the most that the limit on work allows.

    Returns
    -------
    Plan
        With `plan`, `cost`, `bound`, `at_limit`, `n_max` and `bound_up_to`.

    Raises
    ------
    ValueError
        If the day is too much work. That is decided by counting, before the search starts.

    Examples
    --------
    >>> best = psq.day.optimize(psq.Shop(), psq.Costs(), [4, 14, 6], theta=0.25)
    >>> best.plan, round(best.cost, 2), round(best.bound, 2)
    ((6, 6, 0), 21.8, 21.5)
    """
    day = day_input(shop, arrivals, theta, period)
    instance("costs", costs, Costs)
    n_max = _limit(day, n_max)
    sizes = _Sizes(day, costs, n_max)
    with progress_bar("Trying sizes of fridge") as bar:
        while sizes.unsettled().any():
            sizes.step()
            bar.update()

    bound = float(sizes.rule_floor.min() * (1 - MARGIN))
    up_to = n_max if n_max < sizes.worth_trying else None
    return Plan(sizes.plan, float(sizes.cost), bound, max(sizes.plan) == n_max, n_max, up_to)
