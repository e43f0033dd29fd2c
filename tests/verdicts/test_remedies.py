"""A table that cannot be read as it is gets a remedy, and the remedy works."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest

from outofsample.cli import main
from outofsample.errors import InputError
from outofsample.verdicts._observations import read_history
from outofsample.verdicts._reading import read_backtest
from outofsample.verdicts.files import read_predictors


@pytest.fixture
def wide(rng):
    y, first, second = rng.normal(size=(3, 120))
    dates = pd.date_range("2000-01-01", periods=120, freq="MS")
    return pd.DataFrame({"date": dates, "y": y, "naive": y + first, "model": y + second})


@pytest.fixture
def command(tmp_path, capsys):
    """Run a command on a table. It gives the JSON, or the error's text."""

    def call(table, *words, name="compare"):
        table.to_csv(tmp_path / "a.csv", index=False)
        roles = (
            ["--actual", "y", "--benchmark", "naive"] if name == "compare" else ["--target", "y"]
        )
        status = main([name, str(tmp_path / "a.csv"), *roles, "--json", "--reps", "99", *words])
        out, err = capsys.readouterr()
        assert status in (0, 2)
        return err if status else json.loads(out)

    return call


def suggested(error, option):
    """Each use of an option that a message spells out, as a shell would split it."""
    uses = re.findall(rf"({option} .+?)(?= or --| for |$)", error.strip())
    assert uses, error
    return [shlex.split(use) for use in uses]


def holed(table, column, count):
    return table.assign(
        **{column: table[column].mask(table.index.isin(range(5, 5 + 9 * count, 9)))}
    )


@pytest.mark.parametrize("name", ["compare", "predictability"])
@pytest.mark.parametrize("column", ["y", "model", "date", None])
def test_five_percent_of_rows_may_be_lost(command, wide, name, column):
    def losing(count):
        return holed(wide, column, count) if column else holed(wide, "y", count).dropna()

    lag = name == "predictability"
    few = command(losing(6), name=name)
    assert few["nobs"] == 114 - lag and "6 of 120 rows" in " ".join(few["notes"])
    error = command(losing(7), name=name)
    assert "7 of 120 rows" in error and "--drop-missing" in error
    assert command(losing(7), "--drop-missing", name=name)["nobs"] == 113 - lag


def test_incomplete_and_faulty_columns_can_be_passed_over(command, wide):
    patchy = holed(wide.assign(patchy=wide["model"] + 0.1), "patchy", 12)
    faulty = wide.assign(faulty=(wide["model"] + 0.1).astype(object).mask(wide.index == 7, "tbd"))
    apart = wide.assign(early=wide["model"][:50], late=wide["model"][60:])
    for table in (patchy, faulty, apart):
        assert "--models" in command(table)
        assert command(table, "--models", "model")["nobs"] == 120
    for table in (patchy, faulty):
        assert "--predictors" in command(table, name="predictability")
        assert command(table, "--predictors", "model", name="predictability")["nobs"] == 119


def test_a_column_that_was_left_out_can_be_named(command, wide):
    table = wide.assign(model=(wide["y"] > 0).astype(int))
    assert "--models" in command(table)
    assert command(table, "--models", "model")["forecasts"][1]["name"] == "model"


def test_two_readings_of_the_series(command, wide, rng):
    table = pd.concat([wide.assign(y=wide["y"] + rng.normal(size=120)) for _ in range(2)])
    table["shop name"] = np.repeat(["a", "b"], 120)
    table["manager"] = np.where((np.arange(240) < 120) == (np.arange(240) % 2 == 0), "c", "d")
    uses = suggested(command(table), "--series")
    assert len(uses) == 2 and all(command(table, *use)["series"] == 2 for use in uses)


