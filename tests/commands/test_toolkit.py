"""Relief files, and the commands check, repair, resample, report and render."""
import base64
import csv
import html.parser
import io
import itertools
import json
import os
import struct
import sys
import zlib

import harness

FACES = ["-x", "-y", "-z", "+x", "+y", "+z"]
PAIRS = [list(pair) for pair in itertools.combinations(FACES, 2)]
STAIRS = {(x, y, z) for x in range(4) for y in range(1, 3) for z in range(2) if z <= x - y}


def plain_reliefs(size, voxels):
    reliefs = {}
    for index, face in enumerate(FACES):
        axis = index % 3
        low, high = (other for other in range(3) if other != axis)
        matrix = [[None] * size[low] for _ in range(size[high])]
        for voxel in sorted(voxels, key=lambda at: at[axis], reverse=index < 3):
            depth = voxel[axis] if index < 3 else size[axis] - 1 - voxel[axis]
            matrix[voxel[high]][voxel[low]] = depth
        reliefs[face] = matrix
    return {"size": list(size), "reliefs": reliefs}


def stairs():
    return plain_reliefs((5, 3, 2), STAIRS)


def broken_stairs():
    """The face +z also claims the voxel (4, 0, 1)."""
    model = stairs()
    model["reliefs"]["+z"][0][4] = 0
    return model


