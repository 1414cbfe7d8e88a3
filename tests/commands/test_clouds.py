"""Volumes of point clouds, and conversions from and to them."""
import collections
import csv
import itertools
import random
import struct

import harness
import scans

TORUS = scans.torus(1, 0.4)
BOX = scans.box(2, 1, 1)


def sampled(solid, count):
    return scans.sample(solid, count, random.Random(1))


class Volumes(harness.ToolTest):
    def volume(self, rows, *options, columns=3):
        self.write("a.xyz", scans.text(rows, columns))
        [row] = self.rows("volume", "a.xyz", *options)
        return row

    def assert_near(self, row, solid, share):
        truth = scans.volume(solid)
        self.assertAlmostEqual(row["volume"], truth, delta=share * truth)
        self.assertLessEqual(abs(row["volume"] - truth), row["error_bound"])

    def test_walls_as_thin_as_the_spacing(self):
        hollow = scans.blocks([(0, .05, .95, 1)] * 3, lambda *cell: cell != (1, 1, 1))
        row = self.volume(scans.posed(sampled(hollow, 5000), random.Random(2)))
        self.assert_near(row, hollow, 0.02)
        self.assertTrue(row["closed"])

    def test_noise_a_hole_and_outliers(self):
        for solid in TORUS, BOX:
            row = self.volume(scans.damaged(sampled(solid, 5000), random.Random(3)))
            self.assert_near(row, solid, 0.02)
            self.assertFalse(row["closed"])
            self.assertTrue(10 <= row["defects"]["outliers"] <= 35, row)

    def test_outliers_in_a_flat_box_are_no_surface(self):
        ring = scans.torus(1, 0.04, 200)
        chance = random.Random(5)
        strays = [(chance.uniform(-1, 1), chance.uniform(-1, 1), chance.uniform(-.04, .04))
                  for _ in range(100)]
        self.assert_near(self.volume(sampled(ring, 15000) + strays), ring, 0.02)

    def test_uneven_density_and_copies(self):
        row = self.volume(scans.uneven(sampled(TORUS, 6000), random.Random(4)))
        self.assert_near(row, TORUS, 0.01)
        self.assertEqual(row["defects"]["duplicate_points"], 660)

    def test_bad_normals_do_no_harm(self):
        rows = sampled(TORUS, 2000)
        for sign in (lambda row: -1), (lambda row: 1 if row[5] > 0 else -1):
            turned = [(*row[:3], *(sign(row) * n for n in row[3:])) for row in rows]
            self.assert_near(self.volume(turned, columns=6), TORUS, 0.005)

    def test_scan_lines(self):
        ring = [(1 + 0.4 * x, 0.4 * z) for x, _, z in
                (scans.unit((u, 0, v)) for u in range(-20, 21) for v in range(-20, 21)
                 if max(abs(u), abs(v)) == 20)]
        points = {corner for triangle in scans.lathe(ring, 48) for corner in triangle}
        self.assert_near(self.volume(sorted(points)), TORUS, 0.05)

    def test_one_sided_scans_get_no_number(self):
        sphere = [scans.unit(scans.subtract(row, (1, .5, .5))) for row in sampled(BOX, 3000)]
        for rows in ([row for row in sphere if row[2] > 0], [row for row in sphere if row[2] > .5],
                     [row for row in sampled(BOX, 3000) if sum(row[3:]) > 0]):
            row = self.volume(rows)
            self.assertIsNone(row["volume"])
            self.assertTrue(row["defects"]["one_sided"])
            self.assertIn("one-sided", self.volume(rows, "--method", "cubes")["reason"])

    def test_few_points_are_called_sparse(self):
        self.assertTrue(self.volume(sampled(TORUS, 80))["defects"]["sparse"])

    def test_cubes(self):
        rows = sampled(TORUS, 8000)
        found = [self.volume(rows, "--method", "cubes", *options)["volume"] for options in
                 ([], ["--samples", "42875"], ["--samples", "8000"], ["--seed", "5"])]
        self.assertEqual(found[0], found[1])
        self.assertEqual(len(set(found)), 3)
        for volume in found:
            self.assertAlmostEqual(volume / scans.volume(TORUS), 1, delta=0.07)
        self.fails("dmm", "volume", "a.xyz", "--method", "vote", saying="auto or cubes")

    def test_every_format_gives_one_volume(self):
        rows = [struct.unpack("3f", struct.pack("3f", *row[:3])) for row in sampled(TORUS, 1000)]
        rows.append((float("nan"), 0, 0))
        body = b"".join(struct.pack("<3f", *row) for row in rows)
        array = "{'descr': '<f4', 'fortran_order': False, 'shape': (1001, 3), }".ljust(117) + "\n"
        table = "Z;X;Y\r\n" + "".join(f"{z!r};{x!r};{y!r}\r\n" for x, y, z in rows)
        files = {
            "a.csv": table.replace(".", ",").encode("utf-16"),
            "a.npy": b"\x93NUMPY\1\0" + struct.pack("<H", len(array)) + array.encode() + body,
            "a.pcd": b"FIELDS x y z\nPOINTS 1001\nDATA binary\n" + body,
            "a.ply": b"ply\nformat binary_little_endian 1.0\nelement vertex 1001\n"
                     b"property float x\nproperty float y\nproperty float z\nend_header\n" + body}
        volumes = set()
        for name, content in files.items():
            result = self.dmm("volume", "--csv", "-", stdin=content)
            self.assertIn("dropped 1 point", result.stderr, name)
            volumes.add(result.text)
        self.assertEqual(len(volumes), 1, volumes)

    def test_real_scans(self):
        for path in harness.corpus("cloud/*/bunny.pcd", "cloud/*/milk_color.pcd"):
            self.assertTrue(self.rows("volume", path)[0]["defects"]["one_sided"], path)
        for path in harness.corpus("cloud/*/elephant.pwn"):
            self.assertTrue(self.rows("volume", path)[0]["closed"])


