"""A queue whose idle server stocks perishable preliminary services (PSs).

An independent companion to Hanukov, Avinadav, Chernonog and Yechiali,
doi:10.1016/j.ejor.2018.10.027. Think of a coffee shop that makes sandwiches ahead. It keeps
up to n of them, and each spoils at rate θ. Any unit of time will do, if all rates share it.

The names below are the stable interface; the submodules serve the notebooks.

Contents
--------
Shop, Costs
    A shop's rates, and its prices. The defaults are the paper's.
solve
    The steady state, for one n and θ.
cost_table
    The cost of each n and θ, as in Table 1.
optimize
    The n and θ of least cost.
solve_moves, solve_blocks
    The steady state of a model of your own, from its moves or from its generator's blocks.
simulate
    Estimates for times that need not be exponential.
day
    A day with changing arrivals and a closing time.
Solution, Optimum, Estimate
    The results of `solve` and `optimize`, and a simulated mean.
OverloadError
    The error for a shop or a model that is too busy to be solved.

Examples
--------
>>> import psq
>>> best = psq.optimize(psq.Shop(lam=8), psq.Costs(c=3))
>>> print(f"Keep {best.n} PSs, spoiling at {best.theta:.2f} an hour.")
Keep 5 PSs, spoiling at 0.25 an hour.
"""

from psq import day
from psq.chains.from_blocks import solve_blocks
from psq.chains.from_moves import solve_moves
from psq.model import Costs, OverloadError, Shop
from psq.optimum import Optimum
from psq.simulation.steady import Estimate, simulate
from psq.solution import Solution, cost_table, optimize, solve

__version__ = "0.6.0"
__all__ = [
    "Costs",
    "Estimate",
    "Optimum",
    "OverloadError",
    "Shop",
    "Solution",
    "cost_table",
    "day",
    "optimize",
    "simulate",
    "solve",
    "solve_blocks",
    "solve_moves",
]
