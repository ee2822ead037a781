"""Values as people type them. Text is matched against patterns, never evaluated."""

from collections.abc import Iterable, Mapping
from typing import Any

from psq.model import Costs, Shop
from psq.spelling.arrivals import read_arrivals
from psq.spelling.clock import read_clock
from psq.spelling.money import require_one_currency
from psq.spelling.numbers import AmbiguousError, unquoted
from psq.spelling.parameters import CLOCK, DAY, checked, parameter
from psq.spelling.units import quantity


def parse_value(name: str, value: object) -> object:
    """Return what a text such as 0,25 or 1/4 or 4 min spells for a key. Numbers pass through."""
    row = parameter(name)
    text = unquoted(value) if isinstance(value, str) else None
    if row.unset and (value is None or (text or "").casefold() in row.unset):
        return None
    if text == "":
        raise ValueError(f"{name} has no value: give one, or leave the key out")
    if row.kind == DAY:
        return read_arrivals(value)
    if row.kind == CLOCK:
        return read_clock(value)
    return value if text is None else quantity(name, text)


def _checked(name: str, given: object) -> object:
    value = parse_value(name, given)
    return value if parameter(name).kind in (DAY, CLOCK) else checked(name, value)


def _refusal(name: str, text: str) -> ValueError | None:
    try:
        _checked(name, text)
    except ValueError as error:  # an ambiguity is about another number in the text
        return None if isinstance(error, AmbiguousError) else error
    return None


def _read(name: str, given: object) -> object:
    try:
        return _checked(name, given)
    except AmbiguousError as error:  # offer only the readings that would be accepted
        refusals = {x: _refusal(name, error.rewritten(x)) for x in error.readings}
        error.readings = [x for x in refusals if not refusals[x]]
        raise (error if error.readings else next(filter(None, refusals.values()))) from None


def as_numbers(**named: object) -> tuple[Any, ...]:
    """Return the values of a notebook's parameters, in order, or refuse one by its name.

    papermill hands over 0,25 or 4 min as text. Counts come back as whole numbers, `arrivals`
    as a list, and `starts` as 08:00. A value that has been read is left as it is.
    """
    values = tuple(_read(name, value) for name, value in named.items())
    require_one_currency(named)
    return values


def pick(values: Mapping[str, Any], keys: Iterable[str]) -> dict[str, Any]:
    """Return those of the keys that are among the values, each read as `as_numbers` does."""
    given = {key: values[key] for key in keys if key in values}
    return dict(zip(given, as_numbers(**given), strict=True))


def read_shop(values: Mapping[str, Any]) -> Shop:
    """Return the shop that the values describe. A rate that is left out keeps the paper's value."""
    return Shop(**pick(values, vars(Shop())))


def read_costs(values: Mapping[str, Any]) -> Costs:
    """Return the costs, likewise."""
    return Costs(**pick(values, vars(Costs())))
