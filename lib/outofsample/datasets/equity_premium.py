"""The monthly equity premium and its usual predictors, built from the publishers' columns."""

import os
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outofsample._inputs import whole
from outofsample.datasets.embedded import load_embedded
from outofsample.datasets.folder import Dataset
from outofsample.datasets.sources import load_source
from outofsample.errors import InputError

__all__ = ["PREDICTORS", "EquityPremium", "build_equity_premium", "in_words", "load_equity_premium"]

#: Each predictor's short name and full name: fifteen from Welch and Goyal (2008), then six
#: measures of sentiment from Baker and Wurgler (2006).
PREDICTORS = {
    "dp": "Dividend-price ratio",
    "dy": "Dividend yield",
    "bm": "Book-to-market ratio",
    "ep": "Earnings-price ratio",
    "de": "Dividend payout ratio",
    "tbl": "Treasury bill rate",
    "lty": "Long-term yield",
    "ltr": "Long-term return",
    "tms": "Term spread",
    "dfy": "Default yield spread",
    "dfr": "Default return spread",
    "infl": "Inflation",
    "ntis": "Net equity expansion",
    "svar": "Stock variance",
    "csp": "Cross-sectional premium",
    "pdnd": "Dividend premium",
    "nipo": "Number of IPOs",
    "ripo": "First-day IPO return",
    "turn": "NYSE turnover",
    "cefd": "Closed-end fund discount",
    "eqis": "Equity share in new issues",
}
_PLAIN = ("b/m", "tbl", "lty", "ltr", "AAA", "BAA", "corpr", "infl", "ntis", "svar", "csp")
_LOGGED = ("Index", "D12", "E12")
_RETURN = ("CRSP_SPvw", "Rfree")
_SENTIMENT = ("pdnd", "nipo", "ripo", "turn", "cefd", "s")


def in_words(names: Iterable[str]) -> str:
    """Predictors' full names as part of a sentence.

    Examples
    --------
    >>> in_words(["Number of IPOs", "Treasury bill rate", "Inflation"])
    'the number of IPOs, the Treasury bill rate and inflation'
    >>> in_words([])
    'no predictor'
    """
    words = [n if n.startswith(("Treasury", "NYSE")) else n[0].lower() + n[1:] for n in names]
    bare = ("inflation", "net equity", "stock variance", "NYSE")
    *others, last = [w if w.startswith(bare) else f"the {w}" for w in words] or ["no predictor"]
    return f"{', '.join(others)} and {last}" if others else last


