"""The calibrated comparison in words. `lead` is the position of the rival that they are about."""

import math
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from outofsample.verdicts._findings import Settings
from outofsample.verdicts._race import Race
from outofsample.verdicts._units import FEWEST_ORIGINS
from outofsample.verdicts._wording import p_text, percent, some

MAY_BE_HOLDOUT = (
    "The table gives no origins, and may be one holdout of many series. The gain would pass a "
    "test over its dates, but in a holdout these are not separate evidence, so it must also pass "
    "across series. If each date had its own origin, add a column of origins."
)


def _amount(race: Race, gain: float) -> str:
    return percent(gain) if race.relative else f"{gain:.3g}"


def _record(race: Race, row: pd.Series) -> str:
    loss = f"its mean {'scaled ' * race.scaled}{race.score.words}"
    return f"{loss} is {_amount(race, abs(row['gain']))} {'lower' if row['gain'] > 0 else 'higher'}"


def _interval(race: Race, row: pd.Series) -> str:
    lower, upper = (_amount(race, row[end]) for end in ("gain_lower", "gain_upper"))
    if lower == upper:
        return ""
    return f" (interval for the gain: {lower} to {upper})"


def _power(race: Race, detectable: float) -> str:
    gain = f"{detectable:.0%}" if race.relative and detectable > 0.1 else _amount(race, detectable)
    if race.relative and detectable >= 1:
        return " These data are too few to detect a gain of any size reliably."
    return f" These data would detect a gain of about {gain} four times in five."


def untested(origins: int, overlap: int) -> str:
    held = "one origin" if origins == 1 else f"{origins} origins whose forecasts overlap"
    return (
        f"No verdict: this is one series with {held}, so one shock can decide every error. A "
        f"test needs {'more origins' if origins == 1 else f'at least {2 * overlap} such origins'}, "
        "or more series. The losses below describe this sample only."
    )


def verdict(
    race: Race,
    table: pd.DataFrame,
    winners: Sequence[Hashable],
    lead: int,
    detectable: float,
    settings: Settings,
) -> str:
    benchmark, name, row = some(table.index[:1]), some([table.index[lead]]), table.iloc[lead]
    pvalue, count = table["pvalue_adjusted"].min(), len(table) - 1
    if math.isnan(pvalue):
        return f"No verdict: no rival's errors differ from those of {benchmark}."
    among = f"allowing for the {count:,} rivals tried" if count > 1 else "one-sided"
    whose = f" for {some([table['pvalue_adjusted'].idxmin()])}" * bool(
        row["pvalue_adjusted"] > pvalue
    )
    evidence = f"({p_text(pvalue)}{whose}, {among})"
    record = _record(race, row)

    if len(winners) > 1:
        weakest = p_text(table["pvalue_adjusted"][list(winners)].max()).replace("=", "≤")
        evidence, record = f"(each {weakest}, {among})", f"The best is {name}: {record}"
        who = some(winners, len(winners))
        if settings.nested:
            return f"Yes. What {who} add to {benchmark} has predictive power {evidence}. {record}."
        return (
            f"Yes. {who} beat {benchmark} by more than luck would explain {evidence}. "
            f"{record}{_interval(race, row)}."
        )
    if winners and settings.nested:
        link = ", and" if row["gain"] > 0 else ". It has not paid off as a forecast, however:"
        return (
            f"Yes. What {name} adds to {benchmark} has predictive power {evidence}{link} {record}."
        )
    if winners:
        return (
            f"Yes. {name} beats {benchmark} by more than luck would explain {evidence}: "
            f"{record}{_interval(race, row)}."
        )
    if not row["gain"] > 0:
        text = f"No. No rival was more accurate than {benchmark}"
        return (
            text
            + f", and what they add to it is not significant {evidence}" * settings.nested
            + "."
        )
    text = (
        f"Not established. {name} did better than {benchmark} ({record}), but that could be "
        f"luck: it is not significant at {100 * settings.size:g}% {evidence}."
    )
    limit = settings.size * (1 if settings.nested else 2)
    alone = table.index[(table["pvalue"] <= limit) & (table["statistic"] > 0)]
    if len(alone):
        text += (
            f" Had it been the only rival, {'each of ' * (len(alone) > 1)}{some(alone)} would pass."
        )
    return text + _power(race, detectable)


