"""Writes the raw grid that the manual's examples use."""
import math
import pathlib
import struct

SIDE = 24
CENTRE = (11.5, 11.5, 11.5)

values = [max(0, round(100 * (11 - math.dist((x, y, z), CENTRE))))
          for z in range(SIDE) for y in range(SIDE) for x in range(SIDE)]
pathlib.Path("ball_24x24x24_uint16.raw").write_bytes(struct.pack(f"<{len(values)}H", *values))
