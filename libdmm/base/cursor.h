/* Bounds-checked reading of bytes. A read past the end gives zeros and sets `failed`, which
 * sticks, so a parser checks once a record. */
#ifndef DMM_BASE_CURSOR_H
#define DMM_BASE_CURSOR_H

#include "libdmm/base/context.h"

#include <string.h>

typedef struct dmm_cursor {
    const uint8_t *data;
    size_t size;
    size_t position;
    uint64_t base; /* the file offset of data[0] */
    bool failed;
} dmm_cursor;

static inline uint64_t dmm_load_le(const uint8_t *bytes, size_t width)
{
    uint64_t value = 0;
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    memcpy(&value, bytes, width);
#else
    for (size_t i = 0; i < width; i++) {
        value |= (uint64_t)bytes[i] << (8 * i);
    }
#endif
    return value;
}

static inline uint64_t dmm_load_be(const uint8_t *bytes, size_t width)
{
    uint64_t value = 0;
    for (size_t i = 0; i < width; i++) {
        value = value << 8 | bytes[i];
    }
    return value;
}

static inline void dmm_store_le(uint8_t *bytes, uint64_t value, size_t width)
{
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    memcpy(bytes, &value, width);
#else
    for (size_t i = 0; i < width; i++) {
        bytes[i] = (uint8_t)(value >> (8 * i));
    }
#endif
}

static inline dmm_cursor dmm_cursor_over(const void *data, size_t size)
{
    return (dmm_cursor){.data = data, .size = size};
}

static inline size_t dmm_cursor_left(const dmm_cursor *cursor)
{
    return cursor->size - cursor->position;
}

static inline uint64_t dmm_cursor_offset(const dmm_cursor *cursor)
{
    return cursor->base + cursor->position;
}

/* The next size bytes, or NULL. */
const uint8_t *dmm_cursor_take(dmm_cursor *cursor, uint64_t size);
/* A cursor over the next size bytes. */
dmm_cursor dmm_cursor_split(dmm_cursor *cursor, uint64_t size);
/* Little-endian, up to 8 bytes. */
uint64_t dmm_cursor_uint(dmm_cursor *cursor, size_t width);
uint32_t dmm_cursor_u32(dmm_cursor *cursor);
/* Fails on a varint that is over 64 bits or longer than it needs to be. */
uint64_t dmm_cursor_varint(dmm_cursor *cursor);

#endif
