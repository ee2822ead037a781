"""The sliders and the folded solutions, in a real JupyterLab."""

import pytest
from playwright.sync_api import expect

import psq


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


def press(page, label, key, times=1):
    handle = page.locator(".widget-slider", has_text=label).locator(".noUi-handle")
    handle.focus()
    for _ in range(times):
        page.keyboard.press(key)


def stay(lam, n=5, theta=0.25):
    return f"stays {60 * psq.solve(psq.Shop(lam=lam), n, theta).W:.1f} minutes"


def test_the_explorer(run_notebook):
    page = run_notebook("07-explore.ipynb")
    scroll_to(page, "## The explorer")
    box = page.locator(".jp-OutputArea-output > .widget-vbox")
    picture, reset = box.locator("img"), box.get_by_role("button", name="The paper's values")
    expect(box).to_contain_text(stay(8))
    box.evaluate("box => box.scrollIntoView()")
    for part in (
        picture,
        reset,
        box.get_by_text("Arrivals λ").first,
        box.get_by_text("A customer stays"),
    ):
        expect(part).to_be_in_viewport(ratio=0.99)

    before = picture.get_attribute("src")
    press(page, "Arrivals", "ArrowRight")
    expect(box).to_contain_text(stay(8.1))
    expect(box).to_contain_text("lam: 8.1")
    expect(picture).not_to_have_attribute("src", before)

    press(page, "Arrivals", "ArrowRight", 24)
    expect(box).to_contain_text("unstable: its load is 1.050")
    expect(picture).to_be_hidden()
    press(page, "Arrivals", "ArrowLeft", 15)
    expect(box).to_contain_text(stay(9))
    expect(picture).to_be_visible()

    box.get_by_role("button", name="Jump to the optimum").click()
    best = psq.optimize(psq.Shop(lam=9), psq.Costs())
    expect(box).to_contain_text(stay(9, best.n, round(best.theta, 2)))
    reset.click()
    expect(box).to_contain_text(stay(8))


@pytest.mark.parametrize(
    ("name", "label"), [("01-model.ipynb", "Stage 1"), ("03-best-capacity.ipynb", "Waiting cost")]
)
def test_a_lessons_sliders(run_notebook, name, label):
    page = run_notebook(name)
    scroll_to(page, "Live(")
    picture = page.locator("img.widget-image")
    expect(picture).to_be_visible()
    before = picture.get_attribute("src")
    press(page, label, "ArrowRight")
    expect(picture).not_to_have_attribute("src", before)
    expect(picture).to_be_visible()


def test_running_all_cells_gives_no_solution_away(run_notebook):
    page = run_notebook("01-model.ipynb")
    scroll_to(page, "### Exercise 1")
    expect(page.get_by_role("heading", name="Exercise 2")).to_be_visible()
    answer = page.get_by_text("Only the knife helps").last
    expect(answer).to_be_hidden()
    page.get_by_role("button", name="2 cells hidden").first.click()
    expect(answer).to_be_visible()
