"""A day by the clock."""

from collections.abc import Iterable, Sequence

from psq.advice.words import time_span
from psq.checks import number, whole
from psq.day.simulation import changes
from psq.spelling.clock import read_clock


def clock_times(starts: str, period: float, periods: int) -> list[str]:
    """Return when each period starts, and then closing, such as 08:00. `period` is in hours."""
    hour, minute = map(int, read_clock(starts).split(":"))
    minutes = 60 * number("period", period, positive=True)
    tick = 60 if abs(minutes - round(minutes)) < 0.05 * min(minutes, 1) else 1  # 0.333 is 20 min
    times = []
    for k in range(whole("periods", periods) + 1):
        passed = 60 * k * round(minutes) if tick == 60 else round(60 * k * minutes)
        days, seconds = divmod(3600 * hour + 60 * minute + passed, 86400)
        text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        date = f" on day {days + 1}" if periods * minutes > 1440.5 else ""
        times.append((text[:5] if tick == 60 else text) + date)
    return times


def by_the_clock(plan: Iterable[int], starts: str, period: float) -> str:
    """Return a plan in words: "from 08:00 hold 12; from 13:00 hold 11"."""
    targets = tuple(plan)
    times = clock_times(starts, period, len(targets))
    return "; ".join(f"from {times[k]} hold {targets[k]}" for k in changes(targets))


def as_read(arrivals: Sequence[float], period: float, starts: str) -> str:
    """Return the day as it was read, in one line."""
    times = clock_times(starts, period, len(arrivals))
    periods = "1 period" if len(arrivals) == 1 else f"{len(arrivals)} periods"
    return (
        f"The day has {periods} of {time_span(period)}, from {times[0]} to {times[-1]}, and "
        f"{sum(arrivals):,.7g} customers in all."
    )
