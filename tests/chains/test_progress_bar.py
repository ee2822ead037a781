"""Progress shows where someone is watching, and never runs together in a pipe."""

import io
import sys

import pytest

from psq.chains.progress_bar import progress_bar


@pytest.mark.parametrize("where", ["terminal", "kernel", "pipe"])
def test_slow_work_shows_a_bar_but_not_in_a_pipe(monkeypatch, where):
    stream = io.StringIO()
    stream.isatty = lambda: where == "terminal"
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setitem(sys.modules, "ipykernel", None)
    if where != "kernel":
        del sys.modules["ipykernel"]
    with progress_bar("Counting", total=2) as bar:
        bar.update()
        assert stream.getvalue() == ""
        bar.start_t = bar.last_print_t = 0  # as if it had begun long ago
        bar.update()
    assert ("Counting" in stream.getvalue()) == (where != "pipe")
