"""Small valid inputs for each fuzzing target. target.h and parser.c say what a target takes."""
import base64
import bz2
import gzip
import json
import math
import pathlib
import struct
import subprocess
import tempfile
import zlib

import grid_files
import mesh_files
import models
import vox_files
from mesh_files import box

SIZE = (5, 4, 3)
VOXELS = grid_files.volume(SIZE, [1, 2, 7])
BYTES = grid_files.elements(VOXELS, SIZE)
TEXTURE = grid_files.png([[255, 0, 0, 0, 255, 0], [0, 0, 255, 9, 9, 9]], color_type=2)
OPEN_BOX = box()[0], box()[1][1:]
TWO_BOXES = (box()[0] + box(at=(1, 1, 1))[0],
             box()[1] + [tuple(i + 8 for i in face) for face in box()[1]])
ELL = ([(x, y, z) for z in (0, 1) for x, y in [(2, 1), (1, 1), (1, 2), (0, 2), (0, 0), (2, 0)]],
       [(5, 4, 3, 2, 1, 0), (6, 7, 8, 9, 10, 11)]
       + [(i, (i + 1) % 6, (i + 1) % 6 + 6, i + 6) for i in range(6)])


def convert(content, source, target, *options):
    with tempfile.TemporaryDirectory() as folder:
        output = pathlib.Path(folder, "output")
        subprocess.run(["dmm", "convert", "-q", "-", "--from", source, "--to", target, "-o", output,
                        *options], input=content, check=True)
        return output.read_bytes()


def sphere(count):
    rings = [(1 - (2 * i + 1) / count, 2.4 * i) for i in range(count)]
    return [tuple(round(x, 2) for x in (math.sqrt(1 - z * z) * math.cos(turn),
                                        math.sqrt(1 - z * z) * math.sin(turn), z))
            for z, turn in rings]


def vox():
    chunk, ints, pairs = models.chunk, vox_files.ints, vox_files.pairs
    graph = (vox_files.transform(0, 1, layer=-1) + vox_files.group(1, [2, 4])
             + vox_files.transform(2, 3, {"_t": "3 -2 1", "_r": 17}, _name="a")
             + vox_files.shape(3, 0)
             + vox_files.transform(4, 5, {"_t": "0 0 4"}, {"_f": 2}, _hidden=0)
             + vox_files.shape(5, 1, 0)
             + chunk(b"LAYR", ints(0) + pairs({"_name": "l"}) + ints(-1)))
    looks = (chunk(b"MATL", ints(1) + pairs({"_type": "_metal", "_rough": 0.25}))
             + chunk(b"MATT", ints(2, 1) + struct.pack("<fIf", 0.5, 2, 0.1))
             + chunk(b"rOBJ", pairs({"_type": "_inf", "_i": 0.6, "_k": "255 255 255"}))
             + chunk(b"rCAM", ints(0) + pairs({"_mode": "pers"}))
             + chunk(b"NOTE", ints(1, 2) + b"hi") + chunk(b"what", b"unknown"))
    palette = chunk(b"RGBA", bytes(range(256)) * 4) + chunk(b"IMAP", bytes(range(256))[::-1])
    size, voxels = models.scatter(1, SIZE)
    two = models.scatter(2, (3, 2, 2)), models.scatter(3, (2, 2, 3))
    return [models.vox((size, voxels)), models.vox((size, voxels[::-1] + voxels[:2])),
            models.vox(*two, extra=graph), models.vox(*two, extra=graph + looks),
            models.vox(two[0], extra=palette), models.vox(two[0], two[0], extra=looks),
            models.vox(extra=chunk(b"SIZE", ints(*SIZE))
                       + chunk(b"TDCZ", ints(*SIZE) + zlib.compress(BYTES))),
            ints(*SIZE) + BYTES + bytes(768)]


def binvox():
    return [grid_files.binvox(dict.fromkeys(VOXELS, 1), SIZE),
            grid_files.binvox(VOXELS, SIZE, "# note\n", version=2),
            models.binvox(8, models.ball(8))]


