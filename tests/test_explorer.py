"""The explorer's callbacks, without a browser."""

import pytest
from matplotlib.figure import Figure

import psq
from psq import Costs, Shop
from psq.build.scenario_file import load_scenario
from psq.display import dashboard
from psq.display.explorer import PAPER, Explorer
from psq.display.live import Live, slider
from tests import oracles
from tests.conftest import assert_close


@pytest.fixture
def explorer():
    return Explorer(Shop(), Costs(), 5, 0.25)


def test_a_slider_changes_the_words_and_the_picture(explorer):
    assert "stays 11.8 minutes, against 24.7 with no shelf" in explorer.words.value
    before = bytes(explorer.picture.value)
    explorer.sliders["lam"].value = 9
    assert f"stays {60 * psq.solve(Shop(lam=9), 5, 0.25).W:.1f} minutes" in explorer.words.value
    assert bytes(explorer.picture.value) != before
    explorer.sliders["lam"].value = 8
    assert bytes(explorer.picture.value) == before


@pytest.mark.parametrize("name", [name for name in PAPER if name != "lam"])
def test_both_ends_of_a_slider(explorer, name):
    control = explorer.sliders[name]
    for end in (control.min, control.max):
        control.value = end
        overloaded = name in ("gamma", "delta") and control.value == control.min
        assert ("unstable" in explorer.words.value) == overloaded
        assert bool(explorer.picture.value) != overloaded


def test_overload_and_back(explorer):
    before = explorer.words.value, bytes(explorer.picture.value)
    explorer.sliders["lam"].value = 12
    assert "load is 1.200" in explorer.words.value
    assert "Bring λ below 10" in explorer.words.value
    assert not explorer.picture.value
    explorer.jump.click()
    assert "no optimum" in explorer.notice.value
    explorer.reset.click()
    assert (explorer.words.value, bytes(explorer.picture.value)) == before
    assert (explorer.settings, explorer.notice.value) == (PAPER, "")


def test_the_jump_to_the_optimum(explorer):
    explorer.move({"lam": 9, "n": 0, "theta": 2})
    explorer.jump.click()
    assert (explorer.settings["n"], explorer.settings["theta"], explorer.notice.value) == (
        10,
        0.21,
        "",
    )
    explorer.move({"h": 0, "kappa1": 0})
    explorer.jump.click()
    assert "limit" in explorer.notice.value
    assert "the limit of the search" in explorer.words.value


def test_the_scenario_text_rebuilds_the_settings(explorer, tmp_path):
    explorer.move({"lam": 0.1 * 73, "kappa2": 0.03})
    (tmp_path / "shop.yml").write_text(explorer.scenario_text(), encoding="utf-8")
    scenario = load_scenario(tmp_path / "shop.yml")
    assert (scenario.shop, scenario.costs) == (Shop(lam=7.3), Costs(kappa2=0.03))
    assert "lam: 7.3" in explorer.scenario.value


def test_sliders_hold_a_shop_outside_their_usual_range():
    explorer = Explorer(Shop(lam=100.25, gamma=300, delta=400), Costs(kappa2=0.001), 60, 3)
    assert [explorer.settings[name] for name in ("lam", "kappa2", "n", "theta")] == [
        100.25,
        0.001,
        60,
        3,
    ]
    assert explorer.sliders["lam"].step == 0.01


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


def test_the_heat_map_is_the_joint_law():
    law, truth = (
        dashboard.joint_law(psq.solve(Shop(lam=5), 3, 1), 4),
        oracles.truncated(Shop(lam=5), 3, 1, 60),
    )
    expected = [truth[0, 2], truth[3, 1], truth[2, "first"] + truth[2, "second"]]
    assert_close([law[2, 0], law[1, 3], law[0, 2]], expected, 1e-10)
