"""The IVX estimator of a predictive slope (Kostakis, Magdalinos and Stamatogiannis, 2015).

Its instrument accumulates the predictor's changes but forgets them a little faster than a random
walk would, so that the t-ratio is about normal however persistent the predictor is.
"""

import numpy as np


def accumulate(values: np.ndarray, root: float) -> np.ndarray:
    """out[t] = root * out[t - 1] + values[t], in passes that each double the reach.

    `scipy.signal.lfilter` does the same, but takes a second to import.
    """
    out, reach = np.array(values, dtype=float), 1
    while reach < len(out) and abs(root) > 1e-18:
        out[reach:] += root * out[:-reach]
        root, reach = root * root, 2 * reach
    return out


def instrument(lagged: np.ndarray) -> tuple[np.ndarray, float]:
    """The instrument for a lagged predictor, and its root, with the paper's constants."""
    root = 1 - len(lagged) ** -0.95
    return accumulate(np.diff(lagged, prepend=lagged[0]), root), root


def shared_variance(shocks: np.ndarray, innovations: np.ndarray) -> float:
    """How much of the variance of the target's shocks the predictor's explain in the long run.

    The paper's correction for the estimated intercept keeps this part, and removes the rest.
    """
    n = len(shocks)
    width = int(n ** (1 / 3))
    own, joint = innovations @ innovations, shocks @ innovations
    for lag in range(1, width + 1):
        weight = 1 - lag / (width + 1)
        own += 2 * weight * (innovations[lag:] @ innovations[:-lag])
        joint += weight * (innovations[lag:] @ shocks[:-lag])
    return float(min(joint**2 / own, shocks @ shocks) / n) if own > 1e-18 * n else 0.0
