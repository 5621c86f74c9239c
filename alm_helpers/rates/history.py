"""A history of rates as the steps from each one to the next."""

from typing import Any

import numpy as np
import pandas as pd

from .._checks import Array, finite, term, wrong_type
from .._history_checks import as_times, doubt_slips, doubt_spacing, in_order, label, numbers_as_years
from ..errors import InputError


def years_between(dates: pd.Index) -> Array:
    """The gaps in years. Monthly and quarterly dates are whole twelfths apart; numbers are years already."""
    if np.ndim(dates) != 1 or not len(dates):
        raise wrong_type("dates", dates, "a list of one or more dates, such as history.index")
    dates = as_times(pd.Index(dates))
    if dates.dtype.kind in "iuf":
        return np.diff(numbers_as_years(dates))
    if not isinstance(dates, pd.DatetimeIndex) or dates.hasnans:
        raise InputError("Index the history by dates or by years, with none missing; or pass dt.")
    months = np.diff(dates.year * 12 + dates.month)
    if (dates.is_month_end.all() or dates.day.nunique() == 1) and months.all():
        return months / 12
    return np.diff(dates.to_numpy(dtype="datetime64[s]")).astype(float) / (365.25 * 86400)


def transitions(history: Any, dt: float | None, positive_for: str = "") -> tuple[Array, Array, Array]:
    """Each rate, the next one, and the years between them."""
    history = in_order(history)
    if dt is None and isinstance(history.index, pd.RangeIndex):
        raise InputError("The history has no dates; index it by date, or pass dt, such as dt=1/12.")
    index, rates = history.index, finite("the history", history.to_numpy())
    if rates.size < 12:
        raise InputError(f"The history has {rates.size} rates; a fit needs at least 12.")
    if np.median(abs(rates)) >= 1:
        raise InputError("The history looks like percentages; divide it by 100.")
    if positive_for and (bad := index[rates <= 0]).size:
        raise InputError(
            f"{positive_for} needs positive rates, but {bad.size} are zero or negative, the first at "
            f"{label(bad[0])}. Fit Vasicek, or leave those dates out."
        )
    if dt is None:
        gaps = years_between(index)
    else:
        gaps = np.full(rates.size - 1, term("dt", dt))
        if index.dtype.kind in "iufM":
            doubt_spacing(index, dt, years_between(index) if index.dtype.kind == "M" else np.diff(index))
    doubt_slips(index, rates)
    return rates[:-1], rates[1:], gaps
