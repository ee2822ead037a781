"""A still of the explorer, for readers who cannot run it: its picture and its sentences."""

from dataclasses import dataclass

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from psq.checks import Array
from psq.display.figures import BLUE, GREEN, GREY, ORANGE
from psq.display.labels import axis_label
from psq.economics import cost_parts
from psq.model import Costs, Shop
from psq.optimum import Optimum
from psq.solution import Solution, cost_table, optimize, solve
from psq.spelling.writing import decimals, money

MAX_EXPLORED_N = 200  # keeps a redraw in the page quick
LEVELS = 16  # how many queue lengths the heat map shows


@dataclass(frozen=True)
class Snapshot:
    """All that the explorer shows."""

    chosen: Solution
    no_shelf: Solution
    parts: dict[str, float]
    G: Array  # by capacity, at the chosen θ
    best: Optimum


def snapshot(shop: Shop, costs: Costs, n: int, theta: float) -> Snapshot:
    """Solve the chosen shelf, and the capacities to a little past it and the best."""
    chosen = solve(shop, n, theta)
    best = optimize(shop, costs, [theta], n_max=MAX_EXPLORED_N)
    G = cost_table(shop, costs, min(max(20, n + 5, best.n + 5), MAX_EXPLORED_N), [theta])
    return Snapshot(chosen, solve(shop, 0, theta), cost_parts(chosen, costs), G[:, 0], best)


def joint_law(s: Solution, levels: int) -> Array:
    """Return Pr(i customers, j PSs in the shop) at [j, i]. Phases 0₁ and 0₂ both have j = 0."""
    busy = np.array([s.level(i) for i in range(1, levels)])
    return np.column_stack([s.p0, np.vstack([busy[:, :2].sum(axis=1), busy[:, 2:].T])])


def _percent(share: float) -> str:
    if share > 0.99:
        return "over 99%"
    return "under 1%" if 0 < share < 0.01 else f"{decimals(100 * share, 0, 1)}%"


def in_words(view: Snapshot) -> list[str]:
    """Return the measures as plain sentences. web/answer.js writes the same ones."""
    s, best = view.chosen, view.best
    cost, bare = float(view.G[s.n]), float(view.G[0])
    saved = 100 * (1 - cost / bare) if bare else 0
    change = f"against {money(bare)} with"
    if 0.05 <= abs(saved) < 99.9:
        change = f"{decimals(abs(saved), 1, 1)}% {'more' if saved < 0 else 'less'} than"
    limit = ", the limit of the search: a larger shelf may be cheaper still" * best.at_limit
    return [
        f"A customer stays {decimals(60 * s.W, 1)} minutes, "
        f"against {decimals(60 * view.no_shelf.W, 1)} with no shelf.",
        f"On average {decimals(s.L, 2)} customers are in the shop, and {_percent(s.eta)} get a PS.",
        f"The shelf holds {decimals(s.Sq, 2)} PSs; "
        f"each hour {decimals(s.alpha_bar, 2)} are made and {decimals(s.theta_bar, 2)} spoil.",
        f"It all costs {money(cost)} an hour, {change} no shelf.",
        f"At this θ the best n is {best.n}, costing {money(best.cost)}{limit}.",
    ]


def described(view: Snapshot) -> str:
    """Return the picture's text alternative."""
    parts = ", ".join(f"{name} {decimals(cost, 2)}" for name, cost in view.parts.items())
    return (
        f"Three pictures. A curve of cost against capacity is lowest at n = {view.best.n}. "
        f"Bars split the cost at n = {view.chosen.n} into {parts}. "
        "A heat map shows the share of time with each number of customers and PSs."
    )


def draw(view: Snapshot) -> Figure:
    """Return the cost curve, the cost's four parts and the heat map."""
    n, best = view.chosen.n, view.best
    figure = Figure(figsize=(7.5, 4.2), layout="constrained")
    panels = figure.subplot_mosaic("AB;AC", height_ratios=[1, 2])
    curve, split, states = (panels[key] for key in "ABC")

    curve.plot(view.G, color=BLUE)
    curve.plot(best.n, best.cost, "*", color=ORANGE, ms=13, label="best n", clip_on=False)
    curve.plot(n, view.G[n], "o", mfc="none", mec="black", ms=14, label="your n", clip_on=False)
    curve.set(xlabel=axis_label("n"), ylabel="Cost G (per hour)")
    curve.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, borderpad=0)

    amounts = list(view.parts.values())
    bars = split.barh(list(view.parts), amounts, color=[BLUE, GREY, ORANGE, GREEN])
    split.bar_label(bars, [decimals(amount, 2) for amount in amounts], padding=3, size=10)
    split.set(title="Cost per hour, in parts", xticks=[], ylim=(3.5, -0.5))
    split.set_xlim(0, 1.25 * max(amounts) or 1)
    split.spines.bottom.set_visible(False)

    law = 100 * joint_law(view.chosen, LEVELS)
    shades = PowerNorm(0.5, 0)
    image = states.imshow(law, "Blues", shades, origin="lower", aspect="auto", interpolation="none")
    states.set(title="Share of time in each state (%)")
    states.set(xlabel="Customers i", ylabel="PSs in the shop j")
    figure.colorbar(image, ticks=MaxNLocator(4))

    for axis in (curve.xaxis, states.xaxis, states.yaxis):
        axis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    return figure
