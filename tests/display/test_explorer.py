"""The Python side of the explorer and the lessons' sliders. tests/browser has the page's side."""

import re

import ipywidgets
import numpy as np
import pytest
from IPython.core.formatters import DisplayFormatter
from matplotlib.figure import Figure

import psq
from psq import Costs, Shop
from psq.display import still
from psq.display.explorer import PAPER, Explorer
from psq.display.live import Live, slider
from psq.display.motion import Motion
from tests import oracles
from tests.conftest import assert_close, load_scenario
from tests.notebooks.test_notebooks import build


@pytest.fixture
def explorer():
    return Explorer(Shop(), Costs(), 5, 0.25)


def test_the_still_follows_the_settings(explorer, capsys):
    explorer.show_still()
    assert "stays 11.8 minutes, against 24.7 with no shelf" in capsys.readouterr().out
    explorer.move({"lam": 9})
    explorer.show_still()
    assert f"stays {60 * psq.solve(Shop(lam=9), 5, 0.25).W:.1f} minutes" in capsys.readouterr().out
    explorer.move({"lam": 10})
    explorer.show_still()
    assert "unstable" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("shop", "costs", "n", "words"),
    [
        (Shop(), Costs(), 5, "costs 7.029 an hour, 28.8% less than no shelf"),
        (Shop(), Costs(), 0, "costs 9.867 an hour, against 9.867 with no shelf"),
        (Shop(), Costs(c=0), 5, "against 0 with no shelf"),
        (Shop(lam=0.01), Costs(), 20, "over 99% get a PS"),
        (Shop(alpha=0.01), Costs(), 5, "under 1% get a PS"),
    ],
)
def test_the_sentences_never_round_a_thing_away(shop, costs, n, words):
    assert words in " ".join(still.in_words(still.snapshot(shop, costs, n, 0.25)))


@pytest.mark.replay
def test_the_best_n_is_sought_past_the_slider_and_says_where_the_search_stops():
    shop, costs = Shop(lam=9.9, beta=11), Costs(h=0.001, kappa1=0)
    assert 40 < still.snapshot(shop, costs, 5, 0.01).best.n == psq.optimize(shop, costs, [0.01]).n
    view = still.snapshot(Shop(lam=9, alpha=60, beta=12), Costs(h=0, kappa1=0), 5, 0)
    assert "the best n is 200" in still.in_words(view)[-1]
    assert "the limit of the search" in still.in_words(view)[-1]


def saved(explorer, folder):
    (folder / "shop.yml").write_text(explorer.scenario_text(), encoding="utf-8")
    return folder / "shop.yml"


def test_the_scenario_text_rebuilds_the_settings_unrounded(explorer, tmp_path):
    assert load_scenario(saved(explorer, tmp_path)).is_paper
    explorer.move({"lam": 9.96, "gamma": 60 / 3.5, "c": 45, "h": 0.004, "kappa2": 1e-7})
    scenario = load_scenario(saved(explorer, tmp_path))
    assert scenario.shop == Shop(lam=9.96, gamma=60 / 3.5)
    assert scenario.costs == Costs(c=45, h=0.004, kappa2=1e-7)


@pytest.mark.parametrize(
    "changes",
    [
        {"lam": 9.8},  # n = 38, and nothing spoils
        {"lam": 9.5, "kappa1": 0.05},  # θ is under the paper's first step
        {"lam": 7, "d": 0.3},  # θ is beyond the paper's table, and off its grid
        {"c": 0},  # no shelf
        {"theta": 0.253},  # the reader's θ is better than any of the slider's
    ],
)
@pytest.mark.replay
def test_the_scenarios_table_holds_the_optimum_with_room_around_it(explorer, tmp_path, changes):
    explorer.move(changes)
    scenario = load_scenario(saved(explorer, tmp_path))
    thetas = [*np.arange(201) / 100, explorer.settings["theta"]]
    best = psq.optimize(scenario.shop, scenario.costs, thetas, n_max=200)
    assert best.n < scenario.n_max
    assert best.theta in scenario.thetas()[:-1]
    assert len(scenario.thetas()) == 11


@pytest.mark.parametrize("changes", [{"lam": 12}, {"c": 9e299, "lam": 9.9999999999}])
def test_a_shop_with_no_optimum_still_has_a_file(explorer, changes):
    explorer.move(changes)
    keys = re.findall(r"(?m)^\w+", explorer.scenario_text())
    assert keys == [*PAPER][:10]


