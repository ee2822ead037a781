"""Judging plans by simulation: on the same customers, and for no longer than a verdict needs."""

from collections.abc import Mapping

import numpy as np

from psq.checks import MAX_N, Array
from psq.day.inputs import DayInput
from psq.day.simulation import clock_ticks, day_events, play
from psq.economics import running_cost, total_cost
from psq.model import Costs
from psq.simulation.durations import Duration
from psq.simulation.history import Draws

ROUND, FEWEST_ROUNDS = 3000, 4  # a round is as many whole days as have that many events
# Extra stock pays on the rare day with a long queue, and a short trial may have no such day. So
# halfway through its trial, a plan with more stock may look dearer by this share, and still go on.
UNSEEN = 0.003
SLIGHT = 0.001  # a share of the cost that is not worth measuring closely

Targets = tuple[int, ...]  # one for each spell


def customers_ahead(day: DayInput, start: Array, horizon: float) -> Array:
    """Return the mean number of customers who come within `horizon` of each time."""
    clock = day.period * np.arange(len(day.expected))
    return np.interp(start + horizon, clock, day.expected) - np.interp(start, clock, day.expected)


def trial_events(day: DayInput, times: Mapping[str, Duration]) -> float:
    """Return the customers and PSs of one day, if the shelf holds a whole life's customers."""
    starts = day.period * np.arange(len(day.arrivals), dtype=float)
    held = customers_ahead(day, starts, times["shelf_life"].mean).max()
    return day_events(day, min(held + 1, MAX_N), times)


def _spells(day: DayInput, life: float) -> list[int]:
    """Return the periods before which a target may change, and the day's end.

    That is every period, unless there are very many. Then half the places are spread evenly, and
    half go where the trade changes, or that which is to come within a PS's life.
    """
    periods = len(day.arrivals)
    most = int(np.clip(day.expected[-1] / 4, 32, 96))
    if periods <= most:
        return list(range(1, periods + 1))
    ahead = customers_ahead(day, day.period * np.arange(periods, dtype=float), life)
    steps = [abs(np.diff(np.sqrt(x))) for x in (day.arrivals, ahead)]
    weight = np.cumsum(2 / periods + sum(x / (x.sum() or 1) for x in steps))
    chosen = np.searchsorted(weight, weight[-1] * np.arange(1, most) / most) + 1
    return sorted({*chosen.tolist(), periods})


class Trials:
    """Plays plans in rounds. Round k brings the same customers whatever the plan."""

    def __init__(
        self, day: DayInput, costs: Costs, times: Mapping[str, Duration], seed: int
    ) -> None:
        self.day = day
        self.costs = costs
        self.times = times
        self.seed = seed
        self.life = times["shelf_life"].mean
        self.edges = np.array([0, *_spells(day, self.life)])  # of the spells, in periods
        # Besides its customers and PSs, a day takes time to open, and to wind its clocks.
        self.day_events = trial_events(day, times) + 11 + clock_ticks(day, times) / 20
        self._days = max(1, round(ROUND / self.day_events))
        self._played: dict[Targets, list[tuple[float, float]]] = {}

    def plan(self, targets: Targets) -> tuple[int, ...]:
        """Return a target for each period."""
        return tuple(np.repeat(targets, np.diff(self.edges)).tolist())

    def _round(self, targets: Targets, number: int) -> tuple[float, float]:
        """Return a day's mean cost in one round, and the customers' part of it."""
        draws = Draws(self.day.shop, self.times, [self.seed, number + 1])
        t = play(self.day, self.plan(targets), draws, self._days).totals()
        sums = [t.customer_time, t.stock_time, t.spoiled + t.left_over]
        stayed, stocked, wasted = np.divide(sums, t.length)
        fridge = max(targets), self.day.theta, self.day.length
        cost = total_cost(self.costs, stayed, stocked, wasted, *fridge)
        return cost, running_cost(self.costs, stayed)

    def cost(self, targets: Targets, rounds: int = FEWEST_ROUNDS) -> Array:
        """Return a day's mean cost in each of the first so many rounds."""
        played = self._played.setdefault(targets, [])
        played += [self._round(targets, number) for number in range(len(played), rounds)]
        return np.array([cost for cost, _ in played[:rounds]])

    def waiting(self, targets: Targets) -> float:
        """Return the customers' part of the mean of `cost(targets)`, once that is known."""
        return float(np.mean([part for _, part in self._played[targets][:FEWEST_ROUNDS]]))

    def rise(self, new: Targets, old: Targets, allowed: float, events: int) -> float:
        """Return the share by which `new` costs more, over rounds of up to so many events in all.

        The rounds double, and stop early once the rise is surely above what is `allowed`, or
        surely next to nothing. A plan with more stock is given longer: see `UNSEEN`.
        """
        most = max(FEWEST_ROUNDS, round(events / self.day_events / self._days))
        adds = (np.subtract(new, old) > 0).any()
        rounds = FEWEST_ROUNDS
        while True:
            before, after = self.cost(old, rounds), self.cost(new, rounds)
            rises = (after - before) / (before.mean() or after.mean() or 1)
            rise = float(rises.mean())
            error = 2 * rises.std(ddof=1) / rounds**0.5
            unseen = UNSEEN * (most / rounds - 1) if adds else 0
            slight = rounds >= most / 4 and abs(rise) + error < SLIGHT
            if rounds == most or rise - error - unseen > allowed or slight:
                return rise
            rounds = min(2 * rounds, most)
