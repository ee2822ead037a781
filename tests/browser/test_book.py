"""The web book in Chromium: from disk with no network, and from a folder of a web server."""

import functools
import http.server
import json
import re
import threading
from urllib.parse import unquote, urlencode, urlsplit
from urllib.request import url2pathname
from zipfile import ZipFile

import pytest
from nbformat.v4 import new_markdown_cell, new_notebook
from playwright.sync_api import expect

import psq
from docs.site import BookError
from docs.site.project import copy_listed
from docs.site.publish import build
from psq.build.sources import lessons
from tests.browser.conftest import SIDEWAYS
from tests.conftest import ROOT, contents

LESSONS = [path.stem for path in lessons()]
WIDE, PHONE = {"width": 1366, "height": 700}, {"width": 390, "height": 800}
ANSWERS = "article details:not(.hide)"

DRAWN = "new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)))"
FAULTS = r"""() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const prose = document.querySelector("article")?.cloneNode(true) ?? document.createElement("p");
  prose.querySelectorAll("pre, code, script, style, textarea, .math").forEach((e) => e.remove());
  const say = (what, list) => list.map((e) => `${what}: ${e.outerHTML.slice(0, 200)}`);
  return [
    ...say("formula error", all("mjx-merror, .math [mathcolor=red]")),
    ...say("formula not set", all(".math:not(:has(mjx-container))")),
    ...(prose.textContent.match(/\$\$|\$\\|\\[a-z]+\{.{0,40}/g) ?? []).map((t) => `raw TeX: ${t}`),
    ...(prose.textContent.match(/\]\(.{0,40}|\*\*|\]\{\./g) ?? []).map((t) => `raw Markdown: ${t}`),
    ...say("open fold", all("article details[open]")),
    ...say("fold with another name", all("article summary[aria-label]")),
    ...say("empty header", all("article th").filter((e) => !e.textContent.trim())),
    ...say("picture missing", all("img").filter((e) => !e.naturalWidth)),
    ...say("no alt text", all("article img").filter((e) => !e.alt)),
  ];
}"""
CUT_OFF = """() => {
  document.querySelectorAll("article details").forEach((fold) => (fold.open = true));
  document.getAnimations().forEach((slide) => slide.finish()); // the sidebar, after a resize
  const edge = document.documentElement.clientWidth;
  const scrolls = (e) => e.matches("article *") &&
    (/auto|scroll/.test(getComputedStyle(e).overflowX) && fits(e) || scrolls(e.parentElement));
  const fits = (e) => {
    const box = e.getBoundingClientRect();
    return !box.width || (box.left >= 0 && box.right <= edge + 1);
  };
  const seen = document.querySelectorAll("article *:not(mjx-container *, svg *, pre *)");
  const cut = [...seen].filter((e) => !fits(e) && !scrolls(e)).map((e) => e.outerHTML.slice(0, 99));
  return document.documentElement.scrollWidth > edge ? ["the page scrolls sideways", ...cut] : cut;
}"""

UNWRAPPED = """() => {
  const printed = [...document.querySelectorAll(".tag_advice .stream pre")];
  const longest = (e) => e.textContent.split("\\n").sort((a, b) => b.length - a.length)[0];
  const wide = printed.filter((e) => e.scrollWidth > e.clientWidth && longest(e).endsWith("."));
  return wide.map((e) => `advice runs off the side: ${e.textContent.slice(0, 60)}`);
}"""

A4 = {"width": 680, "height": 1000}  # within print.css's margins
OFF_THE_PAPER = """() => {
  const all = [...document.querySelectorAll("article :is(table, pre, img, mjx-math)")];
  const right = (e) => e.getBoundingClientRect().left + Math.max(e.scrollWidth, e.offsetWidth);
  const cut = all.filter((e) => right(e) > innerWidth + 1);
  return cut.map((e) => `on A4: ${e.outerHTML.slice(0, 99)}`);
}"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server") / "a class" / "book"
    build(ROOT, folder, "https://github.com/owner/name")
    return folder


@pytest.fixture(scope="module")
def served(site):
    """Yield the book's address on a server of our own, two folders down."""
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=site.parents[1])
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/a%20class/book/"
        server.shutdown()


