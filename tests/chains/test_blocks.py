"""`solve_blocks`, against the paper's own solver and a cut-off chain; and what it refuses."""

import numpy as np
import pytest
from scipy import sparse

import psq
from psq import Shop
from psq.blocks import blocks
from tests.conftest import assert_close


@pytest.mark.parametrize(
    ("shop", "n", "theta"),
    [
        (Shop(), 5, 0.25),
        (Shop(), 0, 0),
        (Shop(alpha=0), 3, 0),  # a stock is never reached
        (Shop(lam=9.99), 20, 0),
        (Shop(lam=0.001, beta=3000), 60, 5),
    ],
)
def test_the_papers_blocks_give_the_papers_solution(shop, n, theta):
    found, true = psq.solve_blocks(*blocks(shop, n, theta)), psq.solve(shop, n, theta)
    assert_close(found.L, true.L, 1e-11)
    Sq = found.p0 @ np.arange(n + 1) + found.busy[2:] @ np.arange(n)
    for ours, theirs in [(found.p0, true.p0), (found.p1, true.level(1)), (found.R, true.R)]:
        np.testing.assert_allclose(ours, theirs, rtol=1e-10, atol=1e-15)
    assert_close(Sq, true.Sq, 1e-11)


def random_blocks(rng):
    """Return a stable chain with no structure: phases change on the way up and down too."""
    m, k = rng.integers(1, 6, 2)
    B0, B1, B2 = rng.random((m, m)), rng.random((m, k)), rng.random((k, m))
    A0, A1, A2 = rng.random((3, k, k)) * (rng.random((3, k, k)) < 0.7)
    A2 += np.diag(2 * A0.sum(axis=1) + 0.1)
    B2 *= (A2.sum(axis=1) / B2.sum(axis=1))[:, None]
    B0 -= np.diag(B0.sum(axis=1) + B1.sum(axis=1))
    A1 -= np.diag((A0 + A1 + A2).sum(axis=1))
    return B0, B1, B2, A0, A1, A2


def cut_off(B0, B1, B2, A0, A1, A2, top=70):
    """Return p₀, and a row for each higher level, from one dense solve."""
    m, k = B1.shape
    Q = np.zeros((m + top * k, m + top * k))
    Q[:m, :m], Q[:m, m : m + k], Q[m : m + k, :m] = B0, B1, B2
    Q[m:, m:] = sum(np.kron(np.eye(top, k=step), A) for step, A in [(1, A0), (0, A1), (-1, A2)])
    Q -= np.diag(Q.sum(axis=1))
    Q[:, 0] = 1
    p = np.linalg.solve(Q.T, np.eye(len(Q))[0])
    return p[:m], p[m:].reshape(top, k)


@pytest.mark.parametrize("seed", range(25))
def test_any_chain_agrees_with_one_that_is_cut_off(seed):
    six = random_blocks(np.random.default_rng(seed))
    found = psq.solve_blocks(*(block.tolist() for block in six))
    p0, levels = cut_off(*six)
    ours = [found.L, *found.p0, *found.p1, *found.p1 @ found.R, *found.busy]
    L = levels.sum(axis=1) @ np.arange(1, len(levels) + 1)
    theirs = [L, *p0, *levels[0], *levels[1], *levels.sum(axis=0)]
    np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-13)


def changed(name, place, value):
    six = blocks(Shop(), 2, 0.25)._asdict()
    if place is None:
        return six | {name: value}
    six[name][place] = value
    return six


@pytest.mark.parametrize(
    ("six", "why"),
    [
        (changed("B1", None, np.zeros((4, 3))), r"B1 has the shape \(4, 3\), and needs \(3, 4\)"),
        (changed("B0", None, np.zeros((3, 4))), r"B0 has the shape \(3, 4\), and needs \(3, 3\)"),
        (changed("A0", None, 8), r"A0 must be a matrix"),
        (changed("A2", None, [[1, 2], [3]]), "A2 must hold numbers, in rows of equal length"),
        (changed("A2", None, [["x"]]), "A2 must hold numbers"),
        (changed("A1", (3, 2), -1), r"row 3 of A1 has the rate A1\[3, 2\] = -1"),
        (changed("A0", (1, 1), -8), r"row 1 of A0 has the rate"),
        (changed("B0", (2, 2), np.nan), r"row 2 of B0 has the rate B0\[2, 2\] = nan"),
        (changed("B0", (1, 2), 16), r"row 1 of B0, B1 together sums to 1, not 0: B0\[1, 1\]"),
        (changed("A2", (2, 1), 0), r"row 2 of A1, A0, A2 together sums to -30"),
        (changed("B2", (3, 1), 0), r"row 3 of A1, A0, B2 together sums to -30.*B2 as in A2"),
    ],
)
def test_a_wrong_model_is_refused_by_block_and_row(six, why):
    with pytest.raises(ValueError, match=why):
        psq.solve_blocks(**six)


