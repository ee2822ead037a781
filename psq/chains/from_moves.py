"""`solve_moves`: a model of your own, written as its moves."""

from psq.chains.cut_off import solve_cut_off
from psq.chains.repeating import solve_repeating
from psq.chains.steady_state import MovesSolution
from psq.chains.walk import Moves, State, TooLargeError, Walk
from psq.checks import whole


def solve_moves(moves: Moves, start: State, repeats_from: int | None = None) -> MovesSolution:
    """Return the steady state of a Markov chain in continuous time, from the moves of each state.

    A state is a named tuple. Its first field is the level, such as the number of customers, and
    only that may be unbounded. The other fields are its phase, and may be text. The chain is
    whatever can be reached from `start`, up to 200,000 states.

    If the moves are the same at each level from some level on, that is found, and the method is
    the paper's (section 4), which is exact at any load. Any other endless chain is cut off, above
    every level where its queue drifts up, and so high that the cut no longer matters.

    Parameters
    ----------
    moves : function of a state
        It yields each move out of that state, as (name, rate, next state). A move with a rate of 0
        leads nowhere. One that leads back to the same state still counts in `rate`.
    start : named tuple
        Any state that the chain can be in, such as the empty shop.
    repeats_from : int, optional
        A hint, for moves that use the level in a way that cannot be followed, as in a dict: the
        level from which they repeat. It is checked, and set aside if it is wrong.

    Returns
    -------
    MovesSolution
        With the methods `mean` and `rate`, and `probabilities`.

    Raises
    ------
    ValueError
        For a slip in the moves, naming the move and the state, and for a chain that is too large.
        For an unstable model it is an `OverloadError`.

    Examples
    --------
    Two servers, who each serve 5 an hour:

    >>> from typing import NamedTuple
    >>> class State(NamedTuple):
    ...     customers: int
    >>> def moves(x):
    ...     yield "arrives", 8, State(x.customers + 1)
    ...     yield "leaves", 5 * min(x.customers, 2), State(x.customers - 1)
    >>> s = psq.solve_moves(moves, State(0))
    >>> round(s.mean("customers"), 4), round(s.rate("leaves"), 4)
    (4.4444, 8.0)
    """
    walk = Walk(moves, start)
    hint = None if repeats_from is None else whole("repeats_from", repeats_from)
    try:
        return solve_repeating(walk, hint) or solve_cut_off(walk)
    except TooLargeError as error:
        raise ValueError(*error.args) from None
