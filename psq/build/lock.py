"""One build at a time in a folder. The lock is a courtesy: where it cannot be had, work goes on."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path


def _open(path: Path) -> int:
    try:
        return os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    except PermissionError:  # it is another user's, but a reader may lock it too
        return os.open(path, os.O_RDONLY)


def _is_held(file: int) -> bool:
    """Take the lock, or return True if another process has it. The system frees a killed one's."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:  # a network drive may have no locks at all
        return isinstance(error, PermissionError if sys.platform == "win32" else BlockingIOError)
    return False


@contextmanager
def lock(path: Path) -> Iterator[bool]:
    """Hold the lock on a file if it can be had, and yield whether another build holds it."""
    with ExitStack() as stack:
        is_held = False
        with suppress(OSError):  # as in a folder that is read-only
            file = _open(path)
            stack.callback(os.close, file)
            is_held = _is_held(file)
        yield is_held
