"""A day's plan as a table. Notebook 11, and copies of it, find the clock and advice here too."""

from psq.advice.clock import by_the_clock, clock_times
from psq.advice.day import day_advice as advice
from psq.day.planning import Answer

__all__ = ["COLUMNS", "advice", "by_the_clock", "clock_times", "timetable"]
COLUMNS = ("from", "until", "arrivals", "hold", "L", "Sq")


def timetable(answer: Answer, starts: str) -> list[tuple[str, str, float, int, float, float]]:
    """Return the advised plan as a row for each period, under `COLUMNS`."""
    times = clock_times(starts, answer.period, len(answer.arrivals))
    means = answer.L.tolist(), answer.Sq.tolist()
    columns = times[:-1], times[1:], answer.arrivals, answer.advised.best.plan, *means
    return list(zip(*columns, strict=True))
