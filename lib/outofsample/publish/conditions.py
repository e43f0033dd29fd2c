"""Glued values, and the cells that are shown only if one of them is true or false."""

import ast
import contextlib
import re
from typing import Any

import nbformat

from outofsample.publish.errors import BuildError

_CONDITION = re.compile(r"(if|unless)-(\w+)")


def is_glue(output: Any) -> bool:
    return "scrapbook" in output.get("metadata", {})


def glued_values(notebook: Any) -> dict[str, str]:
    """The values that the code named for the prose."""
    glued = {}
    for output in filter(is_glue, (o for cell in notebook.cells for o in cell.get("outputs", ()))):
        scrap = output.metadata["scrapbook"]
        text = output.data.get(f"{scrap['mime_prefix']}text/plain", "")
        with contextlib.suppress(ValueError, SyntaxError):
            text = str(ast.literal_eval(text))
        glued[scrap["name"]] = text
    return glued


def _is_wanted(cell: Any, glued: dict[str, str], name: str) -> bool:
    for match in filter(None, map(_CONDITION.fullmatch, cell.metadata.get("tags", ()))):
        if glued.get(match[2]) not in ("True", "False"):
            raise BuildError(f"{name}: the tag {match[0]} needs chapter.glue({match[2]}=a bool)")
        if (glued[match[2]] == "True") != (match[1] == "if"):
            return False
    return True


def apply_conditions(notebook: Any, name: str, *, site: bool) -> None:
    """Leave out the cells whose `if-` or `unless-` tag fails.

    Code that is left out stays, hidden and without its output, because later cells may need it.
    On the site its anchors stay too, so that links to them still lead somewhere near.
    """
    glued, cells = glued_values(notebook), []
    for cell in notebook.cells:
        if _is_wanted(cell, glued, name):
            cells.append(cell)
            continue
        shown = [o.get("data", {}).get("text/html", "") for o in cell.get("outputs", ())]
        anchors = re.findall(r' id="([\w-]+)"', "".join([cell.source, *shown]))
        if site and anchors:
            spans = "".join(f'<span id="{anchor}"></span>' for anchor in anchors)
            cells.append(nbformat.v4.new_markdown_cell(f"<div>{spans}</div>"))
        if cell.cell_type == "code":
            cell.outputs = list(filter(is_glue, cell.outputs))
            cell.metadata.tags = [*cell.metadata.tags, "remove-cell" if site else "hide-input"]
            cells.append(cell)
    notebook.cells = cells
