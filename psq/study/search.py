"""Pricing every choice of a study, and finding the best."""

import math
import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from types import SimpleNamespace
from typing import Any

import numpy as np

from psq.chains.from_moves import solve_moves
from psq.chains.progress_bar import progress_bar
from psq.chains.walk import Move, State
from psq.checks import shown
from psq.model import OverloadError
from psq.study.decision import Decision, in_words
from psq.study.found import Best, Found
from psq.study.refine import Trial, refined

ROUNDING = 1e-12  # the share by which a steady state's means may be off

Choice = Mapping[str, Any]  # a value for each decision


class Values(SimpleNamespace):
    """`p`: the parameters, and a value for each decision."""

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(
            f"there is no p.{name}. A parameter of your own must be in `parameters`. "
            f"p has {', '.join(vars(self))}."
        )


class NoBestError(Exception):
    """A search has no best choice: `why`, in a word. A sweep goes on, and a lone search stops."""

    def __init__(self, why: str, error: ValueError) -> None:
        self.why, self.error = why, error


@contextmanager
def naming(choice: Choice, part: str) -> Iterator[None]:
    """Say at which choice something failed. A build shows only an error's last line."""
    try:
        yield
    except Exception as error:
        why = " ".join([f"{type(error).__name__}: {error}", *getattr(error, "__notes__", [])])
        raise ValueError(f"at {in_words(choice)}, {part} failed with {why}") from error


class _Rounded:
    """A steady state in which each mean is off by a little, as rounding might have left it."""

    def __init__(self, steady: Any, sign: int) -> None:
        self.steady, self.sign, self.random = steady, sign, random.Random(0)

    def __getattr__(self, name: str) -> Any:
        given = getattr(self.steady, name)
        error = self.sign * ROUNDING * self.random.uniform(0.5, 2)
        return (lambda *x, **y: given(*x, **y) * (1 + error)) if callable(given) else given


@dataclass(frozen=True)
class Pricing:
    """A `Study`, with the values that its parameters have in one search."""

    study: Any
    parameters: dict[str, Any]
    axes: list[Decision]
    maximise: bool

    def _p(self, choice: Choice) -> Values:
        return Values(**(self.parameters | dict(choice)))

    def chain(self, choice: Choice) -> tuple[Callable[[State], Iterable[Move]], State, int | None]:
        """Return the arguments of `solve_moves`."""
        p = self._p(choice)
        start, hint = (
            x(p) if callable(x) else x for x in (self.study.start, self.study.repeats_from)
        )
        return partial(self.study.moves, p), start, hint

    def allows(self, choice: Choice) -> bool:
        """Return whether a choice makes sense."""
        with naming(choice, "allowed"):
            return self.study.allowed is None or bool(self.study.allowed(self._p(choice)))

    def ask(self, what: str, function: Any, choice: Choice, steady: Any) -> float:
        """Return the number, or the truth value, that a reader's function gives."""
        with naming(choice, what), np.errstate(all="ignore"):
            value = function(self._p(choice), steady)
        if hasattr(value, "__float__") and np.ndim(value) == 0 and not math.isnan(value):
            return float(value)
        mend = "Does it lack a `return`?" if value is None else "Mend it, or use `allowed`."
        raise ValueError(f"at {in_words(choice)}, {what} is {shown(value)}. {mend}")

    def loss(self, choice: Choice, steady: Any) -> float:
        """Return the objective, turned so that less is better."""
        objective = self.ask("the objective", self.study.objective, choice, steady)
        if objective == (math.inf if self.maximise else -math.inf):
            raise ValueError(f"at {in_words(choice)}, the objective is {objective}. Mend it.")
        return -objective if self.maximise else objective

    def trial(self, choice: Choice) -> Trial:
        """Solve a choice, and price it."""
        values = tuple(choice.values())
        if not self.allows(choice):
            return Trial(values, math.nan)
        steady = None
        with naming(choice, "the model"), suppress(OverloadError):
            steady = solve_moves(*self.chain(choice))
        if steady is None:
            return Trial(values, math.inf)
        if not self.study.feasible or self.ask("feasible", self.study.feasible, choice, steady):
            return Trial(values, self.loss(choice, steady))
        with suppress(ValueError):  # it only guides the search, so here it need not have a value
            return Trial(values, self.loss(choice, steady), is_feasible=False)
        return Trial(values, math.nan, is_feasible=False)

    def noise(self, choice: Choice) -> float:
        """Return how far rounding may move the objective of a choice."""
        steady = solve_moves(*self.chain(choice))
        with suppress(ValueError):  # as for the square root of a 0 that has become negative
            exact = self.loss(choice, steady)
            return min(abs(self.loss(choice, _Rounded(steady, sign)) - exact) for sign in (1, -1))
        return 0

    def require_as_before(self, found: Found) -> None:
        """Refuse to go on from a search if its best choice now has another objective."""
        best = found.best
        now = self.trial(best.values).merit * (-1 if self.maximise else 1)
        if not (found.ties(now, best.objective) and found.ties(best.objective, now)):
            raise ValueError(
                f"at {best}, the objective was {best.objective:.10g} and is now {now:.10g}. "
                "Something that your functions read has changed: run the notebook again."
            )


