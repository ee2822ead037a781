"""Estimates with 95% intervals for any shop, whose times need not be exponential."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np
import scipy

from psq.checks import MAX_N, Array, instance, whole
from psq.economics import total_cost
from psq.model import Costs, Shop
from psq.simulation.durations import Duration, load, shop_times
from psq.simulation.history import history
from psq.simulation.run_length import enough_by_measure, memory
from psq.simulation.totals import Played, Totals, batch_totals

BATCHES, WARM_UP = 20, 2  # the warm-up is two more batches, thrown away
USUAL, MOST_BY_DEFAULT = 200_000, 50_000_000  # customers, if no length is given
MAX_EVENTS = 2_000_000_000  # customers and PSs: about half an hour


@dataclass(frozen=True)
class Estimate:
    """A simulated mean and its 95% interval.

    Neighbouring customers are correlated, but long batches of them hardly are, so the
    interval is Student's t on the batch means. Subtracting two estimates made with one
    seed pairs their batches, which gives a narrower interval for the difference. A plain
    number subtracts too.

    Attributes
    ----------
    mean : float
        The estimate, in the unit of what it measures.
    low, high : float
        The ends of the interval. It misses the true value about one time in twenty.

    Examples
    --------
    >>> none, two = (psq.simulate(psq.Shop(lam=4), n, 0.25, customers=5000) for n in (0, 2))
    >>> (none.W - two.W).low > 0  # the shelf saves time, beyond doubt
    True
    """

    mean: float
    low: float
    high: float
    _batches: Array = field(repr=False, compare=False)

    def __sub__(self, other: "Estimate | float") -> "Estimate":
        if isinstance(other, Estimate):
            return estimate(self._batches - other._batches)
        if not isinstance(other, Real):
            return NotImplemented
        return Estimate(
            self.mean - other, self.low - other, self.high - other, self._batches - other
        )

    def __rsub__(self, other: float) -> "Estimate":
        return Estimate(-self.mean, -self.high, -self.low, -self._batches) - -other


def estimate(batches: Array) -> Estimate:
    """Return the mean of the batches' values, with its interval."""
    mean = float(batches.mean())
    half = float(scipy.special.stdtrit(BATCHES - 1, 0.975) * batches.std(ddof=1) / BATCHES**0.5)
    return Estimate(mean, mean - half, mean + half, batches)


def ratio(totals: Array, per: Array, unseen: float = 0) -> Estimate:
    """Estimate Σtotals/Σper. Batches differ in length, so each counts by its residual.

    If nothing was counted, or everything, the interval is `unseen` wide. By the rule of three,
    what k independent tries never show has a chance below 3/k.
    """
    if not totals.any():
        return Estimate(0.0, 0.0, float(unseen), np.zeros(BATCHES))
    if np.array_equal(totals, per):
        return Estimate(1.0, max(1.0 - unseen, 0.0), 1.0, np.ones(BATCHES))
    overall = totals.sum() / per.sum()
    return estimate(overall + (totals - overall * per) / per.mean())


@dataclass(frozen=True)
class Run:
    """What `psq.simulate` found, under the names that `psq.solve` uses (section 4).

    Each `Estimate` has `mean`, `low` and `high`, a 95% interval. Times and rates are in the
    shop's unit of time.

    Attributes
    ----------
    n : int
        The capacity of the shelf, in preliminary services (PSs).
    theta : float
        1 over the mean shelf life. It sets the price of the fridge.
    customers : int
        The arrivals that were counted, after the warm-up.
    L, W : Estimate
        Customers in the shop, and an admitted customer's time there.
    Sq : Estimate
        PSs on the shelf.
    eta : Estimate
        The share of admitted customers who get a PS.
    theta_bar : Estimate
        PSs spoiled, per unit of time.
    lost : Estimate
        The share of arrivals who find the room full.

    Examples
    --------
    >>> run = psq.simulate(psq.Shop(lam=4), n=2, theta=0.25, customers=20_000)
    >>> 0.75 < run.eta.low < run.eta.high < 0.85  # `solve` gives 0.816
    True
    """

    n: int
    theta: float
    customers: int
    L: Estimate
    W: Estimate
    Sq: Estimate
    eta: Estimate
    theta_bar: Estimate
    lost: Estimate

    def cost(self, costs: Costs) -> Estimate:
        """Return Eq. 15, with the spoilage that was counted in place of θ·Sq.

        Parameters
        ----------
        costs : Costs
            The prices, in the shop's unit of time.

        Returns
        -------
        Estimate
            Money per unit of time, with a 95% interval.

        Examples
        --------
        >>> run = psq.simulate(psq.Shop(lam=4), n=2, theta=0.25, customers=20_000)
        >>> cost = run.cost(psq.Costs())
        >>> 1.7 < cost.low < cost.high < 2.1  # `cost_table` gives 1.889
        True
        """
        means = self.L._batches, self.Sq._batches, self.theta_bar._batches
        return estimate(total_cost(costs, *means, self.n, self.theta))


def events_in(
    length: float, customers: float, stock: float, shop: Shop, times: Mapping[str, Duration]
) -> float:
    """Return roughly how many customers and PSs a span of time has, with this much on the shelf."""
    prepare, life = np.float64(times["prepare"].mean), np.float64(times["shelf_life"].mean)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        made = min(shop.servers * length / prepare, customers + stock * length / life)
    return customers + float(made) if stock else customers


