"""The files in figures/ hold what their names say, even after a `make` with a slip in a lesson."""

import re
import zlib

import numpy as np
import pytest

import psq
from psq import Costs, Shop
from psq.display import Table
from psq.scenario import Scenario
from tests.conftest import ROOT, assert_close

THETAS = Scenario().thetas()


def saved(name):
    return np.genfromtxt(ROOT / "figures" / f"{name}.csv", delimiter=",", skip_header=1, ndmin=2)


@pytest.mark.parametrize("prefix", ["", "own-"])
def test_table_2_and_fig_3_follow_from_table_1(prefix):
    G = saved(f"{prefix}table1")[:, 1:]
    least = G.min(axis=0)
    fig3 = np.transpose([THETAS, G.argmin(axis=0), 100 * (1 - least / G[0])])
    table2 = np.transpose([THETAS, 100 * (1 - G.min() / least)])
    np.testing.assert_allclose(saved(f"{prefix}fig3")[:, :3], fig3, rtol=0, atol=1e-6)
    np.testing.assert_allclose(saved(f"{prefix}table2")[:, :2], table2, rtol=0, atol=1e-6)


def test_table_1_and_the_best_choice():
    G = psq.cost_table(Shop(), Costs())
    assert_close(saved("table1")[:, 1:], G, 1e-9)
    best = psq.solve(Shop(), 5, 0.25)
    assert_close(saved("best")[0, :7], [5, 0.25, G.min(), G[0, 0], best.W, best.theta_bar, 0], 1e-9)


def test_fig_5s_first_panel():
    for _, lam, n, theta, cost, *_ in saved("fig5")[:5]:
        best = psq.optimize(Shop(lam=lam), Costs(), Scenario().thetas(reach=2))
        assert_close([n, theta, cost], [best.n, best.theta, best.cost], 1e-9)


def test_the_plan():
    arrivals, plan, L, Sq = saved("plan")[:, 2:].T
    day = psq.day.solve(Shop(), arrivals, plan, 0.25)
    assert_close([L, Sq], [day.L, day.Sq], 1e-9)


def test_the_server_who_finishes_the_ps_in_hand():
    """These costs come from a chain that was written out state by state, in another program."""
    G = saved("own-table1")[:, 1:]
    known = [9.866666667, 8.662217018, 7.809158769, 7.882303214]
    assert_close(G[[0, 1, 4, 5], THETAS.index(0.25)], known, 1e-9)
    assert_close(saved("own-fig5")[2, :4], [8, 4, 0.25, G.min()], 1e-9)


@pytest.mark.parametrize("name", [f"own-fig{k}" for k in range(1, 6)])
def test_a_journals_figure_has_no_type_under_7_points(name):
    pdf = (ROOT / "figures" / f"{name}.pdf").read_bytes()
    streams = re.findall(rb"/FlateDecode[^>]*>>\nstream\n(.*?)\nendstream", pdf, re.S)
    sizes = re.findall(rb"/F\d+ ([\d.]+) Tf", b"".join(map(zlib.decompress, streams)))
    assert min(map(float, sizes)) >= 7


def test_a_latex_table_takes_the_largest_type_that_fits():
    """pdflatex sets Table 1 in 317 points at this size, and an article's text is 345 wide."""
    table1 = (ROOT / "figures" / "table1.tex").read_text(encoding="utf-8")
    assert r"{\footnotesize\setlength{\tabcolsep}{2pt}%" in table1
    assert "\n$n \\backslash \\theta$ & 0 & " in table1
    assert Table(["λ", "n"], [[8, 5]]).latex().startswith(r"{\setlength{\tabcolsep}{6pt}%")
    assert Table(range(30), [["10.000"] * 30]).latex().startswith(r"{\scriptsize")


def test_the_figures_are_as_large_as_the_docs_say():
    def size(name):
        pdf = (ROOT / "figures" / f"{name}.pdf").read_bytes()
        return [*map(float, re.search(rb"/MediaBox \[ 0 0 ([\d.]+) ([\d.]+)", pdf).groups())]

    assert {size(f"own-fig{k}")[0] for k in range(1, 6)} == {252}
    assert all(1.8 < size(f"fig{k}")[0] / 252 < 2.3 for k in range(1, 6))
    assert size("fig5")[1] > 550  # an article's height
