"""Argument checks shared by the whole package, so that every error reads alike."""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .errors import InputError

Array = NDArray[np.float64]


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


def cash_flows(name: str, flows: Any) -> pd.Series:
    """`flows` as floats by time in years, in order, with the payments of one date added up."""
    if isinstance(flows, Mapping):
        flows = pd.Series(flows)
    if not isinstance(flows, pd.Series) or flows.empty:
        raise InputError(
            f"{name} must be a pandas Series of one or more amounts indexed by time in years, "
            "such as pd.Series([100, 200], index=[1, 2])."
        )
    if not pd.api.types.is_numeric_dtype(flows.index):
        raise InputError(
            f"{name} must be indexed by time in years, not by dates or text; "
            "read_cash_flows converts dates, given a valuation date."
        )
    times = finite(f"each time in {name}", flows.index, at_least=0)
    amounts = pd.Series(finite(name, flows.to_numpy()), index=pd.Index(times, name="time"), name=flows.name)
    return amounts.groupby(level=0).sum()
