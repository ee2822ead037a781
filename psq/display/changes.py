"""A lesson's parameters: reading them, and saying that its text has not changed with them."""

from collections.abc import Mapping
from typing import Any

from psq.spelling import as_numbers, pick
from psq.spelling.parameters import DEFAULTS
from psq.spelling.writing import literal


def note_changes(values: Mapping[str, Any], names: str, /, **own: object) -> None:
    """Print one line if any parameter differs from its default. A scenario's build prints none.

    `values` holds the notebook's variables. `names` lists, with spaces between them, the
    parameters whose defaults are the paper's, and `own` gives the others with their defaults.
    """
    defaults = {name: DEFAULTS[name] for name in names.split()} | own
    now, then = [], []
    for name, default in defaults.items():
        value, usual = (literal(*as_numbers(**{name: x})) for x in (values[name], default))
        if value != usual:
            now.append(f"{name} = {value}")
            then.append(f"{name} = {usual}")
    if now and not values.get("built_for"):
        print(f"This run has {', '.join(now)}. The text describes the defaults: {', '.join(then)}.")


def read_parameters(values: dict[str, Any], names: str, /, **own: object) -> None:
    """Turn a notebook's parameters into numbers, in place, and then `note_changes`."""
    values.update(pick(values, [*names.split(), *own]))
    note_changes(values, names, **own)
