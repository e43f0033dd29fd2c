"""What a teacher hands out, from a small book: the site, the PDF, and notebooks in JupyterLab."""

import errno
import json
import os
import re
import secrets
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import nbformat
import pytest
import yaml
from pypdf import PdfReader

from outofsample.cli import main
from outofsample.errors import InputError
from outofsample.publish import render
from outofsample.publish.browser import find_browser
from outofsample.publish.outputs import read_tree

pytestmark = pytest.mark.slow

TOC = """\
format: jb-book
root: book/index
parts:
  - caption: Demo
    chapters: [{file: book/demo}, {glob: notebooks/demo/*}, {file: book/glossary}]
  - caption: Other
    chapters: [{glob: notebooks/other/*}]
"""
LESSON = """\
# %% [markdown]
# # A lesson
# We win {glue:text}`wins` races by the {term}`loss`. See [Chapter #](b.py).
#
# $$
# e = y - \\hat y
# $$ (eq-error)

# %% tags=["parameters"]
profile = "book"

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
from outofsample.report.chapter import Chapter
chapter = Chapter("demo", profile=profile)
chapter.glue(wins=41)

# %% tags=["hide-input"]
figure, hidden_axis = plt.subplots()
chapter.figure(figure, caption="An empty plot.", alt="Axes with nothing in them.")

# %% [markdown]
# ## Exercises
# **1.** Square {eq}`eq-error`.

# %% tags=["solution"]
print("the secret")
"""
DRAW = """\
# %% [markdown]
# # Draw {}

# %%
import sys, numpy, matplotlib.pyplot
print(numpy.random.random(), "outofsample" in sys.modules)
matplotlib.pyplot.plot([1, 2]);
"""
FILES = {
    "_toc.yml": TOC,
    "book/index.md": "# Front\n\n- [Zebras](../notebooks/other/c.py)\n- [Demo](demo.md)\n",
    "book/demo.md": "# Overview\n\nRead [Chapter #](../notebooks/demo/a.py).\n",
    "book/glossary.md": "# Glossary\n\n```{glossary}\nLoss\n  What an error costs.\n```\n",
    "book/references.bib": "",
    "notebooks/demo/a.py": LESSON,
    "notebooks/demo/b.py": DRAW.format("one"),
    "notebooks/other/c.py": DRAW.format("zebras"),
}
POSIX = pytest.mark.skipif(os.name != "posix", reason="needs signals and a shell")


