"""Storing fresh outputs in the notebooks of a clone."""

from collections.abc import Sequence
from pathlib import Path

from psq.build import BuildError, sources
from psq.build.builder import build
from psq.build.files import WRITTEN, as_json, put, record_in
from psq.build.lesson import Lesson
from psq.build.results import Results
from psq.build.selection import to_build


def clones_results(command: str) -> Results:
    """Return where a clone keeps the paper's results."""
    root = sources.require_clone(command)
    return Results(root / "figures", root / "build" / "notebooks")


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


def refresh(only: Sequence[str] = (), jobs: int | None = None, timeout: int | None = None) -> None:
    """Run the listed notebooks, or `only` some, and store their outputs and their results."""
    results = clones_results("refresh")
    lessons = {lesson.path: lesson for lesson in to_build(None, only)}
    before = {path: path.read_bytes() for path in lessons}
    build(results, None, None, only, jobs, timeout, force=True)
    for path in (path for path in lessons if path.read_bytes() != before[path]):
        raise BuildError(f"{path.name} was edited during the refresh: run it again")
    after = {path: _with_outputs(x, results.notebooks / path.name) for path, x in lessons.items()}
    put(after, lambda path: not lessons[path].edits)  # a value that was typed is kept in a copy

    # Another clone has no build.json, and will know these results as ours by this record.
    record = results.figures / WRITTEN
    shipped = record_in(record)
    for path in lessons:
        shipped |= results.entries[path.name]["files"]
    there = {name: shipped[name] for name in sorted(shipped) if (results.figures / name).exists()}
    put({record: as_json(there)}, lambda _: True)
    print("The stored outputs are fresh. If JupyterLab has such a notebook open, reload it.")
