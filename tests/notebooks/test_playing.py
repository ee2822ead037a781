"""The lessons in a kernel, as people use them: run twice, with stray variables in between."""

import pytest

from psq.build.sources import lessons
from psq.scenario import Scenario
from tests.running import code_cells, execute, shown

pytestmark = pytest.mark.replay
LESSONS = {path.stem: path for path in lessons()}
# What a student's scratch cell may leave behind, under every name that some notebook declares.
STRAY = dict.fromkeys(Scenario().inputs, 3) | {"fresh_share": 0.5, "n": 1, "wage": 1, "seed": 9}


def play(path, folder):
    """Return each cell, and its output in a first run and in a second."""
    cells = code_cells(path.read_text(encoding="utf-8"))
    for cell in cells:  # a short simulation shows the same faults
        cell.source = cell.source.replace("customers = 200_000", "customers = 5_000")
    scratch = f"globals().update({STRAY!r})"
    done = execute([*cells, scratch, *cells], folder)
    runs = done[: len(cells)], done[len(cells) + 1 :]
    return list(zip(cells, *(map(shown, run) for run in runs), strict=True))


@pytest.fixture(scope="module")
def played(side_by_side):
    return side_by_side(play, LESSONS)


@pytest.mark.parametrize("name", LESSONS)
def test_a_second_run_gives_the_same_output_whatever_is_left_lying_about(played, name):
    for cell, first, second in played[name].result():
        assert second == first, cell.source
    assert any(first != ("", []) for _, first, _ in played[name].result())
