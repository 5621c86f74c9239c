"""A released import path of `book.universe`."""

from ..book.universe import far_from_curve  # noqa: F401
