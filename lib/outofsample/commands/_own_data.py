"""What `compare` and `predictability` share: their options, and how they answer."""

import argparse
import json
import math
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from outofsample import __version__
from outofsample.commands._options import positive
from outofsample.errors import InputError

_READING = ("date", "decimal", "dayfirst", "encoding", "sheet")


def add_shared_options(parser: argparse.ArgumentParser, *, reps: int) -> None:
    parser.add_argument("file", metavar="FILE", help="a CSV, TSV, Excel, Stata or Parquet file")
    parser.add_argument(
        "--method",
        choices=("robust", "classic"),
        default="robust",
        help="the calibrated tests, or the papers' own (default: robust)",
    )
    parser.add_argument(
        "--drop-missing",
        action="store_true",
        help="go on even if over 5%% of the rows lack a value",
    )
    parser.add_argument(
        "--size", type=float, default=0.05, help="significance level of the verdict (default: 0.05)"
    )
    parser.add_argument(
        "--reps", type=positive, default=reps, help=f"random draws (default: {reps})"
    )
    parser.add_argument("--seed", type=int, default=0, help="of the draws (default: 0)")

    output = parser.add_argument_group("output")
    output.add_argument("--details", action="store_true", help="print every table, not just one")
    output.add_argument("--json", action="store_true", help="print JSON and nothing else")
    output.add_argument("--report", metavar="PAGE", help="also write one HTML page, with figures")

    reading = parser.add_argument_group("reading a file that is ambiguous")
    reading.add_argument("--date", metavar="COL", help="the column of dates")
    reading.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ','")
    order = reading.add_mutually_exclusive_group()
    for flag, value, month in (
        ("--dayfirst", True, "February"),
        ("--monthfirst", False, "January"),
    ):
        meaning = f"01/02/2005 is in {month}"
        order.add_argument(flag, dest="dayfirst", action="store_const", const=value, help=meaning)
    reading.add_argument("--encoding", metavar="NAME", help="a code page, such as cp1251")
    reading.add_argument("--sheet", metavar="NAME", help="a workbook's sheet")


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(args, name) for name in _READING if getattr(args, name) is not None}


def check_request(args: argparse.Namespace) -> None:
    """Refuse, before any work, draws that no memory holds and a page that would destroy a file."""
    if args.reps > 1_000_000:
        raise InputError(f"--reps must be at most 1000000, not {args.reps}")
    if args.report is None:
        return
    page, file = (Path(os.path.expanduser(name)) for name in (args.report, args.file))
    if page.is_dir() or args.report.endswith(("/", os.sep)):
        raise InputError(f"--report needs the name of a page, and {args.report!r} is a folder")
    if page.exists() and file.exists() and page.samefile(file):
        raise InputError(f"--report would overwrite the input file {file}; choose another name")
    if page.exists() and page.resolve().suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--report would overwrite {page}, which is not named as an HTML page")
    nearest = next(folder for folder in page.resolve().parents if folder.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"--report cannot write {page}: {nearest} is not a writable folder")


def _plain(value: Any) -> Any:
    """A value in JSON's own types. What is undefined or infinite becomes null."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def respond(
    args: argparse.Namespace,
    result: Any,
    *,
    file: str,
    span: tuple[str, str],
    sample: str,
    verdict: Sequence[str],
    notes: Sequence[str],
    findings: Callable[[], Mapping[str, Any]],
    tables: Callable[[], Sequence[Any]],
    chapter: str,
    parameters: Mapping[str, Any],
) -> int:
    """Print the result, and write the page if one was asked for.

    `findings` gives the JSON's own keys and `tables` the terminal's; only one of them is called.
    """
    from outofsample.verdicts._summary import as_text, paragraph

    page = None if args.report is None else Path(os.path.expanduser(args.report))
    if args.json:
        document = {
            "version": __version__,
            "file": file,
            "verdict": result.verdict,
            "significant": None if math.isnan(result.pvalue) else result.pvalue <= args.size,
            "pvalue": result.pvalue,
            "nobs": result.nobs,
            "start": span[0],
            "end": span[1],
            **findings(),
            "options": result.choices,
            "notes": notes,
        }
        text = json.dumps(_plain(document), indent=2, allow_nan=False)
    else:
        more = "" if args.details else " --details prints the other tables."
        text = f"{as_text(verdict, tables(), notes)}\n\n{paragraph(f'{file}: {sample}.{more}')}"
    if page:
        from outofsample.publish.standalone import write_report

        shared = ("file", "size", "reps", "seed", "method", "drop_missing")
        given = {name: getattr(args, name) for name in shared}
        write_report(chapter, {**given, **reading_options(args), **parameters}, page, subject=file)
    print(text, flush=True)
    if page:
        print(f"Wrote {page}", file=sys.stderr)
    return 0
