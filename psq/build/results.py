"""The folders that a build writes, and its record of what it put there."""

import json
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from psq.build import BuildError
from psq.build.lock import lock
from psq.build.replace import free_name, remove_leftovers, replace_all
from psq.build.sources import NOTEBOOKS, cells, digest

RECORD = "build.json"
UNFINISHED = ".unfinished.json"  # stands in for the record while files are being replaced
LOCK = ".lock"
TEXTS = (".csv", ".tex", ".md", ".txt")

Entries = dict[str, dict[str, Any]]  # what each notebook wrote, by its name


@dataclass(frozen=True)
class Result:
    """What one notebook produced."""

    name: str
    fingerprint: str
    notebook: bytes
    files: dict[str, bytes]
    summary: dict[str, str]


def _text_digest(text: list[tuple[str, str]] | None) -> str:
    return digest(json.dumps(text).encode())


def _record(settings: dict[str, Any], entries: Entries) -> bytes:
    text = json.dumps(settings | {"notebooks": dict(sorted(entries.items()))}, indent=1)
    return f"{text}\n".encode()


def _require_one_writer(entries: Entries) -> None:
    writers: dict[str, str] = {}
    for name, entry in sorted(entries.items()):
        for file in entry["files"]:
            first = writers.setdefault(file.casefold(), name)  # as on macOS and Windows
            if first != name:
                raise BuildError(
                    f"{first} and {name} both write {file}. Give it another name in one of them."
                    "\nThe last good results are kept."
                )


class Results:
    """A folder of figures, and one of executed notebooks that holds the record."""

    def __init__(self, figures: Path, notebooks: Path) -> None:
        self.figures, self.notebooks = figures, notebooks
        self.kept: dict[Path, Path] = {}  # each table that someone had edited, and its copy
        self._read()

    def _read(self) -> None:
        self.settings: dict[str, Any] = {}
        self.entries: Entries = {}
        path = self.notebooks / UNFINISHED
        if not path.exists():
            path = self.notebooks / RECORD
        try:
            record = json.loads(path.read_bytes())
            entries = {name: self._checked(name, e) for name, e in record.pop("notebooks").items()}
            self.settings, self.entries = record, entries
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            pass  # with no readable record, everything is built

    def _checked(self, name: str, entry: dict[str, Any]) -> dict[str, Any]:
        """Return a recorded entry. Its names may be deleted, so none may lead out of its folder."""
        if any(Path(file).name != file for file in [name, *entry["files"].keys()]):
            raise ValueError(name)
        if "next" in entry and entry["next"] == _text_digest(cells(self.notebooks / name)):
            entry["cells"] = entry["next"]  # a build that was killed had got this far
        return {key: entry[key] for key in ("fingerprint", "cells", "files", "summary")}

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Make the folders, and keep other builds out."""
        for folder in (self.figures, self.notebooks):
            folder.mkdir(parents=True, exist_ok=True)
        with lock(self.notebooks / LOCK) as is_held:
            if is_held:
                raise BuildError(
                    f"another build is writing to {self.figures}. Run this one when that has ended."
                )
            self._read()  # another build may just have ended
            yield

    def _is_ours(self, name: str) -> bool:
        """Return whether a notebook's cells are as they were built, or as psq ships them."""
        text = cells(self.notebooks / name)
        built = self.entries.get(name, {}).get("cells")
        return text is not None and (_text_digest(text) == built or text == cells(NOTEBOOKS / name))

    def is_for(self, settings: dict[str, Any]) -> bool:
        """Return whether the results here are of the shop that these settings describe."""
        return all(self.settings.get(key) == settings[key] for key in ("built", "parameters"))

    def require_unchanged(self, names: list[str], spared: Collection[str] = ()) -> None:
        """Refuse to go on if a notebook that the build would replace holds someone's work."""
        for name in sorted({*names, *self.entries}.difference(spared)):
            path = self.notebooks / name
            if path.exists() and not self._is_ours(name):
                how = "is not from this build"
                if name in self.entries:
                    how = "has been changed since it was built"
                raise BuildError(
                    f"{path} {how}, and will not be overwritten. "
                    "Move or delete it, or build into another folder."
                )

    def is_current(self, name: str, fingerprint: str) -> bool:
        """Return whether a notebook's results are there, whole, and from these inputs."""
        entry = self.entries.get(name)
        if not entry or entry["fingerprint"] != fingerprint:
            return False
        files = {self.figures / file: known for file, known in entry["files"].items()}
        return (self.notebooks / name).is_file() and all(
            path.is_file() and digest(path.read_bytes()) == known for path, known in files.items()
        )

    def publish(
        self,
        results: list[Result],
        names: list[str],
        settings: dict[str, Any],
        spared: Collection[str] = (),
    ) -> None:
        """Put results in place, and remove what earlier builds wrote that no longer belongs.

        `names` are all the notebooks of this shop's build. Those in `spared` were not looked at.
        """
        self.require_unchanged(names, spared)  # again: the notebooks took a while
        kept = names if self.is_for(settings) else []
        entries = {name: entry for name, entry in self.entries.items() if name in kept}
        files: dict[Path, bytes | None] = {}
        for result in results:
            files |= {self.figures / file: content for file, content in result.files.items()}
            files[self.notebooks / result.name] = result.notebook
            entries[result.name] = {
                "fingerprint": result.fingerprint,
                "cells": _text_digest(cells(result.notebook)),
                "files": {file: digest(content) for file, content in result.files.items()},
                "summary": result.summary,
            }
        _require_one_writer(entries)
        files |= dict.fromkeys(sorted(self._paths(self.entries) - self._paths(entries)))
        files[self.notebooks / RECORD] = _record(settings, entries)

        self.kept = {x: free_name(self.notebooks / x.name) for x in self._edited(files)}
        files |= {copy: path.read_bytes() for path, copy in self.kept.items()}

        meanwhile = _record(settings if kept else {}, self._meanwhile(entries))
        replace_all({self.notebooks / UNFINISHED: meanwhile} | files)
        (self.notebooks / UNFINISHED).unlink()
        remove_leftovers([self.notebooks / UNFINISHED, *files])
        self.settings, self.entries = settings, entries

    def _edited(self, files: dict[Path, bytes | None]) -> Iterator[Path]:
        """Yield each saved text that someone has changed, and that these contents would replace."""
        for entry in self.entries.values():
            for name, known in entry["files"].items():
                path = self.figures / name
                if (
                    entry["fingerprint"]
                    and path.suffix in TEXTS
                    and path in files
                    and path.is_file()
                ):
                    content = path.read_bytes()
                    if digest(content) != known and content != files[path]:
                        yield path

    def _meanwhile(self, entries: Entries) -> Entries:
        """Return what a kill would leave: each changed result is old or new, and not current."""
        mixed = self.entries | entries
        for name, new in mixed.items():
            old = self.entries.get(name, new)
            if self.entries.get(name) is not entries.get(name):
                files = old["files"] | new["files"]
                mixed[name] = old | {"fingerprint": "", "next": new["cells"], "files": files}
        return mixed

    def _paths(self, entries: Entries) -> set[Path]:
        files = {self.figures / file for entry in entries.values() for file in entry["files"]}
        return files | {self.notebooks / name for name in entries}

    def said(self, tag: str, names: Collection[str]) -> list[str]:
        """Return what the named notebooks printed under a tag, in their order."""
        summaries = [self.entries[name]["summary"] for name in sorted(names)]
        return [summary[tag] for summary in summaries if tag in summary]
