"""A folder of results: its lock, and what a failure or a kill leaves in it."""

import errno
import fcntl
import json
import os
import shutil
from pathlib import Path

import pytest

from psq.build import BuildError
from psq.build.results import Result, Results
from tests.conftest import contents


@pytest.mark.parametrize("held", ["plan.pdf", "old.csv", "build.json"])
def test_a_file_that_a_viewer_holds_leaves_the_old_results_whole(tmp_path, monkeypatch, held):
    """As on Windows, where such a file can be neither moved, replaced nor deleted."""

    def publish(*files):
        made = Result(
            "11.ipynb", "", b'{"cells": []}', dict.fromkeys(files, repr(files).encode()), {}
        )
        Results(tmp_path, tmp_path).publish([made], [made.name], {"built": "", "parameters": {}})

    def replace(source, target):
        if held in (source.name, target.name):
            raise PermissionError(13, "Access is denied")
        os.replace(source, target)

    publish("plan.csv", "plan.pdf", "old.csv")
    good = contents(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace)
        with pytest.raises(BuildError, match=rf"replace \S*/{held}: Access is denied.*close it"):
            publish("new.csv", "plan.csv", "plan.pdf")
    assert contents(tmp_path) == good
    publish("new.csv", "plan.csv", "plan.pdf")
    assert contents(tmp_path).keys() == good.keys() - {"old.csv"} | {"new.csv"}


def test_a_build_reads_the_record_once_it_has_the_folder_to_itself(tmp_path):
    first, second = Results(tmp_path, tmp_path), Results(tmp_path, tmp_path)
    for results, name in [(first, "03.ipynb"), (second, "04.ipynb")]:
        with results.locked():
            made = Result(name, "", b'{"cells": []}', {}, {})
            results.publish([made], ["03.ipynb", "04.ipynb"], {"built": "", "parameters": {}})
    assert list(Results(tmp_path, tmp_path).entries) == ["03.ipynb", "04.ipynb"]


def publish(folder, lam, only=("03", "04")):
    """Publish two notebooks of the shop with this λ. One file has λ in its name."""
    results = Results(folder, folder)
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
    assert "03-6.csv" in publish(tmp_path, 6)  # with the first one's .lock lying there


@pytest.mark.parametrize("number", [errno.EACCES, errno.EROFS])
def test_a_lock_that_cannot_be_written_stops_no_build(tmp_path, monkeypatch, number):
    """As for a second user of a group's folder, and in a folder that is read-only."""

    def read_only(path, flags, *more, real=os.open):
        if flags & os.O_RDWR:
            raise OSError(number, os.strerror(number))
        return real(path, flags, *more)

    monkeypatch.setattr(os, "open", read_only)
    publish(tmp_path, 7)
    (tmp_path / ".lock").touch()
    assert "03-6.csv" in publish(tmp_path, 6)
    if number == errno.EACCES:
        with Results(tmp_path, tmp_path).locked(), pytest.raises(BuildError, match="another build"):
            publish(tmp_path, 5)


def test_a_kill_between_any_two_renames_is_mended_by_the_next_build(tmp_path, monkeypatch):
    killed = []

    def replace(source, target):
        os.replace(source, target)
        killed.append(shutil.copytree(tmp_path / "out", tmp_path / f"killed{len(killed)}"))

    publish(tmp_path / "out", 7)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace)
        publish(tmp_path / "out", 6)
    assert len(killed) > 8
    for folder in killed:
        results = Results(folder, folder)
        assert not any(results.is_current("03.ipynb", mark) for mark in ("7", "6"))
        edited = shutil.copytree(folder, folder.with_suffix(".edited"))
        (edited / "03.ipynb").write_text('{"cells": []}')
        with pytest.raises(BuildError, match="has been changed since it was built"):
            publish(edited, 5)
        assert publish(folder, 5) == publish(tmp_path / "fresh", 5)
