"""Writes scan.xyz: 4,000 coloured points on a ring whose volume is 3.158."""
import math
import random

chance = random.Random(1)
with open("scan.xyz", "w") as file:
    for _ in range(4000):
        around, across = (chance.uniform(0, 2 * math.pi) for _ in range(2))
        radius, z = 1 + 0.4 * math.cos(across), 0.4 * math.sin(across)
        color = "230 120 160" if z > 0 else "210 160 90"
        file.write(f"{radius * math.cos(around):.5f} {radius * math.sin(around):.5f} {z:.5f} "
                   f"{color}\n")
