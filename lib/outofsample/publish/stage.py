"""Laying out the files that Sphinx reads: written pages, executed chapters and nothing else.

The contents of `book/` go to the top of the site and the chapters to `notebooks/`. In the
sources, links are relative paths to `.md` and `.py` files, so that they also work in an editor.
"""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from outofsample.publish import score_pages, scores
from outofsample.publish.hosting import Hosting
from outofsample.publish.numbering import for_sphinx
from outofsample.publish.outline import Outline, contents
from outofsample.publish.outputs import read_tree
from outofsample.publish.pages import as_page, borrowed_figure
from outofsample.publish.reference import reference_markdown
from outofsample.publish.sources import read_config, read_text

_PLACEHOLDER = re.compile(r"^<!-- (scorecard|reference|figure|sections): (.+) -->$", re.MULTILINE)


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
    outline, hosting = Outline(book, parts), Hosting.of(book)
    files = read_tree(book / "book")
    for part in outline.left_out:
        files.pop(f"{part}.md", None)

    for page in [f"book/{name}" for name in files if name.endswith(".md")]:

        def fill(match: re.Match[str], root: str = "../" * (page.count("/") - 1)) -> str:
            if match[1] == "figure":
                return borrowed_figure(notebooks, match[2], root)
            if match[1] == "sections":
                return for_sphinx(_sections(match[2], book, titles), "book/overview.md", outline)
            if match[1] == "reference":
                return reference_markdown(match[2])
            return score_pages.placeholder(match[2], root, tables, titles)

        text = for_sphinx(read_text(book / page), page, outline)
        files[page.removeprefix("book/")] = _PLACEHOLDER.sub(fill, text).encode()
    for name, notebook in notebooks.items():
        files[f"notebooks/{name}.ipynb"], figures = as_page(notebook, name, outline, hosting)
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
