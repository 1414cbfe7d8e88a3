"""Reading meshes against assimp, exporting models, and how city files scale."""
import json
import math
import pathlib
import re
import shutil
import struct
import sys

import benchmark
import mesh_files

ASSIMP = shutil.which("assimp")


def torus(steps):
    """2 steps^2 triangles, in single precision."""
    angles = [2 * math.pi * i / steps for i in range(steps)]
    points = [tuple(round(x, 6) for x in ((3 + math.cos(v)) * math.cos(u),
                                          (3 + math.cos(v)) * math.sin(u), math.sin(v)))
              for u in angles for v in angles]
    quads = [[(i + di) % steps * steps + (k + dk) % steps
              for di, dk in ((0, 0), (1, 0), (1, 1), (0, 1))]
             for i in range(steps) for k in range(steps)]
    return mesh_files.fanned((points, quads))


def write_meshes():
    solid = torus(354)
    elements = [("vertex", ["float x", "float y", "float z"], solid[0]),
                ("face", ["list uchar int vertex_indices"], [[face] for face in solid[1]])]
    header = mesh_files.ply("binary_little_endian", (
        "vertex", [f"float {name}" for name in "x y z nx ny nz".split()], []))
    files = {"binary.stl": mesh_files.stl(solid), "text.stl": mesh_files.text_stl(solid).encode(),
             "a.obj": mesh_files.obj(solid).encode(), "a.off": mesh_files.off(solid).encode(),
             "binary.ply": mesh_files.ply("binary_little_endian", *elements),
             "text.ply": mesh_files.ply("ascii", *elements), "a.glb": mesh_files.Gltf(solid).glb(),
             "million-points.ply": header.replace(b"vertex 0", b"vertex %d" % (8 * len(solid[0])))
             + b"".join(struct.pack("<6f", *point, 0, 0, 1) for point in solid[0]) * 8}
    for name, content in files.items():
        pathlib.Path(name).write_bytes(content)
    return files


def reading():
    rows = []
    for name, content in write_meshes().items():
        ours = benchmark.measure("dmm", "info", name, repeat=3)
        peer = ASSIMP and benchmark.measure(ASSIMP, "info", name, "--raw", repeat=3)
        rows.append([name, len(content) / 1e6, ours.cpu, ours.megabytes, peer and peer.cpu,
                     peer and peer.cpu / ours.cpu])
    benchmark.print_table("Reading 250,632 triangles (dmm info, CPU seconds)",
                          ["file", "MB", "dmm", "peak MB", "assimp", "ratio"], rows)


def exporting():
    rows = []
    for resolution in 128, 512:
        benchmark.measure("dmm", "convert", "a.obj", "--resolution", resolution, "-fo", "a.dmm")
        wanted = json.loads(benchmark.measure("dmm", "volume", "a.dmm", "--json").stdout)["volume"]
        for kind, read in mesh_files.READERS.items():
            cost = benchmark.measure("dmm", "convert", "a.dmm", "-fo", f"out.{kind}")
            output = pathlib.Path(f"out.{kind}")
            triangles = read(output.read_bytes()) if resolution == 128 else None
            rows.append([f"{kind} at {resolution}", cost.cpu, cost.megabytes,
                         output.stat().st_size / 1e6, triangles and len(triangles),
                         triangles and abs(mesh_files.signed_volume(triangles) / wanted - 1)])
    benchmark.print_table("Exporting the voxelized torus",
                          ["export", "CPU s", "peak MB", "MB", "triangles", "volume error"], rows)


def repeated(path, times):
    """The city with each building that many times, under new ids."""
    text = path.read_text(encoding="utf-8-sig")
    if path.suffix == ".jsonl":
        header, features = text.rstrip().split("\n", 1)
        return "\n".join([header] + [features] * times) + "\n"
    if path.suffix == ".gml":
        start = re.search(r"<(\w+:)?cityObjectMember", text).start()
        end = text.rindex("</")
        return text[:start] + text[start:end] * times + text[end:]
    city = json.loads(text)
    city["CityObjects"] = {
        f"{name}-{copy}": {**item, **{key: [f"{other}-{copy}" for other in item[key]]
                                      for key in ("parents", "children") if key in item}}
        for copy in range(times) for name, item in city["CityObjects"].items()}
    city["vertices"] *= times
    return json.dumps(city, separators=(",", ":"))


def scaling():
    rows = []
    for suffix in ".gml", ".jsonl", ".json":
        files = benchmark.corpus(f"city/**/*{suffix}")
        before = None
        for times in (1, 10) if files else ():
            path = pathlib.Path(f"city{suffix}")
            largest = max(files, key=lambda file: file.stat().st_size)
            path.write_text(repeated(largest, times), encoding="utf-8")
            cost = benchmark.measure("dmm", "volume", path, "--json", repeat=3)
            rows.append([f"{largest.name} x {times}", path.stat().st_size / 1e6,
                         cost.stdout.count(b"\n"), cost.cpu, before and cost.cpu / before,
                         cost.megabytes])
            before = cost.cpu
    benchmark.print_table("dmm volume on a city ten times as large",
                          ["file", "MB", "buildings", "CPU s", "ratio", "peak MB"], rows)


with benchmark.scratch_folder():
    if ASSIMP is None:
        print("skipped: assimp is not installed", file=sys.stderr)
    reading()
    exporting()
    scaling()
