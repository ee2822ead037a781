"""The sliders and the folded solutions, in a real JupyterLab with no other host in reach."""

import re

from playwright.sync_api import expect

import psq
from tests.browser.conftest import box, enter, handle, swipe

EXPLORER = """import psq
from psq.display.explorer import Explorer
explorer = Explorer(psq.Shop(gamma=60 / 3.5), psq.Costs(), 5, 0.25)
explorer"""
LIVE = """import time
from matplotlib.figure import Figure
from psq.display.live import Live, slider
seen = []
def view(gamma):
    seen.append(gamma)
    time.sleep(0.3)
    if gamma == 13:
        raise ValueError("<unlucky>")
    figure = Figure(figsize=(3, 1))
    figure.suptitle(gamma)
    return figure
live = Live(view, alt="The value of γ", gamma=slider("gamma", 60 / 3.5, 1, 60, 1))
live"""


def scroll_to(page, source):
    """Bring a cell into view. JupyterLab draws only the cells that are near the window."""
    page.evaluate(
        """async source => {
            const notebook = jupyterapp.shell.currentWidget.content;
            const at = notebook.widgets.findIndex(c => c.model.sharedModel.source.includes(source));
            await notebook.scrollToItem(at, "start");
        }""",
        source,
    )


def python(page, code):
    """Run code in the notebook's kernel, once that has caught up, and return what it prints."""
    return page.evaluate(
        """async code => {
            const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
            let text = "";
            for (const step of ["pass", "pass", code]) {
                const run = kernel.requestExecute({ code: step });
                run.onIOPub = ({ content }) => { text += content.text ?? content.evalue ?? ""; };
                await run.done;
            }
            return text.trim();
        }""",
        code,
    )


def stay(n=5, theta=0.25, **rates):
    return f"stays {60 * psq.solve(psq.Shop(**rates), n, theta).W:.1f} minutes"


def test_the_explorer_fits_the_window_and_takes_the_keys(run_notebook):
    page = run_notebook("07-explore.ipynb")
    scroll_to(page, "## The explorer")
    explorer = page.locator(".psq-explorer")
    expect(explorer).to_contain_text(stay())
    explorer.evaluate("node => node.scrollIntoView({block: 'center'})")
    expect(explorer).to_be_in_viewport(ratio=0.99)

    handle(page, "lam").click()
    enter(page, "lam", "9.96")
    expect(explorer).to_contain_text(stay(lam=9.96))
    cells = "jupyterapp.shell.currentWidget.content.widgets.map(cell => cell.model.type)"
    before = page.evaluate(cells)
    enter(page, "lam", "1 abmddx")  # each is a command to JupyterLab
    expect(explorer).to_contain_text("not “1 abmddx”. It stays at 9.96.")
    assert page.evaluate(cells) == before
    handle(page, "lam").focus()
    for key in ("ArrowUp", "ArrowRight"):
        page.keyboard.press(key)
    expect(explorer).to_contain_text("unstable: its load is 1.010")
    explorer.get_by_role("button", name="The paper's values").press("Enter")
    expect(explorer).to_contain_text(stay())

    page.evaluate(
        "jupyterapp.commands.execute('apputils:change-theme', {theme: 'JupyterLab Dark'})"
    )
    expect(explorer).to_have_css("color-scheme", "dark")

    page.set_viewport_size({"width": 1000, "height": 520})
    handle(page, "kappa2").evaluate("input => input.scrollIntoView({block: 'end'})")
    expect(page.locator(".psq-curve")).to_be_in_viewport(ratio=0.99)


