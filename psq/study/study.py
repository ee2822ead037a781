"""A model, an objective and the decisions to make: pricing every cell, and checking the model."""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from itertools import islice, product
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from psq.chains.from_moves import solve_moves
from psq.chains.progress_bar import progress_bar
from psq.chains.steady_state import MovesSolution
from psq.chains.walk import Move, State, Walk
from psq.checks import shown
from psq.model import OverloadError
from psq.study import checks
from psq.study.decision import Decision, in_words, read_decision
from psq.study.found import Found, Sweep
from psq.study.unprefixed import refuse_unprefixed

GOALS = {"minimise": False, "minimize": False, "maximise": True, "maximize": True}
MAX_DRAWN = 1_000  # states. A case with more cannot be drawn, so their search stops.


class Values(SimpleNamespace):
    """`p`: the parameters, and a value for each decision."""

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(
            f"there is no p.{name}. A parameter of your own must be in `parameters`. "
            f"p has {', '.join(vars(self))}."
        )


class Case(dict[str, Any]):
    """A value for each decision, and perhaps for some parameters. It prints in words."""

    def __str__(self) -> str:
        return in_words(self)


class Arrow(NamedTuple):
    """One move, with the state that it leaves."""

    origin: State
    name: str
    rate: float
    target: State


@contextmanager
def _naming(cell: Mapping[str, Any], part: str) -> Iterator[None]:
    """Say in which cell something failed. A build shows only an error's last line."""
    try:
        yield
    except Exception as error:
        why = " ".join([f"{type(error).__name__}: {error}", *getattr(error, "__notes__", [])])
        raise ValueError(f"at {in_words(cell)}, {part} failed with {why}") from error


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A model of your own, what to choose in it, and what makes a choice good.

    Each function is given `p`: the parameters, and a value for each decision, such as `p.n`.

    Parameters
    ----------
    moves : function of p and a state
        It yields the moves out of that state, as for `psq.solve_moves`.
    start : named tuple, or function of p
        A state that the chain can be in.
    objective : function of p and a steady state
        It returns the number to minimise or maximise.
    parameters : dict or namespace
        The values that are not chosen.
    decisions : dict
        From each decision's name to its values, which may be words, and its label.
    goal : "minimise" or "maximise"
        Which way the objective is better.
    label : str
        The objective's name and unit, such as "Cost G (per hour)".
    repeats_from : int or function of p, optional
        As for `psq.solve_moves`.
    allowed : function of p, optional
        Whether a cell makes sense. One that does not is never solved.
    """

    moves: Callable[[Values, State], Iterable[Move]]
    start: State
    objective: Callable[[Values, MovesSolution], float]
    parameters: Any
    _: KW_ONLY
    decisions: Mapping[str, tuple[Iterable[Any], str]]
    goal: str
    label: str
    repeats_from: int | Callable[[Values], int | None] | None = None
    allowed: Callable[[Values], bool] | None = None

    def __post_init__(self) -> None:
        if self.goal not in GOALS:
            raise ValueError(f'goal must be "minimise" or "maximise", not {shown(self.goal)}')
        if not (isinstance(self.decisions, Mapping) and self.decisions):
            raise ValueError('decisions must be a dict such as {"n": (range(21), "Capacity n")}')
        given = self.parameters if isinstance(self.parameters, Mapping) else vars(self.parameters)
        object.__setattr__(self, "parameters", dict(given))
        # A generator of values can be read only once.
        object.__setattr__(self, "decisions", {x.name: (x.values, x.label) for x in self._axes()})

    def __repr__(self) -> str:
        return f"<study: {self.goal} {self.label} over {', '.join(self.decisions)}>"

    def _axes(self) -> list[Decision]:
        return [read_decision(name, declared) for name, declared in self.decisions.items()]

    def _p(self, values: Mapping[str, Any]) -> Values:
        return Values(**(self.parameters | dict(values)))

    def _is_allowed(self, cell: Mapping[str, Any]) -> bool:
        with _naming(cell, "allowed"):
            return self.allowed is None or bool(self.allowed(self._p(cell)))

    def _require_known(self, names: Iterable[str]) -> None:
        known = [*self.decisions, *self.parameters]
        for name in names:
            if name not in known:
                raise ValueError(
                    f"{name!r} is neither a decision nor a parameter. They are {', '.join(known)}."
                )

    def case(self, **values: Any) -> Case:
        """Return these values, with a small one for each decision that is left out.

        That is 2 if the decision can take it, or else its first value other than 0. Of words it is
        the last, since the first is often "none".
        """
        self._require_known(values)
        choices = [[values[x.name]] if x.name in values else x.small_first for x in self._axes()]
        cells = [
            dict(zip(self.decisions, cell, strict=True)) | values for cell in product(*choices)
        ]
        allowed = (cell for cell in cells if self._is_allowed(cell))
        return Case(next(allowed, cells[0]))

    def _walk(self, p: Values) -> tuple[Callable[[State], Iterable[Move]], State, int | None]:
        """Return the arguments of `solve_moves`."""
        start, first = (x(p) if callable(x) else x for x in (self.start, self.repeats_from))
        return partial(self.moves, p), start, first

    def solve(self, **values: Any) -> MovesSolution:
        """Return the steady state of a `case`."""
        return solve_moves(*self._walk(self._p(self.case(**values))))

    def arrows(self, case: Mapping[str, Any], top: int) -> list[Arrow]:
        """Return each move of a case, from the states up to a level."""
        moves, start, _ = self._walk(self._p(self.case(**case)))
        walk = Walk(moves, start)
        found = []
        for state in islice(walk.states, MAX_DRAWN):  # the list grows meanwhile
            if state[0] <= top or state is start:
                for name, rate, target in walk.checked_moves(state):
                    found.append(Arrow(state, name, rate, target))
                    if target not in walk.numbers:
                        walk.add(target)
        return found

    def _price(self, cell: Mapping[str, Any]) -> float:
        """Return a cell's objective, or the worst that there is if its queue grows for ever."""
        p, worst = self._p(cell), -math.inf if GOALS[self.goal] else math.inf
        steady = None
        with _naming(cell, "the model"), suppress(OverloadError):
            steady = solve_moves(*self._walk(p))
        if steady is None:
            return worst
        with _naming(cell, "the objective"), np.errstate(all="ignore"):
            value: Any = self.objective(p, steady)
        is_number = hasattr(value, "__float__") and np.ndim(value) == 0
        if is_number and (math.isfinite(value) or value == worst):
            return float(value)
        mend = "Mend its formula, or leave that cell out by the decision's values or by `allowed`."
        if value is None:
            mend = "Does it lack a `return`?"
        raise ValueError(f"at {in_words(cell)}, the objective is {shown(value)}. {mend}")

    def _search(self, *varied: str) -> Found | None:
        """Price every cell that is allowed. Return None if none of them is stable."""
        functions = self.moves, self.start, self.objective, self.repeats_from, self.allowed
        refuse_unprefixed(functions, [*self.decisions, *varied])
        axes = self._axes()
        cells = product(*(axis.values for axis in axes))
        objectives = np.full([len(axis.values) for axis in axes], np.nan)
        for place, values in enumerate(progress_bar("Pricing", cells, objectives.size)):
            cell = dict(zip(self.decisions, values, strict=True))
            if self._is_allowed(cell):
                objectives.flat[place] = self._price(cell)
        if np.isnan(objectives).all():
            raise ValueError("`allowed` is true of no cell. Does it lack a `return`?")
        if not np.isfinite(objectives).any():
            return None
        return Found(axes, objectives, self.label, GOALS[self.goal])

    def search(self) -> Found:
        """Price every cell that is allowed. This assumes nothing of the objective's shape."""
        if found := self._search():
            return found
        raise OverloadError(
            "every cell is unstable, or has an infinite objective. If this shop should keep up, "
            "look in Fig. 1 for a move that is missing, or that leads to the wrong state."
        )

    def sweep(self, found: Found, name: str, values: Iterable[Any], label: str) -> Sweep:
        """Search again at each value of one parameter. `found` is this study's own search."""
        if name in self.decisions or name not in self.parameters:
            others = ", ".join(x for x in self.parameters if x not in self.decisions)
            kind = "is a decision" if name in self.decisions else "is not a parameter"
            raise ValueError(f"{name!r} {kind}, so it cannot be varied. These can: {others}.")
        along = read_decision(name, (values, label))
        searches: list[Found | None] = []
        for value in along.values:
            changed = replace(self, parameters=self.parameters | {name: value})
            is_same = np.array_equal(value, self.parameters[name])
            try:
                searches.append(found if is_same else changed._search(name))
            except ValueError as error:
                raise ValueError(f"with {in_words({name: value})}: {error}") from error
        if len(searches) > 1 and all(
            x and np.array_equal(x.objectives, found.objectives, equal_nan=True) for x in searches
        ):
            flat = (
                f"{name} makes no difference to any cell. Is p.{name} used? If not, vary another."
            )
            warnings.warn_explicit(flat, UserWarning, "<Fig. 5>", 1)
        return Sweep(found, along, [x.best if x else None for x in searches])

    def check_repeating(self, found: Found) -> str:
        """Solve the best cell with and without `repeats_from`. Raise an error if they differ."""
        return checks.against_a_cut(*self._walk(self._p(found.best.values)))

    def check_limits(self, cases: Iterable[Mapping[str, Any]], L: Any, Sq: Any) -> str:
        """Raise an error unless the model is the paper's in each case.

        What a case leaves out has the paper's value, with n = 5 and θ = 0.25. `L` and `Sq` are the
        fields, or functions, that count the customers and the PSs on the shelf.
        """
        lines = []
        for case in cases:
            self._require_known(case.keys() - checks.PAPERS.keys())
            values = checks.PAPERS | dict(case)
            steady = replace(self, parameters=values | self.parameters).solve(**values)
            lines.append(checks.against_the_paper(case, steady.mean(L), steady.mean(Sq)))
        return (
            "\n".join(lines) or "No limit is given, so the model is not compared with the paper's."
        )
