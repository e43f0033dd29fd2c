"""In-sample inference on the slope of a target on a persistent, lagged predictor."""

import math

import numpy as np

from outofsample._inputs import Data, label, one_of
from outofsample.inference._means import tail_probability
from outofsample.inference._predictive import ROUNDING, fit_system
from outofsample.results import TestResult

__all__ = ["amihud_hurvich"]

# Each alternative: its name in `tail_probability`, and what it says of the slope.
_ALTERNATIVES = {
    "two-sided": ("two-sided", "not zero"),
    "greater": ("model", "positive"),
    "less": ("benchmark", "negative"),
}


def amihud_hurvich(target: Data, predictor: Data, *, alternative: str = "two-sided") -> TestResult:
    """Test a predictive regression's slope after removing its small-sample bias.

    Least squares underestimates a predictor's persistence, and the slope inherits that error
    when shocks to the predictor and to the target are correlated (Stambaugh, 1999). Amihud and
    Hurvich (2004) correct the persistence, and add the implied shocks to the regression.

    Parameters
    ----------
    target, predictor : array_like, shape (T + 1,)
        Dated when they are observed; the function lags the predictor. The sample is every date
        that has the target, the predictor and the predictor's previous value.
    alternative : {"two-sided", "greater", "less"}
        The sign of the slope if the predictor works.

    Returns
    -------
    TestResult
        The statistic is the corrected t-ratio, with the sign of the slope. The details are the
        corrected ``slope`` and its ``standard_error``; the uncorrected ``ols_slope``, ``ols_t``
        and ``r_squared``; the predictor's autoregressive coefficient, ``ols_rho`` before and
        ``rho`` after correction; ``phi``, the slope of the target's shocks on the predictor's;
        and the ``correlation`` of the two shocks.

    Notes
    -----
    The predictor is taken to be a stationary AR(1), and the shocks to have constant variance.

    Examples
    --------
    >>> u, noise = np.random.default_rng(0).normal(size=(2, 300))
    >>> x = np.zeros(300)
    >>> for t in range(1, 300):
    ...     x[t] = 0.95 * x[t - 1] - u[t] + 0.2 * noise[t]
    >>> result = amihud_hurvich(u, x)
    >>> result.details["slope"] < result.details["ols_slope"]
    True
    """
    side, sign = _ALTERNATIVES[one_of("alternative", alternative, _ALTERNATIVES)]
    system = fit_system(target, predictor, minimum=10, complete=True)
    ols, ar, n = system.regression, system.autoregression, len(system.y)
    u, w = ols.residuals, ar.residuals

    # The corrected shocks are w less a multiple of the lagged predictor, to which w is
    # orthogonal. The augmented regression therefore follows from the two simple ones.
    bias = (1 + 3 * ar.slope) * (1 / n + 3 / n**2)
    phi = 0.0 if ar.exact else float(u @ w / (w @ w))
    slope, rest = ols.slope + phi * bias, u - phi * w
    inverse_moment = 1 / n + (0.0 if ar.exact else bias**2 / (w @ w))
    own_variance = rest @ rest / (n - 3) * inverse_moment
    error = math.sqrt(own_variance + (phi * (1 + 3 / n + 9 / n**2) * ar.standard_error) ** 2)

    note = ""
    if error <= ROUNDING / n or ols.exact:
        error, note = math.nan, "The predictor fits the target exactly, so there is no error."
    elif ar.slope + bias >= 1:
        note = "The predictor's corrected root is 1 or more; the test assumes that it is less."
    spread = math.nan if ols.exact or ar.exact else math.sqrt((u @ u) * (w @ w))
    relation = f"the slope of {label(target, 'the target')} on the last value of "
    relation += label(predictor, "the predictor")
    return TestResult(
        name="Amihud-Hurvich bias-corrected predictive regression",
        null=f"{relation} is zero",
        alternative=f"{relation} is {sign}",
        statistic=slope / error,
        pvalue=tail_probability(slope / error, side),
        nobs=n,
        details={
            "slope": slope * system.unit,
            "standard_error": error * system.unit,
            "ols_slope": ols.slope * system.unit,
            "ols_t": math.nan if ols.exact else ols.slope / ols.standard_error,
            "r_squared": 1 - float(np.mean(u**2)),
            "ols_rho": ar.slope,
            "rho": ar.slope + bias,
            "phi": phi * system.unit,
            "correlation": float(u @ w) / spread,
        },
        choices={"alternative": alternative, "reference": "normal"},
        note=note,
    )
