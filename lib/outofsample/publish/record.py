"""`make record`: keep what a build on real data finds, in `data/recorded/<part>/`.

Only our results are written. Each chapter says what its own are, through `Chapter.headline`.
"""

import argparse
import csv
import hashlib
import io
import json
import shutil
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import nbformat

from outofsample._paths import book_data, current_book
from outofsample.datasets.folder import data_folder
from outofsample.errors import InputError
from outofsample.parallel import _thread_count
from outofsample.publish import scores
from outofsample.publish.build import _executed_notebooks
from outofsample.publish.cache import contents_digest
from outofsample.publish.errors import BuildError
from outofsample.publish.outline import contents
from outofsample.publish.outputs import WORK, write_whole
from outofsample.publish.score_pages import derived_name, recorded_total
from outofsample.publish.sources import PROFILES, Source, find_sources, read_text, unknown
from outofsample.report._recorded import HEADLINE, LISTS, rows

_OWN_FIRMS = "firms"  # while this folder is there, Parts IV and V do not read the SEC's files
_LISTED_SINGLY = 12  # a folder of more files than this gets one line in sources.csv


def _as_list(name: str, lines: Iterable[Mapping[str, Any]]) -> str:
    stream = io.StringIO()
    writer = csv.DictWriter(stream, LISTS[name], 0, "ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(lines)
    return stream.getvalue()


def _without_own_firms(data: Path, folder: Path) -> Path:
    """A view of the data folder in which the SEC's firms are the only ones."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    for source in data.iterdir():
        if source.is_dir() and source.name != _OWN_FIRMS:
            try:
                (folder / source.name).symlink_to(source, target_is_directory=True)
            except OSError:  # Windows, without the right to make links
                shutil.copytree(source, folder / source.name)
    return folder


class _Run:
    """Some chapters, executed on one data folder, and the files in it that each one read."""

    def __init__(
        self, book: Path, sources: list[Source], work: Path, data: Path, profile: str, jobs: int
    ) -> None:
        work.mkdir(parents=True, exist_ok=True)
        settings = {"profile": profile, "data_dir": str(data), "scheduler": ""}
        executed = _executed_notebooks(book, sources, work, settings, jobs)
        self.notebooks = {name: nbformat.reads(text.decode(), 4) for name, text in executed.items()}
        self.profile = profile
        self.reads: dict[str, set[str]] = {}
        for name in executed:
            record = json.loads((work / "executed" / profile / f"{name}.json").read_bytes())
            paths = [path for path in map(Path, record["reads"]) if data in path.parents]
            self.reads[name] = {path.relative_to(data).parts[0] for path in paths if path.exists()}

    def headlines(self) -> list[dict[str, Any]]:
        """Every call of `Chapter.headline`. Those that lacked their data have no "csv".

        One that needs another profile is given as it was last recorded, if it ever was.
        """
        entries = []
        for name, notebook in self.notebooks.items():
            part, chapter = name.split("/")
            for record in scores.records(notebook, HEADLINE):
                entry = {**record, "part": part, "chapter": chapter, "profile": self.profile}
                if record.get("needs") in (None, "", self.profile):
                    entries.append(entry)
                    continue
                for row in (row for row in rows(part, "headlines") if row["name"] == entry["name"]):
                    text = read_text(book_data("recorded", part, f"{row['name']}.csv"))
                    entries.append({**entry, **row, "chapter": chapter, "csv": text})
        return entries


def _sources(data: Path, folders: Iterable[str], profile: str) -> list[dict[str, Any]]:
    lines = []
    for folder in (data / name for name in sorted(folders)):
        files = sorted(path for path in folder.rglob("*") if path.is_file())
        for path in files if len(files) <= _LISTED_SINGLY else [folder]:
            number = len(files) if path == folder else 1
            place = path.relative_to(data).as_posix()
            lines.append({"path": place, "files": number, "sha256": _checksum(path)})
    return [{**line, "profile": profile} for line in lines] or [
        {"profile": profile, "path": "", "files": 0, "sha256": ""}
    ]


def _checksum(path: Path) -> str:
    """A file's SHA-256, or for a folder one that covers its files' names and contents."""
    return contents_digest(path) if path.is_dir() else hashlib.sha256(path.read_bytes()).hexdigest()


def _counts(tables: Iterable[scores.Table]) -> list[dict[str, Any]]:
    return [
        {**scores.count([shown]), "table": table.name if shown is table else derived_name(shown)}
        for table in tables
        for shown in (table, *table.derived)
    ]


def results(
    book: Path,
    out: Path,
    data: Path,
    sources: list[Source],
    *,
    profile: str = "book",
    jobs: int | None = None,
) -> dict[str, dict[str, str]]:
    """The text of each part's recorded files, by name, from chapters executed or cached in `out`.

    A chapter that lacks the data for a headline is run again without the user's own firms.
    """
    jobs, work = jobs or _thread_count(), out.resolve() / WORK
    runs = [_Run(book, sources, work, data, profile, jobs)]
    lacking = {f"{h['part']}/{h['chapter']}" for h in runs[0].headlines() if "csv" not in h}
    if lacking and (data / _OWN_FIRMS).exists():
        view = _without_own_firms(data, work / "public" / "data")
        again = [source for source in sources if source.name in lacking]
        runs.append(_Run(book, again, work / "public", view, profile, jobs))
    found: dict[tuple[str, str], dict[str, Any]] = {}
    for entry in (entry for run in runs for entry in run.headlines()):
        known = found.setdefault((entry["part"], entry["name"]), entry)
        if "csv" in entry and "csv" not in known:
            known.update(entry)
        elif "csv" in entry and entry["chapter"] != known["chapter"]:
            chapters = f"{entry['chapter']} and {known['chapter']}"
            raise BuildError(f"{chapters} both record the headline {entry['name']}")
    if absent := [f"{part}/{name}" for (part, name), entry in found.items() if "csv" not in entry]:
        raise InputError(f"{data} lacks the real data for {', '.join(absent)}; nothing is recorded")

    tables, files = scores.collect(runs[0].notebooks), {}
    for part in dict.fromkeys(source.part for source in sources):
        own = [entry for key, entry in found.items() if key[0] == part]
        reads = [r for run in runs for name, r in run.reads.items() if name.startswith(f"{part}/")]
        lists = {
            "headlines": own,
            "claims": [vars(claim) for claim in tables.claims if claim.paper == part],
            "counts": _counts(table for table in tables if table.paper == part),
        }
        if lists["claims"] or lists["counts"] or not all(entry.get("needs") for entry in own):
            lists["sources"] = _sources(data, set().union(*reads), profile)
        if any(lists.values()):
            files[part] = {name: _as_list(name, lines) for name, lines in lists.items() if lines}
            files[part] |= {entry["name"]: entry["csv"] for entry in own}
    return files


def write(book: Path, part: str, files: Mapping[str, str], chapters: Iterable[str] = ()) -> None:
    """Replace a part's record or, if `chapters` are named, only their headlines."""
    folder, before, files = book / "data" / "recorded" / part, rows(part, "headlines"), dict(files)
    kept = [row for row in before if chapters and row["chapter"] not in chapters]
    if chapters:
        new = list(csv.DictReader(io.StringIO(files.get("headlines", ""))))
        kept = [row for row in kept if row["name"] not in files]
        files = {name: text for name, text in files.items() if name not in LISTS}
        files["headlines"] = _as_list("headlines", sorted(kept + new, key=lambda r: r["chapter"]))
    for name, text in files.items():
        write_whole(folder / f"{name}.csv", text.encode())
    former = {row["name"] for row in before if row not in kept} | set(() if chapters else LISTS)
    for name in former - set(files):
        (folder / f"{name}.csv").unlink(missing_ok=True)


def summary(book: Path) -> dict[str, dict[str, str]]:
    """The README's columns of recorded counts, by each part's numeral."""
    lines = {}
    for part, title in contents(book, {source.part for source in find_sources(book)})[1].items():
        if not (counts := recorded_total(part)):
            continue
        line = {"Judged": f"{counts['judged']:,} of {counts['cells']:,}"}
        for column, name, whole in [
            ("As stated", "stated", "judged"),
            ("As fitted", "reproduced", "judged"),
            ("Trivial answer", "trivial", "with_trivial"),
        ]:
            of = f" of {counts[whole]:,}" * (counts[whole] != counts["judged"])
            share = counts[name] / max(counts[whole], 1)
            line[column] = f"{counts[name]:,}{of} ({share:.0%})" if counts[whole] else "–"
        if counts["stated"] == counts["reproduced"]:
            line["As fitted"] = "–"
        lines[title.partition(". ")[0]] = line
    return lines


def _print_summary(book: Path) -> None:
    lines = [{"Part": part, **line} for part, line in summary(book).items()]
    if not lines:
        raise InputError("no counts are recorded yet")
    for cells in (lines[0], ["---"] * len(lines[0]), *(line.values() for line in lines)):
        print(f"| {' | '.join(cells)} |")


def _record(options: argparse.Namespace) -> None:
    book, data = current_book(), data_folder(options.data_dir)
    if options.jobs is not None and options.jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {options.jobs}")
    if not data.is_dir():
        raise InputError(f"there is no data folder at {data}; name one with --data-dir")
    sources = find_sources(book, options.parts)
    known = [source.path.stem for source in sources]
    for name in set(options.chapters) - set(known):
        raise unknown("chapter", name, known)
    if options.chapters:
        sources = [source for source in sources if source.path.stem in options.chapters]
    for part in dict.fromkeys(source.part for source in sources):
        used = {row["path"].split("/")[0] for row in rows(part, "sources")}
        if absent := sorted(name for name in used if not (data / name).exists()):
            raise InputError(
                f"{part} was recorded with {', '.join(absent)}, which {data} lacks; add the "
                f"files, or delete data/recorded/{part}/sources.csv to record without them"
            )
    found = results(book, options.out, data, sources, profile=options.profile, jobs=options.jobs)
    for part, files in found.items():
        write(book, part, files, options.chapters)
        print(f"Recorded data/recorded/{part}")


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser("make record", description=__doc__)
    parser.add_argument("--data-dir", default="", help="the data folder")
    parser.add_argument("--parts", nargs="+", default=[], help="record only these parts")
    parser.add_argument("--chapters", nargs="+", default=[], help="only these chapters' headlines")
    parser.add_argument("--profile", choices=PROFILES, default="book")
    parser.add_argument("--jobs", type=int, help="chapters to execute at once")
    parser.add_argument("--out", type=Path, default=Path("_build/record"), help="for the cache")
    parser.add_argument("--table", action="store_true", help="only print the README's counts")
    options = parser.parse_args(arguments)
    try:
        if options.table:
            _print_summary(current_book())
        else:
            _record(options)
    except (InputError, BuildError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
