"""Turning an executed notebook into a page of the book, and into a download."""

import ast
import base64
import contextlib
import copy
import hashlib
import html
import itertools
import re
from collections.abc import Callable, Mapping
from typing import Any

import nbformat

_GLUE_ROLE = re.compile(r"\{glue:text\}`([^`:]+)`")
_CITE_ROLE = re.compile(r"\{cite(?::(\w+))?\}`([^`]+)`")
_BOX = re.compile(r"^:::\{(\w+)\} *(.*)\n(?::\w+:.*\n)*((?:.*\n)*?):::$", re.MULTILINE)
LINK = re.compile(r"(?<!!)\[([^\[\]]+)\]\((?![a-z]+:)([^()\s#]+\.(?:py|md))(#[^()\s]*)?\)")


def has_tag(cell: Any, tag: str) -> bool:
    return tag in cell.metadata.get("tags", ())


def _without_run_details(executed: Any) -> Any:
    """A copy without the injected parameters, which name local folders, or the timings."""
    notebook = copy.deepcopy(executed)
    notebook.metadata.pop("papermill", None)
    notebook.metadata.pop("jupytext", None)
    notebook.cells = [cell for cell in notebook.cells if not has_tag(cell, "injected-parameters")]
    for cell in notebook.cells:
        cell.metadata = nbformat.NotebookNode(tags=cell.metadata.get("tags", []))
    return notebook


def _as_text(notebook: Any) -> bytes:
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"  # not random, so that an unchanged page is not rendered again
    return nbformat.writes(notebook).encode()


def _fold_solutions(cells: list[Any]) -> list[Any]:
    """Put each run of cells tagged `solution` in one dropdown."""
    folded = []
    for is_solution, run in itertools.groupby(cells, lambda cell: has_tag(cell, "solution")):
        if is_solution:
            opening = '<details class="oos-fold oos-solution"><summary>Solution</summary>'
            before, after = map(nbformat.v4.new_markdown_cell, (opening, "</details>"))
            folded += [before, *run, after]
        else:
            folded += run
    return folded


def _figure(output: Any, root: str) -> tuple[str, bytes, str]:
    """A figure's place in the site, its image, and HTML that shows it and links to full size."""
    image = base64.b64decode(output.data["image/png"])
    place = f"_static/figures/{hashlib.sha256(image).hexdigest()[:16]}.png"
    (width, height), alt = output.metadata["size"], html.escape(output.metadata["alt"])
    tag = f'<img src="{root}{place}" alt="{alt}" width="{width}" height="{height}">'
    return place, image, f'<a class="oos-figure" href="{root}{place}">{tag}</a>'


def borrowed_figure(notebooks: Mapping[str, Any], wanted: str, root: str) -> str:
    """For `<!-- figure: part/chapter 2 -->`, that chapter's second figure, if the book has it."""
    name, _, number = wanted.partition(" ")
    cells = notebooks[name].cells if name in notebooks else ()
    outputs = [output for cell in cells for output in cell.get("outputs", ())]
    found = [pair for pair in itertools.pairwise(outputs) if "alt" in pair[0].get("metadata", {})]
    for position, (image, caption) in enumerate(found, 1):
        if str(position) == number:
            return f"<div>{_figure(image, root)[2]}{caption.data['text/html']}</div>\n"
    return ""


def as_page(
    executed: Any, name: str, relink: Callable[[str], str]
) -> tuple[bytes, dict[str, bytes]]:
    """The notebook for Sphinx, and its figures by their place in the site."""
    notebook, figures = _without_run_details(executed), {}
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = relink(cell.source)
        for output in cell.get("outputs", ()):
            if "alt" in output.get("metadata", {}):
                place, figures[place], text = _figure(output, "../../")
                output.data = {"text/html": text}
    link = (
        f'<p class="oos-download"><a href="../../_sources/notebooks/{name}.ipynb" download>'
        f"Download this notebook</a> or re-run it: <code>outofsample run {name}</code></p>"
    )
    notebook.cells.insert(1, nbformat.v4.new_markdown_cell(link))
    notebook.cells = _fold_solutions(notebook.cells)
    return _as_text(notebook), figures


def fill_in_prose(notebook: Any, citations: Mapping[str, tuple[str, str]]) -> None:
    """Rewrite glued values, citations and boxes as plain Markdown, which JupyterLab can show."""
    glued = {}
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        for output in list(cell.outputs):
            if scrap := output.get("metadata", {}).get("scrapbook"):
                text = output.data.get(f"{scrap['mime_prefix']}text/plain", "")
                with contextlib.suppress(ValueError, SyntaxError):
                    text = str(ast.literal_eval(text))
                # As character references, so that a `$` or `*` in a user's name stays text.
                glued[scrap["name"]] = re.sub(r"[$*_`<>&\[\]\\]", lambda m: f"&#{ord(m[0])};", text)
                cell.outputs.remove(output)

    def cite(match: re.Match[str]) -> str:
        works = [citations.get(key.strip(), (key, "")) for key in match[2].split(",")]
        if match[1] == "t":
            return "; ".join(f"{authors} ({year})" for authors, year in works)
        return f"({'; '.join(f'{authors}, {year}' for authors, year in works)})"

    def quote(match: re.Match[str]) -> str:
        lines = [f"**{match[2] or match[1].capitalize()}**", "", *match[3].splitlines()]
        return "\n".join(f"> {line}" for line in lines)

    for cell in (cell for cell in notebook.cells if cell.cell_type == "markdown"):
        text = _BOX.sub(quote, _CITE_ROLE.sub(cite, LINK.sub(r"\1", cell.source)))
        cell.source = _GLUE_ROLE.sub(lambda match: glued.get(match[1], match[0]), text)


def as_download(executed: Any, citations: Mapping[str, tuple[str, str]]) -> bytes:
    """The notebook that a reader gets from the page's download link."""
    notebook = _without_run_details(executed)
    fill_in_prose(notebook, citations)
    reminder = (
        "*This notebook runs wherever the `outofsample` package is installed. The numbers in its "
        "text come from the book's run, and do not change when you run it again.*"
    )
    notebook.cells.insert(1, nbformat.v4.new_markdown_cell(reminder))
    return _as_text(notebook)
