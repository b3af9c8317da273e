"""Users who go offline, and the plain matching attack on them: an independent check of mixsim's figures.

`offline.py SEEDS` prints the mean share of top contacts named, and its standard error, at the edges and at the gateways.
"""

import sys

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

ROUNDS, USERS, FRIENDS, STEPS = 8000, 100, 10, 60
RATE, DUMMIES, ONLINE, SESSION, ALPHA = 0.05, 1.0, 0.37, 60, 0.25

Matrix = NDArray[np.float64]


def later(counts: Matrix) -> Matrix:
    return lfilter([ALPHA], [1, ALPHA - 1], counts, axis=0)


def named(seed: int, gateways: bool) -> float:
    draw = np.random.default_rng(seed)
    weights = 1 / np.arange(1, FRIENDS + 1)
    truth = np.zeros((USERS, USERS))
    for row in truth:
        row[draw.permutation(USERS)[:FRIENDS]] = weights / weights.sum()
    online, state = np.zeros((ROUNDS, USERS), bool), draw.random(USERS) < ONLINE
    for now in online:
        now[:] = state
        chance = draw.random(USERS)
        state = np.where(state, chance > 1 / SESSION, chance < ONLINE / (SESSION * (1 - ONLINE)))
    messages = draw.poisson(RATE, online.shape) * online
    x = messages + draw.poisson(DUMMIES, online.shape) * online
    arrivals = np.zeros((2 * ROUNDS, USERS))
    for sender, profile in enumerate(truth):
        sent = np.repeat(np.arange(ROUNDS), messages[:, sender])
        np.add.at(arrivals, (sent + draw.geometric(ALPHA, len(sent)) - 1, draw.choice(USERS, len(sent), p=profile)), 1)

    # Each cell of the arrivals is seen in the first round from its own on in which its receiver is online.
    rounds = np.arange(ROUNDS)[:, None]
    seen_in = np.minimum.accumulate(np.where(online | gateways, rounds, ROUNDS)[::-1])[::-1]
    cells = (seen_in * USERS + np.arange(USERS)).ravel()

    def seen(counts: Matrix) -> Matrix:
        return np.bincount(cells, counts.ravel(), (ROUNDS + 1) * USERS)

    y, real = seen(arrivals[:ROUNDS]), RATE / (RATE + DUMMIES)
    unseen = 1 - real + real * (1 - ALPHA) ** (ROUNDS - rounds)
    p, u = np.full_like(truth, 1 / USERS), np.ones(x.shape)
    for _ in range(STEPS):
        v = y / (seen(later(real * x * u) @ p) + 1e-12)
        v[ROUNDS * USERS :] = 1  # what is still in an inbox
        claims = later(v[cells].reshape(x.shape)[::-1])[::-1]
        u = 1 / (real * claims @ p.T + unseen)
        p *= (real * x * u).T @ claims
        p /= p.sum(axis=1, keepdims=True)
    return float(np.mean(p.argmax(axis=1) == truth.argmax(axis=1)))


if __name__ == "__main__":
    for at_gateways in (False, True):
        shares = [named(seed, at_gateways) for seed in range(int(sys.argv[1]))]
        print(f"{np.mean(shares):.3f} {np.std(shares) / len(shares) ** 0.5:.3f}")
