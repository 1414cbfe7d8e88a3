#include "libdmm/base/cursor.h"

const uint8_t *dmm_cursor_take(dmm_cursor *cursor, uint64_t size)
{
    if (cursor->failed || size > dmm_cursor_left(cursor)) {
        cursor->failed = true;
        return NULL;
    }
    const uint8_t *bytes = cursor->data ? cursor->data + cursor->position : (const uint8_t *)"";
    cursor->position += (size_t)size;
    return bytes;
}

dmm_cursor dmm_cursor_split(dmm_cursor *cursor, uint64_t size)
{
    const uint64_t base = dmm_cursor_offset(cursor);
    const uint8_t *bytes = dmm_cursor_take(cursor, size);
    return (dmm_cursor){
        .data = bytes, .size = bytes ? (size_t)size : 0, .base = base, .failed = !bytes};
}

uint64_t dmm_cursor_uint(dmm_cursor *cursor, size_t width)
{
    const uint8_t *bytes = dmm_cursor_take(cursor, width);
    return bytes ? dmm_load_le(bytes, width) : 0;
}

uint32_t dmm_cursor_u32(dmm_cursor *cursor)
{
    return (uint32_t)dmm_cursor_uint(cursor, 4);
}

uint64_t dmm_cursor_varint(dmm_cursor *cursor)
{
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
        const uint64_t byte = dmm_cursor_uint(cursor, 1);
        const bool padded = shift > 0 && byte == 0;
        const bool overflows = shift == 63 && byte > 1;
        if (padded || overflows) {
            break;
        }
        value |= (byte & 0x7f) << shift;
        if (byte < 0x80) {
            return value;
        }
    }
    cursor->failed = true;
    return 0;
}
