"""The designs for testing predictors. Each draws a target's shocks and some useless predictors."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from outofsample.datasets.embedded import load_embedded
from outofsample.inference._ivx import accumulate

WARM_UP = 100
_Rng = np.random.Generator


@functools.cache
def _production() -> np.ndarray:
    return np.diff(np.log(load_embedded("fred_md").frame["INDPRO"].dropna().to_numpy()))


@functools.cache
def _returns_and_variance() -> np.ndarray:
    daily = np.log(load_embedded("sp500_daily").frame["close"]).diff().dropna()
    months = daily.index.to_period("M")
    return np.array([daily.groupby(months).sum(), (daily**2).groupby(months).sum()])


def _pair(
    rng: _Rng, n: int, root: float, link: float = 0, volatility: float | np.ndarray = 1
) -> tuple:
    """The target's shocks, and an AR(1) predictor whose shocks have correlation `link` to them."""
    shocks, other = rng.normal(size=(2, n)) * volatility
    return shocks, accumulate(link * shocks + math.sqrt(1 - link**2) * other, root)


def _wandering(rng: _Rng, n: int) -> tuple:
    return _pair(rng, n, 0.99, -0.9, np.exp(accumulate(rng.normal(0, 0.1, n), 0.98)))


def _calming(rng: _Rng, n: int) -> tuple:
    early = np.arange(n) < WARM_UP + 0.3 * (n - WARM_UP)
    return _pair(rng, n, 0.99, -0.9, np.where(early, 3, 1))


def _ten(rng: _Rng, n: int) -> tuple:
    shocks, common, *own = rng.normal(size=(12, n))
    roots, links = np.linspace(1, 0.55, 10), np.linspace(-0.95, 0, 10)
    news = (
        k * shocks + math.sqrt((1 - k**2) / 2) * (common + v)
        for k, v in zip(links, own, strict=True)
    )
    return shocks, np.column_stack(list(map(accumulate, news, roots)))


def _real_growth(rng: _Rng, n: int) -> tuple:
    growth = _production()
    return np.append(np.zeros(WARM_UP), growth), _pair(rng, WARM_UP + len(growth), 0.95)[1]


def _real_variance(rng: _Rng, n: int) -> tuple:
    returns, variance = np.pad(_returns_and_variance(), [(0, 0), (WARM_UP, 0)])
    return returns * rng.choice([-1, 1], len(returns)), variance


def _crashes(rng: _Rng, n: int) -> tuple:
    """GARCH with skewed shocks, whose falls raise both the volatility and the predictor."""
    shocks, variance = (4 - rng.chisquare(4, n)) / math.sqrt(8), 1.0
    for t in range(n):
        shocks[t] *= math.sqrt(variance)
        variance = 0.05 + 0.85 * variance + 0.13 * min(shocks[t], 0) ** 2
    return shocks, accumulate(-0.7 * shocks + 0.7 * rng.normal(size=n), 0.98)


def _seasons(rng: _Rng, n: int) -> tuple:
    (shocks, x), dates = _pair(rng, n, 0.8), np.arange(n)
    return shocks + np.sin(np.pi * dates / 6), x + dates / 60


def _rare_events(rng: _Rng, n: int) -> tuple:
    starts = rng.random(n) < 0.03
    starts[WARM_UP + rng.integers(n - WARM_UP - 12)] = True
    return rng.exponential(size=n), (np.convolve(starts, np.ones(6))[:n] > 0).astype(float)


def _hidden_mean(rng: _Rng, n: int, root: float = 0.98, step: float = 0.06) -> tuple:
    shocks, x = _pair(rng, n, root)
    return shocks + accumulate(rng.normal(0, step, n), root), x


def _electricity(rng: _Rng, n: int) -> tuple:
    """Daily demand, which is higher and noisier in winter, and an unrelated price with spikes."""
    days = np.arange(n) + rng.integers(365)
    winter = np.cos(2 * np.pi * days / 365)
    weather = accumulate(rng.normal(size=n) * (0.5 + 0.2 * winter), 0.7)
    days_off = (days % 7 >= 5) | (rng.random(n) < 0.025)
    spikes = accumulate(rng.exponential(0.4, n) * (rng.random(n) < 0.01), 0.8)
    price = np.exp(accumulate(rng.normal(0, 0.03, n), 0.995) + spikes)
    return 1.2 * winter + weather - 1.5 * days_off, price


def _inflation(rng: _Rng, n: int) -> tuple:
    """Calm and high regimes that last ten years on average, and a smooth, unrelated ratio."""
    high = (rng.integers(2) + np.cumsum(rng.random(n) < 1 / 40)) % 2
    debt = accumulate(accumulate(rng.normal(size=n), 0.8), 0.99)
    return 1.5 * high + (1 + high) * rng.normal(size=n), debt


