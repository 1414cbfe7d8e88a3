"""dmm convert, vox2dmm and dmm2vox on one file: arguments, pipes and the care of other files."""
import bz2
import gzip
import json
import os
import pty
import resource
import stat
import subprocess
import time

import harness
import models

MODEL = models.vox(models.scatter(1))


class WithModel(harness.ToolTest):
    def setUp(self):
        super().setUp()
        self.write("a.vox", MODEL)


class Arguments(WithModel):
    def test_every_command_has_help_with_examples_and_a_version(self):
        listed = self.dmm("--help").text.split("Commands:\n")[1].split("\n\n")[0].splitlines()
        self.assertEqual(len(listed), 10)
        for command in [["vox2dmm"], ["dmm2vox"], *(["dmm", line.split()[0]] for line in listed)]:
            text = self.tool(*command, "--help").text
            self.assertIn(" ".join(command), text.split("Examples:\n")[1])
            self.assertRegex(self.tool(*command, "--version").text, r"^\w+ \d+\.\d+\.\d+\n$")

    def test_options_come_anywhere_and_in_any_form(self):
        self.dmm("convert", "-o", "1.dmm", "a.vox")
        self.dmm("-q", "convert", "a.vox", "--output=2.dmm", "--coding=compact")
        self.dmm("convert", "a.vox", "-qfj1", "-o3.dmm", "--max-memory", "0.5GiB")
        self.write("-x.vox", MODEL)
        self.dmm("convert", "--", "-x.vox")
        self.assertEqual(len({self.read(f"{name}.dmm") for name in (1, 2, 3, "-x")}), 1)

    def test_mistakes_are_named(self):
        for arguments, words in [
            ([], "no command"),
            (["covnert"], "did you mean convert?"),
            (["convert"], "no file"),
            (["convert", "a.vox", "--verfy"], "did you mean --verify?"),
            (["convert", "a.vox", "-output"], "did you mean --output?"),
            (["convert", "a.vox", "-o"], "needs a value"),
            (["convert", "a.vox", "-o", "--verify"], "needs a value"),
            (["convert", "a.vox", "--force=no"], "takes no value"),
            (["convert", "a.vox", "--keep", "some"], "all|shape|reliefs"),
            (["convert", "a.vox", "--to", "binvx"], "did you mean binvox?"),
            (["convert", "a.vox", "--dims", "1,2"], "X,Y,Z"),
            (["convert", "a.vox", "--model", "-1"], "whole number"),
            (["convert", "a.vox", "--model", "1"], "the file has 1"),
            (["convert", "a.vox", "--voxel-size", "nan"], "above zero"),
            (["convert", "a.vox", "--max-memory", "4X"], "512M"),
            (["convert", "a.vox", "--region", "0,0,0,7,1,1"], "6x5x4"),
            (["convert", "a.vox", "-o", "a.what"], "--to"),
            (["convert", "a.vox", "-o", "nowhere/a.dmm"], "nowhere/a.dmm: No such file"),
            (["convert", ".", "out"], "put -o before it"),
            (["convert", "b.vox"], "b.vox: cannot open"),
            (["info", "a.vox", "--json", "--csv"], "not both"),
            (["diff", "a.vox"], "missing"),
        ]:
            with self.subTest(arguments):
                self.fails("dmm", *arguments, saying=words)


