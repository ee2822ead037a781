"""The one rule for files: we replace or remove only what we wrote, and no one has changed since."""

import hashlib
import json
from collections.abc import Callable, Mapping
from itertools import count
from pathlib import Path
from typing import Any

from psq.build import BuildError

WRITTEN = ".written.json"  # in a folder: the digest of each file that we put there


def digest(content: bytes) -> str:
    """Return a file's fingerprint."""
    return hashlib.sha256(content).hexdigest()


def record_in(path: Path) -> dict[str, Any]:
    """Return a JSON record of ours. One that is missing or damaged records nothing."""
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def as_json(record: Mapping[str, Any]) -> bytes:
    """Return a record as its file holds it."""
    return f"{json.dumps(record, indent=1)}\n".encode()


def put(files: Mapping[Path, bytes | None], is_ours: Callable[[Path], bool]) -> None:
    """Give each file its content, or remove it for None. One that is not ours is first renamed.

    All are written aside before any is replaced, so a full disk changes nothing.
    """
    changing = [x for x in files if (x.read_bytes() if x.is_file() else None) != files[x]]
    staged = {path: path.with_name(f".{path.name}.new") for path in changing}
    try:
        for path in changing:
            if (content := files[path]) is not None:
                path.parent.mkdir(parents=True, exist_ok=True)
                staged[path].write_bytes(content)
        for path in changing:
            if path.exists() and not is_ours(path):
                copies = (path.with_stem(f"{path.stem}-yours{k}") for k in count(1))
                copy = path.rename(next(x for x in copies if not x.exists()))
                print(f"Your {path} is kept as {copy}.")
            if files[path] is None:
                path.unlink(missing_ok=True)
            else:
                staged[path].replace(path)
    except OSError as error:
        mend = " If a program has it open, close it." if isinstance(error, PermissionError) else ""
        raise BuildError(f"cannot write {path}: {error.strerror}.{mend}") from None
    finally:
        for leftover in filter(Path.exists, staged.values()):
            leftover.unlink()


def written_in(folder: Path) -> dict[Path, bool]:
    """Return each file that a folder's record names, and whether it is still as we wrote it."""
    record = record_in(folder / WRITTEN)
    there = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*")}
    named = {there[name]: known for name, known in record.items() if name in there}
    return {x: x.is_file() and digest(x.read_bytes()) == known for x, known in named.items()}


def remove_empty(folder: Path) -> None:
    """Remove a folder, or those in it, if they hold no file."""
    for path in [*sorted(folder.rglob("*"), reverse=True), folder]:
        if path.is_dir() and not path.is_symlink() and not any(path.iterdir()):
            path.rmdir()
