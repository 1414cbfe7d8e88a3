"""Reading and writing mesh files."""
import base64
import collections
import gzip
import json
import re
import struct

import grid_files
import harness
import mesh_files
import models
from mesh_files import Gltf, box, fanned, obj, off, ply, stl, text_stl

RED, GREEN, BLUE, WHITE = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 255)
POINTS, QUADS = box()
XYZ = ["float x", "float y", "float z"]
RGB = ["uchar red", "uchar green", "uchar blue"]
INDICES = "list uchar int vertex_indices"
VERTICES = ("vertex", XYZ, POINTS)
FACES = ("face", [INDICES], [[face] for face in QUADS])
RED_OVER_BLUE = grid_files.png([[0], [1]], color_type=3, palette=RED + BLUE)


class MeshTest(harness.ToolTest):
    def assert_volume(self, name, content, volume=24):
        """The file is a closed solid of that volume, with every face the right way round."""
        self.write(name, content)
        [row] = self.rows("volume", name)
        self.assertAlmostEqual(row["volume"], volume, 5)
        self.assertTrue(row["closed"])
        self.assertEqual({row["defects"][kind + "_faces"]
                          for kind in ("flipped", "duplicate", "degenerate")}, {0})

    def assert_refused(self, name, content, *saying):
        self.write(name, content)
        self.fails("dmm", "convert", name, "-o", "out.dmm", saying=saying)

    def voxelized(self, name, content):
        self.write(name, content)
        self.notes = self.dmm("convert", name, "--resolution", 16, "-fo", "out.ply").stderr
        return mesh_files.read_ply(self.read("out.ply"))

    def assert_color(self, name, content, color):
        self.assertEqual({found for _, found in self.voxelized(name, content)}, {color})

    def assert_red_over_blue(self, name, content):
        """The texture's top row lies at the top of the box."""
        triangles = self.voxelized(name, content)
        for z, channel in (4, 0), (0, 2):
            ends = [color for corners, color in triangles if all(p[2] == z for p in corners)]
            self.assertEqual({color.index(max(color)) for color in ends}, {channel})


class Stl(MeshTest):
    def test_binary_files_that_look_like_text_or_miscount(self):
        self.assert_volume("a.stl", stl(box(), title=b"solid facet".ljust(80)))
        self.assert_volume("a.stl", stl(box(), title=b"solid".ljust(80)) + b"\r\n")
        self.assert_volume("a.stl", stl(box())[:80] + bytes(4) + stl(box())[84:])

    def test_text_in_several_dialects(self):
        text = text_stl(box(), name="my vertex part")
        for variant in (text.upper(), text.replace("\n", "\r\n"), text.replace("\n", " "),
                        text.replace("normal 0 0 0", "normal -1.#IND nan"), text + "\0\0",
                        text.replace("end", "end "), text.encode("utf-16")):
            self.assert_volume("a.stl", variant)
        self.assert_volume("a.stl", text + text_stl(box(at=(5, 0, 0))), 48)

    def test_pipes_are_recognized_by_content(self):
        for content in stl(box()), gzip.compress(stl(box())), obj(box()).encode(), Gltf().glb():
            self.assertEqual(self.rows("volume", "-", stdin=content)[0]["volume"], 24)

    def test_both_colour_conventions(self):
        self.assert_color("a.stl", stl(box(), attribute=0x801f), BLUE)
        self.assert_color("a.stl", stl(box(), b"COLOR=\0\xff\0\xff", 0x001f), RED)
        self.assert_color("a.stl", stl(box(), b"COLOR=\0\xff\0\xff", 0x8000), GREEN)

    def test_damage(self):
        self.assert_refused("a.stl", stl(box())[:-1], "claims 12", "after 11")
        self.assert_refused("a.stl", bytes(80) + b"\xff" * 60, "claims 4294967295")
        self.assert_refused("a.stl", text_stl(box()).replace("vertex 0 0 4", "vertex 0 x 4"),
                            "line 5", '"x"')
        self.assert_refused("a.stl", stl(box((2, 3, float("nan")))), "face 1", "finite")
        self.assert_refused("a.stl", "solid a\nendsolid a\n", "no faces")


