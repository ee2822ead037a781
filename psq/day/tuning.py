"""A plan found by simulation alone: start from a kitchen's rule, tune it, and make it simple."""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from psq.beyond.descent import cheapest_by_doubling
from psq.chains.progress_bar import progress_bar
from psq.day.trials import SLIGHT, Targets, Trials, customers_ahead

SHARES = (0.04, 0.08, 0.15, 0.25, 0.4, 0.6, 0.85, 1.15, 1.5)  # of the customers to come
GAIN = 0.0005  # the least share of the cost that moving a target must save
WORTH = 0.0015  # a change of target within the day that saves less is dropped,
ALL_WORTH = 0.007  # until so much has been given up in all
FEW = 24  # spells, up to which each is tuned by itself too


class Stage(NamedTuple):
    """One stage of the search."""

    events: int  # the most that judge one move
    step: float = 0  # the share by which a target moves
    within: float = 0  # the share within which neighbouring targets move together


ONE_N, KITCHEN_RULES = Stage(events=100_000), Stage(events=50_000)
ROUGH = Stage(events=50_000, step=0.4, within=1)
BY_PARTS = Stage(events=100_000, step=0.3, within=0.25)
FINE = Stage(events=250_000, step=0.15, within=0.25)
FINEST = Stage(events=500_000, step=0.12, within=0.1)
LAST = Stage(events=200_000, step=0.12)


class Join(NamedTuple):
    """Two neighbouring runs of spells, which might share one target."""

    spells: range
    low: int
    high: int

    def size(self) -> tuple[float, int]:
        """Return the ratio of the targets, and where. Adding 4 keeps 1 to 2 a small change."""
        return (self.high + 4) / (self.low + 4), self.spells.start


def _runs(targets: Targets, within: float = 0) -> list[range]:
    """Return the runs of spells whose targets differ by no more than a share of the lowest."""
    runs = []
    first = 0
    for k in range(1, len(targets)):
        run = targets[first : k + 1]
        if max(run) > min(run) * (1 + within):
            runs.append(range(first, k))
            first = k
    return [*runs, range(first, len(targets))]


