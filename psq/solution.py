"""The public `solve` and its result: the one place that picks a method for a shop."""

import math
import sys
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from psq import solver
from psq.arrays import Array
from psq.beyond import larger
from psq.beyond.sojourn import Sojourn
from psq.checks import MAX_N, instance, number, whole
from psq.model import Shop, require_papers_model, require_stable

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
        """The rate matrix of Theorem 2. A larger shop has none.

        R[j, k] is the mean time spent in phase k one level up, before the queue first comes back,
        per unit of time spent in phase j of this level.

        Returns
        -------
        ndarray
            (n + 2) x (n + 2), in the phase order 0₂, 0₁, 1, ..., n.

        Examples
        --------
        >>> s = psq.solve(psq.Shop(), n=2, theta=0.25)
        >>> s.R.round(3)
        array([[0.267, 0.142, 0.   , 0.   ],
               [0.267, 0.676, 0.   , 0.   ],
               [0.056, 0.142, 0.211, 0.   ],
               [0.022, 0.055, 0.036, 0.209]])
        """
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
        """The law of a customer's time in the shop. The paper gives only its mean (Eq. 7).

        Returns
        -------
        Sojourn
            With `sf`, `cdf`, `ppf` and `mean`. A larger shop, or n above 1000, is refused.

        Examples
        --------
        >>> s = psq.solve(psq.Shop(), n=2, theta=0.25)
        >>> print(f"{s.sojourn.sf(0.5):.0%} of customers stay for over half an hour.")
        20% of customers stay for over half an hour.
        """
        require_papers_model(self.shop, "sojourn")
        return Sojourn(self.shop, self.theta, self.p0)


def check_capacity(shop: Shop, name: str, n: int) -> int:
    """Return the capacity `n`, if the shop can be solved with it."""
    instance("shop", shop, Shop)
    n = whole(name, n, 0, MAX_N)
    require_stable(shop)
    if shop.is_larger:
        larger.require_solvable(shop, name, n)
    return n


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
            m, p0 = larger.steady_state(shop, n, theta)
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
