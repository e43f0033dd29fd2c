"""Monte Carlo experiments on the size and power of tests for nested models."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from outofsample._inputs import between, one_of, whole
from outofsample.errors import InputError
from outofsample.inference._pvalues import share_reaching, simulated_pvalue
from outofsample.inference.limits import _integrals, _nuisance_weights
from outofsample.inference.variance import default_lags
from outofsample.kernels._lanes import LANES
from outofsample.kernels._least_squares import SCHEMES
from outofsample.kernels._system import (
    regression_table,
    sample_statistics,
    simulate_system,
    wild_samples,
)
from outofsample.parallel import replicate
from outofsample.simulation.predictive_system import PredictiveSystem

__all__ = ["NestedExperiment", "nested_experiment"]

_STATISTICS = ("MSPE-adjusted", "MSPE-normal", "CCS")
_WARP_DRAWS = 4
_BATCH = 256  # bootstrap samples in memory at a time


@dataclass(frozen=True, repr=False, eq=False)
class NestedExperiment:
    """What `nested_experiment` found in each replication.

    Attributes
    ----------
    statistics : DataFrame
        One row a replication. The columns are (scheme, statistic, P), where the statistics are
        MSPE-adjusted, MSPE-normal and CCS.
    pvalues : DataFrame
        The same, with one column for each way of judging a statistic.
    """

    statistics: pd.DataFrame
    pvalues: pd.DataFrame

    def rejection_rates(self, size: float = 0.10) -> pd.DataFrame:
        """The share of replications that reject, with rows (scheme, test) and columns P."""
        rates = (self.pvalues <= between("size", size, 0, 1)).mean()
        return rates.unstack(sort=False)

    def __repr__(self) -> str:
        return f"Rejections at 10% in {len(self.pvalues)} replications\n{self.rejection_rates()}"


def _frame(blocks: dict[str, np.ndarray], schemes: Sequence[str], ends: list[int]) -> pd.DataFrame:
    """Arrays of shape (reps, schemes, P), by test, as one frame."""
    values = np.stack(list(blocks.values()), axis=2)
    columns = pd.MultiIndex.from_product(
        [schemes, list(blocks), ends], names=["Scheme", "Test", "P"]
    )
    return pd.DataFrame(values.reshape(len(values), -1), columns=columns)


def _limit_pvalues(integrals: np.ndarray, weights: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """P-values of MSPE-adjusted, each against the limit with its own replication's weights."""
    signal, noise = np.ascontiguousarray(integrals.transpose(1, 2, 0))
    if len(signal) == 1:  # a lone weight cancels from a t-ratio
        return simulated_pvalue(signal[0] / np.sqrt(noise[0]), observed)

    def count(start: int, stop: int) -> np.ndarray:
        own = weights[start:stop]
        return (own @ signal >= observed[start:stop, None] * np.sqrt(own**2 @ noise)).sum(axis=1)

    return share_reaching(replicate(count, len(observed), chunk=32), len(integrals))


