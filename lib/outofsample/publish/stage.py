"""Laying out the files that Sphinx reads: written pages, executed chapters and nothing else.

The contents of `book/` go to the top of the site and the chapters to `notebooks/`. In the
sources, links are relative paths to `.md` and `.py` files, so that they also work in an editor.
"""

import functools
import posixpath
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from outofsample._paths import shipped_book
from outofsample.publish import score_pages, scores
from outofsample.publish.outputs import read_tree
from outofsample.publish.pages import LINK, as_page, borrowed_figure
from outofsample.publish.reference import reference_markdown
from outofsample.publish.sources import find_sources, read_config, read_text, read_yaml

_PLACEHOLDER = re.compile(r"^<!-- (scorecard|reference|figure|sections): (.+) -->$", re.MULTILINE)


def _part_of(entry: Mapping[str, Any]) -> str | None:
    """The notebook folder that a part of the table of contents draws on, if any."""
    for chapter in entry.get("chapters", ()):
        pieces = str(chapter.get("glob") or chapter.get("file")).split("/")
        if pieces[0] == "notebooks":
            return pieces[1]
    return None


def contents(book: Path, parts: set[str]) -> tuple[dict[str, Any], dict[str, str]]:
    """The table of contents cut down to these parts, and the title of each part in it."""
    toc = read_yaml(book / "_toc.yml")
    toc["parts"] = [entry for entry in toc.get("parts", ()) if _part_of(entry) in (None, *parts)]
    titles = {part: e.get("caption", part) for e in toc["parts"] if (part := _part_of(e))}
    return toc, titles


def _relink(text: str, page: str, left_out: set[str]) -> str:
    """Point links at the staged files. A link into a part that is left out becomes plain text."""

    def replace(match: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(page), match[2]))
        if any(target == f"book/{p}.md" or target.startswith(f"notebooks/{p}/") for p in left_out):
            return match[1]
        target = re.sub(r"\.py$", ".ipynb", target.removeprefix("book/"))
        return f"[{match[1]}](/{target}{match[3] or ''})"

    return LINK.sub(replace, text)


def _sections(heading: str, book: Path, titles: Mapping[str, str]) -> str:
    """The section with this heading from each part's overview, under the part's title."""
    pattern = re.compile(rf"^## {re.escape(heading)}\n(.*?)(?=^## |\Z)", re.MULTILINE | re.DOTALL)
    overviews = {title: book / "book" / f"{part}.md" for part, title in titles.items()}
    return "\n".join(
        f"### {title}\n{section}"
        for title, overview in overviews.items()
        if overview.is_file()
        for section in pattern.findall(read_text(overview))
    )


def staged_files(
    book: Path, notebooks: Mapping[str, Any], tables: list[scores.Table]
) -> dict[str, bytes]:
    """Every source file of the site, by its relative name."""
    parts = {name.split("/")[0] for name in notebooks}
    toc, titles = contents(book, parts)
    listing = yaml.safe_dump(toc, sort_keys=False, allow_unicode=True)
    left_out = {source.part for home in (book, shipped_book()) for source in find_sources(home)}
    left_out -= parts
    files = read_tree(book / "book")
    for part in left_out:
        files.pop(f"{part}.md", None)

    for page in [f"book/{name}" for name in files if name.endswith(".md")]:

        def fill(match: re.Match[str], root: str = "../" * (page.count("/") - 1)) -> str:
            if match[1] == "figure":
                return borrowed_figure(notebooks, match[2], root)
            if match[1] == "sections":
                return _relink(_sections(match[2], book, titles), "book/index.md", left_out)
            if match[1] == "reference":
                return reference_markdown(match[2])
            return score_pages.placeholder(match[2], root, tables, titles)

        text = _relink(read_text(book / page), page, left_out)
        files[page.removeprefix("book/")] = _PLACEHOLDER.sub(fill, text).encode()
    for name, notebook in notebooks.items():
        relink = functools.partial(_relink, page=f"notebooks/{name}.py", left_out=left_out)
        files[f"notebooks/{name}.ipynb"], figures = as_page(notebook, name, relink)
        files.update(figures)

    config = read_config(book)
    sphinx = config.setdefault("sphinx", {})
    sphinx.setdefault("extra_extensions", []).append("outofsample.publish.sphinx_extension")
    sphinx.setdefault("config", {}).setdefault("bibtex_reference_style", "round")
    config["bibtex_bibfiles"] = sorted(name for name in files if name.endswith(".bib"))
    files["_config.yml"] = yaml.safe_dump(config, allow_unicode=True).encode()
    files["_toc.yml"] = re.sub(r"(?<=: )book/", "", listing).encode()
    files["_static/scorecard.csv"] = scores.as_csv(tables)
    return files
