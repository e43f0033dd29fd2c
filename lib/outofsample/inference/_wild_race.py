"""One predictor against the target's own past, with a bootstrap that holds its size.

The statistics are those of `_split_race`, with IVX in sample. The bootstrap keeps the size of every
shock on its date and draws only its sign, so changing volatility carries over. It keeps the
predictor as it is too, with any trend, break or spike, apart from the echo of the target's shocks
that biases the slope (Stambaugh, 1999). Random signs erase a slow drift in the target, so every
test has a second hurdle: the predictor must also explain the target better than drift does.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from outofsample._inputs import floats
from outofsample.inference._drift import weigh_drift
from outofsample.inference._ivx import accumulate, instrument, shared_variance
from outofsample.inference._own_past import OwnPast, own_past
from outofsample.inference._predictive import ROUNDING, fit_line
from outofsample.kernels._lanes import LANES
from outofsample.kernels._wild import flip_signs
from outofsample.parallel import map_tasks

_MOST_SPLITS = 5000  # a longer sample is split, and its forecasts refitted, at evenly spaced dates
_MOST_MOMENTS = 5_000_000  # and so is one whose moment matrices would hold more numbers than this
_CONSTANT = 1e-9  # as in the kernel
_CAP = 1.25  # standard errors above the bias-corrected root; set on simulated unit roots
_TASK = 20_000_000  # dates times draws
_LONG_RUN = 1_000_000_000  # dates times draws that take a few seconds


@dataclass(frozen=True)
class WildRace:
    """The observed statistics. `undefined` says why they cannot be tested, if they cannot."""

    past: OwnPast
    undefined: str = ""
    repeats_target: bool = False  # the predictor is one of the target's lags, so it faces the mean
    splits: np.ndarray = field(default_factory=lambda: np.zeros(0, int))  # each one's first row
    t_ratios: np.ndarray = field(default_factory=lambda: np.zeros(0))
    r_squared: np.ndarray = field(default_factory=lambda: np.zeros(0))
    slope: float = math.nan  # by IVX
    standard_error: float = math.nan
    ols_slope: float = math.nan
    evidence: float = math.nan  # that it beats a slow drift, on the scale of a squared t-ratio
    resolution: float = math.nan  # the ratio of signal to noise variance that gives a t-ratio of 1
    model: tuple[object, ...] = ()  # what the kernel simulates

    @property
    def summary(self) -> np.ndarray:
        """The mean t-ratio, the largest, the IVX Wald statistic, and the hurdle's `evidence`."""
        wald = (self.slope / self.standard_error) ** 2
        return np.array([self.t_ratios.mean(), self.t_ratios.max(), wald, self.evidence])


def recursive_errors(table: np.ndarray, first: int, stride: int) -> tuple[np.ndarray, np.ndarray]:
    """The benchmark's forecast errors from row `first` on, and what the predictor adds to it.

    The columns are the benchmark's regressors, the lagged predictor and the target. Both
    regressions are refitted every `stride` rows, on all the rows before.
    """
    n, width = table.shape
    whole = (n - first - 1) // stride * stride
    blocks = table[first : first + whole].reshape(-1, stride, width)
    moments = np.empty((len(blocks) + 1, width, width))
    moments[0] = table[:first].T @ table[:first]
    np.matmul(blocks.transpose(0, 2, 1), blocks, out=moments[1:])
    np.cumsum(moments, axis=0, out=moments)
    seen = first + stride * np.arange(len(moments))

    # Frisch and Waugh: the predictor adds its slope on what the benchmark's terms leave of both.
    ridge = 1e-13 * seen[:, None, None] * np.eye(width - 2)  # for lags that have not yet varied
    fits = np.linalg.solve(moments[:, :-2, :-2] + ridge, moments[:, :-2, -2:])
    spread, covariance = (moments[:, -2, -2:] - (moments[:, -2:-1, :-2] @ fits)[:, 0]).T
    slopes = np.divide(covariance, spread, out=np.zeros(len(seen)), where=spread > _CONSTANT * seen)
    rest = table[first + whole :, :-2] @ fits[-1]
    fitted = np.vstack([(blocks[:, :, :-2] @ fits[:-1]).reshape(-1, 2), rest])
    news, errors = (table[first:, -2:] - fitted).T
    return errors, news * np.repeat(slopes, stride)[: n - first]


