"""What a comparison returns."""

import functools
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from outofsample._inputs import one_of
from outofsample.inference.multiple import MCSResult, SPAResult
from outofsample.results import Result
from outofsample.verdicts import _diagnostics, _scale_free
from outofsample.verdicts._race import Race
from outofsample.verdicts._summary import Summary, as_html, as_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ComparisonResult(Result):
    """What `compare` and `compare_forecasts` return.

    Attributes
    ----------
    table : pandas.DataFrame
        A row a forecast, the benchmark first. The guide's page on your own data lists the
        columns, which are the keys of ``forecasts`` in the command's JSON.
    verdict : str
    pvalue : float
        What the verdict rests on: that of `spa_adjusted` if there is one, else that of `spa`.
    winners : list
        The rivals that beat the benchmark, allowing for the search, the largest gain first.
    detectable_gain : float
        The gain that these data would detect four times in five, for a rival like the best.
    by_horizon : pandas.DataFrame or None
        With several steps ahead, each rival's gain at each, with its interval and p-value.
    test, reason : str
        The name of the pairwise test, and why it is the one used.
    spa : SPAResult
    spa_adjusted : SPAResult or None
        For nested rivals, the same test on losses with Clark and West's adjustment.
    mcs : MCSResult
    notes : tuple of str
        The sentences of `note`: what was left out or assumed, and cautions.
    """

    table: pd.DataFrame
    test: str
    reason: str
    spa: SPAResult
    spa_adjusted: SPAResult | None
    mcs: MCSResult
    pvalue: float
    verdict: str
    notes: tuple[str, ...]
    winners: list[Hashable] = field(default_factory=list)
    detectable_gain: float = float("nan")
    by_horizon: pd.DataFrame | None = None
    _lines: tuple[str, ...] = ()
    _race: Race = None  # type: ignore[assignment]

    def _findings(self) -> Mapping[str, Any]:
        return {"p-value": self.pvalue, "Verdict": self.verdict}

    def __repr__(self) -> str:
        return as_text(self._lines, self.summaries("main"), self.notes)

    def _repr_html_(self) -> str:
        return as_html(self._lines, self.summaries("main"), self.notes)

    @property
    def sample(self) -> str:
        """The size and dates of the sample, in words."""
        backtest, count = self._race.backtest, len(self._race.backtest.names)
        what = (
            "rows of losses" if backtest.actual is None else f"values of '{backtest.actual.name}'"
        )
        series = f" in {count:,} series" * (count > 1)
        return f"{self.nobs:,} {what}{series}, {' to '.join(backtest.span)}"

    @functools.cached_property
    def diagnostics(self) -> pd.DataFrame | None:
        """Each forecast's bias, Mincer-Zarnowitz regression and test of encompassing.

        None for forecasts of quantiles, and for a table of losses.
        """
        return _diagnostics.diagnose(self._race)

    @functools.cached_property
    def coverage(self) -> pd.DataFrame | None:
        """For forecasts of quantiles, how often each interval held the outcome."""
        return _diagnostics.coverage(self._race)

    @functools.cached_property
    def by_series(self) -> pd.DataFrame | None:
        """In a panel, each forecast's mean loss in each series."""
        return _scale_free.by_series(self._race) if len(self._race.backtest.names) > 1 else None

    def summaries(self, *topics: str) -> list[Summary]:
        """Tables to print or display: those of ``--details``, or those on the named topics.

        Parameters
        ----------
        *topics : {"main", "tests", "series", "horizons", "why"}
        """
        from outofsample.verdicts._comparison_tables import TOPICS

        return [
            table for t in topics or TOPICS for table in TOPICS[one_of("topic", t, TOPICS)](self)
        ]

    @property
    def views(self) -> tuple[str, ...]:
        """The pictures that `plot` can draw of this comparison."""
        applies = {
            "forecasts": self._race.backtest.actual is not None,
            "running": True,
            "gains": True,
            "horizons": self.by_horizon is not None,
            "series": self.by_series is not None,
        }
        return tuple(view for view in applies if applies[view])

    def plot(self, *views: str) -> "Figure":
        """Draw the comparison.

        Parameters
        ----------
        *views : {"forecasts", "running", "gains", "horizons", "series"}
            The outcomes with the forecasts, the running gain, the gains with their intervals,
            and the gains by step ahead and by series. By default, all that apply.
        """
        from outofsample.verdicts._comparison_pictures import draw

        return draw(self, views or self.views)
