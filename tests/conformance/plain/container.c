/* format.md, "Container". */
#include "scene.h"

#include <xxhash.h>

static bool try_varint(string *from, uint64_t *value)
{
    *value = 0;
    for (int shift = 0; from->size > 0; shift += 7) {
        uint64_t byte = take(from, 1).bytes[0];
        if (shift == 63 && byte > 1) {
            return false;
        }
        *value |= (byte & 127) << shift;
        if (byte < 128) {
            return byte != 0 || shift == 0;
        }
    }
    return false;
}

uint64_t varint(string *from)
{
    uint64_t value;
    corrupt_unless(try_varint(from, &value), "a varint is malformed");
    return value;
}

static void verify_blocks(string covered, string checksums, size_t block_size)
{
    for (uint32_t k = 0; covered.size > 0; k++) {
        string part = take(&covered, covered.size < block_size ? covered.size : block_size);
        buffer sum = {0};
        append_number(&sum, XXH32(part.bytes, part.size, k), 4);
        corrupt_unless(equal(take(&checksums, 4), contents(sum)), "a checksum differs");
    }
}

/* Returns the body. */
string read_container(string file)
{
    string rest = file;
    for (int i = 0; i < 4 && rest.size > 0; i++) {
        if (take(&rest, 1).bytes[0] != (uint8_t) "\211DMM"[i]) {
            fail("format", "the signature differs");
        }
    }
    int version = rest.size > 0 ? take(&rest, 1).bytes[0] : 0;
    uint64_t layout;
    if (!try_varint(&rest, &layout) || rest.size == 0) {
        fail(file.size < 16 ? "truncated" : "corrupt", "the header cannot be read");
    }
    take(&rest, 1);
    size_t header = file.size - rest.size;
    int parity = 0;
    for (size_t i = 0; i < header; i++) {
        parity ^= file.bytes[i];
    }
    corrupt_unless(parity == 0, "the parity is wrong");
    if (version != 1) {
        fail("unsupported", "the version is not known");
    }

    uint64_t covered = header + layout / 2;
    uint64_t quarter = (covered + 3) / 4;
    uint64_t block_size = layout % 2 == 1 && quarter > 4096 ? quarter : 4096;
    uint64_t implied = covered + 4 * ((covered + block_size - 1) / block_size);
    if (file.size < implied) {
        fail("truncated", "the file is shorter than its header implies");
    }
    corrupt_unless(file.size == implied, "the file is longer than its header implies");
    string body = take(&rest, layout / 2);
    verify_blocks((string){file.bytes, covered}, rest, block_size);
    return body;
}