@pytest.mark.replay
def test_a_build_of_the_file_advises_the_explorers_optimum(explorer, tmp_path):
    explorer.move({"lam": 9.8})
    said = build(tmp_path / "out", "--scenario", saved(explorer, tmp_path), "--only", "table2")
    best = psq.optimize(Shop(lam=9.8), Costs())
    assert best.n > 20
    assert f"n = {best.n}, theta = {best.theta:g}, at a cost of {best.cost:.3f}" in said[-1]


@pytest.mark.parametrize(
    ("values", "why"),
    [
        ({"lam": 0}, "lam must be"),
        ({"theta": float("nan")}, "theta must be"),
        ({"n": 201}, "n must be a whole number from 0 to 200"),
        ({"servers": 2}, "'servers' is not one of the sliders"),
    ],
)
def test_a_refused_move_moves_nothing(explorer, values, why):
    with pytest.raises(ValueError, match=why):
        explorer.move({"c": 4} | values)
    assert explorer.settings == PAPER


def test_a_larger_shop_is_refused():
    with pytest.raises(ValueError, match="the explorer is offered only for servers = 1"):
        Explorer(Shop(servers=2), Costs(), 5, 0.25)


def test_a_notebook_stores_one_line_for_a_widget(explorer):
    for widget in (explorer, Live(lambda n: Figure(), n=slider("n", 1, 0, 5, 1))):
        data, _ = DisplayFormatter().format(widget)
        assert data.pop("text/plain") == "Sliders appear here when you run the notebook."
        assert list(data) == ["application/vnd.jupyter.widget-view+json"]


@pytest.mark.parametrize(("shop", "n"), [(Shop(lam=5), 2), (Shop(lam=12, alpha=0), 0)])
@pytest.mark.replay
def test_a_notebook_stores_a_still_of_the_shop_in_motion(shop, n):
    data, about = DisplayFormatter().format(Motion(shop, n, 2))
    assert {"application/vnd.jupyter.widget-view+json", "image/png"} < set(data)
    alt = about["image/png"]["alt"]
    if shop.is_stable:
        mean, L = map(float, re.findall(r"\d+\.\d+", alt))
        assert round(psq.solve(shop, n, 2).L, 3) == L
        assert mean == pytest.approx(L, rel=0.05)
    else:
        assert "there is no L" in alt


def test_the_shop_in_motion_refuses_what_it_cannot_show():
    with pytest.raises(ValueError, match="n must be a whole number from 0 to 8"):
        Motion(Shop(), 9, 0.25)
    with pytest.raises(ValueError, match="the shop in motion is offered only for servers = 1"):
        Motion(Shop(servers=2), 3, 0.25)


def test_a_lessons_sliders_hand_over_any_value_exactly():
    seen = []
    live = Live(
        lambda **values: seen.append(values) or Figure(),
        gamma=slider("gamma", 60 / 3.5, 1, 60, 1),
        n=slider("n", np.int64(3), 0, 10, 1),
        shift=slider("shift", -0.5, -1, 1, 0.1),
        plain=ipywidgets.IntSlider(7),
    )
    live.sliders["gamma"].value = 99.96
    rest = {"shift": -0.5, "plain": 7}
    assert seen == [{"gamma": 60 / 3.5, "n": 3} | rest, {"gamma": 99.96, "n": 3} | rest]
    with pytest.raises(ValueError, match="gamma must be a finite number above 0"):
        live.sliders["gamma"].value = 0
    with pytest.raises(ValueError, match="the slider for c needs low < high and a step above 0"):
        slider("c", 1, 0, 10, 0)


def test_an_error_is_shown_and_raised_and_leaves_no_stale_picture():
    def view(theta):
        if theta > 1:
            raise RuntimeError("<broken>")
        return Figure()

    live = Live(view, theta=slider("theta", 0.5, 0, 2, 0.1))
    assert live.picture.value
    with pytest.raises(RuntimeError):
        live.sliders["theta"].value = 2
    assert "&lt;broken&gt;" in live.words.value
    assert not live.picture.value
    live.sliders["theta"].value = 1
    assert live.picture.value
    assert not live.words.value


def test_the_heat_map_is_the_joint_law():
    law, truth = (
        still.joint_law(psq.solve(Shop(lam=5), 3, 1), 4),
        oracles.truncated(Shop(lam=5), 3, 1, 60),
    )
    expected = [truth[0, 2], truth[3, 1], truth[2, "first"] + truth[2, "second"]]
    assert_close([law[2, 0], law[1, 3], law[0, 2]], expected, 1e-10)