def simulate(
    shop: Shop,
    n: int,
    theta: float | None = None,
    *,
    customers: int | None = None,
    seed: int = 0,
    durations: Mapping[str, Any] | None = None,
) -> Run:
    """Simulate a shop's steady state, with times of any law.

    This goes beyond the paper, whose conclusion suggests it. The oldest preliminary service (PS)
    is used first. A long run shows its progress on standard error.

    Parameters
    ----------
    shop : Shop
        The rates, servers and room. It must be stable, with the times in `durations`.
    n : int
        The capacity of the shelf, in PSs, from 0 to 2000.
    theta : float, optional
        The rate at which each PS on the shelf spoils, per unit of time. It is needed unless
        `durations` has "shelf_life". If both are given, they must agree.
    customers : int, optional
        The arrivals to count, 100 or more, after a warm-up of a tenth as many. By default, as many
        as the intervals need for this load, this shelf and these times: at least 200,000, and a
        shop that needs over 50 million is refused. A number of your own is obeyed, with a warning
        if it is too few. Four times as many halve the intervals.
    seed : int, default 0
        Runs with one seed meet the same customers, whatever the shelf.
    durations : dict, optional
        Times, not rates, to use in place of exponential ones. Each is a fixed number, a list of
        measured times, or a `scipy.stats` law with its parameters set. The keys are "arrival" (in
        place of lam), "prepare" (alpha), "finish" (beta), "stage1" (gamma), "stage2" (delta) and
        "shelf_life" (theta).

    Returns
    -------
    Run
        `L`, `W`, `Sq`, `eta`, `theta_bar` and `lost` with 95% intervals, and the method `cost`.

    Examples
    --------
    In the paper's shop, PSs that keep for just four hours spoil less than at θ = 1/4:

    >>> run = psq.simulate(psq.Shop(), n=5, customers=20_000, durations={"shelf_life": 4})
    >>> run.theta_bar.high < psq.solve(psq.Shop(), n=5, theta=1 / 4).theta_bar
    True
    """
    instance("shop", shop, Shop)
    n = whole("n", n, 0, MAX_N)
    seed = whole("seed", seed)
    times = shop_times(shop, theta, durations)
    needs = enough_by_measure(shop, n, times)
    why = f"a load of {load(shop, times):.6g}, a shelf of {n} and the spread of these times"
    enough = max(USUAL, *needs.values())
    if customers is None and enough > MOST_BY_DEFAULT:
        raise ValueError(
            f"{why} need a run of {enough:.3g} customers, and the limit by default is "
            f"{MOST_BY_DEFAULT:,}. To run it all the same, give customers."
        )
    customers = whole(
        "customers", enough if customers is None else customers, 5 * BATCHES, MAX_EVENTS
    )
    each = events_in(times["arrival"].mean, 1, n, shop, times)
    if each * customers > MAX_EVENTS:
        raise ValueError(
            f"customers = {customers} would take {each * customers:.3g} events, counting the PSs "
            f"made, and the limit is {MAX_EVENTS:.0e}: lower it, or lengthen prepare or shelf_life"
        )
    _warn_if_short(customers, needs, why)
    return simulate_checked(shop, n, times, customers, seed)


def _warn_if_short(customers: int, needs: Mapping[str, float], why: str) -> None:
    if short := [measure for measure, need in needs.items() if customers < need]:
        most = max(needs.values())
        mend = f"Use at least {most:.0f}" if most < MAX_EVENTS else "No run is enough"
        doubt = f"the interval for {' and for '.join(short)} may be too narrow"
        warnings.warn(
            f"customers = {customers} is too few for {why}: {doubt}. {mend}.", stacklevel=3
        )


def simulate_checked(
    shop: Shop, n: int, times: Mapping[str, Duration], customers: int, seed: int
) -> Run:
    """Do the same for input that is already checked."""
    each = events_in(times["arrival"].mean, 1, n, shop, times)
    totals = batch_totals(
        lambda sizes: map(Played.totals, history(n, times, seed, sizes, shop)),
        [(customers + batch % BATCHES) // BATCHES for batch in range(WARM_UP + BATCHES)],
        held=each,
        what=f"{customers:,} customers",
    )
    t = Totals(*(column[WARM_UP:] for column in totals))
    if not t.length.any():
        raise ValueError(f"all {customers} customers found the room full: raise customers or room")
    life = times["shelf_life"].mean
    gap = times["arrival"].mean
    rare = min(3 * memory(shop, n, times) / customers, 1)  # events come in bursts of one memory
    return Run(
        n=n,
        theta=1 / life if life else np.inf,
        customers=int(t.arrived.sum()),
        L=ratio(t.customer_time, t.length),
        W=ratio(t.customer_time, t.arrived - t.lost),
        Sq=ratio(t.stock_time, t.length),
        eta=ratio(t.used, t.arrived - t.lost, unseen=rare if n else 0),
        theta_bar=ratio(t.spoiled, t.length, unseen=rare / gap if n and life < math.inf else 0),
        lost=ratio(t.lost, t.arrived, unseen=rare if shop.room else 0),
    )
