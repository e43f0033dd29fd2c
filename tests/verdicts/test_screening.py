"""`predictability` and `screen_predictors`: their size, their power and their words."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

import outofsample as oos
from outofsample import parallel
from outofsample.cli import main
from outofsample.errors import InputError
from outofsample.inference.data_mining import data_mining_tests
from outofsample.simulation.predictor_designs import (
    predictor_designs,
    predictor_rates,
    predictor_sample,
    predictor_study,
)
from outofsample.verdicts.files import example_file
from outofsample.verdicts.screening import predictability, screen_predictors
from outofsample.verdicts.summaries import screening_tables

METHODS = ("robust", "classic")
DESIGNS = predictor_designs().query("group != 'known failures'").index


def test_every_p_value_holds_its_size():
    """Each of the many rates may be as high as a true 7.5% gets once in a thousand times."""
    found = [predictor_study(design, samples=120, reps=39, seed=1) for design in DESIGNS]
    rates = pd.DataFrame([(p <= 0.05).mean() for p in found], DESIGNS).drop(columns="statistic")
    assert rates.max().max() <= binom.isf(0.001, 120, 0.075) / 120
    assert rates.mean().min() > 0.02 and rates.mean().max() < 0.06


@pytest.mark.slow
def test_the_recorded_rates_are_current(root):
    """If not, record the chapter in the paper profile. This design uses most of the method."""
    recorded = pd.read_csv(root / "data/recorded/your_data/trust_predictability.csv", index_col=0)
    assert recorded.index.tolist() == predictor_designs().index.tolist()
    assert recorded.loc[DESIGNS, ["robust_size", "other_size"]].max().max() <= 0.075
    fresh = predictor_rates(2000, designs=["Sixty dates"])
    pd.testing.assert_frame_equal(fresh, recorded.loc[fresh.index], atol=0.0011)


@pytest.mark.parametrize("design", ["Target AR(0.6)", "Overlapping years"])
def test_the_designs_do_fool_the_classic_method(design):
    found = predictor_study(design, method="classic", samples=100, reps=39)
    assert (found["verdict"] <= 0.05).mean() > 0.17


@pytest.mark.parametrize("design", ["Plain", "Unit root", "Target AR(0.6)", "Overlapping years"])
def test_a_real_predictor_is_found(design):
    found = predictor_study(design, strength=3.5, samples=60, reps=99)
    assert (found["verdict"] <= 0.05).mean() > 0.7


@pytest.mark.parametrize("design", ["Plain", "Target AR(0.6)"])
def test_what_is_called_detectable_is_detected_four_times_in_five(design):
    results = [screen_predictors(*predictor_sample(design, number=k), reps=499) for k in range(7)]
    r2 = np.median([result.table["detectable"].iloc[0] for result in results])
    found = predictor_study(design, strength=np.sqrt(240 * r2 / (1 - r2)), samples=150, reps=99)
    assert 0.7 < (found["verdict"] <= 0.05).mean() < 0.92


@pytest.mark.parametrize("method", METHODS)
def test_the_study_measures_what_a_user_gets(method):
    row = predictor_study("Ten predictors", method=method, samples=2).iloc[1]
    y, x = predictor_sample("Ten predictors", number=1)
    result = screen_predictors(y, x, method=method, reps=199, seed=1)
    assert result.pvalue == row["verdict"]
    for key in ("double_max", "max_t_squared", "double_mean", "mean_t_squared"):
        assert getattr(result.data_mining, key).pvalue == row[key]
    for key in ("mean", "max", "t_squared"):
        assert result.table[f"{key}_pvalue"].iloc[0] == row[key]


def test_classic_is_the_papers_tests():
    y, x = predictor_sample("Ten predictors")
    table = screen_predictors(y, x, method="classic", reps=99).table
    expected = data_mining_tests(y, x, reps=99).by_predictor
    pd.testing.assert_frame_equal(table[expected.columns], expected)
    assert table["pvalue"].iloc[3] == pytest.approx(oos.amihud_hurvich(y, x[:, 3]).pvalue)


def test_against_the_mean_the_two_methods_share_their_statistics():
    robust, classic = (
        predictability(example_file("predictors"), target="excess return", method=m, reps=9).table
        for m in METHODS
    )
    same = ["nobs", "mean", "max", "r2", "splits_won", "ols_slope", "rho"]
    assert not robust["lags"].any()
    pd.testing.assert_frame_equal(robust[same], classic[same], atol=1e-7)


@settings(max_examples=12)
@given(st.sampled_from(list(DESIGNS[:8])), st.sampled_from([1e-12, -3.0, 1e12]))
def test_the_unit_does_not_matter(design, unit):
    y, x = predictor_sample(design)
    first, second = (screen_predictors(k * (y + 5), x / k, reps=99) for k in (1, unit))
    assert first.verdict == second.verdict
    assert second.table["slope"].iloc[0] == pytest.approx(unit**2 * first.table["slope"].iloc[0])


def test_threads_do_not_matter():
    y, x = predictor_sample("Ten predictors")
    tables = []
    try:
        for threads in (1, 3):
            parallel.configure(threads=threads)
            tables.append(screen_predictors(y, x[:, :2], reps=4500).table)
    finally:
        parallel.configure()
    pd.testing.assert_frame_equal(*tables)


def test_the_output_names_its_benchmark():
    def result(design, **options):
        return screen_predictors(*predictor_sample(design, **options), reps=199)

    assert "own autoregression, with" in result("Target AR(0.6)").note
    assert "beyond the target's own autoregression" in result("Target AR(0.6)", strength=8).verdict
    assert "moving sum over 12 rows" in result("Overlapping years").note
    y, x = predictor_sample("Target AR(0.6)")
    assert "autocorrelation" in screen_predictors(y, x, method="classic", reps=99).note


def test_the_target_s_own_lag_faces_the_mean():
    y, x = predictor_sample("Target AR(0.6)")
    frame = pd.DataFrame({"y": y, "x": x[:, 0]})
    result = predictability(frame, target="y", predictors=["y", "x"], reps=199)
    assert result.survivors == ["last y"] and result.table["lags"].gt(0).tolist() == [True, False]
    assert "historical mean" in result.notes[-1]
    assert "The benchmark for 'last y' is only the historical mean" in result.verdict


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "design", ["Plain", "Target AR(0.6)", "Overlapping years", "Shared season"]
)
def test_predictors_may_start_late_and_end_early(method, design):
    y, x = predictor_sample(design)
    frame = pd.DataFrame(dict.fromkeys(["whole", "late", "early", "by one"], x[:, 0]))
    frame.loc[:29, "late"] = frame.loc[200:, "early"] = frame.loc[240, "by one"] = np.nan
    table = screen_predictors(y, frame, method=method, reps=99).table
    assert table["nobs"].tolist() == [240, 210, 200, 240] and table["mean_adjusted"].notna().all()
    assert table.loc["by one", "mean"] == pytest.approx(table.loc["whole", "mean"])


def test_a_shared_calendar_does_not_win():
    y, x = predictor_sample("Shared season")
    result = screen_predictors(y, x, reps=199)
    assert result.table["season"].tolist() == [12] and "every 12 rows" in result.note
    robust, classic = (predictor_study("Shared season", method=m, samples=40) for m in METHODS)
    assert (robust["verdict"] <= 0.05).mean() < 0.2 < 0.9 < (classic["verdict"] <= 0.05).mean()
    found = screen_predictors(*predictor_sample("Shared season", strength=12), reps=199)
    assert found.verdict.startswith("Yes") and "beyond the target's" in found.verdict


@pytest.mark.parametrize(
    ("design", "words"), [("One event", "three times at most"), ("Two trends", "A trend is most")]
)
def test_the_known_failures_come_with_a_warning(design, words):
    results = [screen_predictors(*predictor_sample(design, number=k), reps=99) for k in range(60)]
    warned = [words in result.note for result in results if result.survivors]
    assert len(warned) >= 4 and np.mean(warned) >= 0.75


@pytest.mark.parametrize("column", ["y", "x"])
def test_a_wild_value_is_named(rng, column):
    frame = pd.DataFrame(rng.normal(size=(200, 2)), columns=["y", "x"])
    before = predictability(frame, target="y", reps=199)
    frame.loc[90, column] = 1e6
    after = predictability(frame, target="y", reps=199)
    assert f"half of the variance of '{column}'" in after.note and "variance" not in before.note
    assert after.table["detectable"].iloc[0] > 0.7 * before.table["detectable"].iloc[0]


def test_a_leading_indicator_of_a_level_is_found(rng):
    x = pd.Series(rng.normal(size=200).cumsum(), name="x")
    assert screen_predictors(x.shift() + 0.3 * rng.normal(size=200), x, reps=199).survivors == ["x"]


def test_a_long_sample_is_split_at_fewer_dates(rng):
    x, noise = rng.normal(size=(2, 12_000))
    result = screen_predictors(0.1 * np.roll(x, 1) + noise, x, reps=99)
    classic = screen_predictors(0.1 * np.roll(x, 1) + noise, x, method="classic", reps=1)
    assert result.survivors and 2000 < len(result.by_split["predictors"]) <= 5000
    assert result.table["mean"].iloc[0] == pytest.approx(classic.table["mean"].iloc[0], rel=0.02)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("case", ["fit", "trend", "cycle", "stops"])
def test_an_undefined_test_has_no_verdict(rng, case):
    x = pd.Series(rng.normal(size=100), name="x")
    y = {
        "fit": 2 * x.shift(),
        "trend": np.arange(100.0),
        "cycle": np.arange(100) % 2,
        "stops": np.append(np.zeros(99), 0.0) + (np.arange(100) == 99),
    }[case]
    result = screen_predictors(y, x, reps=99)
    assert not result.survivors
    assert result.verdict.startswith("No verdict") or case == "stops"
    assert "nan" not in "".join(map(repr, screening_tables(result))).split()
    assert result.plot().axes


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("trim", [0.05, 0.3, 0.49])
def test_awkward_predictors_get_an_answer(rng, trim):
    n = 61 if trim == 0.05 else 14
    dates = np.arange(n)
    x = pd.DataFrame(
        {"trend": dates, "step": dates > n / 2, "once": dates == 3, "grows": 1.2**dates}
    ).assign(last=dates == n - 2, seesaw=dates % 2)
    for y in (rng.normal(size=n), rng.normal(size=n).cumsum()):
        table = screen_predictors(y, x, trim=trim, reps=99).table
        assert table.loc[["trend", "step"], "mean_adjusted"].between(0.01, 1).all()


def test_frames_and_files_agree():
    polars, path = pytest.importorskip("polars"), example_file("predictors")
    results = [
        predictability(table, target="excess return", predictors="inflation", reps=99)
        for table in (path, pd.read_csv(path), polars.read_csv(path))
    ]
    assert len({result.verdict for result in results}) == 1
    assert [len(results[0].plot(view).axes) for view in ("all", "search", "splits")] == [2, 1, 1]
    with pytest.raises(InputError, match="method must be one of"):
        predictability(path, target="excess return", method="wild")


def test_a_trend_column_is_left_out_unless_it_is_named(rng, tmp_path, capsys):
    frame = pd.DataFrame({"y": rng.normal(size=120), "x": rng.normal(size=120), "step": range(120)})
    frame.index = pd.period_range("2000-01", periods=120, freq="M", name="date")
    frame.to_csv(tmp_path / "trend.csv")
    command = ["predictability", str(tmp_path / "trend.csv"), "--target", "y", "--reps", "199"]
    assert main(command) == 0
    assert "(--predictors keeps it as a trend): 'step'" in capsys.readouterr().out
    assert main([*command, "--predictors", "x", "step"]) == 0
    assert "the 2 predictors tried" in " ".join(capsys.readouterr().out.split())


def test_the_guide_lists_every_json_key(capsys, root):
    main(["predictability", example_file("predictors"), "--target", "excess return", "--json"])
    found = json.loads(capsys.readouterr().out)
    first = found["predictors"][0]
    guide = (root / "book/guide/predictability.md").read_text(encoding="utf-8")
    keys = {
        "target",
        "survivors",
        *first,
        *first["regression"],
        *first["max"],
        *found["data_mining"],
    }
    assert not {key for key in keys if f"`{key}`" not in guide and f".{key}`" not in guide}
    assert found["verdict"].startswith("Not established") and "would detect" in found["verdict"]


def test_the_command_leads_with_the_verdict_and_keeps_the_released_numbers(capsys):
    def printed(*words):
        main(["predictability", example_file("predictors"), "--target", "excess return", *words])
        return capsys.readouterr().out

    brief, full = printed("--reps", "99"), printed("--reps", "99", "--details")
    assert brief.startswith("Not established") and "IVX" in full and "IVX" not in brief
    classic = json.loads(printed("--method", "classic", "--json"))
    assert classic["pvalue"] == pytest.approx(0.2126)  # as in version 0.1.0
