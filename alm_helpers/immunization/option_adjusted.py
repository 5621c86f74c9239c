"""Matching Φ, as Shiu prescribes. He asks that the assets' Ψ exceed the liabilities'; making it greatest is ours."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .._checks import number, wrong_type
from ..errors import InputError
from ..valuation.measures import RateRisk
from .program import Constraints, Program
from .solver import solve


def match_phi(
    assets: Mapping[str, RateRisk],
    liability: RateRisk,
    surplus: float,
    *,
    limits: Mapping[str, tuple[float, float]] | None = None,
    solver: str = "auto",
    time_limit: float | None = None,
) -> pd.Series:
    """The units of each asset that maximize Σ x·Ψ, subject to Σ x·Φ = Φ_L and Σ x·V = V_L + surplus.

    `limits` gives, for any asset, its least and greatest share of the budget. The greatest Ψ may still be less
    than the liability's, and then no portfolio within the limits meets Shiu's second condition.
    """
    limits = {} if limits is None else limits
    if not isinstance(assets, Mapping) or not all(isinstance(risk, RateRisk) for risk in assets.values()):
        raise wrong_type("assets", assets, "a dict of each asset's rate_risk(...), by name")
    if not isinstance(liability, RateRisk):
        raise wrong_type("liability", liability, "the result of rate_risk(...)")
    if not isinstance(limits, Mapping) or any(np.shape(pair) != (2,) for pair in limits.values()):
        raise wrong_type("limits", limits, 'a dict of least and greatest shares, such as {"bond": (0, 0.5)}')
    if not assets or {risk.h for risk in assets.values()} != {liability.h}:
        raise InputError("Give at least one asset, and measure the assets and the liability with the same h.")
    if unknown := set(limits) - set(assets):
        raise InputError(
            f"limits names {unknown.pop()!r}, which is not among the assets: {', '.join(assets)}."
        )
    value, phi, psi = np.array([(risk.value, risk.phi, risk.psi) for risk in assets.values()]).T
    budget = liability.value + number("surplus", surplus)
    shares = np.array([limits.get(name, (0, 1)) for name in assets], dtype=float)
    if not (
        (shares[:, 0] <= shares[:, 1]) & (shares[:, 0] <= 1) & ((shares[:, 1] < 2) | np.isinf(shares[:, 1]))
    ).all():
        raise InputError("Each limit is a least and a greatest share of the budget; write 50% as 0.5.")
    low, high = shares.T * budget
    constraints = [
        Constraints("budget", value, budget, budget, remedy="Raise the surplus."),
        Constraints("limit", np.diag(value), low, high, list(assets), "Widen the limits."),
        Constraints("duration", phi, liability.phi, liability.phi, remedy="Add shorter or longer assets."),
    ]
    solution = solve(Program(psi, constraints, maximize=True), solver, time_limit)
    return pd.Series(solution.x, list(assets), name="units")