@pytest.fixture
def page(browser, site, served):
    """Yield a page that can reach only the book. Its errors and other requests fail the test."""
    page, faults = browser.new_page(viewport=WIDE), []

    def note(text):
        faults.append(f"{page.url}: {text}")

    def refuse(route):
        note(f"asked for {route.request.url}")
        route.abort()

    page.route(re.compile(f"^(?!{re.escape(site.as_uri())}|{re.escape(served)})"), refuse)
    page.on("pageerror", note)
    page.on("console", lambda message: message.type == "error" and note(message.text))
    yield page
    page.close()
    assert faults == []


def on_paper(page):
    """Return what would not fit the width of a printed page."""
    screen = page.viewport_size
    page.emulate_media(media="print")
    page.set_viewport_size(A4)
    cut = page.evaluate(OFF_THE_PAPER)
    page.emulate_media(media="screen")
    page.set_viewport_size(screen)
    return cut


def test_every_page_is_whole_from_disk_and_every_lesson_on_paper(page, site):
    faults, links, places = [], set(), {}
    for path in sorted(site.glob("*.html")):
        page.goto(path.as_uri())
        page.evaluate("window.MathJax?.startup?.promise")
        found = page.evaluate(FAULTS) + page.evaluate(CUT_OFF) + page.evaluate(UNWRAPPED)
        page.set_viewport_size(PHONE if page.viewport_size == WIDE else WIDE)
        page.evaluate(DRAWN)
        found += page.evaluate(CUT_OFF) + page.evaluate(UNWRAPPED)
        if path.stem in LESSONS:
            found += on_paper(page)
        faults += [f"{path.name}: {fault}" for fault in found]
        places[str(path)] = {"", *page.eval_on_selector_all("[id]", "all => all.map(e => e.id)")}
        addresses = page.eval_on_selector_all("a[href]", "all => all.map(e => e.href)")
        links |= {(path.name, address) for address in addresses if address.startswith("file:")}
    files = {str(path) for path in site.rglob("*") if path.is_file()}
    for origin, address in sorted(links):
        file, place = url2pathname(urlsplit(address).path), unquote(urlsplit(address).fragment)
        if file not in files or place not in places.get(file, {""}):
            faults.append(f"{origin}: dead link to {address}")
    assert faults == []
    assert {str(site / f"{name}.html") for name in ["index", "explore", *LESSONS]} <= set(places)


def test_next_leads_through_the_lessons_each_as_its_notebook_has_it(browser, served):
    page = browser.new_page(java_script_enabled=False)  # quicker, and reading needs no script
    page.goto(served)
    listed = [a.get_attribute("href") for a in page.locator("article .lessons a").all()]
    assert listed == [f"{name}.html" for name in LESSONS]
    for name in LESSONS:
        assert page.locator("a.right-next").get_attribute("href") == f"{name}.html"
        page.goto(f"{served}{name}.html", wait_until="domcontentloaded")
        stored = (ROOT / "notebooks" / f"{name}.ipynb").read_bytes()
        cells, article = json.loads(stored)["cells"], page.locator("article")
        code = [cell for cell in cells if cell["cell_type"] == "code"]
        tags = [tag for cell in code for tag in cell["metadata"].get("tags", [])]
        outputs = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
        solutions = sum("".join(cell["source"]).startswith("#### Solution") for cell in cells)
        folded = [x for x in code if "hide-input" in x["metadata"].get("tags", [])]
        folded = [x for x in folded if not {"sliders", "motion"} & {*x["metadata"]["tags"]}]
        assert article.locator("h1").inner_text().startswith(name[:2])
        assert article.locator("details.solution").count() == solutions
        assert article.locator("details.hide").count() == len(folded)
        assert article.locator("a.invitation").count() == tags.count("sliders")
        assert article.locator(".picture img").count() == sum("image/png" in x for x in outputs)
        assert "The numbers behind this figure" not in article.text_content()
        notebook, binder = (a.get_attribute("href") for a in article.locator(".button").all()[:2])
        assert page.request.get(served + notebook).body() == stored
        assert binder.endswith(f"/v2/gh/owner/name/HEAD?labpath=notebooks%2F{name}.ipynb")
    page.close()


@pytest.mark.parametrize("name", ["03-best-capacity", "teaching"])
def test_one_click_opens_an_answer(page, site, name):
    page.goto((site / f"{name}.html").as_uri())
    solution = page.locator(ANSWERS).first
    expect(solution.locator("p").last).to_be_hidden()
    solution.locator("summary").first.click()
    expect(solution.locator("p").last).to_be_visible()


