"""The function behind both Vasicek and CIR prices, evaluated without cancellation.

B(t) solves B′ = 1 − aB − sB²/2 with B(0) = 0. CIR has s = σ² and Vasicek s = 0. The textbook formulas divide
by a and by σ² and grow like e^(γt), so they fail for small a, small σ and large γt. These forms do not.

Everything here accepts complex a and s. For an analytic f, Im f(x + ih)/h is f′(x) to rounding error when h is
tiny, because nothing is subtracted: that is how the models get their exact derivatives in a and σ.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

Numbers = NDArray[Any]

STEP = 1e-60  # the imaginary step h
TERMS = 24  # below γt = ½ each term is at most 1/(2π) of the last, so 24 reach double precision


def integrals(a: Any, s: Any, t: Any) -> tuple[Numbers, Numbers, Numbers]:
    """B(t), ∫B and ∫B², the integrals running from 0 to t."""
    if np.ndim(a) == np.ndim(s) == 0 and np.size(t) <= 1000:
        times = tuple(np.ravel(t).tolist())
        b, first, second = _remembered(np.asarray(a).item(), np.asarray(s).item(), times)
        return b.reshape(np.shape(t)), first.reshape(np.shape(t)), second.reshape(np.shape(t))
    return _integrals(a, s, t)


@lru_cache(512)
def _remembered(a: complex, s: complex, t: tuple[float, ...]) -> tuple[Numbers, Numbers, Numbers]:
    """They do not depend on r or b, so a backtest asks for the same ones month after month."""
    return _integrals(a, s, np.array(t))


def _integrals(a: Any, s: Any, t: Any) -> tuple[Numbers, Numbers, Numbers]:
    a, s, t = np.broadcast_arrays(a, s, t)
    small = abs((a * a + 2 * s) * t * t) < 0.25
    result = np.empty((3, *t.shape), dtype=np.result_type(a, s, float))
    result[:, small] = _series(a[small], s[small], t[small])
    result[:, ~small] = _closed_form(a[~small], s[~small], t[~small])
    result.flags.writeable = False
    return result[0], result[1], result[2]


def _series(a: Numbers, s: Numbers, t: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """Taylor series in t, read off the differential equation. Row n holds the term in tⁿ."""
    term = np.zeros((TERMS + 1, t.size), dtype=np.result_type(a, s, float))  # of B
    square = np.zeros_like(term)  # of B²
    term[1] = t
    for n in range(1, TERMS if t.size else 0):
        square[n] = (term[1:n] * term[n - 1 : 0 : -1]).sum(axis=0)
        term[n + 1] = -(a * term[n] + s * square[n] / 2) * t / (n + 1)
    power = np.arange(1, TERMS + 2)[:, None]
    return term.sum(axis=0), t * (term / power).sum(axis=0), t * (square / power).sum(axis=0)


def _closed_form(a: Numbers, s: Numbers, t: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    gamma = np.sqrt(a * a + 2 * s)
    h = -np.expm1(-gamma * t) / gamma
    u = s / (gamma + a) * h  # between 0 and ½
    near = abs(u) < 0.1
    far = np.where(near, 0.5, u)
    m = np.where(near, polyval(u, 1 / np.arange(2, 20)), -(np.log(1 - far) + far) / far**2)  # ½ + u/3 + …
    first = 2 / (gamma + a) * (t - h * (1 + u * m))
    second = 2 / (gamma + a) * (first - h * h * (1 / (1 - u) - m))
    return h / (1 - u), first, second