def _shop(rng: _Rng, n: int) -> tuple:
    """Weekly counts with a Christmas peak, and a price, promotions and searches from elsewhere."""
    christmas = (np.arange(n) + rng.integers(52)) % 52 >= 49
    rate = 6 * np.exp(accumulate(rng.normal(0, 0.05, n), 0.95) + 0.9 * christmas)
    changes = rng.random(n) < 0.06
    changes[WARM_UP + rng.integers(1, n - WARM_UP - 1)] = True
    price = np.cumsum(changes * rng.normal(0.03, 0.04, n))
    promotions = rng.random(n) < 0.15
    searches = np.exp(accumulate(rng.normal(0, 0.3, n), 0.85))
    sales = rng.poisson(rate * rng.gamma(8, 1 / 8, n))
    return sales.astype(float), np.column_stack([price, promotions, searches])


def _pandemic(rng: _Rng, n: int) -> tuple:
    """Six indicators share each month's shock with the target, and five shocks are huge."""
    scale, start = np.ones(n), n - rng.integers(20, 60)
    scale[start : start + 5] = 8, 15, 8, 4, 2
    shocks, *own = rng.normal(size=(7, n)) * scale
    news = (0.8 * shocks + 0.6 * v for v in own)
    return shocks, np.column_stack(list(map(accumulate, news, (0.9, 0.98, 0.7, 0.5, 0.2, 0))))


def _chart_signals(rng: _Rng, n: int) -> tuple:
    """Fat-tailed daily returns, and four signals that are computed from their own past."""
    returns = rng.standard_t(4, n) * np.exp(accumulate(rng.normal(0, 0.08, n), 0.98))
    price = np.cumsum(returns)
    drawdown = price - np.maximum.accumulate(price)
    momentum = np.convolve(returns, np.ones(100))[:n]
    trend = accumulate(returns, 0.98) - accumulate(returns, 0.9)
    return returns, np.column_stack([drawdown, momentum, trend > 0, accumulate(returns**2, 0.94)])


def _shared_season(rng: _Rng, n: int) -> tuple:
    season, (shocks, noise) = np.sin(np.pi * np.arange(n + 1) / 6), rng.normal(size=(2, n))
    return 1.5 * season[:-1] + shocks, season[1:] + 0.3 * noise


def _one_event(rng: _Rng, n: int) -> tuple:
    shift, dummy = np.arange(n) > WARM_UP + rng.uniform(0.2, 0.8, (2, 1)) * (n - WARM_UP)
    return rng.normal(size=n) + shift, dummy.astype(float)


def _two_trends(rng: _Rng, n: int) -> tuple:
    return rng.normal(0.004 * np.arange(n)), np.cumsum(rng.normal(0.15, 1, n))


def _long_memory(rng: _Rng, n: int) -> tuple:
    """Skewed volatility and an unrelated index, whose logs are fractionally integrated."""
    lags = np.arange(1, n)
    weights = np.cumprod(np.append(1, (lags - 0.55) / lags))
    volatility, news = (np.convolve(row, weights)[:n] for row in rng.normal(size=(2, n)))
    return np.exp(0.35 * volatility), np.exp(0.25 * accumulate(news, 0.5))


