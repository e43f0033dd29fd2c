"""`outofsample data`, against a server on loopback."""

import contextlib
import dataclasses
import gzip
import http.server
import socket
import threading
import time
from email.utils import formatdate

import pandas as pd
import pytest
import requests

from outofsample.cli import main
from outofsample.datasets import _catalogue, _download, _http, _inventory
from outofsample.datasets._sec import fetch as sec_fetch
from outofsample.datasets.earnings_predictors import information_set
from outofsample.datasets.equity_premium import load_equity_premium
from outofsample.datasets.market import load_market_returns
from outofsample.datasets.quarterly_panel import load_quarterly_panel
from outofsample.datasets.sources import load_source
from outofsample.simulation.quarterly_panel import simulate_quarterly_panel

OLD = b"observation_date,CFNAI\n2005-01-01,0.25\n2005-02-01,0.5\n2005-03-01,0.75\n"
LONGER = OLD + b"2005-04-01,1.25\n"
REVISED = LONGER.replace(b"0.25", b"0.35")
GDP = b"observation_date,GDPC1\n2005-01-01,1.5\n2005-04-01,2.5\n"


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        self.server.agents[self.path] = self.headers["User-Agent"]
        replies = self.server.replies.get(self.path, [(404, b"", {})])
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        if reply is None:
            self.server.finished.wait(5)
            return
        if isinstance(reply, bytes):  # these bytes, and then one at a time for ever
            with contextlib.suppress(OSError):
                self.wfile.write(reply)
                while not self.server.finished.wait(0.01):
                    self.wfile.write(b"1")
            return
        status, body, headers = reply
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *args):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch):
    """Every publisher's address is replaced by one on this server."""
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.replies, server.requests, server.finished = {}, [], threading.Event()
    server.agents = {}
    server.address = f"http://127.0.0.1:{server.server_port}"
    items = tuple(
        dataclasses.replace(item, address=item.address and f"{server.address}/{item.key}")
        for item in _catalogue.ITEMS
    )
    monkeypatch.setattr(_catalogue, "ITEMS", items)
    monkeypatch.setattr(_http, "PAUSE_SECONDS", 0)
    monkeypatch.setattr(sec_fetch, "ADDRESS", f"{server.address}/sec")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.finished.set()
    server.shutdown()
    server.server_close()


@pytest.fixture
def run(tmp_path, capsys):
    def run(*words):
        status = main(["data", *words, "--data-dir", str(tmp_path / "data")])
        return status, "".join(capsys.readouterr())

    return run


@pytest.fixture
def old_file(tmp_path):
    path = tmp_path / "data" / "fred" / "CFNAI.csv"
    path.parent.mkdir(parents=True)
    path.write_bytes(OLD)
    return path


def ok(body):
    return 200, body, {"Content-Length": str(len(body))}


def cfnai(tmp_path, **options):
    data = load_source("fred", name="CFNAI", data_dir=tmp_path / "data", **options)
    return data.frame["CFNAI"].tolist()


def files(tmp_path):
    return sorted(path.name for path in (tmp_path / "data").rglob("*") if path.is_file())


def test_fetch_creates_the_folder_and_a_second_fetch_adds_nothing(run, server, tmp_path):
    server.replies["/fred/CFNAI"] = [ok(OLD)]
    status, output = run("fetch", "fred/CFNAI")
    assert status == 0 and "2005-01 to 2005-03" in output
    assert cfnai(tmp_path) == [0.25, 0.5, 0.75]
    status, output = run("fetch", "fred/cfnai")
    assert status == 0 and "up to date" in output
    assert len(files(tmp_path)) == 1


@pytest.mark.parametrize(
    "body", [REVISED, OLD.replace(b"0.25", b"0.35")], ids=["longer", "same span"]
)
def test_a_new_vintage_leaves_replications_on_the_old_one(run, server, tmp_path, body):
    server.replies["/fred/CFNAI"] = [ok(OLD), ok(body)]
    assert run("fetch", "fred/CFNAI")[0] == run("fetch", "fred/CFNAI")[0] == 0
    assert cfnai(tmp_path, covering="2005-03")[0] == 0.25
    assert cfnai(tmp_path)[0] == 0.35


