"""Share prices adjusted for splits and dividends, from a plain file, CRSP's or Compustat's."""

import pandas as pd

from outofsample.errors import InputError
from outofsample.tables._timeline import check_unique
from outofsample.tables.reader import Column

# CRSP's names come in pairs: those of its legacy layout, and those of the 2022 one.
_NUMBERS = {
    "adj_close": ("adjusted_close", "adj_price", "adjusted_price", "adj_prc", "adjusted"),
    "price": (),
    "prc": ("dlyprc", "prccd", "dlyclose", "close"),
    "cfacpr": ("dlycumfacpr", "ajexdi"),
    "trfd": (),
}
COLUMNS = (
    Column("date", "date", ("datadate", "dlycaldt", "caldt", "yyyymmdd")),
    *(Column(name, aliases=others, required=False) for name, others in _NUMBERS.items()),
    # Text, since CRSP gives a letter as the reason for a missing return.
    Column("ret", "text", ("dlyret",), required=False),
    Column("iid", "text", required=False),
)


def _refuse(wrong: pd.Series, problem: str) -> None:
    if wrong.any():
        raise InputError(f"row {wrong.index[wrong].min()}: {problem}")


def _quoted(table: pd.DataFrame, notes: list[str]) -> pd.Series | None:
    """The price as quoted, adjusted by whatever factors the file has."""
    if "price" in table:
        _refuse(table["price"] <= 0, "the price is not positive")
        price = table["price"]
    elif "prc" in table:
        # CRSP marks the midpoint of the bid and the ask by a minus sign, and no price by 0.
        price = table["prc"].abs().where(table["prc"] != 0)
    else:
        return None
    if "cfacpr" not in table:
        if "price" not in table:
            notes.append(
                "Prices are not adjusted, so a split looks like a loss: add ret, cfacpr or ajexdi."
            )
        return price
    price = price / table["cfacpr"].where(table["cfacpr"] > 0)
    notes.append(
        f"Prices are adjusted for splits {'and' if 'trfd' in table else 'but not'} dividends."
    )
    if "trfd" in table:  # which is blank until a firm first pays a dividend
        price = price * table["trfd"].groupby(table["firm"]).ffill().fillna(1)
    return price


def _compounded(table: pd.DataFrame, quoted: pd.Series | None) -> pd.Series:
    """An index of total returns that ends at the last quoted price, if there is one."""
    text = table["ret"].astype("string").str.replace(",", ".")
    returns = pd.to_numeric(text, errors="coerce").astype(float)
    unread = text[returns.isna()].dropna()
    _refuse(~unread.str.fullmatch(r"\.?[A-Za-z]{0,3}|#?N/A"), "the return is not a decimal number")
    returns = returns.mask(returns.isin([-44, -55, -66, -77, -88, -99]))
    _refuse(returns < -1, "the return is below -1; give returns as decimals, with 0.01 for 1%")
    firm = table["firm"]
    # The return after a gap spans the gap, and the day before the first return is the base.
    known = returns.notna()
    base = (known.groupby(firm).cumsum() == 0) & known.groupby(firm).shift(-1, fill_value=False)
    index = (1 + returns.fillna(0)).groupby(firm).cumprod().where(known | base)
    index = index.where(index > 0)
    return (
        index
        if quoted is None
        else index * (quoted / index).groupby(firm).transform("last").fillna(1)
    )


def adjusted_prices(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """One column a firm, from the best of the table's columns. Its `firm` is categorical."""
    if "price" not in table and "adj_close" not in table:
        # CRSP repeats a day for each distribution on it.
        table = table.drop_duplicates(
            list(table.columns.intersection(["firm", "date", "prc", "ret"]))
        )
    check_unique(table, ["firm", "date"])
    # Grouping and pivoting millions of rows is faster by number than by name.
    names, table = table["firm"].cat.categories, table.assign(firm=table["firm"].cat.codes)
    if "adj_close" in table:
        price = table["adj_close"]
        _refuse(price <= 0, "the price is not positive")
    elif "ret" in table and ("permno" in table or "price" not in table):
        table = table.sort_values("date", kind="stable")
        price = _compounded(table, _quoted(table, []))
        notes.append("Prices are compounded from the returns, which include dividends.")
    else:
        price = _quoted(table.sort_values("date", kind="stable"), notes)
    if price is None:
        raise InputError("there is no column 'price', nor adj_close, ret, prc or prccd")
    wide = table[["date", "firm"]].assign(price=price).pivot(index="date", columns="firm")["price"]
    return wide.rename(columns=names.__getitem__)
