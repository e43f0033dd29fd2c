"""Getting the bytes at an address, within limits of size, time and patience."""

import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from urllib.parse import urljoin, urlsplit

import requests
from tqdm import tqdm
from urllib3.exceptions import LocationValueError

from outofsample import __version__
from outofsample.errors import InputError

MAX_BYTES = 100_000_000
ATTEMPTS = 3
PAUSE_SECONDS = 1.0
LONGEST_WAIT = 120
OUR_AGENT = f"outofsample/{__version__}"
ORDINARY_AGENT = requests.utils.default_user_agent()
# A server that trickles never trips the time-out on silence, so a whole attempt has a limit too.
_TIMEOUTS_AN_ATTEMPT = 20
_MOST_REDIRECTS = 10


class Refused(InputError):
    """The server answered with an error, and asking again will not change it."""

    def __init__(self, status: int) -> None:
        super().__init__(f"the server answered with status {status}")
        self.status = status


class _Passing(InputError):
    """A failure that another attempt may not meet."""

    wait = 0.0


@dataclass(frozen=True)
class Reply:
    """What a server sent."""

    data: bytes
    # Whether it marked the end. If it only hung up, the end may be missing.
    complete: bool


def is_address(text: str) -> bool:
    """Whether the text is an http or https address."""
    try:
        parts = urlsplit(text)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


def _check_size(count: int) -> None:
    """Refuse a download that is larger than any publisher's file."""
    if count > MAX_BYTES:
        raise InputError(f"the download is larger than the limit of {MAX_BYTES / 1e6:g} MB")


def _seconds_to_wait(header: str) -> float:
    """A Retry-After header, which is a number of seconds or a date."""
    if header.strip().isdecimal():
        return float(header)
    try:
        when = parsedate_to_datetime(header)
    except (ValueError, OverflowError):
        return 0.0
    return (when.replace(tzinfo=when.tzinfo or UTC) - datetime.now(UTC)).total_seconds()


def _redirected(address: str, location: str) -> str:
    try:
        target = urljoin(address, location)
        requests.Request("GET", target).prepare()
    except ValueError:
        target = ""
    if not location or not is_address(target):
        raise InputError(f"the server redirects to {location[:100]!r}, which is not a web address")
    return target


class _Session(requests.Session):
    def get_redirect_target(self, resp: requests.Response) -> None:
        """Leave redirects to `Client`, which chooses afresh what to tell each server."""


class Client:
    """Downloads, one at a time.

    `agent` gives the User-Agent for an address, and `gap` is the least time between an answer
    and the next request. Status 429 is tried again only by a `patient` client.
    """

    def __init__(
        self, timeout: float, agent: Callable[[str], str], *, gap: float = 0, patient: bool = True
    ) -> None:
        self._timeout, self._agent, self._gap, self._patient = timeout, agent, gap, patient
        self._next_request = 0.0
        self._session = _Session()

    def close(self) -> None:
        self._session.close()

    def get(self, address: str, label: str = "") -> Reply:
        """Try again after a failure that may pass. A label asks for a progress bar."""
        for attempt in range(1, ATTEMPTS + 1):
            try:
                return self._in_time(address, label)
            except _Passing as error:
                problem, wait = str(error), error.wait
            if wait > LONGEST_WAIT:
                raise InputError(f"{problem}, and asks for a wait of {wait:,.0f} seconds")
            if attempt < ATTEMPTS:
                if wait >= 1:
                    tqdm.write(f"Waiting {wait:.0f} s, as the server asks", file=sys.stderr)
                time.sleep(max(wait, PAUSE_SECONDS * attempt))
        raise InputError(f"{problem}, after {ATTEMPTS} attempts")

    def _in_time(self, address: str, label: str) -> Reply:
        """One attempt, in a thread that can be left behind: no read can outlast the limit."""
        outcome, abandoned = Future[Reply](), threading.Event()

        def work() -> None:
            try:
                outcome.set_result(self._attempt(address, bar, abandoned))
            except Exception as error:
                outcome.set_exception(self._explained(error))

        limit = _TIMEOUTS_AN_ATTEMPT * self._timeout
        quiet = None if label else True
        with tqdm(desc=label, unit="B", unit_scale=True, leave=False, disable=quiet) as bar:
            threading.Thread(target=work, daemon=True).start()
            try:
                return outcome.result(limit)
            except TimeoutError:
                raise InputError(f"the download took over {limit:g} seconds") from None
            finally:
                abandoned.set()

    def _explained(self, error: Exception) -> Exception:
        if isinstance(error, requests.exceptions.ChunkedEncodingError):
            return _Passing("the download was cut short")
        if isinstance(error, requests.exceptions.SSLError):
            return InputError("the server's certificate could not be verified")
        if isinstance(error, requests.Timeout | requests.ConnectionError):
            if isinstance(error, requests.Timeout) or "timed out" in str(error):
                return _Passing(f"no answer in {self._timeout:g} seconds")
            return _Passing("no connection to the server")
        if isinstance(error, requests.RequestException | LocationValueError):
            return InputError(f"the request failed ({error})")
        return error

    def _attempt(self, address: str, bar: tqdm, abandoned: threading.Event) -> Reply:
        for _ in range(_MOST_REDIRECTS + 1):
            time.sleep(max(self._next_request - time.monotonic(), 0))
            if abandoned.is_set():
                break
            headers = {"User-Agent": self._agent(address)}
            try:
                response = self._session.get(
                    address, headers=headers, stream=True, timeout=self._timeout
                )
            finally:
                self._next_request = time.monotonic() + self._gap
            with response:
                if response.status_code not in requests.models.REDIRECT_STATI:
                    self._check_status(response)
                    return _body(response, bar, abandoned)
                address = _redirected(address, response.headers.get("Location", ""))
        raise InputError(f"the server redirects more than {_MOST_REDIRECTS} times")

    def _check_status(self, response: requests.Response) -> None:
        status = response.status_code
        if status >= 500 or (status == HTTPStatus.TOO_MANY_REQUESTS and self._patient):
            error = _Passing(str(Refused(status)))
            error.wait = _seconds_to_wait(response.headers.get("Retry-After", ""))
            raise error
        if status != HTTPStatus.OK:
            raise Refused(status)


def _body(response: requests.Response, bar: tqdm, abandoned: threading.Event) -> Reply:
    stated = response.headers.get("Content-Length", "")
    size = int(stated) if stated.isdecimal() else 0
    _check_size(size)
    bar.total = None if "Content-Encoding" in response.headers else size or None
    data = bytearray()
    for piece in response.iter_content(8192):
        if abandoned.is_set():
            break
        data += piece
        bar.update(len(piece))
        _check_size(len(data))
    if response.raw.tell() < size and not response.raw.chunked:
        raise _Passing("the download was cut short")
    return Reply(bytes(data), complete=bool(size) or response.raw.chunked)
