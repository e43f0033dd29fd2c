"""Two mean-reverting diffusions: one with a constant pull, and one with a proportional pull."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import erfcx, log_ndtr, ndtr

from outofsample._inputs import Data, between, whole
from outofsample.errors import InputError
from outofsample.kernels._diffusion import FASTEST, SLOWEST, fit_laplace
from outofsample.kernels._jit import Floats
from outofsample.models.panel import PanelFit, _by_firm, _forecast_table, _panel, _steps

__all__ = ["LaplaceDiffusion", "fit_laplace_diffusion", "fit_ornstein_uhlenbeck"]


def _numbers(name: str, values: Data, low: float = -np.inf, high: float = np.inf) -> Floats:
    """Values as an array, each strictly between the limits."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be real numbers, not {values!r}") from None
    if (bad := np.flatnonzero(~((low < array) & (array < high)))).size:
        wanted = "finite" if low < 0 else "positive and finite" if high > 1 else "between 0 and 1"
        place = f" at position {bad[0]}" if array.ndim else ""
        raise InputError(f"{name} must be {wanted}, not {array.flat[bad[0]]}{place}")
    return array


# The functions below describe the standard process, dZ = -sign(Z) dt / 2 + dW, after a time
# `tau` from a start `b` that is not negative.


def _log_density(z: Floats, b: Floats, tau: Floats) -> Floats:
    direct = -((z - b + tau / 2) ** 2) / (2 * tau) + np.minimum(z, 0) - np.log(2 * np.pi * tau) / 2
    settled = -abs(z) - np.log(2) + log_ndtr((tau / 2 - abs(z) - b) / np.sqrt(tau))
    return np.logaddexp(direct, settled)


def _mirror(a: Floats | float, b: Floats, tau: Floats) -> Floats:
    """exp(b) Phi(-(a + b + tau / 2) / sqrt(tau)), whose two factors alone may overflow."""
    bell = np.exp(-((a + b - tau / 2) ** 2) / (2 * tau) - a)
    return bell * erfcx((a + b + tau / 2) / np.sqrt(2 * tau)) / 2


def _tail(z: Floats, b: Floats, tau: Floats) -> Floats:
    """The probability of lying beyond z, on the side away from zero."""
    a, root = abs(z), np.sqrt(tau)
    settled, mirror = np.exp(-a) * ndtr((tau / 2 - a - b) / root) / 2, _mirror(a, b, tau) / 2
    return settled + np.where(z < 0, mirror, ndtr((b - tau / 2 - a) / root) - mirror)


