"""P-values from simulated or bootstrap draws."""

import numpy as np

from outofsample._inputs import Data


def share_reaching(reached: Data, reps: Data) -> Data:
    """The share of samples, the data among them, with a statistic at least the observed one.

    Counting the data keeps the p-value above zero, and makes a Monte Carlo test exact.
    """
    return (1 + reached) / (1 + reps)


def simulated_pvalue(draws: Data, observed: Data) -> Data:
    """The upper-tail p-value of one statistic, or of many, against one set of draws."""
    draws = np.asarray(draws)
    if np.ndim(observed) == 0 and not np.isnan(observed):  # one count needs no sorting
        return float(share_reaching((draws >= observed).sum(), (~np.isnan(draws)).sum()))
    ordered = np.sort(draws)
    ordered = ordered[~np.isnan(ordered)]
    pvalues = share_reaching(len(ordered) - np.searchsorted(ordered, observed), len(ordered))
    pvalues = np.where(np.isnan(observed), np.nan, pvalues)
    return pvalues if pvalues.ndim else float(pvalues)
