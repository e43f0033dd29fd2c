"""One self-contained HTML page from the cells of a chapter that are tagged `report`."""

import html
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt

from outofsample import __version__
from outofsample._paths import shipped_book
from outofsample.publish.citations import read_citations
from outofsample.publish.execute import execute, warm_up
from outofsample.publish.numbering import has_tag
from outofsample.publish.outputs import write_whole
from outofsample.publish.plain import fill_in_prose
from outofsample.publish.sources import Source

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
:root { color-scheme: light dark; --muted: #565f69; --rule: #c9ced4; --tint: #eaf3f9; }
@media (prefers-color-scheme: dark) {
  :root { --muted: #a9b1ba; --rule: #4a515a; --tint: #15303f; } }
body { max-width: 47rem; margin: 2.5rem auto; padding: 0 1rem; overflow-wrap: anywhere;
  font: 1rem/1.55 system-ui, sans-serif; }
h1 { margin-bottom: 0; font-size: 1.8rem; line-height: 1.2; }
h2 { margin-top: 2rem; font-size: 1.3rem; }
blockquote { margin: 1rem 0; padding: 0.1rem 1rem; border-left: 4px solid #0072b2;
  background: var(--tint); }
blockquote ~ blockquote { border-color: var(--rule); background: none; font-size: 0.92rem; }
blockquote p { margin: 0.5rem 0; }
img { max-width: 100%; height: auto; margin-top: 1rem; }
.oos-table { margin: 1.5rem 0; break-inside: avoid; }
.oos-scroll { overflow-x: auto; }
table { min-width: 55%; border-collapse: collapse; border-block: 2px solid var(--muted);
  font-size: 0.88rem; font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { padding: 0.2rem 0.6rem; text-align: right; white-space: nowrap; }
thead tr { border-bottom: 1px solid var(--rule); }
tbody th { min-width: 7rem; font-weight: normal; text-align: left; white-space: normal;
  overflow-wrap: anywhere; }
.oos-caption { margin-bottom: 0.4rem; font-weight: 600; }
.oos-note, .oos-figcaption, .subject, footer { margin-top: 0.4rem; color: var(--muted);
  font-size: 0.88rem; }
footer { margin-top: 2.5rem; }
"""


class _Excerpt(Source):
    """A chapter without its teaching and its exercises."""

    def notebook(self) -> Any:
        notebook = super().notebook()
        notebook.cells = [
            cell
            for cell in notebook.cells
            if has_tag(cell, "report") or has_tag(cell, "parameters")
        ]
        return notebook


def _output(output: Any) -> str:
    """A figure or a table. The library has already escaped the user's text in them."""
    data = output.get("data", {})
    if "image/png" in data:
        (width, height), alt = output.metadata["size"], html.escape(output.metadata["alt"])
        source = f"data:image/png;base64,{data['image/png'].strip()}"
        return f'<img src="{source}" alt="{alt}" width="{width}" height="{height}">'
    return data.get("text/html", "")


def write_report(name: str, parameters: Mapping[str, Any], page: Path, *, subject: str) -> None:
    """Execute a chapter of `your_data` on the file called `subject`, and write its results."""
    book = shipped_book()
    source = _Excerpt(book / "notebooks" / "your_data" / f"{name}.py")
    warm_up()
    notebook, _ = execute(
        source, parameters, book=book, cwd=Path.cwd(), progress=sys.stderr.isatty()
    )
    fill_in_prose(notebook, read_citations(book))
    markdown = MarkdownIt("commonmark", {"html": False})
    body = [
        markdown.render(cell.source)
        if cell.cell_type == "markdown"
        else "".join(map(_output, cell.outputs))
        for cell in notebook.cells
    ]
    title = html.escape(Source(source.path).notebook().cells[0].source.splitlines()[0].lstrip("# "))
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{html.escape(subject)}: {title}</title>",
        f'<link rel="icon" href="data:,">\n<style>{_STYLE}</style>\n</head>\n<body>\n<main>',
        f'<h1>{title}</h1>\n<p class="subject">{html.escape(subject)}</p>',
        *filter(None, body),
        f"</main>\n<footer>Written by <code>outofsample {name}</code>, version {__version__}.",
        "</footer>\n</body>\n</html>\n",
    ]
    write_whole(page.resolve(), "\n".join(lines).encode(errors="xmlcharrefreplace"))
