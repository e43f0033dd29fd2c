import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from outofsample import parallel
from outofsample.models.adaptive import adaptive_bootstrap, adaptive_combination, adaptive_grid

GRID = {"windows": [6, 15], "hurdles": [0.0, 0.1]}


def race(seed=0, n=60):
    """The benchmark is not the first column; one model starts late and one stops early."""
    rng = np.random.default_rng(seed)
    y = pd.Series(rng.normal(size=n))
    table = pd.DataFrame(0.5 * rng.normal(size=(n, 4)), columns=["a", "base", "late", "early"])
    table["a"] += 0.2 * y
    table.loc[:9, "late"] = table.loc[45:, "early"] = np.nan
    return y, table


def slow_rule(y, table, window, hurdle):
    average, rows = table.mean(axis=1), []
    for t in range(window, len(y)):

        def r2(forecast, past=slice(t - window, t)):
            base = np.sum((y - table["base"]).to_numpy()[past] ** 2)
            return 1 - np.sum((y - forecast).to_numpy()[past] ** 2) / base

        sensed = any(r2(f) > hurdle and np.isfinite(f[t]) for _, f in table.items())
        used = sensed and r2(average) > 0
        rows.append([sensed, used, average[t] if used else table["base"][t]])
    return np.array(rows, float)


@pytest.mark.parametrize("seed", range(3))
def test_rule_and_grid_match_a_loop(seed):
    y, table = race(seed)
    for (window, hurdle), row in adaptive_grid(y, table, "base", **GRID).iterrows():
        sensed, used, forecast = slow_rule(y, table, window, hurdle).T
        ours = adaptive_combination(y, table, "base", window=window, hurdle=hurdle)
        np.testing.assert_allclose(ours["forecast"], forecast)
        rmse = [np.sqrt(np.mean((y[window:] - f) ** 2)) for f in (table["base"][window:], forecast)]
        np.testing.assert_allclose(row, [sensed.mean(), used.mean(), *rmse])


@given(st.integers(0, 1000), st.integers(12, 58), st.sampled_from([1e-12, 1.0, 1e12]))
def test_later_data_and_the_unit_change_nothing(seed, cut, unit):
    y, table = race(seed)
    before = adaptive_combination(y, table, "base", window=8).loc[:cut]
    y.loc[cut:] = 50.0
    table.loc[cut + 1 :] *= -3
    after = adaptive_combination(unit * y, unit * table, "base", window=8).loc[:cut]
    np.testing.assert_allclose(after["forecast"] / unit, before["forecast"])


def test_copies_of_the_benchmark_never_switch_it_on():
    y, table = race()
    copies = pd.DataFrame({"base": table["base"], "a": table["base"], "b": table["base"] / 3 * 3})
    assert not adaptive_grid(y, copies, "base", **GRID)[["exceeded", "combined"]].any().any()


def test_bootstrap_matches_an_independent_simulation(rng):
    y, table = race(n=120)
    table = table[["base", "a"]].assign(b=0.3 + table["a"].ewm(alpha=0.4).mean())
    models = table[["a", "b"]].to_numpy()
    phi = (models[1:] * models[:-1]).sum(axis=0) / (models[:-1] ** 2).sum(axis=0)
    residuals, slow = models[1:] - phi * models[:-1], []
    for _ in range(300):
        fake = models.copy()
        for t, date in enumerate(rng.integers(119, size=119), 1):
            fake[t] = phi * fake[t - 1] + residuals[date]
        slow.append(adaptive_grid(y, table.assign(a=fake[:, 0], b=fake[:, 1]), "base", **GRID).rmse)
    ours, slow = adaptive_bootstrap(y, table, "base", **GRID, reps=2000), pd.DataFrame(slow)
    assert (abs(ours.mean() - slow.mean()) < 3.5 * slow.sem()).all()
    np.testing.assert_allclose(ours.std(), slow.std(), rtol=0.15)


def test_bootstrap_is_the_same_on_any_number_of_threads():
    draws = []
    try:
        for threads in (1, 3):
            parallel.configure(threads=threads)
            draws.append(adaptive_bootstrap(*race(), "base", **GRID, reps=130))
    finally:
        parallel.configure()
    assert draws[0].equals(draws[1]) and draws[0].notna().all().all()
    assert not draws[0].equals(adaptive_bootstrap(*race(), "base", **GRID, reps=130, seed=1))


def test_mistakes_are_named():
    y, table = race()
    for arguments, options, words in [
        ((table, "mean"), GRID, "benchmark must be one of"),
        ((table[["base"]], "base"), GRID, "besides the benchmark"),
        ((table, "base"), {}, "only 60 forecasts"),
        ((table, "base"), {"windows": 6}, "windows must be a list"),
        ((table, "base"), {"windows": [6], "hurdles": [5]}, "hurdles"),
        ((table.assign(a=table["a"].drop(30)), "base"), GRID, r"'a'\] has a missing value"),
    ]:
        with pytest.raises(ValueError, match=words):
            adaptive_grid(y, *arguments, **options)
