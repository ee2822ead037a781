"""The explorer as a web page, opened from a file, by keyboard, mouse and touch."""

import re
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

import psq
from psq.display import still
from psq.display.explorer import PAPER, RANGES, Explorer
from psq.scenario import read_costs, read_shop
from tests.browser.conftest import (
    LAPTOP,
    PHONE,
    SIDEWAYS,
    box,
    enter,
    explorer_page,
    handle,
    swipe,
    too_faint,
)
from tests.conftest import load_scenario


@pytest.fixture
def visit(browser, tmp_path):
    """Yield a function that opens the page, offline. A script error fails the test."""
    address, pages, errors = explorer_page(tmp_path), [], []

    def go(query="", **device):
        page = browser.new_page(**(device or {"viewport": LAPTOP}), offline=True)
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(address + query)
        pages.append(page)
        return page

    yield go
    for page in pages:
        page.close()
    assert not errors


def truth(**changes):
    s = PAPER | changes
    return still.snapshot(read_shop(s), read_costs(s), s["n"], s["theta"])


def assert_shows(page, **changes):
    assert page.locator(".psq-words p").all_inner_texts() == still.in_words(truth(**changes))


def test_it_opens_on_the_papers_shop_and_says_what_the_still_says(visit, capsys):
    page = visit()
    Explorer(psq.Shop(), psq.Costs(), 5, 0.25).show_still()
    assert capsys.readouterr().out.endswith(
        "\n".join(page.locator(".psq-words p").all_inner_texts()) + "\n"
    )
    assert {name: float(box(page, name).input_value()) for name in PAPER} == PAPER
    for alt in ("least at n = 5, where it is 7.029", "waiting 4.73, holding 0.10", "i = 0, j = 5"):
        assert page.get_by_role("img", name=alt).is_visible()


def test_the_pictures_are_drawn_to_their_axes(visit):
    page, view = visit("?lam=9&n=14"), truth(lam=9, n=14)

    def reading(picture, selector, place):
        """Return the function from a place to a value, as a reader finds it from the ticks."""
        ticks = page.locator(f"{picture} {selector}").all()
        places = [float(tick.get_attribute(place).strip("%")) for tick in ticks]
        return np.poly1d(np.polyfit(places, [float(tick.text_content()) for tick in ticks], 1))

    x, y = reading(".psq-curve", "text[x]", "x"), reading(".psq-curve", "text.psq-end", "y")
    points = page.locator("polyline").get_attribute("points").split()
    across, up = np.array([point.split(",") for point in points], dtype=float).T
    np.testing.assert_allclose([x(across), y(up)], [range(len(view.G)), view.G], atol=0.01)
    for shape, n in (("ring", 14), ("star", view.best.n)):
        mark = page.locator(f"svg[x]:has(> .psq-{shape})")
        across, up = (float(mark.get_attribute(place).strip("%")) for place in "xy")
        np.testing.assert_allclose([x(across), y(up)], [n, view.G[n]], atol=0.01)

    widths = np.array([bar.bounding_box()["width"] for bar in page.locator(".psq-bars i").all()])
    parts = np.array(list(view.parts.values()))
    np.testing.assert_allclose(widths / widths.max(), parts / parts.max(), atol=0.01)

    x, y = reading(".psq-states", "text[x]", "x"), reading(".psq-states", "text.psq-end", "y")
    law = still.joint_law(view.chosen, 16)
    shades = np.zeros_like(law)
    for path in page.locator(".psq-states path").all():
        for left, top in np.array(re.findall(r"M(\d+) (\d+)", path.get_attribute("d")), float):
            i, j = round(x(100 * (left + 0.5) / 16)), round(y(100 * (top + 0.5) / 15))
            shades[j, i] = path.get_attribute("fill-opacity")
    np.testing.assert_allclose(shades, np.sqrt(law / law.max()), atol=0.0051)


