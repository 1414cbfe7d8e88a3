"""Files that no encoder writes: one of their streams is random, and the rest is made to fit."""
import math

import vectors
from crafting import Description, Index, Stream, assemble

TOO_SHORT = "a stream is read too far past its end"
TOO_LONG = "a stream has unread bytes"
MISCOUNTED = "the index is wrong about the number of voxels"


def tile(size, reliefs, residual=b"", values=b"", framed=(False, False), description=None, **model):
    """A file of one compact tile."""
    return assemble(Index().model(size, **model).sizes(reliefs, residual, values, framed),
                    reliefs + residual + values, description)


def fit_lengths(makers, longest=512):
    """For each maker of files, the length of noise that its stream uses up, where there is one."""
    bounds = [[0, longest] for _ in makers]
    for _ in range(longest.bit_length()):
        middles = [(low + high) // 2 for low, high in bounds]
        files = [make(middle) for make, middle in zip(makers, middles)]
        for pair, middle, verdict in zip(bounds, middles, vectors.judge("plain", files)):
            pair[:] = {TOO_SHORT: (middle + 1, pair[1]),
                       TOO_LONG: (pair[0], middle)}.get(verdict.reason, (middle, middle))
    return [low for low, _ in bounds]


def descriptions(start, seeds, models=0):
    """Files of empty models, whose descriptions go on at random from a start."""
    index = Index(models)
    for i in range(models):
        index.model((3 + i, 0, 7))
    makers = [lambda size, seed=seed: assemble(index, b"", start.noise(seed, size))
              for seed in seeds]
    return [make(size) for make, size in zip(makers, fit_lengths(makers))]


def placements(seeds):
    return descriptions(Description().type().bit("unplaced", 0), seeds, 1)


def palettes(seeds):
    return descriptions(Description().bit("no_palette", 0), seeds)


def vox_chunks(seeds):
    return descriptions(Description().models(2).bit("no_palette", 1).key("scene", 0), seeds, 2)


def solids(size, order, seeds):
    """Files of a tile whose reliefs, residual and values are all random. Few seeds give one."""
    wide = Description().models(number=3).end()

    def make(seed, lengths, **model):
        starts = [Stream().below(6, order), Stream().bit("trivial", 0),
                  Stream().bit("trivial", 0).bit("narrow", order % 2).bit("uniform", 0)]
        return tile(size, *(start.noise(seed, n) for start, n in zip(starts, lengths)),
                    description=wide, **model)

    found = [(seed, []) for seed in seeds]
    for _ in "reliefs", "residual", "values":
        fitted = fit_lengths([lambda n, seed=seed, lengths=lengths: make(seed, lengths + [n])
                              for seed, lengths in found], 255)
        found = [(seed, lengths + [n]) for (seed, lengths), n in zip(found, fitted)]
        verdicts = vectors.judge("plain", [make(*entry) for entry in found])
        found = [entry for entry, verdict in zip(found, verdicts) if verdict.reason == MISCOUNTED]
    for entry in found:
        files = [make(*entry, voxels=n) for n in range(math.prod(size))]
        yield from (data for data, verdict in zip(files, vectors.judge("plain", files))
                    if not verdict.reason)
