import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import outofsample as oos
from outofsample.errors import InputError
from outofsample.models.diffusion import fit_laplace_diffusion, fit_ornstein_uhlenbeck

M, SIGMA = 0.095, 0.058
CASES = [(0.3, 1, 0.001), (0.3, 6, 0.005), (-0.2, 3, 0.02), (-2.25, 1, 0.5), (M, 2, 0.002)]


def printed_density(x, x0, t, D):
    """Equation (9) of Mundt, Alfarano and Milaković, term by term."""
    a, b = abs(x - M), abs(x0 - M)
    exponent = -((x - x0) ** 2) / (2 * D * t) - (a - b) / (2 * SIGMA) - D * t / (8 * SIGMA**2)
    weight = stats.norm.cdf(-(a + b - D * t / (2 * SIGMA)) / np.sqrt(D * t))
    return np.exp(exponent) / np.sqrt(2 * np.pi * D * t) + np.exp(-a / SIGMA) / (2 * SIGMA) * weight


def integral(function, x0, upper=3.0):
    points = [point for point in (M, x0) if point < upper]
    return integrate.quad(function, -5, upper, points=points, limit=200, epsabs=1e-12)[0]


@pytest.fixture(scope="module")
def panel():
    speeds = np.geomspace(1e-4, 0.05, 12)
    return oos.LaplaceDiffusion(M, SIGMA, speeds).simulate(20, seed=3)


@pytest.mark.parametrize("x0, t, D", CASES)
def test_density_mean_and_cdf_agree_with_the_printed_density(x0, t, D):
    process, x = oos.LaplaceDiffusion(M, SIGMA, D), np.linspace(-0.5, 0.6, 23)
    np.testing.assert_allclose(process.pdf(x, x0, t), printed_density(x, x0, t, D), rtol=1e-9)
    assert integral(lambda x: process.pdf(x, x0, t), x0) == pytest.approx(1)
    mean = integral(lambda x: x * printed_density(x, x0, t, D), x0)
    assert process.mean(x0, t) == pytest.approx(mean, abs=1e-9)
    for upper in (0.0, 0.25):
        below = integral(lambda x: printed_density(x, x0, t, D), x0, upper)
        assert process.cdf(upper, x0, t) == pytest.approx(below, abs=1e-9)


@pytest.mark.parametrize("x0, t, D", CASES)
def test_chapman_kolmogorov(x0, t, D):
    process = oos.LaplaceDiffusion(M, SIGMA, D)
    two_steps = integral(lambda y: process.pdf(y, x0, t) * process.pdf(0.2, y, 1.5), x0)
    assert two_steps == pytest.approx(process.pdf(0.2, x0, t + 1.5), rel=1e-6)


def test_density_matches_euler_paths_of_the_equation(rng):
    D, dt, x = 0.005, 0.005, np.full(20_000, 0.2)
    for _ in range(600):
        x += -D / (2 * SIGMA) * np.sign(x - M) * dt + np.sqrt(D * dt) * rng.normal(size=x.size)
    process = oos.LaplaceDiffusion(M, SIGMA, D)
    assert stats.kstest(x, lambda y: process.cdf(y, 0.2, 3)).pvalue > 0.01


@pytest.mark.parametrize("x0", [0.3, -0.1, M])
def test_simulation_is_exact_even_with_long_steps(x0):
    process = oos.LaplaceDiffusion(M, SIGMA, 0.01)
    paths = process.simulate(4, x0=np.full(50_000, x0))
    np.testing.assert_allclose(paths[0], x0)
    for t in (1, 3):
        assert stats.kstest(process.cdf(paths[t], x0, t), "uniform").pvalue > 0.001


def test_simulation_keeps_the_stationary_distribution():
    paths = oos.LaplaceDiffusion(M, SIGMA, np.full(20_000, 0.003)).simulate(6)
    assert stats.kstest(paths[-1], stats.laplace(M, SIGMA).cdf).pvalue > 0.01


@given(st.floats(-50, 50), st.floats(-12, 8), st.floats(0.001, 0.999))
def test_summaries_are_stable_from_tiny_to_huge_speeds(x0, power, probability):
    process = oos.LaplaceDiffusion(M, SIGMA, 10.0**power)
    assert np.isfinite(process.logpdf([-100, M, x0, 100], x0, 1)).all()
    for summary in (process.mean, process.median, process.mode):
        assert min(M, x0) - 1e-9 <= summary(x0, 1) <= max(M, x0) + 1e-9
    point = process.quantile(probability, x0, 1)
    assert process.cdf(point, x0, 1) == pytest.approx(probability, abs=1e-6)


def test_limits_of_the_speed():
    assert oos.LaplaceDiffusion(M, SIGMA, 1e-12).mean(0.3, 1) == pytest.approx(0.3)
    fast = oos.LaplaceDiffusion(M, SIGMA, 1e8)
    assert fast.mean(0.3, [0, 1]).tolist() == pytest.approx([0.3, M])
    assert fast.interval(0.3, 1) == pytest.approx(stats.laplace(M, SIGMA).interval(0.9))