def _parts(targets: Targets) -> list[range]:
    """Return each spell by itself if there are few, or else the halves of each run."""
    if len(targets) <= FEW:
        return [range(k, k + 1) for k in range(len(targets))]
    halves = ((run[: len(run) // 2], run[len(run) // 2 :]) for run in _runs(targets))
    return [half for both in halves for half in both if half]


def _with(targets: Targets, spells: Iterable[int], target: int) -> Targets:
    chosen = set(spells)
    return tuple(target if k in chosen else old for k, old in enumerate(targets))


class Search:
    """`best` is the cheapest plan so far. Each method tries one kind of change to it."""

    def __init__(self, trials: Trials, n_max: int) -> None:
        self.trials = trials
        self.edges = trials.edges
        self.n_max = n_max
        self.bar = progress_bar("Trying plans")
        self.best: Targets = (0,) * (len(self.edges) - 1)
        self.stage = ONE_N
        self.rise = 0.0  # what the last plan that was offered would add, as a share
        self.given_up = 0.0  # the share of the cost that a simpler plan has added

    def offer(self, targets: Iterable[float], allowed: float = -GAIN) -> bool:
        """Take a plan if its cost rises by no more than `allowed`, and say whether it was taken."""
        new = tuple(min(max(round(target), 0), self.n_max) for target in targets)
        self.rise = np.inf
        if new != self.best:
            self.rise = self.trials.rise(new, self.best, allowed, self.stage.events)
            self.bar.update()
        if self.rise <= allowed:
            self.best = new
        return self.rise <= allowed

    def move(self, spells: Iterable[int], step: float) -> None:
        """Lower some targets by a share, again and again while that pays; or else raise them."""
        chosen = set(spells)
        before = self.best
        for share, sign in ((step / (1 + step), -1), (step, +1)):
            while self.offer(
                target + sign * max(1, share * target) if k in chosen else target
                for k, target in enumerate(self.best)
            ):
                pass
            if self.best != before or self.rise < SLIGHT:  # if less costs little, more gains little
                return

    def cap(self, step: float) -> None:
        """Cut the highest targets down while that costs nothing, and then try raising them."""
        while self.offer(np.minimum(self.best, int(max(self.best) / (1 + step))), allowed=0):
            pass
        self.move((k for k, target in enumerate(self.best) if target == max(self.best)), step)

    def _mean_cost(self, targets: Targets) -> float:
        return float(self.trials.cost(targets).mean())

    def hold_one_n(self) -> None:
        """Find the best target to hold all day: double it while that may help, then close in."""
        spells = len(self.best)
        n = cheapest_by_doubling(
            cost=lambda n: self._mean_cost((n,) * spells),
            waiting=lambda n: self.trials.waiting((n,) * spells),
            most=self.n_max,
        )
        self.offer((n,) * spells)
        for step in (0.4, 0.15, 0.05):
            self.cap(step)

    def kitchen_rules(self) -> Iterator[Targets]:
        """Yield, for a few ways to look ahead, the best share to hold of the customers to come."""
        day = self.trials.day
        life = min(self.trials.life, day.length)
        for horizon, lead in ((life, 0.5), (life, 1), (life, 0), (life / 3, 0.5)):
            start = day.period * (self.edges[:-1] + lead * np.diff(self.edges))
            ahead = customers_ahead(day, start, horizon)
            rules: list[Targets] = []
            for share in SHARES:
                if rules and min(rules, key=self._mean_cost) not in rules[-3:]:
                    break
                rule = tuple(np.minimum(share * ahead, self.n_max).round().astype(int).tolist())
                rule = rule if len(rule) <= FEW else self._smoothed(rule, 0.15)
                if rule not in rules:
                    rules.append(rule)
            yield min(rules, key=self._mean_cost)

    def start_later(self) -> None:
        """In each stretch with no customers, try making nothing at first, and then all at once.

        No change in one spell finds that, since the next spell would only make up for it.
        """
        empty = np.diff(self.trials.day.expected[self.edges]) == 0
        for is_empty, group in groupby(range(len(empty)), empty.__getitem__):
            if is_empty:
                spells = list(group)
                full = _with(self.best, spells, max(self.best[k] for k in spells))
                plans = [_with(full, spells[:k], 0) for k in range(len(spells) + 1)]
                stride = math.ceil(len(spells) / 6)
                near = plans.index(min(plans[::stride], key=self._mean_cost))
                for plan in plans[max(near - stride + 1, 0) : near + stride]:
                    self.offer(plan)

    def tune(self, runs: Iterable[range]) -> None:
        """Move the targets of each run together, from the last run to the first."""
        for run in reversed(list(runs)):
            self.move(run, self.stage.step)

    def retime(self) -> None:
        """Try each large change of target sooner, or later."""
        for before, after in reversed(list(pairwise(_runs(self.best, 0.5)))):
            unchanged = self.best
            for spells, source in ((before[::-1], after[0]), (after, before[-1])):
                count = 1
                while self.offer(_with(self.best, spells[:count], self.best[source])):
                    count *= 2
                if self.best != unchanged:
                    break

    def _mean(self, targets: Targets, spells: range) -> int:
        lengths = np.diff(self.edges)[spells]
        return round(float(np.average(np.take(targets, spells), weights=lengths)))

    def _smoothed(self, targets: Targets, within: float) -> Targets:
        return tuple(self._mean(targets, run) for run in _runs(targets, within) for _ in run)

    def _joins(self) -> Iterator[Join]:
        for a, b in pairwise(_runs(self.best)):
            yield Join(range(a.start, b.stop), *sorted((self.best[a.start], self.best[b.start])))

    def simplify(self) -> None:
        """Drop the changes of target that gain next to nothing, the smallest first."""
        tried = set[Join]()
        while joins := set(self._joins()) - tried:
            join = min(joins, key=Join.size)
            tried.add(join)
            for target in (join.high, self._mean(self.best, join.spells), join.low):
                allowed = min(WORTH, ALL_WORTH - self.given_up)
                if self.offer(_with(self.best, join.spells, target), allowed):
                    self.given_up += self.rise
                    break


def best_by_trial(trials: Trials, n_max: int) -> tuple[tuple[int, ...], int]:
    """Return the best plan found, and the best n to hold all day."""
    # 1. Start from one n all day, or from a kitchen's rule if that is cheaper.
    search = Search(trials, n_max)
    search.hold_one_n()
    single = search.best[0]
    search.stage = KITCHEN_RULES
    for rule in list(search.kitchen_rules()):
        search.offer(rule)

    # 2. Tune, in ever smaller steps that are judged on ever more customers.
    for stage in (ROUGH, BY_PARTS, FINE, FINEST):
        search.stage = stage
        search.cap(stage.step)
        search.start_later()
        search.tune(_runs(search.best, stage.within))
        if stage is BY_PARTS:
            search.tune(_parts(search.best))
        search.retime()

    # 3. Make the plan simple to follow, and its fridge no larger than pays.
    search.stage = LAST
    search.simplify()
    search.tune(_runs(search.best))
    search.simplify()
    search.cap(0.05)
    search.bar.close()
    return trials.plan(search.best), single
