"""Checks of a model's parameters and of its fit, kept apart so that the models read like their equations."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._checks import Array, count, finite, plausible, term, warn
from .errors import InputError

MAX_STEPS = 5_000  # a binomial lattice of this depth takes 100 MB


def check_shapes(values: Mapping[str, Any]) -> None:
    """Refuse arrays that do not broadcast together."""
    try:
        np.broadcast(*values.values())
    except ValueError:
        arrays = ", ".join(f"{name} {np.shape(value)}" for name, value in values.items() if np.ndim(value))
        raise InputError(
            f"These shapes do not broadcast: {arrays}. For a row of prices for each parameter set, "
            "give the parameters as columns, such as r[:, None]."
        ) from None


def check_units(model: str, r: Any, a: Any, b: Any, sigma: Any, p: Any) -> None:
    """Doubt or refuse parameters that look like percentages. Of many sets, the middle one is judged."""
    expected = b + (r - b) * np.exp(-30 * a)  # b alone may be large, if a is small
    level = np.maximum(abs(r), abs(expected))
    swing = 2 * sigma * np.minimum(level, 1) ** p
    level, swing = (np.median(each) if each.size > 1 else each.sum() for each in (level, swing))
    start, end = f"This {model} model has", "write 5% as 0.05, in r, b and sigma alike."
    plausible(level, f"{start} rates of about {level:.0%}; {end}")
    plausible(
        swing, f"{start} yearly swings of {swing:.0%}, so a long price overflows or means little; {end}"
    )


def doubt_curve_fit(model: str, free: Sequence[str], result: Any, bounds: Array, limit: float) -> None:
    """Warn if a least-squares `result`, in basis points, ends on a bound or misses by over `limit`."""
    ended = abs(result.x - bounds).min(axis=0) < 1e-6
    pairs = zip(free, result.x.round(4) + 0, ended, strict=True)
    doubts = [f"{name} ends on its bound, {value:g}" for name, value, end in pairs if end]
    if (miss := np.sqrt(np.mean(result.fun**2))) > 1e4 * limit:
        doubts.append(f"it misses the zero rates by {miss:.0f} basis points (root mean square)")
    if doubts:
        warn(
            f"{model} does not fit this curve well: {'; '.join(doubts)}. Its sensitivities may mislead; "
            "free other parameters, try another model, or hedge on the curve itself."
        )


def doubt_mean(a: float, b: float, rates: Array) -> None:
    """Near a = 0, its bound, a history of `rates` cannot tell where b lies."""
    if abs(b - rates.mean()) > max(3 * np.ptp(rates), 0.1):
        warn(
            f"The speed a = {a:.3g} is close to its bound of 0, and the long-run mean b = {b:.1%} is far from "
            "every rate observed. Use a longer history, one in which rates both rise and fall."
        )


def check_grid(steps: Any, dt: Any) -> tuple[int, float]:
    """A lattice's number of steps, and their length in years."""
    steps, dt = count("steps", steps), term("dt", dt)
    if steps > MAX_STEPS:
        raise InputError(f"A lattice may have {MAX_STEPS:,} steps, not {steps:,}; use a longer dt.")
    if steps * dt > 1000:
        raise InputError(
            f"{steps} steps of dt = {dt:g} run for over 1,000 years; dt is in years, such as 1/12."
        )
    return steps, dt


def check_volatility(name: str, value: Any) -> Array:
    """A lattice's volatility, or one for each step."""
    volatility = finite(name, value, at_least=0)
    if (volatility > 2).any():
        raise InputError(f"{name} is {volatility.max():g}, over 200% a year; write 20% as 0.20.")
    return volatility


def check_reaches(steps: int, dt: float, time: float, what: str) -> None:
    """Refuse an instrument that outlives the lattice."""
    if time > steps * dt + 1e-9:
        raise InputError(
            f"{what} runs for {time:g} years, but the lattice ends at {steps * dt:g}; "
            f"fit it with steps={int(np.ceil(time / dt - 1e-9))}."
        )
