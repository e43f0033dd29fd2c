"""The tables of a comparison."""

import pandas as pd

from outofsample.verdicts._summary import Summary, summary
from outofsample.verdicts._wording import some
from outofsample.verdicts.comparison import ComparisonResult


def comparison_tables(result: ComparisonResult) -> list[Summary]:
    """Accuracy and pairwise tests, the sign test if it is defined, SPA and the confidence set."""
    table, choices = result.table, result.choices
    benchmark = some(table.index[:1])
    tests = {f"On {choices['loss']} errors": result.spa, "Clark-West adjusted": result.spa_adjusted}
    joint = pd.DataFrame(
        {name: {"t": test.statistic, **test.pvalues} for name, test in tests.items() if test}
    ).T
    panel = "series, then " * ("firms" in result.spa.choices)
    accuracy, direction, *together = [
        summary(
            f"Accuracy, and the {result.test} test of each rival against {benchmark}",
            table,
            "MSPE is the mean squared error and MAE the mean absolute error. The out-of-sample "
            "R² is the share of the benchmark's MSPE that a rival removes. A positive t favours "
            f"the rival. {result.reason} These p-values ignore how many rivals there are.",
            mspe=("MSPE", "size"),
            mae=("MAE", "size"),
            r2=("R²", ".2%"),
            statistic=("t", ".2f"),
            pvalue=("p-value", "p"),
        ),
        summary(
            "Direction: the Pesaran-Timmermann sign test",
            table,
            "By chance is how often the sign would be right if the forecast were positive as often "
            "as it is, but at random dates. A small p-value means that it does better than that.",
            hit_rate=("Right sign", ".1%"),
            chance_rate=("By chance", ".1%"),
            sign_statistic=("Statistic", ".2f"),
            sign_pvalue=("p-value", "p"),
        ),
        summary(
            f"Does any rival beat {benchmark}? The test of superior predictive ability (SPA)",
            joint,
            "The p-value allows for picking the best of the rivals; the last two columns bound it. "
            + "The verdict rests on the adjusted row. " * choices["nested"]
            + f"Bootstrap: {panel}stationary blocks of mean length "
            f"{choices['block_size']:g}, {choices['reps']:,} draws, seed {choices['seed']}.",
            t=("Largest t", ".2f"),
            consistent=("p-value", "p"),
            lower=("Lower", "p"),
            upper=("Upper", "p"),
        ),
        summary(
            f"Which could be the best? The {100 * (1 - choices['mcs_size']):g}% model confidence "
            "set (MCS)",
            table.sort_values("mcs_pvalue", ascending=False, kind="stable"),
            f"The forecasts in the set cannot be told from the best by their {choices['loss']} "
            "errors. A large set means that the data say little.",
            mcs_pvalue=("p-value", "p"),
            in_mcs=("In the set", "yes"),
        ),
    ]
    return [accuracy, *[direction] * bool(table["sign_pvalue"].notna().any()), *together]
