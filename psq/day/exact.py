"""One plan's exact cost, and its course through the day."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from psq.chains.progress_bar import progress_bar
from psq.checks import Array, whole
from psq.day.chain import Chain
from psq.day.inputs import DayInput, check_plan, day_input
from psq.economics import fridge_price, running_cost, running_terms
from psq.model import Costs, Shop

MAX_SOLVE_WORK = 2e10  # states times steps: a minute or two


class Course(NamedTuple):
    """The course of a mean day, from opening to closing.

    Attributes
    ----------
    times : ndarray
        The time since opening, in the unit of the rates.
    customers, stock : ndarray
        The mean numbers of customers in the shop and of PSs on the shelf, at those times.

    Examples
    --------
    >>> day = psq.day.solve(psq.Shop(), [4, 14, 6], plan=[6, 6, 2], theta=0.25)
    >>> times, customers, stock = day.course()
    >>> print(f"The shop is fullest after {times[customers.argmax()]:g} hours.")
    The shop is fullest after 2 hours.
    """

    times: Array
    customers: Array
    stock: Array


@dataclass(frozen=True, eq=False)
class Day:
    """What a plan leads to, on average: the result of `psq.day.solve`.

    The totals include the time after closing. Times are in the unit of the shop's rates.

    Attributes
    ----------
    plan : tuple of int
        The target for each period, in PSs.
    customer_time : float
        The customers' times in the shop, added up.
    stock_time : float
        The PSs' times on the shelf, added up.
    left_over : float
        PSs thrown away at the end.
    W : float
        An admitted customer's time in the shop.
    eta : float
        The share of admitted customers who get a PS.
    lost : float
        The share of arrivals who find the room full.
    at_closing : float
        Customers still in the shop at closing.
    L, Sq : ndarray
        Customers in the shop and PSs on the shelf, averaged over each period.

    Examples
    --------
    >>> day = psq.day.solve(psq.Shop(), [4, 14, 6], plan=[6, 6, 2], theta=0.25)
    >>> day.L.round(2), round(day.left_over, 2)
    (array([0.22, 1.59, 2.21]), 0.78)
    """

    plan: tuple[int, ...]
    customer_time: float
    stock_time: float
    left_over: float
    W: float
    eta: float
    lost: float
    at_closing: float
    L: Array = field(repr=False)
    Sq: Array = field(repr=False)
    _day: DayInput = field(repr=False)

    def cost_parts(self, costs: Costs) -> dict[str, float]:
        """Return the terms of the day's cost: Eq. 15 added up over the day, and what is left over.

        Parameters
        ----------
        costs : Costs
            The prices. The fridge is as large as the highest target, and is paid for all day.

        Returns
        -------
        dict
            Money for the day, under "waiting", "holding", "spoilage", "left over" and "fridge".

        Examples
        --------
        >>> day = psq.day.solve(psq.Shop(), [4, 14, 6], plan=[6, 6, 2], theta=0.25)
        >>> round(day.cost_parts(psq.Costs())["fridge"], 2)
        5.14
        """
        theta = self._day.theta
        parts = running_terms(costs, self.customer_time, self.stock_time, theta * self.stock_time)
        parts["left over"] = running_cost(costs, spoiled=self.left_over)
        parts["fridge"] = self._day.length * fridge_price(costs, theta, max(self.plan))
        return parts

    def cost(self, costs: Costs) -> float:
        """Return the cost of the whole day.

        Parameters
        ----------
        costs : Costs
            The prices. The fridge is as large as the highest target, and is paid for all day.

        Returns
        -------
        float
            The sum of `cost_parts`: money for the day, not per unit of time.

        Examples
        --------
        >>> day = psq.day.solve(psq.Shop(), [4, 14, 6], plan=[6, 6, 2], theta=0.25)
        >>> round(day.cost(psq.Costs()), 2)
        22.5
        """
        return sum(self.cost_parts(costs).values())

    def course(self, steps: int = 20) -> Course:
        """Return the means at opening, and at the end of each step of every period.

        Parameters
        ----------
        steps : int, default 20
            The steps in a period, from 1 to 1000. They set the detail, not the accuracy.

        Returns
        -------
        Course
            The arrays `times`, `customers` and `stock`.

        Examples
        --------
        >>> day = psq.day.solve(psq.Shop(), [4, 14, 6], plan=[6, 6, 2], theta=0.25)
        >>> day.course(steps=1).customers.round(2)
        array([0.  , 0.19, 3.13, 1.61])
        """
        day = self._day
        steps = whole("steps", steps, 1, 1000)
        chain = Chain(day, max(self.plan))
        counts = np.array([chain.x.customers, chain.x.shelf], dtype=float)
        p = chain.opening
        means = [counts @ p]
        for arrivals, target in zip(day.arrivals, self.plan, strict=True):
            for _ in range(steps):
                p, _ = chain.forward(p, arrivals, target, 1 / steps)
                means.append(counts @ p)
        return Course(np.linspace(0, day.length, len(means)), *np.transpose(means))


def solve(
    shop: Shop, arrivals: Iterable[float], plan: Iterable[int], theta: float, period: float = 1.0
) -> Day:
    """Return what a plan leads to on a day with changing arrivals, exactly.

    This goes beyond the paper, whose shop never closes. Ours opens with no customer and an empty
    shelf. Arrivals are Poisson, at a constant rate within a period, and any rate will do. After
    the last period nothing is made, the queue is served to its end, and the shelf is thrown away.

    Parameters
    ----------
    shop : Shop
        The service rates and the servers. Its `lam` plays no part.
    arrivals : list of float
        The mean number of customers in each period: a count, not a rate. Any may be 0.
    plan : list of int
        The target for each period: the stock up to which idle servers make PSs.
        It stands for the paper's n. Stock above it is kept.
    theta : float
        The rate at which each PS on the shelf spoils, per unit of time.
    period : float, default 1
        The length of a period, in the unit of time of the rates.

    Returns
    -------
    Day
        The day's totals, `L` and `Sq` for each period, and the methods `cost` and `course`.

    Raises
    ------
    ValueError
        If the day is too much work. `simulate` takes far larger ones.

    Examples
    --------
    A lunchtime rush, with the shelf run down in the last hour:

    >>> day = psq.day.solve(psq.Shop(), [4, 14, 6], plan=[6, 6, 2], theta=0.25)
    >>> print(f"{60 * day.W:.1f} minutes a customer, {day.cost(psq.Costs()):.2f} for the day")
    11.3 minutes a customer, 22.50 for the day
    """
    day = day_input(shop, arrivals, theta, period)
    targets = check_plan(plan, len(day.arrivals))
    day.require(max(targets), MAX_SOLVE_WORK, "the plan, arrivals")
    chain = Chain(day, max(targets))

    x = chain.x
    finishing = np.minimum(x.customers, shop.servers) - x.stage1 - x.stage2
    full = x.customers == shop.room
    rates = np.array([x.customers, x.shelf, shop.beta * finishing, full, ~full])
    p = chain.opening
    gathered = np.empty((len(targets), len(rates)))
    for k, target in enumerate(progress_bar("Solving the day", targets)):
        p, stay = chain.forward(p, day.arrivals[k], target)
        gathered[k] = rates @ stay

    # After closing, three of those go on gathering, and a fourth total is the last stock.
    late = p @ chain.after_closing(
        np.vstack([rates[:3], np.zeros(chain.size)]), np.outer([0, 0, 0, 1], x.shelf)
    )
    stayed, stocked, used = gathered[:, :3].sum(axis=0) + late[:3]
    L, Sq, _, closed, open_ = gathered.T / day.period
    lost, admitted = closed @ day.arrivals, open_ @ day.arrivals
    L.flags.writeable = Sq.flags.writeable = False
    return Day(
        targets, customer_time=float(stayed), stock_time=float(stocked), left_over=float(late[3]),
        W=float(stayed / admitted), eta=float(min(used / admitted, 1)),
        lost=float(lost / (lost + admitted)), at_closing=float(p @ x.customers),
        L=L, Sq=Sq, _day=day,
    )  # fmt: skip
