"""The two ways of testing predictors, each giving the same figures."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from outofsample.inference._own_past import OwnPast, own_past
from outofsample.inference._predictive import fit_system
from outofsample.inference._split_race import fewest_dates, run_race
from outofsample.inference._wild_race import run_wild_race, wild_draws
from outofsample.inference.data_mining import DataMiningResult, data_mining_tests, pool_races
from outofsample.inference.predictive_regression import amihud_hurvich

# The mean test finds four in five slopes that are this many standard errors beyond the two-sided
# critical value. A t-test needs 0.84; the rest is the price of learning the slope out of sample.
_MARGIN = 1.3


@dataclass(frozen=True)
class Findings:
    """The tests, a table with a row a predictor, and each predictor's splits."""

    mining: DataMiningResult
    table: pd.DataFrame
    by_split: dict[Hashable, pd.DataFrame]
    repeats: list[Hashable]  # predictors that are lags of the target
    doubted: Sequence[Hashable] = ()  # those that pass the bootstrap, but not the hurdle of drift


def _findings(
    mining: DataMiningResult,
    rows: list[dict[str, float]],
    by_split: dict[Hashable, pd.DataFrame],
    critical: float,
    repeats: list[Hashable],
) -> Findings:
    own = pd.DataFrame(rows, mining.by_predictor.index)
    r2 = [splits["r_squared"] for splits in by_split.values()]
    own.insert(6, "r2", [r.iloc[len(r) // 2] if len(r) else math.nan for r in r2])
    own.insert(7, "splits_won", [(r > 0).mean() for r in r2])
    signal = (critical + _MARGIN) ** 2 * own.pop("resolution")
    own["detectable"] = signal / (1 + signal)
    return Findings(mining, mining.by_predictor.join(own), by_split, repeats)


def classic(
    y: pd.Series, x: pd.DataFrame, trim: float, size: float, reps: int, seed: int
) -> Findings:
    """Kolev and Karapandza's bootstrap against the historical mean, and Amihud-Hurvich."""
    mining = data_mining_tests(y, x, trim=trim, reps=reps, seed=seed)
    rows, by_split = [], {}
    for column in x:
        regression = amihud_hurvich(y, x[column])
        race = run_race(y, x[column], trim=trim, history="shared")
        dates = race.system.dates[race.first : race.first + len(race.t_ratios)]
        by_split[column] = _splits(dates, race.r_squared, race.t_ratios)
        rows.append(
            {
                **{key: regression.details[key] for key in ("slope", "standard_error")},
                "statistic": regression.statistic,
                "pvalue": regression.pvalue,
                **{key: regression.details[key] for key in ("ols_slope", "rho")},
                "lags": 0,
                "overlap": 1,
                "season": 1,
                "resolution": 1 / len(race.system.y),
            }
        )
    critical = math.sqrt(mining.draws["max_t_squared"].quantile(1 - size))
    return _findings(mining, rows, by_split, critical, [])


def _splits(dates: pd.Index, r_squared: np.ndarray, t_ratios: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame({"r_squared": r_squared, "statistic": t_ratios}, dates.rename("split"))


def robust(
    y: pd.Series, x: pd.DataFrame, trim: float, size: float, reps: int, seed: int
) -> Findings:
    """The wild bootstrap against the target's own past, the hurdle of slow drift, and IVX."""
    pasts: dict[tuple[int, int], OwnPast] = {}
    systems, races, minimum = [], [], max(fewest_dates(trim), 10)
    for name, values in x.items():
        system = fit_system(y, values, minimum=minimum, name=f"predictor {name!r}")
        if (span := (system.offset, len(system.y))) not in pasts:
            pasts[span] = own_past(system.y)
        systems.append(system)
        races.append(run_wild_race(system.y, system.x, trim, pasts[span]))

    pairs = list(zip(systems, races, strict=True))
    tested = [race for race in races if not race.undefined]
    draws = wild_draws(tested, [s.offset for s, race in pairs if not race.undefined], reps, seed)
    observed = np.reshape([race.summary for race in tested], (-1, 4)).T
    samples = [(system, race.undefined) for system, race in pairs]
    choices = {"trim": trim, "method": "robust", "reps": reps, "seed": seed}
    mining = pool_races(samples, x.columns, observed, draws, str(y.name), choices)

    rows, by_split = [], {}
    pvalues = mining.by_predictor["t_squared_pvalue"]
    for name, pvalue, (system, race) in zip(x, pvalues, pairs, strict=True):
        by_split[name] = _splits(system.dates[race.splits], race.r_squared, race.t_ratios)
        root, n = system.autoregression.slope, len(system.x) - 1
        rows.append(
            {
                "slope": race.slope * system.unit,
                "standard_error": race.standard_error * system.unit,
                "statistic": race.slope / race.standard_error,
                "pvalue": pvalue,
                "ols_slope": race.ols_slope * system.unit,
                "rho": root + (1 + 3 * root) * (1 / n + 3 / n**2),
                "lags": race.past.lags,
                "overlap": race.past.overlap,
                "season": race.past.season,
                "resolution": race.resolution,
            }
        )
    searched = math.sqrt(mining.draws["max_t_squared"].quantile(1 - size))
    critical = max(searched, -float(special.ndtri(size / 2)))
    repeats = [name for name, race in zip(x, races, strict=True) if race.repeats_target]
    unhindered = pool_races(samples, x.columns, observed[:3], draws[:3], str(y.name), choices)
    passed, would_pass = (m.by_predictor["mean_adjusted"] <= size for m in (mining, unhindered))
    found = _findings(mining, rows, by_split, critical, repeats)
    return replace(found, doubted=x.columns[would_pass & ~passed].tolist())
