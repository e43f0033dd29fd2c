"""Annual accounts of many firms, as a balanced panel of profit rates."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from outofsample._inputs import whole
from outofsample.datasets import _compustat
from outofsample.datasets._catalogue import data_files
from outofsample.datasets._sec.panels import annual_rows
from outofsample.datasets.folder import Dataset, source_folder
from outofsample.errors import InputError
from outofsample.tables._cells import listing
from outofsample.tables._columns import about
from outofsample.tables._timeline import check_unique
from outofsample.tables.reader import Column, read_table

__all__ = ["AnnualPanel", "load_annual_panel", "read_annual_panel"]

_OPTIONAL_NUMBERS = {
    "roa": (),
    "operating_income": ("oiadp", "ebit"),
    "net_income": ("ni", "ib"),
    "total_assets": ("at",),
    "book_equity": ("ceq", "seq"),
    "market_value": ("mkvalt",),
    "dividends": ("dvc", "dvt"),
    "prcc_f": (),
    "csho": (),
}
_COLUMNS = [
    Column("firm", "text", ("gvkey", "permno", "ticker", "tic")),
    Column("year", "date", ("fyear",), required=False),
    Column("datadate", "date", required=False),
    Column("date", "date", required=False),
    *_compustat.FORMAT_COLUMNS,
    Column("sector", "text", ("sic", "sich", "industry"), required=False),
    *(Column(name, aliases=others, required=False) for name, others in _OPTIONAL_NUMBERS.items()),
]
# The first two digits of the SIC codes in each division.
_DIVISIONS = {
    "Agriculture": (1, 9),
    "Mining": (10, 14),
    "Construction": (15, 17),
    "Manufacturing": (20, 39),
    "Transportation and public utilities": (40, 49),
    "Wholesale trade": (50, 51),
    "Retail trade": (52, 59),
    "Banks": (60, 61),
    "Finance, insurance, and real estate": (62, 67),
    "Services": (70, 89),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class AnnualPanel(Dataset):
    """A `Dataset` whose frame is the return on assets, one row a year and one column a firm.

    Attributes
    ----------
    fundamentals : mapping from names to DataFrames
        Those of ``market_to_assets``, ``no_dividend`` and ``dividends_to_equity`` that the data
        give, labelled like the frame. They may have missing values; the frame has none.
    sectors : Series
        Each firm's latest sector, or a missing value.
    """

    fundamentals: Mapping[str, pd.DataFrame]
    sectors: pd.Series
    # Every firm and year of the source, with its gaps.
    _source: "AnnualPanel | None" = field(default=None, repr=False)

    def between(self, first_year: int, last_year: int) -> "AnnualPanel":
        """Another sample from the same source: its years in a span, and the firms complete in them.

        The span may lie outside this panel's. The frame is empty if the source has no such year.
        """
        source = self._source or self
        rates = source.frame.loc[first_year:last_year]
        rates = rates.loc[:, rates.notna().all() & (len(rates) > 0)]
        tables = {name: table.reindex_like(rates) for name, table in source.fundamentals.items()}
        return replace(
            self,
            frame=rates,
            fundamentals={name: table for name, table in tables.items() if table.count().any()},
            sectors=source.sectors[rates.columns],
            _source=source,
        )


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _by_year(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A file's rows with the year as a number, and one for each firm and year."""
    dated = next((name for name in ("year", "datadate", "date") if name in rows), None)
    if dated is None:
        raise InputError("there is no column 'year', nor fyear, datadate or date")
    rows["year"] = _compustat.years_of(rows[dated])
    if "datadate" in rows:
        rows["year"] = rows["year"].fillna(_compustat.years_of(rows["datadate"], fiscal=True))
        rows = _compustat.one_row_a_year(rows, notes)
    rows = _compustat.standard_rows(rows, "year", notes)
    check_unique(rows.astype({"year": "Int64"}), ["firm", "year"])
    return rows.astype({"year": int})