def test_each_slider_by_keyboard_to_both_ends(visit):
    page = visit()
    for name, (low, high, step) in RANGES.items():
        for key, value in (("ArrowRight", PAPER[name] + step), ("Home", low), ("End", high)):
            handle(page, name).press(key)
            assert float(box(page, name).input_value()) == pytest.approx(value)
            if read_shop(PAPER | {name: value}).is_stable:
                assert_shows(page, **{name: value})
            else:
                assert "unstable" in page.locator(".psq-trouble").inner_text()
        page.get_by_role("button", name="The paper's values").press("Enter")


@pytest.mark.parametrize(
    ("name", "text", "value", "key", "then"),
    [
        ("lam", "9.96", 9.96, "ArrowLeft", "9.9"),
        ("lam", "0.004", 0.004, "ArrowRight", "0.1"),
        ("c", "45", 45, "ArrowRight", "45.1"),
        ("c", "1e6", 1e6, "ArrowRight", "1010000"),
        ("h", "0.004", 0.004, "ArrowRight", "0.01"),
        ("d", "0,25", 0.25, "ArrowLeft", "0.2"),
        ("gamma", "60/3.5", 60 / 3.5, "ArrowRight", "17.5"),
        ("kappa2", "1e-7", 1e-7, "ArrowRight", "0.01"),
    ],
)
def test_a_typed_number_is_kept_all_the_way_to_the_file(visit, name, text, value, key, then):
    page = visit()
    enter(page, name, text)
    assert box(page, name).input_value() == text
    assert_shows(page, **{name: value})
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    assert download.value.suggested_filename == "shop.yml"
    scenario, s = load_scenario(download.value.path()), PAPER | {name: value}
    assert (scenario.shop, scenario.costs) == (read_shop(s), read_costs(s))
    handle(page, name).press(key)
    assert box(page, name).input_value() == then
    assert_shows(page, **{name: float(then)})


@pytest.mark.parametrize(
    "query", ["lam=9.8", "lam=9", "lam=7&d=0.3", "kappa1=0.5&d=0&alpha=60&theta=60"]
)
def test_the_files_table_has_its_least_where_the_page_jumps_to(visit, query):
    page = visit(f"?{query}")
    page.get_by_role("button", name="Jump to the optimum").click()
    n, theta = (float(box(page, name).input_value()) for name in ("n", "theta"))
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    scenario = load_scenario(download.value.path())
    G = psq.cost_table(scenario.shop, scenario.costs, scenario.n_max, scenario.thetas())
    row, column = np.unravel_index(G.argmin(), G.shape)
    assert (row, scenario.thetas()[column]) == (n, theta)


def test_the_open_file_follows_the_sliders(visit):
    page = visit("?lam=9.8")
    file = page.locator(".psq-file")
    page.get_by_text("as a scenario file").click()
    expect(file).to_contain_text("n_max: 76")
    enter(page, "lam", "12")
    expect(file).to_contain_text("lam: 12")
    assert "n_max" not in file.inner_text()


def test_a_bad_value_is_refused_in_words_and_changes_nothing(visit):
    page = visit()
    for name, text, why in [
        ("lam", "0", "λ must be above 0, not “0”. It stays at 8."),
        ("lam", "<b>9</b>", "not “<b>9</b>”"),
        ("lam", "NaN", "must be a number"),
        ("lam", "0x10", "must be a number"),
        ("lam", "", "has no value"),
        ("h", "-1", "h must be 0 or more"),
        ("c", "1,500", "write 1500 or 1.500"),
        ("c", "1/0", "divides by zero"),
        ("c", "1e999", "too large"),
        ("c", "1e-999", "too small"),
        ("n", "2.5", "whole number from 0 to 200"),
        ("n", "201", "whole number from 0 to 200"),
    ]:
        enter(page, name, text)
        assert why in page.locator(f"[data-name={name}] [role=alert]").inner_text()
        assert float(box(page, name).input_value()) == PAPER[name]
    assert_shows(page)
    box(page, "n").press("ArrowUp")
    assert not page.locator("[data-name=n] [role=alert]").inner_text()
    assert_shows(page, n=6)


def test_extreme_values_give_an_answer_or_a_reason(visit):
    page = visit()
    for name in PAPER.keys() - {"n"}:
        for text in ("9e299", "1e-320"):
            box(page, name).fill(text)
            box(page, name).press("Enter")
            assert not re.search("NaN|Infinity|undefined", page.locator(".psq").inner_html()), name
            pictures = page.get_by_role("img").count()
            assert pictures == (0 if page.locator(".psq-trouble").is_visible() else 3)
        page.get_by_role("button", name="The paper's values").click()


