"""Shiu's prescription: match Φ, and make Ψ as large as possible."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .._checks import number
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
) -> pd.Series:
    """The units of each asset that maximize Σ x·Ψ, subject to Σ x·Φ = Φ_L and Σ x·V = V_L + surplus.

    `limits` gives, for any asset, its least and greatest share of the budget.
    """
    limits = limits or {}
    if not assets or {risk.h for risk in assets.values()} != {liability.h}:
        raise InputError("Give at least one asset, and measure the assets and the liability with the same h.")
    if unknown := set(limits) - set(assets):
        raise InputError(
            f"limits names {unknown.pop()!r}, which is not among the assets: {', '.join(assets)}."
        )
    value, phi, psi = np.array([(risk.value, risk.phi, risk.psi) for risk in assets.values()]).T
    budget = liability.value + number("surplus", surplus)
    low, high = np.array([limits.get(name, (0, 1)) for name in assets], dtype=float).T * budget
    constraints = [
        Constraints("budget", value, budget, budget, remedy="Raise the surplus."),
        Constraints("limit", np.diag(value), low, high, list(assets), "Widen the limits."),
        Constraints("duration", phi, liability.phi, liability.phi, remedy="Add shorter or longer assets."),
    ]
    return pd.Series(solve(Program(psi, constraints, maximize=True), solver).x, list(assets), name="units")
