"""Argument checks shared by the whole package, so that every error reads alike."""

import numbers
import sys
import warnings
from collections.abc import Mapping
from types import FrameType
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .errors import InputError, InputWarning

Array = NDArray[np.float64]


def warn(message: str) -> None:
    """An InputWarning that points at the first line outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("alm_helpers", "dataclasses")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def wrong_type(name: str, value: Any, wanted: str) -> InputError:
    """The error for a `value` that is not the kind of thing `wanted`."""
    plain = value is None or isinstance(value, str | numbers.Number | type)
    given = repr(value)[:60] if plain else f"of type {type(value).__name__}"
    return InputError(f"{name} must be {wanted}; it is {given}.")


def finite(name: str, values: Any, *, at_least: float | None = None, above: float | None = None) -> Array:
    """`values` as an array of finite floats, within the bound given."""
    try:
        if values is None or np.asarray(values).dtype.kind in "mMcUS":
            raise TypeError
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numeric, not {str(values)[:60]!r}.") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds a missing or infinite value; remove it or fill it in.")
    if at_least is not None and (array < at_least).any():
        raise InputError(f"{name} must be at least {at_least:g}, not {array.min():g}.")
    if above is not None and (array <= above).any():
        raise InputError(f"{name} must be above {above:g}, not {array.min():g}.")
    return array


def number(name: str, value: Any, *, at_least: float | None = None, above: float | None = None) -> float:
    """`value` as one finite float, within the bound given."""
    array = finite(name, value, at_least=at_least, above=above)
    if array.ndim:
        raise InputError(f"{name} must be one number, not a list of {array.size}.")
    return float(array)


def count(name: str, value: Any, *, at_least: int = 1) -> int:
    """`value` as a whole number."""
    whole = isinstance(value, numbers.Real) and not isinstance(value, bool) and float(value).is_integer()
    if not whole or value < at_least:
        raise InputError(f"{name} must be a whole number of at least {at_least}, not {value!r}.")
    return int(value)


def rates(name: str, values: Any, *, at_least: float | None = None, above: float | None = None) -> Array:
    """`values` as rates, spreads or shifts a year: decimals between −1 and 1."""
    array = finite(name, values, at_least=at_least, above=above)
    if (abs(array) >= 1).any():
        worst = array.flat[abs(array).argmax()]
        raise InputError(
            f"{name} is {worst:g}, which is 100% or more in size. Rates are decimals: "
            "write 5% as 0.05, and 25 basis points as 0.0025."
        )
    return array


def rate(name: str, value: Any, *, at_least: float | None = None, above: float | None = None) -> float:
    """`value` as one rate, spread or shift."""
    return number(name, rates(name, value, at_least=at_least, above=above))


def plausible(size: float, message: str) -> None:
    """Doubt a `size` of 100% a year, which distress or inflation can give, and refuse one over 200%."""
    if size > 2:
        raise InputError(message)
    if size >= 1:
        warn(message)


def spread(name: str, value: Any) -> float:
    """`value` as one credit spread. Unlike other rates it may pass 100%, for a borrower close to default."""
    if (value := number(name, value)) < 0:
        return rate(name, value)
    plausible(value, f"{name} is {value:g}, which is {value:.0%} a year; write 150 basis points as 0.015.")
    return value


def years(name: str, values: Any, *, above: float | None = None, limits: bool = False) -> Array:
    """`values` as years from today. A time that leaps 1,000 years past the one before is taken for a date.

    With `limits`, only calendar years are refused, since a formula may be asked for its value far out.
    """
    array = finite(name, values, at_least=0 if above is None else None, above=above)
    if array.max(initial=0) > 1000:
        ordered = np.sort(array, axis=None)
        leaps = ordered[np.diff(ordered, prepend=0) > 1000]
        if (dates := leaps[(leaps > 2000) & (leaps < 2200)] if limits else leaps).size:
            raise InputError(
                f"{name} must be in years from today, but {dates[0]:.10g} looks like a calendar year, a date or "
                "a count of days; subtract the valuation date, so that a year from now is 1."
            )
    return array


def term(name: str, value: Any) -> float:
    """`value` as one positive number of years."""
    return number(name, years(name, value, above=0))


def curve(name: str, value: Any) -> Any:
    """`value`, if it prices zero-coupon bonds."""
    if isinstance(value, type) or not callable(getattr(value, "discount", None)):
        wanted = (
            "a curve or a short-rate model, such as ZeroCurve([1], [0.04]) for a flat 4%, or read_curve(path)"
        )
        raise wrong_type(name, value, wanted)
    return value


def cash_flows(name: str, flows: Any) -> pd.Series:
    """A copy of `flows` as floats by time in years, in order, with the payments of one date added up."""
    if isinstance(flows, Mapping):
        flows = pd.Series(flows)
    if not isinstance(flows, pd.Series) or flows.empty:
        raise InputError(
            f"{name} must be a pandas Series of one or more amounts indexed by time in years, "
            "such as pd.Series([100, 200], index=[1, 2])."
        )
    index = flows.index
    if index.dtype.kind not in "iuf":
        raise InputError(
            f"{name} must be indexed by time in years, not by dates or text; "
            "read_cash_flows converts dates, given a valuation date."
        )
    times, amounts = years(f"each time in {name}", index), finite(name, flows.to_numpy())
    if isinstance(index, pd.RangeIndex) and index.name is None and times[0] == 0 and amounts.min() > 0:
        warn(
            f"{name} is indexed by row number, so its first amount is taken as paid today. "
            "Give the times, as in pd.Series([100, 200], index=[1, 2])."
        )
    if (np.diff(times) <= 0).any():
        times, which = np.unique(times, return_inverse=True)
        amounts = np.bincount(which, amounts)
    result = pd.Series(amounts, pd.Index(times, name="time"), name=flows.name, copy=True)
    result.attrs = flows.attrs
    return result
