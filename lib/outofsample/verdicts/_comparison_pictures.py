"""The pictures of a comparison. Each stays legible by showing only the leading rivals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib import dates, pyplot, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure, SubFigure

from outofsample._style import BLUE, COLOURS, GREY, ORANGE
from outofsample.errors import InputError
from outofsample.verdicts._cautions import by_date
from outofsample.verdicts._drawing import styled
from outofsample.verdicts._result import ComparisonResult
from outofsample.verdicts._scale_free import loss_ratios
from outofsample.verdicts._scores import column, quantile

_DASHES = ("-", "--", "-.", ":", "-", "--")
_MOST_DATES, _MOST_RIVALS, _MOST_BOXES = 400, 30, 10


@dataclass(frozen=True)
class _Scene:
    result: ComparisonResult
    ranked: np.ndarray  # the rivals' positions, the best first
    label: Callable[[object], str]

    def name(self, k: int) -> str:
        return self.label(self.result.table.index[k])

    def shown(self, most: int) -> str:
        count = len(self.ranked)
        return f" (the best {most} of {count:,} rivals)" if count > most else ""


def _times(axis: Axes, clock: pd.Index) -> np.ndarray:
    """Dates as Matplotlib can place them, with the axis set up for them."""
    clock = clock.to_timestamp() if isinstance(clock, pd.PeriodIndex) else clock
    if isinstance(clock, pd.DatetimeIndex):
        axis.xaxis.set_major_locator(locator := dates.AutoDateLocator(maxticks=9))
        axis.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
        return clock.tz_localize(None).to_numpy()
    axis.set_xlabel("Row" if clock.name == "row" else "Period")
    return clock.to_numpy() if clock.dtype.kind in "iuf" else np.arange(1, len(clock) + 1)


def _legend(axis: Axes) -> None:
    axis.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _gain_axis(scene: _Scene, axis: Axis) -> None:
    if scene.result._race.relative:
        axis.set_major_formatter(lambda x, _: f"{round(100 * x, 9):zg}%".replace("-", "−"))


def _limits(points: np.ndarray, ends: np.ndarray, relative: bool) -> tuple[float, float]:
    """Room for the estimates and zero, which a hopeless rival must not take."""
    values = np.concatenate([points.ravel(), ends.ravel(), [0]])
    values = values[np.isfinite(values)]
    floor = min(-1.0, 1.2 * np.nanmax(np.append(points, -1e300))) if relative else -np.inf
    low, high = values[values >= floor].min(), values.max()
    return low - 0.04 * (high - low or 1), high + 0.04 * (high - low or 1)


def _forecasts(scene: _Scene, figure: SubFigure) -> None:
    race, axis, lead = scene.result._race, figure.subplots(), scene.ranked[0]
    backtest, title = race.backtest, "Outcomes and forecasts"
    assert backtest.actual is not None
    series = 0
    if (means := scene.result.by_series) is not None:
        series = np.argsort(loss_ratios(means.to_numpy()[:, [0, lead]])[:, 1])[len(means) // 2]
        title += f" in {scene.label(backtest.names[series])}, the series with the median gain"
    rows = np.arange(*np.searchsorted(backtest.series, [series, series + 1]))
    when = np.unique(backtest.date[rows])
    if len(when) > _MOST_DATES:
        rows, title = (
            rows[backtest.date[rows] >= when[-_MOST_DATES]],
            f"{title}: the last {_MOST_DATES} dates",
        )
    origins = np.unique(backtest.origin[rows])
    steps = np.ptp(backtest.step[rows]) > 0
    # Paths from many origins would hide each other.
    paths = (
        rows[np.isin(backtest.origin[rows], origins[:: 1 + (len(origins) - 1) // 16])]
        if steps
        else rows
    )
    breaks = np.flatnonzero(np.diff(backtest.origin[paths]) * steps) + 1
    x = _times(axis, backtest.clock[backtest.date[paths]])
    x = np.insert(x, breaks, x[breaks])

    def path(values: np.ndarray) -> np.ndarray:
        return np.insert(values[paths], breaks, np.nan)

    known = rows[np.unique(backtest.date[rows], return_index=True)[1]]
    look = (
        {"marker": ".", "linestyle": "", "markersize": 3}
        if race.score.levels and not steps or race.score.name == "log"
        else {"linewidth": 1}
    )
    y = backtest.actual.to_numpy()[known]
    axis.plot(
        _times(axis, backtest.clock[backtest.date[known]]),
        y,
        color="black",
        label="Outcome",
        **look,
    )
    for k, colour, dashes in ((0, ORANGE, "--"), (lead, BLUE, "-")):
        if len(levels := race.score.levels) > 1:
            low, high = [path(quantile(backtest, k, q)) for q in (levels[0], levels[-1])]
            axis.fill_between(x, low, high, color=colour, alpha=0.18, linewidth=0)
        values = quantile(backtest, k, levels[0]) if len(levels) == 1 else column(backtest, k)
        axis.plot(x, path(values), dashes, color=colour, linewidth=1.3, label=scene.name(k))
    if race.score.name == "qlike":
        axis.set_yscale("log")
    _title(figure, title)
    axis.set_ylabel(scene.label(backtest.actual.name))
    _legend(axis)


def _running(scene: _Scene, figure: SubFigure) -> None:
    race, axis = scene.result._race, figure.subplots()
    base = by_date(race, 0)
    kept = np.unique(np.linspace(0, len(base) - 1, 2000).astype(int))
    x, lines = _times(axis, base.index[kept]), []
    for k, dashes, colour in zip(scene.ranked[:6], _DASHES, COLOURS, strict=False):
        gain = (base - by_date(race, k)).cumsum().to_numpy()[kept]
        lines.append(gain / base.sum() if race.relative else gain)
        axis.plot(x, lines[-1], dashes, color=colour, label=scene.name(k))
    axis.axhline(0, color=GREY, linewidth=1)
    axis.set_ylim(_limits(np.array(lines)[:, -1], np.array(lines), race.relative))
    axis.set_ylabel(
        "Share of the benchmark's\ntotal loss saved so far"
        if race.relative
        else "Loss saved so far"
    )
    _gain_axis(scene, axis.yaxis)
    _title(figure, f"The running gain over {scene.name(0)}{scene.shown(6)}")
    _legend(axis)


def _title(figure: SubFigure, text: str) -> None:
    figure.suptitle(text, x=0.01, ha="left", fontsize=10, fontweight="bold")


def _gains(scene: _Scene, figure: SubFigure) -> None:
    result, axis, shown = scene.result, figure.subplots(), scene.ranked[:_MOST_RIVALS]
    table, relative = result.table.iloc[shown], result._race.relative
    base = result.table["loss"].iloc[0]
    plain = (base - table["loss"]) / (base if relative else 1)
    gain = table.get("gain", plain).to_numpy()
    ends = table.reindex(columns=["gain_lower", "gain_upper"]).to_numpy()
    low, high = _limits(gain, ends, relative)
    places, won = np.arange(len(shown)), table.index.isin(result.winners)
    axis.axvline(0, color=GREY, linewidth=1)
    left, right = np.clip(ends, low, high).T
    axis.hlines(places, left, right, colors=[BLUE if wins else GREY for wins in won])
    verb = "Has predictive power" if result.choices["nested"] else "Beats the benchmark"
    for chosen, marker, colour, face, words in (
        (won & (gain >= low), "o", BLUE, BLUE, verb),
        (~won & (gain >= low), "o", GREY, "white", "Not established"),
        (gain < low, "<", GREY, GREY, "Off the scale"),
    ):
        if chosen.any():
            x = np.maximum(gain[chosen], low + 0.015 * (high - low))
            axis.plot(x, places[chosen], marker, color=colour, markerfacecolor=face, label=words)
    axis.set_yticks(places, [scene.name(k) for k in shown])
    axis.set(xlim=(low, high), ylim=(len(shown) - 0.5, -0.5))
    axis.set_xlabel(f"Gain in {'scaled ' * result._race.scaled}{result._race.score.words}")
    _gain_axis(scene, axis.xaxis)
    _title(figure, f"Each rival's gain over {scene.name(0)}{scene.shown(_MOST_RIVALS)}")
    _legend(axis)


def _horizons(scene: _Scene, figure: SubFigure) -> None:
    result, shown = scene.result, scene.ranked[:3]
    assert result.by_horizon is not None
    tables = [result.by_horizon.loc[result.table.index[k]] for k in shown]
    axes = figure.subplots(1, len(shown), sharey=True, squeeze=False)[0]
    values = np.array([table[["gain", "gain_lower", "gain_upper"]] for table in tables])
    low, high = _limits(values[..., 0], values[..., 1:], result._race.relative)
    for axis, k, table, (gain, *ends) in zip(
        axes, shown, tables, values.transpose(0, 2, 1), strict=True
    ):
        won = table["pvalue_adjusted"].to_numpy() <= result.choices["size"]
        axis.axhline(0, color=GREY, linewidth=1)
        axis.fill_between(
            table.index, *np.clip(ends, low, high), color=BLUE, alpha=0.18, linewidth=0
        )
        marker = "o" if len(table) <= 40 else ""
        axis.plot(
            table.index, gain, color=BLUE, marker=marker, markersize=4, markerfacecolor="white"
        )
        axis.plot(table.index[won], gain[won], "o", color=BLUE, markersize=4 if marker else 2)
        axis.set(ylim=(low, high), xlabel="Steps ahead")
        axis.set_title(scene.name(k), fontweight="normal")
        axis.xaxis.set_major_locator(ticker.MaxNLocator(7, integer=True))
    axes[0].set_ylabel("Gain")
    _gain_axis(scene, axes[0].yaxis)
    _title(figure, f"The gain at each step, filled where significant{scene.shown(3)}")


def _series(scene: _Scene, figure: SubFigure) -> None:
    result, axis, shown = scene.result, figure.subplots(), scene.ranked[:_MOST_BOXES]
    assert result.by_series is not None
    means, relative = result.by_series.to_numpy()[:, [0, *shown]], result._race.relative
    values = loss_ratios(means)[:, 1:] if relative else means[:, 1:] - means[:, :1]
    places = np.arange(len(shown))
    outer, inner, middle = (np.percentile(values, q, axis=0) for q in ([5, 95], [25, 75], 50))
    if len(values) <= 200:
        spread = np.linspace(-0.3, 0.3, len(values))[:, None]
        axis.plot(
            values.ravel(),
            (places + spread).ravel(),
            ".",
            color=GREY,
            markersize=3,
            label="A series",
        )
    axis.hlines(places, *outer, color=BLUE, linewidth=1, label="The middle 90%")
    axis.hlines(places, *inner, color=BLUE, linewidth=7, alpha=0.5, label="The middle half")
    axis.plot(middle, places, "|", color="black", markersize=11, label="The median")
    axis.axvline(1 if relative else 0, color=GREY, linewidth=1)
    if relative:
        axis.set_xscale("log", base=2)
        if np.ptp(np.log2(axis.get_xlim())) < 3:
            axis.xaxis.set_major_locator(ticker.MaxNLocator(6))
        axis.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:.3g}"))
    axis.set_yticks(places, [scene.name(k) for k in shown])
    axis.set_ylim(len(shown) - 0.5, -0.5)
    axis.set_xlabel(
        f"Loss {'over' if relative else 'less'} the benchmark's; left of the line is better"
    )
    _title(figure, f"The {len(values):,} series, one by one{scene.shown(_MOST_BOXES)}")
    _legend(axis)


def draw(result: ComparisonResult, views: Sequence[str]) -> Figure:
    if unknown := [view for view in views if view not in result.views]:
        raise InputError(
            f"there is no view {unknown[0]!r} here; choose from {', '.join(result.views)}"
        )
    table, backtest = result.table, result._race.backtest
    lost = ~table.index[1:].isin(result.winners)
    ranked = 1 + np.lexsort([result.mcs.mean_losses.to_numpy()[1:], lost])
    panels = {
        "forecasts": (_forecasts, 3.0),
        "running": (_running, 3.0),
        "gains": (_gains, 1.2 + 0.24 * max(2, min(len(ranked), _MOST_RIVALS))),
        "horizons": (_horizons, 2.9),
        "series": (_series, 1.2 + 0.34 * max(2, min(len(ranked), _MOST_BOXES))),
    }
    heights = [panels[view][1] for view in views]
    names = [
        *table.index,
        getattr(backtest.actual, "name", ""),
        *set("".join(map(str, backtest.names))),
    ]
    with styled(names) as label:
        figure = pyplot.figure(figsize=(7.5, sum(heights)), layout="constrained")
        parts = figure.subfigures(len(views), height_ratios=heights, squeeze=False)[:, 0]
        for view, part in zip(views, parts, strict=True):
            panels[view][0](_Scene(result, ranked, label), part)
    return figure
