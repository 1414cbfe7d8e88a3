"""Volumes of meshes and buildings, and the voxelizer's speed.

    solids.py [accuracy] [experiment] [speed] [streaming]
"""
import csv
import json
import math
import random
import statistics
import struct
import sys

import benchmark
import harness

TOLERANCES = {"closed": 1e-6, "closed-after-weld": 1e-3, "overlapping": 5e-3, "holes": 1e-2}
BUILDINGS = 192
# Table 3 of the Voluminator paper: min, q25, q50, mean, q75, max in percent.
PAPER = {0.25: (-2.8, -0.0, 0.0, 0.0, 0.1, 2.3), 0.5: (-4.7, -0.1, 0.1, 0.3, 0.3, 8.1),
         1.0: (-14.3, -0.1, 0.2, 0.7, 0.9, 15.3), 1.5: (-15.5, -0.6, 0.1, 0.5, 1.2, 18.2),
         2.0: (-23.8, -0.8, 0.3, 0.6, 1.8, 42.8)}
PAPER_TAILS = {0.25: (-0.5, 0.7), 2.0: (-6.6, 7.9)}
PAPER_SECONDS = {0.25: 262 * 60}

OPENVDB = """
import sys, numpy
try:
    import pyopenvdb as vdb
except ImportError:
    import openvdb as vdb
data = open(sys.argv[1], "rb").read()
head, body = data.split(b"end_header\\n", 1)
count = int(head.split(b"element vertex ")[1].split()[0])
points = numpy.frombuffer(body, "<f4", 3 * count).reshape(-1, 3).copy()
faces = numpy.frombuffer(body, [("n", "u1"), ("v", "<u4", 3)], offset=12 * count)["v"].copy()
size = float((points.max(0) - points.min(0)).max()) / 1024
grid = vdb.FloatGrid.createLevelSetFromPolygons(
    points, triangles=faces, transform=vdb.createLinearTransform(voxelSize=size))
print(grid.activeVoxelCount())
"""


def references():
    """Maps each file to {object: (state, volume)}, for the objects that have a reference."""
    files = {}
    for table in benchmark.corpus("volumes.tsv"):
        with open(table, newline="") as lines:
            for row in csv.DictReader(lines, delimiter="\t"):
                if row["volume"]:
                    objects = files.setdefault(row["file"], {})
                    objects[row["object"] or None] = (row["state"], float(row["volume"]))
    return files


def volumes(path, *options):
    """The rows by object, and their cost."""
    cost = benchmark.measure("dmm", "volume", path, "--json", "-q", *options)
    return {row["object"]: row for row in map(json.loads, cost.stdout.splitlines())}, cost


def error_of(row, truth):
    return (row["volume"] or 0) / truth - 1


def accuracy():
    meshes, cities = [], []
    for name, objects in references().items():
        rows, _ = volumes(harness.CORPUS / name)
        errors = [abs(error_of(rows[key], truth)) for key, (_, truth) in objects.items()]
        if None in objects:
            state = objects[None][0]
            meshes.append((name, state, rows[None]["method"], errors[0],
                           errors[0] <= TOLERANCES[state]))
        else:
            cities.append((name, len(errors), sum(error <= 5e-3 for error in errors), max(errors)))
    if meshes:
        benchmark.print_table("auto against the reference volumes",
                              ("mesh", "state", "method", "relative error", "in target"), meshes)
    if cities:
        _, counts, good, worst = zip(*cities)
        cities.append((f"all: {100 * sum(good) / sum(counts):.1f}% (target 99%)", sum(counts),
                       sum(good), max(worst)))
        benchmark.print_table("auto on buildings",
                              ("file", "buildings", "within 0.5%", "worst error"), cities)


def polygons_in(boundaries):
    if isinstance(boundaries[0][0], int):
        return [boundaries]
    return [polygon for part in boundaries if part for polygon in polygons_in(part)]


def rank(shape):
    """Some cities give a building both as a solid and as surfaces."""
    return float(shape["lod"]), "Solid" in shape["type"]


def signed_volume(polygons):
    origin = polygons[0][0][0]
    return sum(p * q for polygon in polygons for ring in polygon
               for p, q in zip(minus(ring[0], origin), area_vector(ring))) / 3


