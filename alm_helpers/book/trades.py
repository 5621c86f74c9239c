"""The trades that lead from today's holdings to a strategy's."""

import numpy as np
import pandas as pd

from ..immunization.assets import CASH
from ..valuation.calendar import date_at
from .case import Case


def trades(case: Case, faces: pd.Series | None, trading_cost: float) -> pd.DataFrame:
    """A row a bond, sales first. The price is per 100 with accrued interest, and a sale's cost is negative."""
    names = case.assets.names
    change = pd.Series(0.0, names) if faces is None else faces - (0 if case.held is None else case.held)
    cost = change * case.assets.prices
    table = pd.DataFrame(
        {
            "buy or sell": np.where(change > 0, "buy", "sell"),
            "face": abs(change),
            "price": 100 * case.assets.prices,
            "cost": cost,
            "trading cost": trading_cost * abs(cost),
        },
        names,
    )
    if case.bonds is None:
        due = date_at(case.today, names) if case.today else [f"in {time:.6g} years" for time in names]
        identifiers, cash = [f"zero due {each}" for each in due], names == 0
    else:
        identifiers, cash = names.tolist(), names == CASH
        if "identifier" in case.bonds:
            codes = [*case.bonds["identifier"].fillna(""), ""]
            table["name"], identifiers = (
                names,
                [code or name for code, name in zip(codes, names, strict=True)],
            )
    traded = ~cash & (abs(cost.to_numpy()) > 1e-9 * case.liability.value)
    table = table.set_axis(pd.Index(identifiers, name="identifier"))[traded]
    return table.sort_values("buy or sell", ascending=False, kind="stable")


def lost_at_the_bid(case: Case, faces: pd.Series) -> float:
    """How much less the sales would raise at the list's bid prices."""
    if case.held is None or case.bonds is None or "bid" not in case.bonds:
        return 0.0
    sold = (case.held - faces).clip(lower=0)[case.bonds.index]
    return float(sold @ (case.bonds["price"] - case.bonds["bid"]) / 100)
