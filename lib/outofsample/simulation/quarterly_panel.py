"""Invented firms that live through the real business cycle of 1990 to 2013."""

import numpy as np
import pandas as pd

from outofsample._inputs import between, whole
from outofsample.datasets.embedded import load_embedded
from outofsample.datasets.quarterly_panel import INDUSTRIES, QuarterlyPanel
from outofsample.errors import InputError
from outofsample.models._calendar import month_end, month_of

__all__ = ["simulate_quarterly_panel"]

_QUARTERS, _ANALYSTS = 96, 3
_MONTHS = pd.period_range("1989-10", periods=3 * _QUARTERS + 5, freq="M")
_PERSISTENCE = 0.93  # of a firm's own fortunes, from month to month
# How strongly each industry's earnings follow industrial production and the price of oil.
_EXPOSURES = {
    "NoDur": (0.4, -0.1),
    "Durbl": (1.8, -0.3),
    "Manuf": (1.5, 0.0),
    "Enrgy": (0.5, 2.0),
    "HiTec": (1.3, 0.0),
    "Telcm": (0.3, 0.0),
    "Shops": (0.7, -0.2),
    "Hlth": (0.1, 0.0),
    "Utils": (0.1, 0.1),
    "Other": (1.0, 0.0),
}


def simulate_quarterly_panel(
    *, firms: int = 200, analyst_noise: float = 1.0, seed: int = 0
) -> QuarterlyPanel:
    """Simulate accounts, daily prices and dated estimates, enough for all fourteen predictors.

    A quarter's earnings are a trend, a seasonal pattern, the mean over its three months of the
    firm's business conditions, and a fat-tailed surprise that nobody can foresee. Conditions
    follow real industrial production and oil prices, and the firm's own persistent fortunes. Those
    fortunes move the share price as they change, and show in the accounts. An analyst knows the
    trend, the season and conditions up to the month of the estimate, and adds an error.

    Parameters
    ----------
    firms : int
        A larger panel begins with the firms of a smaller one.
    analyst_noise : float
        The standard deviation of the error that a firm's analysts share, relative to that of the
        surprise. It changes the estimates and nothing else. Who wins a race against the analysts
        is decided by this assumption.
    seed : int

    Returns
    -------
    QuarterlyPanel
        96 fiscal quarters a firm, which end in any month.

    Examples
    --------
    >>> panel = simulate_quarterly_panel(firms=3)
    >>> panel.origin, len(panel.quarters), len(panel.estimates)
    ('simulated', 288, 3456)
    """
    firms, seed = whole("firms", firms), whole("seed", seed, 0)
    if between("analyst_noise", analyst_noise, -np.inf, np.inf) < 0:
        raise InputError(f"analyst_noise must not be negative, not {analyst_noise!r}")
    macro = load_embedded("fred_md").frame[["INDPRO", "OILPRICEx"]].pct_change(12).loc[_MONTHS]
    cycles = ((macro - macro.mean()) / macro.std()).to_numpy()
    portfolios = load_embedded("french_portfolios").frame.rename(columns={"BusEq": "HiTec"})
    industry_returns = np.log1p(portfolios.loc[_MONTHS, list(INDUSTRIES)].to_numpy() / 100)
    days = pd.date_range(_MONTHS[0].start_time, _MONTHS[-1].end_time.normalize(), unit="us")
    days = days[days.day_of_week < 5]
    day_month = month_of(days) - _MONTHS[0].ordinal
    age = np.subtract.outer(*2 * [np.arange(len(_MONTHS))])
    memory = np.where(age >= 0, _PERSISTENCE ** np.abs(age), 0.0)

    accounts, estimates, prices = [], [], np.empty((firms, len(days)))
    for number in range(firms):
        rng = np.random.default_rng([seed, number])
        industry = number % len(INDUSTRIES)
        exposure = np.array(list(_EXPOSURES.values())[industry]) * rng.lognormal(0, 0.3)
        news = rng.normal(size=len(_MONTHS))
        fortunes = 0.5 * memory @ news
        items, forecasts = _firm(rng, cycles @ exposure, fortunes, analyst_noise)
        accounts.append(items)
        estimates.append(forecasts)
        drift = (industry_returns[:, industry] + 0.05 * news) / np.bincount(day_month)
        spread = 0.012 * np.exp(-0.1 * (fortunes + cycles[:, 0]))
        steps = drift[day_month] + spread[day_month] * rng.normal(size=len(days))
        prices[number] = 20 * np.exp(steps.cumsum())

    names = pd.Index([f"S{number + 1:04d}" for number in range(firms)], name="firm")
    quarters, dated = _stack(accounts, names), _stack(estimates, names)
    quarters["industry"] = pd.Index(np.resize(list(INDUSTRIES), firms)).repeat(_QUARTERS)
    return QuarterlyPanel(
        quarters=quarters.set_index(["firm", "quarter_end"]),
        prices=pd.DataFrame(prices.T, days.rename("date"), names),
        estimates=dated,
        origin="simulated",
        notes=("The firms and their analysts are invented; the economy that drives them is real.",),
    )


