"""Sizes, times and memory for voxel grids, against xz and zstd in the same run.

Needs 1.1 GB of temporary space. `grids.py masks noise binvox large pipe` picks parts.
"""
import math
import os
import random
import sys

import benchmark

SCRIPT = os.path.abspath(__file__)
SUPPORT = os.path.dirname(os.path.abspath(benchmark.__file__))

# Three overlapping balls and a cavity: (centre, radius) as parts of the side, and the value.
BALLS = [((0.5, 0.5, 0.5), 0.4, 1), ((0.25, 0.3, 0.7), 0.22, 1), ((0.8, 0.7, 0.25), 0.18, 1),
         ((0.55, 0.5, 0.45), 0.15, 0)]


def write_mask(side, stream):
    """Writes side^3 bytes, a slice at a time."""
    for z in range(side):
        plane = bytearray(side * side)
        for centre, radius, value in BALLS:
            cx, cy, cz = (part * side for part in centre)
            disc = (radius * side) ** 2 - (z - cz) ** 2
            fill = memoryview(bytes([value]) * side)
            reach = math.sqrt(max(disc, 0))
            for y in range(math.ceil(cy - reach), math.ceil(cy + reach)):
                half = math.sqrt(max(disc - (y - cy) ** 2, 0))
                start, end = round(cx - half), round(cx + half)
                plane[y * side + start:y * side + end] = fill[:end - start]
        stream.write(plane)


def size_of(*command):
    return len(benchmark.measure(*command).stdout)


def masks():
    rows = []
    for path in benchmark.corpus("grid/*/*.nrrd", "grid/*/*.nii.gz"):
        benchmark.measure("vox2dmm", "-qf", path, "-o", "a.dmm")
        benchmark.measure("dmm", "convert", "-qf", path, "-o", "a.raw")
        ours, peer = os.path.getsize("a.dmm"), size_of("xz", "-9e", "-c", "a.raw")
        rows.append([path.name, ours, peer, peer / ours])
    if rows:
        ours, peer = (sum(row[column] for row in rows) for column in [1, 2])
        benchmark.print_table("Masks and label maps, headers included",
                              ["file", "dmm", "xz -9e of the voxels", "ratio"],
                              rows + [["all", ours, peer, peer / ours]])


def noise():
    chance = random.Random(1)
    count = 160 ** 3
    bell = bytes(min(max(round(chance.gauss(128, 12)), 0), 255) for _ in range(256))
    rows = []
    for name, kind, data in [("uniform", "u8", chance.randbytes(count)),
                             ("bell-shaped", "u8", chance.randbytes(count).translate(bell)),
                             ("uniform", "u16", chance.randbytes(2 * count))]:
        with open("a.raw", "wb") as stream:
            stream.write(data)
        cost = benchmark.measure("vox2dmm", "a.raw", "--dims", "160,160,160", "--type", kind,
                                 "-o", "-")
        peer = size_of("zstd", "-3", "-c", "a.raw")
        rows.append([f"{name} {kind}", len(cost.stdout), peer, len(cost.stdout) / peer, cost.wall])
    benchmark.print_table("160^3 noise (target: at most 1.05)",
                          ["values", "dmm", "zstd -3", "ratio", "seconds"], rows)


def binvox():
    rows = []
    for path in benchmark.corpus("grid/*/dragon.binvox", "grid/*/teapotHigh.binvox"):
        ours = benchmark.measure("vox2dmm", "-f", path, "-o", "a.dmm", repeat=3)
        back = benchmark.measure("dmm", "convert", "-f", "a.dmm", "-o", "a.binvox", repeat=3)
        peer = benchmark.measure("xz", "-6", "-c", path, repeat=3)
        rows.append([path.name, ours.wall, back.wall, peer.wall, ours.megabytes])
    if rows:
        benchmark.print_table("512^3 binvox (target: faster than xz, within 150 MB)",
                              ["file", "to .dmm, s", "back, s", "xz -6, s", "MB"], rows)


def large():
    rows = []
    for side in [512, 1024]:
        with open("a.raw", "wb") as stream:
            write_mask(side, stream)
        ours = benchmark.measure("vox2dmm", "-j", 2, "a.raw", "--dims", f"{side},{side},{side}",
                                 "-o", "-", repeat=3)
        alone = benchmark.measure("vox2dmm", "-j", 1, "a.raw", "--dims", f"{side},{side},{side}",
                                  "-o", "-", repeat=3)
        peer = benchmark.measure("zstd", "-3", "-T2", "-c", "a.raw", repeat=3)
        rows.append([f"{side}^3", ours.wall, peer.wall, ours.wall / peer.wall,
                     alone.wall / ours.wall, ours.megabytes, len(ours.stdout), len(peer.stdout)])
    os.remove("a.raw")
    benchmark.print_table("A byte mask on two threads (target at 1024^3: 1.5, within 400 MB)",
                          ["size", "s", "zstd -3, s", "ratio", "gain over one thread", "MB",
                           "bytes", "zstd bytes"], rows)


def pipe():
    source = f"PYTHONPATH='{SUPPORT}' '{sys.executable}' -B '{SCRIPT}' --mask 2048"
    there = benchmark.measure(
        f"{source} | tee >(cksum >sent) | vox2dmm - --dims 2048,2048,2048 -f -o a.dmm")
    back = benchmark.measure("dmm convert -q a.dmm --to raw -o - | cksum")
    with open("sent", "rb") as sent:
        same = sent.read() == back.stdout
    benchmark.print_table("2048^3 through a pipe (target: within 1,024 MB)",
                          ["direction", "MB", "s, whole pipe", "same bytes"],
                          [["to .dmm", there.megabytes, there.wall, None],
                           ["back", back.megabytes, back.wall, same]])


def main():
    if sys.argv[1:2] == ["--mask"]:
        write_mask(int(sys.argv[2]), sys.stdout.buffer)
        return
    parts = {part.__name__: part for part in [masks, noise, binvox, large, pipe]}
    with benchmark.scratch_folder():
        for name in sys.argv[1:] or parts:
            parts[name]()


main()
