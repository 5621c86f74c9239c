"""Hedges built on each month's observed curve, and valued on the curve that was observed later."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._checks import Array, cash_flows, count, flag, wrong_type, years
from ..errors import InputError
from ..rates import moves
from ..rates.curve import ZeroCurve
from .backtest_strategies import STRATEGIES, Start, attempt, own_strategy

DEFAULTS = ("barbell", "bullet", "key rates", "nearest", "scenarios")
BASELINE = "key rates"
KEYS = (1, 2, 5, 10, 20, 30, 50)
RESAMPLES = 2_000


@dataclass(frozen=True)
class Backtest:
    """What each strategy would have done, when held for `months`.

    - `errors`: assets less claims at the end, over the claims' value at the start. A row a start date, a column a
      strategy, and NaN where it had no portfolio.
    - `holdings`: the share of that value in each zero, by strategy and maturity.
    - `summary`: a row a strategy. Its ratio is that of its root mean square to that of key-rate matching, on the
      dates when both had a portfolio, with a 95% interval.
    - `notes`: the months left out, and any doubts.
    """

    errors: pd.DataFrame
    holdings: pd.DataFrame
    summary: pd.DataFrame
    months: int
    notes: tuple[str, ...]

    def ratios(self, baseline: str, seed: int = 0) -> pd.DataFrame:
        """The summary's ratios and intervals, against any one of the strategies."""
        if baseline not in self.errors:
            raise InputError(f"baseline is {baseline!r}; choose from {', '.join(map(str, self.errors))}.")
        return ratios(self.errors, self.errors[baseline], self.months, seed)


def backtest(
    claims: pd.Series,
    curves: pd.DataFrame,
    maturities: ArrayLike | None = None,
    allow_short: bool = False,
    *,
    months: int = 1,
    strategies: Iterable[Any] | Mapping[str, Any] | None = None,
    history_months: int = 60,
    extrapolate: bool = False,
    seed: int = 0,
    progress: Callable[[int, int], Any] | None = None,
) -> Backtest:
    """Each month, back the same claims with zeros of `maturities`, bought for the claims' value and held for `months`.

    `curves` is as `read_curve_history` returns it. The first `history_months` are history only. A month whose curve
    stops short of the last claim is left out, unless `extrapolate` continues its last forward rate.

    `strategies` lists names and functions, or maps labels to them. The names are "barbell", "bullet", "key rates",
    "nearest" and "scenarios", which are the default; "model scenarios", which uses no history; "goal program", as
    the report sets it up; and "cir" or "vasicek" followed by " paper", " history" or " curve". A function takes
    (claims, curve, history, maturities), and returns each zero's face value, a `Plan`, or None for no portfolio.

    `progress` is called with the number of dates done, and their total.
    """
    claims, months, chosen = cash_flows("claims", claims), count("months", months), _choose(strategies)
    allow_short = flag("allow_short", allow_short)
    horizon, curves = claims.index[-1], moves.month_ends("curves", curves)
    if maturities is None:
        maturities = [*(key for key in KEYS if key < horizon / 1.2), np.ceil(horizon)]
    zeros = np.unique(years("maturities", maturities))
    if zeros.size < 2 or horizon == 0:
        raise InputError("A backtest needs future claims and at least two maturities, such as [1, 2, 5, 10].")
    if progress is not None and not callable(progress):
        raise wrong_type("progress", progress, "a function of the number of dates done and their total")
    starts, ends, notes = _dates(curves, horizon, zeros[-1], months, history_months, extrapolate)

    t, grid = np.r_[zeros, claims.index], moves.grid(max(horizon, zeros[-1]))
    observed = [
        ZeroCurve(curves.columns[known], row[known]) for row in curves.to_numpy() for known in [row == row]
    ]
    changes, number = moves.monthly_changes(curves, grid), moves.month_numbers(curves)
    # Cash earns each month's one-month rate, or the last one observed.
    short = np.array([-12 * np.log(curve.discount(1 / 12)) for curve in observed])
    account = np.r_[0, np.cumsum(short[:-1] * np.diff(number) / 12)]

    tested, fits = {BASELINE: STRATEGIES[BASELINE], **chosen}, dict[Any, Any]()
    shares, errors = np.empty((starts.size, len(tested), zeros.size)), np.empty((starts.size, len(tested)))
    doubts = dict.fromkeys(tested, 0)
    for i, (k, end) in enumerate(zip(starts, ends, strict=True)):
        prices = observed[k].discount(t)
        if (owed := claims.to_numpy() * prices[zeros.size :]).sum() <= 0:
            raise InputError("The claims have no positive value; give outflows as positive amounts.")
        past = changes.to_numpy()[: changes.index.searchsorted(curves.index[k], "right")]
        known = observed[k], t, prices, owed / owed.sum(), curves.iloc[: k + 1], grid, past
        start = Start(claims, zeros, allow_short, *known, fits, [])
        for j, (label, strategy) in enumerate(tested.items()):
            shares[i, j] = attempt(strategy, start)
            doubts[label] += bool(start.doubts)
            start.doubts.clear()
        earned = account[end] - np.interp(np.minimum(number[k] + 12 * t, number[end]), number, account)
        assets, due = start.split(
            np.exp(earned) * observed[end].discount(np.maximum(t - months / 12, 0)) / prices
        )
        errors[i] = shares[i] @ assets - due
        if progress:
            progress(i + 1, starts.size)

    dates, labels = curves.index[starts].rename("start"), pd.Index(tested, name="strategy")
    table, columns = pd.DataFrame(errors, dates, labels), pd.MultiIndex.from_product([labels, zeros])
    holdings = pd.DataFrame(shares.reshape(starts.size, -1), dates, columns.rename("maturity", level=1))
    renewed = np.isin(ends, starts)
    traded = abs(shares[np.searchsorted(starts, ends[renewed])] - shares[renewed]).sum(axis=2) / 2
    summary = pd.DataFrame(
        {
            "root mean square": (table**2).mean() ** 0.5,
            "worst": table.min(),
            "turnover": pd.DataFrame(traded, columns=labels).mean(),
            "dates": table.count(),
            "no portfolio": table.isna().sum(),
        }
    ).join(ratios(table, table[BASELINE], months, seed))
    notes += [
        f"{label}: on {n} of {starts.size} dates the model's fit ended on a bound or missed the curve badly."
        for label, n in doubts.items()
        if n
    ]
    if summary.loc[list(chosen), "ratio low"].isna().any():
        notes.append(
            "A ratio is blank if key-rate matching has no error, and its interval if there are few dates."
        )
    return Backtest(
        table[list(chosen)], holdings[list(chosen)], summary.loc[list(chosen)], months, tuple(notes)
    )


