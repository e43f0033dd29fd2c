"""Dates as people write them."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from outofsample.errors import InputError
from outofsample.tables._cells import EMPTY, Cells, matches, quote, without

MONTH = (
    "(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    "|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
_MONTHS = pa.array(
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
)
_YEAR = r"(?P<year>\d{4}|\d\d)"
_FULL_YEAR = r"(?P<year>[12]\d{3})"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_NAME = rf"(?P<name>{MONTH})\.?"
_TIME = (
    r"(?:(?:t|,? +)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))? ?"
    r"(?P<half>[ap]m)? ?(?:z|utc|(?P<zone>[-+]\d\d):?(?P<zone_minute>\d\d)?)?)?"
)
# Tried in order, on lower-case text. "first" and "next" are a day and a month in some order.
_FORMS = (
    rf"{_FULL_YEAR}[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_TIME}",
    rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<next>\d\d?)[-/.] ?{_YEAR}{_TIME}",
    rf"{_FULL_YEAR}(?P<month>\d\d)(?P<day>\d\d)(?:\.0+)?",
    rf"{_FULL_YEAR}(?P<month>\d\d)(?:\.0+)?",
    rf"{_FULL_YEAR}(?:[-/:]|[-: ]?m)(?P<month>\d\d?)",
    rf"{_FULL_YEAR}[-/:. ]?q(?P<quarter>[1-4])",
    rf"{_FULL_YEAR}[- ]?w(?P<week>\d\d?)",
    rf"\d{{4}}-\d\d-\d\d/{_FULL_YEAR}-(?P<month>\d\d)-(?P<day>\d\d)",
    rf"q(?P<quarter>[1-4])[-/ ]?{_YEAR}",
    rf"(?P<quarter>[1-4])q[- ]?{_YEAR}",
    rf"(?P<month>\d\d?)[-/.]{_FULL_YEAR}",
    rf"{_NAME}[-/ ]?'?{_YEAR}",
    rf"{_FULL_YEAR}[-/ ]?{_NAME}(?:[-/ ]{_DAY})?",
    rf"{_DAY}\.?[-/ ]?{_NAME}[-/, ]*{_YEAR}{_TIME}",
    rf"(?:[a-z]+day, )?{_NAME}[-/ ]{_DAY}[-/, ]+{_YEAR}{_TIME}",
)
_NUMBER = r"\d{1,5}(?:\.\d+)?"
# A year and a number up to four, which may be a month or a quarter.
_QUARTER_OR_MONTH = r"[12]\d{3}(?:[:.]0|[-/:])[1-4]"
_COMPACT = r"(?:1[89]|20)\d\d(?:(?:0[1-9]|1[0-2])(?:[0-3]\d)?(?:\.0+)?|\.?[1-4])"
_FIELDS = ["year", "month", "day", "quarter", "week", "first", "next", "dotted"]
_CLOCK = ["hour", "minute", "second", "half", "zone", "zone_minute"]
_OPTION = "say which with dayfirst=True or False (--dayfirst or --monthfirst)"
_EXCEL_EPOCH = np.datetime64("1899-12-30", "us")
_NOT_A_TIME = np.datetime64("NaT", "us")


@dataclass(frozen=True)
class Calendar:
    """A column's distinct dates split into fields, before the order of day and month is settled."""

    # The distinct spellings in order of appearance, and each row's position among them (or -1).
    text: pa.Array
    codes: np.ndarray
    # NaN where a spelling does not have the field.
    fields: dict[str, np.ndarray]
    # Dates that need no assembling: ISO text and Excel's day counts.
    ready: np.ndarray
    # Whether 2001:04 and the like were taken for quarters.
    guessed_quarters: bool = False

    @property
    def period(self) -> str:
        """M, Q or Y if every date is a bare month, quarter or year."""
        has = {name: ~np.isnan(self.fields[name]) for name in _FIELDS}
        if not has["year"].all() or (has["day"] | has["first"] | has["week"]).any():
            return ""
        return "M" if has["month"].any() else "Q" if has["quarter"].any() else "Y"

    @property
    def recognised(self) -> float:
        """The share of the distinct values that are written as dates."""
        known = ~np.isnat(self.ready) | ~np.isnan(self.fields["year"])
        return float(known.mean()) if len(known) else 0.0

    @property
    def dayfirst(self) -> bool | None:
        """The order that the column's own dates point to."""
        lead = int((self.fields["first"] > 12).sum()) - int((self.fields["next"] > 12).sum())
        shown = (self.fields["first"] > 12).any() or (self.fields["next"] > 12).any()
        return lead >= 0 if shown else None


