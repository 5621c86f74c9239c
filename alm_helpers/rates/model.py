"""What every short-rate model shares."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._checks import Array, finite
from ..errors import InputError
from .curve import Curve, zero_rates
from .simulation import Stepper, simulate


@dataclass(frozen=True)
class ShortRateModel(ABC):
    """dr = a(b − r) dt + σ rᵖ dz: today's rate r, speed a, long-run mean b and volatility σ.

    For a shocked copy, use `dataclasses.replace(model, b=0.07)`.
    """

    r: Any
    a: Any
    b: Any
    sigma: Any

    _names: ClassVar[tuple[str, ...]] = ("r", "a", "b", "sigma")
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
        return {name: getattr(self, name) for name in self._names}

    @abstractmethod
    def discount(self, t: ArrayLike) -> Array:
        """P(t), today's price of 1 paid in t years. Array parameters broadcast against t."""

    @abstractmethod
    def sensitivities(self, t: ArrayLike) -> pd.DataFrame:
        """∂P(t)/∂θ: a row a maturity, a column a parameter θ."""

    @abstractmethod
    def rate_convexity(self, t: ArrayLike) -> Array:
        """∂²P(t)/∂r²."""

    @abstractmethod
    def _stepper(self, dt: float) -> Stepper:
        """One step of a simulation."""

    def simulate(self, years: float, steps: int, paths: int, seed: int | None = None) -> Array:
        """Rates at times 0, years/steps, …, years: a row a path. The seed alone fixes the result."""
        self._require_one_set("simulate")
        return simulate(self.r, self._stepper, years, steps, paths, seed)

    def fit_curve(self, curve: Curve, times: ArrayLike, free: Sequence[str] = ("r", "a", "b")) -> Self:
        """This model with the `free` parameters chosen to fit the curve's zero rates at `times`, by least squares.

        A curve says little about σ, so by default it stays. The speed a is kept between 0.01 and 5.
        """
        from scipy.optimize import least_squares

        self._require_one_set("fit_curve")
        t = finite("times", times, above=0).ravel()
        if not free or set(free) - set(self._names) or t.size < len(free):
            raise InputError(f"Free some of {', '.join(self._names)}, and give at least as many times.")
        floor = 0.0 if "r" in self._non_negative or self.parameters.get("p", 0) >= 0.5 else -1.0
        ranges = {"r": (floor, 1), "a": (0.01, 5), "b": (floor, 1), "sigma": (0, 2), "p": (0, 2)}
        low, high = np.array([ranges[name] for name in free]).T

        def candidate(x: Array) -> Any:
            return replace(self, **dict(zip(free, x, strict=True)))

        start, target = np.clip([getattr(self, name) for name in free], low, high), zero_rates(curve, t)
        result = least_squares(
            lambda x: 1e4 * (zero_rates(candidate(x), t) - target),
            start,
            "3-point",
            (low, high),
            ftol=1e-14,
            xtol=1e-12,
        )
        if not result.success:
            raise InputError(
                "The fit to the curve did not converge; start from other parameters, or free fewer."
            )
        return candidate(result.x)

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
