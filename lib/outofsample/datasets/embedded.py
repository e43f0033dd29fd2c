"""The small real series that come with the book."""

import pandas as pd

from outofsample import _inputs, _paths
from outofsample.datasets.folder import Dataset

__all__ = ["load_embedded"]

# Name: frequency (None for trading days), description, vintage.
_SETS = {
    "stock_returns": ("M", "Stock and Watson's CRSP excess returns and dividend yield", "2002"),
    "gdp": ("Q", "US real GDP in 2000 dollars, from Stock and Watson", "2005"),
    "johnson_johnson": ("Q", "Johnson & Johnson's quarterly earnings per share", ""),
    "sp500_daily": (None, "daily closes of the S&P 500 index", ""),
    "french_factors": ("M", "Kenneth French's three factors, 2018 vintage", "2018-11"),
    "bond_yields": ("M", "Moody's Aaa and Baa corporate bond yields", ""),
    "french_portfolios": ("M", "Kenneth French's portfolios, 2017 vintage", "2017-03"),
    "fred_md": ("M", "FRED-MD's public-domain series, 2026-08 vintage", "2026-08"),
    "boe_inflation": ("Q", "the Bank of England's forecasts of UK inflation", "2025Q4"),
    "boe_growth": ("Q", "the Bank of England's forecasts of UK GDP growth", "2025Q4"),
}


def load_embedded(name: str) -> Dataset:
    """One of the real data sets that need no download.

    Parameters
    ----------
    name : str
        ``"stock_returns"``
            1931-01 to 2002-12. `excess_return` is the log return of CRSP's value-weighted index
            over the Treasury bill, in percent. `log_dividend_yield` is 100 times the log of the
            past year's dividends over the price at the end of the same month.
        ``"gdp"``
            1947Q1 to 2004Q4. `gdp` is in billions of chained 2000 dollars at an annual rate.
        ``"johnson_johnson"``
            1960Q1 to 1980Q4. `eps` is in dollars a share.
        ``"sp500_daily"``
            1950-01-03 to 2015-12-31. `close` is the price index, without dividends.
        ``"french_factors"``
            1926-07 to 2018-11. `Mkt-RF`, `SMB`, `HML` and `RF`, in percent a month.
        ``"bond_yields"``
            1919-01 to 2018-12. `AAA` and `BAA`, in percent a year.
        ``"french_portfolios"``
            1949-01 to 2017-03, value-weighted returns in percent a month: twelve industries
            (`NoDur` to `Other`) and nine portfolios `S1V1` to `S5V5`, where S is the size
            quintile (1 is small) and V the book-to-market quintile, each 1, 3 or 5.
        ``"fred_md"``
            1959-01 to 2026-07. Untransformed levels of 117 series under FRED-MD's mnemonics,
            with the transformation codes in ``frame.attrs["transform"]``.
        ``"boe_inflation"``, ``"boe_growth"``
            2006Q3 and 2003Q3 to 2025Q3, one row a quarter and `horizon`, from 0 to 12. Growth of
            UK consumer prices and real GDP over four quarters, in percent: the outcome as `first`
            published and in the `latest` vintage, the last rate `known` at the origin, and the
            forecasts of the `Bank` of England and of six models.

    Returns
    -------
    Dataset
        Its frame has a PeriodIndex, or a DatetimeIndex for daily data.

    Examples
    --------
    >>> gdp = load_embedded("gdp").frame["gdp"]
    >>> str(gdp.index[-1]), float(gdp.iloc[-1])
    ('2004Q4', 10994.3)
    """
    frequency, description, vintage = _SETS[_inputs.one_of("name", name, _SETS)]
    frame = pd.read_csv(_paths.book_data("embedded", f"{name}.csv"), index_col="date").astype(float)
    if frequency:
        frame.index = pd.PeriodIndex(frame.index, freq=frequency)
    else:
        frame.index = pd.DatetimeIndex(frame.index)
    if name == "fred_md":
        codes = pd.read_csv(_paths.book_data("embedded", "fred_md_codes.csv"), index_col="series")
        frame.attrs["transform"] = codes["code"].to_dict()
    if "horizon" in frame:
        frame = frame.astype({"horizon": int})
    return Dataset(frame, description, "embedded", vintage)
