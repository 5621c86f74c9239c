"""Valuation and linear programs for insurance asset-liability management.

Times are years, rates are decimals, and cash flows are a `pandas.Series` indexed by time.
"""

from .errors import InfeasibleError, InputError, SolverError
from .rates.affine import CIR, Vasicek
from .rates.curve import ZeroCurve, shifted, zero_rates

__all__ = [
    "CIR",
    "InfeasibleError",
    "InputError",
    "SolverError",
    "Vasicek",
    "ZeroCurve",
    "shifted",
    "zero_rates",
]
