"""The steady state of the paper's model: Theorem 2 and Eqs. 3-14.

Nothing here iterates, truncates or cancels. Apart from 1 − ρ, which `Shop.slack` takes
exactly, every step adds, multiplies or divides non-negative numbers, so small
probabilities keep their digits. Phases are in the paper's order: 0₂, 0₁, 1, ..., n.
"""

from typing import NamedTuple

import numpy as np
import scipy  # loads its parts on first use, which keeps `import psq` quick

from psq.checks import Array
from psq.model import Shop


class Means(NamedTuple):
    """The long-run means from which every other measure follows."""

    L: float
    Lq: float
    S: float
    Sq: float
    alpha_bar: float
    eta: float
    lost: float
    admitted: float  # the rate at which customers get in


def _stocked(shop: Shop, spoil: Array, T: Array, inverse: Array) -> None:
    """Fill in T, R's block on the phases 1..n, and (I − T)⁻¹.

    Stock never grows while a customer is present, so T is lower triangular, and its columns
    follow one from another.
    """
    lam, beta, n = shop.lam, shop.beta, spoil.shape[-1]
    leave = lam + beta + spoil
    diagonal = np.arange(n)
    T[..., diagonal, diagonal] = lam / leave
    spoils, leaves = spoil.T[..., None, None], leave.T[..., None, None]  # by phase, then by θ
    for j in range(n - 1, 0, -1):
        right = T[..., j:, j : j + 1]
        column = spoils[j] * right + beta * (T[..., j:, j:] @ right)
        T[..., j:, j - 1 : j] = column / leaves[j - 1]

    # LAPACK subtracts only the negated T here, which is to add.
    np.negative(T, out=inverse)
    inverse[..., diagonal, diagonal] = (beta + spoil) / leave
    for block in inverse if inverse.ndim == 3 else [inverse]:
        block[:] = scipy.linalg.lapack.dtrtri(block, lower=1)[0]


def _unspoilt(shop: Shop, T: Array, inverse: Array) -> None:
    """Do the same for θ = 0, in n² steps for n³: each column is the first one, moved down."""
    n = T.shape[-1]
    leave = shop.lam + shop.beta
    t, u = np.full(n, shop.lam / leave), np.full(n, leave / shop.beta)
    for k in range(1, n):
        t[k] = shop.beta * (t[:k] @ t[:k][::-1]) / leave
        u[k] = u[0] * (u[:k] @ t[k:0:-1])
    T[:], inverse[:] = (scipy.linalg.toeplitz(first, np.zeros(n)) for first in (t, u))


def rate_matrices(shop: Shop, n: int, theta: float | Array) -> tuple[Array, Array]:
    """Return R, the least non-negative root of A₀ + RA₁ + R²A₂ = 0 (Theorem 2), and (I − R)⁻¹.

    Each is (n + 2) x (n + 2), with a leading axis if `theta` is a vector.
    """
    lam, beta, gamma, delta = shop.lam, shop.beta, shop.gamma, shop.delta
    spoil = np.multiply.outer(theta, np.arange(n))  # (j − 1)θ in phase j
    R, N = np.zeros((2, *spoil.shape[:-1], n + 2, n + 2))
    T, inverse = R[..., 2:, 2:], N[..., 2:, 2:]

    # With an empty shelf the shop is an M/G/1 queue. This corner of I − R has determinant 1 − ρ.
    x, y, slack = lam / gamma, lam / delta, shop.slack
    R[..., :2, :2] = [[y, x * y], [y, x + x * y]]
    u = slack + x
    N[..., :2, :2] = [[(1 + x * y * y / slack) / u, x * y / slack], [y / slack, u / slack]]

    if n:
        if n < 50 or spoil.any():  # a small shelf gains nothing from the shortcut
            _stocked(shop, spoil, T, inverse)
        else:
            _unspoilt(shop, T, inverse)
        runs_out = inverse @ (T @ T[..., :1]) * beta
        R[..., 2:, :2] = runs_out * [1 / delta, (1 + y) / gamma]
        N[..., 2:, :2] = inverse @ (R[..., 2:, :2] @ N[..., :2, :2])
    return R, N


