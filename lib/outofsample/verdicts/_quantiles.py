"""Telling quantiles and the ends of intervals from point forecasts, and whose they are."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from outofsample.verdicts._dating import plain

_GAP = r"[-_ .:/]"
_STEM = rf"(?:(?P<stem>.*?){_GAP}+|{_GAP}*)"
_NUMBER = r"(?P<number>\d*\.?\d+)"
_SIDE = (
    rf"(?:(?:ci|pi|conf){_GAP}*)?(?P<side>lower|upper|low|high|lwr|upr|lo|hi|lb|ub|lcl|ucl)"
    rf"(?:{_GAP}*(?:bound|limit|ci|pi))?"
)
_ENDS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_STEM}{_SIDE}{_GAP}*?{_NUMBER}%?",
        rf"{_STEM}(?:ci|pi)?{_NUMBER}%?{_GAP}*{_SIDE}",
        rf"{_STEM}{_SIDE}",
        rf"{_SIDE}{_GAP}*?{_NUMBER}%?{_GAP}+(?P<stem>\D.*)",
        rf"{_SIDE}{_GAP}+(?P<stem>.+)",
        rf"{_STEM}(?P<side>l|u){_NUMBER}",
    )
]
_MARK = r"(?P<mark>quantile|percentile|perc|pct|ql|q|p)"
_QUANTILES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_STEM}{_MARK}[-_ .:=\[(]*?{_NUMBER}%?[\])]?",
        rf"{_MARK}{_GAP}*?{_NUMBER}{_GAP}+(?P<stem>\D.*)",
        rf"{_STEM}{_NUMBER}(?P<mark>%|th)",
        r"(?:(?P<stem>.*?)[-_ :/]+|x)?(?P<number>0\.\d+)",
        r"(?P<stem>.*?)[-_ :/]+(?P<number>\d\d?(?:\.\d)?)",
    )
]
_POINT = ("mean", "median", "point", "pointforecast", "forecast", "pred", "prediction", "yhat")


@dataclass(frozen=True)
class Bound:
    """What a column's name says of it.

    `level` is None for the end of an interval of unstated coverage. `side` is -1 below the centre
    and 1 above. `sure` means that no point forecast would have such a name.
    """

    stem: str
    level: float | None
    side: int
    sure: bool


def _share(number: str) -> float:
    """0.9, 90, 975 and 025 as probabilities."""
    if "." in number:
        return float(number) if float(number) < 1 else float(number) / 100
    return int(number) / 10 ** max(len(number), 2)


def parse(name: str) -> Bound | None:
    """The quantile or interval end that a name suggests."""
    for pattern in _ENDS:
        if found := pattern.fullmatch(name):
            word, number = found["side"].lower(), found.groupdict().get("number")
            side = -1 if word[0] == "l" else 1
            level = round(0.5 + side * _share(number) / 2, 6) if number else None
            sure = word in ("lower", "upper", "lwr", "upr") or (
                word in ("lo", "hi") and level is not None and abs(level - 0.5) >= 0.25
            )
            return Bound(found["stem"] or "", level, side, sure and pattern is not _ENDS[4])
    for pattern in _QUANTILES:
        if found := pattern.fullmatch(name):
            number, mark = found["number"], (found.groupdict().get("mark") or "").lower()
            level = round(_share(number), 6)
            usual = len(number) > 1 and (number[-1] in "05" or number in ("01", "99"))
            sure = len(mark) > 2 or (mark.startswith("q") and (usual or "." in number))
            if 0 < level < 1:
                return Bound(found["stem"] or "", level, int(np.sign(level - 0.5)), sure)
    return None


def _below(first: np.ndarray, second: np.ndarray) -> float:
    """How often the first is at most the second."""
    known = ~np.isnan(first) & ~np.isnan(second)
    return float((first[known] <= second[known]).mean()) if known.any() else np.nan


def _behaves(
    group: dict[str, Bound], columns: Mapping[str, np.ndarray], outcome: np.ndarray
) -> bool:
    """Whether columns with doubtful names are in order, and lie about the outcome as they say."""
    names = sorted(group, key=lambda name: (group[name].side, group[name].level or 0))
    first, last = group[names[0]], group[names[-1]]
    centre = next(
        (columns[n] for n in columns if first.stem and plain(n) == plain(first.stem)), None
    )
    low = centre if first.side > 0 and centre is not None else columns[names[0]]
    high = centre if last.side < 0 and centre is not None else columns[names[-1]]
    if not (_below(low, high) >= 0.9 and _below(high, low) < 0.9):
        return False
    if first.side < 0 < last.side:
        return _below(outcome, high) - _below(outcome, low) > 0.2
    if centre is None and first.level and last.level and max(first.level, 1 - last.level) > 0.1:
        return False
    levels = {name: group[name].level or 0.5 + 0.4 * group[name].side for name in names}
    return all(abs(_below(outcome, columns[name]) - levels[name]) < 0.2 for name in names)


def find_bounds(columns: Mapping[str, np.ndarray], outcome: np.ndarray) -> dict[str, Bound]:
    """The columns that are quantiles or interval ends."""
    groups: dict[str, dict[str, Bound]] = {}
    for name in columns:
        if bound := parse(name):
            groups.setdefault(plain(bound.stem), {})[name] = bound
    bounds: dict[str, Bound] = {}
    for group in groups.values():
        if not _behaves(group, columns, outcome):
            doubtful = {name: bound for name, bound in group.items() if not bound.sure}
            if not doubtful or not _behaves(doubtful, columns, outcome):
                group = {name: bound for name, bound in group.items() if bound.sure}
        bounds |= group
    return {name: bounds[name] for name in columns if name in bounds}


def centre_of(levels: Mapping[float, np.ndarray]) -> np.ndarray | None:
    """The median, or else the middle of the innermost pair of opposite quantiles."""
    if 0.5 in levels:
        return levels[0.5]
    for level in sorted(levels, reverse=True):
        if level < 0.5 and round(1 - level, 6) in levels:
            return (levels[level] + levels[round(1 - level, 6)]) / 2
    return None


def owner_of(
    stem: str, levels: Mapping[float, np.ndarray], points: Mapping[str, np.ndarray], benchmark: str
) -> str | None:
    """The point forecast to which a set of quantiles belongs."""
    names = {plain(name): name for name in points}
    for key in (plain(stem), *(plain(stem) + word for word in _POINT)):
        if key in names and (stem or names[key] != benchmark):
            return names[key]
    low, high, centre = levels[min(levels)], levels[max(levels)], centre_of(levels)
    rivals = [name for name in points if name != benchmark]
    if centre is None or len(levels) < 2:
        return rivals[0] if len(rivals) == 1 and not stem else None
    # Under another name, quantiles belong to a forecast that runs along their middle.
    distance = {name: np.nanmean(np.abs(values - centre)) for name, values in points.items()}
    nearest = min(
        distance, key=lambda name: np.nan_to_num(distance[name], nan=np.inf), default=None
    )
    close = 0.01 if stem else 0.05
    if nearest is not None and distance[nearest] <= close * np.nanmean(high - low):
        return nearest
    return None
