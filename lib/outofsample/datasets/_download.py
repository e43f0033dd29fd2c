"""Downloading a publisher's file into the data folder without endangering what is there."""

import re
import shutil
import tempfile
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import numpy as np
import pandas as pd

from outofsample.datasets import _http
from outofsample.datasets._catalogue import Item, Vintage, behind_embedded, read_vintage, survey
from outofsample.errors import InputError

_MONTHS_TO_SEARCH = 15
_DATED_NAME = re.compile(r"/(\d{4})-(?:rev-)?(0[1-9]|1[0-2])(?:-md)?\.csv$", re.IGNORECASE)


def _this_month() -> pd.Period:
    return pd.Period(datetime.now(UTC).date(), "M")


def _newest_fred_md(client: _http.Client, address: str) -> tuple[str, _http.Reply]:
    """The latest file that is named after its month. `current.csv` is not kept up to date."""
    for month in (_this_month() - back for back in range(_MONTHS_TO_SEARCH)):
        for revised in ("rev-", ""):
            dated = urljoin(address, f"{month.year}-{revised}{month.month:02d}-md.csv")
            try:
                reply = client.get(dated, "fred_md")
            except _http.Refused:
                continue
            # A name that does not exist may get a web page.
            if reply.data.lstrip(b"\xef\xbb\xbf \t\r\n")[:1] not in (b"<", b""):
                return dated, reply
    return address, client.get(address, "fred_md")


def _download(item: Item, address: str, timeout: float) -> tuple[str, _http.Reply]:
    """An item's bytes, and the address that they were found at."""
    # The St. Louis Fed's servers are reported to hang on a User-Agent that they do not know.
    agent = _http.ORDINARY_AGENT if item.source in ("fred", "fred_md") else _http.OUR_AGENT
    with closing(_http.Client(timeout, lambda _: agent)) as client:
        if item.source == "fred_md" and address.endswith("/current.csv"):
            return _newest_fred_md(client, address)
        return address, client.get(address, item.key)


def _promised_end(item: Item, address: str) -> pd.Period | None:
    """The month that a file must reach, where its name tells."""
    path = urlsplit(address).path
    if item.source == "fred_md" and (named := _DATED_NAME.search(path)):
        # A vintage has last month's data, unless their release was held up.
        return pd.Period(f"{named[1]}-{named[2]}", "M") - 3
    return pd.Period("2008-12", "M") if path.endswith("/m-ibm3dx2608.txt") else None


def _staleness(item: Item, new: Vintage, held: list[Vintage]) -> str:
    """What shows that a download is not the publisher's latest, if anything does."""
    if held and new.last < held[-1].last:
        return f"before {held[-1].path.name} ({held[-1].last}), which an update will use instead"
    if behind := behind_embedded(item, new):
        return behind
    months = (_this_month() - new.last.asfreq("M")).n
    return f"{months} months ago" if item.stale_after and months > item.stale_after else ""


def _suffix(path: Path, item: Item) -> str:
    """The extension that suits a download, which is refused if it is text that stops mid-line."""
    data = path.read_bytes()
    if data.startswith(b"PK"):
        return ".xlsx" if b"xl/workbook" in data else ".zip"
    if data.startswith(b"\x1f\x8b"):
        return ".csv.gz"
    if b"\0" in data:
        return ".xls" if data.startswith(b"\xd0\xcf") else item.suffix
    if not data.endswith((b"\n", b"\r")):
        raise InputError("the download was cut short in the middle of a line")
    return ".csv"


def _contains(whole: Vintage, part: Vintage) -> bool:
    """Whether one vintage holds every value of another, unrevised."""
    small, large = part.dataset.frame, whole.dataset.frame
    if small.attrs != large.attrs or small.columns.dtype != large.columns.dtype:
        return False
    values = small.to_numpy()
    return bool(((large.reindex_like(small).to_numpy() == values) | np.isnan(values)).all())


def fetch(item: Item, folder: Path, address: str, timeout: float) -> list[str]:
    """Download an item into the data folder, and say what was done.

    The file is read before it is kept, and is kept under a new name. An earlier download is
    removed only if the new one holds all its values; the user's own files are never touched.
    """
    home = folder / item.source
    with tempfile.TemporaryDirectory(prefix=".fetch-", dir=folder) as scratch:
        path = Path(scratch, item.stem + item.suffix)
        address, reply = _download(item, address, timeout)
        path.write_bytes(reply.data)
        try:
            new = read_vintage(item, path)
        except InputError as error:
            cause = str(error).partition(": ")[2]
            raise InputError(f"the download is not the expected file: {cause}") from None
        if new is None:
            raise InputError("the download holds another series")
        suffix = _suffix(path, item)

        held, problems = survey(item, home)
        warnings = [f"warning: {problem}; mend or remove that file" for problem in problems]
        promised, stale = _promised_end(item, address), _staleness(item, new, held)
        if promised and not new.reaches(promised):
            raise InputError(f"the download stops at {new.last}, so it was cut short")
        # Text that is cut at the end of a line looks just like an old vintage.
        if stale and suffix == ".csv" and not (reply.complete or promised):
            raise InputError(
                f"the download stops at {new.last} and may have been cut short, since the server "
                "did not say how long it is"
            )
        if stale:
            warnings.insert(0, f"warning: the download is stale: it ends in {new.last}, {stale}")
        for old in reversed(held):
            if _contains(old, new):
                if new.last < old.last:
                    raise InputError(
                        f"the download stops at {new.last}, short of {old.path.name} ({old.last})"
                    )
                return [f"{old.path.name} is up to date", *warnings]
        stamp = datetime.now(UTC).strftime("%Y%m%dT%H%M%S%f")[:-3]
        target = home / f"{item.stem}-{new.dataset.vintage}-fetched-{stamp}{suffix}"
        home.mkdir(exist_ok=True)
        # A copy takes the folder's permissions, and the rename makes it appear all at once.
        partial = home / f".{target.name}.part"
        try:
            shutil.copyfile(path, partial)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    done = [f"saved {target.name}, {new.first} to {new.last}"]
    for old in held:
        # A French file has several tables, and only the first has been compared.
        if old.fetched and item.source != "french" and _contains(new, old):
            old.path.unlink()
            done.append(f"removed {old.path.name}, whose values are all in the new file")
    return done + warnings
