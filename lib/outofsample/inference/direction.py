"""Whether a forecast gets the direction right more often than chance would."""

import math

from outofsample._inputs import Data, align, label, whole
from outofsample.inference._cautions import persistent_signs
from outofsample.inference._means import cosine_choices, cosine_error, is_robust, tail_probability
from outofsample.results import TestResult

__all__ = ["pesaran_timmermann"]


def pesaran_timmermann(
    actual: Data, forecast: Data, *, method: str = "classic", horizon: int = 1
) -> TestResult:
    """Test whether a forecast predicts the sign of the outcome (Pesaran and Timmermann, 1992).

    The share of correct signs is compared with the share that two independent series would
    give, if each were positive as often as these are. The test is one-sided.

    Parameters
    ----------
    actual, forecast : array_like, shape (P,)
        Both dated by the outcome. Zero counts as not positive. To ask about another threshold,
        such as the risk-free rate, subtract it from both.
    method : {"classic", "robust"}
        "robust" applies the cosine test (Lazarus, Lewis, Stock and Watson, 2018) to the product
        of the two centred signs, whose mean is half the hit rate's excess over chance.
    horizon : int
        For the robust method: periods ahead at which the forecasts were made.

    Returns
    -------
    TestResult
        A positive statistic means more correct signs than chance. The details are
        ``hit_rate``, ``chance_rate``, ``actual_positive`` and ``forecast_positive``. If either
        series has one sign throughout, the statistic and the p-value are NaN.

    Notes
    -----
    The classic standard error takes the signs of at least one series to be independent over time.
    If both are persistent, as with overlapping forecasts, it rejects too often, and says so.

    Examples
    --------
    >>> pesaran_timmermann([1, -2, 3, -1] * 10, [2, -1, 1, 1] * 10).details["hit_rate"]
    0.75
    >>> pesaran_timmermann([1, -2, 3, -1], [1, 1, 2, 1]).pvalue
    nan
    """
    robust, horizon = is_robust(method), whole("horizon", horizon)
    rose, called = (series.to_numpy() > 0 for series in align(actual=actual, forecast=forecast))
    n, p, q = len(rose), float(rose.mean()), float(called.mean())
    hits, chance = float((rose == called).mean()), p * q + (1 - p) * (1 - q)
    # The paper's variance of `hits` less its variance of `chance`, with the terms cancelled.
    variance = 4 * p * (1 - p) * q * (1 - q) * (n - 1) / n**2

    note = ""
    if q in (0, 1):
        note = (
            f"The forecast is {'always' if q else 'never'} positive. Like a broken clock, it is "
            "sometimes right but says nothing about direction."
        )
    elif p in (0, 1):
        note = f"The outcome is {'always' if p else 'never'} positive, so has no sign to predict."
    statistic, degrees, choices = math.nan, math.inf, {"reference": "normal, one-sided"}
    if robust and not note:
        error, degrees, _ = cosine_error(2 * (rose - p) * (called - q), horizon)
        # Dependence seldom makes the count of hits steadier, and a short sample can suggest it.
        error = math.sqrt(variance) if math.isnan(error) else max(error, math.sqrt(variance))
        statistic, choices = (hits - chance) / error, cosine_choices(degrees)
    elif not note:
        statistic, note = (hits - chance) / math.sqrt(variance), persistent_signs(rose, called)
    name = label(forecast, "the forecast")
    return TestResult(
        name="Pesaran-Timmermann test",
        null=f"the sign of {name} is independent of the sign of the outcome",
        alternative=f"{name} has the right sign more often than chance",
        statistic=statistic,
        pvalue=tail_probability(statistic, "model", degrees),
        nobs=n,
        details={
            "hit_rate": hits,
            "chance_rate": chance,
            "actual_positive": p,
            "forecast_positive": q,
        },
        choices=choices,
        note=note,
    )
