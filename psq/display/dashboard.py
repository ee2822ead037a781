"""The explorer's picture and its words, for one shop and one shelf."""

from dataclasses import dataclass

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from psq.advice import money, saving
from psq.display.figures import BLUE, GREEN, GREY, ORANGE
from psq.display.labels import axis_label
from psq.economics import cost_parts, cost_table
from psq.model import Costs, Shop
from psq.optimum import Optimum, cheapest
from psq.solution import Solution, solve
from psq.solver import Array

SIZE, LEVELS = (6.2, 3.7), 16  # inches; and how many queue lengths the heat map shows


@dataclass(frozen=True)
class Snapshot:
    """All that the explorer shows."""

    chosen: Solution
    no_shelf: Solution
    parts: dict[str, float]
    G: Array  # by capacity, at the chosen θ
    best: Optimum


def snapshot(shop: Shop, costs: Costs, n: int, theta: float, n_max: int) -> Snapshot:
    """Solve the chosen shelf, and every capacity up to `n_max` at its θ."""
    chosen, G = solve(shop, n, theta), cost_table(shop, costs, n_max, [theta])
    best = cheapest(G, np.array([theta]), n_max)
    return Snapshot(chosen, solve(shop, 0, theta), cost_parts(chosen, costs), G[:, 0], best)


def joint_law(s: Solution, levels: int) -> Array:
    """Return Pr(i customers, j PSs in the shop) at [j, i]. Phases 0₁ and 0₂ both have j = 0."""
    busy = np.array([s.level(i) for i in range(1, levels)])
    return np.column_stack([s.p0, np.vstack([busy[:, :2].sum(axis=1), busy[:, 2:].T])])


def in_words(view: Snapshot) -> list[str]:
    """Return the measures as plain sentences."""
    s, best, cost = view.chosen, view.best, view.G[view.chosen.n]
    saved = float(saving(cost, view.G[0]))
    limit = ", the limit of the search: a larger shelf may be cheaper still" * best.at_limit
    stay, before = 60 * s.W, 60 * view.no_shelf.W
    change = f"{abs(saved):.1f}% {'more' if saved < 0 else 'less'}"
    return [
        f"A customer stays {stay:.1f} minutes, against {before:.1f} with no shelf.",
        f"On average {s.L:.2f} customers are in the shop, and {s.eta:.0%} get a PS.",
        f"The shelf holds {s.Sq:.2f} PSs; "
        f"each hour {s.alpha_bar:.2f} are made and {s.theta_bar:.2f} spoil.",
        f"It all costs {money(cost)} an hour, {change} than no shelf.",
        f"At this θ the best n is {best.n}, costing {money(best.cost)}{limit}.",
    ]


class Dashboard:
    """One figure whose artists are updated in place, so that a redraw builds no axes."""

    def __init__(self) -> None:
        self.figure = figure = Figure(figsize=SIZE)
        figure.set_layout_engine("none")
        self.curve_axes = ax = figure.add_axes((0.1, 0.12, 0.37, 0.81))
        (self.curve,) = ax.plot([], [], color=BLUE)
        (self.best,) = ax.plot([], [], "*", color=ORANGE, ms=13, label="best n", clip_on=False)
        (self.chosen,) = ax.plot(
            [], [], "o", mfc="none", mec="black", ms=14, label="your n", clip_on=False
        )
        ax.set(xlabel=axis_label("n"), ylabel="Cost G (per hour)")
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 0.98), ncols=2, fontsize=9, borderpad=0)

        self.split_axes = ax = figure.add_axes((0.62, 0.7, 0.36, 0.23))
        names = ["waiting", "holding", "spoilage", "fridge"]
        self.bars = ax.barh(names, 0, color=[BLUE, GREY, ORANGE, GREEN])
        self.amounts = [ax.text(0, k, "", va="center", size=9) for k in range(4)]
        ax.set(xticks=[], ylim=(3.5, -0.5))
        ax.spines.bottom.set_visible(False)
        ax.set_title("Cost per hour, in parts", size=9, pad=4)

        ax = figure.add_axes((0.58, 0.12, 0.3, 0.47))
        self.law = ax.imshow(
            [[0]],
            origin="lower",
            aspect="auto",
            norm=PowerNorm(0.5, 0, 1),
            cmap="Blues",
            interpolation="none",
        )
        ax.set(xlabel="Customers i", ylabel="PSs in the shop j")
        ax.set_title("Share of time in each state (%)", size=9, pad=4)
        figure.colorbar(
            self.law, cax=figure.add_axes((0.9, 0.12, 0.02, 0.47)), ticks=MaxNLocator(4)
        )

        for axis in (self.curve_axes.xaxis, ax.xaxis, ax.yaxis):
            axis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
        for ax in figure.axes:
            ax.tick_params(labelsize=9)
            ax.xaxis.label.set_fontsize(9)
            ax.yaxis.label.set_fontsize(9)

    def draw(self, view: Snapshot) -> Figure:
        """Return the figure, now showing this snapshot."""
        n, best = view.chosen.n, view.best
        G = view.G[: max(20, n + 5, best.n + 5) + 1]
        self.curve.set_data(np.arange(len(G)), G)
        self.best.set_data([best.n], [best.cost])
        self.chosen.set_data([n], [G[n]])
        self.curve_axes.relim()
        self.curve_axes.autoscale_view()

        for bar, label, amount in zip(self.bars, self.amounts, view.parts.values(), strict=True):
            bar.set_width(amount)
            label.set(x=amount, text=f" {amount:.2f}")
        self.split_axes.set_xlim(0, 1.35 * max(view.parts.values()) or 1)

        law = 100 * joint_law(view.chosen, LEVELS)
        self.law.set(data=law, extent=(-0.5, LEVELS - 0.5, -0.5, n + 0.5), clim=(0, law.max()))
        return self.figure
