"""The best capacity when a PS is thrown away at a fixed age, which only simulation can price."""

import math
import warnings
from functools import cache
from typing import NamedTuple

from psq.beyond.descent import cheapest_by_doubling, descend
from psq.beyond.durations import shop_times
from psq.beyond.simulation import Run, events_in, simulate
from psq.checks import MAX_N
from psq.model import Costs, Shop
from psq.solution import solve

TO_SCAN, TO_CHOOSE, TO_REPORT = 100_000, 500_000, 1_200_000  # customers and PSs in one run


class Shelf(NamedTuple):
    """A steady shop's capacity, and what it leads to. A simulated cost has a 95% interval."""

    n: int
    cost: float
    W: float
    thrown_away: float  # per unit of time
    lost: float
    at_limit: bool
    low: float | None = None
    high: float | None = None
    short_runs: bool = False  # the interval may be too narrow


def best_by_simulation(shop: Shop, costs: Costs, life: float, no_shelf: float) -> Shelf:
    """Return the cheapest n for a fixed shelf life. `no_shelf` is the exact cost of n = 0.

    Every n meets the same customers, and the winner is priced on fresh ones.
    """
    made = shop.servers * shop.alpha * life  # the shelf holds no more than one life's making
    most, lives = int(min(made + 5 * math.sqrt(made) + 5, MAX_N)), {"shelf_life": life}
    each = events_in(1 / shop.lam, 1, 1 + shop.lam * life, shop, shop_times(shop, None, lives))

    @cache
    def run(n: int, events: int, seed: int = 0) -> Run:
        customers = max(100, int(events / each))
        return simulate(shop, n, customers=customers, seed=seed, durations=lives)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # only the interval suffers from a short run
        n = cheapest_by_doubling(lambda n: run(n, TO_SCAN).cost(costs).mean, most)
        n = descend(lambda n: run(n, TO_CHOOSE).cost(costs).mean, n, most)
    if n == 0:
        bare = solve(shop, 0, 0)
        return Shelf(0, no_shelf, bare.W, 0, bare.lost, at_limit=False)

    with warnings.catch_warnings(record=True) as short:
        warnings.simplefilter("always", UserWarning)
        fresh = run(n, TO_REPORT, seed=1)
        alone = fresh.cost(costs)
        extra = alone - run(0, TO_REPORT, seed=1).cost(costs)
    # In a busy shop the same customers with no shelf, whose cost is known, cancel most noise.
    paired = extra.high - extra.low < alone.high - alone.low
    found, base = (extra, no_shelf) if paired else (alone, 0)
    return Shelf(
        n, base + found.mean, fresh.W.mean, fresh.theta_bar.mean, fresh.lost.mean, n == MAX_N,
        base + found.low, base + found.high, bool(short),
    )  # fmt: skip
