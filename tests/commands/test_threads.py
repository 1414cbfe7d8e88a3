"""Each threaded path gives the same bytes on one thread and on four. ThreadSanitizer runs this."""
import json
import math
import sys

import harness
import models


def sphere_points(count):
    for i in range(count):
        z = 1 - (2 * i + 1) / count
        angle = i * math.pi * (3 - math.sqrt(5))
        yield math.sqrt(1 - z * z) * math.cos(angle), math.sqrt(1 - z * z) * math.sin(angle), z


class Threads(harness.ToolTest):
    def alike(self, *arguments):
        one, four = (self.dmm(*arguments, "-j", threads).stdout for threads in (1, 4))
        self.assertTrue(one)
        self.assertTrue(one == four, arguments)
        return one

    def test_tiles(self):
        grid = models.ball(48, 3) * 8
        self.write("a_768x384x3_uint8.raw", grid)
        self.write("a.dmm", self.alike("convert", "a_768x384x3_uint8.raw", "-o", "-"))
        self.assertTrue(self.alike("convert", "a.dmm", "--to", "raw", "-o", "-") == grid)
        for target in "vox", "npy", "stl":
            self.alike("convert", "a.dmm", "--to", target, "-o", "-")
        self.alike("resample", "a.dmm", "--scale", "0.4", "--to", "dmm", "-o", "-")
        self.alike("check", "a.dmm")

    def test_models_of_a_scene(self):
        self.tool(sys.executable, harness.SOURCE / "tests/samples/castle.py")
        self.write("castle.dmm", self.alike("convert", "castle.vox", "-o", "-"))
        self.alike("convert", "castle.dmm", "--to", "vox", "-o", "-")
        self.alike("report", "castle.dmm")
        self.alike("render", "castle.dmm", "-o", "-")

    def test_meshes_and_clouds(self):
        self.write("open.obj", models.CUBE_OBJ.rsplit("f ", 1)[0])
        self.write("ball.xyz", "".join(f"{x} {y} {z}\n" for x, y, z in sphere_points(6000)))
        for name, methods in ("open.obj", ["vote", "octree"]), ("ball.xyz", ["auto", "cubes"]):
            self.alike("convert", name, "--resolution", 96, "-o", "-")
            for method in methods:
                self.alike("volume", name, "--method", method, "--json")

    def test_buildings(self):
        self.write("town.city.json", models.town(9))
        self.write("town.dmm", self.alike("convert", "town.city.json", "--resolution=20", "-o-"))
        self.assertEqual(len(json.loads(self.alike("info", "town.dmm", "--json"))["models"]), 9)
        self.alike("volume", "town.city.json", "--csv")

    def test_a_batch_with_notes_errors_and_temporary_names(self):
        for seed in range(40):
            whole = models.vox(models.scatter(seed))
            self.write(f"in/{seed}.vox", whole if seed % 4 else whole[:-1])
        for threads in 1, 4, 4:
            self.tool("vox2dmm", "in", "--keep=shape", "-fo", f"{threads}", "-j", threads, status=2)
        self.assertEqual(len(self.files("4")), 30)
        self.assertEqual(*({name: self.read(f"{folder}/{name}") for name in self.files(folder)}
                           for folder in "14"))


harness.main()