def _floats(field: str, text: pa.Array) -> np.ndarray:
    """A captured field as numbers, NaN where it was not written."""
    if field == "name":
        numbers = pc.add(pc.index_in(pc.utf8_slice_codeunits(text, 0, 3), _MONTHS), 1)
    elif field == "half":
        numbers = pc.index_in(text, pa.array(["am", "pm"]))
    elif field == "mark":
        numbers = pc.equal(text, ".")
    else:
        numbers = without(text, pc.equal(text, EMPTY))
    return numbers.cast(pa.float64()).to_numpy(zero_copy_only=False)


def _year_and_quarter(numbers: np.ndarray) -> bool:
    """Whether numbers are like 20014. As Excel's day counts they would be odd days around 1954."""
    year, quarter = np.divmod(numbers, 10)
    return bool(year.min() >= 1800 and year.max() < 2200 and np.isin(quarter, [1, 2, 3, 4]).all())


def _bare_numbers(
    numbers: np.ndarray, at: np.ndarray, fields: dict[str, np.ndarray], ready: np.ndarray
) -> None:
    """Read numbers of up to five digits as years, years with a fraction, or Excel's day counts."""
    if numbers.min() >= 1600 and numbers.max() < 2300:
        year, fraction = np.divmod(numbers, 1)
        twelfths, hundredths = 12 * fraction, np.round(100 * fraction, 6)
        if not fraction.any():
            fields["year"][at] = year
        elif np.isin(fraction, [0, 0.25, 0.5, 0.75]).all():
            fields["year"][at], fields["quarter"][at] = year, 4 * fraction + 1
        elif np.isin(hundredths, [10, 20, 30, 40]).all():
            fields["year"][at], fields["quarter"][at] = year, hundredths / 10
        elif np.isin(hundredths, np.arange(1, 13)).all():
            fields["year"][at], fields["month"][at] = year, hundredths
        elif (np.abs(twelfths - np.round(twelfths)) < 0.05).all():
            fields["year"][at], fields["month"][at] = year, np.round(twelfths) + 1
    elif _year_and_quarter(numbers):
        fields["year"][at], fields["quarter"][at] = np.divmod(numbers, 10)
    elif numbers.max() >= 3000 and numbers.min() > 60:
        ready[at] = _EXCEL_EPOCH + np.round(numbers * 86_400).astype("timedelta64[s]")


def calendar(cells: Cells, *, quarterly: bool = False) -> Calendar:
    """Split a column's dates into fields. Each distinct spelling is read once.

    2001:04 is a quarter if the column spans years and never passes 4, or if `quarterly` says so.
    """
    coded = cells.as_text().written().dictionary_encode()
    text, codes = coded.dictionary, coded.indices.fill_null(-1).to_numpy()
    try:
        text.slice(0, 100).cast(pa.timestamp("us"))  # A failing cast is slow, so fail on a few.
        ready = text.cast(pa.timestamp("us")).to_numpy(zero_copy_only=False)
        unused = np.full(len(text), np.nan)
        return Calendar(text, codes, dict.fromkeys(_FIELDS + _CLOCK, unused), ready)
    except pa.ArrowInvalid:
        ready = np.full(len(text), _NOT_A_TIME)
    fields = {field: np.full(len(text), np.nan) for field in _FIELDS + _CLOCK}
    left, rest = np.arange(len(text)), pc.ascii_lower(text)
    for space in "\xa0\u202f":
        rest = pc.replace_substring(rest, space, " ")
    for form in _FORMS:
        if (found := matches(rest, form)).any():
            parts = pc.extract_regex(rest.filter(found), f"^(?:{form})$")
            for field in parts.type.names:
                target = {"name": "month", "mark": "dotted"}.get(field, field)
                fields[target][left[found]] = _floats(field, parts.field(field))
            left, rest = left[~found], rest.filter(~found)
    if (found := matches(rest, _NUMBER)).any():
        _bare_numbers(_floats("", rest.filter(found)), left[found], fields, ready)
    guessed = bool(len(text)) and bool((fields["month"] <= 4).all())
    guessed = guessed and (quarterly or len(np.unique(fields["year"])) > 1)
    if guessed := guessed and bool(matches(text, _QUARTER_OR_MONTH).all()):
        fields["quarter"], fields["month"] = fields["month"], fields["quarter"]
    return Calendar(text, codes, fields, ready, guessed)


