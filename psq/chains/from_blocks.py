"""Any quasi-birth-and-death (QBD) chain of the paper's form, from its six blocks (section 3)."""

from collections import namedtuple
from collections.abc import Sized
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from psq.chains.finite import Indices, reaches
from psq.chains.qbd import MAX_PHASES, ROUNDING, fold, solve_levels, unstable
from psq.checks import Array, shown

Blocks = namedtuple("Blocks", "B0 B1 B2 A0 A1 A2")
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
    rows = getattr(given, "shape", None) or [len(given) if isinstance(given, Sized) else 0]
    if max(rows) > MAX_PHASES:
        raise ValueError(f"{name} has {max(rows):,} phases, and a level may have {MAX_PHASES:,}")
    try:
        block = np.array(given.toarray() if hasattr(given, "toarray") else given, dtype=float)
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


def _refuse_rate(blocks: Blocks) -> None:
    """Name a rate that is negative or not finite. Rows and columns count from 0, as in numpy."""
    for name, block in blocks._asdict().items():
        wrong = block < 0
        if name in ("B0", "A1"):
            np.fill_diagonal(wrong, False)
        for row, column in np.argwhere(wrong | ~np.isfinite(block))[:1]:
            raise ValueError(
                f"row {row} of {name} has the rate {name}[{row}, {column}] = {block[row, column]:g}"
                ". A rate must be finite, and only the diagonals of B0 and A1 may be negative."
            )


def _refuse_row(blocks: Blocks) -> None:
    """Name a row that does not sum to 0, or that is empty."""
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


def _lowest_levels(blocks: Blocks) -> Array:
    """Return the rates among levels 0 to 2, once they are seen to be a generator's."""
    m, k = blocks.B1.shape
    zero, one, two, three = slice(m), slice(m, m + k), slice(m + k, m + 2 * k), slice(-k, None)
    Q = np.zeros((m + 2 * k, m + 3 * k))
    Q[zero, zero], Q[zero, one] = blocks.B0, blocks.B1
    Q[one, zero], Q[one, one], Q[one, two] = blocks.B2, blocks.A1, blocks.A0
    Q[two, one], Q[two, two], Q[two, three] = blocks.A2, blocks.A1, blocks.A0
    out = -Q.diagonal()
    np.fill_diagonal(Q, 0)
    is_finite = Q.max() < np.inf and out.max() < np.inf
    if not (is_finite and Q.min() >= 0 and (abs(Q.sum(axis=1) - out) < ROUNDING * out).all()):
        _refuse_rate(blocks)  # slow, so they run only when something is wrong
        _refuse_row(blocks)
    return Q


def _is_entered(blocks: Blocks, phases: Indices) -> bool:
    """Return whether the chain ever comes to one of some phases, from its first state."""
    B0, B1, B2, A0, A1, A2 = (1.0 * (block > 0) for block in blocks)
    returns = np.zeros_like(A2)  # where G is known to be above 0
    while True:
        within = A1 + A0 @ returns
        at_level_1 = reaches(np.block([[B0, B1], [B2, within]]))[0, len(B0) :]
        if (at_level_1 @ reaches(A0 + within))[phases].any():
            return True
        before, returns = returns, np.sign(reaches(within) @ A2)
        if (returns == before).all():
            return False


def _stable_part(blocks: Blocks) -> tuple[Array, Array, Array]:
    """Return A₀, A₁ and A₂ of a stable chain. An unstable phase that is never entered is no fault.

    Such a phase is made to go straight down, so that G exists.
    """
    A0, A1, A2 = blocks.A0, blocks.A1, blocks.A2
    for drift in unstable(A0, A1, A2):
        if _is_entered(blocks, drift.phases):
            raise drift.error(f"in the phases of rows {shown(drift.phases.tolist())} of A1")
        is_unused = np.isin(np.arange(len(A1)), drift.phases)[:, None]
        down = np.eye(len(A1))
        A0 = np.where(is_unused, 0, A0)
        A1 = np.where(is_unused, -down, A1)
        A2 = np.where(is_unused, down, A2)
    return A0, A1, A2


def solve_blocks(
    B0: ArrayLike, B1: ArrayLike, B2: ArrayLike, A0: ArrayLike, A1: ArrayLike, A2: ArrayLike
) -> BlockSolution:
    """Return the steady state of any chain whose generator has the paper's six blocks.

    A level is a number of customers. Level 0 has m states, and each higher level has the same k
    phases, up to 2,500. The chain starts in the first state of level 0, and what it cannot reach
    from there does not matter. R comes from cyclic reduction, which loses about three digits
    at a load of 0.999, and six at 0.999999. To write a model with no matrix, use `psq.solve_moves`.

    Parameters
    ----------
    B0 : array, sparse array or list of rows, m x m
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
        For a wrong shape, a negative rate, a row that does not sum to 0, or two separate ends
        that the chain can come to. It names the block and the row, counted from 0. For an unstable
        model it is an `OverloadError`, with the drift.

    Examples
    --------
    The M/M/1 queue, with λ = 1 and μ = 4:

    >>> s = psq.solve_blocks(B0=[[-1]], B1=[[1]], B2=[[4]], A0=[[1]], A1=[[-5]], A2=[[4]])
    >>> round(s.L, 4)
    0.3333
    """
    blocks = Blocks(*map(_matrix, Blocks._fields, (B0, B1, B2, A0, A1, A2)))
    _check_shapes(blocks)
    m, k = blocks.B1.shape
    rates = _lowest_levels(blocks)[: m + k, : m + k]
    origins, targets = rates.nonzero()

    def name(state: int) -> str:
        return f"row {state} of B0" if state < m else f"row {state - m} of A1"

    moves = origins, targets, rates[origins, targets]
    found = solve_levels(m + k, moves, fold(*_stable_part(blocks)), name)
    L = float(found.above.sum()) + found.height
    return BlockSolution(found.below, found.first, found.R, L, found.above)
