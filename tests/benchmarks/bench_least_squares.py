"""Rolling regressions, alone and inside a Monte Carlo experiment."""

import numpy as np
from harness import Case, Peer, Work
from statsmodels.regression.rolling import RollingOLS

import outofsample as oos
from outofsample.simulation.nested_experiment import nested_experiment
from outofsample.simulation.predictive_system import PredictiveSystem

R, P = 80, 160
SYSTEM = PredictiveSystem.gdp_growth()


def numpy_samples(reps, rng, burn=30):
    e, other = rng.normal(size=(2, burn + 4 + R + P, reps))
    v = SYSTEM.correlation * e + np.sqrt(1 - SYSTEM.correlation**2) * other
    y, z = SYSTEM.intercept + e * SYSTEM.variance**0.5, v * SYSTEM.predictor_variance**0.5
    persistence = np.array(SYSTEM.persistence[::-1])
    for t in range(4, len(y)):
        y[t] += SYSTEM.own[0] * y[t - 1]
        z[t] += persistence @ z[t - 4 : t]
    return y[burn:].T, z[burn:].T


def numpy_statistics(y, z):
    """MSPE-adjusted, MSPE-normal and CCS, from cumulative sums and batched solves."""
    target = y[:, 4:]
    lags = [z[:, 4 - lag : -lag] for lag in range(1, 5)]
    X = np.stack([np.ones_like(target), y[:, 3:-1], *lags], axis=2)

    def window_sums(products):
        total = products.cumsum(axis=1)
        sums = total[:, R - 1 : -1].copy()
        sums[:, 1:] -= total[:, : P - 1]
        return sums

    XX = window_sums(X[..., :, None] * X[..., None, :])
    Xy = window_sums(X * target[..., None])[..., None]
    small, large = (
        (np.linalg.solve(XX[..., :k, :k], Xy[..., :k, :])[..., 0] * X[:, R:, :k]).sum(axis=2)
        for k in (2, 6)
    )
    e, gap = target[:, R:] - small, large - small
    differentials = 2 * e * gap, 2 * e * gap - gap**2
    ratios = [f.mean(axis=1) / f.std(axis=1, ddof=1) * np.sqrt(P) for f in differentials]

    X1, Z = X[:, R:, :2], X[:, R:, 2:]
    f, g = e[..., None] * Z, -e[..., None] * (X1 @ np.linalg.solve(X1.mT @ X1, X1.mT @ Z))
    mean = f.mean(axis=1)[..., None]
    f, g = f - mean.mT, g - g.mean(axis=1, keepdims=True)
    cross = f.mT @ g
    V = f.mT @ f + (1 - R / (2 * P)) * (cross + cross.mT) + (1 - R / (3 * P)) * (g.mT @ g)
    return np.column_stack([*ratios, P * P * (mean.mT @ np.linalg.solve(V, mean))[:, 0, 0]])


def monte_carlo_cell(scale):
    reps = 5000 * scale

    def ours():
        run = nested_experiment(SYSTEM, window=R, forecasts=P, schemes=["rolling"], reps=reps)
        return run.statistics.to_numpy()

    def batched():
        rng = np.random.default_rng(0)
        return np.vstack([numpy_statistics(*numpy_samples(250, rng)) for _ in range(reps // 250)])

    def check(mine, theirs):
        error = np.sqrt((mine.var(axis=0) + theirs.var(axis=0)) / reps)
        assert (abs(mine.mean(axis=0) - theirs.mean(axis=0)) < 4 * error).all()
        same = np.array([SYSTEM.simulate(R + P, replication=i).to_numpy() for i in range(20)])
        np.testing.assert_allclose(mine[:20], numpy_statistics(*same.transpose(2, 0, 1)), 1e-6)

    return Work(ours, [Peer("batched NumPy", batched, check)])


def rolling_forecasts(scale):
    rng = np.random.default_rng(0)
    y, x = rng.normal(size=100_000 * scale), rng.normal(size=(100_000 * scale, 5))

    def statsmodels():
        X = np.column_stack([np.ones(len(x)), x])
        coefficients = RollingOLS(y[1:], X[:-1], window=120).fit(params_only=True).params
        return (coefficients[119:-1] * X[120:-1]).sum(axis=1)

    def check(mine, theirs):
        np.testing.assert_allclose(mine, theirs, atol=1e-8)

    return Work(
        lambda: oos.least_squares_forecasts(y, x, window=120, scheme="rolling"),
        [Peer("statsmodels `RollingOLS`", statsmodels, check)],
    )


CASES = [
    Case("Clark-West Monte Carlo cell, DGP 2, rolling, 5,000 samples", monte_carlo_cell, 20),
    Case("Rolling least-squares forecasts, 6 regressors, T = 100,000", rolling_forecasts, 30),
]
