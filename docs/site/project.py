"""The project as one download, which does all that a clone does.

A clone may hold a roster, a reader's notebooks and their data, and a copy may have no git to say
which files are ours. So a file goes in only if a rule here asks for it.
"""

import io
import math
import re
from itertools import takewhile
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import yaml

from docs.site.book import PROJECT, Book
from psq.build.sources import lessons

# The kinds of file that each folder gives, at any depth.
CODE = {
    "psq": {".py", ".typed", ".js", ".css", ".md", ".mplstyle"},
    "tests": {".py"},
    "docs/site": {".py", ".js", ".css", ".md", ".svg"},
}
DATA = ["psq/build/ours.txt", "psq/paper/table?.csv", "tests/data/[!.]*"]
SET_UP = ["Makefile", "pyproject.toml", "constraints.txt", "environment.yml", "LICENSE"]
SET_UP += ["CITATION.cff", ".gitignore", ".gitattributes", ".ci/run", ".github/workflows/book.yml"]
SET_UP += [".binder/requirements.txt", ".binder/runtime.txt", "hatch_build.py"]
DATE = (2020, 1, 1, 0, 0, 0)  # any fixed one: a file's own time differs from clone to clone
UNIX = 3  # the system whose permissions a member of the zip has


def _code(root: Path) -> set[Path]:
    return {
        path
        for folder, kinds in CODE.items()
        for path in (root / folder).rglob("*")
        if path.suffix in kinds and "/." not in path.relative_to(root).as_posix()
    }


def _readers_modules(root: Path) -> set[Path]:
    """Return the modules, such as psq/mycost.py, that psq neither has on its map nor imports."""
    package = root / "psq"
    maps = "".join(path.read_text(encoding="utf-8") for path in package.glob("README.md"))
    unmapped = {path for path in package.glob("[!_]*.py") if f"`{path.stem}`" not in maps}
    rest = set(package.rglob("*.py")) - unmapped
    code = b"\n".join(path.read_bytes() for path in rest).decode(errors="replace")
    imports = " ".join(re.findall(r"(?m)^ *(?:from|import) .*", code))
    return {path for path in unmapped if path.stem not in re.findall(r"\w+", imports)}


def _examples(book: Book) -> set[Path]:
    """Return the examples that a page names. A reader's own shop may lie beside them."""
    texts = "\n".join(path.read_text(encoding="utf-8") for path in book.pages)
    named = set(re.findall(r"examples[/\\]+([\w-]+\.\w+)", texts))
    return {path for path in book.root.glob("examples/*") if path.name in named}


def _our_lessons(listing: Path) -> bytes:
    """Return lessons.yml with its opening comment, and with no line for a reader's notebook."""
    lines = listing.read_text(encoding="utf-8-sig").splitlines(keepends=True)
    text = "".join(takewhile(lambda line: line.startswith("#"), lines))
    for path, values in lessons(listing.parent).items():
        line = yaml.safe_dump(values, default_flow_style=True, sort_keys=False, width=math.inf)
        text += f"{path.stem}: {line}"
    return text.encode()


def _files(book: Book) -> dict[str, bytes]:
    """Return each file that goes in, by its name."""
    root = book.root
    code = _code(root) - _readers_modules(root)
    paths = {*book.pages, *book.published, *code, *_examples(book)}
    paths |= {path for pattern in DATA + SET_UP for path in root.glob(pattern)}
    files = {
        path.relative_to(root).as_posix(): path.read_bytes() for path in paths if path.is_file()
    }
    return files | {"notebooks/lessons.yml": _our_lessons(root / "notebooks" / "lessons.yml")}


def zipped(book: Book) -> bytes:
    """Return the project as a zip. Write the pages first: it holds what they show and offer."""
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name, content in sorted(_files(book).items()):
            member = ZipInfo(f"{PROJECT}/{name}", DATE)
            member.create_system = UNIX
            member.external_attr = (0o100755 if content.startswith(b"#!") else 0o100644) << 16
            archive.writestr(member, content, ZIP_DEFLATED)
    return buffer.getvalue()
