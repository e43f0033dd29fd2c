"""The tables of a screening."""

from typing import TYPE_CHECKING

import pandas as pd

from outofsample.verdicts._screening_words import benchmark_name, strongest_first
from outofsample.verdicts._summary import Summary, summary

if TYPE_CHECKING:  # importing it loads numba, which `compare` does without
    from outofsample.verdicts.screening import ScreeningResult


def screening_overview(result: "ScreeningResult") -> Summary:
    """The one table that goes with the verdict, with the strongest predictor first."""
    table = strongest_first(result.table)
    own = table["lags"].any()
    return summary(
        f"Each predictor against {benchmark_name(table)}",
        table,
        "Slope and t are in sample. "
        + "Lags are the target's own, in the benchmark. " * int(own)
        + "R² is out of sample, over the second half. Won is the share of splits at which the "
        "predictor was the more accurate. The p-value covers all splits; the adjusted one also "
        "allows for the other predictors, and decides the verdict.",
        nobs=("T", "count"),
        **({"lags": ("Lags", "count")} if own else {}),
        slope=("Slope", "size"),
        statistic=("t", ".2f"),
        r2=("R²", ".2%"),
        splits_won=("Won", ".0%"),
        mean_pvalue=("p-value", "p"),
        mean_adjusted=("Adjusted", "p"),
    )


def screening_tables(result: "ScreeningResult") -> list[Summary]:
    """The regressions, the split-invariant tests, and the tests that allow for data mining."""
    choices, mining = result.choices, result.data_mining
    robust = choices["method"] == "robust"
    regression = "IVX regression" if robust else "bias-corrected regression (Amihud-Hurvich)"
    hurdle = " Each p-value also allows for a slow drift in the target's mean." * robust
    bootstrap = "Wild bootstrap" if robust else "Bootstrap"
    tests = {
        "In sample, mean t-squared": mining.mean_t_squared,
        "In sample, max t-squared": mining.max_t_squared,
        "Out of sample, double mean": mining.double_mean,
        "Out of sample, double max": mining.double_max,
    }
    joint = pd.DataFrame({n: {"t": test.statistic, "p": test.pvalue} for n, test in tests.items()})
    return [
        summary(
            f"In sample: the {regression} on each lagged predictor",
            result.table,
            "Each predictor is used on all the dates that it shares with the target. Persistence "
            "is its corrected autoregressive coefficient. The p-value is two-sided, and ignores "
            f"how many predictors there are.{hurdle}",
            first=("From", "date"),
            last=("To", "date"),
            nobs=("T", "count"),
            slope=("Slope", "size"),
            statistic=("t", ".2f"),
            pvalue=("p-value", "p"),
            rho=("Persistence", ".3f"),
        ),
        summary(
            f"Out of sample: split-invariant tests against {benchmark_name(result.table)}",
            result.table,
            "R² is for forecasts of the second half. Won is the share of splits at which the "
            "predictor was the more accurate. Mean t and Max t summarise the Clark-West t-ratios "
            "of all splits. Each has its own p-value, then one adjusted for the search over "
            f"predictors.{hurdle} The verdict rests on the adjusted p-value of the mean.",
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
            f"{bootstrap}: {choices['reps']:,} draws, shared by all predictors, seed "
            f"{choices['seed']}. Splits leave out {100 * choices['trim']:g}% at each end.",
            t=("Statistic", ".2f"),
            p=("p-value", "p"),
        ),
    ]