def _recessions(rng: _Rng, n: int) -> tuple:
    """Spells of about 55 good and 11 bad months, and five indicators from another economy."""
    spells = 5 + rng.geometric([1 / 50, 1 / 6], (n // 12 + 1, 2)).ravel().clip(max=360)
    recession = np.searchsorted(np.cumsum(spells), np.arange(n), side="right") % 2
    common, *own = rng.normal(size=(6, n))
    news = (0.6 * common + 0.8 * v for v in own)
    spread, rate, credit, survey, returns = map(accumulate, news, (0.96, 0.995, 0.95, 0.85, 0))
    rate = np.maximum(rate, np.quantile(rate[WARM_UP:], 0.25))
    indicators = [spread, rate, np.exp(0.25 * credit), survey.round(), returns]
    return recession.astype(float), np.column_stack(indicators)


def _bubbles(rng: _Rng, n: int) -> tuple:
    """A valuation that explodes and bursts. The risk of a burst makes each return a fair bet."""
    returns, noise = rng.normal(size=(2, n))
    bursts, bubble = rng.random(n) < 0.03, np.ones(n)
    for t in range(1, n):
        jump = bubble[t - 1] * (0.03 - bursts[t])
        bubble[t] = bubble[t - 1] + jump + 0.1
        returns[t] += 0.5 * jump
    return returns, bubble + accumulate(0.2 * noise, 0.9)


def _reversals(rng: _Rng, n: int) -> tuple:
    """An invertible moving average, and a cycle that shares its past shocks but no later one."""
    shocks, other = rng.normal(size=(2, n))
    cycle = 0.8 * other - 0.6 * shocks
    for t in range(2, n):
        cycle[t] += 1.6 * cycle[t - 1] - 0.67 * cycle[t - 2]
    return np.convolve(shocks, [1, -0.7])[:n], cycle


def _web_visits(rng: _Rng, n: int) -> tuple:
    """Two peaks a day and a level for each day; another site's daily budget and hourly load."""
    day, hour = np.divmod(np.arange(n) + rng.integers(24), 24)
    peaks = np.exp(-(((hour - 12) / 3) ** 2)) + 1.5 * np.exp(-(((hour - 20) / 2) ** 2))
    level, budget = (accumulate(rng.normal(0, 0.2, day[-1] + 1), root)[day] for root in (0.7, 0.9))
    visits = (0.5 + peaks) * np.exp(level + rng.normal(0, 0.2, n))
    return visits, np.column_stack([np.exp(budget), accumulate(rng.normal(size=n), 0.9)])


@dataclass(frozen=True)
class _Design:
    group: str
    description: str
    draw: Callable[[_Rng, int], tuple]
    memory: float = 0  # the target's autoregressive coefficient
    overlap: int = 1
    dates: int = 240


def _ar(root: float, link: float = 0) -> Callable[[_Rng, int], tuple]:
    return functools.partial(_pair, root=root, link=link)


DESIGNS = {
    "Plain": _Design("simulated", "Independent target; predictor AR(0.5)", _ar(0.5)),
    "Unit root": _Design(
        "simulated", "Random-walk predictor; shocks correlated -0.95", _ar(1, -0.95)
    ),
    "Wandering volatility": _Design(
        "simulated", "Root 0.99, shocks correlated -0.9, stochastic volatility", _wandering
    ),
    "Fall in volatility": _Design(
        "simulated", "The same, but volatility falls by two thirds after 72 dates", _calming
    ),
    "Target AR(0.2)": _Design("simulated", "Predictor AR(0.95)", _ar(0.95), memory=0.2),
    "Target AR(0.6)": _Design("simulated", "Predictor AR(0.95)", _ar(0.95), memory=0.6),
    "Two random walks": _Design("simulated", "A level predicted by a level", _ar(1), memory=1),
    "Overlapping years": _Design(
        "simulated", "Sums of twelve monthly returns; predictor AR(0.95)", _ar(0.95), overlap=12
    ),
    "Ten predictors": _Design(
        "simulated", "Related, with roots from 1 to 0.55; target AR(0.2)", _ten, memory=0.2
    ),
    "Crashes": _Design(
        "simulated", "Skewed GARCH returns; root 0.98, correlated; 600 dates", _crashes, dates=600
    ),
    "Seasons and a trend": _Design("simulated", "Seasonal target; trending predictor", _seasons),
    "Sixty dates": _Design(
        "simulated", "Target AR(0.3); root 0.95, correlated -0.9", _ar(0.95, -0.9), 0.3, dates=60
    ),
    "Rare events": _Design(
        "simulated", "Skewed target; a dummy that is on for six dates at a time", _rare_events
    ),
    "Hidden slow mean": _Design(
        "simulated", "The target's mean wanders, unseen; predictor AR(0.98)", _hidden_mean
    ),
    "Hidden random walk": _Design(
        "simulated",
        "The unseen mean and the predictor are both random walks",
        functools.partial(_hidden_mean, root=1, step=0.04),
    ),
    "Electricity demand": _Design(
        "simulated",
        "Weekends and winters; an unrelated fuel price; 730 days",
        _electricity,
        dates=730,
    ),
    "Inflation regimes": _Design(
        "simulated",
        "Calm and high spells; a smooth debt ratio; 200 quarters",
        _inflation,
        0.4,
        dates=200,
    ),
    "Shop sales": _Design(
        "simulated", "Counts that peak at Christmas; three predictors; 156 weeks", _shop, dates=156
    ),
    "A pandemic": _Design(
        "simulated",
        "Five wild months hit growth and six indicators; 300 months",
        _pandemic,
        0.3,
        dates=300,
    ),
    "Chart signals": _Design(
        "simulated",
        "Fat-tailed returns; four signals from past prices; 1,000 days",
        _chart_signals,
        dates=1000,
    ),
    "Shared season": _Design(
        "simulated", "Target and predictor follow the same twelve months", _shared_season
    ),
    "Real output growth": _Design(
        "real", "US industrial production since 1959, on a simulated AR(0.95)", _real_growth
    ),
    "Real stock variance": _Design(
        "real", "S&P 500 returns with random signs, on their real variance", _real_variance
    ),
    "One event": _Design(
        "known failures", "The mean shifts once, and so does an unrelated dummy", _one_event
    ),
    "Two trends": _Design(
        "known failures", "A faint trend in the target; a random walk with drift", _two_trends
    ),
    "Long memory": _Design(
        "held out",
        "Volatility and an unrelated index both fade slowly; 500 days",
        _long_memory,
        dates=500,
    ),
    "Recessions": _Design(
        "held out",
        "A target of zeros and ones; five indicators; 480 months",
        _recessions,
        dates=480,
    ),
    "Bubbles": _Design(
        "held out", "Returns on a valuation that soars and bursts; 360 months", _bubbles, dates=360
    ),
    "Changes that reverse": _Design(
        "held out",
        "Changes in inflation; a related business cycle; 160 quarters",
        _reversals,
        dates=160,
    ),
    "Web visits": _Design(
        "held out",
        "Two peaks a day, busy and quiet days; two predictors; 504 hours",
        _web_visits,
        dates=504,
    ),
}