class Places(WithModel):
    def test_output_lies_beside_the_input_or_in_the_named_folder(self):
        self.write("in/B.VOX.GZ", gzip.compress(MODEL))
        self.tool("vox2dmm", "in/B.VOX.GZ")
        self.tool("dmm2vox", "in/B.dmm", "-o", "new/")
        self.assertEqual(self.files(), ["a.vox", "in/B.VOX.GZ", "in/B.dmm", "new/B.vox"])
        self.assertEqual(self.read("new/B.vox"), MODEL)

    def test_two_names_convert_but_never_replace(self):
        self.tool("vox2dmm", "a.vox", "b.dmm")
        self.tool("dmm2vox", "b.dmm", "c.vox")
        self.assertEqual(self.read("c.vox"), MODEL)
        self.write("c.vox", b"precious")
        self.fails("dmm2vox", "-f", "b.dmm", "c.vox", saying="-o")
        self.fails("dmm", "convert", "-f", "b.dmm", "c.vox", saying="-o")
        self.assertEqual(self.read("c.vox"), b"precious")

    def test_two_inputs_are_not_taken_for_input_and_output(self):
        self.write("b.vox", MODEL)
        self.dmm("convert", "a.vox", "b.vox")
        self.assertEqual(self.files(), ["a.dmm", "a.vox", "b.dmm", "b.vox"])

    def test_replacing_needs_force_and_keeps_the_mode_and_the_link(self):
        self.write("real.vox", b"old").chmod(0o600)
        os.symlink("real.vox", "link.vox")
        self.fails("dmm", "convert", "a.vox", "-o", "link.vox", saying="-f")
        self.assertEqual(self.read("real.vox"), b"old")
        self.dmm("convert", "a.vox", "-o", "link.vox", "-f")
        self.assertEqual(self.read("real.vox"), MODEL)
        self.assertTrue(os.path.islink("link.vox"))
        self.assertEqual(stat.S_IMODE(os.stat("real.vox").st_mode), 0o600)

    def test_an_input_is_never_replaced(self):
        os.link("a.vox", "hard.vox")
        os.symlink("a.vox", "soft.vox")
        for name in "a.vox", "./a.vox", "hard.vox", "soft.vox":
            self.fails("dmm2vox", "a.vox", "--keep", "shape", "-f", "-o", name, saying="input")
        self.fails("dmm2vox", "a.vox", "-f", saying="same name")
        self.fails("dmm2vox", "a.vox", "-f", "-o", ".", saying="input")
        self.assertEqual(self.read("a.vox"), MODEL)

    def test_a_file_that_the_input_refers_to_is_never_replaced(self):
        self.write("d.raw", bytes([0, 7]))
        self.write("d.nhdr", "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 2 1 1\nencoding: raw\n"
                             "data file: d.raw\n")
        self.fails("dmm", "convert", "d.nhdr", "--threshold=1", "-fo", "d.raw", saying="input")
        self.assertEqual(self.read("d.raw"), bytes([0, 7]))

    def test_references_stay_below_the_folder_unless_allowed(self):
        self.write("secret.raw", bytes([0, 7]))
        os.mkdir("in")
        os.symlink("../secret.raw", "in/link.raw")
        for name in "../secret.raw", "link.raw", self.folder / "secret.raw":
            self.write("in/d.nhdr", "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 2 1 1\n"
                                    f"encoding: raw\ndata file: {name}\n")
            self.fails("dmm", "info", "in/d.nhdr", saying="--outside-files")
            [row] = self.rows("info", "in/d.nhdr", "--outside-files")
            self.assertEqual(row["models"][0]["voxels"], 1)

    def test_a_shorter_stack_replaces_a_longer_one_and_nothing_else(self):
        self.write("tall.vox", models.vox(models.scatter(2, (3, 3, 12))))
        self.dmm("convert", "tall.vox", "--to", "png-stack", "-o", "stack")
        self.write("stack/notes.txt", "mine")
        self.fails("dmm", "convert", "a.vox", "--to", "png-stack", "-o", "stack", saying="-f")
        self.dmm("convert", "a.vox", "--to", "png-stack", "-o", "stack", "-f")
        self.assertEqual(len(self.files("stack")), 4 + 1)
        self.assertEqual(self.read("stack/notes.txt"), b"mine")
        self.dmm("diff", "a.vox", "stack")


