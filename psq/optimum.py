"""The cheapest capacity and spoilage rate. G may have several dips in n, so every n is priced."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from psq.checks import Array
from psq.economics import most_places, price, running_cost
from psq.model import Costs, Shop

TIE = 1e-12  # costs this close, relatively, are equal

Method = Callable[[Shop, int, Array], Array]  # gives L and Sq, as `solver.every_capacity` does


@dataclass(frozen=True)
class Optimum:
    """The best choice: the result of `psq.optimize` (section 5.2).

    Attributes
    ----------
    n : int
        n*, the best capacity, in preliminary services.
    theta : float
        θ*, the best spoilage rate, per unit of time.
    cost : float
        G at that choice, per unit of time.
    at_limit : bool
        Whether n is `n_max`, or a continuous θ is `theta_max`. A wider search may then do better.

    Examples
    --------
    >>> best = psq.optimize(psq.Shop(), psq.Costs(), [0.25], n_max=3)
    >>> best.n, best.at_limit
    (3, True)
    """

    n: int
    theta: float
    cost: float
    at_limit: bool


def ties(cost: Any, least: float, noise: float = 0) -> Any:
    """Return whether a cost is as good as another, but for rounding, or for some known noise."""
    return cost <= least + max(TIE * abs(least), noise)


def dips(costs: Iterable[float]) -> list[int]:
    """Return the place of each local least. Along a level stretch, that is its first place."""
    G = [math.inf, *costs, math.inf]
    return [k for k in range(len(G) - 2) if G[k] > G[k + 1] <= G[k + 2]]


def cheapest(G: Array, thetas: Array, n_max: int) -> Optimum:
    """Return the least cell of G[n, k]. Of equal costs the smaller n wins, then the smaller θ."""
    n = int(np.argmax(ties(G.min(axis=1), G.min())))
    k = np.where(ties(G[n], G[n].min()), thetas, np.inf).argmin()
    return Optimum(n, float(thetas[k]), float(G[n, k]), at_limit=n == n_max)


def cheapest_by_column(G: Array, thetas: Array) -> list[Optimum]:
    """Return the least cell in each column of G[n, k]: the best capacity for each θ."""
    return [cheapest(G[:, [k]], thetas[[k]], len(G) - 1) for k in range(len(thetas))]


def _least_idle(shop: Shop) -> float:
    """Return a floor under the idle share of an idle spell and the busy period after it."""
    return 0.0 if shop.is_larger else max(0.0, min(shop.slack, 1 - shop.lam / shop.beta))


def worth_trying(shop: Shop, costs: Costs, thetas: Array, known: float) -> Array:
    """Return, for each θ, the largest capacity that could still match a known cost."""
    budget = known * (1 + TIE)
    by_price = most_places(costs, thetas, budget)
    with np.errstate(all="ignore"):  # a bound that does not apply is inf or NaN; fmin skips both
        # The stock stays below a Poisson count. Past its 1e-20 tail, more shelf changes nothing.
        mean = shop.servers * shop.alpha / thetas if shop.alpha else np.zeros_like(thetas)
        by_tail = mean + 10 * np.sqrt(mean) + 32
        # Fridge aside, the cost at n averages those at smaller n with that of an idle spell at
        # stock n and its busy period. Once that spell's stock alone is too dear, n cannot win.
        by_stock = budget / (running_cost(costs, Sq=1, spoiled=thetas) * _least_idle(shop))
    bound: Array = np.floor(np.fmin(np.fmin(by_price, by_stock), by_tail))
    return bound


def costs_that_matter(
    method: Method, shop: Shop, costs: Costs, thetas: Array, n_max: int, known: float = math.inf
) -> Array:
    """Return G[n, k] as far down each column as could matter, and inf below that."""
    G = np.empty((0, len(thetas)))
    todo = np.ones(len(thetas), dtype=bool)
    n = min(n_max, 32)
    while True:
        G = np.vstack([G, np.full((n + 1 - len(G), len(thetas)), np.inf)])
        G[:, todo] = price(method(shop, n, thetas[todo]), costs, thetas[todo])
        bound = np.minimum(worth_trying(shop, costs, thetas, min(known, G.min())), n_max)
        todo = bound > n
        if not todo.any():
            return G
        n = int(min(bound.max(), max(2 * n, bound[todo].min())))


def _floors(G: Array) -> Array:
    """Return how low each row of G might dip between neighbouring columns.

    Each row is smooth in θ. Allow it a parabola with four times the bend seen at either end.
    """
    with np.errstate(all="ignore"):
        bend = np.pad(np.abs(np.diff(G, 2)), ((0, 0), (1, 1)), mode="edge")
        bend = 2 * np.where(np.isfinite(bend), bend, 0)
        bend = np.maximum(bend[:, :-1], bend[:, 1:])
        excess = bend - np.abs(np.diff(G))
        dip = np.where(excess > 0, excess * (excess / bend) / 4, 0)
    floors: Array = np.minimum(G[:, :-1], G[:, 1:]) - dip
    return floors


def least_theta_step(shop: Shop, costs: Costs) -> float:
    """Return a θ below which neither the shelf nor the fridge's price changes much."""
    return min(shop.lam / 64, costs.kappa2 if costs.kappa1 else math.inf)


