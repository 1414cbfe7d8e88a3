"""libdmm and the plain decoder agree with the frozen vectors and each other, and notice damage."""
import os
import random
import re

import harness
import noise
import sources
import vectors

VECTORS = vectors.load()
GOOD = [vector for vector in VECTORS if vector.expected not in vectors.ERRORS]
REFUSED = [vector for vector in VECTORS if vector.expected in vectors.ERRORS]
MODES = [[], ["--exact"], ["--coding", "packed"], ["--keep", "reliefs"]]


class Conformance(harness.ToolTest):
    def save(self, chosen):
        return [self.write(f"{vector.name}.dmm", vector.data) for vector in chosen]

    def convert(self, inputs, output, *options, **settings):
        self.dmm("convert", "-q", *inputs, "-o", output, *options, **settings)
        return sorted((self.folder / output).rglob("*.dmm"))

    def assert_agreement(self, paths):
        """Returns the number of files that both decode."""
        plain, libdmm = (dict(zip(paths, (found.text for found in vectors.verdicts(name, paths))))
                         for name in ("plain", "libdmm"))
        self.assertEqual(plain, libdmm)
        return sum(text not in vectors.ERRORS for text in plain.values())


class Vectors(Conformance):
    def test_both_decoders_give_what_is_frozen(self):
        paths = self.save(VECTORS)
        self.assertEqual(len(set(paths)), len(VECTORS))
        self.assertEqual({vector.expected for vector in REFUSED}, set(vectors.ERRORS))
        for decoder in "plain", "libdmm":
            self.assertEqual([(vector.name, verdict) for vector, verdict
                              in zip(VECTORS, vectors.verdicts(decoder, paths))
                              if verdict.text != vector.expected], [], decoder)

    def test_vector_paths_off_give_the_same(self):
        result = self.tool(harness.BUILD / "tests/conformance/hash_libdmm", *self.save(GOOD),
                           env={**os.environ, "DMM_NO_SIMD": "1"})
        self.assertEqual([line.split("\t")[1] for line in result.text.splitlines()],
                         [vector.expected for vector in GOOD])

    def test_the_worked_example_is_a_vector(self):
        page = (harness.SOURCE / "spec/example.md").read_text()
        [example] = [vector for vector in GOOD if vector.name == "good-example"]
        self.assertEqual(bytes.fromhex(re.search(r"```text\n(.*?)```", page, re.S)[1]),
                         example.data)


class Agreement(Conformance):
    def write_inputs(self, seed):
        inputs = sources.inputs(seed)
        for name, _, data in inputs:
            self.write(f"in/{name}", data)
        return len(inputs)

    def test_generated_files(self):
        count = self.write_inputs(2)
        for i, options in enumerate([*MODES, ["--best"]]):
            paths = self.convert(["in"], f"out{i}", *options)
            self.assertEqual(self.assert_agreement(paths), count)

    def test_random_descriptions(self):
        for make in noise.placements, noise.palettes, noise.vox_chunks:
            paths = [self.write(f"{make.__name__}{i}.dmm", data)
                     for i, data in enumerate(make(range(1000, 1030)))]
            self.assertGreater(self.assert_agreement(paths), 5)

    def test_corpus(self):
        inputs = harness.corpus("vox/**/*.vox", *(f"grid/**/*.{extension}" for extension in (
            "binvox", "npy", "nrrd", "nii.gz")))
        (self.folder / "in").mkdir()
        for i, path in enumerate(inputs):
            (self.folder / "in" / f"{i}-{path.name}").symlink_to(path)
        seen = set()
        for i, options in enumerate(MODES):
            paths = self.convert(sorted((self.folder / "in").iterdir()), f"out{i}", *options)
            self.assertEqual(len(paths), len(inputs))
            new = [path for path in paths if path.read_bytes() not in seen]
            seen.update(path.read_bytes() for path in new)
            self.assertEqual(self.assert_agreement(new), len(new))

    def test_bytes_do_not_depend_on_threads_or_vector_paths(self):
        count = self.write_inputs(3)
        usual, *others = ([path.read_bytes() for path in paths] for paths in (
            self.convert(["in"], "usual"),
            self.convert(["in"], "one", "-j", 1),
            self.convert(["in"], "scalar", env={**os.environ, "DMM_NO_SIMD": "1"})))
        self.assertEqual(len(usual), count)
        self.assertEqual(others, [usual, usual])


class Damage(Conformance):
    def assert_refused(self, path):
        self.fails("dmm", "check", path, saying=path.name)
        self.fails("dmm", "convert", path, "-o", "out.dmm", saying=path.name)
        path.unlink()

    def test_every_cut_and_every_bit(self):
        tried = self.tool(harness.BUILD / "tests/conformance/damage", *self.save(GOOD)).text
        self.assertEqual(int(tried), 9 * sum(len(vector.data) for vector in GOOD))

    def test_commands_refuse_a_sample_of_those(self):
        chance = random.Random(1)
        for vector in chance.sample(GOOD, 20):
            changed = bytearray(vector.data)
            changed[chance.randrange(len(changed))] ^= 1 << chance.randrange(8)
            for data in changed, vector.data[:chance.randrange(len(changed))]:
                self.assert_refused(self.write(f"{vector.name}.dmm", data))

    def test_commands_refuse_the_bad_vectors(self):
        for vector in REFUSED:
            with self.subTest(vector.name):
                self.assert_refused(*self.save([vector]))

    def test_huge_claims_are_refused_in_256_mb(self):
        if harness.is_sanitized():
            self.skipTest("sanitizers need more address space")
        huge = [vector for vector in REFUSED if re.match("bad-huge|limit", vector.name)]
        self.assertGreater(len(huge), 10)
        result = self.tool("sh", "-c", 'ulimit -v 262144 && exec "$@"', "sh",
                           harness.BUILD / "tests/conformance/hash_libdmm", *self.save(huge))
        self.assertEqual([line.split("\t")[1] for line in result.text.splitlines()],
                         [vector.expected for vector in huge])


harness.main()
