"""What a portfolio may hold: the columns of the linear programs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from .._checks import Array, count, finite
from ..errors import InputError
from ..rates.curve import Curve
from ..valuation.bond import coupon_times

CASH = "cash"


@dataclass(frozen=True)
class Assets:
    """For each asset: a column of `flows` by time, a price and a limit, all for 1 of face value."""

    names: pd.Index
    times: Array
    flows: Any
    prices: Array
    limits: Array

    def value(self, per_unit: ArrayLike) -> Array:
        """Each asset's Σ C(t)·f(t), given f at `times`; a row for each f if there are several."""
        return (self.flows.T @ np.transpose(per_unit)).T


def choose_assets(
    claims: pd.Series, curve: Curve, times: ArrayLike | None, bonds: pd.DataFrame | None
) -> Assets:
    """The given bonds and cash; or else zeros priced on `curve`, at `times` or on the claims' dates."""
    if bonds is not None:
        if times is not None:
            raise InputError("Give times (for zero-coupon bonds) or bonds, not both.")
        return _bonds(bonds, claims.index.to_numpy())
    t = np.unique(finite("times", claims.index if times is None else times, at_least=0))
    if not t.size:
        raise InputError("times is empty; list the years in which inflows may fall.")
    flows = sparse.eye_array(t.size, format="csc")
    return Assets(pd.Index(t, name="time"), t, flows, curve.discount(t), np.full(t.size, np.inf))


def _bonds(bonds: pd.DataFrame, claim_times: Array) -> Assets:
    if (
        not isinstance(bonds, pd.DataFrame)
        or bonds.empty
        or not {"price", "coupon", "maturity"} <= set(bonds)
    ):
        raise InputError(
            "bonds must be a DataFrame with a row a bond and the columns price (per 100, with accrued interest), "
            "coupon and maturity; frequency and limit are optional. read_bonds returns one."
        )
    names = pd.Index([*bonds.index, CASH], name="bond")
    if names.has_duplicates:
        raise InputError(f"Two holdings are named {names[names.duplicated()][0]!r}; rename one.")
    coupons = finite("each bond's coupon", bonds["coupon"], at_least=0)
    if (coupons >= 1).any():
        raise InputError(f"A coupon of {coupons.max():g} is 100% or more; write 5% as 0.05.")
    maturities = finite("each bond's maturity", bonds["maturity"], above=0)
    frequencies = [count("each bond's frequency", f) for f in bonds.get("frequency", [2] * len(bonds))]
    limits = np.asarray(
        bonds["limit"].fillna(np.inf) if "limit" in bonds else [np.inf] * len(bonds), dtype=float
    )
    finite("each bond's limit", np.minimum(limits, 1e300), at_least=0)

    dates = [*map(coupon_times, maturities, frequencies), np.zeros(1)]
    sizes = [d.size for d in dates]
    amounts = np.repeat(np.r_[coupons / frequencies, 0], sizes)
    amounts[np.cumsum(sizes) - 1] += 1
    # A payment within rounding of a claim's date is on that date.
    paid = np.concatenate(dates)
    nearest = claim_times[np.minimum(np.searchsorted(claim_times, paid - 1e-6), claim_times.size - 1)]
    times, rows = np.unique(np.where(abs(nearest - paid) <= 1e-6, nearest, paid), return_inverse=True)
    flows = sparse.csc_array((amounts, (rows, np.repeat(np.arange(len(dates)), sizes))))
    prices = np.r_[finite("each bond's price", bonds["price"], above=0) / 100, 1]
    return Assets(names, times, flows, prices, np.r_[limits, np.inf])