def across_series(
    race: Race, table: pd.DataFrame, winners: Sequence[Hashable], lead: int, settings: Settings
) -> str:
    count, origins = len(race.backtest.names), len(race.cells.origins)
    if race.units.across:
        if not race.backtest.has_origins and origins >= FEWEST_ORIGINS:
            why = "The dates may all share one origin"
        elif len(race.cells.starts) == count:
            why = "Each series has one origin"
        elif origins < FEWEST_ORIGINS:
            why = "There are fewer than five origins"
        else:
            why = "The origins' forecasts mostly overlap"
        return (
            f"{why}, so this verdict is across the {count:,} series, and speaks for these dates "
            "alone. It cannot say whether the same would happen at other dates."
        )
    if "series_pvalue" not in table or not (winners or table["gain"].iloc[lead] > 0):
        return ""
    pvalue, name = table["series_pvalue"].iloc[lead], some([table.index[lead]])
    gain = f"the {'predictive power' if settings.nested else 'gain'} of {name}"
    if pvalue <= settings.size and winners:
        finding = f"{gain} holds too ({p_text(pvalue)})"
    elif pvalue <= settings.size:
        finding = f"{gain} holds on these dates ({p_text(pvalue)}), perhaps by a shock they share"
    else:
        finding = f"{gain} is not established ({p_text(pvalue)})"
        finding += ": it may not carry over to other series" * bool(winners)
    return f"Across the {count:,} series, {finding}."


def _runs(steps: Sequence[int], every: list[int]) -> str:
    """Such as "1 to 3 and 7"."""
    places = np.array([every.index(step) for step in steps])
    words: list[str] = []
    for run in np.split(np.array(steps), np.flatnonzero(np.diff(places) > 1) + 1):
        words += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run)
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def over_horizons(
    table: pd.DataFrame,
    steps: pd.DataFrame,
    winners: Sequence[Hashable],
    lead: int,
    settings: Settings,
) -> str:
    name, size = some([table.index[lead]]), settings.size
    own = steps["pvalue_adjusted"][table.index[lead]]
    if own.isna().all():
        return ""
    # The steps' own p-values allow for their number, but not for the number of rivals.
    passed = own.index[own <= (size if winners else size / (len(table) - 1))].tolist()
    where = f"step{'s' * (len(passed) > 1)} {_runs(passed, own.index.tolist())}" if passed else ""
    better = "informative" if settings.nested else "better"
    average = f"{better} on average over the {len(own)} steps ahead"
    if not winners:
        text = f"No rival is shown to be {average}"
        return text + (f", though {name} is at {where}." if passed else ", or at every one.")
    pvalue = table["every_step_pvalue"].iloc[lead]
    if pvalue <= size:
        return f"{name} is {average}, and at every one of them ({p_text(pvalue)})."
    text = f"{name} is {average}. That it is {better} at every one is not established"
    if len(passed) == len(own):
        return f"{text} once the rivals tried are allowed for."
    return text + (f"; allowing for their number, it is at {where}." if passed else ".")


def errors(race: Race) -> str:
    if race.units.across:
        return f"Each of the {len(race.units.groups):,} series is one observation."
    unit = "origins" if race.backtest.has_origins else "dates"
    text = f"The standard errors come from the cosine test over {len(race.units.groups):,} {unit}"
    shared = " and for shocks that the series share" * (len(race.backtest.names) > 1)
    return f"{text}, which allows for dependence over time{shared}."


def cautions(race: Race, table: pd.DataFrame, lead: int) -> list[str]:
    notes, name = [], some([race.names[lead]])
    pooled = race.totals[:, 0].sum() - race.totals[:, lead].sum()
    if race.scaled and table["gain"].iloc[lead] > 0 > pooled:
        notes.append(
            f"{name} leads once each series is scaled, but its raw loss is above the "
            "benchmark's. If the large series matter most to you, give --scale none."
        )
    elif len(race.backtest.names) > 1 and not race.scaled:
        notes.append("The series are pooled as they stand, so those with large errors count most.")
    if not race.units.across and table["degrees"].iloc[lead] <= 3 < len(race.units.groups) - 1:
        notes.append(
            f"The gain of {name} drifts so slowly that the sample holds only a few independent "
            "stretches. The test allows for that, and so can detect little; with still slower "
            "drift it would say Yes too often."
        )
    return notes
