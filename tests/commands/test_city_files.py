"""Reading CityGML, CityJSON and CityJSONSeq."""
import csv
import json
import re

import harness
import mesh_files
from mesh_files import box, citygml, gml_links, gml_polygons, gml_ring, gml_solid, gml_walls

SITE = (512345.5, 5412345.25, 100)
HOUSE = gml_polygons(box(at=SITE))
SHED = gml_polygons(box((1, 1, 1), (SITE[0] + 10, *SITE[1:])), "s")


def part(content):
    return (f"<b:consistsOfBuildingPart><b:BuildingPart>{content}</b:BuildingPart>"
            "</b:consistsOfBuildingPart>")


class CityTest(harness.ToolTest):
    def volumes(self, name, content):
        """Each building's volume, or its reason. None may have a flipped or doubled face."""
        self.write(name, content)
        rows = self.rows("volume", name)
        for row in rows:
            if row["volume"] is not None:
                self.assertTrue(row["closed"], row)
                self.assertEqual(row["defects"]["flipped_faces"], 0, row)
                self.assertEqual(row["defects"]["duplicate_faces"], 0, row)
        return {row["object"]: row["reason"] if row["volume"] is None else round(row["volume"], 3)
                for row in rows}

    def assert_refused(self, name, content, *saying):
        self.write(name, content)
        self.fails("dmm", "convert", name, "-o", "out.dmm", saying=saying)


