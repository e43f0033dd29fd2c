"""The calibrated comparison. Every figure in it comes from the one cosine test."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from outofsample.errors import InputError
from outofsample.inference._cosine import Ratios, Waves, waves
from outofsample.inference._rotation import StepDown, confidence_set, step_down
from outofsample.inference.multiple import MCSResult, SPAResult
from outofsample.verdicts import _sentences
from outofsample.verdicts._cautions import few_dates, heavy_tails
from outofsample.verdicts._diagnostics import direction, two_sided
from outofsample.verdicts._findings import Findings, Settings
from outofsample.verdicts._horizons import by_horizon
from outofsample.verdicts._race import Race, over_benchmark
from outofsample.verdicts._scores import column
from outofsample.verdicts._units import Units, may_be_holdout

_POWER = 0.8
_FEWEST_TO_TELL = 50  # origins, for errors to be judged free of dependence


def _errors_are_fresh(race: Race) -> bool:
    """Whether the best rival's one-step errors show no dependence over time, and no bias."""
    backtest, units = race.backtest, race.units
    if units.across or race.cells.overlap > 1 or len(units.groups) < _FEWEST_TO_TELL:
        return False
    assert backtest.actual is not None
    best = 1 + int(race.weighted[:, 1:].sum(axis=0).argmin())
    errors = race.cells.sum(backtest.actual.to_numpy() - column(backtest, best))
    errors = units.means(errors * np.sqrt(race.weights))
    sample, memory = waves(errors), errors[1:] * errors[:-1]
    test = sample.ratios()
    related = memory.sum() > 1.645 * np.sqrt(memory @ memory)
    return not related and test.degrees[0] >= 0.75 * sample.most and abs(test.statistic[0]) < 2.5


def _adjusted_losses(race: Race) -> Waves:
    """For nested rivals, Clark and West's adjustment takes out the noise of estimation.

    The adjusted gain of a useful, slow-moving predictor is persistent, and the cosine test would
    take that for noise. Under the null it is a multiple of the errors, so when these are
    unrelated over time every wave may be used, which is Clark and West's own test.
    """
    base, forecasts = column(race.backtest, 0), range(len(race.names))
    noise = race.cells.sums((column(race.backtest, k) - base) ** 2 for k in forecasts)
    totals = race.weighted - noise * race.weights[:, None]
    if _errors_are_fresh(race):
        return waves(race.units.means(totals), ordered=False)
    return race.units.waves(totals)


def decide(race: Race, settings: Settings, *, nested: bool | None = None) -> StepDown:
    """Test every rival against the benchmark."""
    nested = settings.nested if nested is None else nested
    gains = over_benchmark(_adjusted_losses(race) if nested else race.units.waves(race.weighted))
    return step_down(gains, size=settings.size, reps=settings.reps, seed=settings.seed)


def _choices(race: Race, settings: Settings) -> dict[str, Any]:
    series = len(race.backtest.names)
    return {
        "method": "robust",
        "over": "series" if race.units.across else "origins",
        **({"firms": series} if series > 1 else {}),
        "reps": settings.reps,
        "seed": settings.seed,
    }


def _spa(race: Race, found: StepDown, settings: Settings) -> SPAResult:
    ratios, (benchmark, *_), rivals = found.ratios, race.names, race.names[1:]
    best = np.lexsort([-ratios.statistic, np.nan_to_num(ratios.pvalue, nan=2)])[0]
    figures = {
        "difference": ratios.mean,
        "standard_error": ratios.error,
        "statistic": ratios.statistic,
    }
    return SPAResult(
        name="Test of superior predictive ability (robust)",
        null=f"no rival has a smaller expected loss than {benchmark}",
        alternative=f"at least one rival has a smaller expected loss than {benchmark}",
        statistic=np.nan
        if np.isnan(ratios.pvalue[best])
        else max(0.0, float(ratios.statistic[best])),
        pvalue=float(found.pvalues["consistent"]),
        pvalues={name: float(pvalue) for name, pvalue in found.pvalues.items()},
        best=rivals[best],
        by_model=pd.DataFrame(figures, rivals),
        nobs=len(race.backtest.series),
        choices=_choices(race, settings),
    )


def _mcs(race: Race, pvalues: np.ndarray, settings: Settings) -> MCSResult:
    means = race.weighted.sum(axis=0) / len(race.backtest.series)
    order, size = np.lexsort([means, -pvalues]), settings.mcs_size
    return MCSResult(
        name=f"Model confidence set ({100 * (1 - size):g}%, robust)",
        null="the forecasts in the set have the same expected loss",
        alternative="one of them has a larger expected loss than another",
        pvalues=pd.Series(pvalues, race.names, name="pvalue"),
        included=[race.names[k] for k in order if not pvalues[k] <= size],
        excluded=[race.names[k] for k in order[::-1] if pvalues[k] <= size],
        mean_losses=pd.Series(means, race.names, name="mean_loss"),
        nobs=len(race.backtest.series),
        choices={"size": size, **_choices(race, settings)},
    )


