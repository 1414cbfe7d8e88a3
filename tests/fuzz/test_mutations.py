"""A short run of every fuzzing target on seeded mutants. run.py makes the long runs."""
import base64

import harness
import seeds

ROUNDS = 300
DECODER_ROUNDS = 2000


class Mutations(harness.ToolTest):
    def test_every_target(self):
        for target in seeds.TARGETS:
            with self.subTest(target):
                rounds = DECODER_ROUNDS if target == "decoder" else ROUNDS
                result = self.tool(harness.BUILD / "tests/fuzz/mutate", target, rounds,
                                   *seeds.write(target, self.folder / target), status=None)
                self.assertEqual(result.status, 0, f"{result.stderr}\nThe input, in base64: "
                                 + base64.b64encode(self.read("mutant")).decode())
                read, tried = map(int, result.text.split(" of "))
                self.assertTrue(0 < read < tried, result.text)

    def test_every_reader_of_files_has_a_target(self):
        folders_of_png = {"png-stack", "relief-png"}
        self.assertEqual(set(harness.formats("r")) - set(seeds.TARGETS), {"dmm", *folders_of_png})


harness.main()
