"""Writes vectors.txt. README.md says when that is allowed."""
import ast
import itertools
import json
import re
import struct
import subprocess

import harness
import noise
import sources
import vectors
from crafting import Description, Index, Stream, assemble, container, frame, header, varint
from noise import TOO_LONG, TOO_SHORT, tile

ONE, CUBE, SIDE = (1, 1, 1), (3, 3, 3), 2 ** 20
WITNESS = "a witness is empty"
NOT_A_FRAME = "not exactly one zstd frame"
BAD_KEY = "a key is empty, too long or holds a zero"
OVERRUN = "a part is larger than what holds it"
OVERSTATED = "a frame states more than it can hold"


def dmm(*arguments, data):
    return subprocess.run(["dmm", *arguments], input=data, stdout=subprocess.PIPE,
                          check=True).stdout


def encode(data, *options):
    return dmm("convert", "-q", "-", "--to", "dmm", *options, data=data)


def relief_stream(side):
    """What the encoder writes for a small full cube."""
    data = encode(b"\1" * side ** 3, "--dims", f"{side},{side},{side}")
    start = 8 + data[7]
    layers = json.loads(dmm("info", "--json", "-", data=data))["layers"]
    return data[start:start + layers["reliefs"]]


DOT, BLOCK = relief_stream(1), relief_stream(3)


def packed(size=CUBE, reliefs=bytes(14), residual=b"", values=b"", description=None, **model):
    """By default a full cube."""
    return assemble(Index().model(size, packed=True, **model).sizes(None, residual, values),
                    reliefs + residual + values, description)


def runs(*numbers):
    return frame(varint(*numbers))


def dot(description, value=1):
    """One voxel with that description."""
    return packed(ONE, b"\0", values=runs(1, value) if value != 1 else b"", description=description)


