"""The advice for a shop with one arrival rate."""

from psq.advice.clock import slips
from psq.advice.grid import grid_notes
from psq.advice.words import (
    assumptions,
    compared,
    if_paid_for,
    interval,
    knows_the_fridges_price,
    money,
    time_span,
    what_happens,
)
from psq.beyond.use_by import Shelf, best_by_simulation
from psq.economics import fridge_price, saving
from psq.optimum import Optimum, optimize
from psq.origin import origin
from psq.scenario import Scenario
from psq.solution import solve

LEAST_SAVING = 0.01  # in per cent. A smaller one is not worth a word.


def _solved(scenario: Scenario, best: Optimum) -> Shelf:
    found = solve(scenario.shop, best.n, best.theta)
    return Shelf(best.n, best.cost, found.W, found.theta_bar, found.lost, best.at_limit)


def _choice(scenario: Scenario, shelf: Shelf, no_shelf: float, fridge: str = "") -> str:
    """Return the capacity, its cost, and the saving on having no shelf."""
    cost = f"at a cost of {money(shelf.cost)} an hour{interval(shelf.low, shelf.high)}"
    saved = compared(shelf.cost, no_shelf, simulated=shelf.low is not None)
    line = f"n = {shelf.n}{fridge}, {cost}, {saved} with no shelf"
    if shelf.n == 0:
        line = f"keep no shelf (n = 0), {cost}"
    if scenario.shop.room:
        line += f"; {shelf.lost:.2%} of customers are lost, which the cost leaves out"
    return line + "."


def best_cell(scenario: Scenario, best: Optimum, no_shelf: float, notes: object) -> str:
    """Return the table's best n and θ in a line. With any `notes`, it claims no more than that."""
    choice = _choice(scenario, _solved(scenario, best), no_shelf, f", theta = {best.theta:g}")
    return f"{'Best in the table' if notes else 'Best'}: {choice}"


def _other_fridge(own: Shelf, wider: Optimum) -> str:
    """Return what the best of all fridges would save on the shop's own. Both costs are exact."""
    if saving(wider.cost, own.cost) < LEAST_SAVING:
        return f"No other fridge that was tried would save as much as {LEAST_SAVING}%."
    return (
        f"Choosing the fridge would save {saving(wider.cost, own.cost):.2f}%: n = {wider.n} with "
        f"theta = {wider.theta:.4g} costs {money(wider.cost)} an hour, against {money(own.cost)}."
    )


def _own_shelf(scenario: Scenario, theta: float, bare: Shelf) -> tuple[Shelf, list[str]]:
    """Return the best shelf for a fridge that the shop has (section 5.1), and notes on it."""
    shop, costs, life, lines = scenario.shop, scenario.costs, scenario.shelf_life, []
    if life:
        shelf = best_by_simulation(shop, costs, life, bare)
        lines.append(f"A PS keeps for just {time_span(life)}, so n was chosen by simulation.")
    else:
        n_max = scenario.n_max if shop.is_larger else None
        shelf = _solved(scenario, optimize(shop, costs, [theta], n_max=n_max))
    if not shelf.settled:
        lines.append(
            "Warning: the simulation was too short for this shop to settle. All that it gives "
            "below is rough, and an interval may be too narrow."
        )
    if shelf.high is not None and shelf.high >= bare.cost:
        lines.append("The simulation leaves it in doubt whether the shelf saves anything.")
    if shelf.at_limit:
        more = ": raise n_max" if shop.is_larger and not life else ""
        lines.append(f"n = {shelf.n} is the limit of the search, so more may be cheaper{more}.")
    if place := fridge_price(costs, theta):
        total = f", {money(shelf.n * place)} in all" if shelf.n > 1 else ""
        each = f"{money(place)} an hour for each place in the fridge"
        lines.append(f"The cost charges {each}{total}.{if_paid_for()}")
    return shelf, lines


def _one_rate(scenario: Scenario) -> list[str]:
    """Return a reminder that a steady state knows nothing of a rush."""
    source = origin()
    if not scenario.arrivals:
        hint = "For a rush and a closing time, give arrivals."
        return [f"This assumes one arrival rate all day. {hint}"] if source else []
    rate = f"{scenario.shop.lam:.6g} customers an hour"
    if source and scenario.shop.lam == source.mean_rate:
        rate += ", the mean rate"
        rate += " of the day" if all(scenario.arrivals) else " of the periods that have customers"
    return [
        *slips(scenario.arrivals, source),
        f"This is the steady state at {rate}, and no plan for the day. For that, run make plan, "
        "or psq build --only plan, on the scenario.",
    ]


def recommend(scenario: Scenario, best: Optimum, wider: Optimum) -> str:
    """Return notebook 04's closing lines, of which the last is the advice.

    `best` is the table's cheapest cell, and `wider` is `wider_optimum(scenario)`. Both are for
    exponential lives, so neither is set beside a fixed one.
    """
    shop, costs, life = scenario.shop, scenario.costs, scenario.shelf_life
    bare = _solved(scenario, optimize(shop, costs, [0], n_max=0))._replace(at_limit=False)
    notes = grid_notes(scenario, best, wider)
    if scenario.spoilage is None:
        doubts = notes or saving(wider.cost, best.cost) >= LEAST_SAVING
        shelf, last = _solved(scenario, best), best_cell(scenario, best, bare.cost, doubts)
    else:
        shelf, own = _own_shelf(scenario, scenario.spoilage, bare)
        offered = not life and knows_the_fridges_price(costs)
        notes = [*notes, _other_fridge(shelf, wider), *own] if offered else own
        fridge = (
            f"with shelf_life = {time_span(life)}" if life else f"at theta = {scenario.theta:g}"
        )
        last = f"Best {fridge}: {_choice(scenario, shelf, bare.cost)}"

    assumed = assumptions(shop, costs, steady=not scenario.arrivals)
    happens = what_happens(shelf.n, shelf.W, bare.W, shelf.thrown_away, "an hour")
    return "\n".join([*assumed, *notes, *_one_rate(scenario), happens, last])
