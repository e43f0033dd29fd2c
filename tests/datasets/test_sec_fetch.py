"""`outofsample data fetch sec`, against a server on loopback that enforces the SEC's rules."""

import http.server
import json
import os
import re
import threading
import time

import pytest

from outofsample.cli import main
from outofsample.datasets import _http
from outofsample.datasets._sec import fetch, store
from outofsample.datasets.annual_panel import load_annual_panel

CONTACT = "Jo Smith jo@example.org"
FIRMS = store.default_firms().query("sic > 0").iloc[:12]
TICKERS = FIRMS["ticker"].tolist()


def facts(cik):
    return f"/api/xbrl/companyfacts/CIK{cik:010d}.json"


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        server, agent = self.server, self.headers["User-Agent"]
        server.log.append((time.monotonic(), self.path, agent))
        server.blocked |= len(server.log) > 10 and server.log[-1][0] - server.log[-11][0] < 1
        reply = server.files.get(self.path, (404, b"", {}))
        if server.blocked or not re.search(r"\w .*@", agent):
            reply = (403, b"<html>Undeclared automated tool</html>", {})
        status, body, headers = (200, reply, {}) if isinstance(reply, bytes) else reply
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *args):
        pass


@pytest.fixture
def serve(monkeypatch):
    servers = []

    def serve():
        server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        server.files, server.log, server.blocked = {}, [], False
        server.address = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        servers.append(server)
        return server

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield serve
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def sec(serve, company_facts, monkeypatch, own_cache):
    server = serve()
    server.files = {facts(cik): json.dumps(company_facts(cik)).encode() for cik in FIRMS.index}
    monkeypatch.setattr(fetch, "default_firms", lambda: FIRMS)
    monkeypatch.setattr(_http, "PAUSE_SECONDS", 0)
    return server


@pytest.fixture
def run(sec, tmp_path, capsys):
    def run(*tickers, more=()):
        words = ["--contact", CONTACT, "--url", f"sec={sec.address}", *more]
        words += ["--data-dir", str(tmp_path / "data"), *(["--tickers", *tickers] * bool(tickers))]
        return main(["data", "fetch", *(["sec"] * (not more)), *words]), "".join(
            capsys.readouterr()
        )

    return run


def asked(server):
    paths = [path for _, path, _ in server.log]
    server.log.clear()
    return paths


def test_an_empty_folder_is_filled_within_the_rules(run, sec, tmp_path, capsys):
    status, output = run()
    assert status == 0 and "12 saved" in output and not sec.blocked
    assert list(load_annual_panel(data_dir=tmp_path / "data").frame) == TICKERS
    assert asked(sec) == [facts(cik) for cik in FIRMS.index]
    assert "12 already here" in run()[1] and not sec.log
    assert not any(b"example.org" in f.read_bytes() for f in tmp_path.rglob("*") if f.is_file())
    main(["data", "list", "--data-dir", str(tmp_path / "data")])
    assert "12 with annual figures, 2015 to 2018" in capsys.readouterr().out


def test_the_server_blocks_a_client_that_hurries(run, sec, monkeypatch):
    monkeypatch.setattr(fetch, "GAP_SECONDS", 0)
    sec.log += [(time.monotonic() + 60, "", "")] * 10
    assert run()[0] == 1 and sec.blocked


@pytest.mark.parametrize("status", [403, 429, 200])
def test_a_block_stops_the_fetch_and_the_next_one_resumes(run, sec, status):
    third = facts(FIRMS.index[2])
    good, sec.files[third] = sec.files[third], (status, b"<html>", {"Retry-After": "1"})
    code, output = run(*TICKERS[:4])
    assert code == 1 and "after 2 of 4 firms" in output and "ten minutes" in output
    assert len(asked(sec)) == 3
    sec.files[third] = good
    assert run(*TICKERS[:4])[0] == 0 and asked(sec) == [third, facts(FIRMS.index[3])]


def test_an_interrupted_fetch_keeps_whole_files_only(run, sec, tmp_path, monkeypatch):
    replace = os.replace

    def interrupt(source, target):
        if f"{FIRMS.index[1]:010d}" in str(target):
            raise KeyboardInterrupt
        replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", interrupt)
        assert run(*TICKERS[:2])[0] == 130
    assert len(list((tmp_path / "data/sec/companyfacts").iterdir())) == 1
    assert "1 already here, 1 saved" in run(*TICKERS[:2])[1]


def test_the_users_tickers_are_looked_up_and_given_their_industry(
    run, sec, tmp_path, company_facts
):
    sec.files["/files/company_tickers.json"] = b'{"0": {"cik_str": 7, "ticker": "AB-C"}}'
    sec.files["/submissions/CIK0000000007.json"] = b'{"cik":"7","sic":"1311","tickers":["AB-C"]}'
    sec.files[facts(7)] = json.dumps(company_facts(7)).encode()
    status, output = run("ab.c,NOSUCH")
    assert status == 2 and "no ticker NOSUCH" in output and len(asked(sec)) == 1
    status, output = run("ab.c", "99")
    assert status == 0 and "no facts on 99" in output
    assert load_annual_panel(data_dir=tmp_path / "data").sectors.to_dict() == {"AB-C": "Mining"}


def test_the_contact_goes_to_the_sec_alone(run, sec, serve):
    other = serve()
    sec.files[facts(FIRMS.index[0])] = (302, b"", {"Location": f"{other.address}/moved"})
    run(TICKERS[0], more=["--url", f"fred/CFNAI={other.address}/fred", "fred/CFNAI", "sec"])
    assert [agent for *_, agent in sec.log] == [CONTACT]
    assert len(other.log) == 2 and not any("Smith" in agent for *_, agent in other.log)


def test_only_the_secs_own_hosts_may_know_the_contact():
    assert fetch.may_know_contact("https://www.sec.gov/files", fetch.ADDRESS)
    for address in ("http://data.sec.gov", "https://sec.gov.example", "https://mirror.example"):
        assert not fetch.may_know_contact(address, address)


def test_old_and_damaged_files_are_renewed_but_never_by_older_ones(
    run, sec, tmp_path, company_facts
):
    run(*TICKERS[:3])
    paths = [tmp_path / f"data/sec/companyfacts/CIK{cik:010d}.json.gz" for cik in FIRMS.index[:3]]
    for cik, path, quarters in zip(FIRMS.index, paths, (20, 8), strict=False):
        os.utime(path, (0, 0))
        sec.files[facts(cik)] = json.dumps(company_facts(cik, [100] * quarters)).encode()
    paths[2].write_bytes(b"")
    status, output = run(*TICKERS[:3])
    assert status == 1 and "2 saved, 1 failed" in output and "it is older" in output
    firms = store.read_firms(tmp_path / "data" / "sec")
    assert {f.label: len(f.years[0]) for f in firms} == dict(zip(TICKERS, (5, 4, 4), strict=False))


@pytest.mark.parametrize(
    "reply", [b'{"cik": 1, "facts": {', b'{"cik": 1, "facts": {}}', (500, b"", {})]
)
def test_a_fetch_gives_up_on_a_broken_server(run, sec, tmp_path, reply):
    sec.files = dict.fromkeys(sec.files, reply)
    status, output = run()
    assert status == 1 and "3 failures in a row" in output and len(set(asked(sec))) == 3
    assert not list((tmp_path / "data").rglob("*.gz"))