def row_of_cells(length, count, voxels=2, **model):
    """The start of an index for a model of length x 1 x 1, up to its first tile."""
    index = Index().model((length, 1, 1), voxels=voxels, **model)
    return index.bit("aligned", 0).below(-(-length // 256), count - 1)


def dot_in_cell(index, x=0):
    return index.inner(((0, 0, 0), (256, 1, 1)), ((x, 0, 0), (x + 1, 1, 1)))


def two_dots(**model):
    """The ends of a row of 513, the second a repeat of the first."""
    index = dot_in_cell(row_of_cells(513, 2, **model).unsigned("gap", 0))
    return assemble(index.unsigned("gap", 1).bit("repeated", 1).unsigned("distance", 0).sizes(DOT),
                    DOT)


def placed():
    return Description().type().bit("unplaced", 0)


def spelled(description, kind, number):
    bits, = struct.unpack("<Q", struct.pack("<d", number))
    description.bit(("same", kind), 0).bit(("repeats", kind), 0).bit("decimal", 0)
    description.bit("negative", bits >> 63).signed("exponent", (bits >> 52 & 2047) - 1023)
    return description.below(53, 52).raw(52, bits)


def odd_placement():
    description = placed()
    for i, number in enumerate([float("inf"), -0.0, 5e-324, 1, 1e308, 0, 0, 1e307, float("nan")]):
        spelled(description, int(i % 4 != 0), number)
    for steps in -3, 2 ** 63 - 1, -2 ** 63:
        description.bit("stepped", 1).signed("steps", steps)
    return description.attributes("model").end()


def primed_twice():
    page = (harness.SOURCE / "spec/format.md").read_text()
    primer = "".join(map(ast.literal_eval, re.findall(r'^".*"$', page, re.M))).encode()
    description = Description().type().bit("unplaced", 1).key("model", 1).string(b"Segment")
    description.key("model", 6, True).string(b"Segment1_Layer:=0", primer).no_more("model")
    return description.end([(6, b"kinds: domain")])


def scene_vox():
    return Description().bit("no_palette", 1).key("scene", 0)


def first_chunk(kind):
    description = scene_vox().fixed(65280, 1).bit("VERSION", 1, 700).fixed(64512, 1)
    return description.bit("SIZE", 0, 900).bit("PACK", 0, 750).bit("META", 0, 700).tree(
        "others", 5, kind)


def changed_dict():
    """A META chunk, up to the base of its DICT."""
    return first_chunk(15).bit("dict plain", 0, 985)


def number_in_dict():
    """Then a pair with the key _t, up to its value's one number."""
    description = changed_dict().bit("choice", 0, 600).bit("guess", 0, 750).bit("new", 0, 100)
    return description.below(33, 2).bit("is_numbers", 1, 850).bit("same_count", 1, 950)


def with_priors(description, name, prior, count):
    description.priors.update({(name, "longer", i): prior for i in range(count)})
    return description


def no_models(description):
    """The zeros keep the stream from running out before the fault in it is reached."""
    return assemble(Index(0), b"", bytes(description) + bytes(8))


def many_attributes(count):
    keys = itertools.islice(itertools.product(b"abcd", repeat=6), count)
    return assemble(Index(0), b"", Description().end([(bytes(key), b"") for key in keys]))


def with_part(size, required=0, **options):
    index = Index(parts=[(b"later", required, size)]).model(ONE).sizes(DOT)
    return assemble(index, DOT, extra=bytes(size), **options)


def encoded():
    inputs = {name.partition(".")[0]: (about, data) for name, about, data in sources.inputs(1)}
    yield "example", "The file of spec/example.md.", container(
        bytes.fromhex("04 a4becbb6 ea4d c3 bdd5c2b8"))
    for name, (about, data) in inputs.items():
        yield name, about, encode(data)
    for name, options in [("vox-irregular", "--exact"), ("vox-models", "--coding packed"),
                          ("long-rod", "--keep reliefs"), ("sponge", "--keep reliefs"),
                          ("nothing", "--keep reliefs"),
                          ("float-labels", "--keep reliefs --coding packed")]:
        suffix = "-".join(word.strip("-") for word in options.split()
                          if word not in ("--keep", "--coding"))
        yield f"{name}-{suffix}", f"As {name}, with {options}.", encode(inputs[name][1],
                                                                        *options.split())


def random_streams():
    for order, name in enumerate(["zyx", "zxy", "yzx", "yxz", "xzy", "xyz"]):
        data = next(noise.solids((5, 4, 4), order, range(100 * order, 100 * order + 100)))
        yield f"order-{name}", f"Random reliefs in the order {name}, residual and values.", data
    for name, make, count in [("placement", noise.placements, 4), ("palette", noise.palettes, 8),
                              ("vox", noise.vox_chunks, 24)]:
        files = make(range(80))
        good = {verdict.text: data for data, verdict in zip(files, vectors.judge("plain", files))
                if not verdict.reason}
        for i, data in enumerate(list(good.values())[:count]):
            yield f"random-{name}-{i}", f"A description that goes on at random: {name}.", data
    starts = {f"kind-{kind}": first_chunk(kind) for kind in range(1, 22)}
    starts["wide-scan"] = first_chunk(5).bit("same_scan", 0, 750).fixed(64512, 0).below(256, 77)
    for name, start in starts.items():
        files = noise.descriptions(start, range(8))
        good = [data for data, verdict in zip(files, vectors.judge("plain", files))
                if not verdict.reason]
        if good:
            yield f"vox-{name}", "VOX chunks that start out of order, and go on at random.", good[0]


def crafted():
    hollow = bytes([7] * 4 + [5] + [7] * 4)
    yield "no-models", "An empty scene.", assemble(Index(0))
    yield "side-of-zero", "Models with a side of 0, one of them reliefs-only.", assemble(
        Index(2).model((0, 5, 5)).model((2, 2, 0), reliefs_only=True, packed=True))
    yield "longest-side", "One voxel at the far end of the longest side.", tile(
        (SIDE, 1, 1), DOT, box=((SIDE - 1, 0, 0), (SIDE, 1, 1)))
    yield "largest-box", "One voxel in a box of 2^42.", tile(
        (2 ** 14,) * 3, DOT, box=((5, 6, 7), (6, 7, 8)))
    yield "most-attributes", "1024 attributes with spelled keys.", many_attributes(1024)
    yield "gap-and-repeat", "An empty cell, and a tile used twice.", two_dots()
    index = Index().model((600, 1, 1), ((250, 0, 0), (257, 1, 1)), 2).bit("aligned", 1).below(2, 1)
    index.inner(((0, 0, 0), (6, 1, 1)), ((0, 0, 0), ONE)).bit("repeated", 0)
    index.inner(((0, 0, 0), ONE), ((0, 0, 0), ONE)).bit("joins", 0).sizes(DOT).sizes(DOT)
    yield "aligned", "Cells cut at 256, in two groups.", assemble(index, DOT + DOT)
    yield "framed", "A framed residual, and framed low bytes.", tile(
        CUBE, BLOCK, frame(hollow), frame(bytes(range(1, 27))), (True, True), voxels=26)
    yield "framed-wide", "Framed values with high bytes.", tile(
        ONE, DOT, b"", frame(b"\0\xff"), (False, True), Description().models(number=3).end())
    yield "uniform-wide", "One value of 16 bits.", tile(
        CUBE, BLOCK, b"", bytes(Stream().bit("trivial", 0).bit("narrow", 0).bit("uniform", 1).raw(
            16, 65535)), description=Description().models(number=4).end())
    yield "packed-runs", "A packed cavity, and runs that repeat a value.", packed(
        residual=runs(13, 1, 1, 0, 13, 1), values=runs(20, 9, 5, 9, 1, 255), voxels=26)
    yield "packed-padding", "Padding bits that are not zero.", packed(ONE, b"\xc0")
    index = dot_in_cell(row_of_cells(513, 3)).bit("repeated", 0)
    dot_in_cell(index).bit("joins", 0).bit("repeated", 1).unsigned("distance", 1)
    yield "empty-tile", "A tile with no voxel, between two others.", assemble(
        index.sizes(DOT).sizes(b""), DOT)
    yield "invalid-reliefs", "The face -x sees a voxel that the others carve.", packed(
        ONE, b"\x3e", reliefs_only=True, valid=False)
    index, description = Index(14), Description()
    for number, bits in enumerate([8, 1, 8, 16, 16, 32, 32, 64, 64, 16, 32, 64, 24, 32]):
        index.model((0, 0, 0))
        description.models(number=number, labels=[2 ** bits - 1, 1])
    yield "every-type", "Each type with its largest label.", assemble(index, b"", description.end())
    yield "odd-labels", "Shifted labels, among them 0 and a repeat.", dot(
        Description().models(number=5, labels=[0, 768, 256, 768], shift=8).end(), 4)
    yield "odd-placement", "Infinity, NaN, -0, a subnormal and extreme steps.", dot(odd_placement())
    yield "every-key", "Each key that has a number, as a model's.", dot(
        Description().models(attributes=[(key, b"" if key == 6 else b"value") for key in range(12)]
                             + [(b"k" * 255, bytes(range(256)))]).end())
    yield "primed-twice", "The primer after another string, and only once.", dot(primed_twice())
    yield "framed-string", "An attribute in a zstd frame.", assemble(
        Index(0), b"", Description().bit("no_palette", 1).key("scene", b"note").framed(
            frame(b"framed")).no_more("scene"))
    yield "vox-as-bytes", "The attribute vox without its model.", assemble(
        Index(0), b"", scene_vox().fixed(65280, 0).string(b"no skeleton").no_more("scene"))
    yield "vox-spelled", "The key vox spelled out, which changes nothing.", assemble(
        Index(0), b"", Description().bit("no_palette", 1).key("scene", b"vox").fixed(
            65280, 0).string(b"").no_more("scene"))
    yield "optional-part", "An unknown part that is not required.", with_part(3)
    yield "two-blocks", "A second block, filled by an optional part.", with_part(4100)
    yield "quartered", "Four blocks of over 4096 bytes.", with_part(16400, quartered=1)


def bad_containers():
    good = dot(None)
    unreadable, short = "the header cannot be read", "the file is shorter than its header implies"
    yield "signature", "format", "the signature differs", b"\x89PNG" + good[4:]
    yield "no-bytes", "truncated", unreadable, b""
    yield "half-header", "truncated", unreadable, good[:6]
    yield "last-byte-missing", "truncated", short, good[:-1]
    yield "huge-body", "truncated", short, header(varint(2 ** 64 - 2)) + bytes(9)
    yield "layout-too-large", "corrupt", unreadable, header(varint(2 ** 64)) + bytes(9)
    yield "layout-padded", "corrupt", unreadable, header(b"\x82\0") + bytes(9)
    yield "layout-padded-short", "truncated", unreadable, header(b"\x82\0") + bytes(5)
    yield "parity", "corrupt", "the parity is wrong", good[:4] + b"\2" + good[5:]
    yield "trailing-byte", "corrupt", "the file is longer than its header implies", good + b"\0"
    yield "checksum", "corrupt", "a checksum differs", good[:-4] + bytes(4)
    yield "version-2", "unsupported", "the version is not known", with_part(1, version=2)
    yield "version-0", "unsupported", "the version is not known", with_part(1, version=0)
    yield "required-part", "unsupported", "an unknown part is required", with_part(3, required=1)
    yield "side", "limit", "a side is too long", assemble(Index().model((SIDE + 1, 0, 0)))
    yield "box", "limit", "a declared box is too large", assemble(
        Index().model((2 ** 14, 2 ** 14, 2 ** 14 + 1), empty=True))
    yield "models", "limit", "too many models", assemble(Index(SIDE + 1), description=b"")
    yield "tiles", "limit", "too many tiles", assemble(huge_sheet(2 ** 22 + 1).raw(64, 0))
    yield "attributes", "limit", "too many attributes", many_attributes(1025)


def huge_sheet(tiles):
    return Index().model((SIDE, SIDE, 4)).bit("aligned", 0).bit("aligned", 0).below(2 ** 24,
                                                                                    tiles - 1)


def corrupt_indexes():
    yield "no-body", "a varint is malformed", container(b"")
    yield "index-size", OVERRUN, container(b"\5\0")
    yield "index-start", "a stream starts outside its range", container(b"\4" + b"\xff" * 4)
    index = bytes(Index(0)) + bytes(4) + b"\1"
    yield "index-unread", TOO_LONG, container(varint(len(index)) + index)
    yield "huge-model-count", TOO_SHORT, assemble(Index(SIDE).model((0, 0, 0)), description=b"")
    yield "huge-tile-count", TOO_SHORT, assemble(huge_sheet(2 ** 22))
    yield "huge-packed", OVERRUN, packed((SIDE, SIDE, 4))
    yield "huge-stream", OVERRUN, assemble(
        Index().model(ONE).unsigned("relief_size", 2 ** 64 - 1).sizes(None), DOT)
    yield "huge-part", "the extra parts are too large", assemble(Index(0, [(b"a", 0, 2 ** 40)]))
    yield "parts-wrap", "the extra parts are too large", assemble(
        Index(0, [(b"a", 0, 2 ** 63)] * 2))
    yield "part-count", "too many extra parts", assemble(Index(0, [(b"a", 0, 0)] * 256))
    yield "invalid-empty", "an empty model is invalid", assemble(
        Index().model(ONE, packed=True, reliefs_only=True, valid=False, empty=True))
    yield "inner-box", "an inner box is empty", tile((2, 1, 1), DOT, box=((1, 0, 0), ONE))
    yield "gap", "a gap leaves too few cells", assemble(row_of_cells(513, 2).unsigned("gap", 2))
    yield "distance", "a repeat of no tile", assemble(
        dot_in_cell(row_of_cells(257, 2)).bit("repeated", 1).unsigned("distance", 1).sizes(DOT),
        DOT)
    yield "repeat-too-large", "a repeated tile does not fit its cell", assemble(
        Index(2).model(CUBE).model(ONE).bit("repeated", 1).unsigned("distance", 0).sizes(BLOCK),
        BLOCK)


def corrupt_models():
    count = noise.MISCOUNTED
    validity = "the index is wrong about validity"
    loose, zero = "the tight box is not tight", "a value is 0"
    out_of_range, past = "a run's value is out of range", "runs go past the last voxel"
    rows = bytes([7] * 9)
    yield "count", count, tile(CUBE, BLOCK, voxels=26)
    yield "count-packed", count, packed(voxels=26)
    yield "loose-box", loose, assemble(
        dot_in_cell(row_of_cells(513, 1, 1).unsigned("gap", 0)).sizes(DOT), DOT)
    yield "loose-box-packed", loose, packed(ONE, b"\x3f", reliefs_only=True, valid=False)
    yield "said-valid", validity, packed(ONE, b"\x3e", reliefs_only=True)
    yield "said-invalid", validity, packed(reliefs_only=True, valid=False)
    yield "invalid-with-voxels", validity, packed(ONE, b"\x3e")
    yield "packed-depth", "a packed depth is beyond its ray", packed((2, 1, 1), b"\3\0")
    yield "packed-witness", WITNESS, packed(residual=runs(1, 0, 26, 1), voxels=26)
    yield "run-empty", "a run is empty", packed(values=runs(0, 1, 27, 1))
    yield "run-residual-2", out_of_range, packed(residual=runs(27, 2))
    yield "run-value-0", out_of_range, packed(values=runs(27, 0))
    yield "run-value-65536", out_of_range, packed(values=runs(27, 65536))
    yield "runs-short", "a varint is malformed", packed(values=runs(26, 1))
    yield "run-padded", "a varint is malformed", packed(values=frame(b"\x9b\0\1"))
    yield "runs-long", past, packed(values=runs(28, 1))
    yield "runs-extra", past, packed(values=runs(27, 1, 1, 1))
    yield "two-frames", NOT_A_FRAME, packed(values=runs(27, 1) + frame(b""))
    yield "skippable-frame", NOT_A_FRAME, dot(Description().type().bit("unplaced", 1).key(
        "model", 1).framed(b"\x50\x2a\x4d\x18\0\0\0\0").no_more("model").end())
    yield "frame-unsized", "a frame does not state its size", packed(
        values=b"\x28\xb5\x2f\xfd\0\0\x11\0\0\x1b\1")
    yield "frame-size", "a frame does not decompress", packed(values=frame(b"\x1b\1", 3))
    yield "huge-runs", OVERSTATED, packed(values=frame(b"\x1b\1", 2 ** 40))
    yield "huge-framed-values", OVERSTATED, tile(ONE, DOT, b"", frame(b"\1", 2 ** 31), (0, 1))
    yield "no-depth-left", "no depth is left", tile((11, 5, 6), Stream().below(6, 0).noise(0, 127))
    yield "reliefs-short", TOO_SHORT, tile((200, 200, 200), b"\x9c\x77")
    yield "reliefs-unread", TOO_LONG, tile(ONE, DOT + bytes(5))
    yield "residual-unread", TOO_LONG, tile(ONE, DOT, bytes(5))
    yield "values-unread", TOO_LONG, tile(ONE, DOT, b"", bytes(5))
    yield "framed-outside", "a voxel lies outside the hull", tile(
        ONE, b"", frame(b"\1"), framed=(1, 0))
    yield "framed-padding", "a voxel lies outside the hull", tile(
        CUBE, BLOCK, frame(b"\x0f" + rows[1:]), framed=(1, 0))
    yield "framed-witness", WITNESS, tile(
        CUBE, BLOCK, frame(b"\6" + rows[1:]), framed=(1, 0), voxels=26)
    yield "framed-short", OVERRUN, tile(CUBE, BLOCK, frame(rows[1:]), framed=(1, 0))
    yield "framed-long", "a frame holds more than the tile's rows", tile(
        CUBE, BLOCK, frame(rows + b"\0"), framed=(1, 0))
    yield "framed-count", "a frame has the wrong number of values", tile(
        ONE, DOT, b"", frame(b"\1\0\0"), (0, 1))
    yield "framed-zero", zero, tile(ONE, DOT, b"", frame(b"\0"), (0, 1))
    narrow = Stream().bit("trivial", 0).bit("narrow", 1)
    yield "uniform-zero", zero, tile(ONE, DOT, b"", bytes(narrow.bit("uniform", 1).raw(8, 0)))
    narrow = Stream().bit("trivial", 0).bit("narrow", 1).bit("uniform", 0)
    yield "spelled-zero", zero, tile(ONE, DOT, b"", narrow.noise(0, 0) + b"\xbf\xff\xf0")


def corrupt_descriptions():
    def scene(*attributes):
        return assemble(Index(0), b"", Description().end(attributes))

    def name():
        return Description().bit("no_palette", 1).key("scene", 1)

    yield "type", "a type is not defined", dot(Description().models(number=14).end())
    yield "value-for-bit", "a value does not fit the type", dot(
        Description().models(number=1).end(), 2)
    yield "value-for-u8", "a value does not fit the type", dot(None, 256)
    yield "value-past-labels", "a value is past the last label", dot(
        Description().models(labels=[7]).end(), 2)
    yield "label-for-i8", "a label does not fit the type", dot(
        Description().models(number=2, labels=[256]).end())
    yield "label-count", "too many labels", dot(
        Description().bit("plain", 1).bit("unlabelled", 0).unsigned("label_count", 65535))
    yield "exponent", "an exponent is out of range", dot(
        placed().bit(("same", 0), 0).bit(("repeats", 0), 0).bit("decimal", 0).bit(
            "negative", 0).signed("exponent", 1025))
    yield "key-13", "a key's number is not defined", scene((13, b""))
    yield "key-empty", BAD_KEY, scene((b"", b""))
    yield "key-long", BAD_KEY, scene((b"k" * 256, b""))
    yield "key-zero", BAD_KEY, scene((b"a\0b", b""))
    yield "key-twice", "a key occurs twice", scene((1, b"a"), (b"name", b"b"))
    yield "string-long", "a modelled string is too long", scene((1, b"a" * 16385))
    yield "huge-frame", TOO_SHORT, no_models(name().bit("framed", 1).unsigned("size", 2 ** 40))
    yield "huge-string", OVERSTATED, no_models(name().framed(frame(b"a", 2 ** 31)))
    yield "description-unread", TOO_LONG, no_models(Description().end())
    yield "vox-kind", "a chunk's kind is not defined", no_models(first_chunk(22))
    yield "vox-base", "a DICT's base is not in the list", no_models(
        with_priors(changed_dict(), "choice", 600, 1).unsigned("choice", 1))
    yield "vox-fraction", "a fraction is too large", no_models(with_priors(
        number_in_dict().bit("is_fraction", 1, 200).bit("negative", 0, 50), "units", 250,
        2).unsigned("units", 10 ** 9))
    yield "vox-whole", "a whole number is too large", no_models(with_priors(
        number_in_dict().bit("is_fraction", 0, 200).bit("same", 0, 250), "steps", 800,
        6).signed("steps", 10 ** 9 - 1))
    notes = first_chunk(14).bit("NOTE_COUNT", 0, 950).signed("misses", -1)
    yield "huge-vox", "the attribute vox is too long", assemble(
        Index(0), b"", bytes(notes.bit("unchanged", 1, 970).raw(32, 2 ** 32 - 1)) + bytes(1000))


def main():
    """Hashes come from the plain decoder. Each bad file must fail there for the intended reason."""
    entries = [(f"good-{name}", about, None, "", data)
               for name, about, data in [*encoded(), *random_streams(), *crafted()]]
    corrupt = [*corrupt_indexes(), *corrupt_models(), *corrupt_descriptions()]
    for name, error, reason, data in [*bad_containers(),
                                      *((name, "corrupt", *rest) for name, *rest in corrupt)]:
        prefix = error if error in ("unsupported", "limit") else "bad"
        about = f"{reason[0].upper()}{reason[1:]}."
        entries.append((f"{prefix}-{name}", about, error, reason, data))
    paragraphs = []
    for entry, verdict in zip(entries, vectors.judge("plain", [entry[-1] for entry in entries])):
        name, about, error, reason, data = entry
        assert verdict == (error or verdict.text, reason), (name, verdict)
        paragraphs.append(vectors.as_text(vectors.Vector(name, about, error or verdict.text, data)))
    vectors.PATH.write_text("\n".join(paragraphs))


if __name__ == "__main__":
    main()