@pytest.mark.parametrize("from_disk", [True, False])
def test_a_download_saves_its_file_and_leaves_the_page(page, site, served, from_disk):
    book = f"{site.as_uri()}/" if from_disk else served
    for name, files in [
        ("downloads", ["table1.csv", "table1.tex", "fig2.pdf", "fig2.png", "fig2.png"]),
        ("00-start-here", ["00-start-here.ipynb"]),
    ]:
        page.goto(f"{book}{name}.html")
        for file in files:
            with page.expect_download(timeout=20_000) as saved:
                page.locator(f"a[download='{file}']").click()
            original = ROOT / ("figures" if name == "downloads" else "notebooks") / file
            assert saved.value.suggested_filename == file
            assert saved.value.path().read_bytes() == original.read_bytes()
            assert page.url == f"{book}{name}.html"


@pytest.mark.parametrize("from_disk", [True, False])
def test_the_project_is_a_download(page, site, served, from_disk):
    book = f"{site.as_uri()}/" if from_disk else served
    for name in ("index", "readme", "07-explore"):
        page.goto(f"{book}{name}.html")
        with page.expect_download(timeout=20_000) as saved:
            page.get_by_role("link", name="The whole project").click()
        assert saved.value.suggested_filename == "psq-companion.zip"
        with ZipFile(saved.value.path()) as archive:
            assert archive.read("psq-companion/Makefile") == (ROOT / "Makefile").read_bytes()


def test_the_scorecard_the_citation_and_the_licence_lead_somewhere(page, site):
    page.goto((site / "scorecard.html").as_uri())
    page.locator("article a[href^='06-scorecard.html']").first.click()
    expect(page.locator("article h1")).to_contain_text("06")
    for link, words in [("cite the paper", "Gabi Hanukov"), ("MIT licence", "hereby granted")]:
        page.goto((site / "readme.html").as_uri())
        page.locator("article").get_by_role("link", name=link).click()
        expect(page.locator("section:target")).to_contain_text(words)


def test_each_question_of_lesson_07_leads_to_its_answer_in_the_explorer(page, site):
    def best_n(theta=0.25, **rates):
        return f"the best n is {psq.optimize(psq.Shop(**rates), psq.Costs(), [theta]).n},"

    stock = f"The shelf holds {psq.solve(psq.Shop(), 30, 1).Sq:.2f}"
    for k, answer in enumerate([best_n(lam=9), best_n(theta=0), best_n(beta=8), stock]):
        page.goto((site / "07-explore.html").as_uri())
        assert "drag" not in page.locator("article").inner_text()
        page.locator("#guess-then-try > ol > li").nth(k).get_by_role("link").click()
        expect(page.locator(".psq-words")).to_contain_text(answer)


def test_the_class_page_links_to_its_shops_and_to_its_exercises(page, site):
    page.goto((site / "teaching.html").as_uri())
    assert page.locator("article a[href*='.html#exercise-']").count() >= 10
    page.locator("article a[href='explore.html?theta=0&n=3']").click()
    expect(page.locator(".psq-words")).to_contain_text(
        f"{60 * psq.solve(psq.Shop(), 3, 0).W:.1f} minutes"
    )


def test_a_table_is_light_on_dark_in_the_dark(page, site):
    page.emulate_media(color_scheme="dark")
    page.goto((site / "03-best-capacity.html").as_uri())
    shades = page.locator(".cell_output td").first.evaluate(
        """(cell) => {
          const green = (colour) => +colour.match(/\\d+/g)[1], behind = [];
          for (let e = cell; e; e = e.parentElement)
            behind.push(getComputedStyle(e).backgroundColor);
          return [green(getComputedStyle(cell).color), Math.max(...behind.map(green))];
        }"""
    )
    assert shades[0] > 190
    assert shades[1] < 60


@pytest.mark.parametrize("from_disk", [True, False])
def test_search_finds_a_lesson(page, site, served, from_disk):
    page.goto((f"{site.as_uri()}/" if from_disk else served) + "search.html?q=Khinchine")
    found = page.locator("#search-results li", has=page.locator("a[href*='02-steady-state']"))
    expect(found.first).to_be_visible()
    if not from_disk:
        expect(found.first).to_contain_text("Khinchine")


