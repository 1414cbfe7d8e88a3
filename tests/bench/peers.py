"""Shapes beside Draco's point cloud coder and OpenVDB's files, with every round trip checked.

Each peer gets the occupancy alone, of each one-model VOX file that has a G-PCC size. Draco's time
is a process a file like ours; OpenVDB's is its write call alone.
"""
import os
import pathlib
import sys
import time
import unittest

import benchmark
import codec
import harness


def draco(numpy, grid):
    points = numpy.argwhere(grid).astype("<i4")
    header = (f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n"
              "property int x\nproperty int y\nproperty int z\nend_header\n")
    pathlib.Path("a.ply").write_bytes(header.encode() + points.tobytes())
    _, seconds = codec.run("draco_encoder", "-point_cloud", "-qp", 0, "-cl", 10, "-i", "a.ply",
                           "-o", "a.drc")
    codec.run("draco_decoder", "-i", "a.drc", "-o", "back.ply")
    body = pathlib.Path("back.ply").read_bytes().split(b"end_header\n", 1)[1]
    back = numpy.zeros_like(grid)
    back[tuple(numpy.frombuffer(body, "<i4").reshape(-1, 3).T)] = True
    return os.path.getsize("a.drc"), seconds, back


def openvdb(numpy, grid):
    vdb = harness.need_module("pyopenvdb")
    tree = vdb.BoolGrid()
    tree.copyFromArray(numpy.ascontiguousarray(grid))
    start = time.perf_counter()
    vdb.write("a.vdb", grids=[tree])
    seconds = time.perf_counter() - start
    back = numpy.zeros(grid.shape, bool)
    vdb.readAll("a.vdb")[0][0].copyToArray(back)
    return os.path.getsize("a.vdb"), seconds, back


def dmm(numpy, grid):
    numpy.save("a.npy", grid)
    _, seconds = codec.run("vox2dmm", "-qf", "a.npy", "--keep", "shape", "-o", "a.dmm")
    codec.run("dmm", "convert", "-qf", "a.dmm", "-o", "back.npy")
    return os.path.getsize("a.dmm"), seconds, numpy.load("back.npy")


def compare(numpy):
    totals = {coder: numpy.zeros(2) for coder in [dmm, draco, openvdb]}
    paths = [path for path, row in codec.published_sizes().items()
             if row["gpcc_shape"] and path.suffix == ".vox"]
    for path in paths:
        codec.run("dmm", "convert", "-qf", path, "--model", 0, "-o", "source.npy")
        grid = numpy.load("source.npy") != 0
        for coder, total in totals.items():
            size, seconds, back = coder(numpy, grid)
            if not numpy.array_equal(back, grid):
                sys.exit(f"{path} did not come back from {coder.__name__}")
            total += size, seconds
    benchmark.print_table(f"The shapes of {len(paths)} VOX files",
                          ["Coder", "Bytes", "Times dmm's", "Seconds to encode"],
                          [[coder.__name__, int(size), float(size / totals[dmm][0]), float(seconds)]
                           for coder, (size, seconds) in totals.items() if paths])


def main():
    try:
        harness.need_program("draco_encoder")
        with benchmark.scratch_folder():
            compare(harness.need_module("numpy"))
    except unittest.SkipTest as reason:
        print(f"skipped: {reason}")


main()