def test_only_a_redundant_download_is_removed(run, server, tmp_path, old_file):
    server.replies["/fred/CFNAI"] = [ok(LONGER), ok(LONGER + b"2005-05-01,2.5\n")]
    run("fetch", "fred/CFNAI")
    assert "removed CFNAI-2005-04" in run("fetch", "fred/CFNAI")[1]
    assert old_file.read_bytes() == OLD
    assert len(files(tmp_path)) == 2 and cfnai(tmp_path)[-1] == 2.5


FAILURES = {
    "not found": ((404, b"", {}), "status 404", 1),
    "server error": ((503, b"", {}), "status 503, after 3 attempts", 3),
    "web page": (ok(b"<!doctype html><p>Sign in</p>\n"), "web page", 1),
    "empty": (ok(b""), "empty", 1),
    "another series": (ok(GDP), "not the expected file", 1),
    "shorter than stated": ((200, REVISED, {"Content-Length": "999"}), "cut short", 3),
    "stops mid-line": ((200, REVISED[:-2], {}), "cut short", 1),
    "stops at a line end": ((200, OLD[: OLD.index(b"2005-03")], {}), "stops at 2005-02", 1),
    "revised, and stops at a line end": ((200, REVISED[:-32], {}), "may have been cut short", 1),
    "asks for a long wait": ((429, b"", {"Retry-After": "3600"}), "a wait of 3,600 seconds", 1),
    "malformed redirect": ((302, b"", {"Location": "http://[::1"}), "not a web address", 1),
    "redirect to a bad port": ((302, b"", {"Location": "//127.0.0.1:x/"}), "not a web address", 1),
    "redirect to nowhere": ((302, b"", {}), "not a web address", 1),
    "redirect to itself": ((302, b"", {"Location": "CFNAI"}), "more than 10 times", 11),
    "stated too large": ((200, b"", {"Content-Length": "9999999"}), "larger than the limit", 1),
    "too large": ((200, b"1" * 20_000, {}), "larger than the limit", 1),
    "too large unpacked": (
        (200, gzip.compress(b"1" * 20_000), {"Content-Encoding": "gzip"}),
        "larger than the limit",
        1,
    ),
    "silence": (None, "no answer in 0.3 seconds", None),
}


@pytest.mark.parametrize("failure", FAILURES)
def test_a_failure_leaves_the_old_file_whole(run, server, tmp_path, old_file, monkeypatch, failure):
    reply, cause, attempts = FAILURES[failure]
    monkeypatch.setattr(_http, "MAX_BYTES", 10_000)
    server.replies["/fred/CFNAI"] = [reply]
    status, output = run("fetch", "fred/CFNAI", "--timeout", "30" if reply else "0.3")
    assert status == 1 and cause in output
    assert "by hand from https://fred.stlouisfed.org/series/CFNAI" in output
    assert attempts is None or len(server.requests) == attempts
    assert files(tmp_path) == ["CFNAI.csv"] and old_file.read_bytes() == OLD


def test_no_network(run):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{deaf.getsockname()[1]}/"
        status, output = run("fetch", "fred_md", "--url", f"fred_md={address}", "--timeout", "3")
    assert status == 1 and "after 3 attempts" in output and "by hand" in output


def test_a_passing_failure_is_retried(run, server, tmp_path):
    server.replies["/fred/CFNAI"] = [(500, b"", {}), (429, b"", {}), ok(OLD)]
    assert run("fetch", "fred/CFNAI")[0] == 0
    assert len(cfnai(tmp_path)) == 3


@pytest.mark.parametrize("form", ["seconds", "date", "nonsense"])
def test_retry_after_is_honoured(run, server, monkeypatch, form):
    header = {"seconds": "40", "date": formatdate(time.time() + 40, usegmt=True)}.get(form, "soon")
    server.replies["/fred/CFNAI"] = [(503, b"", {"Retry-After": header}), ok(OLD)]
    pauses = []
    monkeypatch.setattr(time, "sleep", pauses.append)
    assert run("fetch", "fred/CFNAI")[0] == 0
    assert max(pauses) == pytest.approx(0 if form == "nonsense" else 40, abs=10)


