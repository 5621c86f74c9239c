"""Path immunization."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .workload import OURS, Workload

MARGIN, BETA = 10_000, 1.02


def growing_book(periods: int) -> tuple[Any, Any, Any, float]:
    """Notebook 3's curves and surplus ratio, with claims that grow by 7% a year."""
    import pandas as pd

    import alm_helpers as alm

    t = np.arange(1, 31)
    assets, liabilities = (
        alm.ZeroCurve(t, one_year + 0.01 * (np.exp(-0.15) - np.exp(-0.15 * t)))
        for one_year in (0.06202, 0.051)
    )
    claims = pd.Series(591_500 * 1.07 ** np.arange(periods), t[:periods])
    return claims, assets, liabilities, 500_000 / 2_882_680.78 * alm.present_value(claims, liabilities)


def our_paths(periods: int = 14, volatility: float = 0.02) -> Callable[[], Any]:
    import alm_helpers as alm

    *book, surplus = growing_book(periods)
    terms = {"surplus": surplus, "margin": MARGIN, "short_vol": volatility, "asset_beta": BETA}
    return lambda: alm.immunize_paths(*book, **terms).convexity / 1e6


def row_by_row(periods: int = 14, volatility: float = 0.02) -> Callable[[], Any]:
    """Program (28) as one would first write it in PuLP: a variable a state, in millions, and a row a constraint."""
    import pulp

    import alm_helpers as alm
    from alm_helpers.immunization.solver import _cbc_path
    from alm_helpers.immunization.states import path_derivatives, visits

    claims, assets, liabilities, surplus = growing_book(periods)

    def run() -> float:
        pv, slope, curvature = path_derivatives(alm.bdt_lattice(assets, periods, short_vol=volatility), BETA)
        t, paid = np.arange(periods + 1), np.r_[0, claims] / 1e6
        owed, states = paid * liabilities.discount(t), visits(periods)
        problem = pulp.LpProblem("paths", pulp.LpMaximize)
        x = [problem.add_variable(f"x{s}", 0) for s in range(states.max() + 1)]
        seen, convexities = set(), []
        for path, visited in enumerate(states):
            held = [x[s] for s in visited]
            problem += pulp.lpDot(pv[path].tolist(), held) == owed.sum() + surplus / 1e6
            problem += pulp.lpDot(slope[path].tolist(), held) == -t @ owed
            convexities.append(pulp.lpDot(curvature[path].tolist(), held))
            problem += convexities[-1] >= t**2 @ owed
            for j in range(1, periods + 1):
                if visited[j] not in seen:  # paths that share a state share its solvency row
                    seen.add(visited[j])
                    growth = pv[path, : j + 1] / pv[path, j]
                    problem += (
                        pulp.lpDot(growth.tolist(), held[: j + 1]) >= growth @ paid[: j + 1] + MARGIN / 1e6
                    )
        problem += pulp.lpSum(convexities)
        problem.solve(pulp.COIN_CMD(path=_cbc_path(), msg=False))
        return pulp.value(problem.objective) / len(states) - t**2 @ owed

    return run


WORKLOADS = {
    "paths": Workload(
        "Path immunization, 14 periods at 2%",
        {OURS: our_paths, "PuLP/CBC, row by row": row_by_row},
        1e-3,
        "the optimal convexity in millions, to CBC's tolerance",
    )
}

# These have no peer: each is run once, for its time and memory.
SIZES = {
    "depth-16": ("Path immunization, 16 periods at 1%", lambda: our_paths(16, 0.01)),
    "depth-17": ("Path immunization, 17 periods at 1%", lambda: our_paths(17, 0.01)),
    "depth-18": ("Path immunization, 18 periods at 1%", lambda: our_paths(18, 0.01)),
}
