"""Making an editable copy of the book, for a teacher or for students."""

import contextlib
import itertools
import re
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import yaml

from outofsample._paths import shipped_book
from outofsample.errors import InputError
from outofsample.publish.citations import read_citations
from outofsample.publish.numbering import has_tag
from outofsample.publish.outline import Outline, contents
from outofsample.publish.outputs import read_tree
from outofsample.publish.package import WHEEL, wheel
from outofsample.publish.plain import MADE_BY_US, Plain
from outofsample.publish.sources import Source, read_text

_TEMPLATE = Path(__file__).with_name("template")
_FROM_TEMPLATE = (".github/workflows/publish.yml", ".devcontainer/devcontainer.json", "Makefile")
_ADDRESSES = re.compile(r"^repository:.*\n?(?: .*\n?)*|^ +baseurl:.*\n?", re.MULTILINE)
_WITH_NOTEBOOKS = """\
Work in the `.ipynb` files of `notebooks/`. The `.py` file beside each is its source: the site and
the PDF are built from those, and do not see what you change in a notebook."""
_WITHOUT_NOTEBOOKS = """\
The chapters are the `.py` files of `notebooks/`. Edit them in any editor; the next build executes
only the ones that you changed. For notebooks that read well in JupyterLab, run
`outofsample new FOLDER --notebooks` here."""


def check_target(target: Path) -> None:
    if target.exists() and (not target.is_dir() or any(p.name != ".git" for p in target.iterdir())):
        raise InputError(f"{target} already exists and is not an empty folder; choose another name")


def _drop_solutions(notebook: Any) -> Any:
    cells = []
    for is_solution, run in itertools.groupby(notebook.cells, lambda c: has_tag(c, "solution")):
        cells += [nbformat.v4.new_code_cell()] if is_solution else list(run)
    notebook.cells = cells
    return notebook


def _sources(book: Path, sources: list[Source], student: bool) -> dict[str, bytes]:
    """The pages, chapters and data of these chapters' parts."""
    outline = Outline(book, {source.part for source in sources})
    files: dict[str, bytes] = {}
    for folder in ("book", "data", "notebooks"):
        files |= read_tree(book / folder, f"{folder}/")
    places = ("book/{}.md", "notebooks/{}/", "data/published/{}/", "data/recorded/{}/")
    unwanted = tuple(place.format(part) for part in outline.left_out for place in places)
    for name, content in list(files.items()):
        # An .ipynb beside a chapter is a copy of it, solutions included.
        if name.startswith(unwanted) or name[-6:] == ".ipynb" or content.startswith(MADE_BY_US):
            del files[name]
        elif name.startswith("book/") and name.endswith(".md") and outline.left_out:
            files[name] = outline.trim(read_text(book / name), name).encode()
    for source in sources if student else ():
        text = jupytext.writes(_drop_solutions(source.notebook()), fmt="py:percent")
        files[f"notebooks/{source.name}.py"] = text.encode()
    toc = contents(book, outline.parts)[0]
    files["_toc.yml"] = yaml.safe_dump(toc, sort_keys=False, allow_unicode=True).encode()
    # A copy will live elsewhere, and its buttons must not lead to the original's solutions.
    files["_config.yml"] = _ADDRESSES.sub("", read_text(book / "_config.yml")).encode()
    return files


def _scaffolding() -> dict[str, bytes]:
    """What installs the package, locally and on Binder, and what publishes the site."""
    files = {name: (_TEMPLATE / Path(name).name).read_bytes() for name in _FROM_TEMPLATE}
    files |= {name: (shipped_book() / name).read_bytes() for name in ("LICENSE", "CITATION.cff")}
    return files | {
        f"package/{WHEEL}": wheel(),
        "requirements.txt": f"./package/{WHEEL}\n".encode(),
        "runtime.txt": b"python-3.12\n",
        ".gitignore": b"_build/\n.venv/\n.ipynb_checkpoints/\n",
    }


def _readme(copy: Path, outline: Outline, notebooks: bool) -> bytes:
    lines = []
    for part, title in contents(copy, outline.parts)[1].items():
        lines += [f"**{title}**", ""]
        for page, entry in outline.chapters.items():
            if entry.number and outline.part(page) == part:
                path = f"{page.removesuffix('.py')}.ipynb" if notebooks else page
                lines.append(f"{entry.number}. [{entry.title}]({path.replace(' ', '%20')})")
        lines.append("")
    how = _WITH_NOTEBOOKS if notebooks else _WITHOUT_NOTEBOOKS
    text = read_text(_TEMPLATE / "README.md")
    return text.format(notebooks=how, contents="\n".join(lines).strip()).encode()


def _write(target: Path, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (target / name).write_bytes(content)


@contextlib.contextmanager
def _whole_or_not_at_all(target: Path) -> Iterator[None]:
    """Half a copy would be of no use, and would block the next attempt."""
    check_target(target)
    existed = target.exists()
    try:
        yield
    except BaseException:
        for path in (path for path in target.glob("*") if path.name != ".git"):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        if not existed and target.is_dir():
            target.rmdir()
        raise


def copy_book(
    book: Path,
    target: Path,
    sources: list[Source],
    *,
    student: bool,
    executed: Mapping[str, Any] | None = None,
) -> None:
    """Write these chapters into a new or empty folder, also as notebooks if they are `executed`."""
    files = _sources(book, sources, student) | _scaffolding()
    with _whole_or_not_at_all(target):
        _write(target, files)
        outline = Outline(target, {source.part for source in sources})
        files = {"README.md": _readme(target, outline, bool(executed))}
        if executed:
            plain = Plain(outline, read_citations(target))
            for name, notebook in executed.items():
                notebook = _drop_solutions(notebook) if student else notebook
                files[f"notebooks/{name}.ipynb"] = plain.notebook(notebook, name)
            files |= plain.pages(target)
        _write(target, files)