@pytest.mark.parametrize("start", [b"HTTP/1.0 200 OK\r\n\r\n", b"HTTP/1.0 200 OK\r\nX-Slow: "])
def test_a_server_that_trickles_meets_the_time_limit(run, server, monkeypatch, start):
    monkeypatch.setattr(_http, "_TIMEOUTS_AN_ATTEMPT", 0.01)
    server.replies["/fred/CFNAI"] = [start]
    status, output = run("fetch", "fred/CFNAI")
    assert status == 1 and "took over 0.3 seconds" in output


def test_fred_gets_the_ordinary_user_agent(run, server):
    run("fetch", "fred/CFNAI", "goyal_welch")
    assert server.agents["/fred/CFNAI"] == f"python-requests/{requests.__version__}"
    assert server.agents["/goyal_welch"].startswith("outofsample/")


def test_text_of_unstated_length_is_kept_only_if_it_is_recent(run, server, tmp_path, monkeypatch):
    server.replies["/fred/CFNAI"] = [(200, OLD, {})]
    assert run("fetch", "fred/CFNAI")[0] == 1 and not files(tmp_path)
    monkeypatch.setattr(_download, "_this_month", lambda: pd.Period("2005-05"))
    status, output = run("fetch", "fred/CFNAI")
    assert status == 0 and "stale" not in output


def fred_md(last, value=1.5):
    months = pd.period_range(end=last, periods=30, freq="M")
    rows = "".join(f"{m.month}/1/{m.year},{value},20\n" for m in months)
    return f"sasdate,INDPRO,VIXCLSx\nTransform:,5,1\n{rows}".encode()


@pytest.fixture
def fetch_fred_md(run, server, monkeypatch):
    monkeypatch.setattr(_download, "_this_month", lambda: pd.Period("2040-02"))
    server.replies["/current.csv"] = [ok(fred_md("2025-08"))]
    return lambda: run("fetch", "fred_md", "--url", f"fred_md={server.address}/current.csv")


def test_fred_md_is_looked_for_under_its_dated_names(fetch_fred_md, server):
    server.replies["/2040-02-md.csv"] = [ok(b"<html>No such page</html>")]
    server.replies["/2039-rev-12-md.csv"] = [ok(fred_md("2039-11"))]
    server.replies["/2039-12-md.csv"] = [ok(fred_md("2039-11", 2.5))]
    status, output = fetch_fred_md()
    assert status == 0 and "fred-md-2039-12" in output and "stale" not in output
    assert server.requests[-3:] == ["/2040-rev-01-md.csv", "/2040-01-md.csv", "/2039-rev-12-md.csv"]


def test_a_dated_file_must_reach_its_month(fetch_fred_md, server, tmp_path):
    server.replies["/2040-01-md.csv"] = [ok(fred_md("2005-09"))]
    status, output = fetch_fred_md()
    assert status == 1 and "cut short" in output and not files(tmp_path)


def test_a_stale_download_says_so_and_loses_to_the_embedded_copy(fetch_fred_md, run, tmp_path):
    status, output = fetch_fred_md()
    assert status == 0 and "stale: it ends in 2025-08, before the embedded copy" in output
    assert "before the embedded copy" in run("list")[1]
    panel = simulate_quarterly_panel(firms=1)
    ours, embedded = (information_set(panel, data_dir=d).common for d in (tmp_path / "data", ""))
    pd.testing.assert_series_equal(ours["Industrial production"], embedded["Industrial production"])
    assert str(ours["VIX"].last_valid_index()) == "2025-08"  # which only the download has


def test_one_failing_source_does_not_stop_the_others(run, server, tmp_path):
    server.replies["/moved?id=1"] = [(302, b"", {"Location": "/here"})]
    server.replies["/here"] = [ok(OLD)]
    status, output = run("fetch", "--url", f"fred/CFNAI={server.address}/moved?id=1")
    assert status == 1 and "15 of 16 downloads failed" in output
    assert len(cfnai(tmp_path)) == 3
    assert "sec: skipped" in output and 'data fetch sec --contact "NAME EMAIL"' in output
    assert not any(path.startswith("/sec") for path in server.requests)


