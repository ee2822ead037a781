"""A JupyterLab on the loopback address, and a Chromium window the size of a laptop's screen."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

import nbformat
import pytest
from playwright.sync_api import expect, sync_playwright

from psq.display import explorer
from tests.conftest import ROOT

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
LAPTOP = {"width": 1366, "height": 700}
PHONE = {"viewport": {"width": 390, "height": 660}, "has_touch": True, "is_mobile": True}
SIDEWAYS = PHONE | {"viewport": {"width": 640, "height": 360}}
SEEDED = """{
  let x = 1; // a Lehmer generator, so that a run is the same each time
  Math.random = () => (x = (48271 * x) % 2147483647) / 2147483647;
}"""
expect.set_options(timeout=60_000)


@contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    assert path, f"none of {BROWSERS} is on PATH: install Chromium"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@contextmanager
def jupyterlab(home):
    """Yield a function that opens a notebook in a page and runs it. Lab sees only copies.

    Given the code of some cells too, it first writes a notebook that holds them.
    """
    token = secrets.token_hex()
    shutil.copytree(ROOT / "notebooks", home / "notebooks")
    private = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    env = os.environ | {name: str(home / name) for name in private}
    env |= {"JUPYTER_TOKEN": token, "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += ["--LabApp.expose_app_in_browser=True", "--LabApp.news_url=None"]
    command += [
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]

    def run(page, name, *cells):
        if cells:
            notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
            notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
            nbformat.write(notebook, home / "notebooks" / name)
        page.goto(f"{url}lab/workspaces/{secrets.token_hex(4)}/tree/{name}?token={token}")
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
        page.wait_for_function(f"{kernel}?.status === 'idle'", timeout=120_000)
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => 0)")
        return page

    with (home / "log").open("w") as log:
        server = subprocess.Popen(command, cwd=home / "notebooks", env=env, stdout=log, stderr=log)
    try:
        deadline = time.monotonic() + 120
        while "is running at" not in (home / "log").read_text():
            assert server.poll() is None, (home / "log").read_text()
            assert time.monotonic() < deadline, "JupyterLab did not start"
            time.sleep(0.2)
        (info,) = (home / "JUPYTER_RUNTIME_DIR").glob("jpserver-*.json")
        url = json.loads(info.read_text())["url"]
        yield run
    finally:
        server.terminate()
        server.wait(60)


def page_of(piece, folder):
    """Write a piece of HTML into an otherwise empty page, and return the file's address."""
    head = (
        '<!doctype html><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    )
    (folder / "page.html").write_text(head + piece, encoding="utf-8")
    return (folder / "page.html").as_uri()


def explorer_page(folder):
    return page_of(explorer.page(), folder)


def handle(page, name):
    return page.locator(f".psq-slider[data-name={name}]").get_by_role("slider")


def box(page, name):
    return page.locator(f".psq-slider[data-name={name}]").get_by_role("textbox")


def swipe(target, share, across, down):
    """Put a real finger on an element, at this share of its width, move it, rest, and lift it."""
    place = target.bounding_box()
    x, y = place["x"] + share * place["width"], place["y"] + place["height"] / 2
    path = [[{"x": x + part * across, "y": y + part * down}] for part in (0, 0.1, 0.4, 1)]
    events = zip(["touchStart", *["touchMove"] * 3, "touchEnd"], [*path, []], strict=True)
    session, start = target.page.context.new_cdp_session(target.page), time.time()
    for k, (kind, points) in enumerate(events):
        event = {"type": kind, "touchPoints": points, "timestamp": start + 0.2 * k}
        session.send("Input.dispatchTouchEvent", event)
    session.detach()


def too_faint(page):
    """Return the texts of a widget whose contrast with its paper is below WCAG's 4.5."""
    return page.locator(".psq > *").last.evaluate(
        """root => {
          const luminance = (colour) => [0.2126, 0.7152, 0.0722].reduce((sum, weight, k) =>
            sum + weight * ((colour.match(/\\d+/g)[k] / 255 + 0.055) / 1.055) ** 2.4, 0.05);
          const paper = luminance(getComputedStyle(root).backgroundColor);
          const faint = (node) => {
            const ink = luminance(getComputedStyle(node)[node.matches("text") ? "fill" : "color"]);
            return node.firstChild?.data?.trim() && Math.max(ink / paper, paper / ink) < 4.5;
          };
          const all = [...root.querySelectorAll(":not(button)")];
          return all.filter(faint).map((e) => e.textContent);
        }"""
    )


def enter(page, name, text):
    """Type over a slider's number, key by key."""
    box(page, name).click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.press("Delete")
    page.keyboard.type(text)
    page.keyboard.press("Enter")


@pytest.fixture(scope="session")
def lab(tmp_path_factory):
    with jupyterlab(tmp_path_factory.mktemp("lab")) as run:
        yield run


@pytest.fixture(scope="session")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def run_notebook(lab, browser):
    """Yield a function that opens a notebook, runs all its cells, and returns the page."""
    page, outside = browser.new_page(viewport=LAPTOP), []
    page.route(
        lambda url: not url.startswith("http://127.0.0.1:"),
        lambda route: (outside.append(route.request.url), route.abort()),
    )
    yield lambda name, *cells: lab(page, name, *cells)
    page.close()
    assert not outside
