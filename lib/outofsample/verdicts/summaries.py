"""The tables of a comparison or a screening, worded once for the terminal and the notebooks."""

from outofsample.datasets.folder import Dataset
from outofsample.verdicts._comparison_tables import comparison_tables
from outofsample.verdicts._screening_tables import screening_tables
from outofsample.verdicts._summary import Summary, printable
from outofsample.verdicts._wording import some

__all__ = ["Summary", "comparison_tables", "describe_sample", "figure_label", "screening_tables"]


def describe_sample(data: Dataset) -> str:
    """The size and dates of a sample from `read_forecasts` or `read_predictors`.

    Examples
    --------
    >>> from outofsample.verdicts.files import example_file, read_predictors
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
    text = printable(name)
    text = text if len(text) <= 28 else f"{text[:17]}…{text[-10:]}"
    return " " * text.startswith("_") + text.replace("$", r"\$")
