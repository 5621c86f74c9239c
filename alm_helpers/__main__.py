"""`python -m alm_helpers` is the `alm` command."""

import sys

from .cli import main

sys.exit(main())
