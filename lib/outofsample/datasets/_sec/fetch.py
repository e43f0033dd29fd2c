"""Downloading company facts, under the SEC's rules for automated access."""

import gzip
import hashlib
import ipaddress
import re
import time
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from http import HTTPStatus
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from filelock import FileLock, Timeout
from tqdm import tqdm

from outofsample import _paths
from outofsample.datasets import _http
from outofsample.datasets._sec.filings import WebPage, parse_json
from outofsample.datasets._sec.store import default_firms, summaries, summarise
from outofsample.errors import InputError

ADDRESS = "https://data.sec.gov"
HOW = 'outofsample data fetch sec --contact "NAME EMAIL"'
# The SEC allows ten requests a second.
GAP_SECONDS = 0.125
FRESH_DAYS = 7
_TICKERS = "https://www.sec.gov/files/company_tickers.json"
_FACTS = "/api/xbrl/companyfacts"
_FAILURES_IN_A_ROW = 3


class Stopped(InputError):
    """Nothing more should be asked of the SEC for now."""


def checked_contact(text: str) -> str:
    """A name and an email address, in the characters that a header can carry."""
    words = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().split()
    emails = [word for word in words if re.fullmatch(r"[^@]+@[^@]+\.[^@]+", word)]
    if not emails or len(words) == len(emails) or not "".join(words).isprintable():
        raise InputError(
            "the SEC asks who is downloading: give --contact your name and your email address, "
            'in Latin letters and in quotes, as in --contact "Jo Smith jo@example.org"'
        )
    return " ".join(words)


def may_know_contact(address: str, base: str) -> bool:
    """Whether an address is the SEC's, or that of the user's stand-in for it on this machine."""
    parts = urlsplit(address)
    host = parts.hostname or ""
    if parts.scheme == "https" and f".{host}".endswith(".sec.gov"):
        return True
    try:
        local = host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
    return local and parts[:2] == urlsplit(base)[:2]


def _save(data: bytes, target: Path) -> None:
    """Write a file so that it appears whole or not at all."""
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.part")
    try:
        packed = data.startswith(b"\x1f\x8b")
        partial.write_bytes(data if packed else gzip.compress(data, 6, mtime=0))
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


class _Edgar:
    """The SEC's server, and the folder that its files go to."""

    def __init__(self, home: Path, base: str, client: _http.Client) -> None:
        self._home, self._base, self._client = home, base, client
        self._held = summaries(home)

    def _get(self, address: str) -> tuple[bytes, Any] | None:
        """A file and its contents, or None if the SEC has no such file."""
        try:
            data = self._client.get(address).data
            return data, parse_json(data)
        except _http.Refused as error:
            if error.status == HTTPStatus.NOT_FOUND:
                return None
            if error.status not in (HTTPStatus.FORBIDDEN, HTTPStatus.TOO_MANY_REQUESTS):
                raise
            sign = f"status {error.status}"
        except WebPage:
            sign = "it sent a web page"
        raise Stopped(
            f"the SEC refused a request ({sign}). It blocks for ten minutes when a network asks "
            "too often, and asking sooner extends the block. Check --contact, and wait ten minutes"
        )

    def identify(self, tickers: Sequence[str]) -> dict[int, str]:
        """The CIK of each ticker, with the ticker. A number is taken to be a CIK already."""
        known = {ticker: cik for cik, ticker in default_firms()["ticker"].items()}
        names = [re.sub(r"[./]", "-", name.upper()) for name in tickers] or list(known)
        known |= {n: int(m[1]) for n in names if (m := re.fullmatch(r"(?:CIK)?(\d{1,10})", n))}
        if set(names) - known.keys():
            address = _TICKERS if self._base == ADDRESS else self._base + urlsplit(_TICKERS).path
            try:
                _, listed = self._get(address) or (b"", {})
                found = {firm["ticker"]: int(firm["cik_str"]) for firm in listed.values()}
            except Stopped:
                raise
            except InputError as error:
                raise Stopped(f"the list of tickers could not be had: {error}") from None
            except (AttributeError, KeyError, TypeError, ValueError):
                found = {}
            if not found:
                raise Stopped(f"there is no list of tickers at {address}")
            known = found | known
        if unknown := [name for name in names if name not in known]:
            raise InputError(
                f"the SEC lists no ticker {', '.join(unknown)}; for a firm that is no longer "
                "traded, give its CIK number instead"
            )
        return {known[name]: name for name in names}

    def _files(self, cik: int, key: str) -> dict[Path, dict[str, Any]]:
        return {path: s for path, s in self._held.items() if s.get("cik") == cik and key in s}

    def _download(self, path: str, cik: int, key: str) -> tuple[bytes, dict[str, Any]] | None:
        if not (found := self._get(f"{self._base}{path}/CIK{cik:010d}.json")) or found[1] == {}:
            return None
        summary = summarise(found[1])
        if key not in summary or summary["cik"] != cik:
            raise InputError("it is not this firm's file")
        return found[0], summary

    def firm(self, cik: int) -> str:
        """Bring one firm up to date, and say how it went."""
        name = f"CIK{cik:010d}.json.gz"
        described = default_firms()["sic"].get(cik) or self._files(cik, "sic")
        if not described and (found := self._download("/submissions", cik, "sic")):
            _save(found[0], self._home / "submissions" / name)
        held, target = self._files(cik, "latest"), self._home / "companyfacts" / name
        if any(time.time() - path.stat().st_mtime < FRESH_DAYS * 86400 for path in held):
            return "already here"
        if not (found := self._download(_FACTS, cik, "latest")):
            return "without facts"
        # Company facts only accumulate, so a file that is as recent holds all of the old one.
        if target in held and found[1]["latest"] < held[target]["latest"]:
            raise InputError(f"it is older than the {name} that is here")
        _save(found[0], target)
        return "saved"


