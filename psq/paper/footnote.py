"""Footnote 1: do the main results carry over to several servers? Lessons 06 and 09 ask."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import null_space

from psq.beyond.larger import level_blocks
from psq.checks import Array
from psq.economics import saving
from psq.model import Costs, Shop
from psq.paper.shapes import has_shape
from psq.solution import cost_table

TOP_N = 12  # well past every optimum, and quicker than Table 1's 20


@dataclass(frozen=True)
class CarryOver:
    """The paper's example with more servers, each as busy as the paper's one."""

    best_n: list[int]  # for each θ of Table 1
    reduction: Array  # the per cent that this saves on no shelf
    results: dict[str, bool]


def _clearing_rate(shop: Shop, theta: float) -> float:
    """Return πA₂e, the rate at which a long queue is served, from the chain's own blocks."""
    A0, A1, A2 = level_blocks(shop, 3, theta)
    pi = null_space((A0 + A1 + A2).T)[:, 0]
    return float(pi @ A2.sum(axis=1) / pi.sum())


def carry_over(servers: int) -> CarryOver:
    """Test four main results of the paper, for n up to TOP_N and the θ of Table 1."""
    shop = Shop(lam=Shop().lam * servers, servers=servers)
    G = cost_table(shop, Costs(), TOP_N)
    best_n = G.argmin(axis=0)
    reduction = saving(G.min(axis=0), G[0])
    clearing = [
        _clearing_rate(replace(shop, alpha=alpha, beta=beta), theta)
        for alpha, beta, theta in [(15, 30, 0.25), (1, 300, 0), (200, 2, 5)]
    ]
    results = {
        "stability ignores α, β and θ": np.allclose(clearing, shop.most_arrivals, 1e-10, 0),
        "a shelf pays, but only a limited one": all(0 < n < TOP_N for n in best_n),
        "G has one dip in n": all(has_shape(column, "has one dip") for column in G.T),
        "n* rises, then falls, with θ": has_shape(best_n, "rises, then falls"),
    }
    return CarryOver(best_n.tolist(), reduction, results)
