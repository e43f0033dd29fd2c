"""Putting numbers on chapters, equations and exercises, and into the links that lead to them."""

import itertools
import posixpath
import re
from collections.abc import Callable
from typing import Any

from outofsample.publish.errors import BuildError
from outofsample.publish.outline import LINK, Entry, Outline

# Writes a link, from its text, the page that it leads to and its anchor.
Linker = Callable[[str, str, str], str]

_NUMBER = re.compile(r"(?<![\w&#])#(?![\w#])")
_PLACE = re.compile(r"eq-[\w-]+|exercise-\d+")
_EQUATION = re.compile(
    r"^( *)\$\$((?:(?!\$\$).)*)\$\$ *(?:\((eq-[\w-]+)\) *$)?", re.MULTILINE | re.DOTALL
)
_SENTENCE_ENDS = re.compile(r"(?:\A|[.?!|]\**\s+|\n\n|\n- )\Z")
_EXERCISE = re.compile(r"^\*\*(\d+)\.", re.MULTILINE)
_CODE = re.compile(r"(^```[a-z]*\n.*?^```$|(?<![}`])`\[[^`\n]+`)", re.MULTILINE | re.DOTALL)


def has_tag(cell: Any, tag: str) -> bool:
    return tag in cell.metadata.get("tags", ())


def _in_words(text: str, entry: Entry, place: str) -> str:
    """What a numbered reference says when its chapter is not at hand."""
    if re.match(r"#\. ", text):
        return text[3:]
    chapter = f"the chapter “{entry.title}” of the full book"
    if not place:
        return re.sub(r"(?:[Cc]hapters?\s+)?#", lambda _: chapter, text)
    return f"{_NUMBER.sub(str(entry.places[place]), text)} of {chapter}"


def resolve_links(text: str, page: str, outline: Outline, link: Linker) -> str:
    """Fill in each `#` in a link's text. A link into a part that is left out becomes words."""

    def replace(match: re.Match[str]) -> str:
        words, target, anchor = match[1], outline.target(match, page), (match[3] or "")[1:]
        if not match[2] and not match[3]:
            return match[0]
        entry = outline.chapters.get(target)
        place = anchor if entry and _PLACE.fullmatch(anchor) else ""
        absent = outline.lacks(target) and target != page
        if entry is None or (place and place not in entry.places):
            if absent:
                return _NUMBER.sub("", words).strip(". ")
            if place or _NUMBER.search(words):
                raise BuildError(f"{page}: {match[0]} leads to no chapter, equation or exercise")
        elif _NUMBER.search(words):
            if absent or not (place or entry.number):
                phrase = _in_words(words, entry, place)
                opens = words[0] == "C" and _SENTENCE_ENDS.search(match.string, 0, match.start())
                return phrase[0].upper() + phrase[1:] if opens else phrase
            words = _NUMBER.sub(
                entry.label(entry.places[place]) if place else str(entry.number), words
            )
        return words if absent else link(words, target, anchor)

    text = re.sub(r"\{eq\}`(eq-[\w-]+)`", r"[(#)](#\1)", text) if page in outline.chapters else text
    pieces = _CODE.split(text)
    pieces[::2] = [LINK.sub(replace, piece) for piece in pieces[::2]]
    return "".join(pieces)


def for_sphinx(text: str, page: str, outline: Outline) -> str:
    """Markdown whose links lead to the staged files."""

    def link(words: str, target: str, anchor: str) -> str:
        staged = target.removeprefix("book/")
        if target in outline.chapters and _PLACE.fullmatch(anchor):  # unknown to Sphinx
            here = posixpath.dirname(page.removeprefix("book/"))
            address = posixpath.relpath(f"{staged.removesuffix('.py')}.html", here or ".")
            return f'<a href="{address if target != page else ""}#{anchor}">{words}</a>'
        staged = re.sub(r"\.py$", ".ipynb", staged)
        return f"[{words}](/{staged}{'#' if anchor else ''}{anchor})"

    text = re.sub(r"(?m)^<!-- (only: [\w ]+|end) -->$\n?", "", outline.trim(text, page))
    return resolve_links(text, page, outline, link)


def number_cells(cells: list[Any], entry: Entry, *, site: bool) -> None:
    """Number the title, the labelled equations and the exercises, and note each cell's exercise."""

    def equation(match: re.Match[str]) -> str:
        indent, body, name = match.groups()
        if name not in entry.places:
            return match[0]
        label = entry.label(entry.places[name])
        if site:
            lines = [
                f'<div class="oos-equation" id="{name}">',
                f"$${body}$$",
                f"<span>({label})</span></div>",
            ]
        else:
            lines = [
                f'<span id="{name}"></span>',
                f"$${body.rstrip()} \\tag{{{label}}}\n{indent}$$",
            ]
        return "\n".join(f"{indent}{line}\n" for line in lines)

    def exercise(match: re.Match[str]) -> str:
        return f'<span id="exercise-{match[1]}"></span>**Exercise {entry.label(int(match[1]))}.'

    in_exercises, current = False, ""
    for position, cell in enumerate(cell for cell in cells if cell.cell_type == "markdown"):
        if position == 0 and entry.number:
            cell.source = re.sub(r"(?m)^# ", f"# {entry.number}. ", cell.source, count=1)
        cell.source = _EQUATION.sub(equation, cell.source)
    for cell in cells:
        if cell.cell_type == "markdown" and not has_tag(cell, "solution"):
            before, heading, after = cell.source.rpartition("## Exercises")
            in_exercises = in_exercises or bool(heading)
            if in_exercises and (found := _EXERCISE.findall(after)):
                current = entry.label(int(found[-1]))
                cell.source = before + heading + _EXERCISE.sub(exercise, after)
        cell.metadata["exercise"] = current


def mark_solutions(cells: list[Any], mark: Callable[[str, list[Any]], list[Any]]) -> list[Any]:
    """Replace each run of solution cells by what `mark` makes of its title and its cells."""
    marked = []
    for is_solution, group in itertools.groupby(cells, lambda cell: has_tag(cell, "solution")):
        run = list(group)
        exercise, *_ = [cell.metadata.pop("exercise", "") for cell in run]
        title = f"Solution to Exercise {exercise}" if exercise else "Solution"
        marked += mark(title, run) if is_solution else run
    return marked
