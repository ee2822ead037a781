"""A stored notebook as a page of the book: folds, pictures, downloads and links."""

import base64
import re
import struct
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

import nbformat
from nbformat.v4 import new_markdown_cell, new_output

from docs.site import BookError
from docs.site.book import FORMATS, Book, project_button
from docs.site.saved import saved_files, title
from psq.build.parameters import declared
from psq.display.motion import Motion
from psq.display.solutions import tag_solutions
from psq.spelling import parse_value, read_shop
from psq.spelling.parameters import parameter

TABLE = re.compile(r"<table.*?</table>", re.S)
SLIDERS = """<a class="invitation" href="explore.html">
<i class="fa-solid fa-sliders" aria-hidden="true"></i>
<span><strong>Open the explorer</strong>
It puts the shop's rates and prices on sliders, and shows the load, the wait and the cost.
It starts at the paper's shop, and runs in your browser, on a phone too.</span></a>"""
INSTALLING = """{.installing .no-search}
To run this lesson, download the whole project, unzip it, and run `make lab` in its folder.
There are [other ways](commands.md#without-make), for Windows or conda."""
# A comment, which only the book shows: elsewhere there is no such page to link to.
EXPLORER_COMMENT = re.compile(r"<!-- *(?P<address>explore\.html(?:\?(?P<query>[\w.&=-]+))?) *-->")


@dataclass
class Shown:
    """A code cell, the heading that it stands under, and its pictures as HTML."""

    cell: Any
    heading: str
    pictures: list[str]


@dataclass
class Saved:
    """A table or a figure that a lesson saves in figures/, as HTML."""

    picture: str
    buttons: str


@dataclass
class Lesson:
    """What other pages say of a lesson."""

    name: str
    number: str
    title: str
    saved: dict[str, Saved] = field(default_factory=dict)

    @property
    def heading(self) -> str:
        """The title after the file's number, by which the lessons refer to each other."""
        return f"[{self.number}]{{.number}} {self.title}"