def test_an_excerpt_has_no_tex_and_gives_no_answer_away(page, site, served):
    page.goto(f"{served}search.html")
    piece = r"""<article>Is <span class="math">\(\kappa_1 \le n^\ast\)</span>?
    <details><summary>Answer</summary>No.</details><div class="math">\[\frac12\]</div></article>"""
    excerpt = "html => Search.makeSearchSummary(html, ['is'], '').textContent"
    assert page.evaluate(excerpt, piece).split() == ["Is", "κ₁", "≤", "n*?", "…"]
    pages = [path.read_text(encoding="utf-8") for path in site.glob("[0-9]*.html")]
    texts = page.evaluate("all => all.map((html) => Search.htmlToText(html, ''))", pages)
    assert len(texts) == len(LESSONS)
    assert not re.findall(r"\\[(\[].{0,40}|Solution \d", " ".join(texts))


@pytest.mark.parametrize(("query", "from_disk"), [("7.029", True), ("231", False)])
def test_search_finds_a_number_and_marks_it(page, site, served, query, from_disk):
    page.goto((f"{site.as_uri()}/" if from_disk else served) + f"search.html?q={query}")
    page.locator("#search-results a[href*='03-best-capacity']").click()
    expect(page.locator(".found .hit, article:not(:has(.found)) .hit").first).to_be_in_viewport()
    assert set(page.locator("mark").all_text_contents()) == {query}


def results_for(page, book, query):
    page.goto(f"{book}/search.html?{urlencode({'q': query})}")
    expect(page.locator(".search-summary")).to_contain_text("Search finished")
    return page.locator("#search-results li > a")


def test_a_numbered_item_or_a_phrase_is_its_own_first_result(page, site):
    for query, lesson in [
        ("Theorem 2", "02"),
        ("Proposition 1", "02"),
        ("Fig. 5", "05"),
        ("figure 1", "01"),
        ("Fig. 2", "03"),  # lesson 12 has headings of these names too
        ("Fig. 3", "03"),
        ("Fig. 4", "04"),
        ("Table 1", "03"),
        ("table2", "04"),
        ("Eq. 15", "03"),
        ("complementary services", "00"),
        ("Theorem 1", "01"),
    ]:
        first = results_for(page, site.as_uri(), query).first
        assert (query, first.get_attribute("href").split("/")[-1][:2]) == (query, lesson)
    first.click()
    expect(page.locator(".found")).to_contain_text("Theorem 1. The shop is stable")
    expect(page.locator(".found")).to_be_in_viewport()


def test_the_least_cost_leads_to_table_1_which_a_phone_opens_at_that_cell(page, site):
    page.set_viewport_size(PHONE)
    results_for(page, site.as_uri(), "7.029").first.click()
    best = page.locator(".text_html", has_text="Table 1.").locator("u")
    expect(best).to_be_in_viewport(ratio=1)
    page.goto((site / "03-best-capacity.html").as_uri())
    box = best.bounding_box()
    assert 60 < box["x"] < PHONE["width"] - box["width"]


def test_a_page_has_one_title_in_the_sidebar_and_in_the_search(page, site):
    first = results_for(page, site.as_uri(), "Install and run").first
    expect(first).to_have_text("Install and run")
    expect(page.locator(".bd-sidebar-primary a[href='readme.html']")).to_have_text(
        "Install and run"
    )


def test_any_spelling_of_a_symbol_finds_the_verdict_on_it(page, site):
    for query in ("kappa2", "κ₂", "κ2"):
        results = results_for(page, site.as_uri(), query)
        verdict = results.and_(page.locator("[href*='06-scorecard']"))
        assert verdict.count() == 1
    verdict.click()
    expect(page.locator(".found")).to_contain_text("κ")
    expect(page.locator(".found")).to_be_in_viewport()


def test_search_finds_a_cell_of_a_table(page, site):
    cost = f"{psq.cost_table(psq.Shop(), psq.Costs(), 17, [0.35])[17, 0]:.3f}"
    page.goto(f"{site.as_uri()}/search.html?q={cost}")
    expect(page.locator("#search-results a[href*='03-best-capacity']")).to_be_visible()


def test_a_hit_opens_code_and_breaks_no_formula(page, site):
    page.goto(f"{site.as_uri()}/01-model.html?highlight=helping+0.25+shelf")
    page.evaluate("MathJax.startup.promise")
    assert page.locator("mark", has_text="helps").count()
    assert page.locator(".math.hit").count()
    assert page.locator("details.hide[open]").count()
    assert not page.locator("details[open]:not(:has(.hit)), mjx-merror, .math mark").count()


