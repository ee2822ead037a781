"""The public `solve`, `cost_table` and `optimize`: they check the input, and pick the method."""

import math
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import numpy as np

from psq import solver
from psq.beyond import larger
from psq.beyond.search import Search, Shelves
from psq.beyond.sojourn import Sojourn
from psq.checks import MAX_N, Array, instance, is_list, number, shown, whole
from psq.economics import PAPER_THETAS, price
from psq.model import Costs, OverloadError, Shop, require_papers_model
from psq.optimum import Optimum, cheapest, costs_that_matter, over_any_theta

MAX_CELLS = 1_000_000
MAX_RATES = 10_000  # keeps a search's table under 200 MB
_BATCH = 1_000_000  # entries of R, over all θ, to work on at once


@dataclass(frozen=True, eq=False)
class Solution:
    """A shop's steady state: the result of `psq.solve` (section 4).

    Each measure is a long-run mean. Times and rates are in the shop's unit of time.

    Attributes
    ----------
    shop : Shop
        The shop that was solved.
    n : int
        The capacity of its shelf, in preliminary services (PSs).
    theta : float
        The rate at which each PS on the shelf spoils.
    L, Lq : float
        Customers in the shop, and in the queue (Eqs. 5 and 6).
    W, Wq : float
        An admitted customer's time in the shop, and in the queue (Eqs. 7 and 8).
    S, Sq : float
        PSs in the shop, counting those in use, and on the shelf (Eqs. 9 and 10).
    T, Tq : float
        A PS's time in the shop, and on the shelf (Eqs. 12 and 13). NaN if none is ever made.
    alpha_bar, theta_bar : float
        PSs made, and PSs spoiled, per unit of time (Eqs. 11 and 14).
    eta : float
        The share of admitted customers who get a PS (Proposition 1).
    lost : float
        The share of arrivals who find the room full.
    p0 : ndarray
        The probability of no customer and j PSs, for j = 0, ..., n (Eq. 4).

    Examples
    --------
    >>> s = psq.solve(psq.Shop(), n=2, theta=0.25)
    >>> print(f"The shop is empty {s.p0.sum():.0%} of the time, and {s.eta:.0%} get a PS.")
    The shop is empty 38% of the time, and 34% get a PS.
    """

    shop: Shop
    n: int
    theta: float
    L: float
    Lq: float
    W: float
    Wq: float
    S: float
    Sq: float
    T: float
    Tq: float
    alpha_bar: float
    theta_bar: float
    eta: float
    lost: float
    p0: Array = field(repr=False)
    _R: Array | None = field(repr=False)

    @property
    def R(self) -> Array:
        """The rate matrix of Theorem 2, in the phase order 0₂, 0₁, 1, ..., n."""
        require_papers_model(self.shop, "R")
        assert self._R is not None
        return self._R

    def level(self, i: int) -> Array:
        """Return pᵢ, the probabilities of the states that have i customers (Eq. 3).

        Parameters
        ----------
        i : int
            The customers in the shop, 0 or more. A larger shop is refused.

        Returns
        -------
        ndarray
            One for each phase 0₂, 0₁, 1, ..., n. For i = 0, one for each stock 0, ..., n.

        Examples
        --------
        >>> s = psq.solve(psq.Shop(), n=2, theta=0.25)
        >>> s.level(1).round(3)
        array([0.032, 0.081, 0.03 , 0.04 ])
        """
        require_papers_model(self.shop, "level")
        i = whole("i", i)
        if i == 0:
            return self.p0
        p: Array = self.p0 @ self.R[1:]
        if i > 4 * len(p):  # squaring R is now cheaper than stepping
            return np.asarray(p @ np.linalg.matrix_power(self.R, i - 1))
        for _ in range(i - 1):
            p = p @ self.R
        return p

    @cached_property
    def sojourn(self) -> Sojourn:
        """The law of a customer's time in the shop, of which the paper gives the mean (Eq. 7)."""
        require_papers_model(self.shop, "sojourn")
        return Sojourn(self.shop, self.theta, self.p0)


