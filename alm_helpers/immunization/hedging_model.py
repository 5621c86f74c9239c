"""A released import path of `book.hedging_model`."""

from ..book.hedging_model import HedgingModel, hedging_model  # noqa: F401
