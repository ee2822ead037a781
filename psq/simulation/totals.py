"""What happened in a stretch of simulation, and its totals, for a steady shop and a day alike."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from psq.chains.progress_bar import progress_bar
from psq.checks import Array
from psq.simulation.counter import Log

_STRETCH = 50_000  # events held in memory at once


class Totals(NamedTuple):
    """Counts and summed times: those of one stretch, or an entry for each batch of a run."""

    length: Any  # in time for a steady shop, and else in days
    arrived: Any
    lost: Any
    used: Any
    spoiled: Any
    left_over: Any
    customer_time: Any
    stock_time: Any
    at_closing: Any = 0  # these three are a day's
    customer_time_by_period: Any = 0
    stock_time_by_period: Any = 0


class Played(NamedTuple):
    """When things happened in a stretch. Each day goes by its own clock."""

    length: float
    arrived: Array
    left_over: Array
    left: Array
    lost: Array
    made: Array
    used: Array
    spoiled: Array

    @classmethod
    def from_log(cls, log: Log, arrived: Array, left_over: list[float], length: float) -> "Played":
        """Return a counter's log, with the arrivals and the PSs that remained at the end."""
        logged = {name: np.array(times) for name, times in log._asdict().items()}
        return cls(length, arrived, np.array(left_over), **logged)

    @property
    def gone(self) -> Array:
        """When each PS left the shelf."""
        return np.concatenate([self.used, self.spoiled, self.left_over])

    def totals(self) -> Totals:
        """Return it added up."""
        counted = ("arrived", "lost", "used", "spoiled", "left_over")
        return Totals(
            self.length,
            customer_time=(self.left - self.arrived).sum(),
            stock_time=(np.sort(self.gone) - np.sort(self.made)).sum(),
            **{name: len(getattr(self, name)) for name in counted},
        )


def batch_totals(
    play: Callable[[list[int]], Iterable[Totals]], batches: list[int], held: float, what: str
) -> Totals:
    """Return the totals of each batch of so many customers, or days.

    A batch is cut into stretches that fit in memory, where each customer or day takes `held`
    events. `play` takes their sizes and yields their totals.
    """
    most = max(1, int(_STRETCH / held))
    plan = [(b, min(most, n - done)) for b, n in enumerate(batches) for done in range(0, n, most)]
    sums: list[list[Any]] = [[0.0] * len(Totals._fields) for _ in batches]
    played = play([size for _, size in plan])
    for (batch, _), found in zip(progress_bar(f"Simulating {what}", plan), played, strict=True):
        sums[batch] = list(map(np.add, sums[batch], found))
    return Totals(*map(np.array, zip(*sums, strict=True)))
