"""The publishers' files in the data folder."""

import os

import pandas as pd

from outofsample import _inputs
from outofsample.datasets._catalogue import ITEMS, candidates, read_vintage, to_period
from outofsample.datasets._publishers import FRENCH_TABLES
from outofsample.datasets.folder import Dataset, source_folder
from outofsample.errors import InputError

__all__ = ["load_source"]


def load_source(
    source: str,
    *,
    name: str | None = None,
    table: str | None = None,
    data_dir: str | os.PathLike[str] = "",
    covering: str | pd.Period | None = None,
) -> Dataset | None:
    """A publisher's file from the data folder, or None if the folder has none that will do.

    Parameters
    ----------
    source : str
        The subfolder of the data folder.

        ``"goyal_welch"``
            The monthly predictors under the publisher's names; returns and yields are decimals.
        ``"baker_wurgler"``
            `sent`, `sent_orth`, `pdnd`, `ripo`, `nipo`, `cefd`, `s` and the macroeconomic series.
        ``"french"``
            Monthly returns in percent. `name` is "factors", "industries" or "size".
        ``"crsp_indices"``
            `vwrtn` and `ewrtn`, monthly returns as decimals.
        ``"fred_md"``, ``"stock_watson"``
            Untransformed levels, with the codes in ``frame.attrs["transform"]``.
        ``"fred"``
            One column. `name` is "CFNAI", "GDPC1" or "VIXCLS".
        ``"philadelphia_fed"``
            One row a period and one column a vintage. `name` is "ROUTPUT" or "IPT".
        ``"spf"``
            The Survey of Professional Forecasters. `name` is "medians" or "deadlines", or
            "NCPROFAT" or "NCPROFATW" for vintages of profits; `load_survey` joins them.
    name : str, optional
        Which file, for a source that has several.
    table : {"value_weighted", "equal_weighted", "firm_count", "firm_size"}, optional
        Which table of French's portfolio files. The default is the first.
    data_dir : str or path, optional
        The data folder; see `outofsample.datasets.folder.data_folder`.
    covering : str or Period, optional
        Take the oldest vintage whose data reach this date, as a replication should. By default
        the newest is taken. A vintage is judged by its last date, not by the file's name.

    Returns
    -------
    Dataset or None
        Its frame holds floats on a PeriodIndex, or on a DatetimeIndex for daily data.

    Raises
    ------
    InputError
        If a file is present but cannot be read.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as empty:
    ...     print(load_source("goyal_welch", data_dir=empty, covering="2010-12"))
    None
    """
    _inputs.one_of("source", source, dict.fromkeys(item.source for item in ITEMS))
    items = {item.name or None: item for item in ITEMS if item.source == source}
    item = items[_inputs.one_of(f"name for {source}", name, items)]
    if table is not None:
        if source != "french":
            raise InputError("table applies only to the source 'french'")
        _inputs.one_of("table", table, FRENCH_TABLES)
    needed = None if covering is None else to_period(covering)
    paths = candidates(item, source_folder(source, data_dir))
    read = (read_vintage(item, path, table or "value_weighted") for path in paths)
    vintages = sorted(filter(None, read), key=lambda vintage: vintage.age)
    if needed is None:
        return vintages[-1].dataset if vintages else None
    return next((vintage.dataset for vintage in vintages if vintage.reaches(needed)), None)
