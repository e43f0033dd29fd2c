"""Authors and years from the book's BibTeX files, for pages that Sphinx does not render."""

from pathlib import Path

from pybtex.database import parse_string
from pybtex.exceptions import PybtexError

from outofsample.errors import InputError
from outofsample.publish.sources import read_text


def read_citations(book: Path) -> dict[str, tuple[str, str]]:
    """("Clark and West", "2007") for each citation key."""
    found = {}
    for path in sorted((book / "book").glob("*.bib")):
        try:
            entries = parse_string(read_text(path), "bibtex").entries
        except PybtexError as error:
            raise InputError(f"{path}: {error}") from None
        for key, entry in entries.items():
            people = entry.persons.get("author", ())
            names = [" ".join(person.last_names).strip("{}") for person in people]
            authors = " and ".join(names) if len(names) < 3 else f"{names[0]} et al."
            found[key] = authors, entry.fields.get("year", "")
    return found
