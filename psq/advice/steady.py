"""The advice for a shop with one arrival rate."""

import math
from dataclasses import replace

from psq.advice.words import (
    BuiltFor,
    assumptions,
    compared,
    if_paid_for,
    interval,
    knows_the_fridges_price,
    size_notes,
    time_span,
    what_happens,
)
from psq.beyond.search import SLIGHT
from psq.economics import cost_parts, fridge_price, saving
from psq.optimum import Optimum
from psq.scenario import Scenario
from psq.simulation.use_by import Shelf, TooBusyError, best_by_simulation
from psq.solution import largest_capacity, optimize, solve
from psq.spelling.writing import money

NEAR_ENOUGH = 0.1  # per cent. The table's best cell is advised unless another choice saves more.
COLUMNS = ["n", "theta", "cost", "no_shelf_cost", "W", "thrown_away", "lost"]  # of best.csv
COLUMNS += ["cost_low", "cost_high", "at_limit"]


class _NoAdviceError(Exception):
    """The best choice cannot be found. The message says why, and the way on."""


def wider_optimum(scenario: Scenario) -> Optimum:
    """Return the optimum within `fridge_size`, at the shop's own `theta` or else at any.

    The table's limits play no part. `at_limit` says that it lies at a limit of what can be solved.
    """
    shop, size = scenario.shop, scenario.fridge_size or math.inf
    thetas = None if scenario.theta is None else [scenario.theta]
    n_max = int(size) if size <= largest_capacity(shop) else None
    best = optimize(shop, scenario.costs, thetas, n_max=n_max)
    return replace(best, at_limit=best.at_limit and best.n != size)


def _solved(scenario: Scenario, n: int, theta: float, *, at_limit: bool = False) -> Shelf:
    s = solve(scenario.shop, n, theta)
    cost = sum(cost_parts(s, scenario.costs).values())
    return Shelf(n, theta, cost, s.W, s.theta_bar, s.lost, at_limit)


def _past_the_limit(n: int) -> _NoAdviceError:
    return _NoAdviceError(
        f"the cost is still falling at n = {n}, the largest shelf that can be solved. "
        f"Give fridge_size, the most that your fridge holds, as {n} or less."
    )


