"""A whole build: execute what changed, render, and only then replace the last good book."""

import contextlib
import itertools
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

import filelock
import nbformat
from tqdm import tqdm

from outofsample._progress import step
from outofsample.datasets.folder import data_folder
from outofsample.errors import InputError
from outofsample.parallel import _SHARE_VARIABLE, _thread_count
from outofsample.publish import scores
from outofsample.publish.browser import find_browser
from outofsample.publish.cache import Cache
from outofsample.publish.citations import read_citations
from outofsample.publish.hosting import Hosting
from outofsample.publish.outline import Outline, contents
from outofsample.publish.outputs import WORK, OutputFolder, write_whole
from outofsample.publish.plain import Plain
from outofsample.publish.render import render
from outofsample.publish.sources import Source, find_sources
from outofsample.publish.stage import staged_files

_SOURCE_FOLDERS = ("book", "notebooks", "data", "lib")


def _say(message: str) -> None:
    tqdm.write(message, file=sys.stderr)


def _share_cores(share: Path, running: int) -> int:
    """Tell the running chapters how many threads each may use from now on."""
    threads = max(1, _thread_count() // max(running, 1))
    with contextlib.suppress(PermissionError):  # Windows, while a chapter has the file open
        write_whole(share, str(threads).encode())
    return threads


def _execute_all(
    stale: list[Source], run: Callable[[Source, int, Any], float], jobs: int, share: Path
) -> None:
    """Run chapters side by side; the last ones take over the idle cores. A failure stops all."""
    from outofsample.publish.execute import kernel_server, stop_kernels, warm_up

    warm_up()
    jobs = min(jobs, len(stale))
    threads = _share_cores(share, jobs)
    with kernel_server(len(stale), threads) as server, ThreadPoolExecutor(jobs) as pool:
        futures = {pool.submit(run, source, threads, server): source for source in stale}
        try:
            bar = tqdm(as_completed(futures), total=len(stale), unit="chapter", disable=None)
            for number, future in enumerate(bar, 1):
                _say(f"[{number}/{len(stale)}] {futures[future].name} ({future.result():.1f} s)")
                _share_cores(share, min(jobs, len(stale) - number))
        except BaseException:
            pool.shutdown(wait=False, cancel_futures=True)
            while any(future.running() for future in futures):
                stop_kernels()
                time.sleep(0.2)
            raise


def _in_running_order(stale: list[Source], cache: Cache) -> list[Source]:
    """The longest first, so that none is left to run alone at the end.

    Before any has been timed, the length of the source is the guide, and the parts take turns,
    because chapters of one part would wait for each other to compile the same kernels.
    """
    parts: dict[str, list[Source]] = {}
    for source in sorted(stale, key=lambda source: -source.path.stat().st_size):
        parts.setdefault(source.part, []).append(source)
    in_turn = itertools.chain(*itertools.zip_longest(*parts.values()))
    return sorted(filter(None, in_turn), key=cache.seconds, reverse=True)


def _executed_notebooks(
    book: Path, sources: list[Source], work: Path, settings: Mapping[str, str], jobs: int
) -> dict[str, bytes]:
    """Every chapter's executed notebook, from the cache where that is still valid."""
    data = data_folder(settings["data_dir"]).absolute()
    cache = Cache(work / "executed" / settings["profile"], book, data)
    parameters: dict[Source, dict[str, Any]] = {}
    for source in sources:
        declared = source.defaults()
        parameters[source] = {k: v for k, v in settings.items() if v and k in declared}
    keys = {source: cache.key(source, parameters[source]) for source in sources}
    stale = [source for source in sources if not cache.is_fresh(source, keys[source])]
    _say(f"{len(stale)} of {len(sources)} chapters to execute ({settings['profile']} profile)")

    def run(source: Source, threads: int, server: Any) -> float:
        from outofsample.publish.execute import execute

        start = time.time()
        environment = {"OUTOFSAMPLE_DATA": str(data)} if data.is_dir() else {}
        environment[_SHARE_VARIABLE] = str(work / "threads")
        notebook, reads = execute(
            source,
            parameters[source],
            book=book,
            cwd=source.path.parent,
            threads=threads,
            environment=environment,
            server=server,
        )
        cache.store(source, keys[source], nbformat.writes(notebook), reads, (start, time.time()))
        return time.time() - start

    if stale:
        _execute_all(_in_running_order(stale, cache), run, jobs, work / "threads")
    return {source.name: cache.notebook(source).read_bytes() for source in sources}


def _check(book: Path, out: Path, sources: list[Source]) -> None:
    if any(out.is_relative_to(book / name) for name in _SOURCE_FOLDERS):
        raise InputError(f"--out {out} is inside the book's sources; choose another folder")
    if out == book:
        raise InputError(f"--out {out} would mix results into notebooks/; choose another folder")
    if out.exists() and not out.is_dir():
        raise InputError(f"--out {out} is a file, not a folder")
    _, titles = contents(book, {source.part for source in sources})
    if unlisted := [source for source in sources if source.part not in titles]:
        raise InputError(f"notebooks/{unlisted[0].part} is not in any part of _toc.yml")


def _settings(profile: str, data_dir: str, scheduler: str) -> dict[str, str]:
    data = data_folder(data_dir).absolute()
    return {"profile": profile, "data_dir": data_dir and str(data), "scheduler": scheduler}


@contextlib.contextmanager
def _work_folder(out: Path) -> Iterator[Path]:
    (out / WORK).mkdir(parents=True, exist_ok=True)
    try:
        lock = filelock.FileLock(out / WORK / "lock").acquire(timeout=0)
    except filelock.Timeout:
        raise InputError(f"another build is writing to {out}") from None
    with lock:
        yield out / WORK


def _parsed(executed: Mapping[str, bytes]) -> dict[str, Any]:
    return {name: nbformat.v4.reads(text.decode()) for name, text in executed.items()}


def execute_chapters(
    book: Path,
    out: Path,
    sources: list[Source],
    *,
    profile: str,
    data_dir: str = "",
    scheduler: str = "",
    jobs: int | None = None,
) -> dict[str, Any]:
    """The executed notebooks, sharing their cache with builds into `out`, whose site is left."""
    out, settings = out.resolve(), _settings(profile, data_dir, scheduler)
    _check(book, out, sources)
    with _work_folder(out) as work:
        return _parsed(_executed_notebooks(book, sources, work, settings, jobs or _thread_count()))


def build(
    book: Path,
    out: Path,
    *,
    profile: str,
    data_dir: str = "",
    scheduler: str = "",
    jobs: int | None = None,
    parts: Iterable[str] = (),
    pdf: bool = False,
) -> str:
    """Build the book into `out`, and return the scorecard's totals in words."""
    out, jobs, hosting = out.resolve(), jobs or _thread_count(), Hosting.of(book)
    sources = find_sources(book, parts)
    _check(book, out, sources)
    folder = OutputFolder(out)
    names = [f"notebooks/{source.name}.ipynb" for source in sources]
    folder.check_free(["html/index.html", "scorecard.csv", *names, *["book.pdf"] * pdf])
    settings = _settings(profile, data_dir, scheduler)
    browser = find_browser() if pdf else ""

    with _work_folder(out) as work:
        executed = _executed_notebooks(book, sources, work, settings, jobs)
        notebooks = _parsed(executed)
        tables = scores.collect(notebooks)
        outline = Outline(book, {source.part for source in sources})
        _say("Rendering")
        with step("Rendering"):
            site = render(staged_files(book, notebooks, tables), work, jobs)
            # A .nojekyll that the user has added by hand stays theirs.
            extras = hosting.site_files().items()
            site |= {k: v for k, v in extras if k != ".nojekyll" or folder.is_free(f"html/{k}")}
            plain = Plain(outline, read_citations(book), hosting)
            for name, notebook in notebooks.items():
                site[f"_sources/notebooks/{name}.ipynb"] = plain.notebook(notebook, name)
        files = {f"html/{name}": content for name, content in site.items()}
        files |= {f"notebooks/{name}.ipynb": text for name, text in executed.items()}
        files["scorecard.csv"] = scores.as_csv(tables)
        if pdf:
            from outofsample.publish.pdf import print_book

            _say("Printing")
            with step("Printing"):
                files["book.pdf"] = print_book(book, outline, work, browser)
        folder.replace(files)
    return scores.in_words(tables)
