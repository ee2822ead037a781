"""Sliders that redraw a picture.

`interact` and `Output` can hang papermill, and they swallow errors. So the sliders are
observed directly, and set an Image and an HTML widget.
"""

import html
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

import ipywidgets as widgets
import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from psq.display.figures import png
from psq.display.labels import axis_label
from psq.model import Shop

DPI = 130


def _decimals(x: float) -> int:
    return max(0, -int(Decimal(f"{x:.12g}").as_tuple().exponent))


def slider(name: str, value: float, low: float, high: float, step: float) -> Any:
    """Return a labelled slider. Its range and step give way, so that it holds `value` exactly."""
    style = {"description": axis_label(name), "style": {"description_width": "182px"}}
    style["layout"] = {"width": "385px", "height": "24px", "margin": "0"}
    low, high = min(low, value), max(high, value)
    if name == "n":
        return widgets.IntSlider(value, min=low, max=high, **style)
    places = _decimals(step)
    if abs(math.remainder(value, step)) > 1e-9 * step:
        places = max(places, _decimals(value))
        step = 10.0**-places
    digits = f".{places}f" if places < 5 else ".4g"
    return widgets.FloatSlider(value, min=low, max=high, step=step, readout_format=digits, **style)


def overload(shop: Shop) -> str:
    """Return why an unstable shop has no results, as HTML."""
    minutes = 60 / shop.gamma + 60 / shop.delta
    return (
        f"<h3>The shop is unstable: its load is {shop.load:.3f}</h3>"
        f"<p>In a long rush the shelf runs out, and each customer takes a full service of "
        f"{minutes:.3g} minutes. At {shop.lam:g} customers an hour, that is "
        f"{shop.lam * minutes:.3g} minutes of work an hour, so the queue grows without end.</p>"
        f"<p>Bring λ below {shop.most_arrivals:.4g}, or raise γ or δ. "
        "No α, β, n or θ can help (Theorem 1).</p>"
    )


class Live(widgets.VBox):  # type: ignore[misc]
    """Calls `view` with the sliders' values whenever one moves, and shows the figure it returns."""

    def __init__(self, view: Callable[..., Figure], **sliders: Any) -> None:
        self.view, self.sliders, self._held = view, sliders, False
        self.picture = widgets.Image(
            format="png", layout={"width": "100%", "max_width": "620px", "object_fit": "contain"}
        )
        self.words = widgets.HTML()
        super().__init__(self.arrange())
        for control in sliders.values():
            control.observe(self.refresh, "value")
        self.refresh()

    def __repr__(self) -> str:
        return "Sliders appear here when you choose Run All Cells in JupyterLab."

    @property
    def settings(self) -> dict[str, Any]:
        """The sliders' values, without the binary dust that their steps leave."""
        return {name: type(s.value)(f"{s.value:.12g}") for name, s in self.sliders.items()}

    def arrange(self) -> list[Any]:
        """Return the children: the sliders on the left, and the results on the right."""
        return [self.side_by_side(list(self.sliders.values()))]

    def side_by_side(self, controls: list[Any]) -> Any:
        """Return a box with the controls beside the results."""
        left = widgets.VBox(controls, layout={"flex": "0 0 390px"})
        return widgets.HBox(
            [left, widgets.VBox([self.picture, self.words], layout={"flex": "1 1 0"})]
        )

    def results(self) -> tuple[Figure | None, str]:
        """Return the figure and the words for the current settings."""
        return self.view(**self.settings), ""

    def refresh(self, _change: object = None) -> None:
        """Redraw. An error replaces the picture and is raised again."""
        if not self._held:
            with self.reporting():
                self._present(*self.results())

    def move(self, values: Mapping[str, float]) -> None:
        """Move several sliders, and redraw once."""
        self._held = True
        try:
            for name, value in values.items():
                self.sliders[name].value = value
        finally:
            self._held = False
        self.refresh()

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Show an error in place of the results. Jupyter would only log it."""
        try:
            yield
        except Exception as error:
            self._present(None, f"<b>{type(error).__name__}:</b> {html.escape(str(error))}")
            raise

    def _present(self, figure: Figure | None, words: str) -> None:
        if figure is not None:
            plt.close(figure)
        self.picture.value = b"" if figure is None else png(figure, DPI)
        self.picture.layout.display = "none" if figure is None else None
        self.words.value = f'<div style="line-height:1.4">{words}</div>'
