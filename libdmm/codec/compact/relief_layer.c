/* The relief layer: the axes in turn, each ray bounded by the reliefs coded before it. */
#include "libdmm/base/bits.h"
#include "libdmm/base/kernels.h"
#include "libdmm/base/memory.h"
#include "libdmm/codec/compact/face.h"
#include "libdmm/codec/compact/layers.h"
#include "libdmm/model/grid.h"
#include "libdmm/model/reliefs.h"

#include <string.h>

const int dmm_axis_orders[DMM_AXIS_ORDERS][3] = {{2, 1, 0}, {2, 0, 1}, {1, 2, 0},
                                                 {1, 0, 2}, {0, 2, 1}, {0, 1, 2}};

enum { NEAR, FAR, SIDES };

/* The two faces of one axis. */
typedef struct axis_pass {
    const dmm_rays *rays;
    int length;
    ptrdiff_t stride;
    int16_t *memory;
    int16_t *depth[SIDES];
    int16_t *low[SIDES];
    int16_t *high[SIDES];
    dmm_crossing crossings[2];
    int crossing_count;
    uint8_t *transposed[2];
} axis_pass;

static dmm_status add_crossing(dmm_context *ctx, axis_pass *pass, const dmm_tile *tile, int axis,
                               int earlier)
{
    const dmm_rays *rays = &tile->rays[earlier];
    dmm_crossing *crossing = &pass->crossings[pass->crossing_count];
    *crossing = (dmm_crossing){.rays = *rays, .row_by_column = earlier == dmm_row_axis(axis)};
    if (dmm_column_axis(earlier) != axis) {
        DMM_TRY(dmm_rays_init(ctx, &crossing->rays, rays->columns, rays->rows));
        pass->transposed[pass->crossing_count] = crossing->rays.first;
        const dmm_rays from = *rays;
        const dmm_rays to = crossing->rays;
        for (size_t row = 0; row < from.rows; row++) {
            for (size_t column = 0; column < from.columns; column++) {
                to.first[column * to.stride + row] = from.first[row * from.stride + column];
                to.last[column * to.stride + row] = from.last[row * from.stride + column];
            }
        }
    }
    pass->crossing_count++;
    return DMM_OK;
}

static dmm_status allocate_matrices(dmm_context *ctx, axis_pass *pass)
{
    pass->stride = pass->rays->columns + DMM_FACE_MARGIN;
    const size_t entries = (pass->rays->rows + 2 * DMM_FACE_MARGIN + 1) * (size_t)pass->stride;
    int16_t **matrices[] = {&pass->depth[NEAR], &pass->low[NEAR], &pass->high[NEAR],
                            &pass->depth[FAR],  &pass->low[FAR],  &pass->high[FAR]};
    pass->memory = dmm_alloc(ctx, entries * DMM_COUNT_OF(matrices), sizeof *pass->memory);
    if (!pass->memory) {
        return dmm_failure(ctx);
    }
    dmm_fill_values((uint16_t *)pass->memory, entries * DMM_COUNT_OF(matrices), DMM_DEPTH_OUTSIDE);
    for (size_t i = 0; i < DMM_COUNT_OF(matrices); i++) {
        *matrices[i] = pass->memory + i * entries + DMM_FACE_MARGIN * (pass->stride + 1);
    }
    return DMM_OK;
}

/* The depths of a ray's first set bit from either side. */
static inline void outermost(const uint64_t *bits, size_t words, int length, int16_t *near,
                             int16_t *far)
{
    int first = DMM_DEPTH_NONE;
    int last = length - 1 - DMM_DEPTH_NONE;
    for (size_t word = 0; word < words; word++) {
        if (bits[word]) {
            const int base = 64 * (int)word;
            first = DMM_MIN(first, base + (int)dmm_lowest_bit(bits[word]));
            last = base + (int)dmm_bit_length(bits[word]) - 1;
        }
    }
    *near = (int16_t)first;
    *far = (int16_t)(length - 1 - last);
}

static void bound_ray(const axis_pass *pass, const dmm_kernels *kernels, size_t row, size_t column)
{
    const size_t words = dmm_words_for((size_t)pass->length);
    uint64_t open[2][DMM_TILE_WORDS] = {0};
    uint64_t witnesses[2][DMM_TILE_WORDS] = {0};
    for (int i = 0; i < pass->crossing_count; i++) {
        const dmm_crossing *crossing = &pass->crossings[i];
        const size_t start = (crossing->row_by_column ? column : row) * crossing->rays.stride;
        kernels->intervals(crossing->rays.first + start, crossing->rays.last + start, words,
                           (uint8_t)(crossing->row_by_column ? row : column), open[i],
                           witnesses[i]);
    }
    for (size_t word = 0; pass->crossing_count == 2 && word < words; word++) {
        open[0][word] &= open[1][word];
        witnesses[0][word] = (witnesses[0][word] | witnesses[1][word]) & open[0][word];
    }
    const size_t at = row * (size_t)pass->stride + column;
    outermost(open[0], words, pass->length, &pass->low[NEAR][at], &pass->low[FAR][at]);
    outermost(witnesses[0], words, pass->length, &pass->high[NEAR][at], &pass->high[FAR][at]);
}

