"""A race between many one-step forecasters of one series.

A forecaster is any function ``forecaster(target, *, window, scheme)`` that returns a Series of
forecasts, labelled with the dates that they are for. `least_squares_forecasts` is one, and
`from_rule` makes one from a function of the past.
"""

import inspect
import os
import runpy
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from outofsample._inputs import Data, align, as_frame, whole
from outofsample._paths import note_read
from outofsample.errors import InputError
from outofsample.models._windows import ragged, windows
from outofsample.models.autoregression import autoregression_forecasts
from outofsample.models.factors import PrincipalComponents
from outofsample.models.least_squares import least_squares_forecasts
from outofsample.models.nonlinear import network_forecasts, star_forecasts
from outofsample.models.smoothing import smoothing_forecasts
from outofsample.parallel import map_tasks

__all__ = [
    "Forecaster",
    "add_combinations",
    "forecast_table",
    "from_rule",
    "insanity_filter",
    "load_rules",
    "standard_forecasters",
]

Forecaster = Callable[..., pd.Series]


def from_rule(rule: Callable[[pd.Series], float]) -> Forecaster:
    """Make a forecaster from a function that is shown one window and returns one forecast.

    The rule is never shown the outcome, so it cannot look ahead.

    Examples
    --------
    >>> median = from_rule(lambda past: past.median())
    >>> median([1.0, 9.0, 2.0, 4.0, 0.0], window=3, scheme="rolling").tolist()
    [2.0, 4.0]
    """

    def forecaster(target: Data, *, window: int, scheme: str = "recursive") -> pd.Series:
        y, firsts, stops = windows(target, window, scheme)
        values = [float(rule(y.iloc[a:b].copy())) for a, b in zip(firsts, stops, strict=True)]
        return pd.Series(values, index=y.index[stops], name="forecast")

    return forecaster


def load_rules(path: str | os.PathLike[str]) -> dict[str, Forecaster]:
    """Run a Python file, and make a forecaster of each function in it with `from_rule`.

    Functions that the file imports, or whose names start with an underscore, are passed over.
    An empty path gives no forecasters. Part III's chapters take such a file as `rules`.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = Path(folder, "mine.py")
    ...     _ = file.write_text("def last_year(past): return past[-12:].mean()")
    ...     list(load_rules(file))
    ['last_year']
    """
    if not path:
        return {}
    file = Path(path).expanduser().absolute()
    note_read(file)
    if not file.is_file():
        raise InputError(f"there is no file of rules at {file}")
    rules = {
        name: from_rule(value)
        for name, value in runpy.run_path(str(file), run_name="rules").items()
        if inspect.isfunction(value) and value.__module__ == "rules" and name[0] != "_"
    }
    if not rules:
        raise InputError(
            f"{file.name} has no rule, such as: def median(past): return past.median()"
        )
    return rules


def _factor_ar(
    target: Data, *, window: int, scheme: str = "recursive", lags: int, factors: PrincipalComponents
) -> pd.Series:
    """The factor model, whose recursive window cannot open before its panel does."""
    y, _, _ = windows(target, window, scheme)
    early = int(y.index[:window].isin(factors.dates).argmax()) if scheme == "recursive" else 0
    return autoregression_forecasts(
        y.iloc[early:], window=window - early, scheme=scheme, lags=lags, factors=factors
    )


def standard_forecasters(
    *,
    factors: PrincipalComponents | None = None,
    lags: int = 12,
    starts: int = 2,
    iterations: int = 40,
    seed: int = 0,
    early_stop: int | None = None,
) -> dict[str, Forecaster]:
    """The nine models of Timmermann (2008), by name; `add_combinations` gives its other two.

    Parameters
    ----------
    factors : PrincipalComponents, optional
        Without them the factor-augmented autoregression is left out. If they start later than
        the target, so does that model's recursive window.
    lags : int
        As in `autoregression_forecasts`.
    starts, iterations, seed : int
        As in `star_forecasts`.
    early_stop : int, optional
        As in `network_forecasts`. It does not affect the STAR models.

    Examples
    --------
    >>> list(standard_forecasters())[:3]
    ['Prevailing mean', 'AR', 'Exp. smoothing']
    """
    star = partial(star_forecasts, starts=starts, iterations=iterations, seed=seed)
    network = partial(network_forecasts, **star.keywords, early_stop=early_stop)
    return {
        "Prevailing mean": least_squares_forecasts,
        "AR": partial(autoregression_forecasts, lags=lags),
        **({"Factor AR": partial(_factor_ar, lags=lags, factors=factors)} if factors else {}),
        "Exp. smoothing": smoothing_forecasts,
        "Holt smoothing": partial(smoothing_forecasts, trend=True),
        "STAR1": partial(star, delay=3),
        "STAR2": partial(star, delay=6, change=True),
        "One-layer net": partial(network, layers=1),
        "Two-layer net": partial(network, layers=2),
    }


