"""`make notebooks`: store each notebook's outputs, record the verdicts, and update the README's scorecard."""

import re
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
from nbconvert.preprocessors import CoalesceStreamsPreprocessor

from alm_helpers.errors import NotebookError
from alm_helpers.report import verdicts
from alm_helpers.report.locations import NOTEBOOKS
from alm_helpers.runner.execution import execute
from alm_helpers.runner.reproduce import RECORDED, reproduce

ROOT = Path(__file__).resolve().parents[1]


def store_outputs(path: Path) -> None:
    """Run the notebook, and keep nothing that depends on the machine or the moment."""
    notebook = nbformat.read(path, 4)
    with tempfile.TemporaryDirectory() as scratch:
        executed = execute(path, Path(scratch, path.name), {})
    CoalesceStreamsPreprocessor().preprocess(executed, {})
    for cell, run in zip(notebook.cells, executed.cells, strict=True):
        cell.metadata = {"tags": tags} if (tags := cell.metadata.get("tags")) else {}
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = run.outputs, run.execution_count
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    nbformat.write(notebook, path)


def main() -> None:
    summary = reproduce(ROOT / "build")  # stops here if a verdict has got worse
    verdicts.write(
        RECORDED, verdicts.read(ROOT / "build" / "scorecard.csv"), ["paper", "table", "cell", "verdict"]
    )
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(store_outputs, sorted(NOTEBOOKS.glob("*.ipynb"))))
    readme = ROOT / "README.md"
    text = re.sub(
        r"^\| paper +\| table .*?\n(?!\|)", summary + "\n", readme.read_text("utf-8"), flags=re.M | re.S
    )
    readme.write_text(text, "utf-8")
    figure = ROOT / "build" / "figures" / "01_parameter_risk" / "shocks.png"
    (ROOT / "docs" / figure.name).write_bytes(figure.read_bytes())


if __name__ == "__main__":
    try:
        main()
    except NotebookError as error:
        raise SystemExit(error) from None
