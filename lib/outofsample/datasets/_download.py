"""Downloading a publisher's file into the data folder without endangering what is there."""

import shutil
import tempfile
import time
from datetime import UTC, datetime
from http import HTTPStatus
from pathlib import Path

import numpy as np
import requests
from tqdm import tqdm

from outofsample import __version__
from outofsample.datasets._catalogue import Item, Vintage, read_vintage, survey
from outofsample.errors import InputError

MAX_BYTES = 100_000_000
ATTEMPTS = 3
PAUSE_SECONDS = 1.0
# A server that trickles never trips the time-out on silence, so a whole attempt has a limit too.
_TIMEOUTS_AN_ATTEMPT = 20


class _Passing(InputError):
    """A failure that another attempt may not meet."""


def _check_size(count: int) -> None:
    """Refuse a download that is larger than any publisher's file."""
    if count > MAX_BYTES:
        raise InputError(f"the download is larger than the limit of {MAX_BYTES / 1e6:g} MB")


def _attempt(address: str, target: Path, label: str, timeout: float) -> None:
    """One try at saving an address to a file."""
    deadline = time.monotonic() + _TIMEOUTS_AN_ATTEMPT * timeout
    headers = {"User-Agent": f"outofsample/{__version__}"}
    with requests.get(address, headers=headers, stream=True, timeout=timeout) as response:
        status = response.status_code
        if status != HTTPStatus.OK:
            passing = status >= 500 or status == HTTPStatus.TOO_MANY_REQUESTS
            raise (_Passing if passing else InputError)(f"the server answered with status {status}")
        stated = response.headers.get("Content-Length", "")
        size = int(stated) if stated.isdecimal() else 0
        _check_size(size)
        total = None if "Content-Encoding" in response.headers else size or None
        bar = tqdm(desc=label, total=total, unit="B", unit_scale=True, leave=False, disable=None)
        with bar, target.open("wb") as stream:
            for piece in response.iter_content(8192):
                bar.update(stream.write(piece))
                _check_size(stream.tell())
                if time.monotonic() > deadline:
                    raise InputError(
                        f"the download took over {_TIMEOUTS_AN_ATTEMPT * timeout:g} seconds"
                    )


def _download(address: str, target: Path, label: str, timeout: float) -> None:
    """Save an address to a file, trying again after a failure that may pass."""
    for attempt in range(ATTEMPTS):
        time.sleep(PAUSE_SECONDS * attempt)
        try:
            return _attempt(address, target, label, timeout)
        except _Passing as error:
            problem = str(error)
        except requests.exceptions.ChunkedEncodingError:
            problem = "the download was cut short"
        except requests.exceptions.SSLError:
            raise InputError("the server's certificate could not be verified") from None
        except (requests.Timeout, requests.ConnectionError) as error:
            silent = isinstance(error, requests.Timeout) or "timed out" in str(error)
            problem = (
                f"no answer in {timeout:g} seconds" if silent else "no connection to the server"
            )
        except requests.RequestException as error:
            raise InputError(f"the request failed ({error})") from None
    raise InputError(f"{problem}, after {ATTEMPTS} attempts")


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
        _download(address, path, item.key, timeout)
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
