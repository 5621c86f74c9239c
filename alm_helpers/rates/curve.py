"""Zero curves and their shifts."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, finite, number
from ..errors import InputError

PERIODS_A_YEAR = {"annual": 1, "semiannual": 2, "quarterly": 4, "monthly": 12}


class Curve(Protocol):
    """Anything that prices zero-coupon bonds: a `ZeroCurve`, a shifted curve, a short-rate model."""

    def discount(self, t: ArrayLike) -> Array:
        """P(t), today's price of 1 paid in t years."""
        ...


@dataclass(frozen=True, eq=False, init=False)
class ZeroCurve:
    """Zero rates at given times, with a constant forward rate between them.

    The first rate holds before the first time, and the last forward rate after the last. `compounding` is
    "continuous", "annual", "semiannual", "quarterly" or "monthly".
    """

    times: Array
    rates: Array
    compounding: str
    attrs: dict[str, Any] = field(repr=False)  # as in pandas: read_curve leaves its notes and the date here
    _log_prices: Array = field(repr=False)

    def __init__(self, times: ArrayLike, rates: ArrayLike, compounding: str = "continuous") -> None:
        t, y = np.atleast_1d(finite("times", times, above=0)), np.atleast_1d(finite("rates", rates))
        if t.ndim != 1 or t.shape != y.shape or not t.size:
            raise InputError(f"A curve needs one rate for each time; got {t.size} times and {y.size} rates.")
        order = np.argsort(t)
        t, y = t[order], y[order]
        if (repeated := t[1:][np.diff(t) == 0]).size:
            raise InputError(f"The curve has two rates at time {repeated[0]:g}; keep one.")
        if (abs(y) >= 1).any():
            raise InputError(f"A rate of {y[abs(y).argmax()]:g} is 100% or more; write 5% as 0.05.")
        if compounding == "continuous":
            force = y
        elif compounding in PERIODS_A_YEAR:
            force = PERIODS_A_YEAR[compounding] * np.log1p(y / PERIODS_A_YEAR[compounding])
        else:
            choices = ", ".join(["continuous", *PERIODS_A_YEAR])
            raise InputError(f"compounding is {compounding!r}; choose one of {choices}.")
        t.flags.writeable = y.flags.writeable = False
        vars(self).update(
            times=t, rates=y, compounding=compounding, attrs={}, _log_prices=np.r_[0, -force * t]
        )

    def discount(self, t: ArrayLike) -> Array:
        """P(t), today's price of 1 paid in t years."""
        t = finite("time", t, at_least=0)
        knots, logs = np.r_[0, self.times], self._log_prices
        last_slope = (logs[-1] - logs[-2]) / (knots[-1] - knots[-2])
        return np.exp(np.interp(t, knots, logs) + last_slope * np.maximum(t - knots[-1], 0))


@dataclass(frozen=True)
class _ShiftedCurve:
    base: Curve
    shift: Callable[[Array], Array]

    def discount(self, t: ArrayLike) -> Array:
        t = finite("time", t, at_least=0)
        return self.base.discount(t) * np.exp(-finite("the shift", self.shift(t)) * t)


def zero_rates(curve: Curve, t: ArrayLike) -> Array:
    """Continuously compounded zero rates, −ln P(t) / t."""
    t = finite("time", t, above=0)
    return -np.log(curve.discount(t)) / t


def shifted(curve: Curve, by: float | Callable[[Array], Array]) -> Curve:
    """`curve` with `by`, a number or a function of time, added to its continuously compounded zero rates."""
    if callable(by):
        return _ShiftedCurve(curve, by)
    size = number("the shift", by)
    return _ShiftedCurve(curve, lambda t: np.full_like(t, size))


def key_rate_weights(keys: ArrayLike, t: ArrayLike) -> Array:
    """The share of each key rate in the zero rate at t: a row a key, and each column adds up to 1.

    A key's share is 1 at its own maturity, falls linearly to 0 at its neighbours, and is flat past the ends.
    """
    keys = np.atleast_1d(finite("key maturities", keys, above=0))
    if keys.ndim != 1 or not keys.size or (np.diff(keys) <= 0).any():
        raise InputError("Key maturities must be a list of years in rising order, such as [2, 5, 10, 30].")
    t = finite("time", t, at_least=0)
    return np.array([np.interp(t, keys, unit) for unit in np.eye(keys.size)])
