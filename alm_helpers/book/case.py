"""A reader's own book: its files read, and every gap filled with a default that is put on record."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._checks import number
from ..errors import InputError
from ..files.bonds import read_bonds
from ..files.cash_flows import read_cash_flows
from ..files.curves import read_curve
from ..files.histories import read_rate_history
from ..rates.affine import CIR, Vasicek
from ..rates.curve import Curve, zero_rates
from ..rates.model import ShortRateModel
from ..report.locations import DATA
from ..valuation.fixed import present_value

MAX_DATES = 5_000
SURPLUS_SHARE = 0.05
KEYS = (1, 2, 5, 10, 20, 30, 50)
MODELS: dict[str, Any] = {"cir": CIR, "vasicek": Vasicek}


class FileError(InputError):
    """An input error, with the `role` of the file at fault: claims, curve, bonds or history."""

    role = ""


@dataclass(frozen=True)
class Case:
    """All that the strategies need. `shocks` is one standard deviation of each model parameter."""

    claims: pd.Series
    curve: Curve
    bonds: pd.DataFrame | None
    model: ShortRateModel
    shocks: dict[str, float]
    keys: list[int]
    surplus: float
    margin: float
    assumptions: pd.DataFrame


def load_case(
    claims_file: str,
    curve_file: str | None = None,
    bonds_file: str | None = None,
    history_file: str | None = None,
    surplus: float | None = None,
    margin: float | None = None,
    valuation_date: str | None = None,
    model: str | None = None,
    file_options: dict[str, dict[str, Any]] | None = None,
) -> Case:
    """Read the files. `file_options` holds each reader's options under "claims", "curve", "bonds" or "history"."""
    record: list[tuple[str, str, str]] = []

    def read(role: str, reader: Callable[..., Any], path: Any, source: str = "given", **fixed: Any) -> Any:
        try:
            result = reader(path, **fixed, **(file_options or {}).get(role, {}))
        except InputError as cause:
            error = FileError(str(cause))
            error.role = role
            raise error from None
        record.append(
            (role, "example" if source == "given" and DATA in Path(path).parents else source, Path(path).name)
        )
        record.extend((role, "as read", note) for note in result.attrs["notes"])
        return result

    if model not in (None, *MODELS):
        raise InputError(f'model is {model!r}; choose "cir" or "vasicek".')
    curve = read("curve", read_curve, curve_file) if curve_file else None
    if valuation_date is None and curve and curve.attrs["date"]:
        valuation_date = str(curve.attrs["date"])
        record.append(("valuation date", "default", f"{valuation_date}, the date of the curve"))
    elif valuation_date is not None:
        record.append(("valuation date", "given", str(valuation_date)))
    claims = read("claims", read_cash_flows, claims_file, valuation_date=valuation_date)
    if len(claims) > MAX_DATES:
        raise InputError(
            f"The claims fall on {len(claims):,} dates, over the limit of {MAX_DATES:,}; add them up by month."
        )
    bonds = read("bonds", read_bonds, bonds_file, valuation_date=valuation_date) if bonds_file else None
    if bonds is None:
        record.append(
            ("bonds", "default", "Zero-coupon bonds on the claims' dates, priced on the curve, and cash.")
        )
    history = read("history", read_rate_history, history_file) if history_file else None
    if curve is None and history is None:
        curve = read("curve", read_curve, DATA / "market" / "us_treasury_curve.csv", "default")

    horizon = max(claims.index[-1], 1.0)
    fitted, shocks = _model(curve, history, model, horizon, record)
    if curve is None:
        curve = fitted
        record.append(("curve", "default", "The fitted model's own prices, which hold no risk premium."))
    elif horizon > curve.times[-1]:
        record.append(
            ("curve", "default", f"Past {curve.times[-1]:g} years, the last forward rate continues.")
        )
    if (value := present_value(claims, curve)) <= 0 or claims.index[-1] == 0:
        raise InputError(
            "The claims leave nothing to immunize; give future outflows as positive amounts, or pass scale=-1."
        )

    def amount(name: str, given: float | None, default: float, why: str) -> float:
        chosen = default if given is None else number(name, given, at_least=0 if name == "margin" else None)
        record.append(
            (name, *(("default", f"{chosen:,.2f}, {why}") if given is None else ("given", f"{chosen:,.2f}")))
        )
        return chosen

    surplus = amount(
        "surplus", surplus, SURPLUS_SHARE * value, f"{SURPLUS_SHARE:.0%} of the claims' present value"
    )
    margin = amount("margin", margin, 0.0, "so cash may run down to nothing but is never borrowed")
    keys = [key for key in KEYS if key < horizon / 1.2] + [int(np.ceil(horizon))]
    record.append(("key rates", "default", f"{', '.join(map(str, keys))} years"))
    record.append(
        ("spare cash", "default", "Earns nothing under dedication, and the curve's forward rates otherwise.")
    )
    assumptions = pd.DataFrame(record, columns=["input", "source", "detail"]).set_index("input")
    return Case(claims, curve, bonds, fitted, shocks, keys, surplus, margin, assumptions)


def _model(
    curve: Curve | None,
    history: pd.Series | None,
    name: str | None,
    horizon: float,
    record: list[tuple[str, str, str]],
) -> tuple[ShortRateModel, dict[str, float]]:
    """The short-rate model and the size of its shocks: from the history if there is one, else from the curve."""
    times = np.geomspace(0.25, np.clip(horizon, 5, 30), 20)
    rates = np.r_[[] if curve is None else zero_rates(curve, times), [] if history is None else history]
    kind = MODELS[name or ("cir" if rates.min() > 0 else "vasicek")]
    why = "as every rate is positive" if kind is CIR else "as some rates are zero or negative"
    record.append(
        ("model", "given", kind.__name__) if name else ("model", "default", f"{kind.__name__}, {why}")
    )
    if history is None:
        model = kind(max(rates[0], 0), 0.2, max(rates[-1], 0), 0.05 if kind is CIR else 0.01).fit_curve(
            curve, times
        )
        shocks = {"a": model.a / 2, "b": 0.01, "sigma": model.sigma / 4}
        how, sizes = "r, a and b fitted to the curve, σ assumed", "assumed"
    else:
        fit = kind.fit(history)
        model = (
            fit.model
            if curve is None
            else replace(fit.model, r=max(rates[0], 0) if kind is CIR else rates[0])
        )
        shocks = fit.standard_errors.to_dict()
        how, sizes = "a, b and σ fitted to the history by exact likelihood", "standard errors"

    def listed(values: dict[str, float]) -> str:
        return ", ".join(f"{key.replace('sigma', 'σ')} = {value:.3g}" for key, value in values.items())

    record.append(
        ("model", "default" if history is None else "fitted", f"{listed(model.parameters)} ({how})")
    )
    record.append(
        ("shocks", "default", f"{listed(shocks)} ({sizes}); the goal program's weights are their reciprocals")
    )
    return model, {"r": 0.01, **shocks}
