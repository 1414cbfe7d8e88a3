"""Writes a shed without a floor, and a town of two houses, for the manual's examples."""
import json
import pathlib

CORNERS = [(0, 0, 0), (4, 0, 0), (4, 3, 0), (0, 3, 0), (0, 0, 2), (4, 0, 2), (4, 3, 2), (0, 3, 2),
           (0, 1.5, 3), (4, 1.5, 3)]
FLOOR = [0, 3, 2, 1]
SHELL = [[0, 1, 5, 4], [2, 3, 7, 6], [1, 2, 6, 9, 5], [3, 0, 4, 8, 7], [4, 5, 9, 8], [6, 7, 8, 9]]

# OBJ has y up.
lines = [f"v {x} {z} {-y}" for x, y, z in CORNERS]
lines += ["f " + " ".join(str(corner + 1) for corner in face) for face in SHELL]
pathlib.Path("shed.obj").write_text("\n".join(lines) + "\n")


def house(first, faces):
    boundaries = [[[first + corner for corner in face]] for face in faces]
    return {"type": "Building",
            "geometry": [{"type": "MultiSurface", "lod": "2", "boundaries": boundaries}]}


pathlib.Path("town.city.json").write_text(json.dumps({
    "type": "CityJSON", "version": "2.0",
    "transform": {"scale": [0.001] * 3, "translate": [690000, 5330000, 500]},
    "CityObjects": {"mill": house(0, SHELL + [FLOOR]), "barn": house(len(CORNERS), SHELL)},
    "vertices": [[round(3000 * x) + east, round(3000 * y), round(3000 * z)]
                 for east in (0, 20000) for x, y, z in CORNERS]}))
