"""Simulated profit rates, of the size and spread that long-lived US firms show."""

import numpy as np
import pandas as pd

from outofsample._inputs import one_of, whole
from outofsample.datasets.annual_panel import AnnualPanel
from outofsample.models.diffusion import LaplaceDiffusion

__all__ = ["simulate_annual_panel"]

_CENTRE, _SPREAD = 0.095, 0.058
_SECTORS = {
    "Mining": 19,
    "Construction": 7,
    "Manufacturing": 251,
    "Transportation and public utilities": 79,
    "Wholesale trade": 16,
    "Retail trade": 28,
    "Finance, insurance, and real estate": 39,
    "Services": 36,
}
_PROCESSES = {
    "laplace": "one Laplace diffusion, with a speed for each firm",
    "autoregressive": "Gaussian autoregressions, with a mean for each firm",
}


def simulate_annual_panel(
    *, process: str = "laplace", firms: int = 465, years: int = 37, seed: int = 0
) -> AnnualPanel:
    """Simulate independent firms from 1980 on, calibrated to Mundt, Alfarano and Milaković (2020).

    Parameters
    ----------
    process : {"laplace", "autoregressive"}
        ``"laplace"`` is their diffusion with m = 0.095 and sigma = 0.058. Its D is lognormal
        across firms, with median 0.0009 and quartiles a factor of 2.4 either side, as in their
        Table 12. ``"autoregressive"`` is the rival view, that differences between firms last: an
        AR(1) with slope 0.67, a mean that is N(0.095, 0.045**2) across firms, and a lognormal
        standard deviation with median 0.037, as in their Table 13.
    firms, years : int
        The size of the panel.
    seed : int

    Returns
    -------
    AnnualPanel
        The fundamentals are noisy signals of a firm's current profit rate and its long-run mean,
        with 2% missing. Sectors are drawn in the proportions of the paper's Table 1 and have no
        effect on anything.

    Examples
    --------
    >>> simulate_annual_panel(firms=100).frame.shape
    (37, 100)
    """
    one_of("process", process, _PROCESSES)
    shape = whole("years", years), whole("firms", firms)
    rng = np.random.default_rng([whole("seed", seed, 0), 1])
    if process == "laplace":
        level = np.full(firms, _CENTRE)
        D = rng.lognormal(np.log(0.0009), 1.3, firms)
        rates = LaplaceDiffusion(_CENTRE, _SPREAD, D).simulate(years, seed=seed)
    else:
        level, slope = rng.normal(_CENTRE, 0.045, firms), 0.67
        noise = rng.normal(size=shape) * rng.lognormal(np.log(0.037), 0.64, firms)
        for t in range(1, years):
            noise[t] = slope * noise[t - 1] + np.sqrt(1 - slope**2) * noise[t]
        rates = level + noise

    outlook = (rates + level) / 2 - _CENTRE
    pays = outlook + rng.normal(0, 0.06, shape) > -0.08
    signals = {
        "market_to_assets": 1.3 * np.exp(np.minimum(5 * outlook, 2) + rng.normal(0, 0.3, shape)),
        "no_dividend": 1.0 - pays,
        "dividends_to_equity": pays * rng.lognormal(np.log(0.05), 0.5, shape),
    }
    missing = rng.random(shape) < 0.02
    dates = pd.RangeIndex(1980, 1980 + years, name="year")
    names = pd.RangeIndex(1, firms + 1, name="firm")
    shares = np.array(list(_SECTORS.values())) / sum(_SECTORS.values())
    return AnnualPanel(
        frame=pd.DataFrame(rates, dates, names),
        description=f"profit rates of {firms} firms over {years} years, drawn from "
        + _PROCESSES[process],
        origin="simulated",
        fundamentals={
            name: pd.DataFrame(signal, dates, names).mask(missing)
            for name, signal in signals.items()
        },
        sectors=pd.Series(rng.choice(list(_SECTORS), firms, p=shares), names, name="sector"),
    )
