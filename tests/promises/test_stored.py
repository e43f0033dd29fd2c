"""What the first release wrote still opens: copied books, build folders and data folders."""

import csv
import functools
import http.server
import io
import os
import subprocess
import sys
import tarfile
import threading

import pandas as pd
import pytest

from outofsample.datasets.sources import load_source
from outofsample.publish.outputs import read_tree

pytestmark = pytest.mark.slow

RELEASE = "c2c9044"
PARTS = ["clark_west", "kolev_karapandza", "timmermann", "mundt", "ball", "your_data"]


def command(*words, cwd, **variables):
    line = [sys.executable, "-m", "outofsample", *map(str, words)]
    options = {"env": os.environ | variables, "capture_output": True, "encoding": "utf-8"}
    done = subprocess.run(line, cwd=cwd, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def released(root, tmp_path_factory):
    """Runs the release's own command."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=root, capture_output=True)
    if archive.returncode:
        pytest.skip(f"this clone's history lacks the release, {RELEASE}")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)
        files.extractall(folder)
    return functools.partial(command, PYTHONPATH=str(folder / "lib"))


def scorecard(book):
    with (book / "_build" / "scorecard.csv").open(encoding="utf-8") as stream:
        return list(csv.reader(stream))


@pytest.mark.parametrize("part", PARTS)
def test_a_copied_book_still_builds(released, part, tmp_path):
    released("new", "copy", "--parts", part, cwd=tmp_path)
    book = tmp_path / "copy"
    before = read_tree(book)
    assert "notebooks/basics" not in before["_toc.yml"].decode()
    command("build", "--profile", "quick", cwd=book)
    assert {name: text for name, text in read_tree(book).items() if name in before} == before
    for chapter in book.glob("notebooks/*/*.py"):
        assert (book / "_build/html/notebooks" / part / f"{chapter.stem}.html").is_file()
    tables = {row[1] for row in scorecard(book)[1:]}
    assert len(tables) == len(list(book.glob("data/published/*/*.csv")))


def test_a_build_goes_on_in_the_folder_that_the_release_built(released, tmp_path):
    released("new", "copy", "--parts", "clark_west", cwd=tmp_path)
    book = tmp_path / "copy"
    for chapter in book.glob("notebooks/*/*.py"):  # one real chapter is enough
        if chapter.stem != "s7_applications":
            chapter.write_text("# %% [markdown]\n# # Cut\n")
    released("build", "--profile", "quick", cwd=book)
    old = scorecard(book)
    (book / "_build/html/CNAME").write_text("mine")
    command("build", "--profile", "quick", cwd=book)
    assert (book / "_build/html/CNAME").read_text() == "mine"
    new = scorecard(book)
    assert new[0][: len(old[0])] == old[0] and [r[:5] for r in new] == [r[:5] for r in old]


def test_a_data_folder_that_the_release_filled_opens_unchanged(released, tmp_path):
    months = pd.period_range("1967-03", "2020-12", freq="M")
    values = [round(month.ordinal % 17 / 10 - 0.8, 2) for month in months]
    lines = [f"{month}-01,{value}\n" for month, value in zip(months, values, strict=True)]
    (tmp_path / "CFNAI.csv").write_text("observation_date,CFNAI\n" + "".join(lines))
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"fred/CFNAI=http://127.0.0.1:{server.server_port}/CFNAI.csv"
        released("data", "fetch", "fred/CFNAI", "--url", address, "--data-dir", "d", cwd=tmp_path)
        server.shutdown()
    before = read_tree(tmp_path / "d")
    frame = load_source("fred", name="CFNAI", data_dir=tmp_path / "d").frame
    assert frame["CFNAI"].tolist() == values and frame.index.equals(months)
    assert read_tree(tmp_path / "d") == before