def _predictor_system(
    x: np.ndarray, shocks: np.ndarray, longest: int
) -> tuple[np.ndarray, float, int, float, float]:
    """Split a predictor into its own part and an echo of the target's shocks.

    `x` runs from the date before the first shock. The echo may come up to `longest` dates late, as
    it does in a ratio to last month's price. The root is estimated given the shocks, which removes
    most of its bias, and then raised by a standard error: too low a root is the dangerous mistake.
    A real slope inflates that estimate, so it is capped by one that makes no use of the shocks.
    Returns the own part; the echo's size, delay and root; and the variance that the shocks share.
    """
    n = len(x) - 1
    centre = x[:-1].mean()
    before, after = x[:-1] - centre, x[1:] - centre
    alone = fit_line(after, before)
    innovations = alone.residuals
    delay = max(range(longest + 1), key=lambda j: abs(innovations[j:] @ shocks[: n - j]))
    felt = np.append(np.zeros(delay), shocks[: n - delay])

    design = np.array([np.ones(n), before, felt])
    inverse = np.linalg.pinv(design @ design.T, hermitian=True)
    fit = inverse @ (design @ after)
    error = math.sqrt(abs(inverse[1, 1]) * np.mean((after - fit @ design) ** 2))
    scatter = max(np.square(before * innovations).sum(), before @ before * innovations.var())
    cap = alone.slope + (1 + 3 * alone.slope) / n + _CAP * math.sqrt(scatter) / (before @ before)
    rho, feedback = float(np.clip(min(fit[1] + error, cap), -1, 1)), float(fit[2])
    own = after - rho * before - feedback * felt
    # The shocks' unknown mean looks like a drift, which would dilute their echo.
    doubt = 3 * abs(feedback) * shocks.std() / math.sqrt(n)
    own -= np.clip(own.mean(), -doubt, doubt)
    path = accumulate(np.append(before[0], own)[: len(shocks)], rho)
    return path, feedback, delay, rho, shared_variance(shocks[:n], innovations)


def _score_splits(table: np.ndarray, past: OwnPast, trim: float) -> tuple[np.ndarray, ...]:
    """The rows at which the sample is split, and each split's Clark-West t-ratio and R²."""
    n, edge = len(table), int(trim * len(past.values) + 1e-9)
    last = n - edge - 1
    first = min(max(edge - 1 - past.lags, 2 * past.terms), last)
    stride = 1 + n // min(_MOST_SPLITS, _MOST_MOMENTS // table.shape[1] ** 2)
    splits = np.arange(first, last + 1, stride, dtype=np.int64)
    errors, gaps = recursive_errors(table, first, stride)
    gains, count = errors * gaps, n - splits
    total, squares, benchmark_loss, model_loss = (
        values[::-1].cumsum()[count - 1]
        for values in (gains, gains**2, errors**2, (errors - gaps) ** 2)
    )
    scatter = count * squares - total**2
    scatter[scatter <= ROUNDING * count * squares + ROUNDING**2] = math.nan
    benchmark_loss[benchmark_loss <= ROUNDING**2] = math.nan
    return splits, total * np.sqrt((count - 1) / scatter), 1 - model_loss / benchmark_loss


