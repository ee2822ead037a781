"""What lessons 03 and 04 say of their table, which shows only its own cells."""

from psq.optimum import Optimum
from psq.scenario import Scenario
from psq.solution import optimize


def describe(scenario: Scenario, best: Optimum) -> str:
    """Return the table's cheapest cell for a legend, saying so if it is on the table's edge."""
    is_on_edge = best.n == scenario.n_max or best.theta == scenario.thetas()[-1]
    edge = " (on the table's edge)" if is_on_edge else ""
    return f"n = {best.n}, θ = {best.theta:g}{edge}"


def capacity_notes(scenario: Scenario, columns: list[Optimum]) -> str:
    """Return whether the best n of each column is the best of all capacities at its θ."""
    if scenario.shop.is_larger:  # a search of each column would take longer than the table
        last = ", ".join(f"{best.theta:g}" for best in columns if best.at_limit)
        if last:
            return f"At θ = {last} the least cost is in the table's last row."
        return "In every column, the least cost is above the table's last row."
    notes = []
    for best in columns:
        true = optimize(scenario.shop, scenario.costs, [best.theta])
        if true.n > scenario.n_max:
            more = " or more" if true.at_limit else ""
            notes.append(f"At θ = {best.theta:g} the best n is {true.n}{more}, outside the table.")
    return "\n".join(notes) or "In every column, no larger capacity is cheaper."