def test_an_unreadable_file_in_the_folder_is_pointed_out(run, server, old_file):
    old_file.write_text("<html>")
    server.replies["/fred/CFNAI"] = [ok(OLD)]
    assert "warning: fred/CFNAI.csv" in run("fetch", "fred/CFNAI")[1]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["fetch", "goyal"], "there is no source 'goyal'"),
        (["fetch", "stock_watson"], "has no download"),
        (["fetch", "firms"], "has no download"),
        (["fetch", "--url", "fred_md"], "SOURCE=ADDRESS"),
        (["fetch", "--url", "fred_md=current.csv"], "SOURCE=ADDRESS"),
        (["fetch", "--url", "french={}"], "french/factors"),
        (["fetch", "fred", "--url", "fred_md={}"], "not among the sources"),
        (["fetch", "--timeout", "0"], "--timeout"),
        (["fetch", "sec"], "give --contact your name"),
        (["fetch", "sec", "--contact", "jo@example.org"], "give --contact your name"),
        (["fetch", "--contact", "Jo Smith"], "give --contact your name"),
        (["fetch", "fred", "--tickers", "AAPL"], "not among the sources"),
        (["fetch", "fred", "--url", "sec={}"], "not among the sources"),
        (["list"], "does not exist"),
    ],
)
def test_mistakes(run, server, tmp_path, words, cause):
    status, output = run(*(word.format(server.address) for word in words))
    assert status == 2 and cause in output
    assert not server.requests and not (tmp_path / "data").exists()


def test_list(run, server, tmp_path, old_file, monkeypatch):
    chapters = tmp_path / "book" / "notebooks" / "part"
    chapters.mkdir(parents=True)
    call = 'load_source("fred", name="CFNAI", covering=end)\n'
    (chapters / "early.py").write_text('end = "2005-02"\n' + call)
    (chapters / "late.py").write_text("year = 2010\n" + call.replace("end", 'f"{year}-12"'))
    (chapters / "firms.py").write_text("from outofsample.datasets import annual_panel\n")
    monkeypatch.setenv("OUTOFSAMPLE_BOOK", str(tmp_path / "book"))
    old_file.with_name("GDPC1.csv").write_text("")
    (tmp_path / "data" / "firms").mkdir()
    (tmp_path / "data" / "firms" / "annual.csv").write_text("firm,year,x\nA,1999,1\nA,2000,2\n")
    status, output = run("list")
    entries = {block.split("\n")[0]: block for block in output.split("\n\n")}
    assert status == 0 and not server.requests
    assert entries["fred/CFNAI"].splitlines()[1:] == [
        "  CFNAI.csv: vintage 2005-03, 2005-01 to 2005-03",
        "  too short for part/late, which needs data to 2010-12",
        "  used by: part/early, part/late",
    ]
    assert "unreadable: fred/GDPC1.csv: the file is empty" in entries["fred/GDPC1"]
    assert "not found (outofsample data fetch goyal_welch)" in entries["goyal_welch"]
    assert "no download" in entries["stock_watson"]
    assert "2 rows, 1999 to 2000\n  used by: part/firms" in entries["firms/annual"]


def test_list_names_the_chapters_that_read_through_the_library(root, tmp_path):
    users = {entry.key: entry.chapters for entry in _inventory.entries(tmp_path, root)}
    assert "kolev_karapandza/s3a_in_sample" in users["baker_wurgler"]
    assert "timmermann/s4_adaptive" in users["crsp_indices"]
    assert "ball/s4_results" in users["fred_md"]
    assert "ball/s3b_midas" not in users["fred_md"]  # it takes only the embedded extract


@pytest.mark.slow
def test_list_knows_what_each_loader_reads(shared_data, monkeypatch):
    panel, asked = load_quarterly_panel(data_dir=shared_data, firms=5), set()

    def candidates(item, folder):
        asked.add(item.key)
        return []

    monkeypatch.setattr("outofsample.datasets.sources.candidates", candidates)
    loaders = {load_equity_premium: (), load_market_returns: (), information_set: (panel,)}
    for loader, arguments in loaders.items():
        asked.clear()
        loader(*arguments, data_dir=shared_data)
        assert asked == _inventory._LOADERS[loader.__name__]


@pytest.mark.slow
def test_every_real_format_can_be_fetched(run, server, tmp_path, shared_data):
    for item in _catalogue.ITEMS:
        newest = list(_catalogue.candidates(item, shared_data / item.source))[-1]
        server.replies[f"/{item.key}"] = [ok(newest.read_bytes())]
    status, output = run("fetch")
    assert status == 0 and output.count(": saved ") == 16
    assert load_source("goyal_welch", data_dir=tmp_path / "data").vintage == "2023"
