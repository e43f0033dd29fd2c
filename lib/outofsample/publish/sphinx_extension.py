"""Adjustments to what Jupyter Book does by default."""

import os
import re
import sys
from dataclasses import dataclass, field
from typing import Any

from sphinx.util import inspect
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

# These do nothing while HTML pages are read, and merely omit to say so.
_STATELESS = {"sphinx-mathjax-offline", "sphinx_jupyterbook_latex", "sphinx_multitoc_numbering"}


def _round() -> BracketStyle:
    return BracketStyle(left="(", right=")", sep="; ", sep2="; ", last_sep="; ")


@dataclass
class _RoundBrackets(AuthorYearReferenceStyle):
    bracket_parenthetical: BracketStyle = field(default_factory=_round)
    bracket_textual: BracketStyle = field(default_factory=_round)


def _drop_thebe(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Thebe is not used, and its settings are written twice, which is an error in the browser."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename}{script.attributes.get('body')}".lower()
    ]


def _without_private_fields(
    app: Any, what: str, name: str, documented: Any, options: Any, shown: str | None, returns: Any
) -> tuple[str, Any] | None:
    """A dataclass takes its private fields as arguments, which a reader should not see."""
    if what != "class" or not re.search(r"[( ]_", shown or ""):
        return None
    whole = inspect.signature(documented)
    public = [value for key, value in whole.parameters.items() if not key.startswith("_")]
    signature = whole.replace(parameters=public)
    return inspect.stringify_signature(signature, False, show_return_annotation=False), returns


def _use_the_cores(app: Any) -> None:
    """Jupyter Book has no option for this, and Sphinx warns if an extension cannot cope."""
    for name in _STATELESS & app.extensions.keys():
        app.extensions[name].parallel_read_safe = True
    safe = all(e.parallel_read_safe and e.parallel_write_safe for e in app.extensions.values())
    if safe and sys.platform == "linux":
        app.parallel = int(os.environ.get("OUTOFSAMPLE_THREADS", "1"))


def setup(app: Any) -> dict[str, bool]:
    register_plugin("sphinxcontrib.bibtex.style.referencing", "round", _RoundBrackets, force=True)
    app.connect("html-page-context", _drop_thebe, priority=999)
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-signature", _without_private_fields)
    app.connect("builder-inited", _use_the_cores)
    return {"parallel_read_safe": True}
