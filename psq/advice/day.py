"""The advice for a day."""

import numpy as np

from psq.advice.clock import as_read, by_the_clock, clock_times
from psq.advice.words import (
    BuiltFor,
    assumptions,
    compared,
    if_paid_for,
    interval,
    size_notes,
    time_span,
    what_happens,
)
from psq.day.planning import Answer
from psq.day.simulation import changes
from psq.economics import fridge_price
from psq.spelling.writing import decimals, money

COLUMNS = ("from", "until", "arrivals", "hold", "L", "Sq")
ONE_LINE = 4  # targets in a plan, past which it is set as a table
BACKLOG = 3  # customers at closing for each server, from which the advice tells of them


def _method(answer: Answer) -> str:
    """Return how the plan was found, and how far it can be trusted."""
    life = answer.shelf_life
    if answer.bound is None:
        why = f"A PS keeps for just {time_span(life)}" if life else "An exact search would be slow"
        return f"{why}, so the plan was chosen by simulation. Its costs come from a fresh run."
    fridge = "" if answer.bound_up_to is None else f" with n up to {answer.bound_up_to}"
    return f"No rule for when idle servers make PSs costs less than {money(answer.bound)}{fridge}."


def _charge(answer: Answer, built_for: BuiltFor) -> list[str]:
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
    return [f"{charge}.{if_paid_for(built_for)}"]


def _queue(answer: Answer, times: list[str]) -> list[str]:
    """Return what customers will meet under the plan."""
    worst = int(answer.L.argmax())
    n = answer.advised.best.n
    lines = [
        what_happens(n, answer.W, answer.W_no_shelf, answer.thrown_away, "a day"),
        f"The shop is fullest from {times[worst]} to {times[worst + 1]}, with "
        f"{decimals(answer.L[worst], 1)} customers on average.",
    ]
    loads = np.divide(answer.arrivals, answer.period * answer.shop.most_arrivals)
    if overloaded := np.count_nonzero(loads.round(2) > 1):
        lines.append(
            f"Without PSs the shop cannot keep up in {overloaded} of the day's {len(loads)} "
            f"periods. The load is highest from {times[loads.argmax()]}, at {loads.max():.2f}."
        )
    if answer.at_closing > BACKLOG * answer.shop.servers:
        lines.append(
            f"{decimals(answer.at_closing, 1)} customers are still in the shop at closing."
        )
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


def day_advice(answer: Answer, starts: str = "08:00", built_for: BuiltFor = None) -> str:
    """Return the day as it was read and the notes on its plan, a line each, and last the plan."""
    times = clock_times(starts, answer.period, len(answer.arrivals))
    lines = assumptions(answer.shop, answer.costs, built_for, steady=False)
    lines += [as_read(answer.arrivals, answer.period, starts), _method(answer)]
    lines += size_notes(answer.advised.best.n, answer.fridge_size, built_for)
    lines += [*_charge(answer, built_for), *_queue(answer, times), *_plan(answer, starts, times)]
    return "\n".join(lines)


def timetable(answer: Answer, starts: str) -> list[tuple[str, str, float, int, float, float]]:
    """Return the advised plan as a row for each period, under `COLUMNS`."""
    times = clock_times(starts, answer.period, len(answer.arrivals))
    means = answer.L.tolist(), answer.Sq.tolist()
    columns = times[:-1], times[1:], answer.arrivals, answer.advised.best.plan, *means
    return list(zip(*columns, strict=True))
