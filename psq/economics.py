"""What a shelf costs: Eqs. 15 and 16. The day and the simulations are priced here too."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from psq.arrays import Array
from psq.checks import instance, rates
from psq.model import Costs, Shop
from psq.solution import Solution, check_capacity, every_capacity

MAX_CELLS = 1_000_000
PAPER_THETAS = tuple(k / 20 for k in range(11))


def fridge_price(costs: Costs, theta: Any, n: Any = 1) -> Any:
    """Return κ₁n/(θ + κ₂), the cost of n places per unit of time. Arrays will do too."""
    return costs.kappa1 * n / (theta + costs.kappa2)


def cost_terms(
    costs: Costs, L: Any = 0, Sq: Any = 0, spoiled: Any = 0, n: Any = 0, theta: Any = 0
) -> dict[str, Any]:
    """Return the four terms of Eq. 15, in which θ·Sq PSs are `spoiled`. Arrays will do too.

    Means give a cost per unit of time. A day's totals give the cost of the day: the times of its
    customers, PSs and places in the fridge, each added up, and the PSs thrown away.
    """
    instance("costs", costs, Costs)
    return {
        "waiting": costs.c * L,
        "holding": costs.h * Sq,
        "spoilage": costs.d * spoiled,
        "fridge": fridge_price(costs, theta, n),
    }


def total_cost(costs: Costs, *amounts: Any, **named: Any) -> Any:
    """Return the sum of `cost_terms`."""
    return sum(cost_terms(costs, *amounts, **named).values())


def cost_parts(solution: Solution, costs: Costs) -> dict[str, float]:
    """Return the four terms of G, per unit of time: waiting, holding, spoilage and fridge."""
    s = solution
    return cost_terms(costs, s.L, s.Sq, s.theta_bar, s.n, s.theta)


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


def cost_table(
    shop: Shop, costs: Costs, n_max: int = 20, thetas: Iterable[float] = PAPER_THETAS
) -> Array:
    """Return the cost G = cL + (h + θd)Sq + κ₁n/(θ + κ₂) of each n and θ (Eqs. 15 and 16).

    Parameters
    ----------
    shop : Shop
        The rates. It must be stable.
    costs : Costs
        The prices, in the shop's unit of time.
    n_max : int, default 20
        The largest capacity, in preliminary services (PSs), up to 2000.
    thetas : list of float, default 0, 0.05, ..., 0.5
        The spoilage rates, per unit of time. The defaults give Table 1.

    Returns
    -------
    ndarray
        G[n, k], the cost per unit of time at capacity n = 0, ..., n_max and rate thetas[k].

    Examples
    --------
    >>> psq.cost_table(psq.Shop(), psq.Costs(), n_max=2, thetas=[0, 0.25]).round(3)
    array([[9.867, 9.867],
           [9.277, 8.662],
           [9.015, 7.873]])
    """
    n_max = check_capacity(shop, "n_max", n_max)
    instance("costs", costs, Costs)
    why = f"a table has at most {MAX_CELLS:,} cells. Lower n_max = {n_max}"
    grid = np.array(rates(thetas, MAX_CELLS // (n_max + 1), why))
    return price(every_capacity(shop, n_max, grid), costs, grid)
