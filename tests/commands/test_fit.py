"""dmm fit: its files, its report and its warnings."""
import json
import math
import random
import re
import struct

import harness

RADIUS, LENGTH = 40, 120
ORIGIN = (300, -200, 50)
VOLUME = math.pi * RADIUS ** 2 * (LENGTH + RADIUS * 2 / 3)


def stump(noise=0.0):
    """XYZ text of a shaft along x from ORIGIN, with a half sphere behind it."""
    chance = random.Random(1)
    lines = []
    for _ in range(3000):
        x, angle = chance.uniform(-RADIUS, LENGTH), chance.uniform(0, 2 * math.pi)
        out = math.sqrt(RADIUS ** 2 - min(x, 0) ** 2)
        point = (x, out * math.cos(angle), out * math.sin(angle))
        lines.append(" ".join(f"{a + b + chance.gauss(0, noise):.4f}"
                              for a, b in zip(point, ORIGIN)))
    return "\n".join(lines) + "\n"


def off_stump(point):
    x, y, z = (a - b for a, b in zip(point, ORIGIN))
    return abs(math.hypot(min(x, 0), y, z) - RADIUS)


def stl_triangles(data):
    facets = struct.iter_unpack("<12fH", data[84:])
    return [(facet[3:6], facet[6:9], facet[9:12]) for facet in facets]


def twice_area(triangle):
    a, b = ([q - p for p, q in zip(triangle[0], corner)] for corner in triangle[1:])
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]


def ply_vertices(data):
    """The position and colour of each vertex of a binary PLY."""
    header, body = data.split(b"end_header\n", 1)
    count, properties = re.search(r"element vertex (\d+)\n(.*?)element", header.decode(),
                                  re.DOTALL).groups()
    codes = {"double": "d", "float": "f", "uchar": "B"}
    layout = struct.Struct("<" + "".join(codes[kind] for kind in properties.split()[1::3]))
    rows = layout.iter_unpack(body[:layout.size * int(count)])
    return [(row[:3], row[3:6]) for row in rows]


