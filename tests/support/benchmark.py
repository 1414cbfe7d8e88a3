"""What the benchmarks share. Importing this puts the built tools on PATH."""
import collections
import contextlib
import math
import os
import pathlib
import shutil
import subprocess
import sys
import tempfile
import time
import unittest

import harness

Cost = collections.namedtuple("Cost", "wall cpu megabytes stdout")


def corpus(*patterns):
    """The matching corpus files; where there are none, says so and returns an empty list."""
    try:
        return harness.corpus(*patterns)
    except unittest.SkipTest as reason:
        print(f"skipped: {reason}")
        return []


@contextlib.contextmanager
def scratch_folder():
    """A temporary folder, as the working directory."""
    before = os.getcwd()
    with tempfile.TemporaryDirectory(prefix="dmm-bench-") as folder:
        os.chdir(folder)
        try:
            yield pathlib.Path(folder)
        finally:
            os.chdir(before)


def _run(words, status):
    with tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        with subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=errors) as process:
            stdout = process.stdout.read()
            _, wait_status, usage = os.wait4(process.pid, 0)
            wall = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(wait_status)
        if status is not None and process.returncode != status:
            errors.seek(0)
            sys.exit(f"{words} exited with {process.returncode}:\n{errors.read().decode()}")
    return Cost(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, stdout)


def measure(*command, repeat=1, status=0):
    """The Cost of the fastest run: seconds, the peak memory of its largest process, and its output.

    A single string is a shell pipeline. Any other exit status ends the benchmark.
    """
    words = [str(word) for word in command]
    if len(words) == 1:
        words = ["bash", "-o", "pipefail", "-c", words[0]]
    # A child's peak starts at this interpreter's own, unless a small program stands between.
    timer = shutil.which("time")
    if timer is None:
        return min(_run(words, status) for _ in range(repeat))
    costs = []
    with tempfile.NamedTemporaryFile("r") as report:
        for _ in range(repeat):
            cost = _run([timer, "-f", "%M", "-o", report.name, *words], status)
            kilobytes = pathlib.Path(report.name).read_text().split()[-1]
            costs.append(cost._replace(megabytes=int(kilobytes) / 1024))
    return min(costs)


def geometric_mean(values):
    logarithms = [math.log(value) for value in values]
    return math.exp(sum(logarithms) / len(logarithms))


def _cell(value):
    if isinstance(value, bool):
        return "yes" if value else "NO"
    if isinstance(value, int) or (isinstance(value, float) and 1000 <= abs(value) < 1e15):
        return f"{value:,.0f}"
    if isinstance(value, float):
        return f"{value:.3g}"
    return "-" if value is None else str(value)


def print_table(title, header, rows):
    """Prints an aligned Markdown table. Floats get three significant digits."""
    lines = [list(header)] + [[_cell(value) for value in row] for row in rows]
    widths = [max(3, *map(len, column)) for column in zip(*lines)]
    lines.insert(1, ["-" * width for width in widths])
    print(f"\n{title}\n")
    for line in lines:
        cells = [line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])]
        print(f"| {' | '.join(cells)} |", flush=True)
