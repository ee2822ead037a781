"""Two checks on a model of your own. Each returns what it found, or raises an error."""

import math
from collections.abc import Mapping
from typing import Any

from psq.chains.cut_off import solve_cut_off
from psq.chains.repeating import solve_repeating
from psq.chains.walk import MAX_STATES, Moves, State, TooLargeError, Walk
from psq.model import Shop
from psq.solution import solve
from psq.study.decision import in_words

RATES = ("lam", "alpha", "beta", "gamma", "delta")
PAPERS: dict[str, Any] = {name: getattr(Shop, name) for name in RATES} | {"n": 5, "theta": 0.25}
CLOSE = 1e-6  # loose enough for a limit such as alpha = 1e9
ABOUT_LIMITS = (
    "Each case in `limits` needs values at which your change makes no difference. What it leaves "
    "out has the paper's value, such as lam = 8. To switch this check off, write `limits = []`."
)


def _differ(first: float, second: float) -> bool:
    return not math.isclose(first, second, rel_tol=CLOSE, abs_tol=1e-9)


def against_a_cut(moves: Moves, start: State, repeats_from: int | None) -> str:
    """Compare the paper's method with a chain that is cut off, and that assumes no repeating."""
    level, walk = start._fields[0], Walk(moves, start)
    try:
        repeating = solve_repeating(walk, repeats_from)
        if not repeating:
            return "The levels do not repeat without end, so there is only one way to solve this."
        cut_off = solve_cut_off(walk)
    except TooLargeError:
        return f"A cut-off chain would have over {MAX_STATES:,} states, so this check is left out."
    measures = {f"the mean of {level}": (repeating.mean(level), cut_off.mean(level))}
    for name in walk.names:
        measures[f"the rate of {name!r}"] = repeating.rate(name, default=0), cut_off.rate(name)
    for what, (first, second) in measures.items():
        if _differ(first, second):
            raise ValueError(
                f"at the best choice, {what} is {first:.8g} if the levels repeat, but {second:.8g} "
                "in a chain that is cut off. If you gave repeats_from, leave it out."
            )
    return (
        f"At the best choice, the mean of {level} is {cut_off.mean(level):.6f} both ways, and each "
        "move has the same rate."
    )


def against_the_paper(case: Mapping[str, Any], L: float, Sq: float) -> str:
    """Compare a model's L and Sq in one case with those of `psq.solve`."""
    values = PAPERS | dict(case)
    known = solve(Shop(*(values[name] for name in RATES)), values["n"], values["theta"])
    where = in_words(case or {"n": values["n"], "theta": values["theta"]})
    if _differ(L, known.L) or _differ(Sq, known.Sq):
        raise ValueError(
            f"this model has L = {L:.6f} and Sq = {Sq:.6f}, but the paper's has "
            f"{known.L:.6f} and {known.Sq:.6f}. If the two should agree there, a move has a slip."
        )
    return f"At {where}: L = {known.L:.6f} and Sq = {known.Sq:.6f}, as in the paper's model."
