import math

import numpy as np
import pandas as pd
import pytest
from arch.bootstrap import MCS, SPA
from hypothesis import given
from hypothesis import strategies as st

from outofsample import mcs, parallel, spa
from outofsample.inference.multiple import spa_by_benchmark
from outofsample.kernels._random import integer, stream
from outofsample.kernels._resample import block_lengths, draw_block


def table(rng, n=400, shifts=(0, -0.12, 0.03, 0.1, 0.6)):
    noise = rng.normal(size=(n, len(shifts)))
    noise[1:] += 0.3 * noise[:-1]
    return pd.DataFrame(5 + noise + shifts, columns=list("abcdefghij")[: len(shifts)])


def panel(frame, sizes):
    pairs = [(f"firm {i:03}", t) for i, n in enumerate(sizes) for t in range(n)]
    return frame.set_axis(pd.MultiIndex.from_tuples(pairs))


def slow_means(values, sizes, reps, block_size, seed):
    """The same resamples, gathered one row at a time."""
    edges, lengths, means = np.cumsum([0, *sizes]), block_lengths(block_size), []
    for rep in range(reps):
        key = np.uint64(stream(seed, rep))
        firm_key, block_key = (np.uint64(stream(key, part)) for part in (0, 1))
        rows, number = [], 0
        for place in range(len(sizes)):
            firm = integer(firm_key, place, len(sizes))
            n, own = sizes[firm], []
            while len(own) < n:
                start, length = draw_block(block_key, number, n, block_size, lengths)
                own += [edges[firm] + (start + step) % n for step in range(length)]
                number += 1
            rows += own[:n]
        means.append(values[rows].mean(axis=0))
    return np.array(means)


@pytest.mark.parametrize(
    "sizes, block", [([60], 4.0), ([12] * 5, 2.5), ([1, 2, 50, 7], 4.0), ([1, 2, 50, 7], 1.0)]
)
def test_both_procedures_equal_the_textbook_loops(rng, sizes, block):
    losses = table(rng, 60, (0.3, 0, 0.1, 0.2, 0.5, 1.2, 0.35))
    values, options = losses.to_numpy(), {"reps": 199, "block_size": block, "seed": 3}
    losses = panel(losses, sizes) if len(sizes) > 1 else losses
    mean, star = values.mean(axis=0), slow_means(values, sizes, 199, block, 3)

    d, d_star = mean[0] - mean[1:], star[:, :1] - star[:, 1:]
    error = np.sqrt(((d_star - d) ** 2).mean(axis=0))
    kept = d / error >= -math.sqrt(2 * math.log(math.log(60)))
    for studentize, scale in [(True, error), (False, 1)]:
        result = spa(losses, "a", studentize=studentize, **options)
        assert result.statistic == pytest.approx(max((d / scale).max(), 0))
        for name, centre in {"lower": d.clip(0), "consistent": d * kept, "upper": d}.items():
            draws = ((d_star - centre) / scale).max(axis=1).clip(0)
            assert result.pvalues[name] == (1 + (draws >= result.statistic).sum()) / 200

    for rule in ("statistic", "mean_loss"):
        left, highest, expected = list(range(7)), 0, np.ones(7)
        while len(left) > 1:
            z = (star - mean)[:, left, None] - (star - mean)[:, None, left]
            error = np.sqrt((z**2).mean(axis=0)) + np.eye(len(left))
            t = (mean[left, None] - mean[left]) / error
            highest = max(highest, (1 + ((z / error).max(axis=(1, 2)) >= t.max()).sum()) / 200)
            badness = t.max(axis=1) if rule == "statistic" else mean[left]
            expected[left.pop(badness.argmax())] = highest
        np.testing.assert_allclose(mcs(losses, eliminate=rule, **options).pvalues, expected)


def test_only_elimination_by_mean_loss_removes_a_forecast_that_exploded(rng):
    losses = table(rng, shifts=(0, 0.6)).assign(wild=np.where(np.arange(400) == 7, 1e9, 5.0))
    assert mcs(losses).included == ["a", "wild"]
    by_loss = mcs(losses.assign(twin=losses["b"]), eliminate="mean_loss")
    assert by_loss.excluded == ["wild", "b", "twin"]
    assert by_loss.pvalues[by_loss.excluded].nunique() == 1


@pytest.mark.parametrize("studentize", [True, False])
def test_spa_agrees_with_arch(rng, studentize):
    losses = table(rng, 1500, (0, -0.06, 0.03, 0.05, 0.6))
    peer = SPA(losses["a"], losses.iloc[:, 1:], 4, 4000, studentize=studentize, seed=0)
    peer.compute()
    ours = spa(losses, "a", studentize=studentize)
    assert 0.01 < ours.pvalue < 0.9
    assert dict(ours.pvalues) == pytest.approx(dict(peer.pvalues), abs=0.03)


def test_mcs_agrees_with_arch(rng):
    losses = table(rng)
    peer = MCS(losses, 0.1, 4000, 4, seed=0)
    peer.compute()
    ours = mcs(losses)
    assert dict(ours.pvalues) == pytest.approx(dict(peer.pvalues["Pvalue"]), abs=0.03)
    assert sorted(ours.included + ours.excluded) == list(losses)


