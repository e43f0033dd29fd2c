"""Smooth-transition autoregressions and small neural networks, refitted at every origin."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from outofsample._inputs import Data, floats, one_of, whole
from outofsample.kernels._nonlinear import (
    ONE_LAYER,
    PARAMETERS,
    STAR,
    TWO_LAYERS,
    refitted_forecasts,
)
from outofsample.models._windows import standardised, windows

__all__ = ["network_forecasts", "star_forecasts"]


def _forecasts(
    model: int,
    inputs: Callable[[np.ndarray], list[np.ndarray]],
    depth: int,
    target: Data,
    window: int,
    scheme: str,
    starts: int,
    iterations: int,
    seed: int,
    early: bool = False,
) -> pd.Series:
    """Run one model. `inputs` picks its variables from the latest `depth` values, newest first."""
    search = whole("starts", starts, 0), whole("iterations", iterations), whole("seed", seed, 0)
    y, firsts, stops = windows(target, window, scheme, least=depth + PARAMETERS[model] + 1)
    z, centre, scale = standardised(y, window)
    # The search amplifies a change in the last bit, so remove what depends on the unit.
    z = np.round(z * 2.0**24) / 2.0**24
    past = np.array([z[depth - lag : len(z) - lag] for lag in range(1, depth + 1)])
    x = floats([np.ones(past.shape[1]), *inputs(past)])
    values = refitted_forecasts(model, x, floats(z[depth:]), firsts, stops - depth, *search, early)
    return pd.Series(centre + scale * values, index=y.index[stops], name="forecast")


def star_forecasts(
    target: Data,
    *,
    window: int,
    scheme: str = "recursive",
    delay: int = 0,
    change: bool = False,
    starts: int = 2,
    iterations: int = 40,
    seed: int = 0,
) -> pd.Series:
    """One-step forecasts from a logistic smooth-transition autoregression (STAR).

    The forecast of ``y[t+1]`` is ``a0 + a1 * y[t] + d * (b0 + b1 * y[t])``, where
    ``d = 1 / (1 + exp(g0 + g1 * s))`` moves between two regimes with the transition variable s.

    Parameters
    ----------
    target : array_like, shape (T,)
    window : int
        Observations before the first forecast. The first few serve only as lags.
    scheme : {"recursive", "rolling"}
        Whether the window grows or slides.
    delay : int
        The transition variable is ``y[t-delay]``.
    change : bool
        Make it ``y[t] - y[t-delay]`` instead.
    starts : int
        Random starting points at each origin, besides the previous origin's estimate. The first
        origin gets ten times as many, and at least ten.
    iterations : int
        The most Levenberg-Marquardt steps from each start.
    seed : int

    Returns
    -------
    Series
        Forecasts, labelled with the date that they are for. They can be extreme: see
        `outofsample.models.suite.insanity_filter`.

    Notes
    -----
    On noisy data the loss has many local minima, and the one that is found depends on the seed
    and on the processor's rounding. It does not depend on later data or on threads.

    Examples
    --------
    >>> y = np.random.default_rng(0).normal(size=130)
    >>> len(star_forecasts(y, window=120, delay=3))
    10
    """
    delay = whole("delay", delay, 1 if change else 0)

    def inputs(past: np.ndarray) -> list[np.ndarray]:
        return [past[0], past[0] - past[delay] if change else past[delay]]

    return _forecasts(STAR, inputs, delay + 1, target, window, scheme, starts, iterations, seed)


def network_forecasts(
    target: Data,
    *,
    window: int,
    scheme: str = "recursive",
    layers: int = 1,
    starts: int = 2,
    iterations: int = 40,
    seed: int = 0,
    early_stop: int | None = None,
) -> pd.Series:
    """One-step forecasts from an autoregression on three lags plus a small neural network.

    Two logistic units see a constant and the same three lags. With one layer their outputs are
    added to the autoregression, with fitted weights. With two they first pass together through
    one more logistic unit. These are equations (9) and (10) of Timmermann (2008).

    Parameters
    ----------
    target, window, scheme, starts, iterations, seed
        As in `star_forecasts`, whose notes apply here too.
    layers : {1, 2}
    early_stop : int, optional
        Do not search for the least-squares fit. At each origin start from the fitted
        autoregression, with small random hidden weights and no weight on their outputs, and stop
        after this many steps. That keeps the network close to linear, which guards against
        overfitting when the signal is weak. `starts` and `iterations` are then not used.

    Returns
    -------
    Series
        Forecasts, labelled with the date that they are for.

    Examples
    --------
    The logistic map looks like noise to a linear model, but not to a network:

    >>> y = [0.3]
    >>> for _ in range(120):
    ...     y.append(3.9 * y[-1] * (1 - y[-1]))
    >>> bool(abs(network_forecasts(y, window=120).iloc[0] - y[-1]) < 0.01)
    True
    """
    model = ONE_LAYER if one_of("layers", layers, (1, 2)) == 1 else TWO_LAYERS
    if early_stop is not None:
        steps = whole("early_stop", early_stop)
        return _forecasts(model, list, 3, target, window, scheme, 0, steps, seed, early=True)
    return _forecasts(model, list, 3, target, window, scheme, starts, iterations, seed)
