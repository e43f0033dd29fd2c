"""The one shape in which a backtest goes through this package, whatever its layout was."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False)
class Backtest:
    """Outcomes and forecasts of them, a row a forecast, in order of series, origin and date.

    Every array has one entry a row, and every number is finite. Time is counted in positions on
    `clock`, which all the series share.

    Attributes
    ----------
    actual : Series or None
        The outcomes, named. None if `forecasts` holds losses.
    forecasts : DataFrame
        A column a forecast, the benchmark first.
    quantiles : mapping
        For each forecast that has any, its quantiles by level; an 80% interval gives 0.1 and 0.9.
    series : ndarray of int
        Positions in `names`, all of which occur.
    names : Index
        The series' names.
    date : ndarray of int
        When the outcome fell.
    origin : ndarray of int
        When the forecast was made. If the table does not say, this is `date` less `step`, and may
        be negative.
    step : ndarray of int
        Periods ahead, in the table's own frequency; 0 is a nowcast.
    has_origins : bool
        Whether the table gave the origins.
    clock : Index
        The periods, in order. With origins it has every period from the first to the last, used
        or not, so that `date` less `origin` is `step`.
    unit : str
        What a period is called, such as "month".
    span : tuple of str
        The first and last date, as text.
    starts : ndarray or None
        Each series' first date in the table, before any row was left out.
    layout : mapping
        The table's columns that gave the "series", "date", "origin", "fold", "step" and "model".
    overlap : int
        Over how many rows the user said that forecasts overlap, whatever the origins show.
    rows : ndarray of int
        The table's row numbers, for messages.
    source : str
        The file's name, or what stands for it.
    notes : tuple of str
        Sentences on what was left out or assumed in reading.
    """

    actual: pd.Series | None
    forecasts: pd.DataFrame
    quantiles: Mapping[Hashable, Mapping[float, np.ndarray]] = field(default_factory=dict)
    series: np.ndarray
    names: pd.Index
    date: np.ndarray
    origin: np.ndarray
    step: np.ndarray
    has_origins: bool
    clock: pd.Index
    unit: str = "period"
    span: tuple[str, str] = ("", "")
    starts: np.ndarray | None = None
    layout: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    overlap: int = 1
    rows: np.ndarray
    source: str = ""
    notes: tuple[str, ...] = ()
