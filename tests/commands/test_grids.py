"""The grid formats, against files made from their documents."""
import bz2
import gzip
import itertools
import random
import struct

import grid_files as make
import harness

SIZE = (9, 4, 5)
DIMS = ("--dims", "9,4,5")
LABELS = make.volume(SIZE, [1, 2, 200])
BYTES = make.elements(LABELS, SIZE)
BYTE_FIELDS = "type: uint8\ndimension: 3\nsizes: 9 4 5\n"
PLACED = ("space: left-posterior-superior\nspace directions: (0,0.5,0) (-2,0,0) (0,0,3)\n"
          "space origin: (10.1,-20,0.30000000000000004)\n")


class GridTest(harness.ToolTest):
    def convert(self, source, target, *options):
        """Returns what was written, and keeps the notes."""
        self.notes = self.dmm("convert", "-f", source, "-o", target, *options).stderr
        return self.read(target) if (self.folder / target).is_file() else None

    def values(self, source, *options):
        return self.convert(source, "values.raw", *options)

    def through_dmm(self, name, content):
        self.write(name, content)
        self.convert(name, "between.dmm")
        return self.convert("between.dmm", f"back-{name}")

    def refuses(self, name, content, *words, options=()):
        self.write(name, content)
        self.fails("dmm", "convert", name, "-o", "refused.dmm", *options, saying=words)