static void bound_rays(const axis_pass *pass)
{
    const dmm_kernels *kernels = dmm_kernels_best();
    const size_t columns = pass->rays->columns;
    for (size_t row = 0; row < pass->rays->rows; row++) {
        for (size_t column = 0; pass->crossing_count && column < columns; column++) {
            bound_ray(pass, kernels, row, column);
        }
        for (int side = NEAR; !pass->crossing_count && side < SIDES; side++) {
            const size_t start = row * (size_t)pass->stride;
            dmm_fill_values((uint16_t *)pass->low[side] + start, columns, 0);
            dmm_fill_values((uint16_t *)pass->high[side] + start, columns, DMM_DEPTH_NONE);
        }
    }
}

/* The near face's witness bounds the far face, and an empty ray is empty from both sides. */
static void bound_far_side(const axis_pass *pass)
{
    for (ptrdiff_t row = 0; row < pass->rays->rows; row++) {
        const int16_t *near = pass->depth[NEAR] + row * pass->stride;
        int16_t *low = pass->low[FAR] + row * pass->stride;
        int16_t *high = pass->high[FAR] + row * pass->stride;
        for (size_t column = 0; column < pass->rays->columns; column++) {
            if (near[column] == DMM_DEPTH_NONE) {
                low[column] = DMM_DEPTH_NONE;
            } else {
                high[column] = (int16_t)DMM_MIN(high[column], pass->length - 1 - near[column]);
            }
        }
    }
}

static void load_depths(const axis_pass *pass)
{
    const dmm_rays rays = *pass->rays;
    for (size_t row = 0; row < rays.rows; row++) {
        int16_t *near = pass->depth[NEAR] + row * (size_t)pass->stride;
        int16_t *far = pass->depth[FAR] + row * (size_t)pass->stride;
        for (size_t column = 0; column < rays.columns; column++) {
            const int first = rays.first[row * rays.stride + column];
            const int last = rays.last[row * rays.stride + column];
            near[column] = (int16_t)(first <= last ? first : DMM_DEPTH_NONE);
            far[column] = (int16_t)(first <= last ? pass->length - 1 - last : DMM_DEPTH_NONE);
        }
    }
}

static void store_depths(const axis_pass *pass)
{
    const dmm_rays rays = *pass->rays;
    for (size_t row = 0; row < rays.rows; row++) {
        const int16_t *near = pass->depth[NEAR] + row * (size_t)pass->stride;
        const int16_t *far = pass->depth[FAR] + row * (size_t)pass->stride;
        for (size_t column = 0; column < rays.columns; column++) {
            if (near[column] != DMM_DEPTH_NONE) {
                rays.first[row * rays.stride + column] = (uint8_t)near[column];
                rays.last[row * rays.stride + column] = (uint8_t)(pass->length - 1 - far[column]);
            }
        }
    }
}

static void code_side(dmm_layer_coder *layer, const axis_pass *pass, int side)
{
    const dmm_face_view face = {.rows = (int)pass->rays->rows,
                                .columns = (int)pass->rays->columns,
                                .length = pass->length,
                                .stride = pass->stride,
                                .depth = pass->depth[side],
                                .low = pass->low[side],
                                .high = pass->high[side],
                                .opposite = side == FAR ? pass->depth[NEAR] : NULL,
                                .crossings = pass->crossings,
                                .crossing_count = pass->crossing_count};
    dmm_code_face(&layer->coder, &layer->mixer, &face);
}

static dmm_status code_axis(dmm_context *ctx, dmm_layer_coder *layer, dmm_tile *tile,
                            const int *order, int turn)
{
    const int axis = order[turn];
    axis_pass pass = {.rays = &tile->rays[axis], .length = (int)tile->size[axis]};
    dmm_status status = allocate_matrices(ctx, &pass);
    for (int earlier = 0; earlier < turn && status == DMM_OK; earlier++) {
        status = add_crossing(ctx, &pass, tile, axis, order[earlier]);
    }
    if (status == DMM_OK) {
        bound_rays(&pass);
        if (dmm_encoding(&layer->coder)) {
            load_depths(&pass);
        }
        code_side(layer, &pass, NEAR);
        bound_far_side(&pass);
        code_side(layer, &pass, FAR);
        if (!dmm_encoding(&layer->coder)) {
            store_depths(&pass);
        }
    }
    free(pass.memory);
    free(pass.transposed[0]);
    free(pass.transposed[1]);
    return status;
}

dmm_status dmm_code_reliefs(dmm_context *ctx, dmm_layer_coder *layer, dmm_tile *tile,
                            unsigned axis_order)
{
    DMM_TRY(dmm_layer_need_mixer(ctx, layer));
    const int *order = dmm_axis_orders[dmm_code_below(&layer->coder, DMM_AXIS_ORDERS, axis_order)];
    for (int turn = 0; turn < 3 && !layer->coder.damaged; turn++) {
        DMM_TRY(code_axis(ctx, layer, tile, order, turn));
    }
    return DMM_OK;
}
