"""Running Jupyter Book on the staged files, with warnings as errors."""

import hashlib
import re
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

from outofsample._paths import PACKAGE
from outofsample.publish.cache import digest
from outofsample.publish.errors import BuildError
from outofsample.publish.outputs import read_tree, write_whole

_JUPYTER_BOOK = "from jupyter_book.cli.main import main; main()"


def render(files: Mapping[str, bytes], work: Path) -> dict[str, bytes]:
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
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode:
        output = re.sub(r"\x1b\[[0-9;]*m", "", done.stderr + done.stdout).replace(f"{stage}/", "")
        problems = [line for line in output.splitlines() if re.search("WARNING|ERROR", line)]
        raise BuildError("the pages did not render:\n" + ("\n".join(problems) or output[-3000:]))
    stamp.write_text(state)
    return read_tree(html)
