"""Expected cash flows of life insurance and annuities. Value them on a curve with `present_value`.

Risk-neutral mortality differs from the table's by `age_shift`, which treats the life as that many years older,
and by `loading`, which multiplies the force of mortality.
"""

import numpy as np
import pandas as pd

from .._checks import Array, count, finite, number, plausible, term, wrong_type
from ..errors import InputError


def standard_ultimate_life_table() -> pd.Series:
    """The Society of Actuaries' table, from Makeham's law μ(x) = 0.00022 + 2.7e-6·1.124^x: q for ages 20–130."""
    a, b, c = 0.00022, 2.7e-6, 1.124
    ages = np.arange(20, 131)
    q = -np.expm1(-a - b * c**ages * (c - 1) / np.log(c))
    return pd.Series(np.r_[q[:-1], 1.0], pd.Index(ages, name="age"), name="q")


def _survival(age: int, table: pd.Series | None, age_shift: int, loading: float) -> Array:
    """The probability of living 0, 1, 2, … more years, to the end of the table."""
    table = standard_ultimate_life_table() if table is None else table
    if not isinstance(table, pd.Series) or table.empty or table.index.dtype.kind not in "iuf":
        raise wrong_type(
            "table", table, "a Series of the probabilities q indexed by age, as from read_life_table"
        )
    table, start = (
        table.sort_index(),
        count("age", age, at_least=0) + count("age_shift", age_shift, at_least=-age),
    )
    if start not in table.index:
        raise InputError(f"The table covers ages {table.index[0]} to {table.index[-1]}, not {start}.")
    q = finite("q", table.loc[start:], at_least=0)
    if (q > 1).any() or (np.diff(table.loc[start:].index) != 1).any():
        raise InputError("A life table needs a probability q between 0 and 1 for every age, with no gaps.")
    loading = number("loading", loading, above=0)
    plausible(loading / 25, f"loading is {loading:g}, but it is a multiple: write 110% of the table as 1.1.")
    return np.r_[1, np.cumprod((1 - q) ** loading)]


def _by_year(amounts: Array) -> pd.Series:
    return pd.Series(amounts, pd.Index(np.arange(1.0, amounts.size + 1), name="time"))


def _require_end(alive: Array) -> None:
    if alive[-1] > 1e-4:
        raise InputError(
            f"The table ends with {alive[-1]:.2%} of these lives still alive; extend it, or set its last q to 1."
        )


def whole_life_insurance(
    age: int, table: pd.Series | None = None, *, age_shift: int = 0, loading: float = 1.0
) -> pd.Series:
    """1 at the end of the year of death: at each time t, the probability of dying in year t."""
    alive = _survival(age, table, age_shift, loading)
    _require_end(alive)
    return _by_year(-np.diff(np.r_[alive[:-1], 0]))


def life_annuity(
    age: int,
    years: int | None = None,
    table: pd.Series | None = None,
    *,
    age_shift: int = 0,
    loading: float = 1.0,
) -> pd.Series:
    """1 at the end of each year survived, for `years` or for life: at each time t, the probability of living to t."""
    alive = _survival(age, table, age_shift, loading)
    if years is None or term("years", count("years", years)) >= alive.size:
        _require_end(alive)
    return _by_year(alive[1:][: years and int(years)])
