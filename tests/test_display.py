"""Tables, files, the state diagram, and the text that lets nbval see a picture."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from psq.display import Table, save_csv
from psq.display.diagram import arrows
from psq.display.figures import numbers
from tests import oracles


def test_text_stays_text_in_every_form():
    table = Table(["a"], [["<i>5% & $x_1|</i>"]], bold=[(0, 0)])
    assert "<b>&lt;i&gt;5% &amp; $x_1|&lt;/i&gt;</b>" in table._repr_html_()
    assert r"5\% \& \$x\_1" in table.latex()
    assert r"**\<i>5% & \$x\_1\|\</i>**" in table.markdown()


def test_a_long_table_is_shown_whole():
    table = Table(["n"], [[n] for n in range(500)])
    assert repr(table).split() == ["n", *map(str, range(500))]
    assert table._repr_html_().count("<tr>") == 501


def test_csv_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_csv(None, "a", ["x"], [[1]])
    assert not list(tmp_path.iterdir())
    save_csv("new/folder", "a", ["n", 0.1 + 0.2], [[-0.0, 1 / 3], [np.nan, "a, b"]])
    assert (tmp_path / "new/folder/a.csv").read_bytes() == b'n,0.3\n0,0.3333333333\n,"a, b"\n'
    with pytest.raises(TypeError, match="figures_dir must be a path"):
        save_csv(2026, "a", ["x"], [[1]])


@pytest.mark.parametrize("n", [0, 1, 4])
def test_the_diagram_has_the_chains_moves(n):
    rates = dict(zip("λαβγδθ", (5, 9, 21, 13, 17, 0.5), strict=True))

    def named(state):
        return state[0], {"first": "0₁", "second": "0₂"}.get(state[1], str(state[1]))

    expected = {
        (named(state), named(target)): rate
        for i in range(3)
        for state in oracles.level_states(i, n)
        for target, rate in oracles.moves(state, (5, 9, 21, 13, 17), n, 0.5)
        if rate and target[0] < 3
    }
    drawn = {(a, b): int(text[:-1] or 1) * rates[text[-1]] for a, b, text in arrows(n, 2)}
    assert drawn == expected


@pytest.mark.parametrize(
    ("draw", "projection"),
    [
        (lambda ax, x: ax.plot([1, x]), None),
        (lambda ax, x: ax.bar([0, 1], [1, x]), None),
        (lambda ax, x: ax.imshow([[1, x]]), None),
        (lambda ax, x: ax.pcolormesh([[1, x]]), None),
        (lambda ax, x: ax.fill_between([0, 1], [0, 0], [1, x]), None),
        (lambda ax, x: ax.text(0, 0, f"{x:.3f}"), None),
        (lambda ax, x: ax.plot([0], [0], [x]), "3d"),
        (
            lambda ax, x: ax.plot_surface(*np.indices((2, 2)), np.full((2, 2), x), cmap="viridis"),
            "3d",
        ),
    ],
)
def test_a_pictures_text_changes_with_a_tenth_of_a_per_cent(draw, projection):
    def text(x):
        figure = Figure()
        draw(figure.add_subplot(projection=projection), x)
        return numbers(figure)

    assert text(7.029) == text(7.029 + 1e-12) != text(7.036)
