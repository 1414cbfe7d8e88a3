"""Solids as lists of triangles, and point clouds sampled from them."""
import itertools
import math


def subtract(a, b):
    return (a[0] - b[0], a[1] - b[1], a[2] - b[2])


def cross(a, b):
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


def dot(a, b):
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def unit(a):
    length = math.hypot(*a) or 1
    return (a[0] / length, a[1] / length, a[2] / length)


def area_vectors(triangles):
    """Twice as long as each triangle's area."""
    return [cross(subtract(b, a), subtract(c, a)) for a, b, c in triangles]


def area(triangles):
    return sum(math.hypot(*vector) for vector in area_vectors(triangles)) / 2


def volume(triangles):
    return abs(sum(dot(a, cross(b, c)) for a, b, c in triangles)) / 6


def lathe(profile, segments=96):
    """A ring of (radius, z), counter-clockwise, turned about z."""
    angles = [2 * math.pi * i / segments for i in range(segments + 1)]
    rings = [[(r * math.cos(angle), r * math.sin(angle), z) for angle in angles]
             for r, z in [*profile, profile[0]]]
    return [triangle for low, high in zip(rings, rings[1:]) for i in range(segments)
            for triangle in ((low[i], low[i + 1], high[i + 1]), (low[i], high[i + 1], high[i]))]


def torus(ring, tube, segments=96):
    angles = [2 * math.pi * i / 48 for i in range(48)]
    return lathe([(ring + tube * math.cos(a), tube * math.sin(a)) for a in angles], segments)


def blocks(cuts, filled=lambda i, j, k: True):
    """The cells between three lists of planes, where filled(i, j, k) holds."""
    cells = {cell for cell in itertools.product(*(range(len(planes) - 1) for planes in cuts))
             if filled(*cell)}
    triangles = []
    for cell, axis, upper in itertools.product(sorted(cells), range(3), (0, 1)):
        if tuple(n + (2 * upper - 1) * (i == axis) for i, n in enumerate(cell)) in cells:
            continue
        quad = []
        for u, v in ((0, 0), (1, 0), (1, 1), (0, 1))[::2 * upper - 1]:
            steps = {axis: upper, (axis + 1) % 3: u, (axis + 2) % 3: v}
            quad.append(tuple(cuts[i][cell[i] + steps[i]] for i in range(3)))
        triangles += [quad[:3], [quad[0], *quad[2:]]]
    return triangles


def box(x, y, z):
    return blocks([(0, x), (0, y), (0, z)])


def sample(triangles, count, random):
    """Rows of x, y, z and the normal, evenly at random over the surface."""
    vectors = area_vectors(triangles)
    rows = []
    for index in random.choices(range(len(triangles)), [math.hypot(*v) for v in vectors], k=count):
        a, b, c = triangles[index]
        low, high = sorted((random.random(), random.random()))
        rows.append((*(low * a[i] + (high - low) * b[i] + (1 - high) * c[i] for i in range(3)),
                     *unit(vectors[index])))
    return rows


def posed(rows, random):
    """Turned at random."""
    first, other = ([random.gauss(0, 1) for _ in range(3)] for _ in range(2))
    axes = [unit(first), unit(cross(first, other))]
    axes.append(cross(*axes))
    return [(*(dot(axis, row) for axis in axes), *(dot(axis, row[3:]) for axis in axes))
            for row in rows]


def bounds(rows):
    return [(min(column), max(column)) for column in list(zip(*rows))[:3]]


def damaged(rows, random):
    """With noise of 0.1% of the diagonal, 3% of the points gone in one hole, and 0.5% outliers."""
    sides = bounds(rows)
    noise = 0.001 * math.hypot(*(high - low for low, high in sides))
    centre = random.choice(rows)[:3]
    kept = sorted(rows, key=lambda row: math.dist(row[:3], centre))[len(rows) * 3 // 100:]
    result = [(*(random.gauss(value, noise) for value in row[:3]), *row[3:]) for row in kept]
    result += [(*(random.uniform(*side) for side in sides), *random.choice(rows)[3:])
               for _ in range(len(rows) // 200)]
    random.shuffle(result)
    return result


def uneven(rows, random):
    """Half of the points as they are, a tenth of the rest, and one in five of those twice."""
    rows = sorted(rows)
    kept = rows[:len(rows) // 2] + random.sample(rows[len(rows) // 2:], len(rows) // 20)
    return kept + random.sample(kept, len(kept) // 5)


def text(rows, columns=3):
    return "".join(" ".join(f"{value:.9g}" for value in row[:columns]) + "\n" for row in rows)
