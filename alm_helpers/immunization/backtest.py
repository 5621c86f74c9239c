"""A released import path of `book.backtest`."""

from ..book.backtest import Backtest, backtest, ratios  # noqa: F401
