"""The temporary folder that a notebook runs in: what it finds there, and what it leaves."""

import hashlib
import os
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from psq.build import BuildError, sources
from psq.build.lesson import Lesson

FIGURES = "figures"  # the value of figures_dir
# Hidden files, caches, the copies and locks of editors, and what Windows leaves in a folder.
_NO_INPUT = re.compile(r"\..*|__pycache__|.*\.pyc|.*~|#.*#|~\$.*|Thumbs\.db|desktop\.ini")


def _files(folder: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    """Yield the files under a folder that may be a notebook's input. Links are followed."""
    real = folder.resolve()
    if real in above or (folder / "pyvenv.cfg").exists() or not os.access(folder, os.R_OK):
        return
    for path in sorted(folder.iterdir()):
        if _NO_INPUT.fullmatch(path.name):
            continue
        if path.is_dir():
            yield from _files(path, (*above, real))
        elif path.is_file() and os.access(path, os.R_OK):
            yield path


def inputs(lesson: Lesson) -> dict[str, Path]:
    """Return the files beside a reader's notebook, by their relative paths. Ours read none.

    Another notebook is none of them, unless the code runs it with %run.
    """
    if lesson.path.stem in sources.OURS:
        return {}
    runs = " ".join(re.findall(r"(?m)^\s*%run\b.*", lesson.code))
    clone = sources.NOTEBOOKS.parent.resolve()  # a link back to it would take in every result
    return {
        name: path
        for path in _files(sources.NOTEBOOKS, (clone,))
        if (name := path.relative_to(sources.NOTEBOOKS).as_posix()) != "lessons.yml"
        and (path.suffix != ".ipynb" or path.name in runs)
    }


def fingerprint(path: Path) -> str:
    """Return a digest of an input. A notebook's stored outputs are no part of it."""
    if path.suffix == ".ipynb":
        return sources.cells_digest(path.read_bytes())
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Workplace:
    """A working folder with copies of the inputs, so that no notebook can change the real ones."""

    def __init__(self, root: Path, given: Mapping[str, Path]) -> None:
        self._root = root
        self.folder = root / "notebooks"  # so that a file saved in ../ is seen too
        self.figures = self.folder / FIGURES
        self.figures.mkdir(parents=True)
        for name, source in given.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, self.folder / name)
            os.utime(self.folder / name, (0, 1e9))  # long ago, so that any writing shows
        self._before = self._stamps()

    def _stamps(self) -> dict[Path, int]:
        stamps = {}
        for path in sorted(self._root.rglob("*")):
            with suppress(OSError):
                if path.is_file() and "__pycache__" not in path.parts:
                    stamps[path] = path.stat().st_mtime_ns
        return stamps

    def collect(self) -> tuple[dict[str, bytes], list[str]]:
        """Return what was saved in figures_dir, and the names of the files written elsewhere."""
        saved, dropped = {}, []
        for path, stamp in self._stamps().items():
            if stamp == self._before.get(path):
                continue
            if path.parent == self.figures:
                saved[path.name] = path.read_bytes()
            elif path.is_relative_to(self.figures):
                raise BuildError(
                    f"saves {path.name} in a subfolder: save it in figures_dir itself."
                )
            else:
                dropped.append(Path(os.path.relpath(path, self.folder)).as_posix())
        return saved, dropped