def _exact(scenario: Scenario, cell: Optimum, wider: Optimum) -> Shelf:
    """Return the optimum, or the table's cheapest cell if that is as good (section 5.2)."""
    if wider.at_limit:
        half = optimize(scenario.shop, scenario.costs, [wider.theta], n_max=wider.n // 2)
        if saving(wider.cost, half.cost) > 100 * SLIGHT or not wider.n:
            raise _past_the_limit(wider.n)
    fits = scenario.theta is None and cell.n <= (scenario.fridge_size or math.inf)
    if fits and saving(wider.cost, cell.cost) <= NEAR_ENOUGH:
        return _solved(scenario, cell.n, cell.theta)
    theta = wider.theta if scenario.theta else float(f"{wider.theta:.4g}")  # as it is printed
    return _solved(scenario, wider.n, theta, at_limit=wider.at_limit)


def _simulated(scenario: Scenario, life: float, bare: Shelf) -> Shelf:
    """Return the best shelf for a use-by time, which only simulation can find."""
    try:
        shelf = best_by_simulation(scenario.shop, scenario.costs, life, bare, scenario.fridge_size)
    except TooBusyError as error:
        raise _NoAdviceError(
            f"{error} To have PSs spoil at random instead, which can be solved exactly, replace "
            f"shelf_life by theta: {time_span(life)}. If next to nothing would spoil, use theta: 0."
        ) from None
    if shelf.at_limit:
        raise _past_the_limit(shelf.n)
    return shelf


def _own_fridge(scenario: Scenario, shelf: Shelf, bare: Shelf, built_for: BuiltFor) -> list[str]:
    """Return how the shelf for the shop's own fridge was found, and what that fridge costs."""
    costs, lines = scenario.costs, []
    if scenario.shelf_life:
        life = time_span(scenario.shelf_life)
        lines.append(f"A PS keeps for just {life}, so n was chosen by simulation.")
        if shelf.high is not None and shelf.high >= bare.cost:
            lines.append("What the shelf saves is too little for the simulation to tell from 0.")
    elif knows_the_fridges_price(costs, built_for):
        free = wider_optimum(replace(scenario, theta=None, arrivals=None))
        saved = saving(free.cost, shelf.cost)
        lines.append(
            f"Choosing the fridge would save {saved:.2f}%: n = {free.n} with theta = "
            f"{free.theta:.4g} costs {money(free.cost)} an hour, against {money(shelf.cost)}."
            if saved > NEAR_ENOUGH
            else f"No other fridge would save over {NEAR_ENOUGH}%."
        )
    places = max(shelf.n, 1)
    if price := fridge_price(costs, shelf.theta, places):
        each = f"{money(price / places)} an hour for each place in the fridge"
        total = f", {money(price)} in all" if shelf.n > 1 else ""
        lines.append(f"The cost charges {each}{total}.{if_paid_for(built_for)}")
    return lines


def _one_rate(scenario: Scenario, built_for: BuiltFor) -> list[str]:
    """Return a reminder that a steady state knows nothing of a rush."""
    if not scenario.arrivals:
        hint = "For a rush and a closing time, give arrivals."
        return [f"This assumes one arrival rate all day. {hint}"] if built_for else []
    return [
        f"This is the steady state at {scenario.shop.lam:.6g} customers an hour, and no plan for "
        "the day. For that, run make plan, or psq build --only plan, on the scenario."
    ]


def _best(scenario: Scenario, shelf: Shelf, no_shelf: float) -> str:
    """Return the line of advice: the choice, its cost, and the saving on having no shelf."""
    given, chosen = "", f", theta = {shelf.theta:.4g}"
    if scenario.shelf_life:
        given, chosen = f" with shelf_life = {time_span(scenario.shelf_life)}", ""
    elif scenario.theta is not None:
        given, chosen = f" at theta = {scenario.theta:g}", ""
    cost = f"at a cost of {money(shelf.cost)} an hour{interval(shelf.low, shelf.high)}"
    saved = compared(shelf.cost, no_shelf, simulated=shelf.low is not None)
    line = f"n = {shelf.n}{chosen}, {cost}, {saved} with no shelf"
    if shelf.n == 0:
        line = f"keep no shelf (n = 0), {cost}"
    if scenario.shop.room:
        line += f"; {shelf.lost:.2%} of customers are lost, which the cost leaves out"
    return f"Best{given}: {line}."


def steady_advice(
    scenario: Scenario, best: Optimum, wider: Optimum | None, built_for: BuiltFor = None
) -> tuple[str, dict[str, float | None]]:
    """Return lesson 04's closing lines, of which the last is the advice; and the row of best.csv.

    `best` is the table's cheapest cell, and `wider` is `wider_optimum(scenario)`. Both are for
    exponential lives, so a shop with a `shelf_life` needs neither.
    """
    shop, costs = scenario.shop, scenario.costs
    bare = _solved(scenario, 0, 0)
    lines = assumptions(shop, costs, built_for, steady=not scenario.arrivals)
    try:
        if scenario.shelf_life:
            shelf = _simulated(scenario, scenario.shelf_life, bare)
        else:
            shelf = _exact(scenario, best, wider or wider_optimum(scenario))
    except _NoAdviceError as why:
        row = dict.fromkeys(COLUMNS) | {"no_shelf_cost": bare.cost, "at_limit": True}
        return "\n".join([*lines, *_one_rate(scenario, built_for), f"No advice: {why}"]), row

    if scenario.shelf_life or scenario.theta is not None:
        lines += _own_fridge(scenario, shelf, bare, built_for)
    lines += size_notes(shelf.n, scenario.fridge_size, built_for, rows=scenario.n_max)
    lines += _one_rate(scenario, built_for)
    lines.append(what_happens(shelf.n, shelf.W, bare.W, shelf.thrown_away, "an hour"))
    lines.append(_best(scenario, shelf, bare.cost))
    more = {"no_shelf_cost": bare.cost, "cost_low": shelf.low, "cost_high": shelf.high}
    return "\n".join(lines), {name: (shelf._asdict() | more)[name] for name in COLUMNS}
