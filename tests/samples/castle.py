#!/usr/bin/env python3
"""Writes the sample scene: castle.py [OUT.vox], by default castle.vox in the working directory.

A castle on an island. Towers, walls and trees are instances, the water, gold and windows have
materials, and a vault in the rock is a cavity that no relief sees.
"""
import itertools
import math
import struct
import sys

COLORS = {
    "grass": (106, 176, 76), "meadow": (126, 192, 84), "soil": (134, 96, 62),
    "rock": (116, 112, 118), "sand": (232, 212, 156), "water": (58, 142, 210),
    "shallows": (104, 190, 228), "stone": (222, 214, 198), "course": (198, 188, 172),
    "trim": (150, 142, 138), "tile": (206, 72, 54), "ridge": (176, 56, 48),
    "slate": (62, 96, 172), "eaves": (48, 74, 142), "wood": (150, 100, 56),
    "beam": (100, 66, 42), "window": (255, 214, 102), "gold": (246, 190, 44),
    "banner": (150, 60, 170), "fir": (44, 122, 72), "leaf": (72, 150, 70),
    "blossom": (244, 160, 190), "paving": (190, 172, 140),
}
INDEX = {name: i + 1 for i, name in enumerate(COLORS)}
MATERIALS = {
    "water": {"_type": "_glass", "_trans": "0.4", "_rough": "0.1", "_ior": "0.3"},
    "window": {"_type": "_emit", "_emit": "0.6", "_flux": "2"},
    "gold": {"_type": "_metal", "_metal": "0.9", "_rough": "0.2"},
}
GROUND = 8
# Rotation bytes: quarter turns about z.
TURNS = ["4", "17", "52", "33"]


def model(size, color_at):
    """A size and its voxels, x fastest. color_at gets x and y as distances from the middle."""
    voxels = bytearray()
    for z, y, x in itertools.product(*map(range, reversed(size))):
        color = color_at(x - (size[0] - 1) / 2, y - (size[1] - 1) / 2, z)
        if color:
            voxels += bytes((x, y, z, INDEX[color]))
    return size, bytes(voxels)


def masonry(z):
    return "trim" if z < 2 else "course" if z % 4 == 1 else "stone"


def island(x, y, z):
    if max(abs(x), abs(y)) < 6 and 1 <= z < 5:
        return "gold" if z < 4 - math.hypot(x, y) else None
    wobble = 1.2 * math.sin(5 * math.atan2(y, x))
    reach = (abs(x) ** 4 + abs(y) ** 4) ** 0.25 + wobble
    if abs(x) < 3 and -47 < y < -33 and z == GROUND - 2:
        return "beam" if abs(x) > 2 or y % 3 < 1 else "wood"
    if 2 < abs(x) < 3 and -47 < y < -37 and y % 4 < 1:
        return "beam"
    if reach > 39:
        return None if z > 3 else "shallows" if reach < 42 else "water"
    if reach > 36:
        return "sand" if z < 5 else None
    if z < GROUND - 1:
        return "rock" if z < 4 else "soil"
    if abs(x) < 3 and y < 0 or max(abs(x), abs(y)) < 13:
        return "paving"
    return "meadow" if math.sin(x / 4) + math.cos(y / 5 + x / 9) > 0.6 else "grass"


def flag(x, y, height):
    if x == y == 0:
        return "gold" if height == 6 else "beam" if height < 6 else None
    return "banner" if y == 0 and 0 < x <= 5 - abs(height - 4) and 3 <= height <= 5 else None


def tower(x, y, z):
    radius = math.hypot(x, y)
    if z < 20 and radius < 5.5:
        return "window" if z % 8 in (6, 7) and x * y == 0 and radius > 4 else masonry(z)
    if 20 <= z < 22 and radius < 6.5:
        return "trim"
    if z >= 22 and radius < 7.4 - (z - 22) * 0.55:
        return "tile" if z % 3 else "ridge"
    return flag(x, y, z - 34) if z > 34 else None


def wall(x, y, z):
    if z < 11:
        return masonry(z) if abs(y) < 2 else None
    if z == 11:
        return "trim" if y < -2 else "wood"
    return "stone" if y < -2 and (z == 12 or (abs(x) + 1) % 4 < 2) else None


def gate(x, y, z):
    arch = math.hypot(x, max(z - 5, 0))
    if arch < 3:
        return "beam" if 0 < y < 1 and z > 4 else None
    if abs(x) > 7:
        return wall(x, y, z) if abs(y) < 3 and z < 14 else None
    if y < -3 and z < 14:
        return "banner" if 4 < abs(x) < 6 and z > 6 else "trim" if arch < 4 else masonry(z)
    rim = abs(x) > 6 or abs(y) > 3
    if z > 15:
        return "stone" if rim and (abs(x) + abs(y)) % 4 > 1 else None
    return "trim" if z == 14 else masonry(z) if z < 14 or rim else None