def test_a_state_with_no_way_out_is_named():
    with pytest.raises(ValueError, match="row 1 of B0 is a state with no way out"):
        psq.solve_blocks([[-1, 0], [0, 0]], [[1], [0]], [[4, 0]], [[1]], [[-5]], [[4]])


@pytest.mark.parametrize(("lam", "drift"), [(12, r"\+2,"), (10, r"\+(0|\S+e-1\d),")])
def test_an_overloaded_model_is_unstable_and_its_drift_is_given(lam, drift):
    with pytest.raises(psq.OverloadError, match=f"unstable.* drift of {drift}.*leave at 10,"):
        psq.solve_blocks(*blocks(Shop(lam=lam), 3, 0.25))


def test_each_set_of_phases_that_a_queue_can_end_in_must_be_stable():
    """A busy period has either a quick server or a slow one, and keeps that server."""

    def two_servers(slow):
        serve = np.diag([9.0, slow])
        A1 = -serve - 2 * np.eye(2)
        return psq.solve_blocks([[-2]], [[1, 1]], [[9], [slow]], 2 * np.eye(2), A1, serve)

    assert_close(np.diag(two_servers(4).R), [2 / 9, 2 / 4], 1e-12)
    with pytest.raises(psq.OverloadError, match=r"drift of \+1,.*rows \[1\]"):
        two_servers(1)


def test_a_phase_that_is_never_entered_may_be_unstable():
    A1, A2 = [[-5, 0], [0, -1]], [[4, 0], [0, 0]]
    found = psq.solve_blocks([[-1]], [[1, 0]], [[4], [0]], np.eye(2), A1, A2)
    assert_close([found.L, *found.busy], [1 / 3, 1 / 4, 0], 1e-12)


@pytest.mark.parametrize("climbs", [0, 1])
def test_a_phase_that_only_a_move_down_from_level_2_leads_to(climbs):
    """Phase 1 grows for ever. Phase 0 comes to it only if it ever gets above level 1."""
    A0, A1, A2 = np.diag([climbs, 1]), -np.diag([4 + climbs, 1]), [[0, 4], [0, 0]]
    six = [[-1]], [[1, 0]], [[4], [0]], A0, A1, A2
    if climbs:
        with pytest.raises(psq.OverloadError, match=r"rows \[1\]"):
            psq.solve_blocks(*six)
    else:
        assert_close(psq.solve_blocks(*six).L, 1 / 5, 1e-12)


@pytest.mark.parametrize(
    ("first_row", "L"), [([-2, 1, 1], None), ([-1, 1, 0], 1 / 3), ([-1, 0, 1], 1)]
)
def test_two_ends_are_refused_only_if_both_can_be_reached(first_row, L):
    B0 = [first_row, [0, -1, 0], [0, 0, -1]]
    B1, B2 = [[0, 0], [1, 0], [0, 1]], [[0, 4, 0], [0, 0, 2]]
    six = B0, B1, B2, np.eye(2), [[-5, 0], [0, -3]], [[4, 0], [0, 2]]
    if L is None:
        with pytest.raises(ValueError, match=r"two separate ends.* row 1 of B0 .* row 2 of B0"):
            psq.solve_blocks(*six)
    else:
        assert_close(psq.solve_blocks(*six).L, L, 1e-12)


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.coo_matrix, sparse.lil_array])
def test_blocks_may_be_sparse(kind):
    found = psq.solve_blocks(*map(kind, blocks(Shop(), 5, 0.25)))
    assert_close(found.L, psq.solve(Shop(), 5, 0.25).L, 1e-11)
