"""Small input files, made from the formats' own descriptions."""
import json
import random
import struct

CUBE_OBJ = """\
v 0 0 0\nv 1.5 0 0\nv 1.5 1.5 0\nv 0 1.5 0\nv 0 0 1.5\nv 1.5 0 1.5\nv 1.5 1.5 1.5\nv 0 1.5 1.5
f 1 4 3 2\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8
"""


def chunk(name, content=b""):
    return name + struct.pack("<II", len(content), 0) + content


def vox(*models, extra=b""):
    """A VOX file of (size, [(x, y, z, colour), ...]) models, with extra chunks at its end."""
    body = b"".join(
        chunk(b"SIZE", struct.pack("<3I", *size))
        + chunk(b"XYZI", struct.pack("<I", len(voxels)) + b"".join(map(bytes, voxels)))
        for size, voxels in models) + extra
    return b"VOX " + struct.pack("<I4sII", 150, b"MAIN", 0, len(body)) + body


def scatter(seed, size=(6, 5, 4), colours=9):
    """A model for vox(), about half full, x fastest."""
    generator = random.Random(seed)
    return size, [(x, y, z, generator.randint(1, colours))
                  for z in range(size[2]) for y in range(size[1]) for x in range(size[0])
                  if generator.random() < 0.5]


def ball(side, value=1):
    """A raw grid of one byte a voxel."""
    rows = []
    for z in range(side):
        for y in range(side):
            square = (side / 2) ** 2 - (y + 0.5 - side / 2) ** 2 - (z + 0.5 - side / 2) ** 2
            margin = side // 2 - int(max(square, 0) ** 0.5)
            rows.append(bytes(margin) + bytes([value]) * (side - 2 * margin) + bytes(margin))
    return b"".join(rows)


def binvox(side, voxels, translate="0 0 0", scale="1"):
    """A cubic binvox file of these bytes, in the format's own order."""
    header = f"#binvox 1\ndim {side} {side} {side}\ntranslate {translate}\nscale {scale}\ndata\n"
    runs = bytearray()
    for value in voxels:
        if runs and runs[-2] == value and runs[-1] < 255:
            runs[-1] += 1
        else:
            runs += bytes([value, 1])
    return header.encode() + runs


def town(count, broken=()):
    """CityJSON of cubes with sides 2, 3, ..., 20 apart. The broken ones name a missing vertex."""
    words = [line.split() for line in CUBE_OBJ.splitlines()]
    corners = [[int(word != "0") for word in line[1:]] for line in words[:8]]
    faces = [[int(word) - 1 for word in line[1:]] for line in words[8:]]
    vertices = []
    buildings = {}
    for i in range(count):
        first = 10 ** 6 if i in broken else len(vertices)
        shell = [[[first + corner for corner in face]] for face in faces]
        buildings[f"house {i}"] = {
            "type": "Building", "geometry": [{"type": "Solid", "lod": "1", "boundaries": [shell]}]}
        vertices += [[20 * i + x * (i + 2), y * (i + 2), z * (i + 2)] for x, y, z in corners]
    return json.dumps({"type": "CityJSON", "version": "2.0", "CityObjects": buildings,
                       "transform": {"scale": [1, 1, 1], "translate": [1000.0, 0, 0]},
                       "vertices": vertices})