def run_wild_race(
    y: np.ndarray, x: np.ndarray, trim: float, past: OwnPast | None = None, repeats: bool = False
) -> WildRace:
    """Score every split. `y` and `x` are as in `System`, and `past` is `own_past(y)` if known."""
    past = past or own_past(y)
    lags, terms, n = past.lags, past.terms, len(y) - past.lags
    lagged = x[lags : len(y)]
    z, decay = instrument(lagged)
    table = np.column_stack([past.regressors(), lagged, past.values[lags:]])
    known, columns = table[:, :-2], np.column_stack([table[:, -2:], z])
    inverse = np.linalg.pinv(known.T @ known, hermitian=True)
    fits = inverse @ (known.T @ columns)
    # What the benchmark's terms leave of the predictor, of the target and of the instrument.
    news, shocks, clean = floats((columns - known @ fits).T)
    if news @ news <= _CONSTANT * n and terms > 1:
        return run_wild_race(y, x, trim, OwnPast(y), repeats=True)
    if shocks @ shocks <= 1e-16 * n:
        return WildRace(past, "The target's own past fits it exactly, leaving nothing to predict.")
    ols_slope = float(news @ shocks / (news @ news))
    errors = shocks - ols_slope * news
    if np.abs(errors).max() <= 100 * ROUNDING:
        exact = "The predictor fits the target exactly, so there are no errors to resample."
        return WildRace(past, exact, repeats, ols_slope=ols_slope)
    splits, t_ratios, r_squared = _score_splits(table, past, trim)
    if np.isnan(t_ratios).any():
        still = "The loss differential stops varying, as when the target ends in a constant run."
        return WildRace(past, still)

    longest = min(max(past.overlap, 3), n // 4)
    own, feedback, delay, rho, shared = _predictor_system(x[lags:], shocks, longest)
    memory = fits[:lags, 1].sum() + math.sqrt(abs(inverse[:lags, :lags].sum()) * shocks.var())
    model = (shocks, own, feedback, delay, rho, lags > 0, float(np.clip(memory, -1, 1)))
    drift = None if repeats else weigh_drift(past, x)
    inflation = drift.inflation if drift else 1.0

    # White's variance or, if that is smaller, the ordinary one, from the errors under the null.
    # The last factor gives the data the bootstrap's degrees of freedom: it has one lag at most.
    variance = max(np.square(clean * shocks).sum(), clean @ clean * shocks.var())
    variance += n * z.mean() ** 2 * shared
    variance *= inflation * (n - 1 - min(lags, 1)) / (n - terms)
    relevance = float(clean @ news)
    if abs(relevance) <= ROUNDING:
        return WildRace(past, "The predictor changes too seldom to have an instrument.")
    white = float(np.mean(np.square(news * shocks)) / (news.var() * shocks.var()))
    return WildRace(
        past,
        repeats_target=repeats,
        splits=splits + lags,
        t_ratios=t_ratios,
        r_squared=r_squared,
        slope=float(clean @ shocks) / relevance,
        standard_error=math.sqrt(variance) / abs(relevance),
        ols_slope=ols_slope,
        evidence=drift.evidence if drift else float(clean @ shocks) ** 2 / variance,
        resolution=inflation * max(white, 1) / (n - terms),
        model=(*model, decay, shared, splits),
    )


def wild_draws(
    races: Sequence[WildRace], offsets: Sequence[int], reps: int, seed: int
) -> np.ndarray:
    """(4, reps, races): draws of each `summary`. `offsets` place the samples on one calendar.

    The hurdle's are quantiles of a chi-squared, in the order of the Wald statistic's draws, which
    gives them the dependence between the predictors.
    """
    key = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]
    lengths = [len(race.past.values) for race in races]
    tasks = []
    for j, length in enumerate(lengths):
        chunk = LANES * max(1, min(_TASK // length, 2048) // LANES)
        tasks += [(j, start, min(start + chunk, reps)) for start in range(0, reps, chunk)]

    def draw(task: tuple[int, int, int]) -> np.ndarray:
        j, start, stop = task
        out = np.empty((stop - start, 3))
        flip_signs(key, start, offsets[j] + races[j].past.lags, *races[j].model, out)
        return out

    progress = "Bootstrap" if sum(lengths) * reps > _LONG_RUN else None
    draws = np.empty((4, reps, len(races)))
    for (j, start, stop), out in zip(tasks, map_tasks(draw, tasks, progress=progress), strict=True):
        draws[:3, start:stop, j] = out.T
    quantiles = special.ndtri(np.arange(1, reps + 1) / (2 * reps + 2))[:, None] ** 2
    np.put_along_axis(draws[3], np.argsort(-draws[2], axis=0, kind="stable"), quantiles, axis=0)
    return draws