class Conversions(harness.ToolTest):
    def voxels(self, name, *options):
        """Rows of x, y, z and perhaps a colour, and the notes."""
        result = self.dmm("convert", name, "--to", "xyz", "-o", "-", *options)
        lines = [line for line in result.text.splitlines() if not line.startswith("#")]
        return [tuple(map(float, line.split())) for line in lines], result.stderr

    def write_box(self, rows):
        self.write("box.xyz", scans.text(
            [(*row[:3], *((200, 10, 10) if row[2] > .5 else (10, 10, 200))) for row in rows], 6))

    def test_a_solid_in_colour(self):
        self.write_box(sampled(BOX, 4000))
        self.tool("vox2dmm", "box.xyz", "--resolution", "20")
        voxels, _ = self.voxels("box.dmm")
        self.assertTrue(1990 <= len(voxels) <= 2000, len(voxels))
        colors = collections.Counter((z > .5, r > b) for _, _, z, r, _, b in voxels)
        self.assertGreater(colors[True, True] + colors[False, False], 1900)

    def test_a_surface_has_no_gaps(self):
        self.write_box(sampled(BOX, 2000))
        voxels, _ = self.voxels("box.xyz", "--resolution", "40", "--fill", "surface")
        self.assertAlmostEqual(len(voxels), 40 * 20 * 20 - 38 * 18 * 18, delta=200)

    def test_an_open_scan_keeps_its_points(self):
        self.write_box(row for row in sampled(BOX, 4000) if row[5] > 0)
        voxels, notes = self.voxels("box.xyz", "--resolution", "8")
        self.assertEqual(len(voxels), 8 * 4)
        self.assertIn("one-sided", notes)

    def test_las_agrees_with_ply(self):
        table = self.dmm("info", "--csv", *harness.corpus("cloud/*/pc_tree.*")).text
        las, ply = csv.DictReader(table.splitlines())
        self.assertEqual(las["points"], ply["points"])
        for key in "min", "max":
            for ours, theirs in zip(las[key].split(), ply[key].split()):
                self.assertAlmostEqual(float(ours), float(theirs), delta=0.001)