def _off_the_grid(pricing: Pricing, found: Found, trials: dict[Any, Trial]) -> Best:
    """Return the optimum. The best objective has a kink wherever another decision changes.

    So each choice of the others is a rival, and is refined by itself, the most promising first.
    """
    axes, on_grid = pricing.axes, found.on_the_grid
    free = [axis for axis, x in enumerate(axes) if x.is_continuous]
    cells = np.argsort(np.nan_to_num(found.losses, nan=np.inf), axis=None, kind="stable")
    cells = cells[: np.isfinite(found.losses).sum()]
    rivals: dict[tuple[int, ...], tuple[int, ...]] = {}  # each, and its best cell
    for cell in zip(
        *(x.tolist() for x in np.unravel_index(cells, found.losses.shape)), strict=True
    ):
        rivals.setdefault(tuple(k for axis, k in enumerate(cell) if axis not in free), cell)

    def attempt(rival: tuple[int, ...], values: tuple[float, ...]) -> Trial:
        if (rival, values) not in trials:
            given = {axes[axis].name: x for axis, x in zip(free, values, strict=True)}
            trials[rival, values] = pricing.trial(found.best_at(rivals[rival]).values | given)
        return trials[rival, values]

    best, least = on_grid, float(np.nanmin(found.losses))
    for rival, cell in progress_bar("Refining", rivals.items()):
        trial = refined(partial(attempt, rival), [axes[axis].values for axis in free], least)
        if not found.ties(least, trial.merit):
            start, least = found.best_at(cell), trial.merit
            values = {axes[axis].name: trial.values[axis] for axis in free}
            ends = [x.name for x in axes if values.get(x.name) in (x.values[0], x.values[-1])]
            best = on_grid._replace(
                values=start.values | values,
                points=start.points | values,
                objective=-least if found.maximise else least,
                edges=[x for x in start.edges if x not in values]
                + [x for x in ends if values.get(x)],
            )
    return best


def _on_the_grid(pricing: Pricing) -> tuple[Found, dict[Any, Trial]]:
    """Price every choice. Also return each trial, by its rival and its continuous values."""
    axes, study = pricing.axes, pricing.study
    shape = [len(x.values) for x in axes]
    losses, infeasible = np.full(shape, np.nan), np.zeros(shape, dtype=bool)
    trials = {}
    for cell in progress_bar("Pricing", product(*map(range, shape)), losses.size):
        places = list(zip(axes, cell, strict=True))
        trial = pricing.trial({x.name: x.values[k] for x, k in places})
        losses[cell] = trial.loss if trial.is_feasible else np.nan
        infeasible[cell] = not trial.is_feasible
        if study.continuous:
            rival = tuple(k for x, k in places if not x.is_continuous)
            trials[rival, tuple(x.values[k] for x, k in places if x.is_continuous)] = trial
    objectives = -losses if pricing.maximise else losses
    return Found(axes, objectives, infeasible, study.label, pricing.maximise), trials


def _require_a_choice(found: Found) -> None:
    if np.isfinite(found.objectives).any():
        return
    if found.infeasible.any():
        why = "`feasible` is true of no choice on the grid. Loosen it, or give more values."
        raise NoBestError("infeasible", ValueError(why))
    if np.isnan(found.objectives).all():
        raise ValueError("`allowed` is true of no choice. Does it lack a `return`?")
    why = (
        "every choice is unstable, or has an infinite objective. If this shop should keep up, "
        "look in Fig. 1 for a move that is missing, or that leads to the wrong state."
    )
    raise NoBestError("unstable", OverloadError(why))


def search(pricing: Pricing) -> Found:
    """Return the objective of every choice, and the optimum with its measures."""
    found, trials = _on_the_grid(pricing)
    _require_a_choice(found)
    found = replace(found, noise=pricing.noise(found.best.values))
    if found.is_flat:
        why = "the choice makes no difference to the objective, but for rounding. So none is best."
        raise NoBestError("flat", ValueError(why))
    best = _off_the_grid(pricing, found, trials) if trials else found.best
    asked = pricing.study.measures.items()
    steady = solve_moves(*pricing.chain(best.values)) if asked else None
    measures = {
        name: pricing.ask(f"the measure {name!r}", f, best.values, steady) for name, f in asked
    }
    return replace(found, optimum=best._replace(measures=measures))
