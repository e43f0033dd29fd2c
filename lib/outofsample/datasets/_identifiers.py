"""Telling which rows of the firm files are about the same firm.

Each database has its own identifier, and two of them call theirs TICKER: CRSP's is the exchange's
symbol, and I/B/E/S's is a code of its own, which may be another firm's symbol.
"""

from functools import reduce

import pandas as pd

from outofsample.errors import InputError
from outofsample.tables.reader import Column

COLUMNS = (
    Column("firm", "text", required=False),
    Column("tic", "text", ("symbol",), required=False),
    Column("ticker", "text", required=False),
    Column("oftic", "text", required=False),
    Column("ibtic", "text", ("ibes_ticker",), required=False),
    Column("gvkey", "text", required=False),
    Column("permno", "text", ("lpermno",), required=False),
)
LINK_COLUMNS = (
    *COLUMNS,
    # Text, since a link that still holds ends in E.
    Column("linkdt", "text", ("sdate",), required=False),
    Column("linkenddt", "text", ("edate",), required=False),
)
# These stay with a firm for life, and a symbol does not.
_PERMANENT = ("gvkey", "permno", "ibes")
_LINK = "the link file"


def identifiers(table: pd.DataFrame, ibes: bool) -> dict[str, pd.Series]:
    """A table's identifiers by kind, each under its column's name. `ibes` says whose TICKER is."""
    ibes = ibes or "oftic" in table
    names = {
        "label": ["firm"],
        "gvkey": ["gvkey"],
        "permno": ["permno"],
        "ibes": ["ibtic", *["ticker"] * ibes],
        "symbol": ["tic", "oftic", *["ticker"] * (not ibes)],
    }
    found = {kind: [name for name in options if name in table] for kind, options in names.items()}
    if not any(found.values()):
        raise InputError("there is no column 'firm', nor tic, ticker, oftic, gvkey or permno")
    return {kind: table[options[0]] for kind, options in found.items() if options}


def _owner(ids: dict[str, pd.Series]) -> pd.Series:
    """The most lasting identifier that every row has, or failing that, that each row has."""
    for values in ids.values():
        if not values.hasnans:
            return values
    owner = reduce(pd.Series.fillna, ids.values())
    if owner.hasnans:
        raise InputError(f"row {owner.isna().idxmax()}: firm is empty")
    return owner


def firm_labels(ids: dict[str, pd.Series], dates: pd.Series) -> pd.Series:
    """A name for each row's firm: its latest ticker, unless that is blank or another's too."""
    owner = _owner(ids)
    tickers = [values for values in ids.values() if values.name in ("tic", "ticker")]
    if "label" in ids or not tickers:
        return owner
    ticker = min(tickers, key=lambda values: str(values.name))
    latest = ticker[dates.sort_values(kind="stable").index].groupby(owner).last().dropna()
    return owner.map(latest[~latest.duplicated(keep=False)].to_dict()).fillna(owner)


def _keys(values: pd.Series, kind: str) -> pd.Series:
    """Identifiers in a form that can be compared. Spreadsheets drop a gvkey's leading zeros."""
    distinct = pd.Series(values.dropna().unique(), dtype=object)
    tidy = distinct.str.replace(r"^0+(?=\d+(\.0)?$)|(?<=\d)\.0$", "", regex=True)
    tidy = distinct.str.upper() if kind in ("symbol", "ibes") else tidy
    return values.map(dict(zip(distinct, tidy, strict=True))).astype(object)


def _lookup(keys: pd.Series, firms: pd.Series) -> dict[str, str]:
    """The firm that each key stands for. A key that two firms share stands for neither."""
    pairs = pd.DataFrame({"key": keys, "firm": firms}).dropna().drop_duplicates()
    return pairs.drop_duplicates("key", keep=False).set_index("key")["firm"].to_dict()


def _link_dates(link: pd.DataFrame, name: str, default: str) -> pd.Series:
    text = link.reindex(columns=[name])[name].astype("string").fillna(default)
    text = text.mask(text.isin(["E", ".E", "B", ".B", "."]), default)
    plain = text.str.match(r"\d{4}([-/]\d|\d{4})|.*[A-Za-z]{3}")  # 01/02/2005 could be either
    dates = pd.to_datetime(text.where(plain), format="mixed", errors="coerce")
    if dates.hasnans:
        row = dates.isna().idxmax()
        raise InputError(f"row {row}: {text[row]!r} is not a date like 2005-01-31")
    return dates


