"""Firms' quarterly accounts, share prices and analysts' estimates, from the user's files."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from outofsample._inputs import one_of, whole
from outofsample.datasets._sec.panels import quarterly_rows
from outofsample.datasets.folder import Dataset, source_folder
from outofsample.errors import InputError
from outofsample.models._calendar import closing_month, month_of
from outofsample.tables.reader import Column, read_table

__all__ = ["INDUSTRIES", "QuarterlyPanel", "load_quarterly_panel"]

#: Kenneth French's ten industries: his code for each, and its name.
INDUSTRIES = {
    "NoDur": "Consumer non-durables",
    "Durbl": "Consumer durables",
    "Manuf": "Manufacturing",
    "Enrgy": "Energy",
    "HiTec": "High tech",
    "Telcm": "Telecom",
    "Shops": "Wholesale and retail",
    "Hlth": "Health",
    "Utils": "Utilities",
    "Other": "Other",
}

_FIRM = Column("firm", "text", ("tic", "ticker", "symbol", "gvkey", "permno"))
_QUARTER = Column("quarter_end", "date", ("datadate", "fpedats", "pends"))
_ITEMS = {
    "consensus": ("medest",),
    "sales": ("saleq", "revtq"),
    "capex": (),
    "inventory": ("invtq",),
    "cogs": ("cogsq",),
    "sga": ("xsgaq",),
    "receivables": ("rectq",),
}
_MEASURE = Column("measure", "text", required=False)
_QUARTERLY = (
    _FIRM,
    _QUARTER,
    Column("announced", "date", ("rdq", "anndats_act", "anndats")),
    Column("eps", "number", ("epspxq", "epsfxq", "actual", "value")),
    *(Column(name, "number", aliases, required=False) for name, aliases in _ITEMS.items()),
    Column("industry", "text", required=False),
    Column("capxy", required=False),
    Column("fqtr", required=False),
    Column("pdicity", "text", required=False),
    _MEASURE,
)
_PRICES = (_FIRM, Column("date", "date", ("datadate",)), Column("price", aliases=("adj_close",)))
_ESTIMATES = (
    _FIRM,
    _QUARTER,
    Column("date", "date", ("anndats",)),
    Column("estimate", "number", ("value", "forecast")),
    Column("analyst", "text", ("analys", "estimator"), required=False),
    Column("fpi", "text", required=False),
    _MEASURE,
)
# I/B/E/S files mix periods and measures. These codes mark quarterly earnings per share.
_WANTED = {"pdicity": ["QTR"], "measure": ["EPS"], "fpi": list("6789NOPQRSTLY")}
_SUFFIXES = (".csv", ".csv.gz", ".tsv", ".txt", ".xlsx", ".xls", ".dta", ".parquet", ".zip")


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
    their Compustat and I/B/E/S names. Without it, the SEC's files in `sec` are read.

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
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     Path(folder, "firms").mkdir()
    ...     text = "tic,datadate,rdq,epspxq\\nNA,20050331,20050420,0.25\\n"
    ...     _ = Path(folder, "firms", "quarterly.csv").write_text(text)
    ...     load_quarterly_panel(data_dir=folder).quarters["eps"].to_dict()
    {('NA', Timestamp('2005-03-31 00:00:00')): 0.25}
    """
    folder = source_folder("firms", data_dir)
    notes: list[str] = []
    table = _read(folder, "quarterly", _QUARTERLY, ["firm", "quarter_end"], notes)
    if table is None:
        return _from_sec(source_folder("sec", data_dir), firms)
    quarters = _quarters(table, notes)
    names = quarters.index.unique("firm")
    prices = _read(folder, "prices", _PRICES, ["firm", "date"], notes, names)
    estimates = _read(
        folder, "estimates", _ESTIMATES, ["firm", "quarter_end", "date"], notes, names
    )
    quarters = _some(quarters, firms, notes)
    names = quarters.index.unique("firm")

    if prices is not None:
        _refuse(prices, prices["price"] <= 0, "the price is not positive")
        prices = prices[prices["firm"].isin(names)]
        prices = prices.pivot(index="date", columns="firm", values="price")
    if estimates is not None:
        estimates = estimates[estimates["firm"].isin(names) & estimates["estimate"].notna()]
    elif quarters["consensus"].notna().any():
        notes.append("There are no dated estimates, so one undated consensus serves every horizon.")
    else:
        notes.append("There are no analysts' forecasts.")
    return QuarterlyPanel(quarters=quarters, prices=prices, estimates=estimates, notes=tuple(notes))