def _take_turn(stack: ExitStack, base: str, say: Callable[[str], None]) -> None:
    """Two fetches at once would together pass the limit."""
    name = hashlib.sha256(base.encode()).hexdigest()[:16]
    lock = FileLock(_paths.cache_folder() / "sec" / f"fetch-{name}.lock")
    with suppress(OSError):  # the cache may be read-only
        try:
            stack.enter_context(lock.acquire(blocking=False))
        except Timeout:
            say("waiting for another fetch from the SEC to finish")
            stack.enter_context(lock)


def _fetch_all(edgar: _Edgar, firms: dict[int, str], say: Callable[[str], None]) -> Counter[str]:
    counts, in_a_row = Counter[str](), 0
    with tqdm(firms.items(), "sec", unit="firm", leave=False, disable=None) as bar:
        for done, (cik, ticker) in enumerate(bar):
            if bar.disable and done and done % 25 == 0:
                say(f"{done} of {len(firms)} firms")
            try:
                outcome, in_a_row = edgar.firm(cik), 0
            except Stopped as error:
                raise Stopped(f"stopped after {done} of {len(firms)} firms: {error}") from None
            except InputError as error:
                outcome, in_a_row = "failed", in_a_row + 1
                say(f"the download for {ticker} failed: {error}")
            if outcome == "without facts":
                say(f"the SEC has no facts on {ticker}")
            if in_a_row == _FAILURES_IN_A_ROW:
                raise Stopped(f"stopped after {in_a_row} failures in a row")
            counts[outcome] += 1
    return counts


def fetch_firms(
    home: Path,
    address: str,
    contact: str,
    tickers: Sequence[str],
    timeout: float,
    say: Callable[[str], None],
) -> None:
    """Fill the `sec` subfolder with some firms, or with the default ones.

    Each file is kept as it arrives, and a recent one is not asked for again, so a second call
    resumes the first. Raises `Stopped` unless every firm that has facts is now there.
    """
    base = address.partition(_FACTS)[0].rstrip("/")

    def agent(target: str) -> str:
        return contact if may_know_contact(target, base) else _http.OUR_AGENT

    with ExitStack() as stack:
        _take_turn(stack, base, say)
        client = _http.Client(timeout, agent, gap=GAP_SECONDS, patient=False)
        edgar = _Edgar(home, base, stack.enter_context(closing(client)))
        firms = edgar.identify(tickers)
        say(f"getting {len(firms)} firm{'s' * (len(firms) > 1)}")
        counts = _fetch_all(edgar, firms, say)
    say(", ".join(f"{count} {outcome}" for outcome, count in counts.most_common()))
    if counts["failed"]:
        raise Stopped(f"{counts['failed']} of {len(firms)} firms could not be had")
    if counts["without facts"] == len(firms):
        raise Stopped("no firm has any facts at this address")
    say("reading the files, so that the chapters need not")
    for path, summary in summaries(home).items():
        if "problem" in summary:
            say(f"warning: {path.name}: {summary['problem']}; mend or remove that file")
