"""The split-invariant bootstrap beside the same calculation in batched NumPy."""

import numpy as np
from harness import Case, Peer, Work
from numba import njit
from scipy.signal import lfilter

import outofsample as oos
from outofsample.kernels._random import integer, stream

T = 1020
BATCH = 100  # samples at a time, so that NumPy's temporaries stay in the cache


def t_ratios(y, x):
    """The MSPE-adjusted t-ratio at every split, for each row of y and lagged x."""
    edge = int(0.05 * T)
    n = np.arange(edge - 1, T)
    sx, sy, sxx, sxy = (v.cumsum(axis=1)[:, edge - 2 : -1] for v in (x, y, x * x, x * y))
    x_mean, y_mean = sx / n, sy / n
    slope = (sxy - sx * y_mean) / (sxx - sx * x_mean)
    f = (y[:, edge - 1 :] - y_mean) * slope * (x[:, edge - 1 :] - x_mean)
    total, squares = (v[:, ::-1].cumsum(axis=1)[:, ::-1][:, :-edge] for v in (f, f * f))
    count = (T - n)[:-edge]
    return total * np.sqrt((count - 1) / (count * squares - total**2))


def batched_numpy(y, x, reps):
    rng = np.random.default_rng(0)
    u = y[1:] - np.polyval(np.polyfit(x[:-1], y[1:], 1), x[:-1])
    rho = np.polyfit(x[:-1], x[1:], 1)[0]
    pushes = x[1:] - rho * x[:-1]
    observed = t_ratios(y[None, 1:], x[None, :-1])[0]
    reached, means, maxima = 0, [], []
    for start in range(0, reps, BATCH):
        dates = rng.integers(T, size=(min(BATCH, reps - start), T))
        inputs = np.column_stack([rng.choice(x, len(dates)), pushes[dates[:, :-1]]])
        draws = t_ratios(u[dates], lfilter([1], [1, -rho], inputs, axis=1))
        reached += (draws >= observed).sum(axis=0)
        means.append(draws.mean(axis=1))
        maxima.append(draws.max(axis=1))
    mean_pvalue = np.mean(np.concatenate(means) >= observed.mean())
    max_pvalue = np.mean(np.concatenate(maxima) >= observed.max())
    return observed, np.array([mean_pvalue, max_pvalue, *(reached / reps)])


def check(ours, theirs):
    np.testing.assert_allclose(ours.by_split["statistic"], theirs[0], atol=1e-8)
    pvalues = [ours.mean.pvalue, ours.max.pvalue, *ours.by_split["pvalue"]]
    np.testing.assert_allclose(pvalues, theirs[1], atol=0.03)  # four standard errors


@njit
def draw_and_gather(pairs, reps):
    """What no residual bootstrap can avoid: a random date, and that date's two residuals."""
    dates, sample = np.empty(T, np.int64), np.empty(T, np.complex128)
    for rep in range(reps):
        key = stream(0, rep)
        for t in range(T):
            dates[t] = integer(key, t, T)
        for t in range(T):
            sample[t] = pairs[np.uint64(dates[t])]
    return sample


def prepare(scale):
    u, noise = np.random.default_rng(0).normal(size=(2, T + 1))
    x, reps = lfilter([1], [1, -0.99], 0.2 * noise - u), 9999 * scale
    return Work(
        ours=lambda: oos.split_invariant(u, x, reps=reps),
        peers=[Peer("batched NumPy", lambda: batched_numpy(u, x, reps), check)],
        observations=T * reps,
        floor=lambda: draw_and_gather(u[1:] + 1j * noise[1:], reps),
    )


CASES = [Case("Split-invariant bootstrap, T = 1,020, 9,999 draws", prepare, target=25)]
