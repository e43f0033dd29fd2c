"""One backtest, written in many layouts, is read as the same backtest."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from outofsample.verdicts._reading import read_backtest

HOLIDAYS = pd.offsets.CustomBusinessDay(holidays=["2021-01-18", "2021-02-15", "2021-04-02"])
HOURS = pd.date_range("2021-01-04", periods=3000, freq="h")
CLOCKS = {
    **{
        frequency: pd.date_range("2021-01-04", periods=230, freq=frequency)
        for frequency in ("15min", "h", "D", "B", "W", "MS", "ME", "BME", "QS", "QE")
    },
    "years": pd.date_range("1790", periods=230, freq="YS"),
    "trading days": pd.date_range("2021-01-04", periods=230, freq=HOLIDAYS),
    "trading hours": HOURS[(HOURS.hour >= 9) & (HOURS.hour < 17) & (HOURS.day_of_week < 5)],
    "zoned hours": pd.date_range("2021-10-28", periods=230, freq="h", tz="Europe/Oslo"),
    "zoned days": pd.date_range("2021-02-20 16:00", periods=230, freq="D", tz="America/New_York"),
    **{f"periods {f}": pd.period_range("2001-01-01", periods=230, freq=f) for f in "MQWD"},
    "ISO weeks": pd.date_range("2020-06-01", periods=230, freq="W").strftime("%G-W%V"),
    "2001:4": [f"{1980 + t // 4}:{t % 4 + 1}" for t in range(230)],
    "2001.4": [float(f"{1980 + t // 4}.{t % 4 + 1}") for t in range(230)],
    "20014": [10 * (1980 + t // 4) + t % 4 + 1 for t in range(230)],
    "200112": [100 * (1990 + t // 12) + t % 12 + 1 for t in range(230)],
    "d_1914": [f"d_{t}" for t in range(900, 1130)],
    **{f"from {start}": range(start, start + 230) for start in (0, 1580, 1990, 2250, 2990, 43000)},
}


def truth(steps=(1, 2, 3), stride=3, origins=20, series=1, clock="D", seed=0):
    """A backtest with every key spelled out. Outcomes belong to a series and a date."""
    rng = np.random.default_rng(seed)
    index = pd.MultiIndex.from_product([range(series), range(origins), steps])
    unit, fold, step = (index.get_level_values(level).to_numpy() for level in range(3))
    made, dates = 2 + stride * fold, pd.Index(CLOCKS[clock])
    y = rng.normal(10, 1, (series, 230))[unit, made + step]
    keys = {"unique_id": [f"s{n}" for n in unit], "ds": dates[made + step], "cutoff": dates[made]}
    noise = rng.normal(size=(2, len(y)))
    values = {"y": y, "naive": y + noise[0], "model": y + 0.5 * noise[1]}
    return pd.DataFrame({**keys, "fold": fold, "step": step, **values})


@pytest.fixture(params=["frame", "csv"])
def read(request, tmp_path):
    def call(frame, **options):
        if request.param == "csv":
            frame.to_csv(tmp_path / "a.csv", index=False)
            frame = tmp_path / "a.csv"
        return read_backtest(frame, **{"actual": "y", "benchmark": "naive", **options})

    return call


def check(found, table, origins=True):
    """The rows, their order, their series, their steps and their origins are the table's."""
    assert list(found.forecasts) == ["naive", "model"]
    np.testing.assert_allclose(found.actual, table["y"])
    np.testing.assert_allclose(found.forecasts, table[["naive", "model"]])
    assert found.series.tolist() == pd.factorize(table["unique_id"])[0].tolist()
    assert found.has_origins == origins
    if origins:
        assert found.step.tolist() == table["step"].tolist()
        assert (found.date - found.origin).tolist() == table["step"].tolist()
        assert pd.factorize(found.origin)[0].tolist() == pd.factorize(table["fold"])[0].tolist()
        assert found.origin.min() >= 0 and found.date.max() < len(found.clock)