def _profit_rate(rows: pd.DataFrame, notes: list[str]) -> tuple[pd.Series, str]:
    """The return on assets of each row, and what it is made from."""
    source = next((n for n in ("roa", "operating_income", "net_income") if n in rows), None)
    if source is None or (source != "roa" and "total_assets" not in rows):
        raise InputError(
            "the profit rate needs a column roa, or total_assets with operating_income or "
            "net_income (in Compustat's names, at with oiadp or ni); the columns recognised are "
            f"{', '.join(rows.columns)}"
        )
    rate, definition = rows[source], "return on assets"
    if "total_assets" in rows:
        if (bad := rows["total_assets"] <= 0).any():
            notes.append(
                f"Total assets are not positive in {_count(bad.sum(), 'row')}, treated as "
                f"missing: {listing(rows.index[bad].tolist(), 5)}."
            )
        rate = rate.mask(bad)
    if source != "roa":
        rate = rate / rows["total_assets"]
        definition = f"{source.replace('_', ' ')} over total assets"
    if rate.abs().median() > 1:
        notes.append("Most profit rates exceed 1 in size: check their unit, as 0.1 means 10%.")
    return rate.where(np.isfinite(rate)), definition


def _fundamentals(rows: pd.DataFrame) -> dict[str, pd.Series]:
    """The regressors of Fama and French (2000). Debt is taken at its book value."""
    table = rows.reindex(columns=list(_OPTIONAL_NUMBERS))
    equity, dividends = table["book_equity"], table["dividends"]
    market = table["market_value"].fillna(table["prcc_f"].abs() * table["csho"])
    return {
        "market_to_assets": 1 + (market.where(market > 0) - equity) / table["total_assets"],
        "no_dividend": (dividends == 0).astype(float).where(dividends.notna()),
        "dividends_to_equity": dividends.abs() / equity.where(equity > 0),
    }


def _sectors(rows: pd.DataFrame) -> pd.Series:
    """Each firm's latest label, with SIC codes turned into their divisions."""
    labels = rows.reindex(columns=["firm", "sector"]).groupby("firm")["sector"].last()
    labels = labels.astype(object).mask(labels.isin(["Financial"]), "Financial Services")
    labels = labels.mask(labels.astype(str).str.lower().isin(["na", "n/a", "#n/a", "nan", "."]))
    codes = pd.to_numeric(labels, errors="coerce")
    if codes.count() <= labels.count() / 2:
        return labels
    groups = codes // 100 if codes.max() >= 100 else codes
    names = {n: name for name, (low, high) in _DIVISIONS.items() for n in range(low, high + 1)}
    return groups.map(names).astype(object)


def _span(known: pd.DataFrame, first_year: int | None, last_year: int | None) -> tuple[int, int]:
    """The years that maximise complete firms times length squared."""
    years, best = known.index.tolist(), (0, 0, 0)
    for name, year in [("first_year", first_year), ("last_year", last_year)]:
        if year is not None and whole(name, year) not in years:
            raise InputError(f"{name} is {year}, and the years are {years[0]} to {years[-1]}")
    for first in years if first_year is None else [first_year]:
        for last, firms in known.loc[first:].cummin().sum(axis=1).items():
            if last_year in (None, last):
                best = max(best, (firms * (last - first + 1) ** 2, first, last))
    if not best[0]:
        span = f" from {first_year or years[0]} to {last_year or years[-1]}"
        raise InputError(f"no firm has a profit rate in every year{span}")
    return best[1], best[2]


