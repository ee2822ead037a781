"""The book's sources, and where a link that was written for GitHub leads among them.

Every page lies in one folder, so that an address is short and works from anywhere.
"""

import re
from html import escape
from pathlib import Path
from urllib.parse import quote, unquote

from docs.site import BookError
from psq.build.sources import lessons

FORMATS = {".csv": "CSV", ".tex": "LaTeX", ".pdf": "PDF", ".png": "PNG"}
PROJECT = "psq-companion"  # the name of the project's zip, and of the folder in it
CITATION = "citation-and-licence"
CODE_OR_LINK = re.compile(
    r"(?P<ticks>`+).+?(?P=ticks)|\$\$.+?\$\$"
    r'|(?P<before>\]\(|<img src=")(?![a-z]+:|#)(?P<target>[^\s)"#]+)'
    r'(?P<after>(?:#[^\s)]*)?(?: "[^"]*")?\)?)',
    re.S,
)


def github(address: str) -> str:
    """Return "owner/name" from a repository's address, as a browser or git shows it."""
    host = r"(?:(?:https?://)?(?:www\.)?github\.com/|(?:ssh://)?git@github\.com[:/])?"
    found = re.fullmatch(host + r"([\w-]+/(?!\.+/?$)[\w.-]+?)(?:\.git)?/?", address.strip(), re.A)
    if not found:
        raise BookError(f"REPOSITORY must be like https://github.com/owner/name, not {address!r}")
    return found[1]


def button(text: str, address: str, icon: str, more: str = "") -> str:
    """Return a link that looks like a button."""
    mark = f'<i class="fa-solid fa-{icon}" aria-hidden="true"></i>'
    return f'<a class="button" href="{escape(address)}"{more}>{mark} {escape(text)}</a>'


def _saving(name: str) -> str:
    """Return the attributes of a link that saves a file."""
    return f' download="{escape(name)}" title="{escape(name)}"'


def project_button() -> str:
    """Return a button that saves the whole project."""
    name = f"{PROJECT}.zip"
    return button("The whole project", f"files/{name}", "download", _saving(name))


class Book:
    """A folder of pages for Sphinx, and one of files that go into the book as they are."""

    def __init__(self, root: Path, source: Path, repository: str = "") -> None:
        self.root, self.source, self.extra = root.resolve(), source, source.with_name("extra")
        self.repository = github(repository) if repository.strip() else None
        folder = self.root / "notebooks"
        self.lessons = list(lessons(folder))
        self.docs = sorted((self.root / "docs").glob("[!.]*.md"))
        self.pages = {path: path.stem for path in [*self.lessons, *self.docs]}
        self.pages[self.root / "README.md"] = "readme"
        self.pages[self.root / "figures" / "scorecard.md"] = "scorecard"
        self._stand_ins = {
            self.root: "index.md",
            folder: "index.md",
            self.root / "figures": "downloads.md",
            self.root / "CITATION.cff": f"{CITATION}.md#cite-the-paper",
            self.root / "LICENSE": f"{CITATION}.md#the-licence",
        }
        source.mkdir(parents=True)

    def write(self, name: str, text: str) -> None:
        """Add a page."""
        if (self.source / name).exists():
            raise BookError(f"two pages of the book would be named {name}: rename the one in docs/")
        (self.source / name).write_text(text, encoding="utf-8")

    def add(self, name: str, content: bytes) -> str:
        """Add a file, and return its address."""
        path = self.extra / "files" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        return quote(f"files/{name}")

    def download(self, path: Path, text: str) -> str:
        """Return a button that saves one of the project's files."""
        address = self.add(path.relative_to(self.root).as_posix(), path.read_bytes())
        return button(text, address, "download", _saving(path.name))

    def binder(self, lesson: Path) -> str:
        """Return a button that runs a lesson on Binder, or nothing without a repository."""
        if not self.repository:
            return ""
        path = quote(f"notebooks/{lesson.name}", safe="")
        address = f"https://mybinder.org/v2/gh/{self.repository}/HEAD?labpath={path}"
        return button("Run on Binder", address, "rocket")

    def _linked_code(self, code: re.Match[str]) -> str:
        """Return code that names a lesson, or an address of the explorer, as a link to it."""
        text = code[0].removeprefix("`").removesuffix("`")
        if code.string.startswith("](", code.end()):
            return code[0]
        if re.fullmatch(r"explore\.html\?[\w.&=-]+", text):
            return f'<a href="{escape(text)}">{code[0]}</a>'
        if any(text == lesson.stem for lesson in self.lessons):
            return f"[{code[0]}]({text}.ipynb)"
        return code[0]

    def relink(self, text: str, origin: Path) -> str:
        """Return Markdown from the file `origin`, with its links leading into the book."""

        def replace(found: re.Match[str]) -> str:
            if not found["target"]:
                return self._linked_code(found)
            path = (origin.parent / unquote(found["target"])).resolve()
            link = f"{origin.relative_to(self.root)} links to {found['target']}"
            if not (path.exists() and path.is_relative_to(self.root)):
                raise BookError(f"{link}, which published.txt does not list")
            if path.suffix == ".ipynb" and path not in self.pages:
                raise BookError(f"{link}, which is not in notebooks/lessons.yml")
            target = self._target(path)
            return found["before"] + target + found["after"] if target else "]{.unlinked}"

        return CODE_OR_LINK.sub(replace, text)

    def _target(self, path: Path) -> str:
        """Return what stands for a file or a folder: in the book, in the repository, or nothing."""
        if path in self.pages:
            return self.pages[path] + path.suffix
        if path.suffix in {*FORMATS, ".svg", ".jpg"}:  # Sphinx shows it, or offers it
            copy = self.source / "linked" / path.relative_to(self.root)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(path.read_bytes())
            return quote(copy.relative_to(self.source).as_posix())
        if path in self._stand_ins:
            return self._stand_ins[path]
        if not self.repository:
            return ""
        name = quote(path.relative_to(self.root).as_posix())
        view = "tree" if path.is_dir() else "blob"
        return f"https://github.com/{self.repository}/{view}/HEAD/{name}"
