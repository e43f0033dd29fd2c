"""What the data folder holds, and which chapters read it."""

import ast
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from outofsample.datasets._catalogue import (
    ITEMS,
    Item,
    Vintage,
    behind_embedded,
    data_files,
    survey,
    to_period,
)
from outofsample.datasets._sec.fetch import HOW
from outofsample.datasets._sec.store import read_firms
from outofsample.errors import InputError
from outofsample.tables._layout import name_key
from outofsample.tables.reader import read_table

# Library functions that read publishers' files on a chapter's behalf.
_LOADERS = {
    "load_equity_premium": {"goyal_welch", "baker_wurgler"},
    "load_macro_panel": {"stock_watson", "fred_md"},
    "load_market_returns": {"crsp_indices", "french/factors", "french/size"},
    "load_survey": {
        "philadelphia_fed/ROUTPUT",
        *(item.key for item in ITEMS if item.source == "spf"),
    },
    "information_set": {"fred_md", "fred/VIXCLS", "french/industries", "philadelphia_fed/IPT"},
}
_PANEL_LOADER = r"load_(annual|quarterly)_panel\("
# Each file of `firms`, and the module through which chapters read it.
_FIRM_FILES = {
    "annual": "annual_panel",
    "quarterly": "quarterly_panel",
    "prices": "quarterly_panel",
    "estimates": "quarterly_panel",
    "link": "quarterly_panel",
}


@dataclass(frozen=True)
class Entry:
    """One item of the inventory."""

    key: str
    # One line a file, or the reason why there is none.
    lines: list[str]
    chapters: list[str]


def _chapters(book: Path) -> dict[str, str]:
    """The source of each of the book's notebooks."""
    root = book / "notebooks"
    return {
        path.relative_to(root).with_suffix("").as_posix(): path.read_text("utf-8", "replace")
        for path in sorted(root.rglob("*.py"))
        if not any(part.startswith((".", "_")) for part in path.relative_to(root).parts)
    }


def _reads(text: str, item: Item) -> bool:
    """Whether a notebook names an item for `load_source`, or calls a function that loads it."""
    quoted = (f'"{w}"' in text or f"'{w}'" in text for w in (item.source, item.name) if w)
    return ("load_source" in text and all(quoted)) or any(
        f"{loader}(" in text and item.key in keys for loader, keys in _LOADERS.items()
    )


def _dates_needed(text: str, item: Item) -> Iterator[str]:
    """The values of `covering` with which a notebook loads an item, where they are plain to see."""
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError):
        return
    constants = {
        ast.unparse(node.targets[0]): node.value.value
        for node in tree.body
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Constant)
    }

    def value(node: ast.expr) -> object:
        if isinstance(node, ast.JoinedStr):
            return "".join(str(value(part)) for part in node.values)
        if isinstance(node, ast.FormattedValue):
            return value(node.value)
        return node.value if isinstance(node, ast.Constant) else constants.get(ast.unparse(node))

    for call in ast.walk(tree):
        if isinstance(call, ast.Call) and ast.unparse(call.func).endswith("load_source"):
            options = {keyword.arg: value(keyword.value) for keyword in call.keywords}
            source = value(call.args[0]) if call.args else options.get("source")
            same = source == item.source and (options.get("name") or "") == item.name
            if same and options.get("covering"):
                yield str(options["covering"])


def _shortfalls(item: Item, vintages: list[Vintage], users: dict[str, str]) -> Iterator[str]:
    """A line for each chapter that will pass over every vintage here."""
    for chapter, text in users.items():
        for date in dict.fromkeys(_dates_needed(text, item)):
            with suppress(InputError):
                if not any(vintage.reaches(to_period(date)) for vintage in vintages):
                    yield f"too short for {chapter}, which needs data to {date}"


def _published(item: Item, folder: Path, chapters: dict[str, str]) -> Entry:
    """The entry for a publisher's file."""
    users = {chapter: text for chapter, text in chapters.items() if _reads(text, item)}
    vintages, problems = survey(item, folder / item.source)
    lines = [
        f"{each.path.name}: vintage {each.dataset.vintage}, {each.first} to {each.last}"
        for each in vintages
    ]
    lines += [f"unreadable: {problem}" for problem in problems]
    if vintages:
        lines += _shortfalls(item, vintages, users)
        if behind := behind_embedded(item, vintages[-1]):
            lines.append(f"the newest ends {behind}")
    remedy = f"outofsample data fetch {item.key}" if item.address else "no download; bring your own"
    return Entry(item.key, lines or [f"not found ({remedy})"], list(users))


def _firm_file(path: Path) -> str:
    """A line on one of the user's firm panels."""
    try:
        frame = read_table(path)
    except InputError as error:
        return f"unreadable: {error}"
    line = f"{path.name}: {len(frame):,} rows"
    for name, dates in frame.select_dtypes("datetime").iloc[:, :1].dropna().items():
        form = "%Y" if "year" in name_key(str(name)) else "%Y-%m-%d"
        line += f", {dates.min():{form}} to {dates.max():{form}}"
    return line


def _sec(folder: Path, own: list[Path]) -> list[str]:
    """Lines on the SEC's company facts, and on which panels the user's own files replace."""
    try:
        firms = read_firms(folder)
    except InputError as error:
        return [f"unreadable: {error}"]
    if not firms:
        return [f"not found ({HOW})"]
    lines = [f"company facts of {len(firms):,} firm{'s' * (len(firms) > 1)}"]
    for panel, table, key in (
        ("annual", "years", "year"),
        ("quarterly", "quarters", "quarter_end"),
    ):
        records = [rows for firm in firms if (rows := getattr(firm, table)[0])]
        dates = [row[key] for rows in records for row in rows]
        line = f"{len(records):,} with {panel} figures"
        line += f", {min(dates)} to {max(dates)}" if dates else ""
        replaced = any(path.name.lower().split(".")[0] == panel for path in own)
        lines.append(line + f"; not used, since there is firms/{panel}" * replaced)
    return lines


def entries(folder: Path, book: Path) -> Iterator[Entry]:
    """Every file that the book can use, present or not."""
    chapters = _chapters(book)
    for item in ITEMS:
        yield _published(item, folder, chapters)
    files = data_files(folder / "firms")
    users = [name for name, text in chapters.items() if re.search(_PANEL_LOADER, text)]
    yield Entry("sec", _sec(folder / "sec", files), users)
    for stem, module in _FIRM_FILES.items():
        lines = [_firm_file(path) for path in files if path.name.lower().split(".")[0] == stem]
        users = [chapter for chapter, text in chapters.items() if module in text]
        absent = ["not found (no download; bring your own)"]
        yield Entry(f"firms/{stem}", lines or absent, users)
