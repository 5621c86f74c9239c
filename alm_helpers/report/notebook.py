"""What a notebook imports to present its work."""

from .figures import COLOURS, axes, explore, label_lines
from .locations import DATA
from .output import Output, verify
from .scorecard import Scorecard
from .statements import Statements

__all__ = ["COLOURS", "DATA", "Output", "Scorecard", "Statements", "axes", "explore", "label_lines", "verify"]
