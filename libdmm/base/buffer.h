/* A growing byte string. Start it zeroed. A failed allocation sticks, so a writer appends freely
 * and asks dmm_buffer_status() once at the end. */
#ifndef DMM_BASE_BUFFER_H
#define DMM_BASE_BUFFER_H

#include "libdmm/base/context.h"

typedef struct dmm_buffer {
    uint8_t *data;
    size_t size;
    size_t capacity;
    bool failed;
} dmm_buffer;

/* Leaves the buffer empty and usable. */
void dmm_buffer_release(dmm_buffer *buffer);
dmm_status dmm_buffer_status(dmm_context *ctx, const dmm_buffer *buffer);

/* Appends size unset bytes and returns them, or NULL after a failure. */
uint8_t *dmm_buffer_extend(dmm_buffer *buffer, size_t size);
void dmm_buffer_append(dmm_buffer *buffer, const void *bytes, size_t size);
void dmm_buffer_text(dmm_buffer *buffer, const char *text);
/* Not for floating point, which printf writes by the locale. */
void dmm_buffer_printf(dmm_buffer *buffer, const char *format, ...) DMM_PRINTF(2, 3);
/* The low `width` bytes of value, little-endian. */
void dmm_buffer_uint(dmm_buffer *buffer, uint64_t value, size_t width);
/* Seven bits a byte, low bits first. */
void dmm_buffer_varint(dmm_buffer *buffer, uint64_t value);

static inline void dmm_buffer_byte(dmm_buffer *buffer, uint8_t byte)
{
    if (buffer->size < buffer->capacity) {
        buffer->data[buffer->size++] = byte;
    } else {
        dmm_buffer_append(buffer, &byte, 1);
    }
}

#endif
