"""dmm volume, and meshes through the voxelizer."""
import csv
import json
import pathlib
import runpy

import harness
import mesh_files
import models

SHED = 30  # 4 x 3 x 2, under a gable 1 high
HOUSE = 27 * SHED


def together(first, second):
    points, faces = first
    return points + second[0], faces + [[len(points) + i for i in face] for face in second[1]]


class Volume(harness.ToolTest):
    def setUp(self):
        super().setUp()
        runpy.run_path(str(harness.SOURCE / "tests/samples/solids.py"))

    def test_an_open_mesh_is_capped_and_its_defects_named(self):
        self.write("worse.obj", self.read("shed.obj") + b"f 1 2 6 5\nf 1 1 2\n")
        [row] = self.rows("volume", "worse.obj")
        self.assertAlmostEqual(row["volume"], SHED, 9)
        self.assertEqual([row[key] for key in ("object", "method", "closed", "error_bound")],
                         [None, "capped", False, None])
        self.assertEqual({key: count for key, count in row["defects"].items() if count},
                         {"holes": 1, "hole_area": 12, "duplicate_faces": 1, "degenerate_faces": 1})
        self.assertIn("1 hole of area 12, 1 duplicate, 1 degenerate",
                      self.dmm("volume", "worse.obj").text)

    def test_exact_refuses_an_open_file_but_not_an_open_building(self):
        self.fails("dmm", "volume", "shed.obj", "--method", "exact", saying=("shed.obj", "open"))
        rows = {row["object"]: row
                for row in self.rows("volume", "town.city.json", "--method", "exact")}
        self.assertAlmostEqual(rows["mill"]["volume"], HOUSE, 5)
        self.assertIsNone(rows["barn"]["volume"])
        self.assertIn("open", rows["barn"]["reason"])

    def test_voxel_methods_keep_within_their_bound(self):
        for method in ("vote", "octree"):
            for row in self.rows("volume", "town.city.json", "--method", method,
                                 "--voxel-size", 0.25):
                self.assertEqual(row["method"], method)
                self.assertLess(abs(row["volume"] - HOUSE), 0.02 * HOUSE)
                self.assertLess(0.02 * HOUSE, row["error_bound"])
        self.fails("dmm", "volume", "shed.obj", "--method", "cubes", saying="point clouds")

    def test_voxel_methods_count_an_overlap_once(self):
        for other, union, overlap in [(mesh_files.box(at=(1, 0, 2)), 42, 6),
                                      (mesh_files.box((1, 1, 1), (0.5, 1, 1)), 24, 1)]:
            points, faces = together(mesh_files.box(), other)
            self.write("closed.off", mesh_files.off((points, faces)))
            self.write("open.off", mesh_files.off((points, faces[1:])))
            for method in ("vote", "octree"):
                closed, opened = self.rows("volume", "closed.off", "open.off", "--method", method)
                self.assertAlmostEqual(closed["volume"], union, delta=closed["error_bound"])
                self.assertAlmostEqual(closed["defects"]["overlap"], overlap, delta=0.1)
                self.assertIsNone(closed["reason"])
                self.assertIn("overlap", opened["reason"])
                self.assertIsNone(opened["error_bound"])

    def test_model_picks_a_building_and_region_is_refused(self):
        self.write("three.city.json", models.town(3))
        [row] = self.rows("volume", "three.city.json", "--model", 1)
        self.assertEqual((row["object"], round(row["volume"])), ("house 1", 27))
        self.assertEqual(len(self.rows("volume", "shed.obj", "--model", 0)), 1)
        self.fails("dmm", "volume", "three.city.json", "--model", 3, saying=("model 3", "has 3"))
        self.fails("dmm", "volume", "shed.obj", "--region", "0,0,0,1,1,1", saying="voxels")

    def test_a_bad_building_or_file_does_not_stop_the_rest(self):
        town = json.loads(self.read("town.city.json"))
        town["CityObjects"]["mill"]["geometry"][0]["boundaries"][0][0][0] = 999
        self.write("town.city.json", json.dumps(town))
        rows = {row["object"]: row for row in self.rows("volume", "town.city.json")}
        self.assertIsNone(rows["mill"]["volume"])
        self.assertTrue(rows["mill"]["reason"])
        self.assertAlmostEqual(rows["barn"]["volume"], HOUSE, 5)
        rows = self.rows("volume", "absent.obj", "shed.obj", status=2)
        self.assertEqual([row["file"] for row in rows], ["shed.obj"])

    def test_a_model_is_its_voxels_in_world_units(self):
        self.write("a_2x2x1_uint8.raw", bytes([1, 0, 7, 7]))
        text = self.dmm("volume", "a_2x2x1_uint8.raw", "shed.obj", "--csv", "--voxel-size", 2).text
        self.assertEqual([(round(float(row["volume"]), 9), row["method"], row["defects.holes"])
                          for row in csv.DictReader(text.splitlines())],
                         [(24, "voxels", "0"), (SHED, "capped", "1")])
        self.dmm("convert", "town.city.json", "-o", "town.dmm", "--voxel-size", 0.125)
        rows = self.rows("volume", "town.dmm")
        self.assertEqual(sorted(row["object"] for row in rows), ["barn", "mill"])
        for row in rows:
            self.assertAlmostEqual(row["volume"], HOUSE, delta=0.005 * HOUSE)

    def test_a_cloud_is_measured_too(self):
        steps = range(21)
        self.write("cube.xyz", "".join(f"{x} {y} {z}\n" for x in steps for y in steps for z in steps
                                       if {x, y, z} & {0, 20}) + "0 0 0\n")
        [row] = self.rows("volume", "cube.xyz")
        self.assertAlmostEqual(row["volume"], 8000, delta=80)
        self.assertEqual(row["defects"]["duplicate_points"], 1)

    def test_an_obj_stands_upright_and_says_that_it_was_closed(self):
        result = self.tool("vox2dmm", "shed.obj", "--resolution", 40)
        self.assertIn("1 hole", result.stderr)
        self.assertEqual(self.rows("info", "shed.dmm")[0]["models"][0]["size"], [40, 30, 30])

    def test_a_sheet_has_no_volume_and_no_solid(self):
        self.write("sheet.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
        [row] = self.rows("volume", "sheet.obj")
        self.assertEqual((row["volume"], row["closed"]), (None, False))
        self.fails("vox2dmm", "sheet.obj", saying="--fill surface")

    def test_the_corpus_matches_its_references(self):
        [table] = harness.corpus("volumes.tsv")
        shares = {"closed": 1e-6, "closed-after-weld": 1e-3, "overlapping": 5e-3, "holes": 1e-2}
        references = [row for row in csv.DictReader(table.read_text().splitlines(), delimiter="\t")
                      if row["volume"]]
        files = {str(harness.CORPUS / row["file"]) for row in references}
        found = {(pathlib.Path(row["file"]), row["object"] or ""): row["volume"]
                 for row in self.rows("volume", *sorted(files))}
        for row in references:
            with self.subTest(file=row["file"], object=row["object"]):
                truth = float(row["volume"])
                share = 5e-3 if row["object"] else shares[row["state"]]
                self.assertAlmostEqual(found[harness.CORPUS / row["file"], row["object"]], truth,
                                       delta=share * truth)


harness.main()
