"""Section 5.3: the optimum as one parameter at a time moves around its value."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Protocol

import numpy as np

from psq.beyond.search import Nearby
from psq.chains.progress_bar import progress_bar
from psq.checks import MAX_N
from psq.model import Costs, OverloadError, Shop
from psq.optimum import Optimum
from psq.solution import check_capacity, optimize, solve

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
    def thetas(self, reach: float = 1) -> list[float]: ...


@dataclass(frozen=True)
class Point:
    """The optimum on the θ grid at one value of a parameter. It is NaN for an unstable shop."""

    value: float
    n: float = math.nan
    theta: float = math.nan
    cost: float = math.nan
    continuous_theta: float = math.nan  # the best θ off the grid; NaN for a larger shop
    lost: float = math.nan
    note: str = "unstable"  # or the limit of the search that the optimum sits on, or ""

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


def _off_grid(shop: Shop, costs: Costs, best: Optimum, theta_max: float) -> float:
    """Return the continuous θ*. Its n is sought near the grid's first, which is far quicker."""
    near = min(4 * best.n + 40, MAX_N)
    found = optimize(shop, costs, theta_max=theta_max, n_max=near)
    if found.n == near < MAX_N:
        found = optimize(shop, costs, theta_max=theta_max)
    return float(f"{found.theta:.4g}")  # the cost is flat here, so more digits would be noise


def sensitivity(scenario: Example, *, progress: bool = False) -> dict[str, list[Point]]:
    """Return Fig. 5's ten panels. θ is searched in steps of theta_step to twice theta_max.

    n is searched in full. A larger shop gets a local search instead, with n up to n_max, from the
    scenario's own optimum. Progress goes to standard error.
    """
    thetas = scenario.thetas(2)
    nearby = Nearby(np.array(thetas), scenario.n_max)
    has_start = scenario.shop.is_larger and scenario.shop.is_stable
    start = nearby.optimum(scenario.shop, scenario.costs) if has_start else None

    @cache  # every panel passes through the scenario itself
    def point(shop: Shop, costs: Costs) -> Point:
        try:
            check_capacity(shop, "n_max", scenario.n_max)
        except OverloadError:
            return Point(math.nan)
        if shop.is_larger:
            best = nearby.optimum(shop, costs, start)
            smooth = math.nan
        else:
            best = optimize(shop, costs, thetas)
            smooth = _off_grid(shop, costs, best, thetas[-1])

        notes = []
        if best.at_limit:
            notes.append("n at its limit" + (": raise n_max" if shop.is_larger else ""))
        if best.theta == thetas[-1]:
            notes.append("theta at its limit: raise theta_max")
        lost = solve(shop, best.n, best.theta).lost if shop.room else 0.0
        return Point(math.nan, best.n, best.theta, best.cost, smooth, lost, "; ".join(notes))

    panels = {}
    own = vars(scenario.shop) | vars(scenario.costs)
    for name in progress_bar("Fig. 5", PANELS) if progress else PANELS:
        panels[name] = [
            replace(point(*_moved(scenario.shop, scenario.costs, name, value)), value=value)
            for value in _values(name, own[name])
        ]
    return panels