def test_the_explorer_and_python_follow_each_other(run_notebook):
    page = run_notebook("explorer.ipynb", EXPLORER)
    explorer = page.locator(".psq-explorer")
    expect(explorer).to_contain_text(stay(gamma=60 / 3.5))
    enter(page, "h", "0,004")
    enter(page, "delta", "600/7")
    handle(page, "n").focus()
    for _ in range(20):
        page.keyboard.press("ArrowRight")
    told = python(page, "print(*map(explorer.settings.get, ['h', 'delta', 'gamma', 'n']))")
    assert told == f"0.004 {600 / 7} {60 / 3.5} 25"

    assert not python(page, "explorer.move({'lam': 9, 'n': 70})")
    expect(explorer).to_contain_text(stay(70, lam=9, gamma=60 / 3.5, delta=600 / 7))
    assert [box(page, name).input_value() for name in ("n", "delta")] == ["70", "600/7"]
    explorer.get_by_text("as a scenario file").click()
    expect(page.locator(".psq-file")).to_contain_text("n_max")
    text = page.locator(".psq-file").text_content()
    assert python(page, "print(explorer.scenario_text())") == text.strip()
    with page.expect_download() as download:
        explorer.get_by_role("button", name="Download").click()
    assert download.value.path().read_text(encoding="utf-8") == text


def test_a_live_picture_keeps_what_is_typed_and_keeps_up(run_notebook):
    page = run_notebook("live.ipynb", LIVE)
    picture, output = page.get_by_alt_text("The value of γ"), page.locator(".jp-OutputArea")
    expect(picture).to_be_visible()
    swipe(handle(page, "gamma"), 0.8, 10, -60)  # Python must not hear of a finger that scrolls
    handle(page, "gamma").press("ArrowRight")
    assert python(page, "print(seen)") == str([60 / 3.5, 18.0])
    enter(page, "gamma", "99,96")
    enter(page, "gamma", "0")
    expect(output).to_contain_text("γ must be above 0, not “0”. It stays at 99,96.")
    assert python(page, "print(seen[2:])") == "[99.96]"

    enter(page, "gamma", "13")
    expect(output).to_contain_text("ValueError: <unlucky>")
    expect(picture).to_be_hidden()
    python(page, "live.sliders['gamma'].value = 20; seen.clear()")
    expect(box(page, "gamma")).to_have_value("20")
    expect(picture).to_be_visible()

    handle(page, "gamma").evaluate(
        """input => { for (let k = 0; k < 30; k++) {
            input.stepUp(); input.dispatchEvent(new Event("input")); } }"""
    )
    assert python(page, "print(seen)") == "[21.0, 50.0]"
    expect(box(page, "gamma")).to_have_value("50")


def assert_sliders_redraw(page, rate):
    scroll_to(page, "Live(")
    picture = page.locator(".widget-vbox img")
    expect(picture).to_be_visible()
    before = picture.get_attribute("src")
    handle(page.locator(".widget-vbox"), rate).press("ArrowRight")
    expect(picture).not_to_have_attribute("src", before)
    expect(picture).to_be_visible()


def assert_the_shop_moves_in_place_of_its_still(page):
    scroll_to(page, "Motion(")
    news = page.locator(".psq-news")
    expect(news).to_contain_text("The shop opens")
    expect(page.locator(".jp-OutputArea", has=news).locator("img")).to_have_count(0)
    page.get_by_role("button", name="One step").press("Space")
    expect(news).to_contain_text("(0, 0) →")
    enter(page, "speed", "1000")
    page.get_by_role("button", name="Play").press("Enter")
    expect(news).to_contain_text("Hours since opening")


def assert_no_solution_is_given_away(page):
    scroll_to(page, "### Exercise 1")
    expect(page.get_by_role("heading", name="Exercise 2")).to_be_visible()
    answer = page.get_by_text("Only the knife helps").last
    expect(answer).to_be_hidden()
    page.get_by_role("button", name=re.compile(r"\d+ cells? hidden")).first.click()
    expect(answer).to_be_visible()


def test_lesson_01_after_running_all_cells(run_notebook):
    page = run_notebook("01-model.ipynb")  # once, since it is the slow part
    assert_sliders_redraw(page, "gamma")
    assert_no_solution_is_given_away(page)
    assert_the_shop_moves_in_place_of_its_still(page)


def test_lesson_03s_sliders(run_notebook):
    assert_sliders_redraw(run_notebook("03-best-capacity.ipynb"), "c")
