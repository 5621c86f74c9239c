"""A released import path of `book.case`."""

from ..book.case import Case, load_case  # noqa: F401
