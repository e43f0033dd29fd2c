"""The user's files of quarterly accounts, share prices and analysts' estimates."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from outofsample.datasets import _compustat, _identifiers, _prices
from outofsample.datasets._industries import INDUSTRIES, french_industry
from outofsample.errors import InputError
from outofsample.models._calendar import closing_month
from outofsample.tables._columns import about
from outofsample.tables.reader import Column, read_table

_ITEMS = {
    "consensus": ("medest",),
    "sales": ("saleq", "revtq"),
    "capex": (),
    "inventory": ("invtq",),
    "cogs": ("cogsq",),
    "sga": ("xsgaq",),
    "receivables": ("rectq",),
}
# Names for one thing are read apart where they tell which database's rules apply.
_SHARED = (
    *_identifiers.COLUMNS,
    Column("quarter_end", "date", ("datadate",), required=False),
    Column("fpedats", "date", ("pends",), required=False),
    Column("measure", "text", required=False),
)
_QUARTERLY = (
    *_SHARED,
    Column("announced", "date", required=False),
    Column("rdq", "date", required=False),
    Column("anndats", "date", required=False),
    Column("anndats_act", "date", required=False),
    Column("eps", aliases=("epspxq", "epsfxq"), required=False),
    Column("actual", aliases=("value",), required=False),
    *(Column(name, aliases=aliases, required=False) for name, aliases in _ITEMS.items()),
    Column("industry", "text", required=False),
    Column("sic", "text", ("sich",), required=False),
    Column("pdicity", "text", required=False),
    *_compustat.QUARTERLY_COLUMNS,
)
_ESTIMATES = (
    *_SHARED,
    Column("date", "date", ("anndats",)),
    Column("estimate", "number", ("value", "forecast")),
    Column("analyst", "text", ("analys", "estimator"), required=False),
    Column("fpi", "text", required=False),
)
# I/B/E/S files mix periods and measures. These codes mark quarterly earnings per share.
_WANTED = {"pdicity": ["QTR"], "measure": ["EPS"], "fpi": list("6789NOPQRSTLY")}
_SUFFIXES = (".csv", ".csv.gz", ".tsv", ".txt", ".xlsx", ".xls", ".dta", ".parquet", ".zip")


@contextmanager
def _reading(
    folder: Path, stem: str, columns: Sequence[Column], notes: list[str]
) -> Iterator[tuple[pd.DataFrame | None, list[str]]]:
    """A file's table if there is one, and a list for notes. Both they and errors get its name."""
    names = [stem + suffix for suffix in _SUFFIXES]
    paths = sorted(path for path in folder.glob("*") if path.name.lower() in names)
    if len(paths) > 1:
        raise InputError(f"{folder} has both {paths[0].name} and {paths[1].name}; keep one")
    if not paths:
        yield None, []
        return
    table = read_table(paths[0], columns=columns, others="drop")
    remarks, table.attrs = list(table.attrs["notes"]), {}
    with about(paths[0].name):
        yield table, remarks
    notes += [f"{paths[0].name}: {remark}" for remark in remarks]


def _refuse(wrong: pd.Series, problem: str) -> None:
    if wrong.any():
        raise InputError(f"row {wrong.index[wrong].min()}: {problem}")


def _first_of(table: pd.DataFrame, *names: str) -> pd.Series:
    for name in names:
        if name in table:
            return table[name]
    raise InputError(f"there is no column {names[0]!r}, nor {' or '.join(names[1:])}")


def _earnings_rows(table: pd.DataFrame) -> tuple[pd.DataFrame, bool]:
    """The rows that are about quarterly earnings, and whether the file is from I/B/E/S."""
    ibes = any(name in table for name in (*_WANTED, "fpedats"))
    for name in _WANTED.keys() & set(table.columns):
        table = table[table[name].str.upper().str.removesuffix(".0").isin(_WANTED[name])]
    if table.empty:
        raise InputError("no row is about quarterly earnings per share")
    table = table.assign(quarter_end=_first_of(table, "quarter_end", "fpedats"))
    _refuse(table["quarter_end"].isna(), "quarter_end is empty")
    return table, ibes


