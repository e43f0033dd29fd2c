"""What `compare` and `predictability` share: their options, and how they answer."""

import argparse
import json
import math
import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from outofsample import __version__
from outofsample.commands._options import positive
from outofsample.errors import InputError

_READING = ("date", "decimal", "dayfirst", "encoding", "sheet")


def add_shared_options(parser: argparse.ArgumentParser, *, reps: int) -> None:
    parser.add_argument("file", metavar="FILE", help="a CSV, TSV, Excel, Stata or Parquet file")
    parser.add_argument(
        "--size", type=float, default=0.05, help="significance level of the verdict (default: 0.05)"
    )
    parser.add_argument(
        "--reps", type=positive, default=reps, help=f"bootstrap draws (default: {reps})"
    )
    parser.add_argument("--seed", type=int, default=0, help="of the bootstrap (default: 0)")

    output = parser.add_argument_group("output")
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


def warn_of_wait(args: argparse.Namespace, rows: int) -> None:
    """Tell someone at a terminal why nothing is happening. `rows` are resampled in each draw."""
    if rows * args.reps > 4e9 and sys.stderr.isatty():
        print(f"Drawing {args.reps:,} large samples; a smaller --reps is faster.", file=sys.stderr)


def _plain(value: Any) -> Any:
    """A value in JSON's own types. What is undefined or infinite becomes null."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def answer(
    args: argparse.Namespace,
    data: Any,
    result: Any,
    *,
    findings: Mapping[str, Any],
    tables: Sequence[Any],
    chapter: str,
    parameters: Mapping[str, Any],
) -> int:
    """Print the result, and write the page if one was asked for."""
    from outofsample.verdicts._summary import paragraph
    from outofsample.verdicts.summaries import describe_sample

    notes = [*data.notes, *result.notes]
    page = None if args.report is None else Path(os.path.expanduser(args.report))
    if page:
        from outofsample.publish.standalone import write_report

        shared = {name: getattr(args, name) for name in ("file", "size", "reps", "seed")}
        given = {**shared, **reading_options(args), **parameters}
        write_report(chapter, given, page, subject=data.description)
    if args.json:
        start, end = data.frame.attrs["span"]
        undefined = math.isnan(result.pvalue)
        document = {
            "version": __version__,
            "file": data.description,
            "verdict": result.verdict,
            "significant": None if undefined else result.pvalue <= args.size,
            "pvalue": result.pvalue,
            "nobs": result.nobs,
            "start": start,
            "end": end,
            **findings,
            "options": result.choices,
            "notes": notes,
        }
        print(json.dumps(_plain(document), indent=2, allow_nan=False))
    else:
        blocks = [paragraph(f"{data.description}: {describe_sample(data)}"), *map(repr, tables)]
        if notes:
            blocks.append("\n".join(["Notes", *(paragraph(n, "  - ", "    ") for n in notes)]))
        print(*blocks, "Verdict\n" + paragraph(result.verdict, "  ", "  "), sep="\n\n")
    if page:
        sys.stdout.flush()
        print(f"Wrote {page}", file=sys.stderr)
    return 0
