"""A scenario's answer in words. Every sentence of advice is written in this package."""

from psq.advice.clock import clock_times
from psq.advice.day import COLUMNS, day_advice, timetable
from psq.advice.steady import steady_advice, wider_optimum
from psq.advice.table import capacity_notes, describe
from psq.economics import saving
from psq.spelling.writing import money

__all__ = [
    "COLUMNS",
    "capacity_notes",
    "clock_times",
    "day_advice",
    "describe",
    "money",
    "saving",
    "steady_advice",
    "timetable",
    "wider_optimum",
]