def _stack(parts: list[dict[str, np.ndarray]], names: pd.Index) -> pd.DataFrame:
    columns = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    return pd.DataFrame({"firm": names.repeat(len(parts[0]["quarter_end"])), **columns})


def _firm(
    rng: np.random.Generator, cycle: np.ndarray, fortunes: np.ndarray, analyst_noise: float
) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """One firm's accounts and its analysts' estimates. The surprise has variance one."""
    quarter = np.arange(_QUARTERS)
    fiscal_shift = int(rng.choice(3, p=[0.8, 0.1, 0.1]))
    before = 2 + fiscal_shift + 3 * quarter  # the month before each quarter
    months: np.ndarray = before[:, None] + [1, 2, 3]
    conditions = (cycle + fortunes)[months].mean(axis=1)
    season = rng.normal(0, 1.5, 4)[quarter % 4]
    regular = 8 + rng.uniform(0, 0.15) * quarter + season
    surprise = rng.standard_t(4, _QUARTERS) / np.sqrt(2)
    unit = rng.lognormal(np.log(0.06), 0.4)  # dollars a share
    ends = month_end(_MONTHS[0].ordinal + months[:, 2])
    delay = rng.integers(15, 36) + rng.integers(0, 6, _QUARTERS) + 10 * (quarter % 4 == 3)

    def noise(size: float) -> np.ndarray:
        return np.exp(size * rng.normal(size=_QUARTERS))

    # Fortunes at the quarter's end, against its mean: where the firm is heading.
    turn = fortunes[months[:, 2]] - fortunes[months].mean(axis=1)
    sales = rng.lognormal(19, 1.5) * np.exp(0.015 * quarter + 0.03 * (conditions + season))
    sales *= noise(0.02)
    accounts = {
        "quarter_end": ends,
        "announced": ends + delay.astype("timedelta64[D]"),
        "eps": (unit * (regular + conditions + surprise)).round(2),
        "consensus": np.full(_QUARTERS, np.nan),
        "sales": sales,
        "capex": 0.06 * sales * np.exp(0.05 * conditions) * noise(0.2),
        "inventory": 0.5 * sales * np.exp(-0.02 * conditions - 0.06 * turn) * noise(0.05),
        "cogs": 0.6 * sales * np.exp(-0.01 * (conditions + surprise)) * noise(0.015),
        "sga": 0.2 * sales * np.exp(-0.015 * (conditions + surprise)) * noise(0.04),
        "receivables": 0.6 * sales * np.exp(-0.01 * conditions - 0.04 * turn) * noise(0.05),
    }

    # Axes: quarter, months into it, analyst. Months yet to come are guessed from the latest.
    now = before[:, None] + np.arange(4)
    seen = np.minimum(months[:, None, :], now[:, :, None])
    ahead = months[:, None, :] - seen
    expected = (cycle[seen] + _PERSISTENCE**ahead * fortunes[seen]).mean(axis=2, keepdims=True)
    errors = rng.normal(size=(_QUARTERS, 1, 1)) + 0.3 * rng.normal(size=(_QUARTERS, 4, _ANALYSTS))
    values = unit * (regular[:, None, None] + expected + analyst_noise * errors)
    early = rng.integers(0, 5, values.shape).astype("timedelta64[D]")
    estimates = {
        "quarter_end": ends.repeat(4 * _ANALYSTS),
        "date": (month_end(_MONTHS[0].ordinal + now)[:, :, None] - early).ravel(),
        "estimate": values.round(2).ravel(),
        "analyst": np.tile(np.arange(_ANALYSTS), 4 * _QUARTERS),
    }
    return accounts, estimates
