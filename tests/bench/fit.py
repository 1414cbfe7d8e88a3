"""Speed and accuracy of dmm fit, on the corpus limbs and on capsules of known volume."""
import json
import math
import random
import shutil
import struct

import benchmark

HEADER = ["patches", "RMS", "99% within", "scan to surface", "surface to scan", "join angle",
          "warning", "seconds", "CPU seconds"]


def fit(path, *options, repeat=1):
    cost = benchmark.measure("dmm", "fit", path, *options, "-o", "fit.igs", "-f", "--json",
                             repeat=repeat)
    row = json.loads(cost.stdout)
    warning = row["warning"] and ("tolerance" if "tolerance" in row["warning"] else "shape")
    return row, [row["patches"], row["rms"], row["percentile_99"], row["hausdorff_scan_to_surface"],
                 row["hausdorff_surface_to_scan"], row["max_join_angle"], warning, cost.wall,
                 cost.cpu]


def meshed_area():
    """The area of the mesh that OpenCASCADE makes of fit.igs."""
    benchmark.measure("gmsh", "-2", "fit.igs", "-clmax", "3", "-bin", "-o", "cad.stl")
    with open("cad.stl", "rb") as mesh:
        facets = struct.iter_unpack("<12fH", mesh.read()[84:])
    area = 0
    for facet in facets:
        a, b, c = (math.dist(facet[i:i + 3], facet[k:k + 3]) for i, k in ((3, 6), (6, 9), (9, 3)))
        area += math.sqrt(max((a + b + c) * (b + c - a) * (a + c - b) * (a + b - c), 0)) / 4
    return area


def limbs():
    rows, cad = [], []
    for path in benchmark.corpus("limb/abel-research/*.stl"):
        for tolerance in "1", "0.5":
            row, cells = fit(path, "--tolerance", tolerance, repeat=3 if tolerance == "1" else 1)
            rows.append([f"{path.name} --tolerance {tolerance}", *cells])
            if tolerance == "1" and shutil.which("gmsh"):
                cad.append([path.name, row["area"], meshed_area()])
    for path in benchmark.corpus("limb/*/hand*"):
        rows.append([path.name, *fit(path)[1]])
    benchmark.print_table("Limbs (target: under 2 s at --tolerance 1)", ["scan", *HEADER], rows)
    if cad:
        benchmark.print_table("The IGES in OpenCASCADE", ["scan", "area", "area as meshed"], cad)
    else:
        print("skipped: OpenCASCADE, which needs gmsh and the corpus")


def write_capsule(count, noise, radius=40, length=200):
    chance = random.Random(1)
    with open("capsule.xyz", "w", encoding="ascii") as cloud:
        for _ in range(count):
            z, angle = chance.uniform(-radius, length + radius), chance.uniform(0, 2 * math.pi)
            out = math.sqrt(radius ** 2 - max(-z, z - length, 0) ** 2)
            point = (out * math.cos(angle), out * math.sin(angle), z)
            print(*(f"{x + chance.gauss(0, noise):.3f}" for x in point), file=cloud)
    return math.pi * radius ** 2 * (length + radius * 4 / 3)


def capsules():
    rows = []
    for count, noise in (500, 0.5), (20_000, 0.5), (20_000, 1.5), (1_000_000, 0.5):
        volume = write_capsule(count, noise)
        row, cells = fit("capsule.xyz")
        error = 100 * (row["volume"] / volume - 1)
        rows.append([f"{count:,} points, noise {noise}", error, *cells])
    benchmark.print_table("Capsules of radius 40 (target: volume within 0.5%)",
                          ["cloud", "volume error %", *HEADER], rows)


with benchmark.scratch_folder():
    limbs()
    capsules()
