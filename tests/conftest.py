import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared_data():
    """The publishers' files, which may not be redistributed and so live beside the checkout."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the publishers' files are not in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def built_on_real_data(shared_data, tmp_path_factory):
    """The whole book on the publishers' files, with the profile that `make record` uses."""
    out = tmp_path_factory.mktemp("on real data")
    line = [sys.executable, "-m", "outofsample", "build", "--out", out, "--data-dir", shared_data]
    done = subprocess.run(line, cwd=ROOT, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return out


@pytest.fixture(scope="session", autouse=True)
def _empty_data_folder(tmp_path_factory):
    """Keep whatever the user has downloaded out of the tests."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OUTOFSAMPLE_DATA", str(tmp_path_factory.mktemp("no_data")))
        yield


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="module")
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if not path:
        pytest.skip("Chromium is not on the PATH")
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
