"""The tables of a comparison."""

from collections.abc import Callable

import pandas as pd

from outofsample.verdicts._result import ComparisonResult
from outofsample.verdicts._summary import Summary, summary
from outofsample.verdicts._wording import some

_MOST_STEP_RIVALS = 3


def _is_robust(result: ComparisonResult) -> bool:
    return result.choices.get("method") == "robust"


def _gain_columns(result: ComparisonResult) -> dict[str, tuple[str, str]]:
    form = ".1%" if result._race.relative else "size"
    return {"gain": ("Gain", form), "gain_lower": ("From", form), "gain_upper": ("To", form)}


def _best_first(result: ComparisonResult) -> pd.DataFrame:
    order = 1 + result.mcs.mean_losses.to_numpy()[1:].argsort(kind="stable")
    return result.table.iloc[[0, *order]]


def _main(result: ComparisonResult) -> Summary:
    """The one table that goes with the verdict."""
    race, choices, table = result._race, result.choices, _best_first(result)
    extra = {"win_rate": ("Wins", ".0%"), "mase": ("MASE", ".3f")}
    columns = {key: form for key, form in extra.items() if key in table}
    columns["in_mcs"] = "In set", "yes"
    note = "Wins is the share of series in which it is the more accurate. " * ("win_rate" in table)
    note += f"In set: it could be the best, at {100 * (1 - choices['mcs_size']):g}% confidence."
    caption = f"Mean {race.score.words}, and each rival against {some(table.index[:1])}"
    if not _is_robust(result):
        note = f"The p-values are {result.test}'s, and ignore how many rivals there are. {note}"
        tests = {"statistic": ("t", ".2f"), "pvalue": ("p-value", "p")}
        return summary(caption, table, note, loss=("Loss", "size"), **tests, **columns)
    gain = "the share of the benchmark's loss" if race.relative else "the loss"
    gain += " that a rival saves" + ", each series on its own scale" * race.scaled
    if not race.units.testable:
        first = _gain_columns(result)["gain"]
        return summary(caption, table, f"Gain is {gain}.", loss=("Loss", "size"), gain=first)
    search = " It and the p-value allow for the rivals tried." * (len(table) > 2)
    test = "Clark-West, of what a rival adds" if choices["nested"] else "one-sided"
    return summary(
        caption,
        table,
        f"Gain is {gain}. From and To are a {100 * (1 - 2 * choices['size']):g}% interval for "
        f"it.{search} The test is {test}. {note}",
        loss=("Loss", "size"),
        **_gain_columns(result),
        pvalue_adjusted=("p-value", "p"),
        **columns,
    )


def _accuracy(result: ComparisonResult) -> Summary:
    table, errors = result.table, result.table["mspe"].notna().any()
    columns = {"mspe": ("MSPE", "size"), "mae": ("MAE", "size"), "r2": ("R²", ".2%")}
    note = (
        "MSPE is the mean squared error and MAE the mean absolute error. The out-of-sample R² is "
        "the share of the benchmark's MSPE that a rival removes. "
    )
    return summary(
        f"Accuracy, and the {result.test} test of each rival against {some(table.index[:1])}",
        table,
        f"{note * bool(errors)}A positive t favours the rival. {result.reason} These p-values "
        "ignore how many rivals there are.",
        **(columns if errors else {"loss": ("Loss", "size")}),
        statistic=("t", ".2f"),
        **({"degrees": ("Degrees", ".0f")} if "degrees" in table else {}),
        pvalue=("p-value", "p"),
    )


def _direction(result: ComparisonResult) -> Summary:
    return summary(
        "Direction: the Pesaran-Timmermann sign test" + ", in its robust form" * _is_robust(result),
        result.table,
        "By chance is how often the sign would be right if the forecast were positive as often "
        "as it is, but at random dates. A small p-value means that it does better than that. A "
        "forecast that never changes sign has no test.",
        hit_rate=("Right sign", ".1%"),
        chance_rate=("By chance", ".1%"),
        sign_statistic=("Statistic", ".2f"),
        sign_pvalue=("p-value", "p"),
    )


def _superiority(result: ComparisonResult) -> Summary:
    choices = result.choices
    tests = {
        f"On {result._race.score.words}": result.spa,
        "Clark-West adjusted": result.spa_adjusted,
    }
    joint = {name: {"t": test.statistic, **test.pvalues} for name, test in tests.items() if test}
    panel = "series, then " * ("firms" in result.spa.choices)
    drawn = f"Bootstrap: {panel}stationary blocks of mean length {choices['block_size']:g}"
    return summary(
        f"Does any rival beat {some(result.table.index[:1])}? The test of superior predictive "
        "ability (SPA)",
        pd.DataFrame(joint).T,
        "The p-value allows for picking the best of the rivals; the last two columns bound it. "
        + "The verdict rests on the adjusted row. " * choices["nested"]
        + ("Random rotations of the cosine test" if _is_robust(result) else drawn)
        + f", {choices['reps']:,} draws, seed {choices['seed']}.",
        t=("Best t" if _is_robust(result) else "Largest t", ".2f"),
        consistent=("p-value", "p"),
        lower=("Lower", "p"),
        upper=("Upper", "p"),
    )


