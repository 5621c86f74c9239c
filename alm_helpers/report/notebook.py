"""What a notebook imports to present its work."""

from .figures import COLOURS, axes, explore, label_lines
from .locations import DATA
from .output import Output

__all__ = ["COLOURS", "DATA", "Output", "axes", "explore", "label_lines"]