def insanity_filter(target: Data, forecasts: Data) -> pd.DataFrame:
    """Replace by zero any forecast that is larger in size than every earlier outcome.

    The target must be a change, such as a return or a growth rate, so that zero is the forecast
    of no change.

    Parameters
    ----------
    target : array_like, shape (T,)
        With its history before the first forecast.
    forecasts : DataFrame or Series, shape (P, N)

    Examples
    --------
    >>> insanity_filter(pd.Series([1.0, -3.0, 5.0, 0.0]), pd.DataFrame({"f": [4.0, 4.0]}, [2, 3]))
         f
    2  0.0
    3  4.0
    """
    (y,), table = align(target=target, minimum=1), as_frame("forecasts", forecasts)
    if not table.index.isin(y.index).all():
        raise InputError(f"target has no value for {table.index[~table.index.isin(y.index)][0]}")
    record = y.abs().cummax().shift().reindex(table.index)
    return table.mask(table.abs().gt(record, axis=0), 0.0)


def add_combinations(actual: Data, forecasts: Data, *, window: int | None = None) -> pd.DataFrame:
    """A table of forecasts with two more columns, "Previous best" and "Average".

    Parameters
    ----------
    actual : array_like
    forecasts : DataFrame, shape (P, N)
        A column may start late or stop early, and takes part while it has a forecast.
    window : int, optional
        The previous best has the lowest mean squared error over this many past forecasts, or by
        default over all. A tie goes to the earlier column, and so does the first date.

    Examples
    --------
    >>> add_combinations([0.0, 0.0], pd.DataFrame({"a": [3.0, 3.0], "b": [1.0, 1.0]}))
         a    b  Previous best  Average
    0  3.0  1.0            3.0      2.0
    1  3.0  1.0            1.0      2.0
    """
    y, table = ragged(actual, forecasts)
    for name in ("Previous best", "Average"):
        if name in table:
            raise InputError(f"forecasts already has a column {name!r}")
    span = len(table) if window is None else whole("window", window)
    record = (table.sub(y, axis=0) ** 2).rolling(span, min_periods=1).mean().shift()
    best = record.fillna(np.finfo(float).max).where(table.notna(), np.inf).to_numpy().argmin(axis=1)
    previous = table.to_numpy()[np.arange(len(table)), best]
    return table.assign(**{"Previous best": previous, "Average": table.mean(axis=1)})


def forecast_table(
    target: Data,
    forecasters: Mapping[str, Forecaster],
    *,
    window: int,
    scheme: str = "recursive",
    raw: bool = False,
) -> pd.DataFrame:
    """Run every forecaster, and apply `insanity_filter` and `add_combinations` to the results.

    Parameters
    ----------
    target : array_like, shape (T,)
        A return, growth rate or other change. For a level, pass ``raw=True`` and call
        `add_combinations`.
    forecasters : mapping
        From names to forecasters, such as `standard_forecasters` gives.
    window : int
        Observations before the first forecast.
    scheme : {"recursive", "rolling"}
        Whether the window grows or slides. The previous best's record does the same.
    raw : bool
        Return the forecasters' own output, neither filtered nor combined.

    Returns
    -------
    DataFrame
        One column a forecast, by the date that it is for.

    Examples
    --------
    >>> y = np.random.default_rng(0).normal(size=70)
    >>> forecast_table(y, standard_forecasters(), window=60).shape
    (10, 10)
    """
    y, _, stops = windows(target, window, scheme)
    if not isinstance(forecasters, Mapping) or not forecasters:
        raise InputError("forecasters must be a mapping from names to at least one forecaster")
    outputs = map_tasks(lambda run: run(y, window=window, scheme=scheme), forecasters.values())
    columns = dict(zip(forecasters, outputs, strict=True))
    for name, output in columns.items():
        if not isinstance(output, pd.Series) or not output.index.isin(y.index).all():
            raise InputError(f"forecaster {name!r} must return a Series on the dates of target")
    table = pd.DataFrame(columns).reindex(y.index[stops])
    if raw:
        return table
    return add_combinations(
        y, insanity_filter(y, table), window=window if scheme == "rolling" else None
    )
