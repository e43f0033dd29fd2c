"""The cache of compiled kernels, as several processes see it."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

KERNEL = """\
from outofsample.kernels import _jit

@_jit.kernel
def double(x):
    return 2 * x

@_jit.kernel
def quadruple(x):
    return double(double(x))
"""
PROGRAM = """\
import sys
from outofsample import _progress
from tiny import quadruple
print(flush=True)
sys.stdin.read()
with _progress.command():
    print(quadruple(1.5), len(quadruple.stats.cache_misses))
"""


@pytest.fixture
def run(tmp_path):
    """Calls the kernel in some processes at once. Each gives its answer and its compilations."""
    (tmp_path / "tiny.py").write_text(KERNEL)
    variables = os.environ | {"OUTOFSAMPLE_CACHE": str(tmp_path / "cache"), "NUMBA_CACHE_DIR": ""}
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)

    def run(count=1):
        line, options = [sys.executable, "-c", PROGRAM], {"cwd": tmp_path, "env": variables}
        processes = [subprocess.Popen(line, text=True, **options, **pipes) for _ in range(count)]
        for process in processes:
            process.stdout.readline()
        for process in processes:
            process.stdin.close()
        found = [(p.stdout.read().strip(), p.stderr.read()[:9], p.wait()) for p in processes]
        return sorted(found)

    return run


def test_two_processes_compile_a_kernel_once(run):
    assert run(2) == [("6.0 0", "", 0), ("6.0 1", "Compiling", 0)]


@pytest.mark.parametrize("pattern, kept", [("*.nbi", 0), ("*.nbc", 0), ("*.nb?", 40)])
def test_a_damaged_file_is_compiled_again_and_then_kept(run, tmp_path, pattern, kept):
    run()
    for file in tmp_path.rglob(pattern):
        file.write_bytes(file.read_bytes()[:kept])
    assert run() == [("6.0 1", "Compiling", 0)]
    assert run() == [("6.0 0", "", 0)]