def read_buildings(path):
    """Yields the id and polygons of each feature of a CityJSON sequence, in metres."""
    header, *features = map(json.loads, path.read_text().splitlines())
    scale = header["transform"]["scale"]
    for feature in features:
        points = [[c * s for c, s in zip(vertex, scale)] for vertex in feature["vertices"]]
        shapes = [shape for part in feature["CityObjects"].values()
                  for shape in part.get("geometry", []) if float(shape.get("lod", 9)) < 3]
        best = max(map(rank, shapes), default=None)
        yield feature["id"], [[[points[i] for i in ring] for ring in polygon]
                              for shape in shapes if rank(shape) == best
                              for polygon in polygons_in(shape["boundaries"])]


def minus(a, b):
    return [p - q for p, q in zip(a, b)]


def cross(a, b):
    return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]


def area_vector(ring):
    parts = [cross(minus(a, ring[0]), minus(b, ring[0])) for a, b in zip(ring, ring[1:])]
    return [sum(part[axis] for part in parts) / 2 for axis in range(3)]


def area(polygon):
    outer, *inner = [math.hypot(*area_vector(ring)) for ring in polygon]
    return outer - sum(inner)


def choose_buildings():
    """Closed buildings, each with the index of one polygon of 5% or more of its surface."""
    chooser = random.Random(2016)
    found = []
    for name, objects in references().items():
        for key, polygons in read_buildings(harness.CORPUS / name) if ".jsonl" in name else []:
            areas = [area(polygon) for polygon in polygons]
            large = [i for i, size in enumerate(areas) if size >= 0.05 * sum(areas)]
            state, truth = objects.get(key, (None, 0))
            # The paper's smallest building has 24 cubic metres.
            if state == "closed" and large and truth >= 24:
                if abs(signed_volume(polygons) / truth - 1) > 1e-3:
                    sys.exit(f"{name}: the polygons of {key} do not give its reference volume")
                found.append((polygons, chooser.choice(large), truth))
    return chooser.sample(found, min(BUILDINGS, len(found)))


def tilted(polygon):
    """By 3 degrees about a line through its middle."""
    ring = polygon[0]
    middle = [statistics.fmean(point[axis] for point in ring) for axis in range(3)]
    normal = [c / math.hypot(*area_vector(ring)) for c in area_vector(ring)]
    longest = max((minus(a, b) for a, b in zip(ring, ring[1:])), key=lambda v: math.hypot(*v))
    across = cross(normal, [c / math.hypot(*longest) for c in longest])
    angle = math.radians(3)

    def turn(point):
        reach = sum(p * q for p, q in zip(minus(point, middle), across))
        return [p + reach * (n * math.sin(angle) + a * (math.cos(angle) - 1))
                for p, n, a in zip(point, normal, across)]

    return [[[turn(point) for point in ring] for ring in polygon]]


def shifted(polygon):
    """By 0.2 m."""
    return [[[minus(point, (0.12, -0.096, 0.128)) for point in ring] for ring in polygon]]


DAMAGES = {
    "missing": lambda polygon: [],
    "tilted 3 degrees": tilted,
    "shifted 0.2 m": shifted,
    "flipped": lambda polygon: [[ring[::-1] for ring in polygon]],
    "duplicated": lambda polygon: [polygon, polygon],
}


def write_city(path, buildings):
    """Writes lists of polygons as a CityJSON sequence, in millimetres."""
    header = {"type": "CityJSON", "version": "2.0", "CityObjects": {}, "vertices": [],
              "transform": {"scale": [0.001] * 3, "translate": [0, 0, 0]}}
    with open(path, "w") as out:
        print(json.dumps(header), file=out)
        for number, polygons in enumerate(buildings):
            vertices = {}
            boundaries = [[[vertices.setdefault(tuple(round(1000 * c) for c in point),
                                                len(vertices)) for point in ring]
                           for ring in polygon] for polygon in polygons]
            shape = {"type": "MultiSurface", "lod": "2", "boundaries": boundaries}
            objects = {str(number): {"type": "Building", "geometry": [shape]}}
            print(json.dumps({"type": "CityJSONFeature", "id": str(number), "CityObjects": objects,
                              "vertices": list(vertices)}), file=out)


def write_damaged(path, buildings, damage):
    write_city(path, [polygons[:chosen] + damage(polygons[chosen]) + polygons[chosen + 1:]
                      for polygons, chosen, _ in buildings])


def error_row(label, buildings, path, *options):
    rows, cost = volumes(path, *options)
    errors = [100 * error_of(rows[str(i)], truth) for i, (_, _, truth) in enumerate(buildings)]
    cuts = statistics.quantiles(errors, n=20, method="inclusive")
    figures = (min(errors), cuts[0], cuts[4], cuts[9], statistics.fmean(errors), cuts[14],
               cuts[18], max(errors), statistics.median(map(abs, errors)))
    close = sum(abs(error) <= 0.1 for error in errors) / len(errors)
    return (label, *(f"{figure:.2f}" for figure in figures), f"{close:.1%}", cost.wall, cost.cpu)


