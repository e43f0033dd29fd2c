"""Options that several subcommands share."""

import argparse

from outofsample.publish.sources import PROFILES


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number of at least 1, not {text!r}")
    return int(text)


def add_execution_options(parser: argparse._ActionsContainer) -> None:
    parser.add_argument("--profile", choices=PROFILES, help="how many draws (default: book)")
    parser.add_argument(
        "--data-dir",
        default="",
        metavar="DIR",
        help="the data folder (default: OUTOFSAMPLE_DATA, else your cache folder)",
    )
    parser.add_argument(
        "--out", default="_build", metavar="DIR", help="where results go (default: _build)"
    )
    parser.add_argument(
        "--scheduler", default="", metavar="ADDRESS", help="send heavy work to this Dask cluster"
    )


def check_scheduler(address: str) -> None:
    """Fail now, rather than in the first chapter that needs the cluster."""
    if address:
        from outofsample._dask import connect

        connect(address).close()


def add_parts_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--parts",
        nargs="+",
        action="extend",
        default=[],
        metavar="PART",
        help="only these folders of notebooks/, such as clark_west",
    )
