"""Sphinx's settings. It reads the copies that contents.py writes: build with `make site`."""

import json
import re
from pathlib import Path
from typing import Any

from sphinx.search.en import SearchEnglish

project = html_title = "Sandwiches made ahead"
extensions = ["myst_nb"]
highlight_language = "text"

myst_enable_extensions = ["attrs_block", "attrs_inline", "dollarmath", "html_image"]
myst_dmath_allow_digits = False  # "$3 or $4" is money
myst_dmath_double_inline = True
myst_heading_anchors = 4
nb_execution_mode = "off"
nb_merge_streams = True
nb_render_markdown_format = "myst"
nb_render_text_lexer = "none"

mathjax_path = "mathjax/es5/tex-chtml-full.js"
mathjax3_config = {"options": {"enableMenu": False}}  # the menu's choices load further files

html_theme = "sphinx_book_theme"
html_static_path = ["static"]
html_css_files = ["book.css", "lesson.css", "print.css"]
html_js_files = ["book.js", "download.js", "passages.js", "hits.js"]
html_favicon = "static/icon.svg"
html_logo = "static/icon.svg"
html_copy_source = html_use_index = html_show_copyright = False
html_context = {"default_mode": "auto"}
html_theme_options = {
    "logo": {"text": project, "alt_text": ""},
    "navbar_persistent": [],  # or there are two search boxes
    "navigation_with_keys": False,  # the arrow keys belong to sliders and wide tables
    "back_to_top_button": False,  # it floats over the sliders
    "use_download_button": False,
    "use_fullscreen_button": False,
    "toc_title": "On this page",
    "pygments_light_style": "github-light-high-contrast",
    "pygments_dark_style": "github-dark-high-contrast",
    "footer_content_items": ["extra-footer.html"],
    "extra_footer": (
        'An independent companion to <a href="https://doi.org/10.1016/j.ejor.2018.10.027">'
        "Hanukov, Avinadav, Chernonog and Yechiali (2018)</a>. For the model, "
        '<a href="citation-and-licence.html">cite their paper</a>.'
    ),
}


class _WithNumbers(SearchEnglish):
    """Sphinx's index drops a number such as 231, and cuts 7.029 in two. As in passages.js."""

    def split(self, input: str) -> list[str]:
        return re.findall(r"\d+\.\d+|\w+", input)

    def word_filter(self, word: str) -> bool:
        return word not in self.stopwords


def _leave_formulas_whole(app: Any, doctree: Any) -> None:
    r"""Stop Sphinx from wrapping a formula of several lines in `split`, where \tag is an error."""
    for formula in doctree.findall(lambda node: node.tagname == "math_block"):
        text = formula.children[0]
        formula.replace(text, type(text)(rf"\[{text.astext()}\]"))
        formula["nowrap"] = formula["no-wrap"] = True


def _add_a_pages_own_files(app: Any, page: str, *_: Any) -> None:
    """Add them after html_css_files and html_js_files, whose priority is 800."""
    if page == "explore":
        app.add_css_file("explore.css", priority=900)
    if page == "search":
        app.add_js_file("articles.js", priority=900)
        app.add_js_file("search.js", priority=900)


def _mend_for_screen_readers(app: Any, page: str, template: str, context: Any, *_: Any) -> None:
    """Let a fold's own words name it, and let no empty cell be a column's header."""
    if "body" in context:
        body = context["body"].replace(' aria-label="Toggle hidden content"', "")
        context["body"] = re.sub(r"<th\b[^>]*>(<p></p>)?</th>", "<td></td>", body)


def _write_articles(app: Any, error: Exception | None) -> None:
    """Give the search every page's text, as a script, since a page on disk cannot fetch.

    Sphinx's own index has single words, and does not know which of them stand together.
    """
    if error:
        return
    articles = {}
    for name in sorted(app.env.found_docs):  # the lessons' numbers put them first
        page = Path(app.outdir, f"{name}.html").read_text(encoding="utf-8")
        article = page[page.index("<article") : page.index("</article>")]
        articles[name] = re.sub(r"(?s)<(pre|script|style)\b.*?</\1>", "", article)
    script = f"const ARTICLES = {json.dumps(articles)};\n"
    Path(app.outdir, "_static", "articles.js").write_text(script, encoding="utf-8")


def setup(app: Any) -> None:
    app.add_search_language(_WithNumbers)
    app.connect("html-page-context", _add_a_pages_own_files)
    app.connect("build-finished", _write_articles)
    app.connect("html-page-context", _mend_for_screen_readers)
    app.connect("doctree-read", _leave_formulas_whole)
