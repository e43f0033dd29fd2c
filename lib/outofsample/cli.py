"""The `outofsample` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from outofsample import __version__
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


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. The status is 2 for a mistake in the input and 1 for a failed build."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    args = _parser().parse_args(argv)
    try:
        return args.handler(args)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (InputError, OSError, BuildError) as error:
        print(f"outofsample: error: {error}", file=sys.stderr)
        return 1 if isinstance(error, BuildError) else 2
    except KeyboardInterrupt:
        print("outofsample: interrupted", file=sys.stderr)
        return 130
