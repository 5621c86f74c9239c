"""`make` against as many notebooks that only import."""

import json
import subprocess
import tempfile
import time
from pathlib import Path

IMPORTS = "import numpy, pandas, scipy.optimize, pulp, matplotlib.pyplot; from alm_helpers import *"


def seconds(*command: str) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def lines() -> list[str]:
    """The times of a full build, of the empty notebooks (in turn, and all at once), and of a build with no work."""
    count = len(list(Path("notebooks").glob("*.ipynb")))
    cell = {"cell_type": "code", "id": "a", "metadata": {}, "execution_count": None, "outputs": []}
    kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
    notebook = {"nbformat": 4, "nbformat_minor": 5, "metadata": {"kernelspec": kernel}}
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "imports.ipynb")
        source.write_text(json.dumps({**notebook, "cells": [{**cell, "source": IMPORTS}]}))
        runs = [f"PATH=.venv/bin:$PATH papermill {source} {folder}/{n}.ipynb" for n in range(count)]
        seconds("sh", "-c", runs[0])  # warms the disk cache
        in_turn, at_once = (
            seconds("sh", "-c", " && ".join(runs)),
            seconds("sh", "-c", " & ".join([*runs, "wait"])),
        )
        full = seconds(".venv/bin/alm", "reproduce", "--out", folder)
    seconds("make")
    return [
        f"`make` takes {full:.1f} s: {full / in_turn:.2f} times {count} import-only notebooks run in turn, and "
        f"{full / at_once:.2f} times the same run at once.",
        f"With nothing stale it takes {seconds('make'):.2f} s.",
    ]
