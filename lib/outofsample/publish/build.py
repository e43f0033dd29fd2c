"""A whole build: execute what changed, render, and only then replace the last good book."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

import filelock
import nbformat
from tqdm import tqdm

from outofsample.datasets.folder import data_folder
from outofsample.errors import InputError
from outofsample.parallel import _SHARE_VARIABLE, _thread_count
from outofsample.publish import scores
from outofsample.publish.cache import Cache
from outofsample.publish.citations import read_citations
from outofsample.publish.outline import Outline, contents
from outofsample.publish.outputs import WORK, OutputFolder, write_whole
from outofsample.publish.plain import as_download
from outofsample.publish.render import render
from outofsample.publish.sources import Source, find_sources, read_config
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
    stale: list[Source], run: Callable[[Source, int], float], jobs: int, share: Path
) -> None:
    """Run chapters side by side; the last ones take over the idle cores. A failure stops all."""
    from outofsample.publish.execute import stop_kernels, warm_up

    warm_up()
    jobs = min(jobs, len(stale))
    threads = _share_cores(share, jobs)
    with ThreadPoolExecutor(jobs) as pool:
        futures = {pool.submit(run, source, threads): source for source in stale}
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

    def run(source: Source, threads: int) -> float:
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
        )
        cache.store(source, keys[source], nbformat.writes(notebook), reads, (start, time.time()))
        return time.time() - start

    if stale:
        _execute_all(sorted(stale, key=cache.seconds, reverse=True), run, jobs, work / "threads")
    return {source.name: cache.notebook(source).read_bytes() for source in sources}


def build(
    book: Path,
    out: Path,
    *,
    profile: str,
    data_dir: str = "",
    scheduler: str = "",
    jobs: int | None = None,
    parts: Iterable[str] = (),
) -> str:
    """Build the book into `out`, and return the scorecard's totals in words."""
    out = out.resolve()
    if any(out.is_relative_to(book / name) for name in _SOURCE_FOLDERS):
        raise InputError(f"--out {out} is inside the book's sources; choose another folder")
    if out == book:
        raise InputError(f"--out {out} would mix results into notebooks/; choose another folder")
    if out.exists() and not out.is_dir():
        raise InputError(f"--out {out} is a file, not a folder")
    read_config(book)
    sources = find_sources(book, parts)
    _, titles = contents(book, {source.part for source in sources})
    if unlisted := [source for source in sources if source.part not in titles]:
        raise InputError(f"notebooks/{unlisted[0].part} is not in any part of _toc.yml")
    folder = OutputFolder(out)
    names = [f"notebooks/{source.name}.ipynb" for source in sources]
    folder.check_free(["html/index.html", "scorecard.csv", *names])
    data = data_folder(data_dir).absolute()
    settings = {"profile": profile, "data_dir": data_dir and str(data), "scheduler": scheduler}

    (out / WORK).mkdir(parents=True, exist_ok=True)
    try:
        lock = filelock.FileLock(out / WORK / "lock").acquire(timeout=0)
    except filelock.Timeout:
        raise InputError(f"another build is writing to {out}") from None
    with lock:
        executed = _executed_notebooks(book, sources, out / WORK, settings, jobs or _thread_count())
        notebooks = {name: nbformat.reads(text.decode(), 4) for name, text in executed.items()}
        tables = scores.collect(notebooks)
        _say("Rendering")
        citations, outline = read_citations(book), Outline(book, titles)
        site = render(staged_files(book, notebooks, tables), out / WORK)
        files = {f"html/{name}": content for name, content in site.items()}
        for name, notebook in notebooks.items():
            files[f"html/_sources/notebooks/{name}.ipynb"] = as_download(
                notebook, name, outline, citations
            )
            files[f"notebooks/{name}.ipynb"] = executed[name]
        files["scorecard.csv"] = scores.as_csv(tables)
        folder.replace(files)
    return scores.in_words(tables)
