"""Whether a scenario's table was large and fine enough to hold the optimum, and not too slow."""

from dataclasses import replace

import numpy as np

from psq.advice.words import money
from psq.beyond.larger import column_seconds
from psq.checks import MAX_N
from psq.optimum import TIE, Optimum, worth_trying
from psq.scenario import Scenario
from psq.solution import optimize

COARSE = 0.01  # a saving between two columns that is worth a finer grid


def _edges(scenario: Scenario, best: Optimum) -> list[str]:
    """Return the keys that set the edges of the table on which `best` sits."""
    on = {"n_max": best.n == scenario.n_max, "theta_max": best.theta == scenario.thetas()[-1]}
    return [key for key in on if on[key]]


def describe(scenario: Scenario, best: Optimum) -> str:
    """Return the table's cheapest cell for a legend, saying so if it is on the table's edge."""
    edge = " (on the table's edge)" if _edges(scenario, best) else ""
    return f"n = {best.n}, θ = {best.theta:g}{edge}"


def capacity_notes(scenario: Scenario, columns: list[Optimum]) -> str:
    """Return whether the best n of each column is the best of all capacities at its θ."""
    if scenario.shop.is_larger:
        notes = [
            f"At θ = {best.theta:g} the best n is on the table's last row: raise n_max."
            for best in columns
            if best.at_limit
        ]
        return (
            "\n".join(notes) or "A larger shop is searched to n_max only. No best n is that high."
        )
    notes = []
    for best in columns:
        true = optimize(scenario.shop, scenario.costs, [best.theta])
        found = f"At θ = {best.theta:g} the best n is {true.n}"
        if true.at_limit:
            notes.append(f"{found} or more, which is the limit of the search.")
        elif true.n > scenario.n_max:
            notes.append(f"{found}, outside the table: raise n_max.")
    return "\n".join(notes) or "In every column, no larger capacity is cheaper."


def wider_optimum(scenario: Scenario) -> Optimum:
    """Return the optimum of a search that goes beyond the table, but not beyond `fridge_size`.

    That is any n, and any θ up to λ or four times theta_max. A larger shop is too slow for
    this: there, eight more rates are tried, with n up to n_max.
    """
    shop, costs = scenario.shop, scenario.costs
    top = max(shop.lam, 4 * scenario.theta_max)
    if shop.is_larger:
        thetas = scenario.thetas()
        more = np.geomspace(thetas[-1] + scenario.theta_step, top, 8)
        found = optimize(shop, costs, [*thetas, *more], n_max=scenario.search_limit)
    else:
        found = optimize(shop, costs, theta_max=top, n_max=scenario.search_limit)
    if found.n == scenario.fridge_size:  # that is the shop's limit, and not the search's
        return replace(found, at_limit=found.theta == top)
    return found


def _outside(scenario: Scenario, best: Optimum, other: Optimum) -> list[str]:
    """Return the keys to raise, if another choice is cheaper than `best` and outside the table."""
    is_past = {"n_max": other.n > scenario.n_max, "theta_max": other.theta > scenario.thetas()[-1]}
    return [key for key in is_past if is_past[key] and other.cost < best.cost * (1 - TIE)]


def _open_edges(scenario: Scenario, best: Optimum) -> list[str]:
    """Return the edges that `best` sits on, but for the last row if the fridge holds no more."""
    is_full = best.n == scenario.fridge_size
    return [key for key in _edges(scenario, best) if not (key == "n_max" and is_full)]


def may_hide_more(scenario: Scenario, best: Optimum, *others: Optimum) -> bool:
    """Return whether n_max or theta_max may hide a choice that is cheaper than the table's best."""
    return bool(_open_edges(scenario, best)) or any(_outside(scenario, best, x) for x in others)


def grid_notes(scenario: Scenario, best: Optimum, wider: Optimum) -> list[str]:
    """Return what to change if the table's `best` is not the optimum, or sits on an edge."""
    found = f"n = {wider.n} with theta = {wider.theta:.4g} costs {money(wider.cost)} an hour"
    if keys := _outside(scenario, best, wider):
        if wider.n == scenario.n_max and scenario.stops_at_n_max:
            keys.insert(0, "n_max")
        notes = [f"A cheaper choice lies outside the table: {found}. Raise {' and '.join(keys)}."]
        if wider.at_limit:
            notes.append("Even that sits on a limit of the wider search.")
        return notes
    notes = [
        f"The table's best sits on its edge: raise {key} to see past it."
        for key in _open_edges(scenario, best)
    ]
    if wider.cost < best.cost * (1 - COARSE):
        notes.append(f"A cheaper choice lies between two columns: {found}. Lower theta_step.")
    return notes


def reach_notes(scenario: Scenario) -> list[str]:
    """Return how far a larger shop's exact search goes, and the keys that take it further."""
    if not scenario.shop.is_larger:
        return []
    key = "n_max" if scenario.stops_at_n_max else "fridge_size"
    reach = (
        f"With servers, room or fresh_share, the search stops at {key} = {scenario.search_limit}"
    )
    further = ["raise n_max"] if scenario.stops_at_n_max else []
    if scenario.spoilage is None:
        reach += ", and does not look between the table's rates"
        further.append("lower theta_step")
    return [f"{reach}. To search further, {' or '.join(further)}." if further else f"{reach}."]


def time_notes(scenario: Scenario, limit: float) -> list[str]:
    """Return what to lower if Fig. 5, the longest step, might take over `limit` seconds."""
    shop, costs = scenario.shop, scenario.costs
    thetas = np.array(scenario.thetas(2))
    if shop.is_larger:  # at worst, the whole table of each of 26 shops
        seconds = 26 * len(thetas) * column_seconds(shop, scenario.n_max)
        mend = "Lower n_max, servers or room, or raise theta_step"
    else:  # 46 searches of a few solves for each θ, in shops up to ten times as dear
        dearest = 10 * optimize(shop, costs, [0], n_max=0).cost
        seconds = 7e-8 * (np.fmin(worth_trying(shop, costs, thetas[1:], dearest), MAX_N) ** 3).sum()
        mend = "Raise theta_step, or give kappa1 or h a price"
    warning = f"Warning: Fig. 5 may pass the limit of {limit} s for a cell. {mend}; or set TIMEOUT."
    return [warning] if seconds > limit else []