@pytest.mark.parametrize("query", ["drift+condition", "solution+drift"])
def test_a_search_stays_with_words_that_the_page_shows(page, site, query):
    page.goto(f"{site.as_uri()}/01-model.html?highlight={query}")
    assert page.locator("mark:visible", has_text="drift").count()
    assert not page.locator(f"{ANSWERS}:is([open], .found)").count()


@pytest.mark.parametrize("size", [WIDE, PHONE])
@pytest.mark.parametrize(
    ("name", "query", "word"),
    [
        ("teaching", "load outweighs", "outweighs"),
        ("07-explore", "spare minutes go", "spare"),
        ("02-steady-state", "induction", "induction"),
        ("10-simulation", "Little's law", "law"),
    ],
)
def test_a_search_leads_to_a_shut_answer_and_marks_it(page, site, size, name, query, word):
    page.set_viewport_size(size)
    page.goto(f"{site.as_uri()}/{name}.html?{urlencode({'highlight': query})}")
    answer = page.locator(f"{ANSWERS}.found")
    expect(answer.locator("> summary")).to_be_focused()
    expect(answer.locator("> summary")).to_contain_text("Your search has a match in here")
    expect(answer.locator(".hit-note")).to_be_in_viewport(ratio=0.99)
    assert not page.locator(f"{ANSWERS}[open]").count()

    page.keyboard.press("Enter")
    expect(answer.locator("mark", has_text=word).first).to_be_visible()
    page.emulate_media(media="print")
    expect(answer.locator(".hit-note")).to_be_hidden()
    answer.locator("> summary").click()
    expect(answer).to_be_hidden()


@pytest.mark.parametrize("query", ["induction", "Little's law", "spare minutes go on PSs"])
def test_no_result_quotes_an_answer_or_opens_one(page, served, query):
    results = results_for(page, served.rstrip("/"), query)
    excerpts = page.locator("#search-results .context")
    expect(excerpts).to_have_count(results.count())
    addresses = results.evaluate_all("all => all.map((link) => link.href)")
    for address, excerpt in zip(addresses, excerpts.all_text_contents(), strict=True):
        page.goto(address)
        assert not page.locator(f"{ANSWERS}[open]").count()
        answers = " ".join(page.locator(ANSWERS).all_text_contents()).split()
        quoted = excerpt.split()
        runs = [" ".join(quoted[k : k + 8]) for k in range(len(quoted) - 7)]
        assert [run for run in runs if run in " ".join(answers)] == []
        is_folded = page.locator(f"{ANSWERS}.found").count() > 0
        assert is_folded or excerpt != "The match is in a folded answer."


def test_a_result_says_when_its_match_is_in_an_answer(page, served):
    results_for(page, served.rstrip("/"), "spare minutes go on PSs")
    found = page.locator("#search-results li", has=page.locator("a[href*='07-explore']"))
    expect(found.locator(".context")).to_have_text("The match is in a folded answer.")


@pytest.mark.parametrize("query", ["Little's law", "Little’s law", "Little’s"])
def test_an_apostrophe_makes_no_hit_of_an_s(page, served, query):
    results = results_for(page, served.rstrip("/"), query)
    expect(page.locator("#search-results .context")).to_have_count(results.count())
    marked = page.locator("#search-results .highlighted").all_text_contents()
    results.and_(page.locator("[href*='00-start-here']")).click()
    expect(page.locator(".found mark").first).to_have_text("Little’s")
    marked += page.locator("mark").all_text_contents()
    assert {word.lower() for word in marked} <= {"little", "little’s", "law"}


def test_an_empty_result_says_what_to_try(page, site):
    page.goto(f"{site.as_uri()}/search.html?q=zzyzx")
    expect(page.locator(".search-summary")).to_have_text(
        "No page has all of these words. Check their spelling, or try fewer."
    )


