"""The plot style, and showing and saving a figure."""

from base64 import b64encode
from io import BytesIO
from pathlib import Path
from typing import Literal

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import scipy
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from psq.display.files import Folder, save_bytes
from psq.display.transcript import numbers

BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#666666"
DPI, SCREEN_DPI = 200, 100
TALLEST = 9.5  # inches; a taller figure is shown smaller


def use_style() -> None:
    """Switch to the project's style, whatever the user's matplotlibrc says."""
    mpl.rcdefaults()
    plt.style.use(Path(__file__).with_name("psq.mplstyle"))


def twin_axes(
    left: Axes, left_label: str, left_colour: str, right: Axes, right_label: str, right_colour: str
) -> None:
    """Put two axes that share an x-axis on their sides, each in the colour of its series."""
    sides: list[tuple[Axes, Literal["left", "right"], str, str]] = [
        (left, "left", left_label, left_colour),
        (right, "right", right_label, right_colour),
    ]
    for axes, side, label, colour in sides:
        axes.yaxis.set_ticks_position(side)
        axes.yaxis.set_label_position(side)
        axes.set_ylabel(label, color=colour)
        axes.tick_params(axis="y", colors=colour)
        axes.spines[["left", "right"]].set_visible(False)
        axes.spines[side].set(visible=True, color=colour)


def label_ends(axes: Axes, gap: float) -> None:
    """Name each labelled line beside its right end, so that no colour is needed to tell it.

    Names keep their lines' order, at least `gap` apart, as a share of the axes' height.
    """
    low, high = axes.get_ylim()
    named = [line for line in axes.lines if not str(line.get_label()).startswith("_")]
    if not named:
        raise ValueError('label_ends finds no line with a label: draw each with label="…"')
    ends = {}
    for line in named:
        points = np.asarray(line.get_xydata())
        for point in points[np.isfinite(points).all(axis=1)][-1:]:  # a line may end in a gap
            ends[str(line.get_label())] = point
    if not ends:
        return
    names = sorted(ends, key=lambda name: ends[name][1])
    steps = gap * np.arange(len(ends))
    wanted = np.array([(ends[name][1] - low) / (high - low) for name in names])
    heights = scipy.optimize.isotonic_regression(wanted - steps).x.clip(0, 1 - steps[-1]) + steps
    leader = {"arrowstyle": "-", "color": GREY, "lw": 0.5, "relpos": (0, 0.5), "shrinkA": 1}
    # A true line. The default is a flat curve, whose pixels turn on the last bit of its ends.
    leader["connectionstyle"] = "arc"
    size = min(9, mpl.rcParams["font.size"])
    for name, height in zip(names, heights, strict=True):
        end = tuple(ends[name])
        place = (1.04, height)
        axes.annotate(name, end, place, "data", "axes fraction", leader, size=size, va="center")


def as_typed(figure: Figure) -> Figure:
    """Return a figure whose texts print as they were typed: a $ is money, and no mathematics."""
    for text in figure.findobj(Text):
        text.set_parse_math(False)
    return figure


def png(figure: Figure, dpi: int = DPI) -> bytes:
    """Return the figure as a PNG file that names no software version."""
    file = BytesIO()
    figure.savefig(file, format="png", dpi=dpi, metadata={"Software": None})
    return file.getvalue()


def show(figure: Figure, name: str = "", folder: Folder = None, *, alt: str = "") -> None:
    """Show a figure. If `folder` is set, save it there too, as `name`.png and `name`.pdf.

    `alt` says what the picture shows, for a reader who cannot see it.
    """
    plt.close(figure)  # or Jupyter would show it a second time
    picture = png(figure)
    if folder:
        figure.set_layout_engine("none")  # the layout is done, and is most of the time
        pdf = BytesIO()
        blank = {"CreationDate": None, "Creator": None, "Producer": None}
        figure.savefig(pdf, format="pdf", dpi=DPI, metadata=blank)
        save_bytes(folder, f"{name}.png", picture)
        save_bytes(folder, f"{name}.pdf", pdf.getvalue())
    width = SCREEN_DPI * figure.get_figwidth() * min(1, TALLEST / figure.get_figheight())
    about = {"width": round(width)} | ({"alt": alt} if alt else {})
    display(
        {"image/png": b64encode(picture).decode(), "text/plain": numbers(figure)},
        metadata={"image/png": about},
        raw=True,
    )
