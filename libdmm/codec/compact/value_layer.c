/* The value layer, slice by slice. Where the rows around are even, a span is expected to carry on
 * with the value before it; the other voxels are coded one by one. */
#include "libdmm/base/bits.h"
#include "libdmm/base/kernels.h"
#include "libdmm/base/memory.h"
#include "libdmm/codec/compact/value.h"
#include "libdmm/codec/entropy/flags.h"
#include "libdmm/codec/entropy/span.h"
#include "libdmm/model/grid.h"

#include <string.h>

enum { SHORTEST_SPAN = 4 };

/* A window of three slices of values, and for two of them a bit where a value changes. */
typedef struct value_coder {
    dmm_value_window window;
    uint64_t *changes[2];
} value_coder;

/* The voxels at which a span must stop: those at or just before a change in a row around. */
static void find_edges(const value_coder *state, int y, const uint64_t *filled, uint64_t *edges)
{
    const dmm_tile *tile = state->window.tile;
    const ptrdiff_t words = (ptrdiff_t)tile->words;
    const uint64_t *north = state->changes[0] + (y - 1) * words;
    const uint64_t *below = state->changes[1] + y * words;
    for (ptrdiff_t i = 0; i < words; i++) {
        edges[i] = north[i] | below[i] | ~filled[i] |
                   dmm_volume_changes(filled + tile->filled.row_step + i) |
                   dmm_volume_changes(filled + tile->filled.slice_step + i);
    }
    dmm_widen_edges(edges, tile->words);
}

/* Returns how many voxels from x on have the value before x. */
static int code_matches(const value_coder *state, int x, int end, int y, const uint64_t *filled)
{
    const dmm_value_window *window = &state->window;
    dmm_layer_coder *layer = window->layer;
    const ptrdiff_t words = (ptrdiff_t)window->tile->words;
    const size_t from = (size_t)x;
    const size_t to = (size_t)end;
    const uint16_t *here = window->slices[0] + y * window->stride + x;
    const uint16_t west = here[-1];
    const uint16_t north = here[-window->stride];
    const uint16_t below = window->slices[1][y * window->stride + x];
    const uint64_t *changes_below = state->changes[1] + y * words;
    const uint32_t cover = dmm_value_cover(window, filled, x) | DMM_FLAGS(north, below) << 3;
    const uint32_t agree = DMM_FLAGS(west == north, west == below);
    const uint32_t even = DMM_FLAGS(dmm_bits_find(changes_below - words, from, to, true) == to,
                                    dmm_bits_find(changes_below + words, from, to, true) == to);
    const uint32_t contexts[DMM_SPAN_CONTEXTS] = {
        (agree << 5 | cover) << 2 | even,
        dmm_hash(dmm_hash(dmm_hash(west, north), below), cover),
        dmm_hash(dmm_hash(west, (uint32_t)y >> 2), (uint32_t)x >> 3),
        dmm_hash(west, (uint32_t)x << 2 | agree),
    };
    const size_t matched = dmm_encoding(&layer->coder)
                               ? dmm_bits_find(state->changes[0] + y * words, from, to, true) - from
                               : 0;
    return dmm_code_span(&layer->coder, &layer->mixer, DMM_ASK_VALUE_SPAN, contexts, end - x,
                         (int)matched);
}

static void code_row(const value_coder *state, int y, const uint64_t *filled)
{
    const size_t width = state->window.tile->size[0];
    uint16_t *row = state->window.slices[0] + y * state->window.stride;
    uint64_t edges[DMM_TILE_WORDS];
    find_edges(state, y, filled, edges);
    for (size_t x = dmm_bits_find(filled, 0, width, true); x < width;
         x = dmm_bits_find(filled, x + 1, width, true)) {
        const uint16_t west = (row + x)[-1];
        const size_t end = dmm_bits_find(edges, x, width, true);
        uint16_t refused = 0;
        if (west && end >= x + SHORTEST_SPAN && (row + x)[-2] == west) {
            const size_t matched = (size_t)code_matches(state, (int)x, (int)end, y, filled);
            dmm_fill_values(row + x, matched, west);
            x += matched;
            refused = x < end ? west : 0;
        }
        row[x] = dmm_code_value(&state->window, filled, (int)x, y, refused);
    }
}

