"""The shop, its costs, and when it is stable (Theorem 1)."""

from dataclasses import dataclass
from fractions import Fraction

from psq.checks import number, shown, whole

LEAST_SLACK = 1e-14  # a load this near to 1 is a load of 1 whose inputs were rounded


class OverloadError(ValueError):
    """The queue grows without end. This is a kind of `ValueError`.

    Examples
    --------
    >>> psq.solve(psq.Shop(lam=12), n=5, theta=0.25)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    psq.model.OverloadError: the shop is unstable: lam = 12 gives a load of 1.2, ...
    """


@dataclass(frozen=True)
class Shop:
    """A shop's rates (section 3). The defaults are the paper's coffee shop, per hour.

    A service has two stages. An idle server does stage 1 ahead, and puts this preliminary service
    (PS) on a shelf. A customer who gets a PS needs only stage 2. All times are exponential, and
    all rates are per the same unit of time: a rate of 30 an hour is a mean of 2 minutes.

    Parameters
    ----------
    lam : float, default 8
        λ, the rate at which customers arrive.
    alpha : float, default 15
        α, the rate at which an idle server makes a PS. It may be 0.
    beta : float, default 30
        β, the rate of stage 2 for a customer who gets a PS.
    gamma : float, default 15
        γ, the rate of stage 1 for a customer who gets none, and so a full service.
    delta : float, default 30
        δ, the rate of stage 2 in a full service.
    servers : int, default 1
        Servers, who share one queue and one shelf. This and the next two go beyond the paper.
    room : int, optional
        The most customers in the shop. One who finds it full is lost. None is no limit.
    fresh_share : float, default 0
        The chance that a customer refuses a PS, from 0 to 1.

    Examples
    --------
    A shop is frozen. One that is unstable can be made and asked about, but not solved.

    >>> shop = psq.Shop(lam=12, beta=60)
    >>> shop.beta, shop.is_stable
    (60.0, False)
    """

    lam: float = 8.0
    alpha: float = 15.0
    beta: float = 30.0
    gamma: float = 15.0
    delta: float = 30.0
    servers: int = 1
    room: int | None = None
    fresh_share: float = 0.0

    def __post_init__(self) -> None:
        fields = vars(self)  # the way to set a frozen one
        for name in ("lam", "alpha", "beta", "gamma", "delta"):
            fields[name] = number(name, fields[name], positive=name != "alpha")
        fields["servers"] = whole("servers", self.servers, 1)
        fields["room"] = None if self.room is None else whole("room", self.room, 1)
        fields["fresh_share"] = number("fresh_share", self.fresh_share, most=1)

    @property
    def load(self) -> float:
        """ρ = λ/γ + λ/δ, per server: the share of the time that full services would take."""
        return (self.lam / self.gamma + self.lam / self.delta) / self.servers

    @property
    def slack(self) -> float:
        """1 − ρ. This is the model's one subtraction, so it is taken exactly."""
        if self.load > 2:
            return 1 - self.load  # nothing cancels, and the exact quotient might overflow
        lam, gamma, delta = map(Fraction, (self.lam, self.gamma, self.delta))
        return float(1 - (lam / gamma + lam / delta) / self.servers)

    @property
    def is_stable(self) -> bool:
        """Whether the queue has a steady state: ρ < 1 (Theorem 1), or a limited room."""
        return self.room is not None or self.load < 0.99 or self.slack >= LEAST_SLACK

    @property
    def most_arrivals(self) -> float:
        """The arrival rate at which the load reaches 1 (Theorem 1)."""
        return self.servers / (1 / self.gamma + 1 / self.delta)

    @property
    def is_larger(self) -> bool:
        """Whether `servers`, `room` or `fresh_share` takes the shop beyond the paper's model."""
        return (self.servers, self.room, self.fresh_share) != (1, None, 0)


@dataclass(frozen=True)
class Costs:
    """The prices in G = cL + (h + θd)Sq + κ₁n/(θ + κ₂), the cost per unit of time (Eq. 15).

    L is the mean number of customers in the shop, and Sq that of preliminary services (PSs) on a
    shelf of n places. The last term is the fridge: a lower spoilage rate θ costs more. Use any
    currency, and the shop's unit of time. The defaults give Table 1, per hour.

    Parameters
    ----------
    c : float, default 3
        The cost of a customer in the shop, per unit of time.
    h : float, default 0.05
        The cost of a PS on the shelf, per unit of time.
    d : float, default 1.5
        The cost of a PS that spoils.
    kappa1 : float, default 0.1
        κ₁, which scales the price of a place in the fridge, in money per unit of time squared.
        With 0, the fridge is free.
    kappa2 : float, default 0.1
        κ₂, a rate above 0 that keeps that price finite at θ = 0. Section 5 prints 1, but its
        tables need 0.1.

    Examples
    --------
    >>> psq.Costs(c=12, kappa1=0)
    Costs(c=12.0, h=0.05, d=1.5, kappa1=0.0, kappa2=0.1)
    """

    c: float = 3.0
    h: float = 0.05
    d: float = 1.5
    kappa1: float = 0.1
    kappa2: float = 0.1

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            vars(self)[name] = number(name, value, positive=name == "kappa2")


def require_papers_model(shop: Shop, what: str) -> None:
    """Refuse `what` for a larger shop, so that it never gets the one-server answer."""
    if shop.is_larger:
        raise ValueError(
            f"{what} is offered only for servers = 1, room = None and fresh_share = 0; this shop "
            f"has servers = {shop.servers}, room = {shop.room} and "
            f"fresh_share = {shown(shop.fresh_share)}"
        )
