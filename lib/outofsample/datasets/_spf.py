"""The layouts of the Survey of Professional Forecasters' files."""

import re
from pathlib import Path

import pandas as pd

from outofsample.datasets._publishers import OtherSeries
from outofsample.errors import InputError
from outofsample.tables import _formats
from outofsample.tables._bytes import read_bytes, to_utf8
from outofsample.tables._columns import Column, choose_table, convert

# The year is given only on its first line. The release date and any footnote marks follow.
_SURVEY = re.compile(r"\s*(\d{4})?[\s:]*Q([1-4])\s+(\d\d?)/(\d\d?)/(?:\d\d)?(\d\d)\b")


def medians(path: Path, name: str, table: str) -> pd.DataFrame:
    """Median levels of profits and real GDP, by survey: 1 is last quarter, and 2 this one."""
    sheets = []
    for series in ("CPROF", "RGDP"):
        wanted = [f"{series}1", f"{series}2"]
        columns = [Column(label) for label in ("YEAR", "QUARTER", *wanted)]
        try:
            body = choose_table(_formats.grids(path, first=series), columns)
        except InputError as error:
            raise OtherSeries(f"it has no table of {series}: {error}") from None
        frame = convert(body, columns, keep=False)
        wrong = ~(frame["YEAR"].isin(range(1900, 2200)) & frame["QUARTER"].isin(range(1, 5)))
        wrong |= frame.duplicated(["YEAR", "QUARTER"])
        if wrong.any():
            raise InputError(f"{series}, row {wrong.idxmax()}: the survey is undated or repeated")
        year, quarter = (frame[label].to_numpy(int) for label in ("YEAR", "QUARTER"))
        surveys = pd.PeriodIndex.from_fields(year=year, quarter=quarter, freq="Q")
        sheets.append(frame[wanted].set_axis(surveys))
    frame = pd.concat(sheets, axis=1).sort_index()
    frame.attrs = {"notes": ()}
    return frame


def deadlines(path: Path, name: str, table: str) -> pd.DataFrame:
    """Each survey's deadline, as the `day` of its quarter, counted from 1.

    It is missing for a survey that was not taken in its own quarter, as in 1990Q2.
    """
    if path.suffix.lower().startswith((".xls", ".ods")):
        raise OtherSeries("it is a workbook, and the survey's dates come as text")
    text = to_utf8(read_bytes(path, []), None, []).decode(errors="replace")
    year, days = 0, dict[pd.Period, float]()
    for number, line in enumerate(text.splitlines(), 1):
        if not (found := _SURVEY.match(line)):
            continue
        if not (year := int(found[1] or year)):
            raise InputError(f"line {number}: the first survey has no year")
        try:
            survey = pd.Period(year=year, quarter=int(found[2]), freq="Q")
            date = pd.Timestamp(year // 100 * 100 + int(found[5]), int(found[3]), int(found[4]))
        except ValueError:
            raise InputError(f"line {number}: the deadline is not a date") from None
        if survey in days:
            raise InputError(f"line {number}: the survey of {survey} is repeated")
        inside = date.to_period("Q") == survey
        days[survey] = (date - survey.start_time).days + 1.0 if inside else float("nan")
    if not days:
        raise OtherSeries("no line gives a survey and its deadline, like '1991 Q1  2/16/91'")
    frame = pd.Series(days).sort_index().to_frame("day")
    frame.attrs = {"notes": ()}
    return frame
