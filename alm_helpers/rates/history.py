"""A released import path of `_checks.histories`."""

from .._checks.histories import transitions, years_between  # noqa: F401
