"""What the models of palettes and VOX chunks save, on the authors they were tuned on and the rest.

The peer is xz -9e of the same chunks: all but SIZE, XYZI and TDCZ, without xz's container.
"""
import json
import lzma
import statistics

import authors
import benchmark
import vox_files

XZ = [{"id": lzma.FILTER_LZMA2, "preset": 9 | lzma.PRESET_EXTREME, "dict_size": 1 << 20}]


def sizes(path):
    """The bytes of the attributes under xz and in the .dmm file, and of that whole file."""
    chunks = b"".join(vox_files.chunk(name, content)
                      for name, content in vox_files.chunks(path.read_bytes())
                      if name not in (b"SIZE", b"XYZI", b"TDCZ"))
    benchmark.measure("vox2dmm", path, "-f", "-o", "out.dmm")
    info = json.loads(benchmark.measure("dmm", "info", "--json", "out.dmm").stdout)
    return (len(lzma.compress(chunks, lzma.FORMAT_RAW, filters=XZ)), info["layers"]["attributes"],
            info["bytes"])


def row(name, paths):
    files = [sizes(path) for path in paths]
    return (name, len(files), sum(xz for xz, _, _ in files), sum(ours for _, ours, _ in files),
            benchmark.geometric_mean(xz / max(ours, 1) for xz, ours, _ in files),
            statistics.median(ours / whole for _, ours, whole in files))


def main():
    paths = [path for path in benchmark.corpus("vox/*/*.vox") if path.read_bytes()[:4] == b"VOX "]
    groups = authors.split(paths)
    with benchmark.scratch_folder():
        benchmark.print_table(
            "Palettes and VOX chunks",
            ["Authors", "Files", "xz bytes", "dmm bytes", "xz / dmm, geometric mean",
             "Median share of the .dmm"],
            [row(name, members) for name, members in groups.items()])


if __name__ == "__main__":
    main()