class Firms:
    """The firms of the quarterly file, to which the other files' rows are matched."""

    def __init__(
        self, ids: dict[str, pd.Series], labels: pd.Series, link: pd.DataFrame | None
    ) -> None:
        self._ids, self._labels = ids, labels
        self._link = {} if link is None else identifiers(link, ibes=True)
        if link is not None:
            self._start = _link_dates(link, "linkdt", "1800-01-01")
            self._end = _link_dates(link, "linkenddt", "2200-01-01")

    def _by(self, kind: str, values: pd.Series) -> pd.Series:
        """The firm of each value. A price file has millions of rows and few distinct values."""
        codes, distinct = values.factorize()
        known = _lookup(_keys(self._ids[kind], kind), self._labels)
        firms = pd.Categorical(_keys(pd.Series(distinct), kind).map(known).astype(object))
        return pd.Series(firms.take(codes, allow_fill=True), values.index)

    def _linked(self, ids: dict[str, pd.Series], dates: pd.Series) -> pd.Series | None:
        """Each row's firm according to the link file, if that joins the two files."""
        sides = self._link
        theirs = next((kind for kind in _PERMANENT if kind in sides and kind in ids), None)
        ours = next((kind for kind in sides if kind in self._ids and kind != theirs), None)
        if not theirs or not ours:
            return None
        spans = pd.DataFrame(
            {
                "key": _keys(sides[theirs], theirs),
                "firm": self._by(ours, sides[ours]).astype(object),
                "start": self._start,
                "end": self._end,
            }
        ).dropna()
        rows = pd.DataFrame({"key": _keys(ids[theirs], theirs), "date": dates, "row": dates.index})
        pairs = rows.merge(spans, on="key")
        pairs = pairs[pairs["date"].between(pairs["start"], pairs["end"])]
        pairs = pairs.drop_duplicates(["row", "firm"]).drop_duplicates("row", keep=False)
        return pairs.set_index("row")["firm"].reindex(dates.index)

    def _kinds(self, ids: dict[str, pd.Series]) -> list[tuple[str, str]]:
        """Pairs of our identifier and theirs that may be the same, when no permanent one is."""
        for kind in ("label", "symbol"):
            if kind in ids and kind in self._ids:
                return [(kind, kind)]
        pairs = [(ours, theirs) for ours in reversed(self._ids) for theirs in reversed(ids)]
        if labelled := [pair for pair in pairs if "label" in pair]:
            return labelled
        # One file is I/B/E/S's. The other's `ticker` may be too, unless it is a database's own.
        plain = ["symbol"] in (list(ids), list(self._ids))
        return [(a, b) for a, b in pairs if plain and self._ids[a].name == ids[b].name]

    def _match(
        self, ids: dict[str, pd.Series], dates: pd.Series, security: pd.Series
    ) -> tuple[pd.Series, str]:
        """The firm of each row of another file, if it has one, and what the match went by."""
        for kind in _PERMANENT:
            if kind in ids and kind in self._ids and not ("label" in ids and "label" in self._ids):
                return self._by(kind, ids[kind]), str(ids[kind].name)
        if (linked := self._linked(ids, dates)) is not None:
            return linked, _LINK
        found = []
        for ours, theirs in self._kinds(ids):
            values = ids[theirs]
            if theirs == "symbol" and not values.equals(security):
                # Symbols pass from firm to firm, so each security goes by its latest.
                order = dates.sort_values(kind="stable").index
                values = security.map(values[order].groupby(security).last())
            names = dict.fromkeys([ids[theirs].name, self._ids[ours].name])
            how = " against ".join(map(str, names))
            if "ibes" in (ours, theirs):
                how += ", which is right only if both are I/B/E/S's own codes"
            found.append((self._by(ours, values), how))
        if not found:
            theirs, ours = (", ".join(str(v.name) for v in x.values()) for x in (ids, self._ids))
            warning = "; I/B/E/S's TICKER is a code of its own, not the exchange's symbol"
            raise InputError(
                f"it identifies firms by {theirs}, and the quarterly file by {ours}"
                f"{warning * ('ibes' in ids or 'ibes' in self._ids)}. Give both files a common "
                "identifier, such as OFTIC with tic, or add link.csv with a column for each"
            )
        return max(found, key=lambda each: each[0].nunique())

    def rows_of(self, table: pd.DataFrame, ibes: bool, notes: list[str]) -> pd.DataFrame:
        """The rows of another file that are about these firms, with each one's name as `firm`.

        Of several securities for one firm, that whose record ends latest is kept.
        """
        ids = identifiers(table, ibes)
        security = _owner(ids)
        if "iid" in table:
            security = security + " " + table["iid"].fillna("")
        firm, how = self._match(ids, table["date"], security)
        if firm.isna().all():
            raise InputError(
                f"none of its firms, such as {security.iloc[0]!r}, is in the quarterly file, "
                f"which has {self._labels.iloc[0]!r}, going by {how}; the files must name firms "
                "in the same way"
            )
        groups = table["date"].groupby([firm, security], observed=True)
        records = groups.agg(["max", "size"]).sort_values(["max", "size"], ascending=False)
        others = records.index.get_level_values(0).duplicated()
        # Estimates under several codes may be pooled where a link vouches for them; prices never.
        if others.any() and not (how == _LINK and "estimate" in table):
            notes.append(f"Securities left out as a firm's second: {others.sum():,}.")
            firm = firm.where(
                pd.MultiIndex.from_arrays([firm, security]).isin(records.index[~others])
            )
        matched, every = firm.nunique(), self._labels.nunique()
        if how != "firm" or matched < every:
            notes.append(
                f"Matched {matched:,} of the {every:,} firms ({matched / every:.0%}), by {how}."
            )
        return table.assign(firm=firm.astype("category"))[firm.notna()]