def _full_years(column: Calendar, codes: np.ndarray) -> np.ndarray:
    """Each row's year. Two digits mean 1950 to 2049, unless the rows run in order from earlier."""
    years = column.fields["year"][codes]
    short = np.flatnonzero(years < 100)
    if len(short):
        digits = years[short]
        years[short] = digits + np.where(digits < 50, 2000, 1900)
        for order in (slice(None), slice(None, None, -1)):
            steps = np.diff(digits[order]) % 100
            if steps.any() and (steps <= 1).all():
                elapsed = np.concatenate([[0], np.cumsum(steps)])
                years[short[order]] = years[short[order][-1]] - elapsed[-1] + elapsed
                break
    return years


def week_ends(year: np.ndarray, week: np.ndarray) -> np.ndarray:
    """The Sundays that end ISO weeks. The first week of a year is the one with 4 January."""
    fourth = (year - 1970).astype("int64").astype("datetime64[Y]").astype("datetime64[D]") + 3
    sunday = np.busday_offset(fourth, 0, "forward", weekmask="Sun")
    return (sunday + 7 * (week.astype("int64") - 1)).astype("datetime64[us]")


def _assemble(column: Calendar, codes: np.ndarray, dayfirst: bool) -> np.ndarray:
    """The dates that `codes` point to, with NaT for one that is not on the calendar."""
    if np.isnan(column.fields["year"]).all():
        return column.ready[codes]

    def field(name: str, default: float | np.ndarray = np.nan) -> np.ndarray:
        values = column.fields[name][codes]
        return np.where(np.isnan(values), default, values)

    year = _full_years(column, codes)
    day = field("day", field("first" if dayfirst else "next"))
    month = field("month", field("next" if dayfirst else "first", 3 * field("quarter", 4)))
    months = (np.nan_to_num(year - 1970) * 12 + month - 1).astype("int64").astype("datetime64[M]")
    length = ((months + 1).astype("datetime64[D]") - months.astype("datetime64[D]")).astype(int)
    day = np.where(np.isnan(day), length, day)
    hour, half = field("hour", 0), field("half")
    hour = np.where(np.isnan(half), hour, hour % 12 + 12 * half)
    seconds = 3600 * hour + 60 * field("minute", 0) + field("second", 0)
    valid = ~np.isnan(year) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= length)
    valid &= (hour <= 24) & (field("minute", 0) < 60)
    if seconds.any():  # Midnight in any zone is a plain date; other times are moved to UTC.
        zone = field("zone", 0)
        seconds -= 3600 * zone + 60 * np.copysign(field("zone_minute", 0), zone)
    elapsed = np.round(1e6 * (86_400 * (day - 1) + seconds)).astype("timedelta64[us]")
    dates = np.where(valid, months.astype("datetime64[us]") + elapsed, column.ready[codes])
    if (weekly := ~np.isnan(week := field("week"))).any():
        dates[weekly] = week_ends(year[weekly], week[weekly])
        dates[(week < 1) | (week > 53)] = _NOT_A_TIME
    return dates


