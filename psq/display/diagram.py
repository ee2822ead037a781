"""Fig. 1: the states and rates, read off the generator itself."""

from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyArrowPatch

from psq.blocks import generator
from psq.checks import whole
from psq.display.figures import BLUE, GREEN, GREY, ORANGE
from psq.model import Shop

MAX_DRAWN_N, RADIUS, LEVEL_GAP = 8, 0.27, 1.75
State = tuple[int, str]
KINDS = {  # each rate's colour, line and meaning
    "λ": (GREY, "-", "a customer arrives (λ)"),
    "α": (GREEN, "-", "a PS is made (α)"),
    "θ": (ORANGE, (0, (3, 1.5)), "a PS spoils (θ each)"),
    "β": (BLUE, "-", "served with a PS (β)"),
    "γ": ("black", "-", "stage 1 ends (γ)"),
    "δ": ("#AA4488", "-", "stage 2 ends (δ)"),
}


def arrows(n: int, top: int) -> list[tuple[State, State, str]]:
    """Return each move among the levels 0..top, with its rate in symbols.

    Q is linear in the six rates, so adding 1 to one of them shows where it acts, and how often.
    """
    shop = Shop(1, 1, 1, 1, 1)
    Q, states = generator(shop, n, 1, top)
    raised = {"θ": generator(shop, n, 2, top)[0]}
    for symbol, name in zip("λαβγδ", ("lam", "alpha", "beta", "gamma", "delta"), strict=True):
        raised[symbol] = generator(replace(shop, **{name: 2}), n, 1, top)[0]
    return [
        (states[i], states[j], f"{(more - Q)[i, j]:g}{symbol}" if (more - Q)[i, j] > 1 else symbol)
        for symbol, more in raised.items()
        for i, j in np.argwhere(more > Q)
    ]


def _place(state: State) -> complex:
    level, phase = state
    return complex(LEVEL_GAP * level, 1.15 * float({"0₂": "-1", "0₁": "0"}.get(phase, phase)))


def _draw_arrow(ax: Axes, start: complex, end: complex, rate: str, bend: float) -> None:
    colour, line, _ = KINDS[rate[-1]]
    along = (end - start) / abs(end - start)
    left = along * 1j
    turn = np.exp(-1j * bend)
    tail, head = start + RADIUS * along * turn, end - RADIUS * along / turn
    ends = (tail.real, tail.imag), (head.real, head.imag)
    ax.add_patch(
        FancyArrowPatch(
            *ends,
            arrowstyle="-|>",
            mutation_scale=11,
            color=colour,
            ls=line,
            lw=1.2,
            shrinkA=0,
            shrinkB=0,
        )
    )
    side = left if rate == "λ" else -left
    label = (tail + head) / 2 + side * (0.19 if len(rate) > 1 else 0.14)
    ax.text(label.real, label.imag, rate, color=colour, ha="center", va="center")


def state_diagram(n: int, top: int = 3) -> Figure:
    """Draw the chain for a capacity n of at most 8: customers across, and stock upward."""
    n = whole("n", n, 0, MAX_DRAWN_N)
    top = whole("top", top, 1, 8)
    moves = arrows(n, top)
    width, height = LEVEL_GAP * top + 1.6, 1.15 * (n + 1) + 0.8
    figure, ax = plt.subplots(figsize=(max(7, width), 0.85 * height + 1.1))
    pairs = {(start, end) for start, end, _ in moves}
    for start, end, rate in moves:
        _draw_arrow(ax, _place(start), _place(end), rate, 0.4 * ((end, start) in pairs))
    for state in sorted({state for pair in pairs for state in pair}):
        z = _place(state)
        ax.add_patch(
            Circle((z.real, z.imag), RADIUS, ec="black", fc="white" if state[0] else "#E4F2EC")
        )
        ax.text(z.real, z.imag, f"{state[0]},{state[1]}", ha="center", va="center", size=10)
        if state[0] == top:
            ax.text(z.real + 0.65, z.imag, "· · ·", ha="center", va="center", color=GREY)

    ax.set(xlim=(-0.6, width - 0.6), ylim=(-1.55, height - 1.55), aspect="equal")
    ax.set(xticks=[], yticks=[], xlabel="Customers in the shop, i →", ylabel="PSs in the shop, j →")
    ax.spines[:].set_visible(False)
    used = {rate[-1] for _, _, rate in moves}
    keys = [
        Line2D([], [], color=c, ls=ls, label=text)
        for s, (c, ls, text) in KINDS.items()
        if s in used
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=3)
    return figure
