"""The advice for a shop with one arrival rate."""

import math
from typing import NamedTuple

import numpy as np

from psq.advice.clock import slips
from psq.advice.table import grid_notes, may_hide_more, reach_notes
from psq.advice.words import (
    assumptions,
    compared,
    fridge_is_full,
    if_paid_for,
    interval,
    knows_the_fridges_price,
    money,
    suggest_a_size,
    time_span,
    what_happens,
)
from psq.checks import MAX_N
from psq.economics import fridge_price, saving
from psq.optimum import TIE, Optimum, worth_trying
from psq.origin import origin
from psq.scenario import Scenario
from psq.simulation.use_by import Shelf, best_by_simulation
from psq.solution import optimize, solve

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
    return f"{'Best in the table' if notes or scenario.shop.is_larger else 'Best'}: {choice}"


def _other_fridge(own: Shelf, wider: Optimum) -> str:
    """Return what the best of all fridges would save on the shop's own. Both costs are exact."""
    if saving(wider.cost, own.cost) < LEAST_SAVING:
        return f"No other fridge that was tried would save as much as {LEAST_SAVING}%."
    return (
        f"Choosing the fridge would save {saving(wider.cost, own.cost):.2f}%: n = {wider.n} with "
        f"theta = {wider.theta:.4g} costs {money(wider.cost)} an hour, against {money(own.cost)}."
    )


def _size_notes(scenario: Scenario, n: int, free: Optimum | None) -> list[str]:
    """Return whether `fridge_size` holds the advice back. `free` is the best without it."""
    size = scenario.fridge_size
    if size is None:
        source = origin()
        return suggest_a_size(n, scenario.n_max if source and source.n_max else None)
    if free and free.n > size:
        lower = f"A larger fridge would bring the cost down to {money(free.cost)} an hour."
        return [f"The advice is held back by fridge_size = {size}. {lower}"]
    is_unknown = free is None or free.at_limit
    return [fridge_is_full(size)] if n == size and is_unknown else []


def _charge(scenario: Scenario, theta: float, n: int) -> list[str]:
    """Return what the shop's own fridge is charged, if anything."""
    places = max(n, 1)
    price = fridge_price(scenario.costs, theta, places)
    each = f"{money(price / places)} an hour for each place in the fridge"
    total = f", {money(price)} in all" if n > 1 else ""
    return [f"The cost charges {each}{total}.{if_paid_for()}"] if price else []


class _Found(NamedTuple):
    """The advised shelf and its θ, the notes on the search, and the line that names them."""

    shelf: Shelf
    theta: float
    notes: list[str]
    line: str
    at_limit: bool  # whether a limit of the search, and not of the fridge, may hide a cheaper one


def _that_fits(scenario: Scenario, free: Optimum, thetas: list[float]) -> Optimum:
    """Return an optimum if it fits the fridge, or else search its rates again within that size."""
    if free.n <= scenario.search_limit:
        return free
    return optimize(scenario.shop, scenario.costs, thetas, n_max=scenario.search_limit)


def _any_fridge(scenario: Scenario, best: Optimum, wider: Optimum, bare: Shelf) -> _Found:
    """Return the table's cheapest cell that fits the fridge (section 5.2)."""
    thetas = scenario.thetas()
    free = best
    if not scenario.shop.is_larger:  # the same columns, as far down as could matter
        free = optimize(scenario.shop, scenario.costs, thetas)
    fitting = _that_fits(scenario, free, thetas)
    if best.n > scenario.search_limit:
        best = fitting
    notes = grid_notes(scenario, best, wider)
    doubts = notes or saving(wider.cost, best.cost) >= LEAST_SAVING
    sizes = _size_notes(scenario, best.n, free)
    if sizes and scenario.fridge_size and fitting.cost < best.cost * (1 - TIE):
        sizes = [
            f"The advice is held back by n_max = {scenario.n_max}. Once that is raised, the limit "
            f"is fridge_size = {scenario.fridge_size}."
        ]
    notes = [*reach_notes(scenario), *notes, *sizes]
    line = best_cell(scenario, best, bare.cost, doubts)
    at_limit = may_hide_more(scenario, best, wider, fitting)
    return _Found(_solved(scenario, best), best.theta, notes, line, at_limit)


