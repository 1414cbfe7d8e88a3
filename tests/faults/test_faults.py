"""Whatever goes wrong, the old output stays whole and no partial file takes its name."""
import contextlib
import gzip
import os
import pathlib
import random
import resource
import shutil
import signal
import subprocess
import time

import harness
import models

DRIVER = harness.BUILD / "tests/faults/driver"
NOISE = random.Random(1).randbytes(64 ** 3)


def limit_file_size():
    resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))


class Writing(harness.ToolTest):
    def setUp(self):
        super().setUp()
        self.write("noise_64x64x64_uint8.raw", NOISE)
        self.convert = ["dmm", "convert", "noise_64x64x64_uint8.raw"]

    def test_a_disk_that_fills_up(self):
        for name in "old.dmm", "old.vox", "old.npy", "old.nii.gz", "old.nhdr", "old.binvox":
            self.write(name, b"precious")
            self.fails(*self.convert, "-fo", name, preexec_fn=limit_file_size, saying="too large")
            self.assertEqual(self.read(name), b"precious")
        self.fails(*self.convert, "--to=png-stack", "-o", "new", preexec_fn=limit_file_size,
                   saying="too large")

    def test_standard_output_on_a_full_device(self):
        with open("/dev/full", "wb") as full:
            for command in [*self.convert, "-o-"], ["dmm", "info", self.convert[2]], ["dmm", "-h"]:
                self.fails(*command, stdout=full, saying=["standard output", "No space"])

    def test_a_closed_pipe(self):
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        for command in [*self.convert, "-o-"], ["dmm", "info", self.convert[2]]:
            self.fails(*command, stdout=writer, saying="Broken pipe")

    def test_notes_cannot_land_in_the_output_when_standard_error_is_closed(self):
        self.tool(*self.convert, "--keep", "shape", "-o", "a.dmm")
        self.tool("sh", "-c", '"$@" <&- >&- 2>&-', "sh", *self.convert, "--keep=shape", "-ob.dmm")
        self.assertEqual(self.read("a.dmm"), self.read("b.dmm"))


class Signals(harness.ToolTest):
    def start(self, *arguments, **options):
        process = subprocess.Popen(["dmm", "convert", *arguments], stderr=subprocess.PIPE,
                                   preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
                                   **options)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def wait_for(self, process, condition):
        while not condition():
            self.assertIsNone(process.poll(), "the command ended before it could be disturbed")
            time.sleep(0.001)

    def bytes_written(self, process):
        with open(f"/proc/{process.pid}/io") as counters:
            return int(dict(line.split(":") for line in counters)["wchar"])

    def has_a_file_open(self, process):
        for link in pathlib.Path(f"/proc/{process.pid}/fd").iterdir():
            with contextlib.suppress(FileNotFoundError):
                if self.folder.name in os.readlink(link):
                    return True
        return False

    def write_big_model(self):
        self.write("big.vox", models.vox(((256, 256, 256), [(255, 255, 255, 1)])))
        self.dmm("resample", "big.vox", "--size", "1024,1024,1024", "-o", "big.dmm")

    def has_nameless_files(self):
        try:
            os.close(os.open(".", os.O_TMPFILE | os.O_WRONLY))
        except OSError:
            return False
        return True

    def test_interrupt_and_kill_during_a_write(self):
        self.write_big_model()
        self.write("old.raw.gz", b"precious")
        before = self.files()
        for number in signal.SIGINT, signal.SIGTERM, signal.SIGKILL:
            process = self.start("big.dmm", "-fo", "old.raw.gz")
            self.wait_for(process, lambda: self.bytes_written(process) > 0)
            process.send_signal(number)
            self.assertEqual(process.wait(), -number)
            self.assertEqual(self.read("old.raw.gz"), b"precious")
            if number != signal.SIGKILL or self.has_nameless_files():
                self.assertEqual(self.files(), before)

    def test_an_interrupt_removes_a_half_written_folder(self):
        self.write_big_model()
        before = self.files()
        process = self.start("big.dmm", "--to", "png-stack", "-o", "stack")
        self.wait_for(process, lambda: len(self.files()) > len(before) + 2)
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(), -signal.SIGINT)
        self.assertEqual(self.files(), before)

    def test_an_output_that_appears_meanwhile_is_not_replaced(self):
        process = self.start("-", "--dims", "64,64,128", "-o", "a.dmm", stdin=subprocess.PIPE)
        process.stdin.write(bytes(64 ** 3))
        process.stdin.flush()
        self.wait_for(process, lambda: self.has_a_file_open(process))
        self.write("a.dmm", b"precious")
        self.assertIn(b"already exists", process.communicate(bytes(64 ** 3))[1])
        self.assertEqual(self.read("a.dmm"), b"precious")

    def test_an_input_that_shrinks(self):
        # Opening the FIFO holds the command up once it has mapped its input.
        self.write("a.raw", NOISE)
        os.mkfifo("out.dmm")
        process = self.start("a.raw", "--dims", "64,64,64", "-o", "out.dmm", "-j1")
        maps = pathlib.Path(f"/proc/{process.pid}/maps")
        self.wait_for(process, lambda: "a.raw" in maps.read_text())
        os.truncate("a.raw", 8192)
        self.assertEqual(self.read("out.dmm"), b"")
        self.assertIn(b"a.raw: the file shrank", process.communicate()[1])
        self.assertEqual(process.returncode, 2)


