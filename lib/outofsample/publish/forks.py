"""Starting kernels by forking one process that has already imported the scientific packages.

Imports take longer than most chapters do. Each kernel is still a process of its own, and none of
this library is imported before the fork, so a chapter's dependencies are recorded as usual.
"""

import contextlib
import gc
import importlib
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from typing import Any

AVAILABLE = sys.platform == "linux"  # elsewhere, system libraries are not safe to fork
_SHARED = (
    "pandas",
    "scipy.stats",
    "matplotlib.pyplot",
    "matplotlib.backends.backend_agg",
    "seaborn",
    "statsmodels.api",
    "ipykernel.kernelapp",
    "ipykernel.debugger",
)


class Fork:
    """As much of `subprocess.Popen` as Jupyter needs, for a process that is not our child."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid, self._ended = pid, False

    def send_signal(self, number: int) -> None:
        try:
            if not self._ended:
                os.kill(self.pid, number)
        except ProcessLookupError:
            self._ended = True

    def poll(self) -> int | None:
        self.send_signal(0)
        return 0 if self._ended else None

    def wait(self) -> int:
        while self.poll() is None:
            time.sleep(0.01)
        return 0

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)

    def terminate(self) -> None:
        self.send_signal(signal.SIGTERM)


class Server:
    """The process that is forked. When it is closed, or we die, it ends its kernels."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        self._socket, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", __file__, str(theirs.fileno())],
                env=environment,
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )
        self._replies, self._turn = self._socket.makefile("rb"), threading.Lock()

    def start(self, arguments: Sequence[str], environment: Mapping[str, str], cwd: str) -> Fork:
        """Start a kernel with these command-line arguments."""
        request = json.dumps([list(arguments), dict(environment), cwd])
        with self._turn, contextlib.suppress(OSError, ValueError):
            self._socket.sendall(f"{request}\n".encode())
            return Fork(int(self._replies.readline()))
        raise RuntimeError("the process that starts kernels has ended")

    def close(self) -> None:
        self._socket.shutdown(socket.SHUT_RDWR)
        try:
            self._process.wait(0.5)
        except subprocess.TimeoutExpired:  # still importing, and so without kernels
            self._process.kill()
            self._process.wait()
        self._replies.close()
        self._socket.close()


def _prepare() -> None:
    os.environ["JPY_PARENT_PID"] = str(os.getpid())  # a kernel ends if this process does
    os.environ["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # as ipykernel sets it
    gc.disable()
    for name in _SHARED:
        with contextlib.suppress(Exception):  # a chapter that needs it will say what is wrong
            importlib.import_module(name)
    with contextlib.suppress(Exception):
        from numba.core.registry import cpu_target

        cpu_target.target_context.refresh()
    gc.freeze()
    gc.set_threshold(50_000)  # compiling and plotting make millions of objects that all stay alive
    gc.enable()


def _serve(channel: socket.socket) -> Any:
    """Fork for each request. Only the forks return, each with its request."""
    children: set[int] = set()

    def bury(*_: object) -> None:
        with contextlib.suppress(ChildProcessError):
            while pid := os.waitpid(-1, os.WNOHANG)[0]:
                children.discard(pid)

    signal.signal(signal.SIGCHLD, bury)
    with contextlib.suppress(ConnectionError), channel, channel.makefile("rb") as requests:
        for request in requests:
            if not (pid := os.fork()):
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                os.setsid()
                return json.loads(request)
            children.add(pid)
            channel.sendall(f"{pid}\n".encode())
    for pid in list(children):
        Fork(pid).kill()
    os._exit(0)


def _become_kernel(arguments: list[str], environment: dict[str, str], cwd: str) -> None:
    import numpy
    import pandas
    from ipykernel.kernelapp import IPKernelApp

    os.environ.clear()
    os.environ.update(environment)
    os.chdir(cwd)
    numpy.random.seed()  # noqa: NPY002 (or every fork would draw the same unseeded numbers)
    pandas.set_option("display.max_columns", 20)  # as when it is imported in a notebook
    sys.argv[1:] = arguments
    IPKernelApp.launch_instance()


if __name__ == "__main__":
    _prepare()
    _become_kernel(*_serve(socket.socket(fileno=int(sys.argv[1]))))
