"""A model, an objective and the decisions to make: what a reader declares, and what it can do."""

import math
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np

from psq.chains.from_moves import solve_moves
from psq.chains.steady_state import MovesSolution
from psq.chains.walk import Move, State, Walk
from psq.checks import shown
from psq.display.figures import show
from psq.display.files import Folder
from psq.spelling.parameters import parameter
from psq.study import checks
from psq.study.constants import Constant, read_by, require_fixed
from psq.study.decision import in_words, read_decision
from psq.study.diagram import MAX_DRAWN_PHASES, Arrow, arrows_to_draw, diagram
from psq.study.found import Found, Sweep
from psq.study.search import NoBestError, Pricing, Values, naming, search

GOALS = {"minimise": False, "minimize": False, "maximise": True, "maximize": True}
MAX_CHOICES = 1_000_000

Measure = Callable[[Values, MovesSolution], Any]


class Case(dict[str, Any]):
    """A value for each decision, and perhaps for some parameters. It prints in words."""

    def __str__(self) -> str:
        return in_words(self)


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
        Whether a choice makes sense. One that does not is never solved.
    continuous : list of names, optional
        Decisions that may take any value from their first to their last. Tables keep the grid.
    feasible : function of p and a steady state, optional
        A constraint that the best choice must meet.
    measures : dict, optional
        From a label to a function of p and a steady state, to be reported at the optimum.

    Examples
    --------
    How fast should one server be, if speed costs 1 and a customer 4?

    >>> from collections import namedtuple
    >>> from psq.study import Study
    >>> Queue = namedtuple("Queue", "length")
    >>> def moves(p, x):
    ...     yield "arrives", p.lam, Queue(x.length + 1)
    ...     yield "leaves", p.mu * (x.length > 0), Queue(x.length - 1)
    >>> def cost(p, s):
    ...     return p.mu + 4 * s.mean("length")
    >>> how = {"decisions": {"mu": ([2, 4, 6, 8], "Speed")}, "goal": "minimise", "label": "Cost"}
    >>> Study(moves, Queue(0), cost, {"lam": 2}, continuous=["mu"], **how).search()
    The best is mu = 4.8284. Cost: 7.657.
    """

    moves: Callable[[Values, State], Iterable[Move]]
    start: State
    objective: Measure
    parameters: Any
    _: KW_ONLY
    decisions: Mapping[str, tuple[Iterable[Any], str]]
    goal: str
    label: str
    repeats_from: int | Callable[[Values], int | None] | None = None
    allowed: Callable[[Values], bool] | None = None
    continuous: Collection[str] = ()
    feasible: Measure | None = None
    measures: Mapping[str, Measure] = field(default_factory=dict)
    _constants: list[Constant] = field(init=False)

    def __post_init__(self) -> None:
        if self.goal not in GOALS:
            raise ValueError(f'goal must be "minimise" or "maximise", not {shown(self.goal)}')
        if not (isinstance(self.decisions, Mapping) and self.decisions):
            raise ValueError('decisions must be a dict such as {"n": (range(21), "Capacity n")}')
        if not (isinstance(self.measures, Mapping) and all(map(callable, self.measures.values()))):
            raise TypeError(
                'measures must be a dict such as {"L": lambda p, s: s.mean("customers")}'
            )
        axes = [read_decision(name, declared) for name, declared in self.decisions.items()]
        if (choices := math.prod(len(x.values) for x in axes)) > MAX_CHOICES:
            raise ValueError(
                f"the decisions give {choices:,} choices. The limit is {MAX_CHOICES:,}."
            )
        continuous = [self.continuous] if isinstance(self.continuous, str) else [*self.continuous]
        for name in (x for x in continuous if parameter(x).whole):
            raise ValueError(f"continuous names {name!r}, which is a count: it has no fractions")
        for name in set(continuous) - {x.name for x in axes if x.is_scale}:
            raise ValueError(
                f"continuous names {name!r}, which is no decision with two or more finite numbers"
            )

        given = self.parameters if isinstance(self.parameters, Mapping) else vars(self.parameters)
        fields = vars(self)  # the way to set a frozen one
        fields["_constants"] = list(read_by([*fields.values(), *self.measures.values()]))
        fields["decisions"] = {x.name: (x.values, x.label) for x in axes}  # a generator is used up
        fields |= {"parameters": dict(given), "continuous": continuous}

    def __repr__(self) -> str:
        return f"<study: {self.goal} {self.label} over {', '.join(self.decisions)}>"

    def _pricing(self, *varied: str, **changed: Any) -> Pricing:
        """Return what prices a choice, once the constants are seen to be as they were."""
        require_fixed(self._constants, varied)
        axes = [
            read_decision(x, given, x in self.continuous) for x, given in self.decisions.items()
        ]
        return Pricing(self, self.parameters | changed, axes, GOALS[self.goal])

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
        pricing = self._pricing()
        options = [[values[x.name]] if x.name in values else x.small_first for x in pricing.axes]
        cases = (Case(zip(self.decisions, x, strict=True), **values) for x in product(*options))
        first = next(cases)
        return first if pricing.allows(first) else next(filter(pricing.allows, cases), first)

    def solve(self, **values: Any) -> MovesSolution:
        """Return the steady state of a `case`."""
        return solve_moves(*self._pricing().chain(self.case(**values)))

    def arrows(self, case: Mapping[str, Any], top: int = 2) -> list[Arrow]:
        """Return the moves that Fig. 1 draws for a case."""
        moves, start, _ = self._pricing().chain(self.case(**case))
        return arrows_to_draw(Walk(moves, start), top)

    def show_moves(self, case: Mapping[str, Any], name: str = "", folder: Folder = None) -> None:
        """Draw Fig. 1 for a case. If `folder` is set, save it there as `name`.png and .pdf."""
        symbols = {x.name: x.symbol for x in self._pricing().axes}
        words = in_words({symbols.get(x, x): value for x, value in self.case(**case).items()})
        if figure := diagram(self.arrows(case), words):
            alt = f"The states at {words}: levels across, phases down, and an arrow for each move."
            show(figure, name, folder, alt=alt)
        else:
            print(
                f"Fig. 1 draws up to {MAX_DRAWN_PHASES} phases. Choose another case than {words}."
            )

    def search(self) -> Found:
        """Price every choice that is allowed. On the grid, the objective may have any shape."""
        try:
            return search(self._pricing(*self.decisions))
        except NoBestError as none:
            raise none.error from None

    def sweep(self, found: Found, name: str, values: Iterable[Any], label: str) -> Sweep:
        """Search again at each value of one parameter. `found` is this study's own search."""
        if name in self.decisions or name not in self.parameters:
            others = ", ".join(x for x in self.parameters if x not in self.decisions)
            kind = "is a decision" if name in self.decisions else "is not a parameter"
            raise ValueError(f"{name!r} {kind}, so it cannot be varied. These can: {others}.")
        along = read_decision(name, (values, label))
        self._pricing(name).require_as_before(found)
        searches: list[Found | None] = []
        why_none = [""] * len(along.values)
        for k, value in enumerate(along.values):
            pricing = self._pricing(name, **{name: value})
            try:
                is_same = np.array_equal(value, self.parameters[name])
                searches.append(found if is_same else search(pricing))
            except NoBestError as none:
                searches.append(None)
                why_none[k] = none.why
            except ValueError as error:
                raise ValueError(f"with {in_words({name: value})}: {error}") from error
        if len(searches) > 1 and all(
            x and np.array_equal(x.objectives, found.objectives, equal_nan=True) for x in searches
        ):
            flat = f"{name} makes no difference to any choice. Is p.{name} used?"
            warnings.warn_explicit(flat, UserWarning, "<Fig. 5>", 1)
        return Sweep(found, along, [x.best if x else None for x in searches], why_none)

    def check_repeating(self, found: Found) -> str:
        """Solve the best choice by the paper's method, and cut off. Stop if the two differ."""
        return checks.against_a_cut(*self._pricing().chain(found.best.values))

    def check_limits(self, cases: Iterable[Mapping[str, Any]], L: Any, Sq: Any) -> str:
        """Raise an error unless the model is the paper's in each case.

        What a case leaves out has the paper's value, with n = 5 and θ = 0.25. `L` and `Sq` are the
        fields, or functions, that count the customers and the PSs on the shelf.
        """
        require_fixed(self._constants, ())
        lines = []
        for number, case in enumerate(cases, 1):
            values = checks.PAPERS | dict(case)
            try:
                with naming(case or {"n": 5, "theta": 0.25}, f"limit {number}"):
                    self._require_known(case.keys() - checks.PAPERS.keys())
                    steady = replace(self, parameters=values | self.parameters).solve(**values)
                    lines.append(checks.against_the_paper(case, steady.mean(L), steady.mean(Sq)))
            except ValueError as error:
                require_fixed(self._constants, case)  # that slip would explain it
                raise ValueError(f"{error} {checks.ABOUT_LIMITS}") from error
        return (
            "\n".join(lines) or "No limit is given, so the model is not compared with the paper's."
        )
