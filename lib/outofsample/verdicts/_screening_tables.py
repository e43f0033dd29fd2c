"""The tables of a screening."""

import pandas as pd

from outofsample.verdicts._summary import Summary, summary
from outofsample.verdicts.screening import ScreeningResult


def screening_tables(result: ScreeningResult) -> list[Summary]:
    """The regressions, the split-invariant tests, and the tests that allow for data mining."""
    choices, mining = result.choices, result.data_mining
    tests = {
        "In sample, mean t-squared": mining.mean_t_squared,
        "In sample, max t-squared": mining.max_t_squared,
        "Out of sample, double mean": mining.double_mean,
        "Out of sample, double max": mining.double_max,
    }
    joint = pd.DataFrame({n: {"t": test.statistic, "p": test.pvalue} for n, test in tests.items()})
    return [
        summary(
            "In sample: the bias-corrected regression (Amihud-Hurvich) on each lagged predictor",
            result.table,
            "Each predictor is used on all the dates that it shares with the target. Persistence "
            "is its corrected autoregressive coefficient. The p-value is two-sided, and ignores "
            "how many predictors there are.",
            first=("From", "date"),
            last=("To", "date"),
            nobs=("T", "count"),
            slope=("Slope", "size"),
            statistic=("t", ".2f"),
            pvalue=("p-value", "p"),
            rho=("Persistence", ".3f"),
        ),
        summary(
            "Out of sample: split-invariant tests against the historical mean",
            result.table,
            "R² is for forecasts of the second half. Won is the share of splits at which the "
            "predictor was the more accurate. Mean t and Max t summarise the Clark-West t-ratios "
            "of all splits. Each has its own p-value, then one adjusted for the search over "
            "predictors. The verdict rests on the adjusted p-value of the mean.",
            r2=("R²", ".2%"),
            splits_won=("Won", ".0%"),
            mean=("Mean t", ".2f"),
            mean_pvalue=("p mean", "p"),
            mean_adjusted=("Adj. mean", "p"),
            max=("Max t", ".2f"),
            max_pvalue=("p max", "p"),
            max_adjusted=("Adj. max", "p"),
        ),
        summary(
            "Does any predictor work? Tests that allow for data mining",
            joint.T,
            "A mean over predictors detects many weak ones, and a maximum one strong one. "
            f"Bootstrap: {choices['reps']:,} draws, the same dates for all predictors, seed "
            f"{choices['seed']}. Splits leave out {100 * choices['trim']:g}% at each end.",
            t=("Statistic", ".2f"),
            p=("p-value", "p"),
        ),
    ]
