"""The four lattice models. Each takes a curve, a number of steps, their length in years, and its volatility."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import Array, count, finite, number, plausible, term
from ...errors import InputError
from ..curve import Curve
from . import induction, lognormal
from .lattice import Lattice, Nodes
from .trees import Binomial, Tree, Trinomial

MAX_STEPS = 5_000  # a binomial lattice of this depth takes 100 MB


def _grid(steps: int, dt: float) -> tuple[int, float]:
    if (steps := count("steps", steps)) > MAX_STEPS:
        raise InputError(f"A lattice may have {MAX_STEPS:,} steps, not {steps:,}; use a longer dt.")
    if steps * term("dt", dt) > 1000:
        raise InputError(
            f"{steps} steps of dt = {dt:g} run for over 1,000 years; dt is in years, such as 1/12."
        )
    return steps, float(dt)


def _volatility(name: str, value: ArrayLike) -> Array:
    volatility = finite(name, value, at_least=0)
    if (volatility > 2).any():
        raise InputError(f"{name} is {volatility.max():g}, over 200% a year; write 20% as 0.20.")
    return volatility


def bdt_lattice(
    curve: Curve,
    steps: int,
    dt: float = 1.0,
    *,
    yield_vol: ArrayLike | None = None,
    short_vol: ArrayLike | None = None,
) -> Lattice:
    """Black, Derman and Toy (1990): binomial, with lognormal rates; a step discounts by 1/(1 + r·dt).

    Give one of these, as a number or as steps − 1 numbers:

    - `short_vol`: ln(r_up/r_down)/(2√dt), for neighbouring nodes of steps 1, 2, …
    - `yield_vol`: ln(y_up/y_down)/(2√dt), for the yields at step 1 of the zeros that mature at steps 2, 3, …
    """
    steps, dt = _grid(steps, dt)
    model, tree = "Black–Derman–Toy", Binomial()
    given = {k: v for k, v in {"yield_vol": yield_vol, "short_vol": short_vol}.items() if v is not None}
    if len(given) != 1:
        raise InputError("Give exactly one of yield_vol and short_vol.")
    [(name, value)] = given.items()
    volatility = _volatility(name, value)
    if volatility.ndim and volatility.shape != (steps - 1,):
        raise InputError(
            f"{name} has {volatility.size} entries; give one number, or {steps - 1} for {steps} steps "
            "(the first period's rate is known)."
        )
    volatility = np.full(steps - 1, volatility)

    def fit(prices: Array) -> Nodes:
        if name == "yield_vol":
            return induction.by_yield_volatility(prices, volatility, dt, model)
        return lognormal.black_derman_toy(prices, volatility * np.sqrt(dt), dt, model)

    return Lattice(model, curve, steps, dt, tree, fit)


def black_karasinski_lattice(curve: Curve, steps: int, dt: float = 1.0, *, a: float, sigma: float) -> Lattice:
    """Black and Karasinski (1991): d ln r = (θ(t) − a·ln r) dt + σ dz. Trinomial; a step discounts by exp(−r·dt)."""
    steps, dt = _grid(steps, dt)
    model, tree = "Black–Karasinski", Trinomial(number("a", a, at_least=0), dt, steps)
    spacing = number("sigma", _volatility("sigma", sigma)) * np.sqrt(dt)
    fit = partial(lognormal.black_karasinski, tree=tree, spacing=spacing, dt=dt, model=model)
    return Lattice(
        model, curve, steps, dt, tree, fit, partial(induction.positive_forwards, dt=dt, model=model)
    )


def ho_lee_lattice(curve: Curve, steps: int, dt: float = 1.0, *, sigma: float) -> Lattice:
    """Ho and Lee (1986): dr = θ(t) dt + σ dz. Binomial; rates may be negative; a step discounts by exp(−r·dt)."""
    return _normal_lattice("Ho–Lee", curve, *_grid(steps, dt), Binomial(), sigma)


def hull_white_lattice(curve: Curve, steps: int, dt: float = 1.0, *, a: float, sigma: float) -> Lattice:
    """Hull and White (1990): dr = (θ(t) − a·r) dt + σ dz. Trinomial; otherwise like Ho–Lee."""
    steps, dt = _grid(steps, dt)
    return _normal_lattice(
        "Hull–White", curve, steps, dt, Trinomial(number("a", a, at_least=0), dt, steps), sigma
    )


def _normal_lattice(model: str, curve: Curve, steps: int, dt: float, tree: Tree, sigma: float) -> Lattice:
    sigma = number("sigma", _volatility("sigma", sigma))
    plausible(
        2 * sigma, f"sigma is {sigma:g}, but in {model} it is a move in the rate: write one point as 0.01."
    )
    fit = partial(induction.normal, tree=tree, spacing=sigma * np.sqrt(dt), dt=dt, model=model)
    return Lattice(model, curve, steps, dt, tree, fit)
