"""Running Jupyter Book on the staged files, with warnings as errors."""

import hashlib
import re
import shutil
import sys
from collections.abc import Mapping
from pathlib import Path

from outofsample._paths import PACKAGE
from outofsample.publish.cache import digest
from outofsample.publish.children import check_for_full_disk, run_child
from outofsample.publish.errors import BuildError
from outofsample.publish.outputs import read_tree, write_whole

# Sphinx keeps most of what it allocates, so frequent collections only cost time.
_JUPYTER_BOOK = "import gc; gc.set_threshold(200_000); import jupyter_book.cli.main as m; m.main()"


def render(files: Mapping[str, bytes], work: Path, jobs: int = 1) -> dict[str, bytes]:
    """The site's files. Sphinx runs only if something changed, and re-reads only that."""
    stage, site, stamp = work / "stage", work / "site", work / "rendered"
    library = [path.read_bytes() for path in sorted(PACKAGE.rglob("*.py"))]  # for the reference
    contents = [hashlib.sha256(blob).hexdigest() for blob in (*files.values(), *library)]
    layout = digest([name for name in sorted(files) if "/figures/" not in name], files["_toc.yml"])
    state = f"{layout} {digest(sorted(contents))}"
    previous = stamp.read_text() if stamp.is_file() else ""
    html = site / "_build" / "html"
    if previous == state and html.is_dir():
        return read_tree(html)

    # No stamp means a failed or interrupted run, whose warnings Sphinx would not repeat.
    stamp.unlink(missing_ok=True)
    shutil.rmtree(html / "_static" if previous.startswith(layout) else site, ignore_errors=True)
    for name in read_tree(stage).keys() - files.keys():
        (stage / name).unlink()
    for name, content in files.items():
        write_whole(stage / name, content)
    command = [sys.executable, "-P", "-c", _JUPYTER_BOOK, "build", str(stage), "--all"]
    command += ["--path-output", str(site), "-W", "--keep-going", "-q"]
    status, output = run_child(command, {"OUTOFSAMPLE_THREADS": str(jobs)})
    if status:
        check_for_full_disk(output, f"rendering in {work}")
        output = output.replace(f"{stage}/", "")
        problems = [line for line in output.splitlines() if re.search("WARNING|ERROR", line)]
        raise BuildError("the pages did not render:\n" + ("\n".join(problems) or output[-3000:]))
    stamp.write_text(state)
    return read_tree(html)
