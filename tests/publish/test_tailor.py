import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from outofsample.datasets.folder import Dataset
from outofsample.publish.tailor import tailor
from outofsample.report import chapter as module


@pytest.fixture
def execute(monkeypatch):
    """A notebook from Markdown and from lines of code that start with `chapter.`."""

    def run(*sources):
        cells, names = [], {"chapter": module.Chapter("clark_west"), "pd": pd, "Dataset": Dataset}

        def display(data, raw, metadata=None):
            cells[-1].outputs.append(new_output("display_data", data, metadata=metadata or {}))

        monkeypatch.setattr(module, "display", display)
        for source in sources:
            is_code = source.startswith("chapter.")
            cells.append((new_code_cell if is_code else new_markdown_cell)(source))
            if is_code:
                exec(source, names)
        return new_notebook(cells=cells)

    return run


@pytest.mark.parametrize("more", [None, ["short <windows>"]])
def test_more_keeps_the_data_box_short(execute, more):
    firms = "Dataset(pd.DataFrame(), 'ten firms', 'user', notes=('Two were dropped.',))"
    box = ":::{admonition} Data\n{glue:text}`data`\n:::"
    notebook = execute(box, f"chapter.data({firms}, sample='2001', more={more})")
    tailor(notebook)
    [glued] = notebook.cells[1].outputs[0].data.values()
    if more:
        assert glued == "'From your files: ten firms. Sample: 2001.'"
        assert "</summary>Two were dropped. Short &lt;windows&gt;. C" in notebook.cells[0].source
    else:
        assert "firms. Two were dropped. Sample: 2001. Computed with the book profile." in glued
        assert notebook.cells[0].source == box
