"""The folders that a build writes, and its record of what it put there."""

from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from psq.build import BuildError
from psq.build.files import WRITTEN, as_json, digest, put, record_in, remove_empty, written_in
from psq.build.sources import cells_digest

RECORD, LOCK = "build.json", ".lock"
OWNER = ".scenario"  # in a scenario's folder: the path of its file
TAKEN = ("notebooks", "site", "handout", "homework", "key")  # the other folders of build/

Entries = dict[str, dict[str, Any]]  # what each notebook wrote, by its name


class Result(NamedTuple):
    """What one notebook produced."""

    name: str
    fingerprint: str
    notebook: bytes
    files: dict[str, bytes]
    summary: dict[str, str]


def _require_one_writer(entries: Entries) -> None:
    writers: dict[str, str] = {}
    for name, entry in sorted(entries.items()):
        for file in entry["files"]:
            first = writers.setdefault(file.casefold(), name)  # as on macOS and Windows
            if first != name:
                raise BuildError(f"{first} and {name} both write {file}. Rename it in one of them.")


class Results:
    """A folder of figures, and one of executed notebooks that holds the record."""

    def __init__(self, figures: Path, notebooks: Path) -> None:
        self.figures, self.notebooks = figures, notebooks
        self._read()

    def _read(self) -> None:
        self.settings = record_in(self.notebooks / RECORD)
        self.entries: Entries = {}
        with suppress(KeyError, TypeError, AttributeError):  # a damaged record records nothing
            self.entries = {
                name: {key: entry[key] for key in ("fingerprint", "cells", "files", "summary")}
                for name, entry in self.settings.pop("notebooks").items()
                if all(Path(file).name == file for file in [name, *entry["files"].keys()])
            }

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other builds out. On a drive that has no locks, go on without one."""
        from filelock import FileLock, Timeout

        self.notebooks.mkdir(parents=True, exist_ok=True)
        plain: dict[str, Any] = {"fallback_to_soft": False, "preserve_lock_file": True}
        with ExitStack() as stack:
            try:
                stack.enter_context(FileLock(self.notebooks / LOCK, timeout=0, **plain))
            except Timeout:
                why = f"another build is writing to {self.figures}. Run this one when it has ended."
                raise BuildError(why) from None
            except (OSError, NotImplementedError):
                pass
            self._read()  # another build may just have ended
            yield

    def paths(self, entries: Entries) -> dict[Path, str]:
        """Return each file that some entries name, with its digest."""
        files = {
            self.figures / x: known for e in entries.values() for x, known in e["files"].items()
        }
        return files | {self.notebooks / name: entry["cells"] for name, entry in entries.items()}

    def digest_of(self, path: Path) -> str:
        """Return what `paths` would hold for a file as it now is."""
        of_content = cells_digest if path.parent == self.notebooks else digest
        return of_content(path.read_bytes()) if path.is_file() else ""

    def is_for(self, settings: dict[str, Any]) -> bool:
        """Return whether the results here are of the shop that these settings describe."""
        return all(self.settings.get(key) == settings[key] for key in ("built", "parameters"))

    def is_current(self, name: str, fingerprint: str) -> bool:
        """Return whether a notebook's results are there, unchanged, and from these inputs."""
        entry = self.entries.get(name)
        if not entry or entry["fingerprint"] != fingerprint:
            return False
        return all(self.digest_of(x) == known for x, known in self.paths({name: entry}).items())

    def publish(self, results: list[Result], names: list[str], settings: dict[str, Any]) -> None:
        """Put results in place, and remove what earlier builds wrote that no longer belongs.

        `names` are all the notebooks of this shop's build. A file is ours if it is the last
        build's, this one's, or the one that came with the project.
        """
        kept = names if self.is_for(settings) else []
        entries = {name: entry for name, entry in self.entries.items() if name in kept}
        files: dict[Path, bytes | None] = {}
        for result in results:
            files |= {self.figures / file: content for file, content in result.files.items()}
            files[self.notebooks / result.name] = result.notebook
            entries[result.name] = {
                "fingerprint": result.fingerprint,
                "cells": cells_digest(result.notebook),
                "files": {file: digest(content) for file, content in result.files.items()},
                "summary": result.summary,
            }
        _require_one_writer(entries)
        before, after = self.paths(self.entries), self.paths(entries)
        files |= dict.fromkeys(sorted(before.keys() - after.keys()))
        record = self.notebooks / RECORD
        files[record] = as_json(settings | {"notebooks": dict(sorted(entries.items()))})
        shipped = written_in(self.figures)

        def is_ours(path: Path) -> bool:
            if path == record:
                return "parameters" in self.settings
            return shipped.get(path) or self.digest_of(path) in (before.get(path), after.get(path))

        put(files, is_ours)
        self.settings, self.entries = settings, entries

    def said(self, tag: str, names: Collection[str]) -> list[str]:
        """Return what the named notebooks printed under a tag, in their order."""
        summaries = [self.entries[name]["summary"] for name in sorted(names)]
        return [summary[tag] for summary in summaries if tag in summary]


def folder_for(build: Path, scenario: Path, settings: dict[str, Any]) -> Path:
    """Return a scenario's own folder: its file's name, with a number if that is taken."""
    file = scenario.resolve()
    owner = file.relative_to(root) if file.is_relative_to(root := build.resolve().parent) else file
    stem = scenario.stem.lstrip(".") or "shop"
    for folder in (build / (f"{stem}-{k}" if k > 1 else stem) for k in count(1)):
        note, results = folder / OWNER, Results(folder / "figures", folder / "notebooks")
        if note.exists():
            is_free = (root / note.read_text("utf-8", "replace")).resolve() == file
        else:  # the first releases did not note whose results they were
            is_free = not results.entries or results.is_for(settings)
        if is_free and folder.name.casefold() not in TAKEN:
            break
    put({note: str(owner).encode(errors="replace")}, lambda _: True)
    return folder


def clean(build: Path) -> list[Path]:
    """Remove each file under build/ that we wrote and no one has changed. Return the others."""
    for record in [*build.glob(f"notebooks/{RECORD}"), *build.glob(f"*/notebooks/{RECORD}")]:
        folder = record.parent.parent
        results = Results(folder / "figures", record.parent)
        with results.locked():
            known = results.paths(results.entries).items()
            put({x: None for x, was in known if results.digest_of(x) == was}, lambda _: True)
        if "parameters" in results.settings:
            record.unlink()
    for record in list(build.glob(f"*/{WRITTEN}")):
        ours = [path for path, is_ours in written_in(record.parent).items() if is_ours]
        put(dict.fromkeys([*ours, record]), lambda _: True)
    for pattern in (f"*/{OWNER}", f"notebooks/{LOCK}", f"*/notebooks/{LOCK}"):
        put(dict.fromkeys(build.glob(pattern)), lambda _: True)
    remove_empty(build)
    return sorted(path for path in build.rglob("*") if not path.is_dir())
