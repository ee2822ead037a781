"""Section 5.3: the optimum as one parameter at a time moves around its value."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Protocol

from psq.beyond.search import Search, Shelves
from psq.chains.progress_bar import progress_bar
from psq.checks import MAX_N
from psq.economics import fridge_price, running_cost
from psq.model import Costs, OverloadError, Shop
from psq.optimum import Optimum, over_any_theta
from psq.solution import check_capacity, every_capacity, highest_theta, optimize, solve

# The values that the paper tries, in the order of Fig. 5's panels.
PANELS = {
    "lam": (6, 7, 8, 9, 9.5),
    "c": (1, 2, 3, 4, 5),
    "alpha": (5, 10, 15, 20, 25, 30, 35, 40, 45, 50),
    "beta": (20, 25, 30, 35, 40),
    "gamma": (13, 14, 15, 16, 17),
    "delta": (20, 25, 30, 35, 40),
    "d": (0.5, 1, 1.5, 2, 2.5),
    "h": (0.03, 0.04, 0.05, 0.06, 0.07),
    "kappa1": (0.02, 0.06, 0.1, 0.14, 0.18),
    "kappa2": (0.02, 0.06, 0.1, 0.14, 0.18),
}


class Example(Protocol):
    """The shop that Fig. 5 starts from, and the grid of its Table 1. A `Scenario` is one."""

    @property
    def shop(self) -> Shop: ...
    @property
    def costs(self) -> Costs: ...
    @property
    def n_max(self) -> int: ...
    @property
    def theta_step(self) -> float: ...


@dataclass(frozen=True)
class Point:
    """The optimum on the θ grid at one value of a parameter. It is NaN for an unstable shop."""

    value: float
    n: float = math.nan
    theta: float = math.nan
    cost: float = math.nan
    continuous_theta: float = math.nan  # the best θ off the grid; NaN for a larger shop
    lost: float = math.nan
    note: str = "unstable"  # or why this is only the best that was tried, or ""

    @property
    def is_stable(self) -> bool:
        """Whether there is an optimum."""
        return not math.isnan(self.cost)


def _values(name: str, ours: float) -> list[float]:
    """Return the paper's values, scaled to ours. Zero scales to a single value."""
    papers = (vars(Shop()) | vars(Costs()))[name]
    scaled = {ours if x == papers else float(f"{ours * x / papers:.12g}") for x in PANELS[name]}
    return sorted(scaled)


def _moved(shop: Shop, costs: Costs, name: str, value: Any) -> tuple[Shop, Costs]:
    """Return the shop and its costs, with one parameter of either changed."""
    if name in vars(shop):
        return replace(shop, **{name: value}), costs
    return shop, replace(costs, **{name: value})


def _on_and_off_the_grid(shop: Shop, costs: Costs, step: float) -> tuple[Optimum, float]:
    """Return the optimum with θ in steps, and the best θ off them.

    The second search looks for n near the first one's, which is far quicker.
    """
    best = over_any_theta(every_capacity, shop, costs, highest_theta(shop), MAX_N, step)
    near = min(4 * best.n + 40, MAX_N)
    free = optimize(shop, costs, n_max=near)
    if free.n == near < MAX_N:
        free = optimize(shop, costs)
    # The cost is flat at its least, so more digits would be noise.
    return replace(best, theta=float(f"{best.theta:.12g}")), float(f"{free.theta:.4g}")


def _note(shop: Shop, costs: Costs, best: Optimum) -> str:
    """Return why a choice is only the best that was tried, if it is."""
    is_free = fridge_price(costs, best.theta, best.n + 1) == fridge_price(costs, best.theta, best.n)
    if best.n and is_free and not running_cost(costs, Sq=1, spoiled=best.theta):
        return "no finite optimum: a further place is free"
    if best.at_limit:
        return "n at its limit" + (": raise n_max" if shop.is_larger else "")
    return ""


def sensitivity(scenario: Example, *, progress: bool = False) -> dict[str, list[Point]]:
    """Return Fig. 5's ten panels, with θ in steps of theta_step.

    Both n and θ go as far as could matter, but a larger shop's n stops at n_max. Progress goes to
    standard error.
    """
    step, own_shelves = scenario.theta_step, Shelves(scenario.shop)

    @cache  # every panel passes through the scenario itself
    def point(shop: Shop, costs: Costs) -> Point:
        try:
            check_capacity(shop, "n_max", scenario.n_max)
        except OverloadError:
            return Point(math.nan)
        if shop.is_larger:
            shelves = own_shelves if shop == scenario.shop else Shelves(shop)
            search = Search(shelves, costs, scenario.n_max, step)
            best, free = search.over_any_theta(highest_theta(shop)), math.nan
        else:
            best, free = _on_and_off_the_grid(shop, costs, step)
        lost = solve(shop, best.n, best.theta).lost if shop.room else 0.0
        return Point(math.nan, best.n, best.theta, best.cost, free, lost, _note(shop, costs, best))

    panels = {}
    own = vars(scenario.shop) | vars(scenario.costs)
    for name in progress_bar("Fig. 5", PANELS) if progress else PANELS:
        panels[name] = [
            replace(point(*_moved(scenario.shop, scenario.costs, name, value)), value=value)
            for value in _values(name, own[name])
        ]
    return panels
