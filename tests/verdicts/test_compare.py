"""What `oos.compare` says, and that its parts agree with each other."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import outofsample as oos
from outofsample.errors import InputError
from outofsample.verdicts.comparison import compare_forecasts
from outofsample.verdicts.files import example_file, read_forecasts
from outofsample.verdicts.trials import trial


def table_of(errors, stride=1, names=None):
    """From errors by series, origin, step and forecast, a long backtest."""
    series, origin, step = np.indices(errors.shape[:3]).reshape(3, -1)
    keys = {"unique_id": series, "cutoff": origin * stride, "ds": origin * stride + step + 1}
    names = names or ["base", *(f"m{k}" for k in range(1, errors.shape[3]))]
    columns = dict(zip(names, errors.reshape(-1, len(names)).T, strict=True))
    return pd.DataFrame({**keys, "y": 0.0, **columns})


def compare(table, **options):
    return oos.compare(table, actual="y", benchmark="base", **options)


def wide(errors):
    return table_of(errors[None, :, None]).drop(columns=["unique_id", "cutoff"])


@given(st.integers(0, 10_000), st.integers(1, 6), st.sampled_from([15, 60, 300]))
def test_the_verdict_the_intervals_and_the_set_agree(seed, rivals, n):
    rng = np.random.default_rng(seed)
    sizes = np.append(1, np.exp(rng.normal(-1.5, 2, rivals) / np.sqrt(n)))
    result = compare(wide(rng.normal(size=(n, rivals + 1)) * sizes), reps=500)
    table = result.table.iloc[1:]
    assert set(result.winners) == set(table.index[table["gain_lower"] > 0])
    assert set(result.winners) == set(table.index[table["pvalue_adjusted"] <= 0.05])
    assert result.verdict.startswith("Yes") == (result.pvalue <= 0.05) == bool(result.winners)
    assert ("base" in result.mcs.excluded) == bool(result.winners)
    assert all(repr(name) in result.verdict for name in result.winners)
    assert result.spa.statistic == max(0, table.at[result.spa.best, "statistic"])
    assert (table["pvalue_adjusted"] >= table["pvalue"] / 2 - 1e-12).all()
    assert table["gain"].between(table["gain_lower"], table["gain_upper"]).all()
    np.testing.assert_allclose(table["gain"], table["r2"])


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        (
            "forecasts",
            {"actual": "actual", "benchmark": "past year", "horizon": 2},
            [0.09158168366326734, 2.0317441026180285, -0.6439058118698074, 0.015196960607878424],
        ),
        (
            "nested_forecasts",
            {"actual": "actual", "benchmark": "mean", "nested": True},
            [0.11537692461507698, 0.0, -0.06281068145384344, 0.8152369526094781],
        ),
        (
            "cross_validation",
            {"actual": "y", "benchmark": "HistoricAverage", "loss": "absolute"},
            [0.0001999600079984003, 4.683566588437771, 3.6750569159870623, 0.7798440311937612],
        ),
        (
            "cross_validation",
            {"actual": "y", "benchmark": "Naive", "horizon": 2},
            [0.03999200159968006, 1.9669857380789353, 1.9669857380789353, 1.0],
        ),
    ],
)
def test_the_classic_method_gives_the_first_release_s_numbers(name, options, expected):
    result = oos.compare(example_file(name), method="classic", **options)
    found = [
        result.pvalue,
        result.spa.statistic,
        *result.table.iloc[1][["statistic", "mcs_pvalue"]],
    ]
    assert found == pytest.approx(expected, rel=1e-9)


def test_a_result_can_be_sent_to_another_process():
    result = oos.compare(example_file("production"), actual="y", benchmark="Naive")
    copy = pickle.loads(pickle.dumps(result))
    assert repr(copy) == repr(result) and copy.diagnostics.equals(result.diagnostics)


def test_separate_columns_get_the_command_s_verdict():
    options = {"actual": "actual", "benchmark": "past year", "horizon": 3}
    frame = read_forecasts(example_file("forecasts"), **options).frame
    result = compare_forecasts(frame.iloc[:, 0], frame.iloc[:, 1], frame.iloc[:, 2:], horizon=3)
    assert result.verdict == oos.compare(example_file("forecasts"), **options).verdict


@pytest.mark.parametrize("method", ["robust", "classic"])
@pytest.mark.parametrize("shape", [(1, 80, 1), (7, 30, 1), (4, 30, 3), (9, 2, 2)])
@pytest.mark.parametrize("nested", [False, True])
def test_a_trial_is_what_compare_finds(rng, method, shape, nested):
    errors = rng.normal(size=(*shape, 4)) * [1, 0.9, 1, 1.1]
    options = {"method": method, "nested": nested, "reps": 499}
    result = compare(table_of(errors), **options)
    found = trial(np.zeros(shape), errors, with_set=True, **options)
    assert found == pytest.approx((result.pvalue, result.mcs.pvalues.min()))


def test_an_unscaled_panel_is_a_t_test_of_its_origins_and_then_of_its_series(rng):
    table = table_of(rng.normal(size=(25, 6, 3, 2)) * [1, 0.9], stride=3)
    gaps = table["base"] ** 2 - table["m1"] ** 2
    row = compare(table, scale="none").table.loc["m1"]
    for key, column in (("cutoff", "pvalue_adjusted"), ("unique_id", "series_pvalue")):
        test = stats.ttest_1samp(gaps.groupby(table[key]).mean(), 0, alternative="greater")
        assert row[column] == pytest.approx(test.pvalue)


def test_each_series_unit_is_its_own_affair(rng):
    errors = rng.normal(size=(20, 12, 2, 3)) * [1, 0.6, 1]
    rescaled = errors * 10.0 ** rng.integers(-6, 6, size=(20, 1, 1, 1))
    first, second = (compare(table_of(e, stride=2)) for e in (errors, rescaled))
    assert first.verdict == second.verdict and "Across the 20 series" in first.verdict
    assert compare(table_of(rescaled, stride=2), scale="none").pvalue > second.pvalue


def test_a_scaled_win_with_a_raw_loss_is_pointed_out(rng):
    errors = rng.normal(size=(30, 20, 1, 2)) * [1, 0.7]
    errors[0] *= [100, 300]
    result = compare(table_of(errors))
    assert result.winners == ["m1"] and "--scale none" in result.note


@pytest.mark.parametrize(("origins", "steps", "stride"), [(1, 8, 1), (4, 2, 2), (6, 12, 1)])
def test_with_few_separate_origins_the_verdict_is_across_series(rng, origins, steps, stride):
    result = compare(table_of(rng.normal(size=(40, origins, steps, 2)) * [1, 0.6], stride))
    assert result.winners == ["m1"] and result.spa.choices["over"] == "series"
    assert "these dates alone" in result.verdict


def test_a_holdout_without_origins_is_not_taken_for_many_dates(rng):
    said_yes = 0
    for _ in range(60):
        walks = rng.normal(size=(50, 1, 8, 2)).cumsum(axis=2) + 3 * rng.normal(size=(50, 1, 1, 2))
        said_yes += compare(table_of(walks).drop(columns="cutoff"), reps=99).pvalue <= 0.05
    assert said_yes <= 6
    flat = table_of(rng.normal(size=(50, 1, 1, 2)).repeat(8, axis=2)).drop(columns="cutoff")
    result = compare(flat.assign(y=rng.normal(size=400)))
    assert "one holdout" in result.note and len(result.by_horizon) == 8


def test_one_series_from_one_origin_has_losses_and_no_verdict(rng):
    table = table_of(rng.normal(size=(1, 1, 28, 2)))
    result = compare(table)
    assert result.verdict.startswith("No verdict") and np.isnan(result.pvalue)
    assert result.table.at["m1", "loss"] == pytest.approx((table["m1"] ** 2).mean())
    assert "nan" not in repr(result) + "".join(map(repr, result.summaries()))


def test_the_detectable_gain_is_detected_four_times_in_five(rng):
    def draw(shrink):
        own = rng.normal(size=(2000, 3))
        return (own[:, :1] + own[:, 1:]) * [1, shrink]

    results = [compare(wide(draw(1))) for _ in range(20)]
    assert all("four times in five" in r.verdict for r in results if r.verdict.startswith("Not e"))
    shrink = np.sqrt(1 - np.mean([result.detectable_gain for result in results]))
    power = np.mean([trial(np.zeros(2000), draw(shrink)).pvalue <= 0.05 for _ in range(400)])
    assert 0.74 < power < 0.9


def test_the_dates_that_carry_a_gain_are_named(rng):
    table = wide(rng.normal(size=(240, 2)))
    table["ds"] = pd.period_range("2001-01", periods=240, freq="M").astype(str)
    assert "carr" not in compare(table.assign(m1=0.7 * table["m1"])).note
    table.loc[table["ds"].isin(["2008-10", "2020-03"]), "base"] = 12
    note = compare(table).note
    assert "2008-10" in note and "2020-03" in note


def test_a_heavy_tail_is_warned_of_far_more_often_when_it_is_there(rng):
    def warned(draw):
        results = [
            compare(wide(np.column_stack([rng.normal(size=300), draw()]))) for _ in range(80)
        ]
        return np.mean(["heavier tail" in r.note for r in results if r.table["gain"].iloc[1] > 0])

    assert warned(lambda: rng.standard_t(3, 300) / np.sqrt(3)) > 0.7
    assert warned(lambda: 0.9 * rng.normal(size=300)) < 0.12


def test_better_on_average_is_not_better_at_every_step(rng):
    errors = rng.normal(size=(10, 40, 4, 2))
    result = compare(table_of(errors * [[1, 1.1], [1, 0.6], [1, 0.6], [1, 0.6]], stride=4))
    assert "it is at steps 2 to 4" in result.verdict
    assert result.table.at["m1", "every_step_pvalue"] > 0.5
    steps = result.by_horizon.loc["m1"]
    assert ((steps["gain_lower"] > 0) == (steps["pvalue_adjusted"] <= 0.05)).all()
    assert "at every one of them" in compare(table_of(errors * [1, 0.6], stride=4)).verdict


def test_each_step_is_what_that_horizon_alone_gives(rng):
    table = table_of(rng.normal(size=(3, 50, 3, 2)))
    table = table[table["ds"] <= 51]  # the last origin lacks its longest step
    steps = compare(table, scale="none").by_horizon.loc["m1"]
    for step in (1, 2, 3):
        alone = compare(table, scale="none", horizon=step).table.loc["m1"]
        assert steps.loc[step, ["gain", "statistic"]].tolist() == pytest.approx(
            alone[["gain", "statistic"]].tolist()
        )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "new"}, "robust"),
        ({"method": "classic", "scale": "series"}, "leave out --scale"),
        ({"season": 12}, "--history"),
        ({"losses": True}, "takes no --actual"),
        ({"loss": "cubic"}, "pinball:Q"),
        ({"loss": "pinball:5"}, "between 0 and 1"),
        ({"loss": "quantile"}, "none for 'base'"),
        ({"loss": lambda y, f: np.mean(y - f)}, "one loss a row"),
    ],
)
def test_a_mistaken_option_is_named(rng, options, words):
    with pytest.raises(InputError, match=words):
        compare(wide(rng.normal(size=(30, 2))), **options)


@pytest.mark.parametrize(
    ("file", "actual", "benchmark"),
    [
        ("electricity_nord_pool.csv.gz", "Real price", "LEAR Ensemble"),
        ("m3_quarterly.csv", "y", "RWD"),
    ],
)
def test_real_backtests_get_a_verdict(shared_data, file, actual, benchmark):
    path = shared_data.parent / "backtests" / file
    result, table = oos.compare(path, actual=actual, benchmark=benchmark), pd.read_csv(path)
    expected = table[result.table.index].sub(table[actual], axis=0).pow(2).mean()
    np.testing.assert_allclose(result.table["loss"], expected)
    assert result.spa.choices["over"] == ("series" if "m3" in file else "origins")
    assert result.verdict.startswith("Yes" if "m3" in file else "Not established")


@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize("method", ["robust", "classic"])
def test_the_picture_holds_many_rivals_and_any_script(rng, tmp_path, method):
    from matplotlib import pyplot, rcParams

    names = ["base", "予測モデル", "销量 $1", "_x", *(f"m{k}" for k in range(36))]
    errors = rng.normal(size=(250, 6, 3, 40)) * np.append([1, 0.5, 0.6, 0.7, 50], np.ones(35))
    result, before = compare(table_of(errors, 3, names), method=method, reps=99), dict(rcParams)
    figure = result.plot()
    figure.savefig(tmp_path / "picture.png", dpi=40)  # a missing glyph would warn
    pyplot.close(figure)
    assert len(figure.subfigs) == len(result.views) == 4 + (method == "robust")
    assert len(figure.subfigs[2].axes[0].get_yticks()) == 30
    assert {**rcParams, "backend": ""} == {**before, "backend": ""}
    with pytest.raises(InputError, match="choose from"):
        result.plot("pie")
