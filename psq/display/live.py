"""Sliders that redraw a matplotlib picture.

`interact` and `Output` can hang papermill, and they swallow errors. So the sliders are observed
directly. They are our own, because those of ipywidgets round a typed number without a word.
"""

import html
import math
from collections.abc import Callable, Mapping
from typing import Any

import anywidget
import ipywidgets as widgets
import matplotlib.pyplot as plt
import traitlets
from matplotlib.figure import Figure

from psq.checks import number, shown, whole
from psq.display import web
from psq.display.figures import png

LIVE_DPI = 130
_SCRIPT = web.joined("numbers.js", "controls.js", "widgets.js")


class Slider(anywidget.AnyWidget):
    """A slider with a number box. `value` is exactly what was given, dragged to or typed."""

    _esm = f"{_SCRIPT}\nexport default {{ render: sliderWidget }};"
    _css = web.joined("controls.css")
    _control = traitlets.Dict().tag(sync=True)
    value = traitlets.Any(0).tag(sync=True)

    def __repr__(self) -> str:
        return web.STAND_IN

    @traitlets.validate("value")
    def _checked(self, proposal: Mapping[str, Any]) -> float:
        control = self._control
        value = proposal["value"]
        if control["whole"]:
            return whole(control["name"], value, 0, control["most"])
        if control["signed"] and value < 0:
            return -number(f"-{control['name']}", -value)
        return number(control["name"], value, positive=control["positive"])


class Picture(anywidget.AnyWidget):
    """A PNG file, or nothing, with a text alternative."""

    _esm = f"{_SCRIPT}\nexport default {{ render: pictureWidget }};"
    value = traitlets.Bytes().tag(sync=True)
    alt = traitlets.Unicode().tag(sync=True)


def slider(name: str, value: float, low: float, high: float, step: float) -> Any:
    """Return a labelled slider. Its range and step give way, so that it holds any value exactly."""
    if not (math.isfinite(high - low) and low < high and 0 < step < math.inf):
        ends = f"low = {shown(low)}, high = {shown(high)} and step = {shown(step)}"
        raise ValueError(f"the slider for {name} needs low < high and a step above 0, not {ends}")
    return Slider(_control=web.control(name, low, high, step), value=value)


class Live(widgets.VBox):  # type: ignore[misc]
    """Calls `view` with the sliders' values whenever one moves, and shows the figure it returns.

    `alt` says what the picture shows, for a reader who cannot see it.
    """

    def __init__(self, view: Callable[..., Figure], *, alt: str = "", **sliders: Any) -> None:
        self.view = view
        self.sliders = sliders
        self.picture = Picture(alt=alt or "The picture that the sliders redraw")
        self.words = widgets.HTML()
        left = widgets.VBox(list(sliders.values()), layout={"flex": "0 1 400px", "padding": "3px"})
        right = widgets.VBox([self.picture, self.words], layout={"flex": "1 1 360px"})
        super().__init__([left, right], layout={"flex_flow": "row wrap", "grid_gap": "8px 16px"})
        for control in sliders.values():
            control.observe(self.refresh, "value")
        self.refresh()

    def __repr__(self) -> str:
        return web.STAND_IN

    @property
    def settings(self) -> dict[str, Any]:
        """The sliders' values."""
        return {name: control.value for name, control in self.sliders.items()}

    def refresh(self, _change: object = None) -> None:
        """Redraw. An error replaces the picture and is raised again: Jupyter would only log it."""
        try:
            figure = self.view(**self.settings)
            plt.close(figure)
            self.picture.value, self.words.value = png(figure, LIVE_DPI), ""
        except Exception as error:
            message = f"<b>{type(error).__name__}:</b> {html.escape(str(error))}"
            self.picture.value = b""
            self.words.value = f'<div role="alert" style="line-height:1.4">{message}</div>'
            raise
