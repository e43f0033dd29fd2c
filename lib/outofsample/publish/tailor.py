"""Folding the notes of a chapter's data box, so that its lesson starts on the first screen."""

import html
from typing import Any

from outofsample.publish.scores import records
from outofsample.report._recorded import MORE

_DATA = "{glue:text}`data`"


def tailor(notebook: Any) -> None:
    """Put the `more` of `Chapter.data` beneath the text of the box, in place."""
    if more := list(records(notebook, MORE)):
        text = html.escape(more[-1]).replace("\n", " ")
        style = "oos-more tex2jax_ignore mathjax_ignore"
        fold = f'<details class="{style}"><summary>More on the data</summary>{text}</details>'
        for cell in (cell for cell in notebook.cells if cell.cell_type == "markdown"):
            cell.source = cell.source.replace(f"{_DATA}\n:::", f"{_DATA}\n\n{fold}\n:::")
