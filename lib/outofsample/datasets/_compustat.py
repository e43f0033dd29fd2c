"""Compustat's habits: several rows for one period, changes of fiscal year, and running totals."""

import numpy as np
import pandas as pd

from outofsample.models._calendar import closing_month
from outofsample.tables.reader import Column

# The codes of the standard presentation. A financial firm also has rows with indfmt FS.
_STANDARD = {"indfmt": "INDL", "datafmt": "STD", "consol": "C", "popsrc": "D"}
FORMAT_COLUMNS = tuple(Column(name, "text", required=False) for name in _STANDARD)
QUARTERLY_COLUMNS = (
    *FORMAT_COLUMNS,
    *(Column(name, required=False) for name in ("ajexq", "capxy", "fqtr", "fyearq", "fyr")),
    *(Column(name, "text", required=False) for name in ("datacqtr", "datafqtr")),
)
_SHORTEST_QUARTER = pd.Timedelta(days=77)


def _without(table: pd.DataFrame, unwanted: pd.Series, what: str, notes: list[str]) -> pd.DataFrame:
    if unwanted.any():
        notes.append(f"{what}: {unwanted.sum():,}.")
    return table[~unwanted].copy()


def standard_rows(table: pd.DataFrame, period: str, notes: list[str]) -> pd.DataFrame:
    """Where a firm's period comes in several presentations, the most standard one."""
    codes = [
        table[name].str.upper().isin([code]) for name, code in _STANDARD.items() if name in table
    ]
    if not codes:
        return table
    score = pd.concat(codes, axis=1).sum(axis=1)
    worse = score < score.groupby([table["firm"], table[period]]).transform("max")
    return _without(table, worse, "Rows left out for repeating a period in another format", notes)


def years_of(dates: pd.Series, *, fiscal: bool = False) -> pd.Series:
    """The year in which each period ends, or with `fiscal`, Compustat's fyear for it.

    A year of 52 or 53 weeks may end in the first week of January, and belongs to the year before.
    """
    if not (dates.dropna().dt.day == 1).all():  # which would be years dated by their first days
        dates = dates - pd.Timedelta(days=7)
    return dates.dt.year - (fiscal & (dates.dt.month < 6))


def one_row_a_year(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """After a change of fiscal year two reports can fall in one year, and the later counts."""
    reports = table.groupby(["firm", "year"])["datadate"]
    earlier = (reports.transform("nunique") == 2) & (table["datadate"] < reports.transform("max"))
    # A firm with two reports in most years is half-yearly, and is refused as having duplicates.
    earlier &= earlier.groupby(table["firm"]).transform("sum") <= 3
    return _without(table, earlier, "Earlier reports left out where a fiscal year changed", notes)


def quarterly_spending(table: pd.DataFrame) -> np.ndarray:
    """Capital expenditure in each quarter, from `capxy`, its total since the fiscal year began."""
    month, quarter = closing_month(table["quarter_end"]), table["fqtr"].fillna(-1)
    totals = table["capxy"].set_axis(pd.MultiIndex.from_arrays([table["firm"], month, quarter]))
    before = pd.MultiIndex.from_arrays([table["firm"], month - 3, quarter - 1])
    earlier = totals[~totals.index.duplicated()].reindex(before).to_numpy()
    return table["capxy"].to_numpy() - np.where(quarter == 1, 0, earlier)


def one_calendar(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Sorted quarters, less those that a change of fiscal year repeats or overlaps."""
    fiscal = [name for name in ("fyearq", "fqtr", "datafqtr", "fyr") if name in table]
    if not fiscal:
        return table
    # Of two rows for one date, Compustat gives a calendar quarter to the one that stands.
    unplaced = table["datacqtr"].isna() if "datacqtr" in table else False
    ranked = table.assign(empty=table["eps"].isna(), unplaced=unplaced)
    ranked = ranked.sort_values(["firm", "quarter_end", "empty", "unplaced", *fiscal])
    # A row that is repeated under the same fiscal label is a mistake, and is refused later.
    repeated = ranked.duplicated(["firm", "quarter_end", *fiscal])
    overlaps, kept = pd.Series(False, table.index), dict[str, pd.Timestamp]()
    close = table.groupby("firm")["quarter_end"].diff() < _SHORTEST_QUARTER
    suspects = ranked[ranked["firm"].isin(table["firm"][close]) & ~repeated]
    for row, firm, end in suspects[["firm", "quarter_end"]].itertuples():
        if firm in kept and end - kept[firm] < _SHORTEST_QUARTER:
            overlaps[row] = True
        else:
            kept[firm] = end
    return _without(table, overlaps, "Quarters left out where a fiscal year changed", notes)


def split_adjusted(table: pd.DataFrame, notes: list[str]) -> pd.Series:
    """Earnings per share on the latest share basis."""
    factor = table["ajexq"].where(table["ajexq"] > 0)
    notes.append("Earnings per share are divided by ajexq, which adjusts them for splits.")
    if lost := (factor.isna() & table["eps"].notna()).sum():
        notes.append(f"Earnings treated as missing for lack of ajexq: {lost:,}.")
    return table["eps"] / factor


def after_the_quarter(table: pd.DataFrame, notes: list[str]) -> pd.Series:
    """`rdq`, moved to the day after the quarter where Compustat's rounding puts it before.

    A quarter of 12 or 13 weeks is dated by the nearest end of a month, up to 15 days later.
    """
    ends = table["quarter_end"]
    early = (ends - table["rdq"]).dt.days.between(0, 15) & ends.dt.is_month_end
    if early.any():
        notes.append(f"Announcements moved to the day after the quarter's end: {early.sum():,}.")
    return table["rdq"].mask(early, ends + pd.Timedelta(days=1))
