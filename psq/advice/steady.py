"""The advice for a shop with one arrival rate."""

from psq.advice.grid import grid_notes
from psq.advice.words import (
    assumptions,
    if_paid_for,
    interval,
    knows_the_fridges_price,
    money,
    saving,
    time_span,
    what_happens,
)
from psq.beyond.use_by import Shelf, best_by_simulation
from psq.economics import cost_table, fridge_price
from psq.optimum import Optimum, optimize
from psq.origin import origin
from psq.scenario import Scenario
from psq.solution import solve

STEADY = "This assumes one arrival rate all day. For a rush and a closing time, give arrivals."


def _solved(scenario: Scenario, best: Optimum) -> Shelf:
    found = solve(scenario.shop, best.n, best.theta)
    return Shelf(best.n, best.cost, found.W, found.theta_bar, found.lost, best.at_limit)


def _worth(scenario: Scenario, shelf: Shelf, no_shelf: float) -> str:
    """Return the end of the advice: the cost, and the saving on having no shelf."""
    spread = interval(shelf.low, shelf.high)
    saved = f"{saving(shelf.cost, no_shelf):.{1 if spread else 2}f}% less than {money(no_shelf)}"
    line = f"at a cost of {money(shelf.cost)} an hour{spread}, {saved} with no shelf"
    if scenario.shop.room:
        line += f"; {shelf.lost:.2%} of customers are lost, which the cost leaves out"
    return line + "."


def advice(scenario: Scenario, best: Optimum, no_shelf: float, notes: list[str]) -> str:
    """Return one line: the best n and θ, the cost, and the saving on having no shelf."""
    choice = f"n = {best.n}, theta = {best.theta:g}"
    if best.n == 0:
        choice = f"keep no shelf ({choice})"
    worth = _worth(scenario, _solved(scenario, best), no_shelf)
    return f"{'Best in the table' if notes else 'Best'}: {choice}, {worth}"


def _other_fridge(scenario: Scenario, own: Shelf, wider: Optimum) -> str:
    """Return what the best of all fridges would save on the shop's own."""
    if saving(wider.cost, own.cost if own.low is None else own.low) < 0.01:
        return "Choosing the fridge would save next to nothing: yours is as good as any tried."
    line = (
        f"Choosing the fridge would save {saving(wider.cost, own.cost):.2f}%: n = {wider.n} with "
        f"theta = {wider.theta:.4g} costs {money(wider.cost)} an hour, against {money(own.cost)}"
    )
    return line + ("." if scenario.costs.kappa1 else ", but kappa1 = 0 makes every fridge free.")


def _own_shelf(scenario: Scenario, theta: float, no_shelf: float) -> tuple[Shelf, list[str]]:
    """Return the best shelf for a fridge that the shop has (section 5.1), and notes on it."""
    shop, costs, life, lines = scenario.shop, scenario.costs, scenario.shelf_life, []
    if life:
        shelf = best_by_simulation(shop, costs, life, no_shelf)
        lines.append(f"A PS keeps for just {time_span(life)}, so n was chosen by simulation.")
    else:
        n_max = scenario.n_max if shop.is_larger else None
        shelf = _solved(scenario, optimize(shop, costs, [theta], n_max=n_max))
    if shelf.short_runs:
        lines.append("The runs are short for so busy a shop: the interval may be too narrow.")
    if shelf.high is not None and shelf.high >= no_shelf:
        lines.append("The saving is within the simulation's noise: no shelf may do as well.")
    if shelf.at_limit:
        more = ": raise n_max" if shop.is_larger and not life else ""
        lines.append(f"n = {shelf.n} is the limit of the search, so more may be cheaper{more}.")
    if place := fridge_price(costs, theta):
        total = f", {money(shelf.n * place)} in all" if shelf.n > 1 else ""
        each = f"{money(place)} an hour for each place in the fridge"
        lines.append(f"The cost charges {each}{total}.{if_paid_for()}")
    return shelf, lines


def recommend(scenario: Scenario, best: Optimum, wider: Optimum) -> str:
    """Return notebook 04's closing lines, of which the last is the advice.

    `best` is the table's cheapest cell, and `wider` is `wider_optimum(scenario)`.
    """
    shop, costs, life = scenario.shop, scenario.costs, scenario.shelf_life
    no_shelf = float(cost_table(shop, costs, 0, [0])[0, 0])
    notes = grid_notes(scenario, best, wider)
    if scenario.spoilage is None:
        shelf, last = _solved(scenario, best), advice(scenario, best, no_shelf, notes)
    else:
        shelf, own = _own_shelf(scenario, scenario.spoilage, no_shelf)
        other = [*notes, _other_fridge(scenario, shelf, wider)]
        notes = (other if knows_the_fridges_price(costs) else []) + own
        fridge = (
            f"with shelf_life = {time_span(life)}" if life else f"at theta = {scenario.theta:g}"
        )
        choice = f"n = {shelf.n}" if shelf.n else "keep no shelf (n = 0)"
        last = f"Best {fridge}: {choice}, {_worth(scenario, shelf, no_shelf)}"

    lines = [*assumptions(shop, costs, steady=not scenario.arrivals), *notes]
    if origin() and not scenario.arrivals:
        lines.append(STEADY)
    happens = what_happens(shelf.n, shelf.W, solve(shop, 0, 0).W, shelf.thrown_away, "an hour")
    return "\n".join([*lines, happens, last])
