"""A quick, seeded run of the chapter "Can the verdict be trusted?", and its recorded full run."""

import jupytext
import numpy as np
import pandas as pd
import pytest
from scipy import stats

SAMPLES = 200
SOUND = [
    "Simulated",
    "Nested",
    "Placebos on real data",
    "Harder designs",
    "Later designs",
    "Other losses",
]


@pytest.fixture(scope="module")
def study(root):
    names = {}
    for cell in jupytext.read(root / "notebooks/your_data/trust.py").cells:
        if "study" in cell.metadata.get("tags", ()):
            exec(cell.source, names)
    return names


@pytest.fixture(scope="module")
def recorded(root):
    folder = root / "data/recorded/your_data"
    return (
        pd.read_csv(folder / "trust.csv", index_col=[0, 1]),
        pd.read_csv(folder / "trust_other_tests.csv", index_col=0),
    )


@pytest.mark.parametrize("group", SOUND)
def test_the_robust_verdict_holds_its_size(study, group):
    counts = {}
    for name, draw in study["groups"][group].items():
        found = study["pvalues"](name, draw, SAMPLES, seed=1, methods=["robust"])[:, 0]
        counts[name] = np.sum(found[:, 0] <= 0.05)
        assert counts[name] <= stats.binom.isf(0.001, SAMPLES, 0.06), name
        assert np.mean(found[:, 1] <= 0.10) <= 0.18, name
    assert sum(counts.values()) <= 0.075 * SAMPLES * len(counts)


def test_it_finds_real_gains_where_the_classic_one_finds_false_ones(study):
    name = "500 series by 6, 30% shared"
    draw = study["designs"][name]
    false = study["pvalues"](name, draw, SAMPLES, seed=1)[..., 0] <= 0.05
    real = study["pvalues"](name, draw, SAMPLES, study["effect_for"](name, draw), seed=1)
    assert false[:, 0].mean() > 0.2 and np.mean(real[:, 1, 0] <= 0.05) > 0.5


def test_the_full_run_meets_the_bounds(recorded):
    rates, others = recorded
    assert rates.loc[SOUND, "robust size"].max() <= 0.075 and others["size"].max() <= 0.075
    assert rates["robust set"].min() >= 0.85
    long = rates.loc["Simulated", "500 independent errors"]
    assert long["robust power"] >= long["classic power"] - 0.08


def test_the_full_run_is_of_today_s_code(study, recorded):
    rates, others = recorded
    groups = study["groups"]
    assert list(rates.index) == [(group, name) for group in groups for name in groups[group]]
    for (group, name), expected in rates["first ten"].items():
        found = study["pvalues"](name, groups[group][name], 10, methods=["robust"])
        assert found[:, 0, 0].mean() == pytest.approx(expected, abs=1e-3), name
    np.testing.assert_allclose(
        study["other_tests"](10)["first ten"], others["first ten"], atol=1e-3
    )
