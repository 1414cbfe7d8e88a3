"""Writes .dmm files symbol by symbol, from the specification, whether they make sense or not."""
import ctypes
import ctypes.util
import functools
import math
import operator
import random
import struct

LOGISTIC = [1, 1, 1, 2, 3, 5, 8, 13, 22, 36, 60, 98, 162, 267, 439, 720, 1179, 1921, 3108, 4971,
            7812, 11955, 17625, 24743, 32768]
LOGISTIC += [65536 - p for p in reversed(LOGISTIC[:-1])]
MASK = 2 ** 32 - 1


def varint(*numbers):
    data = bytearray()
    for number in numbers:
        while number > 127:
            data.append(number & 127 | 128)
            number >>= 7
        data.append(number)
    return bytes(data)


@functools.lru_cache(maxsize=None)
def _xxh32():
    function = ctypes.CDLL(ctypes.util.find_library("xxhash")).XXH32
    function.argtypes = [ctypes.c_char_p, ctypes.c_size_t, ctypes.c_uint32]
    function.restype = ctypes.c_uint32
    return function


def header(layout, version=1):
    data = b"\x89DMM" + bytes([version]) + layout
    return data + bytes([functools.reduce(operator.xor, data)])


def container(body, quartered=0, version=1):
    data = header(varint(2 * len(body) + quartered), version) + body
    size = max(4096, (len(data) + 3) // 4) if quartered else 4096
    blocks = [data[start:start + size] for start in range(0, len(data), size)]
    return data + b"".join(struct.pack("<I", _xxh32()(block, len(block), k))
                           for k, block in enumerate(blocks))


def assemble(index, streams=b"", description=None, extra=b"", **options):
    """A whole file. By default its description says nothing of any model."""
    description = Description().models(index.models).end() if description is None else description
    return container(varint(len(bytes(index))) + bytes(index) + streams + bytes(description)
                     + extra, **options)


def frame(content, claimed=None):
    """A zstd frame of one stored block."""
    size = len(content) if claimed is None else claimed
    stated = b"\x20" + bytes([size]) if size < 256 else b"\xc0\0" + struct.pack("<Q", size)
    return b"\x28\xb5\x2f\xfd" + stated + (8 * len(content) + 1).to_bytes(3, "little") + content


def clamp(value, low, high):
    return min(max(value, low), high)


def divide(a, b):
    return a // b if a >= 0 else -(-a // b)


def mix_hash(a, b):
    return ((a ^ a >> 15) * 0x2c1b3c6d + b) & MASK


class Stream:
    """The range encoder of coder.md. Models are known by name, and each call returns the stream."""

    def __init__(self, priors=()):
        self.low, self.range, self.shifts = 0, MASK, 0
        self.priors = dict(priors)
        self.bits, self.slots, self.history, self.recent = {}, {}, bytearray(), {}

    def __bytes__(self):
        for tail in 0, 1:
            unit = 256 ** (4 - tail)
            number = -(-self.low // unit)
            if number * unit < self.low + self.range:
                break
        return number.to_bytes(self.shifts + tail, "big")

    def fixed(self, p, value):
        split = self.range * p >> 16
        self.low += 0 if value else split
        self.range = split if value else self.range - split
        while self.range < 2 ** 24:
            self.low, self.range, self.shifts = self.low * 256, self.range * 256, self.shifts + 1
        return self

    def raw(self, n, value):
        for shift in reversed(range(n)):
            self.fixed(32768, value >> shift & 1)
        return self

    def below(self, n, value):
        while n > 1:
            half = n // 2
            self.fixed(32768, value >= half)
            n, value = (n - half, value - half) if value >= half else (half, value)
        return self

    def bit(self, name, value, prior=None):
        k = prior or self.priors.get(name)
        first = ((k - 500) * 65, min(500 // min(k, 1000 - k), 60)) if k else (0, 0)
        lean, seen = self.bits.get(name, first)
        step = divide(2 * ((32736 if value else -32736) - lean), 2 * seen + 3)
        self.bits[name] = lean + step, min(seen + 1, 126)
        return self.fixed(32768 + lean, value)

    def tree(self, name, n, value):
        for left in reversed(range(n)):
            self.bit((name, (value | 1 << n) >> left + 1), value >> left & 1)
        return self

    def unsigned(self, name, value):
        n = value.bit_length()
        for i in range(min(n + 1, 64)):
            self.bit((name, "longer", min(i, 23)), i < n)
        if n >= 2:
            self.bit((name, "second", min(n, 23)), value >> n - 2 & 1).raw(n - 2, value)
        return self

    def signed(self, name, value):
        return self.unsigned(name, 2 * value if value >= 0 else -2 * value - 1)

    def learn(self, contexts, value):
        """Question 0 of a mixer of 16 bits, as strings ask it. Returns p, and writes nothing."""
        slots = [self.slots.setdefault(((c ^ (i + 1) * 0x6a09e667) * 0x9e3779b1 & MASK) >> 16,
                                       [0, 20000]) for i, c in enumerate(contexts)]
        k, rest = divmod(clamp(sum(weight for weight, _ in slots), -24575, 24575) + 24576, 1024)
        p = LOGISTIC[k] + ((LOGISTIC[k + 1] - LOGISTIC[k]) * rest >> 10)
        error = 65536 - p if value else p
        push = divide((error if value else -error) * 12, 4 + len(slots))
        surprise = (error >> 8) ** 2 * 5 >> 3
        for slot in slots if error >= 64 else []:
            weight, rate = slot
            slot[:] = (clamp(weight + (push * rate + 2 ** 19 >> 20), -24575, 24575),
                       max(rate - ((rate * rate >> 15) * surprise >> 16), 2000))
        return p

    def framed(self, data):
        self.bit("framed", 1).unsigned("size", len(data))
        return self.raw(8 * len(data), int.from_bytes(data, "big"))

    def string(self, text, primer=b""):
        self.bit("framed", 0).unsigned("size", len(text))
        self.model_string(primer)
        for p, value in self.model_string(text):
            self.fixed(p, value)
        return self

    def model_string(self, text):
        """Returns each bit's p and value."""
        bits = []
        before = word = match = matched = missed = 0
        for byte in text:
            expected = 256 + self.history[match] if matched else 0
            for left in reversed(range(8)):
                node = (256 + byte) >> left + 1
                hint = 2 + (expected >> left & 1) if expected >> left + 1 == node else 0
                contexts = [(before & mask) << 8 | node for mask in (0, 0xe0e0, 0xff, 0xffff, MASK)]
                contexts += [mix_hash(word, node), hint and (matched << 2 | missed) << 2 | hint,
                             hint, hint and expected << 8 | node]
                bits.append((self.learn(contexts, byte >> left & 1), byte >> left & 1))
            if expected == 256 + byte:
                matched = min(matched + 1, 15)
                missed = 0 if matched > 4 else missed
            elif matched:
                matched, missed = (1, missed + 1) if missed < 3 else (0, 0)
            match += 1 if expected else 0
            self.history.append(byte)
            word = mix_hash(word, byte | 0x20) if bytes([byte]).isalpha() else 0
            before = (before * 256 + byte) & MASK
            k = mix_hash(before, 0) >> 20
            if self.recent.get(k, match) != match and matched < 2:
                match, matched, missed = self.recent[k], 1, 0
            self.recent[k] = len(self.history)
        return bits

    def noise(self, seed, size):
        """The stream's bytes when it goes on at random. They decode to whatever is likely."""
        chance = random.Random(seed)
        start = self.low + chance.randrange(self.range)
        return (start.to_bytes(self.shifts + 4, "big")
                + bytes(chance.getrandbits(8) for _ in range(size)))[:self.shifts + size]


class Index(Stream):
    """Boxes are pairs of corners."""

    def __init__(self, models=1, parts=()):
        super().__init__()
        self.models, self.is_first = models, True
        self.unsigned("parts", len(parts))
        for i, (name, required, size) in enumerate(parts):
            self.below(32, len(name) - 1)
            for character in name:
                self.raw(7, character)
            self.raw(1, required).unsigned(("part", i), size)
        self.unsigned("count", models)

    def inner(self, outer, inner):
        for lo, hi, low, high in zip(*outer, *inner):
            self.bit("flush", low == lo)
            if low != lo:
                self.below(hi - lo - 1, low - lo - 1)
            self.bit("flush" if low == lo else "whole", hi - high == low - lo)
            if hi - high != low - lo:
                self.below(hi - low, hi - high)
        return self

    def model(self, size, box=None, voxels=None, packed=False, reliefs_only=False, valid=True,
              empty=False):
        """All but its tiles. By default it fills its box, which is the declared one."""
        if not self.is_first:
            self.bit("same_size", 0)
        self.is_first = False
        for a, side in enumerate(size):
            if a > 0:
                self.bit("same_side", side == size[a - 1])
            if a == 0 or side != size[a - 1]:
                self.unsigned("side", side)
        self.bit("reliefs_only", reliefs_only).bit("packed", packed)
        if reliefs_only and packed:
            self.bit("valid", valid)
        if 0 not in size:
            self.bit("empty", empty)
        if 0 in size or empty:
            return self
        box = box or ((0, 0, 0), size)
        self.inner(((0, 0, 0), size), box)
        if valid:
            self.bit("full", voxels is None)
        if valid and voxels is not None:
            self.below(math.prod(high - low for low, high in zip(*box)), voxels)
        return self

    def sizes(self, reliefs, residual=b"", values=b"", framed=(False, False)):
        """Of a group of one tile, or of a packed group if reliefs is None."""
        if reliefs is not None:
            self.unsigned("relief_size", len(reliefs))
        for name, data, is_framed in zip(("residual_size", "value_size"), (residual, values),
                                         framed):
            self.unsigned(name, len(data))
            if data and reliefs is not None:
                self.bit("framed", is_framed)
        return self


class Description(Stream):
    def __init__(self):
        super().__init__({"plain": 800, "unlabelled": 800, ("no_more", "model", False): 800,
                          ("no_more", "model", True): 800, ("no_more", "scene", True): 800,
                          **{("scene", node): 50 for node in (1, 2, 4, 8)}})

    def type(self, number=0, labels=(), shift=0):
        self.bit("plain", number == 0)
        if number:
            self.tree("type", 4, number)
        self.bit("unlabelled", not labels)
        if labels:
            self.unsigned("label_count", len(labels) - 1).raw(6, shift)
        for before, label in zip([0, *labels], labels):
            self.signed("label_step", ((label >> shift) - (before >> shift) + 2 ** 63) % 2 ** 64
                        - 2 ** 63)
        return self

    def key(self, owner, key, is_later=False):
        """Starts an attribute. The key is a number, or bytes to spell out."""
        self.bit(("no_more", owner, is_later), 0)
        if isinstance(key, int):
            return self.tree(owner, 4, key)
        return self.tree(owner, 4, 12).string(key)

    def no_more(self, owner, is_later=True):
        return self.bit(("no_more", owner, is_later), 1)

    def attributes(self, owner, pairs=()):
        for i, (key, value) in enumerate(pairs):
            self.key(owner, key, i > 0).string(value)
        return self.no_more(owner, len(pairs) > 0)

    def models(self, count=1, attributes=(), **element):
        for _ in range(count):
            self.type(**element).bit("unplaced", 1).attributes("model", attributes)
        return self

    def end(self, attributes=()):
        """No palette, and the scene's attributes."""
        return self.bit("no_palette", 1).attributes("scene", attributes)
