"""The `sec` subfolder, read once and then kept in the user's cache."""

import gc
import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock
from tqdm import tqdm

from outofsample import _paths
from outofsample.datasets._sec import accounts
from outofsample.datasets._sec.filings import filings, parse_json
from outofsample.errors import InputError

_HERE = Path(__file__).parent
_RULES = [_HERE / f"{name}.py" for name in ("filings", "splits", "accounts", "store")]


@dataclass(frozen=True)
class Firm:
    """What the rules in `accounts` make of one firm's file."""

    label: str
    sic: int | None
    # Each is the rows, and a count of what each rule did.
    years: tuple[list[accounts.Row], dict[str, int]]
    quarters: tuple[list[accounts.Row], dict[str, int]]


@cache
def default_firms() -> pd.DataFrame:
    """The ticker and SIC code of each firm that a fetch gets by default, by its CIK.

    A code of 0 is not known, and is fetched with the firm's submissions.
    """
    firms = pd.read_csv(_HERE / "firms.csv", index_col="cik")
    return firms.fillna({"sic": 0}).astype({"sic": int})


def _json_files(folder: Path) -> list[Path]:
    """The JSON files in a folder and in its subfolders."""
    return sorted(
        path
        for path in (*folder.glob("*"), *folder.glob("*/*"))
        if path.name.lower().endswith((".json", ".json.gz"))
        and not any(part.startswith((".", "__")) for part in path.relative_to(folder).parts)
    )


def summarise(content: Any) -> dict[str, Any]:
    """What we use of a file of company facts or of submissions. Other files give nothing."""
    if not isinstance(content, dict) or not {"facts", "sic"} & content.keys():
        return {}
    try:
        if "facts" not in content:
            sic, tickers = content["sic"], content.get("tickers") or [""]
            return {"cik": int(content["cik"]), "sic": int(sic or 0), "ticker": str(tickers[0])}
        found = filings(content["facts"])
        return {
            "cik": int(content["cik"]),
            "name": str(content.get("entityName") or ""),
            "latest": found[-1].filed if found else 0,
            "years": accounts.years(found),
            "quarters": accounts.quarters(found),
        }
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"it is not in the SEC's format ({error!r})") from None


def _summary(path: Path) -> dict[str, Any]:
    try:
        return summarise(parse_json(path.read_bytes()))
    except InputError as error:
        return {"problem": str(error)}
    except OSError as error:
        return {"problem": f"it cannot be opened ({error.strerror})"}


@contextmanager
def _no_collection() -> Iterator[None]:
    """Parsing makes millions of objects and no cycles, so collecting garbage only slows it."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _stamp(path: Path) -> list[int]:
    try:
        status = path.stat()
    except OSError:
        return []
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def summaries(folder: Path) -> dict[Path, dict[str, Any]]:
    """Each file's summary, or its `problem`. Only files that are new or changed are parsed."""
    paths = {path.relative_to(folder).as_posix(): path for path in _json_files(folder)}
    if not paths:
        return {}
    key = b"".join([os.fsencode(folder.resolve()), *(path.read_bytes() for path in _RULES)])
    file = _paths.cache_folder() / "sec" / f"{hashlib.sha256(key).hexdigest()[:16]}.json"
    with ExitStack() as stack:
        stack.enter_context(_no_collection())
        # Chapters that run side by side wait for the first. The cache may be read-only.
        with suppress(OSError):
            file.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(file.with_suffix(".lock")))
        try:
            held = dict(json.loads(file.read_bytes()))
        except (OSError, ValueError, TypeError):
            held = {}
        stamps = {name: _stamp(path) for name, path in paths.items()}
        kept = {name: held[name] for name in paths if held.get(name, [None])[0] == stamps[name]}
        if new := [name for name in paths if name not in kept]:
            try:
                for name in tqdm(new, "Reading the SEC's files", leave=False, disable=None):
                    kept[name] = [stamps[name], _summary(paths[name])]
            finally:
                with suppress(OSError):
                    file.with_suffix(".part").write_text(json.dumps(kept))
                    file.with_suffix(".part").replace(file)
    return {path: kept[name][1] for name, path in paths.items()}


def read_firms(folder: Path) -> list[Firm]:
    """Every firm with a file of company facts. Of two files for one firm, the later counts."""
    _paths.note_read(_HERE / "firms.csv")
    files = summaries(folder)
    for path, each in files.items():
        if "problem" in each:
            name = path.relative_to(folder).as_posix()
            raise InputError(f"sec/{name}: {each['problem']}; remove it, or get it again")
    listed = default_firms().to_dict("index")
    described = {each["cik"]: each for each in files.values() if "sic" in each}
    facts = sorted((each for each in files.values() if "latest" in each), key=lambda f: f["latest"])
    firms: dict[str, Firm] = {}
    for cik, each in sorted({each["cik"]: each for each in facts}.items()):
        known = described.get(cik, {}) | {k: v for k, v in listed.get(cik, {}).items() if v}
        label = known.get("ticker") or each["name"]
        if not label or label in firms:
            label = f"CIK{cik:010d}"
        firms[label] = Firm(label, known.get("sic") or None, each["years"], each["quarters"])
    return list(firms.values())
