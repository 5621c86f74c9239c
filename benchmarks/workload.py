"""What a benchmark is."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

OURS = "alm_helpers"

Side = Callable[[], Callable[[], Any]]  # imports its library, and returns the work to be timed


@dataclass(frozen=True)
class Workload:
    """One job done by several `sides`. Each peer's answer must be within `tolerance` of ours, for the reason given.

    A peer in `unchecked` does only part of the job.
    """

    title: str
    sides: dict[str, Side]
    tolerance: Any
    reason: str
    unchecked: tuple[str, ...] = ()
