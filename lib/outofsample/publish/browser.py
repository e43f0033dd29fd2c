"""Printing a page to PDF with a browser that the user already has."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from outofsample.errors import InputError
from outofsample.publish.children import check_for_full_disk, run_child
from outofsample.publish.errors import BuildError

VARIABLE = "OUTOFSAMPLE_BROWSER"
_USUAL = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "microsoft-edge",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge",
    r"%ProgramFiles%\Google\Chrome\Application\chrome.exe",
    r"%LocalAppData%\Google\Chrome\Application\chrome.exe",
    r"%ProgramFiles(x86)%\Microsoft\Edge\Application\msedge.exe",
)
_OPTIONS = (
    "--headless",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--no-first-run",
    "--use-mock-keychain",
    # A build never touches the network.
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    # Let the scripts finish. This clock runs only while the page is idle, and then at full speed.
    "--virtual-time-budget=120000",
    "--no-pdf-header-footer",
)
_MINUTES = 20


def find_browser() -> str:
    if named := os.environ.get(VARIABLE):
        if found := shutil.which(named):
            return found
        raise InputError(f"{VARIABLE} is {named!r}, which is not a program")
    for name in _USUAL:
        if found := shutil.which(os.path.expandvars(name)):
            return found
    raise InputError(
        "--pdf prints with Chrome, Chromium or Edge, and none was found. Install one (on Debian: "
        f"apt install chromium), or set {VARIABLE} to its path"
    )


def print_page(browser: str, page: Path) -> bytes:
    # Beside the page, because a browser that is packaged as a snap has a /tmp of its own.
    with tempfile.TemporaryDirectory(dir=page.parent, ignore_cleanup_errors=True) as scratch:
        pdf = Path(scratch, "page.pdf")
        command = [browser, *_OPTIONS, f"--user-data-dir={scratch}", f"--print-to-pdf={pdf}"]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            command.append("--no-sandbox")  # it will not start as root otherwise
        try:
            _, output = run_child([*command, page.as_uri()], timeout=60 * _MINUTES)
        except subprocess.TimeoutExpired:
            raise BuildError(f"{browser} did not print the book in {_MINUTES} minutes") from None
        content = pdf.read_bytes() if pdf.is_file() else b""
        if not content.rstrip().endswith(b"%%EOF"):
            check_for_full_disk(output, f"printing in {page.parent}")
            raise BuildError(f"{browser} did not print the book. It said:\n{output[-1000:]}")
        return content
