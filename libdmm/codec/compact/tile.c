#include "libdmm/codec/compact/tile.h"

#include "libdmm/base/bits.h"
#include "libdmm/base/kernels.h"
#include "libdmm/base/memory.h"
#include "libdmm/model/box.h"
#include "libdmm/model/grid.h"
#include "libdmm/model/reliefs.h"

#include <string.h>

dmm_status dmm_rays_init(dmm_context *ctx, dmm_rays *rays, uint32_t rows, uint32_t columns)
{
    *rays = (dmm_rays){.rows = rows, .columns = columns, .stride = 64 * dmm_words_for(columns)};
    const size_t entries = rows * rays->stride;
    rays->first = dmm_alloc(ctx, entries, 2);
    if (!rays->first) {
        return dmm_failure(ctx);
    }
    rays->last = rays->first + entries;
    memset(rays->first, UINT8_MAX, entries);
    memset(rays->last, 0, entries);
    return DMM_OK;
}

dmm_status dmm_tile_init(dmm_context *ctx, dmm_tile *tile, const uint32_t size[3])
{
    *tile = (dmm_tile){.size = {size[0], size[1], size[2]}, .words = dmm_words_for(size[0])};
    for (int axis = 0; axis < 3; axis++) {
        DMM_TRY(dmm_rays_init(ctx, &tile->rays[axis], size[dmm_row_axis(axis)],
                              size[dmm_column_axis(axis)]));
    }
    return DMM_OK;
}

void dmm_tile_release(dmm_tile *tile)
{
    for (int axis = 0; axis < 3; axis++) {
        free(tile->rays[axis].first);
    }
    free(tile->filled.memory);
    *tile = (dmm_tile){0};
}

dmm_status dmm_tile_new_volume(dmm_context *ctx, const dmm_tile *tile, dmm_bit_volume *volume)
{
    volume->row_step = (ptrdiff_t)tile->words + 1;
    volume->slice_step = volume->row_step * (tile->size[1] + DMM_VOLUME_MARGIN);
    const ptrdiff_t margin = DMM_VOLUME_MARGIN * (volume->slice_step + volume->row_step) + 1;
    const ptrdiff_t words = volume->slice_step * tile->size[2] + 2 * margin;
    volume->memory = dmm_alloc_zeroed(ctx, (uint64_t)words, sizeof *volume->memory);
    if (!volume->memory) {
        return dmm_failure(ctx);
    }
    volume->origin = volume->memory + margin;
    return DMM_OK;
}

size_t dmm_tile_source_runs(const dmm_tile *tile, uint32_t y, uint32_t z, dmm_run *runs)
{
    const dmm_box *box = &tile->box;
    return dmm_grid_clip_runs(tile->source, box->min[1] + y, box->min[2] + z, box->min[0],
                              box->max[0], runs);
}

static void load_row(dmm_tile *tile, uint32_t y, uint32_t z)
{
    dmm_run runs[DMM_TILE_SIDE];
    const size_t count = dmm_tile_source_runs(tile, y, z, runs);
    if (count == 0) {
        return;
    }
    uint64_t *row = dmm_volume_row(&tile->filled, y, z);
    for (size_t i = 0; i < count; i++) {
        dmm_bits_fill(row, runs[i].start, runs[i].end);
    }
    const size_t entry = z * tile->rays[0].stride + y;
    tile->rays[0].first[entry] = (uint8_t)runs[0].start;
    tile->rays[0].last[entry] = (uint8_t)(runs[count - 1].end - 1);
}

/* The rays of one row of a matrix step from `before` to `now`, which lies at `coordinate`. */
static inline void step_rays(const dmm_rays *rays, size_t matrix_row, size_t words,
                             const uint64_t *before, const uint64_t *now, uint32_t coordinate)
{
    uint8_t *first = rays->first + matrix_row * rays->stride;
    uint8_t *last = rays->last + matrix_row * rays->stride;
    for (size_t word = 0; word < words; word++) {
        for (uint64_t changed = before[word] ^ now[word]; changed; changed &= changed - 1) {
            const size_t x = 64 * word + dmm_lowest_bit(changed);
            /* A ray's first change enters the shape, and its last one leaves it. */
            first[x] = (uint8_t)DMM_MIN(first[x], coordinate);
            last[x] = (uint8_t)(coordinate - 1);
        }
    }
}