def test_overload_and_the_two_buttons(visit):
    page = visit("?lam=12")
    trouble, notice = page.locator(".psq-trouble"), page.locator(".psq-notice")
    assert "load is 1.200" in trouble.inner_text()
    assert not re.search("γ|rush", trouble.inner_text())  # a lesson asks for the cause and the cure
    trouble.get_by_text("what would help").press("Enter")
    enter(page, "alpha", "15.0")  # a redraw leaves the fold open
    for words in ("of 6 minutes", "72.0 minutes of work", "Bring λ below 10,"):
        assert words in trouble.inner_text()
    assert not page.get_by_role("img").count()
    jump = page.get_by_role("button", name="Jump to the optimum")
    jump.click()
    assert "no optimum" in notice.inner_text()

    for changes in ({"lam": 9}, {"lam": 9, "c": 100, "alpha": 60, "beta": 12}):
        for name, value in changes.items():
            enter(page, name, str(value))
        jump.click()
        s = PAPER | changes
        best = psq.optimize(read_shop(s), read_costs(s), np.arange(201) / 100, n_max=200)
        assert_shows(page, **changes, n=best.n, theta=best.theta)
        assert not notice.inner_text()
    assert best.n > RANGES["n"][1]
    enter(page, "c", "3000")
    jump.click()
    assert "The search stops at n = 200" in notice.inner_text()

    page.get_by_role("button", name="The paper's values").click()
    assert_shows(page)
    enter(page, "kappa1", "0.5")
    enter(page, "d", "0")
    enter(page, "alpha", "60")
    jump.click()
    assert "θ is at its slider's end" in notice.inner_text()


@pytest.mark.parametrize("device", [{"viewport": LAPTOP}, PHONE])
def test_a_button_stays_under_the_press_that_leaves_a_box(visit, device):
    page = visit(**device)
    jump = page.get_by_role("button", name="Jump to the optimum")
    press = jump.tap if device is PHONE else jump.click
    enter(page, "lam", "9x")
    box(page, "lam").fill("9")  # the refusal above the button is about to go
    press()
    assert "costs 15.523" in page.locator(".psq-words").inner_text()
    enter(page, "n", "1")
    box(page, "lam").fill("7x")  # and here one is about to come
    press()
    assert "costs 15.523" in page.locator(".psq-words").inner_text()
    assert "It stays at 9." in page.locator("[data-name=lam] [role=alert]").inner_text()


def test_the_jump_is_as_good_after_theta_has_widened_its_slider(visit):
    page = visit("?lam=9")
    jump = page.get_by_role("button", name="Jump to the optimum")
    for theta in ("60", "1e6"):
        enter(page, "theta", theta)
        jump.click()
        assert "costs 15.523" in page.locator(".psq-words").inner_text()

    changes = {"lam": 8, "kappa1": 0.5, "d": 0, "alpha": 60, "theta": 1e6}
    for name, value in changes.items():
        enter(page, name, str(value))
    jump.click()
    s = PAPER | changes
    best = psq.optimize(read_shop(s), read_costs(s), np.arange(500) / 50, n_max=40)
    assert RANGES["theta"][1] < best.theta < 9
    cost = re.search(r"costs ([\d.]+)", page.locator(".psq-words").inner_text())[1]
    assert float(cost) == pytest.approx(best.cost, abs=0.002)


def test_the_address_holds_the_settings(visit):
    page = visit("?lam=90&gamma=600/3.5&delta=300&n=70&theta=0,2&utm_source=class#top")
    changes = {"lam": 90, "gamma": 600 / 3.5, "delta": 300, "n": 70, "theta": 0.2}
    assert_shows(page, **changes)
    assert not page.locator(".psq-address").count()
    page.evaluate(
        """() => { const replace = history.replaceState.bind(history); window.calls = [];
        history.replaceState = (...a) => { calls.push(performance.now()); replace(...a); }; }"""
    )
    handle(page, "c").focus()
    for _ in range(60):
        page.keyboard.press("ArrowRight")
    expect(page).to_have_url(re.compile(r"&c=9&.*#top$"))
    assert np.all(np.diff(page.evaluate("calls")) > 30_000 / 100)  # Safari's limit
    query = {name: float(text) for name, text in parse_qsl(urlsplit(page.url).query)}
    assert query == changes | {"c": 9}
    page.reload()
    assert_shows(page, **query)


