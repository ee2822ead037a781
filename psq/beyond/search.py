"""A larger shop's optimum, by a local search from that of a shop like it.

A column of Table 1 costs about the cube of its length, so few are priced, and none is longer than
it needs to be. docs/method.md says what that assumes.
"""

from itertools import pairwise

import numpy as np

from psq.beyond.larger import every_capacity
from psq.checks import Array
from psq.economics import price
from psq.model import Costs, Shop
from psq.optimum import Optimum, cheapest

MARGIN = 4  # capacities that are priced above the one expected
RIVAL = 1.003  # a cell that costs less than this times the best may yet overtake it


class Nearby:
    """Keeps each shop's columns, since shops that differ only in their costs share them."""

    def __init__(self, thetas: Array, n_max: int) -> None:
        self.thetas = thetas
        self.n_max = n_max
        self._means: dict[tuple[Shop, int], Array] = {}

    def _column(self, shop: Shop, costs: Costs, k: int, top: int) -> Array:
        """Return G at the kth θ up to n = `top`, or further if need be, and inf beyond."""
        top = min(top, self.n_max)
        theta = self.thetas[[k]]
        if (shop, k) not in self._means or self._means[shop, k].shape[1] <= top:
            self._means[shop, k] = every_capacity(shop, top, theta)
        G = price(self._means[shop, k], costs, theta)[:, 0]
        top = len(G) - 1
        saved = np.append(0, -np.diff(self._means[shop, k][0, :, 0]))  # what each place takes off L
        # G can have a second dip where a PS is quicker, and each place saves more than the last.
        may_dip = shop.servers * shop.beta > shop.most_arrivals and saved[-1] > saved[-2]
        goes_on = G.argmin() >= top - 1 or G[-1] < G[-2] or may_dip
        if goes_on and top < self.n_max:
            return self._column(shop, costs, k, 2 * top)
        return np.append(G, np.full(self.n_max - top, np.inf))

    def _walk(self, shop: Shop, costs: Costs, n: int, first: int) -> Array:
        """Return G as far as θ was stepped each way, while a shelf near the best got cheaper."""
        G = np.full((self.n_max + 1, len(self.thetas)), np.inf)
        G[:, first] = self._column(shop, costs, first, n + MARGIN)
        for steps in (range(first, -1, -1), range(first, len(self.thetas))):
            for last, k in pairwise(steps):
                G[:, k] = self._column(shop, costs, k, int(G[:, last].argmin()) + MARGIN)
                gaining = G[1:, k] < np.minimum(G[1:, last], RIVAL * G.min())
                if not gaining.any() and cheapest(G, self.thetas, self.n_max).n > 0:
                    break
        return G

    def optimum(self, shop: Shop, costs: Costs, start: Optimum | None = None) -> Optimum:
        """Return the cheapest cell that is met on a walk from `start`."""
        starts = [(0, len(self.thetas) // 4)]
        if start and start.n:
            starts = [(start.n, self.thetas.tolist().index(start.theta))]
        if shop.room:  # a large, cold shelf and a small, plain one can then each have a dip
            starts += [(0, 0), (0, len(self.thetas) - 1)]
        walks = np.array([self._walk(shop, costs, n, first) for n, first in starts])
        return cheapest(walks.min(axis=0), self.thetas, self.n_max)
