"""Seeded inputs for the encoder, each of which leads it into another part of the format."""
import itertools
import math
import random
import re
import struct

import grid_files
import harness
import models
from vox_files import group, ints, pairs, shape, transform


def grid(size, value_at, kind="u8"):
    """A NumPy file."""
    values = [value_at(*place) for place in grid_files.places(size)]
    descr = f"<{kind[0]}{int(kind[1:]) // 8}"
    return grid_files.npy(descr, size, struct.pack(f"<{len(values)}{grid_files.CODES[kind]}",
                                                   *values), fortran=True)


def shapes(chance):
    def ball(x, y, z):
        return math.dist((x, y, z), (13.5, 12.5, 11.5))

    def terrain(x, y, z):
        return z < 9 + 5 * math.sin(x / 6 + phase) + 3 * math.cos(y / 4)

    def rooms(x, y, z):
        return x % 19 == 0 or y % 7 == 0 or z % 5 == 0 or chance.random() < 0.004

    def plates(x, y, z):
        return (z in (0, 9, 20) and (x + z) % 29 < 24 and y < 22 - z // 3) != (
            chance.random() < 0.002)

    def crates(*place):
        return sum(all(start <= p < start + side for p, start, side in zip(place, *box))
                   for box in boxes) % 2

    phase = chance.random() * 6
    boxes = [[[chance.randrange(*ends) for _ in "xyz"] for ends in ((0, 26), (2, 24))]
             for _ in range(14)]
    yield "ball", "A solid ball off the centre of its box.", grid(
        (30, 26, 24), lambda *p: ball(*p) < 10.2 + phase / 6)
    yield "hollow-ball", "A residual with both symmetries.", grid(
        (28, 26, 24), lambda *p: 7 + phase / 6 < ball(*p) < 11.4)
    yield "terrain", "Smooth depths.", grid((36, 30, 18), terrain)
    yield "plates", "Flat depths, whose spans are broken by specks.", grid((40, 22, 21), plates)
    yield "rooms", "Spans of the residual, broken by specks.", grid((39, 15, 11), rooms)
    yield "crates", "Boxes that overlap and hide each other.", grid((36, 34, 32), crates)
    yield "dust", "Scattered voxels, whose depths need escapes.", grid(
        (90, 7, 6), lambda *p: chance.random() < 0.03)
    yield "sponge", "A residual of noise.", grid((12, 11, 10), lambda *p: chance.random() < 0.7)
    yield "strata", "8-bit values in spans, broken by specks.", grid(
        (34, 12, 16), lambda x, y, z: terrain(x, y, z) * (
            chance.randrange(1, 40) if chance.random() < 0.02 else 1 + z // 3 + 9 * (x > 20)))
    yield "mirrored-values", "8-bit values with both symmetries.", grid(
        (12, 12, 4), lambda x, y, z: 1 + (min(x, 11 - x) * 7 + min(y, 11 - y) ** 2 + z) % 23)
    yield "wide-values", "More than 255 values, spelled in 16 bits.", grid(
        (9, 8, 6), lambda x, y, z: 300 + 97 * (x + 9 * y + 72 * z) + chance.randrange(2), "u16")
    yield "mixed-widths", "A tile of 16-bit values, then one of 8-bit values.", grid(
        (290, 1, 1), lambda x, y, z: 256 + x if x < 256 else chance.randrange(1, 9), "u16")
    yield "uniform-value", "One value other than 1.", grid((3, 4, 5), lambda *p: 200)
    yield "float-labels", "Labels of the type f32.", grid(
        (5, 4, 3), lambda *p: chance.choice([0, 0.5, -2.25, 1e9]), "f32")
    yield "signed-labels", "Labels at both ends of the type i64.", grid(
        (5, 4, 3), lambda *p: chance.choice([0, *grid_files.extremes("i64")]), "i64")
    yield "nothing", "A box with no voxel in it.", grid((4, 5, 6), lambda *p: 0)
    yield "long-rod", "Several tiles, some of them repeats, with an empty cell between.", grid(
        (1400, 3, 2), lambda x, y, z: (x > 9 and not 500 < x < 800 and (x + y) % 64 > z) * 3)
    yield "sheet", "Tiles along two axes.", grid(
        (2, 300, 270), lambda x, y, z: y + x > 20 and (y - 150) ** 2 + (z - 130) ** 2 < 139 ** 2)


def headers(chance):
    data = bytes(chance.randrange(3) for _ in range(24))
    yield "nrrd.nrrd", "An oblique placement, and an attribute with the primer.", grid_files.nrrd(
        "type: uint8\ndimension: 3\nsizes: 4 3 2\nencoding: raw\nspace: left-posterior-superior\n"
        "space directions: (0.5,0.1,0) (-0.1,0.5,0) (0,0,1.2345678901234567)\n"
        f"space origin: (-12.5,{chance.random()},3)\nSegment0_Name:=Left kidney\n"
        "Segment0_Color:=0.5 0.68 0.5\nSegment0_LabelValue:=1\nSegment1_Name:=Right kidney\n", data)
    yield "nifti.nii", "A placement of floats, and NIfTI's attributes.", grid_files.nifti(
        (4, 3, 2), "u8", data, sform=[-0.7, 0, 0, 90, 0, 0.7, 0, -126, 0, 0, chance.random(), -72],
        scaling=(2, 1), description=b"a generated mask")
    yield "binvox.binvox", "A placement of adjusted decimals.", models.binvox(
        3, [value % 2 for value in data] + [1, 0, 1], "-0.31 0.25 7", "1.7")


def palette(chance):
    colours = []
    while len(colours) < 256:
        start = [chance.randrange(256) for _ in range(3)]
        colours += chance.choice([
            [(*start, 255)] * 30, [(75, 75, 75, 255)] * 9, [(*start, 128), (0, 255, 0, 255)],
            [(*(min(v + 5 * i, 255) for v in start), 255) for i in range(12)], colours[-11:-3],
            [(255 - i % 256,) * 3 + (255,) for i in range(len(colours), len(colours) + 9)]])
    return models.chunk(b"RGBA", b"".join(map(bytes, colours[:256])))


def listed(name, number, entries, tail=b""):
    return models.chunk(name, ints(number) + pairs(entries) + tail)


def specified_lists():
    """The lines of the presets and of the vocabulary in spec/attributes.md."""
    page = (harness.SOURCE / "spec/attributes.md").read_text()
    return [block.splitlines() for block in re.findall(r"```text\n(.*?)```", page, re.S)[-2:]]


def preset_chunks(edition):
    """Every preset of that edition of the settings, and of one edition of the other roles."""
    def presets(role, number):
        lines = [line.split(None, 3) for line in specified_lists()[0]]
        return [(chunk.encode(), dict(re.findall(r"(\w+)=([^,}]*)", text)))
                for name, editions, chunk, text in lines
                if name == role and str(number) in editions]

    layers = [entries for _, entries in presets("layer", edition % 4)]
    material = presets("material", 0)[edition % 5][1]
    return b"".join([
        transform(0, 1, layer=-1), group(1, [2]), transform(2, 3, {"_t": "0 0 2"}), shape(3, 0),
        *(listed(b"LAYR", i, layers[min(i, len(layers) - 1)], ints(-1))
          for i in range(8 << edition % 3)),
        *(listed(b"MATL", i, material) for i in range(256)),
        *(models.chunk(chunk, pairs(entries)) for chunk, entries in presets("setting", edition)),
        listed(b"rCAM", 0, presets("camera", 0)[0][1])])


def vocabulary_chunks():
    words = [(line.partition("=")[0], line.partition("=")[2].split(","))
             for line in specified_lists()[1]]
    odd = {"_t": "1,2", "_r": "1 2 3 4 5", "_f": "1.123456789", "_g": "1234567890", "_i": "1.",
           "_sp": "-0", "_att": "007", "_ldr": "-0.5"}
    return b"".join(models.chunk(b"META", pairs(entries)) for entries in [
        *({key: values[i] for key, values in words if i < len(values)} for i in range(6)),
        odd, dict.fromkeys(odd, "1 3")])


def editor_chunks(chance):
    order = list(range(1, 256)) + [0]
    order[40:90] = order[60:90] + order[40:60]
    material = {"_rough": 0.1, "_ior": 0.3, "_ri": 1.3, "_d": 0.05}
    notes = [b"NOTE", b"", b"skin", b"skin", b"12", b"NOTE"]
    return b"".join([
        transform(0, 1, layer=-1), group(1, [2, 4, 6, 7]),
        transform(2, 3, {"_t": "0 0 2"}), shape(3, 0),
        transform(4, 5, {"_t": f"{chance.randrange(99)} -7 2", "_r": 17}, {"_t": "1 1 1", "_f": 3},
                  layer=2, _name="door"), shape(5, 1, 0),
        transform(6, 5, {"_t": "-0 007 1.5"}, _hidden=1), transform(7, 5, {"_t": "8 9 10"}),
        *(listed(b"LAYR", i, {"_name": i} if i != 3 else {"_name": "roof"}, ints(-1))
          for i in range(8)),
        palette(chance), models.chunk(b"IMAP", bytes(order)),
        *(listed(b"MATL", i, material if i % 50 else {
            "_type": "_metal", "_rough": round(chance.random(), 3), "_own": "-0.25 1.25"})
          for i in range(1, 257)),
        models.chunk(b"rOBJ", pairs({"_type": "_env", "_mode": 0})),
        models.chunk(b"rOBJ", pairs({"_type": "_bg", "_color": "10 20 30"})),
        *(listed(b"rCAM", i, {"_mode": "pers", "_focus": f"{4 * i} 0 0"}) for i in range(10)),
        models.chunk(b"NOTE", ints(len(notes)) + b"".join(ints(len(n)) + n for n in notes)),
        models.chunk(b"abcd", b"not known")])


def scenes(chance):
    small = models.scatter(chance.random(), (3, 3, 4))
    other = models.scatter(chance.random(), (4, 3, 2))
    yield "vox-models", "Models in one group, a repeat and an empty one.", models.vox(
        small, other, small, ((2, 2, 2), []))
    yield "vox-editor", "A graph, layers, a palette, materials, settings and notes.", models.vox(
        small, other, extra=editor_chunks(chance))
    yield "vox-irregular", "Voxels in no order, and bytes after MAIN.", models.vox(
        (small[0], chance.sample(small[1], len(small[1])))) + b"trailing bytes"
    for edition in range(7):
        yield f"vox-edition-{edition}", f"The presets of edition {edition}.", models.vox(
            small, extra=preset_chunks(edition))
    yield "vox-vocabulary", "Each known key and value, and texts that are not numbers.", models.vox(
        small, extra=vocabulary_chunks())
    keys = {f"k{i}": i % 3 for i in range(70)}
    yield "vox-many-keys", "More keys than the table holds, in a long DICT.", models.vox(
        small, extra=b"".join(models.chunk(b"META", pairs(entries)) for entries in (
            keys, dict(reversed(keys.items())), {**keys, "k69": "x"})))
    yield "vox-many-models", "More tiles than one group holds.", models.vox(*(
        ((2, 1, 1), [(0, 0, 0, a), (1, 0, 0, b)])
        for a, b in itertools.product(range(1, 18), range(1, 17))))


def inputs(seed):
    """Each input's file name, description and bytes."""
    chance = random.Random(seed)
    return [*((f"{name}.npy", about, data) for name, about, data in shapes(chance)),
            *headers(chance),
            *((f"{name}.vox", about, data) for name, about, data in scenes(chance))]