def _tagged(cell: Any, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def _html(text: str) -> Any:
    return new_output("display_data", {"text/html": text})


def _explorer_link(comment: re.Match[str]) -> str:
    """Return a link that says at which settings it opens the explorer."""
    pairs = parse_qsl(comment["query"] or "")
    settings = " and ".join(
        f"{parameter(name).symbol or name}\N{NBSP}=\N{NBSP}{x}" for name, x in pairs
    )
    words = f"Open the explorer at {settings}" if settings else "Open the explorer"
    return f'<a href="{escape(comment["address"])}">{words}</a>.'


def _picture(book: Book, name: str, output: Any) -> str:
    """Return a picture that a tap opens at its full size."""
    png, about = base64.b64decode(output.data["image/png"]), output.metadata.get("image/png", {})
    address, (across, down) = (
        book.add(f"pictures/{name}.png", png),
        struct.unpack(">II", png[16:24]),
    )
    width = about.get("width", across)
    size = f'width="{width}" height="{round(down * width / across)}"'
    image = f'<img src="{address}" alt="{escape(about.get("alt", ""))}" {size}>'
    return f'<a class="picture" href="{address}">{image}</a>'


def _show_outputs(book: Book, path: Path, cell: Any, name: str) -> list[str]:
    """Put a cell's outputs in the book's form, and return its pictures."""
    pictures = []
    for k, output in enumerate(cell.outputs):
        data = output.get("data", {})
        if output.output_type == "error":
            raise BookError(f"{path.name} is stored with a {output.ename}: run make refresh")
        if "image/png" in data:
            pictures.append(_picture(book, f"{name}-{k}", output))
            cell.outputs[k] = _html(pictures[-1])
        elif "text/html" in data:
            spaced = re.sub("</t[dh]>", r"\g<0> ", data["text/html"])  # or search joins the cells
            data["text/html"] = TABLE.sub(r'<div class="scrolls">\g<0></div>', spaced)
        elif "text/markdown" in data:
            data["text/markdown"] = book.relink(data["text/markdown"], path)
    return pictures


def _set_in_motion(book: Book, path: Path, cells: list[Any], cell: Any) -> None:
    """Show the shop in motion, at the lesson's parameters. Its stored still is kept for paper."""
    try:
        (parameters,) = (each for each in cells if _tagged(each, "parameters"))
        given = declared(parameters.source)
        shelf: list[Any] = [parse_value(name, given[name]) for name in ("n", "theta")]
        live, (still,) = Motion(read_shop(given), *shelf).page(), cell.outputs
    except (KeyError, TypeError, ValueError) as error:
        needs = "one picture, and plain values for the shop, n and theta in the parameters cell"
        raise BookError(f"{path.name}: a cell tagged motion needs {needs} ({error})") from None
    picture = _picture(book, f"{path.stem}-motion", still)
    cell.metadata.tags = ["remove-input"]  # its fold would pass for the button that starts it
    cell.outputs = [
        _html(f'<div class="on-screen">{live}</div><div class="on-paper">{picture}</div>')
    ]


def _offer_files(book: Book, lesson: Lesson, shown: list[Shown]) -> None:
    """Offer each saved table or figure once: under its picture, or else where it is saved."""
    parameters = [each.cell.source for each in shown if _tagged(each.cell, "parameters")]
    values = {name: x for name, x in declared("\n".join(parameters)).items() if isinstance(x, str)}
    saved = [saved_files(each.cell.source, values, book.root / "figures") for each in shown]
    pictures = {}
    for each, files in zip(shown, saved, strict=True):
        drawn = [stem for stem in files if any(path.suffix == ".png" for path in files[stem])]
        for stem, picture in zip(reversed(drawn), reversed(each.pictures), strict=False):
            pictures[stem] = (each, picture)
    for each, files in zip(shown, saved, strict=True):
        for stem in [stem for stem in files if stem not in lesson.saved]:
            home, picture = pictures.get(stem, (each, ""))
            links = " ".join(book.download(path, FORMATS[path.suffix]) for path in files[stem])
            words = escape(title(stem, home.cell.source, home.heading))
            buttons = f'<p class="buttons"><span>{words}</span> {links}</p>'
            lesson.saved[stem] = Saved(picture, buttons)
            home.cell.outputs.append(_html(buttons))


def _fold(cell: Any) -> None:
    """Make a folded cell's first comment the line that opens it."""
    comment, code = re.findall(r"(?s)\A(?:# *([^\n]*)\n*)?(.*)", cell.source)[0]
    summary = escape(comment.rstrip(".") or "Code", quote=False)
    summary = summary.replace("{", "{{").replace("}", "}}")  # myst-nb formats it
    cell.source = code
    cell.metadata["mystnb"] = {"code_prompt_show": summary, "code_prompt_hide": summary}


def _fold_solutions(cells: list[Any]) -> list[Any]:
    """Put each run of solution cells in one closed <details>, named by its heading."""
    result, inside = [], False
    for cell in cells:
        solution = _tagged(cell, "solution")
        heading = solution and cell.cell_type == "markdown" and re.match(r"#+ +(.*)", cell.source)
        if inside and (heading or not solution):
            result.append(new_markdown_cell("</details>"))
        if heading or (solution and not inside):
            summary = f"<summary>{escape(heading[1]) if heading else 'Solution'}</summary>"
            result.append(new_markdown_cell(f'<details class="solution">{summary}'))
        if heading:
            cell.source = cell.source[heading.end() :]
        inside = solution
        result.append(cell)
    return [*result, new_markdown_cell("</details>")] if inside else result


def write_lesson(book: Book, path: Path) -> Lesson:
    """Add a lesson's page to the book."""
    try:
        notebook = nbformat.read(path, as_version=4)
    except (ValueError, nbformat.ValidationError) as error:
        raise BookError(f"{path.name} is not a notebook that can be read: {error}") from None
    tag_solutions(notebook.cells)
    # Words about live sliders would be untrue here, where a link stands for them.
    cells = [x for x in notebook.cells if x.cell_type == "code" or not _tagged(x, "sliders")]
    heading = re.match(r"# +(.*)", cells[0].source) if cells else None
    if not heading:
        raise BookError(f"{path.name} must begin with a title, such as '# A question?'")
    lesson = Lesson(path.stem, path.stem.split("-")[0], heading[1])
    shown = []
    section = lesson.title
    for k, cell in enumerate(cells):
        if cell.cell_type == "markdown":
            section = [section, *re.findall(r"(?m)^##+ +(.*)", cell.source)][-1]
            cell.source = EXPLORER_COMMENT.sub(_explorer_link, book.relink(cell.source, path))
        elif _tagged(cell, "sliders"):
            tags = ["solution"] * _tagged(cell, "solution")
            cells[k] = new_markdown_cell(SLIDERS, metadata={"tags": tags})
        elif cell.cell_type == "code":
            if _tagged(cell, "motion"):
                _set_in_motion(book, path, cells, cell)
            pictures = _show_outputs(book, path, cell, f"{lesson.name}-{k}")
            shown.append(Shown(cell, section, pictures))
    _offer_files(book, lesson, shown)
    for each in shown:
        if _tagged(each.cell, "hide-input"):
            _fold(each.cell)
    buttons = f"{book.download(path, 'Notebook')} {book.binder(path)} {project_button()}"
    top = f'# {lesson.heading}\n\n<p class="buttons">{buttons}</p>\n\n{INSTALLING}\n'
    cells[0].source = top + cells[0].source[heading.end() :]
    notebook.cells = _fold_solutions(cells)
    notebook.metadata = {"language_info": {"name": "python"}}
    book.write(path.name, nbformat.writes(notebook))
    return lesson