def png(rows, bits=8, channels=1):
    def chunk(name, content):
        return (struct.pack(">I", len(content)) + name + content
                + struct.pack(">I", zlib.crc32(name + content)))
    header = struct.pack(">IIBB3x", len(rows[0]), len(rows), bits, {1: 0, 3: 2}[channels])
    samples = b"".join(
        b"\0" + b"".join(sample.to_bytes(bits // 8, "big") * channels for sample in row)
        for row in rows)
    return (b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", zlib.compress(samples))
            + chunk(b"IEND", b""))


def unpng(data):
    """The bits a sample, and the rows of samples, of a grey or RGB image."""
    width, height, bits, kind = struct.unpack(">IIBB", data[16:26])
    stream, at = b"", 8
    while at < len(data):
        length = int.from_bytes(data[at:at + 4], "big")
        stream += data[at + 8:at + 8 + length] if data[at + 4:at + 8] == b"IDAT" else b""
        at += length + 12
    step = bits // 8 * {0: 1, 2: 3}[kind]
    source = iter(zlib.decompress(stream))
    rows, above = [], [0] * (step * (width + 1))
    for _ in range(height):
        method, row = next(source), [0] * step
        for i in range(step * width):
            a, b, c = row[i], above[i + step], above[i]
            paeth = min((a, b, c), key=lambda guess: abs(a + b - c - guess))
            row.append((next(source) + (0, a, b, (a + b) // 2, paeth)[method]) % 256)
        rows.append(list(struct.unpack(f">{step * width * 8 // bits}{'B' if bits == 8 else 'H'}",
                                       bytes(row[step:]))))
        above = row
    return bits, rows


def with_infinity(matrix, infinity):
    return [[infinity if depth is None else depth for depth in row] for row in matrix]


class Toolkit(harness.ToolTest):
    def put(self, name, model):
        self.write(name, json.dumps(model))
        return name

    def put_grid(self, name, size, values):
        self.write("grid.raw", bytes(values.get(at[::-1], 0)
                                     for at in itertools.product(*map(range, size[::-1]))))
        self.dmm("convert", "grid.raw", "--dims", ",".join(map(str, size)), "-o", name)
        os.remove("grid.raw")
        return name

    def put_castle(self):
        self.tool(sys.executable, harness.SOURCE / "tests/samples/castle.py")
        return "castle.vox"

    def reliefs_of(self, name):
        return json.loads(self.dmm("convert", name, "--to", "json", "-o", "-").stdout)

    def bytes_of(self, name):
        return self.dmm("convert", name, "--to", "raw", "-o", "-").stdout


class Exchange(Toolkit):
    def test_json_holds_the_reliefs_of_the_declared_box(self):
        self.put_grid("a.npy", (5, 3, 2), dict.fromkeys(STAIRS, 1))
        self.assertEqual(self.reliefs_of("a.npy"), stairs())
        self.assertEqual(self.bytes_of(self.put("no-extension", stairs())), self.bytes_of("a.npy"))

    def test_depth_images_and_stencils_go_out(self):
        self.put("a.json", stairs())
        self.dmm("convert", "a.json", "--to", "relief-png", "-o", "depths")
        self.dmm("convert", "a.json", "--to", "stencil-png", "-o", "stencils")
        for index, matrix in enumerate(stairs()["reliefs"].values()):
            self.assertEqual(unpng(self.read(f"depths/m{index}.png")),
                             (16, with_infinity(matrix, 65535)))
            self.assertEqual(unpng(self.read(f"stencils/m{index}.png")),
                             (8, [[255 * (depth is not None) for depth in row] for row in matrix]))

    def put_images(self, model):
        kinds = [(8, 1), (16, 1), (8, 3)] * 2
        for index, (face, (bits, channels)) in enumerate(zip(FACES, kinds)):
            rows = with_infinity(model["reliefs"][face], 2**bits - 1)
            self.write(f"in/m{index}.png", png(rows, bits, channels))
        return "in"

    def test_images_of_mixed_kinds_come_in(self):
        self.assertEqual(self.reliefs_of(self.put_images(broken_stairs())), broken_stairs())

    def test_a_broken_model_is_stored_unchanged_and_gives_no_voxels(self):
        result = self.dmm("convert", self.put("a.json", broken_stairs()), "-o", "a.dmm")
        self.assertRegex(result.stderr, "note: .*integrity")
        self.assertEqual(self.reliefs_of("a.dmm"), broken_stairs())
        for output in "a.vox", "a.npy", "a.obj":
            self.fails("dmm", "convert", "a.dmm", "-o", output, saying="dmm repair")

    def test_an_entry_out_of_range_is_named(self):
        model = stairs()
        for wrong in 3, -1, 0.5, "1", True, 2**32 - 1, 10**30:
            model["reliefs"]["+y"][1][4] = wrong
            self.fails("dmm", "check", self.put("a.json", model), saying="face +y, row 1, column 4")
        model["reliefs"]["+y"][1][4] = float("inf")
        self.fails("dmm", "check", self.put("a.json", model), saying="written null")
        model["reliefs"]["+y"][1][4] = 3
        self.fails("dmm", "check", self.put_images(model),
                   saying=["m4.png", "face +y, row 1, column 4"])

    def test_a_wrong_shape_is_named(self):
        model = stairs()
        model["reliefs"]["-z"][2].pop()
        self.fails("dmm", "check", self.put("a.json", model), saying="face -z, row 2, column 4")
        model["reliefs"]["-z"].pop()
        self.fails("dmm", "check", self.put("a.json", model), saying="face -z, row 2, column 0")
        self.fails("dmm", "check", self.put_images(model), saying="face -z, row 2, column 0")
        os.remove("in/m2.png")
        self.fails("dmm", "check", "in", saying="m2.png")
        del model["reliefs"]["-z"]
        self.fails("dmm", "check", self.put("a.json", model), saying="face -z is missing")

    def test_huge_claims_are_refused_by_the_bytes_present(self):
        self.fails("dmm", "check", self.put("a.json", {**stairs(), "size": [16000] * 3}),
                   saying="face -x")
        self.put_images(stairs())
        image = bytearray(self.read("in/m0.png"))
        image[16:24] = struct.pack(">II", 60000, 60000)
        image[29:33] = struct.pack(">I", zlib.crc32(image[12:29]))
        self.write("in/m0.png", bytes(image))
        self.fails("dmm", "check", "in", saying="cannot hold")


class CheckAndRepair(Toolkit):
    def test_check_counts_each_pair_and_shows_examples(self):
        self.dmm("convert", self.put("bad.json", broken_stairs()), "-o", "bad.dmm")
        good, *bad = self.rows("check", self.put("good.json", stairs()), "bad.json", "bad.dmm",
                               status=1)
        self.assertTrue(good["ok"])
        for row in bad:
            self.assertFalse(row["ok"])
            self.assertEqual([(check["pair"], check["violations"]) for check in row["checks"]],
                             [(pair, int("+z" in pair)) for pair in PAIRS])
            self.assertEqual(row["checks"][4]["examples"], [{
                "model": 0, "voxel": [4, 0, 1],
                "witness": {"face": "+z", "row": 0, "column": 4, "depth": 0},
                "carver": {"face": "-x", "row": 1, "column": 0, "depth": None}}])
        self.assertIn("+z[0][4] = 0 names voxel (4, 0, 1), which -x[1][0] = inf carves",
                      self.dmm("check", "bad.dmm", status=1).text)

    def test_check_refuses_damage_anywhere(self):
        self.put_grid("a.npy", (5, 3, 2), {at: 1 + at[0] for at in STAIRS})
        for coding in "compact", "packed":
            self.dmm("convert", "a.npy", "--coding", coding, "-fo", "a.dmm")
            self.dmm("check", "a.dmm")
            whole = self.read("a.dmm")
            names = []
            for at, byte in enumerate(whole):
                names.append(self.write(f"cut{at}.dmm", whole[:at]))
                names.append(self.write(f"flip{at}.dmm",
                                        whole[:at] + bytes([byte ^ 1 << at % 8]) + whole[at + 1:]))
            result = self.dmm("check", *names, status=2)
            self.assertEqual(result.text, "")

    def test_repair_grows_or_shrinks(self):
        self.put("a.json", broken_stairs())
        for how, voxels, changed in ("grow", STAIRS | {(4, 0, 1)}, 5), ("shrink", STAIRS, 1):
            [row] = self.rows("repair", "a.json", f"--{how}", "-o", f"{how}.dmm")
            self.assertEqual(self.reliefs_of(f"{how}.dmm"), plain_reliefs((5, 3, 2), voxels))
            self.assertEqual((row["entries_changed"], row["volume_before"], row["volume_after"]),
                             (changed, len(STAIRS), len(voxels)))
        self.fails("dmm", "repair", "a.json", "-o", "b.json", saying="--grow or --shrink")

    def test_results_keep_out_of_a_piped_model(self):
        result = self.dmm("repair", self.put("a.json", broken_stairs()), "--shrink", "--to", "json",
                          "-o", "-")
        self.assertEqual(json.loads(result.stdout), stairs())
        self.assertIn("entries_changed", result.stderr)

    def test_a_valid_scene_is_left_alone(self):
        rows = self.rows("repair", self.put_castle(), "--grow", "-o", "same.vox")
        self.assertEqual({row["entries_changed"] for row in rows}, {0})
        self.assertEqual(self.rows("check", "same.vox")[0]["models"], len(rows))
        self.assertEqual(self.read("same.vox"), self.read("castle.vox"))


class Resample(Toolkit):
    def test_a_scene_doubled_is_its_flat_grid_doubled(self):
        self.dmm("convert", self.put_castle(), "-o", "flat.npy")
        self.dmm("resample", "flat.npy", "--scale", "2,2,3", "-o", "flat-large.npy")
        self.dmm("resample", "castle.vox", "--scale", "2,2,3", "-o", "large.vox")
        self.assertTrue(self.bytes_of("large.vox") == self.bytes_of("flat-large.npy"))
        rows = self.rows("resample", "large.vox", "--scale", "1/2,1/2,1/3", "-o", "back.vox")
        self.assertEqual({row["mse"] for row in rows}, {0})
        self.assertTrue(self.bytes_of("back.vox") == self.bytes_of("castle.vox"))

    def test_tiles_that_touched_still_touch(self):
        self.write("bar.raw", b"\7" * 1100)
        self.dmm("convert", "bar.raw", "--dims", "1100,1,1", "-o", "bar.vox")
        for scale in 0.13, 0.29, 0.33, 0.41, 0.77:
            self.dmm("resample", "bar.vox", "--scale", scale, "-fo", "short.vox")
            voxels = self.bytes_of("short.vox")
            self.assertEqual(set(voxels), {7})
            self.assertAlmostEqual(len(voxels), 1100 * scale, delta=1.5)

    def test_soft_writes_the_covers(self):
        self.put_grid("a.npy", (3, 1, 2), {(0, 0, 0): 5, (1, 0, 0): 9, (1, 0, 1): 9})
        [row] = self.rows("resample", "a.npy", "--size", "2,1,2", "--soft", "-o", "soft.npy")
        self.assertIn(b"'<f4', 'fortran_order': False, 'shape': (2, 1, 2)", self.read("soft.npy"))
        self.assertEqual(self.read("soft.npy")[128:], struct.pack("<4f", 1, 1 / 3, 1 / 3, 1 / 3))
        self.assertAlmostEqual(row["mse"], 1 / 6)
        self.fails("dmm", "resample", "a.npy", "--scale", 2, "--soft", "-o", "b.vox", saying=".npy")

    def test_the_method_follows_the_model(self):
        self.put("a.json", stairs())
        self.put_grid("a.npy", (5, 3, 2), dict.fromkeys(STAIRS, 1))
        for name, flags, method in [("a.json", [], "relief"), ("a.npy", [], "volume"),
                                    ("a.json", ["--method", "volume"], "volume"),
                                    ("a.npy", ["--method", "relief"], "relief")]:
            [row] = self.rows("resample", name, "--scale", 2, *flags, "-fo", "b.dmm")
            self.assertEqual((row["method"], row["size"]), (method, [10, 6, 4]))
            self.assertEqual(sum(self.bytes_of("b.dmm")), 8 * len(STAIRS))

    def test_mistakes_are_refused(self):
        self.put("a.json", broken_stairs())
        for flags, words in [([], "--size or --scale"), (["--scale", "0"], "above 0"),
                             (["--scale", "1,2"], "three"), (["--scale", "1e9"], "side"),
                             (["--scale", "2", "--threshold", "0"], "above 0"),
                             (["--scale", "2", "--method", "volume"], "dmm repair")]:
            self.fails("dmm", "resample", "a.json", *flags, "-o", "b.json", saying=words)


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.links = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


class Report(Toolkit):
    def test_a_hollow_cube(self):
        shell = {at: 1 for at in itertools.product(range(1, 22), repeat=3) if {1, 21} & set(at)}
        self.put_grid("a.npy", (24, 23, 22), shell)
        self.dmm("convert", "a.npy", "-o", "compact.dmm")
        self.dmm("convert", "a.npy", "--coding", "packed", "-o", "packed.dmm")
        rows = self.rows("report", "a.npy", "packed.dmm")
        for row, stored in zip(rows, ["compact.dmm", "packed.dmm"], strict=True):
            self.assertEqual([row[key] for key in ("box", "voxels", "hull_voxels")],
                             [[21, 21, 21], 2402, 9261])
            self.assertEqual(row["relief_elements"], 2646)
            self.assertEqual(row["bytes"], {
                "grid_bits": 1158, "grid_bytes": 9261, "voxel_list": 7206, "relief_bytes": 2646,
                "relief_packed": 1654, "three_reliefs": 827, "dmm": len(self.read(stored))})
            self.assertEqual(sum(row["layers"].values()), row["bytes"]["dmm"])
        text = self.dmm("report", "a.npy").text
        for words in "total", "29.62", "6, 12, 24 and 48", "285.6%":
            self.assertIn(words, text)

    def test_the_rows_of_a_scene_add_up_to_its_file(self):
        self.tool("vox2dmm", self.put_castle())
        rows = self.rows("report", "castle.vox")
        self.assertEqual([row["model"] for row in rows], list(range(len(rows))))
        self.assertEqual(sum(row["bytes"]["dmm"] for row in rows), len(self.read("castle.dmm")))

    def test_names_stay_text_and_the_page_stands_alone(self):
        name = self.put("=<script>\"&'é.json", stairs())
        odd = self.put("b\x1b\udcff.json", broken_stairs())
        self.write("damaged.json", "{")
        result = self.dmm("report", name, "damaged.json", odd, "--csv", "--html", "page.html",
                          status=2)
        first, _ = csv.DictReader(io.StringIO(result.text))
        self.assertEqual(first["file"], "'" + name)
        page = Page(self.read("page.html").decode())
        self.assertNotIn("script", page.tags)
        self.assertIn("svg", page.tags)
        self.assertLessEqual({name, "b\ufffd\ufffd.json", "fails integrity"}, set(page.texts))
        self.assertEqual(len(page.links), 2)
        self.dmm("render", name, "--pixels", 256, "-o", "thumbnail.png")
        self.assertEqual(page.links[0], "data:image/png;base64,"
                         + base64.b64encode(self.read("thumbnail.png")).decode())
        self.fails("dmm", "report", name, "--html", "page.html", saying="-f")


class Render(Toolkit):
    def picture(self, name, *flags):
        rows = unpng(self.dmm("render", name, "--pixels", 64, *flags, "-o", "-").stdout)[1]
        return [tuple(row[at:at + 3]) for row in rows for at in range(0, len(row), 3)]

    def assert_alike(self, first, second):
        self.assertEqual(len(first), len(second))
        different = sum(max(abs(a - b) for a, b in zip(*pair)) > 12 for pair in zip(first, second))
        self.assertLess(different, len(first) / 100)

    def test_a_scene_looks_like_its_flat_grid(self):
        self.dmm("convert", self.put_castle(), "-o", "flat.npy")
        size = self.rows("info", "flat.npy")[0]["models"][0]["size"]
        self.dmm("convert", "castle.vox", "--region", "0,0,0,{},{},{}".format(*size),
                 "-o", "flat.vox")
        scene = self.picture("castle.vox")
        self.assertGreater(len(set(scene)), 500)
        self.assert_alike(scene, self.picture("flat.vox"))

    def test_turning_the_view_is_turning_the_model(self):
        self.put("a.json", stairs())
        turned = plain_reliefs((3, 5, 2), {(2 - y, x, z) for x, y, z in STAIRS})
        self.assert_alike(self.picture("a.json", "--turn", 90),
                          self.picture(self.put("turned.json", turned)))
        stood = plain_reliefs((5, 2, 3), {(x, 1 - z, y) for x, y, z in STAIRS})
        self.assert_alike(self.picture("a.json", "--top", "y"),
                          self.picture(self.put("stood.json", stood)))

    def test_violations_are_red(self):
        for model, is_broken in (stairs(), False), (broken_stairs(), True):
            pixels = self.picture(self.put("a.json", model))
            self.assertEqual(any(red > 2 * green for red, green, _ in pixels), is_broken)

    def test_empty_models_and_wrong_names(self):
        self.put("a.json", plain_reliefs((2, 2, 2), set()))
        self.assertEqual(len(set(self.picture("a.json"))), 1)
        self.dmm("render", "a.json", "--view", "reliefs", "-o", "sheet.png")
        self.fails("dmm", "render", "a.json", "-o", "a.jpg", saying=".png")
        self.fails("dmm", "render", "a.json", "--pixels", 10**6, "-o", "a.png", saying="4096")


harness.main()
