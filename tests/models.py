"""Models written as their moves, for the tests and the benchmark."""

from typing import NamedTuple


class Queue(NamedTuple):
    customers: int


class Phased(NamedTuple):
    customers: int
    phase: object


class Counter(NamedTuple):
    customers: int
    shelf: int
    server: str


EMPTY = Counter(0, 0, "idle")


def birth_and_death(up, down):
    """Return the moves of a queue whose two rates are functions of its length."""

    def moves(x):
        yield "arrives", up(x.customers), Queue(x.customers + 1)
        yield "leaves", x.customers and down(x.customers), Queue(x.customers - 1)

    return moves


def next_service(customers, shelf):
    if customers == 0:
        return Counter(0, shelf, "idle")
    return Counter(customers, shelf - 1, "PS") if shelf else Counter(customers, 0, "stage 1")


def papers(shop, n, theta):
    """Return the moves of the paper's model."""

    def moves(x):
        customers, shelf, server = x
        yield "spoils", theta * shelf, Counter(customers, shelf - 1, server)
        if server == "idle":
            yield "makes", shop.alpha * (shelf < n), Counter(0, shelf + 1, server)
            yield "arrives", shop.lam, next_service(1, shelf)
            return
        yield "arrives", shop.lam, Counter(customers + 1, shelf, server)
        if server == "stage 1":
            yield "stage 1 ends", shop.gamma, Counter(customers, shelf, "stage 2")
        else:
            rate = shop.beta if server == "PS" else shop.delta
            yield "leaves", rate, next_service(customers - 1, shelf)

    return moves
