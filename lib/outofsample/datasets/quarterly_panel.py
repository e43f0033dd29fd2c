"""Firms' quarterly accounts, share prices and analysts' estimates, from the data folder."""

import os
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from outofsample._inputs import one_of, whole
from outofsample.datasets._industries import INDUSTRIES
from outofsample.datasets._quarterly_files import read_files, tidy_quarters
from outofsample.datasets._sec.panels import quarterly_rows
from outofsample.datasets.folder import Dataset, source_folder
from outofsample.models._calendar import closing_month, month_of

__all__ = ["INDUSTRIES", "QuarterlyPanel", "load_quarterly_panel"]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class QuarterlyPanel:
    """The raw data of a study of earnings forecasts.

    Attributes
    ----------
    quarters : DataFrame
        Indexed by `firm` and `quarter_end`, with `announced`, `eps`, `consensus`, `sales`, `capex`,
        `inventory`, `cogs`, `sga`, `receivables` and `industry`. An absent item is all missing.
    prices : DataFrame or None
        Daily prices, adjusted for splits and dividends, one column a firm.
    estimates : DataFrame or None
        One row a forecast: `firm`, `quarter_end`, `date`, `estimate` and perhaps `analyst`.
    origin : {"user", "publisher", "simulated"}
        The publisher is the SEC.
    notes : tuple of str
        Sentences on anything that was skipped or assumed.
    """

    quarters: pd.DataFrame
    prices: pd.DataFrame | None = None
    estimates: pd.DataFrame | None = None
    origin: Literal["user", "publisher", "simulated"] = "user"
    notes: tuple[str, ...] = ()

    @property
    def source(self) -> Dataset:
        """The panel as a chapter's data box describes it."""
        ends, firms = self.quarters.index.unique("quarter_end"), self.quarters.index.unique("firm")
        where = " in the SEC's company facts" if self.origin == "publisher" else ""
        years = f"{ends.min().year} to {ends.max().year}"
        text = f"quarterly earnings of {len(firms):,} firms{where}, {years}"
        return Dataset(self.quarters, text, self.origin, notes=self.notes)

    def consensus(self, *, leads: int) -> pd.Series:
        """The median of the analysts' forecasts as they stood `leads` months into each quarter.

        Where analysts are named, only the latest forecast of each counts. Without dated
        estimates, the `consensus` column is returned whatever `leads` is.
        """
        one_of("leads", leads, range(4))
        if self.estimates is None:
            return self.quarters["consensus"]
        table = self.estimates.assign(month=closing_month(self.estimates["quarter_end"]))
        table = table[month_of(table["date"]) <= table["month"] - 3 + leads]
        if "analyst" in table:
            table = table.sort_values("date", kind="stable")
            superseded = table.duplicated(["firm", "month", "analyst"], keep="last")
            table = table[~superseded | table["analyst"].isna()]
        index = self.quarters.index
        keys = [index.get_level_values(0), closing_month(index.get_level_values(1))]
        medians = table.groupby(["firm", "month"])["estimate"].median()
        values = medians.reindex(pd.MultiIndex.from_arrays(keys)).to_numpy()
        return pd.Series(values, index, name="consensus")


def load_quarterly_panel(
    *, data_dir: str | os.PathLike[str] = "", firms: int | None = None
) -> QuarterlyPanel | None:
    """Read `quarterly.csv`, `prices.csv` and `estimates.csv` from the data folder's `firms`.

    Only the first is needed. The guide's page on the quarterly panel gives the columns, with
    their names in Compustat, CRSP and I/B/E/S. Without it, the SEC's files in `sec` are read.

    Parameters
    ----------
    data_dir : str or path, optional
        The data folder; see `outofsample.datasets.folder.data_folder`.
    firms : int, optional
        Keep at most this many firms, evenly spaced in alphabetical order.

    Returns
    -------
    QuarterlyPanel or None
        None if there is neither a quarterly file nor any of the SEC's.

    Raises
    ------
    InputError
        If a file is present but cannot be used. The message names the file and the row.

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     Path(folder, "firms").mkdir()
    ...     text = "tic,datadate,rdq,epspxq\\nNA,20050331,20050420,0.25\\n"
    ...     _ = Path(folder, "firms", "quarterly.csv").write_text(text)
    ...     load_quarterly_panel(data_dir=folder).quarters["eps"].to_dict()
    {('NA', Timestamp('2005-03-31 00:00:00')): 0.25}
    """
    notes: list[str] = []
    if not (files := read_files(source_folder("firms", data_dir), notes)):
        if not (filed := quarterly_rows(source_folder("sec", data_dir))):
            return None
        table, notes = filed
        quarters = _some(tidy_quarters(table, notes), firms, notes)
        return QuarterlyPanel(quarters=quarters, origin="publisher", notes=tuple(notes))

    quarters, prices, estimates = files
    quarters = _some(quarters, firms, notes)
    names = quarters.index.unique("firm")
    if prices is not None:
        prices = prices.loc[:, prices.columns.isin(names)].dropna(how="all")
    if estimates is not None:
        estimates = estimates[estimates["firm"].isin(names) & estimates["estimate"].notna()]
    elif quarters["consensus"].notna().any():
        notes.append("There are no dated estimates, so one undated consensus serves every horizon.")
    else:
        notes.append("There are no analysts' forecasts.")
    return QuarterlyPanel(quarters=quarters, prices=prices, estimates=estimates, notes=tuple(notes))


def _some(quarters: pd.DataFrame, firms: int | None, notes: list[str]) -> pd.DataFrame:
    """At most so many firms, evenly spaced."""
    names = quarters.index.unique("firm")
    if firms is None or whole("firms", firms) >= len(names):
        return quarters
    notes.append(f"These are {firms:,} of the {len(names):,} firms.")
    quarters = quarters.loc[names[np.arange(firms) * len(names) // firms]]
    quarters.index = quarters.index.remove_unused_levels()
    return quarters
