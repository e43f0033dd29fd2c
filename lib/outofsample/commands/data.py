"""`outofsample data`: see what the data folder holds, and fill it from the publishers."""

import argparse
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from outofsample import _paths, _progress
from outofsample.datasets.folder import data_folder
from outofsample.errors import InputError

if TYPE_CHECKING:
    from outofsample.datasets._catalogue import Item

_LONGEST_TIMEOUT = 3600


def register(subparsers: Any) -> None:
    """Add the command and its two actions."""
    summary = "list the data folder, or fill it from the publishers"
    parser = subparsers.add_parser("data", help=summary, description=summary.capitalize() + ".")
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)
    listing = actions.add_parser(
        "list",
        allow_abbrev=False,
        help="show each source's files, vintages and dates, and the chapters that use it",
    )
    listing.set_defaults(handler=_list)
    fetching = actions.add_parser(
        "fetch", allow_abbrev=False, help="download the publishers' files, keeping older vintages"
    )
    fetching.set_defaults(handler=_fetch)
    fetching.add_argument(
        "sources",
        nargs="*",
        metavar="SOURCE",
        help="a name from `data list`, such as french, fred/CFNAI or sec (default: every source)",
    )
    fetching.add_argument(
        "--contact",
        metavar='"NAME EMAIL"',
        help="your name and email address, which the SEC requires; sent to the SEC alone",
    )
    fetching.add_argument(
        "--tickers",
        nargs="+",
        action="extend",
        default=[],
        metavar="TICKER",
        help="the firms to get from the SEC, by ticker or CIK (default: 221 long-lived firms)",
    )
    fetching.add_argument(
        "--url",
        action="append",
        default=[],
        metavar="SOURCE=ADDRESS",
        help="download a source from another address; may be repeated",
    )
    fetching.add_argument(
        "--timeout",
        type=float,
        default=30.0,
        metavar="SECONDS",
        help="how long to wait for a silent server (default: 30)",
    )
    for action in (listing, fetching):
        action.add_argument(
            "--data-dir",
            default="",
            metavar="DIR",
            help="the data folder (default: $OUTOFSAMPLE_DATA, else the user's cache)",
        )


def _list(args: argparse.Namespace) -> int:
    from outofsample.datasets._inventory import entries

    folder = data_folder(args.data_dir)
    print(f"Data folder: {folder}")
    with _progress.step("Reading the files"):
        found = list(entries(folder, _paths.current_book()))
    for entry in found:
        print(f"\n{entry.key}", *entry.lines, sep="\n  ")
        used = "used by: " + (", ".join(entry.chapters) or "no chapter")
        print(textwrap.fill(used, 100, initial_indent="  ", subsequent_indent="    "))
    print(
        "\nA replication takes the oldest vintage that covers its sample, and an update the newest."
        "\nWhere there is none, a chapter uses embedded or simulated data and says so."
    )
    return 0


def _named(name: str) -> list["Item"]:
    """The downloads that a name stands for."""
    from outofsample.datasets._catalogue import ITEMS

    items = [item for item in ITEMS if name.lower() in (item.source, item.key.lower())]
    if name.lower().split("/")[0] == "firms" or (items and not items[0].address):
        raise InputError(f"{name} has no download; put your own files in the data folder")
    if not items:
        known = ", ".join(item.key for item in ITEMS if item.address)
        raise InputError(f"there is no source {name!r}; the sources are {known}, sec")
    return items


def _addresses(sources: Sequence[str], overrides: Sequence[str]) -> tuple[dict["Item", str], str]:
    """What to download and from where, and the SEC's address if it is wanted."""
    from outofsample.datasets._catalogue import ITEMS
    from outofsample.datasets._http import is_address
    from outofsample.datasets._sec.fetch import ADDRESS

    others = [name for name in sources if name.lower() != "sec"]
    chosen = [item for name in others for item in _named(name)] if sources else ITEMS
    addresses = {item: item.address for item in chosen if item.address}
    sec = ADDRESS if not sources or len(others) < len(sources) else ""
    for override in overrides:
        name, _, address = override.partition("=")
        if not is_address(address):
            raise InputError(
                f"--url takes SOURCE=ADDRESS with an http(s) address, not {override!r}"
            )
        if name.lower() == "sec":
            if not sec:
                raise InputError("--url names sec, which is not among the sources to fetch")
            sec = address
            continue
        items = _named(name)
        if len(items) > 1:
            keys = ", ".join(item.key for item in items)
            raise InputError(f"{name} has several files, so --url needs one of {keys}")
        if items[0] not in addresses:
            raise InputError(f"--url names {name}, which is not among the sources to fetch")
        addresses[items[0]] = address
    return addresses, sec


def _fetch_sec(args: argparse.Namespace, folder: Path, address: str, contact: str) -> bool:
    """Whether every firm was fetched."""
    from tqdm import tqdm

    from outofsample.datasets._sec.fetch import Stopped, fetch_firms

    def say(line: str) -> None:
        tqdm.write(f"sec: {line}")
        sys.stdout.flush()

    tickers = " ".join(args.tickers).replace(",", " ").split()
    try:
        fetch_firms(folder / "sec", address, contact, tickers, args.timeout, say)
    except BrokenPipeError:
        raise
    except (Stopped, OSError) as error:
        print(
            f"sec: failed: {error}\n"
            f"  Tried {address}\n"
            "  The firms saved so far are kept, and the same command resumes from there.",
            file=sys.stderr,
        )
        return False
    return True


def _fetch(args: argparse.Namespace) -> int:
    from outofsample.datasets._download import fetch
    from outofsample.datasets._sec.fetch import HOW, checked_contact

    if not 0 < args.timeout <= _LONGEST_TIMEOUT:
        raise InputError(f"--timeout must be above 0 and at most {_LONGEST_TIMEOUT} seconds")
    addresses, sec = _addresses(args.sources, args.url)
    if args.tickers and not sec:
        raise InputError("--tickers chooses firms for sec, which is not among the sources to fetch")
    asked = sec and (args.sources or args.tickers or args.contact is not None)
    contact = checked_contact(args.contact or "") if asked else ""
    folder = data_folder(args.data_dir, create=True)
    print(f"Data folder: {folder}", flush=True)
    failed = 0
    for item, address in addresses.items():
        try:
            for line in fetch(item, folder, address, args.timeout):
                print(f"{item.key}: {line}", flush=True)
        except BrokenPipeError:
            raise
        except (InputError, OSError) as error:
            failed += 1
            print(
                f"{item.key}: failed: {error}\n"
                f"  Tried {address}\n"
                f"  Get the file by hand from {item.page}\n"
                f"  and put it in {folder / item.source}",
                file=sys.stderr,
            )
    if failed:
        print(
            f"{failed} of {len(addresses)} downloads failed. Their files in the folder are as "
            "they were.",
            file=sys.stderr,
        )
    if contact:
        failed += not _fetch_sec(args, folder, sec, contact)
    elif sec:
        print(f"sec: skipped, since the SEC asks who is downloading. For real firms, run\n  {HOW}")
    return 1 if failed else 0