def assert_agrees(page, lam):
    """The address, the thumb, the box and the sentences all have this λ."""
    page.wait_for_function(f"(new URLSearchParams(location.search).get('lam') ?? 8) == {lam}")
    expect(box(page, "lam")).to_have_value(str(lam))
    assert handle(page, "lam").input_value() == str(10 * lam - 1)  # its stops are 0.1, 0.2, ...
    assert_shows(page, lam=lam)


def test_back_and_forward_move_the_sliders(visit):
    page = visit("?lam=9&oops=1")
    page.evaluate("location.hash = 'top'")
    enter(page, "lam", "5")
    assert_agrees(page, 5)
    page.go_back()
    assert_agrees(page, 9)
    assert "oops" in page.locator(".psq-address").inner_text()
    page.go_forward()
    assert_agrees(page, 5)
    assert not page.locator(".psq-address").count()
    page.evaluate("location.hash = 'end'")
    box(page, "lam").fill("6")
    page.go_back()
    assert_agrees(page, 5)


def test_a_link_keeps_a_move_that_the_address_has_yet_to_hear_of(visit):
    page = visit()
    handle(page, "lam").evaluate(
        """input => {
          for (const _ of "ab") { input.stepDown(10); input.dispatchEvent(new Event("input")); }
          const link = Object.assign(document.createElement("a"), { href: "#top" });
          document.body.appendChild(link).click();
        }"""
    )
    assert_agrees(page, 6)
    page.go_back()
    assert_agrees(page, 6)


def test_coming_back_restores_no_thumb_of_its_own(visit):
    page = visit()
    handle(page, "lam").evaluate("input => input.stepDown(20)")  # which the address has not seen
    page.goto("about:blank")
    page.go_back()
    assert_agrees(page, 8)

    box(page, "lam").fill("6")  # and now as if the browser had kept the page whole
    page.evaluate("dispatchEvent(new PageTransitionEvent('pageshow', { persisted: true }))")
    assert_agrees(page, 8)


def test_on_a_phone_n_and_theta_come_first_and_leaving_a_box_takes_its_value(visit):
    page = visit(**PHONE)
    rows = {name: box(page, name).bounding_box()["y"] for name in PAPER}
    assert sorted(rows, key=rows.get)[:2] == ["n", "theta"]
    expect(box(page, "theta")).to_be_in_viewport(ratio=0.99)
    # As on an iPhone, where a touch on anything but a box leaves the focus where it is.
    page.evaluate("addEventListener('mousedown', (event) => event.preventDefault())")
    box(page, "n").fill("7")
    page.locator(".psq-curve").tap()
    assert_shows(page, n=7)
    box(page, "theta").fill("0,5")
    box(page, "theta").blur()  # the keyboard's Done
    assert_shows(page, n=7, theta=0.5)


def test_a_bad_address_is_named_as_text(visit):
    page = visit("?lam=9&n=5000&h=<i>x</i>&c=1&c=2&<u>lambda</u>=7&d=")
    text = page.locator(".psq-address").inner_text()
    for words in ("0 to 200, not “5000”", "<i>x</i>", "c is given more", "<u>lambda", "d has no"):
        assert words in text
    assert_shows(page, lam=9)


def test_the_warning_of_a_bad_address_goes_with_that_address(visit):
    page = visit("?lam=abc")
    warning = page.locator(".psq-address")
    enter(page, "lam", "9x")
    assert warning.is_visible()
    enter(page, "lam", "9")
    assert not warning.count()
    assert_agrees(page, 9)

    page = visit("?lam=abc")
    page.get_by_role("button", name="The paper's values").click()
    assert not page.locator(".psq-address").count()
    assert "abc" not in page.url


