"""`outofsample new`"""

import argparse
from pathlib import Path
from typing import Any

from outofsample._paths import current_book
from outofsample.commands._options import add_parts_option


def register(subparsers: Any) -> None:
    summary = "make an editable copy of the book"
    parser = subparsers.add_parser("new", help=summary, description=summary)
    parser.add_argument("folder", metavar="DIR", help="a new or empty folder")
    parser.add_argument(
        "--student", action="store_true", help="replace each solution with an empty cell"
    )
    add_parts_option(parser)
    parser.set_defaults(handler=_handle)


def _handle(args: argparse.Namespace) -> int:
    from outofsample.publish.copy import copy_book

    count = copy_book(current_book(), Path(args.folder), student=args.student, parts=args.parts)
    print(f"Copied {count} chapters to {args.folder}. Run `outofsample build` in that folder.")
    return 0
