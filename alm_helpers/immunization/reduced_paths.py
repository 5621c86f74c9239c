"""The path program with its equalities solved in advance: the same optimum from a far smaller program.

Write y = amount·PV for the value held at each step of a path, and D = (∂PV/∂r)/PV. After the steps before the
last two, the path has a budget b left to spend and a slope m left to match, so its last two values are

    y_last = (m − b·D_before)/(D_last − D_before),      y_before = (b·D_last − m)/(D_last − D_before).

What remains are inequalities in the earlier amounts. Two paths that part at the last move share b, m and
D_before, so their inequalities are combined. Convexity seldom binds: its rows are added only where it fails.
"""

import numpy as np

from .._checks import Array
from ..errors import InfeasibleError, SolverError
from .program import Constraints, Program
from .solver import TOLERANCE, solve
from .states import REMEDY, PathProblem, visits


def solve_reduced(problem: PathProblem, solver: str) -> tuple[Array, str]:
    """The amount of every state claim, and the name of the solver that found them."""
    n, pv, budget = problem.periods, problem.discount, problem.budget
    early, free = n - 1, 2 ** (n - 1) - 1  # the steps, and the states, that stay as variables
    duration, convexity = problem.slope / pv, problem.curvature / pv
    gap = duration[:, n] - duration[:, n - 1]
    owed = np.cumsum(problem.claims * pv, axis=1)
    if (budget - owed[:, n] < problem.margin * pv[:, n] - TOLERANCE * abs(budget)).any():
        raise InfeasibleError(  # the last balance depends on the budget alone
            f"No allocation meets the solvency constraints together with the budget constraints. {REMEDY}",
            "solvency",
            ("budget",),
        )

    # y_last = last_0 − Σ last·amount, and y_before likewise.
    last_0 = (problem.claim_slope - budget * duration[:, n - 1]) / gap
    last = pv * (duration - duration[:, [n - 1]]) / gap[:, None]
    before_0, before = budget - last_0, pv - last
    # The path's convexity is gain_0 + Σ gain·amount.
    gain_0 = convexity[:, n] * last_0 + convexity[:, n - 1] * before_0
    gain = problem.curvature - convexity[:, [n]] * last - convexity[:, [n - 1]] * before

    # Of two siblings, the one with the smaller gap has the larger y_last, so its y_before reaches 0 first.
    tight = abs(gap).reshape(-1, 2).argmin(axis=1) + np.arange(0, gap.size, 2)
    # Solvency at step n − 1 caps y_last, and by the same amount for both siblings.
    cap = budget - owed[:, n - 1] - problem.margin * pv[:, n - 1]
    last_rows = problem.rows(last, tight, early)[:, :free]
    balances, floors, _ = problem.solvency(n - 2)
    constraints = [
        Constraints(
            "duration", problem.rows(before, tight, early)[:, :free], upper=before_0[tight], remedy=REMEDY
        ),
        Constraints("duration", last_rows, upper=last_0[tight], remedy=REMEDY),
        Constraints("solvency", last_rows, lower=(last_0 - cap)[tight], remedy=REMEDY),
        Constraints("solvency", balances[:, :free], lower=floors, remedy=REMEDY),
    ]
    objective, states = problem.mean_row(gain)[:free], visits(n)
    watched = np.zeros(gap.size, dtype=bool)
    while True:
        floor = (problem.claim_curvature - gain_0)[watched]
        rows = Constraints(
            "convexity", problem.rows(gain, watched, early)[:, :free], lower=floor, remedy=REMEDY
        )
        solution = solve(Program(objective, [*constraints, rows], maximize=True), solver)
        held = solution.x[states[:, :early]]
        short = gain_0 + (gain[:, :early] * held).sum(axis=1) < problem.claim_curvature
        if not (short & ~watched).any():
            break
        watched |= short

    amounts = np.zeros(states.max() + 1)
    amounts[:free] = solution.x
    for step, constant, per_step in ((n - 1, before_0, before), (n, last_0, last)):
        amounts[states[:, step]] = (
            np.maximum(constant - (per_step[:, :early] * held).sum(axis=1), 0) / pv[:, step]
        )
    _check(problem, amounts[states])
    return amounts, solution.solver


def _check(problem: PathProblem, held: Array) -> None:
    """Hold the answer to the constraints as the paper states them."""
    balances = (
        np.cumsum((held - problem.claims) * problem.discount, axis=1) - problem.margin * problem.discount
    )
    misses = [
        abs((held * problem.discount).sum(axis=1) - problem.budget),
        abs((held * problem.slope).sum(axis=1) - problem.claim_slope) / abs(problem.slope).max(),
        (problem.claim_curvature - (held * problem.curvature).sum(axis=1)) / abs(problem.curvature).max(),
        -balances[:, 1:],
    ]
    if not max(miss.max() for miss in misses) <= 100 * TOLERANCE * abs(problem.budget):
        raise SolverError('The reduced program lost accuracy on this lattice; pass method="direct".')