def read_annual_panel(
    path: str | os.PathLike[str], *, first_year: int | None = None, last_year: int | None = None
) -> AnnualPanel:
    """Read a file with one row a firm and year, and keep the firms that are present throughout.

    The guide's page on the annual panel lists the columns.

    Parameters
    ----------
    path : str or path
        Any file that `read_table` accepts.
    first_year, last_year : int, optional
        The sample. An end that is not given is chosen to maximise the number of complete firms
        times the square of the number of years: length counts twice, since each forecast needs
        a window of years behind it.

    Returns
    -------
    AnnualPanel
        Its notes report gaps, assets that are not positive, and the firms left out.

    Raises
    ------
    InputError
        If a column is lacking, two rows are for the same firm and year, or no firm is complete.

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "annual.csv")
    ...     _ = path.write_text("gvkey,fyear,oiadp,at\\n7,2001,5,50\\n7,2002,9,60\\n8,2002,1,9\\n")
    ...     read_annual_panel(path).frame["7"].to_dict()
    {2001: 0.1, 2002: 0.15}
    """
    rows = read_table(path, columns=_COLUMNS, others="drop")
    file, notes = rows.attrs["file"], list(rows.attrs["notes"])
    rows.attrs = {}
    with about(file):
        rows = _by_year(rows, notes)
    return _balanced(rows, file, "user", notes, first_year, last_year)


def _balanced(
    rows: pd.DataFrame,
    file: str,
    origin: Literal["user", "publisher"],
    notes: list[str],
    first_year: int | None,
    last_year: int | None,
) -> AnnualPanel:
    """The firms that have a profit rate in every year of the sample."""
    with about(file):
        rate, definition = _profit_rate(rows, notes)
        rows = rows.sort_values("year", kind="stable")
        values = rows[["year", "firm"]].assign(rate=rate, **_fundamentals(rows))
        wide = values.pivot(index="year", columns="firm")
        wide = wide.reindex(pd.RangeIndex(wide.index[0], wide.index[-1] + 1, name="year"))
        sectors, known = _sectors(rows), wide["rate"].notna()
        banks = sectors.eq("Banks") & ~rows.get("sector", pd.Series()).eq("Banks").any()
        if banks.any():
            notes.append(f"Left out as banks (SIC 60 and 61): {_count(banks.sum(), 'firm')}.")
        known = known.loc[:, ~banks]
        first, last = _span(known, first_year, last_year)

    holes = known.cummax() & known[::-1].cummax()[::-1] & ~known
    if (broken := holes.columns[holes.any()]).size:
        examples = ", ".join(f"{firm} in {holes[firm].idxmax()}" for firm in broken[:3])
        notes.append(f"There are gaps in the record of {_count(len(broken), 'firm')} ({examples}).")
    firms = known.columns[known.loc[first:last].all()]
    if len(firms) < known.shape[1]:
        dropped = _count(known.shape[1] - len(firms), "firm")
        notes.append(f"Left out for lacking a year from {first} to {last}: {dropped}.")
    tables = {name: wide[name][known.columns] for name in values.columns[2:]}
    return AnnualPanel(
        frame=tables.pop("rate"),
        description=f"{definition} of {_count(len(firms), 'firm')} in {file}, {first} to {last}",
        origin=origin,
        notes=tuple(notes),
        fundamentals=tables,
        sectors=sectors.rename("sector"),
    ).between(first, last)


def load_annual_panel(
    *,
    data_dir: str | os.PathLike[str] = "",
    first_year: int | None = None,
    last_year: int | None = None,
) -> AnnualPanel | None:
    """Read ``firms/annual.csv`` from the data folder, or else the SEC's files in ``sec``.

    The file may have any extension that `read_table` accepts. See `read_annual_panel`. The
    panel's `origin` is "user" or "publisher", and it is None if the folder has neither.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as empty:
    ...     print(load_annual_panel(data_dir=empty))
    None
    """
    files = data_files(source_folder("firms", data_dir))
    found = [path for path in files if path.name.lower().split(".")[0] == "annual"]
    if len(found) > 1:
        raise InputError(f"firms has both {found[0].name} and {found[1].name}; keep one")
    if found:
        return read_annual_panel(found[0], first_year=first_year, last_year=last_year)
    if not (filed := annual_rows(source_folder("sec", data_dir))):
        return None
    rows, notes = filed
    return _balanced(rows, "the SEC's company facts", "publisher", notes, first_year, last_year)
