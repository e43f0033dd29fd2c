"""The fourteen predictors of earnings in Ball, Ghysels and Zhou (2014), dated by publication."""

import os

import numpy as np
import pandas as pd

from outofsample.datasets.embedded import load_embedded
from outofsample.datasets.quarterly_panel import INDUSTRIES, QuarterlyPanel
from outofsample.datasets.sources import load_source
from outofsample.models._calendar import closing_month
from outofsample.models.midas_panel import InformationSet

__all__ = ["information_set"]

_Folder = str | os.PathLike[str]


def information_set(panel: QuarterlyPanel, *, data_dir: _Folder = "") -> InformationSet:
    """Build seven macroeconomic, two equity and five accounting predictors for a panel.

    Market-wide series come from the publishers' files in the data folder, or from the embedded
    ones where those run later. Industrial production and prices are known a month late. A growth
    rate is missing unless the figure that it starts from is positive.

    Parameters
    ----------
    panel : QuarterlyPanel
    data_dir : str or path, optional
        The data folder; see `outofsample.datasets.folder.data_folder`.

    Returns
    -------
    InformationSet
        Its `notes` name the sources, and the predictors that the panel lacks.

    Examples
    --------
    >>> from outofsample.simulation.quarterly_panel import simulate_quarterly_panel
    >>> information_set(simulate_quarterly_panel(firms=2)).predictors[6:10]
    ['VIX', 'Excess return', 'Volatility', 'Capital expenditure']
    """
    notes: list[str] = []
    common = _macro(data_dir, notes)
    monthly = _equity(panel, data_dir, notes)
    quarterly = _accounting(panel.quarters)
    present = {name: frame.notna().any() for name, frame in monthly.items()}
    present |= dict(quarterly.notna().groupby("firm").any().items())
    firms = len(panel.quarters.index.unique("firm"))
    lacking = [
        f"{name} ({firms - n:,})" for name, has in present.items() if (n := has.sum()) < firms
    ]
    if lacking:
        notes.append(f"Firms that lack a predictor use the rest: {', '.join(lacking)}.")
    return InformationSet(
        target=panel.quarters["eps"],
        announced=panel.quarters["announced"],
        common=common,
        monthly=monthly,
        quarterly=quarterly,
        publication_lags={"Industrial production": 1, "CPI": 1},
        notes=tuple(notes),
    )


def _growth(now: pd.DataFrame, before: pd.DataFrame) -> pd.DataFrame:
    return now / before.where(before > 0) - 1


def _end(frame: pd.DataFrame, name: str) -> pd.Period:
    """The last month of a series, or one long ago if the frame lacks it."""
    return (name in frame and frame[name].last_valid_index()) or pd.Period("1900-01", "M")


def _macro(data_dir: _Folder, notes: list[str]) -> dict[str, pd.Series | pd.DataFrame]:
    fred = load_source("fred_md", data_dir=data_dir)
    levels = load_embedded("fred_md").frame.join(load_embedded("bond_yields").frame)
    source = "embedded real data"
    if fred is not None:
        behind = fred.frame.index[-1] < levels.index[-1]
        source = (
            f"{source}, and what they lack from {fred.description}" if behind else fred.description
        )
        # Each series comes whole from the copy in which it runs later.
        own = [name for name in levels if _end(levels, name) > _end(fred.frame, name)]
        levels = fred.frame.drop(columns=own, errors="ignore").join(levels[own], how="outer")
    notes.append(f"Macroeconomic series: {source}.")

    vintages = load_source("philadelphia_fed", name="IPT", data_dir=data_dir)
    production = levels["INDPRO"] if vintages is None else vintages.frame
    state = "as later revised" if vintages is None else "from the Philadelphia Fed's vintages"
    notes.append(f"Industrial production is {state}.")

    if "VIXCLSx" in levels:
        vix = levels["VIXCLSx"]
    elif daily := load_source("fred", name="VIXCLS", data_dir=data_dir):
        vix = daily.frame["VIXCLS"].groupby(daily.frame.index.to_period("M")).mean()
    else:
        squares = load_embedded("sp500_daily").frame["close"].pct_change() ** 2
        vix = 100 * np.sqrt(252 * squares.groupby(squares.index.to_period("M")).mean())
        notes.append("The S&P 500's realised volatility, to 2015, stands in for the VIX.")

    def yearly(series: pd.Series | pd.DataFrame) -> pd.Series | pd.DataFrame:
        return _growth(series, series.shift(12, freq="M").reindex(series.index))

    return {
        "Industrial production": yearly(production),
        "CPI": yearly(levels["CPIAUCSL"]),
        "Default spread": (levels["BAA"] - levels["AAA"]).diff(),
        "Term spread": (levels["GS10"] - levels["TB3MS"]).diff(),
        "Bill rate": levels["TB3MS"].diff(),
        "Oil price": yearly(levels["OILPRICEx"]),
        "VIX": vix.diff(),
    }


