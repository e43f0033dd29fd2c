"""Fitting an executed chapter to the data that it had: empty sections go, and long notes fold."""

import html
import re
from typing import Any

import nbformat

from outofsample.publish.scores import records
from outofsample.report._recorded import CLAIM, LEFT_OUT, MORE

_DATA = "{glue:text}`data`"


def _at_headings(cell: Any) -> list[tuple[int, Any]]:
    """A cell cut before each of its headings. Each piece has its heading's level, or zero."""
    if cell.cell_type != "markdown":
        return [(0, cell)]
    pieces: list[tuple[int, list[str]]] = []
    fenced = False
    for line in cell.source.splitlines():
        fenced ^= line.startswith(("```", "~~~"))
        heading = None if fenced else re.match(r"(#+) ", line)
        if heading or not pieces:
            pieces.append((len(heading[1]) if heading else 0, []))
        pieces[-1][1].append(line)
    return [
        (level, nbformat.v4.new_markdown_cell("\n".join(lines).strip(), metadata=cell.metadata))
        for level, lines in pieces
    ]


def _in_place_of(cells: list[Any], line: str, keep_code: bool) -> list[Any]:
    """The line, with the anchors that the scorecard links to and the values that prose may use."""
    section = nbformat.NotebookNode(cells=cells)
    linked = [*records(section, "outofsample"), *records(section, CLAIM)]
    anchors = "".join(f'<span id="{record["anchor"]}"></span>' for record in linked)
    kept = [nbformat.v4.new_markdown_cell(f"{anchors}{line}")]
    for cell in (cell for cell in cells if cell.cell_type == "code"):
        cell.outputs = [o for o in cell.outputs if "scrapbook" in o.get("metadata", {})]
        if not keep_code:
            cell.source, cell.metadata["tags"] = "", ["remove-input"]
        kept += [cell] if keep_code or cell.outputs else []
    return kept


def _leave_out_sections(notebook: Any, keep_code: bool) -> None:
    pieces = [piece for cell in notebook.cells for piece in _at_headings(cell)]
    position = 0
    while position < len(pieces):
        line = next(records(nbformat.NotebookNode(cells=[pieces[position][1]]), LEFT_OUT), None)
        if line is None:
            position += 1
            continue
        # Above the first section, only the cell itself goes.
        start = max((i for i in range(position) if pieces[i][0] > 1), default=position)
        later = range(position + 1, len(pieces))
        ends = (i for i in later if start == position or 0 < pieces[i][0] <= pieces[start][0])
        end = next(ends, len(pieces))
        kept = _in_place_of([cell for _, cell in pieces[start:end]], line, keep_code)
        pieces[start:end] = [(0, cell) for cell in kept]
        position = start + len(kept)
    notebook.cells = [cell for _, cell in pieces]


def tailor(notebook: Any, keep_code: bool = False) -> None:
    """Apply `Chapter.leave_out` and the `more` of `Chapter.data`, in place.

    With `keep_code`, a section that is left out keeps its code, so that the notebook still runs.
    """
    if any(records(notebook, LEFT_OUT)):
        _leave_out_sections(notebook, keep_code)
    if more := list(records(notebook, MORE)):
        text = html.escape(more[-1]).replace("\n", " ")
        style = "oos-more tex2jax_ignore mathjax_ignore"
        fold = f'<details class="{style}"><summary>More on the data</summary>{text}</details>'
        for cell in (cell for cell in notebook.cells if cell.cell_type == "markdown"):
            cell.source = cell.source.replace(f"{_DATA}\n:::", f"{_DATA}\n\n{fold}\n:::")
