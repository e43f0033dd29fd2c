"""Each publisher's layout, read through the table reader."""

import dataclasses
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from outofsample.errors import InputError
from outofsample.tables import _formats
from outofsample.tables._cells import Grid, listing
from outofsample.tables._columns import Column, choose_table, convert
from outofsample.tables._layout import Body, cut, is_value, name_key
from outofsample.tables._timeline import dated

FRENCH_TABLES = {
    "value_weighted": r"value.?weight",
    "equal_weighted": r"equal.?weight",
    "firm_count": r"number of firms",
    "firm_size": r"firm size",
}
FRENCH_COLUMNS = {
    "factors": ["Mkt-RF", "SMB", "HML", "RF"],
    "industries": [
        "NoDur",
        "Durbl",
        "Manuf",
        "Enrgy",
        "HiTec",
        "Telcm",
        "Shops",
        "Hlth",
        "Utils",
        "Other",
    ],
    "size": ["Lo 30", "Med 40", "Hi 30"],
}
# Other sorts, returns without dividends and other regions' factors have the same column names.
_FRENCH_LOOKALIKE = re.compile(
    r"formed_on_(?!me(?![a-z]))|wout_div|(?<!research_data)_[35]_factors|_factor[._]", re.IGNORECASE
)
_DATE_NAMES = ("yyyymm", "yearmo", "sasdate", "observation_date", "caldt", "month", "period", "")
_DATE = Column("date", "date", _DATE_NAMES)
_FREQUENCIES = {"M": "monthly", "Q": "quarterly"}


class OtherSeries(InputError):
    """The file is readable, but holds another of the publisher's series."""


def _optional(names: str) -> list[Column]:
    """Columns of numbers that some vintages lack."""
    return [Column(name, required=False) for name in names.split()]


def _series(body: Body, columns: Sequence[Column], frequency: str | None) -> pd.DataFrame:
    """A table's columns of numbers, on its dates."""
    frame = dated(convert(body, [_DATE, *columns]), "date")
    if frequency and getattr(frame.index, "freqstr", "") not in (frequency, f"{frequency}-DEC"):
        raise InputError(f"the dates are not {_FREQUENCIES[frequency]}")
    if text := [name for name, kind in frame.dtypes.items() if kind.kind != "f"]:
        frame = frame.drop(columns=text)
        frame.attrs["notes"] += (f"Columns not used: {listing(text)}.",)
    return frame


def _monthly(path: Path, sheet: str, columns: Sequence[Column]) -> pd.DataFrame:
    """A plain monthly table, looked for first on the publisher's own sheet."""
    return _series(choose_table(_formats.grids(path, first=sheet), [_DATE, *columns]), columns, "M")


def _find_series(path: Path, columns: Sequence[Column], pattern: str) -> Body:
    """The first dated table with a column whose name matches, on whichever sheet it is."""
    problem: InputError | None = None
    for grid in _formats.grids(path):
        try:
            body = choose_table(iter([grid]), columns)
        except InputError as error:
            problem = problem or error
            continue
        if any(re.fullmatch(pattern, name_key(name)) for name in body.names):
            return body
        problem = OtherSeries(f"its columns are {listing(body.names, 5)}")
    raise problem or InputError("the workbook has no sheets")


def goyal_welch(path: Path, name: str, table: str) -> pd.DataFrame:
    """The monthly sheet of Amit Goyal's predictor workbook."""
    columns = [
        Column("Index", aliases=("price",)),
        Column("D12"),
        Column("b/m", aliases=("bm", "b.m"), required=False),
        Column("CRSP_SPvw", aliases=("ret",), required=False),
        Column("CRSP_SPvwx", aliases=("retx",), required=False),
        *_optional("E12 tbl AAA BAA lty ntis Rfree infl ltr corpr svar csp"),
    ]
    return _monthly(path, "Monthly", columns)


def baker_wurgler(path: Path, name: str, table: str) -> pd.DataFrame:
    """Jeffrey Wurgler's sentiment workbook. The orthogonalised index has had several names."""
    columns = [
        Column("sent_orth", aliases=("sent2", "sent^", "sent⊥", "sent?"), required=False),
        Column("pdnd", aliases=("pd-nd",)),
        Column("s", aliases=("eqshare", "eqti"), required=False),
        *_optional("sent ripo nipo cefd turn indpro consdur consnon consserv recess employ cpi"),
    ]
    return _monthly(path, "DATA", columns).rename(columns=str.lower)


def crsp_indices(path: Path, name: str, table: str) -> pd.DataFrame:
    """CRSP's value- and equal-weighted returns, under Tsay's names or CRSP's own."""
    columns = [Column("vwrtn", aliases=("vwretd", "vw")), Column("ewrtn", aliases=("ewretd", "ew"))]
    return _monthly(path, "", columns)[["vwrtn", "ewrtn"]]


def fred(path: Path, name: str, table: str) -> pd.DataFrame:
    """One FRED series. Older downloads call the column VALUE, so the file's name must tell."""
    aliases = ("value",) if name.lower() in path.name.lower() else ()
    body = _find_series(path, [_DATE], "|".join([name.lower(), *aliases]))
    frequency = {"CFNAI": "M", "GDPC1": "Q"}.get(name)
    return _series(body, [Column(name, aliases=aliases)], frequency)[[name]]


