"""CBC, called through PuLP: the solver of the papers' programs."""

import os
import tempfile
from functools import cache
from typing import Any

import numpy as np
import pulp

from ...errors import SolverError
from .scaling import Answer, Scaled


def solve(lp: Scaled, seconds: float) -> Answer | None:
    """State the program in PuLP, a variable and a row at a time, and have CBC solve it."""
    problem = pulp.LpProblem("program", pulp.LpMinimize)
    x = [
        problem.add_variable(f"x{j}", low if low > -np.inf else None, high if high < np.inf else None)
        for j, (low, high) in enumerate(zip(lp.lower.tolist(), lp.upper.tolist(), strict=True))
    ]
    problem += pulp.lpDot(lp.cost.tolist(), x)
    rows = []  # the row that each of PuLP's constraints stands for
    for i, (low, high) in enumerate(zip(lp.row_lower.tolist(), lp.row_upper.tolist(), strict=True)):
        span = slice(*lp.matrix.indptr[i : i + 2])
        total = pulp.lpDot(lp.matrix.data[span].tolist(), [x[j] for j in lp.matrix.indices[span]])
        if low == high:
            problem += total == low
            rows.append(i)
        if -np.inf < low < high:
            problem += total >= low
            rows.append(i)
        if low < high < np.inf:
            problem += total <= high
            rows.append(i)

    if not _run(problem, seconds):
        return None
    duals = np.bincount(rows, [row.pi or 0.0 for row in problem.constraints()], lp.row_lower.size)
    return np.array([variable.varValue or 0.0 for variable in x]), duals.astype(float)


@cache
def path() -> str | None:
    """The CBC that PuLP 3 bundles, or else the one that PuLP finds."""
    bundled = getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", None)
    commands = (pulp.COIN_CMD(path=candidate) for candidate in (bundled, None))
    return next((command.path for command in commands if command.available()), None)


def _run(problem: Any, seconds: float) -> bool:
    """Whether CBC found an optimum. It exchanges files with PuLP, whose paths must hold no space."""
    command = pulp.COIN_CMD(path=path(), mip=False, msg=False, timeLimit=seconds)
    places = (tempfile.gettempdir(), "/tmp", os.curdir)
    place = next((p for p in places if p.split() == [p] and os.access(p, os.W_OK)), os.curdir)
    try:
        with tempfile.TemporaryDirectory(dir=place) as folder:
            command.tmpDir = os.path.join(place, os.path.basename(folder))
            outcome = problem.solve(command)
    except (pulp.PulpSolverError, OSError) as error:
        raise SolverError(f"it could not be run ({error})") from error
    # PuLP 4 returns statistics. PuLP 3 calls a timed-out solve optimal, and only sol_status tells them apart.
    status = int(outcome.status if hasattr(outcome, "status") else problem.sol_status)
    return status == 1
