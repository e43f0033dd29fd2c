"""The tables of a comparison or a screening, worded once for the terminal and the notebooks."""

import math
import re
import textwrap
import unicodedata
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from outofsample.inference._wording import some

if TYPE_CHECKING:
    from outofsample.datasets.folder import Dataset
    from outofsample.inference.comparison import ComparisonResult
    from outofsample.inference.screening import ScreeningResult

__all__ = ["Summary", "comparison_tables", "describe_sample", "figure_label", "screening_tables"]


def _printable(text: object) -> str:
    """Text that cannot move a terminal's cursor."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def _paragraph(text: str, first: str = "", rest: str = "") -> str:
    options: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}
    return textwrap.fill(
        _printable(text), 88, initial_indent=first, subsequent_indent=rest, **options
    )


def _width(text: str) -> int:
    """Columns of a terminal."""
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(bool(unicodedata.combining(c)) for c in text)


@dataclass(frozen=True)
class _Figure:
    """A number that is already formatted, and that a page should still align as a number."""

    text: str

    def __str__(self) -> str:
        return "–" if self.text == "-" else re.sub(r"(?<!\d)-", "−", self.text)


@dataclass(frozen=True, repr=False, eq=False)
class Summary:
    """A table that prints as text, and displays as HTML in a notebook.

    Attributes
    ----------
    caption, note : str
    cells : pandas.DataFrame
        Formatted text.
    """

    caption: str
    cells: pd.DataFrame
    note: str

    def __repr__(self) -> str:
        rows = [["", *self.cells.columns], *self.cells.itertuples(name=None)]
        rows = [[_printable(cell) for cell in row] for row in rows]
        widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
        lines = [_paragraph(self.caption)]
        for name, *cells in rows:
            figures = (cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))
            lines.append("  ".join(["", name + " " * (widths[0] - _width(name)), *figures]))
        return "\n".join([*lines, _paragraph(self.note, "  ", "  ")])

    def _repr_html_(self) -> str:
        from outofsample.report._tables import table_html

        return table_html(self.cells.astype(object).map(_Figure), self.caption, note=self.note)


def _cell(value: Any, form: str) -> str:
    if form == "date":
        return str(value).removesuffix(" 00:00:00").removesuffix(".0")
    if form == "yes":
        return "yes" if value else "no"
    if math.isnan(value):
        return "-"
    if form == "p":
        return "<0.001" if value < 0.001 else f"{value:.3f}"
    if form == "size":  # in the data's unit, so of any magnitude
        return f"{value:,.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:#.4g}"
    return f"{value:z{form}}" if abs(value) < 1e4 else f"{value:.1e}"


def _summary(caption: str, table: pd.DataFrame, note: str, **columns: tuple[str, str]) -> Summary:
    """Each keyword is a column of the table, with its heading and its format."""
    cells = {
        heading: [f"{v:,}" if form == "count" else _cell(v, form) for v in table[key]]
        for key, (heading, form) in columns.items()
    }
    return Summary(caption, pd.DataFrame(cells, table.index.rename(None)), note)


def describe_sample(data: "Dataset") -> str:
    """The size and dates of a sample from `read_forecasts` or `read_predictors`.

    Examples
    --------
    >>> from outofsample.datasets.user_files import example_file, read_predictors
    >>> describe_sample(read_predictors(example_file("predictors"), target="excess return"))
    "864 values of 'excess return', 1931-01 to 2002-12"
    """
    frame, (first, last) = data.frame, data.frame.attrs["span"]
    series = f" in {len(frame.index.unique(0)):,} series" if frame.index.nlevels > 1 else ""
    count = frame.iloc[:, 0].count()
    return f"{count:,} values of {some(frame.columns[:1])}{series}, {first} to {last}"


def figure_label(name: object) -> str:
    r"""A column's name, cut to fit, in a form that Matplotlib draws as it is.

    Matplotlib takes text between dollar signs for mathematics, and leaves a label that starts
    with an underscore out of the legend.

    Examples
    --------
    >>> print(figure_label("US$ less CA$"))
    US\$ less CA\$
    """
    text = _printable(name)
    text = text if len(text) <= 28 else f"{text[:17]}…{text[-10:]}"
    return " " * text.startswith("_") + text.replace("$", r"\$")


def comparison_tables(result: "ComparisonResult") -> list[Summary]:
    """Accuracy and pairwise tests, the sign test if it is defined, SPA and the confidence set."""
    table, choices = result.table, result.choices
    benchmark = some(table.index[:1])
    tests = {f"On {choices['loss']} errors": result.spa, "Clark-West adjusted": result.spa_adjusted}
    joint = pd.DataFrame(
        {name: {"t": test.statistic, **test.pvalues} for name, test in tests.items() if test}
    ).T
    panel = "series, then " * ("firms" in result.spa.choices)
    accuracy, direction, *together = [
        _summary(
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
        _summary(
            "Direction: the Pesaran-Timmermann sign test",
            table,
            "By chance is how often the sign would be right if the forecast were positive as often "
            "as it is, but at random dates. A small p-value means that it does better than that.",
            hit_rate=("Right sign", ".1%"),
            chance_rate=("By chance", ".1%"),
            sign_statistic=("Statistic", ".2f"),
            sign_pvalue=("p-value", "p"),
        ),
        _summary(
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
        _summary(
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


def screening_tables(result: "ScreeningResult") -> list[Summary]:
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
        _summary(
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
        _summary(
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
        _summary(
            "Does any predictor work? Tests that allow for data mining",
            joint.T,
            "A mean over predictors detects many weak ones, and a maximum one strong one. "
            f"Bootstrap: {choices['reps']:,} draws, the same dates for all predictors, seed "
            f"{choices['seed']}. Splits leave out {100 * choices['trim']:g}% at each end.",
            t=("Statistic", ".2f"),
            p=("p-value", "p"),
        ),
    ]
