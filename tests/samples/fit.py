"""Writes stump.obj for the manual's examples: a tapered, bent limb in millimetres."""
import math

AROUND, ALONG = 48, 40

with open("stump.obj", "w", encoding="ascii") as mesh:
    print("v 0 0 -35", file=mesh)
    for ring in range(1, ALONG + 1):
        dome = min(ring / 8, 1) * math.pi / 2
        z = -35 * math.cos(dome) + 5 * max(ring - 8, 0)
        for step in range(AROUND):
            angle = 2 * math.pi * step / AROUND
            radius = math.sin(dome) * (35 + max(z, 0) / 10) * (1 + math.cos(3 * angle) * ring / 600)
            x = radius * math.cos(angle) + max(z, 0) ** 2 / 1000
            print(f"v {x:.3f} {radius * math.sin(angle):.3f} {z:.3f}", file=mesh)
    for step in range(AROUND):
        first, second = 2 + step, 2 + (step + 1) % AROUND
        print("f", 1, second, first, file=mesh)
        for base in range(0, (ALONG - 1) * AROUND, AROUND):
            print("f", base + first, base + second, base + AROUND + second, base + AROUND + first,
                  file=mesh)