class Obj(MeshTest):
    def test_corners_and_lines_in_every_form(self):
        for corner in "{}/1", "{}//1", "{}/1/1", "{}/", "{} \\\n":
            text = obj(box(), lambda i, form=corner: form.format(i + 1))
            self.assert_volume("a.obj", "vt 0 0\nvn 0 0 1\n" + text)
        self.assert_volume("a.obj", obj(box(), lambda i: i - 8, " 1 # weight"))
        self.assert_volume("a.obj", "\n".join(sorted(obj(box()).splitlines(), key=lambda x: x[0])))
        self.assert_volume("a.obj", obj(box((2.5, 3, 4))).replace(".", ","), 30)

    def test_a_concave_prism(self):
        outline = [(3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3), (0, 0), (3, 0)]
        points = [(x, y, z) for z in (0, 1) for x, y in outline]
        walls = [(i, (i + 1) % 8, (i + 1) % 8 + 8, i + 8) for i in range(8)]
        self.assert_volume("a.obj", obj((points, [range(7, -1, -1), range(8, 16), *walls])), 7)

    def test_vertex_colours_run_to_one_or_to_255(self):
        self.assert_color("a.obj", obj(box(), after_vertex=" 0.2 0.4 1"), (51, 102, 255))
        self.assert_color("a.obj", obj(box(), after_vertex=" 51 102 255"), (51, 102, 255))

    def test_materials_with_awkward_names(self):
        self.write("my colours.mtl", "newmtl unused\nmap_Kd no.png\nnewmtl Stone #2\t\nKd 0 1 0\n")
        text = "usemtl Stone #2\nmtllib my colours.mtl\n" + obj(box())
        self.assert_color("a.obj", text, GREEN)
        self.assertEqual(self.notes, "")

    def textured(self, reference):
        self.write("a.mtl", f"newmtl m\nKd 0 1 0\nmap_Kd -bm 1 -clamp off {reference}\n")
        return ("mtllib a.mtl\nusemtl m\nvt 0.5 0.25\nvt 0.5 0.75\n"
                + obj(box(), lambda i: f"{i + 1}/{1 + i // 4}"))

    def test_png_textures(self):
        self.write("my map.png", RED_OVER_BLUE)
        self.assert_red_over_blue("a.obj", self.textured("my map.png"))
        self.assert_red_over_blue("a.obj", self.textured("My Map.PNG"))
        self.assert_red_over_blue("a.obj", self.textured("C:\\Users\\artist\\my map.png"))

    def test_jpeg_textures(self):
        self.write("map.png", RED_OVER_BLUE)
        for options in [], ["-interlace", "JPEG"], ["-colorspace", "CMYK"]:
            self.tool(harness.need_program("convert"), "map.png", "-scale", "32x32!", *options,
                      "map.jpg")
            self.assert_red_over_blue("a.obj", self.textured("map.jpg"))
        self.write("map.jpg", self.read("map.jpg")[:-30])
        self.assert_color("a.obj", self.textured("map.jpg"), GREEN)
        self.assertIn("JPEG", self.notes)

    def test_missing_and_outside_files_are_notes(self):
        self.assert_color("a.obj", self.textured("gone.png"), GREEN)
        self.assertIn("gone.png", self.notes)
        self.assert_color("inner/a.obj", "mtllib ../a.mtl\nusemtl m\n" + obj(box()), WHITE)
        self.assertIn("../a.mtl", self.notes)

    def test_damage(self):
        self.assert_refused("a.obj", obj(box()) + "f 1 2 9\n", "line 15", "vertex 9")
        self.assert_refused("a.obj", obj(box(), lambda i: i), "line 9", "from 1")
        self.assert_refused("a.obj", obj(box()) + "f 1 2x 3\n", "line 15", '"2x"')
        self.assert_refused("a.obj", obj(box()) + "f 1 2", "line 15", "file ends")


