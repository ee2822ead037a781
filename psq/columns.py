"""The best capacity for each fridge of a table."""

from psq.optimum import Optimum, cheapest
from psq.solver import Array


def cheapest_by_column(G: Array, thetas: Array) -> list[Optimum]:
    """Return the least cell in each column of G[n, k]: the best capacity for each θ."""
    return [cheapest(G[:, [k]], thetas[[k]], len(G) - 1) for k in range(len(thetas))]