class CityGml(CityTest):
    def test_solids_surfaces_and_links(self):
        points, faces = box(at=SITE)
        inwards = gml_polygons((points, [faces[0][::-1]]))
        turned = ('<gml:surfaceMember><gml:OrientableSurface orientation="-"><gml:baseSurface '
                  'xlink:href="#p0"/></gml:OrientableSurface></gml:surfaceMember>')
        buildings = {
            "solid": gml_solid(HOUSE),
            "surfaces": gml_walls(HOUSE),
            "links ahead": gml_solid(gml_links()) + gml_walls(HOUSE),
            "links back": gml_solid(HOUSE) + gml_walls(gml_links()),
            "both in full": gml_solid(HOUSE) + gml_walls(gml_polygons(box(at=SITE), "q")),
            "broken links": gml_solid(gml_links("gone")) + gml_walls(HOUSE),
            "turned": gml_solid([turned, *gml_links()[1:]]) + gml_walls(inwards + HOUSE[1:]),
            "cycle": gml_solid([f'<gml:CompositeSurface gml:id="c">{"".join(HOUSE)}',
                                '<gml:surfaceMember xlink:href="#c"/></gml:CompositeSurface>']),
            "installation": gml_walls(HOUSE) + "<b:outerBuildingInstallation>"
            f"<b:BuildingInstallation>{gml_walls(SHED)}</b:BuildingInstallation>"
            "</b:outerBuildingInstallation>"}
        self.assertEqual(self.volumes("a.gml", citygml(buildings)), dict.fromkeys(buildings, 24))

    def test_levels_of_detail_and_parts(self):
        self.assertEqual(self.volumes("a.gml", citygml({
            "2 over 1 and 3": gml_solid(SHED, 1) + gml_walls(HOUSE) + gml_solid(SHED, 3),
            "only 3": gml_walls(HOUSE, 3),
            "with a part": gml_solid(HOUSE) + part(gml_solid(SHED)),
            "finer parts": gml_solid(HOUSE, 1) + part(gml_solid(SHED)),
            "mixed parts": part(gml_solid(HOUSE, 1)) + part(gml_solid(SHED))})),
            {"2 over 1 and 3": 24, "only 3": 24, "with a part": 25, "finer parts": 1,
             "mixed parts": 25})

    def test_a_courtyard(self):
        outer, faces = box((4, 4, 1))
        inner, _ = box((2, 1, 1), (1, 1, 0))
        rings = [gml_ring([outer[i] for i in face]) + gml_ring([inner[i] for i in face], "interior")
                 for face in (faces[2], faces[5])]
        sides = [faces[i] for i in (0, 1, 3, 4)]
        members = [*(f"<gml:Polygon>{ring}</gml:Polygon>" for ring in rings),
                   *gml_polygons((outer, sides)),
                   *gml_polygons((inner, [face[::-1] for face in sides]), "i")]
        self.assertEqual(self.volumes("a.gml", citygml({"a": gml_solid(members)})), {"a": 14})

    def test_spellings_and_encodings(self):
        text = citygml({"Straße": gml_solid(HOUSE)})

        def respelled(point, ring):
            return re.sub("<gml:posList>(.*?)</gml:posList>", lambda found: ring.format(
                re.sub(r"(\S+) (\S+) (\S+)", point, found[1])), text)

        for variant in (respelled(r"<gml:pos>\1 \2 \3</gml:pos>", "{}"),
                        respelled(r"\1,\2,\3", "<gml:coordinates>{}</gml:coordinates>"),
                        "\n" + text, text.encode("utf-8-sig"), text.encode("utf-16"),
                        text.replace("UTF-8", "windows-1252").encode("cp1252")):
            self.assertEqual(self.volumes("a.xml", variant), {"Straße": 24})

    def test_degrees_become_metres(self):
        # At 45 degrees north, a degree is 111,132 m of latitude and 78,847 m of longitude.
        points, faces = box((1e-4, 2e-4, 10), (135, 45, 0))
        wanted = 7.8847 * 22.2264 * 10
        swapped = [(y, x, z) for x, y, z in points]
        european = [(y, x - 125, z) for x, y, z in points]
        for corners, system in [(swapped, "http://www.opengis.net/def/crs/EPSG/0/6697"),
                                (points, ""), (european, "urn:ogc:def:crs:EPSG::4979")]:
            text = citygml({"a": gml_solid(gml_polygons((corners, faces)))}, system)
            self.assertAlmostEqual(self.volumes("a.gml", text)["a"] / wanted, 1, 4)
        local = citygml({"a": gml_solid(gml_polygons(box()))}, "EPSG:4326")
        self.assertEqual(self.volumes("a.gml", local), {"a": 24})

    def test_an_unreadable_building_is_a_row(self):
        found = self.volumes("a.gml", citygml({
            "word": gml_solid(HOUSE).replace("104", "high", 1),
            "short": gml_solid(HOUSE).replace(" 104", "", 1),
            "links": gml_solid(gml_links()), "bare": "", "flat": gml_walls(HOUSE[:1], 0),
            "good": gml_solid(HOUSE)}))
        self.assertEqual(found.pop("good"), 24)
        for name, saying in [("word", 'line 4: expected a coordinate, found "high"'),
                             ("short", "lacks a coordinate"), ("links", "xlinks"),
                             ("bare", "no surfaces"), ("flat", "footprint")]:
            self.assertIn(saying, found[name])

    def test_damage_and_entities(self):
        text = citygml({"a": gml_solid(HOUSE)})
        self.assert_refused("a.gml", text[:-200], "ends before")
        self.assert_refused("a.gml", text.replace("</b:Building>", ""), "line 10", "mismatched")
        self.assert_refused("a.gml", citygml({"a": "<x>" * 300}), "nest")
        self.assert_refused("a.gml", text.replace("b:Building", "b:Road"), "no buildings")
        self.write("name.txt", "text")
        entity = '<!DOCTYPE CityModel [<!ENTITY e SYSTEM "name.txt">]>\n<CityModel'
        self.assert_refused("a.gml", text.replace("<CityModel", entity), "line 2", "DOCTYPE")


def geometry(first, lod="2", kind="Solid"):
    """One of VERTICES' boxes: 0 is 24 cubic metres, and 8 is one."""
    surfaces = [[[first + i for i in face]] for face in mesh_files.QUADS]
    nested = {"MultiSurface": surfaces, "Solid": [surfaces], "CompositeSolid": [[surfaces]]}
    return {"boundaries": nested[kind], "lod": lod, "type": kind}


def building(*geometries, kind="Building", **more):
    return {"type": kind, "attributes": {"note": 'a "}] trap', "height": float("nan")},
            "geometry": geometries, **more}


VERTICES = box((200, 300, 400))[0] + box((100, 100, 100), (1000, 0, 0))[0]
HEADER = {"type": "CityJSON", "version": "2.0", "CityObjects": {}, "vertices": [],
          "transform": {"scale": [0.01, 0.01, 0.01], "translate": SITE}}


