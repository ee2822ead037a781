"""An analyst's answer for a day: what to hold at each time, what it costs, and what it saves."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from psq.advice import money, saving
from psq.checks import number, shown, whole
from psq.day import optimize, solve
from psq.day.rules import Choice, Rules, exact_rules, simulated_rules
from psq.day.schedule import place_price, schedule
from psq.day.search import Plan
from psq.model import Costs, Shop
from psq.solver import Array

COLUMNS = ("from", "until", "arrivals", "hold", "L", "Sq")


@dataclass(frozen=True, eq=False)
class Answer:
    """A day's plan beside the simpler rules. `L`, `Sq` and `lost` are those of the advised plan."""

    shop: Shop
    costs: Costs
    arrivals: tuple[float, ...]
    period: float
    theta: float  # 1/shelf_life, if that was given
    shelf_life: float | None
    exact: Rules  # with exponential lives
    bound: float  # on every rule, with exponential lives
    simulated: Rules | None  # with the fixed shelf life, unless the shop is a larger one
    at_limit: bool
    lost: float
    L: Array = field(repr=False)
    Sq: Array = field(repr=False)

    @property
    def advised(self) -> Rules:
        """The simulated rules if there are any, or else the exact ones."""
        return self.simulated or self.exact


def spoilage_rate(theta: float | None, shelf_life: float | None) -> float:
    """Return the θ of the exact model, from just one of `theta` and `shelf_life`."""
    if theta is None and shelf_life is None:
        raise ValueError(
            "a day needs theta or shelf_life: give the fridge's spoilage rate, such as "
            "theta = 0.25, or the hours that a PS keeps, such as shelf_life = 4"
        )
    if shelf_life is None:
        return number("theta", theta)
    if theta is not None:
        raise ValueError(
            f"give theta = {shown(theta)} or shelf_life = {shown(shelf_life)}, not both. To use "
            "the shelf life, set theta = None; to use theta, set shelf_life = None."
        )
    return number("1/shelf_life", 1 / number("shelf_life", shelf_life, positive=True))


def plan_day(
    shop: Shop,
    costs: Costs,
    arrivals: Iterable[float],
    theta: float | None = None,
    shelf_life: float | None = None,
    period: float = 1.0,
    *,
    best: Plan | None = None,
    seed: int = 0,
) -> Answer:
    """Return the plan for a day, with the best single n and the best "hold n, then stop".

    `best` saves a search: it is what `psq.day.optimize` gave for this day, with θ = 1/shelf_life
    if need be. With `shelf_life`, the advised plan is chosen by simulation.
    """
    day = schedule(shop, arrivals, spoilage_rate(theta, shelf_life), period)
    seed = whole("seed", seed)
    if best is None:
        best = optimize(shop, costs, day.arrivals, day.theta, day.period)
    elif not isinstance(best, Plan):
        raise TypeError(f"best must be a result of psq.day.optimize, not {shown(best)}")
    elif len(best.plan) != len(day.arrivals) or not math.isclose(
        best.cost, solve(shop, day.arrivals, best.plan, day.theta, day.period).cost(costs)
    ):
        raise ValueError(
            "best was found for another shop, day or theta: run psq.day.optimize again with "
            f"these inputs and theta = {shown(day.theta)}, or leave best out"
        )

    exact, simulated = exact_rules(day, costs, best), None
    solved = solve(shop, day.arrivals, exact.best.plan, day.theta, day.period)
    L, Sq = solved.L, solved.Sq
    if shelf_life is not None and not shop.is_larger:
        simulated, days = simulated_rules(day, costs, shelf_life, exact, best.n_max, seed)
        L, Sq = np.array([[mean.mean for mean in means] for means in (days.L, days.Sq)])
    at_limit = (simulated or exact).best.n == best.n_max
    return Answer(
        shop, costs, day.arrivals, day.period, day.theta, shelf_life,
        exact, best.bound, simulated, at_limit, solved.lost, L, Sq,
    )  # fmt: skip


