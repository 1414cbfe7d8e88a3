"""The frozen text of the vectors, and the two decoders' verdicts."""
import collections
import os
import pathlib
import re
import subprocess
import tempfile
import textwrap

import harness

PATH = pathlib.Path(__file__).with_name("vectors.txt")
ERRORS = ("format", "truncated", "corrupt", "unsupported", "limit")

Vector = collections.namedtuple("Vector", "name about expected data")
Verdict = collections.namedtuple("Verdict", "text reason")


def load():
    found = []
    for paragraph in PATH.read_text().split("\n\n"):
        title, about, *lines = paragraph.splitlines()
        name, expected = title.split()
        words = [word.partition("*") for line in lines for word in line.split()]
        data = b"".join(bytes.fromhex(digits) * int(times or 1) for digits, _, times in words)
        found.append(Vector(name, about, expected, data))
    return found


def as_text(vector):
    words = []
    for i, part in enumerate(re.split(rb"(\0{32,})", vector.data)):
        words += [f"00*{len(part)}"] if i % 2 else part.hex(" ", -8).split()
    lines = textwrap.wrap(" ".join(words), 100, initial_indent="    ", subsequent_indent="    ")
    return "\n".join([f"{vector.name} {vector.expected}", vector.about, *lines]) + "\n"


def verdicts(decoder, paths):
    """What the decoder, "plain" or "libdmm", says of each file."""
    program = harness.BUILD / "tests/conformance" / f"hash_{decoder}"
    lines = subprocess.run([program, *paths], stdout=subprocess.PIPE, check=True,
                           timeout=harness.HANG_SECONDS).stdout.split(b"\n")[:-1]
    assert len(lines) == len(paths), lines
    return [Verdict(*line.decode(errors="replace").split("\t", 2)[1:]) for line in lines]


def judge(decoder, contents):
    """The same, of files given as bytes."""
    with tempfile.TemporaryDirectory(prefix="dmm-test-") as folder:
        paths = [os.path.join(folder, str(i)) for i in range(len(contents))]
        for path, data in zip(paths, contents):
            pathlib.Path(path).write_bytes(data)
        return verdicts(decoder, paths)
