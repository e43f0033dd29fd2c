"""The Laplace diffusion against SciPy, and ARMA(1,1) against statsmodels."""

import math
import warnings

import numpy as np
from harness import Case, Peer, Work
from scipy import integrate, optimize, special
from statsmodels.tsa.arima.model import ARIMA

from outofsample.models.arima import fit_arima
from outofsample.models.diffusion import fit_laplace_diffusion
from outofsample.simulation.annual_panel import simulate_annual_panel

FIRMS, SAMPLE, HORIZON = 465, 93, 6  # the peers fit the first SAMPLE firms


def panel(scale):
    return simulate_annual_panel(firms=FIRMS * scale, years=20).frame.to_numpy()


def density(x, x0, sigma, spread, exp=np.exp):
    """The transition density for values measured from the centre; `spread` is D times t."""
    a, b = abs(x), abs(x0)
    bell = exp(-((x - x0) ** 2) / (2 * spread) - (a - b) / (2 * sigma) - spread / (8 * sigma**2))
    tent = (
        exp(-a / sigma) / (2 * sigma) * special.ndtr((spread / (2 * sigma) - a - b) / spread**0.5)
    )
    return bell / (2 * math.pi * spread) ** 0.5 + tent


def scipy_diffusion(series):
    """L-BFGS-B on the vectorised likelihood, then one quadrature for each horizon."""
    m = np.sort(series)[2:-2].mean()
    x = series - m

    def loss(logs):
        sigma, D = np.exp(logs)
        return (
            abs(x[0]) / sigma + np.log(2 * sigma) - np.log(density(x[1:], x[:-1], sigma, D)).sum()
        )

    start = np.log([abs(x).mean(), np.mean(np.diff(x) ** 2)])
    best = optimize.minimize(loss, start, method="L-BFGS-B", bounds=[(s - 3, s + 8) for s in start])
    (sigma, D), last = np.exp(best.x).tolist(), float(x[-1])
    reach = abs(last) + 20 * sigma

    def mean(h):
        def integrand(y):
            return y * density(y, last, sigma, D * h, math.exp)

        return m + integrate.quad(integrand, -reach, reach, points=[0, last])[0]

    return [-best.fun, *map(mean, range(1, HORIZON + 1))]


def statsmodels_arma(series):
    """In percent, where its optimiser is better scaled and so faster."""
    with warnings.catch_warnings(action="ignore"):
        fit = ARIMA(100 * series, order=(1, 0, 1)).fit(cov_type="none")
    return [fit.llf + len(series) * math.log(100), *fit.forecast(HORIZON) / 100]


def check(ours, theirs):
    """Our likelihood is never lower, and forecasts agree where both find the same peak."""
    lead = ours.parameters["log_likelihood"].to_numpy()[:SAMPLE] - theirs[:, 0]
    assert lead.min() > -1e-4
    same = lead < 1e-4
    assert same.mean() > 0.6
    forecasts = ours.forecasts.to_numpy().T[:SAMPLE]
    np.testing.assert_allclose(forecasts[same], theirs[same, 1:], atol=1e-3)


def against(model, name, peer):
    def prepare(scale):
        roa = panel(scale)

        def theirs():
            return np.array([peer(series) for series in roa.T[:SAMPLE]])

        share = SAMPLE / roa.shape[1]
        return Work(lambda: model(roa, horizon=HORIZON), [Peer(name, theirs, check, share)])

    return prepare


CASES = [
    Case(
        "Diffusion fit and forecast, 465 firms",
        against(fit_laplace_diffusion, "SciPy optimiser and quadrature", scipy_diffusion),
        target=100,
    ),
    Case(
        "ARMA(1,1), 20 observations, 465 firms",
        against(fit_arima, "statsmodels", statsmodels_arma),
        target=100,
    ),
]