def test_too_few_columns_for_the_series(command, wide):
    parts = [wide.assign(y=wide["y"] + n, region=n // 2, sku="ab"[n % 2]) for n in range(4)]
    table = pd.concat(parts)
    (use,) = suggested(command(table, "--series", "sku"), "--series")
    assert command(table, *use)["series"] == 4


def test_nothing_tells_the_rows_apart(command, wide):
    table = pd.concat([wide, wide.assign(y=wide["y"] + 1)])
    assert "unique_id" in command(table) and "--series" in command(table)
    assert command(table.assign(unique_id=np.repeat([1, 2], 120)))["series"] == 2
    assert "one series" in command(table, name="predictability")
    copied = pd.concat([wide, wide[5:6]]).assign(note=["a"] * 120 + ["b"])
    assert "rows 7 and 122 are duplicates" in command(copied) and "Delete" in command(copied)
    assert command(copied[:-1])["nobs"] == 120


def test_a_copied_row_in_a_panel_is_named(command, wide):
    table = pd.concat([wide.assign(store="a"), wide.assign(store="b", y=wide["y"] + 1)])
    assert "rows 7 and 242 are duplicates" in command(pd.concat([table, table[5:6]]))


def test_two_readings_of_the_origin(command, wide):
    lag = np.where(wide.index % 2, 1, 2)
    dates = pd.date_range("1999-11-01", periods=122, freq="MS")
    table = wide.assign(**{"a b": dates[wide.index + 2 - lag], "c": dates[wide.index + lag - 1]})
    (use,) = suggested(command(table), "--origin")
    assert command(table, *use)["nobs"] == 120


def test_folds_or_steps(command, wide):
    fold, step = np.divmod(np.arange(144), 12)
    table = wide.iloc[fold + step].assign(k=step + 1)
    error = command(table)
    assert "rename it 'step'" in error and command(table.rename(columns={"k": "step"}))["nobs"]
    assert command(table, *suggested(error, "--origin")[0])["nobs"] == 144


def test_a_guess_at_the_origins_can_be_undone(command, wide):
    table = wide.assign(fold=wide.index // 10)
    assert "--origin none" in " ".join(command(table)["notes"])
    assert command(table, "--origin", "none")["pvalue"] == command(wide)["pvalue"]


def test_a_horizon_that_the_table_does_not_hold(command, wide):
    table = wide.assign(cutoff=wide["date"] - pd.DateOffset(months=6))
    error = command(table, "--horizon", "3")
    assert "6 months ahead" in error
    assert command(table, *suggested(error, "--horizon")[0])["nobs"] == 120


def test_fitted_values_among_the_forecasts(command, wide):
    cutoff = (wide["date"] - pd.DateOffset(months=1)).mask(wide.index < 20, wide["date"][20])
    error = command(wide.assign(cutoff=cutoff))
    assert "row 2 (2000-01-01) is dated before its origin" in error
    assert command(wide.assign(cutoff=cutoff), "--drop-missing")["nobs"] == 100


def test_doubts_about_the_model_column(command, wide):
    long = wide.melt(["date", "y"], var_name="method", value_name="a")
    twice = long.assign(family=long["method"])
    (use,) = suggested(command(twice), "--model-column")
    assert command(twice, *use)["nobs"] == 120
    both = long.assign(b=long["a"] * 0.9)
    assert "rename that one 'forecast'" in command(both)
    assert command(both.rename(columns={"a": "forecast"}))["nobs"] == 120
    assert "Did you mean 'model'? The models are" in command(long, "--models", "modle")
    assert "rows 2 and 122" in command(long.assign(y=long["y"] + (long.index == 120)))
    assert "duplicates" in command(pd.concat([long, long[:1]]))


def test_series_with_no_dates(command, wide):
    table = wide.drop(columns="date").assign(unique_id=np.repeat(["a", "b"], 60))
    table["n"] = np.tile(np.arange(60), 2)
    assert "--date" in command(table) and command(table, "--date", "n")["series"] == 2


def test_an_infinite_value(command, wide):
    table = wide.assign(model=wide["model"].mask(wide.index == 3, np.inf))
    assert "row 5 (2000-04), column 'model': the value is infinite" in command(table)
    assert command(table.replace(np.inf, np.nan))["nobs"] == 119


def test_ambiguous_spellings(command, wide):
    days = pd.to_datetime([f"2001-{m}-{d}" for m in range(1, 11) for d in range(1, 13)])
    table = wide.assign(date=days.strftime("%d/%m/%Y"))
    assert "--dayfirst" in command(table) and command(table, "--dayfirst")["end"] == "2001-10-12"
    numbers = {n: (wide[n] + 7).map("{:.3f}".format).str.replace(".", ",") for n in list(wide)[1:]}
    table = wide.assign(**numbers)
    assert "--decimal ," in command(table) and command(table, "--decimal", ",")["nobs"] == 120


def test_metrics_are_not_series(wide):
    losses = pd.concat([wide.assign(metric=m) for m in "ab"])
    with pytest.raises(InputError, match="mixes 'a', 'b'; keep the rows of one"):
        read_backtest(losses, actual=None, benchmark="naive")
    assert len(read_backtest(losses[:120], actual=None, benchmark="naive").date) == 120


def test_what_is_no_table(wide):
    for table, message in ((wide.to_numpy(), "not a ndarray"), (wide[:0], "no rows of data")):
        with pytest.raises(InputError, match=message):
            read_backtest(table, actual="y", benchmark="naive")


def test_predictors_from_a_frame(wide):
    expected = wide.set_index("date").to_period("M")
    for table in (wide[::-1], wide.set_index("date"), expected):
        pd.testing.assert_frame_equal(read_predictors(table, target="y").frame, expected)


@pytest.fixture
def panel(wide):
    parts = [wide.assign(store=name, y=wide["y"] + n) for n, name in enumerate(("b", "a", "c"))]
    return pd.concat(parts, ignore_index=True)


def test_history_is_matched_to_the_series_and_stops_at_the_forecasts(panel):
    recent = panel.query("date >= '2008' and store != 'c'")
    backtest = read_backtest(recent, actual="y", benchmark="naive")
    past = panel[["store", "date", "y"]]
    expected = past.query("date < '2008' and store != 'c'").sort_values(["store", "date"])
    for table in (
        past.sample(frac=1, random_state=0),
        past.set_axis(["id", "ds", "sales"], axis=1),
        past.pivot(index="date", columns="store", values="y"),
    ):
        history = read_history(table, backtest)
        np.testing.assert_array_equal(history.values, expected["y"])
        np.testing.assert_array_equal(backtest.names[history.series], expected["store"])
        np.testing.assert_array_equal(history.dates, expected["date"])
    with pytest.raises(InputError, match="no values of the series 'b'"):
        read_history(past.query("store != 'b'"), backtest)


def test_the_history_of_one_series(wide):
    backtest = read_backtest(wide[100:], actual="y", benchmark="naive")
    for table in (wide, wide[["y"]][:100], wide.set_index("date")["y"].rename("sales")):
        np.testing.assert_array_equal(read_history(table, backtest).values, wide["y"][:100])
    with pytest.raises(InputError, match="call it 'y'"):
        read_history(wide.drop(columns="y"), backtest)
