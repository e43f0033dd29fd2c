"""The `outofsample` command."""

import argparse
import contextlib
import errno
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from importlib import import_module

from outofsample import __version__, _progress
from outofsample.errors import InputError
from outofsample.publish.errors import BuildError

__all__ = ["main"]

_COMMANDS = ("build", "run", "data", "compare", "predictability", "new")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="outofsample", description="Does this forecast really beat the benchmark?"
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in _COMMANDS:
        import_module(f"outofsample.commands.{name}").register(subparsers)
    # An abbreviation that works today would break on the day that a similar option is added.
    for each in (parser, *subparsers.choices.values()):
        each.allow_abbrev = False
    return parser


class _Terminated(KeyboardInterrupt):
    pass


@contextlib.contextmanager
def _stop_on_sigterm() -> Iterator[None]:
    """Unwind as after Ctrl-C, so that kernels, Sphinx and the browser are stopped too."""

    def stop(*_: object) -> None:
        raise _Terminated

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before or signal.SIG_DFL)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. The status is 2 for a mistake in the input and 1 for a failed build."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    args = _parser().parse_args(argv)
    try:
        with _stop_on_sigterm(), _progress.command():
            return args.handler(args)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (InputError, OSError, BuildError) as error:
        full = getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
        remedy = "; the disk is full, so free some space and try again" if full else ""
        print(f"outofsample: error: {error}{remedy}", file=sys.stderr)
        return 1 if isinstance(error, BuildError) else 2
    except KeyboardInterrupt as stop:
        print("outofsample: interrupted", file=sys.stderr)
        return 143 if isinstance(stop, _Terminated) else 130
