"""What is published: only the files that published.txt lists, as the book and as one download.

A clone may hold a roster, exam answers, a reader's notebooks and their data. So the book is built
from a copy that has nothing else in it.
"""

import io
import shutil
from itertools import takewhile
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from docs.site import BookError
from docs.site.book import PROJECT
from psq.build import listing
from psq.build.files import WRITTEN, as_json, record_in

LIST = "published.txt"
DATE = (2020, 1, 1, 0, 0, 0)  # any fixed one: a file's own time differs from clone to clone
UNIX = 3  # the system whose permissions a member of the zip has


def listed(root: Path) -> list[str]:
    """Return the paths in the list. It may have blank lines, and comments that begin with #."""
    lines = (root / LIST).read_text(encoding="utf-8-sig").replace("\\", "/").splitlines()
    return [name for name in map(str.strip, lines) if name and not name.startswith("#")]


def copy_listed(root: Path, copy: Path) -> int:
    """Copy the listed files to a new folder. Return how many others lie among them."""
    names = set(listed(root))
    for name in sorted(names):
        if not ((root / name).is_file() and (copy / name).resolve().is_relative_to(copy.resolve())):
            raise BookError(f"{LIST} lists {name}, which is not a file of the project")
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(root / name, copy / name)

    # Two of the files name others, and must not give away a reader's own.
    lessons, record = copy / "notebooks" / "lessons.yml", copy / "figures" / WRITTEN
    top = lessons.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    lines = [text for x, _, text in listing.lines(lessons) if f"notebooks/{x}.ipynb" in names]
    lessons.write_bytes("\n".join([*takewhile(lambda x: x[:1] == "#", top), *lines, ""]).encode())
    digests = {x: known for x, known in record_in(record).items() if f"figures/{x}" in names}
    record.write_bytes(as_json(digests))

    folders = {name.partition("/")[0] for name in names if "/" in name}
    there = [*root.iterdir(), *(path for folder in folders for path in (root / folder).rglob("*"))]
    others = {path.relative_to(root).as_posix() for path in there if path.is_file()} - names
    return sum("__pycache__" not in name and "/." not in f"/{name}" for name in others)


def zipped(copy: Path) -> bytes:
    """Return a copy of the project as a zip, whose folder does all that a clone does."""
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name in sorted(set(listed(copy))):
            member, content = ZipInfo(f"{PROJECT}/{name}", DATE), (copy / name).read_bytes()
            member.create_system = UNIX
            member.external_attr = (0o100755 if content.startswith(b"#!") else 0o100644) << 16
            archive.writestr(member, content, ZIP_DEFLATED)
    return buffer.getvalue()
