"""Turning an executed notebook into a page of the book."""

import base64
import copy
import hashlib
import html
import itertools
from collections.abc import Mapping
from typing import Any

import nbformat

from outofsample.publish.conditions import apply_conditions, is_glue
from outofsample.publish.hosting import WHEEL_IN_SITE, Hosting
from outofsample.publish.numbering import for_sphinx, has_tag, mark_solutions, number_cells
from outofsample.publish.outline import Outline
from outofsample.publish.tailor import tailor


def without_run_details(executed: Any) -> Any:
    """A copy without the injected parameters, which name local folders, or the timings."""
    notebook = copy.deepcopy(executed)
    notebook.metadata.pop("papermill", None)
    notebook.metadata.pop("jupytext", None)
    notebook.cells = [cell for cell in notebook.cells if not has_tag(cell, "injected-parameters")]
    for cell in notebook.cells:
        cell.metadata = nbformat.NotebookNode(tags=cell.metadata.get("tags", []))
    return notebook


def as_text(notebook: Any) -> bytes:
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"  # not random, so that an unchanged page is not rendered again
    return nbformat.writes(notebook).encode()


def _folded(title: str, cells: list[Any], kind: str = "oos-solution") -> list[Any]:
    opening = f'<details class="oos-fold {kind}"><summary>{title}</summary>'
    before, after = map(nbformat.v4.new_markdown_cell, (opening, "</details>"))
    return [before, *cells, after]


def _fold_setup(cells: list[Any], name: str, hosting: Hosting) -> list[Any]:
    """One line under the opening: the parameters, folded with the setup, and ways to run them."""
    start = next((n for n, cell in enumerate(cells) if has_tag(cell, "parameters")), None)
    setup = [] if start is None else [cells[start]]
    start = 1 if start is None else start
    for cell in cells[start + 1 : start + 2] if setup else ():
        silent = all(map(is_glue, cell.get("outputs", ())))
        if has_tag(cell, "hide-input") and silent:
            cell.metadata.tags.remove("hide-input")
            setup.append(cell)
    command = f"To run it with other values: `outofsample run {name} -p NAME VALUE`"
    fold = [nbformat.v4.new_markdown_cell(command), *setup]
    fold = _folded("Parameters and setup", fold, "oos-setup") if setup else []
    links = f'<a href="../../_sources/notebooks/{name}.ipynb" download>Download this notebook</a>'
    for service, address in hosting.buttons(name).items():
        links += f'<a class="oos-button" href="{html.escape(address)}">Open in {service}</a>'
    if not hosting.package:
        links += f' and <a href="../../{WHEEL_IN_SITE}" download>the package</a>'
    line = f'<div class="oos-run"><p class="oos-download">{links}</p>'
    before, after = map(nbformat.v4.new_markdown_cell, (line, "</div>"))
    return [*cells[:start], before, *fold, after, *cells[start + len(setup) :]]


def _figure(output: Any, root: str) -> tuple[str, bytes, str]:
    """A figure's place in the site, its image, and HTML that shows it and links to full size."""
    image = base64.b64decode(output.data["image/png"])
    place = f"_static/figures/{hashlib.sha256(image).hexdigest()[:16]}.png"
    (width, height), alt = output.metadata["size"], html.escape(output.metadata["alt"])
    tag = f'<img src="{root}{place}" alt="{alt}" width="{width}" height="{height}">'
    return place, image, f'<a class="oos-figure" href="{root}{place}">{tag}</a>'


def borrowed_figure(notebooks: Mapping[str, Any], wanted: str, root: str) -> str:
    """For `<!-- figure: part/chapter 2 -->`, that chapter's second figure, if the book has it.

    The figure's name will do in place of its number.
    """
    name, _, number = wanted.partition(" ")
    cells = notebooks[name].cells if name in notebooks else ()
    outputs = [output for cell in cells for output in cell.get("outputs", ())]
    found = [pair for pair in itertools.pairwise(outputs) if "alt" in pair[0].get("metadata", {})]
    for position, (image, caption) in enumerate(found, 1):
        if number in (str(position), image.metadata.get("name")):
            return f"<div>{_figure(image, root)[2]}{caption.data['text/html']}</div>\n"
    return ""


def as_page(
    executed: Any, name: str, outline: Outline, hosting: Hosting
) -> tuple[bytes, dict[str, bytes]]:
    """The notebook for Sphinx, and its figures by their place in the site."""
    notebook, figures, page = without_run_details(executed), {}, f"notebooks/{name}.py"
    number_cells(notebook.cells, outline.chapters[page], site=True)
    apply_conditions(notebook, name, site=True)
    tailor(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = for_sphinx(cell.source, page, outline)
        for output in cell.get("outputs", ()):
            if "alt" in output.get("metadata", {}):
                place, figures[place], text = _figure(output, "../../")
                output.data = {"text/html": text}
    notebook.cells = _fold_setup(mark_solutions(notebook.cells, _folded), name, hosting)
    return as_text(notebook), figures
