"""The figures of a screening."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from outofsample._style import BLUE, GREY, ORANGE
from outofsample.verdicts._drawing import styled
from outofsample.verdicts._screening_words import strongest_first

_MOST_PANELS, _MOST_ROWS = 18, 30


def _axis(index: pd.Index) -> pd.Index:
    """Dates or numbers to plot against. The reader gives months with gaps as text."""
    if index.dtype.kind in "Miuf":
        return index
    try:
        return pd.PeriodIndex([pd.Period(label) for label in index]).to_timestamp()
    except (TypeError, ValueError, OverflowError):
        return pd.RangeIndex(len(index))


def _draw_splits(figure: Any, curves: list[tuple[str, pd.Series]], across: int, down: int) -> None:
    axes = figure.subplots(down, across, sharex=True, squeeze=False).ravel()
    for axis, (name, r2) in zip(axes, curves, strict=False):
        r2 = 100 * r2.iloc[:: 1 + len(r2) // 2000]
        r2.index = _axis(r2.index)
        axis.axhline(0, color=GREY, linewidth=0.8)
        axis.fill_between(r2.index, r2.clip(lower=0), color=BLUE, alpha=0.5, linewidth=0)
        axis.fill_between(r2.index, r2.clip(upper=0), color=ORANGE, alpha=0.5, linewidth=0)
        axis.plot(r2, color="black", linewidth=0.7)
        axis.set_title(name, fontsize=9)
        axis.tick_params(labelbottom=True, labelsize=8)
        if isinstance(r2.index, pd.DatetimeIndex):
            ticks = AutoDateLocator(minticks=2, maxticks=6)
            axis.xaxis.set(major_locator=ticks, major_formatter=ConciseDateFormatter(ticks))
        else:
            axis.locator_params(axis="x", nbins=3)
    for axis in axes[len(curves) :]:
        axis.set_visible(False)
    figure.supxlabel("First forecast that is scored", fontsize=10)
    figure.supylabel("Out-of-sample R², %", fontsize=10)


def _draw_search(
    figure: Any, rows: pd.DataFrame, size: float, label: Callable[[object], str]
) -> None:
    axis, places = figure.subplots(), np.arange(len(rows))
    axis.hlines(places, rows["mean_pvalue"], rows["mean_adjusted"], color=GREY, linewidth=1)
    axis.plot(rows["mean_pvalue"], places, "o", color=ORANGE, mfc="white", label="Alone")
    axis.plot(rows["mean_adjusted"], places, "o", color=BLUE, label="Allowing for the search")
    axis.axvline(size, color=GREY, linestyle="--", label=f"{100 * size:g}% level")
    axis.set_yticks(places, list(map(label, rows.index)))
    axis.set(xlabel="p-value out of sample", xlim=(-0.02, 1.02), ylim=(len(rows) - 0.5, -0.5))
    axis.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False)


def plot_screening(
    table: pd.DataFrame, by_split: Mapping[Hashable, pd.DataFrame], size: float, view: str
) -> Any:
    """One view, or both above each other. The strongest predictors come first."""
    ranked = strongest_first(table)
    curves = {name: by_split[name]["r_squared"] for name in ranked.index[:_MOST_PANELS]}
    curves = {name: r2 for name, r2 in curves.items() if len(r2)}
    across = min(max(len(curves), 1), 3)
    down, rows = max(-(-len(curves) // across), 1), ranked.iloc[:_MOST_ROWS]
    heights = {"search": 1.3 + 0.25 * len(rows), "splits": 0.8 + 1.6 * down}
    heights = heights if view == "all" else {view: heights[view]}
    with styled(rows.index) as label:
        figure = plt.figure(figsize=(7.5, sum(heights.values())), layout="constrained")
        parts = figure.subfigures(len(heights), 1, False, height_ratios=list(heights.values()))
        for name, part in zip(heights, parts.flat, strict=True):
            if name == "search":
                _draw_search(part, rows, size, label)
            else:
                _draw_splits(part, [(label(key), r2) for key, r2 in curves.items()], across, down)
    return figure
