"""The advice for a day. `times` are the clock times at which its periods start, and closing."""

from psq.advice.words import (
    assumptions,
    if_paid_for,
    interval,
    money,
    roughly,
    saving,
    time_span,
    what_happens,
)
from psq.day.rules import Choice
from psq.day.simulation import changes
from psq.economics import fridge_price
from psq.origin import origin
from psq.planning import Answer

ONE_LINE = 4  # targets in a plan, past which it is set as a table
BACKLOG = 3  # customers at closing for each server, from which the advice warns


def _method(answer: Answer) -> str:
    """Return how the plan was found, and how far it can be trusted."""
    life = answer.shelf_life
    if answer.simulated:
        why = (
            f"A PS keeps for just {time_span(life)}"
            if life
            else "The day is too large to search exactly"
        )
        return f"{why}, so the plan was chosen by simulation. Its costs come from a fresh run."
    if life:
        return (
            f"Warning: the day is too large to simulate, so a shelf life of {time_span(life)} was "
            f"taken as theta = {answer.theta:.4g}. The plan may hold too few."
        )
    most = answer.bound_up_to
    kind = "of any kind" if most is None else f"with a fridge that holds up to {most}"
    return f"In this model no rule {kind} costs less than {money(answer.bound)}."


def _fridge(answer: Answer) -> list[str]:
    """Return what the fridge is charged, and whether it is large enough."""
    n, periods, lines = answer.advised.best.n, len(answer.arrivals), []
    if place := fridge_price(answer.costs, answer.theta, answer.period * periods):
        charge = f"The cost includes {money(n * place)} a day for a fridge that holds {n}."
        unused = f"Each place in the fridge would cost {money(place)} a day."
        lines.append((charge if n else unused) + if_paid_for())
    if place and (empty := answer.arrivals.count(0)):
        lines.append(
            f"The fridge is charged for all {periods} periods, though {empty} of them "
            f"{'has' if empty == 1 else 'have'} no customers. Leave out of arrivals the periods "
            "before staff arrive and after closing, and set starts to match."
        )
    if answer.at_limit:
        lines.append(f"The plan is at the limit on n, {n}: a larger fridge may cost less.")
    return lines


def _queue(answer: Answer, times: list[str]) -> list[str]:
    """Return what customers will meet under the plan."""
    worst, n = int(answer.L.argmax()), answer.advised.best.n
    lines = [
        what_happens(n, answer.W, answer.W_no_shelf, answer.thrown_away, "a day"),
        f"The queue is worst from {times[worst]} to {times[worst + 1]}, with "
        f"{roughly(answer.L[worst])} customers in the shop on average.",
    ]
    if answer.at_closing > BACKLOG * answer.shop.servers:
        lines.append(
            f"Warning: {answer.at_closing:.0f} customers are still in the shop at closing. It "
            "cannot keep up with this day, and needs more servers or quicker service."
        )
    if answer.shop.room:
        lines.append(f"{answer.lost:.2%} of customers are lost, which the cost leaves out.")
    return lines


def _less(best: Choice, other: Choice) -> str:
    if best.plan == other.plan:
        return "the same as"
    saved = float(saving(best.cost, other.cost))
    digits = 2 if best.low is None else 1
    if round(saved, digits) == 0:
        return "about the same as"
    return f"{abs(saved):.{digits}f}% {'less' if saved >= 0 else 'more'} than {money(other.cost)}"


def plan_in_words(plan: tuple[int, ...], times: list[str]) -> str:
    """Return a plan on one line: "from 08:00 hold 12; from 13:00 hold 11"."""
    return "; ".join(f"from {times[k]} hold {plan[k]}" for k in changes(plan))


def _plan(answer: Answer, times: list[str]) -> list[str]:
    """Return the plan with its cost, after its table if it is a long one."""
    rules, table = answer.advised, []
    best, words = rules.best, plan_in_words(rules.best.plan, times)
    if len(changes(best.plan)) > ONE_LINE:
        rows = [("From", "Hold"), *((times[k], str(best.plan[k])) for k in changes(best.plan))]
        table = [f"    {time:{len(times[0])}}  {hold:>4}" for time, hold in rows]
        words = "as in the table above"
    cost = f"Plan: {words}. It costs {money(best.cost)} a day{interval(best.low, best.high)}"
    if best.n == 0:
        return [f"{cost}. No shelf pays for itself on this day."]
    return [
        *table,
        f"{cost}: {_less(best, rules.no_shelf)} with no shelf, and {_less(best, rules.single)} "
        f"with the best single n, {rules.single.n}.",
    ]


def day_advice(answer: Answer, times: list[str]) -> str:
    """Return the notes on a plan, a line each, and last the plan itself with its cost."""
    source = origin()
    assumed = assumptions(answer.shop, answer.costs, steady=False)
    assumed += source.period_warning(answer.period) if source else []
    notes = [*assumed, _method(answer), *_fridge(answer), *_queue(answer, times)]
    return "\n".join([*notes, *_plan(answer, times)])
