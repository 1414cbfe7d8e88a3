"""Writes painted.json for the manual's examples: the reliefs of a pyramid, with one slip."""
import json

SIDE, HEIGHT = 9, 5


def side_depth(z, along):
    return z if z <= along < SIDE - z else None


side = [[side_depth(z, along) for along in range(SIDE)] for z in range(HEIGHT)]
bottom = [[0] * SIDE for _ in range(SIDE)]
top = [[HEIGHT - 1 - min(x, y, SIDE - 1 - x, SIDE - 1 - y) for x in range(SIDE)]
       for y in range(SIDE)]
top[1][6] = 1

with open("painted.json", "w") as file:
    json.dump({"size": [SIDE, SIDE, HEIGHT],
               "reliefs": {"-x": side, "-y": side, "-z": bottom,
                           "+x": side, "+y": side, "+z": top}}, file)