def test_mode_is_the_highest_point_before_and_after_its_jump():
    process, grid = oos.LaplaceDiffusion(0, 0.07, 0.005), np.linspace(-1, 0.2, 12_001)
    times = np.arange(1.0, 30)
    highest = grid[process.pdf(grid[:, None], -0.8, times).argmax(axis=0)]
    np.testing.assert_allclose(process.mode(-0.8, times), highest, atol=1e-4)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: oos.LaplaceDiffusion(0, -1, 1), "sigma must be positive"),
        (lambda: oos.LaplaceDiffusion(0, 1, [1, 0]), "D must be positive.*position 1"),
        (lambda: oos.LaplaceDiffusion("x", 1, 1), "m must be real"),
        (lambda: oos.LaplaceDiffusion(0, 1, 1).mean(np.nan, 1), "x0 must be finite"),
        (lambda: oos.LaplaceDiffusion(0, 1, 1).mean(0, -1), "t must be positive"),
        (lambda: oos.LaplaceDiffusion(0, 1, [1, 2]).mean([1, 2, 3], 1), "broadcast"),
        (lambda: oos.LaplaceDiffusion(0, 1, 1).quantile(1, 0, 1), "between 0 and 1"),
        (lambda: fit_laplace_diffusion([1, 2, np.nan, 3, 4]), "missing value at index 2"),
        (lambda: fit_laplace_diffusion([1, 2, 3]), "too few"),
        (lambda: fit_laplace_diffusion([1, 2, 3, 4], trim=0.5), "trim"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def laplace_likelihood(x, m, sigma, D):
    steps = oos.LaplaceDiffusion(m, sigma, D).logpdf(x[1:], x[:-1], 1)
    return -abs(x[0] - m) / sigma - np.log(2 * sigma) + steps.sum()


def gaussian_likelihood(x, m, sigma, D):
    slope = np.exp(-D / (2 * sigma**2))
    errors = np.append(x[0] - m, x[1:] - m - slope * (x[:-1] - m))
    variances = sigma**2 * np.append(1, np.full(len(x) - 1, 1 - slope**2))
    return -(errors**2 / variances + np.log(2 * np.pi * variances)).sum() / 2


@pytest.mark.parametrize(
    "fit, likelihood, pooled, free",
    [
        (fit_laplace_diffusion, laplace_likelihood, False, [0, 1, 1]),
        (fit_laplace_diffusion, laplace_likelihood, True, [0, 0, 1]),
        (fit_ornstein_uhlenbeck, gaussian_likelihood, False, [1, 1, 1]),
        (fit_ornstein_uhlenbeck, gaussian_likelihood, True, [0, 0, 1]),
    ],
)
def test_scipy_finds_no_higher_likelihood(panel, fit, likelihood, pooled, free):
    for firm, found in fit(panel, pooled=pooled).parameters.iterrows():
        x, best = panel[:, firm], found[["m", "sigma", "D"]].to_numpy(float)
        assert likelihood(x, *best) == pytest.approx(found["log_likelihood"])

        def loss(shift, x=x, best=best):
            m, sigma, D = shift * free
            return -likelihood(x, best[0] + m / 50, best[1] * np.exp(sigma), best[2] * np.exp(D))

        other = optimize.minimize(loss, [0.3, 0.3, -1.0], bounds=[(-6, 6)] * 3)
        assert -other.fun <= found["log_likelihood"] + 1e-6


def test_centres_and_forecasts_are_the_stated_ones(panel):
    own, pooled = fit_laplace_diffusion(panel, horizon=3), fit_laplace_diffusion(panel, pooled=True)
    np.testing.assert_allclose(own.parameters["m"], stats.trim_mean(panel, 0.1))
    np.testing.assert_allclose(
        pooled.parameters.loc[0, "m":"sigma"].tolist(), stats.laplace.fit(panel.ravel())
    )
    process = oos.LaplaceDiffusion(*own.parameters[["m", "sigma", "D"]].to_numpy().T)
    np.testing.assert_allclose(own.forecasts.loc[3], process.mean(panel[-1], 3))

    normal = fit_ornstein_uhlenbeck(panel, horizon=2, pooled=True)
    slope = np.exp(-normal.parameters["D"] / (2 * panel.var()))
    expected = panel.mean() + slope**2 * (panel[-1] - panel.mean())
    np.testing.assert_allclose(normal.forecasts.loc[2], expected)


@pytest.mark.parametrize("fit", [fit_laplace_diffusion, fit_ornstein_uhlenbeck])
def test_a_series_with_no_memory_is_flagged_and_forecast_by_its_centre(fit):
    found = fit({"zigzag": [1.0, -1.0] * 6, "slow": np.sin(np.arange(12) / 2)})
    assert found.parameters["on_bound"].tolist() == [True, False]
    assert found.forecasts.at[1, "zigzag"] == pytest.approx(0, abs=1e-9)


def test_a_huge_outlier_keeps_the_likelihood_exact(rng):
    panel = rng.normal(size=(20, 400)).cumsum(axis=0)
    panel[7, 0] = -1e6
    found = fit_laplace_diffusion(panel, pooled=True).parameters.iloc[0]
    exact = laplace_likelihood(panel[:, 0], found["m"], found["sigma"], found["D"])
    assert found["log_likelihood"] == pytest.approx(exact)