def keep(x, y, z):
    along, out = sorted((abs(x), abs(y)))
    if z < 24 and out < 10:
        if y < -9 and math.hypot(x, max(z - 4, 0)) < 2.5:
            return "wood"
        return "window" if out > 8 and along in (0, 5) and z % 7 > 3 and z > 7 else masonry(z)
    if z == 24:
        return "trim"
    if 24 < z < 27 and out == 10:
        return "stone" if z == 25 or along % 4 in (1, 2) else None
    if 24 < z < 36 and out < 6:
        return "window" if out == 5 and along == 2 and 29 < z < 33 else masonry(z)
    if z >= 36 and out < 7.5 - (z - 36) * 0.55:
        return "slate" if z % 3 else "eaves"
    return flag(x, y, z - 49) if z > 49 else None


def fir(x, y, z):
    if z >= 2 and math.hypot(x, y) < 3.8 - z / 4.5 - (z - 2) % 3 * 0.5:
        return "fir" if z % 3 == 2 else "leaf"
    return "beam" if x == y == 0 and z < 2 else None


def cherry(x, y, z):
    if math.hypot(math.hypot(x, y), (z - 6) * 1.2) < 3.7:
        return "blossom"
    return "beam" if x == y == 0 and z < 4 else None


SHAPES = {
    "island": ((96, 96, GROUND), island), "keep": ((21, 21, 56), keep),
    "tower": ((15, 15, 41), tower), "wall": ((36, 6, 14), wall), "gate": ((36, 8, 17), gate),
    "fir": ((9, 9, 15), fir), "cherry": ((7, 7, 10), cherry),
}
# Groups of (shape, x, y, quarter turns).
SCENE = {
    "land": [("island", 0, 0, 0)],
    "walls": [("gate", 0, -21, 0), ("wall", 21, 0, 1), ("wall", 0, 21, 2), ("wall", -21, 0, 3)],
    "towers": [("keep", 0, 2, 0)] + [("tower", x, y, 0) for x in (-21, 20) for y in (-21, 20)],
    "trees": [("fir", 30, -8, 0), ("fir", 31, 9, 0), ("fir", -31, 6, 0), ("fir", -13, -31, 0),
              ("fir", 6, 30, 0), ("cherry", 11, -31, 0), ("cherry", 30, 1, 0),
              ("cherry", -31, -7, 0), ("cherry", -8, 30, 0)],
}


def ints(*values):
    return struct.pack(f"<{len(values)}i", *values)


def chunk(name, content, children=b""):
    return name + ints(len(content), len(children)) + content + children


def pairs(**entries):
    strings = [text.encode() for pair in entries.items() for text in pair]
    return ints(len(entries)) + b"".join(ints(len(text)) + text for text in strings)


def transform(node, layer, frame, **attributes):
    return chunk(b"nTRN", ints(node) + pairs(**attributes) + ints(node + 1, -1, layer, 1)
                 + pairs(**frame))


def group(node, children):
    return chunk(b"nGRP", ints(node) + pairs() + ints(len(children), *children))


def graph():
    node, members, chunks = 2, [], b""
    for name, parts in SCENE.items():
        members.append(node)
        chunks += transform(node, 0, {}, _name=name)
        chunks += group(node + 1, range(node + 2, node + 2 + 2 * len(parts), 2))
        node += 2
        for shape, x, y, turns in parts:
            z = SHAPES[shape][0][2] // 2 + (0 if shape == "island" else GROUND)
            frame = {"_r": TURNS[turns]} if turns else {}
            chunks += transform(node, 0, {**frame, "_t": f"{x} {y} {z}"})
            chunks += chunk(b"nSHP", ints(node + 1) + pairs()
                            + ints(1, list(SHAPES).index(shape)) + pairs())
            node += 2
    return transform(0, -1, {}) + group(1, members) + chunks


def castle():
    chunks = b""
    for size, voxels in itertools.starmap(model, SHAPES.values()):
        chunks += chunk(b"SIZE", ints(*size)) + chunk(b"XYZI", ints(len(voxels) // 4) + voxels)
    chunks += graph() + chunk(b"LAYR", ints(0) + pairs(_name="castle") + ints(-1))
    colors = list(COLORS.values()) + [(75, 75, 75)] * (256 - len(COLORS))
    chunks += chunk(b"RGBA", b"".join(bytes((*color, 255)) for color in colors))
    for name, material in MATERIALS.items():
        chunks += chunk(b"MATL", ints(INDEX[name]) + pairs(**material))
    return b"VOX " + ints(150) + chunk(b"MAIN", b"", chunks)


if __name__ == "__main__":
    with open(sys.argv[1] if len(sys.argv) > 1 else "castle.vox", "wb") as output:
        output.write(castle())