dmm_status dmm_tile_load(dmm_context *ctx, dmm_tile *tile, const dmm_grid *grid, const dmm_box *box)
{
    uint32_t size[3];
    dmm_box_size(box, size);
    DMM_TRY(dmm_tile_init(ctx, tile, size));
    DMM_TRY(dmm_tile_new_volume(ctx, tile, &tile->filled));
    tile->source = grid;
    tile->box = *box;
    const dmm_bit_volume *filled = &tile->filled;
    for (uint32_t z = 0; z <= size[2]; z++) {
        for (uint32_t y = 0; y <= size[1]; y++) {
            const uint64_t *row = dmm_volume_row(filled, y, z);
            if (y < size[1] && z < size[2]) {
                load_row(tile, y, z);
            }
            if (z < size[2]) {
                step_rays(&tile->rays[1], z, tile->words, row - filled->row_step, row, y);
            }
            if (y < size[1]) {
                step_rays(&tile->rays[2], y, tile->words, row - filled->slice_step, row, z);
            }
        }
    }
    return DMM_OK;
}

void dmm_tile_hull_row(const dmm_tile *tile, uint32_t y, uint32_t z, uint64_t *hull,
                       uint64_t *witnesses)
{
    const dmm_rays *rays = tile->rays;
    const unsigned first = rays[0].first[z * rays[0].stride + y];
    const unsigned last = rays[0].last[z * rays[0].stride + y];
    if (first > last) {
        return;
    }
    const dmm_kernels *kernels = dmm_kernels_best();
    const size_t word = first / 64;
    const size_t words = last / 64 + 1 - word;
    const size_t y_start = z * rays[1].stride + 64 * word;
    const size_t z_start = y * rays[2].stride + 64 * word;
    uint64_t inside[2][DMM_TILE_WORDS];
    uint64_t ends[2][DMM_TILE_WORDS];
    kernels->intervals(rays[1].first + y_start, rays[1].last + y_start, words, (uint8_t)y,
                       inside[0], ends[0]);
    kernels->intervals(rays[2].first + z_start, rays[2].last + z_start, words, (uint8_t)z,
                       inside[1], ends[1]);
    dmm_bits_fill(hull, first, last + 1);
    for (size_t i = 0; i < words; i++) {
        hull[word + i] &= inside[0][i] & inside[1][i];
    }
    if (witnesses) {
        for (size_t i = 0; i < words; i++) {
            witnesses[word + i] = ends[0][i] | ends[1][i];
        }
        dmm_bits_fill(witnesses, first, first + 1);
        dmm_bits_fill(witnesses, last, last + 1);
    }
}

void dmm_tile_merge_reliefs(const dmm_tile *tile, const uint32_t corner[3], dmm_reliefs *reliefs)
{
    for (int axis = 0; axis < 3; axis++) {
        const dmm_rays *rays = &tile->rays[axis];
        const size_t columns = reliefs->size[dmm_column_axis(axis)];
        const uint32_t far_end = reliefs->size[axis] - 1 - corner[axis];
        for (size_t row = 0; row < rays->rows; row++) {
            const uint8_t *first = rays->first + row * rays->stride;
            const uint8_t *last = rays->last + row * rays->stride;
            const size_t start =
                (corner[dmm_row_axis(axis)] + row) * columns + corner[dmm_column_axis(axis)];
            uint32_t *near = reliefs->matrix[axis] + start;
            uint32_t *far = reliefs->matrix[axis + 3] + start;
            for (size_t column = 0; column < rays->columns; column++) {
                if (first[column] <= last[column]) {
                    near[column] = DMM_MIN(near[column], corner[axis] + first[column]);
                    far[column] = DMM_MIN(far[column], far_end - last[column]);
                }
            }
        }
    }
}