def _falls(shop: Shop, R: Array, theta: float | Array) -> Array:
    """Return, at [j, k] for k < j, the rate at which idle stock falls from j to k or less.

    Either a PS spoils, or a busy period begins that ends so: the rows of R·B₂, summed.
    """
    falls = shop.beta * R[..., 1:, 2:]
    falls[..., :1] += shop.delta * R[..., 1:, :1]
    np.cumsum(falls, axis=-1, out=falls)
    below = np.arange(falls.shape[-1])
    falls[..., below + 1, below] += np.multiply.outer(theta, below + 1)
    return falls


def steady_state(shop: Shop, n: int, theta: float) -> tuple[Means, Array, Array]:
    """Return the means of section 4, p₀ and R.

    Eq. 4 is solved cut by cut: an idle shop's stock rises past k as often as it falls back.
    """
    R, N = rate_matrices(shop, n, theta)
    falls = _falls(shop, R, theta)
    p0 = np.ones(n + 1)
    for k in range(n - 1, -1, -1):
        above = p0[k + 1 :]
        flow = above.dot(falls[k + 1 :, k])
        if flow > shop.alpha:  # shrink the others, so that nothing overflows
            above *= shop.alpha / flow
        else:
            p0[k] = flow / shop.alpha

    busy = p0 @ R[1:] @ N  # p₁ + p₂ + ..., as p₁ = (0, p₀)R
    total = p0.sum() + busy.sum()
    p0 /= total
    busy /= total

    stock = np.arange(n + 1.0)
    Ne = N.sum(axis=1)
    using_ps = float(busy[2:].sum())
    Sq = float(p0 @ stock + busy[2:] @ stock[:-1])  # Eq. 10
    means = Means(
        L=float(busy @ Ne),  # Eq. 5
        Lq=float(busy @ R @ Ne),  # Eq. 6, without its subtraction
        S=Sq + using_ps,  # Eq. 9
        Sq=Sq,
        alpha_bar=shop.alpha * float(p0[:-1].sum()),  # Eq. 11
        eta=min(shop.beta * using_ps / shop.lam, 1.0),  # Proposition 1, likewise
        lost=0.0,
        admitted=shop.lam,
    )
    return means, p0, R


def every_capacity(shop: Shop, n_max: int, thetas: Array) -> Array:
    """Return L and Sq for each capacity up to `n_max`, indexed [measure, n, k], in one pass.

    τ(j) is the time, customer-time and stock-time gathered from (0, j) until (0, j + 1) is
    first reached. It does not depend on the capacity, and a mean at capacity n is its τ(n)
    over the τ(n) of time.
    """
    R, N = rate_matrices(shop, n_max, thetas)
    falls = _falls(shop, R, thetas)
    stock = np.arange(n_max + 1.0)
    reward = np.zeros((len(thetas), n_max + 2, 3))
    reward[..., 0] = 1
    reward[..., 1] = N.sum(axis=2)
    reward[:, 2:, 2] = stock[:-1]
    tau = R[:, 1:] @ (N @ reward)  # gathered in busy periods, per unit of idle time
    tau[..., 0] += 1
    tau[..., 2] += stock

    means = np.empty((n_max + 1, len(thetas), 1, 3))
    for j in range(n_max + 1):
        gathered = tau[:, j : j + 1] + falls[:, j : j + 1, :j] @ tau[:, :j]  # α τ(j)
        time = gathered[..., :1]
        tau *= shop.alpha / time  # one factor for all, so that nothing overflows
        tau[:, j : j + 1] = means[j] = gathered / time
    return means[:, :, 0, 1:].transpose(2, 0, 1)