def _confidence_set(result: ComparisonResult) -> Summary:
    return summary(
        f"Which could be the best? The {100 * (1 - result.choices['mcs_size']):g}% model "
        "confidence set (MCS)",
        result.table.sort_values("mcs_pvalue", ascending=False, kind="stable"),
        "The forecasts in the set cannot be told from the best by their "
        f"{result._race.score.words}. A large set means that the data say little.",
        mcs_pvalue=("p-value", "p"),
        in_mcs=("In the set", "yes"),
    )


def comparison_tables(result: ComparisonResult) -> list[Summary]:
    """Accuracy and pairwise tests, the sign test if it is defined, SPA and the confidence set."""
    signs = [_direction(result)] if result.table["sign_pvalue"].notna().any() else []
    return [_accuracy(result), *signs, _superiority(result), _confidence_set(result)]


def _across(result: ComparisonResult) -> list[Summary]:
    columns = {
        "win_rate": ("Win rate", ".1%"),
        "skill": ("Skill", ".1%"),
        "series_pvalue": ("p-value", "p"),
        "mase": ("MASE", ".3f"),
        "rmsse": ("RMSSE", ".3f"),
    }
    notes = {
        "skill": "Skill is one less the geometric mean of the series' losses over the benchmark's.",
        "series_pvalue": "The p-value takes each series as one observation, for these dates.",
        "mase": "MASE and RMSSE divide the errors by a naive forecast's in the training data.",
    }
    table = _best_first(result)
    columns = {key: form for key, form in columns.items() if key in table}
    note = " ".join(text for key, text in notes.items() if key in table)
    caption = "Across series" if "skill" in table else "Scaled errors"
    return [summary(caption, table, note, **columns)] if columns else []


def _horizons(result: ComparisonResult) -> list[Summary]:
    if result.by_horizon is None:
        return []
    table = _best_first(result).iloc[1:]
    overall = summary(
        "Over the steps ahead: p-values that a rival is better",
        table,
        "Both allow for the rivals tried. For the second, a rival's weakest step must pass.",
        pvalue_adjusted=("On average", "p"),
        every_step_pvalue=("At every step", "p"),
    )
    note = "The intervals and p-values allow for the number of steps."
    columns = {
        **_gain_columns(result),
        "statistic": ("t", ".2f"),
        "pvalue_adjusted": ("p-value", "p"),
    }
    return [overall] + [
        summary(
            f"The gain of {some([name])} at each step ahead",
            result.by_horizon.loc[name].rename("Step {}".format),
            note,
            **columns,
        )
        for name in table.index[:_MOST_STEP_RIVALS]
    ]


def _why(result: ComparisonResult) -> list[Summary]:
    if (table := result.diagnostics) is None:
        return []
    unit = ", in units of a series' typical error" * result._race.scaled
    wanders = (
        f" The regression rejects too often for a forecast that wanders like a trend, as "
        f"{some(table.index[table['wanders']])} may: forecast changes instead."
    )
    return [
        summary(
            "Bias and efficiency: the Mincer-Zarnowitz regression of the outcome on the forecast",
            table,
            f"Bias is the mean of outcome less forecast{unit}; s.e. is a standard error. An "
            "efficient forecast has no bias and a slope of 1, which the last p-value tests "
            "together." + wanders * bool(table["wanders"].any()),
            bias=("Bias", "size"),
            bias_error=("s.e.", "size"),
            bias_pvalue=("p-value", "p"),
            slope=("Slope", ".2f"),
            slope_error=("s.e. ", ".2f"),
            efficiency_pvalue=("p, both", "p"),
        ),
        summary(
            f"Encompassing: does {some(table.index[:1])} add anything to a rival?",
            table.iloc[1:],
            "The weight is the benchmark's in the best average of the two. If it is significantly "
            "above zero, that average would beat the rival alone.",
            benchmark_weight=("Weight", ".2f"),
            benchmark_weight_error=("s.e.", ".2f"),
            encompassing_pvalue=("p-value", "p"),
        ),
    ]


def _coverage(result: ComparisonResult) -> list[Summary]:
    if (table := result.coverage) is None:
        return []
    shown = summary(
        "Coverage: how often the outcome fell there",
        table.set_axis([f"{name}, {interval}" for name, interval in table.index]),
        "The p-value is two-sided, and allows for misses that come in runs. It is rough unless "
        "some twenty separate misses are to be expected.",
        nominal=("Promised", ".1%"),
        coverage=("Found", ".1%"),
        pvalue=("p-value", "p"),
    )
    return [shown]


TOPICS: dict[str, Callable[[ComparisonResult], list[Summary]]] = {
    "main": lambda result: [_main(result)],
    "tests": lambda result: comparison_tables(result) if result._race.units.testable else [],
    "series": _across,
    "horizons": _horizons,
    "why": lambda result: [*_coverage(result), *_why(result)],
}
