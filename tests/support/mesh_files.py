"""Mesh and city files made from the formats' own descriptions, and plain readers of our exports.

A solid is (points, faces). The readers return triangles as (three points, colour or None).
"""
import json
import struct

QUADS = [(0, 4, 6, 2), (0, 1, 5, 4), (0, 2, 3, 1), (1, 3, 7, 5), (2, 6, 7, 3), (4, 5, 7, 6)]


def box(size=(2, 3, 4), at=(0, 0, 0)):
    return [tuple(at[k] + size[k] * (i >> k & 1) for k in range(3)) for i in range(8)], QUADS


def fanned(solid):
    points, faces = solid
    return points, [(face[0], face[i - 1], face[i]) for face in faces for i in range(2, len(face))]


def words(numbers):
    return " ".join(map(str, numbers))


def stl(solid, title=b"", attribute=0):
    points, faces = fanned(solid)
    return struct.pack("<80sI", title, len(faces)) + b"".join(
        struct.pack("<12fH", 0, 0, 0, *(x for i in face for x in points[i]), attribute)
        for face in faces)


def text_stl(solid, name="part"):
    points, faces = fanned(solid)
    facets = ("facet normal 0 0 0\nouter loop\n"
              + "".join(f"vertex {words(points[i])}\n" for i in face) + "endloop\nendfacet\n"
              for face in faces)
    return f"solid {name}\n{''.join(facets)}endsolid {name}\n"


def obj(solid, corner=lambda i: i + 1, after_vertex=""):
    points, faces = solid
    return ("".join(f"v {words(point)}{after_vertex}\n" for point in points)
            + "".join(f"f {words(map(corner, face))}\n" for face in faces))


def off(solid, head="OFF\n", after_vertex="", after_face=""):
    points, faces = solid
    return (f"{head}{len(points)} {len(faces)} 0\n"
            + "".join(f"{words(point)}{after_vertex}\n" for point in points)
            + "".join(f"{len(face)} {words(face)}{after_face}\n" for face in faces))


def ply(encoding, *elements, comment="made for a test"):
    """An element is (name, ["float x", "list uchar int vertex_indices"], rows of numbers)."""
    codes = {"uchar": "B", "short": "h", "ushort": "H", "int": "i", "float": "f", "float64": "d"}
    order = ">" if "big" in encoding else "<"
    header = f"ply\nformat {encoding} 1.0\ncomment {comment}\n"
    body = []
    for name, properties, rows in elements:
        header += f"element {name} {len(rows)}\n" + "".join(f"property {p}\n" for p in properties)
        for row in rows:
            layout, numbers = order, []
            for declared, value in zip(map(str.split, properties), row):
                if declared[0] == "list":
                    layout += codes[declared[1]] + codes[declared[2]] * len(value)
                    numbers += [len(value), *value]
                else:
                    layout += codes[declared[0]]
                    numbers.append(value)
            body.append(f"{words(numbers)}\n".encode() if encoding == "ascii"
                        else struct.pack(layout, *numbers))
    return f"{header}end_header\n".encode() + b"".join(body)


class Gltf:
    """A glTF document with one buffer. Fill in `json`, then take glb()."""

    def __init__(self, solid=None):
        self.data = b""
        self.json = {"asset": {"version": "2.0"}, "accessors": [], "bufferViews": []}
        points, faces = fanned(solid or box())
        self.primitive = {"attributes": {"POSITION": self.accessor("f", points)},
                          "indices": self.accessor("I", [[i] for face in faces for i in face])}
        self.json.update(meshes=[{"primitives": [self.primitive]}], nodes=[{"mesh": 0}],
                         scenes=[{"nodes": [0]}])

    def view(self, data, **more):
        self.json["bufferViews"].append(
            {"buffer": 0, "byteOffset": len(self.data), "byteLength": len(data), **more})
        self.data += data + bytes(-len(data) % 4)
        self.json["buffers"] = [{"byteLength": len(self.data)}]
        return len(self.json["bufferViews"]) - 1

    def accessor(self, code, rows, padding=0, **more):
        item = struct.Struct(f"<{len(rows[0])}{code}{padding}x")
        view = self.view(b"".join(item.pack(*row) for row in rows),
                         **({"byteStride": item.size} if padding else {}))
        self.json["accessors"].append({
            "bufferView": view, "componentType": 5120 + "bBhH_If".index(code), "count": len(rows),
            "type": ["SCALAR", "VEC2", "VEC3", "VEC4"][len(rows[0]) - 1], **more})
        return len(self.json["accessors"]) - 1

    def glb(self):
        text = json.dumps(self.json).encode()
        text += b" " * (-len(text) % 4)
        chunks = b"".join(struct.pack("<I4s", len(content), name) + content
                          for name, content in [(b"JSON", text), (b"BIN", self.data)])
        return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks


def gml_ring(points, side="exterior"):
    closed = words(x for point in [*points, points[0]] for x in point)
    return (f"<gml:{side}><gml:LinearRing><gml:posList>{closed}</gml:posList></gml:LinearRing>"
            f"</gml:{side}>")


def gml_polygons(solid, prefix="p"):
    points, faces = solid
    return [f'<gml:surfaceMember><gml:Polygon gml:id="{prefix}{n}">'
            f"{gml_ring([points[i] for i in face])}</gml:Polygon></gml:surfaceMember>\n"
            for n, face in enumerate(faces)]


