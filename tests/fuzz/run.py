#!/usr/bin/env python3
"""Builds the libFuzzer program with clang, and runs each target under ASan and UBSan.

The seeds come from the dmm in DMM_BUILD (default: build/). Below the work folder, each target keeps
its corpus, its log and its findings; a later run goes on from that corpus. To see a finding again:

    DMM_FUZZ_TARGET=vox build/fuzz/fuzzer build/fuzz/vox/crash-...
"""
import argparse
import concurrent.futures
import os
import pathlib
import re
import subprocess
import sys
import tempfile
import time

sys.dont_write_bytecode = True
sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[1] / "support"))
import harness  # noqa: E402
import seeds  # noqa: E402

# What the fuzzer should try in place of a number.
WORDS = ["0", "-1", "255", "65536", "1048576", "2147483647", "4294967295", "9223372036854775807",
         "18446744073709551615", "1e15", "1e38", "1e59", "1e308", "-1e308", "1e-40", "1e-320",
         "nan", "inf", r"\xff\xff\xff\x7f", r"\x00\x00\xc0\x7f", r"\x00\x00\x80\x7f"]
SANITIZERS = {"ASAN_OPTIONS": "quarantine_size_mb=16:malloc_context_size=4:"
                              "allocator_release_to_os_interval_ms=-1",
              "UBSAN_OPTIONS": "print_stacktrace=1"}


def fuzz(target, options):
    """Prints a line of figures, and returns whether nothing was found."""
    folder = options.work / target
    seeds.write(target, folder / "corpus")
    # The entropic schedule would take more time than these short inputs do.
    command = [options.work / "fuzzer", folder / "corpus", f"-artifact_prefix={folder}/",
               f"-dict={options.work / 'words'}", f"-max_total_time={options.seconds}",
               f"-timeout={options.timeout}", "-max_len=4096", "-malloc_limit_mb=128",
               "-rss_limit_mb=1024", "-entropic=0", "-print_final_stats=1"]
    start = time.monotonic()
    with open(folder / "log", "w") as log, tempfile.TemporaryDirectory() as scratch:
        process = subprocess.Popen(command, cwd=scratch, stderr=log,
                                   env={**SANITIZERS, **os.environ, "DMM_FUZZ_TARGET": target})
        _, status, usage = os.wait4(process.pid, 0)
    text = (folder / "log").read_text(errors="replace")
    runs, edges = (["?", *re.findall(pattern, text)][-1]
                   for pattern in (r"executed_units: (\d+)", r"cov: (\d+)"))
    print(f"{target:12} {time.monotonic() - start:5.0f} s wall "
          f"{usage.ru_utime + usage.ru_stime:5.0f} s CPU {runs:>9} runs {edges:>6} edges  "
          + (f"FAILED: see {folder / 'log'}" if status else "clean"), flush=True)
    return status == 0


def main():
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("targets", nargs="*", help=f"default: {' '.join(seeds.TARGETS)}")
    parser.add_argument("--seconds", type=int, default=300, help="for each target; 0 only builds")
    parser.add_argument("--timeout", type=int, default=10, help="seconds that one input may take")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="targets at a time")
    parser.add_argument("--work", type=lambda path: pathlib.Path(path).resolve(),
                        default=harness.BUILD / "fuzz")
    options = parser.parse_args()
    for target in set(options.targets) - set(seeds.TARGETS):
        parser.error(f"there is no target {target}")

    options.work.mkdir(parents=True, exist_ok=True)
    (options.work / "words").write_text("".join(f'"{word}"\n' for word in WORDS))
    subprocess.run(["make", "-rs", f"-j{options.jobs}", f"TOP={harness.SOURCE}",
                    "-f", harness.SOURCE / "tests/fuzz/build.mk"], cwd=options.work, check=True)
    targets = (options.targets or seeds.TARGETS) if options.seconds else []
    with concurrent.futures.ThreadPoolExecutor(options.jobs) as pool:
        sys.exit(not all(list(pool.map(lambda target: fuzz(target, options), targets))))


if __name__ == "__main__":
    main()
