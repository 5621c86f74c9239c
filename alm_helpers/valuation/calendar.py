"""A released import path of `_calendar`."""

from .._calendar import date_at, years_from  # noqa: F401