def _peak(function: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Maximise many functions at once, by zooming in on the best point of a grid."""
    grid = np.linspace(0, 1, 17).reshape(-1, *[1] * np.ndim(low))
    for _ in range(9):
        width = high - low
        best = low + width * np.argmax(function(low + width * grid), axis=0) / 16
        low, high = np.maximum(best - width / 16, low), np.minimum(best + width / 16, high)
    return best


@dataclass(frozen=True, eq=False)
class LaplaceDiffusion:
    """The process ``dX = -D / (2 sigma) sign(X - m) dt + sqrt(D) dW``.

    Its stationary distribution is Laplace (Alfarano, Milaković, Irle and Kauschke, 2012), and
    Toda (2012) gives its transition density. The methods describe X at a time `t` after it was
    at `x0`. Parameters and arguments may be arrays, which broadcast by position as in NumPy.

    Parameters
    ----------
    m : float or array_like
        The centre.
    sigma : float or array_like
        The mean absolute distance from the centre in the long run.
    D : float or array_like
        The variance of the shocks in one unit of time.

    Examples
    --------
    >>> process = LaplaceDiffusion(m=0.095, sigma=0.058, D=0.005)
    >>> print(process.mean(0.3, [1, 6, 100]).round(4))
    [0.257  0.1338 0.095 ]
    """

    m: Any
    sigma: Any
    D: Any

    def __post_init__(self) -> None:
        for name, low in [("m", -np.inf), ("sigma", 0), ("D", 0)]:
            values = _numbers(name, getattr(self, name), low)
            object.__setattr__(self, name, values.copy() if values.ndim else float(values))
        self._standard(0.0, 1.0)

    def _standard(self, x0: Data, t: Data, *others: Floats) -> tuple[Floats, Floats, Floats]:
        """The signed unit that maps the standard process onto this one, then b and tau."""
        x0, t = _numbers("x0", x0), _numbers("t", t, 0)
        try:
            m, sigma, D, x0, t, *_ = np.broadcast_arrays(self.m, self.sigma, self.D, x0, t, *others)
        except ValueError as error:
            raise InputError(f"parameters and arguments must broadcast together: {error}") from None
        return np.where(x0 < m, -sigma, sigma), abs(x0 - m) / sigma, D / sigma * t / sigma

    def logpdf(self, x: Data, x0: Data, t: Data) -> Any:
        """The log of the transition density at `x`, finite even where the density underflows."""
        x = _numbers("x", x)
        unit, b, tau = self._standard(x0, t, x)
        return _log_density((x - self.m) / unit, b, tau) - np.log(self.sigma)

    def pdf(self, x: Data, x0: Data, t: Data) -> Any:
        """The transition density at `x`."""
        return np.exp(self.logpdf(x, x0, t))

    def cdf(self, x: Data, x0: Data, t: Data) -> Any:
        """The probability of being at or below `x`."""
        x = _numbers("x", x)
        unit, b, tau = self._standard(x0, t, x)
        z = (x - self.m) / unit
        tail = _tail(z, b, tau)
        return np.where((z < 0) == (unit > 0), tail, 1 - tail)[()]

    def mean(self, x0: Data, t: Data) -> Any:
        """The conditional mean, in closed form. At ``t = 0`` it is `x0`."""
        now = _numbers("t", t) == 0
        unit, b, tau = self._standard(x0, np.where(now, 1.0, t))
        z = (b - tau / 2) * ndtr((b - tau / 2) / np.sqrt(tau)) + (b + tau / 2) * _mirror(0, b, tau)
        return np.where(now, x0, self.m + unit * z)[()]

    def quantile(self, probability: Data, x0: Data, t: Data) -> Any:
        """The inverse of `cdf`, by bisection."""
        probability = _numbers("probability", probability, 0, 1)
        unit, b, tau = self._standard(x0, t, probability)
        below = np.where(unit > 0, probability, 1 - probability)
        above = np.where(unit > 0, 1 - probability, probability)
        depth = 1 - np.log(np.minimum(below, above))
        reach = np.minimum(np.sqrt(2 * tau * depth), depth)
        low, high = -reach, b + 2 * reach
        for _ in range(64):
            z = (low + high) / 2
            tail = _tail(z, b, tau)
            short = np.where(z < 0, tail < below, tail > above)
            low, high = np.where(short, z, low), np.where(short, high, z)
        return self.m + unit * z

    def median(self, x0: Data, t: Data) -> Any:
        """The conditional median, which is the best forecast under absolute loss."""
        return self.quantile(0.5, x0, t)

    def mode(self, x0: Data, t: Data) -> Any:
        """The highest point of the density: a hump that drifts towards `m`, or the cusp at `m`."""
        unit, b, tau = self._standard(x0, t)
        high = np.maximum(b - tau / 2, 0)
        hump = _peak(lambda z: _log_density(z, b, tau), np.maximum(high - 2 * tau**0.5, 0), high)
        return self.m + unit * hump * (_log_density(hump, b, tau) > _log_density(0 * b, b, tau))

    def interval(self, x0: Data, t: Data, *, size: float = 0.1) -> tuple[Any, Any]:
        """The ends of a forecast interval that misses with probability `size`, half each side."""
        half = between("size", size, 0, 1) / 2
        return self.quantile(half, x0, t), self.quantile(1 - half, x0, t)

    def simulate(self, periods: int, *, x0: Data = None, seed: int = 0) -> Floats:
        """Draw paths at times 0, 1, ..., with no discretisation error.

        The distance from `m` is a Brownian motion with drift, reflected at zero. A step draws
        the free motion's end and its minimum; if that shows a visit to `m`, a coin picks the side.

        Parameters
        ----------
        periods : int
            The length of a path, including its start.
        x0 : float or array_like, optional
            The start. By default it is drawn from the stationary distribution.
        seed : int

        Returns
        -------
        ndarray, shape (periods, ...)
            One path for each element of the parameters and `x0`, broadcast together.
        """
        rng = np.random.default_rng(whole("seed", seed, 0))
        unit, b, tau = self._standard(self.m if x0 is None else x0, 1.0)
        z = np.empty((whole("periods", periods), *unit.shape))
        z[0] = rng.laplace(size=unit.shape) if x0 is None else b
        for t in range(1, periods):
            move = rng.normal(-tau / 2, np.sqrt(tau))
            lowest = (move - np.sqrt(move**2 + rng.exponential(2 * tau))) / 2
            side = rng.choice([-1.0, 1.0], size=unit.shape)
            stayed = z[t - 1] + np.sign(z[t - 1]) * move
            z[t] = np.where(abs(z[t - 1]) + lowest > 0, stayed, side * (move - lowest))
        return self.m + unit * z


def _usable(spread: Floats) -> Floats:
    """A unit to measure a series in. Any will do for one that never moves."""
    return np.where(spread > 0, spread, 1.0)


def _fit(firms: pd.Index, forecasts: Floats, **parameters: Any) -> PanelFit:
    return PanelFit(_forecast_table(forecasts, firms), pd.DataFrame(parameters, firms))


def fit_laplace_diffusion(
    target: Data, *, horizon: int = 1, pooled: bool = False, trim: float = 0.1
) -> PanelFit:
    """Fit a `LaplaceDiffusion` to each series by maximum likelihood, and forecast its mean.

    The first observation counts as a draw from the stationary distribution. This follows
    section 4.1 of Mundt, Alfarano and Milaković (2020).

    Parameters
    ----------
    target : array_like, shape (T,) or (T, N)
        One column a firm.
    horizon : int
        The longest horizon.
    pooled : bool
        If true, `m` and `sigma` are those of one Laplace distribution fitted to all the
        observations, and only `D` is a firm's own.
    trim : float
        When not pooled, `m` is the firm's mean without this share of values at each end.

    Returns
    -------
    PanelFit
        Its parameters have one row a firm: ``m``, ``sigma``, ``D``, ``log_likelihood`` and
        ``on_bound``. The last marks a fit with no interior maximum, nearly always that of a series
        with no memory, for which ``D / sigma**2`` is set to 200.

    Examples
    --------
    >>> path = LaplaceDiffusion(m=0.1, sigma=0.05, D=0.002).simulate(5000, seed=1)
    >>> print(fit_laplace_diffusion(path).parameters.at["target", "D"].round(3))
    0.002
    """
    frame, series = _panel(target, 4)
    steps, periods = _steps(horizon), len(frame)
    cut = int((0.0 if trim == 0 else between("trim", trim, 0, 0.5)) * periods)
    if pooled:
        m = np.full(len(series), np.median(series))
    else:
        m = np.sort(series)[:, cut : periods - cut].mean(axis=1)
    distance = abs(series - m[:, None]).mean(axis=1)
    unit = _usable(np.full_like(m, distance.mean()) if pooled else distance)
    fits = _by_firm(fit_laplace, (series - m[:, None]) / unit[:, None], not pooled)
    sigma = fits[:, 0] * unit
    D = fits[:, 1] * sigma**2
    return _fit(
        frame.columns,
        LaplaceDiffusion(m, sigma, D).mean(series[:, -1], steps),
        m=m,
        sigma=sigma,
        D=D,
        log_likelihood=fits[:, 2] - periods * np.log(unit),
        on_bound=fits[:, 3] > 0,
    )


def fit_ornstein_uhlenbeck(target: Data, *, horizon: int = 1, pooled: bool = False) -> PanelFit:
    """Fit ``dX = D / (2 sigma**2) (m - X) dt + sqrt(D) dW`` by maximum likelihood, and forecast.

    Seen once a period this is a Gaussian AR(1) with the positive slope ``exp(-D / (2 sigma**2))``.
    Arguments and result are as for `fit_laplace_diffusion`, except that `sigma` is a standard
    deviation and that the pooled `m` and `sigma` are those of a normal distribution.

    Examples
    --------
    >>> fit = fit_ornstein_uhlenbeck([1.0, 2.0, 3.0, 3.0, 2.0, 1.0, 1.0, 2.0, 4.0], horizon=50)
    >>> bool(np.isclose(fit.forecasts.at[50, "target"], fit.parameters.at["target", "m"]))
    True
    """
    frame, series = _panel(target, 4)
    steps, periods, axis = _steps(horizon), len(frame), None if pooled else 1
    centre = np.broadcast_to(series.mean(axis=axis), len(series))
    unit = np.broadcast_to(_usable(series.std(axis=axis)), len(series))
    x = (series - centre[:, None]) / unit[:, None]
    ends, inside = x[:, 0] + x[:, -1], x[:, 1:-1].sum(axis=1)
    products, jumps = (x[:, 1:] * x[:, :-1]).sum(axis=1), (np.diff(x) ** 2).sum(axis=1)
    edges = x[:, 0] ** 2 + x[:, -1] ** 2

    def profile(log_tau: Floats) -> tuple[Floats, Floats, Floats]:
        """The log-likelihood at the best mean and variance for D / sigma**2, then those two."""
        pull = -np.expm1(-np.exp(log_tau) / 2)  # one less the slope
        fresh = pull * (2 - pull)  # the share of the variance that is new each period
        squares = jumps * (1 - pull + pull**2 / 2) + pull**2 * products + fresh * edges / 2
        mean, variance = np.zeros_like(pull), np.ones_like(pull)
        if not pooled:
            mean = (ends + pull * inside) / (2 + pull * (periods - 2))
            squares = squares - mean * pull * (ends + pull * inside)
            variance = np.maximum(squares / fresh / periods, 1e-24)
        deviance = periods * np.log(2 * np.pi * variance) + (periods - 1) * np.log(fresh)
        return -(deviance + squares / fresh / variance) / 2, mean, variance

    low, high = (np.full(len(x), np.log(limit)) for limit in (SLOWEST, FASTEST))
    # Beyond this the slope is below 1e-8 and the likelihood too flat to search.
    log_tau = _peak(lambda trial: profile(trial)[0], low, high - np.log(5))
    log_tau = np.where(profile(log_tau)[0] > profile(high)[0] + 1e-7, log_tau, high)
    likelihood, mean, variance = profile(log_tau)
    m, sigma, tau = centre + unit * mean, unit * np.sqrt(variance), np.exp(log_tau)
    return _fit(
        frame.columns,
        m + (series[:, -1] - m) * np.exp(-tau * steps / 2),
        m=m,
        sigma=sigma,
        D=tau * sigma**2,
        log_likelihood=likelihood - periods * np.log(unit),
        on_bound=(log_tau == low) | (log_tau == high),
    )
