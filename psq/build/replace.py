"""Replacing several files together: all of them, or none."""

import glob
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from psq.build import BuildError


def _hidden(path: Path, age: str) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}.{age}")


def free_name(path: Path) -> Path:
    """Return a name for a copy of someone's work, such as mine-yours1.ipynb, that no file has."""
    copies = (path.with_stem(f"{path.stem}-yours{k}") for k in count(1))
    return next(copy for copy in copies if not copy.exists())


def replace_all(contents: Mapping[Path, bytes | None]) -> None:
    """Give each file its content, or delete it for None. One that is already right is left alone.

    Each old file is first moved aside, so that all can be put back if one cannot be moved.
    """
    moves: list[tuple[Path, Path]] = []
    try:
        for path, content in contents.items():
            if (path.read_bytes() if path.exists() else None) == content:
                continue
            steps = [(path, _hidden(path, "old"))] if path.exists() else []
            if content is not None:
                _hidden(path, "new").write_bytes(content)
                steps.append((_hidden(path, "new"), path))
            for source, target in steps:
                source.replace(target)
                moves.append((source, target))
    except BaseException as error:
        for source, target in reversed(moves):
            target.replace(source)
        for name in contents:
            with suppress(OSError):
                _hidden(name, "new").unlink()
        if not isinstance(error, OSError):
            raise
        problem = f"cannot replace {path}: {error.strerror}."
        if isinstance(error, PermissionError):
            problem += " If a program has it open, close it."
        raise BuildError(f"{problem}\nThe last good results are kept.") from None
    for path in contents:
        with suppress(OSError):
            _hidden(path, "old").unlink()


def remove_leftovers(paths: Iterable[Path]) -> None:
    """Delete what a killed process had moved aside, or had ready, for these files."""
    for path in paths:
        for age in ("old", "new"):
            for leftover in path.parent.glob(f".{glob.escape(path.name)}.[0-9]*.{age}"):
                with suppress(OSError):
                    leftover.unlink()
