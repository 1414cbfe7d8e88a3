"""Arrows run one way, public headers stand alone, and what is installed for the shell works."""
import re

import harness

# What each part may include besides itself and libdmm's public headers.
ALLOWED = {
    "libdmm/include": [],
    "libdmm/base": [],
    "libdmm/model": ["libdmm/base"],
    "libdmm/codec": ["libdmm/base", "libdmm/model"],
    "libdmm/geometry": ["libdmm/base", "libdmm/model"],
    # A separate library: test_formats_call_only_the_public_api confines it to inline code there.
    "formats": ["libdmm/base", "libdmm/model", "libdmm/geometry"],
    "tools": [],
}
INCLUDE_FOLDERS = [harness.SOURCE / "libdmm/include", harness.SOURCE / "formats/include"]
PUBLIC_HEADERS = sorted(path for folder in INCLUDE_FOLDERS for path in folder.rglob("*.h"))


def includes(part):
    for path in (harness.SOURCE / part).rglob("*.[ch]"):
        for mark, name in re.findall(r'^#\s*include ([<"])(.*?)[>"]', path.read_text(), re.M):
            yield path, mark == '"', name


def declared_functions():
    return {name for path in PUBLIC_HEADERS
            for name in re.findall(r"^DMM_API [^(;]*?(\w+)\(", path.read_text(), re.M)}


class Layers(harness.ToolTest):
    def symbols(self, library, *options):
        text = self.tool(harness.need_program("nm"), "-g", *options,
                         harness.BUILD / ".libs" / library).text
        return set(re.findall(r" [A-Z] (\S+)$", text, re.M))

    def test_includes_run_one_way(self):
        for part, allowed in ALLOWED.items():
            found = list(includes(part))
            self.assertTrue(found, part)
            for path, is_own, name in found:
                if is_own:
                    self.assertRegex(name, f"^({'|'.join([part, *allowed])})/[^.]*\\.\\w+$", path)
                elif part == "tools":
                    self.assertFalse(name.startswith(("dmm/", "libdmm", "formats")), path)
                elif part != "formats":
                    self.assertNotRegex(name, "dmm-formats|png|zlib|jpeg|expat|jansson", path)

    def test_formats_call_only_the_public_api(self):
        own = (self.symbols("libformats.a", "--defined-only")
               | self.symbols("libbase.a", "--defined-only"))
        called = {name for name in self.symbols("libformats.a", "-u") if name.startswith("dmm_")}
        self.assertIn("dmm_encode", called)
        self.assertEqual(called - own - declared_functions(), set())

    def test_exported_symbols_are_the_listed_ones(self):
        """Add a new function to symbols.txt. Never remove one: programs rely on it."""
        listed = set((harness.SOURCE / "tests/project/symbols.txt").read_text().split())
        table = self.tool(harness.need_program("readelf"), "-sW", harness.BUILD / ".libs/libdmm.a",
                          harness.BUILD / ".libs/libdmm-formats.a").text
        self.assertEqual(set(re.findall(r" GLOBAL +DEFAULT +\d+ (dmm_\w+)$", table, re.M)), listed)
        self.assertEqual(declared_functions(), listed)

    def test_libraries_keep_to_their_prefix_and_neither_print_nor_exit(self):
        forbidden = {"exit", "_exit", "printf", "puts", "fprintf", "stdout", "stderr", "setlocale",
                     "atof", "sscanf", "__isoc99_sscanf", "__ctype_b_loc"}
        for library in "libdmm.a", "libdmm-formats.a":
            defined = self.symbols(library, "--defined-only")
            self.assertGreater(len(defined), 50)
            self.assertEqual([name for name in defined if not name.startswith(("dmm_", "__"))], [])
            self.assertEqual(self.symbols(library, "-u") & forbidden, set())


class Headers(harness.ToolTest):
    def compile_each(self, *compiler):
        self.assertGreater(len(PUBLIC_HEADERS), 10)
        self.tool(*compiler, "-fsyntax-only", "-Wall", "-Wextra", "-Wpedantic", "-Werror",
                  *(f"-I{folder}" for folder in INCLUDE_FOLDERS),
                  *(self.write(f"{i}.c", f'#include "{path}"\n' * 2)
                    for i, path in enumerate(PUBLIC_HEADERS)))

    def test_c(self):
        self.compile_each(*harness.build_setting("CC"), "-std=c99")

    def test_cxx(self):
        self.compile_each(harness.need_program("c++"), "-std=c++11", "-x", "c++")


class Shell(harness.ToolTest):
    def complete(self, *words):
        script = ('. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _dmm; echo "${COMPREPLY[@]}"')
        return self.tool(harness.need_program("bash"), "-c", script,
                         harness.SOURCE / "tools/shell/completion.bash", *words).text.split()

    def test_completion(self):
        self.assertEqual(self.complete("dmm", "c"), ["convert", "check"])
        self.assertEqual(self.complete("dmm", "convert", "--ver"), ["--verify", "--version"])
        self.assertEqual(self.complete("dmm2vox", "--out"), ["--output", "--outside-files"])
        self.assertEqual(self.complete("vox2dmm", "--keep", ""), ["all", "shape", "reliefs"])
        self.assertEqual(self.complete("dmm", "convert", "--to", "bin"), ["binvox"])
        self.assertEqual(self.complete("dmm", "info", "cas"), [])

    def test_magic(self):
        self.write("a.dmm", self.dmm("convert", "-", "--dims", "1,1,1", stdin=b"\1").stdout)
        named = self.tool(harness.need_program("file"), "-bm",
                          harness.SOURCE / "tools/shell/dmm.magic", "a.dmm")
        self.assertEqual(named.text, "dmm voxel model, version 1\n")


harness.main()
