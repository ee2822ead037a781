"""A shop, its costs and the grid of its tables: all that notebooks 03 to 05 need to know."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from psq.checks import MAX_N, number, shown, whole
from psq.model import Costs, Shop
from psq.solution import check_capacity
from psq.spelling import parse_value

MAX_COLUMNS, MAX_CELLS = 201, 50_000  # a notebook shows its table whole
SHOP_KEYS, COST_KEYS = tuple(vars(Shop())), tuple(vars(Costs()))
GRID_KEYS = ("n_max", "theta_max", "theta_step")
KEYS = SHOP_KEYS + COST_KEYS + GRID_KEYS


@dataclass(frozen=True)
class Scenario:
    """The defaults are the paper's. A Scenario that exists can be solved."""

    shop: Shop = Shop()  # noqa: RUF009 (it is frozen)
    costs: Costs = Costs()  # noqa: RUF009
    n_max: int = 20
    theta_max: float = 0.5
    theta_step: float = 0.05

    def __post_init__(self) -> None:
        n_max = check_capacity(self.shop, "n_max", whole("n_max", self.n_max, 1, MAX_N))
        top = number("theta_max", self.theta_max, positive=True)
        step = number("theta_step", self.theta_step, positive=True)
        grid = f"theta_max = {shown(top)} and theta_step = {shown(step)}"
        if step > top:
            raise ValueError(f"{grid} give no second column: lower theta_step or raise theta_max")
        columns = top / step + 1
        if columns > MAX_COLUMNS + 1e-6 or columns * (n_max + 1) > MAX_CELLS:
            raise ValueError(
                f"n_max = {n_max}, {grid} give a table of {n_max + 1} rows and {columns:.6g} "
                f"columns. The limits are {MAX_COLUMNS} columns and {MAX_CELLS} cells: raise "
                "theta_step, or lower the others."
            )
        for name, value in zip(GRID_KEYS, (n_max, top, step), strict=True):
            object.__setattr__(self, name, value)

    def thetas(self, reach: float = 1) -> list[float]:
        """Return 0, theta_step, ..., up to `reach` times theta_max."""
        steps = math.floor(reach * self.theta_max / self.theta_step + 1e-9)
        return [float(f"{k * self.theta_step:.12g}") for k in range(steps + 1)]

    @property
    def is_paper(self) -> bool:
        """Whether this is the paper's example, so that its printed numbers apply."""
        return self == Scenario()

    @property
    def parameters(self) -> dict[str, Any]:
        """Every key of a scenario file, with its value."""
        grid = {key: getattr(self, key) for key in GRID_KEYS}
        return asdict(self.shop) | asdict(self.costs) | grid


def _pick(parameters: Mapping[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    """Return those of the keys that are there. papermill hands over 0,25 or 1/4 as text."""
    return {key: parse_value(key, parameters[key]) for key in keys if key in parameters}


def read_shop(parameters: Mapping[str, Any]) -> Shop:
    """Return the shop that the parameters describe. One left out keeps the paper's value."""
    return Shop(**_pick(parameters, SHOP_KEYS))


def read_costs(parameters: Mapping[str, Any]) -> Costs:
    """Return the costs, likewise."""
    return Costs(**_pick(parameters, COST_KEYS))


def read_number(parameters: Mapping[str, Any], name: str, most: float = math.inf) -> float:
    """Return one parameter, which must be a number from 0 to `most`."""
    return number(name, parse_value(name, parameters[name]), most=most)


def read_count(parameters: Mapping[str, Any], name: str, most: float = math.inf) -> int:
    """Return one parameter, which must be a whole number from 0 to `most`."""
    return whole(name, parse_value(name, parameters[name]), 0, most)


def read_choice(parameters: Mapping[str, Any]) -> tuple[int, float]:
    """Return the parameters n and theta."""
    return read_count(parameters, "n", MAX_N), read_number(parameters, "theta")


def read_scenario(parameters: Mapping[str, Any]) -> Scenario:
    """Return the whole scenario, likewise."""
    return Scenario(read_shop(parameters), read_costs(parameters), **_pick(parameters, GRID_KEYS))
