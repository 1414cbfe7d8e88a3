"""What the command tests share.

    class Info(harness.ToolTest):
        def test_counts(self):
            self.write("a.raw", bytes([1, 0]))
            [row] = self.rows("info", "a.raw", "--dims", "2,1,1")

    harness.main()

DMM_BUILD names the build folder (default: build/), and DMM_CORPUS a folder of real files.
"""
import json
import os
import pathlib
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import unittest

SOURCE = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("DMM_BUILD") or SOURCE / "build").resolve()
CORPUS = pathlib.Path(os.environ["DMM_CORPUS"]).resolve() if os.environ.get("DMM_CORPUS") else None
HANG_SECONDS = 600
SKIPPED = 77  # Automake's exit status for a skipped test

os.environ["PATH"] = f"{BUILD}{os.pathsep}{os.environ['PATH']}"


def corpus(*patterns):
    """The corpus files that match patterns such as "vox/**/*.vox". Skips the test without any."""
    if CORPUS is None:
        raise unittest.SkipTest("DMM_CORPUS is not set")
    files = sorted({path for pattern in patterns for path in CORPUS.glob(pattern)})
    if not files:
        raise unittest.SkipTest(f"the corpus has no {' or '.join(patterns)}")
    return files


def need_program(name):
    """The path of an outside program. Skips the test without it."""
    path = shutil.which(name)
    if path is None:
        raise unittest.SkipTest(f"{name} is not installed")
    return path


def need_module(name):
    """An outside Python module. Skips the test without it."""
    try:
        return __import__(name)
    except ImportError:
        raise unittest.SkipTest(f"the Python module {name} is not installed") from None


def build_setting(name):
    """The words of a variable in the build's Makefile, such as CC."""
    return shlex.split(re.search(rf"^{name} =(.*)$", (BUILD / "Makefile").read_text(), re.M)[1])


def formats(ability):
    """The names and usual extensions of the formats that can be read ("r") or written ("w")."""
    text = subprocess.run(["dmm", "convert", "--help"], capture_output=True, text=True, check=True)
    lines = re.findall(r"^  (\S+) +([r-][w-])  .*?(?:\((\.[^ )]+)[^(]*\))?$", text.stdout, re.M)
    return {name: extension for name, abilities, extension in lines if ability in abilities}


def is_sanitized():
    """Whether the tools were built with a sanitizer, which rules out address-space limits."""
    return any(word.startswith("-fsanitize") for word in build_setting("CFLAGS"))


class Result:
    """A finished command: status, stdout as bytes and as text, and stderr as text."""

    def __init__(self, process):
        self.status = process.returncode
        self.stdout = process.stdout or b""
        self.text = self.stdout.decode(errors="replace")
        self.stderr = process.stderr.decode(errors="replace")


class ToolTest(unittest.TestCase):
    """Each test runs in an empty folder of its own, which is the working directory."""

    maxDiff = None

    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="dmm-test-")
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        self.folder = pathlib.Path(folder.name)
        os.chdir(self.folder)

    def write(self, name, content):
        """Writes bytes or text, making folders on the way, and returns the path."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def read(self, name):
        return (self.folder / name).read_bytes()

    def files(self, folder="."):
        """The relative names of all below a folder, hidden files and empty folders included."""
        root = self.folder / folder
        return sorted(str(path.relative_to(root)) for path in root.rglob("*")
                      if not path.is_dir() or not any(path.iterdir()))

    def tool(self, *command, status=0, stdin=b"", **options):
        """Runs a command and checks its exit status, unless that is None."""
        options.setdefault("stdout", subprocess.PIPE)
        words = [word if isinstance(word, bytes) else str(word) for word in command]
        result = Result(subprocess.run(words, input=stdin, stderr=subprocess.PIPE,
                                       timeout=HANG_SECONDS, check=False, **options))
        if status is not None:
            self.assertEqual(result.status, status, f"{words}\n{result.stderr}{result.text[:2000]}")
        return result

    def dmm(self, *arguments, **options):
        return self.tool("dmm", *arguments, **options)

    def rows(self, *arguments, **options):
        """The objects that a dmm command prints with --json."""
        lines = self.dmm(*arguments, "--json", **options).stdout.splitlines()
        return [json.loads(line, parse_constant=self.fail) for line in lines]

    def fails(self, *command, saying=(), **options):
        """Checks for exit 2, no new file, and one line of error that holds the given words."""
        before = self.files()
        result = self.tool(*command, status=2, **options)
        errors = [line for line in result.stderr.splitlines() if ": note: " not in line]
        self.assertEqual(len(errors), 1, result.stderr)
        for words in [saying] if isinstance(saying, str) else saying:
            self.assertIn(words, errors[0])
        self.assertEqual(self.files(), before)
        return result


def main():
    """Runs the calling file's tests, naming each one and each reason for a skip."""
    result = unittest.main(exit=False, verbosity=2).result
    if not result.wasSuccessful() or result.testsRun == 0:
        sys.exit(1)
    sys.exit(SKIPPED if len(result.skipped) == result.testsRun else 0)