class Fit(harness.ToolTest):
    def setUp(self):
        super().setUp()
        self.write("stump.xyz", stump())

    def iges_sections(self, name):
        sections = {letter: [] for letter in "SGDPT"}
        for line in self.read(name).decode("ascii").splitlines():
            self.assertEqual(len(line), 80)
            sections[line[72]].append(line[:72])
            self.assertEqual(int(line[73:]), len(sections[line[72]]))
        counts = "".join(f"{letter}{len(sections[letter]):7}" for letter in "SGDP")
        self.assertEqual(sections["T"], [counts.ljust(72)])
        return sections

    def test_the_report_and_the_default_output(self):
        [row] = self.rows("fit", "stump.xyz")
        self.assertEqual(self.files(), ["stump.igs", "stump.xyz"])
        self.assertEqual((row["file"], row["units"], row["warning"]), ("stump.xyz", "mm", None))
        self.assertEqual(row["patches"], row["around"] * row["along"])
        self.assertEqual(row["hausdorff"], max(row["hausdorff_scan_to_surface"],
                                               row["hausdorff_surface_to_scan"]))
        self.assertLess(row["rms"], 0.1)
        self.assertLess(row["hausdorff"], 1)
        self.assertLess(row["max_join_angle"], 1e-3)
        self.assertAlmostEqual(row["volume"] / VOLUME, 1, delta=0.003)
        self.assertIn("2,2HMM,", "".join(self.iges_sections("stump.igs")["G"]).replace(" ", ""))

    def test_iges_and_json_hold_the_same_patches(self):
        options = ("stump.xyz", "--patches", "5,3", "--degree", "3", "--units", "in")
        self.dmm("fit", *options, "-o", "é,;" + "x" * 80 + ".IGS", "-j", "1")
        net = json.loads(self.dmm("fit", *options, "--to", "json", "-o", "-", "-j", "3").stdout)
        sections = self.iges_sections("é,;" + "x" * 80 + ".IGS")
        self.assertIn("1,4HINCH,", "".join(sections["G"]).replace(" ", ""))
        self.assertEqual((net["units"], len(net["patches"]), len(sections["D"])), ("in", 15, 30))
        for index, patch in enumerate(net["patches"]):
            entry = sections["D"][2 * index] + sections["D"][2 * index + 1]
            first, count = int(entry[8:16]) - 1, int(entry[96:104])
            records = sections["P"][first:first + count]
            self.assertEqual({int(record[64:]) for record in records}, {2 * index + 1})
            fields = "".join(record[:64].strip() for record in records).rstrip(";").split(",")
            points = [x for row in patch for vertex in row for x in net["vertices"][vertex]]
            self.assertEqual([float(field) for field in fields],
                             [128, 3, 3, 3, 3, 0, 0, 1, 0, 0] + ([0] * 4 + [1] * 4) * 2 + [1] * 16
                             + points + [0, 1, 0, 1])
            left, right, up, down = (None if other is None else net["patches"][other]
                                     for other in net["connections"][index])
            self.assertEqual([row[0] for row in patch], [row[-1] for row in left])
            self.assertEqual([row[-1] for row in patch], [row[0] for row in right])
            self.assertEqual(patch[0], up[-1] if index >= 5 else [0] * 4)
            self.assertEqual(down and down[0], patch[-1] if index < 10 else None)

    def test_opencascade_meshes_the_iges_onto_the_scan(self):
        gmsh = harness.need_program("gmsh")
        # OpenCASCADE works in millimetres, so this also shows that it reads the unit.
        [row] = self.rows("fit", "stump.xyz", "--patches", "6,6", "--units", "cm")
        self.tool(gmsh, "-2", "stump.igs", "-clmax", "50", "-bin", "-o", "cad.stl")
        triangles = [[[x / 10 for x in corner] for corner in triangle]
                     for triangle in stl_triangles(self.read("cad.stl"))]
        self.assertLess(max(off_stump(corner) for corners in triangles for corner in corners), 0.5)
        areas = [twice_area(triangle) for triangle in triangles]
        self.assertAlmostEqual(sum(math.hypot(*area) for area in areas) / 2 / row["area"], 1,
                               delta=0.005)
        for triangle, area in zip(triangles, areas):
            x, y, z = (a - b for a, b in zip(triangle[0], ORIGIN))
            self.assertGreater(min(x, 0) * area[0] + y * area[1] + z * area[2], 0)

    def test_a_mesh_comes_out_and_voxels_go_back_in(self):
        self.dmm("fit", "stump.xyz", "-o", "surface.stl")
        corners = {c for triangle in stl_triangles(self.read("surface.stl")) for c in triangle}
        self.assertLess(max(map(off_stump, corners)), 0.5)
        self.dmm("fit", "stump.xyz", "-o", "solid.dmm", "--voxel-size", "2")
        [row] = self.rows("fit", "solid.dmm", "-o", "again.json", "--patches", "6,8")
        self.assertEqual((row["open_ends"], row["warning"]), (0, None))
        self.assertAlmostEqual(row["volume"] / VOLUME, 1, delta=0.015)
        tip = json.loads(self.read("again.json"))["vertices"][0]
        self.assertLess(math.dist(tip, (ORIGIN[0] - RADIUS, *ORIGIN[1:])), 5)

    def test_curvature_maps(self):
        # On the shaft H is half that of the dome, and K is zero.
        for kind, limit, green in ("mean", 1 / RADIUS, 128), ("gaussian", RADIUS ** -2, 255):
            [row] = self.rows("fit", "stump.xyz", "--map", "map.ply", "--color", kind, "-f")
            self.assertAlmostEqual(row["map_limit"] / limit, 1, delta=0.15)
            greens = [color[1] for point, color in ply_vertices(self.read("map.ply"))
                      if 40 < point[0] - ORIGIN[0] < 100]
            self.assertAlmostEqual(sum(greens) / len(greens), green, delta=15)

    def test_the_error_map_is_red_where_the_surface_is_off(self):
        [row] = self.rows("fit", "stump.xyz", "--patches", "5,3", "--degree", "2", "--map", "e.ply")
        vertices = ply_vertices(self.read("e.ply"))
        white = [off_stump(point) for point, color in vertices if color[2] > 200]
        red = [off_stump(point) for point, color in vertices if color[1] < 50]
        self.assertLess(sum(white) / len(white), 0.3 * row["map_limit"])
        self.assertGreater(sum(red) / len(red), 0.7 * row["map_limit"])

    def test_a_missed_tolerance_is_said_even_when_quiet(self):
        self.write("noisy.xyz", stump(noise=1))
        result = self.dmm("fit", "noisy.xyz", "--tolerance", "0.1", "--json", "-q")
        self.assertIn("warning: could not reach the tolerance of 0.1 mm", result.stderr)
        row = json.loads(result.stdout)
        self.assertIs(row["tolerance_met"], False)
        self.assertIn("could not reach the tolerance", row["warning"])

    def test_mistakes_leave_nothing_behind(self):
        self.write("taken.ply", "")
        for options, words in ((("--degree", "9"), "2 to 7"),
                               (("--patches", "2,4"), "3 to 64"),
                               (("--color", "mean"), "--map"),
                               (("--map", "taken.ply"), "already exists"),
                               (("--map", "map.stl"), ".ply"),
                               (("--map", "a.ply", "-o", "a.ply"), "different names"),
                               (("-o", "stump.step"), ".igs"),
                               (("-o", "stump.xyz", "-f"), "input")):
            with self.subTest(options):
                self.fails("dmm", "fit", "stump.xyz", *options, saying=words)

    def test_real_stumps_meet_a_millimetre(self):
        for path in harness.corpus("limb/abel-research/*.stl"):
            [row] = self.rows("fit", path, "--tolerance", "1", "-o", "out.igs", "-f")
            self.assertEqual([row[key] for key in ("tolerance_met", "folded", "warning")],
                             [True, False, None])
            self.assertEqual(row["open_ends"], 1)
            self.assertLess(row["max_join_angle"], 1e-3)

    def test_a_hand_is_no_capped_tube(self):
        [path] = harness.corpus("limb/*/hand_closed.obj")
        result = self.dmm("fit", path, "-o", "hand.igs", "-q")
        self.assertRegex(result.stderr, r"warning: the scan is no capped tube.*RMS error 0\.\d+")


harness.main()
