"""Zero rates from par yields."""

import numpy as np
from numpy.typing import ArrayLike

from .._checks import count
from ..errors import InputError
from .curve import ZeroCurve


def bootstrap(times: ArrayLike, par_yields: ArrayLike, frequency: int = 2) -> ZeroCurve:
    """The curve on which a bond of each maturity, with its yield as its coupon, is worth par.

    Coupons fall `frequency` times a year, counted back from maturity, and a short first period earns its share.
    So a maturity within one period is a bill, priced at 1/(1 + y·t).
    """
    from scipy.optimize import brentq

    quotes, frequency = ZeroCurve(times, par_yields), count("frequency", frequency)
    rates: list[float] = []

    def above_par(rate: float, maturity: float, coupon: float) -> float:
        dates = maturity - np.arange(max(1, np.ceil(maturity * frequency - 1e-7)))[::-1] / frequency
        prices = ZeroCurve(quotes.times[: len(rates) + 1], [*rates, rate]).discount(dates)
        return float(coupon * np.diff(dates, prepend=0) @ prices + prices[-1] - 1)

    for quote in zip(quotes.times, quotes.rates, strict=True):
        if above_par(-0.5, *quote) * above_par(0.99, *quote) > 0:
            raise InputError(
                f"No zero rate gives a par yield of {quote[1]:.2%} at {quote[0]:g} years after the shorter ones; "
                "check that yield."
            )
        rates.append(brentq(above_par, -0.5, 0.99, args=quote, xtol=1e-15))
    return ZeroCurve(quotes.times, rates)
