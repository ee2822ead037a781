"""An arrow's text is its two ends, read by matplotlib's public calls."""

from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch

from psq.display.figures import png
from psq.display.transcript import numbers


def test_an_arrow_is_written_by_its_ends_and_is_left_as_it_was_drawn():
    ax = Figure((2, 2)).add_subplot(xlim=(-1, 4), ylim=(-1, 4))
    target = ax.add_patch(Circle((3, 2), 0.5))
    style = {"arrowstyle": "-|>", "connectionstyle": "arc3,rad=0.3", "mutation_scale": 20}
    ax.add_patch(FancyArrowPatch((0, 1), (3, 2), shrinkA=9, patchB=target, **style))
    before = png(ax.figure)
    assert numbers(ax.figure).endswith(": 0 1 3 2 CurveFilledB")
    assert png(ax.figure) == before
