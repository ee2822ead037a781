"""Every page of the book, and their order."""

from html import escape

import numpy as np
import yaml

import psq
from docs.site import HERE
from docs.site.book import CITATION, Book, button, project_button
from docs.site.lesson import Lesson, write_lesson
from psq import paper
from psq.display import explorer

# The parts after the lessons. A page of docs/ that is not named here joins the last.
PARTS = {
    "Try and check": ["explore", "scorecard", "downloads"],
    "Your own shop": ["readme", "scenarios", "day", "commands", "python"],
    "Teach and build on it": [
        "teaching",
        "extending",
        "explorer",
        "publishing",
        "method",
        "performance",
    ],
}
OFFERS = {"readme": "# Install and run", "extending": None}  # the project, under this title
WIDE = "---\nhtml_theme.sidebar_secondary.remove: true\n---\n"


def _toctrees(book: Book) -> str:
    there = [*book.pages.values(), "explore", "downloads", CITATION]
    parts = {"Lessons": [path.stem for path in book.lessons]}
    parts |= {part: [name for name in names if name in there] for part, names in PARTS.items()}
    placed = {name for names in parts.values() for name in names}
    parts[list(parts)[-1]] += [name for name in there if name not in placed]
    return "".join(
        f"\n```{{toctree}}\n:hidden:\n:caption: {part}\n\n"
        + "".join(f"{name}\n" for name in names)
        + "```\n"
        for part, names in parts.items()
    )


def _result(book: Book) -> dict[str, object]:
    """Return the front page's numbers, from the built Table 1."""
    table = np.genfromtxt(book.root / "figures" / "table1.csv", delimiter=",")
    thetas, G = table[0, 1:], table[1:, 1:]
    n, k = map(int, np.unravel_index(G.argmin(), G.shape))
    return {
        "n": n,
        "keeps": 1 / thetas[k],
        "saving": 1 - G[n, k] / G[0, k],
        "stay": 60 * psq.solve(psq.Shop(), n, thetas[k]).W,
        "plain_stay": 60 * psq.solve(psq.Shop(), 0, 0).W,
        "matched": paper.matches(G, paper.table1(), decimals=3).sum(),
        "cells": G.size,
    }


def _front(book: Book, lessons: list[Lesson]) -> str:
    saved = {name: item for lesson in lessons for name, item in lesson.saved.items()}
    address = f"https://github.com/{book.repository}"
    text = (HERE / "index.md").read_text(encoding="utf-8")
    return text.format(
        **_result(book),
        first=lessons[0].name,
        picture=saved["fig2"].picture if "fig2" in saved else "",
        lessons="\n".join(f'- <a href="{x.name}.html">{x.heading}</a>' for x in lessons),
        project=project_button(),
        binder=book.binder(book.lessons[0]),
        repository=button("The repository", address, "code-branch") if book.repository else "",
    )


def _downloads(lessons: list[Lesson]) -> str:
    text = "# Tables and figures\n\nEverything that the lessons save. "
    text += "The LaTeX tables need only the `booktabs` package.\n"
    for lesson in (lesson for lesson in lessons if lesson.saved):
        items = "".join(
            f"<div>{item.picture}{item.buttons}</div>" for item in lesson.saved.values()
        )
        text += f"\n## {lesson.heading}\n\n"
        text += f"From [lesson {lesson.number}]({lesson.name}.ipynb).\n\n"
        text += f'<div class="gallery">{items}</div>\n'
    return text


def _citation(book: Book) -> str:
    """Return the page that stands for CITATION.cff and LICENSE."""
    file = book.root / "CITATION.cff"
    citation = yaml.safe_load(file.read_bytes())
    article = citation["preferred-citation"]
    names = [f"{author['given-names']} {author['family-names']}" for author in article["authors"]]
    paragraphs = (book.root / "LICENSE").read_text(encoding="utf-8").split("\n\n")
    text = (HERE / "citation.md").read_text(encoding="utf-8")
    return text.format(
        **article | {"authors": ", ".join(names)},
        message=citation["message"],
        file=book.download(file, file.name),
        licence="\n".join(f"<p>{escape(paragraph.strip())}</p>" for paragraph in paragraphs),
    )


def _with_project(page: str, title: str | None) -> str:
    """Return a page with the project on offer under its title, since its commands need a clone.

    The offer takes the blank line there, so that Sphinx's warnings still name the right lines.
    HTML that begins with a comment needs no blank line after it.
    """
    own, _, rest = page.partition("\n")
    rest = rest.removeprefix("\n")
    offer = f"{project_button()} <span>Unzip it, and use its folder as your clone.</span>"
    return f'{title or own}\n<!-- --><p class="buttons">{offer}</p>\n{rest}'


def write_pages(book: Book) -> None:
    """Write all that Sphinx reads."""
    lessons = [write_lesson(book, path) for path in book.lessons]
    for path, name in book.pages.items():
        if path.suffix == ".md":
            text = book.relink(path.read_text(encoding="utf-8"), path)
            book.write(f"{name}.md", _with_project(text, OFFERS[name]) if name in OFFERS else text)
    book.write(f"{CITATION}.md", _citation(book))
    book.write("index.md", WIDE + _front(book, lessons) + _toctrees(book))
    book.write("downloads.md", _downloads(lessons))
    book.write("explore.fragment", explorer.page())
    book.write("explore.md", WIDE + (HERE / "explore.md").read_text(encoding="utf-8"))
