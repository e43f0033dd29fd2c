"""Signs that the data plainly break a classic test's assumptions, each as a sentence or ""."""

import math

import numpy as np

_REMEDY = "The test may then reject too often; method='robust' allows for this."


def _autocorrelation(values: np.ndarray, lag: int) -> float:
    centred = (values - values.mean()) / (np.ptp(values) or 1)
    return float(centred[lag:] @ centred[:-lag] / (centred @ centred or 1))


def caution(differential: np.ndarray, *, reach: int, overlap: float, rivals: int = 1) -> str:
    """For a test that allows for dependence up to `reach` dates apart, among `rivals` rivals.

    `overlap` is the number of neighbouring dates that count as one observation.
    """
    n, lag = len(differential), reach + 1
    if lag < n and (memory := _autocorrelation(differential, lag)) > max(0.1, 3 / math.sqrt(n)):
        return (
            f"The loss differential has an autocorrelation of {memory:.2f} at lag {lag}, further "
            f"than the test allows for. {_REMEDY}"
        )
    if overlap > 1 and n < overlap * (12 if rivals == 1 else 20):
        return (
            f"The sample of {n} is short for errors that are related over {overlap:g} periods. "
            f"{_REMEDY}"
        )
    return ""


def common_shocks(differential: np.ndarray, periods: np.ndarray) -> str:
    """For a test that takes a panel's firms to be independent."""
    centred = (differential - differential.mean()) / (np.ptp(differential) or 1)
    sums = np.bincount(periods, centred)
    count = np.count_nonzero(np.bincount(periods))
    # Among independent firms the ratio is about 1, with a variance of 2 / count.
    ratio = float(sums @ sums / (centred @ centred or 1))
    if ratio <= max(1.5, 1 + 3 * math.sqrt(2 / count)):
        return ""
    return (
        f"The firms' loss differentials move together: their mean varies {ratio:.1f} times as much "
        f"from period to period as it would if they were independent. {_REMEDY}"
    )


def persistent_signs(first: np.ndarray, second: np.ndarray) -> str:
    """For a test that needs one of two series of signs to be independent over time."""
    memories = [_autocorrelation(signs.astype(float), 1) for signs in (first, second)]
    if min(memories) <= 2.5 / math.sqrt(len(first)) or math.prod(memories) <= 0.05:
        return ""
    return (
        "The signs of both the outcome and the forecast persist, with autocorrelations of "
        f"{memories[0]:.2f} and {memories[1]:.2f}. {_REMEDY}"
    )