def fred_md(path: Path, name: str, table: str) -> pd.DataFrame:
    """A FRED-MD vintage, whose first row under the header holds the transformation codes."""
    for grid in _formats.grids(path):
        top = grid.filled()[:30]
        rows = grid.rows(top)
        labels = [name_key(next(filter(None, row))) for row in rows]
        at = next((at for at, label in enumerate(labels) if label.startswith("transform")), 0)
        if 0 < at < len(rows) - 1:
            break
    else:
        choose_table(_formats.grids(path), [_DATE])  # which may find a plainer fault
        raise InputError("there is no row 'Transform:' of codes with data under it")
    frame = _series(choose_table(iter([grid]), [_DATE]), [], "M")
    header = rows[at - 1 - (labels[at - 1] == "factors")]
    given = pd.Series(dict(zip(header, rows[at], strict=True))).reindex(frame.columns)
    codes = pd.to_numeric(given.str.replace(",", "."), errors="coerce")
    if wrong := list(codes.index[~codes.isin(range(1, 8))]):
        raise InputError(f"row {top[at] + 1} has no code from 1 to 7 for {listing(wrong)}")
    # Month-first dates and the codes are this publisher's habit, and need no remark.
    usual = re.compile("month first|with codes")
    frame.attrs["notes"] = tuple(note for note in frame.attrs["notes"] if not usual.search(note))
    frame.attrs["transform"] = {series: int(code) for series, code in codes.items()}
    return frame


def philadelphia_fed(path: Path, name: str, table: str) -> pd.DataFrame:
    """A real-time data set, with one column a vintage."""
    pattern = rf"{name.lower()}(\d\d)([qm])(\d\d?)"
    body = _find_series(path, [_DATE], pattern)
    found = {label: re.fullmatch(pattern, name_key(label)) for label in body.names}
    vintages = {}
    for label, parts in found.items():
        if parts:
            # The first vintages date from 1962.
            year = int(parts[1]) + (1900 if int(parts[1]) >= 60 else 2000)
            month = int(parts[3]) * (3 if parts[2] == "q" else 1)
            if not 1 <= month <= 12:
                raise InputError(f"the column {label!r} does not name a vintage")
            vintages[label] = pd.Period(year=year, month=month, day=1, freq=parts[2].upper())
    if len({vintage.freqstr for vintage in vintages.values()}) > 1:
        raise InputError("the columns mix monthly and quarterly vintages")
    frame = _series(body, [], "M" if name == "IPT" else "Q")
    if others := [label for label in frame.columns if label not in vintages]:
        frame.attrs["notes"] += (f"Columns not used: {listing(others)}.",)
    labels = [label for label in frame.columns if label in vintages]
    index = pd.PeriodIndex([vintages[label] for label in labels], name="vintage")
    return frame[labels].set_axis(index, axis=1).sort_index(axis=1)


def _french_blocks(grid: Grid) -> list[tuple[str, int, np.ndarray]]:
    """The title, header position and row positions of each table of months in a stacked file."""
    positions = grid.filled()
    if len(grid.columns) < 3 or not len(positions):
        return []
    labels, second, third = (
        column.take(positions).as_text().text.to_pylist() for column in grid.columns[:3]
    )
    # Rows are told by their figures, so that one with a damaged date stays and is reported.
    is_data = [sum(map(is_value, cells)) >= 2 for cells in zip(labels, second, third, strict=True)]
    edges = np.flatnonzero(np.diff(is_data, prepend=False, append=False))
    blocks = []
    for start, stop in zip(edges[::2], edges[1::2], strict=True):
        if start and is_value(labels[start]) and len(labels[start]) > 4:
            *title, header = grid.rows(positions[max(start - 2, 0) : start])
            if not any(header[2:]):
                raise InputError(f"row {positions[start - 1] + 1} interrupts a table")
            words = " ".join(title[0]).lower() if title else ""
            blocks.append((words, int(positions[start - 1]), positions[start:stop]))
    return blocks


def _is_daily(grid: Grid, rows: np.ndarray) -> bool:
    """Whether a table's dates are days or weeks, which the library writes as YYYYMMDD."""
    first = [row[0] for row in grid.rows(rows[:3])]
    return all(re.fullmatch(r"\d{8}", day) for day in first) and len(
        {day[:6] for day in first}
    ) < len(first)


def french(path: Path, name: str, table: str) -> pd.DataFrame:
    """One monthly table from a file of Kenneth French's data library."""
    expected = FRENCH_COLUMNS[name]
    if _FRENCH_LOOKALIKE.search(path.name):
        raise OtherSeries("its name is that of another of the library's files")
    problem = InputError("there is no monthly table under a row of column names")
    for grid in _formats.grids(path):
        blocks = _french_blocks(grid)
        if not blocks:
            continue
        titled = [block for block in blocks if re.search(FRENCH_TABLES[table], block[0])]
        untitled = not any(re.search(title, blocks[0][0]) for title in FRENCH_TABLES.values())
        _, header, rows = (titled or blocks)[0]
        names = list(grid.rows(np.array([header]))[0])
        if grid.delimiter == " ":  # The older text files have no name above the dates.
            words = " ".join(names)
            names = re.findall(r"<= 0|(?:Lo|Med|Hi|Qnt|Dec) \d+|\S+", words)
            names = ["", *names, *[""] * len(grid.columns)][: len(grid.columns)]
            grid = dataclasses.replace(grid, widths=None)
        keys = {name_key(label) for label in names}
        daily = _is_daily(grid, rows)
        # The twelve-industry and five-factor files overlap with ours, but are other series.
        if daily or not keys.issuperset(map(name_key, expected)) or keys & {"rmw", "chems"}:
            problem = OtherSeries(f"it is not the monthly file with columns {listing(expected)}")
            continue
        if not titled and not (untitled and table == "value_weighted"):
            raise InputError(f"there is no monthly table of {table.replace('_', ' ')} figures")
        body = cut(grid, ["date", *names[1:]], header, rows, list(grid.notes))
        frame = _series(body, [Column(label) for label in expected], "M")
        return frame.mask(frame.isin([-99.99, -999]))
    raise problem
