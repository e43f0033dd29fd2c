"""ADL-MIDAS forecasts for every firm of a panel, from one predictor at a time."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from outofsample._inputs import as_frame, floats
from outofsample.errors import InputError
from outofsample.models._adl import Design, Regressions
from outofsample.models._calendar import Monthly, Quarters, by_month, check_finite, month_end
from outofsample.models.combination import Combination, _combination, _Rule
from outofsample.parallel import map_tasks

__all__ = ["InformationSet", "PanelForecasts", "midas_panel_forecasts"]

_CHUNK = 16  # firms in a task


@dataclass(frozen=True)
class _Firm:
    quarters: Quarters
    level: np.ndarray
    predictors: list[Monthly | np.ndarray]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class InformationSet:
    """A panel's target and predictors, with the dates on which they became known.

    Attributes
    ----------
    target : Series
        Levels, indexed by firm and the last day of the fiscal quarter.
    announced : Series of dates
        When each was published. A missing date is taken to be within three months.
    common : mapping
        Monthly predictors that all firms share: each a Series, or a DataFrame of vintages.
    monthly : mapping
        The firms' own monthly predictors: each a DataFrame with one column a firm.
    quarterly : DataFrame, optional
        Predictors that are published with the target, and indexed like it.
    publication_lags : mapping
        Months of delay for the monthly predictors that have one.
    notes : tuple of str
        Sentences on the sources and on anything assumed.
    """

    target: pd.Series
    announced: pd.Series
    common: Mapping[str, pd.Series | pd.DataFrame] = field(default_factory=dict)
    monthly: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    quarterly: pd.DataFrame | None = None
    publication_lags: Mapping[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def predictors(self) -> list[str]:
        """The names of all the predictors."""
        return [*self.common, *self.monthly, *([] if self.quarterly is None else self.quarterly)]

    def by_quarter(self) -> pd.DataFrame:
        """The target and every predictor by firm and fiscal quarter, skipped quarters included.

        A monthly predictor is the mean of the quarter's months, as they stood when the last of
        them was first published.
        """
        blocks = []
        for firm in self._firms.values():
            columns = [
                x.latest(firm.quarters.months + x.delay, 3).mean(axis=0)
                if isinstance(x, Monthly)
                else x
                for x in firm.predictors
            ]
            blocks.append(np.column_stack([firm.level, *columns]))
        return pd.DataFrame(np.vstack(blocks), self._index, ["target", *self.predictors])

    @cached_property
    def _index(self) -> pd.MultiIndex:
        ends = [firm.quarters.ends for firm in self._firms.values()]
        names = pd.Index(self._firms).repeat([len(dates) for dates in ends])
        levels = [names, np.concatenate(ends)]
        return pd.MultiIndex.from_arrays(levels, names=["firm", "quarter_end"])

    def _check(self) -> None:
        index = self.target.index if isinstance(self.target, pd.Series) else pd.Index([])
        if index.nlevels != 2 or index.empty or index.levels[1].dtype.kind != "M":
            raise InputError("target must be a Series indexed by firm and quarter-end date")
        if index.has_duplicates:
            raise InputError(f"target has two rows for {index[index.duplicated()][0]}")
        if any((codes < 0).any() for codes in index.codes):
            raise InputError("target has a row with no firm or no date")
        if not isinstance(self.announced, pd.Series) or self.announced.dtype.kind != "M":
            raise InputError("announced must be a Series of dates")
        for name in ("announced", "quarterly"):
            other = getattr(self, name)
            if other is not None and not other.index.isin(index).any():
                raise InputError(f"{name} and target have no index label in common")
        if len(set(self.predictors)) < len(self.predictors):
            raise InputError(f"two predictors have the same name: {self.predictors}")
        if unknown := set(self.publication_lags) - {*self.common, *self.monthly}:
            raise InputError(f"publication_lags names {unknown.pop()!r}, not a monthly predictor")

    @cached_property
    def _firms(self) -> dict[str, _Firm]:
        self._check()
        target = self.target.sort_index()
        numbers = as_frame("target", target).to_numpy()
        if self.quarterly is not None:
            quarterly = as_frame("quarterly", self.quarterly).reindex(target.index)
            numbers = np.hstack([numbers, quarterly])
        check_finite("target or quarterly", numbers, target.index)
        ends = target.index.get_level_values(1).to_numpy()
        announced = self.announced.reindex(target.index).to_numpy()
        names = target.index.unique(0)

        delay = dict.fromkeys(self.predictors, 0) | dict(self.publication_lags)
        common = [Monthly.build(name, x, delay[name]) for name, x in self.common.items()]
        own = []
        for name, frame in self.monthly.items():
            frame = frame.reindex(columns=names)
            own.append((Monthly.build(name, frame.iloc[:, 0], delay[name]), by_month(name, frame)))
        firms = {}
        for i, (name, rows) in enumerate(zip(names, _runs(target.index), strict=True)):
            quarters = Quarters.build(f"firm {name}", ends[rows], announced[rows])
            level, *accounts = floats(quarters.spread(numbers[rows]).T)
            months = [replace(x, values=floats(table[:, i])) for x, (table, _) in own]
            firms[name] = _Firm(quarters, level, [*common, *months, *accounts])
        return firms


def _runs(index: pd.MultiIndex) -> list[slice]:
    """The rows of each firm."""
    edges = [0, *np.flatnonzero(np.diff(index.codes[0])) + 1, len(index)]
    return [slice(*pair) for pair in itertools.pairwise(edges)]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PanelForecasts:
    """What `midas_panel_forecasts` returns. Everything is indexed by firm and target quarter.

    Attributes
    ----------
    quarters : DataFrame
        The `origin`, the `actual` level, its `change` from the quarter before, the `latest` level
        known at the origin, and the `gap` in quarters from that one to the target.
    forecasts : DataFrame
        Forecasts of the level, one column a predictor; NaN where the firm lacks it.
    lags, predictor_lags : DataFrame
        BIC's choices, labelled like `forecasts`.
    extrapolative : Series
        The forecast that uses no predictor.
    """

    quarters: pd.DataFrame
    forecasts: pd.DataFrame
    lags: pd.DataFrame
    predictor_lags: pd.DataFrame
    extrapolative: pd.Series

    def combine(
        self,
        forecasts: pd.DataFrame | None = None,
        *,
        method: str = "principal_components",
        warm_up: int = 8,
        max_factors: int = 3,
        discount: float = 0.95,
    ) -> Combination:
        """Combine each firm's forecasts, using the outcomes announced by each origin.

        The options are those of `outofsample.models.combination.combine_forecasts`. Weights apply
        to the forecast changes from the latest known level, and the result is a level. Pass
        `forecasts` to combine others that have the same origins, such as the analysts'.
        """
        rule = _Rule(method, warm_up, max_factors, discount)
        index, latest = self.quarters.index, self.quarters["latest"].to_numpy()
        levels = self.forecasts if forecasts is None else as_frame("forecasts", forecasts)
        if levels.columns.empty or levels.index.nlevels != 2:
            raise InputError("forecasts must have a column, and be indexed by firm and quarter")
        changes = levels.reindex(index).sub(latest, axis=0)
        y, f = self.quarters["actual"].to_numpy() - latest, floats(changes)
        check_finite("forecasts", f, index)
        gaps, runs = self.quarters["gap"].to_numpy(), _runs(index)
        tasks = [
            [(y[rows], f[rows], gaps[rows]) for rows in runs[i : i + _CHUNK]]
            for i in range(0, len(runs), _CHUNK)
        ]
        parts = map_tasks(lambda task: [rule.weights(*a) for a in task], tasks, progress="Weights")
        weights, factors = zip(*itertools.chain.from_iterable(parts), strict=True)
        combined = _combination(changes, np.vstack(weights), np.concatenate(factors))
        if forecasts is None and combined.forecast.isna().all():
            raise InputError(
                f"too few observations: no firm has a forecast after a warm-up of {warm_up}"
            )
        return replace(combined, forecast=combined.forecast + latest)


def midas_panel_forecasts(
    information: InformationSet,
    *,
    window: int,
    leads: int = 0,
    lags: int = 4,
    predictor_lags: int = 2,
    seasonal: bool = True,
    weighting: str = "unrestricted",
) -> PanelForecasts:
    """Run `~outofsample.models.midas.midas_forecasts` on each firm and predictor.

    A firm with too little data for a regression gets NaN there. It is an error only if no firm
    can be forecast at all.

    Examples
    --------
    >>> from outofsample.datasets.earnings_predictors import information_set
    >>> from outofsample.simulation.quarterly_panel import simulate_quarterly_panel
    >>> information = information_set(simulate_quarterly_panel(firms=2))
    >>> run = midas_panel_forecasts(information, window=40, leads=3)
    >>> run.forecasts.shape, run.combine().weights.shape
    ((192, 14), (192, 14))
    """
    design = Design(window, leads, lags, predictor_lags, seasonal, weighting)
    firms = list(information._firms.values())

    def forecast(firm: _Firm) -> tuple[np.ndarray, ...]:
        fit = Regressions(firm.quarters, firm.level, design)
        out = np.array([fit.run(x)[:3] for x in [None, *firm.predictors]])
        return (
            out,
            fit.origins,
            firm.level,
            np.diff(firm.level, prepend=np.nan),
            fit.latest,
            fit.gaps,
        )

    tasks = [firms[i : i + _CHUNK] for i in range(0, len(firms), _CHUNK)]
    parts = map_tasks(lambda task: [forecast(firm) for firm in task], tasks, progress="Regressions")
    out, origins, actual, change, latest, gaps = (
        np.concatenate(arrays, axis=-1)
        for arrays in zip(*itertools.chain.from_iterable(parts), strict=True)
    )
    if np.isnan(out[0, 0]).all():
        raise InputError(
            f"too few observations: no firm has a window of {window} quarters that is "
            "three-quarters complete after its lags"
        )
    index, names = information._index, information.predictors
    quarters = {"actual": actual, "change": change, "latest": latest, "gap": gaps}
    return PanelForecasts(
        quarters=pd.DataFrame({"origin": month_end(origins), **quarters}, index),
        forecasts=pd.DataFrame(out[1:, 0].T, index, names),
        lags=pd.DataFrame(out[1:, 1].T, index, names),
        predictor_lags=pd.DataFrame(out[1:, 2].T, index, names),
        extrapolative=pd.Series(out[0, 0], index, name="extrapolative"),
    )
