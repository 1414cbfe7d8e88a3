"""Time and memory of check, repair, resample, report and render on large models."""
import json
import pathlib
import random

import benchmark

SIDE = 1024
FACES = ["-x", "-y", "-z", "+x", "+y", "+z"]


def write_reliefs(name, matrix):
    side = len(matrix)
    pathlib.Path(name).write_text(
        json.dumps({"size": [side] * 3, "reliefs": dict.fromkeys(FACES, matrix)}))


def ball(side):
    """A ball looks the same from all six faces."""
    def depth(row, column):
        room = side**2 - (2 * row + 1 - side)**2 - (2 * column + 1 - side)**2
        first = int((side - max(room, 0)**0.5) / 2 + 0.5)
        return first if room > 0 and first < side // 2 else None
    return [[depth(row, column) for column in range(side)] for row in range(side)]


def noise(side):
    generator = random.Random(1)
    return [generator.choices(range(side), k=side) for _ in range(side)]


def timed(label, *arguments, status=0, repeat=1):
    cost = benchmark.measure("dmm", *arguments, "-q", repeat=repeat, status=status)
    return [label, cost.wall, cost.cpu, cost.megabytes]


def large_models():
    for name, matrix in ("ball", ball(SIDE)), ("noise", noise(SIDE)):
        write_reliefs(f"{name}.json", matrix)
        benchmark.measure("dmm", "convert", f"{name}.json", "--coding", "packed",
                          "-o", f"{name}.dmm")
    rows = [
        timed("check, packed ball (target: under 0.2 s)", "check", "ball.dmm", repeat=5),
        timed("check, packed random depths", "check", "noise.dmm", status=1, repeat=5),
        timed("check, JSON", "check", "ball.json"),
        timed("repair --grow, random depths", "repair", "noise.dmm", "--grow", "--coding", "packed",
              "-o", "grown.dmm"),
        timed("repair --shrink, ball", "repair", "ball.dmm", "--shrink", "-o", "shrunk.dmm"),
        timed("report", "report", "ball.dmm"),
        timed("render", "render", "ball.dmm", "-o", "ball.png"),
        timed("render --view reliefs", "render", "ball.dmm", "--view", "reliefs", "-o", "six.png"),
    ]
    for method in "relief", "volume":
        rows.append(timed(f"resample --scale 0.7, {method}", "resample", "ball.dmm", "--scale", 0.7,
                          "--method", method, "-o", f"{method}.dmm"))
    benchmark.print_table(f"The toolkit on {SIDE}^3 models", ["Job", "Wall s", "CPU s", "MB"], rows)


with benchmark.scratch_folder():
    large_models()
