"""Notebooks in plain Markdown, for JupyterLab and Colab, which know nothing of MyST."""

import itertools
import posixpath
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat

from outofsample._paths import current_book
from outofsample.publish.conditions import apply_conditions, glued_values, is_glue
from outofsample.publish.hosting import Hosting
from outofsample.publish.numbering import has_tag, mark_solutions, number_cells, resolve_links
from outofsample.publish.outline import LINK, Entry, Outline
from outofsample.publish.package import WHEEL
from outofsample.publish.pages import as_text, without_run_details
from outofsample.publish.sources import read_text
from outofsample.publish.tailor import tailor

Citations = Mapping[str, tuple[str, str]]

MADE_BY_US = b"<!-- Written by `outofsample new --notebooks` from a page in book/. -->\n\n"
_GLOSSARY = "book/glossary.md"
_INSTALL = """\
import importlib.util

if not importlib.util.find_spec("outofsample"):
    %pip install --quiet {}"""
_GLUE_ROLE = re.compile(r"\{glue:text\}`([^`:]+)`")
_CITE_ROLE = re.compile(r"\{cite(?::(\w+))?\}`([^`]+)`")
_TERM_ROLE = re.compile(r"\{term\}`([^`<]+?)(?:\s*<([^`>]+)>)?`")
_BOX = re.compile(r"^(:::+|```)\{(\w+)\} *(.*)\n(?::\w+:.*\n)*((?:.*\n)*?)\1$", re.MULTILINE)


def _without_markup(text: str, citations: Citations) -> str:
    """Rewrite citations and boxes."""

    def cite(match: re.Match[str]) -> str:
        works = [citations.get(key.strip(), (key, "")) for key in match[2].split(",")]
        if match[1] == "t":
            return "; ".join(f"{authors} ({year})" for authors, year in works)
        return f"({'; '.join(f'{authors}, {year}' for authors, year in works)})"

    def quote(match: re.Match[str]) -> str:
        lines = [f"**{match[3] or match[2].capitalize()}**", "", *match[4].splitlines()]
        return "\n".join(f"> {line}" for line in lines)

    return _BOX.sub(quote, _CITE_ROLE.sub(cite, text))


def _make_plain(
    notebook: Any, entry: Entry, citations: Citations, relink: Callable[[str], str]
) -> None:
    number_cells(notebook.cells, entry, site=False)
    apply_conditions(notebook, entry.title, site=False)
    tailor(notebook)
    # As character references, so that a `$` or `*` in a user's name stays text.
    glued = {
        name: re.sub(r"[$*_`<>&\[\]\\]", lambda match: f"&#{ord(match[0])};", text)
        for name, text in glued_values(notebook).items()
    }
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            text = _without_markup(relink(cell.source), citations)
            cell.source = _GLUE_ROLE.sub(lambda match: glued.get(match[1], match[0]), text)
        elif cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if not is_glue(output)]

    def labelled(title: str, cells: list[Any]) -> list[Any]:
        label = nbformat.v4.new_markdown_cell(f"**{title}**", metadata={"tags": ["solution"]})
        return [label, *cells]

    notebook.cells = mark_solutions(notebook.cells, labelled)


def fill_in_prose(notebook: Any, citations: Citations) -> None:
    """Make plain the text of a chapter that was run alone, and so has no number and no links."""
    outline, page = Outline(current_book(), ()), "notebooks/alone.py"
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    outline.chapters[page] = entry = Entry.of(prose, None)
    by_file = {posixpath.basename(name): name for name in outline.chapters}

    def from_here(link: re.Match[str]) -> str:
        if link[2] and posixpath.basename(link[2]) in by_file:
            return f"[{link[1]}](../{by_file[posixpath.basename(link[2])]}{link[3] or ''})"
        return link[0] if link[3] and link[3][1:] in entry.places else link[1].replace("#", "")

    def relink(text: str) -> str:
        text = re.sub(r'<span id="[\w-]+"></span>', "", _TERM_ROLE.sub(r"\1", text))
        return resolve_links(LINK.sub(from_here, text), page, outline, lambda words, *_: words)

    _make_plain(notebook, entry, citations, relink)


def _term_anchor(term: str) -> str:
    return "term-" + re.sub(r"[^a-z0-9]+", "-", term.lower()).strip("-")