def nested_experiment(
    system: PredictiveSystem,
    *,
    window: int,
    forecasts: int | Sequence[int],
    schemes: Sequence[str] = ("rolling", "recursive"),
    horizon: int = 1,
    reps: int = 5000,
    bootstrap: int | str = 0,
    limit_reps: int = 0,
    seed: int = 0,
    lags: int | None = None,
) -> NestedExperiment:
    """Simulate a system many times, and test each time whether z helps to forecast y.

    The small model has the system's lags of y, and the large one adds its lags of z. The design
    is that of Clark and West (2007): with R = `window`, forecasts are made at dates R to
    R + P - horizon, for the sum of y over the next `horizon` periods.

    Parameters
    ----------
    system : PredictiveSystem
    window : int
    forecasts : int or sequence of int
        The values of P. A shorter evaluation period is the start of a longer one.
    schemes : sequence of {"rolling", "recursive", "fixed"}
    horizon : int
    reps : int
    bootstrap : int or "warp"
        Wild-bootstrap draws in each replication, from its whole sample; 0 leaves the bootstrap
        out. "warp" takes four from each and judges all replications against the pooled draws
        (Giacomini, Politis and White, 2013).
    limit_reps : int
        Draws from the Clark-McCracken limit; 0 leaves that test out.
    seed : int
    lags : int, optional
        Newey-West lags in every test. The default is none at one step, and 1.5 `horizon` beyond.

    Examples
    --------
    >>> system = PredictiveSystem.stock_returns()
    >>> rates = nested_experiment(system, window=120, forecasts=360, reps=1000).rejection_rates()
    >>> bool(rates.at[("rolling", "MSPE-normal"), 360] < 0.01)
    True
    """
    own, extra = len(system.own), len(system.slopes)
    lags = default_lags(horizon) if lags is None else whole("lags", lags, 0)
    horizon = whole("horizon", horizon)
    pairs = whole("window", window, own + extra + horizon) - horizon + 1
    shortest = horizon + max(lags, own + extra) + 1
    ends = sorted({whole("forecasts", p, shortest) for p in np.atleast_1d(forecasts).tolist()})
    schemes = list(dict.fromkeys([schemes] if isinstance(schemes, str) else schemes))
    if not ends or not schemes:
        raise InputError("forecasts and schemes must not be empty")
    codes = np.array([SCHEMES[one_of("schemes", scheme, SCHEMES)] for scheme in schemes])
    draws = _WARP_DRAWS if bootstrap == "warp" else whole("bootstrap (or 'warp')", bootstrap, 0)
    reps, seed = whole("reps", reps), whole("seed", seed, 0)
    counts, design = np.array(ends) - horizon + 1, np.array([own, extra, pairs, horizon, lags])
    arguments = system._kernel_arguments(window + ends[-1])

    def samples(start: int, stop: int) -> np.ndarray:
        return simulate_system(seed, start, stop, *arguments)

    observed = replicate(
        lambda *span: sample_statistics(samples(*span), design, codes, counts), reps, chunk=256
    )
    statistics = dict(zip(_STATISTICS, np.moveaxis(observed, -1, 0), strict=True))
    pvalues = {name: special.ndtr(-statistics[name]) for name in _STATISTICS[:2]}
    pvalues["CCS"] = special.chdtrc(extra, statistics["CCS"])

    def weights(start: int, stop: int) -> np.ndarray:
        tables = (regression_table(sample, own, extra, horizon) for sample in samples(start, stop))
        return np.array([_nuisance_weights(table, own + 1, lags) for table in tables])

    if whole("limit_reps", limit_reps, 0):
        estimated = replicate(weights, reps) if extra > 1 else np.ones((reps, 1))
        simulated = pvalues["MSPE-adjusted, simulated limit"] = np.empty(observed.shape[:3])
        for s, c in np.ndindex(simulated.shape[1:]):
            # The next seed, so that the limit's draws are not the samples' own shocks.
            integrals = _integrals(counts[c] / pairs, extra, schemes[s], limit_reps, seed + 1)
            simulated[:, s, c] = _limit_pvalues(integrals, estimated, observed[:, s, c, 0])

    def resample(start: int, stop: int) -> np.ndarray:
        """For each replication its bootstrap p-values or, at warp speed, its draws."""
        copies: Iterable[np.ndarray] = (
            wild_samples(sample, own, extra, seed, rep, first, min(first + _BATCH, draws))
            for rep, sample in enumerate(samples(start, stop), start)
            for first in range(0, draws, _BATCH)
        )
        if draws < 4 * LANES:  # too few to keep the lanes full one replication at a time
            copies = [np.concatenate(list(copies))]
        values = np.concatenate([sample_statistics(c, design, codes, counts) for c in copies])
        values = values.reshape(stop - start, draws, *observed.shape[1:])
        if bootstrap == "warp":
            return values
        return share_reaching((values >= observed[start:stop, None]).sum(axis=1), draws)

    if draws:
        found = replicate(resample, reps, chunk=max(4, 512 // draws))
        if bootstrap == "warp":
            pooled, found = found.reshape(-1, *observed.shape[1:]), np.empty(observed.shape)
            for cell in np.ndindex(observed.shape[1:]):
                found[:, *cell] = simulated_pvalue(pooled[:, *cell], observed[:, *cell])
        pvalues |= {f"{name}, bootstrap": found[..., i] for i, name in enumerate(_STATISTICS)}
    return NestedExperiment(_frame(statistics, schemes, ends), _frame(pvalues, schemes, ends))
