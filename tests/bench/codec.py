"""The codec beside xz, zstd, gzip and G-PCC, with every round trip checked.

`codec.py shapes files speed reliefs threads` picks parts.
"""
import csv
import gzip
import json
import lzma
import os
import pathlib
import subprocess
import sys
import time

import authors
import benchmark
import harness
import vox_files

XZ = [{"id": lzma.FILTER_LZMA2, "preset": 9 | lzma.PRESET_EXTREME, "dict_size": 1 << 26}]


def run(*command):
    """Its output and wall time, with nothing but a pipe around it."""
    start = time.perf_counter()
    output = subprocess.run([str(word) for word in command], stdout=subprocess.PIPE,
                            check=True).stdout
    return output, time.perf_counter() - start


def encode(path, *options):
    """Writes a.dmm, proves that it decodes to what went in, and returns its size."""
    run("vox2dmm", "-qf", "--verify", path, *options, "-o", "a.dmm")
    return os.path.getsize("a.dmm")


def published_sizes():
    """A row of sizes.tsv for each path."""
    tables = benchmark.corpus("sizes.tsv")
    rows = csv.DictReader(tables[0].read_text().splitlines(), delimiter="\t") if tables else []
    return {harness.CORPUS / row["file"]: row for row in rows}


def shapes():
    sizes = {path: (encode(path, "--keep", "shape"), encode(path, "--keep", "shape", "--best"),
                    int(row["gpcc_shape"]))
             for path, row in published_sizes().items() if row["gpcc_shape"]}
    groups = authors.split(sizes)
    for kind in ["vox", "binvox"]:
        groups[f"all .{kind}"] = [path for path in sizes if path.suffix == f".{kind}"]
    rows = []
    for name, paths in groups.items():
        ours, best, peer = (sum(sizes[path][column] for path in paths) for column in range(3))
        if paths:
            rows.append([name, len(paths), ours, peer, peer / ours, peer / best])
    benchmark.print_table("--keep shape (target: 1.7 in all, 1.5 on unseen files)",
                          ["Authors", "Files", "dmm", "G-PCC", "Ratio", "With --best"], rows)


def dense_form(data):
    """Each model as a byte a voxel, then the other chunks."""
    dense = bytearray()
    for (width, depth, height), voxels in vox_files.grids(data):
        cells = bytearray(width * depth * height)
        for (x, y, z), colour in voxels.items():
            cells[(z * depth + y) * width + x] = colour
        dense += cells
    return dense + b"".join(vox_files.chunk(name, content)
                            for name, content in vox_files.chunks(data)
                            if name not in (b"XYZI", b"TDCZ"))


def other_chunks(data):
    return [chunk for chunk in vox_files.chunks(data) if chunk[0] not in (b"XYZI", b"TDCZ")]


def ratios(path):
    data = path.read_bytes()
    ours = encode(path)
    back, _ = run("dmm2vox", "-q", "a.dmm", "-o", "-")
    if (vox_files.grids(back), other_chunks(back)) != (vox_files.grids(data), other_chunks(data)):
        sys.exit(f"{path} did not come back")
    peers = [lzma.compress(data, filters=XZ), lzma.compress(dense_form(data), filters=XZ),
             run("zstd", "-19", "-c", path)[0], gzip.compress(data)]
    return [len(peer) / ours for peer in peers]


def files():
    measured = {path: ratios(path) for path in benchmark.corpus("vox/*/*.vox")
                if path.read_bytes()[:4] == b"VOX "}
    rows = [[name, len(paths),
             *(benchmark.geometric_mean(measured[path][peer] for path in paths)
               for peer in range(4)),
             min(measured[path][0] for path in paths)]
            for name, paths in authors.split(measured).items()]
    benchmark.print_table("Whole VOX files: times smaller, geometric mean (targets: 6, 1.5, 1)",
                          ["Authors", "Files", "xz -9e", "Dense + xz -9e", "zstd -19", "gzip -9",
                           "Worst against xz"], rows)


def speed():
    commands = {"vox2dmm": ["vox2dmm", "-q", "a.vox", "-o", "-"],
                "zstd -3": ["zstd", "-3", "-c", "a.vox"],
                "gzip -6": ["gzip", "-6", "-c", "a.vox"],
                "dmm2vox": ["dmm2vox", "-q", "a.dmm", "-o", "-"],
                "xz -d": ["xz", "-dc", "a.xz"]}
    seconds = dict.fromkeys(commands, 0.0)
    paths = benchmark.corpus("vox/*/*.vox")
    for path in paths:
        pathlib.Path("a.vox").write_bytes(path.read_bytes())
        pathlib.Path("a.xz").write_bytes(run("xz", "-9e", "-c", path)[0])
        encode(path)
        for name, command in commands.items():
            seconds[name] += min(run(*command)[1] for _ in range(3))
    pairs = [("vox2dmm", "zstd -3", 2), ("vox2dmm", "gzip -6", 1), ("dmm2vox", "xz -d", 1)]
    benchmark.print_table(f"{len(paths)} VOX files, one process a file, to a pipe, best of 3",
                          ["Command", "Seconds", "Peer", "Seconds", "Ratio", "Target"],
                          [[ours, seconds[ours], peer, seconds[peer], seconds[ours] / seconds[peer],
                            target] for ours, peer, target in pairs if paths])


def encode_octahedron(side):
    pathlib.Path("a.obj").write_text("v 1 0 0\nv -1 0 0\nv 0 1 0\nv 0 -1 0\nv 0 0 1\nv 0 0 -1\n"
                                     "f 1 3 5\nf 3 2 5\nf 2 4 5\nf 4 1 5\n"
                                     "f 3 1 6\nf 2 3 6\nf 4 2 6\nf 1 4 6\n")
    encode("a.obj", "--resolution", side, "--keep", "reliefs", "--coding", "packed")


def reliefs():
    rows = []
    for side in [512, 1024, 2048]:
        encode_octahedron(side)
        cost = benchmark.measure("dmm", "check", "a.dmm", repeat=3)
        rows.append([side, cost.wall, cost.megabytes, 1e9 * cost.wall / side ** 2,
                     cost.megabytes * 2 ** 20 / side ** 2])
    benchmark.print_table("Reading and checking the packed reliefs of an octahedron",
                          ["N", "Seconds", "MB", "ns / N^2", "Bytes / N^2"], rows)


def threads():
    rows = []
    for path in benchmark.corpus("grid/*/dragon.binvox", "mesh/*/horse.ply"):
        encode(path, "--resolution", 1024)
        run("dmm", "convert", "-qf", "a.dmm", "-o", "a.raw")
        size = json.loads(run("dmm", "info", "--json", "a.dmm")[0])["models"][0]["size"]
        dims = ",".join(map(str, size))
        for name, words in [("raw to .dmm", ["a.raw", "--dims", dims, "--to", "dmm", "-o", "-"]),
                            (".dmm to raw", ["a.dmm", "--to", "raw", "-o", os.devnull, "-f"])]:
            one, two = (min(run("dmm", "convert", "-q", "-j", count, *words)[1] for _ in range(5))
                        for count in [1, 2])
            rows.append([f"{path.name}, {dims}", name, one, two, one / two])
        os.remove("a.raw")
    benchmark.print_table("Threads, best of 5 (target: 1.7)",
                          ["Model", "Job", "One, s", "Two, s", "Gain"], rows)


def main():
    parts = {part.__name__: part for part in [shapes, files, speed, reliefs, threads]}
    with benchmark.scratch_folder():
        for name in sys.argv[1:] or parts:
            parts[name]()


if __name__ == "__main__":
    main()
