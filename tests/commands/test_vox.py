"""VOX files through .dmm and back, and between scenes and grids."""
import itertools
import random
import re
import struct
import sys
import zlib

import harness
from models import chunk, scatter, town, vox
from vox_files import ROTATIONS, chunks, grids, group, ints, pairs, shape, transform, world

PALETTE = random.Random(1).randbytes(1024)


def but_voxels(data):
    return [(name, None if name == b"XYZI" else content) for name, content in chunks(data)]


def scans(voxels):
    for axes in itertools.permutations(range(3)):
        for signs in itertools.product((1, -1), repeat=3):
            yield sorted(voxels, key=lambda v: [v[axis] * signs[axis] for axis in axes])


def at_origin(voxels):
    low = [min(place[axis] for place in voxels) for axis in range(3)]
    return {tuple(p - m for p, m in zip(place, low)): colour for place, colour in voxels.items()}


def dense(size, voxels):
    data = bytearray(size[0] * size[1] * size[2])
    for (x, y, z), colour in voxels.items():
        data[x + size[0] * (y + size[1] * z)] = colour
    return bytes(data)


class VoxTest(harness.ToolTest):
    def again(self, data, *flags):
        """What comes back from .dmm. The notes of the way there are left in self.notes."""
        there = self.tool("vox2dmm", "-", "-o", "-", "--from", "vox", *flags, stdin=data)
        self.notes = there.stderr
        return self.tool("dmm2vox", "-", "-o", "-", stdin=there.stdout).stdout

    def flattened(self, data):
        """The voxels of the scene as one grid, at their places in the world."""
        result = self.dmm("convert", "-", "--to", "nrrd", "-o", "-", stdin=data)
        self.notes = result.stderr
        header, body = result.stdout.split(b"\n\n", 1)
        width, depth, _ = map(int, re.search(rb"^sizes: (.*)", header, re.M)[1].split())
        centre = re.search(rb"^space origin: \((.*)\)", header, re.M)
        x, y, z = [round(float(c) - 0.5) for c in centre[1].split(b",")] if centre else (0, 0, 0)
        body = zlib.decompress(body, 31) if b"gzip" in header else body
        return {(x + i % width, y + i // width % depth, z + i // width // depth): body[i]
                for i in (found.start() for found in re.finditer(rb"[^\0]", body))}

    def refused(self, data, saying):
        self.write("bad.vox", data)
        self.fails("vox2dmm", "bad.vox", saying=saying)


class RoundTrip(VoxTest):
    def test_all_48_scans_come_back_identical(self):
        size, voxels = scatter(1)
        data = vox(*[(size, order) for order in scans(voxels)])
        self.assertEqual(self.again(data), data)
        self.assertEqual(self.notes, "")

    def test_the_sample_comes_back_identical(self):
        self.tool(sys.executable, "-B", harness.SOURCE / "tests/samples/castle.py")
        self.assertEqual(self.again(self.read("castle.vox")), self.read("castle.vox"))

    def test_other_orders_need_exact(self):
        size, voxels = scatter(2)
        random.Random(2).shuffle(voxels)
        data = vox((size, voxels))
        self.assertEqual(grids(self.again(data)), grids(data))
        self.assertIn("order", self.notes)
        self.assertEqual(self.dmm("info", "-", stdin=data).stderr, "")
        self.assertEqual(self.again(data, "--exact"), data)

    def test_duplicates_colour_0_and_outsiders(self):
        generator = random.Random(3)
        voxels = [[generator.randrange(n) for n in (5, 4, 4, 3)] for _ in range(300)]
        data = vox(((4, 3, 3), voxels), ((2, 1, 1), [(0, 0, 0, 0), (1, 0, 0, 5), (2, 0, 0, 5)]))
        self.assertEqual(grids(self.again(data)), grids(data))
        self.assertRegex(self.notes, "outside(.|\n)*duplicate")
        self.assertEqual(self.again(data, "--exact"), data)

    def test_odd_files_come_back_identical(self):
        plain = vox(scatter(4), extra=chunk(b"RGBA", PALETTE))
        size, voxels = (chunk(*found) for found in chunks(plain)[:2])
        files = {
            "no model": vox(),
            "empty models": vox(((0, 0, 0), []), ((256, 256, 256), [])),
            "the far corner": vox(((256, 256, 256), [(255, 255, 255, 255)])),
            "an overstated SIZE": vox(((300, 1, 1), [(255, 0, 0, 1)])),
            "another version": plain[:4] + ints(201) + plain[8:],
            "MAIN claims nothing": plain[:16] + ints(0) + plain[20:],
            "MAIN counts its header": plain[:16] + ints(len(plain) - 8) + plain[20:],
            "trailing text": plain + b"made with love, and much of it",
            "trailing zeros": plain + bytes(40),
            "voxels before SIZE": vox(extra=voxels + chunk(b"PACK", ints(1)) + size),
            "longer SIZE and XYZI": vox(extra=chunk(b"SIZE", size[12:] + b"ab")
                                        + chunk(b"XYZI", voxels[12:] + b"cd")),
            "a short palette": vox(scatter(4), extra=chunk(b"RGBA", PALETTE[:1020])),
            "a long palette": vox(scatter(4), extra=chunk(b"RGBA", PALETTE + b"more")),
            "three palettes": vox(extra=b"".join(chunk(b"RGBA", PALETTE[i:])
                                                 for i in (1024, 8, 0))),
            "unknown chunks": vox(extra=chunk(b"\0\1\2\3", b"x") + b"kids" + ints(1, 3) + b"a123"),
            "a malformed MATL": vox(extra=chunk(b"MATL", ints(1, 99))),
            "a shape with no model": vox(extra=transform(0, 1, layer=9) + shape(1)),
        }
        for name, data in files.items():
            with self.subTest(name):
                self.assertEqual(self.again(data), data)

    def test_the_last_palette_colours_the_index_after_its_entry(self):
        data = vox(((1, 1, 1), [(0, 0, 0, 3)]),
                   extra=chunk(b"RGBA", bytes(1024)) + chunk(b"RGBA", PALETTE))
        ply = self.dmm("convert", "-", "--to", "ply", "-o", "-", stdin=data).stdout
        self.assertIn(PALETTE[8:11], ply)

    def test_teardown(self):
        size, voxels = scatter(5, (30, 20, 16))
        cells = dense(size, {voxel[:3]: voxel[3] for voxel in voxels})
        data = vox(extra=chunk(b"SIZE", ints(*size))
                   + chunk(b"TDCZ", ints(*size) + zlib.compress(cells, 1)))
        back = self.again(data)
        self.assertIn("compressed anew", self.notes)
        self.assertEqual(grids(back), grids(vox((size, voxels))))
        self.assertEqual(self.again(back), back)
        self.assertEqual(self.again(data, "--exact"), data)
        self.refused(data[:70] + bytes(9) + data[79:], "TDCZ")

    def test_slab6(self):
        cells = bytearray(b"\xff" * 24)
        cells[1 * 12 + 0 * 4 + 1] = 0
        back = self.again(ints(2, 3, 4) + cells + bytes([63, 21, 0]) + bytes(765))
        self.assertEqual(grids(back), [((2, 3, 4), {(1, 2, 2): 1})])
        self.assertEqual(dict(chunks(back))[b"RGBA"][:4], bytes([255, 85, 0, 255]))

    def test_corpus(self):
        for path in harness.corpus("vox/*/*.vox")[::6]:
            data = path.read_bytes()
            if data.startswith(b"VOX ") and len(data) < 200000:
                with self.subTest(path.name):
                    back = self.again(data)
                    self.assertEqual(back == data, "order" not in self.notes)
                    self.assertEqual(but_voxels(back), but_voxels(data))
                    self.assertEqual(grids(back), grids(data))
                    self.assertEqual(self.again(data, "--exact"), data)


class BadInput(VoxTest):
    def test_cuts(self):
        data = vox(scatter(1), extra=chunk(b"RGBA", PALETTE))
        for length in (4, 19, 20, 30, 44, 70, len(data) - 1036, len(data) - 1):
            self.refused(data[:length], "cut")
        self.refused(data[:16] + ints(0) + data[20:-1], "cut")

    def test_damage(self):
        one = ((1, 1, 1), [])
        self.refused(b"not a model at all", "not a VOX file")
        self.refused(vox(((1 << 30, 1, 1), [])), "1073741824x1x1")
        self.refused(vox(one)[:-4] + ints(1 << 30), "claims 1073741824 voxels")
        self.refused(vox(one, extra=chunk(b"XYZI", ints(0))), "1 SIZE chunks for 2 models")
        self.refused(vox(one, extra=chunk(b"nGRP", ints(0, 0, 1 << 30))), "less than it claims")
        self.refused(vox(one, extra=transform(0, 5)), "node 5, which does not exist")
        self.refused(vox(one, extra=shape(0, 1)), "model 1, which does not exist")
        self.refused(vox(one, extra=shape(0, 0) + shape(0, 0)), "two scene nodes")

    def test_cycles_and_expansion(self):
        self.refused(vox(extra=transform(0, 1, _hidden=1) + group(1, [0])), "cycle")
        doubling = b"".join(group(i, [i + 1, i + 1]) for i in range(60)) + group(60, [])
        self.refused(vox(extra=doubling), "expand past")
        chain = b"".join(group(i, [i + 1]) for i in range(3000)) + group(3000, [])
        self.refused(vox(extra=chain), "nests deeper")


class Scenes(VoxTest):
    def test_every_rotation_of_odd_and_even_sides(self):
        for size in (3, 4, 5), (4, 5, 2), (5, 2, 3):
            graph = transform(0, 1) + group(1, range(3, 51)) + shape(2, 0)
            for i, bits in enumerate(ROTATIONS):
                shift = f"{i % 7 * 6 - 20} {i // 7 * 6} -3"
                graph += transform(3 + i, 2, {"_r": bits, "_t": shift})
            data = vox(scatter(6, size), extra=graph)
            self.assertEqual(self.flattened(data), world(data))

    @staticmethod
    def tangle(seed, version):
        """Nested, shared, overlapping, hidden and animated nodes."""
        generator = random.Random(seed)

        def frame(**more):
            shift = " ".join(str(generator.randint(-4, 4)) for _ in range(3))
            return {"_r": generator.choice(ROTATIONS), "_t": shift, **more}

        graph = (transform(0, 1) + group(1, [2, 3, 4, 5, 6]) + transform(2, 7, frame(), _name="a")
                 + transform(3, 7, frame(_f=9), frame()) + transform(4, 7, frame(), layer=1)
                 + transform(5, 10, frame(), _hidden=1) + transform(6, 10, frame(), layer=77)
                 + group(7, [8, 9]) + transform(8, 10, frame()) + transform(9, 11, frame(), layer=2)
                 + shape(10, 0) + shape(11, 1, 0))
        for layer, hidden in (1, 1), (2, 0):
            graph += chunk(b"LAYR", ints(layer) + pairs({"_hidden": hidden}) + ints(-1))
        data = vox(scatter(seed, (5, 4, 3)), scatter(seed + 1, (2, 7, 6)),
                   extra=graph + chunk(b"RGBA", PALETTE) + chunk(b"MATL", ints(1) + pairs({})))
        return data[:4] + ints(version) + data[8:]

    def test_tangled_graphs(self):
        for seed, version in itertools.product(range(4), (150, 200)):
            data = self.tangle(seed, version)
            self.assertEqual(self.flattened(data), world(data))
        self.assertRegex(self.notes, "5 instances(.|\n)*overlap(.|\n)*3 hidden(.|\n)*first frame")

    def test_frames_without_a_graph_flatten_to_the_first(self):
        data = vox(scatter(1), scatter(2))
        self.assertEqual(self.flattened(data), grids(data)[0][1])
        self.assertEqual(self.flattened(self.again(data, "--keep", "shape")).keys(),
                         grids(data)[0][1].keys())

    def test_one_model_keeps_its_palette_and_materials(self):
        data = self.tangle(1, 150)
        self.assertEqual(chunks(self.again(data, "--model", 1)),
                         chunks(data)[2:4] + chunks(data)[-2:])

    def test_keep_shape_keeps_only_occupancy_and_placement(self):
        data = self.tangle(2, 200)
        back = self.again(data, "--keep", "shape")
        self.assertRegex(self.notes, "colours.*palette.*materials.*names")
        for time in 0, 9:
            self.assertEqual(world(back, time), dict.fromkeys(world(data, time), 1))
        self.assertEqual({name for name, _ in chunks(back)},
                         {b"SIZE", b"XYZI", b"nTRN", b"nGRP", b"nSHP"})
        self.assertNotIn(b"_name", back)

    def test_keep_shape_drops_a_graph_that_places_nothing(self):
        for shift, count in ("0 0 0", 2), ("0 0 2", 4):
            data = vox(scatter(1), extra=transform(0, 1, {"_t": shift}) + shape(1, 0))
            self.assertEqual(len(chunks(self.again(data, "--keep", "shape"))), count)

    def test_keep_reliefs_counts_what_recovery_adds(self):
        shell = [(*at, 7) for at in itertools.product(range(4), repeat=3) if {0, 3} & {*at}]
        data = vox(((4, 4, 4), shell),
                   extra=transform(0, 1, {"_t": "1 2 3"}) + shape(1, 0) + chunk(b"RGBA", PALETTE))
        back = self.again(data, "--keep", "reliefs")
        self.assertRegex(self.notes, "scene graph(.|\n)*add 8 voxels")
        self.assertEqual((len(chunks(back)), len(grids(back)[0][1])), (2, 64))

    def test_resampling_keeps_places_and_tiles_what_outgrows_256(self):
        wide = ((131, 2, 3), [(0, 0, 0, 1), (127, 1, 1, 2), (128, 1, 2, 3), (130, 0, 0, 4)])
        graph = (transform(0, 1, {"_r": 17, "_t": "3 0 1"}) + group(1, [2, 4])
                 + transform(2, 3, {"_r": 116, "_t": "-7 5 2"}) + shape(3, 0, 1)
                 + transform(4, 5, {"_r": 98, "_t": "9 -8 7"}) + shape(5, 1))
        self.write("a.vox", vox(wide, scatter(1, (3, 5, 2)), extra=graph))
        self.dmm("resample", "a.vox", "--scale", 2, "-o", "b.vox")
        doubled = {tuple(2 * p + d for p, d in zip(place, step)): colour
                   for place, colour in world(self.read("a.vox")).items()
                   for step in itertools.product((0, 1), repeat=3)}
        self.assertEqual(world(self.read("b.vox")), doubled)
        self.assertEqual(len(world(self.read("b.vox"), 1)), 8 * len(world(self.read("a.vox"), 1)))
        self.assertEqual(max(max(size) for size, _ in grids(self.read("b.vox"))), 256)

    def test_a_kept_order_is_ignored_once_stale(self):
        self.write("a.vox", vox(((2, 2, 1), [(1, 1, 0, 1), (0, 0, 0, 2), (1, 0, 0, 3)])))
        self.tool("vox2dmm", "--exact", "a.vox")
        self.dmm("convert", "a.dmm", "--region", "1,0,0,2,2,1", "-o", "b.vox")
        self.assertEqual(grids(self.read("b.vox")), [((1, 2, 1), {(0, 0, 0): 3, (0, 1, 0): 1})])


class Grids(VoxTest):
    def from_raw(self, data, size, kind="u8"):
        self.write("a.raw", data)
        notes = self.dmm("convert", "a.raw", "--dims", ",".join(map(str, size)), "--type", kind,
                         "-o", "a.vox", "-f").stderr
        return self.read("a.vox"), notes

    def test_a_large_grid_becomes_centred_tiles_and_flattens_back(self):
        for size in (601, 259, 3), (2, 3, 513):
            generator = random.Random(7)
            voxels = {tuple(generator.randrange(1, min(side, 500)) for side in size): i
                      for i in range(1, 256)}
            data, _ = self.from_raw(dense(size, voxels), size)
            self.assertEqual(max(max(sides) for sides, _ in grids(data)), 256)
            self.assertEqual(world(data), {(x - size[0] // 2, y - size[1] // 2, z): colour
                                           for (x, y, z), colour in voxels.items()})
            back = self.dmm("convert", "a.vox", "--to", "raw", "-o", "-").stdout
            self.assertEqual(back, dense(size, voxels))

    def test_the_edge_of_the_editors_world_is_noted(self):
        self.assertNotIn("world", self.from_raw(bytes(2000), (2000, 1, 1))[1])
        self.assertIn("world", self.from_raw(bytes(2100), (2100, 1, 1))[1])

    def test_low_labels_stay_and_the_others_are_mapped(self):
        for kind, code, labels in ("u16", "H", (1000, 300)), ("f32", "f", (2.5, -4)):
            values = struct.pack(f"<5{code}", 1, 3, 255, *labels)
            data, notes = self.from_raw(values, (5, 1, 1), kind)
            self.assertEqual(list(grids(data)[0][1].values()), [1, 3, 255, 4, 2])
            self.assertIn(f"label {labels[0]} becomes palette index 4", notes)
            self.assertIn(f"label {labels[1]} becomes palette index 2", notes)

    def test_255_labels_fit_and_256_do_not(self):
        data, _ = self.from_raw(struct.pack("<255H", *range(200, 455)), (255, 1, 1), "u16")
        self.assertEqual(sorted(grids(data)[0][1].values()), list(range(1, 256)))
        self.write("b.raw", struct.pack("<256H", *range(1, 257)))
        self.fails("dmm", "convert", "b.raw", "--dims", "256,1,1", "--type", "u16", "-o", "b.vox",
                   saying="more than 255 labels")

    def test_buildings_become_a_placed_scene(self):
        self.write("town.city.json", town(2))
        self.dmm("convert", "town.city.json", "--voxel-size", 1, "-o", "town.vox")
        cubes = {(x + 20 * i, y, z) for i in range(2)
                 for x, y, z in itertools.product(range(i + 2), repeat=3)}
        self.assertEqual(set(at_origin(world(self.read("town.vox")))), cubes)
        self.assertIn(b"house 1", self.read("town.vox"))


harness.main()
