"""Time each benchmark beside its peers, check that they agree, and print Markdown tables."""

import argparse
import importlib
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import whole_commands
from threadpoolctl import threadpool_limits

from outofsample import parallel

ROUNDS = 5


def cases():
    files = sorted(Path(__file__).parent.glob("bench_*.py"))
    return [case for file in files for case in importlib.import_module(file.stem).CASES]


def best_time(function, clock, patience=1.0):
    """The answer, and the fastest run within about `patience` seconds."""
    times = []
    while sum(times) < patience:
        start = clock()
        answer = function()
        times.append(clock() - start)
    return answer, min(times)


def peak_megabytes(function):
    """Numba allocates through Python, so tracemalloc sees the kernels' arrays too."""
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def time_growth(small, large, clock):
    """The large job over the small one. Ten small jobs are timed as one, and the two take turns,
    so that both meet the same noise."""
    jobs = large.ours, lambda: [small.ours() for _ in range(10)]
    rounds = [[best_time(job, clock, 1e-9)[1] for job in jobs] for _ in range(5)]
    return 10 * statistics.median(big / ten for big, ten in rounds)


def compile_seconds(name):
    """The first call less the second, in a new process with no compiled kernels."""
    with tempfile.TemporaryDirectory() as empty:
        command = [sys.executable, __file__, "--first-call", name]
        environment = {**os.environ, "NUMBA_CACHE_DIR": empty}
        return float(subprocess.check_output(command, env=environment))


def first_call(name):
    work = next(case for case in cases() if case.name == name).prepare(1)
    first, second = (best_time(work.ours, time.perf_counter, 1e-9)[1] for _ in range(2))
    print(max(first - second, 0))


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def measure(case, clock, rough):
    """Rows for the table of speeds, a row for the table of costs, and remarks."""
    work = case.prepare(1)
    work.ours()

    def on_all_threads():
        parallel.configure()
        return best_time(work.ours, clock)

    def on_one_thread():
        parallel.configure(threads=1)
        with threadpool_limits(1):
            return best_time(work.ours, clock)

    # The peers may use every core. All take turns, so that a busy spell falls on each alike.
    jobs = on_all_threads, on_one_thread, *(partial(best_time, p.run, clock) for p in work.peers)
    rounds = [[job() for job in jobs] for _ in range(ROUNDS)]
    best = [min(turns, key=lambda turn: turn[1]) for turns in zip(*rounds, strict=True)]
    (answer, every), (_, one), *others = best

    speeds, remarks = [], []
    for number, (peer, (theirs, seconds)) in enumerate(zip(work.peers, others, strict=True)):
        peer.check(answer, theirs)
        seconds /= peer.share
        if not number and seconds / every < case.target:
            remarks.append(f"{case.name} is BELOW the {case.target:g}× that it should keep.")
        name = peer.name + (f" (timed on {peer.share:.0%})" if peer.share < 1 else "")
        ratios = [f"{r:.0f}×" if r >= 10 else f"{r:.1f}×" for r in (seconds / one, seconds / every)]
        times = [duration(seconds), duration(every)]
        speeds.append([case.name, name, *times, *ratios])

    if work.observations:
        each = 1e9 / work.observations
        text = f"{case.name}: {one * each:.2f} ns an observation on one thread"
        text += f" and {every * each:.2f} on all"
        if work.floor:
            work.floor()
            text += f"; the floor on one thread is {best_time(work.floor, clock)[1] * each:.2f}"
        remarks.append(text + ".")

    memory, large = peak_megabytes(work.ours), case.prepare(10)
    with threadpool_limits(1):
        growth = time_growth(work, large, clock), peak_megabytes(large.ours) / memory
    compiling = "" if rough else f"{compile_seconds(case.name):.1f} s"
    cost = [case.name, f"{memory:.2g} MB" if memory < 10 else f"{memory:.0f} MB", compiling]
    return speeds, [*cost, *(f"{factor:.1f}×" for factor in growth)], remarks


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) + "\n"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="rows whose name contains this")
    parser.add_argument("--cpu", action="store_true", help="on a busy machine: use CPU time")
    parser.add_argument("--first-call", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.first_call:
        return first_call(args.first_call)

    clock = time.process_time if args.cpu else time.perf_counter
    speeds, costs, remarks = [], [], []
    for case in cases():
        if args.only.lower() in case.name.lower():
            print(case.name, file=sys.stderr)
            rows, cost, notes = measure(case, clock, args.cpu)
            speeds, costs, remarks = speeds + rows, [*costs, cost], remarks + notes
    header = ["Work", "Peer", "Peer's time", "Ours", "One thread", "All threads"]
    print(table(header, speeds))
    print(table(["Work", "Peak memory", "Compiling", "Time at 10×", "Memory at 10×"], costs))
    if args.only.lower() in "whole commands":
        print("Whole commands", file=sys.stderr)
        header = ["Command", "Ours", "Peer", "The peer's", "Ours over the peer's"]
        print(table(header, whole_commands.rows()))
    print(*remarks, sep="\n")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")


if __name__ == "__main__":
    main()