def test_a_dark_page_prints_dark_on_white_with_its_folds_as_they_were_left(page, site):
    page.emulate_media(color_scheme="dark")
    page.goto((site / "01-model.html").as_uri())
    page.get_by_text("Solution 2", exact=True).click()
    ink = "+getComputedStyle(document.querySelector('article td')).color.match(/\\d+/g)[1]"
    page.evaluate(f"addEventListener('beforeprint', () => (window.printed = {ink}))")
    page.pdf(format="A4")
    assert page.evaluate("printed") < 60 < 190 < page.evaluate(ink)

    page.emulate_media(media="print")
    assert page.locator("article summary:visible").all_inner_texts() == ["Solution 2"]
    expect(page.locator("details.solution[open] p").last).to_be_visible()
    opened = "fold => (fold.open = true) && getComputedStyle(fold.lastElementChild).opacity"
    assert page.locator("details.hide").first.evaluate(opened) == "1"
    expect(page.locator(".psq-motion")).to_be_hidden()
    expect(page.get_by_alt_text("The counter with its queue")).to_be_visible()


def test_the_explorer_prints_with_its_bars(page, site):
    page.goto((site / "explore.html").as_uri())
    page.emulate_media(media="print")
    expect(page.locator(".psq-waiting")).to_have_css("print-color-adjust", "exact")


def test_the_shop_moves_in_lesson_01(page, site):
    page.goto((site / "01-model.html").as_uri())
    expect(page.get_by_alt_text("The counter with its queue")).to_be_hidden()
    expect(page.locator(".psq-mean")).to_contain_text(f"L {psq.solve(psq.Shop(), 3, 0.25).L:.3f}")
    page.get_by_role("button", name="One step").click()
    expect(page.locator(".psq-news")).to_contain_text("(0, 0) →")
    page.set_viewport_size(SIDEWAYS["viewport"])
    motion = page.locator(".psq-motion")
    motion.evaluate("node => node.scrollIntoView({block: 'center', behavior: 'instant'})")
    expect(motion).to_be_in_viewport(ratio=0.99)
    expect(page.locator(".bd-header-article")).not_to_be_in_viewport()


@pytest.mark.parametrize(
    ("name", "column"),
    [("00-start-here", "Unit"), ("06-scorecard", "Verdict"), ("11-a-real-day", "Saving (%)")],
)
def test_a_phone_shows_the_last_column_of_a_table_of_words(page, site, name, column):
    page.set_viewport_size(PHONE)
    page.goto((site / f"{name}.html").as_uri())
    tables = page.locator("article table", has=page.locator("th").get_by_text(column, exact=True))
    edges = tables.locator("td:last-child").evaluate_all(
        "cells => cells.map((cell) => cell.getBoundingClientRect().right)"
    )
    assert 0 < max(edges) <= PHONE["width"]


def test_the_keyboard_reaches_a_table_only_where_it_scrolls(page, site):
    page.set_viewport_size(PHONE)
    page.goto((site / "03-best-capacity.html").as_uri())
    table = page.locator(".scrolls", has_text="7.029").first
    expect(table).to_have_attribute("tabindex", "0")
    page.set_viewport_size({"width": 1600, "height": 700})
    expect(table).not_to_have_attribute("tabindex", "0")


def test_table_1_keeps_its_column_of_n_as_it_scrolls(page, site):
    page.set_viewport_size(PHONE)
    page.goto((site / "03-best-capacity.html").as_uri())
    table = page.locator(".text_html", has_text="Table 1.").locator(".scrolls")
    expect(table).to_have_attribute("tabindex", "0")
    scrolled, text, behind = table.evaluate(
        """(table) => {
          table.scrollIntoView({ block: "center", behavior: "instant" });
          table.scrollLeft = table.scrollWidth;
          const { y } = table.querySelector("tbody").rows[5].getBoundingClientRect();
          const cell = document.elementFromPoint(table.getBoundingClientRect().x + 9, y + 9);
          return [table.scrollLeft, cell.textContent, getComputedStyle(cell).backgroundColor];
        }"""
    )
    assert scrolled > 0
    assert text.strip() == "5"
    assert behind.startswith("rgb(")  # no number shows through it


def test_on_this_page_closes_and_shows_the_section_that_was_chosen(page, site):
    page.emulate_media(reduced_motion="reduce")  # or the page scrolls by degrees
    page.goto((site / "teaching.html").as_uri())
    for size, section in [(SIDEWAYS["viewport"], "homework"), (PHONE, "the-class")]:
        page.set_viewport_size(size)
        page.locator(".secondary-toggle").press("Enter")
        page.locator(f"dialog[open] a[href='#{section}']").click()
        assert not page.locator("dialog[open]").count()
        page.evaluate(DRAWN)
        expect(page.locator(f"#{section} > h2")).to_be_in_viewport()


