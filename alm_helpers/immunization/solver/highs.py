"""A released import path of `_drivers.highs`."""

from ..._drivers.highs import Session  # noqa: F401