class Streams(WithModel):
    def test_pipes_both_ways(self):
        packed = self.tool("vox2dmm", "-", stdin=MODEL).stdout
        self.assertEqual(packed[:5], b"\x89DMM\x01")
        self.assertEqual(self.tool("dmm2vox", "-", "-o", "-", stdin=packed).stdout, MODEL)
        self.assertEqual(self.tool("vox2dmm", "a.vox", "-o", "/dev/stdout").stdout, packed)

    def test_a_fifo_is_written_in_place(self):
        os.mkfifo("fifo")
        with subprocess.Popen(["cat", "fifo"], stdout=subprocess.PIPE) as reader:
            self.tool("dmm2vox", "a.vox", "-o", "fifo")
            self.assertEqual(reader.stdout.read(), MODEL)
        self.assertTrue(stat.S_ISFIFO(os.stat("fifo").st_mode))

    def test_a_terminal_gets_text_but_no_binary(self):
        ends = pty.openpty()
        for end in ends:
            self.addCleanup(os.close, end)
        self.fails("vox2dmm", "a.vox", "-o", "-", stdout=ends[1], saying="terminal")
        self.write("dot.vox", models.vox(((1, 1, 1), [(0, 0, 0, 1)])))
        self.dmm("convert", "dot.vox", "--to", "xyz", "-o", "-", stdout=ends[1])
        self.assertIn(b"0.5", os.read(ends[0], 1000))

    def test_progress_shows_on_a_terminal_after_a_second_and_is_wiped(self):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        with subprocess.Popen(["vox2dmm", "-", "--dims", "256,256,64", "-o", "slow.dmm"],
                              stdin=subprocess.PIPE, stderr=terminal) as process:
            process.stdin.write(bytes(256 * 256 * 32))
            time.sleep(1.1)
            process.communicate(bytes(256 * 256 * 32))
        os.write(terminal, b"end")
        shown = b""
        while not shown.endswith(b"end"):
            shown += os.read(screen, 4096)
        self.assertRegex(shown, rb"^(\rvox2dmm: \w+ \d+%\x1b\[K)+\r\x1b\[Kend$")

    def test_content_decides_before_the_name(self):
        self.write("disguised.stl", bz2.compress(MODEL))
        self.assertEqual(self.rows("info", "disguised.stl")[0]["format"], "vox")

    def test_compressed_output_is_what_other_programs_expect(self):
        for extension, program in (".gz", "gzip"), (".bz2", "bzip2"), (".zst", "zstd"):
            self.dmm("convert", "a.vox", "-o", f"b.vox{extension}")
            self.dmm("diff", "a.vox", f"b.vox{extension}")
            unpacked = self.tool(harness.need_program(program), "-dc", f"b.vox{extension}")
            self.assertEqual(unpacked.stdout, MODEL)


class Parts(WithModel):
    def test_a_region_is_the_same_from_any_format(self):
        size, voxels = models.scatter(1)
        wanted = bytearray(3 * 2 * 2)
        for x, y, z, colour in voxels:
            if 1 <= x < 4 and 2 <= y < 4 and 2 <= z:
                wanted[x - 1 + 3 * (y - 2) + 6 * (z - 2)] = colour
        self.dmm("convert", "a.vox", "-o", "a.npy")
        self.dmm("convert", "a.npy", "-o", "grid.dmm")
        self.dmm("convert", "a.vox", "-o", "scene.dmm")
        for name in "a.vox", "a.npy", "grid.dmm", "scene.dmm":
            part = self.dmm("convert", name, "--region", "1,2,2,4,4,4", "--to", "raw", "-o", "-")
            self.assertEqual(part.stdout, wanted, name)

    def test_a_region_keeps_its_place_in_the_world(self):
        self.write("b.binvox", models.binvox(4, models.ball(4), "10 20 30", "2"))
        self.tool("vox2dmm", "b.binvox")
        for name in "b.binvox", "b.dmm":
            [row] = self.rows("info", name, "--region", "1,2,3,4,4,4")
            self.assertEqual(row["models"][0]["origin"], [10.5, 21, 31.5])

    def test_one_model_of_several(self):
        self.write("two.vox", models.vox(models.scatter(2), models.scatter(1)))
        self.tool("vox2dmm", "two.vox")
        for name in "two.vox", "two.dmm":
            self.assertEqual(self.tool("dmm2vox", name, "--model", 1, "-o", "-").stdout, MODEL)

    def test_a_threshold_applies_once_and_may_fill_empty_voxels(self):
        self.write("v_4x1x1_int8.raw", bytes([0, 5, 100, 256 - 7]))
        self.dmm("convert", "v_4x1x1_int8.raw", "-o", "v.dmm")
        for name in "v_4x1x1_int8.raw", "v.dmm":
            for threshold, wanted in (5, [0, 1, 1, 0]), (6, [0, 0, 1, 0]), (-1, [1, 1, 1, 0]):
                mask = self.dmm("convert", name, "--threshold", threshold, "--to=raw", "-o-")
                self.assertEqual(list(mask.stdout), wanted, (name, threshold))

    def test_verify_passes_what_comes_back(self):
        for name in "b.dmm", "b.vox", "b.npy", "b.nii.gz", "b.raw":
            self.assertNotIn("verif", self.dmm("convert", "a.vox", "--verify", "-o", name).stderr)

    def test_reliefs_of_no_solid_are_stored_with_a_note(self):
        self.write("bad.json", json.dumps({"size": [1, 1, 1], "reliefs": {
            "-x": [[None]], **{face: [[0]] for face in ("-y", "-z", "+x", "+y", "+z")}}}))
        self.assertEqual(self.tool("vox2dmm", "bad.json", "--verify").stderr.count("dmm repair"), 1)
        self.assertFalse(self.rows("info", "bad.dmm")[0]["models"][0]["valid"])
        self.assertIn("no solid", self.dmm("diff", "bad.dmm", "a.vox", status=1).text)

    def test_quiet_silences_notes(self):
        self.assertIn("a.vox: note: ", self.tool("vox2dmm", "a.vox", "--keep", "shape").stderr)
        self.assertEqual(self.tool("vox2dmm", "a.vox", "--keep", "shape", "-fq").stderr, "")