def _accounts(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The quarterly file under our names, with Compustat's conventions undone."""
    table = _compustat.standard_rows(table, "quarter_end", notes)
    table = table.sort_values(["firm", "quarter_end"], kind="stable")
    if "rdq" in table and "announced" not in table:
        table["rdq"] = _compustat.after_the_quarter(table, notes)
    table["announced"] = _first_of(table, "announced", "rdq", "anndats_act", "anndats")
    if "ajexq" in table and "eps" in table:  # I/B/E/S's actuals come adjusted
        table["eps"] = _compustat.split_adjusted(table, notes)
    table["eps"] = _first_of(table, "eps", "actual")
    if "capxy" in table and "capex" not in table:
        if "fqtr" in table:
            table["capex"] = _compustat.quarterly_spending(table)
        else:
            notes.append("capxy runs from the start of the year, and is not used without fqtr.")
    if "sic" in table and "industry" not in table:
        table["industry"] = french_industry(pd.to_numeric(table["sic"], errors="coerce"))
    return _compustat.one_calendar(table, notes)


def tidy_quarters(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Check a table of one row a firm and quarter, and give it the panel's index and columns."""
    table = table.sort_values(["firm", "quarter_end"], kind="stable")
    months = pd.Series(closing_month(table["quarter_end"]), table.index)
    step = months.groupby(table["firm"]).diff()
    _refuse(step == 0, "the firm already has a quarter that ends in this month")
    # Quarters of 12 and 16 weeks can end two or four months apart.
    if step.notna().any() and not 2 < step.median() <= 4:
        raise InputError("a firm's rows must be three months apart")
    delay = (table["announced"] - table["quarter_end"]).dt.days
    _refuse(delay <= 0, "announced is not after quarter_end")

    if (late := delay > 366).any():
        table = table[~late]
        notes.append(f"Quarters left out for being announced over a year late: {late.sum():,}.")
    if undated := (table["announced"].isna() & table["eps"].notna()).sum():
        notes.append(f"Undated announcements, taken to come after three months: {undated:,}.")
    if table["eps"].isna().all():
        raise InputError("no quarter has a usable eps")

    quarters = table.set_index(["firm", "quarter_end"])
    quarters = quarters.reindex(columns=["announced", "eps", *_ITEMS, "industry"])
    codes = {text.lower(): code for code, name in INDUSTRIES.items() for text in (code, name)}
    quarters["industry"] = quarters["industry"].map(
        lambda label: codes.get(label.lower(), label), na_action="ignore"
    )
    return quarters


def read_files(
    folder: Path, notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame | None, pd.DataFrame | None] | None:
    """The quarters, prices and estimates of a `QuarterlyPanel`; None without a quarterly file."""
    with _reading(folder, "quarterly", _QUARTERLY, notes) as (table, remarks):
        if table is None:
            return None
        table, ibes = _earnings_rows(table)
        ids = _identifiers.identifiers(table, ibes)
        labels = _identifiers.firm_labels(ids, table["quarter_end"])
        quarters = tidy_quarters(_accounts(table.assign(firm=labels), remarks), notes)
    with _reading(folder, "link", _identifiers.LINK_COLUMNS, notes) as (link, _):
        firms = _identifiers.Firms(ids, labels, link)
    with _reading(folder, "prices", (*_identifiers.COLUMNS, *_prices.COLUMNS), notes) as found:
        prices, remarks = found
        if prices is not None:
            _refuse(prices["date"].isna(), "date is empty")
            prices = _prices.adjusted_prices(firms.rows_of(prices, False, remarks), remarks)
    with _reading(folder, "estimates", _ESTIMATES, notes) as (estimates, remarks):
        if estimates is not None:
            estimates, ibes = _earnings_rows(estimates)
            _refuse(estimates["date"].isna(), "date is empty")
            wanted = ["firm", "quarter_end", "date", "estimate", "analyst"]
            estimates = firms.rows_of(estimates, ibes, remarks).filter(wanted)
            estimates = estimates.astype({"firm": labels.dtype})
    return quarters, prices, estimates
