"""The rendered pages as one PDF, with a title page, contents, page numbers and bookmarks."""

import html
import io
import json
import posixpath
import re
from collections.abc import Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup
from pypdf import PdfReader, PdfWriter

from outofsample.publish.browser import print_page
from outofsample.publish.errors import BuildError
from outofsample.publish.outline import Outline, contents
from outofsample.publish.sources import read_config, read_text

_TEMPLATE = Path(__file__).with_name("template")
_FOR_THE_SCREEN = (
    ".oos-run, .headerlink, script, .toctree-wrapper, details.hide.above-input, "
    ".tag_hide-input .cell_input, .backrefs"
)


@dataclass
class _Page:
    name: str  # in the site, without .html
    caption: str  # of its part, if it opens one
    article: Any

    @property
    def title(self) -> str:
        heading = self.article.find("h1")
        return heading.get_text().strip() if heading else self.name


def _read_pages(book: Path, outline: Outline, site: Path) -> list[_Page]:
    """The pages in order. The manual is left to the site, but for its advice on tests."""
    toc = contents(book, outline.parts)[0]
    names = sorted(p.relative_to(site).with_suffix("").as_posix() for p in site.rglob("*.html"))
    names = [n for n in names if not n.startswith(("_", "guide/")) or n == "guide/which-test"]

    def matching(entry: Mapping[str, Any]) -> list[str]:
        pattern = str(entry.get("glob") or entry.get("file")).removeprefix("book/")
        pattern = re.sub(r"\.(md|ipynb)$", "", pattern)
        below = [name for section in entry.get("sections", ()) for name in matching(section)]
        return [name for name in names if fnmatchcase(name, pattern)] + below

    pages = []
    front: dict[str, Any] = {"chapters": [{"file": toc["root"]}]}
    for part in (front, *toc["parts"]):
        for position, name in enumerate(n for entry in part["chapters"] for n in matching(entry)):
            text = read_text(site / f"{name}.html")
            text = text[text.index('<article class="bd-article"') : text.rindex("</article>")]
            article: Any = BeautifulSoup(text, "html.parser").article
            for element in article.select(_FOR_THE_SCREEN):
                element.extract()
            pages.append(_Page(name, "" if position else part.get("caption", ""), article))
    return pages


def _join(pages: list[_Page]) -> None:
    """Open what is folded, and make the pages' anchors and links those of one document."""
    keys = {f"{page.name}.html": f"p{number}" for number, page in enumerate(pages)}
    for page in pages:
        here, folder = f"{page.name}.html", posixpath.dirname(page.name)
        for fold in page.article.select("details"):
            fold["open"] = ""
        for section in page.article.select("section#takeaways"):
            section["class"] = "takeaways"
        for element in page.article.select("[id]"):
            element["id"] = f"{keys[here]}-{element['id']}"
        page.article["id"], page.article["style"] = keys[here], f"page: {keys[here]}"
        for image in page.article.select("img[src]"):
            if not urlsplit(image["src"]).scheme:
                image["src"] = posixpath.join("site/_build/html", folder, image["src"])
        for link in page.article.select("a[href]"):
            address = urlsplit(link["href"])
            path = posixpath.normpath(posixpath.join(folder, unquote(address.path)))
            if address.scheme:
                continue
            if key := keys.get(path if address.path else here):
                link["href"] = f"#{key}-{address.fragment}" if address.fragment else f"#{key}"
            else:
                del link["href"]


def _document(
    pages: list[_Page], config: Mapping[str, Any], styles: list[str], numbers: Mapping[str, int]
) -> str:
    listing, headers = [], []
    for page in pages:
        key, title = page.article["id"], page.title
        listing += [f"<h2>{html.escape(page.caption)}</h2>"] * bool(page.caption)
        listing.append(
            f'<a href="#{key}"><span>{html.escape(title)}</span><i></i>{numbers.get(key, 0)}</a>'
        )
        running = json.dumps(title.replace("<", ""), ensure_ascii=False)
        headers.append(f"@page {key} {{ @bottom-left {{ content: {running}; }} }}")
    question = pages[0].article.select_one("h1 + p > strong")  # the front page opens with one
    fields = {
        "subtitle": html.escape(question.get_text() if question else ""),
        "title": html.escape(str(config.get("title", ""))),
        "author": html.escape(str(config.get("author", ""))),
        "styles": "".join(f'<link rel="stylesheet" href="{html.escape(s)}">' for s in styles),
        "print": read_text(_TEMPLATE / "print.css") + "\n".join(headers),
        "contents": "\n".join(listing),
        "pages": "\n".join(str(page.article) for page in pages),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda m: fields[m[1]], read_text(_TEMPLATE / "print.html"))


def _page_numbers(pdf: PdfReader, pages: list[_Page]) -> dict[str, int]:
    """Where each of the site's pages begins."""
    places = {name.lstrip("/"): place for name, place in pdf.named_destinations.items()}
    if "typeset" not in places:
        raise BuildError("the browser printed the book before its mathematics was set; try again")
    keys = [page.article["id"] for page in pages]
    return {key: (pdf.get_destination_page_number(places[key]) or 0) + 1 for key in keys}


def print_book(book: Path, outline: Outline, work: Path, browser: str) -> bytes:
    """Print the site that has just been rendered in `work`.

    A browser cannot put page numbers into the contents, so a first printing finds them out.
    """
    pages, config = _read_pages(book, outline, work / "site/_build/html"), read_config(book)
    _join(pages)
    sheets = ["pygments.css", *sorted(path.name for path in book.glob("book/_static/*.css"))]
    styles = [f"site/_build/html/_static/{name}" for name in sheets]
    source, numbers = work / "print.html", dict[str, int]()
    for _ in range(2):
        source.write_text(_document(pages, config, styles, numbers), encoding="utf-8")
        pdf = PdfReader(io.BytesIO(print_page(browser, source)))
        numbers = _page_numbers(pdf, pages)

    writer, part = PdfWriter(pdf, incremental=True), None
    writer.metadata = {
        f"/{name.title()}": str(config.get(name, "")) for name in ("title", "author")
    }
    for page in pages:
        index = numbers[page.article["id"]] - 1
        part = (
            writer.add_outline_item(title=page.caption, page_number=index) if page.caption else part
        )
        writer.add_outline_item(title=page.title, page_number=index, parent=part)
    writer.write(stream := io.BytesIO())
    return stream.getvalue()