def shuffled(table):
    return table.sample(frac=1, random_state=0)


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize(("steps", "stride"), [((3, 6, 12), 1), ((0, 1, 2, 3), 2)])
def test_the_horizon_is_counted_in_periods(read, clock, steps, stride):
    table = truth(steps, stride, origins=60, clock=clock)
    given = shuffled(table.drop(columns=["fold", "step"]))
    check(read(given), table)
    check(read(given, horizon=steps[1]), table[table["step"] == steps[1]])


@pytest.mark.parametrize("clock", ["h", "D", "B", "W", "MS", "QE", "from 0"])
@pytest.mark.parametrize(("steps", "stride"), [((4, 5, 6), 9), ((2,), 1), ((1, 5, 20), 11)])
def test_steps_that_leave_dates_out(read, clock, steps, stride):
    table = truth(steps, stride, origins=18, clock=clock)
    check(read(table.drop(columns=["fold", "step"])), table)


@pytest.mark.parametrize(
    ("clock", "steps", "stride"),
    [
        ("MS", (3, 6, 12), 3),
        ("D", (7, 14), 7),
        ("h", (24,), 24),
        ("D", (3,), 30),
        ("ME", (12,), 12),
    ],
)
def test_a_horizon_may_be_finer_than_the_dates_show(read, clock, steps, stride):
    table = truth(steps, stride, origins=7, clock=clock)
    found = read(table.drop(columns=["fold", "step"]), horizon=steps[-1])
    np.testing.assert_allclose(found.actual, table.loc[table["step"] == steps[-1], "y"])


@pytest.mark.parametrize(
    ("origin", "date"),
    [
        ("origin", "date"),
        ("forecast_date", "target_date"),
        ("date", "target"),
        ("Stichtag", "Datum"),
        ("as of", "when"),
        ("reference_date", "target_end_date"),
        ("train_end", "timestamp"),
        ("a", "b"),
    ],
)
@pytest.mark.parametrize(("steps", "stride"), [((1, 2, 3), 3), ((6,), 1)])
def test_an_origin_may_have_any_name(read, origin, date, steps, stride):
    table = truth(steps, stride, series=2, clock="MS")
    given = table.drop(columns=["fold", "step"]).rename(columns={"cutoff": origin, "ds": date})
    check(read(given), table)
    check(read(given.iloc[:, ::-1]), table)


@pytest.mark.parametrize("stride", [1, 2, 4])
@pytest.mark.parametrize("clock", ["B", "MS", "from 1990"])
@pytest.mark.parametrize(
    ("column", "name"),
    [("fold", "fold"), ("fold", "window"), ("fold", "run"), ("step", "h"), ("step", "k")],
)
def test_folds_and_steps_stand_for_origins(read, column, name, clock, stride):
    table = truth((1, 2, 3, 4), stride, series=2, clock=clock)
    given = table[["unique_id", "ds", column, "y", "naive", "model"]]
    check(read(shuffled(given).rename(columns={column: name, "unique_id": "shop"})), table)


@pytest.mark.parametrize("name", ["horizon", "months_ahead", "k"])
def test_steps_need_not_be_consecutive(read, name):
    table = truth((1, 3, 12), 1, origins=40, clock="MS")
    given = table.drop(columns=["fold", "cutoff"]).rename(columns={"step": name})
    check(read(given), table)
    check(read(given, horizon=12), table[table["step"] == 12])


@pytest.mark.parametrize("name", ["cutoff", "date"])
def test_origins_and_steps_with_no_dates(read, name):
    table = truth((1, 2, 3), 1, clock="MS")
    check(read(table.drop(columns=["fold", "ds"]).rename(columns={"cutoff": name})), table)


def test_steps_and_folds_in_words(read):
    table = truth(stride=2)
    base = table[["ds", "y", "naive", "model"]]
    check(read(base.assign(horizon=pd.to_timedelta(table["step"], "D"))), table)
    check(read(base.assign(lead=[f"t+{step}" for step in table["step"]])), table)
    check(read(base.assign(lead_hours=24 * table["step"])), table)
    check(read(base.assign(id=[f"Slice{fold:02}" for fold in table["fold"]])), table)
    found = read(base.assign(lead_hours=24 * table["step"]), horizon=48)
    check(found, table[table["step"] == 2])