def test_size_is_that_of_the_exact_test_and_less_for_a_panel(rng):
    samples = rng.normal(size=(400, 240, 4))
    means, null = samples.mean(axis=1), rng.normal(size=(100_000, 4)) / math.sqrt(240)
    critical = np.quantile(null[:, 0] - null[:, 1:].min(axis=1), 0.9)
    exact = np.mean(means[:, 0] - means[:, 1:].min(axis=1) > critical)
    index = pd.MultiIndex.from_product([range(30), range(8)])
    series = np.mean([spa(x, 0, reps=199).pvalue <= 0.1 for x in samples])
    firms = np.mean([spa(pd.DataFrame(x, index), 0, reps=199).pvalue <= 0.1 for x in samples])
    assert series == pytest.approx(exact, abs=3 * math.sqrt(0.09 / 400))
    assert 0 < firms < exact


def test_the_panel_bootstrap_sees_lasting_differences_between_firms(rng):
    effects = np.repeat(rng.normal(size=40), 30)
    losses = pd.DataFrame({"a": effects + 0.1 * rng.normal(size=1200), "b": 0.0})
    error = spa(panel(losses, [30] * 40), "a").by_model.loc["b", "standard_error"]
    assert error == pytest.approx(effects.std() / math.sqrt(40), rel=0.05)


def test_row_order_and_threads_do_not_matter(rng):
    losses = panel(table(rng, 3000), [10] * 300)
    try:
        parallel.configure(threads=1)
        first = mcs(losses).pvalues
        parallel.configure(threads=3)
        assert first.equals(mcs(losses.sample(frac=1, random_state=0)).pvalues)
    finally:
        parallel.configure()
    dated = table(rng).set_axis(pd.period_range("1980-01", periods=400, freq="M"))
    assert spa(dated[::-1], "a").pvalues == spa(dated.to_numpy(), 0).pvalues


@given(st.integers(0, 99), st.sampled_from([1e-200, 1e-12, 1e12, 1e200]))
def test_units_do_not_matter_and_pvalues_are_ordered(seed, unit):
    losses = table(np.random.default_rng(seed), 40)
    result = spa(losses, "a", reps=200)
    assert result.pvalues == spa(losses * unit, "a", reps=200).pvalues
    assert result.pvalues["lower"] <= result.pvalue <= result.pvalues["upper"]
    pvalues = mcs(losses, reps=200).pvalues
    assert pvalues.equals(mcs(losses * unit, reps=200).pvalues)
    assert pvalues[losses.mean().idxmin()] == 1


def test_each_benchmark_in_turn(rng):
    losses = table(rng)
    expected = {name: spa(losses, name, recentre="lower").pvalue for name in losses}
    assert dict(spa_by_benchmark(losses, recentre="lower")) == expected
    assert expected[losses.mean().idxmin()] == 1


def test_duplicates_change_nothing_and_share_a_pvalue(rng):
    losses = table(rng)
    doubled = losses.assign(a2=losses["a"], b2=losses["b"] / 3 * 3, d2=losses["d"])
    assert spa(doubled, "a").pvalues == spa(losses, "a").pvalues
    assert "a2" in spa(doubled, "a").note
    result = mcs(doubled)
    assert result.pvalues[list(losses)].equals(mcs(losses).pvalues)
    assert result.pvalues[["a2", "b2", "d2"]].tolist() == result.pvalues[list("abd")].tolist()
    twins = doubled[["a", "a2"]]
    assert math.isnan(spa(twins, "a").pvalue) and "identical" in spa(twins, "a").note
    assert mcs(twins).pvalues.tolist() == [1, 1]


def test_constant_handicaps_and_explosions(rng):
    losses = table(rng)
    shifted = losses[["a"]].assign(worse=losses["a"] + 1)
    assert mcs(shifted).included == ["a"]
    assert spa(shifted, "worse").pvalue == 1 / 5001 and spa(shifted, "a").pvalue == 1
    wild = losses.assign(wild=np.where(np.arange(400) == 7, 1e180, 9.0))
    pd.testing.assert_frame_equal(spa(wild, "a").by_model[:-1], spa(losses, "a").by_model)


def test_bad_input_is_named(rng):
    losses = table(rng)
    for averaged in (losses.mean(), losses.mean().to_frame().T, dict(losses.mean()), [1.0, 2.0]):
        with pytest.raises(ValueError, match="per period"):
            mcs(averaged)
    with pytest.raises(ValueError, match="missing value in column 'c' at index 0"):
        spa(losses.assign(c=losses["c"].shift()), "a")
    with pytest.raises(ValueError, match="'z' is not among"):
        spa(losses, "z")
    with pytest.raises(ValueError, match="name of a column"):
        spa(losses, losses["a"])
    with pytest.raises(ValueError, match="too few observations"):
        mcs(losses[:4])
    with pytest.raises(ValueError, match="two rows for"):
        mcs(pd.concat([panel(losses, [200, 200])] * 2))
    for option in ({"block_size": 0}, {"reps": 0}, {"size": 10}, {"seed": -1}, {"eliminate": 1}):
        with pytest.raises(ValueError, match=next(iter(option))):
            mcs(losses, **option)
