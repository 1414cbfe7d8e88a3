"""Grid files written and read from their formats' documents, sharing nothing with the product.

A volume is a dict from (x, y, z) to a non-zero number, with its size beside it.
"""
import bz2
import gzip
import itertools
import random
import struct
import zlib

CODES = {"u8": "B", "i8": "b", "u16": "H", "i16": "h", "u32": "I", "i32": "i", "u64": "Q",
         "i64": "q", "f16": "e", "f32": "f", "f64": "d"}
NIFTI_TYPES = {"u8": 2, "i16": 4, "i32": 8, "f32": 16, "f64": 64, "i8": 256, "u16": 512,
               "u32": 768, "i64": 1024, "u64": 1280}


def extremes(kind):
    """Values that try both ends of a type."""
    bits = int(kind[1:])
    if kind[0] == "f":
        return [1.0, -2.5, 2.0 ** -24, 65504.0, float("inf")]
    if kind[0] == "i":
        return [1, -1, 2 ** (bits - 1) - 1, -2 ** (bits - 1)]
    return [1, 2, 2 ** bits - 1, 2 ** (bits - 1) + 1]


def places(size, order="xyz"):
    """Every (x, y, z), in a file whose axes are in that order, the fastest first."""
    axes = ["xyz".index(letter) for letter in reversed(order)]
    for point in itertools.product(*(range(size[axis]) for axis in axes)):
        yield tuple(point[axes.index(axis)] for axis in range(3))


def volume(size, values, seed=1):
    """Runs of the values and of zero."""
    chance = random.Random(seed)
    result, value = {}, values[0]
    for place in places(size):
        if chance.random() < 0.3:
            value = chance.choice([0, 0, *values])
        if value:
            result[place] = value
    return result


def cropped(voxels, low, high):
    return {tuple(p - a for p, a in zip(place, low)): value for place, value in voxels.items()
            if all(a <= p < b for p, a, b in zip(place, low, high))}


def elements(voxels, size, kind="u8", order="xyz", endian="<"):
    values = [voxels.get(place, 0) for place in places(size, order)]
    return struct.pack(f"{endian}{len(values)}{CODES[kind]}", *values)


def binvox(voxels, size, lines="translate -1.5 0 2.25\nscale 3.5\n", version=1):
    data = bytearray()
    for value, run in itertools.groupby(elements(voxels, size, order="yzx")):
        length = len(list(run))
        for done in range(0, length, 255):
            data += bytes([value, min(length - done, 255)])
    return f"#binvox {version}\ndim {size[0]} {size[2]} {size[1]}\n{lines}data\n".encode() + data


def npy(descr, shape, data, fortran=False, version=1, alignment=64):
    text = f"{{'descr': {descr!r}, 'fortran_order': {fortran}, 'shape': {tuple(shape)}, }}"
    length = struct.Struct("<H" if version == 1 else "<I")
    text += " " * (-(9 + length.size + len(text)) % alignment) + "\n"
    return b"\x93NUMPY" + bytes([version, 0]) + length.pack(len(text)) + text.encode() + data


def nrrd(fields, data=b""):
    return f"NRRD0004\n{fields}\n".encode() + data


def split_nrrd(content):
    """The header's text, its fields and keys, and the data without its compression."""
    header, _, data = content.partition(b"\n\n")
    lines = [line for line in header.decode().splitlines()[1:] if line[0] != "#"]
    fields = dict(line.replace(":=", ": ", 1).split(": ", 1) for line in lines)
    unpack = {"gz": gzip.decompress, "bz": bz2.decompress}.get(fields["encoding"][:2], bytes)
    return header, fields, unpack(data)


def nifti(size, kind, data, endian="<", sform=None, qform=None, pixdim=(1, 1, 1, 1),
          scaling=(1, 0), extensions=b"\0\0\0\0", description=b""):
    header = bytearray(348)
    for offset, layout, values in [
            (0, "i", [348]),
            (40, "8h", [len(size), *size] + [1] * (7 - len(size))),
            (70, "2h", [NIFTI_TYPES[kind], int(kind[1:])]),
            (76, "4f", pixdim),
            (108, "3f", [348 + len(extensions), *scaling]),
            (148, "80s", [description]),
            (252, "2h", [1 if qform else 0, 4 if sform else 0]),
            (256, "6f", qform or [0] * 6),
            (280, "12f", sform or [0] * 12),
            (344, "4s", [b"n+1"])]:
        struct.pack_into(endian + layout, header, offset, *values)
    return bytes(header) + extensions + data


def png(rows, bits=8, color_type=0, palette=None):
    """Each row is a list of samples."""
    def chunk(name, data):
        checksum = zlib.crc32(name + data)
        return struct.pack(">I", len(data)) + name + data + struct.pack(">I", checksum)

    data = b""
    for row in rows:
        digits = "".join(f"{sample:0{bits}b}" for sample in row)
        digits += "0" * (-len(digits) % 8)
        data += b"\0" + int(digits, 2).to_bytes(len(digits) // 8, "big")
    width = len(rows[0]) // {2: 3, 6: 4}.get(color_type, 1)
    return (b"\x89PNG\r\n\x1a\n"
            + chunk(b"IHDR", struct.pack(">IIBBBBB", width, len(rows), bits, color_type, 0, 0, 0))
            + (chunk(b"PLTE", bytes(palette)) if palette else b"")
            + chunk(b"IDAT", zlib.compress(data)) + chunk(b"IEND", b""))
