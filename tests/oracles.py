"""Slow, obvious solutions that share no code with psq."""

from dataclasses import astuple

import mpmath as mp
import numpy as np

MEASURES = ("L", "Lq", "W", "Wq", "S", "Sq", "T", "Tq", "alpha_bar", "theta_bar", "eta")


def level_states(i, n):
    return [(i, j) for j in ([0] if i == 0 else ["second", "first"]) + list(range(1, n + 1))]


def moves(state, rates, n, theta):
    """The paper's chain, one state at a time."""
    lam, alpha, beta, gamma, delta = rates
    i, j = state
    if i == 0:
        found = [((1, j or "first"), lam)]
        found += [((0, j + 1), alpha)] * (j < n) + [((0, j - 1), j * theta)] * (j > 0)
        return found
    empty_shelf = (i - 1, "first") if i > 1 else (0, 0)
    found = [((i + 1, j), lam)]
    if j == "first":
        return [*found, ((i, "second"), gamma)]
    if j == "second":
        return [*found, (empty_shelf, delta)]
    if j == 1:
        return [*found, (empty_shelf, beta)]
    return [*found, ((i, j - 1), (j - 1) * theta), ((i - 1, j - 1), beta)]


def truncated(shop, n, theta, top):
    """Return {state: probability} from a dense solve of the chain cut off at level `top`."""
    states = [state for i in range(top + 1) for state in level_states(i, n)]
    index = {state: k for k, state in enumerate(states)}
    Q = np.zeros((len(states), len(states)))
    for state in states:
        for target, rate in moves(state, astuple(shop)[:5], n, theta):
            if target in index:
                Q[index[state], index[target]] += rate
                Q[index[state], index[state]] -= rate
    Q[:, 0] = 1
    return dict(zip(states, np.linalg.solve(Q.T, np.eye(len(Q))[0]), strict=True))


def _block(i, k, rates, n, theta):
    rows, columns = level_states(i, n), level_states(k, n)
    block = mp.zeros(len(rows), len(columns))
    for r, state in enumerate(rows):
        for target, rate in moves(state, rates, n, theta):
            if target in columns:
                block[r, columns.index(target)] += rate
            if i == k:
                block[r, r] -= rate
    return block


@mp.workdps(110)  # near saturation this route loses up to 40 digits, and 50 must remain
def precise(shop, n, theta):
    """Return every measure by logarithmic reduction and Eqs. 4-14 as the paper prints them."""
    rates, theta = [mp.mpf(rate) for rate in astuple(shop)[:5]], mp.mpf(theta)
    lam, alpha = rates[:2]
    pairs = [(0, 0), (0, 1), (1, 0), (2, 3), (2, 2), (2, 1)]
    B0, B1, B2, A0, A1, A2 = (_block(i, k, rates, n, theta) for i, k in pairs)
    eye, e = mp.eye(n + 2), mp.ones(n + 2, 1)

    up, down = -(A1**-1) * A0, -(A1**-1) * A2
    G, rest = down, up
    while mp.norm(rest, 1) > mp.mpf(10) ** -100:
        stay = (eye - up * down - down * up) ** -1
        up, down = stay * up * up, stay * down * down
        G, rest = G + rest * down, rest * up
    R = -A0 * (A1 + A0 * G) ** -1
    N = (eye - R) ** -1

    to_p1 = -B1 * (A1 + R * A2) ** -1
    system = B0 + to_p1 * B2
    system[:, 0] = mp.ones(n + 1, 1) + to_p1 * N * e
    p0 = (system**-1)[0, :]
    busy = p0 * to_p1 * N

    L = (busy * N * e)[0]
    Lq = L - (1 - sum(p0))
    S = sum(j * (p0[j] + busy[j + 1]) for j in range(1, n + 1))
    Sq = sum(j * p0[j] + (j - 1) * busy[j + 1] for j in range(1, n + 1))
    made = alpha * sum(p0[j] for j in range(n))
    T, Tq = (S / made, Sq / made) if made else (mp.nan, mp.nan)
    values = L, Lq, L / lam, Lq / lam, S, Sq, T, Tq, made, theta * Sq, (made - theta * Sq) / lam
    return {
        name: 0.0 if abs(value) < mp.mpf(10) ** -70 else float(value)
        for name, value in zip(MEASURES, values, strict=True)
    }


def cost(costs, n, theta, L, Sq):
    return (
        costs.c * L + (costs.h + theta * costs.d) * Sq + costs.kappa1 * n / (theta + costs.kappa2)
    )


def pollaczek_khinchine(lam, mean, variance):
    """Return L for the M/G/1 queue."""
    return lam * mean + lam**2 * (variance + mean**2) / (2 * (1 - lam * mean))


def tagged_customer(shop, n, theta, t, top):
    """Return Pr(W > t): an arrival joins the truncated chain, and later ones do not matter."""
    from scipy.linalg import expm

    rates = astuple(shop)[:5]
    states = [state for i in range(1, top + 2) for state in level_states(i, n)]
    index = {state: k for k, state in enumerate(states)}
    start, Q = np.zeros(len(states)), np.zeros((len(states), len(states)))
    for state, p in truncated(shop, n, theta, top).items():
        start[index[moves(state, rates, n, theta)[0][0]]] += p
    for state in states:
        for target, rate in moves(state, rates, n, theta)[1:]:
            Q[index[state], index[state]] -= rate
            if target in index:
                Q[index[state], index[target]] += rate
    return [start @ expm(Q * time).sum(axis=1) for time in t]
