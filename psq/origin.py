"""What a lesson may know of the scenario that it was built for, beyond the values.

A build writes it into the notebook, as a folded cell. So the notebook says the same whenever it is
run, and needs no parameter for it.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Origin:
    """Where a scenario's values came from. A reader may have edited the values since."""

    file: str | None = None  # the file's name, without its folder
    given: tuple[str, ...] = ()  # the keys that the file or --set named
    bare_period: bool = False  # `period` was a number with no unit
    mean_rate: float | None = None  # `lam`, if it was worked out from `arrivals`
    n_max: int | None = None  # if it was given
    doubted: tuple[float, ...] = ()  # `arrivals` as they were read, if they have a second reading
    warning: str = ""  # which this states


_origin: Origin | None = None


def set_origin(source: Origin | None) -> None:
    """Note the scenario that this notebook was built for."""
    global _origin
    _origin = source


def origin() -> Origin | None:
    """Return the scenario that this notebook was built for, or None if it is a plain lesson."""
    return _origin
