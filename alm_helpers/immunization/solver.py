"""The one module that talks to a solver: CBC through PuLP, or HiGHS through SciPy.

Solvers work to absolute tolerances, and CBC reports eight digits. So each program is scaled to a standard size,
its solution is refined by solving for the error, and the result is checked before anyone sees it.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._checks import Array, finite, number
from ..errors import InfeasibleError, InputError, SolverError
from .program import Constraints, Program, Solution

SIZE = 2.0**13  # the largest bound and the largest cost, after scaling
ZOOM = 2.0**14  # how far the error is magnified when a solution is refined
TOLERANCE = 1e-10  # the largest violation accepted, as a share of the size of the row
DUAL_ZERO = 1e-7  # the solvers' own tolerance: a smaller scaled dual value is zero
PLAIN_SIMPLEX = {"presolve": False, "simplex_dual_edge_weight_strategy": "dantzig"}
CBC_ENTRIES = 5_000  # "auto" gives larger programs to HiGHS: PuLP builds rows one term at a time


@dataclass(frozen=True)
class _Scaled:
    """Minimize cost·x, subject to row_lower ≤ matrix·x ≤ row_upper and lower ≤ x ≤ upper."""

    cost: Array
    matrix: Any
    row_lower: Array
    row_upper: Array
    lower: Array
    upper: Array


_Result = tuple[Array, Array] | None  # x and the rows' dual values; None if infeasible
_Backend = Callable[[_Scaled], _Result]


def solve(program: Program, solver: str = "auto", time_limit: float | None = None) -> Solution:
    """Solve `program`, or raise `InfeasibleError` or `SolverError`.

    `solver` is "cbc", "highs", or "auto": CBC if it is installed and the program is small, else HiGHS.
    `time_limit` is in seconds, for the whole call.
    """
    lp, row_size, unit = _scale(program)
    name = _choose(solver, lp.matrix.nnz)
    deadline = time.monotonic() + (
        np.inf if time_limit is None else number("time_limit", time_limit, above=0)
    )

    def backend(problem: _Scaled) -> _Result:
        if (seconds := deadline - time.monotonic()) <= 0:
            raise _stopped(name, "the time limit was reached")
        seconds = min(seconds, 1e6)
        return _cbc(problem, seconds) if name == "cbc" else _highs(problem, seconds, program.plain_simplex)

    if (result := _solve_precisely(lp, backend)) is None:
        raise _blame(lp, program.constraints, backend)
    x, duals = result
    cost_unit = _power_of_two(abs(program.objective).max()) / SIZE * (-1 if program.maximize else 1)
    shadow_prices = _by_row(duals * cost_unit / row_size + 0.0, program.constraints)

    face = lp
    for tie_break in program.tie_breaks:
        face = replace(_optimal_face(face, x, duals), cost=_scaled_cost(tie_break))
        if (result := _solve_precisely(face, backend)) is None:
            raise _stopped(name, "rounding error lost the optimum while a tie was broken")
        x, duals = result

    if not (miss := _violation(lp, x)) <= TOLERANCE:
        raise _stopped(name, f"its answer misses a constraint by {miss:.1e} of that constraint's size")
    return Solution(x * unit + 0.0, float(program.objective @ x * unit), shadow_prices, name)


def _stopped(solver: str, why: str) -> SolverError:
    other = "highs" if solver == "cbc" else "cbc"
    return SolverError(
        f'{solver} found no optimum: {why}. Check the inputs, allow more time, or try solver="{other}".'
    )


def _choose(solver: str, entries: int) -> str:
    if solver == "auto":
        return "cbc" if entries <= CBC_ENTRIES and _cbc_path() else "highs"
    if solver not in ("cbc", "highs"):
        raise InputError(f'solver is {solver!r}; choose "auto", "cbc" or "highs".')
    if solver == "cbc" and not _cbc_path():
        raise InputError('CBC is not installed; pass solver="highs", or run pip install "pulp[cbc]".')
    return solver


def _power_of_two(size: Any) -> Any:
    """The nearest power of two, by which floats divide exactly; 1 for 0."""
    return 2.0 ** np.round(np.log2(np.where(size > 0, size, 1.0)))


def _scaled_cost(cost: Array) -> Array:
    return finite("the objective", cost) / _power_of_two(abs(cost).max()) * SIZE


def _scale(program: Program) -> tuple[_Scaled, Array, float]:
    """The program with each row's largest entry near 1; the rows' divisors; and the unit of x."""
    blocks = [family.sparse for family in program.constraints]
    matrix = sparse.vstack(blocks, format="csr")
    finite("the constraint matrix", matrix.data)
    pairs = list(zip(program.constraints, blocks, strict=True))
    row_size = _power_of_two(abs(matrix).max(axis=1).toarray().ravel())
    row_lower = np.concatenate([np.full(rows.shape[0], c.lower, float) for c, rows in pairs]) / row_size
    row_upper = np.concatenate([np.full(rows.shape[0], c.upper, float) for c, rows in pairs]) / row_size
    lower, upper = (np.full(matrix.shape[1], bound, float) for bound in (program.lower, program.upper))
    if np.isnan(np.r_[row_lower, row_upper, lower, upper]).any():
        raise InputError("A bound of the program is missing (NaN); use infinity for no bound.")
    # The unit comes from the bounds that force x away from zero, not from generous upper limits.
    pushes = np.r_[row_lower, -row_upper, lower, -upper]
    limits = -pushes[np.isfinite(pushes) & (pushes < 0)]
    unit = float(_power_of_two(pushes.max() if pushes.max() > 0 or not limits.size else limits.min())) / SIZE
    cost = _scaled_cost(-program.objective if program.maximize else program.objective)
    matrix = sparse.diags_array(1 / row_size) @ matrix
    return (
        _Scaled(cost, matrix, row_lower / unit, row_upper / unit, lower / unit, upper / unit),
        row_size,
        unit,
    )


def _by_row(values: Array, families: Sequence[Constraints]) -> pd.Series:
    names, labels, shown = [], [], []
    for family in families:
        rows = family.sparse.shape[0]
        names += [family.family] * rows
        labels += list(range(rows) if family.labels is None else family.labels)
        shown += [not family.definition] * rows
    index = pd.MultiIndex.from_arrays([names, pd.Index(labels, dtype=object)], names=["family", "row"])
    return pd.Series(values, index, name="shadow price")[shown]


def _violation(lp: _Scaled, x: Array) -> float:
    activity = lp.matrix @ x
    miss = np.maximum(lp.row_lower - activity, activity - lp.row_upper)
    return float((miss / np.maximum(abs(lp.matrix) @ abs(x), SIZE)).max())


def _solve_precisely(lp: _Scaled, backend: _Backend) -> _Result:
    """Solve; then, if digits were lost, solve for the magnified error near that solution (iterative refinement)."""
    if (result := backend(lp)) is None:
        return None
    x, duals = np.clip(result[0], lp.lower, lp.upper), result[1]
    activity = lp.matrix @ x
    binding = _optimal_face(lp, x, duals)
    if _violation(binding, x) > 1e-14:
        reach = 1e-6 * ZOOM * max(abs(x).max(), SIZE)
        lower, upper = np.maximum((lp.lower - x) * ZOOM, -reach), np.minimum((lp.upper - x) * ZOOM, reach)
        rows = (lp.row_lower - activity) * ZOOM, (lp.row_upper - activity) * ZOOM
        if (error := backend(_Scaled(lp.cost, lp.matrix, *rows, lower, upper))) is not None:
            x = np.clip(x + error[0] / ZOOM, lp.lower, lp.upper)
        elif _violation(lp, x) > TOLERANCE:
            return None  # feasible only within the solver's own tolerance
    return x, duals


def _optimal_face(lp: _Scaled, x: Array, duals: Array) -> _Scaled:
    """The set of all optima: whatever has a non-zero dual value stays at its bound (complementary slackness)."""

    def pin(value: Array, lower: Array, upper: Array, binds: Any) -> tuple[Array, Array]:
        nearest = np.where(value - lower < upper - value, lower, upper)
        binds = binds & (abs(value - nearest) <= 1e-6 * np.maximum(abs(value), SIZE))
        return np.where(binds, nearest, lower), np.where(binds, nearest, upper)

    reduced = lp.cost - lp.matrix.T @ duals
    noise = DUAL_ZERO * (1 + abs(lp.matrix.T) @ abs(duals))  # CBC's duals have eight digits too
    rows = pin(lp.matrix @ x, lp.row_lower, lp.row_upper, abs(duals) > DUAL_ZERO)
    return _Scaled(lp.cost, lp.matrix, *rows, *pin(x, lp.lower, lp.upper, abs(reduced) > noise))


def _blame(lp: _Scaled, families: Sequence[Constraints], backend: _Backend) -> Exception:
    """Find the first family that cannot be added, and the fewest earlier ones that it contradicts."""
    owner = np.repeat(np.arange(len(families)), [family.sparse.shape[0] for family in families])
    definitions = [i for i, family in enumerate(families) if family.definition]
    suspects = [i for i, family in enumerate(families) if not family.definition]

    def feasible(chosen: list[int]) -> bool:
        keep = np.isin(owner, definitions + chosen)
        rows = lp.matrix[keep], lp.row_lower[keep], lp.row_upper[keep]
        return _solve_precisely(_Scaled(0 * lp.cost, *rows, lp.lower, lp.upper), backend) is not None

    if not suspects:
        return InfeasibleError("No allocation meets the constraints.")
    last = next((n for n in range(len(suspects) - 1) if not feasible(suspects[: n + 1])), len(suspects) - 1)
    culprit, others = families[suspects[last]], suspects[:last]
    for other in list(others):
        if not feasible([i for i in others if i != other] + [suspects[last]]):
            others.remove(other)
    conflicts = tuple(
        dict.fromkeys(families[i].family for i in others if families[i].family != culprit.family)
    )
    return InfeasibleError._blaming(culprit.family, conflicts, culprit.remedy)


def _sides(lp: _Scaled) -> tuple[Any, Any, Any]:
    """The numbers of the rows that are equalities, that have an upper bound, and that have a lower one."""
    equal = lp.row_lower == lp.row_upper
    capped, floored = np.isfinite(lp.row_upper) & ~equal, np.isfinite(lp.row_lower) & ~equal
    return np.flatnonzero(equal), np.flatnonzero(capped), np.flatnonzero(floored)


def _highs(lp: _Scaled, seconds: float, plain: bool) -> _Result:
    from scipy.optimize import linprog  # slow to import, and not every caller needs it

    equal, capped, floored = _sides(lp)
    result = linprog(
        lp.cost,
        A_ub=sparse.vstack([lp.matrix[capped], -lp.matrix[floored]]),
        b_ub=np.r_[lp.row_upper[capped], -lp.row_lower[floored]],
        A_eq=lp.matrix[equal],
        b_eq=lp.row_upper[equal],
        bounds=np.c_[lp.lower, lp.upper],
        options={"time_limit": seconds} | (PLAIN_SIMPLEX if plain else {}),
    )
    if result.status == 2:
        return None
    if result.status != 0:
        raise _stopped("highs", result.message.rstrip("."))
    duals = np.zeros(lp.matrix.shape[0])
    duals[equal] = result.eqlin.marginals
    duals[capped] += result.ineqlin.marginals[: capped.size]
    duals[floored] -= result.ineqlin.marginals[capped.size :]
    return result.x, duals


@cache
def _cbc_path() -> str | None:
    """The CBC that PuLP 3 bundles, or else the one that PuLP finds."""
    import pulp

    bundled = getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", None)
    commands = (pulp.COIN_CMD(path=path) for path in (bundled, None))
    return next((command.path for command in commands if command.available()), None)


def _cbc(lp: _Scaled, seconds: float) -> _Result:
    import pulp

    problem = pulp.LpProblem("program", pulp.LpMinimize)
    bounds = [
        [float(b) if np.isfinite(b) else None for b in pair] for pair in zip(lp.lower, lp.upper, strict=True)
    ]
    x = [problem.add_variable(f"x{j}", *pair) for j, pair in enumerate(bounds)]

    def dot(row: Any, columns: Any) -> Any:
        return pulp.lpSum(float(entry) * x[j] for entry, j in zip(row, columns, strict=True))

    def activity(i: int) -> Any:
        span = slice(*lp.matrix.indptr[i : i + 2])
        return dot(lp.matrix.data[span], lp.matrix.indices[span])

    equal, capped, floored = _sides(lp)
    problem += dot(lp.cost, range(len(x)))
    for i in equal:
        problem += activity(i) == float(lp.row_upper[i])
    for i in capped:
        problem += activity(i) <= float(lp.row_upper[i])
    for i in floored:
        problem += activity(i) >= float(lp.row_lower[i])

    try:
        outcome = problem.solve(pulp.COIN_CMD(path=_cbc_path(), mip=False, msg=False, timeLimit=seconds))
    except pulp.PulpSolverError as error:
        raise _stopped("cbc", str(error)) from error
    # PuLP 4 returns statistics. PuLP 3 calls a timed-out solve optimal, and only sol_status tells them apart.
    status = int(outcome.status if hasattr(outcome, "status") else problem.sol_status)
    if status == -1:
        return None
    if status != 1:
        raise _stopped("cbc", "the program is unbounded" if status == -2 else "it stopped early")
    duals = np.zeros(lp.matrix.shape[0])
    np.add.at(duals, np.r_[equal, capped, floored], [row.pi or 0.0 for row in problem.constraints()])
    return np.array([variable.varValue or 0.0 for variable in x]), duals