def _plain_glossary(match: re.Match[str]) -> str:
    entries = re.findall(r"^((?:[^\s:].*\n)+)((?: +.*\n)+)", match[1], re.MULTILINE)
    paragraphs = []
    for names, meaning in sorted(entries, key=lambda entry: entry[0].lower()):
        anchors = "".join(f'<span id="{_term_anchor(n)}"></span>' for n in names.splitlines())
        paragraphs.append(
            f"{anchors}**{', '.join(names.splitlines())}.** {' '.join(meaning.split())}"
        )
    return "\n\n".join(paragraphs)


@dataclass(frozen=True)
class Plain:
    """Writes notebooks to work in: a site's downloads or, with no `hosting`, those of a copy."""

    outline: Outline
    citations: Citations
    hosting: Hosting | None = None

    def _place(self, page: str) -> str:
        """Where a copy has the page in a form that JupyterLab shows well."""
        if page.startswith("notebooks/"):
            return re.sub(r"\.py$", ".ipynb", page)
        if self.outline.part(page) in self.outline.parts:
            return f"notebooks/{self.outline.part(page)}/README.md"
        return "notebooks/glossary.md" if page == _GLOSSARY else page

    def _relink(self, text: str, page: str) -> str:
        here = posixpath.dirname(self._place(page))

        def link(words: str, target: str, anchor: str) -> str:
            if target == page:
                address = ""
            elif self.hosting and (self.hosting.site or target.startswith("book/")):
                name = posixpath.splitext(target.removeprefix("book/"))[0]
                address = f"{self.hosting.site or '../../../'}{name}.html"
                anchor = "glossary" if anchor.startswith("term-") else anchor
            else:
                address = posixpath.relpath(self._place(target), here)
            return f"[{words}]({address}{'#' if anchor else ''}{anchor})"

        def term(match: re.Match[str]) -> str:
            path = posixpath.relpath(_GLOSSARY, posixpath.dirname(page))
            return f"[{match[1]}]({path}#{_term_anchor(match[2] or match[1])})"

        return resolve_links(_TERM_ROLE.sub(term, text), page, self.outline, link)

    def _how_to_install(self) -> str:
        if not self.hosting:
            return "run `pip install -r requirements.txt` in the top folder of this copy"
        if self.hosting.package:
            return f"run `pip install {self.hosting.package}`, as the next cell does if need be"
        return f"download it from the link on this chapter's page, and run `pip install {WHEEL}`"

    def notebook(self, executed: Any, name: str) -> bytes:
        notebook, page = without_run_details(executed), f"notebooks/{name}.py"
        entry = self.outline.chapters[page]
        _make_plain(notebook, entry, self.citations, lambda text: self._relink(text, page))
        for before, cell in itertools.pairwise(notebook.cells):
            if cell.cell_type == "code" and has_tag(cell, "hide-input"):
                # JupyterLab shows the first line of a folded cell. Colab folds a form.
                what = "Setup" if has_tag(before, "parameters") else "Code that draws or formats"
                if not cell.source.startswith("%%"):
                    cell.source = f"# {what}: click to unfold\n{cell.source}"
                cell.metadata.update(jupyter={"source_hidden": True}, cellView="form")
        if not notebook.cells or notebook.cells[0].cell_type != "markdown":
            notebook.cells.insert(0, nbformat.v4.new_markdown_cell())
        notebook.cells[0].source += (
            f"\n\n*To install the `outofsample` package, {self._how_to_install()}. The numbers in "
            "the text come from the book's run, and do not change when you run the cells again.*"
        )
        if self.hosting and self.hosting.package:
            notebook.cells.insert(
                1, nbformat.v4.new_code_cell(_INSTALL.format(self.hosting.package))
            )
        return as_text(notebook)

    def pages(self, book: Path) -> dict[str, bytes]:
        """The overviews and the glossary, for the notebooks of a copy to link to."""
        files = {}
        for page in (_GLOSSARY, *(f"book/{part}.md" for part in sorted(self.outline.parts))):
            if (book / page).is_file() and not (book / self._place(page)).exists():
                text = self.outline.trim(read_text(book / page), page)
                text = re.sub(r"(?ms)^```\{glossary\}\n(.*?)^```$", _plain_glossary, text)
                text = _without_markup(self._relink(text, page), self.citations)
                text = re.sub(r"(?m)^<!--.*-->\n", "", text)
                files[self._place(page)] = MADE_BY_US + text.encode()
        return files
