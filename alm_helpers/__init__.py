"""Valuation and linear programs for insurance asset-liability management.

Times are years, rates are decimals, and cash flows are a `pandas.Series` indexed by time. The names in `__all__`
are the public interface; the modules beneath may change.
"""

import lazy_loader

# The names are listed in __init__.pyi. Each loads on first use, so the `alm` command starts without pandas.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
