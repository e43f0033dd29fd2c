"""Chapters of Parts II and III, run with parameters that change which rows they have."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow


def run(chapter, folder, *parameter):
    command = [sys.executable, "-m", "outofsample", "run", chapter, "--profile", "quick"]
    done = subprocess.run(
        [*command, "-p", *parameter], cwd=folder, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    (notebook,) = folder.rglob("*.ipynb")
    return notebook.read_text(encoding="utf-8")


def test_a_sample_that_ends_in_1960_leaves_out_the_late_predictors(tmp_path):
    text = run("kolev_karapandza/s3d_data_mining", tmp_path, "end", "1960-12")
    assert "5 of the 21 predictors" in text


def test_a_rule_of_ones_own_gets_a_row_in_a_later_chapter(tmp_path):
    (tmp_path / "mine.py").write_text("def midpoint(past): return (past.max() + past.min()) / 2")
    text = run("timmermann/s3b_pockets", tmp_path, "rules", "mine.py")
    assert ">midpoint</th>" in text and "of 11 rivals" in text