def clock_times(starts: str, period: float, periods: int) -> list[str]:
    """Return when each period starts, and then closing, such as 08:00. `period` is in hours."""
    found = isinstance(starts, str) and re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)", starts)
    if not found:
        raise ValueError(f'starts must be a clock time such as "08:00", not {shown(starts)}')
    minutes = 60 * number("period", period, positive=True)
    tick = 60 if abs(minutes - round(minutes)) < 0.05 * min(minutes, 1) else 1  # 0.333 is 20 min
    times = []
    for k in range(whole("periods", periods) + 1):
        passed = 60 * k * round(minutes) if tick == 60 else round(60 * k * minutes)
        days, seconds = divmod(3600 * int(found[1]) + 60 * int(found[2]) + passed, 86400)
        text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        date = f" on day {days + 1}" if periods * minutes > 1440.5 else ""
        times.append((text[:5] if tick == 60 else text) + date)
    return times


def timetable(answer: Answer, starts: str) -> list[tuple[str, str, float, int, float, float]]:
    """Return the advised plan as a row for each period, under `COLUMNS`."""
    times = clock_times(starts, answer.period, len(answer.arrivals))
    means = answer.L.tolist(), answer.Sq.tolist()
    columns = times[:-1], times[1:], answer.arrivals, answer.advised.best.plan, *means
    return list(zip(*columns, strict=True))


def by_the_clock(plan: Iterable[int], starts: str, period: float) -> str:
    """Return a plan in words: "from 08:00 hold 12; from 13:00 hold 11"."""
    levels = list(plan)
    times = clock_times(starts, period, len(levels))
    changes = (k for k, level in enumerate(levels) if k == 0 or level != levels[k - 1])
    return "; ".join(f"from {times[k]} hold {levels[k]}" for k in changes)


def _less(best: Choice, other: Choice) -> str:
    if best.plan == other.plan:
        return "the same as"
    saved = float(saving(best.cost, other.cost))
    digits = 2 if best.low is None else 1
    return f"{abs(saved):.{digits}f}% {'less' if saved >= 0 else 'more'} than {money(other.cost)}"


def advice(answer: Answer, starts: str = "08:00") -> str:
    """Return the notes on a plan, a line each, and last the plan itself with its cost."""
    rules, life = answer.advised, answer.shelf_life
    best, lines = rules.best, []
    if answer.simulated:
        lines.append(
            f"A PS keeps for {life:g} h, so the plan was chosen by simulation, and has no bound. "
            "Its costs come from a fresh run."
        )
    elif life is not None:
        lines.append(
            f"A shelf life of {life:g} h is taken as theta = {answer.theta:.4g}. A larger shop "
            "cannot be simulated, so the step that allows for a fixed life is left out."
        )
    else:
        lines.append(f"In this model no rule of any kind costs less than {money(answer.bound)}.")
    charge = best.n * place_price(answer.costs, answer.theta, answer.period * len(best.plan))
    if charge:
        lines.append(
            f"The cost includes {money(charge)} a day for a fridge that holds {best.n}. "
            "If the fridge is already paid for, set kappa1: 0."
        )
    elif answer.costs.kappa1:
        lines.append(
            f"Each place in the fridge is charged for, at kappa1 = {answer.costs.kappa1:g}. "
            "If the fridge is already paid for, set kappa1: 0."
        )
    if answer.at_limit:
        lines.append(f"The plan is at the limit on n, {best.n}: a larger fridge may cost less.")
    if answer.shop.room:
        lines.append(f"{answer.lost:.2%} of customers are lost, which the cost leaves out.")

    cost = f"{money(best.cost)} a day"
    if best.low is not None and best.high is not None:
        cost += f" (95% interval {money(best.low)} to {money(best.high)})"
    plan = f"Plan: {by_the_clock(best.plan, starts, answer.period)}. It costs {cost}"
    if best.n == 0:
        return "\n".join([*lines, f"{plan}. No shelf pays for itself on this day."])
    last = (
        f"{plan}: {_less(best, rules.no_shelf)} with no shelf, and {_less(best, rules.single)} "
        f"with the best single n, {rules.single.n}."
    )
    return "\n".join([*lines, last])
