"""Accuracy and time of the estimators for point clouds, beside the figures of Covre et al.

usage: clouds.py [accuracy] [scale] [SEED]
"""
import collections
import csv
import json
import math
import pathlib
import random
import shutil
import statistics
import struct
import subprocess
import sys

import benchmark
import scans

POINTS = 20000
# Table 3 of the paper, in per cent, on nine objects of its own. It took minutes for each.
PAPER_ERRORS = [0.10, 2.15, 4.51, 0.73, 1.67, 2.45, 4.84, 0.88, 2.82]

Estimate = collections.namedtuple("Estimate", "error bound seconds")


def generated_solids():
    """Sharp edges, and walls, gaps and rods of one to three point spacings."""
    steps = [i / 9 for i in range(10)]
    return {
        "cube": scans.box(1, 1, 1),
        "thin torus": scans.torus(1, 0.04, 200),
        "cup": scans.lathe([(0, 0), (.5, 0), (.5, 1), (.475, 1), (.475, .025), (0, .025)]),
        "pipe": scans.lathe([(.1, 0), (.112, 0), (.112, 1), (.1, 1)]),
        "flat cone": scans.lathe([(0, 0), (.5, 0), (0, .08)]),
        "bracket": scans.blocks([(0, .02, 1), (0, 1), (0, .02, 1)], lambda i, j, k: i * k == 0),
        "grille": scans.blocks([steps, steps, (0, .025)], lambda i, j, k: i % 2 * (j % 2) == 0),
        "heat sink": scans.blocks([[i // 2 * .13 + i % 2 * .03 for i in range(14)], (0, 1),
                                   (0, .05, .5)], lambda i, j, k: i % 2 * k == 0),
        "hollow box": scans.blocks([(0, .04, .96, 1)] * 3, lambda *cell: cell != (1, 1, 1)),
    }


def triangles_of(path):
    """As Assimp reads them, or None. dmm convert would give the faces of their voxels."""
    command = ["assimp", "export", path, "solid.stl", "-fstlb", "-tri", "-ptv"]
    if not shutil.which("assimp") or subprocess.run(command, capture_output=True).returncode:
        return None
    records = struct.iter_unpack("<12fH", pathlib.Path("solid.stl").read_bytes()[84:])
    return [(record[3:6], record[6:9], record[9:12]) for record in records]


def is_one_part(triangles):
    """Connected, and with no edge where parts meet."""
    grain = 1e-7 * max(high - low for low, high in scans.bounds([t[0] for t in triangles]))
    edges = collections.Counter()
    neighbors = collections.defaultdict(set)
    for triangle in triangles:
        corners = [tuple(round(value / grain) for value in corner) for corner in triangle]
        if len(set(corners)) == 3:
            for a, b in zip(corners, corners[1:] + corners):
                edges[frozenset((a, b))] += 1
                neighbors[a].add(b)
    waiting = [next(iter(neighbors))]
    while waiting:
        waiting += neighbors.pop(waiting.pop(), ())
    return not neighbors and sum(count > 2 for count in edges.values()) < len(edges) / 100


def corpus_solids():
    solids = {}
    for listing in benchmark.corpus("volumes.tsv"):
        for row in csv.DictReader(listing.read_text().splitlines(), delimiter="\t"):
            if row["state"].startswith("closed") and not row["object"]:
                path = listing.parent / row["file"]
                triangles = triangles_of(path)
                if triangles is None:
                    print(f"left out, since assimp is missing or cannot read it: {path.name}")
                elif is_one_part(triangles):
                    solids[path.stem[:20]] = triangles
                else:
                    print(f"left out, since it has several parts: {path.name}")
    return solids


def estimate(rows, truth, method="auto", columns=3):
    pathlib.Path("cloud.xyz").write_text(scans.text(rows, columns))
    cost = benchmark.measure("dmm", "volume", "--json", "--method", method, "cloud.xyz")
    found = json.loads(cost.stdout)
    error = math.inf if found["volume"] is None else 100 * (found["volume"] / truth - 1)
    return Estimate(error, 100 * (found["error_bound"] or 0) / truth, cost.wall)


def try_solid(triangles, chance):
    truth = scans.volume(triangles)
    many = scans.posed(scans.sample(triangles, 2 * POINTS, chance), chance)
    clean = many[:POINTS]
    damaged = scans.damaged(clean, chance)
    return {"cubes": estimate(clean, truth, "cubes"),
            "auto": estimate(clean, truth),
            "auto, normals": estimate(clean, truth, columns=6),
            "auto, damaged": estimate(damaged, truth),
            "auto, damaged, normals": estimate(damaged, truth, columns=6),
            "auto, uneven": estimate(scans.uneven(many, chance), truth)}


def summary(name, estimates):
    errors = [abs(each.error) for each in estimates]
    bounded = [each for each in estimates if each.bound]
    covered = sum(abs(each.error) <= each.bound for each in bounded)
    return [name, statistics.mean(errors), statistics.median(errors), max(errors),
            statistics.median(each.bound for each in bounded) if bounded else None,
            f"{covered} of {len(bounded)}" if bounded else None,
            max(each.seconds for each in estimates)]


def accuracy(title, solids, chance):
    results = {name: try_solid(triangles, chance) for name, triangles in solids.items()}
    if not results:
        return
    trials = list(next(iter(results.values())))
    rows = []
    for name, triangles in solids.items():
        area = scans.area(triangles)
        thickness = 2 * scans.volume(triangles) / area / math.sqrt(area / POINTS)
        rows.append([name, thickness, *(f"{each.error:+.2f}" for each in results[name].values())])
    benchmark.print_table(f"{title}: error in per cent from {POINTS:,} points in a random pose",
                          ["solid", "thickness / spacing", *trials], rows)
    paper = ["cubes, in the paper", statistics.mean(PAPER_ERRORS), statistics.median(PAPER_ERRORS),
             max(PAPER_ERRORS), None, None, "minutes"]
    benchmark.print_table(
        f"{title}: summary",
        ["method", "mean", "median", "worst", "median bound", "within bound", "most seconds"],
        [paper] + [summary(trial, [each[trial] for each in results.values()]) for trial in trials])


def write_sphere(path, count, chance):
    with open(path, "w") as file:
        for _ in range(count):
            z, angle = chance.uniform(-1, 1), chance.uniform(0, 2 * math.pi)
            radius = math.sqrt(1 - z * z)
            file.write(f"{radius * math.cos(angle):.6f} {radius * math.sin(angle):.6f} {z:.6f}\n")


def scale(chance):
    commands = {"volume": ["volume", "--json"],
                "volume --method cubes": ["volume", "--json", "--method", "cubes"],
                "convert": ["convert", "-qf", "-o", "sphere.dmm"]}
    first = {}
    rows = []
    for count in 10**6, 10**7:
        write_sphere("sphere.xyz", count, chance)
        for name, words in commands.items():
            cost = benchmark.measure("dmm", *words, "sphere.xyz", repeat=2)
            error = cost.stdout and 100 * (json.loads(cost.stdout)["volume"] * .75 / math.pi - 1)
            rows.append([name, count, cost.wall, cost.cpu, cost.megabytes,
                         cost.wall / first.setdefault(name, cost.wall), error or None])
    benchmark.print_table("A sphere as XYZ text", ["command", "points", "seconds", "CPU seconds",
                                                   "MB", "times a million's", "error %"], rows)


def main(words):
    chance = random.Random(int(words.pop()) if words and words[-1].isdigit() else 1)
    with benchmark.scratch_folder():
        if not words or "accuracy" in words:
            accuracy("Corpus", corpus_solids(), chance)
            accuracy("Generated", generated_solids(), chance)
        if not words or "scale" in words:
            scale(chance)


main(sys.argv[1:])
