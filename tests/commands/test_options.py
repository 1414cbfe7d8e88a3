"""Shared options where formats and commands meet: each takes effect, or says that it has none."""
import struct

import grid_files
import harness
import mesh_files
import models


class Options(harness.ToolTest):
    def setUp(self):
        super().setUp()
        self.size, self.voxels = models.scatter(1)
        self.write("a.vox", models.vox((self.size, self.voxels)))
        self.write("box.off", mesh_files.off(mesh_files.box()))

    def size_of(self, *arguments):
        [model] = self.rows("info", *arguments)[0]["models"]
        return model["size"]

    def write_long_scene(self, length=512):
        self.write("long.raw", bytes([1]) * (length * 4 * 4))
        self.dmm("convert", "long.raw", "--dims", f"{length},4,4", "-f", "-o", "long.vox")

    def test_an_obj_says_which_way_is_up(self):
        self.dmm("convert", "box.off", "--voxel-size", 1, "-o", "box.dmm")
        self.assertIn("--up z reads it back", self.dmm("convert", "box.dmm", "-o", "b.obj").stderr)
        self.assertEqual(self.size_of("b.obj", "--voxel-size", 1, "--up", "z"), [2, 3, 4])
        self.assertIn("y up", self.dmm("convert", "a.vox", "-o", "y.obj").stderr)
        self.assertEqual(self.size_of("y.obj", "--voxel-size", 1), [6, 5, 4])
        self.assertEqual(self.dmm("convert", "a.vox", "--up", "z", "-o", "z.obj").stderr, "")
        self.assertEqual(self.size_of("z.obj", "--voxel-size", 1, "--up", "z"), [6, 5, 4])

    def test_up_y_stands_voxels_upright_once(self):
        self.dmm("convert", "a.vox", "--up", "y", "-o", "up.dmm")
        self.dmm("convert", "up.dmm", "--up", "y", "-o", "up.raw")
        expected = bytearray(6 * 4 * 5)
        for x, y, z, value in self.voxels:
            expected[(y * 4 + 3 - z) * 6 + x] = value
        self.assertEqual(self.read("up.raw"), expected)
        for name in ("a.vox", "up.dmm"):
            self.dmm("convert", name, "-o", f"{name}.stl")
        self.assertEqual(mesh_files.bounds(mesh_files.read_stl(self.read("a.vox.stl"))),
                         mesh_files.bounds(mesh_files.read_stl(self.read("up.dmm.stl"))))

    def test_a_voxel_size_scales_a_mesh_of_unplaced_voxels(self):
        self.dmm("convert", "a.vox", "--voxel-size", 0.5, "-o", "a.stl")
        self.assertAlmostEqual(mesh_files.signed_volume(mesh_files.read_stl(self.read("a.stl"))),
                               len(self.voxels) / 8)
        for output in ("box.stl", "box.dmm"):
            result = self.dmm("convert", "box.off", "--voxel-size", 0.5, "-o", output)
            self.assertNotIn("no effect", result.stderr)
        self.assertIn("no effect",
                      self.dmm("convert", "box.dmm", "--voxel-size", 2, "-o", "b.stl").stderr)

    def test_an_option_without_effect_gets_a_note(self):
        self.dmm("convert", "a.vox", "-o", "a.npy")
        for option in (("--resolution", 10), ("--voxel-size", 2), ("--fill", "surface")):
            for source in ("a.vox", "a.npy"):
                result = self.dmm("convert", source, *option, "-f", "-o", "a.dmm")
                self.assertEqual(result.stderr.count(f"{option[0]} has no effect"), 1)
        result = self.dmm("convert", "a.vox", "--fill", "surface", "-o", "a.xyz")
        self.assertNotIn("no effect", result.stderr)
        result = self.dmm("resample", "a.vox", "--scale", 2, "--repair", "grow", "-o", "b.dmm")
        self.assertIn("--repair has no effect", result.stderr)

    def test_a_new_size_is_that_of_all_the_tiles(self):
        for old, new, output in [(512, 64, "a.npy"), (512, 64, "b.vox"), (512, 64, "c.dmm"),
                                 (512, 63, "d.nrrd"), (601, 63, "e.npy")]:
            self.write_long_scene(old)
            self.dmm("resample", "long.vox", "--size", f"{new},4,2", "-o", output)
            self.dmm("convert", output, "-f", "-o", "flat.npy")
            self.assertEqual(self.size_of("flat.npy"), [new, 4, 2])

    def test_an_absurd_new_size_is_refused(self):
        for words in (["-o", "b.dmm"], ["--soft", "-o", "b.npy"]):
            self.fails("dmm", "resample", "a.vox", "--size", "100000,100000,100", *words,
                       saying="memory limit")

    def test_resample_keeps_only_the_shape(self):
        self.dmm("resample", "a.vox", "--scale", 1, "--keep", "shape", "-o", "a.raw")
        self.assertEqual(sum(self.read("a.raw")), len(self.voxels))

    def test_outputs_have_defaults(self):
        self.write("pictures/.keep", "")
        self.dmm("render", "a.vox", "--pixels", 32)
        self.dmm("render", "a.vox", "--pixels", 32, "-o", "pictures")
        piped = self.dmm("render", "-", "--pixels", 32, stdin=self.read("a.vox")).stdout
        self.assertEqual([self.read("a.png"), self.read("pictures/a.png")], [piped, piped])
        self.assertTrue(piped.startswith(b"\x89PNG"))
        for command in (["repair", "--grow"], ["resample", "--scale", 1]):
            piped = self.dmm(*command, "a.vox", "-o", "-").stdout
            self.assertEqual(self.rows("info", "-", stdin=piped)[0]["format"], "dmm")

    def test_fit_takes_its_own_formats_by_name(self):
        self.write("limb.raw", models.ball(24))
        for name in ("iges", "IGS"):
            self.dmm("fit", "limb.raw", "--dims", "24,24,24", "--patches", "4,2", "--to", name,
                     "-o", name)
            self.assertEqual(self.read(name)[72:80], b"S      1")

    def test_info_gives_geometry_its_models_and_a_folder_its_bytes(self):
        [row] = self.rows("info", "box.off")
        self.assertEqual((row["triangles"], row["models"][0]["voxels"]), (12, 128 * 192 * 256))
        self.write("sheet.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
        self.assertEqual(self.rows("info", "sheet.obj")[0]["models"], [])
        for name in ("png-stack", "relief-png"):
            self.dmm("convert", "a.vox", "--to", name, "-o", name)
            self.assertEqual(self.rows("info", name)[0]["bytes"],
                             sum(len(self.read(f"{name}/{file}")) for file in self.files(name)))

    def test_verify_expects_what_the_format_was_meant_to_keep(self):
        self.dmm("convert", "a.vox", "--verify", "-o", "a.json")
        self.dmm("convert", "a.vox", "--verify", "--to", "relief-png", "-o", "depths")
        self.write("wide.npy", grid_files.npy("<u2", (1, 1, 3), struct.pack("<3H", 300, 0, 7)))
        for words in (["-o", "w.vox"], ["-o", "w.binvox"], ["--type", "bit", "-o", "w.raw"]):
            result = self.dmm("convert", "wide.npy", "--verify", *words)
            self.assertIn("verified only the shape", result.stderr)
        self.write("narrow.npy", grid_files.npy("<u2", (1, 1, 3), struct.pack("<3H", 255, 0, 7)))
        result = self.dmm("convert", "narrow.npy", "--verify", "-o", "n.vox")
        self.assertNotIn("verified only", result.stderr)

    def test_diff_flattens_a_scene_that_is_stored_as_dmm(self):
        self.write_long_scene()
        self.dmm("convert", "long.vox", "-o", "scene.dmm")
        self.dmm("convert", "long.raw", "--dims", "512,4,4", "-o", "grid.dmm")
        self.dmm("diff", "scene.dmm", "grid.dmm")
        self.write("long.raw", bytes([0]) + self.read("long.raw")[1:])
        self.dmm("convert", "long.raw", "--dims", "512,4,4", "-f", "-o", "grid.dmm")
        result = self.dmm("diff", "scene.dmm", "grid.dmm", status=1)
        self.assertIn("1 filled only in A", result.text)

    def test_refusals_name_the_remedy(self):
        for words, remedy in [(["-o", "a.png"], "--to png-stack"),
                              (["-o", "slices"], "png-stack"),
                              (["-o", "a.igs"], "dmm fit"),
                              (["--to", "iges", "-o", "b"], "dmm fit"),
                              (["--region", "0,0,0,9,9,9"], "reaches beyond the model's 6x5x4"),
                              (["--region", "2,0,0,2,1,1"], "second corner"),
                              (["--max-memory", "1K"], "limit of 1 KiB")]:
            self.fails("dmm", "convert", "a.vox", *words, saying=remedy)

    def test_slices_do_not_join_relief_images(self):
        self.dmm("convert", "a.vox", "--to", "relief-png", "-o", "depths")
        self.fails("dmm", "convert", "a.vox", "--to", "png", "-f", "-o", "depths",
                   saying="holds relief images")

    def test_stencils_are_not_taken_for_depths_in_silence(self):
        self.write("full_2x2x2_uint8.raw", bytes([1]) * 8)
        for source in ("a.vox", "full_2x2x2_uint8.raw"):
            self.dmm("convert", source, "--to", "stencil-png", "-f", "-o", "outlines")
            self.assertIn("stencils", self.dmm("convert", "outlines", "-f", "-o", "o.dmm").stderr)

    def test_a_folder_of_images_is_an_input_too(self):
        self.dmm("convert", "a.vox", "--to", "png-stack", "-o", "slices")
        self.dmm("convert", "a.vox", "--to", "relief-png", "-o", "depths")
        self.fails("dmm", "resample", "slices", "--scale", 0.5, "--to", "png-stack", "-f",
                   "-o", "slices", saying="is an input")
        self.fails("dmm", "render", "depths", "-f", "-o", "depths/m0.png", saying="is an input")
        self.fails("dmm", "convert", "a.vox", "--to", "relief-png", "-f", "-o", "slices",
                   saying="holds slices")
        self.fails("dmm", "report", ".", "-f", "--html", "a.vox", saying="names a model")

    def test_an_empty_folder_is_not_a_finished_output(self):
        (self.folder / "out").mkdir()
        self.dmm("convert", "a.vox", "--to", "png-stack", "-o", "out", "--resume")
        self.assertEqual(self.size_of("out"), list(self.size))

    def test_one_colour_reaches_a_cloud(self):
        self.write("red.raw", bytes([255, 0, 0]) * 2)
        self.dmm("convert", "red.raw", "--dims", "2,1,1", "--type", "rgb", "-o", "red.csv")
        self.assertTrue(self.read("red.csv").rstrip().endswith(b",255,0,0"))

    def test_detached_voxels_may_start_like_gzip(self):
        self.write("d.raw", bytes([0x1f, 0x8b, 8, 0]) + bytes(60))
        self.write("d.nhdr", "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 4 4 4\nencoding: raw\n"
                             "data file: d.raw\n")
        self.assertEqual(self.rows("info", "d.nhdr")[0]["models"][0]["voxels"], 3)

    def test_a_field_named_z_beats_its_aliases(self):
        self.write("a.pcd", "VERSION .7\nFIELDS x y height z\nSIZE 4 4 4 4\nTYPE F F F F\n"
                            "WIDTH 2\nHEIGHT 1\nPOINTS 2\nDATA ascii\n0 0 0 0\n1 1 1 4\n")
        size = self.size_of("a.pcd", "--resolution", 8, "--fill", "surface")
        self.assertEqual(size, [2, 2, 8])

    def test_more_threads_do_not_fail_a_check(self):
        self.write("tall.raw", bytes([1]) * (32 * 2 * 20000))
        self.dmm("check", "tall.raw", "--dims", "32,2,20000", "--max-memory", "100M", "-j", 16)


harness.main()
