"""Fig. 1 for a model of your own: levels across, phases down, and an arrow for each move."""

import cmath
from collections import Counter
from itertools import islice
from textwrap import fill
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from matplotlib.path import Path

from psq.chains.walk import State, Walk
from psq.display.figures import BLUE, GREEN, ORANGE, as_typed
from psq.study.decision import text

MAX_DRAWN_PHASES = 14
MAX_WALKED = 5_000  # states that are searched for a move of a new name
WIDTH, ROW = 2.0, 0.4  # inches: of all the levels together, and of each phase
COLOURS = [BLUE, ORANGE, GREEN, "#CC79A7", "#000000", "#56B4E9", "#E69F00", "#882255", "#999933"]


class Arrow(NamedTuple):
    """One move, with the state that it leaves."""

    origin: State
    name: str
    rate: float
    target: State


def arrows_to_draw(walk: Walk, top: int) -> list[Arrow]:
    """Return the moves out of the lowest levels, and of the first level at which any other is made.

    The lowest are those up to `top` above the least that the chain comes to.
    """
    states = sorted(islice(walk.up_to(np.inf), MAX_WALKED), key=lambda state: state[0])
    arrows = [Arrow(state, *move) for state in states for move in walk.checked_moves(state)]
    firsts = {arrow.name: arrow.origin[0] for arrow in reversed(arrows)}
    levels = {*range(states[0][0], states[0][0] + top + 1), *firsts.values()}
    return [arrow for arrow in arrows if arrow.origin[0] in levels]


def _curve(start: complex, end: complex, jump: int, twins: int) -> list[complex]:
    """Return a Bézier curve's four points. Each twin drawn before pushes it further out."""
    if start == end:
        reach = (0.36 + 0.1 * (twins // 4)) * cmath.exp(1j * np.pi * (0.75 - twins / 2))
        return [start, start + reach * cmath.exp(0.6j), start + reach * cmath.exp(-0.6j), start]
    length = abs(end - start)
    bow = {0: 0.33 * min(length / 2, 1), 1: 0.04 * length}.get(abs(jump), 0.13 * length)
    aside = -1j * (end - start) / length * (bow + 0.17 * twins)
    return [start, (2 * start + end) / 3 + aside, (start + 2 * end) / 3 + aside, end]


def _draw(ax: Axes, curve: list[complex], words: str, colour: str, taken: list[complex]) -> None:
    """Draw an arrow, with its words at the point that is furthest from those `taken`."""
    a, b, c, d = curve
    tip = d + 0.025 * (c - d) / abs(c - d)  # just short of the state's dot
    path = Path([(z.real, z.imag) for z in (a, b, c, tip)], [Path.MOVETO, *[Path.CURVE4] * 3])
    look: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 8, "color": colour, "lw": 0.8}
    ax.add_patch(FancyArrowPatch(path=path, **look))
    spots = [
        (1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d
        for t in (0.5, 0.38, 0.62, 0.26, 0.72)
    ]
    mark = max(spots, key=lambda z: min(0.2, *(round(abs(z - other), 3) for other in taken)))
    taken.append(mark)
    ring = {"boxstyle": "round,pad=0.15,rounding_size=0.5", "fc": "w", "ec": colour, "lw": 0.5}
    ax.text(mark.real, mark.imag, words, size=7, ha="center", va="center", bbox=ring)


def _in_words(field: str, value: object) -> str:
    if isinstance(value, bool):
        return field if value else f"not {field}"
    return text(value)


def diagram(arrows: list[Arrow], title: str) -> Figure | None:
    """Return the picture, one journal column wide, or None if it has too many phases to be read."""
    origins = list(dict.fromkeys(arrow.origin for arrow in arrows))
    phases = {state[1:] for arrow in arrows for state in (arrow.origin, arrow.target)}
    if not 0 < len(phases) <= MAX_DRAWN_PHASES:
        return None
    rows = sorted(phases, key=lambda phase: [f"{text(x):>9}" for x in phase])
    levels = sorted({state[0] for state in origins})
    gap = WIDTH / (len(levels) - 0.3)

    def at(state: State) -> complex:
        """A level that is not drawn lies between its neighbours that are, or past the last."""
        above = int(np.searchsorted(levels, state[0]))
        across = above if state[0] in levels else above - 0.3
        return complex(gap * across, -ROW * rows.index(state[1:]))

    names = list(dict.fromkeys(arrow.name for arrow in arrows))
    rates = {name: Counter(f"{x.rate:.3g}" for x in arrows if x.name == name) for name in names}
    usual = {name: rates[name].most_common(1)[0][0] for name in names}
    colours = COLOURS + [to_hex(x) for x in plt.get_cmap("turbo")(np.linspace(0, 1, len(names)))]
    height = 1.1 + ROW * len(rows) + 0.15 * len(names)
    figure, ax = plt.subplots(figsize=(252 / 72, height))
    taken = [at(state) for state in origins]
    ax.plot(np.real(taken), np.imag(taken), "ko", ms=3)
    drawn = Counter[tuple[complex, complex]]()
    for origin, name, rate, target in sorted(arrows, key=lambda x: abs(at(x[3]) - at(x[0]))):
        ends, k = (at(origin), at(target)), names.index(name)
        words = f"{k + 1}" if f"{rate:.3g}" == usual[name] else f"{k + 1}: {rate:.3g}"
        _draw(ax, _curve(*ends, target[0] - origin[0], drawn[ends]), words, colours[k], taken)
        drawn[ends] += 1

    level, *fields = origins[0]._fields
    ax.set_xticks(gap * np.arange(len(levels)), map(str, levels))
    labels = [fill(", ".join(map(_in_words, fields, phase)), 16) for phase in rows]
    ax.set_yticks(-ROW * np.arange(len(rows)), labels)
    ax.set(xlabel=level, ylabel=", ".join(fields), aspect="equal")
    ax.set(xlim=(-0.4, WIDTH + 0.1), ylim=(0.05 - ROW * len(rows), 0.35))
    keys = []
    for k, name in enumerate(names):
        others = " or as shown" if len(rates[name]) > 1 else ""
        words = f"{k + 1}  {name}, at the rate {usual[name]}{others}"
        keys.append(Line2D([], [], color=colours[k], label=fill(words, 45)))
    figure.legend(handles=keys, loc="outside lower center", title=fill(title, 45))
    return as_typed(figure)