def _table(race: Race, found: StepDown, gains: np.ndarray, settings: Settings) -> pd.DataFrame:
    ratios = found.ratios
    rivals = {
        "statistic": np.where(np.isnan(ratios.pvalue), np.nan, ratios.statistic),
        "pvalue": ratios.pvalue if settings.nested else two_sided(ratios),
        "pvalue_adjusted": found.adjusted,
        "degrees": np.where(np.isnan(ratios.pvalue), np.nan, ratios.degrees),
        **dict(zip(("gain", "gain_lower", "gain_upper"), gains, strict=True)),
    }
    return direction(race).assign(**{key: np.append(np.nan, x) for key, x in rivals.items()})


def _untested(race: Race, settings: Settings) -> Findings:
    """One series whose forecasts all share their shocks: the losses can be reported, no more."""
    count, overlap = len(race.cells.origins), race.cells.overlap
    if not race.backtest.has_origins:
        raise InputError(
            f"too few observations: {count}, and {2 * overlap} are needed when forecasts "
            f"overlap over {overlap}"
        )
    means, blank = (
        race.totals.sum(axis=0) / len(race.backtest.series),
        np.full(len(race.names) - 1, np.nan),
    )
    ratios = Ratios(means[0] - means[1:], blank, blank, blank, blank)
    found = StepDown(ratios, blank, dict.fromkeys(("lower", "consistent", "upper"), np.nan), np.nan)
    gains = np.array([ratios.mean / (means[0] if race.relative else 1), blank, blank])
    return Findings(
        race=race,
        table=_table(race, found, gains, settings),
        spa=(spa := _spa(race, found, settings)),
        spa_adjusted=spa if settings.nested else None,
        mcs=_mcs(race, np.append(blank, np.nan), settings),
        lines=(_sentences.untested(count, overlap),),
        errors="",
        notes=(),
    )


def robust(race: Race, settings: Settings) -> Findings:
    if not race.units.testable:
        return _untested(race, settings)
    size, nested, notes = settings.size, settings.nested, []
    found, second = decide(race, settings), None
    if len(race.backtest.names) > 1 and not race.units.across:
        across = replace(race, units=Units(race.cells, across=True))
        second = decide(across, settings)
        doubtful = found.pvalues["consistent"] <= size < second.pvalues["consistent"]
        if doubtful and may_be_holdout(race.backtest):
            race, found, second = across, second, None
            notes.append(_sentences.MAY_BE_HOLDOUT)

    losses = race.units.waves(race.weighted)
    plain = decide(race, settings, nested=False) if nested else found
    table = _table(race, found, race.gains(losses, plain.ratios, plain.level), settings)
    if second:
        table["series_pvalue"] = np.append(np.nan, second.adjusted)
    steps = by_horizon(race, nested=nested, size=size, reps=settings.reps, seed=settings.seed)
    if steps:
        table["every_step_pvalue"] = np.append(np.nan, np.maximum(steps.every, found.adjusted))

    # The lead is the winner with the largest gain, or failing that the rival with the largest.
    ranked = 1 + np.lexsort(
        [-plain.ratios.mean, np.isnan(found.adjusted), ~(found.adjusted <= size)]
    )
    winners, lead = [race.names[k] for k in ranked if found.adjusted[k - 1] <= size], ranked[0]
    reach = special.stdtrit(plain.ratios.degrees[lead - 1], [1 - plain.level, _POWER]).sum()
    detectable = reach * plain.ratios.error[lead - 1] / (losses.rows[0, 0] if race.relative else 1)
    if plain.ratios.mean[lead - 1] > 0:
        notes += [*few_dates(race, lead), *heavy_tails(race, lead)]
    notes += _sentences.cautions(race, table, lead)

    benchmark_pvalue = plain.pvalues["consistent"]
    pvalues = confidence_set(
        losses, reps=settings.reps, seed=settings.seed, benchmark_pvalue=benchmark_pvalue
    )
    lines = [
        _sentences.verdict(race, table, winners, lead, detectable, settings),
        _sentences.across_series(race, table, winners, lead, settings),
        _sentences.over_horizons(table, steps.table, winners, lead, settings) if steps else "",
    ]
    return Findings(
        race=race,
        table=table,
        spa=_spa(race, plain, settings),
        spa_adjusted=_spa(race, found, settings) if nested else None,
        mcs=_mcs(race, pvalues, settings),
        lines=tuple(filter(None, lines)),
        errors=_sentences.errors(race),
        notes=tuple(notes),
        winners=winners,
        by_horizon=steps.table if steps else None,
        detectable_gain=float(detectable),
    )