def gml_links(prefix="p"):
    return [f'<gml:surfaceMember xlink:href="#{prefix}{n}"/>' for n in range(len(QUADS))]


def gml_solid(members, lod=2):
    return (f"<b:lod{lod}Solid><gml:Solid><gml:exterior><gml:CompositeSurface>{''.join(members)}"
            f"</gml:CompositeSurface></gml:exterior></gml:Solid></b:lod{lod}Solid>")


def gml_walls(members, lod=2):
    return (f"<b:boundedBy><b:WallSurface><b:lod{lod}MultiSurface><gml:MultiSurface>"
            f"{''.join(members)}</gml:MultiSurface></b:lod{lod}MultiSurface></b:WallSurface>"
            "</b:boundedBy>")


def citygml(buildings, system="EPSG:25832"):
    """buildings maps an id to the content of its element."""
    members = (f'<cityObjectMember><b:Building gml:id="{name}">{content}</b:Building>'
               "</cityObjectMember>\n" for name, content in buildings.items())
    return ('<?xml version="1.0" encoding="UTF-8"?>\n'
            '<CityModel xmlns="http://www.opengis.net/citygml/2.0" '
            'xmlns:b="http://www.opengis.net/citygml/building/2.0" '
            'xmlns:gml="http://www.opengis.net/gml" xmlns:xlink="http://www.w3.org/1999/xlink">\n'
            f'<gml:boundedBy><gml:Envelope srsName="{system}"/></gml:boundedBy>\n'
            f"{''.join(members)}</CityModel>\n")


def read_stl(data):
    return [([row[3:6], row[6:9], row[9:12]], None)
            for row in struct.iter_unpack("<12fH", data[84:])]


def read_ply(data):
    header, body = data.split(b"end_header\n", 1)
    count = int(header.split(b"element vertex ")[1].split()[0])
    vertex = struct.Struct(("<3d" if b"double" in header else "<3f") + "3B" * (b"red" in header))
    rows = list(vertex.iter_unpack(body[:count * vertex.size]))
    return [([rows[i][:3] for i in face[1:]], rows[face[1]][3:] or None)
            for face in struct.iter_unpack("<B3i", body[count * vertex.size:])]


def read_off(data):
    lines = [line.split() for line in data.decode().splitlines()]
    count = int(lines[1][0])
    points = [tuple(map(float, line[:3])) for line in lines[2:2 + count]]
    return [([points[int(i)] for i in line[1:4]], tuple(map(int, line[4:7])) or None)
            for line in lines[2 + count:]]


def read_obj(data):
    points, triangles, colors, name = [], [], {}, None
    lines = [line.split() for line in data.decode().splitlines()]
    if lines[0][0] == "mtllib":
        with open(lines[0][1], encoding="utf-8") as library:
            lines = [line.split() for line in library if line.strip()] + lines
    for keyword, *rest in lines:
        if keyword in ("newmtl", "usemtl"):
            name = rest[0]
        elif keyword == "Kd":
            colors[name] = tuple(round(255 * float(x)) for x in rest)
        elif keyword == "v":
            points.append(tuple(map(float, rest[:3])))
        elif keyword == "f":
            triangles.append(([points[int(i) - 1] for i in rest], colors.get(name)))
    return triangles


def srgb(linear):
    return round(255 * (12.92 * linear if linear <= 0.0031308
                        else 1.055 * linear ** (1 / 2.4) - 0.055))


def read_glb(data):
    total, length = struct.unpack_from("<II", data, 8)
    assert total == len(data) and length % 4 == 0
    document = json.loads(data[20:20 + length])

    def triples(accessor, code):
        view = document["bufferViews"][document["accessors"][accessor]["bufferView"]]
        start = 28 + length + view["byteOffset"]
        return list(struct.iter_unpack(f"<3{code}", data[start:start + view["byteLength"]]))

    [node] = document["nodes"]
    [primitive] = document["meshes"][0]["primitives"]
    attributes = primitive["attributes"]
    matrix = node.get("matrix", [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0,
                                 *node.get("translation", [0, 0, 0]), 1])
    points = [tuple(sum(matrix[4 * k + i] * x for k, x in enumerate([*point, 1])) for i in range(3))
              for point in triples(attributes["POSITION"], "f")]
    colors = triples(attributes["COLOR_0"], "f") if "COLOR_0" in attributes else None
    return [([points[i] for i in face], colors and tuple(map(srgb, colors[face[0]])))
            for face in triples(primitive["indices"], "I")]


READERS = {"stl": read_stl, "ply": read_ply, "off": read_off, "obj": read_obj, "glb": read_glb}


def signed_volume(triangles):
    origin = triangles[0][0][0]
    total = 0
    for corners, _ in triangles:
        a, b, c = ([x - o for x, o in zip(point, origin)] for point in corners)
        total += sum(a[i] * (b[i - 2] * c[i - 1] - b[i - 1] * c[i - 2]) for i in range(3))
    return total / 6


def bounds(triangles):
    axes = list(zip(*(point for corners, _ in triangles for point in corners)))
    return [min(axis) for axis in axes] + [max(axis) for axis in axes]
