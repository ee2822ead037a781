"""What the advice for a steady shop and for a day both say."""

from collections.abc import Iterable, Mapping

from psq.economics import saving
from psq.model import Costs, Shop
from psq.origin import origin
from psq.spelling.parameters import PARAMETERS

PRICES = [name for name, row in PARAMETERS.items() if row.as_a_price]


def money(cost: float) -> str:
    """Return a cost to three decimals, as the paper does, or to four digits if it is small."""
    return f"{cost:.3f}" if 1 <= cost < 1e9 else f"{cost:#.4g}"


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


def roughly(value: float) -> str:
    """Return a measure to one decimal, or to two digits if it is below 1."""
    return f"{value:.1f}" if value >= 1 else f"{value:#.2g}"


def what_happens(n: int, stay: float, with_no_shelf: float, thrown_away: float, span: str) -> str:
    """Return the mean stay, which is given in hours, and the waste in a `span` such as "a day"."""
    stays = f"A customer stays {roughly(60 * stay)} minutes on average"
    if n == 0:
        return f"{stays}, and with no shelf nothing is thrown away."
    return (
        f"{stays}, against {roughly(60 * with_no_shelf)} with no shelf. "
        f"{thrown_away:.{1 if thrown_away >= 10 else 2}f} PSs {span} are thrown away."
    )


def if_paid_for() -> str:
    """Return the end of a line on the fridge's price, for someone who has a scenario to edit."""
    return " If the fridge is already paid for, set kappa1: 0." if origin() else ""


def fridge_is_full(size: int) -> str:
    """Return what to say of advice that uses every place that the shop has."""
    return f"This fills the fridge (fridge_size = {size}). A larger fridge may cost less."


def suggest_a_size(n: int, n_max: int | None) -> list[str]:
    """Return a hint for a user who may have meant `n_max` as the size of the fridge."""
    if n_max is None or n <= n_max:
        return []
    return [
        f"This advice holds up to {n} PSs, since n_max = {n_max} only sizes the tables. If the "
        f"fridge holds no more than {n_max}, give fridge_size: {n_max}."
    ]


def _and(words: Iterable[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def _own_keys(values: Mapping[str, object]) -> list[str]:
    """Return the rates and costs that a scenario gave, or that no longer have the paper's value."""
    source = origin()
    named = source.given if source else ()
    papers = vars(Shop()) | vars(Costs())
    return [key for key, value in values.items() if key in named or value != papers[key]]


def assumptions(shop: Shop, costs: Costs, *, steady: bool) -> list[str]:
    """Return the rates and costs that a scenario left at the paper's values, with any warning."""
    if origin() is None:
        return []
    values = vars(shop) | vars(costs)
    own = _own_keys(values)
    matters = {"lam": steady, "kappa2": costs.kappa1 > 0}
    used = [key for key in values if PARAMETERS[key].symbol and matters.get(key, True)]
    left = [f"{key} = {values[key]:g}" for key in used if key not in own]
    lines = [f"Left at the paper's values, with time in hours: {_and(left)}."] if left else []

    given = [key for key in PRICES if key in own]
    missing = [key for key in PRICES if key not in own]
    if given and missing:
        meanings = [PARAMETERS[key].as_a_price.format(values[key]) for key in missing]
        lines.append(
            f"Warning: you gave {_and(given)}, but not {_and(missing)}. So in your currency "
            f"{_and(meanings)}. Give all four costs, with 0 for any that you do not pay."
        )
    return lines


def knows_the_fridges_price(costs: Costs) -> bool:
    """Return whether κ₁ is a price that goes with the other costs: it was given, or none was."""
    given = set(_own_keys(vars(costs))) & set(PRICES)
    return costs.kappa1 > 0 and ("kappa1" in given or not given)
