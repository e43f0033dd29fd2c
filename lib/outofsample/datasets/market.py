"""Monthly US stock returns and macroeconomic series, each from the best source at hand."""

import os

import pandas as pd

from outofsample.datasets.embedded import load_embedded
from outofsample.datasets.folder import Dataset
from outofsample.datasets.sources import load_source

__all__ = ["load_macro_panel", "load_market_returns"]

# Roughly the shares of listed firms that are small, middling and large by NYSE standards.
_SIZE_WEIGHTS = {"S1": 0.6, "S3": 0.3, "S5": 0.1}


def _equal_weighted_stand_in(
    data_dir: str | os.PathLike[str], covering: str | None
) -> tuple[pd.Series, str]:
    returns, firms = (
        load_source("french", name="size", table=table, data_dir=data_dir, covering=covering)
        for table in ("equal_weighted", "firm_count")
    )
    if returns is not None and firms is not None:
        counts = firms.frame[["Lo 30", "Med 40", "Hi 30"]]
        total = (returns.frame[counts.columns] * counts).sum(axis=1, skipna=False)
        return total / counts.sum(axis=1), "French's size groups weighted by their numbers of firms"
    portfolios = load_embedded("french_portfolios").frame
    mix = sum(w * portfolios.filter(like=size).mean(axis=1) for size, w in _SIZE_WEIGHTS.items())
    return mix, "a mix of French's portfolios that leans on small firms"


def load_market_returns(
    *, data_dir: str | os.PathLike[str] = "", covering: str | None = None, crsp: bool = True
) -> Dataset:
    """Value-weighted, equal-weighted and small-minus-big returns, with the bill rate.

    The first two are CRSP's indices if the data folder has them. Otherwise they are stand-ins
    from Kenneth French's files, or failing those from the embedded extracts of them.

    Parameters
    ----------
    data_dir : str or path, optional
    covering : str, optional
        As in `outofsample.datasets.sources.load_source`.
    crsp : bool
        False takes the stand-ins even if there is a CRSP file, which may end long before them.

    Returns
    -------
    Dataset
        Simple returns in percent a month: `Value-weighted`, `Equal-weighted`, `SMB` and `RF`.
        Columns may end at different dates. ``frame.attrs["stand_ins"]`` lists those that are
        stand-ins, and ``frame.attrs["sources"]`` has a few words on each column.

    Examples
    --------
    >>> returns = load_market_returns(crsp=False).frame
    >>> returns.attrs["stand_ins"]
    ('Value-weighted', 'Equal-weighted')
    """
    french = load_source("french", name="factors", data_dir=data_dir, covering=covering)
    french = french or load_embedded("french_factors")
    factors = french.frame
    indices = load_source("crsp_indices", data_dir=data_dir, covering=covering) if crsp else None
    if indices is None:
        value = factors["Mkt-RF"] + factors["RF"]
        equal, recipe = _equal_weighted_stand_in(data_dir, covering)
        words = ["French's market return (stand-in)", f"{recipe} (stand-in)"]
        note = (
            "Stand-ins take the place of CRSP's indices: French's market return for the "
            f"value-weighted one, and for the equal-weighted one {recipe}"
        )
    else:
        value, equal = 100 * indices.frame["vwrtn"], 100 * indices.frame["ewrtn"]
        words = ["CRSP's value-weighted index", "CRSP's equal-weighted index"]
        note = "The value- and equal-weighted returns are CRSP's indices"
    frame = pd.DataFrame(
        {"Value-weighted": value, "Equal-weighted": equal, **factors[["SMB", "RF"]]}
    ).sort_index()
    frame.attrs = {
        "stand_ins": tuple(frame.columns[:2]) if indices is None else (),
        "sources": dict(zip(frame, [*words, "French's SMB", "French's bill rate"], strict=True)),
    }
    notes = (*french.notes, note, *(indices.notes if indices else ()))
    return Dataset(frame, french.description, french.origin, french.vintage, notes)


def load_macro_panel(
    *, data_dir: str | os.PathLike[str] = "", covering: str | None = None
) -> Dataset:
    """Over a hundred monthly series on the US economy, from which to extract factors.

    Parameters
    ----------
    data_dir : str or path, optional
    covering : str, optional
        A month that the data must reach. Stock and Watson's panel, which ends in 2003, is taken
        if the data folder has it and it does. Otherwise FRED-MD stands in: the oldest vintage
        that is long enough, or else the embedded one. By default the newest FRED-MD is taken.

    Returns
    -------
    Dataset
        Levels, with the codes for `outofsample.models.factors.transform_panel` in
        ``frame.attrs["transform"]``. ``frame.attrs["stand_in"]`` is True for FRED-MD, and
        ``frame.attrs["source"]`` names the panel in a few words.

    Examples
    --------
    >>> load_macro_panel().frame.attrs["stand_in"]
    True
    """
    panel = load_source("stock_watson", data_dir=data_dir, covering=covering) if covering else None
    if panel is not None:
        panel.frame.attrs |= {"stand_in": False, "source": "Stock and Watson's panel"}
        return panel
    panel = load_source("fred_md", data_dir=data_dir, covering=covering)
    if panel is None or covering is None:
        panels = filter(None, [panel, load_embedded("fred_md")])
        panel = max(panels, key=lambda each: each.frame.index[-1])
    panel.frame.attrs |= {"stand_in": True, "source": "FRED-MD as a stand-in panel"}
    return panel
