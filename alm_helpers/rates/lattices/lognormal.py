"""Forward induction for lognormal rates, r = level·shape, where the shape is exp(spacing·j) at node j.

Given the state prices Q of step n, Newton's method finds the level at which Σ Q·d = P(n + 1), d being each node's
discount factor. With several curves a shape is a column and a level is a row, so that `dot` serves both cases.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._checks import Array
from .induction import ITERATIONS, as_column, no_fit, positive_forwards
from .lattice import Nodes
from .trees import Binomial, Tree, start

SMALL_MISS = 2e-7  # a Newton step squares the relative miss in a price, so one more is enough from here


def _shape(levels: Array, spacing: float) -> Array:
    """exp(spacing·j). The limits only touch nodes whose discount factor is 0 or 1 anyway."""
    return np.exp(np.clip(levels * spacing, -300, 300))


def black_karasinski(prices: Array, tree: Tree, spacing: float, dt: float, model: str) -> Nodes:
    """d = exp(−level·shape·dt), with the same shape at every step."""
    shape = as_column(_shape(tree.levels(0), spacing), prices)
    exponent = -shape * dt
    total, slope = np.ones_like(shape).T.dot, exponent.T.dot
    rows = list(np.empty((len(prices) - 1, len(shape), *prices.shape[1:])))  # one block is cheaper than many

    def discount(n: int, level: Any) -> Array:
        return np.exp(exponent.dot(level), out=rows[n])

    def price(n: int, state: Array, level: Any) -> tuple[Any, Any]:
        values = state * discount(n, level)
        return total(values), slope(values)

    forwards = positive_forwards(prices, dt, model) / dt
    levels, discounts = _induct(prices, forwards, tree, discount, price, model)
    return discounts, lambda n: shape * levels[n]


def black_derman_toy(prices: Array, spacings: Array, dt: float, model: str) -> Nodes:
    """d = 1/(1 + level·shape·dt) = k/(k + level), where k = 1/(shape·dt); a spacing for each step after the first."""
    tree, steps = Binomial(), len(prices) - 1
    if np.unique(spacings).size == 1:  # every step's nodes are then among those of one grid
        grid = as_column(_shape(np.arange(-steps, steps + 1.0), -spacings[0]) / dt, prices)
        k = [grid[steps - n : steps + n + 1 : 2] for n in range(steps)]
    else:
        k = [as_column(_shape(tree.levels(n), -s) / dt, prices) for n, s in enumerate([0, *spacings])]
    ones = np.ones(steps)

    def discount(n: int, level: Any) -> Array:
        return k[n] / (k[n] + level)

    def price(n: int, state: Array, level: Any) -> tuple[Any, Any]:
        d, total = discount(n, level), ones[: n + 1].dot
        values = state * d
        value = total(values)
        return value, (total(values * d) - value) / level  # as ∂d/∂level = d(d − 1)/level

    forwards = np.expm1(positive_forwards(prices, dt, model)) / dt
    levels, discounts = _induct(prices, forwards, tree, discount, price, model)
    return discounts, lambda n: levels[n] / (k[n] * dt)


def _induct(
    prices: Array,
    forwards: Array,
    tree: Tree,
    discount: Callable[[int, Any], Array],
    price: Callable[[int, Array, Any], tuple[Any, Any]],
    model: str,
) -> tuple[list[Any], list[Array]]:
    """Each step's level and discount factors. `price` gives Σ Q·d and its derivative in the level.

    The ratio of the level to the forward rate changes smoothly, so its trend gives a close start.
    """
    one, targets = prices.ndim == 1, prices[1:].reshape(len(forwards), -1)
    tolerances = targets.shape[1] * (SMALL_MISS * targets.min(axis=1)) ** 2  # for the sum of squared misses
    targets, forwards = (targets[:, 0], forwards) if one else (targets[:, None], forwards[:, None])
    state, levels, discounts = start(tree, prices), [], []
    ratio = older = 1.0
    for n, (target, forward) in enumerate(zip(targets, forwards, strict=True)):
        level = forward * ratio * ratio / older
        for _ in range(ITERATIONS):
            value, slope = price(n, state, level)
            miss = value - target
            if (miss * miss if one else np.vdot(miss, miss)) < tolerances[n]:
                break
            with np.errstate(all="ignore"):  # far from the root, a full step could leave it negative
                level = np.clip(level - miss / slope, level / 4, level * 1e4)
        else:
            raise no_fit(model, n)
        level -= miss / slope
        levels.append(level)
        discounts.append(discount(n, level))
        state = tree.forward(state * discounts[n])
        ratio, older = level / forward, ratio
    return levels, discounts
