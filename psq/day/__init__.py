"""A day with changing arrivals and a closing time. This goes beyond the paper.

A plan gives a target for each period, which stands for the paper's n: the stock of preliminary
services (PSs) up to which idle servers work.

Contents
--------
solve
    A plan's exact cost, and its course through the day.
optimize
    The best plan, and a cost that no rule for making PSs can beat.
simulate
    Days whose times need not be exponential, such as with a fixed shelf life.

Examples
--------
>>> psq.day.optimize(psq.Shop(), psq.Costs(), arrivals=[4, 14, 6], theta=0.25).plan
(6, 6, 0)
"""

from psq.day.exact import solve
from psq.day.search import optimize
from psq.day.simulation import simulate

__all__ = ["optimize", "simulate", "solve"]