def paper_row(size):
    least, *middle, most = PAPER[size]
    low, high = PAPER_TAILS.get(size, (None, None))
    return (f"paper, {size} m", least, low, *middle, high, most, None, None,
            PAPER_SECONDS.get(size), None)


def experiment():
    buildings = choose_buildings()
    if not buildings:
        return
    header = ("", "min", "q5", "q25", "q50", "mean", "q75", "q95", "max", "median size",
              "within 0.1%", "seconds", "CPU")
    path = "damaged.city.jsonl"
    write_damaged(path, buildings, DAMAGES["missing"])
    rows = [error_row("auto", buildings, path)]
    for size in PAPER:
        rows.append(paper_row(size))
        rows += [error_row(f"{method}, {size} m", buildings, path, "--method", method,
                           "--voxel-size", size) for method in ("octree", "vote")]
    benchmark.print_table(f"Error in percent on {len(buildings)} buildings that each lack one "
                          "large polygon (the paper's are other buildings)", header, rows)
    rows = []
    for name, damage in list(DAMAGES.items())[1:]:
        write_damaged(path, buildings, damage)
        rows.append(error_row(f"{name}: auto", buildings, path))
        rows.append(error_row(f"{name}: octree, 0.25 m", buildings, path, "--method", "octree",
                              "--voxel-size", 0.25))
    benchmark.print_table("The same polygon harmed in other ways", header, rows)


def write_bumpy_torus(path, around=500, across=250):
    """A binary PLY of 250,000 triangles."""
    with open(path, "wb") as out:
        out.write(f"ply\nformat binary_little_endian 1.0\nelement vertex {around * across}\n"
                  "property float x\nproperty float y\nproperty float z\n"
                  f"element face {2 * around * across}\n"
                  "property list uchar uint vertex_indices\nend_header\n".encode())
        for i in range(around):
            for j in range(across):
                u, v = math.tau * i / around, math.tau * j / across
                tube = 1 + 0.15 * math.sin(7 * u) * math.sin(5 * v)
                radius = 2 + tube * math.cos(v)
                out.write(struct.pack("<3f", radius * math.cos(u), radius * math.sin(u),
                                      tube * math.sin(v) + math.sin(2 * u)))
        for i in range(around):
            for j in range(across):
                a, b, c, d = ((i + di) % around * across + (j + dj) % across
                              for di, dj in ((0, 0), (1, 0), (1, 1), (0, 1)))
                out.write(struct.pack("<B3IB3I", 3, a, b, c, 3, a, c, d))


def speed():
    write_bumpy_torus("torus.ply")
    costs = {f"dmm, {fill}": benchmark.measure("vox2dmm", "torus.ply", "-o", "torus.dmm", "-f",
                                               "--resolution", 1024, "--fill", fill, repeat=3)
             for fill in ("solid", "surface")}
    peer = benchmark.measure("/usr/bin/python3", "-c", OPENVDB, "torus.ply", status=None)
    if peer.stdout:
        costs["OpenVDB level set, not saved"] = peer
    else:
        print("skipped: python3-openvdb is not installed")
    benchmark.print_table(
        "250,000 triangles at 1024, from file to .dmm (target: 5x OpenVDB, 500 MB)",
        ("", "seconds", "CPU seconds", "MB", "speed-up"),
        [(name, cost.wall, cost.cpu, cost.megabytes, peer.wall / cost.wall if peer.stdout else None)
         for name, cost in costs.items()])


def streaming():
    buildings = [polygons for polygons, _, _ in choose_buildings()]
    rows = []
    for copies in (5, 50) if buildings else ():
        write_city("large.city.jsonl", buildings * copies)
        cost = benchmark.measure("dmm", "volume", "large.city.jsonl", "--csv")
        rows.append((f"{len(buildings) * copies:,}", cost.wall, cost.cpu, cost.megabytes))
    if rows:
        benchmark.print_table("dmm volume on a CityJSON sequence",
                              ("buildings", "seconds", "CPU seconds", "MB"), rows)


def main():
    parts = {part.__name__: part for part in (accuracy, experiment, speed, streaming)}
    with benchmark.scratch_folder():
        for name in sys.argv[1:] or parts:
            parts[name]()


if __name__ == "__main__":
    main()