class Off(MeshTest):
    def test_headers_and_colours(self):
        for head in "OFF", "OFF ", "# made by hand\nOFF\n\n# counts\n":
            self.assert_volume("a.off", off(box(), head))
        self.assert_color("a.off", off(box(), "COFF\n", after_vertex=" 0 0 255 255"), BLUE)
        self.assert_color("a.off", off(box(), after_face=" 1.0 0.0 0.0"), RED)
        self.assert_color("a.off", off(box(), after_face=" 1 0 0 255"), (1, 0, 0))

    def test_damage(self):
        self.assert_refused("a.off", "OFF\n4000000000 4000000000 0\n0 0 0\n", "ends after line 3")
        self.assert_refused("a.off", off((POINTS, [(0, 1, 8)])), "line 11", "vertex 8")


class Ply(MeshTest):
    def test_encodings_types_and_extra_data(self):
        vertices = ("vertex", ["float64 z", "list uchar short extra", "short x", "float y"],
                    [(z, [1, 2], x - 7, y) for x, y, z in POINTS])
        faces = ("face", ["int flags", "list int ushort vertex_index"], [(1, f) for f in QUADS])
        for encoding in "ascii", "binary_little_endian", "binary_big_endian":
            self.assert_volume("a.ply", ply(encoding, ("eye", XYZ, [(1, 2, 3)]), faces, vertices))

    def test_strips(self):
        strips = [0, 4, 2, 6, 3, 7, 1, 5, 0, 4, -1, 4, 5, 6, 7, -1, 0, 2, 1, 3]
        self.assert_volume("a.ply", ply("binary_big_endian", VERTICES, (
            "tristrips", ["list int int vertex_indices"], [[strips]])))

    def test_colours_of_vertices_and_faces(self):
        def vertices(kind, color):
            names = [name.replace("uchar", kind) for name in RGB]
            return "vertex", XYZ + names, [(*point, *color) for point in POINTS]

        for kind, full in ("uchar", 255), ("ushort", 65535), ("float", 1), ("float", 255):
            self.assert_color("a.ply", ply("ascii", vertices(kind, (0, full, 0)), FACES), GREEN)
        faces = ("face", [INDICES, *RGB], [(face, *RED) for face in QUADS])
        self.assert_color("a.ply", ply("ascii", vertices("uchar", (102, 102, 102)), faces), RED)

    def test_textures(self):
        self.write("map.png", RED_OVER_BLUE)
        faces = ("face", [INDICES, "list uchar float texcoord"],
                 [(face, [x for i in face for x in (0.5, 0.25 + i // 4 / 2)]) for face in QUADS])
        self.assert_red_over_blue("a.ply", ply("ascii", VERTICES, faces,
                                               comment="TextureFile map.png"))

    def test_without_faces_it_is_a_cloud(self):
        rows = [(x, y, z, *RED) for x in range(17) for y in range(17) for z in range(17)]
        self.write("a.ply", ply("binary_little_endian", ("vertex", XYZ + RGB, rows),
                                ("face", [INDICES], [])))
        self.dmm("convert", "a.ply", "--fill", "surface", "--resolution", 8, "-o", "b.ply")
        triangles = mesh_files.read_ply(self.read("b.ply"))
        self.assertEqual({color for _, color in triangles}, {RED})
        for got, wanted in zip(mesh_files.bounds(triangles), [0, 0, 0, 16, 16, 16]):
            self.assertAlmostEqual(got, wanted, delta=1)

    def test_damage(self):
        whole = ply("binary_little_endian", VERTICES, FACES)
        self.assert_refused("a.ply", whole[:-1], "face 6 of 6", "cut short")
        self.assert_refused("a.ply", whole.replace(b"vertex 8", b"vertex 9999999999"), "cut short")
        self.assert_refused("a.ply", whole.replace(b"float z", b"float w"), "x, y or z")
        self.assert_refused("a.ply", whole.replace(b"float z", b"real z"), "line 7", '"real"')
        self.assert_refused("a.ply", ply("ascii", VERTICES, ("face", [INDICES], [[(0, 1, -2)]])),
                            "face 1", "vertex -2")


class Gltf2(MeshTest):
    def test_nested_and_mirrored_instances(self):
        scene = Gltf()
        scene.json["nodes"] = [
            {"children": [1, 2], "matrix": [2, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 10, 0, 0, 1]},
            {"mesh": 0, "scale": [-1, 1, 1], "translation": [-4, 0, 0]},
            {"mesh": 0, "rotation": [0, 0, 0.70710678, 0.70710678], "translation": [4, 0, 0]},
            {"mesh": 0, "name": "in no scene"}]
        self.assert_volume("a.glb", scene.glb(), 96)
        for got, wanted in zip(mesh_files.bounds(self.voxelized("a.glb", scene.glb())),
                               [-2, 0, 0, 18, 3, 4]):
            self.assertAlmostEqual(got, wanted, delta=0.7)

    def test_strides_quantized_and_sparse_accessors(self):
        scene = Gltf()
        moved = {"count": 1, "values": {"bufferView": scene.view(struct.pack("<3h", 2, 3, 4))},
                 "indices": {"bufferView": scene.view(b"\7"), "componentType": 5121}}
        scene.primitive["attributes"]["POSITION"] = scene.accessor(
            "h", [*POINTS[:7], (9, 9, 9)], padding=6, sparse=moved)
        scene.json["extensionsRequired"] = ["KHR_mesh_quantization"]
        self.assert_volume("a.glb", scene.glb())

    def test_strips_fans_and_no_indices(self):
        scene = Gltf()
        scene.json["meshes"][0]["primitives"] = [
            {"mode": mode, "attributes": {"POSITION": scene.accessor("f", [POINTS[i] for i in at])}}
            for mode, at in [(5, [0, 4, 2, 6, 3, 7, 1, 5, 0, 4]), (6, QUADS[2]),
                             (4, [4, 5, 7, 4, 7, 6]), (1, [0, 7])]]
        self.assert_volume("a.glb", scene.glb())

    def test_instancing_extension(self):
        scene = Gltf()
        places = {"TRANSLATION": scene.accessor("f", [(0, 0, 0), (5, 0, 0), (10, 0, 0)])}
        scene.json["nodes"][0]["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": places}}
        self.assert_volume("a.glb", scene.glb(), 72)

    def test_buffers_in_files_and_data_uris(self):
        scene = Gltf()
        self.write("my data.bin", scene.data)
        for uri in "my%20data.bin", "data:;base64," + base64.b64encode(scene.data).decode():
            scene.json["buffers"][0]["uri"] = uri
            self.assert_volume("a.gltf", json.dumps(scene.json))
        scene.json["buffers"][0]["uri"] = "%2e%2e/my data.bin"
        self.assert_refused("inner/a.gltf", json.dumps(scene.json), "../my data.bin")

    def test_colours_are_linear_and_textures_start_at_the_top(self):
        scene = Gltf()
        look = {"baseColorFactor": [0.2158605, 1, 0, 1]}
        scene.json["materials"] = [{"pbrMetallicRoughness": look}]
        scene.primitive["material"] = 0
        self.assert_color("a.glb", scene.glb(), (128, 255, 0))
        look.update(baseColorFactor=[1, 1, 1, 1], baseColorTexture={"index": 0})
        scene.json.update(textures=[{"source": 0}],
                          images=[{"bufferView": scene.view(RED_OVER_BLUE)}])
        scene.primitive["attributes"]["TEXCOORD_0"] = scene.accessor(
            "H", [(0, 49000 if z == 0 else 16000) for _, _, z in POINTS], normalized=True)
        self.assert_red_over_blue("a.glb", scene.glb())

    def test_damage_and_expansion(self):
        doubling = [{"children": [i + 1, i + 1]} for i in range(60)] + [{}]
        for key, value, saying in [
                ("nodes", [{"children": [0]}], "cycle"), ("nodes", doubling, "shared too often"),
                ("nodes", [{"mesh": 3}], '"meshes"'), ("asset", {"version": "1.0"}, "glTF 2"),
                ("extensionsRequired", ["KHR_draco_mesh_compression"], "draco")]:
            scene = Gltf()
            scene.json[key] = value
            self.assert_refused("a.glb", scene.glb(), saying)
        for count, saying in (9, "accessor 0"), (10 ** 11, "memory limit"):
            scene = Gltf()
            scene.json["accessors"][0]["count"] = count
            self.assert_refused("a.glb", scene.glb(), saying)
        self.assert_refused("a.glb", Gltf().glb()[:-5], "ends inside")


class Export(MeshTest):
    def export(self, source, kind, *options):
        self.notes = self.dmm("convert", source, *options, "-fo", f"out.{kind}").stderr
        return mesh_files.READERS[kind](self.read(f"out.{kind}"))

    def write_scatter(self):
        size, voxels = models.scatter(1, colours=3)
        palette = bytes([*RED, 255, 1, 128, 254, 255, *BLUE, 255]).ljust(1024, b"\0")
        self.write("a.vox", models.vox((size, voxels), extra=models.chunk(b"RGBA", palette)))
        return len(voxels)

    def test_closed_coloured_and_of_the_right_volume(self):
        count = self.write_scatter()
        for kind in mesh_files.READERS:
            triangles = self.export("a.vox", kind)
            self.assertEqual(mesh_files.signed_volume(triangles), count)
            self.assertEqual({color for _, color in triangles},
                             {None} if kind == "stl" else {RED, (1, 128, 254), BLUE})
            edges = collections.Counter((corners[i - 1], corners[i])
                                        for corners, _ in triangles for i in range(3))
            self.assertEqual(edges, collections.Counter({(b, a): n for (a, b), n in edges.items()}))
            self.assertAlmostEqual(self.rows("volume", f"out.{kind}")[0]["volume"], count)

    def test_assimp_opens_each(self):
        assimp = harness.need_program("assimp")
        self.write_scatter()
        for kind in mesh_files.READERS:
            triangles = self.export("a.vox", kind)
            report = self.tool(assimp, "info", f"out.{kind}", "--raw").text
            self.assertEqual(int(re.search(r"Faces: +(\d+)", report)[1]), len(triangles))

    def test_an_unplaced_model_stands_upright(self):
        self.write("a_2x3x4_uint8.raw", bytes([1] * 24))
        for kind in mesh_files.READERS:
            triangles = self.export("a_2x3x4_uint8.raw", kind)
            self.assertEqual(len(triangles), 12)
            self.assertEqual(mesh_files.bounds(triangles),
                             [0, 0, -3, 2, 4, 0] if kind in ("obj", "glb") else [0, 0, 0, 2, 3, 4])

    def test_a_source_comes_back_in_its_own_coordinates(self):
        self.write("a.obj", obj(box(at=(1, 2, 3))))
        self.write("a.stl", stl(box(at=(1, 2, 3))))
        for source in "a.obj", "a.stl":
            for kind in mesh_files.READERS:
                turned = (source, kind) == ("a.stl", "glb")
                self.assertEqual(mesh_files.bounds(self.export(source, kind, "--voxel-size", 0.5)),
                                 [1, 3, -5, 3, 7, -2] if turned else [1, 2, 3, 3, 5, 7])

    def test_map_coordinates_keep_their_volume(self):
        self.write("a.off", off(fanned(box((2.1, 3.3, 4.2), (512345.67, 5412345.89, 101.1)))))
        for kind in mesh_files.READERS:
            triangles = self.export("a.off", kind, "--voxel-size", 0.3)
            self.assertAlmostEqual(mesh_files.signed_volume(triangles), 2.1 * 3.3 * 4.2, 4)
            west = mesh_files.bounds(triangles)[0]
            if kind == "stl":
                west += float(re.search(r"relative to (\S+)", self.notes)[1])
            self.assertAlmostEqual(west, 512345.67, 4)

    def test_obj_in_a_pipe_has_vertex_colours(self):
        self.write("a.obj", obj(box(), after_vertex=" 0.2 0.4 1"))
        text = self.dmm("convert", "a.obj", "--resolution", 4, "--to", "obj", "-o", "-").text
        self.assertEqual(self.files(), ["a.obj"])
        self.assert_color("b.obj", text, (51, 102, 255))

    def test_an_empty_model_is_refused(self):
        self.write("a_2x2x2_uint8.raw", bytes(8))
        self.fails("dmm", "convert", "a_2x2x2_uint8.raw", "-o", "a.stl", saying="empty")


harness.main()
