"""A larger shop's optimum. Each choice takes a solve of its own, so few of them are priced.

θ climbs a ladder, and n doubles on each rung. Then each dip along the ladder is followed to its
bottom. docs/method.md says what that assumes.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator

import numpy as np
import scipy

from psq.beyond import larger
from psq.beyond.descent import deepest, descend
from psq.chains.qbd import Folded
from psq.economics import fridge_price, running_cost
from psq.model import Costs, Shop
from psq.optimum import TIE, Optimum, dips, least_theta_step, ties

SLIGHT = 5e-4  # a share of the cost. Once doubling n gains less, the search goes no further.
RUNG = 3  # each rung's θ is this many times the last one's
RIVAL = 1.1  # a dip that costs less than this times the best is followed
QUEUES_KEPT = 4  # folding one is most of a solve, and each takes up to 54 MB


class Shelves:
    """A shop's L and Sq, each solved once. Shops that differ only in their costs share them."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self._solved: dict[tuple[int, float], tuple[float, float]] = {}
        self._queues: deque[tuple[int, float, Folded | None]] = deque(maxlen=QUEUES_KEPT)

    def _queue(self, n: int, theta: float) -> Folded | None:
        """Return a recent queue of this θ that is large enough, or else fold a new one."""
        for most, rate, folded in self._queues:
            if rate == theta and n <= most:
                return folded
        folded = larger.queue(self.shop, n, theta)
        self._queues.append((n, theta, folded))
        return folded

    def means(self, n: int, theta: float) -> tuple[float, float]:
        """Return L and Sq."""
        if (n, theta) not in self._solved:
            found, _ = larger.steady_state(self.shop, n, theta, self._queue(n, theta))
            self._solved[n, theta] = found.L, found.Sq
        return self._solved[n, theta]


