"""The advice for a day."""

import numpy as np

from psq.advice.clock import as_read, by_the_clock, clock_times
from psq.advice.words import (
    assumptions,
    compared,
    fridge_is_full,
    if_paid_for,
    interval,
    money,
    roughly,
    suggest_a_size,
    time_span,
    what_happens,
)
from psq.day.planning import Answer
from psq.day.simulation import changes
from psq.economics import fridge_price
from psq.origin import origin

ONE_LINE = 4  # targets in a plan, past which it is set as a table
BACKLOG = 3  # customers at closing for each server, from which the advice tells of them


def _method(answer: Answer) -> str:
    """Return how the plan was found, and how far it can be trusted."""
    life = answer.shelf_life
    if answer.simulated:
        why = f"A PS keeps for just {time_span(life)}" if life else "An exact search would be slow"
        return f"{why}, so the plan was chosen by simulation. Its costs come from a fresh run."
    if life:
        return (
            "Warning: the day is too large to simulate. All below is for PSs that spoil at random "
            f"at theta = {answer.theta:.4g}, and not for a shelf life of just {time_span(life)}."
        )
    fridge = "" if answer.bound_up_to is None else f" with n up to {answer.bound_up_to}"
    return f"No rule for when idle servers make PSs costs less than {money(answer.bound)}{fridge}."


def _limits(answer: Answer) -> list[str]:
    """Return what may have kept the search from a cheaper plan, or from one that fits."""
    n = answer.advised.best.n
    lines = []
    if answer.advised.cut_short:
        lines.append(
            "Warning: the search's budget ran out before the plan was fully tuned, so other "
            "targets may cost less. psq.day.simulate prices a plan of your own."
        )
    if n == answer.fridge_size:
        lines.append(fridge_is_full(n))
    elif answer.at_limit:
        lines.append(f"The plan is at the limit on n, {n}: a larger fridge may cost less.")
    if answer.fridge_size is None and (source := origin()):
        lines += suggest_a_size(n, source.n_max)
    return lines


def _charge(answer: Answer) -> list[str]:
    """Return what the fridge is charged, if anything."""
    n = answer.advised.best.n
    periods = len(answer.arrivals)
    price = answer.period * periods * fridge_price(answer.costs, answer.theta, max(n, 1))
    if not price:
        return []
    charge = f"The cost includes {money(price)} a day for a fridge that holds {n}"
    if n == 0:
        charge = f"Each place in the fridge would cost {money(price)} a day"
    if empty := answer.arrivals.count(0):
        charge += f", over all {periods} periods, counting {empty} with no customers"
    return [f"{charge}.{if_paid_for()}"]


def _queue(answer: Answer, times: list[str]) -> list[str]:
    """Return what customers will meet under the plan."""
    worst = int(answer.L.argmax())
    n = answer.advised.best.n
    lines = [
        what_happens(n, answer.W, answer.W_no_shelf, answer.thrown_away, "a day"),
        f"The shop is fullest from {times[worst]} to {times[worst + 1]}, with "
        f"{roughly(answer.L[worst])} customers on average.",
    ]
    loads = np.divide(answer.arrivals, answer.period * answer.shop.most_arrivals)
    if overloaded := np.count_nonzero(loads.round(2) > 1):
        lines.append(
            f"Without PSs the shop cannot keep up in {overloaded} of the day's {len(loads)} "
            f"periods. The load is highest from {times[loads.argmax()]}, at {loads.max():.2f}."
        )
    if answer.at_closing > BACKLOG * answer.shop.servers:
        lines.append(f"{roughly(answer.at_closing)} customers are still in the shop at closing.")
    if answer.shop.room:
        lines.append(f"{answer.lost:.2%} of customers are lost, which the cost leaves out.")
    return lines


def _plan(answer: Answer, starts: str, times: list[str]) -> list[str]:
    """Return the plan with its cost, after its table if it is a long one."""
    rules = answer.advised
    best = rules.best
    table = []
    words = by_the_clock(best.plan, starts, answer.period)
    if len(changes(best.plan)) > ONE_LINE:
        rows = [("From", "Hold"), *((times[k], str(best.plan[k])) for k in changes(best.plan))]
        table = [f"    {time:{len(times[0])}}  {hold:>4}" for time, hold in rows]
        words = "as in the table above"
    cost = f"Plan: {words}. It costs {money(best.cost)} a day{interval(best.low, best.high)}"
    if best.n == 0:
        return [f"{cost}. The search found no shelf that pays for itself."]
    bare, single = (
        compared(best.cost, other.cost, simulated=best.low is not None)
        for other in (rules.no_shelf, rules.single)
    )
    others = f"{bare} with no shelf, and {single} with the best single n, {rules.single.n}"
    return [*table, f"{cost}: {others}."]


def day_advice(answer: Answer, starts: str = "08:00") -> str:
    """Return the day as it was read and the notes on its plan, a line each, and last the plan."""
    times = clock_times(starts, answer.period, len(answer.arrivals))
    read = as_read(answer.arrivals, answer.period, starts, origin(), answer.warning)
    assumed = assumptions(answer.shop, answer.costs, steady=False)
    notes = [_method(answer), *_limits(answer), *_charge(answer), *_queue(answer, times)]
    return "\n".join([*assumed, *read, *notes, *_plan(answer, starts, times)])
