"""The shop in motion: its buttons and pictures."""

import re

import pytest
from playwright.sync_api import expect

import psq
from psq.display.motion import Motion
from tests.browser.conftest import (
    LAPTOP,
    PHONE,
    SEEDED,
    SIDEWAYS,
    box,
    enter,
    handle,
    page_of,
    swipe,
    too_faint,
)


@pytest.fixture
def visit(browser, tmp_path):
    """Yield a function that opens the page, with a clock that the test moves."""
    address, pages, errors = page_of(Motion(psq.Shop(), 3, 2).page(), tmp_path), [], []

    def go(**device):
        pages.append(page := browser.new_page(**(device or {"viewport": LAPTOP}), offline=True))
        page.on("pageerror", lambda error: errors.append(error))
        page.add_init_script(SEEDED)
        page.clock.install(time=0)
        page.clock.pause_at(3600)
        page.goto(address)
        return page

    yield go
    for page in pages:
        page.close()
    assert not errors


def press(page, name):
    page.get_by_role("button", name=name).press("Enter")


def tally(page, name):
    words = page.locator(".psq-counter").text_content().replace(",", "")
    return int(re.search(rf"{name}: (\d+)", words)[1])


def test_it_starts_paused_and_each_step_shows_one_state_everywhere(visit):
    page = visit()
    page.clock.run_for(5000)
    assert "The shop opens" in page.locator(".psq-news").inner_text()
    steps = page.locator(".psq-motion").evaluate(
        """root => Array.from({ length: 400 }, () => {
          root.querySelectorAll("button")[1].click();
          const all = (selector) => [...root.querySelectorAll(selector)], [lit] = all(".psq-lit");
          const tick = (axis, selector) => all(`.psq-chain ${selector}`).find(
            (text) => text.getAttribute(axis) === lit.getAttribute(`c${axis}`))?.textContent;
          return [
            ...[".psq-news", ".psq-task"].map((selector) => all(selector)[0].textContent),
            [tick("x", "text[x]"), tick("y", ".psq-end"), tick("y", "text[x]")],
            all("[class^=psq-coat]:not(.psq-gone)").length,
            all(".psq-vacant").length,
            all(".psq-spoilt").length,
          ];
        })"""
    )
    state, events = ("0", "0"), set()
    for news, task, lit, people, vacant, spoilt in steps:
        before, (i, j) = re.findall(r"\((\d+), (\w+)\)", news)
        assert before == state
        state, busy = (i, j), i != "0"
        left, right = {"0": ("0", "0₁"), "0₁": ("0", j), "0₂": (None, j)}.get(j, (j, None))
        assert lit == [i if int(i) < 5 else "5+", left, right]
        assert (people, vacant) == (min(int(i), 8), 3 - max(int(j[0]) - busy, 0))
        tasks = {"0₁": "stage 1", "0₂": "stage 2"} if busy else {"3": "the shelf is full"}
        assert task.endswith(tasks.get(j, "a customer's PS" if busy else "for the shelf"))
        assert spoilt == ("spoils" in news)
        events.add(news.split(":")[0])
    assert len(events) == 6


def test_by_keyboard_the_mean_closes_in_until_the_queue_runs_away(visit):
    page, L = visit(), psq.solve(psq.Shop(), 3, 2).L
    handle(page, "speed").press("End")
    press(page, "Play")
    page.clock.run_for(8000)
    press(page, "Pause")
    served = tally(page, "Served")
    assert served == pytest.approx(8 * 5000, rel=0.05)
    mean, exact = re.findall(r"\d+\.\d+", page.locator(".psq-mean .psq-title").inner_text())
    assert (float(mean), exact) == (pytest.approx(L, rel=0.1), f"{L:.3f}")
    page.clock.run_for(1000)
    assert tally(page, "Served") == served

    for name in ("alpha", "n"):
        handle(page, name).press("End")
    assert tally(page, "Served") == 0
    for lam, overloaded in (("9.9", False), ("10", True), ("12", True)):
        enter(page, "lam", lam)
        assert ("there is no L" in page.locator(".psq-verdict").inner_text()) == overloaded
        assert page.locator(".psq-exact").count() == (not overloaded)
    press(page, "Play")
    page.clock.run_for(3000)
    queue = int(re.search(r"State \((\d+)", page.locator(".psq-chain").inner_text())[1])
    assert queue / tally(page, "Served") == pytest.approx((12 - 10) / 10, rel=0.2)


def test_extreme_values_neither_freeze_it_nor_show_nonsense(visit):
    page = visit()
    refused = {"speed": ("1e6", "5000 or less"), "n": ("9", "0 to 8"), "lam": ("1e-320", "or more")}
    for name, (text, why) in refused.items():
        enter(page, name, text)
        assert why in page.locator(f"[data-name={name}] [role=alert]").inner_text()
    press(page, "Play")
    for name, text in [("alpha", "9e299"), ("lam", "9e299"), ("lam", "1e-6")]:
        enter(page, name, text)
        page.clock.run_for(200)
        assert not re.search("NaN|Infinity|undefined", page.locator(".psq").inner_html()), text
    enter(page, "alpha", "0")
    for _ in range(3):
        press(page, "One step")
    assert not re.search("NaN|Infinity|undefined", page.locator(".psq").inner_html())


@pytest.mark.parametrize("phone", [PHONE, SIDEWAYS])
def test_a_phone_shows_all_of_it_at_once_and_nothing_jumps(visit, phone):
    page = visit(**phone)
    page.get_by_role("button", name="One step").tap()
    assert "(0, 0) →" in page.locator(".psq-news").inner_text()
    assert page.evaluate("document.documentElement.scrollWidth") == phone["viewport"]["width"]
    for each in [*page.get_by_role("img").all(), box(page, "n")]:
        expect(each).to_be_in_viewport(ratio=0.99)
    heights = """root => Array.from({ length: 60 }, () => {
      root.querySelectorAll("button")[1].click();
      return root.offsetHeight;
    })"""
    stable = page.locator(".psq-motion").evaluate(heights)
    enter(page, "lam", "12")
    assert len({*stable, *page.locator(".psq-motion").evaluate(heights)}) == 1


@pytest.mark.parametrize("phone", [PHONE, SIDEWAYS])
def test_a_swipe_keeps_the_run_and_a_sideways_drag_starts_another(visit, phone):
    page = visit(**phone)
    press(page, "One step")
    before = page.locator(".psq").inner_html()
    for name in ("speed", "lam", "n"):
        swipe(handle(page, name), 0.8, 15, -60)
    assert page.locator(".psq").inner_html() == before
    swipe(handle(page, "n"), 0.7, 90, -15)
    expect(box(page, "n")).to_have_value("8")
    assert "The shop opens" in page.locator(".psq-news").inner_text()


def test_its_words_can_be_read_in_the_light_and_in_the_dark(visit):
    page = visit()
    for theme in ("light", "dark"):
        page.evaluate(f"document.documentElement.dataset.theme = '{theme}'")
        assert too_faint(page) == []
