"""Why a forecast wins or loses: bias, efficiency, encompassing, coverage and direction.

Each is a claim that some product has mean zero, and is tested as the verdict is.
"""

import numpy as np
import pandas as pd
from scipy import special

from outofsample.inference._cosine import Ratios
from outofsample.verdicts._race import Race, scaling
from outofsample.verdicts._scores import column, quantile


def two_sided(ratios: Ratios) -> np.ndarray:
    return np.where(
        np.isnan(ratios.pvalue), np.nan, 2 * special.stdtr(ratios.degrees, -abs(ratios.statistic))
    )


def _over(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return np.divide(top, bottom, out=np.full(np.shape(top), np.nan), where=bottom > 0)


def _wanders(path: np.ndarray) -> bool:
    """Whether a series crosses its mean so seldom that a regression on it cannot be trusted."""
    return bool(np.mean(np.diff(path) ** 2) < min(0.8, 60 / len(path)) * path.var())


def diagnose(race: Race) -> pd.DataFrame | None:
    """A row a forecast. In a scaled panel, errors are measured in each series' typical error."""
    backtest, cells, units = race.backtest, race.cells, race.units
    if backtest.actual is None or race.score.levels or not units.testable:
        return None
    y, base = backtest.actual.to_numpy(), column(backtest, 0)
    squares = cells.sums((y - column(backtest, k)) ** 2 for k in range(len(race.names)))
    weights = scaling(squares, cells, race.scaled)
    mass, rows = units.means(weights * cells.sizes).mean(), []
    for k in range(len(race.names)):
        forecast = column(backtest, k)
        error, gap = y - forecast, base - forecast
        errors = cells.sum(error)
        mean_error, mean_forecast = (
            units.means(weights * sums).mean() / mass for sums in (errors, cells.sum(forecast))
        )
        varies = np.ptp(forecast) > 1e-12 * np.abs(forecast).max()
        centred = (forecast - mean_forecast) * varies
        products = cells.sums([(error - mean_error) * centred, error * gap, centred**2, gap**2])
        products = np.column_stack([errors * np.sqrt(weights), products * weights[:, None]])
        test = units.waves(products[:, :3]).ratios()
        spreads = np.append(1, units.means(products[:, 3:]).mean(axis=0))
        (bias, excess, weight), errors = _over(test.mean, spreads), _over(test.error, spreads)
        bias_pvalue, slope_pvalue, _ = two_sided(test)
        path = units.means(cells.sum(centred) * np.sqrt(weights))
        rows.append(
            {
                "bias": bias,
                "bias_error": errors[0],
                "bias_pvalue": bias_pvalue,
                "intercept": mean_error - excess * mean_forecast,
                "slope": 1 + excess,
                "slope_error": errors[1],
                "slope_pvalue": slope_pvalue,
                "efficiency_pvalue": min(2 * np.fmin(bias_pvalue, slope_pvalue), 1.0)
                if varies
                else bias_pvalue,
                "wanders": bool(varies) and not units.across and _wanders(path),
                "benchmark_weight": weight,
                "benchmark_weight_error": errors[2],
                "encompassing_pvalue": test.pvalue[2],
            }
        )
    return pd.DataFrame(rows, race.names)


def coverage(race: Race) -> pd.DataFrame | None:
    """How often the outcome fell inside each central interval, or below each other quantile."""
    backtest, levels = race.backtest, race.score.levels
    if backtest.actual is None or not levels:
        return None
    y, rows = backtest.actual.to_numpy(), {}
    paired = [q for q in levels if q != 0.5 and round(1 - q, 9) in levels]
    for k, name in enumerate(race.names):
        for q in levels:
            if q not in paired:
                label, nominal, hits = f"below {q:g}", q, y <= quantile(backtest, k, q)
            elif q < 0.5:
                nominal = round(1 - 2 * q, 9)
                label = f"{100 * nominal:g}% interval"
                hits = (y >= quantile(backtest, k, q)) & (
                    y <= quantile(backtest, k, round(1 - q, 9))
                )
            else:
                continue
            error = pvalue = np.nan
            if race.units.testable:
                test = race.units.waves(race.cells.sum(hits - nominal)).ratios()
                # Rare misses may not occur at all, which would leave no variation to measure.
                least = np.sqrt(nominal * (1 - nominal) / len(hits))
                error = max(test.error[0], least)
                pvalue = 2 * special.stdtr(test.degrees[0], -abs(test.mean[0]) / error)
            rows[name, label] = nominal, hits.mean(), error, pvalue
    index = pd.MultiIndex.from_tuples(rows, names=["name", "interval"])
    return pd.DataFrame(rows.values(), index, ["nominal", "coverage", "standard_error", "pvalue"])


def direction(race: Race) -> pd.DataFrame:
    """The sign test: whether a forecast is positive more often when the outcome is."""
    backtest, cells = race.backtest, race.cells
    figures = np.full((len(race.names), 4), np.nan)
    if backtest.actual is not None:
        rose = backtest.actual.to_numpy() > 0
        count, p = len(rose), np.count_nonzero(rose) / len(rose)
        for k in range(len(race.names)):
            called = column(backtest, k) > 0
            q = np.count_nonzero(called) / count
            figures[k, :2] = np.count_nonzero(rose == called) / count, p * q + (1 - p) * (1 - q)
            if 0 < p < 1 and 0 < q < 1 and race.units.testable and not race.score.levels:
                products = np.array([p * q, (p - 1) * q, p * (q - 1), (p - 1) * (q - 1)])
                test = race.units.waves(cells.sum(products[rose + called * np.uint8(2)])).ratios()
                figures[k, 2:] = test.statistic[0], test.pvalue[0]
    columns = ["hit_rate", "chance_rate", "sign_statistic", "sign_pvalue"]
    return pd.DataFrame(figures, race.names, columns)