class Cities(harness.ToolTest):
    def test_a_model_a_building_and_a_note_for_a_bad_one(self):
        self.write("town.city.json", models.town(3, broken=[1]))
        result = self.tool("vox2dmm", "town.city.json", "--voxel-size", 0.5)
        self.assertIn("left out building house 1", result.stderr)
        [row] = self.rows("info", "--long", "town.dmm")
        self.assertEqual([(one["name"], one["origin"], one["voxels"]) for one in row["models"]],
                         [("house 0", [1000, 0, 0], 4 ** 3), ("house 2", [1040, 0, 0], 8 ** 3)])

    def test_a_resolution_gives_one_voxel_size_that_fits_the_largest(self):
        self.write("town.city.json", models.town(4))
        [row] = self.rows("info", "town.city.json", "--resolution", 16)
        self.assertEqual(len({tuple(one["spacing"]) for one in row["models"]}), 1)
        self.assertIn(max(row["models"][-1]["size"]), (15, 16))
        self.dmm("convert", "town.city.json", "--resolution", 16, "-o", "town.npy")

    def test_no_building_at_all_is_an_error(self):
        self.write("town.city.json", models.town(2, broken=[0, 1]))
        self.fails("vox2dmm", "town.city.json", saying="no building")


class BadInput(WithModel):
    def test_one_line_and_the_old_output_stays(self):
        packed = self.tool("vox2dmm", "a.vox", "-o", "-").stdout
        zipped = gzip.compress(MODEL)
        self.write("old.npy", b"precious")
        for name, content, words in [
            ("empty.vox", b"", "empty"),
            ("cut.vox", MODEL[:-9], "at byte"),
            ("cut.dmm", packed[:-1], ""),
            ("flipped.dmm", packed[:-9] + bytes([packed[-9] ^ 1]) + packed[-8:], ""),
            ("cut.vox.gz", zipped[:-3], "ends early"),
            ("sum.vox.gz", zipped[:-8] + bytes(8), "damaged"),
            ("a.vox.xz", b"\xfd7zXZ\0\0", "xz -dc"),
            ("lfs.vox", b"version https://git-lfs", "git lfs pull"),
            ("letter.doc", b"Dear all", "--from"),
        ]:
            with self.subTest(name):
                self.write(name, content)
                self.fails("dmm", "convert", name, "-fo", "old.npy", saying=[f" {name}: ", words])
                self.assertEqual(self.read("old.npy"), b"precious")

    def test_a_huge_claim_is_refused_in_a_small_address_space(self):
        if harness.is_sanitized():
            self.skipTest("sanitizers need a large address space")

        def cap():
            resource.setrlimit(resource.RLIMIT_AS, (256 << 20, 256 << 20))

        self.tool("vox2dmm", "a.vox", preexec_fn=cap)
        self.write("huge.vox", MODEL[:56] + b"\xff\xff\xff\x7f" + MODEL[60:])
        self.write("huge.binvox", b"#binvox 1\ndim 16000 16000 16000\ndata\n\1\xff")
        self.write("huge.stl", bytes(80) + b"\xff\xff\xff\x3f" + bytes(50))
        for name in "huge.vox", "huge.binvox", "huge.stl":
            self.assertNotIn("out of memory", self.fails("vox2dmm", name, preexec_fn=cap).stderr)

    def test_the_memory_limit_stops_a_decompression_bomb(self):
        self.write("bomb.vox.gz", gzip.compress(MODEL + bytes(8 << 20), 1))
        self.fails("vox2dmm", "bomb.vox.gz", "--max-memory", "1M", saying="--max-memory")


harness.main()