@pytest.mark.parametrize("stride", [1, 3])
def test_an_origin_that_counts_periods_may_have_any_name(read, stride):
    table = truth((4, 5, 6), stride, clock="from 1580")
    check(
        read(table.drop(columns=["fold", "step"]).rename(columns={"cutoff": "T", "ds": "time"})),
        table,
    )


def test_other_dates_are_not_origins(read):
    table = truth((1,), 1, origins=100, series=2)
    ds = table["ds"]
    given = table[["unique_id", "ds", "y", "naive", "model"]].rename(columns={"ds": "date"})
    given = given.assign(
        opened=np.where(table["unique_id"] == "s0", "1999-01-01", "2005-06-01"),
        month=ds.dt.to_period("M").dt.to_timestamp(),
        published=ds + pd.Timedelta(days=9),
        year=ds.dt.year,
        wd=ds.dt.day_of_week,
        split=np.where(ds < "2021-03-01", "valid", "test"),
    )
    found = read(given)
    check(found, table, origins=False)
    assert found.span == ("2021-01-07", "2021-04-16")


def test_the_end_of_the_training_window_is_the_origin(read):
    table = truth()
    given = table.drop(columns=["fold", "step"])
    given = given.assign(since=given["cutoff"] - pd.Timedelta(days=90))
    check(read(given.rename(columns={"cutoff": "until"})), table)


def test_origins_between_the_dates(read):
    for clock, later in (("MS", 17), ("ME", 20), ("W", 3), ("D", 0.4), ("QS", 45)):
        table = truth(clock=clock)
        late = pd.to_timedelta(later * (1 - 0.7 * (table["fold"] % 2)), "D").dt.round("h")
        late = late.dt.ceil("D") if later > 1 else late
        check(
            read(table.drop(columns=["fold", "step"]).assign(cutoff=table["cutoff"] + late)), table
        )


def test_many_forecasts_of_each_year(read, rng):
    made = pd.date_range("2000-01-01", periods=240, freq="MS")
    y = rng.normal(size=21)[made.year - 2000]
    noise = rng.normal(size=(2, 240))
    table = pd.DataFrame({"date": made, "y": y, "naive": y + noise[0], "model": y + noise[1]})
    for target in ({"target_year": made.year}, {"for": made + pd.offsets.YearEnd(0)}):
        found = read(table.assign(**target))
        assert len(found.date) == 240 and len(set(found.date)) == 20
        assert found.has_origins and len(set(found.origin)) <= 21


def test_series_on_different_calendars_count_their_own_steps(read):
    def part(name, clock, shift=0):
        table = truth(clock=clock).assign(unique_id=name)
        return table.assign(**{c: table[c] + pd.Timedelta(days=shift) for c in ("ds", "cutoff")})

    for parts in (
        [part("a", "W"), part("b", "W", 3)],
        [part("a", "MS"), part("b", "QS")],
        [part("a", "D"), part("b", "W"), part("c", "ME")],
    ):
        table = pd.concat(parts)
        found = read(table.drop(columns=["fold", "step"]), horizon=3)
        np.testing.assert_allclose(found.actual, table.loc[table["step"] == 3, "y"])


