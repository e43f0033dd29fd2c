"""`outofsample build`"""

import argparse
from pathlib import Path
from typing import Any

from outofsample._paths import current_book
from outofsample.commands._options import (
    add_execution_options,
    add_parts_option,
    check_scheduler,
    positive,
)


def register(subparsers: Any) -> None:
    summary = "execute the chapters that changed and render the book"
    parser = subparsers.add_parser("build", help=summary, description=summary)
    add_execution_options(parser)
    parser.add_argument(
        "--jobs", type=positive, metavar="N", help="chapters at a time (default: one a core)"
    )
    add_parts_option(parser)
    parser.add_argument(
        "--pdf", action="store_true", help="also write book.pdf; needs Chrome, Chromium or Edge"
    )
    parser.set_defaults(handler=_handle)


def _handle(args: argparse.Namespace) -> int:
    from outofsample.publish.build import build

    check_scheduler(args.scheduler)
    totals = build(
        current_book(),
        Path(args.out),
        profile=args.profile or "book",
        data_dir=args.data_dir,
        scheduler=args.scheduler,
        jobs=args.jobs,
        parts=args.parts,
        pdf=args.pdf,
    )
    print(f"Scorecard: {totals}\nOpen {Path(args.out, 'html', 'index.html')}")
    if args.pdf:
        print(f"Wrote {Path(args.out, 'book.pdf')}")
    return 0
