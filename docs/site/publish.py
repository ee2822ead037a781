"""Build the book in a scratch folder, and put it in place only when all went well."""

import base64
import json
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from docs.site import HERE, BookError
from docs.site.book import PROJECT, Book
from docs.site.contents import write_pages
from docs.site.project import zipped

RECORD = ".book"  # the files that the last build wrote, which the next may remove
DOWNLOADS = ["files/*.*", "files/figures/*", "files/notebooks/*"]
DOWNLOADS += ["_downloads/*/*"]  # Sphinx's own
MATHJAX = ["LICENSE", "es5/tex-chtml-full.js", "es5/output/chtml/fonts/woff-v2/*"]


def build(root: Path, out: Path, repository: str = "") -> list[str]:
    """Build the book of the project at `root`. Return the names in `out` that are not its own."""
    with TemporaryDirectory() as scratch:
        book, html = Book(root, Path(scratch, "source"), repository), Path(scratch, "html")
        write_pages(book)
        book.add(f"{PROJECT}.zip", zipped(book))
        _add_mathjax(book.extra / "_static" / "mathjax")
        command = [sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning"]
        command += ["--conf-dir", str(HERE), "--doctree-dir", str(Path(scratch, "doctrees"))]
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
        return install(html, out)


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


def _files(folder: Path) -> set[str]:
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def install(html: Path, out: Path) -> list[str]:
    """Copy a book over the last one. A scenario named "site" writes here too, and keeps its own."""
    record, new = out / RECORD, _files(html)
    old = set(record.read_text(encoding="utf-8").splitlines()) if record.is_file() else set()
    shutil.copytree(html, out, dirs_exist_ok=True)
    for name in (old - new) & _files(out):
        (out / name).unlink()
    record.write_text("\n".join(sorted(new)), encoding="utf-8")
    return sorted({name.split("/")[0] for name in _files(out) - new - {RECORD}})