def test_the_warning_stays_until_a_drag_has_ended(visit):
    page = visit("?lam=abc")
    place = handle(page, "lam").bounding_box()
    handle(page, "lam").hover()
    page.mouse.down()
    page.mouse.move(place["x"] + place["width"] / 4, place["y"] + place["height"] / 2)
    assert box(page, "lam").input_value() != "8"
    assert handle(page, "lam").bounding_box() == place
    page.mouse.up()
    expect(page.locator(".psq-address")).to_have_count(0)

    page = visit("?lam=abc", **PHONE)
    swipe(handle(page, "n"), 0.3, 60, 0)
    expect(page.locator(".psq-address")).to_have_count(0)


@pytest.mark.parametrize("phone", [PHONE, SIDEWAYS])
def test_on_a_phone_the_picture_is_in_sight_of_every_slider(visit, phone):
    page = visit(**phone)
    touch = page.context.new_cdp_session(page)
    assert page.evaluate("document.documentElement.scrollWidth") == phone["viewport"]["width"]
    for name in PAPER:
        handle(page, name).evaluate("input => input.scrollIntoView({block: 'end'})")
        before, at = page.locator("polyline").get_attribute("points"), handle(page, name)
        place, said = at.bounding_box(), page.locator(".psq-words").inner_text()
        y, end = place["y"] + place["height"] / 2, 0.45 if name == "lam" else 0.8
        for kind, share in (("touchStart", 0.3), ("touchMove", 0.4), ("touchMove", end)):
            points = [{"x": place["x"] + share * place["width"], "y": y}]
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        expect(page.locator(".psq-words")).not_to_have_text(said, use_inner_text=True)
        assert page.locator("polyline").get_attribute("points") != before
        for picture in page.get_by_role("img").all():
            expect(picture).to_be_in_viewport(ratio=0.99)
        assert at.bounding_box() == place
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


@pytest.mark.parametrize("phone", [PHONE, SIDEWAYS])
def test_a_finger_that_scrolls_changes_nothing_even_for_a_moment(visit, phone):
    page = visit("?lam=9", **phone)
    page.evaluate(
        """() => {
          document.body.style.paddingBottom = "100vh";
          window.changes = 0;
          history.replaceState = () => changes++;
          const all = { subtree: true, childList: true, attributes: true };
          new MutationObserver(() => changes++).observe(document.querySelector(".psq"), all);
        }"""
    )
    thumbs = "all => all.map((input) => input.value)"
    before = page.get_by_role("slider").evaluate_all(thumbs)
    # Straight and slanting, up and down, beside the thumb and on it.
    for name, share, across, down in [
        ("theta", 0.8, 0, -60),
        ("lam", 0.45, 30, -60),
        ("delta", 0.2, -20, 40),
        ("kappa1", 0.7, 45, -50),
    ]:
        handle(page, name).evaluate("input => input.scrollIntoView({block: 'end'})")
        scrolled = page.evaluate("scrollY")
        swipe(handle(page, name), share, across, down)
        page.wait_for_function(f"scrollY !== {scrolled}")
    assert page.evaluate("changes") == 0
    assert page.get_by_role("slider").evaluate_all(thumbs) == before


def test_a_tap_sets_a_slider_unless_it_stops_a_page_that_glides(visit):
    page = visit(**PHONE)
    handle(page, "n").tap()
    assert_shows(page, n=20)
    page.evaluate("setInterval(() => dispatchEvent(new Event('scroll')), 5)")
    handle(page, "theta").tap()
    assert_shows(page, n=20)
    handle(page, "n").press("ArrowRight")
    assert_shows(page, n=21)


def test_dark_mode(visit):
    page = visit()

    def brightness(selector, colour):
        rgb = page.locator(selector).evaluate(f"node => getComputedStyle(node).{colour}")
        return np.mean([int(part) for part in re.findall(r"\d+", rgb)])

    assert brightness(".psq-words", "color") < 60 < brightness(".psq-explorer", "backgroundColor")
    assert too_faint(page) == []
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    assert too_faint(page) == []
    assert brightness(".psq-words", "color") > 60 > brightness(".psq-explorer", "backgroundColor")
