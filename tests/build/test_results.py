"""A folder of results: its lock, and what a failure or a kill leaves in it."""

import errno
import fcntl
import json
import os
from pathlib import Path

import pytest

from psq.build import BuildError
from psq.build.results import Result, Results
from tests.conftest import contents


def test_a_build_reads_the_record_once_it_has_the_folder_to_itself(tmp_path):
    first, second = Results(tmp_path, tmp_path), Results(tmp_path, tmp_path)
    for results, name in [(first, "03.ipynb"), (second, "04.ipynb")]:
        with results.locked():
            made = Result(name, "", b'{"cells": []}', {}, {})
            results.publish([made], ["03.ipynb", "04.ipynb"], {"built": "", "parameters": {}})
    assert list(Results(tmp_path, tmp_path).entries) == ["03.ipynb", "04.ipynb"]


def results_in(folder):
    return Results(folder / "figures", folder / "notebooks")


def publish(folder, lam, only=("03", "04")):
    """Publish two notebooks of the shop with this λ. One file has λ in its name."""
    results = results_in(folder)
    notebook = json.dumps({"cells": [{"cell_type": "code", "source": f"lam = {lam}"}]}).encode()
    made = [Result(f"{x}.ipynb", f"{lam}", notebook, {f"{x}-{lam}.csv": b""}, {}) for x in only]
    with results.locked():
        results.publish(made, ["03.ipynb", "04.ipynb"], {"built": "", "parameters": {"lam": lam}})
    return contents(folder)


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_drive_with_no_locks_stops_no_build(tmp_path, monkeypatch, number):
    def flock(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(fcntl, "flock", flock)
    publish(tmp_path, 7)
    assert "figures/03-6.csv" in publish(tmp_path, 6)  # with the first one's .lock lying there


def test_a_lock_that_cannot_be_written_stops_no_build(tmp_path, monkeypatch):
    """As for a second user of a group's folder."""

    def read_only(path, flags, *more, real=os.open):
        if flags & os.O_RDWR:
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path, flags, *more)

    publish(tmp_path, 7)
    monkeypatch.setattr(os, "open", read_only)
    assert "figures/03-6.csv" in publish(tmp_path, 6)


@pytest.mark.parametrize("renames", range(5))
def test_a_stop_between_any_two_renames_is_mended_by_the_next_build(tmp_path, monkeypatch, renames):
    """As on Windows, where a file that a viewer holds cannot be replaced."""
    allowed = iter(range(renames))

    def replace(source, target):
        if next(allowed, None) is None:
            raise PermissionError(errno.EACCES, "Access is denied")
        os.replace(source, target)

    publish(tmp_path / "out", 7)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace)
        with pytest.raises(BuildError, match=r"cannot write \S*: Access is denied.*close it"):
            publish(tmp_path / "out", 6)
    assert not results_in(tmp_path / "out").is_current("03.ipynb", "6")
    assert publish(tmp_path / "out", 6) == publish(tmp_path / "fresh", 6)
