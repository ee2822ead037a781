"""The shop in motion: Fig. 1's chain, played in the page by web/, and a still of it."""

import random
from base64 import b64encode
from typing import Any

import anywidget
import numpy as np
import traitlets
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from psq.blocks import generator, phases
from psq.checks import number, whole
from psq.display import web
from psq.display.diagram import MAX_DRAWN_N
from psq.display.figures import BLUE, GREY, ORANGE, png
from psq.display.transcript import numbers
from psq.model import LEAST_SLACK, Shop, require_papers_model
from psq.solution import solve

SPEEDS = [0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000]
CONTROLS = [
    web.control("speed", 0.2, 5000, 1)
    | {"label": "Speed (customers a second)", "positive": True, "most": 5000, "stops": SPEEDS},
    web.control("lam", 0.5, 15, 0.5) | {"least": 1e-6},  # or the clock could overflow
    web.control("alpha", 0, 60, 1),
    web.control("n", 0, MAX_DRAWN_N, 1, n_max=MAX_DRAWN_N),
]
SCRIPT = web.joined(*web.PARTS, "chain.js", "counter.js", "charts.js", "motion.js")
STYLE = web.joined("controls.css", "explorer.css", "motion.css")
STILL_EVENTS, TOP = 60_000, 5


class Motion(anywidget.AnyWidget):
    """The shop at work, event by event, for a capacity n of at most 8. It starts paused.

    Where no widget can run, as on GitHub, a still picture stands in its place.
    """

    _esm = f"{SCRIPT}\n{web.joined('widgets.js')}\nexport default {{ render: motionWidget }};"
    _css = STYLE
    _setup = traitlets.Dict().tag(sync=True)

    def __init__(self, shop: Shop, n: int, theta: float) -> None:
        require_papers_model(shop, "the shop in motion")
        self.shop = shop
        self.n = whole("n", n, 0, MAX_DRAWN_N)
        self.theta = number("theta", theta)
        start = vars(shop) | {"n": self.n, "theta": self.theta, "speed": 0.5}
        setup = {"controls": CONTROLS, "start": start, "limits": {"slack": LEAST_SLACK}}
        super().__init__(_setup=setup)

    def page(self) -> str:
        """Return it as a piece of HTML that needs nothing else."""
        return web.page("motion", SCRIPT, STYLE, self._setup)

    def _repr_mimebundle_(self, **kwargs: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        widget, _ = super()._repr_mimebundle_(**kwargs) or ({}, {})
        figure, alt = _still(self.shop, self.n, self.theta)
        still = {"image/png": b64encode(png(figure)).decode(), "text/plain": numbers(figure)}
        return widget | still, {"image/png": {"width": 750, "alt": alt}}


def _play(shop: Shop, n: int, theta: float) -> list[tuple[int, str, int, float]]:
    """Return the level, the phase, the arrivals so far and the running mean, after each event."""
    Q, states = generator(shop, n, theta, top=3)
    rows = dict(zip(states, Q.clip(0).tolist(), strict=True))
    rng = random.Random(1)
    path = []
    level, phase, arrivals, hours, customer_hours = 0, "0", 0, 0.0, 0.0
    for _ in range(STILL_EVENTS):
        like = min(level, 2)  # every higher level has the moves of level 2
        wait = rng.expovariate(sum(rows[like, phase]))
        hours += wait
        customer_hours += level * wait
        ((to, phase),) = rng.choices(states, rows[like, phase])
        level += to - like
        arrivals += to > like
        path.append((level, phase, arrivals, customer_hours / hours))
    return path


def _draw_counter(ax: Axes, n: int, level: int, phase: str) -> None:
    tasks = {"0₁": "Full service, stage 1", "0₂": "Full service, stage 2"}
    task = tasks.get(phase, "Finishing a PS") if level else "No customer"
    stock = max(int(phase[0]) - (level > 0), 0)
    seen = min(level, 8)
    places = np.array([2.0, *-np.arange(seen)])
    shelf = 4.4 + 0.8 * np.arange(n)
    colours = [BLUE, *[GREY] * seen]
    ax.scatter(places, np.full(seen + 1, 1.05), 130, colours)
    ax.bar(places, 0.8, 0.6, color=colours)
    ax.bar([1.9, 4 + 0.4 * n], [0.5, 0.08], [2.4, 0.8 * n], [0, 0.54], color="#D2AB7E")
    filled = ["#E9B45F" if k < stock else "white" for k in range(n)]
    ax.scatter(shelf, np.full(n, 0.8), 150, filled, marker="^", ec=GREY)
    for x, words in [(-2, f"Customers: {level}"), (2, task), (5.5, f"Shelf: {stock} of {n}")]:
        ax.text(x, -0.15, words, ha="center", va="top", size=10)
    ax.set(xlim=(-7.5, 10.5), ylim=(-0.6, 1.4))
    ax.set_axis_off()


def _still(shop: Shop, n: int, theta: float) -> tuple[Figure, str]:
    """Return the counter, the grid and the running mean late in one run, and words for them."""
    path = _play(shop, n, theta)
    # A telling moment has both a queue and a stock.
    level, phase, arrivals, mean = max(path[-500:], key=lambda at: (min(at[0], 3), at[1]))
    figure = Figure(figsize=(7.5, 4.4), layout="constrained")
    counter, grid, chart = figure.subplot_mosaic("AA;BC", height_ratios=[2, 5]).values()
    counter.set_title("A still picture. The shop moves in a running notebook, and in the web book.")
    _draw_counter(counter, n, level, phase)

    across, up = np.indices((TOP + 1, n + 2)).reshape(2, -1)[:, 1:]  # there is no (0, 0₂)
    grid.scatter(across, up, 60, "white", ec=GREY)
    row = phases(n).index("0₁" if phase == "0" else phase)
    grid.scatter(min(level, TOP), row, 150, "#FFC933", ec="black")
    grid.set(title=f"State ({level}, {phase})", xlabel="Customers i", ylabel="PSs j")
    grid.set_xticks(range(TOP + 1), [*map(str, range(TOP)), f"{TOP}+"])
    grid.set_yticks(range(1, n + 2), map(str, range(n + 1)))
    grid.secondary_yaxis("right").set_ticks([0, 1], phases(0))  # an empty shop is in neither
    grid.margins(0.1)

    means = {at[2]: at[3] for at in path if at[2] <= arrivals}
    counts = np.unique(np.geomspace(1, max(arrivals, 1), 120).round())
    chart.semilogx(counts, [means.get(k, 0) for k in counts], color=BLUE, label=f"mean {mean:.3f}")
    ending = "runs away, for there is no L"
    if shop.is_stable:
        L = solve(shop, n, theta).L
        chart.axhline(L, color=ORANGE, ls="--", lw=1.2, label=f"exact L {L:.3f}")
        ending = f"comes to {mean:.3f}, beside the exact L of {L:.3f}"
    chart.set(xlabel="Arrivals (log scale)", ylabel="Mean customers", ylim=(0, None))
    chart.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderpad=0, borderaxespad=0.3)
    return figure, (
        f"The counter with its queue and its shelf, and the state ({level}, {phase}) lit on the "
        f"grid of Fig. 1. Over {arrivals} arrivals the running mean of the customers {ending}."
    )
