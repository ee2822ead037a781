"""A shop, its costs, the grid of its tables and its day: all that the notebooks need to know."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any

from psq.checks import number, shown
from psq.day.inputs import check_arrivals
from psq.day.planning import needs_simulation, spoilage_rate
from psq.economics import PAPER_GRID
from psq.model import Costs, OverloadError, Shop
from psq.solution import check_capacity
from psq.spelling import as_numbers, pick, read_costs, read_shop
from psq.spelling.parameters import DEFAULTS

MAX_COLUMNS, MAX_SHOWN_CELLS = 201, 50_000  # a notebook shows its table whole


@dataclass(frozen=True)
class Scenario:
    """The defaults are the paper's. A Scenario that exists can be solved, or has a day."""

    shop: Shop = Shop()  # noqa: RUF009 (it is frozen)
    costs: Costs = Costs()  # noqa: RUF009
    n_max: int = DEFAULTS["n_max"]
    theta_max: float = DEFAULTS["theta_max"]
    theta_step: float = DEFAULTS["theta_step"]
    theta: float | None = None  # the spoilage rate of the fridge that the shop already has
    shelf_life: float | None = None  # or the hours after which a PS is thrown away
    arrivals: Sequence[float] | None = None  # the mean number of customers in each period
    period: float = DEFAULTS["period"]  # in hours
    starts: str = DEFAULTS["starts"]
    fridge_size: int | None = None  # the most PSs that the shop's fridge holds

    def __post_init__(self) -> None:
        given = {key: getattr(self, key) for key in OWN_KEYS}
        for key, value in zip(given, as_numbers(**given), strict=True):
            object.__setattr__(self, key, tuple(value) if isinstance(value, list) else value)
        self._check_day()
        self._check_grid()
        if not self.overload:
            check_capacity(self.shop, "n_max", self.n_max)

    def _check_day(self) -> None:
        if self.arrivals is not None:
            check_arrivals(self.arrivals)
        if self.arrivals or self.shelf_life:
            spoilage_rate(self.theta, self.shelf_life)  # it refuses both, and a day with neither
        for key in ("period", "starts"):
            if not self.arrivals and getattr(self, key) != getattr(Scenario, key):
                raise _needs_arrivals(key)

    def _check_grid(self) -> None:
        n_max, top, step = self.n_max, self.theta_max, self.theta_step
        grid = f"theta_max = {shown(top)} and theta_step = {shown(step)}"
        if step > top:
            raise ValueError(f"{grid} give no second column: lower theta_step or raise theta_max")
        columns = top / step + 1
        if columns > MAX_COLUMNS + 1e-6 or columns * (n_max + 1) > MAX_SHOWN_CELLS:
            raise ValueError(
                f"n_max = {n_max}, {grid} give a table of {n_max + 1} rows and {columns:.6g} "
                f"columns. The limits are {MAX_COLUMNS} columns and {MAX_SHOWN_CELLS} cells: raise "
                "theta_step, or lower the others."
            )

    def thetas(self, reach: float = 1) -> list[float]:
        """Return 0, theta_step, ..., up to `reach` times theta_max."""
        steps = math.floor(reach * self.theta_max / self.theta_step + 1e-9)
        return [float(f"{k * self.theta_step:.12g}") for k in range(steps + 1)]

    @property
    def is_paper(self) -> bool:
        """Whether this is the paper's example, so that its printed numbers apply."""
        return self.parameters == Scenario().parameters

    @property
    def is_simulated_day(self) -> bool:
        """Whether the scenario has a day, whose plan only simulation can find."""
        day = self.theta, self.shelf_life, self.period, self.fridge_size
        return bool(self.arrivals and needs_simulation(self.shop, self.arrivals, *day))

    @property
    def overload(self) -> str | None:
        """Why lessons 03 to 05 are left out, for a day whose steady shop cannot be solved."""
        try:
            if self.arrivals:
                check_capacity(self.shop, "n_max", self.n_max)
        except OverloadError:
            return (
                f"Lessons 03 to 05 are left out: {self.shop.lam:.6g} customers an hour for ever "
                f"would be a load of {self.shop.load:.6g}, too high for a steady state."
            )
        except ValueError as too_large:
            return f"Lessons 03 to 05 are left out, and the plan does not need them: {too_large}"
        return None

    @property
    def parameters(self) -> dict[str, Any]:
        """The keys that decide the tables, with their values."""
        grid = {key: getattr(self, key) for key in PAPER_GRID}
        return asdict(self.shop) | asdict(self.costs) | grid

    @property
    def inputs(self) -> dict[str, Any]:
        """Every key of a scenario file, with its value in a type that JSON has."""
        more = {key: getattr(self, key) for key in OWN_KEYS}
        return self.parameters | more | {"arrivals": list(self.arrivals) if self.arrivals else None}


OWN_KEYS = tuple(key.name for key in fields(Scenario) if key.name not in ("shop", "costs"))
ALL_KEYS = (*vars(Shop()), *vars(Costs()), *OWN_KEYS)


def _needs_arrivals(key: str) -> ValueError:
    return ValueError(f"{key} describes a day, so it needs arrivals: give them, or leave it out")


def read_inputs(inputs: Mapping[str, Any]) -> Scenario:
    """Return the scenario with its fridge and its day, likewise.

    For a day, lam defaults to the mean rate over the periods that have customers.
    """
    given = pick(inputs, OWN_KEYS)
    for key in ("period", "starts"):
        if key in given and "arrivals" not in given:
            raise _needs_arrivals(key)
    if given.get("arrivals") and "lam" not in inputs:
        busy = [count for count in check_arrivals(given["arrivals"]) if count]
        rate = sum(busy) / len(busy) / number("period", given.get("period", 1), positive=True)
        inputs = {**inputs, "lam": float(f"{rate:.12g}")}
    scenario = Scenario(read_shop(inputs), read_costs(inputs), **given)
    _ = scenario.is_simulated_day  # it refuses a day that is too large, before any work
    return scenario
