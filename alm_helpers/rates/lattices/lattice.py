"""A fitted lattice, whatever its model."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import Array, finite
from ...errors import InputError
from ..curve import Curve, shifted
from .trees import Tree, start

# Each step's discount factors; and a function that gives a step's rates, which bonds never need.
Nodes = tuple[list[Array], Callable[[int], Array]]
Shift = float | Callable[[Array], Array]


@dataclass(frozen=True, eq=False)
class Lattice:
    """One-period rates at times 0, dt, …, (steps − 1)·dt, which reprice the zeros of `curve` to steps·dt."""

    model: str
    curve: Curve = field(repr=False)
    steps: int
    dt: float
    tree: Tree = field(repr=False)
    _fit: Callable[[Array], Nodes] = field(repr=False)
    # These, and _states, have the tree's full width; the public lists leave out nodes that cannot be reached.
    _discounts: list[Array] = field(init=False, repr=False)
    _rates: Callable[[int], Array] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        prices = finite("the curve's prices", self.curve.discount(self.times), above=0)
        discounts, rates = self._fit(prices)
        vars(self).update(_discounts=discounts, _rates=rates)

    @property
    def times(self) -> Array:
        """0, dt, …, steps·dt."""
        return np.arange(self.steps + 1, dtype=np.float64) * self.dt

    @cached_property
    def rates(self) -> list[Array]:
        """The annual rate at each node of each step, lowest first."""
        return self._reachable(map(self._rates, range(self.steps)))

    @cached_property
    def discounts(self) -> list[Array]:
        """The price at each node of 1 paid a step later."""
        return self._reachable(self._discounts)

    @cached_property
    def state_prices(self) -> list[Array]:
        """Today's price of 1 paid at that node alone."""
        return self._reachable(self._states)

    @cached_property
    def _states(self) -> list[Array]:
        """Few callers need them, and keeping them during the fit would double its memory."""
        states = [start(self.tree, self._discounts[0])]
        for discounts in self._discounts[:-1]:
            states.append(self.tree.forward(states[-1] * discounts))
        return states

    def _reachable(self, steps: Iterable[Array]) -> list[Array]:
        return [nodes[self.tree.reachable(n)] for n, nodes in enumerate(steps)]

    def refit(self, curve: Curve) -> "Lattice":
        """The same model and volatility, fitted to another curve."""
        return replace(self, curve=curve)

    def _shifted_together(self, shifts: Sequence[Shift]) -> "Lattice":
        """One lattice with a column for each shifted curve: far faster than fitting them one by one."""
        return self.refit(_Stack([shifted(self.curve, shift) for shift in shifts]))

    def _check_reaches(self, time: float, what: str) -> None:
        if time > self.steps * self.dt + 1e-9:
            needed = int(np.ceil(time / self.dt - 1e-9))
            raise InputError(
                f"{what} runs for {time:g} years, but the lattice ends at {self.steps * self.dt:g}; "
                f"fit it with steps={needed}."
            )


@dataclass(frozen=True)
class _Stack:
    curves: list[Curve]

    def discount(self, t: ArrayLike) -> Array:
        return np.stack([curve.discount(t) for curve in self.curves], axis=-1)
