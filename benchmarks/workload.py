"""What a benchmark is."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

OURS = "alm_helpers"

Side = Callable[[], Callable[[], Any]]  # imports its library, and returns the work to be timed


@dataclass(frozen=True)
class Workload:
    """One job done by several `sides`. Each peer's answer must be within `tolerance` of ours, for the reason given.

    `targets` is how many times faster than each peer we aim to be. A peer in `unchecked` does only part of the job.
    """

    title: str
    sides: dict[str, Side]
    targets: dict[str, float]
    tolerance: Any
    reason: str
    unchecked: tuple[str, ...] = ()
