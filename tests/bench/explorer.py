"""From a move of a slider to a new picture."""

import itertools

from matplotlib.figure import Figure

from psq.display import Table, dashboard, live, use_style
from psq.display.explorer import Explorer
from psq.display.figures import png
from tests.bench import COSTS, SHOP, seconds, shown


def explorer():
    use_style()
    widget, arrivals = Explorer(SHOP, COSTS, 5, 0.25), itertools.cycle([7.5, 8.5, 9])
    bare = Figure(figsize=dashboard.SIZE)
    bare.set_layout_engine("none")
    bare.add_subplot().plot(range(21))

    def move():
        widget.sliders["lam"].value = next(arrivals)

    ours, theirs = seconds(move, lambda: png(bare, live.DPI), rounds=15)
    row = ["slider to picture", shown(ours), shown(theirs), f"{ours / theirs:.3g}"]
    row.append(f"250 ms: {'met' if ours < 0.25 else 'MISSED'}")
    return Table(["Work", "psq", "One bare plot, same size", "Times as long", "Target"], [row])


PARTS = [explorer]
