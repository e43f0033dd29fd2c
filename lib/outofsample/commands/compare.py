"""`outofsample compare`"""

import argparse
from typing import Any

from outofsample._progress import step
from outofsample.commands._options import positive
from outofsample.commands._own_data import (
    add_shared_options,
    check_request,
    reading_options,
    respond,
)

# The options that the function and the chapter take under the same names.
_OPTIONS = (
    *("actual", "benchmark", "models", "nested", "horizon", "loss", "losses", "scale"),
    *("series", "origin", "model_column", "history", "season", "mcs_size", "block_size"),
)
_SHARED = ("method", "drop_missing", "size", "reps", "seed")


def _steps(text: str) -> int:
    return 0 if text == "0" else positive(text)


def register(subparsers: Any) -> None:
    summary = "test whether the forecasts in your file beat a benchmark"
    layout = (
        "The file has a row a date and a column a forecast, or is the backtest of a tool such as "
        "statsforecast, with columns for the series, the origin and the date."
    )
    parser = subparsers.add_parser("compare", help=summary, description=summary, epilog=layout)
    names: dict[str, Any] = {"nargs": "+", "action": "extend", "default": [], "metavar": "COL"}
    outcome = parser.add_mutually_exclusive_group(required=True)
    outcome.add_argument("--actual", metavar="COL", help="what happened")
    outcome.add_argument("--losses", action="store_true", help="the columns already hold losses")
    parser.add_argument("--benchmark", required=True, metavar="NAME", help="the forecast to beat")
    parser.add_argument("--models", **names, help="the rivals (default: every other forecast)")
    parser.add_argument(
        "--nested", action="store_true", help="each rival is the benchmark plus estimated terms"
    )
    parser.add_argument(
        "--horizon",
        type=_steps,
        metavar="H",
        help="periods ahead (default: 1; in a file with origins, all steps pooled)",
    )
    parser.add_argument(
        "--loss",
        default="squared",
        help="squared (the default), absolute, qlike, log, pinball:Q or quantile",
    )
    parser.add_argument(
        "--scale",
        choices=("series", "none"),
        help="let every series count alike (the robust default), or pool them as they stand",
    )
    parser.add_argument("--history", metavar="FILE", help="the training data, for MASE and RMSSE")
    parser.add_argument(
        "--season",
        type=positive,
        default=1,
        metavar="M",
        help="their naive forecast's lag (default: 1)",
    )
    parser.add_argument(
        "--mcs-size",
        type=float,
        default=0.10,
        metavar="SIZE",
        help="significance level of the model confidence set (default: 0.10)",
    )
    parser.add_argument(
        "--block-size",
        type=positive,
        metavar="ROWS",
        help="the classic method's mean bootstrap block (default: twice the overlap, at least 4)",
    )
    layout_options = parser.add_argument_group("a layout that is ambiguous")
    layout_options.add_argument("--series", **names, help="the columns that name a series")
    layout_options.add_argument("--origin", metavar="COL", help="when each forecast was made")
    layout_options.add_argument("--model-column", metavar="COL", help="the column of model names")
    add_shared_options(parser, reps=5000)
    parser.set_defaults(handler=_handle)


def _spa(test: Any) -> dict[str, Any] | None:
    return test and {
        "statistic": test.statistic,
        "pvalue": test.pvalue,
        "pvalue_lower": test.pvalues["lower"],
        "pvalue_upper": test.pvalues["upper"],
        "best": test.best,
    }


def _records(table: Any) -> list[dict[str, Any]] | None:
    if table is None:
        return None
    return table.rename_axis(["name", *table.index.names[1:]]).reset_index().to_dict("records")


def _findings(args: argparse.Namespace, result: Any) -> dict[str, Any]:
    return {
        "series": len(result._race.backtest.names),
        "actual": args.actual,
        "benchmark": args.benchmark,
        "winners": result.winners,
        "tested_over": result.spa.choices.get("over"),
        "detectable_gain": result.detectable_gain,
        "pairwise": {
            "test": result.test,
            "alternative": "model" if args.nested else "two-sided",
            "reason": result.reason,
        },
        "forecasts": _records(result.table),
        "spa": _spa(result.spa),
        "spa_adjusted": _spa(result.spa_adjusted),
        "mcs": {"included": result.mcs.included, "excluded": result.mcs.excluded},
        "by_horizon": _records(result.by_horizon),
        "diagnostics": _records(result.diagnostics),
        "coverage": _records(result.coverage),
    }


def _handle(args: argparse.Namespace) -> int:
    check_request(args)

    from outofsample.verdicts.comparison import compare

    options = {name: getattr(args, name) for name in _OPTIONS}
    shared = {name: getattr(args, name) for name in _SHARED}
    with step(f"Comparing the forecasts in {args.file}"):
        result = compare(args.file, **options, **shared, **reading_options(args))
    return respond(
        args,
        result,
        file=result._race.backtest.source,
        span=result._race.backtest.span,
        sample=result.sample,
        verdict=result._lines,
        notes=result.notes,
        findings=lambda: _findings(args, result),
        tables=lambda: result.summaries(*([] if args.details else ["main"])),
        chapter="compare",
        parameters={name: value for name, value in options.items() if value is not None},
    )
