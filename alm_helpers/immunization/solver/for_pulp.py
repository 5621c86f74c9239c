"""A released import path of `_drivers.for_pulp`."""

from ..._drivers.for_pulp import pulp_solver  # noqa: F401
