"""The exact law of a customer's time in the paper's shop, first come first served.

    Pr(W > t) = (0, p₀) (I − R)⁻¹ exp(Kt) e,   where K = A₀ + A₁ + RA₂.

exp(Kt) is put together from a ladder of the matrices exp(K·2ᵏ·step), so many values of t
cost little more than one.
"""

import math
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from psq.checks import Array, shown
from psq.model import Shop
from psq.solver import rate_matrices

MAX_SOJOURN_N = 1000  # the ladder holds a matrix of R's size for each doubling of the time
MAX_RUNGS, MAX_ENTRIES = 200, 100_000_000


def _numbers(name: str, values: ArrayLike, wanted: str, low: float, high: float) -> Array:
    array = np.asarray(values)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be {wanted}, or an array of them, not {shown(values)}")
    bad = ~((low <= array) & (array <= high))
    if bad.any():
        raise ValueError(f"{name} must be {wanted}, not {shown(float(array[bad][0]))}")
    return array.astype(float)


def _require_short_ladder(shop: Shop, n: int, theta: float) -> None:
    """Refuse rates so far apart that too many doublings lead from the fastest to the slowest."""
    rates = {"gamma": shop.gamma, "delta": shop.delta} | ({"beta": shop.beta} if n else {})
    slowest = min(rates, key=rates.__getitem__)
    rates |= {"theta": theta} if n > 1 else {}
    fastest = max(rates, key=rates.__getitem__)
    low, high = rates[slowest], rates[fastest]
    rungs = min(MAX_RUNGS, MAX_ENTRIES // (n + 2) ** 2)
    apart = 2.0 ** (rungs - 14) * shop.slack / (n + 1)  # exp(−t) takes 10 more to reach 0
    if not (low > 1e-150 and high < 1e150 and high / low < apart):
        raise ValueError(
            f"sojourn cannot take rates from {slowest} = {shown(low)} to {fastest} = "
            f"{shown(high)}: at n = {n} and this load they must be within a factor of {apart:.0e} "
            "of each other, and of 1e150 of 1"
        )


class Sojourn:
    """The exact law of a customer's time in the shop, first come first served.

    It comes from `psq.solve(...).sojourn`, and goes beyond the paper. Times are in the shop's
    unit. The methods take numbers or arrays, as in `scipy.stats`.

    Examples
    --------
    >>> stay = psq.solve(psq.Shop(), n=5, theta=0.25).sojourn
    >>> print(f"Median {60 * stay.ppf(0.5):.1f} minutes, mean {60 * stay.mean():.1f}")
    Median 3.9 minutes, mean 11.8
    """

    def __init__(self, shop: Shop, theta: float, p0: Array) -> None:
        n = len(p0) - 1
        if n > MAX_SOJOURN_N:
            raise ValueError(f"sojourn is offered for n up to {MAX_SOJOURN_N}, not {n}")
        _require_short_ladder(shop, n, theta)
        R, N = rate_matrices(shop, n, theta)
        K = np.zeros_like(R)
        j = np.arange(n)
        K[:, 1:-1] = shop.beta * R[:, 2:]
        K[:, 1] += shop.delta * R[:, 0]
        K[j + 2, j + 1] += j * theta
        K[j + 2, j + 2] = -(shop.beta + j * theta)
        K[:2, :2] = [[-shop.delta, shop.lam], [shop.gamma, shop.lam - shop.gamma]]

        self._shop = shop
        self._K = K
        self._start = p0 @ N[1:]
        self._step = 2.0 ** -math.ceil(math.log2(2 * np.abs(K).sum(axis=1).max()))
        self._ladder: list[Array] = []

    def __repr__(self) -> str:
        return f"Sojourn(mean={self.mean():.6g})"

    def _rung(self, k: int) -> Array:
        """Return exp(K·2ᵏ·step), by squaring.

        Squaring doubles the error of the diagonal blocks, which near saturation or with
        very unequal rates would cost every digit. So those are put in from closed forms.
        """
        shop, K, ladder = self._shop, self._K, self._ladder
        while len(ladder) <= k:
            t = math.ldexp(self._step, len(ladder))
            E = ladder[-1] @ ladder[-1] if ladder else scipy.linalg.expm(K * t).clip(0)
            np.fill_diagonal(E[2:, 2:], np.exp(np.diag(K)[2:] * t))
            gap = math.hypot(K[1, 1] - K[0, 0], 2 * math.sqrt(shop.lam) * math.sqrt(shop.gamma))
            fast = (gap - K[0, 0] - K[1, 1]) / 2  # the corner's two rates of decay
            slow = shop.slack * shop.gamma * (shop.delta / fast)
            mixed = math.exp(-slow * t) * -math.expm1(-gap * t) / gap
            E[:2, :2] = math.exp(-fast * t) * np.eye(2) + mixed * (K[:2, :2] + fast * np.eye(2))
            ladder.append(E)
        return ladder[k]

    def _sf(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            steps, rest = np.divmod(np.clip(t / self._step, 0, 1e300), 1)
        term = weights = np.tile(self._start, (len(t), 1))
        for k in range(1, 16):  # less than a step: Taylor's series, whose ratio is below 1/2k
            term = term @ self._K * (rest[:, None] * self._step / k)
            weights = weights + term
        k = 0
        while steps.any():
            if not self._rung(k).any():
                weights[steps > 0] = 0
                break
            steps, odd = np.divmod(steps, 2)
            weights[odd == 1] = weights[odd == 1] @ self._rung(k)
            k += 1
        return np.where(t > 0, weights.sum(axis=1).clip(0, 1), 1)

    def sf(self, t: ArrayLike) -> Any:
        """Return Pr(W > t).

        Parameters
        ----------
        t : float or array
            Times, in the shop's unit.

        Returns
        -------
        float or ndarray
            The share of customers who stay for longer than each time.

        Examples
        --------
        >>> stay = psq.solve(psq.Shop(), n=5, theta=0.25).sojourn
        >>> stay.sf([0.25, 0.5, 1]).round(3)
        array([0.239, 0.124, 0.033])
        """
        times = _numbers("t", t, "a number", -np.inf, np.inf)
        parts = np.array_split(times.ravel(), 1 + times.size * len(self._K) // 1_000_000)
        return np.concatenate([self._sf(part) for part in parts]).reshape(times.shape)[()]

    def cdf(self, t: ArrayLike) -> Any:
        """Return Pr(W ≤ t).

        Parameters
        ----------
        t : float or array
            Times, in the shop's unit.

        Returns
        -------
        float or ndarray
            The share of customers who have left within each time.

        Examples
        --------
        >>> stay = psq.solve(psq.Shop(), n=5, theta=0.25).sojourn
        >>> print(f"{stay.cdf(10 / 60):.0%} leave within ten minutes.")
        70% leave within ten minutes.
        """
        return 1 - self.sf(t)

    def ppf(self, q: ArrayLike) -> Any:
        """Return the time within which a share q of customers have left.

        Parameters
        ----------
        q : float or array
            Shares, from 0 to 1.

        Returns
        -------
        float or ndarray
            Times, in the shop's unit. The share 1 takes for ever: inf.

        Examples
        --------
        >>> stay = psq.solve(psq.Shop(), n=5, theta=0.25).sojourn
        >>> print(f"95% leave within {60 * stay.ppf(0.95):.2f} minutes.")
        95% leave within 50.74 minutes.
        """
        from scipy.optimize.elementwise import find_root  # slow to import, and rarely needed

        shares = _numbers("q", q, "a share from 0 to 1", 0, 1)
        times = np.where(shares == 1, np.inf, 0)
        inside = (1 - shares < 1) & (shares < 1)
        if inside.any():
            tail = 1 - shares[inside]
            high = self.mean()
            while self.sf(high) >= tail.min():
                high *= 2
            times[inside] = find_root(lambda t, p: self.sf(t) - p, (0, high), args=(tail,)).x
        return times[()]

    def mean(self) -> float:
        """Return the integral of `sf`. It equals W, which `solve` reaches by Little's law (Eq. 7).

        Returns
        -------
        float
            The mean time in the shop, in the shop's unit.

        Examples
        --------
        >>> stay = psq.solve(psq.Shop(), n=5, theta=0.25).sojourn
        >>> round(stay.mean(), 4)
        0.1971
        """
        shop, K = self._shop, self._K
        corner = np.array([1 / shop.delta, 1 / shop.gamma + 1 / shop.delta]) / shop.slack
        rest = scipy.linalg.solve_triangular(-K[2:, 2:], 1 + K[2:, :2] @ corner, lower=True)
        return float(self._start @ np.concatenate([corner, rest]))