def _from_sec(folder: Path, firms: int | None) -> QuarterlyPanel | None:
    if not (filed := quarterly_rows(folder)):
        return None
    table, notes = filed
    table.attrs["file"] = "sec"
    quarters = _some(_quarters(table, notes), firms, notes)
    return QuarterlyPanel(quarters=quarters, origin="publisher", notes=tuple(notes))


def _some(quarters: pd.DataFrame, firms: int | None, notes: list[str]) -> pd.DataFrame:
    """At most so many firms, evenly spaced."""
    names = quarters.index.unique("firm")
    if firms is None or whole("firms", firms) >= len(names):
        return quarters
    notes.append(f"These are {firms:,} of the {len(names):,} firms.")
    quarters = quarters.loc[names[np.arange(firms) * len(names) // firms]]
    quarters.index = quarters.index.remove_unused_levels()
    return quarters


def _read(
    folder: Path,
    stem: str,
    columns: tuple[Column, ...],
    keys: list[str],
    notes: list[str],
    firms: pd.Index | None = None,
) -> pd.DataFrame | None:
    """One of the three files, less the rows that are not about quarterly earnings."""
    names = [stem + suffix for suffix in _SUFFIXES]
    paths = sorted(path for path in folder.glob("*") if path.name.lower() in names)
    if len(paths) > 1:
        raise InputError(f"{folder} has both {paths[0].name} and {paths[1].name}; keep one")
    if not paths:
        return None
    unique = keys if stem == "prices" else []
    table = read_table(paths[0], columns=columns, others="drop", unique=unique)
    file = table.attrs["file"]
    notes += [f"{file}: {note}" for note in table.attrs["notes"]]
    for name in _WANTED.keys() & set(table.columns):
        table = table[table[name].str.upper().isin(_WANTED[name])].drop(columns=name)
    if table.empty:
        raise InputError(f"{file}: no row is about quarterly earnings per share")
    for key in keys:
        _refuse(table, table[key].isna(), f"{key} is empty")
    if firms is not None and not table["firm"].isin(firms).any():
        raise InputError(
            f"{file}: none of its firms, such as {table['firm'].iloc[0]!r}, is in the quarterly "
            f"file, which has {firms[0]!r}; the files must name firms in the same way"
        )
    return table


def _refuse(table: pd.DataFrame, wrong: pd.Series, problem: str) -> None:
    if wrong.any():
        raise InputError(f"{table.attrs['file']}: row {wrong.index[wrong].min()}: {problem}")


def _quarters(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    table = table.sort_values(["firm", "quarter_end"], kind="stable")
    months = pd.Series(closing_month(table["quarter_end"]), table.index)
    step = months.groupby(table["firm"]).diff()
    _refuse(table, step == 0, "the firm already has a quarter that ends in this month")
    if step.notna().any() and step.median() != 3:
        raise InputError(f"{table.attrs['file']}: a firm's rows must be three months apart")
    delay = (table["announced"] - table["quarter_end"]).dt.days
    _refuse(table, delay <= 0, "announced is not after quarter_end")

    if "capxy" in table and "capex" not in table:
        if "fqtr" in table:
            follows = (step == 3) & (table["fqtr"].diff() == 1)
            spent = table["capxy"].diff().where(follows)
            table["capex"] = spent.mask(table["fqtr"] == 1, table["capxy"])
        else:
            notes.append("capxy runs from the start of the year, and is not used without fqtr.")
    if (late := delay > 366).any():
        table = table[~late]
        notes.append(f"Quarters left out for being announced over a year late: {late.sum():,}.")
    if undated := (table["announced"].isna() & table["eps"].notna()).sum():
        notes.append(f"Undated announcements, taken to come after three months: {undated:,}.")
    if table["eps"].isna().all():
        raise InputError(f"{table.attrs['file']}: no quarter has a usable eps")

    quarters = table.set_index(["firm", "quarter_end"])
    quarters = quarters.reindex(columns=["announced", "eps", *_ITEMS, "industry"])
    codes = {
        text.lower(): code for pair in INDUSTRIES.items() for code in pair[:1] for text in pair
    }
    quarters["industry"] = quarters["industry"].map(
        lambda label: codes.get(label.lower(), label), na_action="ignore"
    )
    quarters.attrs = {}
    return quarters
