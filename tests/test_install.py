"""The package as a wheel, and the guide's commands as a reader would type them."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import jupytext
import pytest

from outofsample.cli import main
from outofsample.publish.outputs import read_tree

pytestmark = pytest.mark.slow


def run(command, cwd, **variables):
    done = subprocess.run(
        command, cwd=cwd, env=os.environ | variables, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_wheel_carries_the_book_and_leaves_its_own_folder_alone(root, tmp_path):
    run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], root)
    site, work = tmp_path / "site packages", tmp_path / "my course"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    for folder in ("book", "notebooks", "data"):
        assert read_tree(site / "outofsample" / "_book" / folder) == read_tree(root / folder)

    before = sorted(site.rglob("*"))
    work.mkdir()
    variables = {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"}
    where = [sys.executable, "-c", "import outofsample; print(outofsample.__file__)"]
    assert str(site) in run(where, work, **variables)
    command = [sys.executable, "-m", "outofsample"]
    run([*command, "build", "--profile", "quick", "--parts", "clark_west"], work, **variables)
    assert (work / "_build" / "html" / "notebooks" / "clark_west" / "s6a_size.html").is_file()

    run([*command, "new", "class", "--student", "--parts", "your_data"], work, **variables)
    run([*command, "build", "--profile", "quick"], work / "class", **variables)
    assert [p.name for p in (work / "class/_build/notebooks").iterdir()] == ["your_data"]
    assert sorted(site.rglob("*")) == before


def test_no_solution_survives_in_a_students_sources(root, tmp_path, monkeypatch):
    from outofsample.publish.sources import find_sources

    monkeypatch.chdir(root)
    assert main(["new", str(tmp_path), "--student"]) == 0
    for teacher, student in zip(find_sources(root), find_sources(tmp_path), strict=True):
        assert jupytext.read(student.path).metadata.kernelspec.language == "python"  # for papermill
        cells = teacher.notebook().cells
        kept = [cell.source for cell in cells if "solution" not in cell.metadata.get("tags", ())]
        assert [cell.source for cell in student.notebook().cells if cell.source] == kept
    # Nothing that remains may use a name that only a solution defined.
    run([sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F821", "."], tmp_path)


@pytest.mark.skipif(not shutil.which("bash"), reason="the guide's loop is written for bash")
def test_the_guides_papermill_commands(root, tmp_path, monkeypatch):
    monkeypatch.chdir(root)
    assert main(["new", str(tmp_path), "--parts", "clark_west"]) == 0
    page = (root / "book" / "guide" / "rerunning.md").read_text(encoding="utf-8")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for language, code in re.findall(r"```(bash|python)\n(.*?)```", page, re.DOTALL):
        program = ["bash", "-ec"] if language == "bash" else [sys.executable, "-c"]
        printed = run([*program, code], tmp_path, PATH=path)
    short, long = (float(share) for share in re.findall(r"([\d.]+)%", printed))
    assert 0 < short < long < 100
