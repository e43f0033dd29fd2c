"""`outofsample compare`"""

import argparse
from typing import Any

from outofsample.commands._options import positive
from outofsample.commands._own_data import (
    add_shared_options,
    answer,
    check_request,
    reading_options,
    warn_of_wait,
)


def register(subparsers: Any) -> None:
    summary = "test whether the forecasts in your file beat a benchmark"
    layout = (
        "The file has one row a date and one column a forecast, or the long layout of a "
        "cross-validation: unique_id, ds, cutoff, the outcome and the forecasts."
    )
    parser = subparsers.add_parser("compare", help=summary, description=summary, epilog=layout)
    parser.add_argument("--actual", required=True, metavar="COL", help="what happened")
    parser.add_argument("--benchmark", required=True, metavar="COL", help="the forecast to beat")
    parser.add_argument(
        "--models",
        nargs="+",
        action="extend",
        default=[],
        metavar="COL",
        help="the rivals (default: every other column of numbers)",
    )
    parser.add_argument(
        "--nested", action="store_true", help="each rival is the benchmark plus estimated terms"
    )
    parser.add_argument(
        "--horizon",
        type=positive,
        metavar="H",
        help="periods ahead (default: 1; with a cutoff column, all steps pooled)",
    )
    parser.add_argument(
        "--loss",
        choices=("squared", "absolute"),
        default="squared",
        help="the error that the tests compare (default: squared)",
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
        help="mean bootstrap block (default: twice the horizon, and at least 4)",
    )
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


def _handle(args: argparse.Namespace) -> int:
    check_request(args)

    from outofsample.verdicts.comparison import compare_forecasts
    from outofsample.verdicts.files import read_forecasts
    from outofsample.verdicts.summaries import comparison_tables

    columns = {name: getattr(args, name) for name in ("actual", "benchmark", "models", "horizon")}
    options = {name: getattr(args, name) for name in ("nested", "loss", "mcs_size", "block_size")}
    data = read_forecasts(args.file, **columns, **reading_options(args))
    frame = data.frame
    warn_of_wait(args, len(frame))
    result = compare_forecasts(
        frame.iloc[:, 0],
        frame.iloc[:, 1],
        frame.iloc[:, 2:],
        horizon=frame.attrs["horizon"],
        size=args.size,
        reps=args.reps,
        seed=args.seed,
        **options,
    )
    findings = {
        "series": result.spa.choices.get("firms", 1),
        "actual": args.actual,
        "benchmark": args.benchmark,
        "pairwise": {
            "test": result.test,
            "alternative": "model" if args.nested else "two-sided",
            "reason": result.reason,
        },
        "forecasts": result.table.reset_index(names="name").to_dict("records"),
        "spa": _spa(result.spa),
        "spa_adjusted": _spa(result.spa_adjusted),
        "mcs": {"included": result.mcs.included, "excluded": result.mcs.excluded},
    }
    return answer(
        args,
        data,
        result,
        findings=findings,
        tables=comparison_tables(result),
        chapter="compare",
        parameters={**columns, **options},
    )
