"""Making an editable copy of the book, for a teacher or for students."""

import itertools
from collections.abc import Iterable
from pathlib import Path

import jupytext
import nbformat
import yaml

from outofsample.errors import InputError
from outofsample.publish.numbering import has_tag
from outofsample.publish.outline import contents
from outofsample.publish.outputs import read_tree
from outofsample.publish.sources import Source, find_sources

_README = """\
# A copy of Out of Sample

With the `outofsample` package installed, run this here and open `_build/html/index.html`:

    outofsample build

The chapters are in `notebooks/`. Edit them in any editor, or in JupyterLab with
Open With > Notebook. The next build executes only the ones that you changed.
The manual is in `book/guide/`.
"""


def _without_solutions(source: Source) -> bytes:
    notebook, cells = source.notebook(), []
    for is_solution, run in itertools.groupby(notebook.cells, lambda c: has_tag(c, "solution")):
        cells += [nbformat.v4.new_code_cell()] if is_solution else list(run)
    notebook.cells = cells
    return jupytext.writes(notebook, fmt="py:percent").encode()


def copy_book(book: Path, target: Path, *, student: bool, parts: Iterable[str] = ()) -> int:
    """Write the copy into a new or empty folder, and return its number of chapters."""
    if target.exists() and (not target.is_dir() or any(p.name != ".git" for p in target.iterdir())):
        raise InputError(f"{target} already exists and is not an empty folder; choose another name")
    sources = find_sources(book, parts)
    kept = {source.part for source in sources}
    left_out = {source.part for source in find_sources(book)} - kept

    files = {"README.md": _README.encode(), ".gitignore": b"_build/\n.ipynb_checkpoints/\n"}
    files["_config.yml"] = (book / "_config.yml").read_bytes()
    toc = contents(book, kept)[0]
    files["_toc.yml"] = yaml.safe_dump(toc, sort_keys=False, allow_unicode=True).encode()
    for folder in ("book", "data", "notebooks"):
        files |= read_tree(book / folder, f"{folder}/")
    unwanted = tuple(
        place.format(part)
        for part in left_out
        for place in ("book/{}.md", "notebooks/{}/", "data/published/{}/")
    )
    # An .ipynb beside a chapter is an editor's copy of it, solutions included.
    files = {k: v for k, v in files.items() if not k.startswith(unwanted) and k[-6:] != ".ipynb"}
    if student:
        files |= {f"notebooks/{source.name}.py": _without_solutions(source) for source in sources}

    for name, content in files.items():
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (target / name).write_bytes(content)
    return len(sources)
