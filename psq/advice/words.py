"""What the advice for a steady shop and for a day both say."""

from collections.abc import Mapping
from typing import Any

from psq.economics import saving
from psq.model import Costs, Shop
from psq.spelling.parameters import DEFAULTS, PARAMETERS
from psq.spelling.writing import decimals, listed, money

# What a build tells a lesson of its scenario: the name of the `file`, and the keys `given`.
BuiltFor = Mapping[str, Any] | None


def interval(low: float | None, high: float | None) -> str:
    """Return what follows a simulated cost. Nothing follows an exact one."""
    if low is None or high is None:
        return ""
    return f" (95% interval {money(max(low, 0))} to {money(high)})"


def compared(cost: float, other: float, *, simulated: bool) -> str:
    """Return, say, "28.76% less than 9.867"."""
    saved = round(float(saving(cost, other)), 1 if simulated else 2)
    if saved == 0:
        return "about the same as"
    share = f"{abs(saved):.1f}%" if simulated else f"{abs(saved):.2f}%"
    return f"{share} {'less' if saved > 0 else 'more'} than {money(other)}"


def time_span(hours: float) -> str:
    """Return a shelf life as a scenario would give it: 4 h, or 10 min."""
    return f"{hours:.4g} h" if hours >= 1 else f"{60 * hours:.4g} min"


def what_happens(n: int, stay: float, with_no_shelf: float, thrown_away: float, span: str) -> str:
    """Return the mean stay, which is given in hours, and the waste in a `span` such as "a day"."""
    stays = f"A customer stays {decimals(60 * stay, 1)} minutes on average"
    if n == 0:
        return f"{stays}, and with no shelf nothing is thrown away."
    return (
        f"{stays}, against {decimals(60 * with_no_shelf, 1)} with no shelf. "
        f"{thrown_away:.{1 if thrown_away >= 10 else 2}f} PSs {span} are thrown away."
    )


def if_paid_for(built_for: BuiltFor) -> str:
    """Return the end of a line on the fridge's price, for someone who has a scenario to edit."""
    return " If the fridge is already paid for, set kappa1: 0." if built_for else ""


def size_notes(n: int, fridge_size: int | None, built_for: BuiltFor, rows: int = 0) -> list[str]:
    """Return that the advice fills the fridge, or that n_max, the tables' `rows`, is no fridge."""
    if n == fridge_size:
        return [f"This fills the fridge (fridge_size = {n}). A larger fridge may cost less."]
    if fridge_size is None and n > rows and built_for and "n_max" in built_for["given"]:
        return [f"n_max only sizes the tables. If the fridge holds under {n}, give fridge_size."]
    return []


def _is_own(key: str, value: object, built_for: BuiltFor) -> bool:
    """Return whether a scenario gave a value, or it is no longer the paper's."""
    return value != DEFAULTS[key] or bool(built_for and key in built_for["given"])


def assumptions(shop: Shop, costs: Costs, built_for: BuiltFor, *, steady: bool) -> list[str]:
    """Return the rates and costs that a scenario left at the paper's values."""
    matters = {"lam": steady, "kappa2": costs.kappa1 > 0}
    left = [
        f"{key} = {value:g}"
        for key, value in (vars(shop) | vars(costs)).items()
        if PARAMETERS[key].symbol and matters.get(key, True) and not _is_own(key, value, built_for)
    ]
    words = "Left at the paper's values, with time in hours"
    return [f"{words}: {listed(left)}."] if built_for and left else []


def knows_the_fridges_price(costs: Costs, built_for: BuiltFor) -> bool:
    """Return whether κ₁ is a price that goes with the other costs: it was given, or none was."""
    given = [key for key in ("c", "h", "d", "kappa1") if _is_own(key, vars(costs)[key], built_for)]
    return costs.kappa1 > 0 and ("kappa1" in given or not given)
