import nbformat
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


SECTIONS = (
    "# Title\n\n## Kept\nOne.\n\n## Empty\nTwo.\n```\n## not a heading\n```",
    "chapter.glue(used_later=1); chapter.claim('A claim.', None, evidence='none')",
    "chapter.leave_out('Fetch the data.')",
    "### Within it\nThree.\n\n## Next\nFour.",
)


def test_an_empty_section_becomes_one_line_and_keeps_its_anchors_and_values(execute):
    notebook = execute(*SECTIONS)
    tailor(notebook)
    nbformat.validate(notebook)
    line = '<span id="claim"></span>Fetch the data.'
    sources = [cell.source for cell in notebook.cells]
    assert sources == ["# Title", "## Kept\nOne.", line, "", "## Next\nFour."]
    assert [o.metadata.scrapbook.name for o in notebook.cells[3].outputs] == ["used_later"]


def test_a_download_keeps_the_code(execute):
    notebook = execute(*SECTIONS)
    tailor(notebook, keep_code=True)
    assert tuple(c.source for c in notebook.cells if c.cell_type == "code") == SECTIONS[1:3]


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
