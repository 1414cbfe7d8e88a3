"""Every example in the README, the manual and spec/ runs as written.

A document's examples run in order, in a folder that holds what tests/samples/*.py write.
"""
import os
import re
import shutil
import sys

import harness

# These would build or install the project, which .ci/run does in its own steps.
BUILD_COMMAND = re.compile(r"^\s*(\./bootstrap|autoreconf|\./configure|(sudo )?make|\.ci/run"
                           r"|git clone|cc |c\+\+ ).*$", re.M)
OUTSIDE_PROGRAMS = ["assimp", "file", "gmsh", "jq", "parallel", "teem-unu", "xz", "zstd"]
ROFF_ESCAPES = {r"\&": "", r"\-": "-", r"\e": "\\", r"\(aq": "'", r"\(dq": '"', r"\(ha": "^",
                r"\(ti": "~"}


def examples(document):
    text = document.read_text()
    if document.suffix == ".md":
        return [code for kind, code in re.findall(r"^```(\w*)\n(.*?)^```", text, re.M | re.S)
                if kind == "sh" or (kind == "c" and "main(" in code)]
    section = re.search(r"^\.Sh EXAMPLES\n(.*?)(?=^\.Sh |\Z)", text, re.M | re.S)
    blocks = re.findall(r"^\.Bd -literal[^\n]*\n(.*?)^\.Ed", section[1] if section else "",
                        re.M | re.S)
    escapes = re.compile("|".join(map(re.escape, ROFF_ESCAPES)))
    return [escapes.sub(lambda found: ROFF_ESCAPES[found[0]], block) for block in blocks]


class Examples(harness.ToolTest):
    def run_program(self, code):
        compiler = [*harness.build_setting("CC"), *harness.build_setting("CFLAGS")]
        self.write("example.c", code)
        self.tool(*compiler, "-std=c11", "-Wall", "-Wextra", "-Werror", "-c", "example.c",
                  f"-I{harness.SOURCE}/libdmm/include", f"-I{harness.SOURCE}/formats/include")
        self.tool(harness.BUILD / "libtool", "--tag=CC", "--mode=link", *compiler, "-o", "example",
                  "example.o", harness.BUILD / "libdmm-formats.la", harness.BUILD / "libdmm.la")
        self.tool("./example")

    def run_script(self, script):
        for program in OUTSIDE_PROGRAMS:
            if re.search(rf"(^|\|)\s*{program} ", script, re.M):
                harness.need_program(program)
        # GNU parallel keeps its settings in the home folder.
        self.tool("sh", "-ec", BUILD_COMMAND.sub("", script),
                  env=dict(os.environ, HOME=os.getcwd()))

    def run_document(self, document):
        place = self.folder / f"{document.parent.name}-{document.name}"
        shutil.copytree(self.folder / "samples", place)
        os.chdir(place)
        os.symlink(harness.BUILD, "build")
        for code in examples(document):
            with self.subTest(document=document.name, example=code.splitlines()[0]):
                (self.run_program if "#include" in code else self.run_script)(code)

    def write(self, name, content):
        return super().write(os.path.abspath(name), content)

    def test_examples_run(self):
        os.mkdir("samples")
        scripts = (harness.SOURCE / "tests/samples").glob("*.py")
        for script in sorted(scripts, key=lambda path: (path.name != "castle.py", path)):
            self.tool(sys.executable, "-B", script, cwd="samples")
        for pattern in "README.md", "man/*.[1-9]", "spec/*.md":
            for document in sorted(harness.SOURCE.glob(pattern)):
                if examples(document):
                    self.run_document(document)

    def test_the_readme_shows_c_and_commands(self):
        kinds = {"#include" in code for code in examples(harness.SOURCE / "README.md")}
        self.assertEqual(kinds, {True, False})

    def test_each_command_has_a_page_with_examples_and_all_its_options(self):
        overview = (harness.SOURCE / "man/dmm.1").read_text()
        for name in re.findall(r"^  ([a-z]+)  ", self.dmm("--help").text, re.M):
            with self.subTest(name):
                page = harness.SOURCE / f"man/dmm-{name}.1"
                self.assertTrue(examples(page))
                text = (overview + page.read_text()).replace(r"\-", "-")
                options = re.findall(r"^  .... *--([a-z-]+)", self.dmm(name, "-h").text, re.M)
                self.assertEqual([one for one in options
                                  if not re.search(rf"Fl (Fl |-){one}\b", text)], [])
        for name in harness.formats(""):
            self.assertIn(f".It Cm {name} ", overview)


harness.main()
