"""Build the book in a scratch folder, and put it in place only when all went well."""

import base64
import json
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from docs.site import BookError
from docs.site.book import PROJECT, Book
from docs.site.contents import write_pages
from docs.site.project import copy_listed, zipped

DOWNLOADS = ["files/*.*", "files/figures/*", "files/notebooks/*"]
DOWNLOADS += ["_downloads/*/*"]  # Sphinx's own
MATHJAX = ["LICENSE", "es5/tex-chtml-full.js", "es5/output/chtml/fonts/woff-v2/*"]


def build(root: Path, out: Path, repository: str = "") -> int:
    """Build the book of the project at `root`. Return how many of its files were left out."""
    with TemporaryDirectory() as scratch:
        project, html = Path(scratch, "project"), Path(scratch, "html")
        left_out = copy_listed(root, project)
        book = Book(project, Path(scratch, "source"), repository)
        book.add(f"{PROJECT}.zip", zipped(project))
        write_pages(book)
        _add_mathjax(book.extra / "_static" / "mathjax")
        command = [sys.executable, "-P", "-m", "sphinx", "--quiet", "--fail-on-warning"]
        command += ["--conf-dir", str(project / "docs" / "site")]
        command += ["--doctree-dir", str(Path(scratch, "doctrees"))]
        run = subprocess.run(
            [*command, str(book.source), str(html)], capture_output=True, text=True
        )
        if run.returncode:
            said = run.stdout + run.stderr
            for path, name in book.pages.items():  # name the file to mend, and not its copy
                copy = book.source.resolve() / (name + path.suffix)
                said = said.replace(str(copy), str(path.relative_to(book.root)))
            raise BookError(f"Sphinx complained, so the book was not replaced.\n{said.strip()}")
        shutil.copytree(book.extra, html, dirs_exist_ok=True)
        _add_download_scripts(html)
        for unused in [*html.rglob("*.map"), *html.glob(".buildinfo*")]:
            unused.unlink()
        shutil.rmtree(out, ignore_errors=True)
        shutil.copytree(html, out, dirs_exist_ok=True)
    return left_out


def _add_mathjax(folder: Path) -> None:
    spec = find_spec("mathjax")
    if not (spec and spec.origin and find_spec("myst_nb") and find_spec("sphinx_book_theme")):
        raise BookError(f'{sys.executable} lacks the book\'s tools: pip install -e ".[site]"')
    shipped = Path(spec.origin).parent / "static" / "mathjax"
    for path in (path for pattern in MATHJAX for path in shipped.glob(pattern)):
        copy = folder / path.relative_to(shipped)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)


def _add_download_scripts(html: Path) -> None:
    """Put beside each download the script by which download.js saves it from a page on disk."""
    for path in [path for pattern in DOWNLOADS for path in html.glob(pattern)]:
        content = base64.b64encode(path.read_bytes()).decode()
        script = f'saveFile({json.dumps(path.name)}, "{content}");\n'
        path.with_name(f"{path.name}.js").write_text(script, encoding="utf-8")
