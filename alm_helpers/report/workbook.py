"""A released import path of `book.workbook`."""

from ..book.workbook import workbook  # noqa: F401
