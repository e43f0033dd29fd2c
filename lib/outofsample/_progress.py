"""Signs of life from the command line. A program that imports the library sees none of them."""

import contextlib
import sys
import threading
import time
from collections.abc import Iterator

_PATIENCE = 2.0  # seconds before a step is worth a mention
_announce_compiling = False


@contextlib.contextmanager
def command() -> Iterator[None]:
    """While a command runs, say so the first time that it has to compile."""
    global _announce_compiling
    _announce_compiling = True
    try:
        yield
    finally:
        _announce_compiling = False


def note_compiling() -> None:
    global _announce_compiling
    if _announce_compiling:
        _announce_compiling = False
        start = "\r" if sys.stderr.isatty() else ""
        print(f"{start}Compiling for this machine; later runs skip this step.", file=sys.stderr)


@contextlib.contextmanager
def step(label: str) -> Iterator[None]:
    """On a terminal, count the seconds of a step that turns out slow and has no parts to count."""
    if not sys.stderr.isatty():
        yield
        return
    done, start = threading.Event(), time.monotonic()

    def count() -> None:
        line = ""
        while not done.wait(1.0 if line else _PATIENCE):
            line = f"{label}: {time.monotonic() - start:.0f} s"
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
        if line:
            print(f"\r{' ' * len(line)}\r", end="", file=sys.stderr, flush=True)

    counter = threading.Thread(target=count, daemon=True)
    counter.start()
    try:
        yield
    finally:
        done.set()
        counter.join()
