"""Where a lattice's time goes: each stage, against one NumPy multiplication of arrays of its size."""

import statistics
import timeit
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .lattices import RATES, SIGMA, TIMES, A, H


def median(run: Callable[[], Any], number: int = 1) -> float:
    return statistics.median(timeit.repeat(run, number=number, repeat=31)) / number


def lines() -> list[str]:
    import alm_helpers as alm

    curve, bond = alm.ZeroCurve(TIMES, RATES), alm.Bond(0.05, 30).callable_from(5)
    monthly = alm.black_karasinski_lattice(curve, 360, 1 / 12, a=A, sigma=SIGMA)
    three, many = (monthly._shifted_together(np.linspace(-H, H, n)) for n in (3, 21))
    bdt = alm.bdt_lattice(curve, 1200, 1 / 40, short_vol=SIGMA)
    bk = alm.black_karasinski_lattice(curve, 1200, 1 / 40, a=A, sigma=SIGMA)

    def fit(lattice: Any) -> Any:
        return lattice.refit(lattice.curve)._discounts

    induct = partial(bond._values, spread=0.0)
    stages = [
        ("Black–Derman–Toy fit", fit, bdt),
        ("Black–Karasinski fit", fit, bk),
        ("Callable: 3 curves fitted together", fit, three),
        ("Callable: backward induction", induct, three),
        ("Key rates: 21 curves fitted together", fit, many),
        ("Key rates: backward induction", induct, many),
    ]
    table = ["| stage | time | a step | numbers a step | as many multiplications |", "|---|--:|--:|--:|--:|"]
    for name, work, lattice in stages:
        nodes, seconds = lattice._discounts[lattice.steps // 2], median(partial(work, lattice))
        step, product = seconds / lattice.steps, median(partial(np.multiply, nodes, nodes), 1000)
        table.append(
            f"| {name} | {1e3 * seconds:.1f} ms | {1e6 * step:.1f} µs | {nodes.size} | {step / product:.0f} |"
        )
    return table
