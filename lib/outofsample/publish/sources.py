"""Finding a book's chapters, and reading their parameters."""

import ast
import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from outofsample._lists import split_list
from outofsample.errors import InputError

PROFILES = ("quick", "book", "paper")
_FORMAT = 1


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones."""
    known = list(known)
    near = difflib.get_close_matches(name, known, n=1)
    hint = f"did you mean {near[0]!r}?" if near else f"choose from {', '.join(known) or 'none'}"
    return InputError(f"unknown {kind} {name!r}; {hint}")


def read_text(path: Path) -> str:
    """A source file, as saved by any editor that writes UTF-8."""
    try:
        return path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text; save it in that encoding") from None


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        content = yaml.safe_load(read_text(path))
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not valid YAML: {error}") from None
    if not isinstance(content, dict):
        raise InputError(f"{path} must hold names and values")
    return content


def read_config(book: Path) -> dict[str, Any]:
    """A book's settings for Jupyter Book, once its layout is known to be one that we can read."""
    config = read_yaml(book / "_config.yml")
    ours = config.pop("outofsample", None)
    if isinstance(ours, dict) and ours.get("format", _FORMAT) != _FORMAT:
        raise InputError(f"{book} is a book of format {ours['format']}; upgrade outofsample")
    return config


@dataclass(frozen=True)
class Source:
    """A chapter's jupytext file."""

    path: Path

    @property
    def part(self) -> str:
        return self.path.parent.name

    @property
    def name(self) -> str:
        return f"{self.part}/{self.path.stem}"

    def notebook(self) -> Any:
        import jupytext

        try:
            notebook = jupytext.reads(read_text(self.path), fmt="py:percent")
        except yaml.YAMLError as error:
            raise InputError(f"the header of {self.path} is not valid YAML: {error}") from None
        notebook.metadata["kernelspec"] = {
            "name": "python3",
            "display_name": "Python 3",
            "language": "python",
        }
        return notebook

    def defaults(self) -> dict[str, Any]:
        """The names in the `parameters` cell, with their values where these are literals."""
        found = {}
        for cell in self.notebook().cells:
            if "parameters" not in cell.metadata.get("tags", ()):
                continue
            try:
                statements = ast.parse(cell.source).body
            except SyntaxError as error:
                raise InputError(f"{self.name}: the parameters cell has {error}") from None
            for statement in statements:
                match statement:
                    case (
                        ast.Assign(targets=[ast.Name(id=name)], value=value)
                        | ast.AnnAssign(target=ast.Name(id=name), value=ast.expr() as value)
                    ):
                        try:
                            found[name] = ast.literal_eval(value)
                        except ValueError:
                            found[name] = ...
        return found

    def parse_parameters(self, given: Mapping[str, str]) -> dict[str, Any]:
        """Text from the command line, converted to the type of each parameter's default."""
        defaults = self.defaults()
        for name in given:
            if name not in defaults:
                raise unknown(f"parameter of {self.name}:", name, defaults)
        return {name: _convert(name, text, defaults[name]) for name, text in given.items()}


def _convert(name: str, text: str, default: Any) -> Any:
    """A default of None stands for a whole number that the profile chooses."""
    if isinstance(default, str):
        return text
    if isinstance(default, list | tuple):
        return [_convert(name, item, default[0] if default else "") for item in split_list(text)]
    try:
        if isinstance(default, bool):
            wanted = "true or false"
            return {"true": True, "false": False}[text.lower()]
        if default is None or isinstance(default, int):
            wanted = "a whole number"
            return int(text)
        if isinstance(default, float):
            wanted = "a number"
            if math.isfinite(float(text)):
                return float(text)
        else:
            wanted = "a Python literal"
            return ast.literal_eval(text)
    except (KeyError, ValueError, SyntaxError):
        pass
    raise InputError(f"parameter {name} must be {wanted}, not {text!r}")


def find_sources(book: Path, parts: Iterable[str] = ()) -> list[Source]:
    """The chapters of a book, or of some of its parts."""
    sources = [Source(path) for path in sorted(book.glob("notebooks/*/[!._]*.py"))]
    sources = [source for source in sources if not source.part.startswith((".", "_"))]
    known, parts = sorted({source.part for source in sources}), list(parts)
    for part in parts:
        if part not in known:
            raise unknown("part", part, known)
    return [source for source in sources if not parts or source.part in parts]


def find_source(book: Path, name: str) -> Source:
    """A chapter given by its path, by `part/name`, or by its name alone."""
    if name.endswith(".py") and Path(name).is_file():
        return Source(Path(name).resolve())
    wanted = name.replace("\\", "/").removeprefix("notebooks/").removesuffix(".py")
    sources = find_sources(book)
    matches = [source for source in sources if wanted in (source.name, source.path.stem)]
    if len(matches) > 1:
        raise InputError(f"{name!r} could be {' or '.join(match.name for match in matches)}")
    if not matches:
        raise unknown("chapter", wanted, [source.name for source in sources])
    return matches[0]
