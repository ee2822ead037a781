"""The numbers that the paper prints. They are only ever compared with."""

from importlib.resources import files

import numpy as np
from numpy.typing import NDArray

from psq.checks import Array
from psq.model import Shop


def _printed(name: str) -> Array:
    lines = files(__name__).joinpath(name).read_text(encoding="utf-8").splitlines()
    return np.loadtxt(lines, delimiter=",", skiprows=1)[:, 1:]


def table1() -> Array:
    """Return the printed G[n, k], for n = 0..20 and θ = 0, 0.05, ..., 0.5."""
    return _printed("table1.csv")


def table2() -> Array:
    """Return the printed ξ, in per cent, for the same θ."""
    return _printed("table2.csv")[:, 0]


def example_R(shop: Shop, theta: float) -> Array:
    """Return the formula for R at n = 2 that follows Theorem 2, at these rates."""
    lam, beta, gamma, delta = shop.lam, shop.beta, shop.gamma, shop.delta
    u, v = lam + beta, lam + beta + theta
    first = lam**2 / (delta * u)
    second = lam**2 * (lam + theta) * (beta + v) / (delta * u * v**2)
    across = lam * (lam + theta) * (beta + theta) / (u * v**2)
    return np.array(
        [
            [lam / delta, lam**2 / (gamma * delta), 0, 0],
            [lam / delta, lam * (lam + delta) / (gamma * delta), 0, 0],
            [first, first * (lam + delta) / gamma, lam / u, 0],
            [second, second * (lam + delta) / gamma, across, lam / v],
        ]
    )


def matches(ours: Array, printed: Array, decimals: int) -> NDArray[np.bool_]:
    """Return where our numbers, rounded as the paper rounds, are the printed ones."""
    return np.asarray(np.rint(ours * 10**decimals) == np.rint(printed * 10**decimals))