class Lattices(harness.ToolTest):
    def write_model(self, size, value):
        cells = itertools.product(*map(range, reversed(size)))
        values = bytes(value(x, y, z) for z, y, x in cells)
        self.write("a.raw", values)
        self.dmm("convert", "a.raw", "--dims", ",".join(map(str, size)), "-fo", "a.dmm")
        return values

    def values(self, name, *options):
        return self.dmm("convert", name, "--to", "raw", "--type", "u8", "-o", "-", *options).stdout

    def count(self, name, *options):
        return sum(map(bool, self.values(name, *options)))

    def volume(self, name):
        return self.rows("volume", name)[0]["volume"]

    def test_any_model_comes_back_from_its_cloud(self):
        chance = random.Random(1)
        for size, value in (((1, 1, 1), lambda *at: 1),
                            ((9, 9, 1), lambda *at: 1),
                            ((2, 6, 4), lambda *at: 1),
                            ((8, 8, 8), lambda *at: chance.random() < .4),
                            ((9, 9, 9), lambda *at: min(at) > 1 and bool({2, 8} & set(at)))):
            values = self.write_model(size, value)
            for name in "a.xyz", "a.csv", "a.cloud.ply":
                with self.subTest(size=size, name=name):
                    self.dmm("convert", "a.dmm", "-fo", name)
                    self.assertEqual(self.values(name), values)
                    self.assertEqual(self.values(name, "--voxel-size", "1"), values)
                    self.assertEqual(self.volume(name), sum(values))
        self.assertTrue(self.read("a.xyz").startswith(b"2.5 2.5 2.5\n3.5 2.5 2.5\n"))
        self.assertNotIn(b"face", self.read("a.cloud.ply"))

    def test_colours_and_places_come_back(self):
        for size in (7, 6, 5), (9, 1, 1):
            self.write_model(size, lambda x, y, z: 1 + (x + y) % 3 if x + z < 9 else 0)
            expected = self.dmm("convert", "a.dmm", "--to", "xyz", "-o", "-").text.splitlines()
            for name, up in ("a.xyz", "z"), ("a.csv", "y"), ("a.cloud.ply", "z"):
                self.dmm("convert", "a.dmm", "-fo", name)
                text = self.dmm("convert", name, "--up", up, "--to", "xyz", "-o", "-").text
                self.assertCountEqual(text.splitlines()[up == "y":], expected)

    def test_a_placed_model_states_its_grid(self):
        chance = random.Random(2)
        values = bytes(chance.random() < .3 for _ in range(6 * 5 * 3)) + bytes(6 * 5)
        self.write("a.nrrd", b"NRRD0004\ntype: uint8\ndimension: 3\nsizes: 6 5 4\nencoding: raw\n"
                   b"space dimension: 3\nspace origin: (500000.1,-7,3)\n"
                   b"space directions: (0.3,0.4,0) (-0.4,0.3,0) (0,0,-2)\n\n" + values)
        for name in "a.csv", "a.xyz", "a.cloud.ply":
            self.dmm("convert", "a.nrrd", "-o", name)
            self.assertEqual(self.values(name), values)
            self.assertAlmostEqual(self.volume(name), sum(values) / 2)
        self.write("moved.xyz", self.read("a.xyz") + b"500000 0 0\n")
        self.assertEqual(self.rows("volume", "moved.xyz")[0]["method"], "delaunay")

    def test_options_win_over_the_lattice(self):
        for size in (4, 5, 6), (2, 6, 4):
            cells = itertools.product(*map(range, size))
            self.write("a.xyz", scans.text(cells, 3))
            whole = size[0] * size[1] * size[2]
            self.assertEqual(self.count("a.xyz"), whole)
            self.assertEqual(self.count("a.xyz", "--resolution", "12"), 8 * whole)
            self.assertEqual(self.count("a.xyz", "--fill", "surface"), whole)
        self.assertEqual(self.count("a.xyz", "--voxel-size", "2"), 1 * 3 * 2)
        chance = random.Random(3)
        values = self.write_model((8, 8, 8), lambda *at: chance.random() < .5)
        self.dmm("convert", "a.dmm", "-o", "b.xyz")
        self.assertEqual(self.count("b.xyz", "--voxel-size", ".5"), 8 * sum(values))

    def test_a_regular_sampling_of_a_surface_encloses_its_solid(self):
        shell = [at for at in itertools.product(range(13), repeat=3) if {0, 12} & set(at)]
        for rows in [at[::-1] for at in shell], [[x + .5 for x in at] for at in shell]:
            self.write("a.xyz", scans.text(rows, 3))
            self.assertAlmostEqual(self.volume("a.xyz") / 12 ** 3, 1, delta=0.02)
            self.assertAlmostEqual(self.count("a.xyz", "--voxel-size", "1"), 12 ** 3, delta=20)
        self.assertEqual(self.count("a.xyz", "--voxel-size", "1", "--fill", "surface"), len(shell))

    def test_a_plate_of_points_a_voxel_apart_keeps_them_all(self):
        self.write("a.xyz", scans.text(itertools.product(range(9), range(9), [4]), 3))
        self.assertEqual(self.count("a.xyz", "--voxel-size", "1"), 81)


harness.main()