class Search:
    """The search for one set of costs. With a `step`, θ is a multiple of it."""

    def __init__(self, shelves: Shelves, costs: Costs, n_max: int, step: float = 0) -> None:
        self.shelves, self.costs, self.n_max, self.step = shelves, costs, n_max, step
        self.priced: dict[tuple[int, float], float] = {}
        self.cost(0, 0.0)

    def cost(self, n: int, theta: float) -> float:
        """Return Eq. 15."""
        L, Sq = self.shelves.means(n, theta if n else 0.0)
        cost = running_cost(self.costs, L, Sq, theta * Sq) + fridge_price(self.costs, theta, n)
        self.priced[n, theta] = cost
        return float(cost)

    def _doubled(self, theta: float) -> list[int]:
        """Return the capacities 1, 2, 4, ... that are worth pricing at one θ.

        The cost can have two dips, while each place saves more waiting than the one before. So a
        rise ends the doubling only once that is over, or once the shelf alone is too dear.
        """
        tried, saved_before = [0], -math.inf
        while tried[-1] < self.n_max:
            last, n = tried[-1], min(2 * tried[-1] or 1, self.n_max)
            cost, (L, _) = self.cost(n, theta), self.shelves.means(n, theta)
            gain = 1 - cost / (self.cost(last, theta) or 1)
            saved = self.shelves.means(last, theta if last else 0.0)[0] - L
            places_before = last - tried[-2] if last else 1
            is_fading = saved / (n - last) <= saved_before / places_before + TIE * L
            is_spent = abs(saved) <= max(saved_before / 2, TIE * L)
            tried.append(n)
            saved_before = saved
            if (is_fading and gain <= 0) or (is_spent and gain < SLIGHT):
                break
            if cost - running_cost(self.costs, L) >= min(self.priced.values()):
                break
        return tried[1:]

    def _shelved(self, theta: float) -> Callable[[int], float]:
        """Return the cost of each n at one θ, for a search that leaves out having no shelf."""
        return lambda n: self.cost(n, theta) if n else math.inf

    def _deepest(self, tried: list[int], theta: float) -> int:
        return deepest(self._shelved(theta), tried, self.n_max)

    def _descend(self, n: int, theta: float) -> int:
        return descend(self._shelved(theta), n, self.n_max)

    def _ladder(self, theta_max: float) -> Iterator[tuple[float, int]]:
        """Yield rising values of θ, each with the best of its doubled capacities."""
        theta, scale = 0.0, max(least_theta_step(self.shelves.shop, self.costs), self.step)
        while True:
            tried = self._doubled(theta)
            yield theta, self._deepest(tried, theta)
            # Waiting and waste only grow with θ. Once they alone are too dear, no more θ can win.
            means = [self.shelves.means(n, theta) for n in tried]
            bare = [running_cost(self.costs, L, spoiled=theta * Sq) for L, Sq in means]
            is_least = np.argmin(bare) < len(bare) - 1 or tried[-1] == self.n_max
            if theta >= theta_max or (is_least and min(bare) >= min(self.priced.values())):
                return
            theta = min(self._on_a_step(max(RUNG * theta, scale)), theta_max)

    def _on_a_step(self, theta: float) -> float:
        return float(
            f"{round(theta / self.step) * self.step:.12g}" if self.step else f"{theta:.4g}"
        )

    def _best_theta(self, n: int, start: float, low: float, high: float) -> float:
        """Return the θ from `low` to `high` at which one capacity costs least."""
        if self.step:
            first, most = round(start / self.step), round(high / self.step)
            steps = descend(lambda k: self.cost(n, self._on_a_step(k * self.step)), first, most)
            return self._on_a_step(steps * self.step)
        scale = least_theta_step(self.shelves.shop, self.costs)
        if start == 0 and self.cost(n, min(scale / 100, high)) >= self.cost(n, 0.0):
            return 0.0

        def rate(x: float) -> float:
            return min(max(self._on_a_step(math.exp(x) - scale), low), high)

        ends = math.log(low + scale), math.log(high + scale)
        found = scipy.optimize.minimize_scalar(
            lambda x: self.cost(n, rate(x)), bounds=ends, options={"xatol": 0.01}
        )
        return min(rate(found.x), start, key=lambda theta: self.cost(n, theta))

    def _follow(self, n: int, theta: float, low: float, high: float) -> None:
        """Go to the bottom of a dip. Each n near it is tried at its own best θ."""
        n = self._descend(n, theta)
        thetas = {n: self._best_theta(n, theta, low, high)}
        while True:
            n = min(thetas, key=lambda k: self.cost(k, thetas[k]))
            near = {n - 1, n + 1} if n < 16 or self.step else set()  # or the gain is too slight
            new = ({self._descend(n, thetas[n])} | near) - {0, self.n_max + 1, *thetas}
            if not new:
                return
            thetas |= {k: self._best_theta(k, thetas[n], low, high) for k in sorted(new)}

    def _best(self) -> Optimum:
        least = min(self.priced.values())
        n, theta = min(choice for choice, x in self.priced.items() if ties(x, least))
        return Optimum(n, theta, self.priced[n, theta], at_limit=n == self.n_max)

    def over_any_theta(self, theta_max: float) -> Optimum:
        """Return the best choice with θ from 0 to `theta_max`."""
        rungs = list(self._ladder(theta_max)) if self.n_max else []
        for k in dips(self.cost(n, theta) for theta, n in rungs):
            theta, n = rungs[k]
            if self.cost(n, theta) <= RIVAL * min(self.priced.values()):
                high = min(RUNG * max(theta, rungs[min(k + 1, len(rungs) - 1)][0]), theta_max)
                self._follow(n, theta, rungs[max(k - 2, 0)][0], high)
        best = self._best()
        return Optimum(best.n, best.theta, best.cost, best.at_limit or best.theta == theta_max)

    def over(self, thetas: Iterable[float]) -> Optimum:
        """Return the best choice at any of some rates."""
        self.priced.clear()
        for theta in thetas:
            self.cost(0, theta)
            if tried := self._doubled(theta):
                self._descend(self._deepest(tried, theta), theta)
        return self._best()
