"""A day with changing arrivals and a closing time: a plan's cost, the best plan, a simulation."""

from psq.day.search import optimize
from psq.day.simulation import simulate
from psq.day.solution import solve

__all__ = ["optimize", "simulate", "solve"]