def _own_fridge(scenario: Scenario, theta: float, bare: Shelf) -> _Found:
    """Return the best shelf at the shop's own θ (section 5.1)."""
    shop, costs = scenario.shop, scenario.costs
    free = optimize(shop, costs, [theta], n_max=scenario.n_max if shop.is_larger else None)
    best = _that_fits(scenario, free, [theta])
    may_win = worth_trying(shop, costs, np.array([theta]), best.cost)[0]
    is_cut_short = scenario.stops_at_n_max and may_win > scenario.n_max

    notes = reach_notes(scenario) if is_cut_short or scenario.fridge_size else []
    at_limit = best.at_limit and best.n != scenario.fridge_size
    if at_limit:
        notes.append(f"n = {best.n} is the limit of the search, so more may be cheaper.")
    notes += _size_notes(scenario, best.n, free)
    shelf = _solved(scenario, best)
    claim = f"Best up to n = {scenario.n_max}" if is_cut_short else "Best"
    line = f"{claim} at theta = {theta:g}: {_choice(scenario, shelf, bare.cost)}"
    return _Found(shelf, theta, [*notes, *_charge(scenario, theta, best.n)], line, at_limit)


def _fixed_life(scenario: Scenario, life: float, bare: Shelf) -> _Found:
    """Return the best shelf for a use-by time, which only simulation can find."""
    limit = scenario.fridge_size or MAX_N
    shelf = best_by_simulation(scenario.shop, scenario.costs, life, bare, limit)
    notes = [f"A PS keeps for just {time_span(life)}, so n was chosen by simulation."]
    if not shelf.settled:
        notes.append(
            "Warning: the simulation was too short for this shop to settle. All that it gives "
            "below is rough, and an interval may be too narrow."
        )
    if shelf.high is not None and shelf.high >= bare.cost:
        notes.append("The simulation leaves it in doubt whether the shelf saves anything.")
    if shelf.at_limit:
        notes.append(f"n = {shelf.n} is the limit of the search, so more may be cheaper.")
    notes += _size_notes(scenario, shelf.n, None) + _charge(scenario, 1 / life, shelf.n)
    line = f"Best with shelf_life = {time_span(life)}: {_choice(scenario, shelf, bare.cost)}"
    return _Found(shelf, 1 / life, notes, line, shelf.at_limit)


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


def steady_advice(
    scenario: Scenario, best: Optimum, wider: Optimum
) -> tuple[str, dict[str, float]]:
    """Return notebook 04's closing lines, of which the last is the advice; and it in numbers.

    `best` is the table's cheapest cell, and `wider` is `wider_optimum(scenario)`. Both are for
    exponential lives, so neither is set beside a fixed one.
    """
    shop, costs = scenario.shop, scenario.costs
    bare = _solved(scenario, optimize(shop, costs, [0], n_max=0))._replace(at_limit=False)
    offers = []
    if scenario.shelf_life:
        found = _fixed_life(scenario, scenario.shelf_life, bare)
    elif scenario.theta is None:
        found = _any_fridge(scenario, best, wider, bare)
    else:
        found = _own_fridge(scenario, scenario.theta, bare)
        if knows_the_fridges_price(costs):
            best = _that_fits(scenario, best, scenario.thetas())
            offers = [*grid_notes(scenario, best, wider), _other_fridge(found.shelf, wider)]

    shelf = found.shelf
    lines = [
        *assumptions(shop, costs, steady=not scenario.arrivals),
        *offers,
        *found.notes,
        *_one_rate(scenario),
        what_happens(shelf.n, shelf.W, bare.W, shelf.thrown_away, "an hour"),
        found.line,
    ]
    choice = {"n": shelf.n, "theta": found.theta, "cost": shelf.cost, "no_shelf_cost": bare.cost}
    choice |= {"W": shelf.W, "thrown_away": shelf.thrown_away, "lost": shelf.lost}
    ends = {"cost_low": shelf.low, "cost_high": shelf.high}  # only a simulation has them
    choice |= {name: math.nan if end is None else end for name, end in ends.items()}
    return "\n".join(lines), choice | {"at_limit": found.at_limit}
