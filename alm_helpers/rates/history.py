"""A history of rates as the steps from each one to the next."""

from typing import Any

import numpy as np
import pandas as pd

from .._checks import Array, finite, number
from ..errors import InputError


def years_between(dates: pd.Index) -> Array:
    """The gaps in years. Monthly and quarterly dates are whole twelfths apart; numbers are years already."""
    if pd.api.types.is_numeric_dtype(dates):
        return np.diff(finite("the history's times", dates))
    if isinstance(dates, pd.PeriodIndex):
        dates = dates.to_timestamp()
    if dates.inferred_type not in ("datetime64", "datetime", "date") or dates.hasnans:
        raise InputError("Index the history by dates or by years, with none missing; or pass dt.")
    dates = pd.DatetimeIndex(dates)
    months = np.diff(dates.year * 12 + dates.month)
    if (dates.is_month_end.all() or dates.day.nunique() == 1) and months.all():
        return months / 12
    return np.diff(dates.to_numpy(dtype="datetime64[s]")).astype(float) / (365.25 * 86400)


def transitions(history: Any, dt: float | None, positive_for: str = "") -> tuple[Array, Array, Array]:
    """Each rate, the next one, and the years between them."""
    history = pd.Series(history).sort_index()
    if dt is None and isinstance(history.index, pd.RangeIndex):
        raise InputError("The history has no dates; index it by date, or pass dt, such as dt=1/12.")
    if history.index.has_duplicates:
        raise InputError(
            f"The history has two rates at {history.index[history.index.duplicated()][0]}; keep one."
        )
    rates = finite("the history", history.to_numpy())
    if rates.size < 12:
        raise InputError(f"The history has {rates.size} rates; a fit needs at least 12.")
    if np.median(abs(rates)) >= 1:
        raise InputError("The history looks like percentages; divide it by 100.")
    if positive_for and (bad := history.index[rates <= 0]).size:
        raise InputError(
            f"{positive_for} needs positive rates, but {bad.size} are zero or negative, the first at "
            f"{str(bad[0]).removesuffix(' 00:00:00')}. Fit Vasicek, or leave those dates out."
        )
    gaps = years_between(history.index) if dt is None else np.full(rates.size - 1, number("dt", dt, above=0))
    return rates[:-1], rates[1:], gaps
