"""Run six forecasting tools' backtests on embedded series, and keep what they write.

The tools are not dependencies of this project. In an environment of their own:

    pip install statsforecast mlforecast prophet "cmdstanpy<2" skforecast sktime darts
    python tests/verdicts/tools/make_fixtures.py

Each function returns the table that goes to `outofsample.compare`, and the mean squared errors
that the tool itself reports. The lines between the two markers are those of the guide's page on
backtests, which a test checks.
"""

import json
from importlib.metadata import version
from pathlib import Path

import pandas as pd

HERE = Path(__file__).parent
YIELDS = pd.read_csv(HERE.parents[2] / "data/embedded/bond_yields.csv", parse_dates=["date"])
YIELDS = YIELDS.set_index("date").asfreq("MS").loc["1990":"2009"]
LONG = YIELDS.reset_index(names="ds").melt("ds", var_name="unique_id", value_name="y")


def _utilsforecast_errors(table, models):
    from utilsforecast.losses import mse

    return mse(table.drop(columns="cutoff"), models)[models].mean().to_dict()


def statsforecast(df=LONG):
    # guide
    from statsforecast import StatsForecast
    from statsforecast.models import AutoETS, Naive

    models = StatsForecast([Naive(), AutoETS()], freq="MS")
    table = models.cross_validation(df=df, h=3, step_size=3, n_windows=20, level=[80])
    # end
    return table, _utilsforecast_errors(table, ["Naive", "AutoETS"])


def mlforecast(df=LONG):
    # guide
    from mlforecast import MLForecast
    from sklearn.linear_model import LinearRegression

    models = MLForecast([LinearRegression()], freq="MS", lags=[1, 2, 3])
    table = models.cross_validation(df, h=3, step_size=2, n_windows=24)
    last = df.rename(columns={"ds": "cutoff", "y": "Naive"})
    table = table.merge(last, on=["unique_id", "cutoff"])
    # end
    return table, _utilsforecast_errors(table, ["Naive", "LinearRegression"])


def prophet(df=LONG.query("unique_id == 'AAA'")[["ds", "y"]]):  # noqa: B008
    # guide
    from prophet import Prophet
    from prophet.diagnostics import cross_validation

    model = Prophet().fit(df)
    table = cross_validation(model, initial="5000 days", period="120 days", horizon="95 days")
    table["Naive"] = df.set_index("ds")["y"].asof(table["cutoff"]).to_numpy()
    # end
    from prophet.diagnostics import performance_metrics

    errors = performance_metrics(table, metrics=["mse"], rolling_window=1)
    return table, {"yhat": errors["mse"].item()}


def skforecast(y=YIELDS["AAA"]):
    # guide
    from skforecast.model_selection import TimeSeriesFold, backtesting_forecaster
    from skforecast.recursive import ForecasterEquivalentDate, ForecasterRecursive
    from sklearn.linear_model import LinearRegression

    cv = TimeSeriesFold(steps=3, initial_train_size=180, refit=True)
    model = ForecasterRecursive(LinearRegression(), lags=3)
    error, table = backtesting_forecaster(model, y, cv, "mean_squared_error")
    naive = ForecasterEquivalentDate(offset=1)
    naive_error, last = backtesting_forecaster(naive, y, cv, "mean_squared_error")
    table = table.assign(y=y, Naive=last["pred"].to_numpy())
    # end
    return table, {"pred": error.iat[0, 0], "Naive": naive_error.iat[0, 0]}


def sktime(y=YIELDS["AAA"].to_period("M")):  # noqa: B008
    # guide
    from sktime.forecasting.model_evaluation import evaluate
    from sktime.forecasting.naive import NaiveForecaster
    from sktime.forecasting.theta import ThetaForecaster
    from sktime.performance_metrics.forecasting import MeanSquaredError
    from sktime.split import ExpandingWindowSplitter

    cv = ExpandingWindowSplitter(fh=[1, 3, 6], initial_window=175, step_length=3)
    runs = {
        name: evaluate(model, cv, y, scoring=MeanSquaredError(), return_data=True)
        for name, model in {"Naive": NaiveForecaster(), "Theta": ThetaForecaster()}.items()
    }
    table = pd.concat(
        pd.DataFrame({"model": name, "cutoff": fold.cutoff, "y": fold.y_test, "pred": fold.y_pred})
        for name, run in runs.items()
        for fold in run.itertuples()
    )
    # end
    return table, {name: run["test_MeanSquaredError"].mean() for name, run in runs.items()}


def darts(y=YIELDS["AAA"]):
    # guide
    from darts import TimeSeries
    from darts.models import NaiveDrift, NaiveSeasonal

    series = TimeSeries.from_series(y)
    options = {"start": 180, "forecast_horizon": 3, "stride": 2, "last_points_only": False}
    models = {"Naive": NaiveSeasonal(K=1), "Drift": NaiveDrift()}
    table = pd.concat(
        pd.DataFrame({"model": name, "fold": fold, "y": y, "pred": forecast.to_series()}).dropna()
        for name, model in models.items()
        for fold, forecast in enumerate(model.historical_forecasts(series, **options))
    )
    # end
    from darts.metrics import mse

    return table, {n: model.backtest(series, metric=mse, **options) for n, model in models.items()}


if __name__ == "__main__":
    errors = {}
    for tool in (statsforecast, mlforecast, prophet, skforecast, sktime, darts):
        table, own = tool()
        table.to_csv(HERE / f"{tool.__name__}.csv", float_format="%.8g")
        table.to_parquet(HERE / f"{tool.__name__}.parquet")
        own = {name: float(value) for name, value in own.items()}
        errors[tool.__name__] = {"version": version(tool.__name__), "mse": own}
    (HERE / "errors.json").write_text(json.dumps(errors, indent=2) + "\n")
