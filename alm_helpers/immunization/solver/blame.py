"""Which constraints make a program infeasible."""

from collections.abc import Sequence

import numpy as np

from ...errors import InfeasibleError
from ..program import Constraints
from .precision import feasible_point
from .scaling import Backend, Scaled


def blame(lp: Scaled, families: Sequence[Constraints], backend: Backend) -> InfeasibleError:
    """Find the first family that cannot be added, and the fewest earlier ones that it contradicts."""
    owner = np.repeat(np.arange(len(families)), [len(family) for family in families])
    definitions = [i for i, family in enumerate(families) if family.definition]
    suspects = [i for i, family in enumerate(families) if not family.definition]

    def feasible(chosen: list[int]) -> bool:
        keep = np.isin(owner, definitions + chosen)
        rows = lp.matrix[keep], lp.row_lower[keep], lp.row_upper[keep]
        return feasible_point(Scaled(lp.cost, *rows, lp.lower, lp.upper), backend) is not None

    if not suspects:
        return InfeasibleError("No allocation meets the constraints.")
    last = next((n for n in range(len(suspects) - 1) if not feasible(suspects[: n + 1])), len(suspects) - 1)
    culprit, others = families[suspects[last]], suspects[:last]
    for other in list(others):
        if not feasible([i for i in others if i != other] + [suspects[last]]):
            others.remove(other)
    conflicts = dict.fromkeys(families[i].family for i in others if families[i].family != culprit.family)
    return InfeasibleError._blaming(culprit.family, tuple(conflicts), culprit.remedy)