def ratios(errors: pd.DataFrame, baseline: pd.Series, months: int = 1, seed: int = 0) -> pd.DataFrame:
    """Each column's root mean square over the baseline's, on their common dates, with a 95% interval.

    The interval is from a circular bootstrap of both at once, in blocks of a year, or of three holding periods if
    that is longer, since rough months come together and holding periods overlap. It needs three blocks.
    """
    table = pd.DataFrame(np.nan, errors.columns, ["ratio", "ratio low", "ratio high"])
    block = max(12, 3 * months)
    for label, column in errors.items():
        squares: Array = pd.concat([column, baseline], axis=1).dropna().to_numpy() ** 2
        if (n := len(squares)) and squares[:, 1].mean() > 1e-20:
            table.loc[label, "ratio"] = np.sqrt(np.divide(*squares.sum(axis=0)))
            if n >= 3 * block:
                sums = squares[(np.arange(n)[:, None] + np.arange(block)) % n].sum(axis=1)
                picks = np.random.default_rng(count("seed", seed, at_least=0)).integers(
                    n, size=(RESAMPLES, n // block)
                )
                above, below = sums[picks].sum(axis=1).T + 1e-40
                table.loc[label, ["ratio low", "ratio high"]] = np.quantile(
                    np.sqrt(above / below), [0.025, 0.975]
                )
    return table


def _choose(strategies: Any) -> dict[str, Any]:
    """The strategies by label."""
    if isinstance(strategies, str) or callable(strategies):
        strategies = [strategies]
    if isinstance(strategies, Mapping):
        pairs = list(strategies.items())
    elif strategies is None or isinstance(strategies, Iterable):
        pairs = [
            (getattr(s, "__name__", str(s)), s) for s in (DEFAULTS if strategies is None else strategies)
        ]
    else:
        raise wrong_type("strategies", strategies, "a list of names and functions")
    for label, each in pairs:
        if not callable(each) and not (isinstance(each, str) and each in STRATEGIES):
            raise InputError(
                f"There is no strategy {each!r}; give a function, or one of {', '.join(STRATEGIES)}."
            )
        if label == BASELINE != each:
            raise InputError(f"The label {BASELINE!r} belongs to the baseline; choose another.")
    if not pairs or len(dict(pairs)) < len(pairs):
        raise InputError('Give one strategy or more, each with a label of its own, as in {"mine": function}.')
    return {label: partial(own_strategy, label, s) if callable(s) else STRATEGIES[s] for label, s in pairs}


def _dates(
    curves: pd.DataFrame, horizon: float, longest: float, months: int, history: int, extrapolate: bool
) -> tuple[Any, Any, list[str]]:
    """The rows at which a holding period starts and ends, and notes on the months that are left out."""
    number, reach = (
        moves.month_numbers(curves),
        (curves.notna() * curves.columns.to_numpy()).max(axis=1).to_numpy(),
    )
    usable = np.flatnonzero((reach >= horizon - 1e-6) | flag("extrapolate", extrapolate))
    if not usable.size:
        raise InputError(
            f"The claims run for {horizon:g} years, but no curve goes past {reach.max():g}. Use longer curves, "
            "or pass extrapolate=True to continue their last forward rate."
        )
    wanted = np.arange(
        number[usable[0]] + count("history_months", history, at_least=0), number[usable[-1]] - months + 1
    )
    kept = wanted[np.isin(wanted, number[usable]) & np.isin(wanted + months, number[usable])]
    if not kept.size:
        raise InputError(
            f"No date can be tested in the {usable.size} months whose curve reaches the last claim. A start needs "
            f"{history} months before it, and a curve {months} months later; change history_months or months."
        )
    starts, ends = np.searchsorted(number, [kept, kept + months])
    counts = {
        "Months left out because the curve stops short of the last claim": len(curves) - usable.size,
        "Start dates lost because their curve, or the later one, is missing": wanted.size - kept.size,
        "Start dates on which a claim or a zero is valued past the published curve": (
            np.minimum(reach[starts], reach[ends]) < max(horizon, longest) - 1e-6
        ).sum(),
    }
    return starts, ends, [f"{text}: {n:,}." for text, n in counts.items() if n]