def document(objects, **style):
    return json.dumps({**HEADER, "CityObjects": objects, "vertices": VERTICES}, **style)


def feature(name):
    return json.dumps({"type": "CityJSONFeature", "id": name, "vertices": VERTICES,
                       "CityObjects": {name: building(geometry(0))}}) + "\n"


class CityJson(CityTest):
    def test_levels_parts_and_other_objects(self):
        objects = {
            "part": building(geometry(8, 1.2), geometry(0, 2.2), geometry(8, "3"),
                             kind="BuildingPart", parents=["Straße"]),
            "Straße": building(geometry(8, "0", "MultiSurface")),
            "twice": building(geometry(0, kind="MultiSurface"), geometry(0), parents=["group"]),
            "with a part": building(geometry(0, kind="CompositeSolid"), children=["shed", "porch"]),
            "shed": building(geometry(8), kind="BuildingPart"),
            "porch": building(geometry(8), kind="BuildingInstallation"),
            "orphan": building(geometry(8), kind="BuildingPart", parents=["gone"]),
            "group": building(kind="CityObjectGroup", children=["twice"]),
            "tree": building(geometry(8), kind="SolitaryVegetationObject")}
        for style in {}, {"indent": 1, "ensure_ascii": False}, {"sort_keys": True}:
            self.assertEqual(self.volumes("a.json", document(objects, **style)),
                             {"Straße": 24, "twice": 24, "with a part": 25, "orphan": 1})

    def test_an_unreadable_building_is_a_row(self):
        found = self.volumes("a.json", document({
            "index": building(geometry(12)), "good": building(geometry(0)),
            "depth": building({**geometry(0, kind="MultiSurface"), "type": "Solid"}),
            "null": None}))
        self.assertEqual(found["good"], 24)
        self.assertIn("vertex 16", found["index"])
        self.assertIn("nested", found["depth"])
        self.assertIn("JSON object", found["null"])

    def test_without_buildings_other_objects_are_read(self):
        objects = {"pier": building(geometry(0), kind="Bridge"), "plot": building(kind="LandUse")}
        self.assertEqual(self.volumes("a.json", document(objects)), {"pier": 24})

    def test_a_damaged_line_costs_one_building(self):
        lines = [json.dumps(HEADER) + "\n", feature("a"), feature("b")[:-40] + "\n", feature("c")]
        found = self.volumes("a.jsonl", "".join(lines))
        self.assertIn("line 3", found.pop("b"))
        self.assertEqual(found, {"a": 24, "c": 24})

    def test_damage(self):
        text = document({"a": building(geometry(0))}, indent=1)
        self.assert_refused("a.json", text[:-9], "cut short")
        self.assert_refused("a.json", text.replace('"2.0",', '"2.0"'), "line 4", "bad JSON")
        self.assert_refused("a.json", text.replace("scale", "size"), '"transform"')
        self.assert_refused("a.jsonl", feature("a"), "first line")
        self.assert_refused("a.jsonl", json.dumps(HEADER) + "\n" + feature("a")[:-9], "line 2")

    def test_every_building_is_exported_in_place(self):
        self.write("a.json", document({"a": building(geometry(0)), "b": building(geometry(8))}))
        self.dmm("convert", "a.json", "--voxel-size", 0.25, "-o", "a.ply")
        triangles = mesh_files.read_ply(self.read("a.ply"))
        self.assertEqual(mesh_files.signed_volume(triangles), 25)
        self.assertEqual(mesh_files.bounds(triangles), [*SITE, SITE[0] + 11, SITE[1] + 3, 104])


class Corpus(harness.ToolTest):
    def test_every_building_with_a_reference_has_a_row(self):
        [table] = harness.corpus("volumes.tsv")
        wanted = {(str(harness.CORPUS / row["file"]), row["object"])
                  for row in csv.DictReader(table.read_text().splitlines(), delimiter="\t")
                  if row["object"]}
        rows = self.rows("volume", "--method", "exact", *{name for name, _ in wanted})
        self.assertEqual(wanted - {(row["file"], row["object"]) for row in rows}, set())


harness.main()