def test_a_formulas_hidden_copy_cannot_widen_the_page(page, site):
    page.set_viewport_size(PHONE)
    page.goto((site / "10-simulation.html").as_uri())
    page.evaluate("MathJax.startup.promise")
    assert page.locator("mjx-assistive-mml math").count()  # screen readers need it
    page.add_style_tag(content="mjx-assistive-mml math { font-size: 300% }")  # as in a wide font
    assert page.evaluate(CUT_OFF) == []


def test_a_phone_reaches_the_lessons_by_the_menu(page, site):
    page.set_viewport_size(PHONE)
    page.goto((site / "explore.html").as_uri())
    page.locator(".primary-toggle:visible").click()
    page.locator("dialog[open] a[href^='01-']").click()
    page.wait_for_url("**/01-model.html")


@pytest.mark.parametrize("from_disk", [True, False])
def test_a_link_opens_the_explorer_on_its_shop(page, site, served, from_disk):
    page.goto((f"{site.as_uri()}/" if from_disk else served) + "explore.html?lam=9&n=7&theta=0.2")
    article, shop = page.locator("article"), psq.Shop(lam=9)
    expect(article).to_contain_text(f"{60 * psq.solve(shop, 7, 0.2).W:.1f} min")
    assert article.bounding_box()["width"] > 0.9 * WIDE["width"]


@pytest.mark.parametrize(("width", "height"), [(640, 360), (390, 660), (320, 256), (1024, 500)])
def test_nothing_covers_a_control_of_the_explorer_that_has_the_focus(page, site, width, height):
    page.set_viewport_size({"width": width, "height": height})
    page.emulate_media(reduced_motion="reduce")  # or the page scrolls by degrees
    page.goto((site / "explore.html").as_uri())
    covered = page.locator(".psq :is(input, button, summary)").evaluate_all(
        """async all => {
          const covered = [];
          for (const control of [...all, ...all.toReversed()]) {
            control.focus();
            await new Promise(requestAnimationFrame);
            const { left, top, width, height } = control.getBoundingClientRect();
            const at = (share) => document.elementFromPoint(left + width / 2, top + share * height);
            if (at(0.1) !== control || at(0.9) !== control) covered.push(control.outerHTML);
          }
          return covered;
        }"""
    )
    assert covered == []
    assert not page.get_by_text("Back to top").count()


def test_a_phone_shows_the_whole_cure_of_an_overload(page, site):
    page.goto(f"{site.as_uri()}/explore.html?lam=12.345&gamma=14")
    page.get_by_text("what would help").click()
    for width, height in [(390, 660), (320, 560), (640, 360), (568, 320), (844, 340)]:
        page.set_viewport_size({"width": width, "height": height})
        hidden = page.locator(".psq-trouble").evaluate("e => e.scrollHeight - e.clientHeight")
        assert (width, hidden) == (width, 0)


def test_the_explorer_opens_in_its_place_and_the_menu_brings_the_sidebar(page, site):
    page.add_init_script(
        """window.slid = [];
        addEventListener("transitionrun", (e) => slid.push(`${e.target.id} ${e.propertyName}`));"""
    )
    page.goto((site / "explore.html").as_uri())
    page.evaluate(DRAWN)
    assert "pst-primary-sidebar margin-left" not in page.evaluate("slid")
    entry = page.locator("#pst-primary-sidebar a.current")
    expect(entry).to_be_hidden()
    page.locator(".primary-toggle:visible").click()
    expect(entry).to_be_visible()
    expect(entry).to_be_in_viewport(ratio=0.99)
    assert "pst-primary-sidebar margin-left" in page.evaluate("slid")
    page.locator(".primary-toggle:visible").click()
    expect(entry).to_be_hidden()


def test_a_warning_fails_the_build_and_the_last_book_stays(site, tmp_path):
    copy_listed(ROOT, tmp_path)
    for page in tmp_path.glob("docs/*.md"):
        page.write_text("# A page")
    (tmp_path / "notebooks" / "lessons.yml").write_text("00-start-here: {}")
    short = new_notebook(cells=[new_markdown_cell("# A short book builds quickly")])
    (tmp_path / "notebooks" / "00-start-here.ipynb").write_text(json.dumps(short))
    (tmp_path / "README.md").write_text("# Title\n\n[down](#nowhere)\n")
    before = contents(site)
    with pytest.raises(BookError, match=r"README\.md:3: WARNING: .*nowhere"):
        build(tmp_path, site)
    assert contents(site) == before
