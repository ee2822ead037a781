"""Any quasi-birth-and-death (QBD) chain of the paper's form, from its six blocks (section 3)."""

from dataclasses import dataclass, field

import numpy as np
import scipy
from numpy.typing import ArrayLike

from psq.arrays import Array
from psq.beyond.markov import first_passage, stationary
from psq.blocks import Blocks
from psq.checks import shown
from psq.model import OverloadError

ROUNDING = 1e-12  # rates that differ by this share of themselves are equal
_ROWS = (("B0", "B1"), ("A1", "A0", "A2"), ("A1", "A0", "B2"))  # of level 0, above 1, and level 1


@dataclass(frozen=True, eq=False)
class BlockSolution:
    """The steady state of a chain of your own: the result of `psq.solve_blocks`.

    Attributes
    ----------
    p0, p1 : ndarray
        The probability of each state of level 0, and of each phase of level 1 (Eq. 4).
    R : ndarray
        The rate matrix, with which pᵢ₊₁ = pᵢR from level 1 on (Eqs. 2 and 3).
    L : float
        The mean level, which is the mean number of customers (Eq. 5).
    busy : ndarray
        p₁ + p₂ + …, the probability of each phase with at least one customer.

    Examples
    --------
    >>> s = psq.solve_blocks([[-1]], [[1]], [[4]], [[1]], [[-5]], [[4]])
    >>> s.p0.round(3), s.busy.round(3)
    (array([0.75]), array([0.25]))
    """

    p0: Array
    p1: Array
    R: Array = field(repr=False)
    L: float
    busy: Array


def _matrix(name: str, given: ArrayLike) -> Array:
    try:
        block = np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must hold numbers, in rows of equal length") from None
    if block.ndim != 2 or not block.size:
        raise ValueError(f"{name} must be a matrix, such as [[8]], but its shape is {block.shape}")
    return block


def _check_shapes(blocks: Blocks) -> None:
    idle, phases = len(blocks.B0), len(blocks.A1)
    shapes = dict.fromkeys(["A1", "A0", "A2"], (phases, phases))
    shapes |= {"B0": (idle, idle), "B1": (idle, phases), "B2": (phases, idle)}
    for name, shape in shapes.items():
        if (found := getattr(blocks, name).shape) != shape:
            raise ValueError(
                f"{name} has the shape {found}, and needs {shape}: the rows of B0 give level 0 "
                f"{idle} states, and those of A1 give each higher level {phases} phases"
            )


def _check_rates(blocks: Blocks) -> None:
    """Refuse blocks that are not a generator's. Rows and columns count from 0, as in numpy."""
    for name, block in blocks._asdict().items():
        wrong = block < 0
        if name in ("B0", "A1"):
            np.fill_diagonal(wrong, False)
        for row, column in np.argwhere(wrong | ~np.isfinite(block))[:1]:
            raise ValueError(
                f"row {row} of {name} has the rate {name}[{row}, {column}] = {block[row, column]:g}"
                ". A rate must be finite, and only the diagonals of B0 and A1 may be negative."
            )
    for names in _ROWS:
        rows = np.hstack([getattr(blocks, name) for name in names])
        sums = rows.sum(axis=1)
        for row in np.flatnonzero(abs(sums) > ROUNDING * abs(rows).sum(axis=1))[:1]:
            mend = f"{names[0]}[{row}, {row}] must be minus the sum of that row's other rates"
            if "B2" in names:
                mend = "a phase must have the same total rate down in B2 as in A2"
            raise ValueError(
                f"row {row} of {', '.join(names)} together sums to {sums[row]:g}, not 0: {mend}"
            )
        for row in np.flatnonzero(~rows.any(axis=1))[:1]:
            raise ValueError(f"row {row} of {names[0]} is a state with no way out: give it a move")


def _require_stable(blocks: Blocks) -> None:
    """Refuse a chain whose level does not drift down, in each set of phases that it can end in."""
    moves = blocks.A0 + blocks.A1 + blocks.A2
    np.fill_diagonal(moves, 0)
    graph = scipy.sparse.csr_array(moves)
    count, classes = scipy.sparse.csgraph.connected_components(graph, connection="strong")
    start, end = np.nonzero(moves)
    left = classes[start[classes[start] != classes[end]]]
    for closed in np.setdiff1d(np.arange(count), left):
        phases = np.flatnonzero(classes == closed)
        balance = (moves - np.diag(moves.sum(axis=1)))[np.ix_(phases, phases)]
        balance[:, 0] = 1  # one equation of πA = 0 gives way to πe = 1
        pi = np.linalg.solve(balance.T, np.eye(len(phases))[0])
        up, down = (pi @ block[phases].sum(axis=1) for block in (blocks.A0, blocks.A2))
        if up >= down * (1 - ROUNDING):
            raise OverloadError(
                f"the model is unstable: a long queue has a drift of {max(up - down, 0):+.6g}, "
                f"which must be below 0. Customers come at the rate {up:.6g} and leave at "
                f"{down:.6g}, in the phases of rows {shown(phases.tolist())} of A1."
            )


def solve_blocks(
    B0: ArrayLike, B1: ArrayLike, B2: ArrayLike, A0: ArrayLike, A1: ArrayLike, A2: ArrayLike
) -> BlockSolution:
    """Return the steady state of any chain whose generator has the paper's six blocks.

    A level is a number of customers. Level 0 has m states, and each higher level has the same k
    phases. R comes from logarithmic reduction, which loses about one digit for each nine in the
    load. If the long run depends on the start, the chain starts in the first state of level 0.

    Parameters
    ----------
    B0 : array or list of rows, m x m
        The rates within level 0. Its diagonal makes each row of B0 and B1 together sum to 0.
    B1 : m x k
        The rates from level 0 up to level 1.
    B2 : k x m
        The rates from level 1 down to level 0.
    A0, A1, A2 : k x k
        The rates up a level, within a level and down a level. A1's diagonal makes each row of
        the three together sum to 0.

    Returns
    -------
    BlockSolution
        With `p0`, `p1`, `R`, `L` and `busy`.

    Raises
    ------
    ValueError
        For a wrong shape, a negative rate or a row that does not sum to 0, naming the block and
        the row, counted from 0. For an unstable model it is an `OverloadError`, with the drift.

    Examples
    --------
    The M/M/1 queue, with λ = 1 and μ = 4:

    >>> s = psq.solve_blocks(B0=[[-1]], B1=[[1]], B2=[[4]], A0=[[1]], A1=[[-5]], A2=[[4]])
    >>> round(s.L, 4)
    0.3333
    """
    blocks = Blocks(*map(_matrix, Blocks._fields, (B0, B1, B2, A0, A1, A2)))
    _check_shapes(blocks)
    _check_rates(blocks)
    _require_stable(blocks)

    # Skip the time above level 1: an arrival there comes back in a phase that is drawn from G.
    within = blocks.A1 + blocks.A0 @ first_passage(blocks.A0, blocks.A1, blocks.A2)
    rates = np.block([[blocks.B0, blocks.B1], [blocks.B2, within]])
    np.fill_diagonal(rates, 0)
    p0, p1 = np.split(stationary(scipy.sparse.coo_array(rates)), [len(blocks.B0)])

    R = (blocks.A0 @ np.linalg.inv(-within)).clip(0)
    N = np.linalg.inv(np.eye(len(R)) - R).clip(0)
    total = p0.sum() + (p1 @ N).sum()
    busy = p1 @ N / total
    return BlockSolution(p0 / total, p1 / total, R, float(busy @ N.sum(axis=1)), busy)
