"""CIR prices and paths."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .workload import OURS, Workload

MATURITIES = np.arange(1.0, 31)
PATHS, STEPS = 100_000, 360


def parameter_sets() -> Any:
    """Rows r, a, b, σ. All meet the Feller condition, which QuantLib requires."""
    return np.random.default_rng(1).uniform([0.01, 0.1, 0.03, 0.01], [0.08, 0.5, 0.08, 0.07], (10_000, 4))


def our_prices() -> Callable[[], Any]:
    import alm_helpers as alm

    columns = parameter_sets().T[:, :, None]
    return lambda: alm.CIR(*columns).discount(MATURITIES)


def quantlib_prices() -> Callable[[], Any]:
    import QuantLib as ql

    sets, times = parameter_sets().tolist(), MATURITIES.tolist()

    def row(r: float, a: float, b: float, sigma: float) -> list[float]:
        model = ql.CoxIngersollRoss(r, b, a, sigma)
        return [model.discountBond(0.0, t, r) for t in times]

    return lambda: [row(*each) for each in sets]


def financepy_prices() -> Callable[[], Any]:
    from financepy.models.cir_montecarlo import zero_price

    sets, times = parameter_sets().tolist(), MATURITIES.tolist()
    return lambda: [[zero_price(r, a, b, sigma, t) for t in times] for r, a, b, sigma in sets]


def moments(rates: Any) -> list[float]:
    return [rates[:, -1].mean(), rates[:, -1].std()]


def our_paths() -> Callable[[], Any]:
    import alm_helpers as alm

    return lambda: moments(alm.CIR(0.05, 0.1, 0.05, 0.03).simulate(30, STEPS, PATHS, seed=1))


def pyesg_paths() -> Callable[[], Any]:
    from pyesg import CoxIngersollRossProcess

    process = CoxIngersollRossProcess(mu=0.05, sigma=0.03, theta=0.1)
    return lambda: moments(process.scenarios(0.05, 1 / 12, PATHS, STEPS, random_state=1))


def normals() -> Callable[[], Any]:
    return lambda: np.random.default_rng(1).standard_normal((STEPS, PATHS)).size


WORKLOADS = {
    "prices": Workload(
        "CIR prices, 10,000 sets × 30 maturities",
        {OURS: our_prices, "QuantLib": quantlib_prices, "FinancePy": financepy_prices},
        1e-10,
        "rounding",
    ),
    "simulation": Workload(
        "CIR simulation, 100,000 paths × 360 steps",
        {OURS: our_paths, "pyesg": pyesg_paths, "drawing the normals": normals},
        3e-4,
        "four standard errors of the difference in the final mean",
        unchecked=("drawing the normals",),
    ),
}
