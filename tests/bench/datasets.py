"""A tree of 10,000 small binvox files, and what it costs to start a command."""
import os
import random

import benchmark
import models

FILES = 10000
FOLDERS = 100
SIDE = 32
CALLS = 200


def furniture(generator):
    """A few overlapping boxes."""
    voxels = bytearray(SIDE ** 3)
    for _ in range(5):
        (x0, x1), (y0, y1), (z0, z1) = (sorted(generator.sample(range(SIDE), 2)) for _ in range(3))
        for row in (SIDE * (y + SIDE * z) for z in range(z0, z1) for y in range(y0, y1)):
            voxels[row + x0:row + x1] = b"\1" * (x1 - x0)
    return models.binvox(SIDE, voxels)


def trees(folder):
    generator = random.Random(1)
    shapes = [furniture(generator) for _ in range(FILES // FOLDERS)]
    for group in range(FOLDERS):
        (folder / f"in/{group}").mkdir(parents=True)
        for index, shape in enumerate(shapes):
            (folder / f"in/{group}/{index}.binvox").write_bytes(shape)
    os.sync()
    rows = []
    for job, command in [("binvox to .dmm", "vox2dmm in -o packed"),
                         ("resume, all done", "vox2dmm in -o packed --resume"),
                         (".dmm to binvox", "dmm convert packed --to binvox -o back"),
                         ("binvox to .dmm, replacing", "vox2dmm in -o packed -f"),
                         ("cp -r and sync", "cp -r in copy && sync -f copy")]:
        cost = benchmark.measure(command)
        rows.append([job, cost.wall, cost.cpu, cost.megabytes])
    benchmark.measure("dmm", "diff", "in/7/7.binvox", "back/7/7.binvox")
    benchmark.print_table(f"{FILES:,} binvox files of {SIDE}^3 (target: under 10 s)",
                          ["job", "wall s", "CPU s", "MB"], rows)


def start_up(folder):
    (folder / "a.vox").write_bytes(models.vox(models.scatter(1, (10, 10, 10))))
    benchmark.measure("vox2dmm a.vox && xz -k a.vox")
    rows = []
    for command in "dmm2vox a.dmm -o -", "xz -dc a.vox.xz", "vox2dmm a.vox -o -", "zstd -3c a.vox":
        cost = benchmark.measure(f"for i in $(seq {CALLS}); do {command}; done", repeat=3)
        rows.append([command, 1000 * cost.wall / CALLS, 1000 * cost.cpu / CALLS])
    benchmark.print_table("One process for a 2 KB VOX file", ["command", "wall ms", "CPU ms"], rows)


with benchmark.scratch_folder() as scratch:
    trees(scratch)
    start_up(scratch)
