"""Running one notebook under papermill, in this environment's Python."""

import contextlib
import logging
import os
import re
import signal
import sys
import tempfile
from collections.abc import Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner

from outofsample._paths import BOOK_VARIABLE, READS_VARIABLE
from outofsample.errors import InputError
from outofsample.publish import forks
from outofsample.publish.children import check_for_full_disk
from outofsample.publish.errors import BuildError
from outofsample.publish.sources import Source

_THREAD_VARIABLES = (
    "OUTOFSAMPLE_THREADS",
    "NUMBA_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
# Run after the chapter's own cells, and then removed: reports the library modules that it used.
_LAST_CELL = "__import__('importlib').import_module('outofsample._paths').note_modules()"
_running: set["_Kernel"] = set()


class _Kernel(AsyncKernelManager):
    """Starts this interpreter, whatever kernels the user has registered with Jupyter."""

    environment: dict[str, str]

    @property
    def kernel_spec(self) -> KernelSpec:
        # -P keeps the working directory, and any numpy.py in it, from shadowing the kernel.
        command = [sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=[*command, "--log-level=ERROR"], language="python")

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        await super().start_kernel(**{**options, "env": self.environment})


class _Forked(LocalProvisioner):
    server: forks.Server

    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        arguments = cmd[cmd.index("-f") :]
        fork: Any = self.server.start(arguments, options["env"], options["cwd"])
        self.process, self.pid = fork, fork.pid
        return self.connection_info


def _environment(threads: int | None) -> dict[str, str]:
    """The variables that packages read when they are imported."""
    return {
        **os.environ,
        **dict.fromkeys(_THREAD_VARIABLES if threads else (), str(threads)),
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    }


def kernel_server(chapters: int, threads: int) -> AbstractContextManager[forks.Server | None]:
    """What starts the kernels for this many chapters, where that is faster than one by one."""
    if forks.AVAILABLE and chapters > 2:
        return contextlib.closing(forks.Server(_environment(threads)))
    return contextlib.nullcontext()


def stop_kernels() -> None:
    """End every running chapter at once, as after Ctrl-C."""
    for kernel in list(_running):
        if pid := getattr(kernel.provisioner, "pid", None):
            with contextlib.suppress(OSError):
                os.kill(pid, signal.SIGTERM)


def warm_up() -> None:
    """Build Matplotlib's font list now, or the first chapter would print that it is doing so."""
    import matplotlib.font_manager  # noqa: F401


def _failure(source: Source, error: Any, notebook: Any) -> Exception:
    """Name the chapter and the cell, counted as in the source file."""
    ours = {"injected-parameters", "papermill-error-cell-tag"}
    cells = [cell for cell in notebook.cells if not ours & set(cell.metadata.get("tags", ()))]
    failed = (n for n, c in enumerate(cells, 1) if c.metadata.get("papermill", {}).get("exception"))
    place = f"{source.name}, cell {next(failed, error.cell_index)}"
    if error.ename == InputError.__name__:
        return InputError(f"{error.evalue} (in {place})")
    check_for_full_disk(error.evalue, f"executing {place}")
    trace = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(error.traceback))
    return BuildError(f"{trace}\n\n{place} failed with {error.ename}: {error.evalue}")


def execute(
    source: Source,
    parameters: Mapping[str, Any],
    *,
    book: Path,
    cwd: Path,
    threads: int | None = None,
    environment: Mapping[str, str] | None = None,
    progress: bool = False,
    server: forks.Server | None = None,
) -> tuple[Any, list[Path]]:
    """The executed notebook, and the files and folders that it depends on."""
    logging.getLogger("papermill").setLevel(logging.ERROR)
    notebook = source.notebook()
    notebook.cells.append(nbformat.v4.new_code_cell(_LAST_CELL))
    with tempfile.TemporaryDirectory(prefix="oos") as scratch:
        before, after, reads = (Path(scratch, name) for name in ("in.ipynb", "out.ipynb", "reads"))
        nbformat.write(notebook, before)
        # Sockets in a private folder cannot be reached by other users, or clash over a port.
        local = os.name == "posix" and len(os.fsencode(scratch)) < 90
        kernel = _Kernel(transport="ipc", ip=f"{scratch}/k") if local else _Kernel()
        kernel.environment = {
            **_environment(threads),
            **(environment or {}),
            BOOK_VARIABLE: str(book),
            READS_VARIABLE: str(reads),
        }
        if server:
            kernel.provisioner = _Forked(kernel_spec=kernel.kernel_spec, parent=kernel)
            kernel.provisioner.server = server
        _running.add(kernel)
        try:
            executed = papermill.execute_notebook(
                before,
                after,
                parameters=dict(parameters),
                progress_bar={"desc": source.name, "leave": False} if progress else False,
                request_save_on_cell_execute=False,
                autosave_cell_every=0,
                start_timeout=180,
                km=kernel,
                resources={"metadata": {"path": str(cwd)}},
            )
        except papermill.PapermillExecutionError as error:
            raise _failure(source, error, nbformat.read(after, 4)) from None
        except RuntimeError as error:
            raise BuildError(f"{source.name} stopped: {error}") from None
        finally:
            _running.discard(kernel)
            _shut_down(kernel)
        paths = sorted(set(reads.read_text(encoding="utf-8").splitlines()))
    executed.cells.pop()
    for key in ("input_path", "output_path"):
        executed.metadata.papermill.pop(key, None)
    return executed, [Path(path) for path in paths]


def _shut_down(kernel: _Kernel) -> None:
    from jupyter_core.utils import run_sync

    if kernel.has_kernel:
        run_sync(kernel.shutdown_kernel)(now=True)
