"""The SEC's firms as rows of the annual and quarterly panels, with notes for the data box."""

from collections import Counter
from pathlib import Path

import pandas as pd

from outofsample.datasets._industries import french_industry
from outofsample.datasets._sec.store import read_firms
from outofsample.errors import InputError

_NATURE = (
    "Figures are as first filed. The firms are survivors, and the filings hold no share prices or "
    "analysts' forecasts."
)
# What each rule of `accounts` did: the thing counted, and what became of it.
_RULES = {
    "years": {
        "late": ("year", "filed over a year late"),
        "assets": ("year", "without positive assets"),
        "float": ("market value", "out of all proportion to assets"),
    },
    "quarters": {
        "late": ("quarter", "filed over a year late"),
        "contradicted": ("earnings figure", "at odds with net income"),
        "negative": ("negative figure", "for sales, costs or assets"),
    },
}
_NEEDED = {"years": "operating income and assets", "quarters": "quarterly earnings per share"}


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _rows(folder: Path, table: str) -> tuple[pd.DataFrame, Counter[str], list[str]] | None:
    firms = read_firms(folder)
    if not firms:
        return None
    rows, counts, lacking = [], Counter[str](), 0
    for firm in firms:
        found, done = getattr(firm, table)
        rows += [row | {"firm": firm.label, "sic": firm.sic} for row in found]
        counts.update(done)
        lacking += not found
    if not rows:
        raise InputError(
            f"sec: no firm there reports {_NEEDED[table]} on forms 10-K and 10-Q; "
            "add others with `outofsample data fetch sec`"
        )
    removed = [f"{_count(lacking, 'firm')} without {_NEEDED[table]}"] if lacking else []
    removed += [
        f"{_count(counts[rule], noun)} {why}"
        for rule, (noun, why) in _RULES[table].items()
        if counts[rule]
    ]
    notes = [_NATURE, *([f"Cleaning removed {'; '.join(removed)}."] if removed else [])]
    frame = pd.DataFrame(rows)
    labels = ["firm", "year", "filed", "quarter_end", "announced"]
    return frame.astype(dict.fromkeys(frame.columns.difference(labels), float)), counts, notes


def annual_rows(folder: Path) -> tuple[pd.DataFrame, list[str]] | None:
    """One row a firm and year, in the columns of `firms/annual.csv`; None if there are no files."""
    if not (found := _rows(folder, "years")):
        return None
    frame, _, notes = found
    notes.insert(1, "Market value is the public float on the cover of the annual report.")
    return frame.rename(columns={"sic": "sector"}), notes


def quarterly_rows(folder: Path) -> tuple[pd.DataFrame, list[str]] | None:
    """The same for `firms/quarterly.csv`."""
    if not (found := _rows(folder, "quarters")):
        return None
    frame, counts, notes = found
    changes = {
        "splits": ("rescaled for", "split"),
        "decimal": ("corrected for", "slipped decimal"),
        "differenced": ("derived from the year to date in", "quarter"),
    }
    done = [f"{how} {_count(counts[k], noun)}" for k, (how, noun) in changes.items() if counts[k]]
    if done:
        notes.append(f"Earnings per share are {', '.join(done)}.")
    for name in ("quarter_end", "announced"):
        frame[name] = pd.to_datetime(frame[name]).dt.as_unit("us")
    frame["industry"] = french_industry(frame.pop("sic"))
    return frame, notes
