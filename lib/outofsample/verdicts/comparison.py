"""A whole comparison of rival forecasts with a benchmark, ending in a verdict."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from outofsample._inputs import Data, between, one_of, whole
from outofsample.errors import InputError
from outofsample.verdicts._backtest import Backtest
from outofsample.verdicts._findings import FEWEST_ROWS, Settings, default_block
from outofsample.verdicts._line_up import from_columns
from outofsample.verdicts._observations import History, read_history
from outofsample.verdicts._race import Race, race_of
from outofsample.verdicts._reading import read_backtest
from outofsample.verdicts._result import ComparisonResult
from outofsample.verdicts._robust import robust
from outofsample.verdicts._scale_free import scaled_errors, win_rate_and_skill
from outofsample.verdicts._scores import LossFunction, column, score
from outofsample.verdicts._units import Cells, as_holdout, rows_of_overlap, units_of
from outofsample.verdicts._wording import some

__all__ = ["ComparisonResult", "compare", "compare_forecasts"]

_WHY_CLARK_WEST = (
    "Each rival is said to be the benchmark plus estimated terms, so the pairwise test is "
    "Clark-West (one-sided). It allows for the noise of estimating those terms, which makes "
    "Diebold-Mariano reject too seldom."
)
_WHY_DIEBOLD_MARIANO = (
    "The rivals are not said to be nested, so the pairwise test is Diebold-Mariano (two-sided), "
    "which takes the forecasts as they stand. If each rival is the benchmark plus estimated "
    "terms, say so with --nested (in Python, nested=True)."
)


def _accuracy(race: Race) -> pd.DataFrame:
    backtest, rows = race.backtest, len(race.backtest.series)
    mspe, mae = np.full((2, len(race.names)), np.nan)
    if backtest.actual is not None:
        for k in range(len(race.names)):
            errors = backtest.actual.to_numpy() - column(backtest, k)
            mspe[k], mae[k] = errors @ errors / rows, np.abs(errors, out=errors).mean()
    r2 = 1 - mspe / mspe[0] if mspe[0] > 0 else np.nan
    figures = {"mspe": mspe, "rmspe": np.sqrt(mspe), "mae": mae, "r2": r2}
    return pd.DataFrame(figures, race.names)


def _run(
    backtest: Backtest,
    *,
    method: str,
    scale: str | None,
    nested: bool,
    loss: str | LossFunction,
    size: float,
    mcs_size: float,
    reps: int,
    block_size: float | None,
    seed: int,
    history: History | None = None,
    season: int = 1,
) -> ComparisonResult:
    is_robust = one_of("method", method, ("robust", "classic")) == "robust"
    scale = one_of("scale", scale or ("series" if is_robust else "none"), ("series", "none"))
    if scale == "series" and not is_robust:
        raise InputError("the classic method pools the series as they stand; leave out --scale")
    if one_of("nested", nested, (True, False)) and (loss != "squared" or backtest.actual is None):
        raise InputError("the test for nested forecasts needs forecasts and the squared loss")
    if (rows := len(backtest.series)) < FEWEST_ROWS:
        raise InputError(f"too few observations: {rows}, and {FEWEST_ROWS} are needed")
    holdout = as_holdout(backtest) if is_robust else None
    overlap, backtest = rows_of_overlap(backtest), holdout or backtest
    block = default_block(overlap, rows) if block_size is None else block_size
    between("block_size", block, 0, rows)
    settings = Settings(
        nested=bool(nested),
        overlap=overlap,
        size=between("size", size, 0, 1),
        mcs_size=between("mcs_size", mcs_size, 0, 1),
        reps=whole("reps", reps, 2),
        block_size=block,
        seed=whole("seed", seed, 0),
    )
    units = units_of(Cells.of(backtest), holdout is not None)
    race = race_of(backtest, score(backtest, loss), units, scale)
    if is_robust:
        found = robust(race, settings)
    else:
        from outofsample.verdicts._classic import classic  # compiles kernels

        found = classic(race, settings)

    notes = [*backtest.notes, *race.score.notes, *found.notes]
    first = ["statistic", "pvalue", "hit_rate", "chance_rate", "sign_statistic", "sign_pvalue"]
    more = {
        "mcs_pvalue": found.mcs.pvalues.to_numpy(),
        "in_mcs": race.names.isin(found.mcs.included),
        "loss": race.totals.sum(axis=0) / rows,
        **{key: values.to_numpy() for key, values in found.table.items() if key not in first},
        **(win_rate_and_skill(race) if len(backtest.names) > 1 else {}),
        **(scaled_errors(race, history, season, notes) if history is not None else {}),
    }
    table = pd.concat([_accuracy(race), found.table[first], pd.DataFrame(more, race.names)], axis=1)
    if len(perfect := table.index[table["mspe"] == 0]):
        notes.append(
            f"{some(perfect[:1])} equals the outcome in every row. Is it really a forecast?"
        )
    if is_robust and block_size is not None:
        notes.append("The block size has no effect here; it belongs to --method classic.")
    if (1 + reps) * min(size, mcs_size) < 1:
        notes.append(f"{reps} draws are too few for a p-value near {min(size, mcs_size):g}.")

    decisive, name = found.spa_adjusted or found.spa, race.names[0]
    return ComparisonResult(
        name="Comparison of forecasts",
        null=f"what the rivals add to {name} has no predictive power" if nested else decisive.null,
        alternative="what one of them adds does" if nested else decisive.alternative,
        table=table,
        test="Clark-West" if nested else "Diebold-Mariano",
        reason=f"{_WHY_CLARK_WEST if nested else _WHY_DIEBOLD_MARIANO} {found.errors}".strip(),
        spa=found.spa,
        spa_adjusted=found.spa_adjusted,
        mcs=found.mcs,
        pvalue=decisive.pvalue,
        verdict=" ".join(found.lines),
        winners=found.winners if is_robust else [decisive.best] * (decisive.pvalue <= size),
        detectable_gain=found.detectable_gain,
        by_horizon=found.by_horizon,
        nobs=rows,
        choices={
            "nested": settings.nested,
            "horizon": overlap,
            "loss": race.score.name,
            "size": settings.size,
            "mcs_size": settings.mcs_size,
            "reps": reps,
            "block_size": block,
            "seed": seed,
            "method": method,
            "scale": scale,
        },
        note=" ".join(notes),
        notes=tuple(notes),
        _lines=found.lines,
        _race=found.race,
    )


def compare(
    table: Any,
    *,
    actual: str | None = None,
    benchmark: str,
    models: Sequence[str] = (),
    method: str = "robust",
    nested: bool = False,
    horizon: int | None = None,
    loss: str | LossFunction = "squared",
    losses: bool = False,
    scale: str | None = None,
    series: Sequence[str] = (),
    origin: str | None = None,
    model_column: str | None = None,
    drop_missing: bool = False,
    history: Any = None,
    season: int = 1,
    size: float = 0.05,
    mcs_size: float = 0.10,
    reps: int = 5000,
    block_size: float | None = None,
    seed: int = 0,
    **reading: Any,
) -> ComparisonResult:
    """Ask whether any forecast in a backtest beats a benchmark, as ``outofsample compare`` does.

    Parameters
    ----------
    table : pandas or polars DataFrame, or path
        A row for each outcome, or for each series, origin and date. The layout is inferred.
    actual, benchmark : str
        The column of outcomes, and the forecast to beat.
    models : sequence of str
        The rivals. By default, every other forecast in the table.
    method : {"robust", "classic"}
        The calibrated tests, or the papers' own, which say Yes too often on dependent data.
    nested : bool
        Whether each rival is the benchmark plus estimated terms.
    horizon : int, optional
        Periods ahead. Of a table with several steps it keeps that one; by default all are pooled.
    loss : str or callable
        ``squared``, ``absolute``, ``qlike``, ``log``, ``pinball:Q`` or ``quantile``; or a
        function of the outcomes and one forecast, as arrays, that returns a loss for each row.
    losses : bool
        The table holds losses and not forecasts, and has no `actual`.
    scale : {"series", "none"}, optional
        Whether each series' losses are divided by their usual size. The robust method's are.
    series, origin, model_column : str, optional
        The columns that name the series, the origin and the model, where these are ambiguous.
    drop_missing : bool
        Go on even if more than 5% of the rows lack a value.
    history : DataFrame or path, optional
        The training data, for MASE and RMSSE against a naive forecast from `season` periods back.
    size, mcs_size : float
        The significance level of the verdict, and that of the model confidence set.
    reps, seed : int
        The random draws that allow for the number of rivals.
    block_size : float, optional
        For the classic method, as in `compare_forecasts`.
    **reading
        `date`, and `decimal`, `dayfirst`, `encoding` and `sheet` as in `read_table`.

    Returns
    -------
    ComparisonResult

    Examples
    --------
    >>> from outofsample.verdicts.files import example_file
    >>> result = compare(example_file("cross_validation"), actual="y", benchmark="HistoricAverage")
    >>> result.winners[0], result.views
    ('SeasonalNaive', ('forecasts', 'running', 'gains', 'horizons', 'series'))
    """
    if losses and (actual is not None or loss != "squared" or history is not None):
        raise InputError("a table of losses takes no --actual, --loss or --history")
    if not losses and actual is None:
        raise InputError("name the column of outcomes with --actual, or give --losses")
    if whole("season", season) != 1 and history is None:
        raise InputError("--season is for MASE and RMSSE, which need --history")
    backtest = read_backtest(
        table,
        actual=actual,
        benchmark=benchmark,
        models=models,
        horizon=horizon,
        series=series,
        origin=origin,
        model_column=model_column,
        drop_missing=drop_missing,
        **reading,
    )
    formats = {
        name: reading[name] for name in ("decimal", "dayfirst", "encoding") if name in reading
    }
    return _run(
        backtest,
        method=method,
        scale=scale,
        nested=nested,
        loss=loss,
        size=size,
        mcs_size=mcs_size,
        reps=reps,
        block_size=block_size,
        seed=seed,
        history=None if history is None else read_history(history, backtest, **formats),
        season=season,
    )


def compare_forecasts(
    actual: Data,
    benchmark: Data,
    models: Data,
    *,
    nested: bool = False,
    horizon: int = 1,
    loss: str | LossFunction = "squared",
    size: float = 0.05,
    mcs_size: float = 0.10,
    reps: int = 5000,
    block_size: float | None = None,
    seed: int = 0,
    method: str = "robust",
    scale: str | None = None,
) -> ComparisonResult:
    """The same as `compare`, for forecasts that are held as separate series.

    Parameters
    ----------
    actual, benchmark : array_like, shape (P,)
    models : DataFrame or array_like, shape (P, K)
        The rivals. All three are dated by the outcome. If they share a two-level index
        (series, period) they are a panel.
    horizon : int
        Periods ahead at which the forecasts were made.
    block_size : float, optional
        The mean block of the classic method's bootstrap. The default is twice the horizon and
        at least 4, but no more than a third of the sample.
    nested, loss, size, mcs_size, reps, seed, method, scale
        As in `compare`.

    Returns
    -------
    ComparisonResult

    Examples
    --------
    >>> signal, noise, other = np.random.default_rng(0).normal(size=(3, 200))
    >>> rivals = {"informed": signal, "random": other}
    >>> compare_forecasts(signal + noise, np.zeros(200), rivals).verdict
    "Yes. 'informed' beats 'benchmark' by more than luck would explain ..."
    """
    return _run(
        from_columns(actual, benchmark, models, whole("horizon", horizon)),
        method=method,
        scale=scale,
        nested=nested,
        loss=loss,
        size=size,
        mcs_size=mcs_size,
        reps=reps,
        block_size=block_size,
        seed=seed,
    )
