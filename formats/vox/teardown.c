/* Teardown's TDCZ chunk: a dense grid, x fastest, in a zlib stream that is flushed but not ended.
 */
#include "formats/vox/vox.h"
#include "libdmm/base/memory.h"

#define ZLIB_CONST
#include <zlib.h>

/* Teardown's own settings, with which zlib gives its bytes again. */
enum { LEVEL = 9, FLUSH_EVERY = 8192 };

static dmm_status inflate_rows(dmm_context *ctx, z_stream *stream, dmm_grid *grid, uint64_t offset)
{
    const uint32_t *size = dmm_grid_size(grid);
    uint8_t row[DMM_VOX_MAX_DECLARED_SIDE];
    for (uint32_t z = 0; z < size[2] && size[0]; z++) {
        for (uint32_t y = 0; y < size[1]; y++) {
            stream->next_out = row;
            stream->avail_out = size[0];
            const int result = inflate(stream, Z_SYNC_FLUSH);
            if (result == Z_MEM_ERROR) {
                return DMM_FAIL(ctx, DMM_ERROR_MEMORY, "out of memory");
            }
            if (stream->avail_out || result == Z_DATA_ERROR) {
                return DMM_FAIL_AT(ctx, DMM_ERROR_CORRUPT, offset,
                                   "the compressed voxels of a TDCZ chunk are damaged");
            }
            DMM_TRY(dmm_grid_set_row_bytes(ctx, grid, y, z, row));
        }
    }
    return DMM_OK;
}

dmm_status dmm_tdcz_to_grid(dmm_context *ctx, dmm_cursor content, dmm_grid **grid)
{
    *grid = NULL;
    uint32_t size[3];
    bool sensible = true;
    for (int i = 0; i < 3; i++) {
        size[i] = dmm_cursor_u32(&content);
        sensible &= size[i] <= DMM_VOX_MAX_DECLARED_SIDE;
    }
    if (content.failed || !sensible) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_CORRUPT, content.base,
                           "a TDCZ chunk has no sensible size; the file is damaged");
    }
    z_stream stream = {.next_in = content.data + content.position,
                       .avail_in = (uInt)dmm_cursor_left(&content)};
    if (inflateInit(&stream) != Z_OK) {
        return DMM_FAIL(ctx, DMM_ERROR_MEMORY, "out of memory");
    }
    dmm_status status = dmm_grid_new(ctx, size, grid);
    if (status == DMM_OK) {
        status = inflate_rows(ctx, &stream, *grid, content.base);
    }
    inflateEnd(&stream);
    if (status != DMM_OK) {
        dmm_grid_free(*grid);
        *grid = NULL;
    }
    return status;
}

static void deflate_block(z_stream *stream, const uint8_t *block, size_t size, dmm_buffer *out)
{
    uint8_t packed[2 * FLUSH_EVERY];
    stream->next_in = block;
    stream->avail_in = (uInt)size;
    stream->next_out = packed;
    stream->avail_out = sizeof packed;
    deflate(stream, Z_SYNC_FLUSH);
    dmm_buffer_append(out, packed, sizeof packed - stream->avail_out);
}

dmm_status dmm_tdcz_from_grid(dmm_context *ctx, const dmm_grid *grid, dmm_buffer *out)
{
    const uint32_t *size = dmm_grid_size(grid);
    for (int i = 0; i < 3; i++) {
        dmm_vox_put_u32(out, size[i]);
    }
    z_stream stream = {0};
    if (deflateInit(&stream, LEVEL) != Z_OK) {
        return DMM_FAIL(ctx, DMM_ERROR_MEMORY, "out of memory");
    }
    uint8_t block[FLUSH_EVERY + DMM_VOX_MAX_DECLARED_SIDE];
    size_t filled = 0;
    for (uint32_t z = 0; z < size[2] && size[0]; z++) {
        for (uint32_t y = 0; y < size[1]; y++) {
            dmm_grid_get_row_bytes(grid, y, z, block + filled);
            filled += size[0];
            if (filled > FLUSH_EVERY) {
                deflate_block(&stream, block, FLUSH_EVERY, out);
                filled -= FLUSH_EVERY;
                memmove(block, block + FLUSH_EVERY, filled);
            }
        }
    }
    deflate_block(&stream, block, filled, out);
    deflateEnd(&stream);
    return dmm_buffer_status(ctx, out);
}
