/* Occupancy is a bit a voxel, each row padded to bytes. Values are a byte a filled voxel, followed
 * by as many high bytes where any value needs one. */
#include "libdmm/codec/compact/noise.h"

#include "libdmm/base/bits.h"
#include "libdmm/base/memory.h"
#include "libdmm/codec/entropy/frame.h"
#include "libdmm/model/grid.h"

static size_t row_bytes(const dmm_tile *tile)
{
    return (tile->size[0] + 7) / 8;
}

static size_t occupancy_bytes(const dmm_tile *tile)
{
    return row_bytes(tile) * tile->size[1] * tile->size[2];
}

static dmm_status refuse(dmm_context *ctx)
{
    return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "a tile's zstd frame does not fit its reliefs");
}

dmm_status dmm_frame_occupancy(dmm_context *ctx, const dmm_tile *tile, dmm_buffer *output)
{
    uint8_t *bytes = dmm_alloc(ctx, occupancy_bytes(tile), 1);
    if (!bytes) {
        return dmm_failure(ctx);
    }
    uint8_t *next = bytes;
    for (uint32_t z = 0; z < tile->size[2]; z++) {
        for (uint32_t y = 0; y < tile->size[1]; y++) {
            const uint64_t *row = dmm_volume_row(&tile->filled, y, z);
            for (size_t i = 0; i < row_bytes(tile); i++) {
                *next++ = (uint8_t)(row[i / 8] >> (8 * (i % 8)));
            }
        }
    }
    const dmm_status status =
        dmm_frame_compress(ctx, bytes, occupancy_bytes(tile), DMM_FRAME_FAST, output);
    free(bytes);
    return status;
}

static bool load_occupancy(const uint8_t *next, const dmm_tile *tile)
{
    uint64_t wrong = 0;
    for (uint32_t z = 0; z < tile->size[2]; z++) {
        for (uint32_t y = 0; y < tile->size[1]; y++) {
            uint64_t *row = dmm_volume_row(&tile->filled, y, z);
            for (size_t i = 0; i < row_bytes(tile); i++) {
                row[i / 8] |= (uint64_t)*next++ << (8 * (i % 8));
            }
            uint64_t hull[DMM_TILE_WORDS] = {0};
            uint64_t witnesses[DMM_TILE_WORDS] = {0};
            dmm_tile_hull_row(tile, y, z, hull, witnesses);
            for (size_t word = 0; word < tile->words; word++) {
                wrong |= (row[word] & ~hull[word]) | (witnesses[word] & ~row[word]);
            }
        }
    }
    return wrong == 0;
}

dmm_status dmm_unframe_occupancy(dmm_context *ctx, dmm_cursor frame, dmm_tile *tile)
{
    DMM_TRY(dmm_tile_new_volume(ctx, tile, &tile->filled));
    dmm_buffer bytes = {0};
    dmm_status status =
        dmm_frame_expand(ctx, frame.data, frame.size, occupancy_bytes(tile), &bytes);
    if (status == DMM_OK &&
        (bytes.size != occupancy_bytes(tile) || !load_occupancy(bytes.data, tile))) {
        status = refuse(ctx);
    }
    dmm_buffer_release(&bytes);
    return status;
}

dmm_status dmm_frame_values(dmm_context *ctx, const dmm_tile *tile, const dmm_tile_survey *survey,
                            dmm_buffer *output)
{
    const size_t voxels = (size_t)survey->voxels;
    const bool wide = survey->highest > UINT8_MAX;
    uint8_t *bytes = dmm_alloc(ctx, voxels, wide ? 2 : 1);
    if (!bytes) {
        return dmm_failure(ctx);
    }
    uint8_t *next = bytes;
    for (uint32_t z = 0; z < tile->size[2]; z++) {
        for (uint32_t y = 0; y < tile->size[1]; y++) {
            dmm_run runs[DMM_TILE_SIDE];
            const size_t count = dmm_tile_source_runs(tile, y, z, runs);
            for (size_t i = 0; i < count; i++) {
                for (uint32_t x = runs[i].start; x < runs[i].end; x++, next++) {
                    next[0] = (uint8_t)runs[i].value;
                    if (wide) {
                        next[voxels] = (uint8_t)(runs[i].value >> 8);
                    }
                }
            }
        }
    }
    const dmm_status status =
        dmm_frame_compress(ctx, bytes, wide ? 2 * voxels : voxels, DMM_FRAME_FAST, output);
    free(bytes);
    return status;
}

static size_t count_filled(const dmm_tile *tile)
{
    size_t count = 0;
    for (ptrdiff_t i = 0; i < tile->filled.slice_step * tile->size[2]; i++) {
        count += (size_t)__builtin_popcountll(tile->filled.origin[i]);
    }
    return count;
}

/* high_offset is zero where there are no high bytes. */
static dmm_status load_values(dmm_context *ctx, const uint8_t *next, size_t high_offset,
                              const dmm_tile *tile, dmm_grid *grid)
{
    for (uint32_t z = 0; z < tile->size[2]; z++) {
        for (uint32_t y = 0; y < tile->size[1]; y++) {
            const uint64_t *row = dmm_volume_row(&tile->filled, y, z);
            uint16_t values[DMM_TILE_SIDE] = {0};
            bool zero = false;
            for (size_t word = 0; word < tile->words; word++) {
                for (uint64_t left = row[word]; left; left &= left - 1, next++) {
                    const int value = next[0] | (high_offset ? next[high_offset] << 8 : 0);
                    values[64 * word + dmm_lowest_bit(left)] = (uint16_t)value;
                    zero |= value == 0;
                }
            }
            DMM_TRY(zero ? refuse(ctx) : dmm_grid_set_row(ctx, grid, y, z, values));
        }
    }
    return DMM_OK;
}

dmm_status dmm_unframe_values(dmm_context *ctx, dmm_cursor frame, const dmm_tile *tile,
                              dmm_grid *grid)
{
    const size_t voxels = count_filled(tile);
    dmm_buffer bytes = {0};
    dmm_status status = dmm_frame_expand(ctx, frame.data, frame.size, 2 * voxels, &bytes);
    if (status == DMM_OK) {
        status = bytes.size == voxels || bytes.size == 2 * voxels
                     ? load_values(ctx, bytes.data, bytes.size - voxels, tile, grid)
                     : refuse(ctx);
    }
    dmm_buffer_release(&bytes);
    return status;
}
