"""A figure written out as text. nbval cannot compare pictures, so it compares this."""

from collections.abc import Callable, Iterator
from copy import copy
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection, QuadMesh
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyArrowPatch, Patch, Rectangle
from matplotlib.text import Annotation
from matplotlib.ticker import FixedLocator

from psq.checks import Array

UNREAD = "(not written out)"
LONGEST = 20_000  # values in one series. A photograph's would take a minute, and 200 MB.


def _digits(*series: Any) -> str:
    """Return each series to four digits, and a rounding residue beside larger numbers as 0."""
    parts = []
    for values in series:
        x: Array = np.ravel(np.ma.filled(np.ma.asarray(values, dtype=float), np.nan))
        if x.size > LONGEST:
            return UNREAD
        noise = 1e-12 * np.abs(x[np.isfinite(x)]).max(initial=0)
        # Ten digits first, or noise would decide which way a value such as 0.12345 rounds.
        steady = (float(f"{v:.10g}") for v in np.where(np.abs(x) <= noise, 0, x))
        parts.append(" ".join(f"{v:.4g}" for v in steady))
    return " ; ".join(parts)


def _look(artist: Any) -> str:
    """Return what ties a mark to its entry in a legend."""
    if isinstance(artist, Line2D):
        return f"{to_hex(artist.get_color())} {artist.get_linestyle()} {artist.get_marker()}"
    if isinstance(artist, Patch):
        colours = map(to_hex, (artist.get_facecolor(), artist.get_edgecolor()))
        return " ".join([*colours, artist.get_hatch() or ""]).strip()
    if artist.get_array() is not None:
        return f"{artist.get_cmap().name} {_digits(artist.get_clim())}"
    return " ".join(sorted(set(map(to_hex, artist.get_facecolor()))))


def _place(artist: Any) -> str:
    """Return where a mark stands, in the units of the data."""
    match artist:
        case Line2D():
            solid = hasattr(artist, "get_data_3d")
            return _digits(*(artist.get_data_3d() if solid else artist.get_xydata().T))  # type: ignore[attr-defined,union-attr]
        case FancyArrowPatch():  # its head and gaps are in points, and so depend on the layout
            bare = copy(artist)
            bare.set(arrowstyle="-", patchA=None, patchB=None)
            bare.shrinkA = bare.shrinkB = 0
            ends = np.asarray(bare.get_path().vertices)[[0, -1]]
            return f"{_digits(ends)} {type(artist.get_arrowstyle()).__name__}"
        case Rectangle():
            return _digits(artist.get_bbox().bounds)
        case Circle():
            return _digits(artist.center, artist.radius)
        case Patch():
            return _digits(artist.get_path().vertices)
        case AxesImage():
            return _digits(artist.get_extent(), artist.get_array())
        case QuadMesh():
            corners = np.asarray(artist.get_coordinates())
            return _digits(corners[0, :, 0], corners[:, 0, 1], artist.get_array())
        case Collection() if artist.axes and artist.axes.name == "3d":  # paths are as projected
            return _digits(artist.get_array())
    return _digits(artist.get_offsets(), *(path.vertices for path in artist.get_paths()))


def _mark(artist: Any) -> str:
    return f"{_look(artist)}: {_place(artist)}"


def _words(text: Any) -> str:
    """Return words and where they stand. A date or a category stands at its axis's number."""
    points = [text.get_position(), *([text.xy] if isinstance(text, Annotation) else [])]
    places = ((text.convert_xunits(x), text.convert_yunits(y)) for x, y in points)
    return f"“{text.get_text()}” {_digits(*places)}"


def _legend(legend: Legend) -> str:
    pairs = zip(legend.get_texts(), legend.legend_handles, strict=True)
    entries = (f"“{text.get_text()}” {_look(handle)}" for text, handle in pairs)
    return " | ".join([f"legend {legend.get_title().get_text()}".strip(), *entries])


def _frame(axes: Any) -> Iterator[str]:
    """Yield the titles, and each axis. Automatic ticks depend on the fonts, and are left out."""
    yield from filter(None, (axes.get_title(side) for side in ("left", "center", "right")))
    for name in "xyz" if axes.name == "3d" else "xy":
        axis = getattr(axes, f"{name}axis")
        yield f"{axis.get_label_text()} {axis.get_scale()} {_digits(axis.get_view_interval())}"
        if isinstance(axis.get_major_locator(), FixedLocator) or axis.have_units():
            yield ", ".join(label.get_text() for label in axis.get_ticklabels())
    if axes.name == "3d":
        yield f"seen from {_digits([axes.elev, axes.azim])}"


def _tried(write: Callable[[Any], str], part: Any) -> str:
    """Return a part's text. matplotlib draws more than we can read, and the picture comes first."""
    try:
        return write(part)
    except Exception:
        return f"{type(part).__name__} {UNREAD}"


def _marks(axes: Axes) -> Iterator[str]:
    artists = (*axes.lines, *axes.patches, *axes.images, *axes.collections)
    yield from (_tried(_mark, artist) for artist in artists if artist.get_visible())
    yield from (_tried(_words, text) for text in axes.texts if text.get_visible())
    if legend := axes.get_legend():
        yield _tried(_legend, legend)


def numbers(figure: Figure) -> str:
    """Return all that a figure plots and says: its axes, marks, arrows, words and legends."""
    lines = ["The numbers behind this figure:"]
    for axes in figure.axes:
        lines.append(_tried(lambda axes: f"[{' | '.join(_frame(axes))}]", axes))
        if axes.get_label() != "<colorbar>":
            lines += _marks(axes)
    lines += [f"“{text.get_text()}”" for text in figure.texts]
    return "\n".join([*lines, *(_tried(_legend, legend) for legend in figure.legends)])
