"""The Survey of Professional Forecasters, with the data as its members saw them."""

import os
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outofsample.datasets.folder import Dataset
from outofsample.datasets.sources import load_source

__all__ = ["Survey", "load_survey"]

# From this survey, profits include the adjustments for inventories and depreciation.
_REDEFINED = pd.Period("2006Q1")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Survey:
    """Experts' nowcasts of growth, in percent a quarter, measured by the change in logarithms.

    Attributes
    ----------
    deadlines : Series of dates
        The last day for replies, by quarter, from 1990Q3. Earlier deadlines are not known.
    nowcasts : DataFrame
        The growth that the median levels imply for the survey's own quarter. The columns are
        "Profits" and "GDP".
    outcomes : DataFrame
        Growth in the first vintage that has the quarter, as that survey defined the series.
    vintages : dict of DataFrame
        For each series, growth by quarter (rows) as it stood at each survey (columns).
    source : Dataset
        The nowcasts, described for a chapter's data box.
    """

    deadlines: pd.Series
    nowcasts: pd.DataFrame
    outcomes: pd.DataFrame
    vintages: dict[str, pd.DataFrame]
    source: Dataset


def load_survey(*, data_dir: str | os.PathLike[str] = "") -> Survey | None:
    """Read the survey's nowcasts of corporate profits after tax and of real GDP.

    Parameters
    ----------
    data_dir : str or path, optional
        The data folder. It needs the four files of `spf`, and `philadelphia_fed`'s ROUTPUT.

    Returns
    -------
    Survey or None
        None if any of the five files is absent.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as empty:
    ...     print(load_survey(data_dir=empty))
    None
    """
    names = [("spf", name) for name in ("medians", "deadlines", "NCPROFAT", "NCPROFATW")]
    frames = []
    for source, name in [*names, ("philadelphia_fed", "ROUTPUT")]:
        if (found := load_source(source, name=name, data_dir=data_dir)) is None:
            return None
        frames.append(found.frame)
    levels, days = frames[0], frames[1]["day"].dropna()
    old, new, gdp = (_logarithm(frame).diff() for frame in frames[2:])

    surveys = days.index.intersection(levels.index)
    logs = _logarithm(levels.loc[surveys])
    nowcasts = pd.DataFrame(
        {"Profits": logs["CPROF2"] - logs["CPROF1"], "GDP": logs["RGDP2"] - logs["RGDP1"]}
    )
    first_old, first_new, first_gdp = (
        frame.bfill(axis=1).iloc[:, 0].reindex(surveys) for frame in (old, new, gdp)
    )
    profits = [old.loc[:, old.columns < _REDEFINED], new.loc[:, new.columns >= _REDEFINED]]
    text = "the Survey of Professional Forecasters, and the vintages of profits and GDP"
    return Survey(
        deadlines=surveys.start_time + pd.to_timedelta(days[surveys] - 1, unit="D"),
        nowcasts=nowcasts,
        outcomes=pd.DataFrame(
            {"Profits": first_old.where(surveys < _REDEFINED, first_new), "GDP": first_gdp}
        ),
        vintages={"Profits": pd.concat(profits, axis=1).sort_index(), "GDP": gdp},
        source=Dataset(nowcasts, text, "publisher"),
    )


def _logarithm(levels: pd.DataFrame) -> pd.DataFrame:
    return 100 * np.log(levels.where(levels > 0))