def npy():
    points = b"".join(struct.pack("<3f", *point) for point in sphere(12))
    return [grid_files.npy("|u1", SIZE, BYTES), grid_files.npy("|b1", (1, 2, 2, 1), b"\1\0\0\1"),
            grid_files.npy(">f8", (2, 1, 2), struct.pack(">4d", 0, 1.5, -2, 0), True, version=2),
            grid_files.npy("<f2", SIZE, grid_files.elements(VOXELS, SIZE, "f16")),
            grid_files.npy("<f4", (12, 3), points), gzip.compress(
                grid_files.npy("<i2", SIZE, grid_files.elements(VOXELS, SIZE, "i16")), mtime=0)]


NRRD_FIELDS = "type: uchar\ndimension: 3\nsizes: 5 4 3\n"


def nrrd():
    space = ("space: left-posterior-superior\nspace origin: (1,2,3)\n"
             "space directions: {}(0.5,0,0) (0,0,2) (0,-1,0)\n")
    segments = "".join(f"Segment{i}_{key}:={value}\n" for i in range(2) for key, value in [
        ("ID", f"s{i}"), ("Name", "a"), ("Color", "1 0.5 0"), ("LabelValue", 1), ("Layer", i),
        ("Extent", "0 1 0 1 0 0")])
    return [grid_files.nrrd(*parts) for parts in [
        (NRRD_FIELDS + "encoding: raw\nspacings: 1 2 nan\naxis mins: 0 1 2\n"
         "centers: cell node ???\n# note\nkey:=value\n", BYTES),
        (NRRD_FIELDS + "encoding: gzip\n" + space.format(""), gzip.compress(BYTES, mtime=0)),
        (NRRD_FIELDS + "encoding: bzip2\nbyte skip: 1\n", bz2.compress(b"x" + BYTES)),
        (NRRD_FIELDS + "encoding: hex\nline skip: 1\n", b"x\n" + BYTES.hex().encode()),
        ("type: float\ndimension: 2\nsizes: 2 2\nencoding: ascii\n", b"0 1.5\n-2 1e3\n"),
        ("type: short\nendian: big\ndimension: 3\nsizes: 5 2 3\nencoding: raw\nbyte skip: -1\n",
         BYTES),
        ("type: uchar\ndimension: 4\nsizes: 2 2 2 1\nencoding: raw\n"
         "kinds: list domain domain domain\n" + space.format("none ") + segments,
         b"\1\0\0\1\0\0\1\0")]]


def nhdr():
    return [grid_files.nrrd(f"{NRRD_FIELDS}encoding: raw\ndata file: {name}", b"\0" + BYTES)
            for name in ("a0.raw", "a%d.raw 0 0 1 3", "LIST 3\na0.raw")]


def nifti():
    extension = b"\1\0\0\0" + struct.pack("<2i8s", 16, 6, b"note")
    return [grid_files.nifti(SIZE, "u8", BYTES, extensions=extension),
            grid_files.nifti(SIZE, "u8", BYTES, qform=[0, 0.6, 0, 1, 2, 3], scaling=(2, 1)),
            grid_files.nifti((5, 3, 1, 1), "f32", BYTES, ">",
                             sform=[2, 0, 0, 1, 0, 0, 1, 2] + [1] * 4)]


def raw():
    return [name + b"\0" + BYTES for name in (b"a_5x4x3_uint8.raw", b"b_5x2x3_int16.raw",
                                              b"c_5x1x3_float32.raw")]


def relief_json():
    valid = convert(vox()[0], "vox", "relief-json")
    broken = json.loads(valid)
    broken["reliefs"]["+z"][0] = [2, None, 0, 2, 2]
    return [valid, json.dumps(broken)]


def obj():
    return [mesh_files.obj(box()), mesh_files.obj(OPEN_BOX, lambda i: i - 8, " 1 0.5 0"),
            mesh_files.obj(TWO_BOXES), "o a\ng b\ns 1\nvn 0 0 1\nl 1 \\\n2\n" + mesh_files.obj(ELL)]


