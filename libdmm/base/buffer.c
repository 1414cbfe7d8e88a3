#include "libdmm/base/buffer.h"

#include "libdmm/base/cursor.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 256 };

void dmm_buffer_release(dmm_buffer *buffer)
{
    free(buffer->data);
    *buffer = (dmm_buffer){0};
}

dmm_status dmm_buffer_status(dmm_context *ctx, const dmm_buffer *buffer)
{
    return buffer->failed ? DMM_FAIL(ctx, DMM_ERROR_MEMORY, "out of memory") : DMM_OK;
}

uint8_t *dmm_buffer_extend(dmm_buffer *buffer, size_t size)
{
    if (buffer->failed || size > SIZE_MAX / 2 - buffer->size) {
        buffer->failed = true;
        return NULL;
    }
    const size_t needed = buffer->size + size;
    if (needed > buffer->capacity || !buffer->data) {
        const size_t doubled = DMM_MAX(buffer->capacity * 2, FIRST_CAPACITY);
        const size_t capacity = DMM_MAX(needed, doubled);
        uint8_t *data = realloc(buffer->data, capacity);
        if (!data) {
            buffer->failed = true;
            return NULL;
        }
        buffer->data = data;
        buffer->capacity = capacity;
    }
    buffer->size = needed;
    return buffer->data + needed - size;
}

void dmm_buffer_append(dmm_buffer *buffer, const void *bytes, size_t size)
{
    uint8_t *room = size ? dmm_buffer_extend(buffer, size) : NULL;
    if (room) {
        memcpy(room, bytes, size);
    }
}

void dmm_buffer_text(dmm_buffer *buffer, const char *text)
{
    dmm_buffer_append(buffer, text, strlen(text));
}

void dmm_buffer_printf(dmm_buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *room = length < 0 ? NULL : (char *)dmm_buffer_extend(buffer, (size_t)length + 1);
    if (!room) {
        buffer->failed = true;
        return;
    }
    va_start(arguments, format);
    vsnprintf(room, (size_t)length + 1, format, arguments);
    va_end(arguments);
    buffer->size--;
}

void dmm_buffer_uint(dmm_buffer *buffer, uint64_t value, size_t width)
{
    uint8_t *room = dmm_buffer_extend(buffer, width);
    if (room) {
        dmm_store_le(room, value, width);
    }
}

void dmm_buffer_varint(dmm_buffer *buffer, uint64_t value)
{
    for (; value >= 0x80; value >>= 7) {
        dmm_buffer_byte(buffer, (uint8_t)(value | 0x80));
    }
    dmm_buffer_byte(buffer, (uint8_t)value);
}
