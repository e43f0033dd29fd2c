"""The results in data/recorded are what the code gives, and the README's counts are those."""

import io
import re

import numpy as np
import pandas as pd
import pytest

from outofsample.publish import record
from outofsample.publish.sources import find_sources


def differs(name: str, old: str, new: str) -> bool:
    """Whether a file has changed by more than another processor's arithmetic could explain.

    That can move a number in its last digits, and so tip a cell over the edge of its tolerance.
    """
    before, after = (pd.read_csv(io.StringIO(text)) for text in (old, new))
    if before.shape != after.shape or list(before) != list(after):
        return True
    for column in (column for column in before if (name, column) != ("claims", "evidence")):
        a, b = before[column], after[column]
        if name == "counts" and column in ("reproduced", "stated"):
            same = (a - b).abs().sum() <= 1
        elif a.dtype.kind == b.dtype.kind == "f":
            scale = np.nanmedian(np.abs(a)) if a.notna().any() else 0
            same = np.allclose(a, b, rtol=1e-3, atol=5e-3 * scale + 1e-12, equal_nan=True)
        else:
            same = a.equals(b)
        if not same:
            return True
    return False


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("race", "h,x\n1,0.666667\n2,", "h,x\n1,0.666668\n2,", False),
        ("race", "h,x\n1,0.5\n2,1e-17", "h,x\n1,0.5\n2,-1e-17", False),
        ("race", "h,x\n1,0.666667", "h,x\n1,0.68", True),
        ("race", "h,x\n1,0.5", "h,x\n2,0.5", True),
        ("race", "h,x\n1,0.5", "h,x\n1,", True),
        ("claims", "verdict,evidence\nconfirmed,1.01", "verdict,evidence\nconfirmed,1.02", False),
        ("claims", "verdict\nconfirmed", "verdict\nnot confirmed", True),
        ("counts", "judged,reproduced\n9,5", "judged,reproduced\n9,6", False),
        ("counts", "judged,reproduced\n9,5\n9,5", "judged,reproduced\n9,6\n9,4", True),
        ("counts", "judged,reproduced\n9,5", "judged,reproduced\n8,5", True),
    ],
)
def test_only_a_real_change_counts(name, old, new, expected):
    assert differs(name, old, new) == expected


@pytest.mark.slow
def test_the_record_is_not_stale(built_on_real_data, shared_data, root):
    found = record.results(root, built_on_real_data, shared_data, find_sources(root))
    new = {(part, name): text for part, files in found.items() for name, text in files.items()}
    files = root.glob("data/recorded/*/*.csv")
    old = {(file.parent.name, file.stem): file.read_text(encoding="utf-8") for file in files}
    stale = [
        f"{part}/{name}.csv"
        for part, name in sorted({*old, *new})
        if (part, name) not in old.keys() & new.keys()
        or differs(name, old[part, name], new[part, name])
    ]
    assert not stale, "run `make record`"


def test_the_readme_gives_the_recorded_counts(root):
    lines = (root / "README.md").read_text(encoding="utf-8").splitlines()
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines if line[:1] == "|"]
    header = next(row for row in rows if row[0] == "Part")
    given = {row[0]: dict(zip(header, row, strict=True)) for row in rows if len(row) == len(header)}
    expected = record.summary(root)
    assert list(expected) == ["I", "II", "III", "IV", "V"]
    found = {part: {name: given[part].get(name) for name in row} for part, row in expected.items()}
    assert found == expected, "copy the columns from `make record ARGS=--table`"


def test_each_finding_on_the_front_page_has_its_figure_and_a_link(root):
    findings = (root / "book" / "index.md").read_text(encoding="utf-8").split("\n### ")[1:]
    assert len(findings) == 6
    for finding in findings:
        [(chapter, name)] = re.findall(r"<!-- figure: (\S+) (\w+) -->", finding)
        assert f"](../notebooks/{chapter}.py" in finding
        assert f'"{name}"' in (root / f"notebooks/{chapter}.py").read_text(encoding="utf-8")
