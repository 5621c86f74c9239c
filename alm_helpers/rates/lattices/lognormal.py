"""Forward induction for lognormal rates, r = level·shape, where Newton's method finds each step's level.

A step takes a dozen operations on short arrays, so the cost is NumPy's overhead for each and not the arithmetic.
Hence the economies here: a start so good that one Newton step is usually enough, plain floats where there is one
curve, and `dot` in place of broadcasting where there are several.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..._checks import Array
from .induction import ITERATIONS, as_column, no_fit, positive_forwards
from .lattice import Nodes
from .trees import Binomial, Tree, start

SMALL_MISS = 1e-7  # a Newton step squares the relative miss in a price, so one more is enough from here

Discounts = Callable[[int, Any], Array]  # (step, level) -> each node's discount factor
Price = Callable[[Array, Array, Any], Any]  # (state prices, discounts, level) -> Σ Q·d, and how fast it falls


def _shape(levels: Array, spacing: float) -> Array:
    """exp(spacing·j). The limits only touch nodes whose discount factor is 0 or 1 anyway."""
    return np.exp(np.clip(levels * spacing, -300, 300))


def black_karasinski(prices: Array, tree: Tree, spacing: float, dt: float, model: str) -> Nodes:
    """d = exp(−level·shape·dt), with the same shape at every step."""
    shape, one = _shape(tree.levels(0), spacing), prices.ndim == 1
    exponent = (-dt * shape).__mul__ if one else (-dt * shape)[:, None].dot
    totals = np.array([np.ones(shape.size), shape * dt]).dot

    def price(state: Array, discounts: Array, level: Any) -> Any:
        sums = totals(state * discounts)
        return sums.tolist() if one else (sums[:1], sums[1:])

    forwards = positive_forwards(prices, dt, model) / dt
    return _induct(
        prices, forwards, tree, lambda n: shape, lambda n, level: np.exp(exponent(level)), price, model
    )


def black_derman_toy(prices: Array, spacings: Array, dt: float, model: str) -> Nodes:
    """d = 1/(1 + level·shape·dt), with a spacing for each step after the first."""
    tree, steps, one = Binomial(), len(prices) - 1, prices.ndim == 1
    spacings = np.r_[spacings[:1].sum(), spacings]

    def shape(n: int) -> Array:
        return _shape(tree.levels(n), spacings[n])

    if np.ptp(spacings):
        inverses = [1 / (shape(n) * dt) for n in range(steps)]
    else:  # each step's nodes are the middle ones of the last step, or of the one before
        widest = {n % 2: 1 / (shape(n) * dt) for n in range(steps)[-2:]}
        inverses = [widest[n % 2][(cut := (steps - 1 - n) // 2) : cut + n + 1] for n in range(steps)]
    inverses = inverses if one else [inverse[:, None] for inverse in inverses]
    inner: Any = np.ndarray.dot if one else partial(np.vecdot, axis=0)

    def price(state: Array, discounts: Array, level: Any) -> Any:
        total = inner(state, discounts)
        return total, (total - inner(state * discounts, discounts)) / level  # as ∂d/∂level = −d(1 − d)/level

    forwards = np.expm1(positive_forwards(prices, dt, model)) / dt
    return _induct(
        prices, forwards, tree, shape, lambda n, level: inverses[n] / (inverses[n] + level), price, model
    )


def _induct(
    prices: Array,
    forwards: Array,
    tree: Tree,
    shape: Callable[[int], Array],
    discount: Discounts,
    price: Price,
    model: str,
) -> Nodes:
    one, state = prices.ndim == 1, start(tree, prices)
    targets, rates = (each.tolist() if one else each[:, None] for each in (prices[1:], forwards))
    limits = ((SMALL_MISS * prices[1:].reshape(len(forwards), -1).min(axis=1)) ** 2).tolist()

    levels: list[Any] = []
    discounts = []
    ratio: Any = 1.0  # of the level to the forward rate; it changes smoothly, so it can be extrapolated
    older = ratio
    for n, (target, forward, limit) in enumerate(zip(targets, rates, limits, strict=True)):
        level = forward * ratio * ratio / older
        for _ in range(ITERATIONS):
            total, slope = price(state, discount(n, level), level)
            miss = total - target
            if (miss * miss if one else np.vdot(miss, miss)) < limit:
                break
            with np.errstate(all="ignore"):
                level = np.clip(level + np.divide(miss, slope), level / 4, level * 1e4)
        else:
            raise no_fit(model, n)
        level = level + miss / slope
        levels.append(level)
        discounts.append(discount(n, level))
        state = tree.forward(state * discounts[n])
        ratio, older = level / forward, ratio
    return discounts, lambda n: as_column(shape(n), prices) * levels[n]
