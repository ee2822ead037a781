"""The plot style, and showing and saving a figure."""

from base64 import b64encode
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import Any, Literal

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.collections import FillBetweenPolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from psq.display.files import Folder, save_bytes

BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#666666"
DPI, SCREEN_DPI = 200, 100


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


def png(figure: Figure, dpi: int = DPI) -> bytes:
    """Return the figure as a PNG file that names no software version."""
    file = BytesIO()
    figure.savefig(file, format="png", dpi=dpi, metadata={"Software": None})
    return file.getvalue()


def _series(axes: Any) -> Iterator[Any]:
    for line in axes.lines:
        yield from line.get_data_3d() if axes.name == "3d" else line.get_xydata().T
    if bars := [bar for bar in axes.patches if isinstance(bar, Rectangle)]:
        yield from np.transpose([bar.get_bbox().bounds for bar in bars])
    for coloured in (*axes.images, *axes.collections):
        if coloured.get_array() is not None:
            yield coloured.get_array()
        elif isinstance(coloured, FillBetweenPolyCollection):
            yield from (np.asarray(path.vertices)[:, 1] for path in coloured.get_paths())


def numbers(figure: Figure) -> str:
    """Return all that a figure plots and says, to four digits. nbval cannot compare pictures."""
    lines = ["The numbers behind this figure:"]
    for axes in figure.axes:
        if axes.get_label() == "<colorbar>":
            continue
        lines.append(f"[{axes.get_title('left')} | {axes.get_xlabel()} | {axes.get_ylabel()}]")
        for series in _series(axes):
            lines.append(" ".join(f"{x + 0.0:.4g}" for x in np.asarray(series).ravel()))
        if axes.texts:
            lines.append(" | ".join(text.get_text() for text in axes.texts))
    return "\n".join(lines)


def show(figure: Figure, name: str = "", folder: Folder = None) -> None:
    """Show a figure. If `folder` is set, save it there too, as `name`.png and `name`.pdf."""
    plt.close(figure)  # or Jupyter would show it a second time
    picture = png(figure)
    if folder:
        figure.set_layout_engine("none")  # the layout is done, and is most of the time
        pdf = BytesIO()
        blank = {"CreationDate": None, "Creator": None, "Producer": None}
        figure.savefig(pdf, format="pdf", dpi=DPI, metadata=blank)
        save_bytes(folder, f"{name}.png", picture)
        save_bytes(folder, f"{name}.pdf", pdf.getvalue())
    display(
        {"image/png": b64encode(picture).decode(), "text/plain": numbers(figure)},
        metadata={"image/png": {"width": round(SCREEN_DPI * figure.get_figwidth())}},
        raw=True,
    )