def _require_stable(shop: Shop) -> None:
    """Refuse a shop whose queue grows without end."""
    if not shop.is_stable:
        raise OverloadError(
            f"the shop is unstable: lam = {shown(shop.lam)} gives a load of {shop.load:.10g}, "
            f"which must be below 1. With gamma = {shown(shop.gamma)}, delta = {shown(shop.delta)} "
            f"and servers = {shop.servers}, lam must stay below {shop.most_arrivals:.10g}."
        )


def check_capacity(shop: Shop, name: str, n: int) -> int:
    """Return the capacity `n`, if the shop can be solved with it."""
    instance("shop", shop, Shop)
    n = whole(name, n, 0, MAX_N)
    _require_stable(shop)
    if shop.is_larger:
        larger.require_solvable(shop, name, n)
    return n


def largest_capacity(shop: Shop) -> int:
    """Return the largest n at which a shop can be solved, or 0 if there is none."""
    return max(larger.largest_capacity(shop), 0) if shop.is_larger else MAX_N


def highest_theta(shop: Shop) -> float:
    """Return a θ past which a shelf cannot matter: under one customer in 10,000 finds a PS."""
    return 1e4 * max(shop.servers * shop.alpha, shop.lam)


def _out_of_range(shop: Shop, theta: float) -> ValueError:
    return ValueError(
        f"the rates of {shop} with theta up to {theta:g} are too large or too far apart for "
        "floating point; keep them within a factor of 1e50 of 1"
    )


def solve(shop: Shop, n: int, theta: float) -> Solution:
    """Return the exact steady state of a shop with a given shelf (sections 3.2 and 4).

    Parameters
    ----------
    shop : Shop
        The rates. It must be stable.
    n : int
        The capacity of the shelf, in preliminary services (PSs), from 0 to 2000.
    theta : float
        θ, the rate at which each PS on the shelf spoils: 1 over its mean life. 0 is never.

    Returns
    -------
    Solution
        The means `L`, `Lq`, `W`, `Wq`, `S`, `Sq`, `T`, `Tq`, `alpha_bar`, `theta_bar`, `eta` and
        `lost`, and the laws `p0`, `level(i)` and `sojourn`, with the matrix `R`.

    Raises
    ------
    ValueError
        If the shop is unstable, or is a larger shop with too many states.

    Examples
    --------
    >>> s = psq.solve(psq.Shop(), n=5, theta=0.25)
    >>> print(f"{s.L:.3f} customers, for {60 * s.W:.1f} minutes each")
    1.577 customers, for 11.8 minutes each
    """
    n = check_capacity(shop, "n", n)
    theta = number("theta", theta)
    with np.errstate(all="ignore"):
        if shop.is_larger:
            m, p0 = larger.steady_state(shop, n, theta, larger.queue(shop, n, theta))
            R = None
        else:
            m, p0, R = solver.steady_state(shop, n, theta)
            R.flags.writeable = False
    if not (all(map(math.isfinite, m)) and min(m.L, m.admitted) >= sys.float_info.min):
        raise _out_of_range(shop, theta)
    p0.flags.writeable = False
    made = m.alpha_bar or math.nan
    return Solution(
        shop, n, theta,
        L=m.L, Lq=m.Lq, W=m.L / m.admitted, Wq=m.Lq / m.admitted,  # Eqs. 7, 8
        S=m.S, Sq=m.Sq, T=m.S / made, Tq=m.Sq / made,  # Eqs. 12, 13
        alpha_bar=m.alpha_bar, theta_bar=theta * m.Sq,  # Eq. 14
        eta=m.eta, lost=m.lost, p0=p0, _R=R,
    )  # fmt: skip


