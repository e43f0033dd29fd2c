"""Notebooks in plain Markdown, for JupyterLab and Colab, which know nothing of MyST."""

import posixpath
import re
from collections.abc import Mapping
from typing import Any

import nbformat

from outofsample._paths import current_book
from outofsample.publish.conditions import apply_conditions, glued_values, is_glue
from outofsample.publish.numbering import has_tag, mark_solutions, number_cells, resolve_links
from outofsample.publish.outline import LINK, Entry, Outline
from outofsample.publish.pages import as_text, without_run_details
from outofsample.publish.tailor import tailor

Citations = Mapping[str, tuple[str, str]]

_GLUE_ROLE = re.compile(r"\{glue:text\}`([^`:]+)`")
_CITE_ROLE = re.compile(r"\{cite(?::(\w+))?\}`([^`]+)`")
_TERM_ROLE = re.compile(r"\{term\}`([^`<]+?)(?:\s*<([^`>]+)>)?`")
_BOX = re.compile(r"^(:::+|```)\{(\w+)\} *(.*)\n(?::\w+:.*\n)*((?:.*\n)*?)\1$", re.MULTILINE)


def _replace_markup(notebook: Any, citations: Citations) -> None:
    """Rewrite glued values, citations and boxes."""
    # As character references, so that a `$` or `*` in a user's name stays text.
    glued = {
        name: re.sub(r"[$*_`<>&\[\]\\]", lambda match: f"&#{ord(match[0])};", text)
        for name, text in glued_values(notebook).items()
    }
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        cell.outputs = [output for output in cell.outputs if not is_glue(output)]

    def cite(match: re.Match[str]) -> str:
        works = [citations.get(key.strip(), (key, "")) for key in match[2].split(",")]
        if match[1] == "t":
            return "; ".join(f"{authors} ({year})" for authors, year in works)
        return f"({'; '.join(f'{authors}, {year}' for authors, year in works)})"

    def quote(match: re.Match[str]) -> str:
        lines = [f"**{match[3] or match[2].capitalize()}**", "", *match[4].splitlines()]
        return "\n".join(f"> {line}" for line in lines)

    for cell in (cell for cell in notebook.cells if cell.cell_type == "markdown"):
        text = _BOX.sub(quote, _CITE_ROLE.sub(cite, cell.source))
        cell.source = _GLUE_ROLE.sub(lambda match: glued.get(match[1], match[0]), text)


def fill_in_prose(notebook: Any, citations: Citations) -> None:
    """Make plain the text of a chapter that was run alone, and so has no number and no links."""
    outline, page = Outline(current_book(), ()), "notebooks/alone.py"
    prose = [cell for cell in notebook.cells if cell.cell_type == "markdown"]
    outline.chapters[page] = entry = Entry.of("\n".join(cell.source for cell in prose), None)
    by_file = {posixpath.basename(name): name for name in outline.chapters}

    def from_here(link: re.Match[str]) -> str:
        if link[2] and posixpath.basename(link[2]) in by_file:
            return f"[{link[1]}](../{by_file[posixpath.basename(link[2])]}{link[3] or ''})"
        return link[1] if link[2] else link[0]

    number_cells(notebook.cells, entry, site=False)
    apply_conditions(notebook, entry.title, site=False)
    tailor(notebook)
    for cell in (cell for cell in notebook.cells if cell.cell_type == "markdown"):
        text = _TERM_ROLE.sub(r"\1", LINK.sub(from_here, cell.source))
        cell.source = resolve_links(text, page, outline, lambda words, *_: words)
        cell.source = re.sub(r'<span id="[\w-]+"></span>', "", cell.source)
    notebook.cells = mark_solutions(notebook.cells, _labelled)
    _replace_markup(notebook, citations)


def _labelled(title: str, cells: list[Any]) -> list[Any]:
    return [nbformat.v4.new_markdown_cell(f"**{title}**", metadata={"tags": ["solution"]}), *cells]


def as_download(executed: Any, name: str, outline: Outline, citations: Citations) -> bytes:
    """The notebook that a reader gets from the page's download link."""
    notebook, page = without_run_details(executed), f"notebooks/{name}.py"

    def link(words: str, target: str, anchor: str) -> str:
        path = posixpath.relpath(re.sub(r"\.py$", ".ipynb", target), posixpath.dirname(page))
        return f"[{words}]({path if target != page else ''}{'#' if anchor else ''}{anchor})"

    number_cells(notebook.cells, outline.chapters[page], site=False)
    apply_conditions(notebook, name, site=False)
    tailor(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            text = _TERM_ROLE.sub(r"[\1](../../book/glossary.md)", cell.source)
            cell.source = resolve_links(text, page, outline, link)
        elif has_tag(cell, "hide-input"):
            cell.metadata["jupyter"] = {"source_hidden": True}
    notebook.cells = mark_solutions(notebook.cells, _labelled)
    _replace_markup(notebook, citations)
    return as_text(notebook)
