"""A plain VOX reader and scene-graph writer, made from the format's description alone."""
import math
import struct
import zlib

from models import chunk

ROTATIONS = [first | second << 2 | signs << 4
             for first in range(3) for second in range(3) if first != second for signs in range(8)]


def ints(*values):
    return struct.pack(f"<{len(values)}i", *values)


def pairs(entries):
    strings = [str(text).encode() for pair in entries.items() for text in pair]
    return ints(len(entries)) + b"".join(ints(len(text)) + text for text in strings)


def transform(node, child, *frames, layer=0, **attributes):
    frames = frames or [{}]
    return chunk(b"nTRN", ints(node) + pairs(attributes) + ints(child, -1, layer, len(frames))
                 + b"".join(map(pairs, frames)))


def group(node, children):
    return chunk(b"nGRP", ints(node) + pairs({}) + ints(len(children), *children))


def shape(node, *models):
    """The models are its frames."""
    return chunk(b"nSHP", ints(node) + pairs({}) + ints(len(models)) + b"".join(
        ints(model) + pairs({"_f": i} if i else {}) for i, model in enumerate(models)))


def chunks(data):
    """The (id, content) of each chunk after MAIN."""
    found, at = [], 20
    while at + 12 <= len(data):
        name, size, children = struct.unpack_from("<4sII", data, at)
        found.append((name, data[at + 12:at + 12 + size + children]))
        at += 12 + size + children
    return found


def grids(data):
    """The size and the {(x, y, z): colour} of each model."""
    sizes, models = [], []
    for name, content in chunks(data):
        if name == b"SIZE":
            sizes.append(struct.unpack_from("<3i", content))
        elif name == b"XYZI":
            models.append({voxel[:3]: voxel[3] for voxel in struct.iter_unpack("4B", content[4:])})
        elif name == b"TDCZ":
            width, depth, _ = struct.unpack_from("<3i", content)
            cells = zlib.decompressobj().decompress(content[12:])
            models.append({(i % width, i // width % depth, i // width // depth): colour
                           for i, colour in enumerate(cells)})
    return [(size, {place: colour for place, colour in voxels.items()
                    if colour and all(p < side for p, side in zip(place, size))})
            for size, voxels in zip(sizes, models)]


class _Fields:
    def __init__(self, content):
        self.content = content

    def take(self, size):
        taken, self.content = self.content[:size], self.content[size:]
        return taken

    def int(self):
        return struct.unpack("<i", self.take(4))[0]

    def text(self):
        return self.take(self.int()).decode("latin-1")

    def dict(self):
        return dict((self.text(), self.text()) for _ in range(self.int()))


def _move(frame, point):
    bits = int(frame.get("_r", 4))
    columns = [bits & 3, bits >> 2 & 3]
    columns.append(3 - sum(columns))
    shift = map(int, frame.get("_t", "0 0 0").split())
    return [point[column] * (-1 if bits >> 4 + row & 1 else 1) + step
            for row, (column, step) in enumerate(zip(columns, shift))]


def _at(time, frames):
    """Of (value, DICT)s, the latest that has begun, or else the first."""
    frames = sorted(frames, key=lambda frame: int(frame[1].get("_f", 0)))
    return ([frames[0]] + [frame for frame in frames if int(frame[1].get("_f", 0)) <= time])[-1]


def world(data, time=0):
    """The {(x, y, z): colour} of the visible scene."""
    models, nodes, hidden, voxels = grids(data), {}, set(), {}
    for name, content in chunks(data):
        if name in (b"nTRN", b"nGRP", b"nSHP", b"LAYR"):
            fields = _Fields(content)
            number, is_hidden = fields.int(), fields.dict().get("_hidden") == "1"
            if name != b"LAYR":
                nodes[number] = name, is_hidden, fields.content
            elif is_hidden:
                hidden.add(number)

    def place(model, path):
        size, colours = models[model]
        for voxel, colour in colours.items():
            point = [v + 0.5 - side // 2 for v, side in zip(voxel, size)]
            for frame in reversed(path):
                point = _move(frame, point)
            point = tuple(map(math.floor, point))
            if data[4] < 200 or point not in voxels:
                voxels[point] = colour

    def visit(number, path):
        name, is_hidden, content = nodes[number]
        fields = _Fields(content)
        if is_hidden:
            return
        if name == b"nTRN":
            child, _, layer = fields.int(), fields.int(), fields.int()
            _, frame = _at(time, [(None, fields.dict()) for _ in range(fields.int())])
            if layer not in hidden:
                visit(child, path + [frame])
        elif name == b"nGRP":
            for _ in range(fields.int()):
                visit(fields.int(), path)
        elif frames := [(fields.int(), fields.dict()) for _ in range(fields.int())]:
            place(_at(time, frames)[0], path)

    if nodes:
        visit(0, [])
    elif models:
        place(time, [])
    return voxels
