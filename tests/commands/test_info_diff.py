"""dmm info and dmm diff, and the three styles of results."""
import csv
import io
import os
import random
import sys

import harness
import models

SIZE = (6, 5, 4)
VOXELS = [(1, 1, 0, 3), (2, 1, 0, 3), (3, 1, 0, 4), (4, 2, 2, 9)]
PALETTE = bytes(range(256)) * 4


class WithModel(harness.ToolTest):
    def setUp(self):
        super().setUp()
        self.write("a.vox", models.vox((SIZE, VOXELS)))


class Info(WithModel):
    def test_every_grid_format_gives_the_same_figures(self):
        for name, kind in ("a.dmm", "dmm"), ("b.vox", "vox"), ("a.nii.gz", "nifti"):
            self.dmm("convert", "a.vox", "-o", name)
            for row in self.rows("info", name, "-", stdin=self.read(name)):
                self.assertEqual((row["format"], row["bytes"]), (kind, os.path.getsize(name)))
                [model] = row["models"]
                self.assertEqual([model[key] for key in ("size", "box", "offset", "voxels")],
                                 [list(SIZE), [4, 2, 3], [1, 1, 0], 4])

    def test_of_a_dmm_file_only_the_index_is_read(self):
        self.write("b.vox", models.vox(models.scatter(1, (40, 40, 40))))
        packed = bytearray(self.tool("vox2dmm", "b.vox", "-o", "-").stdout)
        [row] = self.rows("info", "-", stdin=packed)
        self.assertEqual(sum(row["layers"].values()), len(packed))
        packed[len(packed) // 2] ^= 1
        self.assertEqual(self.rows("info", "-", stdin=packed), [row])
        self.fails("dmm2vox", "-", stdin=packed)

    def test_a_mesh_is_counted_or_voxelized(self):
        self.write("cube.obj", models.CUBE_OBJ)
        [row] = self.rows("info", "cube.obj")
        self.assertEqual((row["triangles"], row["max"]), (12, [1.5] * 3))
        self.assertEqual(row["models"][0]["size"], [256] * 3)
        [row] = self.rows("info", "cube.obj", "--resolution", 5)
        self.assertEqual(row["models"][0]["voxels"], 125)

    def test_a_table_is_aligned_and_a_bad_file_stops_nothing(self):
        self.write("longer.vox", models.vox((SIZE, VOXELS), ((10, 10, 10), [])))
        result = self.dmm("info", "a.vox", "missing.vox", "longer.vox", status=2)
        self.assertEqual(result.text, "file        format  bytes  model      size    box  voxels\n"
                                      "a.vox       vox        76      0     6x5x4  4x2x3       4\n"
                                      "longer.vox  vox       116      0     6x5x4  4x2x3       4\n"
                                      "longer.vox  vox       116      1  10x10x10  0x0x0       0\n")

    def test_a_long_table_has_one_header(self):
        self.write("many.vox", models.vox(*[((1, 1, 1), [])] * 2100))
        rows = list(csv.DictReader(io.StringIO(self.dmm("info", "many.vox", "--csv").text)))
        self.assertEqual([row["model"] for row in rows], [str(i) for i in range(2100)])


class HostileNames(WithModel):
    NAMES = [b"\x1b]0;title\x07.vox", b"two\nlines.vox", b"\xc2\x9b31m.vox",
             b"\xff\xed\xa0\x80.vox", b'q"u,o\\te.vox', b"=1+1.vox", b"@SUM(1).vox",
             b" +1.vox", "\u202egnp.vox".encode()]

    def setUp(self):
        super().setUp()
        for name in self.NAMES:
            os.link(b"a.vox", name)

    def assert_printable(self, data, lines):
        self.assertEqual(data.count(b"\n"), lines)
        self.assertTrue(data.decode().replace("\n", "").isprintable(), data)

    def test_terminal(self):
        self.assert_printable(self.dmm("info", *self.NAMES).stdout, 1 + len(self.NAMES))
        result = self.dmm("info", "--model", 5, *self.NAMES, status=2)
        self.assert_printable(result.stderr.encode(), len(self.NAMES))
        self.assertNotIn("\ufffd", result.stderr)

    def test_json(self):
        self.assert_printable(self.dmm("info", "--json", *self.NAMES).stdout, len(self.NAMES))
        self.assertEqual([row["file"] for row in self.rows("info", *self.NAMES)],
                         [name.decode(errors="replace") for name in self.NAMES])

    def test_spreadsheet(self):
        result = self.dmm("info", "--csv", *self.NAMES)
        self.assert_printable(result.stdout, 1 + len(self.NAMES))
        cells = [row["file"] for row in csv.DictReader(io.StringIO(result.text))]
        self.assertEqual(cells[4:8], ['q"u,o\\te.vox', "'=1+1.vox", "'@SUM(1).vox", "' +1.vox"])


class Diff(WithModel):
    def differences(self, other, *options):
        self.write("b.vox", other)
        [row] = self.rows("diff", "a.vox", "b.vox", *options, status=None)
        self.dmm("diff", "a.vox", "b.vox", *options, status=0 if row["equal"] else 1)
        return [(found["kind"], found["count"]) for found in row["differences"]]

    def test_the_order_of_voxels_does_not_count(self):
        shuffled = [VOXELS[i] for i in (2, 0, 3, 1)]
        self.assertEqual(self.differences(models.vox((SIZE, shuffled))), [])
        self.tool("vox2dmm", "b.vox", "--exact")
        result = self.dmm("diff", "a.vox", "b.dmm")
        self.assertEqual(result.text + result.stderr, "")

    def test_each_kind_of_difference(self):
        recoloured = [(1, 1, 0, 8), *VOXELS[1:]]
        for other, wanted in [
            (models.vox((SIZE, VOXELS[2:])), [("voxels", 2)]),
            (models.vox((SIZE, recoloured)), [("values", 1)]),
            (models.vox(((6, 5, 5), VOXELS)), [("size", 1)]),
            (models.vox((SIZE, VOXELS), (SIZE, [])), [("models", 1)]),
            (models.vox((SIZE, VOXELS), extra=models.chunk(b"RGBA", PALETTE)), [("palette", 1)]),
            (models.vox((SIZE, VOXELS), extra=models.chunk(b"NOTE", b"x")), [("chunks", 1)]),
        ]:
            self.assertEqual(self.differences(other), wanted)
        self.assertEqual(self.differences(models.vox((SIZE, recoloured)), "--keep", "shape"), [])

    def test_counts_agree_with_a_plain_comparison(self):
        generator = random.Random(3)
        for seed in range(8):
            sizes = [tuple(generator.randint(1, 7) for _ in range(3)) for _ in range(2)]
            first, second = (models.scatter(seed + 50 * i, sizes[i], 2) for i in range(2))
            self.write("a.vox", models.vox(first))
            a, b = ({voxel[:3]: voxel[3] for voxel in model[1]} for model in (first, second))
            wanted = [("size", int(sizes[0] != sizes[1])), ("voxels", len(a.keys() - b.keys())),
                      ("voxels", len(b.keys() - a.keys())),
                      ("values", sum(a[place] != b[place] for place in a.keys() & b.keys()))]
            self.assertEqual(self.differences(models.vox(second)),
                             [pair for pair in wanted if pair[1]])

    def test_text_says_where(self):
        self.write("b.vox", models.vox((SIZE, [*VOXELS[:3], (4, 2, 2, 1)])))
        self.assertIn("model 0: values: 1 changed, the first at 4,2,2 from 9 to 1",
                      self.dmm("diff", "a.vox", "b.vox", status=1).text)

    def test_what_one_format_cannot_hold_counts_only_when_strict(self):
        self.write("a.binvox", models.binvox(4, models.ball(4), "1 2 3", "0.1"))
        for name in "b.npy", "b.vox", "b.nii":
            self.dmm("convert", "a.binvox", "-o", name)
            self.dmm("diff", "a.binvox", name)
        self.assertIn("placement", self.dmm("diff", "a.binvox", "b.npy", "--strict", status=1).text)
        self.write("moved.binvox", models.binvox(4, models.ball(4), "1 2 4", "0.1"))
        self.assertIn("origin", self.dmm("diff", "moved.binvox", "b.nii", status=1).text)

    def test_a_scene_meets_its_flattened_grid(self):
        self.tool(sys.executable, harness.SOURCE / "tests/samples/castle.py")
        self.dmm("convert", "castle.vox", "-o", "castle.npy")
        self.dmm("diff", "castle.vox", "castle.npy")
        self.dmm("diff", "castle.npy", "a.vox", status=1)

    def test_reliefs_meet_reliefs_and_voxels(self):
        self.write("b.vox", models.vox((SIZE, VOXELS[1:])))
        self.tool("vox2dmm", "a.vox", "b.vox", "--keep", "reliefs")
        self.assertIn("on face -x", self.dmm("diff", "a.dmm", "b.dmm", status=1).text)
        self.dmm("diff", "a.dmm", "a.vox", "--keep", "shape")

    def test_a_damaged_file_is_an_error_and_no_difference(self):
        self.write("b.vox", self.read("a.vox")[:-1])
        self.fails("dmm", "diff", "a.vox", "b.vox", saying="b.vox")


harness.main()
