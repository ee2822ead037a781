"""A queue whose idle server stocks perishable preliminary services (PSs).

An independent companion to Hanukov, Avinadav, Chernonog and Yechiali,
doi:10.1016/j.ejor.2018.10.027. The names in ``__all__`` are the stable interface;
the submodules serve the notebooks.
"""

from psq import day
from psq.beyond.simulation import simulate
from psq.economics import cost_table
from psq.model import Costs, Shop
from psq.optimum import optimize
from psq.solution import solve

__version__ = "0.1.0"
__all__ = ["Costs", "Shop", "cost_table", "day", "optimize", "simulate", "solve"]
