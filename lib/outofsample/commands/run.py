"""`outofsample run`"""

import argparse
import itertools
import sys
from pathlib import Path
from typing import Any

from outofsample._paths import current_book
from outofsample.commands._options import add_execution_options, check_scheduler
from outofsample.errors import InputError
from outofsample.publish.sources import PROFILES, Source, find_source, unknown


def register(subparsers: Any) -> None:
    summary = "execute one chapter, with other parameters if you wish"
    parser = subparsers.add_parser("run", help=summary, description=summary)
    parser.add_argument("chapter", help="a name such as clark_west/s7_applications, or a path")
    parser.add_argument(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a name in the chapter's parameters cell; separate a list with commas, and "
        "put an item with a comma outside brackets in quotation marks",
    )
    add_execution_options(parser)
    parser.set_defaults(handler=_handle)


def _parameters(source: Source, args: argparse.Namespace) -> dict[str, Any]:
    from outofsample.datasets.folder import data_folder

    declared = source.defaults()
    options = {"profile": args.profile, "data_dir": args.data_dir, "scheduler": args.scheduler}
    given = {name: value for name, value in options.items() if value and name in declared}
    for name, value in args.parameter:
        if given.setdefault(name, value) != value:
            raise InputError(f"parameter {name} is given twice, as {given[name]!r} and {value!r}")
    parameters = source.parse_parameters(given)
    if parameters.get("profile", "book") not in PROFILES:
        raise unknown("profile", parameters["profile"], PROFILES)
    data_folder(parameters.get("data_dir", args.data_dir))
    check_scheduler(parameters.get("scheduler", ""))
    return parameters


def _save(text: str, folder: Path, stem: str) -> Path:
    """Write to a new file, so that an earlier run, or the user's edits to it, are never lost."""
    for number in itertools.count(1):
        path = folder / (f"{stem}-{number}.ipynb" if number > 1 else f"{stem}.ipynb")
        try:
            stream = path.open("x", encoding="utf-8")
        except FileExistsError:
            continue
        break
    try:
        with stream:
            stream.write(text)
    except BaseException:  # A full disk must not leave an empty notebook behind.
        path.unlink(missing_ok=True)
        raise
    return path


def _handle(args: argparse.Namespace) -> int:
    book = current_book()
    source = find_source(book, args.chapter)
    parameters = _parameters(source, args)
    folder = Path(args.out, "runs", source.part)
    folder.mkdir(parents=True, exist_ok=True)

    import nbformat

    from outofsample.publish import scores
    from outofsample.publish.citations import read_citations
    from outofsample.publish.execute import execute, warm_up
    from outofsample.publish.plain import fill_in_prose

    warm_up()
    notebook, _ = execute(
        source, parameters, book=book, cwd=Path.cwd(), progress=sys.stderr.isatty()
    )
    fill_in_prose(notebook, read_citations(book))
    path = _save(nbformat.writes(notebook), folder, source.path.stem)
    for table in scores.collect({source.name: notebook}):
        print(f"{table.name}: {scores.in_words([table])}")
    print(f"Wrote {path}")
    return 0
