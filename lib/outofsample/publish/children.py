"""Running Sphinx or a browser, so that neither outlives the command."""

import contextlib
import errno
import os
import re
import signal
import subprocess
from collections.abc import Mapping, Sequence


def check_for_full_disk(output: str, doing: str) -> None:
    """Turn another process's report of a full disk into our own short error."""
    for number in (errno.ENOSPC, errno.EDQUOT):
        if os.strerror(number) in output:
            raise OSError(number, f"{os.strerror(number)} while {doing}")


def run_child(
    command: Sequence[str], variables: Mapping[str, str] | None = None, timeout: float | None = None
) -> tuple[int, str]:
    """The exit status, and what was printed. Whatever the child started is stopped with it."""
    with subprocess.Popen(
        command,
        env={**os.environ, **(variables or {})},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
    ) as child:
        try:
            output = child.communicate(timeout=timeout)[0]
        except BaseException:
            with contextlib.suppress(OSError, AttributeError):  # Windows has no process groups
                os.killpg(child.pid, signal.SIGKILL)
            child.kill()
            raise
    return child.returncode, re.sub(r"\x1b\[[0-9;]*m", "", output)