def mtl():
    mesh = "mtllib a.mtl\nusemtl a\nvt 0 0\nvt 1 0.5\nvt 2 1\n" + mesh_files.obj(
        box(), lambda i: f"{i + 1}/{i % 3 + 1}") + "usemtl b c\nf 1 2 3\n"
    library = ("newmtl a\nKd 1 0.5 0\nd 0.5\nmap_Kd -s 2 2 1 -o 0.5 0 -clamp on a.png\n"
               "newmtl b c\nKd 0.2\nTr 0.1\nmap_Kd \"C:\\maps\\a.png\"\n")
    return [f"{mesh}\0{library}\0".encode() + TEXTURE]


def stl():
    return [mesh_files.stl(box()), mesh_files.stl(OPEN_BOX, b"COLOR=\1\2\3\4", 0x1234),
            mesh_files.text_stl(box())]


def ply():
    points, faces = box()
    position = ["float x", "float y", "float64 z"]
    colour = ["uchar red", "uchar green", "uchar blue"]
    mesh = [("vertex", position + colour, [(*point, 9, 99, 200) for point in points]),
            ("face", ["list uchar int vertex_indices", "list uchar float texcoord", *colour],
             [(face, [0, 1] * 4, 1, 2, 3) for face in faces]), ("edge", ["short a"], [(1,)])]
    cloud = [("vertex", position + ["float nx", "float ny", "float nz"],
              [point * 2 for point in sphere(20)])]
    strips = [mesh[0], ("tristrips", ["list int int vertex_indices"],
                        [([0, 1, 2, 3, -1, 4, 5, 6],)])]
    return [mesh_files.ply(encoding, *elements, comment="TextureFile a.png")
            for elements in (mesh, cloud, strips)
            for encoding in ("ascii", "binary_little_endian", "binary_big_endian")]


def off():
    return [mesh_files.off(ELL), mesh_files.off(box(), "COFF\n# note\n", " 255 0 0 255"),
            mesh_files.off(OPEN_BOX, "NOFF ", " 0 0 1", " 0.5 0.5 1")]


