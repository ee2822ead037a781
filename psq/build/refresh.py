"""Storing fresh outputs in the notebooks of a clone."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from psq.build import BuildError, sources
from psq.build.builder import build
from psq.build.lesson import Lesson
from psq.build.replace import free_name, replace_all
from psq.build.results import Results
from psq.build.selection import to_build


def clones_results(command: str) -> Results:
    """Return where a clone keeps the paper's results. The paths are short if we are in it."""
    root = sources.require_clone(command)
    if root == Path.cwd().resolve():
        root = Path()
    return Results(root / "figures", root / "build" / "notebooks")


def _lines(notebook: bytes) -> Counter[str]:
    cells = sources.cells(notebook) or []
    return Counter(line.strip() for _, text in cells for line in text.splitlines() if line.strip())


def _with_outputs(lesson: Lesson, built: Path) -> bytes:
    """Return a notebook as it was written, with the outputs of its built copy."""
    import nbformat

    fresh = nbformat.read(built, 4)
    written = nbformat.reads(lesson.text, 4)
    fresh.metadata.update(written.metadata)  # a reader's own, such as its title or its pairing
    texts = (cell.source for cell in written.cells if "outputs" not in cell)
    for cell in fresh.cells:
        if "outputs" not in cell:
            cell.source = next(texts)  # here every link leads somewhere
    return f"{nbformat.writes(fresh)}\n".encode()


def _store(results: Results, lessons: list[Lesson], before: dict[Path, bytes]) -> None:
    """Put the fresh outputs in notebooks/. A notebook that would lose a line is copied first."""
    for path, content in before.items():
        if path.read_bytes() != content:
            raise BuildError(f"{path.name} was edited during the refresh: run it again")
    files = {}
    notes = []
    for lesson in lessons:
        path = lesson.path
        files[path] = _with_outputs(lesson, results.notebooks / path.name)
        lost = _lines(before[path]) - _lines(files[path]) - Counter(lesson.replaced)
        if lost or lesson.edits:
            copy = free_name(path)
            files[copy] = before[path]
            what = lesson.edited or ", ".join(f"`{line}`" for line in lost)
            notes.append(f"Your {path.name}, with {what}, is kept as notebooks/{copy.name}.")
    replace_all(files)
    which = f"notebooks/{lessons[0].path.name}" if len(lessons) == 1 else "notebooks/"
    last = f"The outputs stored in {which} are fresh. Read the changes before you commit them."
    print(*notes, last, sep="\n")


def refresh(only: Sequence[str] = (), jobs: int | None = None, timeout: int | None = None) -> None:
    """Run the listed notebooks, or `only` some, and store their outputs and their results."""
    results = clones_results("refresh")
    lessons = to_build(None, only)
    before = {lesson.path: lesson.path.read_bytes() for lesson in lessons}
    build(results, only=only, jobs=jobs, timeout=timeout, force=True)
    _store(results, lessons, before)
