"""The errors that the package raises."""


class InputError(ValueError):
    """An argument or a file cannot be used. The message names the cause and the way out."""


class InputWarning(UserWarning):
    """An input or a fit is doubtful, though it can be used. The message names the doubt."""


class InfeasibleError(ValueError):
    """No allocation meets every constraint.

    `family` names the constraints at fault, and `conflicts` the other families that they contradict. The
    portfolio programs also set `nearest_margin` and `nearest_surplus`, where changing that input alone works.
    """

    nearest_margin: float | None = None
    nearest_surplus: float | None = None

    def __init__(self, message: str, family: str = "", conflicts: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.family = family
        self.conflicts = conflicts

    @classmethod
    def _blaming(cls, family: str, conflicts: tuple[str, ...], remedy: str) -> "InfeasibleError":
        """The error with its usual message."""
        together = f" together with the {' and '.join(conflicts)} constraints" if conflicts else ""
        return cls(
            f"No allocation meets the {family} constraints{together}. {remedy}".strip(), family, conflicts
        )


class SolverError(RuntimeError):
    """The solver stopped without a usable optimum: out of time, unbounded, or inaccurate."""


class NotebookError(RuntimeError):
    """A notebook did not run, or a verdict got worse. `kind` and `reason` are those of the cell's own error."""

    def __init__(self, message: str, kind: str = "", reason: str = "") -> None:
        super().__init__(message)
        self.kind = kind
        self.reason = reason
