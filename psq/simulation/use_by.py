"""The best capacity when a PS is thrown away at a fixed age, which only simulation can price."""

import math
from functools import cache
from typing import NamedTuple

from psq.beyond.descent import cheapest_by_doubling, descend
from psq.checks import MAX_N
from psq.economics import running_cost
from psq.model import Costs, Shop
from psq.simulation.durations import shop_times
from psq.simulation.run_length import by_memory
from psq.simulation.steady import Estimate, Run, estimate, events_in, simulate_checked

TO_SCAN, TO_CHOOSE, TO_REPORT = 100_000, 500_000, 1_200_000  # customers and PSs in one run
LONGER = 4  # times as many, at most, for a shop with a long memory


class Shelf(NamedTuple):
    """A steady shop's capacity, and what it leads to. A simulated cost has a 95% interval."""

    n: int
    theta: float
    cost: float
    W: float
    thrown_away: float  # per unit of time
    lost: float
    at_limit: bool
    low: float | None = None
    high: float | None = None


class TooBusyError(ValueError):
    """The shop takes too long to forget its state, for runs of any length that we can wait for."""


def _width(found: Estimate) -> float:
    return found.high - found.low


def best_by_simulation(
    shop: Shop, costs: Costs, life: float, no_shelf: Shelf, fridge_size: int | None
) -> Shelf:
    """Return the cheapest n that fits the fridge, for a fixed shelf life.

    `no_shelf` holds the exact figures of n = 0. Every n meets the same customers, and the winner
    is priced on fresh ones.
    """
    made = shop.servers * shop.alpha * life  # the shelf holds no more than one life's making
    most = int(min(made + 5 * math.sqrt(made) + 5, fridge_size or MAX_N))
    times = shop_times(shop, None, {"shelf_life": life})
    each = events_in(1 / shop.lam, 1, 1 + shop.lam * life, shop, times)

    @cache
    def run(n: int, events: int, seed: int = 0) -> Run:
        return simulate_checked(shop, n, times, max(100, int(stretch * events / each)), seed)

    def stretch_for(n: int) -> float:
        """Return by how much the runs must grow, for those that choose n to settle."""
        needed = by_memory(shop, n, times)
        if needed * each > LONGER * TO_CHOOSE:
            raise TooBusyError(
                "a fixed shelf life can only be simulated. To settle, this shop needs runs of "
                f"{needed:,.0f} customers, and the limit is {LONGER * TO_CHOOSE / each:,.0f}."
            )
        return max(1, needed * each / TO_CHOOSE)

    stretch = stretch_for(0)
    n = cheapest_by_doubling(
        cost=lambda n: run(n, TO_SCAN).cost(costs).mean,
        waiting=lambda n: running_cost(costs, run(n, TO_SCAN).L.mean),
        most=most,
    )
    if (needed := stretch_for(n)) > stretch:  # a large shelf has a long memory of its own
        stretch = needed
        run.cache_clear()
    n = descend(lambda n: run(n, TO_CHOOSE).cost(costs).mean, n, most)
    if n == 0:
        return no_shelf._replace(theta=1 / life)

    # In a busy shop, the same customers with no shelf cancel most of the noise. The search's runs
    # decide whether to use them: the narrower of two fresh intervals would miss too often.
    trial = run(n, TO_CHOOSE).cost(costs)
    paired = _width(trial - run(0, TO_CHOOSE).cost(costs)) < _width(trial)
    fresh = run(n, TO_REPORT, seed=1)
    cost = fresh.cost(costs)
    W = fresh.W.mean
    if paired:
        bare = run(0, TO_REPORT, seed=1)
        cost = estimate((cost - bare.cost(costs))._batches + no_shelf.cost)
        W += no_shelf.W - bare.W.mean
    waste, lost = fresh.theta_bar.mean, fresh.lost.mean
    return Shelf(
        n, 1 / life, cost.mean, W, waste, lost, n == MAX_N != fridge_size, cost.low, cost.high
    )
