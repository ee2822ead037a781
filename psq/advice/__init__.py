"""A scenario's answer in words. Every sentence of advice is written in this package."""

from psq.advice.steady import steady_advice
from psq.advice.table import capacity_notes, describe, grid_notes, wider_optimum
from psq.advice.words import money
from psq.economics import saving

__all__ = [
    "capacity_notes",
    "describe",
    "grid_notes",
    "money",
    "saving",
    "steady_advice",
    "wider_optimum",
]
