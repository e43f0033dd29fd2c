"""Write the example files beside this script, or into the folder given as its argument."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from outofsample import least_squares_forecasts
from outofsample.datasets.embedded import load_embedded
from outofsample.models.least_squares import lag_table


def inflation_forecasts() -> pd.DataFrame:
    macro = load_embedded("fred_md").frame[:"2019-12"]
    inflation = 1200 * np.log(macro["CPIAUCSL"]).diff().dropna()
    oil = 100 * np.log(macro["OILPRICEx"]).diff().rename("oil")
    known, lags = inflation.shift(), lag_table(inflation, 12)
    columns = {
        "actual": inflation,
        "past year": known.rolling(12).mean(),
        "last month": known,
        "past decade": known.rolling(120).mean(),
        "smoothing": known.ewm(alpha=0.2).mean(),
        "autoregression": least_squares_forecasts(inflation, lags, window=240, scheme="rolling"),
        "with oil": least_squares_forecasts(
            inflation, lags.join(oil), window=240, scheme="rolling"
        ),
    }
    return pd.DataFrame(columns)["1990-01":]


def return_predictors() -> pd.DataFrame:
    stocks, bonds, factors, macro, daily = (
        load_embedded(name).frame
        for name in ("stock_returns", "bond_yields", "french_factors", "fred_md", "sp500_daily")
    )
    squares = (100 * np.log(daily["close"]).diff()) ** 2
    columns = {
        "excess return": stocks["excess_return"],
        "dividend yield": stocks["log_dividend_yield"] / 100,
        "bill rate": 12 * factors["RF"],
        "default spread": bonds["BAA"] - bonds["AAA"],
        "term spread": macro["GS10"] - macro["TB3MS"],
        "inflation": 100 * np.log(macro["CPIAUCSL"]).diff().shift(),  # published a month late
        "stock variance": squares.groupby(daily.index.to_period("M")).sum(),
    }
    return pd.DataFrame(columns).reindex(stocks.index)


def return_forecasts() -> pd.DataFrame:
    table = return_predictors().dropna()
    target = table.pop("excess return")
    columns = {"actual": target, "mean": least_squares_forecasts(target.iloc[1:], window=120)}
    columns |= {name: least_squares_forecasts(target, table[name], window=120) for name in table}
    return pd.DataFrame(columns).dropna()


def cross_validation() -> pd.DataFrame:
    """Simulated monthly sales of 20 shops, forecast 1 to 3 months ahead from 8 cutoffs."""
    rng, rows = np.random.default_rng(0), []
    dates = pd.date_range("2018-01-01", periods=72, freq="MS")
    for shop in range(1, 21):
        season = rng.uniform(2, 10) * np.sin(2 * np.pi * (np.arange(72) / 12 + rng.uniform()))
        sales = 100 + rng.normal(0, 1.5, 72).cumsum() + season + rng.normal(0, 3, 72)
        for cutoff in range(47, 71, 3):
            for due in range(cutoff + 1, cutoff + 4):
                rows.append(
                    {
                        "unique_id": f"simulated_{shop:02}",
                        "ds": dates[due].date(),
                        "cutoff": dates[cutoff].date(),
                        "y": sales[due],
                        "Naive": sales[cutoff],
                        "SeasonalNaive": sales[due - 12],
                        "WindowAverage": sales[cutoff - 11 : cutoff + 1].mean(),
                        "HistoricAverage": sales[: cutoff + 1].mean(),
                    }
                )
    return pd.DataFrame(rows).set_index("unique_id")


def weekly_risk() -> dict[str, pd.DataFrame]:
    """Forecasts of next week's variance, 5% quantile and chance of a fall, for the S&P 500."""
    daily = 100 * np.log(load_embedded("sp500_daily").frame["close"]).diff()["1980":"2015-12-25"]
    weekly, variance = daily.resample("W-FRI").sum(), (daily**2).resample("W-FRI").sum()
    week, month, year = (variance.shift().rolling(n).mean() for n in (1, 4, 52))
    smoothed = variance.shift().ewm(alpha=0.25).mean()
    spans = np.sqrt(pd.DataFrame({n: variance.rolling(n).mean() for n in (1, 4, 52)}))
    root = least_squares_forecasts(np.sqrt(variance), spans, window=260)
    har = root**2 * (variance / root**2).shift().expanding(52).mean()
    volatility = {"past year": year, "past month": month, "last week": week, "smoothing": smoothed}
    at_risk = {
        "historical": weekly.shift().rolling(260).quantile(0.05),
        "normal": stats.norm.ppf(0.05) * np.sqrt(smoothed),
        "filtered": (weekly / np.sqrt(har)).shift().expanding(104).quantile(0.05) * np.sqrt(har),
    }
    fell = (weekly < -2).astype(int)
    chances = {
        "base rate": fell.shift().rolling(260).mean(),
        "smoothing": pd.Series(stats.norm.cdf(-2 / np.sqrt(smoothed)), fell.index),
        "HAR": pd.Series(stats.norm.cdf(-2 / np.sqrt(har)), har.index),
    }
    tables = {
        "volatility": {"variance": variance, **volatility, "HAR": har},
        "value_at_risk": {"return": weekly, **at_risk},
        "falls": {"fell": fell, **chances},
    }
    return {name: pd.DataFrame(columns)["1991":] for name, columns in tables.items()}


def production() -> dict[str, pd.DataFrame]:
    """Twelve US series of output and jobs, forecast 1 to 6 months ahead twice a year."""
    names = "IPDCONGD IPNCONGD IPBUSEQ IPDMAT IPNMAT IPFUELS USCONS DMANEMP NDMANEMP USTRADE"
    levels = load_embedded("fred_md").frame.loc["1985":"2019", [*names.split(), "USFIRE", "USGOVT"]]
    levels, tables = levels.to_timestamp().rename_axis("ds"), []
    for step in range(1, 7):
        for name, values in levels.items():
            table = {"unique_id": name, "ds": values.index + pd.DateOffset(months=step)}
            table |= {"cutoff": values.index, "y": values.shift(-step)}
            trends = {"Naive": 0, "Drift": values.diff(120) / 120, "Momentum": values.diff(6) / 8}
            for model, trend in trends.items():
                table[model] = forecast = values + step * trend
                errors = (values / forecast.shift(step) - 1).abs()
                margin = forecast * errors.rolling(120, min_periods=36).quantile(0.8)
                table |= {f"{model}-lo-80": forecast - margin, f"{model}-hi-80": forecast + margin}
            tables.append(pd.DataFrame(table).loc["2004-12":"2019-06":6])
    backtest = pd.concat(tables).set_index("unique_id").sort_values(["unique_id", "cutoff", "ds"])
    history = levels["1997":"2004"].melt(var_name="unique_id", value_name="y", ignore_index=False)
    return {
        "production": backtest.round(dict.fromkeys(backtest.columns[2:], 2)),
        "production_history": history.reset_index().set_index("unique_id").round({"y": 2}),
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    tables = {
        "forecasts": inflation_forecasts(),
        "nested_forecasts": return_forecasts(),
        "predictors": return_predictors(),
        "cross_validation": cross_validation(),
        **weekly_risk(),
        **production(),
    }
    for name, table in tables.items():
        table = table.rename_axis(table.index.name or "date")
        table = table.round(dict.fromkeys(table.select_dtypes("number"), 4))
        table.to_csv(folder / f"{name}.csv", lineterminator="\n")
