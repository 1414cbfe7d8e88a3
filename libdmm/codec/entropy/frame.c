#include "libdmm/codec/entropy/frame.h"

#include "libdmm/base/cursor.h"
#include "libdmm/base/memory.h"

#include <zstd.h>
#include <zstd_errors.h>

/* A block of four bytes holds at most 128 KiB. */
enum { HIGHEST_RATIO = 32768 };

dmm_status dmm_frame_compress(dmm_context *ctx, const void *bytes, size_t size, int level,
                              dmm_buffer *output)
{
    const size_t bound = ZSTD_compressBound(size);
    uint8_t *room = dmm_buffer_extend(output, bound);
    DMM_TRY(dmm_buffer_status(ctx, output));
    const size_t written = ZSTD_compress(room, bound, bytes, size, level);
    if (ZSTD_isError(written)) {
        return DMM_FAIL(ctx, DMM_ERROR_MEMORY, "out of memory while compressing");
    }
    output->size -= bound - written;
    return DMM_OK;
}

dmm_status dmm_frame_expand(dmm_context *ctx, const uint8_t *frame, size_t frame_size,
                            uint64_t limit, dmm_buffer *output)
{
    const unsigned long long size = ZSTD_getFrameContentSize(frame, frame_size);
    const bool plain_frame = frame_size >= 4 && dmm_load_le(frame, 4) == ZSTD_MAGICNUMBER;
    if (!plain_frame || size > limit || size > dmm_multiply(frame_size, HIGHEST_RATIO) ||
        ZSTD_findFrameCompressedSize(frame, frame_size) != frame_size) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "a zstd frame is damaged or has the wrong size");
    }
    DMM_TRY(dmm_require_memory(ctx, size, "a compressed part"));
    uint8_t *room = dmm_buffer_extend(output, (size_t)size);
    DMM_TRY(dmm_buffer_status(ctx, output));
    const size_t written = ZSTD_decompress(room, (size_t)size, frame, frame_size);
    if (ZSTD_getErrorCode(written) == ZSTD_error_memory_allocation) {
        return DMM_FAIL(ctx, DMM_ERROR_MEMORY, "out of memory while decompressing");
    }
    if (written != size) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "a zstd frame is damaged");
    }
    return DMM_OK;
}
