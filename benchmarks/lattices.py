"""Fitting lattices, and a 30-year 5% bond that is callable at par from year 5."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .workload import OURS, Workload

TIMES = np.arange(1, 373) / 12
RATES = 0.05 - 0.02 * np.exp(-TIMES / 5)
A, SIGMA, H = 0.1, 0.2, 0.0025
KEYS = [1, 2, 3, 5, 7, 10, 15, 20, 25, 30]
COUPON_TIMES = np.arange(1, 61) / 2


def measures(value: Callable[[Any], float], key_rates: bool = False) -> list[float]:
    """Price, duration and convexity from a function of the shift; then the key rates, as the package splits them."""
    down, base, up = value(-H), value(0.0), value(H)
    result = [base, (down - up) / (2 * H * base), (up - 2 * base + down) / (H**2 * base)]
    if key_rates:
        shapes = [np.interp(TIMES, KEYS, np.arange(len(KEYS)) >= first) for first in range(1, len(KEYS))]
        spans = [down - up, *(value(-H * shape) - value(H * shape) for shape in shapes)]
        result += list(-np.diff(spans, append=0) / (2 * H * base))
    return result


def our_fit(model: str) -> Callable[[], Any]:
    import alm_helpers as alm

    curve = alm.ZeroCurve(TIMES, RATES)

    def run() -> float:
        if model == "bdt":
            discounts = alm.bdt_lattice(curve, 1200, 1 / 40, short_vol=SIGMA).discounts[600]
        else:
            discounts = alm.black_karasinski_lattice(curve, 1200, 1 / 40, a=A, sigma=SIGMA).discounts[600]
        return -40 * np.log(discounts[discounts.size // 2])

    return run


def our_callable(key_rates: bool) -> Callable[[], Any]:
    import alm_helpers as alm

    curve = alm.ZeroCurve(TIMES, RATES)

    def run() -> list[float]:
        bond = alm.Bond(0.05, 30).callable_from(5)
        lattice = alm.black_karasinski_lattice(curve, 360, 1 / 12, a=A, sigma=SIGMA)
        risk = alm.rate_risk(bond, lattice, H)
        keyed = alm.key_rate_durations(bond, lattice, KEYS, H) if key_rates else []
        return [risk.value, risk.duration, risk.convexity, *keyed]

    return run


def financepy_tree(model: str, steps: int, shift: float = 0.0) -> Any:
    if model == "bdt":
        from financepy.models.bdt_tree import BDTTree

        tree = BDTTree(SIGMA, steps)
    else:
        from financepy.models.bk_tree import BKTree

        tree = BKTree(SIGMA, A, steps)
    tree.build_tree(30.0, np.r_[0, TIMES], np.r_[1, np.exp(-(RATES + shift) * TIMES)])
    return tree


def financepy_fit(model: str) -> Callable[[], Any]:
    def run() -> float:
        rates = financepy_tree(model, 1200).rt[600]
        return rates[300 if model == "bdt" else rates.size // 2]

    return run


def financepy_callable() -> Callable[[], Any]:
    calls, none = COUPON_TIMES[9:-1], np.array([])

    def value(shift: float) -> float:
        terms = COUPON_TIMES, np.full(60, 0.025), calls, np.full(calls.size, 100.0), none, none, 100.0
        return financepy_tree("bk", 360, shift).callable_puttable_bond_tree(*terms)[0]

    return lambda: measures(value)


def quantlib_model(ql: Any, shift: Any) -> tuple[Any, Any, Any]:
    """Today, the day count and the model. On 30/360 from the 15th, months are exact twelfths."""
    today = ql.Settings.instance().evaluationDate = ql.Date(15, 1, 2026)
    basis = ql.Thirty360(ql.Thirty360.BondBasis)
    dates = [today + ql.Period(month, ql.Months) for month in range(TIMES.size + 1)]
    curve = ql.DiscountCurve(dates, [1.0, *np.exp(-(RATES + shift) * TIMES)], basis)
    return today, basis, ql.BlackKarasinski(ql.YieldTermStructureHandle(curve), A, SIGMA)


def quantlib_value(shift: Any, steps: int = 360, call: bool = True) -> float:
    import QuantLib as ql

    today, basis, model = quantlib_model(ql, shift)
    dates = [today + ql.Period(6 * n, ql.Months) for n in range(61)]
    schedule = ql.MakeSchedule(today, dates[-1], ql.Period(6, ql.Months), convention=ql.Unadjusted)
    par, calls = ql.BondPrice(100.0, ql.BondPrice.Clean), ql.CallabilitySchedule()
    for date in dates[10:-1] if call else []:
        calls.append(ql.Callability(par, ql.Callability.Call, date))
    bond = ql.CallableFixedRateBond(0, 100.0, schedule, [0.05], basis, ql.Unadjusted, 100.0, today, calls)
    bond.setPricingEngine(ql.TreeCallableFixedRateBondEngine(model, steps))
    return bond.NPV()


def quantlib_fit() -> Callable[[], Any]:
    """QuantLib fits a lattice when an engine is given a time grid. Python cannot read its rates."""
    import QuantLib as ql

    return lambda: ql.TreeSwaptionEngine(quantlib_model(ql, 0.0)[2], ql.TimeGrid(30.0, 1200))


WORKLOADS = {
    "bdt": Workload(
        "Black–Derman–Toy fit, 1,200 steps",
        {OURS: partial(our_fit, "bdt"), "FinancePy": partial(financepy_fit, "bdt")},
        1e-4,
        "the central rate at 15 years; the two compound a step differently",
    ),
    "bk": Workload(
        "Black–Karasinski fit, 1,200 steps",
        {OURS: partial(our_fit, "bk"), "QuantLib": quantlib_fit, "FinancePy": partial(financepy_fit, "bk")},
        1e-4,
        "the central rate at 15 years; QuantLib's lattice is checked by the callable's price",
        unchecked=("QuantLib",),
    ),
    "callable": Workload(
        "Callable: price, duration, convexity, 360 steps",
        {
            OURS: partial(our_callable, False),
            "QuantLib": lambda: partial(measures, quantlib_value),
            "FinancePy": financepy_callable,
        },
        [0.02, 0.02, 3],
        "QuantLib's tree uses a step's exact variance, and the others its first-order one",
    ),
    "key-rates": Workload(
        "The same with 10 key rates",
        {OURS: partial(our_callable, True), "QuantLib": lambda: partial(measures, quantlib_value, True)},
        [0.02, 0.02, 3, *[0.02] * len(KEYS)],
        "as for the callable",
    ),
}
