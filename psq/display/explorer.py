"""The explorer: every parameter on a slider. It is solved and drawn in the page, by web/."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import anywidget
import traitlets

from psq.checks import number, shown, whole
from psq.display import web
from psq.display.figures import show
from psq.display.labels import axis_label
from psq.display.still import LEVELS, MAX_EXPLORED_N, described, draw, in_words, snapshot
from psq.economics import PAPER_GRID
from psq.model import LEAST_SLACK, Costs, Shop, require_papers_model
from psq.optimum import TIE, Optimum
from psq.solution import optimize
from psq.spelling import parse_value, read_costs, read_shop

# Each slider's low end, high end and step.
GROUPS: dict[str, dict[str, tuple[float, float, float]]] = {
    "The shop": {
        "lam": (0.1, 20, 0.1),
        "alpha": (0, 60, 0.5),
        "beta": (0.5, 60, 0.5),
        "gamma": (0.5, 60, 0.5),
        "delta": (0.5, 60, 0.5),
    },
    "The costs": {
        "c": (0, 10, 0.1),
        "h": (0, 0.5, 0.01),
        "d": (0, 5, 0.1),
        "kappa1": (0, 0.5, 0.01),
        "kappa2": (0.01, 0.5, 0.01),
    },
    "Your choice": {"n": (0, 40, 1), "theta": (0, 2, 0.01)},
}
RANGES = {name: ends for group in GROUPS.values() for name, ends in group.items()}


def _settings(shop: Shop, costs: Costs, n: object, theta: object) -> dict[str, Any]:
    choice = {"n": whole("n", n, 0, MAX_EXPLORED_N), "theta": number("theta", theta)}
    values = vars(shop) | vars(costs) | choice
    return {name: values[name] for name in RANGES}


PAPER = _settings(Shop(), Costs(), 5, 0.25)
SETUP = {
    "groups": {
        title: [web.control(name, *ends, n_max=MAX_EXPLORED_N) for name, ends in group.items()]
        for title, group in GROUPS.items()
    },
    "paper": PAPER,
    "grid": PAPER_GRID,
    "labels": {name: axis_label(name) for name in [*RANGES, *PAPER_GRID]},
    "limits": {"n": MAX_EXPLORED_N, "levels": LEVELS, "slack": LEAST_SLACK, "tie": TIE},
}
SCRIPT = web.joined(*web.PARTS, "explorer.js")
STYLE = web.joined("controls.css", "explorer.css")


def _optimum(settings: Mapping[str, Any]) -> Optimum:
    """Return the cheapest choice at the rates that `thetasToTry` of explorer.js gives."""
    _, high, step = RANGES["theta"]
    usual = [round(k * step, 12) for k in range(round(high / step) + 1)]
    beyond = [float(f"{high * 1.02**k:.3g}") for k in range(300)]
    own = settings["theta"]
    thetas = {*usual, *(theta for theta in beyond if theta < own), own}
    return optimize(read_shop(settings), read_costs(settings), thetas, n_max=MAX_EXPLORED_N)


def _grid_around(best: Optimum) -> dict[str, float]:
    """Return the keys of a table that has `best` as a cell, and room to see past it.

    As in Table 1, there are eleven columns, and the best θ is five steps from 0. A small θ is
    fewer steps away, so that the table is no finer than the slider.
    """
    step = PAPER_GRID["theta_step"]
    if best.theta:
        steps = min(max(math.floor(best.theta / RANGES["theta"][2]), 1), 5)
        step = best.theta / steps
    return {
        "n_max": max(2 * best.n, PAPER_GRID["n_max"]),
        "theta_max": float(f"{10 * step:.12g}"),
        "theta_step": float(f"{step:.12g}"),
    }


def page() -> str:
    """Return the explorer as a piece of HTML that needs nothing else. Its address sets it."""
    return web.page("openPage", f"{SCRIPT}\n{web.joined('page.js')}", STYLE, SETUP)


class Explorer(anywidget.AnyWidget):
    """Sliders that start at the given shop, beside its costs, its states and its measures.

    `settings` holds the twelve values by name. It follows the sliders, and they follow it.
    """

    _esm = f"{SCRIPT}\n{web.joined('widgets.js')}\nexport default {{ render: explorerWidget }};"
    _css = STYLE
    _setup = traitlets.Dict(SETUP).tag(sync=True)
    settings = traitlets.Dict(PAPER).tag(sync=True)

    def __init__(self, shop: Shop, costs: Costs, n: int, theta: float) -> None:
        require_papers_model(shop, "the explorer")
        super().__init__(settings=_settings(shop, costs, n, theta))

    def __repr__(self) -> str:
        return web.STAND_IN

    @traitlets.validate("settings")
    def _checked(self, proposal: Mapping[str, Any]) -> dict[str, Any]:
        for name in proposal["value"]:
            if name not in RANGES:
                raise ValueError(f"{shown(name)} is not one of the sliders: {', '.join(RANGES)}")
        now = self.settings | proposal["value"]
        n, theta = (parse_value(name, now[name]) for name in ("n", "theta"))
        return _settings(read_shop(now), read_costs(now), n, theta)

    def move(self, values: Mapping[str, float]) -> None:
        """Move some of the sliders. If one value is refused, none moves."""
        self.settings = dict(values)

    def scenario_text(self) -> str:
        """Return the shop and its costs as a scenario file, whose tables hold the optimum."""
        values = {name: x for name, x in self.settings.items() if name not in ("n", "theta")}
        with suppress(ValueError):  # a shop that is unstable, or cannot be solved, has no optimum
            values |= _grid_around(_optimum(self.settings))
        return "".join(
            f"{f'{name}: {shown(value)}':<17} # {axis_label(name)}\n"
            for name, value in values.items()
        )

    def show_still(self) -> None:
        """Show the picture and its sentences as plain output, which GitHub can display."""
        now = self.settings
        if not read_shop(now).is_stable:
            print("This shop is unstable, so it has no picture. The explorer says why.")
            return
        view = snapshot(read_shop(now), read_costs(now), now["n"], now["theta"])
        show(draw(view), alt=described(view))
        print(*in_words(view), sep="\n")
