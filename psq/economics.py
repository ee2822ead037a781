"""What a shelf costs: Eqs. 15 and 16. The day and the simulations are priced here too."""

from typing import Any

import numpy as np

from psq.checks import MAX_N, Array, instance
from psq.model import Costs

PAPER_GRID: dict[str, Any] = {"n_max": 20, "theta_max": 0.5, "theta_step": 0.05}  # of Table 1
PAPER_THETAS = tuple(k / 20 for k in range(11))


def fridge_price(costs: Costs, theta: Any, n: Any = 1) -> Any:
    """Return κ₁n/(θ + κ₂), the cost of n places per unit of time. Arrays will do too.

    If you change it: the searches assume only that it is 0 or more, never falls as n grows, and
    is smooth in θ.
    """
    return costs.kappa1 * n / (theta + costs.kappa2)


def running_terms(costs: Costs, L: Any = 0, Sq: Any = 0, spoiled: Any = 0) -> dict[str, Any]:
    """Return the first three terms of Eq. 15, in which θ·Sq PSs are `spoiled`. Arrays will do too.

    If you change them: the searches and the day assume that they are L, Sq and `spoiled`, each
    times a price of 0 or more. Lesson 12 takes a cost of any other shape.
    """
    instance("costs", costs, Costs)
    return {"waiting": costs.c * L, "holding": costs.h * Sq, "spoilage": costs.d * spoiled}


def running_cost(costs: Costs, L: Any = 0, Sq: Any = 0, spoiled: Any = 0) -> Any:
    """Return the sum of those three terms."""
    return sum(running_terms(costs, L, Sq, spoiled).values())


def total_cost(
    costs: Costs, L: Any, Sq: Any, spoiled: Any, n: Any, theta: Any, time: float = 1
) -> Any:
    """Return Eq. 15: per unit of time from means, or for a day of length `time` from its totals."""
    return running_cost(costs, L, Sq, spoiled) + time * fridge_price(costs, theta, n)


def most_places(costs: Costs, theta: Any, budget: float) -> Any:
    """Return the largest n up to MAX_N whose fridge alone is within a budget, for each θ."""
    n = np.zeros_like(theta, dtype=int)
    with np.errstate(over="ignore"):
        for bit in reversed(range(MAX_N.bit_length())):
            more = np.minimum(n + 2**bit, MAX_N)
            n = np.where(fridge_price(costs, theta, more) <= budget, more, n)
    return n


def cost_parts(s: Any, costs: Costs) -> dict[str, float]:
    """Return the four terms of G for a result of `psq.solve`: those three, and the fridge."""
    parts = running_terms(costs, s.L, s.Sq, s.theta_bar)
    return parts | {"fridge": fridge_price(costs, s.theta, s.n)}


def saving(cost: Array | float, base: Array | float) -> Array:
    """Return the per cent by which `cost` is below `base`. Nothing is saved on a base of 0."""
    return np.asarray(100 * (base - cost) / np.where(base, base, 1))


def price(means: Array, costs: Costs, thetas: Array) -> Array:
    """Return G[n, k] from the L and Sq of `every_capacity`."""
    L, Sq = means
    with np.errstate(over="ignore"):
        G = np.asarray(total_cost(costs, L, Sq, thetas * Sq, np.arange(len(L))[:, None], thetas))
    if not np.isfinite(G).all():
        raise ValueError(f"{costs} gives a cost too large for floating point; use larger units")
    return G
