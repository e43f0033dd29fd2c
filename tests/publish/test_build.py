"""The build's behaviour, on a two-chapter book that is quick to execute."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import pytest

pytestmark = pytest.mark.slow

TOC = """\
format: jb-book
root: book/index
parts:
  - caption: Demo
    chapters:
      - glob: notebooks/demo/*
"""
SCORED = """\
# %% [markdown]
# # Scored
# The value is {glue:text}`value`. See [the other](b.py).

# %% tags=["parameters"]
profile = "book"
data_dir = ""
reps = None
sizes = [1, 2]
share = 0.5

# %%
import pandas as pd
from outofsample.datasets.folder import source_folder
from outofsample.report.chapter import Chapter
from outofsample.report.tolerances import within

file = source_folder("demo", data_dir) / "value"
value = float(file.read_text()) if file.exists() else sum(sizes) * share
chapter = Chapter("demo", profile=profile)
chapter.glue(value=value)
frame = pd.DataFrame({"x": {"mean": value}})
chapter.compare("Table 1", frame, caption="", data="demo", judged=True, tolerance=within(0.1))

# %% [markdown] tags=["solution"]
# The secret reasoning.

# %% tags=["solution"]
print("secret" + "output")
"""
PLAIN = "# %% [markdown]\n# # Plain\n\n# %%\nimport sys\nprint(sys.prefix)\n"


def command(book, *words, **options):
    line = [sys.executable, "-m", "outofsample", *words]
    return subprocess.run(line, cwd=book, capture_output=True, encoding="utf-8", **options)


def build(book, *words, **options):
    done = command(book, "build", *words, **options)
    assert done.returncode == 0, done.stderr
    return sorted(line.split()[1] for line in done.stderr.splitlines() if line.startswith("["))


def verdicts(book):
    with (book / "_build" / "scorecard.csv").open() as stream:
        return [row["verdict"] for row in csv.DictReader(stream)]


def published_files(book):
    files = (p for p in (book / "_build").rglob("*") if ".outofsample" not in p.parts)
    return {path: path.read_bytes() for path in files if path.is_file()}


@pytest.fixture
def book(tmp_path, root):
    folder = tmp_path / "my book"
    files = {
        "_toc.yml": TOC,
        "book/index.md": "# Demo\n\n<!-- scorecard: all -->\n",
        "book/references.bib": "",
        "notebooks/demo/a.py": SCORED,
        "notebooks/demo/b.py": PLAIN,
        "data/published/demo/table_1.csv": "row,x\nmean,1.5\n",
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    shutil.copy(root / "_config.yml", folder)
    return folder


def test_only_what_changed_is_executed_and_other_files_are_kept(book, tmp_path):
    mine = book / "_build" / "html" / "mine.txt"
    mine.parent.mkdir(parents=True)
    mine.write_text("keep")
    assert build(book) == ["demo/a", "demo/b"] and verdicts(book) == ["reproduced"]
    page = (book / "_build/html/notebooks/demo/a.html").read_text(encoding="utf-8")
    assert ">1.50<" in page and 'href="b.html"' in page and "<summary>Solution" in page
    assert "notebooks/demo/a.html#table-1" in (book / "_build/html/index.html").read_text("utf-8")
    download = (book / "_build/html/_sources/notebooks/demo/a.ipynb").read_text("utf-8")
    assert "The value is 1.50." in download
    assert build(book) == []

    value = tmp_path / "data" / "demo" / "value"
    value.parent.mkdir(parents=True)
    assert build(book, "--data-dir", tmp_path / "data") == ["demo/a"]
    value.write_text("9")
    assert build(book, "--data-dir", tmp_path / "data") == ["demo/a"]
    assert verdicts(book) == ["differs"]

    (book / "notebooks/demo/b.py").rename(book / "notebooks/demo/c.py")
    (book / "notebooks/demo/a.py").write_text(SCORED.replace("b.py", "c.py"))
    assert build(book) == ["demo/a", "demo/c"]
    assert not list((book / "_build" / "html").rglob("b.*")) and mine.read_text() == "keep"


def test_a_failure_names_its_place_and_leaves_the_last_good_book(book):
    build(book)
    good = published_files(book)
    (book / "notebooks/demo/b.py").write_text(PLAIN + "\n# %%\n1 / 0\n")
    done = command(book, "build")
    assert done.returncode == 1 and "demo/b, cell 3 failed with ZeroDivisionError" in done.stderr
    (book / "notebooks/demo/b.py").write_text(PLAIN + "\n# %%\nimport os\nos._exit(1)\n")
    assert "demo/b stopped" in command(book, "build").stderr

    (book / "notebooks/demo/b.py").write_text(PLAIN + "\n# %% [markdown]\n# [gone](gone.py)\n")
    for _ in range(2):  # a warning stays an error on the second try
        done = command(book, "build")
        assert done.returncode == 1 and "gone" in done.stderr
    assert published_files(book) == good


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_an_interrupted_build_resumes(book):
    started, go = book / "started", book / "go"
    waiting = f"open({str(started)!r}, 'w')\nwhile not os.path.exists({str(go)!r}): time.sleep(0.1)"
    (book / "notebooks/demo/b.py").write_text(f"{PLAIN}import os, time\n{waiting}\n")
    process = subprocess.Popen(
        [sys.executable, "-m", "outofsample", "build", "--jobs", "1"],
        cwd=book,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        while not started.exists() and process.poll() is None:
            time.sleep(0.1)
        assert "another build" in command(book, "build").stderr
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == 130
    finally:
        process.kill()
    go.touch()
    assert build(book) == ["demo/b"]


def test_chapters_share_the_cores_and_the_last_takes_them_over(book):
    seen = book / "seen"
    start = "# %% [markdown]\n# # Threads\n\n# %%\nimport os, time\n"
    wait = "for _ in range(600):\n    if {}: break\n    time.sleep(0.1)\n"
    first = wait.format(f"os.path.exists({str(seen)!r})")
    last = f"""from outofsample.parallel import _thread_count as count
before = count()
open({str(seen)!r}, "w").close()
{wait.format("count() > before")}
assert (before, count(), os.environ["OPENBLAS_NUM_THREADS"]) == (2, 4, "2")
"""
    (book / "notebooks/demo/a.py").write_text(start + first)
    (book / "notebooks/demo/b.py").write_text(start + last)
    environment = {**os.environ, "OUTOFSAMPLE_THREADS": "4"}
    assert build(book, "--jobs", "2", env=environment) == ["demo/a", "demo/b"]


def test_run_converts_parameters_and_ignores_the_users_kernels(book, tmp_path):
    kernel = tmp_path / "jupyter" / "kernels" / "python3"
    kernel.mkdir(parents=True)
    spec = {"argv": ["false"], "display_name": "broken", "language": "python"}
    (kernel / "kernel.json").write_text(json.dumps(spec))
    environment = {**os.environ, "JUPYTER_PATH": str(tmp_path / "jupyter")}
    done = command(book, "run", "a", "-p", "sizes", "10,20", "-p", "share", "2", env=environment)
    assert done.returncode == 0, done.stderr
    assert "The value is 60.00." in (book / "_build/runs/demo/a.ipynb").read_text("utf-8")
    assert "a-2.ipynb" in command(book, "run", "demo/a").stdout


@pytest.mark.parametrize(
    "words, message",
    [
        (["run", "a", "-p", "rep", "5"], "did you mean 'reps'"),
        (["run", "a", "-p", "reps", "many"], "reps must be a whole number"),
        (["run", "a", "-p", "sizes", "1,x"], "sizes must be a whole number"),
        (["run", "a", "-p", "profile", "fast"], "unknown profile"),
        (["run", "demo/aa"], "did you mean 'demo/a'"),
        (["build", "--data-dir", "nowhere"], "nowhere"),
        (["build", "--jobs", "0"], "at least 1"),
        (["build", "--parts", "dem"], "did you mean 'demo'"),
        (["build", "--out", "."], "notebooks"),
        (["build", "--out", "notebooks"], "inside the book's sources"),
        (["build", "--out", "_toc.yml"], "is a file"),
        (["new", "book"], "already exists"),
    ],
)
def test_a_mistake_exits_2_with_its_cause(book, words, message):
    done = command(book, *words)
    assert done.returncode == 2 and message in done.stderr and "Traceback" not in done.stderr


def test_somebody_elses_file_is_never_replaced(book):
    theirs = book / "site" / "scorecard.csv"
    theirs.parent.mkdir()
    theirs.write_text("mine")
    done = command(book, "build", "--out", "site")
    assert done.returncode == 2 and "not written by this build" in done.stderr
    assert theirs.read_text() == "mine"


def test_a_students_copy_has_no_solution_anywhere(book, tmp_path):
    assert command(book, "new", tmp_path / "class", "--student").returncode == 0
    build(tmp_path / "class")
    assert verdicts(tmp_path / "class") == ["reproduced"]
    files = [path for path in (tmp_path / "class").rglob("*") if path.is_file()]
    assert not [
        p for p in files if b"secret reasoning" in p.read_bytes() or b"secreto" in p.read_bytes()
    ]