class Library(harness.ToolTest):
    def conversions(self):
        """Pairs of input and output that pass through the formats that can be written."""
        self.write("seed.binvox", models.binvox(4, models.ball(4), "0.25 -1.5 3", "0.5"))
        self.write("scene.vox.gz", gzip.compress(models.vox(
            models.scatter(1), ((2, 2, 2), [(1, 0, 1, 5), (0, 0, 0, 2), (1, 1, 0, 2)]),
            extra=models.chunk(b"RGBA", bytes(range(256)) * 4) + models.chunk(b"NOTE", b"x"))))
        self.write("open.obj", models.CUBE_OBJ.rsplit("f ", 1)[0])
        self.write("town.city.json", models.town(2))
        self.dmm("convert", "scene.vox.gz", "--exact")
        yield from [("scene.vox.gz", "verified.dmm"), ("scene.dmm", "verified.vox"),
                    ("scene.dmm", "flat.npy.zst"), ("open.obj", "a.dmm"),
                    ("town.city.json", "a.vox")]
        readable = harness.formats("r")
        for name, extension in harness.formats("w").items():
            path = f"{name}_4x4x4_uint8{extension}"
            if extension:
                self.dmm("convert", "seed.binvox", "-o", path)
                yield "seed.binvox", f"a{extension}"
            else:
                self.dmm("convert", "seed.binvox", "--to", name, "-o", path)
            if name in readable:
                yield path, "a.dmm"

    def run_driver(self, mode, source, output, folder, **options):
        """The driver's result, and what it wrote in a new folder."""
        shutil.rmtree(folder, ignore_errors=True)
        os.mkdir(folder)
        result = self.tool(DRIVER, mode, self.folder / source, output, cwd=folder, **options)
        return result, {name: self.read(f"{folder}/{name}") for name in self.files(folder)}

    def test_each_allocation_fails_in_turn(self):
        count = 0
        for count, (source, output) in enumerate(self.conversions(), 1):
            with self.subTest(source=source, output=output):
                result, files = self.run_driver("memory", source, output, "out")
                self.assertGreater(int(result.text), 10)
                for name, content in files.items():
                    self.assertFalse(name.startswith(".dmm-"), name)
                    if name.startswith("survived-") and output in files:
                        self.assertEqual(content, files[output], name)
        self.assertGreater(count, 25)

    def test_a_locale_with_a_decimal_comma_changes_nothing(self):
        made = self.tool(harness.need_program("localedef"), "-i", "de_DE", "-f", "ISO-8859-1",
                         self.folder / "comma", status=None)
        if made.status != 0:
            self.skipTest("the sources of the locale de_DE are not installed")
        environment = dict(os.environ, LOCPATH=str(self.folder), LC_ALL="comma")
        for source, output in self.conversions():
            with self.subTest(source=source, output=output):
                _, files = self.run_driver("locale", source, output, "out", env=environment)
                self.assertEqual(files, self.run_driver("plain", source, output, "out")[1])


harness.main()