def gltf_documents():
    plain, rich = mesh_files.Gltf(), mesh_files.Gltf()
    rich.primitive["material"] = 0
    rich.primitive["attributes"].update(
        TEXCOORD_0=rich.accessor("f", [(i / 4, i % 2) for i in range(8)]),
        COLOR_0=rich.accessor("B", [(255, 9 * i, 0) for i in range(8)], 1, normalized=True))
    rich.json["accessors"][0]["sparse"] = {
        "count": 1, "indices": {"bufferView": rich.view(b"\7"), "componentType": 5121},
        "values": {"bufferView": rich.view(struct.pack("<3f", 3, 4, 5))}}
    transform = {"KHR_texture_transform": {"offset": [0, 1], "scale": [2, 2], "rotation": 1}}
    rich.json["meshes"][0]["primitives"].append({"attributes": {"POSITION": 0}, "mode": 5})
    rich.json.update(
        scene=0, images=[{"bufferView": rich.view(TEXTURE)}], textures=[{"source": 0}],
        materials=[{"pbrMetallicRoughness": {
            "baseColorFactor": [1, 0.5, 1, 1],
            "baseColorTexture": {"index": 0, "extensions": transform}}}],
        nodes=[{"children": [1], "translation": [1, 2, 3], "rotation": [0, 0.6, 0, 0.8],
                "scale": [1, -1, 2]},
               {"mesh": 0, "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 5, 0, 0, 1]}])
    return plain, rich


def glb():
    return [document.glb() for document in gltf_documents()]


def gltf():
    documents = gltf_documents()
    for document in documents:
        document.json["buffers"][0]["uri"] = ("data:application/octet-stream;base64,"
                                              + base64.b64encode(document.data).decode())
    return [json.dumps(document.json, separators=",:") for document in documents]


def citygml():
    faces = mesh_files.gml_polygons(box())
    points = box((1e-4, 1e-4, 9), (45, 9, 0))[0]
    yard = ("<gml:Polygon>" + mesh_files.gml_ring([(0, 0, 0), (4, 0, 0), (4, 4, 0), (0, 4, 0)])
            + mesh_files.gml_ring([(1, 1, 0), (1, 2, 0), (2, 2, 0)], "interior") + "</gml:Polygon>"
            '<gml:OrientableSurface orientation="-"><gml:baseSurface xlink:href="#p0"/>'
            "</gml:OrientableSurface><gml:Polygon><gml:exterior><gml:LinearRing><gml:pos>0 0 1"
            "</gml:pos><gml:coordinates>1,0,1 1,1,1</gml:coordinates></gml:LinearRing>"
            "</gml:exterior></gml:Polygon>")
    part = f"<b:BuildingPart>{mesh_files.gml_walls([yard, faces[0]], 1)}</b:BuildingPart>"
    return [mesh_files.citygml({"a": mesh_files.gml_solid(mesh_files.gml_links())
                                + mesh_files.gml_walls(faces)}),
            mesh_files.citygml({"a": part}),
            mesh_files.citygml({"a": mesh_files.gml_solid(
                mesh_files.gml_polygons((points, box()[1][:3])))}, "EPSG:4979")]


def cityjson():
    town = json.loads(models.town(1))
    town["metadata"] = {"referenceSystem": "https://www.opengis.net/def/crs/EPSG/0/7415"}
    town["geometry-templates"] = {
        "templates": [{"type": "MultiSurface", "lod": "2", "boundaries": [[[0, 1, 2]]]}],
        "vertices-templates": [[0, 0, 0], [1, 0, 0], [0, 1, 0.5]]}
    town["CityObjects"]["house 0"]["children"] = ["wing"]
    town["CityObjects"]["wing"] = {"type": "BuildingPart", "parents": ["house 0"], "geometry": [
        {"type": "MultiSurface", "lod": 1, "boundaries": [[[0, 1, 2, 3], [4, 5, 6]]]},
        {"type": "GeometryInstance", "template": 0, "boundaries": [1],
         "transformationMatrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]}]}
    return [models.town(2, broken=[1]), json.dumps(town)]


def cityjsonseq():
    return [json.dumps({**town, "CityObjects": {}, "vertices": []}) + "\n" + json.dumps(
        {"type": "CityJSONFeature", "id": "house 0", "CityObjects": town["CityObjects"],
         "vertices": town["vertices"]}) + "\n" for town in map(json.loads, cityjson())]


def table(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def xyz():
    return [table(sphere(70)), "# note\n" + table(point * 2 for point in sphere(20)),
            table((*point, 255, 9, 0) for point in box()[0])]


def csv():
    return ['"x",y,z,red,green,blue,name\n'
            + table(((*p, 1, 2, 3, '"a,b"') for p in sphere(9)), ","),
            "X;Y;Z\r\n" + table(sphere(9), ";").replace(".", ","),
            table(sphere(5)).encode("utf-16")]


def pts():
    return ["9\n" + table((*point, -100, 1, 2, 3) for point in sphere(9)),
            "4\n" + table(sphere(4) * 2)]


def pcd():
    rows = [(*point, 0xff8000) for point in sphere(8)]
    header = ("# .PCD v0.7\nVERSION 0.7\nFIELDS x y z rgb\nSIZE 4 4 4 4\nTYPE F F F U\n"
              "COUNT 1 1 1 1\nWIDTH 4\nHEIGHT 2\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS 8\nDATA ").encode()
    columns = struct.pack("<24f8I", *(value for column in zip(*rows) for value in column))
    # LZF: four runs of literals, the last one short, then a copy of 28 bytes from 4 back.
    packed = (b"".join(b"\x1f" + columns[at:at + 32] for at in (0, 32, 64))
              + b"\3" + columns[96:100] + b"\xe0\x13\3")
    return [header + b"ascii\n" + table(rows).encode(),
            header + b"binary\n" + b"".join(struct.pack("<3fI", *row) for row in rows),
            header + b"binary_compressed\n" + struct.pack("<2I", len(packed), 128) + packed]


def las_file(minor, kind, length, points, count=None):
    header = bytearray(375 if minor == 4 else 227)
    count = len(points) if count is None else count
    struct.pack_into("<4s20x2B68xH2IBHI20x6d", header, 0, b"LASF", 1, minor, len(header),
                     len(header), 0, kind, length, count, 0.01, 0.01, 0.01, 5e5, 4e6, 0)
    if minor == 4:
        struct.pack_into("<Q", header, 247, count)
    return bytes(header) + b"".join(
        struct.pack("<3i", *(round(100 * x) for x in point)).ljust(length, b"\1")
        for point in points)


def las():
    return [las_file(2, 0, 20, sphere(4)), las_file(2, 3, 34, sphere(20)),
            las_file(4, 7, 36, sphere(6))]


def body_of(file):
    """A .dmm file without its header and checksums."""
    end = next(at for at in range(5, 16) if file[at] < 128) + 1
    size = sum((byte & 127) << 7 * i for i, byte in enumerate(file[5:end])) >> 1
    return file[end + 1:end + 1 + size]


def decoder():
    ball = models.binvox(12, models.ball(12))
    hollow = models.binvox(12, bytes(a - b for a, b in zip(
        models.ball(12), (x == y == z == 6 for x, y, z in grid_files.places((12, 12, 12))))))
    tiled = grid_files.npy("|u1", (300, 2, 2), bytes([1, 0, 2, 2, 0, 0] * 200))
    jobs = [(content, "vox", "--exact") for content in vox()[:6]] + [
        (ball, "binvox"), (hollow, "binvox"), (ball, "binvox", "--keep", "reliefs"), (tiled, "npy"),
        (npy()[2], "npy"), (nrrd()[0], "nrrd"), (nrrd()[-1], "nrrd"), (nifti()[0], "nifti")]
    jobs += [(*job, "--coding", "packed") for job in (jobs[0], jobs[2], jobs[7], jobs[8])]
    jobs.append((relief_json()[1].encode(), "relief-json"))
    return [body_of(convert(content, source, "dmm", *options))
            for content, source, *options in jobs]


def description():
    """The attributes are spelled as spec/vox.md and spec/grids.md say."""
    def seed(writer, flags, **attributes):
        placements = (struct.pack("<12d", x, 2, 3, 0, 0.5, 0, 0.5, 0, 0, 0, 0, -0.5)
                      for x in (1, 4))
        count = 0 if not flags & 1 else 2 if flags & 4 else 1
        return bytes([writer, 0, flags]) + b"".join(list(placements)[:count]) + b"".join(
            key.replace("_", ".").encode() + b"\0" + value + b"\xf5"
            for key, value in attributes.items())

    hollowed = {b"SIZE": b"", b"XYZI": b"\0"}
    skeleton = struct.pack("<4I", 150, 0, 0, 0) + models.chunk(b"MAIN") + b"".join(
        models.chunk(name, hollowed.get(name, content))
        for name, content in vox_files.chunks(vox()[3]))
    return [seed(0, 4, vox=skeleton, vox_order=bytes(range(7)), name=b"a"),
            seed(6, 4, vox=skeleton, vox_deflate=b"\6"),
            seed(1, 1, binvox=b"\x0e\x0f# note\ntranslate 1 2 3\n\x11"),
            seed(2, 2, npy=grid_files.npy("|u1", (3, 2, 2), b"")), seed(2, 0, npy=b"\7"),
            *(seed(3, flags, nrrd=file.split(b"\n\n")[0].replace(b"5 4 3", b"3 2 2") + b"\n")
              for flags, file in zip((1, 1, 5), nrrd()[:2] + nrrd()[-1:])),
            seed(4, 1, nifti=b"\1\x28\2\4\0\x6a\2hi", nifti_scaling=struct.pack("<2f", 2, 1),
                 nifti_extensions=nifti()[0][348:368]),
            seed(5, 0, bits=b""), *(seed(writer, 5) for writer in range(6, 11)), seed(11, 9),
            *(bytes([writer, 0, 1]) + struct.pack("<d", number) * 12
              for writer, number in [(3, math.nan), (6, math.inf)])]


TARGETS = {maker.__name__.replace("_", "-"): maker for maker in [
    decoder, description, vox, binvox, npy, nrrd, nhdr, nifti, raw, relief_json, obj, mtl, stl, ply,
    off, glb, gltf, citygml, cityjson, cityjsonseq, xyz, csv, pts, pcd, las]}


def write(target, folder):
    """Writes a target's seeds into the folder and returns their paths. dmm must be on PATH."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for number, seed in enumerate(TARGETS[target]()):
        paths.append(folder / f"seed-{number}")
        paths[-1].write_bytes(seed.encode() if isinstance(seed, str) else seed)
    return paths