@dataclass(frozen=True, eq=False)
class EquityPremium:
    """The premium and its predictors, each dated by the month in which it becomes known.

    Attributes
    ----------
    premium : Series
        The market's simple return less the bill's, as a decimal.
    predictors : DataFrame
        Columns are keys of `PREDICTORS`. Each starts and ends with its own data, and starts a
        month before the premium where it can.
    absent : tuple of str
        The keys of `PREDICTORS` that the data cannot give. They are never filled in.
    sources : tuple of Dataset
        The files behind the data, when they were loaded and not passed in.
    """

    premium: pd.Series
    predictors: pd.DataFrame
    absent: tuple[str, ...]
    sources: tuple[Dataset, ...] = ()

    @property
    def embedded(self) -> bool:
        """Whether the data are the book's stand-ins for the Goyal-Welch workbook."""
        return any(source.origin == "embedded" for source in self.sources)

    @property
    def summary(self) -> str:
        """One sentence on what the data are."""
        count = f"{self.predictors.shape[1]} of the {len(PREDICTORS)} predictors"
        if self.embedded:
            return f"Real series that stand in for the equity premium and for {count}."
        return f"The equity premium and {count}, from the publishers' workbooks."

    @property
    def sample(self) -> str:
        """The premium's dates in words, with a warning if some predictors cover fewer."""
        words = f"{self.premium.index[0]} to {self.premium.index[-1]}"
        # A year's grace allows for a predictor that needs twelve months of history.
        short = self.predictors.columns[self.predictors.count() < len(self.premium) - 12]
        if len(short):
            values = self.predictors[short[0]].dropna()
            words += (
                f" for the premium, and less for {len(short)} of the predictors: "
                f"{in_words([PREDICTORS[short[0]]])}, for one, runs from {values.index[0]} to "
                f"{values.index[-1]}"
            )
        return words

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on what is a stand-in and what is absent."""
        notes = ["These series are stand-ins for the Goyal-Welch workbook."] * self.embedded
        if "eqis" in self.predictors:
            notes.append("The equity share is published as a twelve-month average.")
        if self.absent:
            notes.append(
                f"Absent or too short: {'; '.join(PREDICTORS[key] for key in self.absent)}."
            )
        return tuple(notes)


def _monthly(name: str, frame: pd.DataFrame, columns: tuple[str, ...]) -> pd.DataFrame:
    """The wanted columns as floats on an unbroken run of months, with NaN for those it lacks."""
    index = frame.index if isinstance(frame, pd.DataFrame) else None
    if isinstance(index, pd.DatetimeIndex):
        index = index.tz_localize(None).to_period("M")
    if not isinstance(index, pd.PeriodIndex) or index.freqstr != "M" or index.empty:
        raise InputError(f"{name} must be a table with one row a month, indexed by date")
    if index.has_duplicates:
        raise InputError(f"{name} has two rows for {index[index.duplicated()][0]}")
    given = {str(column).strip().lower(): values for column, values in frame.items()}
    table = pd.DataFrame(np.nan, index=index, columns=list(columns))
    for column in columns:
        if column.lower() in given:
            try:
                table[column] = given[column.lower()].astype(float).to_numpy()
            except (TypeError, ValueError) as error:
                raise InputError(f"column {column!r} of {name} is not numeric: {error}") from None
    return table.reindex(pd.period_range(index.min(), index.max(), name="date"))


def _from_goyal_welch(frame: pd.DataFrame) -> tuple[pd.Series, dict[str, pd.Series]]:
    sheet = _monthly("goyal_welch", frame, _PLAIN + _LOGGED + _RETURN)
    for column in _RETURN:
        if sheet[column].isna().all():
            raise InputError(f"the equity premium needs the Goyal-Welch column {column!r}")
    for column in _LOGGED:
        if (sheet[column] <= 0).any():
            date = (sheet[column] <= 0).idxmax()
            raise InputError(f"column {column!r} is not positive in {date}, so it has no logarithm")
    price, dividends, earnings = (np.log(sheet[column]) for column in _LOGGED)
    return sheet["CRSP_SPvw"] - sheet["Rfree"], {
        **{column: sheet[column] for column in ("tbl", "lty", "ltr", "ntis", "svar", "csp")},
        "dp": dividends - price,
        "dy": dividends - price.shift(),
        "bm": sheet["b/m"],
        "ep": earnings - price,
        "de": dividends - earnings,
        "tms": sheet["lty"] - sheet["tbl"],
        "dfy": sheet["BAA"] - sheet["AAA"],
        "dfr": sheet["corpr"] - sheet["ltr"],
        "infl": sheet["infl"].shift(),  # a month's prices are published in the next
    }


def _from_baker_wurgler(frame: pd.DataFrame) -> dict[str, pd.Series]:
    sheet = _monthly("baker_wurgler", frame, _SENTIMENT).rename(columns={"s": "eqis"})
    returns = sheet["ripo"]  # a month without offerings has no first-day return: count it as 0
    sheet["ripo"] = returns.mask(
        returns.isna() & returns.interpolate(limit_area="inside").notna(), 0
    )
    return {str(name): values for name, values in sheet.items()}


def _month(name: str, value: str | pd.Period) -> pd.Period:
    try:
        month = pd.Period(str(value)).asfreq("M", how=name)
    except (AttributeError, TypeError, ValueError):
        raise InputError(f"{name} must be a month such as '2010-12', not {value!r}") from None
    return month


def _assemble(
    premium: pd.Series,
    found: dict[str, pd.Series],
    start: str | pd.Period | None,
    end: str | pd.Period | None,
    sources: tuple[Dataset, ...] = (),
    minimum: int = 1,
) -> EquityPremium:
    first = None if start is None else _month("start", start)
    last = None if end is None else _month("end", end)
    known = premium.loc[first:last].dropna().index
    if known.empty:
        raise InputError(
            f"there is no equity premium from {first or 'the start'} to {last or 'the end'}"
        )
    months = pd.period_range(known[0] - 1, known[-1], name="date")
    table = pd.DataFrame({key: found[key].reindex(months) for key in PREDICTORS if key in found})
    table = table.dropna(axis=1, thresh=minimum)
    if minimum > 1 and table.columns.empty:
        raise InputError(f"no predictor has {minimum} months from {months[0]} to {months[-1]}")
    absent = tuple(key for key in PREDICTORS if key not in table)
    return EquityPremium(premium.reindex(months[1:]).rename("premium"), table, absent, sources)


def build_equity_premium(
    goyal_welch: pd.DataFrame,
    baker_wurgler: pd.DataFrame | None = None,
    *,
    start: str | pd.Period | None = None,
    end: str | pd.Period | None = None,
) -> EquityPremium:
    """Build the premium, and every predictor that the columns allow, from the raw sheets.

    The premium is ``CRSP_SPvw - Rfree``. The dividend-price, dividend-yield, earnings-price and
    payout ratios are in logs. Inflation is delayed a month, until it has been published.

    Parameters
    ----------
    goyal_welch : DataFrame
        The workbook's monthly sheet, of any vintage, indexed by date. Column names are the
        publisher's, in any case. Only ``CRSP_SPvw`` and ``Rfree`` are required.
    baker_wurgler : DataFrame, optional
        The sentiment workbook's sheet, likewise.
    start, end : str or Period, optional
        The first and last month of the premium. By default all are kept.

    Examples
    --------
    >>> sheet = pd.DataFrame(
    ...     {"CRSP_SPvw": [0.02, -0.01], "Rfree": 0.005, "tbl": 0.06, "lty": 0.08},
    ...     index=pd.period_range("2000-01", periods=2, freq="M"),
    ... )
    >>> data = build_equity_premium(sheet)
    >>> data.premium.round(3).tolist(), list(data.predictors), len(data.absent)
    ([0.015, -0.015], ['tbl', 'lty', 'tms'], 18)
    """
    premium, found = _from_goyal_welch(goyal_welch)
    if baker_wurgler is not None:
        found |= _from_baker_wurgler(baker_wurgler)
    return _assemble(premium, found, start, end)


def _from_embedded() -> tuple[pd.Series, dict[str, pd.Series], tuple[Dataset, ...]]:
    names = ("french_factors", "stock_returns", "bond_yields", "fred_md", "sp500_daily")
    factors, stocks, bonds, macro, daily = (load_embedded(name).frame for name in names)
    description = (
        "Kenneth French's market and bill returns, Stock and Watson's dividend yield, Moody's "
        "bond yields, FRED-MD's interest rates and prices, and daily closes of the S&P 500"
    )
    dp = stocks["log_dividend_yield"] / 100
    # The price's change is the total return less a twelfth of the year's dividends.
    total_return = stocks["excess_return"] / 100 + np.log1p(factors["RF"] / 100)
    price_change = total_return - np.log1p(np.exp(dp) / 12)
    squares = daily["close"].pct_change().dropna() ** 2
    return (
        factors["Mkt-RF"] / 100,
        {
            "dp": dp,
            "dy": dp + price_change,
            "tbl": 12 * factors["RF"] / 100,
            "lty": macro["GS10"] / 100,
            "tms": (macro["GS10"] - macro["TB3MS"]) / 100,
            "dfy": (bonds["BAA"] - bonds["AAA"]) / 100,
            "infl": (macro["CPIAUCSL"] / macro["CPIAUCSL"].shift() - 1).shift(),
            "svar": squares.groupby(squares.index.to_period("M")).sum(),
        },
        (Dataset(factors, description, "embedded"),),
    )


def load_equity_premium(
    *,
    start: str | pd.Period | None = None,
    end: str | pd.Period | None = None,
    data_dir: str | os.PathLike[str] = "",
    minimum: int = 1,
) -> EquityPremium:
    """The premium and its predictors from the data folder, or else from the embedded data.

    Without a Goyal-Welch workbook the premium is Kenneth French's market factor, and eight
    predictors come from other real series over shorter samples. The bill rate is then twelve
    times the month's bill return, and the long yield is the ten-year Treasury's.

    Parameters
    ----------
    start, end : str or Period, optional
        The first and last month of the premium. Of several vintages, the oldest that reaches
        `end` is taken; the newest is taken if none does, or if there is no `end`.
    data_dir : str or path, optional
    minimum : int
        A predictor with fewer months than this in the sample counts as absent.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as empty:
    ...     data = load_equity_premium(end="2010-12", data_dir=empty)
    >>> data.embedded, list(data.predictors)
    (True, ['dp', 'dy', 'tbl', 'lty', 'tms', 'dfy', 'infl', 'svar'])
    """

    def vintage(source: str) -> Dataset | None:
        covering = None if end is None else _month("end", end)
        found = load_source(source, data_dir=data_dir, covering=covering)
        return found or load_source(source, data_dir=data_dir)

    workbook, sentiment = vintage("goyal_welch"), vintage("baker_wurgler")
    if workbook is None:
        premium, found, sources = _from_embedded()
    else:
        (premium, found), sources = _from_goyal_welch(workbook.frame), (workbook,)
    if sentiment is not None:
        found |= _from_baker_wurgler(sentiment.frame)
        sources += (sentiment,)
    return _assemble(premium, found, start, end, sources, whole("minimum", minimum))
