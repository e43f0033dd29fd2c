"""Numbers, references and conditional text, on a small book that is never executed."""

import nbformat
import pytest

from outofsample.errors import InputError
from outofsample.publish.conditions import apply_conditions
from outofsample.publish.errors import BuildError
from outofsample.publish.hosting import Hosting
from outofsample.publish.numbering import for_sphinx, number_cells
from outofsample.publish.outline import Entry, Outline

TOC = """\
root: book/index
parts:
  - chapters: [{glob: notebooks/first/*}]
  - chapters: [{glob: notebooks/a_second/*}]
"""
PROSE = "# {}\n\n$$\nx\n$$\n\n$$\ny\n$$ (eq-y)\n\n**1.** A step.\n\n"
PROSE += "## Exercises\n\n**1.** A\n\n**2.** B"
HERE = "notebooks/first/b.py"


@pytest.fixture
def book(tmp_path):
    (tmp_path / "_toc.yml").write_text(TOC)
    for name in ("first/a", "first/b", "a_second/c"):
        path = tmp_path / "notebooks" / f"{name}.py"
        path.parent.mkdir(parents=True, exist_ok=True)
        lines = PROSE.format(name[-1].upper()).splitlines()
        path.write_text("# %% [markdown]\n" + "".join(f"# {line}\n" for line in lines))
    return tmp_path


@pytest.mark.parametrize(
    "written, whole, alone",
    [
        ("[Chapter #](a.py)", "[Chapter 1](/notebooks/first/a.ipynb)", None),
        ("{eq}`eq-y`", '<a href="#eq-y">(2.1)</a>', None),
        ("[Exercise #](a.py#exercise-2)", '<a href="a.html#exercise-2">Exercise 1.2</a>', None),
        ("`[Chapter #](none.py)`", "`[Chapter #](none.py)`", None),
        (
            "See [Chapter\n#](../a_second/c.py)",
            "See [Chapter\n3](/notebooks/a_second/c.ipynb)",
            "See the chapter “C” of the full book",
        ),
        (
            "So. [Chapter #](../a_second/c.py) has",
            "So. [Chapter 3](/notebooks/a_second/c.ipynb) has",
            "So. The chapter “C” of the full book has",
        ),
        (
            "[equation (#)](../a_second/c.py#eq-y)",
            '<a href="../a_second/c.html#eq-y">equation (3.1)</a>',
            "equation (1) of the chapter “C” of the full book",
        ),
        ("[#. C](../a_second/c.py)", "[3. C](/notebooks/a_second/c.ipynb)", "C"),
    ],
)
def test_a_reference_in_the_whole_book_and_in_one_part(book, written, whole, alone):
    assert for_sphinx(written, HERE, Outline(book, ["first", "a_second"])) == whole
    assert for_sphinx(written, HERE, Outline(book, ["first"])) == (alone or whole)


@pytest.mark.parametrize("written", ["{eq}`eq-z`", "[x](#exercise-3)", "[Chapter #](z.py)"])
def test_a_reference_to_nothing_is_an_error(book, written):
    with pytest.raises(BuildError, match="leads to no chapter, equation or exercise"):
        for_sphinx(written, HERE, Outline(book, ["first"]))


def test_only_labelled_equations_and_real_exercises_are_numbered():
    cell = nbformat.v4.new_markdown_cell(PROSE.format("Title"))
    number_cells([cell], Entry.of(cell.source, 7), site=False)
    assert cell.source.startswith("# 7. Title\n\n$$\nx\n$$\n") and r"y \tag{7.1}" in cell.source
    assert "**1.** A step" in cell.source and "**Exercise 7.2.** B" in cell.source


def test_a_survey_speaks_only_of_the_parts_that_are_there(book):
    row, item = "| [C](a_second.md) |\n", "- [A](../notebooks/first/a.py) and\n  [C](a_second.md)\n"
    blocks = [f"<!-- only: {w} -->\n{w}!\n<!-- end -->\n" for w in ("first", "a_second", "some")]
    text = f"| Part |\n|---|\n{row}\n{item}{''.join(blocks)}"
    outline = Outline(book, ["first"])
    assert outline.trim(text, "book/index.md") == f"\n{item}{blocks[0]}{blocks[2]}"
    assert row in outline.trim(text, "book/glossary.md")


def test_a_cell_that_is_left_out_keeps_its_code_and_its_anchor():
    def chapter(value):
        glue = {"scrapbook": {"name": "real", "mime_prefix": "x/"}}
        outputs = [
            nbformat.v4.new_output("display_data", {"x/text/plain": repr(value)}, metadata=glue),
            nbformat.v4.new_output("display_data", {"text/html": '<p id="table-1">'}),
        ]
        cells = [
            nbformat.v4.new_markdown_cell("Found", metadata={"tags": ["if-real"]}),
            nbformat.v4.new_code_cell("x = 1", metadata={"tags": ["if-real"]}, outputs=outputs),
            nbformat.v4.new_markdown_cell("Absent", metadata={"tags": ["unless-real"]}),
        ]
        notebook = nbformat.NotebookNode(cells=cells)
        apply_conditions(notebook, "demo", site=True)
        return notebook.cells

    assert [cell.source for cell in chapter("True")] == ["Found", "x = 1"]
    anchor, code, line = chapter("False")
    assert 'id="table-1"' in anchor.source and line.source == "Absent"
    assert "remove-cell" in code.metadata.tags and len(code.outputs) == 1
    with pytest.raises(BuildError, match="needs chapter.glue"):
        chapter("3")


def hosting(folder, config):
    (folder / "_config.yml").write_text(f"title: T\n{config}")
    return Hosting.of(folder)


def test_addresses_come_only_from_the_repository_that_is_named(tmp_path):
    assert not hosting(tmp_path, "").buttons("a/b") and not hosting(tmp_path, "").package
    github = hosting(tmp_path, "repository: {url: 'https://github.com/Ann/course.git'}")
    assert github.site == "https://ann.github.io/course/"
    assert github.buttons("a/b")["Colab"].endswith(
        "/github/Ann/course/blob/gh-pages/_sources/notebooks/a/b.ipynb"
    )
    other = hosting(tmp_path, "repository: {url: 'https://git.example/ann/course'}")
    assert list(other.buttons("a/b")) == ["Binder"] and not other.site
    with pytest.raises(InputError, match="repository.url must look like"):
        hosting(tmp_path, "repository: {url: 'git@github.com:ann/course'}")
