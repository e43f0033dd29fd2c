"""The gain at each step ahead, and whether a rival is better at all of them (Quaedvlieg, 2021)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from outofsample.inference._cosine import Ratios, Waves, waves
from outofsample.inference._panel import Groups
from outofsample.inference._rotation import step_down
from outofsample.verdicts._race import Race, over_benchmark
from outofsample.verdicts._scores import column

_MOST_DRAWS = 2000


@dataclass(frozen=True)
class Horizons:
    """`table` has a row for each rival and step; `every` is each rival's p-value for all steps."""

    table: pd.DataFrame
    every: np.ndarray


def _holm(pvalues: np.ndarray) -> np.ndarray:
    order, count = np.argsort(pvalues), np.count_nonzero(~np.isnan(pvalues))
    adjusted = np.empty(len(pvalues))
    adjusted[order] = np.maximum.accumulate(pvalues[order] * (count - np.arange(len(pvalues))))
    return np.minimum(adjusted, 1)


def _by_step(race: Race, nested: bool) -> tuple[list[int], list[Waves], list[Waves]]:
    """The steps that can be tested, and for each its losses and the gains that are tested."""
    backtest, cells, units = race.backtest, race.cells, race.units
    steps = Groups.of(backtest.step.astype(np.intp, copy=False))
    labels = np.empty(len(steps), int)
    labels[steps.codes] = backtest.step
    shape = len(steps), len(units.groups)
    if shape[0] * shape[1] > 20 * len(backtest.step) + 1e6:  # hardly two origins share a step
        return [], [], []
    codes = steps.codes * shape[1] + np.repeat(units.groups.codes, cells.sizes)

    def sums(values: np.ndarray | None) -> np.ndarray:
        return np.bincount(codes, values, shape[0] * shape[1]).reshape(shape)

    count, forecasts = sums(None), range(len(race.names))
    losses = tested = np.stack([sums(race.weighted_rows(k)) for k in forecasts], axis=-1)
    if nested:
        weights = np.repeat(race.weights, cells.sizes)
        noise = [
            sums(weights * (column(backtest, k) - column(backtest, 0)) ** 2) for k in forecasts
        ]
        tested = losses - np.stack(noise, axis=-1)

    kept, plain, gains = [], [], []
    early = int(labels[0] == 0)
    last = labels[-1] + early
    for at, step in enumerate(labels):
        present = count[at] > 0
        overlap = 1 if units.across else max(1, -(-cells.overlap * (step + early) // last))
        if present.sum() >= 2 * overlap:
            both = [
                waves(
                    x[at, present] / count[at, present, None],
                    overlap=overlap,
                    ordered=not units.across,
                )
                for x in ([losses, tested] if nested else [losses])
            ]
            kept.append(int(step))
            plain.append(both[0])
            gains.append(over_benchmark(both[-1]))
    return kept, plain, gains


def _family(samples: list[Waves], ratios: list[Ratios], k: int) -> tuple[Waves, Ratios]:
    """One rival's gains at all the steps, side by side."""
    rows = np.zeros((max(len(sample.rows) for sample in samples), len(samples)))
    for at, sample in enumerate(samples):
        rows[: len(sample.rows), at] = sample.rows[:, k]
    figures = zip(*([values[k] for values in vars(each).values()] for each in ratios), strict=True)
    return samples[0].of(rows), Ratios(*map(np.array, figures))


def by_horizon(race: Race, *, nested: bool, size: float, reps: int, seed: int) -> Horizons | None:
    """Test each step, allowing for the number of steps; None if there is only one.

    A rival is better at every step only if it passes at its weakest, which needs no allowance
    for their number. Holm's rule then allows for the number of rivals.
    """
    if race.backtest.step.min() == race.backtest.step.max():
        return None
    steps, losses, gains = _by_step(race, nested)
    if len(steps) < 2:
        return None
    tests = [sample.ratios() for sample in gains]
    plain = [over_benchmark(sample).ratios() for sample in losses] if nested else tests
    own = np.array([test.pvalue for test in tests])
    weakest = np.nan_to_num(own, nan=1.0).max(axis=0)
    every = _holm(np.where(np.isnan(own).all(axis=0), np.nan, weakest))

    levels, adjusted = np.empty(len(every)), np.empty(own.shape)
    for k in range(len(every)):
        sample, ratios = _family(gains, tests, k)
        found = step_down(sample, size=size, reps=min(reps, _MOST_DRAWS), seed=seed, ratios=ratios)
        adjusted[:, k] = np.minimum(found.adjusted, weakest[k])
        levels[k] = size if weakest[k] <= size else found.level
    ends = np.array([race.gains(*pair, levels) for pair in zip(losses, plain, strict=True)])
    columns = {
        **dict(zip(("gain", "gain_lower", "gain_upper"), ends.transpose(1, 0, 2), strict=True)),
        "statistic": np.array([test.statistic for test in tests]),
        "pvalue_adjusted": adjusted,
    }
    index = pd.MultiIndex.from_product([race.names[1:], steps], names=["name", "step"])
    table = pd.DataFrame({key: values.T.ravel() for key, values in columns.items()}, index)
    return Horizons(table, every)