@pytest.mark.parametrize("times", [["ds"], ["ds", "cutoff"], ["ds", "fold"]])
def test_series_may_be_named_by_any_columns(read, times):
    table = truth(series=6)
    number = table["unique_id"].str[1].astype(int)
    base = table[[*times, "y", "naive", "model"]].assign(currency="EUR")
    for names in (
        {"ticker": table["unique_id"]},
        {"store": 101 + number},
        {"origin": "airport " + table["unique_id"]},
        {"region": np.where(number < 3, "north", "south"), "sku": number % 3},
        {"chain": number // 2, "shop": table["unique_id"], "shop no": number + 7},
    ):
        check(read(shuffled(base.assign(**names))), table, origins=len(times) > 1)


def test_series_with_origins_of_their_own(read):
    table = truth(series=2, stride=2)
    later = pd.to_timedelta((table["unique_id"] == "s1").astype(int), "D")
    given = table.assign(ds=table["ds"] + later, cutoff=table["cutoff"] + later)
    found = read(given.drop(columns=["fold", "step"]).rename(columns={"unique_id": "plant"}))
    assert list(found.names) == ["s0", "s1"]


@pytest.mark.parametrize(
    "parts",
    [
        lambda ds: {"year": ds.dt.year, "month": ds.dt.month, "day": ds.dt.day, "hour": ds.dt.hour},
        lambda ds: {"date": ds.dt.date, "hour": ds.dt.hour + 1},
        lambda ds: {"date": ds.dt.date, "time": ds.dt.strftime("%H:%M")},
    ],
)
def test_a_date_may_be_spread_over_columns(read, parts):
    table = truth((1,), 1, origins=100, clock="h")
    found = read(shuffled(table[["y", "naive", "model"]].assign(**parts(table["ds"]))))
    check(found, table, origins=False)
    assert found.span[0] == "2021-01-04 03:00:00"


def test_years_with_weeks_quarters_or_named_months(read):
    for clock, parts in {
        "W": lambda ds: dict(ds.dt.isocalendar()[["year", "week"]].astype(int)),
        "QS": lambda ds: {"Year": ds.dt.year, "Quarter": "Q" + ds.dt.quarter.astype(str)},
        "MS": lambda ds: {"Year": ds.dt.year, "Month": ds.dt.month_name()},
    }.items():
        table = truth((1,), 1, origins=120, clock=clock)
        given = table[["y", "naive", "model"]].assign(**parts(table["ds"]))
        check(read(shuffled(given)), table, origins=False)


def test_a_month_alone_is_no_date(read):
    table = truth((1,), 1, origins=60, clock="MS")
    found = read(table[["y", "naive", "model"]].assign(month=table["ds"].dt.month))
    check(found, table, origins=False)


def melted(table, keys, names=("naive", "model"), **options):
    options = {"var_name": "method", "value_name": "value", **options}
    return table.melt([*keys], list(names), **options)


@pytest.mark.parametrize("keys", [["ds"], ["ds", "cutoff"], ["ds", "step"], ["ds", "fold"]])
def test_a_column_of_model_names(read, keys):
    table = truth(series=3, stride=3 if keys == ["ds"] else 2)
    given = table.rename(columns={"unique_id": "site"})
    for long in (
        melted(given, ["site", *keys, "y"]),
        melted(given, ["site", *keys, "y"], var_name="who", value_name="x").assign(seed=3),
        melted(given, ["site", *keys], names=("y", "naive", "model")),
    ):
        check(read(shuffled(long)), table, origins=len(keys) > 1)


def test_the_benchmark_may_have_a_column_beside_the_model_names(read):
    table = truth().assign(other=lambda t: t["y"] + 0.1 * t["naive"] - 1)
    long = melted(table, ["ds", "cutoff", "y", "naive"], names=("model", "other"))
    assert list(read(long).forecasts) == ["naive", "model", "other"]
    check(read(long, models=["model"]), table)


def test_model_names_with_intervals_errors_or_quantiles(read):
    table = truth()
    long = melted(table, ["ds", "cutoff", "y"], value_name="yhat")
    found = read(
        long.assign(lo_80=long["yhat"] - 1, hi_80=long["yhat"] + 1, e=long["y"] - long["yhat"])
    )
    check(found, table)
    np.testing.assert_allclose(found.quantiles["model"][0.9], table["model"] + 1)
    levels = [long.assign(quantile=q, yhat=long["yhat"] + q - 0.5) for q in (0.025, 0.5, 0.975)]
    found = read(pd.concat(levels))
    check(found, table)
    assert list(found.quantiles["naive"]) == [0.025, 0.5, 0.975]


@pytest.mark.parametrize(
    ("low", "high", "levels"),
    [
        ("model-lo-95", "model-hi-95", [0.025, 0.975]),
        ("model_lower_80", "model_upper_80", [0.1, 0.9]),
        ("model_0.9_lower", "model_0.9_upper", [0.05, 0.95]),
        ("model_q05", "model_q95", [0.05, 0.95]),
        ("model_q0.100", "model_q0.900", [0.1, 0.9]),
        ("model_0.1", "model_0.9", [0.1, 0.9]),
        ("model 5.0%", "model 95.0%", [0.05, 0.95]),
        ("P10", "P90", [0.1, 0.9]),
        ("q025", "q975", [0.025, 0.975]),
        ("Lo.95", "Hi.95", [0.025, 0.975]),
        ("lower95", "upper95", [0.025, 0.975]),
        ("80% lower", "80% upper", [0.1, 0.9]),
        ("quantile_0.25", "quantile_0.75", [0.25, 0.75]),
        ("model_low", "model_high", None),
        ("lwr", "upr", None),
        ("conf.low", "conf.high", None),
        ("mean_ci_lower", "mean_ci_upper", None),
        ("lower_model", "upper_model", None),
        ("modelLower", "modelUpper", None),
        ("min", "max", None),
        ("unten", "oben", None),
    ],
)
def test_intervals_and_quantiles_do_not_compete(read, low, high, levels):
    table = truth()
    given = table.drop(columns=["fold", "step"])
    given = given.assign(**{low: table["model"] - 0.7, high: table["model"] + 0.7})
    for models in ([], ["model"]):
        found = read(given, models=models)
        check(found, table)
        assert list(found.quantiles.get("model", [])) == (levels or [])
        assert repr(low) in " ".join(found.notes) and repr(high) in " ".join(found.notes)
    assert list(read(given, models=[high]).forecasts) == ["naive", high]


def test_a_model_with_only_quantiles_gets_their_middle(read):
    table = truth()
    shifts = {"net-q-10": -1, "net-q-50": 0.2, "net-q-90": 1, "gp-lo-80": -1, "gp-hi-80": 2}
    given = table.assign(**{name: table["model"] + shift for name, shift in shifts.items()})
    found = read(given.drop(columns="model"))
    np.testing.assert_allclose(found.forecasts["net"], table["model"] + 0.2)
    np.testing.assert_allclose(found.forecasts["gp"], table["model"] + 0.5)
    assert list(read(given, benchmark="net", models=["gp"]).forecasts) == ["net", "gp"]


def test_a_quantile_benchmark_meets_the_same_quantile(read):
    table = truth().drop(columns="naive")
    shifts = {"hs_q05": -2, "model_q05": -1, "model_q01": -3, "hs_q01": -4}
    given = table.assign(**{name: table["model"] + shift for name, shift in shifts.items()})
    assert list(read(given, benchmark="hs_q05").forecasts) == ["hs_q05", "model_q05"]


@pytest.mark.parametrize(
    "names",
    [
        ["ses_0.1", "ses_0.9"],
        ["AR_p1", "AR_p2"],
        ["MA 5", "MA 20"],
        ["lr_low", "lr_high"],
        ["ridge_l1", "ridge_l2"],
        ["rolling median", "trend"],
        ["week", "state space"],
        ["0.5", "h"],
        ["p50", "garch variance"],
    ],
)
def test_forecasts_with_suggestive_names_still_compete(read, rng, names):
    table = truth()
    given = table.assign(**{name: table["y"] + rng.normal(size=60) for name in names})
    assert list(read(given).forecasts) == ["naive", "model", *names]


def test_poor_forecasts_still_compete(read, rng):
    table = truth((1,), 1, origins=100)
    y = table["y"] - 10
    poor = {
        "zero": 0.0,
        "biased": y + 50,
        "wild": 10 * rng.normal(size=100),
        "exploding": np.where(np.arange(100) == 7, 1e9, y + 0.1),
        "rounded": np.round(y + rng.normal(size=100)),
        "shifted up": table["model"] - 9.7,
    }
    given = table.assign(y=y, naive=table["naive"] - 10, model=table["model"] - 10, **poor)
    assert list(read(given).forecasts) == ["naive", "model", *poor]
    counts = pd.DataFrame(rng.poisson(0.4, (200, 4)), columns=["y", "naive", "snaive", "croston"])
    assert list(read(counts.assign(promo=counts["snaive"] > 0)).forecasts) == list(counts)[1:]


def test_what_is_no_forecast_is_left_out(read, rng):
    table = truth((1,), 1, origins=100)
    y = table["y"] - 10
    table = table.assign(y=y, naive=table["naive"] - 10, model=table["model"] - 10)
    error = y - table["model"]
    extras = {
        "regime": (y > 0).astype(int),
        "zustand": rng.integers(1, 4, 100),
        "n": np.arange(500, 600),
        "volume": rng.normal(5000, 300, 100),
        "e": error,
        "sq": error**2,
        "model_sd": rng.uniform(0.4, 0.6, 100),
        "truth": y,
        "location": ["US"] + [f"{n:02}" for n in range(99)],
        "seen": ["2021-13-45"] + ["2021-01-01"] * 99,
    }
    found = read(table[["ds", "y", "naive", "model"]].assign(**extras))
    check(found, table, origins=False)
    assert all(repr(name) in " ".join(found.notes) for name in extras)
    assert list(read(table.assign(**extras), models=["regime"]).forecasts) == ["naive", "regime"]


def test_a_table_of_losses(read):
    table = truth(series=3)
    losses = table.drop(columns="y").assign(naive=table["naive"] ** 2)
    found = read(losses, actual=None)
    assert found.actual is None and list(found.forecasts) == ["naive", "model"]
    by_cutoff = losses.groupby(["unique_id", "cutoff"], as_index=False)[["naive", "model"]].mean()
    assert len(read(by_cutoff.assign(metric="mse"), actual=None).date) == 60
    by_series = losses.groupby("unique_id", as_index=False)[["naive", "model"]].mean()
    assert len(read(by_series, actual=None).names) == 3


@pytest.mark.parametrize("minutes", [60, 15])
@pytest.mark.parametrize("series", [1, 2])
def test_the_repeated_autumn_hour(read, minutes, series):
    table = truth((1,), 1, origins=200, series=series)
    times = pd.date_range("2021-10-30", periods=200, freq=f"{minutes}min", tz="Europe/Oslo")
    table["ds"] = np.tile(times.tz_localize(None), series)
    given = table.drop(columns=["fold", "step", "cutoff"]).rename(columns={"unique_id": "zone"})
    check(read(given), table, origins=False)
    ahead = read(given.assign(cutoff=table["ds"].dt.normalize() - pd.Timedelta(minutes=minutes)))
    assert len(ahead.date) == len(table) and "clocks go back" in " ".join(ahead.notes)


def test_frames_of_every_kind():
    polars = pytest.importorskip("polars")
    table = truth(series=2, clock="MS")
    given = table.drop(columns=["fold", "step"])
    before = given.copy()
    typed = polars.from_pandas(given)
    for frame in (
        given.set_index(["unique_id", "ds"]),
        given.set_index("ds").rename_axis(None),
        given.set_index("ds", drop=False),
        given.set_axis(range(1900, 2020)),
        given.astype({"unique_id": "category", "ds": "category", "y": "Float64"}),
        given.astype(object),
        given.astype(str),
        given.assign(ds=given["ds"].dt.date, junk=[[1]] * 120, nothing=None),
        given.convert_dtypes(dtype_backend="pyarrow"),
        typed,
        typed.lazy(),
        typed.cast({"unique_id": polars.Categorical, "ds": polars.Date, "cutoff": polars.Date}),
        typed.to_arrow(),
    ):
        check(read_backtest(frame, actual="y", benchmark="naive"), table)
    pd.testing.assert_frame_equal(given, before)


@pytest.mark.parametrize("suffix", ["parquet", "xlsx", "dta"])
def test_typed_files(tmp_path, suffix):
    table, path = truth(series=2, clock="QS"), tmp_path / f"a.{suffix}"
    writer = {"parquet": "to_parquet", "xlsx": "to_excel", "dta": "to_stata"}[suffix]
    getattr(shuffled(table.drop(columns=["fold", "step"])), writer)(path)
    check(read_backtest(path, actual="y", benchmark="naive"), table)


@settings(max_examples=40)
@given(
    steps=st.sets(st.integers(0, 12), min_size=1, max_size=4),
    stride=st.sampled_from([1, 5, 11]),
    clock=st.sampled_from(["h", "D", "W", "MS", "QE", "from 1990"]),
    series=st.integers(1, 3),
    name=st.sampled_from(["cutoff", "origin"]),
)
def test_any_step_of_any_backtest_can_be_chosen(steps, stride, clock, series, name):
    table = truth(sorted(steps), stride, 15, series, clock)
    frame = shuffled(table.drop(columns=["fold", "step"])).rename(columns={"cutoff": name})
    for step in steps:
        found = read_backtest(frame, actual="y", benchmark="naive", horizon=step)
        np.testing.assert_allclose(found.actual, table.loc[table["step"] == step, "y"])


def test_a_column_keeps_the_spelling_in_which_it_was_asked_for(read):
    table = truth().assign(**{"model-lo-80": 5.0, "model-hi-80": 15.0})
    found = read(table, actual="Y", benchmark="NAIVE", models=["Model"])
    assert [found.actual.name, *found.forecasts, *found.quantiles] == ["Y", "NAIVE", *["Model"] * 2]


def test_a_misspelt_series_is_pointed_out(read):
    table = truth(series=2)
    table.loc[0, "unique_id"] = "S0."
    assert "'S0.' and 's0' are taken as two series" in " ".join(read(table).notes)


@pytest.mark.parametrize(
    ("clock", "date", "origin"),
    [
        ("from 1990", "year", "origin"),
        ("from 1990", "year", "edition"),
        ("2001.4", "target", "survey"),
        ("20014", "q", "made_in"),
        ("200112", "target_month", "made_in"),
    ],
)
def test_origins_and_dates_written_as_numbers(read, clock, date, origin):
    table = truth((0, 2, 3), 1, clock=clock)
    check(
        read(table.drop(columns=["fold", "step"]).rename(columns={"ds": date, "cutoff": origin})),
        table,
    )


@pytest.mark.parametrize("stride", [1, 2, 4])
def test_folds_and_steps_with_no_dates_overlap_as_the_outcomes_show(read, stride):
    table = truth((1, 2, 3, 4), stride, series=2)
    found = read(table.drop(columns=["ds", "cutoff"]))
    check(found, table)
    assert set(np.diff(np.unique(found.origin))) == {stride}


def test_weekly_origins_of_daily_steps(read):
    table = truth(range(1, 15), 7)
    found = read(table.drop(columns=["ds", "fold"]))
    assert found.clock[found.date].tolist() == table["ds"].tolist()


@pytest.mark.parametrize("column", ["fold", "step"])
def test_a_lost_row_does_not_hide_the_folds(read, column):
    table = truth().drop(10)
    check(read(table[["ds", "y", "naive", "model"]].assign(g=table[column])), table)


def test_counters_do_not_compete_with_forecasts_of_counts(read):
    table = truth(series=2).round({"y": 0, "naive": 0})
    table[["y", "naive", "model"]] -= 8
    check(read(table.rename(columns={"fold": "w", "step": "k"})), table)


def test_three_regimes_are_not_folds(read):
    table = truth()
    given = table[["ds", "y", "naive", "model"]].assign(r=np.repeat([1, 2, 3], 20))
    check(read(given), table, origins=False)
