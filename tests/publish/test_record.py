"""Recording results, and showing them in a build that lacks the data, on a one-chapter book."""

import csv
import hashlib
import shutil
import subprocess
import sys

import pytest
from bs4 import BeautifulSoup

from outofsample.publish import record

pytestmark = pytest.mark.slow

TOC = "format: jb-book\nroot: book/index\nparts:\n- caption: Demo\n  chapters:\n"
TOC += "  - file: book/scorecard\n  - glob: notebooks/demo/*\n"
CHAPTER = """\
# %% [markdown]
# # Race

# %% tags=["parameters"]
profile = "book"
data_dir = ""

# %%
import matplotlib.pyplot as plt
import pandas as pd
from outofsample.datasets.folder import source_folder
from outofsample.report.chapter import Chapter
from outofsample.report.scorecard import Fitted, Trivial
from outofsample.report.tolerances import within

chapter = Chapter("demo", profile=profile)
files = {name: source_folder(name, data_dir) / "value" for name in ("firms", "sec")}
used = next((name for name, file in files.items() if file.exists()), None)
value = float(files[used].read_text()) if used else 0.0
frame = pd.DataFrame({"x": {"mean": value, "None": 2 / 3}})
chapter.compare(
    "Table 1", frame, caption="Means", data="demo", judged=bool(used), tolerance=within(0.1),
    trivial=Trivial("zero", 0), fitted=Fitted("a guess", 7, "other cells", frame + 1),
    marks={"a short cut": True},
)
chapter.claim("The mean is large.", value > 1 if used else None, evidence=f"it is {value}")
chapter.headline("long", frame if profile == "paper" else None, data="draws", needs="paper")
for name in files:
    if result := chapter.headline(name, frame if used == name else None, data=f"real {name}"):
        chapter.table(result.frame, caption=name, source=result)
        result.frame.plot.bar()
        chapter.figure(plt.gcf(), caption="Bars.", alt="Two bars side by side", source=result)
"""


def run(book, module, *words):
    line = [sys.executable, "-m", module, *map(str, words)]
    return subprocess.run(line, cwd=book, capture_output=True, encoding="utf-8")


@pytest.fixture(scope="module")
def book(root, tmp_path_factory):
    book = tmp_path_factory.mktemp("recorded")
    files = {
        "_toc.yml": TOC,
        "book/index.md": "# Demo\n",
        "book/scorecard.md": "# Scores\n\n<!-- scorecard: claims -->\n\n<!-- scorecard: all -->\n",
        "notebooks/demo/race.py": CHAPTER,
        "data/published/demo/table_1.csv": "row,x\nmean,1.5\n",
        "real/firms/value": "1.5",
        "real/sec/value": "2.5",
    }
    for name, text in files.items():
        (book / name).parent.mkdir(parents=True, exist_ok=True)
        (book / name).write_text(text)
    shutil.copy(root / "_config.yml", book)
    shutil.copy(root / "book" / "references.bib", book / "book")
    for profile in ("paper", "book"):
        done = run(book, "outofsample.publish.record", "--data-dir", "real", "--profile", profile)
        assert done.returncode == 0, done.stderr
    return book


def recorded(book):
    return {path.stem: path.read_text() for path in book.glob("data/recorded/demo/*")}


def test_both_panels_are_recorded_with_what_made_them(book):
    files = recorded(book)
    assert files["firms"] == ",x\nmean,1.5\nNone,0.666667\n"
    assert "mean,2.5" in files["sec"]
    assert files["long"] == files["firms"] and "long,race,1,draws,paper" in files["headlines"]
    assert files["counts"].splitlines()[1] == "Table 1,1,1,1,0,0,1"
    assert "The mean is large.,confirmed,It is 1.5." in files["claims"]
    assert f"book,sec/value,1,{hashlib.sha256(b'2.5').hexdigest()}" in files["sources"]


def test_a_build_without_the_data_labels_the_record_and_does_not_count_it(book):
    done = run(book, "outofsample", "build")
    assert done.returncode == 0, done.stderr
    chapter, scores = (
        BeautifulSoup((book / "_build/html" / name).read_text(), "html.parser")
        for name in ("notebooks/demo/race.html", "scorecard.html")
    )
    captions = [caption.text for caption in chapter.select(".oos-figcaption")]
    assert captions[1].startswith("Recorded, not computed in this build: real sec; book")
    assert "Recorded result: firms" in chapter.text and "0.667" in chapter.text
    assert "Recorded with all the data: confirmed" in chapter.select_one("#claim").text
    assert [badge.text for badge in scores.select(".oos-verdict")] == ["untestable", "confirmed"]
    numbers = [cell.text for cell in scores.select(".oos-counts tbody td")]
    assert numbers == ["1", "0", "–", "–", "–", "1", "0", "1", "0"]
    with (book / "_build" / "scorecard.csv").open() as stream:
        [line] = csv.DictReader(stream)
    assert list(line)[-1] == "trivial" and (line["verdict"], line["trivial"]) == ("other data", "")


def test_a_folder_without_the_data_leaves_the_record_alone(book, tmp_path):
    before = recorded(book)
    done = run(book, "outofsample.publish.record", "--data-dir", tmp_path)
    assert done.returncode == 2 and "was recorded with firms, sec" in done.stderr
    assert recorded(book) == before


def test_the_table_for_the_readme(book):
    done = run(book, "outofsample.publish.record", "--table")
    assert done.stdout.splitlines()[2] == "| Demo | 1 of 1 | 0 (0%) | 1 (100%) | 0 (0%) |"


def test_recording_one_chapter_keeps_the_rest(book, tmp_path, monkeypatch):
    shutil.copytree(book / "data", tmp_path / "data")
    monkeypatch.setenv("OUTOFSAMPLE_BOOK", str(tmp_path))
    listed = "name,chapter,levels,data,profile\nnew,{},1,d,book\n"
    record.write(tmp_path, "demo", {"new": ",x\n", "headlines": listed.format("b")}, ["b"])
    assert set(recorded(tmp_path)) == {*recorded(book), "new"}
    assert len(recorded(tmp_path)["headlines"].splitlines()) == 5
    record.write(tmp_path, "demo", {"new": ",x\n", "headlines": listed.format("race")})
    assert set(recorded(tmp_path)) == {"new", "headlines"}
