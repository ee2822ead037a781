"""The best capacity when a PS is thrown away at a fixed age, which only simulation can price."""

import math
import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from psq.beyond.simulation import Estimate, simulate
from psq.checks import MAX_N
from psq.model import Costs, Shop
from psq.optimum import optimize

TO_CHOOSE, TO_REPORT = 400_000, 1_200_000  # customers and PSs in one run
AT_ONCE = 7  # capacities to try in each round


class Choice(NamedTuple):
    """The winner, and its cost with a 95% interval."""

    n: int
    cost: float
    low: float
    high: float
    notes: list[str]  # what was tried, in words


def best_by_simulation(
    shop: Shop, costs: Costs, life: float, start: int, no_shelf: float
) -> Choice:
    """Return the cheapest n for a fixed shelf life. `start` is the best n at θ = 1/life.

    That holds too few when the life is long, and the best n at θ = 0 too many when it is short.
    So the capacities around both run on one seed, and the winner is priced on a fresh one.
    """
    made = shop.alpha * life  # the shelf holds no more than was made within one life
    most = int(min(made + 5 * math.sqrt(made) + 5, MAX_N))
    same_price = replace(costs, kappa2=costs.kappa2 + 1 / life)
    ends = min(start, most), optimize(shop, same_price, [0], n_max=most).n
    each = 1 + min(shop.alpha / shop.lam, 1 + (max(ends) + 2) / (shop.lam * life))

    def cost(n: int, events: int, seed: int) -> Estimate:
        customers, lives = max(100, int(events / each)), {"shelf_life": life}
        return simulate(shop, n, customers=customers, seed=seed, durations=lives).cost(costs)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # only the interval suffers from a short run
        seen: dict[int, float] = {}
        low, high = min(ends) - 1, max(ends) + 1
        while new := {*np.linspace(low, high, AT_ONCE).round().clip(0, most)} - {*seen}:
            seen |= {int(n): cost(int(n), TO_CHOOSE, seed=0).mean for n in new}
            n = min(sorted(seen), key=seen.__getitem__)
            low = max((k for k in seen if k < n), default=n - 3)  # close in, or go past an end
            high = min((k for k in seen if k > n), default=n + 3)
    notes = [f"The fixed shelf life was simulated for n from {min(seen)} to {max(seen)}."]
    if n == 0:
        return Choice(0, no_shelf, no_shelf, no_shelf, notes)
    with warnings.catch_warnings(record=True) as short:
        warnings.simplefilter("always", UserWarning)
        alone = cost(n, TO_REPORT, seed=1)
        extra = alone - cost(0, TO_REPORT, seed=1)
    # In a busy shop the same customers with no shelf, whose cost is known, cancel most noise.
    paired = extra.high - extra.low < alone.high - alone.low
    found, base = (extra, no_shelf) if paired else (alone, 0)
    if short:
        notes.append("The runs are short for so busy a shop: the interval may be too narrow.")
    if base + found.high >= no_shelf:
        notes.append("The saving is within the simulation's noise: no shelf may do as well.")
    return Choice(n, base + found.mean, base + found.low, base + found.high, notes)
