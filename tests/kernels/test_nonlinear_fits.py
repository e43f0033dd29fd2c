import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.special import expit

from outofsample.kernels import _nonlinear as nl

TRUTH = {
    nl.STAR: [1, 0.5, -2, -0.9, 0.3, 2],
    nl.ONE_LAYER: [0.1, 0.3, -0.2, 0.1, 3, -2, 0.5, 2, -1, 0, -1, 0, 1.5, 2],
    nl.TWO_LAYERS: [0.1, 0.3, -0.2, 0.1, 4, 3, -4, 0.5, 2, -1, 0, -1, 0, 1.5, 2],
}
each_model = pytest.mark.parametrize("model", TRUTH)


def fitted(w, x):
    if len(w) == 6:
        return w[0:2] @ x[:2] + w[2:4] @ x[:2] / (1 + np.exp(np.minimum(w[4] + w[5] * x[2], 700)))
    units = expit(w[-8:].reshape(2, 4) @ x)
    return w[:4] @ x + (w[4:6] @ units if len(w) == 14 else w[4] * expit(w[5:7] @ units))


def sample(model, noise, n=400):
    rng = np.random.default_rng(0)
    x = np.vstack([np.ones(n), rng.normal(size=(2 if model == nl.STAR else 3, n))])
    w = np.array(TRUTH[model], float)
    return w, x, fitted(w, x) + noise * rng.normal(size=n), np.zeros((nl.ROWS, n))


def starts(model, count):
    points = np.empty((count, nl.PARAMETERS[model]))
    for number, w in enumerate(points):
        nl.fresh_start(model, 0, 0, number, w)
    return points


def test_logistic_is_accurate_everywhere():
    z = np.r_[np.linspace(-50, 50, 2001), -1e300, 1e300]
    np.testing.assert_allclose([nl.logistic(v) for v in z], expit(z), rtol=0, atol=1e-13)


@each_model
def test_residuals_and_derivatives(model):
    w, x, y, rows = sample(model, 1.0)
    loss = nl.evaluate(w, x, y, len(y), rows)
    np.testing.assert_allclose(rows[len(w)], y - fitted(w, x), atol=1e-11)
    assert loss == pytest.approx(np.sum((y - fitted(w, x)) ** 2))
    slopes = [(fitted(w + h, x) - fitted(w - h, x)) / 2e-6 for h in 1e-6 * np.eye(len(w))]
    np.testing.assert_allclose(rows[: len(w)], slopes, atol=1e-7)


@pytest.mark.parametrize("model", [nl.ONE_LAYER, nl.TWO_LAYERS])
def test_the_linear_start_is_the_least_squares_autoregression(model):
    w, x, y, _ = sample(model, 1.0)
    nl.linear_start(model, 0, 0, x, y, 300, w)
    linear = np.linalg.lstsq(x.T[:300], y[:300])[0] @ x
    np.testing.assert_allclose(fitted(w, x), linear, atol=1e-8)
    assert 0 < abs(w[-8:]).min() < abs(w[-8:]).max() < 0.5


@each_model
def test_known_parameters_are_recovered(model):
    truth, x, y, rows = sample(model, 0.001)
    w = truth + np.random.default_rng(1).normal(0, 0.3, len(truth))
    nl.descend(w, x, y, len(y), 200, rows)
    np.testing.assert_allclose(w, truth, atol=0.02)


@each_model
def test_random_starts_recover_the_function(model):
    """Hidden units can swap places and signs, so it is the fitted values that are compared."""
    truth, x, y, rows = sample(model, 0.001)
    points = starts(model, 20)
    losses = [nl.descend(w, x, y, len(y), 200, rows) for w in points]
    np.testing.assert_allclose(fitted(points[np.argmin(losses)], x), fitted(truth, x), atol=0.005)


@each_model
def test_loss_is_as_low_as_scipys_from_the_same_starts(model):
    _, x, y, rows = sample(model, 0.5)
    theirs = [
        2 * least_squares(lambda w: fitted(w, x) - y, w, max_nfev=200).cost
        for w in starts(model, 8)
    ]
    ours = [nl.descend(w, x, y, len(y), 200, rows) for w in starts(model, 8)]
    assert min(ours) <= min(theirs) * (1 + 1e-5)
    assert np.median(ours) <= np.median(theirs) * 1.01
