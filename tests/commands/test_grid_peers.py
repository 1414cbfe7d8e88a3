"""The grid formats, against the programs that define them: NumPy, nibabel and Teem."""
import itertools

import harness

TYPES = ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f4", "f8"]


class Peers(harness.ToolTest):
    def setUp(self):
        super().setUp()
        self.numpy = harness.need_module("numpy")
        self.chance = self.numpy.random.default_rng(1)

    def array(self, kind, shape=(5, 6, 7)):
        return self.chance.choice([0, 0, 1, 2, 100], shape).astype(kind)

    def convert(self, *names):
        for source, target in zip(names, names[1:]):
            self.dmm("convert", "-f", source, "-o", target)

    def assert_same(self, got, wanted):
        self.assertEqual(got.dtype, wanted.dtype)
        self.numpy.testing.assert_array_equal(got, wanted)

    def affines(self):
        """Each reflection and half turn, oblique frames of either hand, and a shear."""
        numpy = self.numpy
        turns = [numpy.diag(signs) for signs in itertools.product([1, -1], repeat=3)]
        turns += [numpy.linalg.qr(self.chance.normal(size=(3, 3)))[0] * hand
                  for hand in [1, -1] * 3]
        for turn in turns + [numpy.array([[1, 0.3, 0], [0, 1, 0], [0, 0, 1]])]:
            affine = numpy.eye(4)
            affine[:3, :3] = turn * [0.7, 1.1, 3]
            affine[:3, 3] = self.chance.normal(size=3) * 100
            yield affine

    def test_numpy(self):
        for kind in TYPES + ["?", "f2", ">i4"]:
            self.numpy.save("a.npy", self.array(kind))
            self.convert("a.npy", "a.dmm", "b.npy")
            self.assertEqual(self.read("b.npy"), self.read("a.npy"), kind)

    def test_nibabel_reads_every_type(self):
        nibabel = harness.need_module("nibabel")
        for kind in TYPES:
            array = self.array(kind)
            self.numpy.save("a.npy", array)
            self.convert("a.npy", "a.nii.gz")
            self.assert_same(self.numpy.asanyarray(nibabel.load("a.nii.gz").dataobj), array)

    def test_nibabel_finds_its_frames_again_after_nrrd(self):
        nibabel = harness.need_module("nibabel")
        array = self.array("i2")
        for index, affine in enumerate(self.affines()):
            sheared = affine[0, 1] != 0 and affine[1, 0] == 0
            image = nibabel.Nifti1Image(array, affine)
            if index % 2 and not sheared:
                image.set_qform(affine, 1)
                image.set_sform(None, 0)
            image.to_filename("a.nii")
            self.convert("a.nii", "a.dmm", "same.nii", "a.nrrd", "b.nii")
            self.assertEqual(self.read("same.nii"), self.read("a.nii"))
            result = nibabel.load("b.nii")
            self.numpy.testing.assert_allclose(result.get_sform(), affine, atol=1e-4)
            qform, code = result.get_qform(coded=True)
            self.assertEqual(code, 0 if sheared else 1)
            if code:
                self.numpy.testing.assert_allclose(qform, affine, atol=1e-4)

    def test_teem_reads_and_writes(self):
        unu = harness.need_program("teem-unu")
        encodings = itertools.cycle(["raw", "gzip", "bzip2", "ascii", "hex"])
        for kind, encoding, name in zip(TYPES, encodings, itertools.cycle(["a.nrrd", "a.nhdr"])):
            array = self.array(kind)
            self.numpy.save("a.npy", array)
            self.convert("a.npy", name)
            endian = "little" if encoding == "ascii" else "big"  # Teem swaps even what it prints
            self.tool(unu, "save", "-i", name, "-f", "nrrd", "-e", encoding, "-en", endian,
                      "-o", f"teem-{name}")
            self.convert(f"teem-{name}", "a.dmm", f"back-{name}")
            self.tool(unu, "save", "-i", f"back-{name}", "-f", "nrrd", "-e", "raw", "-en", "little",
                      "-o", "plain.nhdr")
            self.assertEqual(self.read("plain.raw"), array.tobytes(order="F"), (kind, encoding))

    def test_teem_crops_to_the_same_place(self):
        unu = harness.need_program("teem-unu")
        nibabel = harness.need_module("nibabel")
        nibabel.Nifti1Image(self.array("u1"), list(self.affines())[9]).to_filename("a.nii")
        self.convert("a.nii", "a.nrrd")
        self.tool(unu, "crop", "-i", "a.nrrd", "-min", 1, 2, 3, "-max", 3, 4, 5, "-o", "teem.nrrd")
        self.dmm("convert", "a.nrrd", "--region", "1,2,3,4,5,6", "-o", "ours.nrrd")
        self.tool(unu, "save", "-i", "ours.nrrd", "-f", "nrrd", "-o", "checked.nrrd")
        wanted = nibabel.load("a.nii").slicer[1:4, 2:5, 3:6]
        for name in ["teem", "checked"]:
            self.convert(f"{name}.nrrd", f"{name}.nii")
            result = nibabel.load(f"{name}.nii")
            self.numpy.testing.assert_allclose(result.affine, wanted.affine, atol=1e-4)
            self.numpy.testing.assert_array_equal(result.dataobj, wanted.dataobj)


harness.main()
