"""Samples in which the truth about a predictor is known, to measure size and power."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from outofsample._inputs import one_of, whole
from outofsample.inference._ivx import accumulate
from outofsample.inference._predictive import System, fit_line
from outofsample.inference._pvalues import share_reaching
from outofsample.inference._split_race import race_of
from outofsample.inference._wild_race import run_wild_race, wild_draws
from outofsample.parallel import replicate
from outofsample.simulation._predictor_shocks import DESIGNS, WARM_UP

__all__ = ["predictor_designs", "predictor_rates", "predictor_sample", "predictor_study"]


def predictor_designs() -> pd.DataFrame:
    """The designs by name, with their ``group`` and ``description``.

    The groups are "simulated", "real" (placebos on embedded data), "known failures" of the robust
    method, and "held out", which were written after that method was fixed. Simulated samples have
    240 dates unless stated.

    Examples
    --------
    >>> predictor_designs().loc["Real output growth", "group"]
    'real'
    """
    rows = [(design.group, design.description) for design in DESIGNS.values()]
    return pd.DataFrame(rows, list(DESIGNS), ["group", "description"])


def predictor_sample(
    design: str, *, strength: float = 0.0, seed: int = 0, number: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """One sample: the target, (T + 1,), and its predictors, (T + 1, k), dated as observed.

    Parameters
    ----------
    design : str
        A name in `predictor_designs`.
    strength : float
        The first predictor, standardised, gets a slope of ``strength / sqrt(T)`` standard
        deviations of the shocks. At zero no predictor is useful.
    seed, number : int
        The experiment, and the sample within it.

    Examples
    --------
    >>> predictor_sample("Ten predictors")[1].shape
    (241, 10)
    """
    chosen = DESIGNS[one_of("design", design, DESIGNS)]
    rng = np.random.default_rng([whole("seed", seed, 0), whole("number", number, 0)])
    shocks, x = chosen.draw(rng, WARM_UP + chosen.dates + 1)
    x = x.reshape(len(x), -1)
    first, n = x[WARM_UP:, 0], len(x) - WARM_UP - 1
    slope = strength / math.sqrt(n) * shocks[WARM_UP:].std() / first.std()
    y = accumulate(shocks + slope * np.append(0, x[:-1, 0] - first.mean()), chosen.memory)
    return np.convolve(y, np.ones(chosen.overlap))[WARM_UP : len(y)], x[WARM_UP:]


def _system(y: np.ndarray, x: np.ndarray) -> System:
    """What `fit_system` gives for complete arrays, without the cost of aligning them."""
    y, x = (y[1:] - y[1:].mean()) / y[1:].std(), (x - x[:-1].mean()) / x[:-1].std()
    lines = fit_line(y, x[:-1]), fit_line(x[1:], x[:-1])
    return System(pd.RangeIndex(1, len(x)), 1, y, x, np.zeros(0), 1.0, *lines)


def _tests(y: np.ndarray, x: np.ndarray, method: str, reps: int, seed: int) -> np.ndarray:
    systems = [_system(y, column) for column in x.T]
    if method == "robust":
        wild = [run_wild_race(system.y, system.x, 0.05) for system in systems]
        observed = np.array([race.summary for race in wild]).T
        draws = wild_draws(wild, [1] * len(wild), reps, seed)
    else:
        races = [race_of(system, 0.05) for system in systems]
        observed = np.array([race.summary for race in races]).T
        draws = np.array([race.bootstrap(reps, seed)[0] for race in races]).T
    reached = [
        (pool(draws, axis=2) >= pool(observed, axis=1)[:, None]).sum(axis=1)
        for pool in (np.max, np.mean)
    ]
    own = (draws[:, :, 0] >= observed[:, :1]).sum(axis=1)
    largest, mean, own = (np.maximum(row[:3], row[3:].max(initial=0)) for row in (*reached, own))
    if method == "robust":
        mean[0] = max(mean[0], mean[2])
    counts = np.concatenate([largest, mean[[0, 2]], own])
    return np.append(share_reaching(counts, reps), observed[0].max())


_COLUMNS = (
    *("verdict", "double_max", "max_t_squared", "double_mean", "mean_t_squared"),
    *("mean", "max", "t_squared", "statistic"),
)


def predictor_study(
    design: str,
    *,
    method: str = "robust",
    strength: float = 0.0,
    samples: int = 2000,
    reps: int = 199,
    seed: int = 0,
) -> pd.DataFrame:
    """The p-values of `screen_predictors` in many samples of one design.

    Parameters
    ----------
    design, strength, seed
        As in `predictor_sample`.
    method : {"robust", "classic"}
    samples, reps : int
        Samples, and bootstrap draws in each. A sample's number seeds its bootstrap.

    Returns
    -------
    DataFrame
        A row a sample. It has the p-values of the ``verdict``; of the four pooled tests, named as
        in `DataMiningResult`; and of the first predictor's own ``mean``, ``max`` and
        ``t_squared`` tests. The last column is the verdict's ``statistic``.

    Examples
    --------
    >>> found = predictor_study("Plain", strength=7, samples=5)
    >>> bool((found["verdict"] <= 0.05).all())
    True
    """
    one_of("method", method, ("robust", "classic"))
    samples, reps = whole("samples", samples), whole("reps", reps)

    def run(start: int, stop: int) -> np.ndarray:
        rows = []
        for number in range(start, stop):
            y, x = predictor_sample(design, strength=strength, seed=seed, number=number)
            rows.append(_tests(y, x, method, reps, number))
        return np.array(rows)

    return pd.DataFrame(replicate(run, samples, chunk=250), columns=_COLUMNS)


def predictor_rates(
    samples: int = 2000, *, designs: Sequence[str] = (), seed: int = 0
) -> pd.DataFrame:
    """How often each method says "Yes" at 5%, with a row a design.

    Parameters
    ----------
    samples : int
        Samples a design. The default takes about half an hour of one core for all designs.
    designs : sequence of str
        By default, all.
    seed : int

    Returns
    -------
    DataFrame
        ``classic_size`` and ``robust_size`` are the verdict's rates with no useful predictor, and
        ``other_size`` is the largest rate among the robust method's other p-values.
        ``classic_power`` and ``robust_power`` are for a strength of 3.5. For its power, the
        classic statistic is held to the value that it exceeded in 5% of the useless samples.

    Examples
    --------
    >>> predictor_rates(5, designs=["Plain"]).shape
    (1, 5)
    """
    names = [one_of("design", name, DESIGNS) for name in designs or DESIGNS]
    rows = []
    for name in names:
        classic, robust, classic_found, robust_found = (
            predictor_study(name, method=method, strength=strength, samples=samples, seed=seed)
            for strength in (0, 3.5)
            for method in ("classic", "robust")
        )
        sizes = (robust.drop(columns="statistic") <= 0.05).mean()
        critical = classic["statistic"].quantile(0.95)
        rows.append(
            {
                "classic_size": (classic["verdict"] <= 0.05).mean(),
                "robust_size": sizes["verdict"],
                "other_size": sizes.drop("verdict").max(),
                "classic_power": (classic_found["statistic"] > critical).mean(),
                "robust_power": (robust_found["verdict"] <= 0.05).mean(),
            }
        )
    return pd.DataFrame(rows, pd.Index(names, name="design"))
