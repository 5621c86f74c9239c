"""What every portfolio program shares: the budget, the solvency constraints, and the plan that comes back."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from .._checks import Array
from ..errors import InfeasibleError
from ..rates.curve import Curve
from ..valuation.fixed import balances
from .assets import Assets
from .program import Constraints, Program, Solution
from .solver import solve


@dataclass(frozen=True)
class Plan:
    """An optimal portfolio.

    - `holdings`: the face value of each asset, bought for `cost`; `inflows`: what they pay, by time.
    - `balances`: the cash in hand after each claim.
    - `sensitivities`: the surplus's first derivatives; `convexity`: its second derivative in the rate.
    - `risk`: the goal program's d, and 0 for the other programs.
    - `shadow_prices`: the change in the objective for one unit more on each constraint's bound.
    """

    holdings: pd.Series
    cost: float
    inflows: pd.Series
    balances: pd.Series
    sensitivities: pd.Series
    convexity: float
    risk: float
    shadow_prices: pd.Series
    solver: str


@dataclass(frozen=True)
class Exposures:
    """First derivatives (a row a risk factor) and the second derivative in the rate: per asset, and of the claims."""

    factors: list[Any]
    asset_slopes: Array
    claim_slopes: Array
    asset_convexity: Array
    claim_convexity: float


@dataclass(frozen=True)
class Book:
    """Claims, the assets that may back them, and the curve whose forward rates spare cash earns.

    The variables of a program are each asset's holding, then the balance after each claim, then the risk d.
    """

    claims: pd.Series
    assets: Assets
    carry: Curve
    exposures: Exposures

    def row(self, holdings: ArrayLike = 0.0, risk: float = 0.0) -> Array:
        """Coefficients for all the variables, given those of the holdings and of d."""
        return np.r_[np.full(len(self.assets.names), holdings), np.zeros(len(self.claims)), risk]

    def budget(self, amount: float) -> Constraints:
        """The holdings cost `amount`."""
        remedy = "Change the surplus, or raise the position limits."
        return Constraints("budget", self.row(self.assets.prices), amount, amount, ["cost"], remedy)

    def solvency(self, margin: float) -> list[Constraints]:
        """Every balance is at least `margin`.

        A balance is the one before it, plus the inflows since, less the claim, all in present value. Stated so,
        each payment appears once, and the rows stay sparse however long the book.
        """
        dates, times = self.claims.index.to_numpy(), self.assets.times
        n, prices = dates.size, self.carry.discount(dates)
        period = np.searchsorted(dates, times - 1e-9)  # later inflows fall in row n, which is dropped
        gather = sparse.csr_array(
            (self.carry.discount(times), (period, np.arange(times.size))), (n + 1, times.size)
        )
        roll = (sparse.eye_array(n, k=-1) - sparse.eye_array(n)) @ sparse.diags_array(prices)
        matrix = sparse.hstack([gather[:n] @ self.assets.flows, roll, sparse.csr_array((n, 1))])
        owed = self.claims.to_numpy() * prices
        pick = sparse.eye_array(n, matrix.shape[1], k=len(self.assets.names))
        remedy = "Lower the margin, raise the surplus, or allow earlier inflows."
        return [
            Constraints("balance", matrix, owed, owed, definition=True),
            Constraints("solvency", pick, lower=margin, labels=dates, remedy=remedy),
        ]

    def optimize(
        self,
        objective: Array,
        constraints: Sequence[Constraints],
        margin: float,
        solver: str,
        *,
        surplus: float | None = None,
        maximize: bool = False,
        tie_breaks: Sequence[Array] = (),
    ) -> tuple[Plan, Solution]:
        """Solve under `constraints`, solvency, and holdings between zero and their limits."""
        size, n = len(self.assets.names), len(self.claims)
        lower, upper = (
            np.r_[np.zeros(size), np.full(n, -np.inf), 0],
            np.r_[self.assets.limits, np.full(n + 1, np.inf)],
        )
        program = Program(
            objective, [*constraints, *self.solvency(margin)], maximize, tie_breaks, lower, upper
        )
        try:
            solution = solve(program, solver)
        except InfeasibleError as error:
            raise _with_way_out(error, program, margin, surplus, solver) from None
        x, risks = solution.x[:size], self.exposures
        inflows = pd.Series(self.assets.flows @ x, pd.Index(self.assets.times, name="time"), name="inflow")
        plan = Plan(
            holdings=pd.Series(x, self.assets.names, name="holding"),
            cost=float(self.assets.prices @ x),
            inflows=inflows,
            balances=balances(inflows, self.claims, self.carry),
            sensitivities=pd.Series(risks.asset_slopes @ x - risks.claim_slopes, risks.factors),
            convexity=float(risks.asset_convexity @ x - risks.claim_convexity),
            risk=0.0,
            shadow_prices=solution.shadow_prices,
            solver=solution.solver,
        )
        return plan, solution


def _least_move(program: Program, family: str, solver: str) -> float | None:
    """The smallest change in one family's bounds that makes the program feasible, if any does."""

    def widened(rows: Constraints) -> Constraints:
        matrix = rows.sparse
        move = np.tile([-1.0, 1.0], (matrix.shape[0], 1)) * (rows.family == family)  # up, down
        return replace(rows, matrix=sparse.hstack([matrix, sparse.csr_array(move)]), definition=True)

    objective = np.r_[0 * program.objective, 1, 1]
    lower, upper = np.r_[program.lower, 0, 0], np.r_[program.upper, np.inf, np.inf]
    try:
        x = solve(
            Program(objective, [*map(widened, program.constraints)], lower=lower, upper=upper), solver
        ).x
    except InfeasibleError:
        return None
    return float(x[-2] - x[-1])


def _with_way_out(
    error: InfeasibleError, program: Program, margin: float, surplus: float | None, solver: str
) -> InfeasibleError:
    """Add the nearest margin and the nearest surplus that work, rounded inward to the cent."""
    advice = ""
    for name, family, given in (("margin", "solvency", margin), ("surplus", "budget", surplus)):
        if given is None or (move := _least_move(program, family, solver)) is None:
            continue
        nearest = float((np.ceil if move > 0 else np.floor)((given + move) * 100) / 100)
        if name == "surplus" or nearest >= 0:  # a negative margin would be borrowing
            setattr(error, f"nearest_{name}", nearest)
            advice += f" The nearest {name} that works is {nearest:,.2f}."
    error.args = (f"{error}{advice}",)
    return error