class Raw(GridTest):
    def test_every_type_in_both_byte_orders(self):
        for kind in make.CODES:
            voxels = make.volume(SIZE, make.extremes(kind))
            self.write("a.raw", make.elements(voxels, SIZE, kind, endian=">"))
            self.convert("a.raw", "a.dmm", *DIMS, "--type", kind, "--endian", "big")
            self.assertEqual(self.values("a.dmm", "--endian", "little"),
                             make.elements(voxels, SIZE, kind), kind)
            self.assertEqual(self.values("a.dmm", "--verify"), self.read("a.raw"), kind)
            self.assertEqual("--endian big" in self.notes, kind[1:] != "8")

    def test_every_order(self):
        for order in map("".join, itertools.permutations("xyz")):
            self.write("a.raw", make.elements(LABELS, SIZE, order=order))
            self.convert("a.raw", "a.dmm", *DIMS, "--order", order)
            self.assertEqual(self.values("a.dmm", "--order", "xyz"), BYTES, order)
            self.assertEqual(self.values("a.dmm", "--verify"), self.read("a.raw"), order)
            self.assertEqual(f"--order {order}" in self.notes, order != "xyz")

    def test_packed_bits(self):
        mask = bytes(map(bool, BYTES))
        digits = "".join(map(str, mask)) + "0000"
        for endian, step in [("big", 1), ("little", -1)]:
            packed = bytes(int(digits[i:i + 8][::step], 2) for i in range(0, len(digits), 8))
            self.write("a.raw", packed)
            self.convert("a.raw", "a.dmm", *DIMS, "--type", "bit", "--endian", endian)
            self.assertEqual(self.values("a.dmm", "--type", "u8"), mask)
            self.assertEqual(self.values("a.dmm", "--verify"), packed)

    def test_names_carry_size_and_type(self):
        data = make.elements(LABELS, SIZE, "i16")
        self.write("part2_9x4x5_int16.raw.gz", gzip.compress(data))
        self.assertEqual(self.values("part2_9x4x5_int16.raw.gz"), data)
        self.assertIn("--dims 9,4,5 --type i16", self.notes)
        floats = self.convert("part2_9x4x5_int16.raw.gz", "b_9x4x5_float32.raw", "--verify")
        self.assertEqual(floats, make.elements(LABELS, SIZE, "f32"))
        self.assertEqual(self.notes, "")

    def test_voxels_may_start_like_a_compressed_file(self):
        for start, side in itertools.product([b"\x1f\x8b\x08\0", b"\x28\xb5\x2f\xfd"], [4, 50]):
            data = start.ljust(side ** 3, b"\0")
            self.write("a.raw", data)
            for named in [(), ("--from", "raw")]:
                back = self.values("a.raw", f"--dims={side},{side},{side}", *named)
                self.assertTrue(back == data)
        data = data[:180]
        piped = self.dmm("convert", "-", "-o", "-", "--to", "raw", *DIMS, stdin=data)
        self.assertEqual(piped.stdout, data)

    def test_a_file_may_pack_to_its_own_length(self):
        data = next(bytes(n) for n in range(1, 99) if len(gzip.compress(bytes(n))) == n)
        self.write("a.raw", gzip.compress(data))
        self.assertEqual(self.values("a.raw", "--dims", f"{len(data)},1,1"), data)

    def test_options_without_effect_are_noted(self):
        self.write("a.npy", make.npy("|u1", SIZE, BYTES, True))
        for target, option, value in [("b.raw", "--dims", "5,4,9"), ("b.nii", "--type", "u16"),
                                      ("b.npy", "--order", "zyx"), ("b.dmm", "--endian", "big")]:
            self.convert("a.npy", target, option, value)
            self.assertRegex(self.notes, f"{option} .*no effect")
        self.write("a.raw", BYTES)
        self.convert("a.raw", "b.nii", *DIMS, "--type", "u8", "--order", "zyx")
        self.assertEqual(self.notes, "")

    def test_a_wrong_length_is_refused_with_a_suggestion(self):
        for length, hint in [(360, "--type u16"), (216, "--dims 6,6,6"), (252, "--dims 9,4,7"),
                             (23, "--type bit"), (187, "first 7"), (179, "check --dims")]:
            for name, pack in [("a.raw", bytes), ("a.raw.gz", gzip.compress)]:
                self.refuses(name, pack(bytes(length)), f"{length} bytes", "take 180", hint,
                             options=DIMS)
        self.fails("vox2dmm", "-", "-o", "a.dmm", *DIMS, stdin=bytes(181), saying=["181", "180"])
        self.refuses("a.raw", bytes(54), "--dims 3,3,3 --type u16")

    def test_a_value_that_does_not_fit_is_refused(self):
        self.write("a_9x4x5.raw", BYTES)
        self.convert("a_9x4x5.raw", "a.dmm")
        self.fails("dmm", "convert", "a.dmm", "-o", "b.raw", "--type", "i8", saying="value 200")

    def test_the_most_distinct_values(self):
        values = [value * 0.5 for value in range(65536)]
        name = "a_256x128x2_float32.raw"
        data = struct.pack("<65536f", *values)
        self.assertEqual(self.through_dmm(name, data), data)
        self.refuses(name, struct.pack("<65536f", -1, *values[1:]), "65,535", "--threshold")
        self.assertEqual(self.values(name, "--threshold", "100"), bytes(200) + b"\1" * 65336)

    def test_odd_floats_keep_their_bits(self):
        data = struct.pack("<4I", 0x80000001, 0x7fc00001, 0, 0xffc00000)
        self.assertEqual(self.through_dmm("a_4x1x1_float32.raw", data), data)

    def test_negative_zero_is_empty(self):
        for bits, code in [(16, "e"), (32, "f"), (64, "d")]:
            name = f"a_4x1x1_float{bits}.raw"
            self.write(name, struct.pack(f"<4{code}", -0.0, 0, -2, -0.0))
            self.assertEqual(self.values(name), struct.pack(f"<4{code}", 0, 0, -2, 0))
            self.assertEqual(self.notes.count("negative zero"), 1)
            self.assertEqual(self.rows("info", name)[0]["models"][0]["voxels"], 1)
        lowest = struct.pack("<h", -32768)
        self.assertEqual(self.through_dmm("a_1x1x1_int16.raw", lowest), lowest)

    def test_a_float_reaches_the_threshold_that_it_was_set_to(self):
        for (bits, code), level in itertools.product([(16, "e"), (32, "f"), (64, "d")],
                                                     [0.1, 0.7, 0.9, 3e-6, 1000.1]):
            name = f"a_3x1x1_float{bits}.raw"
            stored = int.from_bytes(struct.pack(f"<{code}", level), "little")
            self.write(name, b"".join((stored + step).to_bytes(bits // 8, "little")
                                      for step in [-1, 0, 1]))
            self.convert(name, "a.dmm")
            for source in [name, "a.dmm"]:
                self.assertEqual(self.values(source, "--threshold", level), b"\0\1\1", level)
        self.write("a_2x1x1_float32.raw", struct.pack("<2f", 0, 1e-44))
        self.assertEqual(self.values("a_2x1x1_float32.raw", "--threshold", "1e-60"), b"\0\1")

    def test_only_the_values_in_a_region_count(self):
        size = (17000, 2, 2)
        voxels = {(x, y, z): x + y / 2 + z / 4 for x, y, z in make.places(size)}
        wanted = make.elements(make.cropped(voxels, (3, 1, 0), (8, 2, 2)), (5, 1, 2), "f32")
        self.write("a.npy", make.npy("<f4", size, make.elements(voxels, size, "f32", "zyx")))
        self.write("a_17000x2x2_float32.raw", make.elements(voxels, size, "f32"))
        for name in ["a.npy", "a_17000x2x2_float32.raw"]:
            self.assertEqual(self.values(name, "--region", "3,1,0,8,2,2"), wanted)

    def test_a_threshold_applies_once(self):
        self.write("a_4x1x1_int8.raw", struct.pack("4b", -3, 0, 5, 6))
        self.assertEqual(self.values("a_4x1x1_int8.raw", "--threshold", "6"), bytes([0, 0, 0, 1]))
        self.assertEqual(self.values("a_4x1x1_int8.raw", "--threshold=-1"), bytes([0, 1, 1, 1]))


class Slabs(GridTest):
    def test_a_tall_grid_streams_to_the_same_voxels(self):
        """Large enough to be cut into slabs, with a label that appears only in the last."""
        size = (384, 340, 258)
        data = bytearray(size[0] * size[1] * size[2])
        for z in range(0, size[2], 3):
            start = (z * size[1] + z) * size[0] + z
            data[start:start + 1000] = bytes([1 + z // 128]) * 1000
        data[-1] = 9
        dims = ("--dims", "384,340,258")
        streamed = self.tool("vox2dmm", "-", "-o", "-", *dims, stdin=data).stdout
        whole = self.tool("vox2dmm", "-", "-o", "whole.dmm", "--verify", *dims, stdin=data)
        self.assertEqual(whole.stderr, "")
        self.write("streamed.dmm", streamed)
        self.dmm("diff", "streamed.dmm", "whole.dmm")
        self.assertTrue(self.dmm("convert", "whole.dmm", "-o", "-", "--to", "raw").stdout == data)
        self.fails("vox2dmm", "-", "-o", "a.dmm", *dims, stdin=data[:-1], saying=str(len(data) - 1))

    def test_the_shape_streams_both_ways(self):
        """Under a limit that one slab fits and the whole grid does not."""
        size = (64, 128, 4352)
        shape = bytes([1, 1, 0, 0, 0, 0, 0, 1] + [0] * 56) * (size[1] * size[2])
        name = "a_64x128x4352.raw"
        self.write(name, shape.replace(b"\1\1", b"\7\1"))
        limit = ("--max-memory", "10M")
        self.fails("vox2dmm", name, "--verify", *limit, saying="memory limit")
        self.convert(name, "shape.dmm", "--keep", "shape", *limit)
        self.assertIn("written as 1", self.notes)
        self.assertTrue(self.values("shape.dmm") == shape)
        self.convert(name, "all.dmm")
        self.assertTrue(self.values("all.dmm", "--keep", "shape", *limit) == shape)
        self.assertIn("written as 1", self.notes)

    def test_blocks_of_rows_keep_their_order_on_any_number_of_threads(self):
        rows = range(300 * 40)
        name = "a_500x300x40_uint16.raw"
        data = b"".join(struct.pack("<H", row // 40) * 500 for row in rows)
        self.write(name, data)
        self.convert(name, "a.dmm")
        for threads in [1, 2, 7]:
            self.assertTrue(self.values("a.dmm", "-j", threads) == data)
            self.fails("dmm", "convert", "a.dmm", "-o", "b.raw", "--type", "i8", "-j", threads,
                       saying="value 128 ")

    def test_a_file_reads_as_a_pipe_does(self):
        """Rows of 2,001 bits start within bytes, and the file is taken in several blocks."""
        data = random.Random(1).choices(b"\0\0\0\0\0\0\xff\x18", k=2001 * 104 * 9 // 8)
        self.write("a.raw", bytes(data))
        options = ("--dims", "2001,104,9", "--type", "bit")
        self.assertTrue(self.values("a.raw", *options) == bytes(data))
        piped = self.dmm("convert", "-", "-o", "-", "--to", "raw", *options, stdin=bytes(data))
        self.assertTrue(piped.stdout == bytes(data))


class Binvox(GridTest):
    def test_axes_and_values(self):
        content = make.binvox(LABELS, SIZE, version=2)
        self.assertEqual(self.through_dmm("a.binvox", content), content)
        self.assertIn("version 2", self.notes)
        self.assertEqual(self.values("a.binvox"), BYTES)
        self.assertIn(b"#binvox 1", self.convert("a.binvox", "b.binvox", "--keep", "shape"))
        self.assertNotIn("version 2", self.notes)

    def test_long_runs(self):
        size = (3, 20, 20)
        content = make.binvox({place: 1 for place in make.places(size) if place[0] == 1}, size)
        self.assertEqual(self.through_dmm("a.binvox", content), content)

    def test_untidy_files(self):
        self.write("a.binvox", b"#binvox 1\r\n\r\n # hi\r\nscale 4 # big\r\ndim 1 2 2\t\r\ndata\r\n"
                   + bytes([1, 0, 0, 3, 0, 0, 1, 1, 0, 0]))
        self.assertEqual(self.convert("a.binvox", "b.binvox"),
                         b"#binvox 1\n\n # hi\nscale 4 # big\ndim 1 2 2\t\ntranslate 0 0 0\ndata\n"
                         + bytes([0, 3, 1, 1]))

    def test_a_region_stays_in_place(self):
        lines = "# hi\ntranslate 1.0 2 3\nscale 4.50\n"
        self.write("a.binvox", make.binvox(LABELS, SIZE, lines, 2))
        self.assertEqual(self.convert("a.binvox", "b.binvox", "--region", "2,1,0,6,3,3"),
                         make.binvox(make.cropped(LABELS, (2, 1, 0), (6, 3, 3)), (4, 2, 3),
                                     "# hi\ntranslate 2 2.5 3\nscale 2\n", 2))

    def test_damage(self):
        header = b"#binvox 1\ndim 2 2 2\ndata\n"
        self.refuses("a.binvox", header + b"\1\7", "7 of the 8")
        self.refuses("a.binvox", header + b"\1\11", "past the 8")
        self.refuses("a.binvox", header + b"\1\10\1\1", "2 bytes follow")
        self.refuses("a.binvox", b"#binvox 1\ndim 2 2\ndata\n", "line 2", "three")
        self.refuses("a.binvox", b"#binvox 1\ndim 16000 16000 16000\ndata\n\1\1", "cut short")


class Npy(GridTest):
    def test_orders_and_versions(self):
        for fortran, endian, (version, alignment) in itertools.product(
                [False, True], "<>", [(1, 64), (1, 16), (3, 64)]):
            data = make.elements(LABELS, SIZE, "f64", "xyz" if fortran else "zyx", endian)
            content = make.npy(endian + "f8", SIZE, data, fortran, version, alignment)
            self.assertEqual(self.through_dmm("a.npy", content), content)
            self.assertEqual(self.values("a.npy", "--type", "u8"), BYTES)

    def test_a_type_converts_the_values_that_fit(self):
        self.write("a.npy", make.npy("|u1", SIZE, BYTES, True))
        self.assertEqual(self.convert("a.npy", "b.npy", "--type", "f32", "--verify"),
                         make.npy("<f4", SIZE, make.elements(LABELS, SIZE, "f32"), True))
        self.assertEqual(self.notes, "")
        self.fails("dmm", "convert", "a.npy", "-o", "c.npy", "--type", "i8", saying="value 200")

    def test_the_type_of_raw_input_is_not_that_of_its_mask(self):
        self.write("a_2x1x1.raw", struct.pack("<2f", 0.25, 0.75))
        self.assertEqual(self.convert("a_2x1x1.raw", "a.npy", "--type", "f32", "--threshold", 0.5),
                         make.npy("|u1", (2, 1, 1), b"\0\1"))

    def test_other_shapes(self):
        for descr, shape, sizes in [("|b1", (1, 1, 6, 5, 6), [[6, 5, 6]]),
                                    ("|u1", (18, 10), [[18, 10, 1]]),
                                    ("|u1", (3, 4, 5, 3), [[3, 4, 5]]),
                                    ("|u1", (2, 3, 5, 6), [[3, 5, 6]] * 2),
                                    ("|i1", (3, 5, 6, 2), [[3, 5, 6]] * 2)]:
            content = make.npy(descr, shape, bytes(map(bool, BYTES)))
            self.assertEqual(self.through_dmm("a.npy", content), content, shape)
            [row] = self.rows("info", "a.npy")
            self.assertEqual([model["size"] for model in row["models"]], sizes)

    def test_three_columns_are_points(self):
        points = [(0.5, 0.5, 0.5), (3.5, 0.5, 0.5), (3.5, 1.5, 2.5)]
        self.write("a.xyz", "".join("%g %g %g\n" % point for point in points))
        options = ("--voxel-size", "1", "--fill", "surface")
        wanted = self.convert("a.xyz", "a.nrrd", *options)
        for fortran, table in [(False, points), (True, zip(*points))]:
            data = struct.pack(">9f", *itertools.chain(*table))
            self.write("a.npy", make.npy(">f4", (3, 3), data, fortran))
            self.assertEqual(self.convert("a.npy", "b.nrrd", *options), wanted)

    def test_further_columns_mean_what_they_do_in_text(self):
        rows = [(x, y, z, 255 * (x > 1), 0, 200) for x, y, z in make.places((4, 4, 4))]
        self.write("a.xyz", "".join("%d %d %d %d %d %d\n" % row for row in rows))
        self.write("a.npy", make.npy("<f4", (64, 6), struct.pack("<384f", *itertools.chain(*rows))))
        content = self.convert("a.npy", "a.vox")
        self.assertIn(bytes([255, 0, 200, 255]), content)
        self.assertEqual(content, self.convert("a.xyz", "b.vox"))

    def test_refusals(self):
        self.refuses("a.npy", make.npy("|O", SIZE, BYTES), "Python objects")
        self.refuses("a.npy", make.npy("<U1", SIZE, BYTES * 4), "<U1")
        self.refuses("a.npy", make.npy([("a", "|u1")], SIZE, BYTES), "records")
        self.refuses("a.npy", make.npy("|u1", SIZE, BYTES[1:]), "180", "179")
        self.refuses("a.npy", make.npy("|u1", (2 ** 40, 2, 2), BYTES), "limit")
        self.refuses("a.npy", make.npy("<f4", (2 ** 62, 3), BYTES), "points")


class Nrrd(GridTest):
    def test_every_encoding(self):
        voxels = make.volume(SIZE, make.extremes("i64"))
        data = make.elements(voxels, SIZE, "i64", endian=">")
        text = " ".join(str(voxels.get(place, 0)) for place in make.places(SIZE)).encode()
        for encoding, body in [("raw", data), ("gzip", gzip.compress(data)), ("txt", text),
                               ("bzip2", bz2.compress(data)), ("hex", data.hex("\n", 9).encode())]:
            content = make.nrrd(f"# hi\ntype: int64_t\ndimension: 3\nsizes: 9 4 5\n{PLACED}"
                                f"endian: big\nencoding: {encoding}\nwho:=me: I\n", body)
            back = self.through_dmm("a.nrrd", content)
            self.assertEqual(make.split_nrrd(back)[0], make.split_nrrd(content)[0])
            self.convert("a.nrrd", "b.nhdr")
            for name in ["a.nrrd", "back-a.nrrd", "b.nhdr"]:
                self.assertEqual(self.values(name, "--endian", "big"), data, (name, encoding))

    def test_detached_data(self):
        self.write("skips.bin", b"one\ntwo\nxyz" + BYTES)
        self.write("packed.gz", gzip.compress(b"xy" + BYTES))
        for z in range(5):
            self.write(f"slices/{8 - 2 * z:02}.bin", BYTES[36 * z:36 * (z + 1)])
        listed = "\n".join(f"slices/{number:02}.bin" for number in range(8, -1, -2))
        for fields in ["encoding: raw\nline skip: 2\nbyteskip: 3\ndata file: skips.bin",
                       "encoding: raw\nbyte skip: -1\ndatafile: ./skips.bin",
                       "encoding: gz\nbyte skip: 2\ndata file: packed.gz",
                       "encoding: gz\nbyte skip: -1\ndata file: packed.gz",
                       "encoding: raw\ndata file: slices/%02d.bin 8 0 -2",
                       f"encoding: raw\ndata file: LIST\n{listed}"]:
            self.write("a.nhdr", make.nrrd(BYTE_FIELDS + fields))
            self.assertEqual(make.split_nrrd(self.convert("a.nhdr", "b.nrrd"))[2], BYTES, fields)
        self.refuses("slices/a.nhdr",
                     make.nrrd(BYTE_FIELDS + "encoding: raw\ndata file: ../skips.bin"), "outside")

    def test_a_region_stays_in_place(self):
        self.write("a.nrrd", make.nrrd(f"{BYTE_FIELDS}{PLACED}encoding: raw\nwho:=me\n", BYTES))
        _, fields, data = make.split_nrrd(self.convert("a.nrrd", "b.nrrd", "--region=2,1,1,6,3,3"))
        self.assertEqual(data, make.elements(make.cropped(LABELS, (2, 1, 1), (6, 3, 3)), (4, 2, 2)))
        self.assertEqual([fields[key] for key in ["sizes", "space", "who"]],
                         ["4 2 2", "left-posterior-superior", "me"])
        for got, wanted in zip(fields["space origin"][1:-1].split(","), [8.1, -19, 3.3]):
            self.assertAlmostEqual(float(got), wanted, places=12)

    def test_spacings_without_a_space(self):
        content = make.nrrd(f"{BYTE_FIELDS}spacings: 2 3 4\naxis mins: 0 0 10\nencoding: raw\n",
                            BYTES)
        self.assertEqual(self.through_dmm("a.nrrd", content), content)
        self.assertEqual(struct.unpack_from("<12f", self.convert("a.nrrd", "a.nii"), 280),
                         (2, 0, 0, 1, 0, 3, 0, 1.5, 0, 0, 4, 12))

    def test_overlapping_segments(self):
        second = make.elements(make.volume(SIZE, [1], seed=2), SIZE)
        keys = "".join(f"Segment{i}_Color:={color}\nSegment{i}_Extent:=0 8 0 3 1 4\n"
                       f"Segment{i}_LabelValue:={label}\nSegment{i}_Layer:={layer}\n"
                       for i, (color, label, layer) in
                       enumerate([("1 0 0", 1, 0), ("0 1 0", 1, 1), ("0 0.2 1", 2, 0)]))
        content = make.nrrd("type: unsigned char\ndimension: 4\nsizes: 2 9 4 5\n"
                            f"kinds: list domain domain domain\nencoding: raw\n{keys}",
                            bytes(itertools.chain(*zip(BYTES, second))))
        self.assertEqual(self.through_dmm("a.seg.nrrd", content), content)
        self.assertEqual(self.values("between.dmm", "--model", "1"), second)
        self.assertEqual(self.convert("between.dmm", "a.nii")[352:], BYTES + second)
        colors = self.convert("between.dmm", "a.vox", "--model", "0").split(b"RGBA")[1][8:16]
        self.assertEqual(colors, bytes([255, 0, 0, 255, 0, 51, 255, 255]))
        fields = make.split_nrrd(self.convert("between.dmm", "b.nrrd", "--model", "0"))[1]
        self.assertEqual((fields["dimension"], fields["Segment1_LabelValue"]), ("3", "2"))
        self.assertNotIn("Segment2_Color", fields)
        for source in ["a.seg.nrrd", "between.dmm"]:
            _, fields, data = make.split_nrrd(self.convert(source, "b.nrrd", "--model", "1"))
            self.assertEqual({key: text for key, text in fields.items() if "Segment" in key},
                             {"Segment0_Color": "0 1 0", "Segment0_Extent": "0 8 0 3 0 4",
                              "Segment0_LabelValue": "1", "Segment0_Layer": "0"})
            self.assertEqual((data, self.notes), (second, ""))
        colors = self.convert("between.dmm", "a.vox", "--model", "1").split(b"RGBA")[1][8:12]
        self.assertEqual(colors, bytes([0, 255, 0, 255]))
        fields = make.split_nrrd(self.convert("between.dmm", "b.nrrd", "--region=0,0,2,9,4,4"))[1]
        self.assertEqual((fields["sizes"], fields["Segment2_Extent"]), ("2 9 4 2", "0 8 0 3 0 1"))

    def test_colours_cross_formats(self):
        self.write("a_3x4x5_rgb.raw", BYTES)
        source = "a_3x4x5_rgb.raw"
        for target in ["a.nrrd", "a.dmm", "a.nii", "a.npy", "stack"]:
            self.convert(source, target, *(["--to", "png-stack"] if target == "stack" else []))
            source = target
        self.assertEqual(self.values(source), BYTES)

    def test_refusals(self):
        self.refuses("a.nrrd", make.nrrd(BYTE_FIELDS, BYTES), "no encoding")
        self.refuses("a.nrrd", make.nrrd(BYTE_FIELDS + "encoding: gzip\n", BYTES), "not the gzip")
        self.refuses("a.nrrd", make.nrrd(BYTE_FIELDS + "encoding: text\n", b"1 256"), "value 2")
        self.refuses("a.nrrd", make.nrrd(BYTE_FIELDS + "encoding: text\n", b"1 2"), "2 of the 180")
        self.refuses("a.nrrd", make.nrrd("type: block\n"), "line 2", "block")
        self.refuses("a.nrrd", make.nrrd("type: short\nencoding: raw\n"), "no endian")
        huge = "type: uchar\ndimension: 3\nsizes: 16000 16000 16000\nencoding: gzip\n"
        self.refuses("a.nrrd", make.nrrd(huge, gzip.compress(BYTES)), "cut short")
        damaged = bytearray(gzip.compress(BYTES))
        damaged[-6] ^= 1
        self.refuses("a.nrrd", make.nrrd(BYTE_FIELDS + "encoding: gzip\n", damaged), "gzip")


class Nifti(GridTest):
    SFORM = (0, 2, 0, -10.125, -0.5, 0, 0, 20, 0, 0, 3, 0.25)

    def test_headers_come_back_whole(self):
        for endian, header in itertools.product("<>", [
                {},
                {"pixdim": (0, 2, 0.3, 4), "description": b"a scan", "scaling": (0, 0)},
                {"sform": self.SFORM, "qform": (0.1, 0.2, 0.3, 4, 5, 6), "scaling": (0.5, -3)},
                {"qform": (0.1, 0.2, 0.3, 4, 5, 6), "pixdim": (-1, 0.7, 0.7, 3),
                 "extensions": b"\1\0\0\0" + bytes(range(32))}]):
            data = make.elements(LABELS, SIZE, "i32", endian=endian)
            content = make.nifti(SIZE, "i32", data, endian, **header)
            self.assertEqual(self.through_dmm("a.nii", content), content, header)
            self.assertEqual(self.values("a.nii", "--type", "u8"), BYTES)

    def test_a_series_is_a_model_a_volume(self):
        content = make.nifti((9, 2, 2, 5), "u8", BYTES)
        self.assertEqual(self.through_dmm("a.nii", content), content)
        self.assertEqual(self.values("between.dmm", "--model", "4"), BYTES[-36:])

    def test_placement_crosses_from_nrrd(self):
        self.write("a.nrrd", make.nrrd(f"{BYTE_FIELDS}{PLACED}encoding: raw\n", BYTES))
        content = self.convert("a.nrrd", "a.nii")
        half = 0.5 ** 0.5
        wanted = (0, 0, -half, -10.1, 20, 0.3) + (0, 2, 0, -10.1, -0.5, 0, 0, 20, 0, 0, 3, 0.3)
        self.assertEqual(content[256:328], struct.pack("<18f", *wanted))
        self.assertEqual(struct.unpack_from("<4f", content, 76), (1, 0.5, 2, 3))

    def test_units_cross_both_ways(self):
        for name, code, back in [("m", 1, "m"), ("mm", 2, "mm"), ("microns", 3, "um"),
                                 ("nm", 0, None)]:
            units = f'space units: "{name}" "{name}" "{name}"\n'
            self.write("a.nrrd", make.nrrd(f"{BYTE_FIELDS}{PLACED}{units}encoding: raw\n", BYTES))
            self.assertEqual(self.convert("a.nrrd", "a.nii")[123], code)
            self.assertEqual("no unit" in self.notes, code == 0)
            fields = make.split_nrrd(self.convert("a.nii", "b.nrrd"))[1]
            self.assertEqual(fields.get("space units"), back and " ".join([f'"{back}"'] * 3))

    def test_padding_is_no_extension(self):
        for extensions, lost in [(bytes(20), False), (b"\1" + bytes(19), True)]:
            content = make.nifti(SIZE, "u8", BYTES, extensions=extensions)
            self.assertEqual(self.through_dmm("a.nii", content), content)
            self.convert("a.nii", "a.nrrd")
            self.assertEqual("extensions" in self.notes, lost)

    def test_a_region_moves_both_transforms(self):
        self.write("a.nii", make.nifti(SIZE, "u8", BYTES, sform=self.SFORM, description=b"a scan",
                                       qform=(0, 0, 0, 1, 1, 1), scaling=(2, 0)))
        content = self.convert("a.nii", "b.nii", "--region", "2,1,1,6,3,3")
        self.assertEqual(struct.unpack_from("<4h", content, 40), (3, 4, 2, 2))
        self.assertEqual(struct.unpack_from("<f32x6s", content, 112), (2, b"a scan"))
        self.assertEqual(struct.unpack_from("<3f", content, 268), (-8.125, 19, 3.25))
        self.assertEqual(struct.unpack_from("<12f", content, 280)[3::4], (-8.125, 19, 3.25))
        self.assertIn("qform", self.notes)

    def test_a_threshold_sees_scaled_values(self):
        self.write("a.nii", make.nifti((3, 1, 1), "u8", bytes([1, 100, 200]), scaling=(0.01, 0)))
        self.convert("a.nii", "a.dmm")
        for source in ["a.nii", "a.dmm"]:
            content = self.convert(source, "b.nii", "--threshold", "1.5")
            self.assertEqual(content[352:], bytes([0, 0, 1]))
            self.assertEqual(struct.unpack_from("<2f", content, 112), (1, 0))

    def test_a_pair_of_files(self):
        header = bytearray(make.nifti(SIZE, "u8", b"")[:348])
        header[108:112], header[344:347] = bytes(4), b"ni1"
        self.write("a.hdr", header)
        self.write("a.img", BYTES)
        self.assertEqual(self.convert("a.hdr", "a.nii"), make.nifti(SIZE, "u8", BYTES))

    def test_refusals(self):
        self.refuses("a.nii", make.nifti(SIZE, "u8", BYTES[1:]), "180", "179")
        self.refuses("a.nii", make.nifti((9, -4, 5), "u8", BYTES), "dim[2]")
        self.refuses("a.nii", make.nifti((32767,) * 7, "u8", BYTES), "limit")
        self.refuses("a.nii", struct.pack("<i4s", 540, b"n+2") + bytes(600), "NIfTI-2")
        self.write("a_40000x1x1.raw", bytes(40000))
        self.fails("dmm", "convert", "a_40000x1x1.raw", "-o", "b.nii", saying="32767")


class PngStack(GridTest):
    def test_slices_sort_by_number_and_keep_their_names(self):
        for z in range(11):
            self.write(f"in/cut{z}.png", make.png([[z, 300], [0, 1]], bits=16))
        self.write("in/README.txt", "slices")
        wanted = b"".join(struct.pack("<4H", z, 300, 0, 1) for z in range(11))
        self.convert("in", "a.dmm")
        self.convert("a.dmm", "out", "--to", "png-stack")
        self.assertEqual(self.files("out"), sorted(f"cut{z}.png" for z in range(11)))
        self.assertEqual(self.values("out"), wanted)

    def test_a_gap_in_the_numbers_is_noted(self):
        for z in [0, 1, 5]:
            self.write(f"in/{z}.png", make.png([[z]]))
        self.assertEqual(self.values("in"), bytes([0, 1, 5]))
        self.assertIn("do not count up evenly at 5.png", self.notes)

    def test_deep_greys_may_be_saved_as_colours(self):
        for number, (samples, color_type, wanted) in enumerate([
                ([300] * 3 + [1] * 3, 2, struct.pack("<2H", 300, 1)),
                ([300, 300, 300, 65535], 6, struct.pack("<H", 300)),
                ([257, 257, 65535], 2, bytes([1, 1, 255])),
                ([514, 514, 514, 32896], 6, bytes([2, 2, 2, 128]))]):
            self.write(f"in{number}/0.png", make.png([samples], 16, color_type))
            self.assertEqual(self.values(f"in{number}"), wanted)
            self.assertEqual("cut to 8 bits" in self.notes, number >= 2)

    def test_deep_reliefs_may_be_saved_as_colours(self):
        for face in range(6):
            self.write(f"in/m{face}.png", make.png([[0, 0, 0]], 16, 2))
        self.assertEqual(self.values("in"), b"\1")

    def test_kinds_mix(self):
        bits = make.png([[0, 1]], bits=1)
        grey = make.png([[7, 0]])
        indexed = make.png([[0, 1]], color_type=3, palette=[9, 9, 9, 0, 0, 0])
        red = make.png([[0, 0, 0, 255, 0, 0]], color_type=2)
        clear = make.png([[0, 0, 0, 255, 9, 9, 9, 0]], color_type=6)
        for number, (slices, wanted) in enumerate([
                ([bits, bits], [0, 1, 0, 1]),
                ([bits, grey], [0, 255, 7, 0]),
                ([indexed, indexed], [0, 1, 0, 1]),
                ([indexed, grey, bits], [9, 0, 7, 0, 0, 255]),
                ([grey, red], [7, 7, 7, 0, 0, 0, 0, 0, 0, 255, 0, 0]),
                ([clear], [0, 0, 0, 255, 0, 0, 0, 0])]):
            for z, content in enumerate(slices):
                self.write(f"in{number}/{z}.png", content)
            self.assertEqual(list(self.values(f"in{number}")), wanted)
            self.convert(f"in{number}", f"out{number}", "--to", "png-stack")
            self.assertEqual(list(self.values(f"out{number}")), wanted)

    def test_refusals(self):
        self.write("in/0.png", make.png([[1, 2]]))
        self.write("in/1.png", make.png([[1]]))
        self.fails("dmm", "convert", "in", "-o", "a.dmm", saying=["1.png is 1 x 1", "2 x 1"])
        self.fails("dmm", "info", "in/0.png", saying="name the folder")
        self.write("a_1x1x1_int16.raw", b"\xff\xff")
        self.fails("dmm", "convert", "a_1x1x1_int16.raw", "-o", "out", "--to", "png-stack",
                   saying="value -1")


class AnyToAny(GridTest):
    def test_every_pair(self):
        self.write("source_9x4x5.raw", BYTES)
        names = ["a_9x4x5.raw.zst", "a.binvox", "a.npy", "a.nrrd", "a.nhdr", "a.nii.gz", "a"]
        for name in names:
            self.convert("source_9x4x5.raw", name, *(["--to", "png-stack"] if name == "a" else []))
        for source, name in itertools.product(names, names):
            self.convert(source, f"b{name}", *(["--to", "png-stack"] if name == "a" else []))
            self.assertEqual(self.values(f"b{name}"), BYTES, (source, name))

    def test_losses_are_noted(self):
        plain = "type: unsigned char\ndimension: 3\nsizes: 9 4 5\nencoding: raw\n"
        for fields, losses in [("", []), (PLACED + "a:=b\n", ["spacing", "header"])]:
            self.write("a.nrrd", make.nrrd(plain + fields, BYTES))
            self.convert("a.nrrd", "a.npy")
            self.assertEqual([word for word in ["spacing", "header"] if word in self.notes], losses)

    def test_real_files_come_back_whole(self):
        def content(path):
            data = path.read_bytes()
            if path.suffix == ".nrrd":
                return make.split_nrrd(data)
            return gzip.decompress(data) if path.suffix == ".gz" else data

        patterns = [f"grid/*/*.{extension}" for extension in ["binvox", "npy", "nrrd", "nii.gz"]]
        for path in harness.corpus(*patterns):
            self.convert(path, "a.dmm")
            self.convert("a.dmm", path.name)
            self.assertTrue(content(self.folder / path.name) == content(path), path)


harness.main()