def _monthly_order(column: Calendar) -> bool | None:
    """The order under which the dates are evenly spaced months, if they span more than a year."""
    if len(np.unique(column.fields["year"])) > 1:
        for dayfirst in (True, False):
            dates = np.unique(_assemble(column, np.arange(len(column.text)), dayfirst))
            steps = np.diff(dates.astype("datetime64[M]").astype(int))
            if len(steps) > 3 and steps.min() > 0 and np.median(steps) in (1, 3):
                return dayfirst
    return None


def _settle(
    column: Calendar, name: str, rows: np.ndarray, orders: set[bool], notes: list[str]
) -> bool:
    """Whether the day is first, in a column that does not show it. `orders` are the others'."""
    unclear = np.abs(column.fields["first"] - column.fields["next"]) > 0
    if not unclear.any():
        return True
    if len(orders) == 1:
        return next(iter(orders))
    if (order := _monthly_order(column)) is not None:
        reason = "which makes them evenly spaced months"
    elif (column.fields["dotted"][unclear] == 1).all():
        order, reason = True, "as is usual with full stops"
    else:
        code = int(np.argmax(unclear))
        raise InputError(
            f"row {rows[np.argmax(column.codes == code)]}, column {quote(name)}: "
            f"{quote(column.text[code].as_py())} is ambiguous, as the day or the month may come "
            f"first; {_OPTION}"
        )
    notes.append(
        f"The dates in column {quote(name)} are read with the {'day' if order else 'month'} "
        f"first, {reason}. If that is wrong, {_OPTION}."
    )
    return order


def to_dates(
    column: Calendar,
    name: str,
    rows: np.ndarray,
    *,
    dayfirst: bool | None,
    orders: set[bool],
    notes: list[str],
) -> np.ndarray:
    """A column as datetime64. A month, quarter or year becomes its last day."""
    if dayfirst is None:
        dayfirst = column.dayfirst
    if dayfirst is None:
        dayfirst = _settle(column, name, rows, orders, notes)
    present = column.codes >= 0
    dates = np.full(len(rows), _NOT_A_TIME)
    if short_years := (column.fields["year"] < 100).any():
        dates[present] = _assemble(column, column.codes[present], dayfirst)
    else:
        distinct = _assemble(column, np.arange(len(column.text)), dayfirst)
        dates[present] = distinct[column.codes[present]]
    if (bad := present & np.isnat(dates)).any():
        code = column.codes[np.argmax(bad)]
        problem = "is not a date; write it like 2005-01-31, 2005-01 or 2005Q1"
        if not np.isnat(_assemble(column, np.array([code]), not dayfirst)[0]):
            problem = (
                f"is not a date with the {'day' if dayfirst else 'month'} first; "
                f"write all the dates in one order, and {_OPTION}"
            )
        raise InputError(
            f"row {rows[np.argmax(bad)]}, column {quote(name)}: "
            f"{quote(column.text[code].as_py())} {problem}"
        )
    if column.guessed_quarters:
        notes.append(
            f"The dates in column {quote(name)}, such as {quote(column.text[0].as_py())}, are read "
            "as quarters, since no year has more than four."
        )
    if short_years:
        first, last = (end(dates[present]).astype("datetime64[Y]") for end in (np.min, np.max))
        notes.append(f"The two-digit years in column {quote(name)} are read as {first} to {last}.")
    return dates


def are_compact(cells: Cells, is_first: bool) -> bool:
    """Whether every value is a date written as one number, like 200501, 20050131 or 2005.4.

    Outside the first column they must also run from month to month, or from quarter to quarter,
    for more than a year.
    """
    if not len(cells.text) or not matches(cells.take(np.arange(1)).as_text().text, _COMPACT)[0]:
        return False
    text = pc.unique(cells.as_text().written().drop_null())
    if not len(text) or not matches(text, _COMPACT).all():
        return False
    column = calendar(Cells(text))
    if is_first and matches(text, r"\d{6}.*").all():
        return True
    if column.period not in ("M", "Q"):
        return False
    months = 12 * column.fields["year"] + np.fmax(
        column.fields["month"], 3 * column.fields["quarter"]
    )
    step = 1 if column.period == "M" else 3
    return len(text) * step > 12 and (is_first or (np.diff(np.sort(months)) == step).mean() > 0.9)
