"""Run one notebook through papermill, in this interpreter's environment."""

import logging
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop

from ..errors import NotebookError


def execute(
    source: Path, target: Path, parameters: dict[str, Any], on_heading: Callable[[str], None] | None = None
) -> Any:
    """Run `source`, save it as `target` even if it fails, and return it. `on_heading` hears each section start."""
    logging.getLogger("papermill").setLevel(logging.ERROR)
    logging.getLogger("blib2to3").setLevel(logging.ERROR)

    def on_cell_start(cell: Any, cell_index: int) -> None:
        if on_heading and cell.cell_type == "markdown" and cell.source.startswith("## "):
            on_heading(cell.source.splitlines()[0][3:])

    with tempfile.TemporaryDirectory() as scratch:

        class OwnKernel(AsyncKernelManager):
            """Ignores installed kernels, which may belong to another Python; and opens no port where it need not."""

            def __init__(self, **options: Any) -> None:
                sockets = (
                    {"transport": "ipc", "ip": f"{scratch}/k"}
                    if os.name == "posix" and len(scratch) < 90
                    else {}
                )
                super().__init__(**options, **sockets, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                # The matrices are small, and idle BLAS threads would take the core of another notebook.
                await super().start_kernel(**options, env={"OPENBLAS_NUM_THREADS": "1", **os.environ})

        # papermill reads braces in a path as a template, so it gets the notebook itself and a plain path.
        executed = Path(scratch, "executed.ipynb")
        try:
            return papermill.execute_notebook(
                nbformat.read(source, 4),
                executed,
                parameters,
                kernel_name="python3",
                progress_bar=False,
                request_save_on_cell_execute=False,
                kernel_manager_class=OwnKernel,
                on_cell_start=on_cell_start,
                shutdown_kernel="immediate",
                extra_arguments=["--IPKernelApp.log_level=CRITICAL"],  # or it may report being shut down
            )
        except papermill.PapermillExecutionError as error:
            code = error.source.strip().splitlines()[0]
            place = f"{source.name}, cell In [{error.exec_count}] ({code})"
            raise NotebookError(
                f"{place} raised {error.ename}: {error.evalue}", error.ename, error.evalue
            ) from None
        except RuntimeError as error:  # the kernel died, or never started
            raise NotebookError(f"{source.name}: {error}. The machine may be out of memory.") from None
        finally:
            if not (loop := ensure_event_loop()).is_running():
                loop.close()  # Jupyter opens one for each thread, and leaves it open
            if executed.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(executed.read_bytes())