def command(book, *words):
    line = [sys.executable, "-m", "outofsample", *map(str, words)]
    done = subprocess.run(line, cwd=book, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done


def browser():
    try:
        return find_browser()
    except InputError:
        return None


@pytest.fixture(scope="module")
def book(tmp_path_factory, root):
    """Built once, with a repository named."""
    folder = tmp_path_factory.mktemp("a course")
    config = (root / "_config.yml").read_text()
    config += "repository:\n  url: https://github.com/OWNER/NAME\n"
    for name, text in (FILES | {"_config.yml": config}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    done = command(folder, "build", *["--pdf"] * bool(browser()))
    assert "kernel" not in done.stdout + done.stderr
    return folder


@pytest.fixture(scope="module")
def handout(book, tmp_path_factory):
    folder = tmp_path_factory.mktemp("handout")
    done = command(book, "new", folder, "--student", "--notebooks", "--parts", "demo")
    assert "0 of 2 chapters to execute" in done.stderr
    return folder


def test_chapters_share_no_state_and_show_their_plots(book):
    printed = []
    for name in ("demo/b", "other/c"):
        text, plot = nbformat.read(book / f"_build/notebooks/{name}.ipynb", 4).cells[-1].outputs
        assert "image/png" in plot.data
        printed.append(text.text.split())
    assert printed[0][0] != printed[1][0] and printed[0][1] == printed[1][1] == "False"


def test_the_buttons_open_files_that_the_site_has(book):
    site = book / "_build" / "html"
    page = (site / "notebooks/demo/a.html").read_text(encoding="utf-8")
    (colab,) = re.findall(
        r'colab\.research\.google\.com/github/OWNER/NAME/blob/gh-pages/(.+?)"', page
    )
    assert f"mybinder.org/v2/gh/OWNER/NAME/gh-pages?labpath={colab}" in page
    cells = nbformat.read(site / colab, 4).cells
    wheel = re.search(r"%pip install .*/OWNER/NAME/raw/gh-pages/(\S+)", cells[1].source)[1]
    assert (site / ".binder/requirements.txt").read_text() == f"./{wheel}\n"
    assert zipfile.is_zipfile(site / wheel) and (site / ".nojekyll").is_file()
    assert "(https://owner.github.io/NAME/notebooks/demo/b.html)" in cells[0].source
    assert cells[-2].source == "**Solution to Exercise 1.1**"


@pytest.mark.skipif(not browser(), reason="no Chromium is installed")
def test_the_pdf_has_true_page_numbers_mathematics_and_figures(book):
    pdf = PdfReader(book / "_build" / "book.pdf")
    texts = [re.sub(r"\s+", "", page.extract_text()) for page in pdf.pages]
    number = int(re.search(r"1\.Alesson(\d)", texts[1])[1])
    lesson = texts[number - 1]
    assert "Wewin41races" in lesson and "(1.1)" in lesson and pdf.pages[number - 1].images
    assert "hat" not in lesson and "hidden_axis" not in lesson and "SolutiontoExercise" in lesson
    assert pdf.metadata.title == "Out of Sample" and "1. A lesson" in str(pdf.outline)


def test_a_missing_browser_is_named_before_any_work(book, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(book)
    monkeypatch.setattr(shutil, "which", lambda _: None)
    assert main(["build", "--pdf", "--out", str(tmp_path / "out")]) == 2
    assert "Chromium" in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_a_students_copy_is_plain_and_holds_no_solution_and_no_other_part(handout):
    files = read_tree(handout)
    assert not [n for n, text in files.items() if re.search(b"the secret|[Zz]ebra|\nrepos", text)]
    cells = nbformat.read(handout / "notebooks/demo/a.ipynb", 4).cells
    assert "We win 41 races" in cells[0].source and "pip install -r req" in cells[0].source
    assert [c.metadata.get("jupyter") for c in cells[2:4]] == [{"source_hidden": True}] * 2
    links = re.findall(r"\]\(([^#)]+)", cells[0].source)
    assert len(links) == 2 and all((handout / "notebooks/demo" / x).is_file() for x in links)
    assert json.loads((handout / ".devcontainer/devcontainer.json").read_text())["image"]


def test_the_copys_own_package_installs_and_has_no_solutions(handout, tmp_path):
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--no-compile"]
    subprocess.run([*pip, "--target", tmp_path, "-r", "requirements.txt"], cwd=handout, check=True)
    chapters = read_tree(tmp_path / "outofsample/_book/notebooks")
    assert len(chapters) > 30 and not [n for n, text in chapters.items() if b'"solution"' in text]
    line = [sys.executable, "-m", "outofsample", "new", "again", "--parts", "basics"]
    subprocess.run(line, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)}, check=True)


@POSIX
def test_the_workflow_pushes_the_whole_site(book, handout, tmp_path):
    steps = yaml.safe_load((handout / ".github/workflows/publish.yml").read_text())
    (push,) = [s["run"] for s in steps["jobs"]["publish"]["steps"] if "push" in s.get("run", "")]
    shutil.copytree(book / "_build/html", tmp_path / "clone/_build/html")
    start = "git init -q --bare ../remote; git init -q; git remote add origin ../remote"
    end = "git -C ../remote ls-tree -r --name-only gh-pages"
    listed = subprocess.check_output(
        ["bash", "-ec", f"{start}\n{push}\n{end}"],
        cwd=tmp_path / "clone",
        env=os.environ | {"RUNNER_TEMP": str(tmp_path), "GITHUB_SHA": "0"},
        text=True,
    )
    assert {"index.html", ".nojekyll", "_sources/notebooks/demo/a.ipynb"} <= set(listed.split())


def test_a_full_disk_leaves_no_half_copy_and_no_traceback(book, tmp_path, monkeypatch, capsys):
    def write_bytes(path, content, real=Path.write_bytes):
        if path.suffix == ".whl":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return real(path, content)

    monkeypatch.chdir(book)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", write_bytes)
        assert main(["new", str(tmp_path / "copy")]) == 2 and not (tmp_path / "copy").exists()
    assert main(["new", str(tmp_path / "copy")]) == 0

    shutil.copytree(book / "_build/.outofsample/executed", tmp_path / "o/.outofsample/executed")
    failure = f"import os; raise OSError({errno.ENOSPC}, os.strerror({errno.ENOSPC}))"
    monkeypatch.setattr(render, "_JUPYTER_BOOK", failure)
    assert main(["build", "--out", str(tmp_path / "o")]) == 2
    errors = capsys.readouterr().err
    assert errors.count("the disk is full") == 2 and "Traceback" not in errors


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


def has_ended(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout
    return state.strip()[:1] in ("", "Z")


@POSIX
@pytest.mark.parametrize("during", ["a chapter", "rendering"])
def test_sigterm_stops_what_the_build_started(book, tmp_path, during):
    copy, mark = tmp_path / "copy", tmp_path / "pid"
    shutil.copytree(book, copy, ignore=shutil.ignore_patterns("_build"))
    hang = f"import os, time\nopen({str(mark)!r}, 'w').write(str(os.getpid()))\ntime.sleep(600)\n"
    if during == "a chapter":
        (copy / "notebooks/demo/a.py").write_text(f"# %%\n{hang}")
    else:
        (copy / "book/hang.py").write_text(hang)
        config = (copy / "_config.yml").read_text()
        extension = "sphinx:\n  local_extensions: {hang: .}\n"
        (copy / "_config.yml").write_text(config.replace("\nsphinx:\n", f"\n{extension}"))
    with subprocess.Popen([sys.executable, "-m", "outofsample", "build"], cwd=copy) as build:
        try:
            pid = wait_for(lambda: mark.exists() and mark.read_text())
        finally:
            build.send_signal(signal.SIGTERM)
        assert build.wait(60) == 143
    wait_for(lambda: has_ended(pid))


@pytest.fixture
def lab(handout, tmp_path):
    """The address of JupyterLab, started on loopback in the students' copy."""
    pytest.importorskip("jupyterlab", reason="JupyterLab is not installed")
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    line = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    line += ["--port=0", "--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    line += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    variables = dict.fromkeys(homes, str(tmp_path)) | {"JUPYTER_TOKEN": secrets.token_hex()}
    with subprocess.Popen(line, cwd=handout, env=os.environ | variables) as server:
        try:
            wait_for(lambda: list(tmp_path.glob("jpserver-*-open.html")))
            found = json.loads(next(tmp_path.glob("jpserver-*.json")).read_text())
            yield found["url"], variables["JUPYTER_TOKEN"]
        finally:
            server.terminate()


def test_a_notebook_reads_and_runs_in_jupyterlab(chromium, lab):
    home, token = lab
    page = chromium.new_page(viewport={"width": 1366, "height": 1400})
    page.set_default_timeout(180_000)
    page.route(lambda url: not url.startswith(home), lambda route: route.abort())
    page.goto(f"{home}lab/tree/notebooks/demo/a.ipynb?token={token}")
    notebook = page.locator(".jp-Notebook").first
    notebook.locator("mjx-container").wait_for()
    page.get_by_text("Python 3 (ipykernel) | Idle").wait_for()
    notebook.locator(".jp-CodeCell .cm-content").last.click()  # the student's empty cell
    page.keyboard.type("6 * 7000")
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    notebook.get_by_text("42000").wait_for()
    text = notebook.inner_text()
    assert "We win 41 races" in text and "Exercise 1.1" in text and "An empty plot" in text
    assert not re.search(r"glue|hidden_axis|Error|renderer|\$\$|papermill", text)
    notebook.get_by_role("link", name="loss").click()
    page.locator(".jp-MarkdownViewer").get_by_text("What an error costs").wait_for()
    page.close()
