"""ADL-MIDAS with BIC beside a loop over statsmodels. Run as a script for the paper's scale."""

import argparse
import itertools
import sys
import time
from dataclasses import replace

import numpy as np
from harness import Case, Peer, Work

from outofsample.datasets.earnings_predictors import information_set
from outofsample.datasets.quarterly_panel import load_quarterly_panel
from outofsample.inference.scaled_errors import maser_by_firm
from outofsample.models.midas_panel import midas_panel_forecasts
from outofsample.simulation.quarterly_panel import simulate_quarterly_panel

WINDOW, LEADS = 40, 3


def statsmodels_loop(information, firm):
    """One firm's forecasts from each monthly predictor: 8 models in each of its windows."""
    import statsmodels.api as sm

    eps = information.target[firm]
    months, change = eps.index.to_period("M"), eps.diff()
    dummies = np.eye(4)[np.arange(len(eps)) % 4]
    own = np.column_stack([change.shift(j) for j in range(1, 5)])
    y, level = change.to_numpy(), eps.to_numpy()
    forecasts = np.full((len(eps), len(information.common)), np.nan)
    for i, (name, x) in enumerate(information.common.items()):
        delay = information.publication_lags.get(name, 0)
        sizes = [LEADS - delay + 3 * q for q in (1, 2)]
        terms = np.column_stack([x[months - delay - j] for j in range(sizes[-1])])
        designs = [
            np.hstack([dummies, own[:, :p], terms[:, :size]])
            for size, p in itertools.product(sizes, range(1, 5))
        ]
        for t in range(5 + 3 * WINDOW // 4, len(eps)):
            start, best = max(t - WINDOW, 5), np.inf
            for design in designs:
                if 2 * design.shape[1] <= t - start:
                    fit = sm.OLS(y[start:t], design[start:t]).fit()
                    if fit.bic < best:
                        best, forecasts[t, i] = fit.bic, level[t - 1] + design[t] @ fit.params
    return forecasts


def prepare(scale):
    firms = 64 * scale
    everything = information_set(simulate_quarterly_panel(firms=firms))
    information = replace(everything, monthly={}, quarterly=None)

    def ours():  # a fresh copy, so that lining up the dates is timed too
        return midas_panel_forecasts(replace(information), window=WINDOW, leads=LEADS).forecasts

    def check(found, expected):
        np.testing.assert_allclose(found.loc["S0001"], expected, rtol=1e-7, atol=1e-9)

    peer = Peer(
        "statsmodels OLS loop", lambda: statsmodels_loop(information, "S0001"), check, 1 / firms
    )
    return Work(ours, [peer])


CASES = [Case("ADL-MIDAS with BIC, 64 firms, 7 predictors", prepare, target=100)]


def paper_scale():
    """The whole race: every predictor and origin, both combinations and all three benchmarks."""
    import resource  # not on Windows, where the row above must still load

    parser = argparse.ArgumentParser(description=paper_scale.__doc__)
    parser.add_argument("--firms", type=int, default=1474, help="simulated firms")
    parser.add_argument("--data-dir", help="use the panel in this folder instead")
    args = parser.parse_args()
    start = time.perf_counter()
    panel = args.data_dir and load_quarterly_panel(data_dir=args.data_dir)
    panel = panel or simulate_quarterly_panel(firms=args.firms)
    information = information_set(panel, data_dir=args.data_dir or "")
    print(f"{panel.source.description} ({panel.origin})\nMedian MASER against each benchmark")
    for leads in range(4):
        run = midas_panel_forecasts(information, window=WINDOW, leads=leads)
        quarterly = midas_panel_forecasts(
            information, window=WINDOW, leads=leads, weighting="quarterly"
        )
        model, actual, change = (
            run.combine().forecast,
            run.quarters["actual"],
            run.quarters["change"],
        )
        benchmarks = {
            "extrapolative": run.extrapolative,
            "quarterly ADL": quarterly.combine().forecast,
            "analysts": panel.consensus(leads=leads),
        }
        ratios = [
            f"{name} {maser_by_firm(actual, other, model, scale=change)['maser'].median():.2f}"
            for name, other in benchmarks.items()
        ]
        print(f"  leads {leads}: {', '.join(ratios)}")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / 1e6 * (1 if sys.platform == "darwin" else 1024)
    seconds = time.perf_counter() - start
    print(f"{seconds:.1f} s, {time.process_time():.1f} CPU s, peak memory {megabytes:.0f} MB")


if __name__ == "__main__":
    paper_scale()
