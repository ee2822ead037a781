"""The generator of the paper's chain (Appendix 1), which the lessons show.

`psq.solve` uses Theorem 2 instead, so an edit here changes no result. To solve another chain, give
its moves to `psq.solve_moves`, as lesson 12 does.
"""

from typing import NamedTuple

import numpy as np

from psq.checks import MAX_N, Array, number, whole
from psq.model import Shop, require_papers_model


class Blocks(NamedTuple):
    """The six blocks of the generator. A level is a number of customers."""

    B0: Array  # within level 0
    B1: Array  # from level 0 to level 1
    B2: Array  # from level 1 to level 0
    A0: Array  # up a level
    A1: Array  # within a level
    A2: Array  # down a level


def phases(n: int, level: int = 1) -> list[str]:
    """Return the names of a level's states, in the paper's order."""
    return (["0₂", "0₁"] if level else ["0"]) + [str(j) for j in range(1, n + 1)]


def blocks(shop: Shop, n: int, theta: float) -> Blocks:
    """Return the blocks for capacity n. The shop need not be stable."""
    require_papers_model(shop, "Appendix 1's generator")
    n = whole("n", n, 0, MAX_N)
    theta = number("theta", theta)
    j = np.arange(1, n + 1)

    B0 = np.diag(np.full(n, shop.alpha), 1) + np.diag(j * theta, -1)
    B1 = shop.lam * np.eye(n + 1, n + 2, 1)
    B2 = np.zeros((n + 2, n + 1))
    B2[0, 0] = shop.delta
    B2[j + 1, j - 1] = shop.beta
    A0 = shop.lam * np.eye(n + 2)
    A1 = np.zeros((n + 2, n + 2))
    A1[1, 0] = shop.gamma
    A1[j + 1, j] = (j - 1) * theta  # the PS in use does not spoil
    A2 = np.hstack([np.zeros((n + 2, 1)), B2])

    B0 -= np.diag(B0.sum(axis=1) + shop.lam)
    A1 -= np.diag((A0 + A1 + A2).sum(axis=1))
    return Blocks(B0, B1, B2, A0, A1, A2)


def generator(shop: Shop, n: int, theta: float, top: int) -> tuple[Array, list[tuple[int, str]]]:
    """Return the corner of the infinite generator Q for the levels 0..top, and its states."""
    B0, B1, B2, A0, A1, A2 = blocks(shop, n, theta)
    top = whole("top", top, 1, 5000 // len(A1))
    levels = sum(np.kron(np.eye(top, k=k), A) for k, A in ((1, A0), (0, A1), (-1, A2)))
    Q = np.block([[B0, np.kron(np.eye(1, top), B1)], [np.kron(np.eye(top, 1), B2), levels]])
    return Q, [(i, phase) for i in range(top + 1) for phase in phases(len(B0) - 1, i)]
