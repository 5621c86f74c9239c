"""For an infeasible portfolio program, the nearest margin and the nearest surplus that work."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..errors import InfeasibleError, SolverError
from .program import Program
from .solver import Solver


def with_way_out(
    error: InfeasibleError, program: Program, solver: Solver, margin: float, surplus: float | None
) -> InfeasibleError:
    """The error with each input's nearest value that has been tried and works: to the cent, if that is enough."""
    for name, family, given in (("margin", "solvency", margin), ("surplus", "budget", surplus)):
        if given is None or (move := _least_move(program, family, solver)) is None:
            continue
        inward = np.ceil if move > 0 else np.floor
        for places, rounded in ((2, inward), (2, np.round), (6, inward), (12, np.round)):
            nearest = float(rounded((given + move) * 10**places) / 10**places) + 0.0
            if nearest < 0 and name == "margin":  # that would be borrowing
                continue
            if nearest != given and _least_move(program, family, solver, nearest - given) is not None:
                setattr(error, f"nearest_{name}", nearest)
                error.args = (f"{error} The nearest {name} that works is {nearest:,.{places}f}.",)
                break
    return error


def _least_move(program: Program, family: str, solver: Solver, exactly: float | None = None) -> float | None:
    """The smallest change in one family's bounds that makes the program feasible, if any does, or `exactly` does."""
    families = []
    for rows in program.constraints:
        move = np.tile([-1.0, 1.0], (len(rows), 1)) * (rows.family == family)  # up, down
        matrix = sparse.hstack([sparse.csr_array(rows.rows), move])
        families.append(replace(rows, matrix=matrix, definition=True))
    least, most = ([0, 0], [np.inf, np.inf]) if exactly is None else [np.maximum([exactly, -exactly], 0)] * 2
    lower, upper = np.r_[program.lower, least], np.r_[program.upper, most]
    try:
        x = solver.solve(Program(np.r_[0 * program.objective, 1, 1], families, lower=lower, upper=upper)).x
    except (InfeasibleError, SolverError):  # advice only: the infeasibility itself is already confirmed
        return None
    return float(x[-2] - x[-1])
