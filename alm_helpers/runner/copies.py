"""`alm notebooks`: copies to work on."""

import json
from pathlib import Path
from typing import Any

from ..report.locations import DATA, NOTEBOOKS


def is_solution(cell: dict[str, Any]) -> bool:
    return "solution" in cell["metadata"].get("tags", [])


def without_solutions(content: bytes) -> bytes:
    """The notebook with one empty cell in place of each solution."""
    notebook, cells = json.loads(content), []
    for before, cell in zip([None, *notebook["cells"]], notebook["cells"], strict=False):
        if not is_solution(cell):
            cells.append(cell)
        elif not (before and is_solution(before)):
            blank: dict[str, Any] = {
                "cell_type": "code",
                "execution_count": None,
                "metadata": {},
                "outputs": [],
            }
            cells.append({**blank, "id": cell["id"], "source": ["# Your answer"]})
    return (json.dumps({**notebook, "cells": cells}, indent=1, ensure_ascii=False) + "\n").encode()


def copy_notebooks(folder: Path, solutions: bool = True) -> list[str]:
    """Copy the notebooks and the example book into `folder`, keeping what is there. Returns a line a file."""
    sources = {folder / path.name: path for path in sorted(NOTEBOOKS.glob("[0-9]*.ipynb"))}
    sources |= {folder / "example_book" / path.name: path for path in sorted(DATA.glob("example_book/*.csv"))}
    lines = []
    for target, source in sources.items():
        content = source.read_bytes()
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with target.open("xb") as file:
                file.write(content if solutions or source.suffix != ".ipynb" else without_solutions(content))
            lines.append(f"Wrote {target}")
        except FileExistsError:
            lines.append(f"Kept {target}, which was already there")
    return lines