static dmm_status code_slice(dmm_context *ctx, const value_coder *state, uint32_t z, dmm_grid *grid)
{
    const dmm_tile *tile = state->window.tile;
    const dmm_kernels *kernels = dmm_kernels_best();
    const uint32_t width = tile->size[0];
    for (uint32_t y = 0; y < tile->size[1]; y++) {
        uint16_t *row = state->window.slices[0] + y * state->window.stride;
        uint64_t *changes = state->changes[0] + y * tile->words;
        const uint64_t *filled = dmm_volume_row(&tile->filled, y, z);
        memset(row, 0, width * sizeof *row);
        memset(changes, 0, tile->words * sizeof *changes);
        if (dmm_bits_find(filled, 0, width, true) == width) {
            continue;
        }
        if (grid) {
            code_row(state, (int)y, filled);
            kernels->changes16(row, width, 0, changes);
            DMM_TRY(dmm_grid_set_row(ctx, grid, y, z, row));
        } else {
            dmm_run runs[DMM_TILE_SIDE];
            dmm_runs_to_values(runs, dmm_tile_source_runs(tile, y, z, runs), row, width);
            kernels->changes16(row, width, 0, changes);
            code_row(state, (int)y, filled);
        }
    }
    return DMM_OK;
}

static void slide_window(value_coder *state)
{
    uint16_t **slices = state->window.slices;
    uint16_t *oldest = slices[2];
    slices[2] = slices[1];
    slices[1] = slices[0];
    slices[0] = oldest;
    uint64_t *older = state->changes[1];
    state->changes[1] = state->changes[0];
    state->changes[0] = older;
}

static dmm_status code_varied(dmm_context *ctx, dmm_layer_coder *layer, const dmm_tile *tile,
                              unsigned bits, dmm_grid *grid)
{
    DMM_TRY(dmm_layer_need_mixer(ctx, layer));
    const size_t stride = tile->size[0] + DMM_VALUE_MARGIN;
    const size_t rows = tile->size[1] + 2 * DMM_VALUE_MARGIN;
    value_coder state = {
        .window = {.layer = layer, .tile = tile, .bits = bits, .stride = (ptrdiff_t)stride}};
    uint16_t *values = dmm_alloc_zeroed(ctx, DMM_VALUE_SLICES * rows * stride, sizeof *values);
    uint64_t *changes = dmm_alloc_zeroed(ctx, 2 * rows * tile->words, sizeof *changes);
    dmm_status status = values && changes ? DMM_OK : dmm_failure(ctx);
    for (size_t i = 0; i < DMM_VALUE_SLICES && status == DMM_OK; i++) {
        state.window.slices[i] = values + (i * rows + DMM_VALUE_MARGIN) * stride + DMM_VALUE_MARGIN;
        state.changes[i % 2] = changes + (i % 2 * rows + DMM_VALUE_MARGIN) * tile->words;
    }
    for (uint32_t z = 0; z < tile->size[2] && status == DMM_OK && !layer->coder.damaged; z++) {
        status = code_slice(ctx, &state, z, grid);
        slide_window(&state);
    }
    free(values);
    free(changes);
    return status;
}

static dmm_status fill_uniform(dmm_context *ctx, const dmm_tile *tile, uint16_t value,
                               dmm_grid *grid)
{
    for (uint32_t z = 0; grid && z < tile->size[2]; z++) {
        for (uint32_t y = 0; y < tile->size[1]; y++) {
            dmm_run runs[DMM_TILE_SIDE];
            const size_t count =
                dmm_runs_from_bits(dmm_volume_row(&tile->filled, y, z), tile->size[0], value, runs);
            DMM_TRY(count ? dmm_grid_set_runs(ctx, grid, y, z, runs, count) : DMM_OK);
        }
    }
    return DMM_OK;
}

dmm_status dmm_code_values(dmm_context *ctx, dmm_layer_coder *layer, const dmm_tile *tile,
                           uint16_t lowest, uint16_t highest, dmm_grid *grid)
{
    dmm_coder *coder = &layer->coder;
    if (dmm_code_bit(coder, &layer->trivial, highest == 1)) {
        return fill_uniform(ctx, tile, 1, grid);
    }
    const unsigned bits = dmm_code_bit(coder, &layer->narrow, highest <= UINT8_MAX) ? 8 : 16;
    if (!dmm_code_bit(coder, &layer->uniform, lowest == highest)) {
        return code_varied(ctx, layer, tile, bits, grid);
    }
    const uint16_t value = (uint16_t)dmm_code_raw(coder, bits, highest);
    coder->damaged |= value == 0;
    return fill_uniform(ctx, tile, value, grid);
}
