"""The folders that a build writes, and its record of what it put there."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from psq.build import BuildError
from psq.build.sources import NOTEBOOKS, cells, digest

RECORD = "build.json"


@dataclass(frozen=True)
class Result:
    """What one notebook produced."""

    name: str
    fingerprint: str
    notebook: bytes
    files: dict[str, bytes]
    summary: dict[str, str]


def write(path: Path, content: bytes) -> None:
    """Replace a file whole or not at all. One that is already right is left alone."""
    if path.is_file() and path.read_bytes() == content:
        return
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _text_digest(text: list[tuple[str, str]] | None) -> str:
    return digest(json.dumps(text).encode())


class Results:
    """A folder of figures, and one of executed notebooks that holds the record."""

    def __init__(self, figures: Path, notebooks: Path) -> None:
        self.figures, self.notebooks = figures, notebooks
        self.settings: dict[str, Any] = {}
        self.entries: dict[str, dict[str, Any]] = {}
        try:
            record = json.loads((notebooks / RECORD).read_bytes())
            entries = {name: self._checked(name, e) for name, e in record.pop("notebooks").items()}
            self.settings, self.entries = record, entries
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            pass  # with no readable record, everything is built

    @staticmethod
    def _checked(name: str, entry: dict[str, Any]) -> dict[str, Any]:
        """Return a recorded entry. Its names may be deleted, so none may lead out of its folder."""
        if any(Path(file).name != file for file in [name, *entry["files"].keys()]):
            raise ValueError(name)
        return {key: entry[key] for key in ("fingerprint", "cells", "files", "summary")}

    def _is_ours(self, name: str) -> bool:
        """Return whether a notebook's cells are as they were built, or as psq ships them."""
        text, built = cells(self.notebooks / name), self.entries.get(name, {}).get("cells")
        return text is not None and (_text_digest(text) == built or text == cells(NOTEBOOKS / name))

    def require_unchanged(self, names: list[str]) -> None:
        """Refuse to go on if a notebook that the build would replace holds someone's work."""
        for name in sorted({*names, *self.entries}):
            path = self.notebooks / name
            if path.exists() and not self._is_ours(name):
                how = (
                    "has been changed since it was built"
                    if name in self.entries
                    else "is not from this build"
                )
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

    def publish(self, results: list[Result], names: list[str], settings: dict[str, Any]) -> None:
        """Put results in place, and remove what earlier builds wrote that no longer belongs."""
        self.require_unchanged(names)  # again: the notebooks took a while
        before = self._paths()
        self.settings = settings
        self.entries = {name: entry for name, entry in self.entries.items() if name in names}
        for result in results:
            for file, content in result.files.items():
                write(self.figures / file, content)
            write(self.notebooks / result.name, result.notebook)
            self.entries[result.name] = {
                "fingerprint": result.fingerprint,
                "cells": _text_digest(cells(self.notebooks / result.name)),
                "files": {file: digest(content) for file, content in result.files.items()},
                "summary": result.summary,
            }
            record = settings | {"notebooks": dict(sorted(self.entries.items()))}
            write(self.notebooks / RECORD, f"{json.dumps(record, indent=1)}\n".encode())
        for path in before - self._paths():
            path.unlink(missing_ok=True)

    def _paths(self) -> set[Path]:
        files = {self.figures / file for entry in self.entries.values() for file in entry["files"]}
        return files | {self.notebooks / name for name in self.entries}

    def said(self, tag: str) -> list[str]:
        """Return what the notebooks printed under a tag, in their order."""
        summaries = [self.entries[name]["summary"] for name in sorted(self.entries)]
        return [summary[tag] for summary in summaries if tag in summary]
