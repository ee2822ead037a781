"""From a key press to a new picture, in Chromium, by the browser's own clock."""

import statistics
import tempfile
from pathlib import Path

from psq.display import Table
from tests.bench import shown, versus
from tests.browser.conftest import LAPTOP, chromium, explorer_page, handle, jupyterlab

PRESSES, FRAME = 20, 0.016
EXPLORER = """import psq
from psq.display.explorer import Explorer
Explorer(psq.Shop(), psq.Costs(), 5, 0.25)"""
BARE = """import io, ipywidgets
from matplotlib.figure import Figure
figure = Figure(figsize=(6.2, 3.7))
(line,) = figure.add_subplot().plot([0, 100])
slider, image = ipywidgets.IntSlider(50), ipywidgets.Image()
def draw(_=None):
    line.set_ydata([0, slider.value])
    figure.savefig(file := io.BytesIO(), format="png", dpi=130)
    image.value = file.getvalue()
slider.observe(draw, "value")
draw()
ipywidgets.HBox([slider, image])"""

# Times the next key press: to when the picture has changed and is laid out, and to when the
# frame that holds it has been painted.
STOPWATCH = """picture => { window.lap = new Promise(done => {
    let start;
    addEventListener("keydown", event => { start = event.timeStamp; }, {capture: true, once: true});
    const watcher = new MutationObserver(async () => {
        watcher.disconnect();
        await picture.decode?.();
        picture.getBoundingClientRect();
        const ready = performance.now() - start;
        requestAnimationFrame(() => setTimeout(() => done([ready, performance.now() - start])));
    });
    watcher.observe(picture, {attributeFilter: ["src"], childList: true});
}); }"""


def presses(page, *pairs):
    """Return the median of both times for each slider and its picture. They take turns."""
    laps = [[] for _ in pairs]
    for k in range(PRESSES):
        for times, (slider, picture) in zip(laps, pairs, strict=True):
            picture.scroll_into_view_if_needed()
            slider.focus()
            page.wait_for_timeout(150)  # the last press has had all its effects
            picture.evaluate(STOPWATCH)
            page.keyboard.press("ArrowLeft" if k % 2 else "ArrowRight")
            times.append(page.evaluate("lap"))
    return [[statistics.median(t) / 1000 for t in zip(*times, strict=True)] for times in laps]


def in_jupyterlab():
    with (
        tempfile.TemporaryDirectory() as home,
        jupyterlab(Path(home)) as run,
        chromium() as browser,
    ):
        page = run(browser.new_page(viewport=LAPTOP), "bench.ipynb", EXPLORER, BARE)
        (_, ours), (_, theirs) = presses(
            page,
            (handle(page, "lam"), page.locator(".psq-curve")),
            (page.locator(".noUi-handle"), page.locator("img.widget-image")),
        )
    row = versus("key press to painted picture, in JupyterLab", ours, theirs, 1)
    row.append(f"100 ms: {'met' if ours < 0.1 else 'MISSED'}")
    return Table(["Work", "The explorer", "A bare plot", "Times as fast", "Target", "Aim"], [row])


def in_the_page():
    rows = []
    with tempfile.TemporaryDirectory() as home, chromium() as browser:
        page, address = browser.new_page(viewport=LAPTOP), explorer_page(Path(home))
        for query in ("n=5", "n=40", "n=200&theta=0&kappa1=0"):
            page.goto(f"{address}?{query}")
            ((ready, painted),) = presses(page, (handle(page, "lam"), page.locator(".psq-curve")))
            aim = f"{shown(FRAME)}: {'met' if ready < FRAME else 'MISSED'}"
            rows.append([query, shown(ready), shown(painted), aim])
    return Table(["The web page, at", "Key press to redrawn", "To painted", "Aim, redrawn"], rows)


PARTS = [in_jupyterlab, in_the_page]
