"""`outofsample predictability`"""

import argparse
import sys
from typing import Any

from outofsample.commands._own_data import (
    add_shared_options,
    check_request,
    reading_options,
    respond,
)

_POOLED = ("mean_t_squared", "max_t_squared", "double_mean", "double_max")


def register(subparsers: Any) -> None:
    summary = "test whether the predictors in your file help to forecast a target"
    layout = "The file has one row a date. Date each predictor as observed: the command lags it."
    parser = subparsers.add_parser(
        "predictability", help=summary, description=summary, epilog=layout
    )
    parser.add_argument("--target", required=True, metavar="COL", help="the series to predict")
    parser.add_argument(
        "--predictors",
        nargs="+",
        action="extend",
        default=[],
        metavar="COL",
        help="the candidates (default: every other column of numbers)",
    )
    parser.add_argument(
        "--trim",
        type=float,
        default=0.05,
        help="share of the sample at each end in which it is not split (default: 0.05)",
    )
    add_shared_options(parser, reps=9999)
    parser.set_defaults(handler=_handle)


def _predictor(name: str, row: Any, span: tuple[str, str]) -> dict[str, Any]:
    def test(key: str) -> dict[str, float]:
        return {
            "statistic": row[key],
            "pvalue": row[f"{key}_pvalue"],
            "pvalue_adjusted": row[f"{key}_adjusted"],
        }

    regression = ("slope", "standard_error", "statistic", "pvalue", "ols_slope", "rho")
    return {
        "name": name,
        "nobs": row["nobs"],
        "start": span[0],
        "end": span[1],
        "regression": {key: row[key] for key in regression},
        "r2": row["r2"],
        **{key: row[key] for key in ("splits_won", "lags", "overlap", "season", "detectable")},
        **{key: test(key) for key in ("mean", "max", "t_squared")},
    }


def _handle(args: argparse.Namespace) -> int:
    check_request(args)

    import pandas as pd

    from outofsample._progress import step
    from outofsample.verdicts._screening_tables import screening_overview, screening_tables
    from outofsample.verdicts.files import _span, read_predictors
    from outofsample.verdicts.screening import screen_predictors
    from outofsample.verdicts.summaries import describe_sample

    columns = {"target": args.target, "predictors": args.predictors}
    reading = {"drop_missing": args.drop_missing, **reading_options(args)}
    with step(f"Reading {args.file}"):
        data = read_predictors(args.file, **columns, **reading)
    if (len(data.frame.columns) - 1) * len(data.frame) * args.reps > 4e9:
        print(f"Drawing {args.reps:,} large samples; a smaller --reps is faster.", file=sys.stderr)
    result = screen_predictors(
        data.frame.iloc[:, 0],
        data.frame.iloc[:, 1:],
        method=args.method,
        trim=args.trim,
        size=args.size,
        reps=args.reps,
        seed=args.seed,
        skip_unusable=not args.predictors,
    )
    tests = {key: getattr(result.data_mining, key) for key in _POOLED}
    clock = data.frame.index.name
    findings = {
        "target": args.target,
        "survivors": result.survivors,
        "predictors": [
            _predictor(name, row, _span(pd.Index([row["first"], row["last"]], name=clock)))
            for name, row in result.table.to_dict("index").items()
        ],
        "data_mining": {
            key: {"statistic": test.statistic, "pvalue": test.pvalue} for key, test in tests.items()
        },
    }
    details = screening_tables(result) if args.details else []
    return respond(
        args,
        result,
        file=data.description,
        span=data.frame.attrs["span"],
        sample=describe_sample(data),
        verdict=[result.verdict],
        notes=[*data.notes, *result.notes],
        findings=lambda: findings,
        tables=lambda: [screening_overview(result), *details],
        chapter="predictability",
        parameters={**columns, "trim": args.trim},
    )