def _first_scan(scale: float, theta_max: float) -> Array:
    """Return θ in even steps of log(θ + scale): fine where the fridge's price changes fast."""
    span = math.log(theta_max + scale) - math.log(scale)
    scan = np.geomspace(scale, theta_max + scale, min(9 + int(6 * span), 400)) - scale
    scan[[0, -1]] = 0, theta_max
    return scan.clip(0, theta_max)


class _Gap(NamedTuple):
    """The rates between two that have been priced, and how low each n's cost might dip there."""

    low: float
    high: float
    floors: Array


def _finer_scans(gaps: list[_Gap], known: float) -> Iterator[tuple[Array, int]]:
    """Yield nine rates across each gap that might beat a known cost, and the largest such n."""
    target = known * (1 - TIE / 100)
    promising = [gap for gap in gaps if gap.floors.min() < target]
    promising.sort(key=lambda gap: gap.floors.min())
    for gap in promising[:8]:  # only rounding noise keeps more than a few gaps open
        yield np.linspace(gap.low, gap.high, 9), int(np.flatnonzero(gap.floors < target)[-1])


def over_any_theta(
    method: Method, shop: Shop, costs: Costs, theta_max: float, n_max: int, step: float = 0
) -> Optimum:
    """Scan θ, then subdivide each gap in which any one n might still beat the best cost.

    The least cost has a kink wherever the best n changes, so each n is judged by itself.
    With a `step`, θ is a multiple of it.
    """
    least = np.full(n_max + 1, np.inf)  # the best cost yet, for each n
    best_theta = np.zeros(n_max + 1)  # and the θ that gave it
    scans = [(_first_scan(least_theta_step(shop, costs), theta_max), n_max)]
    for _ in range(10):  # each round narrows a gap eightfold
        gaps: list[_Gap] = []
        for scan, top in scans:
            thetas = np.unique((scan / step).round()) * step if step else scan
            G = costs_that_matter(method, shop, costs, thetas, top, least.min())
            better = np.flatnonzero(G.min(axis=1) < least[: len(G)])
            least[better] = G[better].min(axis=1)
            best_theta[better] = thetas[G[better].argmin(axis=1)]
            if len(thetas) > 2:
                gaps += map(_Gap, thetas[:-1], thetas[1:], _floors(G).T)
        gaps = [gap for gap in gaps if gap.high - gap.low > 1.5 * step]
        scans = list(_finer_scans(gaps, least.min()))

    best = cheapest(least[:, None], np.zeros(1), n_max)
    theta = float(best_theta[best.n])
    return replace(best, theta=theta, at_limit=best.at_limit or theta == theta_max)
