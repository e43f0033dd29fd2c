"""One predictor against the historical mean at every split, in the data and in the bootstrap."""

import math
from dataclasses import dataclass

import numpy as np

from outofsample._inputs import Data, between, floats, one_of
from outofsample.inference._predictive import ROUNDING, System, fit_system
from outofsample.inference._pvalues import share_reaching
from outofsample.kernels._lanes import LANES
from outofsample.kernels._least_squares import RECURSIVE, nested_forecasts
from outofsample.kernels._splits import bootstrap_splits
from outofsample.parallel import map_tasks

_HISTORIES = ("shared", "full", "unmirrored")
_FIRST_FORECAST = 3  # a line needs two observations behind it
_MOST_TASKS = 32  # each task returns a count for every split, so this bounds the memory


@dataclass(frozen=True)
class Race:
    """The observed statistics. `undefined` says why they cannot be tested, if they cannot."""

    system: System
    first: int  # observations behind the first forecast of the first split
    t_ratios: np.ndarray
    r_squared: np.ndarray
    mirrored: bool  # whether the bootstrap's benchmark has the target's earlier values too
    undefined: str

    @property
    def summary(self) -> np.ndarray:
        """The mean t-ratio, the largest, and the squared in-sample t-ratio."""
        if self.undefined:
            return np.full(3, math.nan)
        line = self.system.regression
        in_sample = (line.slope / line.standard_error) ** 2
        return np.array([self.t_ratios.mean(), self.t_ratios.max(), in_sample])

    def bootstrap(
        self,
        reps: int,
        seed: int,
        *,
        family: int = 0,
        calendar: range | None = None,
        keep: bool = False,
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Draws of `summary`, (reps, 3); p-values, (splits,); and if kept, (splits, reps).

        `calendar` gives the rows from which dates are drawn, when other races share them.
        """
        system, ar = self.system, self.system.autoregression
        calendar = calendar or system.rows
        u = system.regression.residuals[: len(ar.residuals)]
        earlier = system.earlier - system.earlier.mean() if self.mirrored else []
        arguments = (
            len(system.y),
            floats(system.x),
            u - u.mean() + 1j * ar.residuals,
            ar.intercept,
            ar.slope,
            floats(earlier),
            len(calendar),
            system.offset - calendar.start,
            self.first,
            floats(self.t_ratios),
            keep,
        )
        chunk = LANES * max(1024 // LANES, math.ceil(reps / (LANES * _MOST_TASKS)))
        outcomes = map_tasks(
            lambda at: bootstrap_splits(seed, family, at, min(at + chunk, reps), *arguments),
            range(0, reps, chunk),
        )
        draws, reached, kept = zip(*outcomes, strict=True)
        return np.vstack(draws), share_reaching(sum(reached), reps), np.hstack(kept)


def fewest_dates(trim: float) -> int:
    """The shortest sample whose first split has enough dates behind it."""
    return math.ceil(_FIRST_FORECAST / max(trim, 1e-15) - 1e-9)


def run_race(
    target: Data, predictor: Data, *, trim: float, history: str, name: str = "predictor"
) -> Race:
    """Forecast recursively with and without the predictor, and score every split."""
    trim = between("trim", trim, 0, 0.5)
    system = fit_system(
        target,
        predictor,
        minimum=fewest_dates(trim),
        name=name,
        earlier=one_of("history", history, _HISTORIES) != "shared",
    )
    return race_of(system, trim, history)


def race_of(system: System, trim: float, history: str = "shared") -> Race:
    """The same, once the two series are lined up."""
    n, earlier = len(system.y), system.earlier
    edge = int(trim * n + 1e-9)
    first, splits = edge - 1, n - 2 * edge + 1
    table = floats([np.ones(n), system.x[:n], system.y])
    mean, model = nested_forecasts(table, first, RECURSIVE, 1, True)[0]
    known = np.arange(first, n)
    benchmark = mean + (earlier.sum() - earlier.size * mean) / (earlier.size + known)

    error, gap = system.y[first:] - benchmark, model - benchmark
    terms = np.array([error * gap, (error * gap) ** 2, error**2, (error - gap) ** 2])
    total, squares, benchmark_loss, model_loss = terms[:, ::-1].cumsum(axis=1)[:, ::-1][:, :splits]
    count = n - known[:splits]
    spread = count * squares - total**2
    varies = spread > ROUNDING * count * squares + ROUNDING**2
    t_ratios = total * np.sqrt((count - 1) / np.where(varies, spread, math.nan))
    r_squared = 1 - model_loss / np.where(benchmark_loss > ROUNDING**2, benchmark_loss, math.nan)

    undefined = ""
    if system.regression.exact:
        undefined = "The predictor fits the target exactly, so there are no errors to resample."
    elif not varies.all():
        date = system.dates[first + int(np.argmin(varies))]
        undefined = f"From {date} on the loss differential never varies, so it has no t-ratio."
    elif n * math.log(max(abs(system.autoregression.slope), 1)) > 100:
        undefined = "The predictor's fitted autoregression explodes, so it cannot be simulated."
    return Race(
        system, first, t_ratios, r_squared, history == "full" and earlier.size > 0, undefined
    )