def every_capacity(shop: Shop, n_max: int, thetas: Array) -> Array:
    """Return L and Sq, indexed [measure, n, k], for input that is already checked."""
    method = larger.every_capacity if shop.is_larger else solver.every_capacity
    size = max(1, _BATCH // (n_max + 2) ** 2)
    with np.errstate(all="ignore"):
        parts = [method(shop, n_max, thetas[k : k + size]) for k in range(0, len(thetas), size)]
    means = np.concatenate(parts, axis=2)
    if not np.isfinite(means).all():
        raise _out_of_range(shop, thetas.max())
    return means


def _rates(thetas: object, most: int, why: str) -> Array:
    """Return one to `most` spoilage rates, those of a set in rising order. `why` is for more."""
    if not is_list(thetas, sets=True):
        raise TypeError(f"thetas must be a list of rates, such as [0.25], not {shown(thetas)}")
    values = list(islice(thetas, most + 1))
    if not values:
        raise ValueError("thetas must hold at least one rate, such as [0.25], not [] (empty)")
    if len(values) > most:
        raise ValueError(f"thetas holds more than {most:,} rates: {why}, or give fewer")
    checked = [number(f"thetas[{k}]", theta) for k, theta in enumerate(values)]
    return np.array(checked if is_list(thetas) else sorted(checked))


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
    grid = _rates(thetas, MAX_CELLS // (n_max + 1), why)
    return price(every_capacity(shop, n_max, grid), costs, grid)


def optimize(
    shop: Shop,
    costs: Costs,
    thetas: Iterable[float] | None = None,
    *,
    theta_max: float | None = None,
    n_max: int | None = None,
) -> Optimum:
    """Return the capacity n and spoilage rate θ of least cost (sections 5.1 and 5.2).

    Unless you give a limit, the search goes as far in n and θ as could matter. The cost can have
    two dips in n, so every n that could win is priced. Of equal costs the smaller n wins. A shop
    with `servers`, `room` or `fresh_share` is slower to solve, and comes within 0.1% of its best.

    Parameters
    ----------
    shop : Shop
        The rates. It must be stable.
    costs : Costs
        The prices, in the shop's unit of time.
    thetas : list of float, optional
        The spoilage rates to choose from, per unit of time. Give one, for a fridge that you
        already have. Without them, θ is any rate from 0 up.
    theta_max : float, optional
        The highest θ, if there are no `thetas`.
    n_max : int, optional
        The largest capacity, in preliminary services. Without it, the limit is the largest that
        can be solved: 2000, or less for a larger shop.

    Returns
    -------
    Optimum
        With `n`, `theta`, `cost` and `at_limit`.

    Examples
    --------
    The least cell of Table 1, and then the best θ off its grid:

    >>> best = psq.optimize(psq.Shop(), psq.Costs(), thetas=[k / 20 for k in range(11)])
    >>> best.n, best.theta, round(best.cost, 3)
    (5, 0.25, 7.029)
    >>> round(psq.optimize(psq.Shop(), psq.Costs()).theta, 3)
    0.253
    """
    instance("shop", shop, Shop)
    instance("costs", costs, Costs)
    top = check_capacity(shop, "n_max", largest_capacity(shop) if n_max is None else n_max)
    if thetas is None:
        highest = highest_theta(shop) if theta_max is None else number("theta_max", theta_max)
        if shop.is_larger:
            return Search(Shelves(shop), costs, top).over_any_theta(highest)
        return over_any_theta(every_capacity, shop, costs, highest, top)
    if theta_max is not None:
        raise ValueError(f"give either thetas or theta_max = {theta_max!r}, not both")

    grid = _rates(thetas, MAX_RATES, "a search takes no more. Leave thetas out")
    if shop.is_larger and n_max is None:
        return Search(Shelves(shop), costs, top).over(grid.tolist())
    return cheapest(costs_that_matter(every_capacity, shop, costs, grid, top), grid, top)
