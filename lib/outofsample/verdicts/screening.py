"""A whole search through candidate predictors, ending in a verdict."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from outofsample._inputs import Data, between, join, label, one_of, whole
from outofsample.errors import InputError
from outofsample.inference._split_race import fewest_dates
from outofsample.inference.data_mining import DataMiningResult
from outofsample.results import Result
from outofsample.verdicts import _screening_methods as methods
from outofsample.verdicts import _screening_words as words
from outofsample.verdicts._screening_tables import screening_overview
from outofsample.verdicts._summary import as_html, as_text
from outofsample.verdicts._wording import some

__all__ = ["ScreeningResult", "predictability", "screen_predictors"]

_METHODS = {"robust": methods.robust, "classic": methods.classic}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ScreeningResult(Result):
    """What `predictability` and `screen_predictors` return.

    Attributes
    ----------
    table : pandas.DataFrame
        A row a predictor. It has the columns of ``data_mining.by_predictor``; from the regression
        (IVX, or `amihud_hurvich` for the classic method), the ``slope``, ``standard_error``,
        ``statistic``, ``pvalue``, ``ols_slope`` and ``rho``; the out-of-sample ``r2`` at the middle
        split; the share of splits with a positive one, ``splits_won``; the benchmark's ``lags``,
        ``overlap`` and ``season``, which are 0, 1 and 1 for the historical mean; and
        ``detectable``, the true R² that the verdict would find about four times in five.
    by_split : mapping
        Each predictor's out-of-sample ``r_squared`` and MSPE-adjusted ``statistic`` at each split.
    data_mining : DataMiningResult
    pvalue : float
        What the verdict rests on: the smallest step-down p-value of the mean test.
    survivors : list
        The predictors whose step-down p-value is at most `size`, strongest first.
    verdict : str
    notes : tuple of str
        The sentences of `note`, one caution each.
    """

    table: pd.DataFrame
    by_split: Mapping[Hashable, pd.DataFrame]
    data_mining: DataMiningResult
    pvalue: float
    survivors: list[Hashable]
    verdict: str
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return as_text([self.verdict], [screening_overview(self)], self.notes)

    def _repr_html_(self) -> str:
        return as_html([self.verdict], [screening_overview(self)], self.notes)

    def plot(self, view: str = "all") -> Any:
        """Draw the strongest predictors, and return the Matplotlib figure.

        Parameters
        ----------
        view : {"all", "search", "splits"}
            "search" shows up to 30 predictors' p-values, alone and allowing for the others.
            "splits" shows up to 18 predictors' out-of-sample R² against the date of the split.
        """
        from outofsample.verdicts._screening_plots import plot_screening

        one_of("view", view, ("all", "search", "splits"))
        return plot_screening(self.table, self.by_split, self.choices["size"], view)


def _unusable(target: pd.Series, predictor: pd.Series, trim: float) -> str:
    """Why a predictor cannot be tested, if it cannot."""
    used = predictor.shift()[target.notna()].dropna()
    needed = max(fewest_dates(trim), 10)
    count = int((predictor.notna() & predictor.shift().notna() & target.notna()).sum())
    if count < needed:
        hint = " (a larger trim needs fewer)" * (count >= 10)
        return f"has too few observations: {count}, and a trim of {trim:g} needs {needed}{hint}"
    return "is constant" if used.min() == used.max() else ""


def screen_predictors(
    target: Data,
    predictors: Data,
    *,
    trim: float = 0.05,
    size: float = 0.05,
    reps: int = 9999,
    seed: int = 0,
    skip_unusable: bool = False,
    method: str = "robust",
) -> ScreeningResult:
    """Ask whether any predictor helps to forecast a target, as ``outofsample predictability`` does.

    Each predictor is tested alone, one period ahead, on all the dates it shares with the target.

    Parameters
    ----------
    target : array_like, shape (T + 1,)
    predictors : DataFrame or array_like, shape (T + 1, k)
        Dated when they are observed. Each column may start and end on its own dates.
    trim, reps, seed
        As in `split_invariant`.
    size : float
        The significance level of the verdict.
    skip_unusable : bool
        Leave out a constant or too short predictor with a note, where it would be an error.
    method : {"robust", "classic"}
        "robust" holds its size when the target is autocorrelated or overlaps, its mean drifts, a
        predictor has a unit root, or volatility changes. Its benchmark is the target's own
        autoregression if the target has one. Each p-value is the larger of two: from a wild
        bootstrap, and from a test that the predictor fits better than a slow drift would.
        "classic" is `data_mining_tests` and `amihud_hurvich`, against the historical mean.

    Returns
    -------
    ScreeningResult

    Examples
    --------
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> x = pd.DataFrame(rng.normal(size=(400, 3)), columns=["a", "b", "c"])
    >>> screen_predictors(0.4 * x["b"].shift() + rng.normal(size=400), x, reps=999).survivors
    ['b']
    """
    trim, size = between("trim", trim, 0, 0.5), between("size", size, 0, 1)
    reps, seed, name = whole("reps", reps), whole("seed", seed, 0), label(target, "the target")
    test = _METHODS[one_of("method", method, _METHODS)]
    frames = join({"target": target, "predictors": predictors}, ["predictors"])
    y, x = frames["target"].iloc[:, 0].rename(name), frames["predictors"]
    if x.columns.empty:
        raise InputError("predictors has no columns")
    faults = {column: why for column in x if (why := _unusable(y, x[column], trim))}
    if faults and (not skip_unusable or len(faults) == x.shape[1]):
        raise InputError("predictor {!r} {}".format(*next(iter(faults.items()))))
    notes = [f"Left out {column!r}, which {why}." for column, why in faults.items()]
    x = x.drop(columns=list(faults))

    found = test(y, x, trim, size, reps, seed)
    mining, table = found.mining, found.table
    ranked = words.strongest_first(table)
    survivors = ranked.index[ranked["mean_adjusted"] <= size].tolist()

    notes += filter(None, [mining.note])
    if method == "robust":
        notes += words.robust_notes(table, found.repeats, some([name]))
        notes += words.drift_notes(found.doubted, some([name]))
        notes += words.fragile_notes(y, x, survivors)
    else:
        notes += words.classic_notes(table, y)
    if (1 + reps) * size < 1:
        notes.append(f"{reps} draws are too few for a p-value to reach {size:g}.")
    return ScreeningResult(
        name="Screening of predictors",
        null=mining.null,
        alternative=mining.alternative,
        table=table,
        by_split=found.by_split,
        data_mining=mining,
        pvalue=float(table["mean_adjusted"].min()),
        survivors=survivors,
        verdict=words.verdict(table, survivors, found.repeats, some([name]), size),
        nobs=mining.nobs,
        choices={"trim": trim, "size": size, "reps": reps, "seed": seed, "method": method},
        note=" ".join(notes),
        notes=tuple(notes),
    )


def predictability(
    table: Any,
    *,
    target: str,
    predictors: Sequence[str] = (),
    method: str = "robust",
    trim: float = 0.05,
    size: float = 0.05,
    reps: int = 9999,
    seed: int = 0,
    **reading: Any,
) -> ScreeningResult:
    """Test the predictors in a table, as ``outofsample predictability`` does.

    Parameters
    ----------
    table : path, or pandas or polars DataFrame
        A row a date. Each predictor is dated when it is observed; the function lags it.
    target : str
        The column to predict.
    predictors : sequence of str
        By default, every other column of numbers that can be tested.
    method, trim, size, reps, seed
        As in `screen_predictors`.
    **reading
        Options of `read_predictors`, such as `date` and `drop_missing`.

    Returns
    -------
    ScreeningResult
        With ``verdict``, ``pvalue``, ``table`` and ``plot()``. Its notes include the reader's.

    Examples
    --------
    >>> from outofsample.verdicts.files import example_file
    >>> result = predictability(example_file("predictors"), target="excess return", reps=999)
    >>> result.verdict.split(".")[0], len(result.table)
    ('Not established', 6)
    """
    from outofsample.verdicts.files import read_predictors

    names = [predictors] if isinstance(predictors, str) else list(predictors)
    data = read_predictors(table, target=target, predictors=names, **reading)
    result = screen_predictors(
        data.frame.iloc[:, 0],
        data.frame.iloc[:, 1:],
        method=method,
        trim=trim,
        size=size,
        reps=reps,
        seed=seed,
        skip_unusable=not names,
    )
    notes = (*data.notes, *result.notes)
    return replace(result, notes=notes, note=" ".join(notes))