def _equity(panel: QuarterlyPanel, data_dir: _Folder, notes: list[str]) -> dict[str, pd.DataFrame]:
    # The first label, since a later reclassification was not known at the time.
    industry = panel.quarters["industry"].groupby("firm").first()
    if panel.prices is None or panel.prices.empty:
        empty = pd.DataFrame(
            np.nan, pd.period_range("2000-01", "2000-01", freq="M"), industry.index
        )
        return {"Excess return": empty, "Volatility": empty}
    prices = panel.prices.reindex(columns=industry.index)
    month = prices.index.to_period("M")
    months = pd.period_range(month.min(), month.max(), freq="M")
    if prices.index.max().day < 24:  # the file stops part of the way through a month
        months = months[: max(len(months) - 1, 1)]
    returns = prices.groupby(month).last().reindex(months).pct_change(fill_method=None)
    daily = prices / prices.ffill(limit=5).shift() - 1
    volatility = (daily**2).rolling(22, min_periods=15).mean().groupby(month).last()
    volatility = volatility.where(daily.groupby(month).count() >= 10).reindex(months)

    french = load_source("french", name="industries", data_dir=data_dir)
    portfolios = load_embedded("french_portfolios").frame.rename(columns={"BusEq": "HiTec"})
    if french is None or french.frame.index[-1] < portfolios.index[-1]:
        notes.append("Industry returns are ten of French's twelve portfolios, to 2017.")
    else:
        portfolios = french.frame
    portfolios = portfolios[list(INDUSTRIES)].reindex(months) / 100
    portfolios["all"] = portfolios.mean(axis=1)
    known = industry.isin(list(INDUSTRIES))
    if not known.all():
        notes.append(f"Firms measured against the mean of the ten industries: {(~known).sum():,}.")
    benchmark = portfolios[industry.astype(object).where(known, "all").tolist()].to_numpy()
    return {"Excess return": returns - benchmark, "Volatility": volatility}


def _accounting(quarters: pd.DataFrame) -> pd.DataFrame:
    items = quarters[["sales", "capex", "inventory", "sga", "receivables"]].copy()
    items["margin"] = 1 - quarters["cogs"] / quarters["sales"].where(quarters["sales"] > 0)
    firm = quarters.index.get_level_values("firm")
    month = closing_month(quarters.index.get_level_values("quarter_end"))
    dated = items.set_axis(pd.MultiIndex.from_arrays([firm, month]))
    year_before = dated.reindex(pd.MultiIndex.from_arrays([firm, month - 12]))
    growth = _growth(items, year_before.set_axis(items.index))
    return pd.DataFrame(
        {
            "Capital expenditure": growth["capex"],
            "Inventory": growth["inventory"] - growth["sales"],
            "Profitability": growth["margin"],
            "SG&A cost": growth["sga"] - growth["sales"],
            "Receivables": growth["receivables"] - growth["sales"],
        }
    )
