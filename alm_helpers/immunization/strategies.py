"""Four ways to back fixed claims: the goal program, maximum convexity, key-rate matching and dedication.

Each holds zero-coupon bonds at `times` (the claims' dates by default), or `bonds` and cash. Each keeps at least
`margin` in hand after every claim and sells nothing short.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._checks import Array, cash_flows, number
from ..errors import InputError
from ..rates.curve import Curve, ZeroCurve, key_rate_weights
from ..rates.model import ShortRateModel
from .assets import Assets, choose_assets
from .portfolio import Book, Exposures, Plan
from .program import Constraints

_MATCH_REMEDY = "Allow shorter or longer assets, or raise the position limits."


def goal_program(
    claims: pd.Series,
    model: ShortRateModel,
    surplus: float,
    margin: float = 0.0,
    weights: Mapping[str, float] | None = None,
    *,
    times: ArrayLike | None = None,
    bonds: pd.DataFrame | None = None,
    curve: Curve | None = None,
    liability_model: ShortRateModel | None = None,
    liability_spread: float = 0.0,
    solver: str = "auto",
) -> Plan:
    """Minimize d, subject to −d·w_θ ≤ ∂S/∂θ ≤ d·w_θ for each parameter θ of the model.

    A weight of 0 removes that risk and an infinite weight ignores it; the default is 0 for r and 1 for the rest.
    Among equal optima, the one with the greatest ∂²S/∂r² is taken.

    `curve` gives market prices for the budget and solvency constraints; sensitivities still come from `model`.
    The claims may be discounted by a `liability_model` of their own, whose parameters move one for one with the
    assets', and at a `liability_spread` above the rates that would apply otherwise.
    """
    if not isinstance(model, ShortRateModel):
        raise InputError(
            "The goal program needs a short-rate model, such as CIR(...); pass a curve as curve=."
        )
    w = _weights(weights, list(model.parameters))
    surplus, margin, claims = (
        number("surplus", surplus),
        number("margin", margin),
        cash_flows("claims", claims),
    )
    market, own = curve or model, liability_model or model
    if own.parameters.keys() != model.parameters.keys():
        raise InputError(
            "liability_model must have the same parameters as model; use the same kind of model."
        )
    owed = claims * np.exp(-number("liability_spread", liability_spread) * claims.index.to_numpy())
    assets = choose_assets(claims, market, times, bonds)
    book = Book(claims, assets, market, risks := _model_exposures(owed, assets, model, own))
    liabilities = owed @ (liability_model or market).discount(owed.index)

    # d is solved for in units of the smallest weight, so that the weights' own scale does not matter.
    unit = min((weight for weight in w if 0 < weight < np.inf), default=1.0)
    constraints = [book.budget(liabilities + surplus)]
    for name, weight, slopes, target in zip(
        risks.factors, w / unit, risks.asset_slopes, risks.claim_slopes, strict=True
    ):
        family, remedy = f"immunization in {name}", f"Give {name} a weight above 0. {_MATCH_REMEDY}"
        if weight == 0:
            constraints.append(Constraints(family, book.row(slopes), target, target, ["match"], remedy))
        elif weight < np.inf:
            rows = [book.row(slopes, -weight), book.row(slopes, weight)]
            constraints.append(
                Constraints(family, rows, [-np.inf, target], [target, np.inf], ["above", "below"])
            )
    tie_breaks = [-book.row(risks.asset_convexity)]
    plan, solution = book.optimize(
        book.row(risk=1), constraints, margin, solver, surplus=surplus, tie_breaks=tie_breaks
    )
    return replace(plan, risk=solution.objective / unit, shadow_prices=plan.shadow_prices / unit)


def max_convexity(
    claims: pd.Series,
    model: ShortRateModel | Curve,
    surplus: float,
    margin: float = 0.0,
    *,
    times: ArrayLike | None = None,
    bonds: pd.DataFrame | None = None,
    solver: str = "auto",
) -> Plan:
    """Classical immunization: maximize ∂²S/∂r², subject to ∂S/∂r = 0.

    For a short-rate model r is today's short rate; for a curve it is a parallel shift.
    """
    claims = cash_flows("claims", claims)
    assets = choose_assets(claims, model, times, bonds)
    if isinstance(model, ShortRateModel):
        risks = _model_exposures(claims, assets, model, model)
    else:
        risks = _curve_exposures(claims, assets, model, None)
    return _match(Book(claims, assets, model, risks), "duration", 1, surplus, margin, solver)


def match_key_rates(
    claims: pd.Series,
    curve: Curve,
    surplus: float,
    margin: float = 0.0,
    keys: ArrayLike = (1, 2, 5, 10, 20, 30),
    *,
    times: ArrayLike | None = None,
    bonds: pd.DataFrame | None = None,
    solver: str = "auto",
) -> Plan:
    """Maximize convexity, subject to the surplus not moving with any one key rate.

    Only cash can hold a surplus without exposure, so by default the zeros include one at time 0. Between the first
    key and the last, the match itself fixes the convexity. Among equal optima, the one with the least
    Σ t³·CI(t)·P(t) is taken: it spreads the inflows least between one key and the next.
    """
    claims = cash_flows("claims", claims)
    if times is None and bonds is None:
        times = np.r_[0, claims.index]
    assets = choose_assets(claims, curve, times, bonds)
    book = Book(claims, assets, curve, _curve_exposures(claims, assets, curve, keys))
    spread = book.row(assets.value(assets.times**3 * curve.discount(assets.times)))
    return _match(book, "key-rate", np.size(keys), surplus, margin, solver, [spread])


def dedicate(
    claims: pd.Series,
    curve: Curve,
    margin: float = 0.0,
    *,
    times: ArrayLike | None = None,
    bonds: pd.DataFrame | None = None,
    reinvestment: float = 0.0,
    solver: str = "auto",
) -> Plan:
    """The cheapest portfolio that pays every claim, when spare cash earns only `reinvestment` a year.

    `curve` prices the zeros and measures the risk; it does not affect a choice among `bonds`.
    """
    claims = cash_flows("claims", claims)
    assets = choose_assets(claims, curve, times, bonds)
    carry = ZeroCurve([1], [number("reinvestment", reinvestment)], "annual")
    book = Book(claims, assets, carry, _curve_exposures(claims, assets, curve, None))
    return book.optimize(book.row(assets.prices), [], number("margin", margin), solver)[0]


def _match(
    book: Book,
    family: str,
    factors: int,
    surplus: float,
    margin: float,
    solver: str,
    tie_breaks: Sequence[Array] = (),
) -> Plan:
    """Maximize convexity with no exposure to the first `factors` risk factors."""
    risks, surplus = book.exposures, number("surplus", surplus)
    rows, targets = (
        [book.row(slopes) for slopes in risks.asset_slopes[:factors]],
        risks.claim_slopes[:factors],
    )
    constraints = [
        book.budget(book.claims @ book.carry.discount(book.claims.index) + surplus),
        Constraints(family, rows, targets, targets, risks.factors[:factors], _MATCH_REMEDY),
    ]
    objective = book.row(risks.asset_convexity)
    return book.optimize(
        objective,
        constraints,
        number("margin", margin),
        solver,
        surplus=surplus,
        maximize=True,
        tie_breaks=tie_breaks,
    )[0]


def _model_exposures(
    claims: pd.Series, assets: Assets, model: ShortRateModel, own: ShortRateModel
) -> Exposures:
    slopes, amounts = model.sensitivities(assets.times), claims.to_numpy()
    return Exposures(
        list(slopes.columns),
        assets.value(slopes.to_numpy().T),
        amounts @ own.sensitivities(claims.index).to_numpy(),
        assets.value(model.rate_convexity(assets.times)),
        float(amounts @ own.rate_convexity(claims.index)),
    )


def _curve_exposures(claims: pd.Series, assets: Assets, curve: Curve, keys: Any) -> Exposures:
    def slopes(t: Array) -> Array:
        return -t * curve.discount(t) * key_rate_weights([1] if keys is None else keys, t)

    t, amounts = claims.index.to_numpy(), claims.to_numpy()
    return Exposures(
        ["shift"] if keys is None else np.ravel(keys).tolist(),
        assets.value(slopes(assets.times)),
        slopes(t) @ amounts,
        assets.value(assets.times**2 * curve.discount(assets.times)),
        float(amounts @ (t**2 * curve.discount(t))),
    )


def _weights(weights: Mapping[str, float] | None, names: list[str]) -> Array:
    given = {name: float(name != "r") for name in names} if weights is None else weights
    if not hasattr(given, "keys") or set(given.keys()) != set(names):
        raise InputError(
            f"weights must give a number for each of {', '.join(names)}, and nothing else; "
            'use float("inf") to ignore a parameter.'
        )
    return np.array(
        [
            np.inf if given[name] == np.inf else number(f"the weight of {name}", given[name], at_least=0)
            for name in names
        ]
    )
