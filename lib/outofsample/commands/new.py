"""`outofsample new`"""

import argparse
import tempfile
from pathlib import Path
from typing import Any

from outofsample._paths import current_book
from outofsample.commands._options import (
    add_execution_options,
    add_parts_option,
    check_scheduler,
    positive,
)
from outofsample.errors import InputError
from outofsample.publish.sources import Source, find_sources


def register(subparsers: Any) -> None:
    summary = "make an editable copy of the book"
    parser = subparsers.add_parser("new", help=summary, description=summary)
    parser.add_argument("folder", metavar="DIR", help="a new or empty folder")
    parser.add_argument(
        "--student", action="store_true", help="replace each solution with an empty cell"
    )
    add_parts_option(parser)
    parser.add_argument(
        "--notebooks",
        action="store_true",
        help="also write each chapter as an executed .ipynb with plain text, for JupyterLab",
    )
    build = parser.add_argument_group("the build that --notebooks runs or reuses")
    add_execution_options(build)
    build.add_argument("--jobs", type=positive, metavar="N", help="chapters at a time")
    parser.set_defaults(handler=_handle)


def _executed(book: Path, sources: list[Source], args: argparse.Namespace) -> dict[str, Any]:
    from outofsample.publish.build import execute_chapters

    check_scheduler(args.scheduler)
    with tempfile.TemporaryDirectory(prefix="oos") as scratch:
        # The build holds the solutions, so it must not land inside the copy.
        inside = Path(args.out).resolve().is_relative_to(Path(args.folder).resolve())
        return execute_chapters(
            book,
            Path(scratch if inside else args.out),
            sources,
            profile=args.profile or "book",
            data_dir=args.data_dir,
            scheduler=args.scheduler,
            jobs=args.jobs,
        )


def _handle(args: argparse.Namespace) -> int:
    from outofsample.publish.copy import check_target, copy_book

    if not args.notebooks and (args.profile or args.data_dir or args.scheduler or args.jobs):
        raise InputError("--profile, --data-dir, --scheduler and --jobs need --notebooks")
    book, target = current_book(), Path(args.folder)
    check_target(target)
    sources = find_sources(book, args.parts)
    executed = _executed(book, sources, args) if args.notebooks else None
    copy_book(book, target, sources, student=args.student, executed=executed)
    then = "Run `make lab`" if args.notebooks else "Run `outofsample build`"
    print(f"Copied {len(sources)} chapters to {args.folder}. {then} in that folder.")
    return 0
