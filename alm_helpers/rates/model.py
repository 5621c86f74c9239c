"""What every short-rate model shares."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._checks import Array, finite
from ..errors import InputError


@dataclass(frozen=True)
class ShortRateModel(ABC):
    """dr = a(b − r) dt + σ rᵖ dz: today's rate r, speed a, long-run mean b and volatility σ.

    For a shocked copy, use `dataclasses.replace(model, b=0.07)`.
    """

    r: Any
    a: Any
    b: Any
    sigma: Any

    _non_negative: ClassVar[tuple[str, ...]] = ("a", "sigma")

    def __post_init__(self) -> None:
        for name, value in self.parameters.items():
            floor = 0 if name in self._non_negative else None
            array = finite(f"{type(self).__name__} parameter {name}", value, at_least=floor)
            object.__setattr__(self, name, array.copy() if array.ndim else float(array))
        self._check_shapes()

    @property
    def parameters(self) -> dict[str, Any]:
        """The parameters by name."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @abstractmethod
    def discount(self, t: ArrayLike) -> Array:
        """P(t), today's price of 1 paid in t years. Array parameters broadcast against t."""

    @abstractmethod
    def sensitivities(self, t: ArrayLike) -> pd.DataFrame:
        """∂P(t)/∂θ: a row a maturity, a column a parameter θ."""

    @abstractmethod
    def rate_convexity(self, t: ArrayLike) -> Array:
        """∂²P(t)/∂r²."""

    def _check_shapes(self, t: ArrayLike = 0.0) -> None:
        shapes = {name: np.shape(value) for name, value in {**self.parameters, "t": t}.items()}
        try:
            np.broadcast_shapes(*shapes.values())
        except ValueError:
            arrays = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
            raise InputError(
                f"These shapes do not broadcast: {arrays}. For a row of prices for each parameter set, "
                "give the parameters as columns, such as r[:, None]."
            ) from None

    def _maturities(self, t: ArrayLike) -> Array:
        t = finite("time", t, at_least=0)
        self._check_shapes(t)
        return t

    def _require_one_set(self, purpose: str) -> None:
        if any(np.ndim(value) for value in self.parameters.values()):
            raise InputError(f"{purpose} needs one number for each parameter; loop over the parameter sets.")
