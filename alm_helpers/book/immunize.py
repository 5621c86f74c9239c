"""`alm immunize`: run notebook 06 on the reader's files, and publish its report all at once or not at all."""

import sys
import tempfile
from pathlib import Path
from typing import Any

from ..errors import InputError, NotebookError
from ..report.locations import NOTEBOOKS
from .case import load_case
from .publish import publish

NOTEBOOK = "06_your_own_book"
FILES = ("holdings.xlsx", "holdings.csv", "report.ipynb", "report.html")
PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>Immunization report</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; color: #222; max-width: 62rem; margin: 2rem auto; padding: 0 1rem }}
h2 {{ margin-top: 2.2rem }} img {{ max-width: 100% }} .anchor-link, .prompt {{ display: none }}
table {{ border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; margin-bottom: 1rem }}
th, td {{ padding: .25rem .8rem; border-bottom: 1px solid #ddd; text-align: right; vertical-align: top }}
tbody th, thead th:first-child {{ text-align: left }} tbody th {{ font-weight: normal }}
</style></head><body><h1>Immunization report</h1>
{body}
</body></html>
"""


def immunize(inputs: dict[str, Any], out: Path, solver: str = "auto") -> Path:
    """Write the report under `out` and return its path. `inputs` are the arguments of `load_case`."""
    out = out.resolve()
    files = {
        name: str(Path(path).resolve()) for name, path in inputs.items() if name.endswith("_file") and path
    }
    if clash := [path for path in map(Path, files.values()) if path.parent == out and path.name in FILES]:
        raise InputError(f"The report would replace your input {clash[0].name}; choose another --out.")
    if blocked := [path for path in (out, *out.parents) if path.is_file()] + [
        out / f for f in FILES if (out / f).is_dir()
    ]:
        raise InputError(f"{blocked[0]} is in the way of the report; choose another --out.")
    load_case(**inputs)  # a bad file is refused now, before a kernel starts

    from ..runner.execution import execute

    with tempfile.TemporaryDirectory() as scratch:
        parameters = {**inputs, **files, "solver": solver, "out_dir": scratch}
        executed = Path(scratch, "report.ipynb")
        try:
            notebook = execute(
                _report_cells(Path(scratch)),
                executed,
                parameters,
                lambda title: print(f"{title} …", file=sys.stderr),
            )
        except NotebookError as error:
            raise InputError(error.reason) if error.kind in ("InputError", "FileError") else error from None
        tables = Path(scratch, "tables", NOTEBOOK)
        contents = {name: (tables / name).read_bytes() for name in FILES[:2]}
        publish(
            {**contents, "report.ipynb": executed.read_bytes(), "report.html": _page(notebook).encode()}, out
        )
    return out / "report.html"


def _report_cells(folder: Path) -> Path:
    """Notebook 06 as far as its lesson: the cells from the one tagged "lesson" on are for the classroom."""
    import nbformat

    notebook = nbformat.read(NOTEBOOKS / f"{NOTEBOOK}.ipynb", 4)
    end = next(n for n, cell in enumerate(notebook.cells) if "lesson" in cell.metadata.get("tags", []))
    notebook.cells = notebook.cells[:end]
    nbformat.write(notebook, path := folder / f"{NOTEBOOK}.ipynb")
    return path


def _page(notebook: Any) -> str:
    """The cells tagged "report", without their code."""
    from nbconvert import HTMLExporter

    notebook.cells = [cell for cell in notebook.cells if "report" in cell.metadata.get("tags", [])]
    exporter = HTMLExporter(template_name="basic", exclude_input=True, exclude_output_prompt=True)
    exporter.log.disabled = True  # it warns of missing alternative text, which it drops itself
    return PAGE.format(body=exporter.from_notebook_node(notebook)[0])
