"""Small files that claim something huge are refused at once, in 256 MB of address space."""
import gzip
import json
import resource
import struct
import zlib

import grid_files
import harness
import mesh_files
import models
import seeds
import vox_files
from models import chunk
from vox_files import ints

# The first of each is within every limit, so only the missing bytes give it away.
COUNTS = [50_000_000, 2 ** 31 - 1]
BOXES = [(1000, 1000, 1000), (2 ** 20, 2 ** 20, 4), (2, 2 ** 20, 2 ** 20)]


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (256 << 20, 256 << 20))
    resource.setrlimit(resource.RLIMIT_CPU, (1, 1))


def boxes(size):
    sides = mesh_files.words(size)
    yield "binvox", f"#binvox 1\ndim {sides}\ndata\n".encode() + b"\1\xff"
    for fortran in True, False:
        yield "npy", grid_files.npy("<f8", size, bytes(64), fortran)
    for encoding, data in [("raw", b"1"), ("ascii", b"1"), ("hex", b"01"),
                           ("gzip", gzip.compress(b"1"))]:
        yield "nrrd", grid_files.nrrd(
            f"type: uchar\ndimension: 3\nsizes: {sides}\nencoding: {encoding}\n", data)
    yield "nii", grid_files.nifti([min(side, 32767) for side in size], "f32", bytes(64))
    yield "{}x{}x{}_uint8.raw".format(*size), bytes(64)
    yield "json", json.dumps({"size": size, "reliefs": {
        sign + axis: [[0]] for sign in "-+" for axis in "xyz"}})
    yield "vox", models.vox(extra=chunk(b"SIZE", ints(*size))
                            + chunk(b"TDCZ", ints(*size) + zlib.compress(b"1")))
    yield "vox", ints(*size) + bytes(800)


def meshes(count):
    yield "stl", struct.pack("<80xI50x", count)
    yield "off", f"OFF\n{count} 1 0\n0 0 0\n"
    for faces, corners in (count, 3), (1, count):
        yield "off", f"OFF\n3 {faces} 0\n0 0 0\n1 0 0\n0 1 0\n{corners} 0 1 2\n"
    yield "obj", f"v 0 0 0\nf 1 2 {count}\n"
    for file in seeds.ply():
        for element in b"vertex 8", b"vertex 20", b"face 6":
            if element in file:
                yield "ply", file.replace(element, b"%s %d" % (element.split()[0], count))
    for accessor in 0, 1:
        document = mesh_files.Gltf()
        document.json["accessors"][accessor]["count"] = count
        yield "glb", document.glb()
        del document.json["accessors"][accessor]["bufferView"]
        yield "glb", document.glb()
    yield "city.json", models.town(1).replace("[[[0, 3", f"[[[{count}, 3")


def clouds(count):
    yield "npy", grid_files.npy("<f4", (count, 3), bytes(64))
    yield "las", seeds.las_file(2, 0, 20, [(1, 2, 3)], count)
    yield "las", seeds.las_file(4, 6, 30, [(1, 2, 3)], count)
    for points, repeats in (count, 1), (1, count):
        header = ("VERSION 0.7\nFIELDS x y z a\nSIZE 4 4 4 4\nTYPE F F F F\n"
                  f"COUNT 1 1 1 {repeats}\nWIDTH {points}\nHEIGHT 1\nPOINTS {points}\n"
                  "DATA ").encode()
        whole = min(points * (12 + 4 * repeats), 2 ** 32 - 1)
        for data in (b"ascii\n1 2 3 4\n", b"binary\n" + bytes(16),
                     b"binary_compressed\n" + struct.pack("<2I2x", 2, whole)):
            yield "pcd", header + data


def parts(count):
    model = models.scatter(1)
    yield "vox", models.vox(extra=chunk(b"SIZE", ints(9, 9, 9)) + chunk(b"XYZI", ints(count, 1)))
    yield "vox", models.vox(extra=b"XYZI" + ints(count, 0))
    yield "vox", models.vox(model, extra=vox_files.transform(0, count))
    yield "npy", b"\x93NUMPY\2\0" + ints(count) + b"{"
    yield "glb", b"glTF" + ints(2, count, count - 20) + b"JSON{}  "
    yield "nii", seeds.nifti()[0][:108] + struct.pack("<f", count) + seeds.nifti()[0][112:]
    for field in "byte skip: {}", "line skip: {}", "data file: a%d.raw 1 {} 1":
        yield "nrrd", grid_files.nrrd(f"{seeds.NRRD_FIELDS}encoding: raw\n{field.format(count)}\n")


def doublings(depth=60):
    """Each level names the next one twice."""
    graph = b"".join(vox_files.transform(2 * i, 2 * i + 1)
                     + vox_files.group(2 * i + 1, [2 * i + 2] * 2) for i in range(depth))
    yield "vox", models.vox(models.scatter(1), extra=graph + vox_files.shape(2 * depth, 0))
    document = mesh_files.Gltf()
    document.json["nodes"] = [{"children": [i + 1] * 2} for i in range(depth)] + [{"mesh": 0}]
    yield "glb", document.glb()
    entities = "".join(f'<!ENTITY e{i + 1} "&e{i};&e{i};">' for i in range(depth))
    yield "gml", (f'<!DOCTYPE CityModel [<!ENTITY e0 "1 ">{entities}]>'
                  f"<CityModel>&e{depth};</CityModel>")


class HugeClaims(harness.ToolTest):
    def assert_refused(self, files):
        if harness.is_sanitized():
            self.skipTest("sanitizers need a large address space")
        for ending, content in files:
            plain = self.write(f"a_{ending}" if ending.endswith("raw") else f"a.{ending}", content)
            # Compression hides the length of a file from its reader.
            packed = self.write(f"{plain.name}.gz", gzip.compress(plain.read_bytes()))
            for path in plain, packed:
                with self.subTest(path.name, content=content[:400]):
                    result = self.fails("dmm", "convert", path.name, "-o", "-", "--to", "dmm",
                                        preexec_fn=cap)
                    self.assertNotIn("out of memory", result.stderr)

    def test_boxes(self):
        self.assert_refused(file for size in BOXES for file in boxes(size))

    def test_counts(self):
        self.assert_refused(file for count in COUNTS for maker in (meshes, clouds, parts)
                            for file in maker(count))

    def test_doublings(self):
        self.assert_refused(doublings())


harness.main()
