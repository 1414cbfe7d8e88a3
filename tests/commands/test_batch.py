"""Converting several files and folder trees."""
import os

import harness
import models


def model(seed):
    return models.vox(models.scatter(seed, (3, 3, 3)))


class Trees(harness.ToolTest):
    def setUp(self):
        super().setUp()
        self.names = ["a", "deep/er/b", "deep/c d"]
        for seed, name in enumerate(self.names):
            self.write(f"in/{name}.vox", model(seed))

    def outputs(self, extension):
        return sorted(name + extension for name in self.names)

    def test_a_tree_is_mirrored_there_and_back(self):
        self.write("in/README.md", "words")
        self.write("in/.hidden/x.vox", model(9))
        self.write("in/._a.vox", "a resource fork")
        os.symlink("..", "in/deep/loop")
        result = self.tool("vox2dmm", "in", "-o", "new/packed")
        self.assertRegex(result.stderr, r"3 converted \(\d+ to \d+ bytes\), 1 of other kinds")
        self.assertEqual(self.files("new/packed"), self.outputs(".dmm"))
        self.tool("dmm2vox", "new/packed/", "-o", "back")
        for seed, name in enumerate(self.names):
            self.assertEqual(self.read(f"back/{name}.vox"), model(seed))

    def test_many_files_take_the_path_with_one_sync(self):
        for seed in range(40):
            self.write(f"many/{seed}.vox", model(seed))
        self.dmm("convert", "many", "--to", "vox", "-o", "out", "-j", 3)
        for seed in range(40):
            self.assertEqual(self.read(f"out/{seed}.vox"), model(seed))

    def test_bad_files_are_summed_up_and_stop_nothing(self):
        self.write("in/deep/bad.vox", model(0)[:-2])
        os.symlink("gone.vox", "in/dangling.vox")
        lines = self.tool("vox2dmm", "in", "-o", "out", "-q", status=2).stderr.splitlines()
        self.assertEqual(len(lines), 3)
        self.assertRegex(lines[-1], "3 converted .*2 failed: dangling.vox, deep/bad.vox")
        self.assertEqual(self.files("out"), self.outputs(".dmm"))

    def test_resume_skips_finished_outputs_and_redoes_broken_ones(self):
        self.tool("vox2dmm", "in")
        self.assertIn("--resume", self.tool("vox2dmm", "in", status=2).stderr)
        whole = self.read("in/a.dmm")
        self.write("in/a.dmm", whole[:-3])
        self.write("in/deep/c d.dmm", b"")
        untouched = os.stat("in/deep/er/b.dmm").st_ino
        self.assertRegex(self.tool("vox2dmm", "in", "--resume").stderr, "2 converted .*1 skipped")
        self.assertEqual(self.read("in/a.dmm"), whole)
        self.assertEqual(os.stat("in/deep/er/b.dmm").st_ino, untouched)

    def test_an_output_folder_inside_the_tree_is_not_read(self):
        for _ in range(2):
            self.dmm("convert", "in", "--to", "vox", "-o", "in/out", "-f")
        self.assertEqual(self.files("in/out"), self.outputs(".vox"))

    def test_inputs_with_one_stem_keep_their_extensions(self):
        self.write("in/a.binvox", models.binvox(2, bytes([1]) * 8))
        self.tool("vox2dmm", "in", "-o", "out")
        self.dmm("diff", "in/a.vox", "out/a.vox.dmm")
        self.dmm("diff", "in/a.binvox", "out/a.binvox.dmm")
        self.dmm("convert", "in", "--from", "binvox", "-o", "some")
        self.assertEqual(self.files("some"), ["a.dmm"])

    def test_inputs_with_one_name_do_not_replace_each_other(self):
        self.write("other/a.vox", model(7))
        result = self.tool("vox2dmm", "in/a.vox", "other/a.vox", "-fo", "out", status=2)
        self.assertIn("other/a.vox: out/a.dmm is already the output of in/a.vox", result.stderr)
        self.dmm("diff", "in/a.vox", "out/a.dmm")

    def test_no_output_replaces_another_input(self):
        self.write("other/b.vox", model(7))
        os.symlink("../in/a.vox", "other/link.vox")
        self.write("link.vox", model(8))
        self.tool("dmm2vox", "link.vox", "in/a.vox", "-fo", "other", status=2)
        self.assertEqual(self.read("in/a.vox"), model(0))

    def test_sidecars_and_detached_data_are_no_inputs(self):
        self.write("in/a.json", '{"EchoTime": 0.03}')
        self.write("in/notes.txt", "Scanned in 2019\n")
        self.write("in/town.json", models.town(1))
        self.dmm("convert", "in/a.vox", "-o", "in/detached.nhdr")
        self.tool("vox2dmm", "in", "-o", "out", "--resolution", 4)
        self.assertEqual(self.files("out"), [*self.outputs(".dmm"), "detached.dmm", "town.dmm"])

    def test_a_stack_of_slices_is_one_model(self):
        self.dmm("convert", "in/a.vox", "--to", "png-stack", "-o", "in/stack")
        self.tool("vox2dmm", "in", "-o", "out")
        self.tool("vox2dmm", "in/stack/")
        self.assertEqual(self.read("out/stack.dmm"), self.read("in/stack.dmm"))
        self.dmm("diff", "in/a.vox", "out/stack.dmm")

    def test_arguments_that_cannot_work(self):
        os.mkdir("empty")
        self.fails("vox2dmm", "empty", saying="no file in this folder")
        self.fails("vox2dmm", "in", "-o", "all.dmm", saying="names a folder")
        self.fails("vox2dmm", "in", "-o", "-", saying="names a folder")


harness.main()
