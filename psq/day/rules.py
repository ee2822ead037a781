"""The plan beside simpler rules, exactly or by simulation."""

from collections.abc import Mapping
from dataclasses import dataclass

from psq.beyond.descent import descend
from psq.chains.progress_bar import progress_bar
from psq.day.chain import Chain
from psq.day.inputs import DayInput
from psq.day.search import Plan, useful_stock
from psq.day.simulation import Days, simulate_checked
from psq.day.trials import Trials
from psq.day.tuning import best_by_trial
from psq.economics import fridge_price
from psq.model import Costs
from psq.optimum import ties
from psq.simulation.durations import Duration
from psq.simulation.steady import BATCHES

TO_REPORT = 1_000_000  # events that price a plan that simulation has found


@dataclass(frozen=True)
class Choice:
    """A plan and its cost for the day. A simulated cost has a 95% interval, `low` to `high`."""

    plan: tuple[int, ...]
    cost: float
    low: float | None = None
    high: float | None = None

    @property
    def n(self) -> int:
        """The places that it needs in the fridge."""
        return max(self.plan)


@dataclass(frozen=True)
class Rules:
    """The best of each kind of plan, from the plainest up."""

    no_shelf: Choice
    single: Choice  # one n all day
    stop: Choice | None  # hold n, then stop; a simulation does not look for it
    best: Choice


def _stopping(day: DayInput, costs: Costs, n: int) -> list[Choice]:
    """Return the cost of holding n for 1, 2, ... periods, and making nothing after."""
    chain = Chain(day, n)
    periods = len(day.arrivals)
    rate, closing = chain.prices(costs)
    to_come = [closing]
    for arrivals in day.arrivals[:0:-1]:
        to_come.append(chain.backward(to_come[-1], rate, arrivals, 0))
    p = chain.opening
    spent = day.length * fridge_price(costs, day.theta, n)
    found = []
    for k, arrivals in enumerate(day.arrivals, 1):
        p, stay = chain.forward(p, arrivals, n)
        spent += stay @ rate
        found.append(Choice((n,) * k + (0,) * (periods - k), float(spent + p @ to_come.pop())))
    return found


def _cheapest(*choices: Choice) -> Choice:
    least = min(choice.cost for choice in choices)
    return min((c for c in choices if ties(c.cost, least)), key=lambda c: sum(c.plan))


def exact_rules(day: DayInput, costs: Costs, best: Plan) -> Rules:
    """Return the best simple rules beside `best`, by local searches from the size of its fridge."""
    top = max(best.plan)
    most = min(best.n_max, useful_stock(day))
    tried = {0: _stopping(day, costs, 0)}

    def rules(n: int) -> list[Choice]:
        if n not in tried:
            bar.update()
            tried[n] = _stopping(day, costs, n)
        return tried[n]

    with progress_bar("Pricing simpler rules") as bar:
        descend(lambda n: rules(n)[-1].cost, top, most)
        descend(lambda n: _cheapest(*rules(n)).cost, top, most)
    single = _cheapest(*(found[-1] for found in tried.values()))
    stop = _cheapest(*(choice for found in tried.values() for choice in found))
    return Rules(tried[0][-1], single, stop, _cheapest(Choice(best.plan, best.cost), stop))


def simulated_rules(
    day: DayInput, costs: Costs, times: Mapping[str, Duration], n_max: int, seed: int
) -> tuple[Rules, Days, Days]:
    """Return the best plans that simulation finds, and the days of the very best and of no shelf.

    The costs come from fresh customers, since those who chose a plan would flatter it.
    """
    trials = Trials(day, costs, times, seed)
    best, n = best_by_trial(trials, n_max)
    plans = (0,) * len(best), (n,) * len(best), best
    days = max(BATCHES, round(TO_REPORT / trials.day_events))
    runs = {plan: simulate_checked(day, plan, times, days, seed) for plan in dict.fromkeys(plans)}
    found = {plan: run.cost(costs) for plan, run in runs.items()}
    no_shelf, single, tuned = (Choice(p, found[p].mean, found[p].low, found[p].high) for p in plans)
    return Rules(no_shelf, single, None, tuned), runs[best], runs[plans[0]]
