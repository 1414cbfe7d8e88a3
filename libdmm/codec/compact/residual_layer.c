/* The residual layer: the hull's voxels that are gone from the tile. A flag for the tile, for each
 * slice and for each row passes over the parts that have none. */
#include "libdmm/base/memory.h"
#include "libdmm/codec/compact/layers.h"
#include "libdmm/codec/compact/residual_row.h"
#include "libdmm/codec/entropy/flags.h"

typedef struct residual_coder {
    dmm_layer_coder *layer;
    const dmm_tile *tile;
    dmm_bit_volume hull;
    dmm_bit_volume witnesses;
    dmm_bit_volume gone;
} residual_coder;

static inline bool rows_meet(const uint64_t *a, const uint64_t *b, size_t words)
{
    uint64_t common = 0;
    for (size_t i = 0; i < words; i++) {
        common |= a[i] & b[i];
    }
    return common != 0;
}

static inline bool rows_differ(const uint64_t *a, const uint64_t *b, size_t words)
{
    uint64_t different = 0;
    for (size_t i = 0; i < words; i++) {
        different |= a[i] ^ b[i];
    }
    return different != 0;
}

static void code_row(const residual_coder *state, uint32_t y, uint32_t z)
{
    const dmm_tile *tile = state->tile;
    dmm_layer_coder *layer = state->layer;
    const size_t words = tile->words;
    const ptrdiff_t dy = state->gone.row_step;
    const ptrdiff_t dz = state->gone.slice_step;
    const uint32_t mirror_y = tile->size[1] - 1 - y;
    dmm_residual_row row = {
        .tile = tile,
        .filled = dmm_encoding(&layer->coder) ? dmm_volume_row(&tile->filled, y, z) : NULL,
        .hull = dmm_volume_row(&state->hull, y, z),
        .witnesses = dmm_volume_row(&state->witnesses, y, z),
        .gone = dmm_volume_row(&state->gone, y, z),
        .mirror = mirror_y < y ? dmm_volume_row(&state->gone, mirror_y, z) : NULL,
        .row_step = dy,
        .slice_step = dz};
    if (!rows_differ(row.hull, row.witnesses, words)) {
        return;
    }
    for (size_t i = 0; i < words; i++) {
        row.unknown[i] = row.hull[i] & ~row.witnesses[i];
    }
    const uint32_t near = DMM_FLAGS(rows_meet(row.unknown, row.gone - dy, words),
                                    rows_meet(row.unknown, row.gone - dz, words),
                                    rows_meet(row.unknown, row.gone - dz - dy, words),
                                    rows_meet(row.unknown, row.gone - dz + dy, words));
    const uint32_t changed = DMM_FLAGS(rows_differ(row.hull, row.hull - dy, words),
                                       rows_differ(row.hull, row.hull - dz, words));
    const uint32_t contexts[] = {near & 3, near, near << 2 | changed};
    if (dmm_code_mixed(&layer->coder, &layer->mixer, DMM_ASK_ROW, contexts, DMM_COUNT_OF(contexts),
                       row.filled && rows_differ(row.hull, row.filled, words))) {
        dmm_code_residual_row(&layer->coder, &layer->mixer, &row);
    }
}

static void code_slices(const residual_coder *state)
{
    const dmm_tile *tile = state->tile;
    dmm_layer_coder *layer = state->layer;
    const size_t slice_words = (size_t)state->hull.row_step * tile->size[1];
    uint32_t before = 0;
    for (uint32_t z = 0; z < tile->size[2] && !layer->coder.damaged; z++) {
        const bool any = dmm_encoding(&layer->coder) &&
                         rows_differ(dmm_volume_row(&state->hull, 0, z),
                                     dmm_volume_row(&tile->filled, 0, z), slice_words);
        before = dmm_code_mixed(&layer->coder, &layer->mixer, DMM_ASK_SLICE, &before, 1, any);
        for (uint32_t y = 0; before && y < tile->size[1]; y++) {
            code_row(state, y, z);
        }
    }
}

static void fill_hull(const dmm_tile *tile, const dmm_bit_volume *hull,
                      const dmm_bit_volume *witnesses)
{
    for (uint32_t z = 0; z < tile->size[2]; z++) {
        for (uint32_t y = 0; y < tile->size[1]; y++) {
            dmm_tile_hull_row(tile, y, z, dmm_volume_row(hull, y, z),
                              witnesses ? dmm_volume_row(witnesses, y, z) : NULL);
        }
    }
}

static bool has_gap(const uint64_t *row, size_t words)
{
    int runs = 0;
    for (size_t i = 0; i < words; i++) {
        const uint64_t starts = dmm_volume_changes(row + i) & row[i];
        runs += (starts != 0) + ((starts & (starts - 1)) != 0);
    }
    return runs > 1;
}

/* A row's hull ends where the row does, so only a row with a gap can have a residual. */
static bool is_own_hull(const dmm_tile *tile)
{
    for (uint32_t z = 0; z < tile->size[2]; z++) {
        for (uint32_t y = 0; y < tile->size[1]; y++) {
            const uint64_t *row = dmm_volume_row(&tile->filled, y, z);
            if (has_gap(row, tile->words)) {
                uint64_t hull[DMM_TILE_WORDS] = {0};
                dmm_tile_hull_row(tile, y, z, hull, NULL);
                if (rows_differ(hull, row, tile->words)) {
                    return false;
                }
            }
        }
    }
    return true;
}

static dmm_status code_residual(dmm_context *ctx, residual_coder *state, dmm_tile *tile)
{
    DMM_TRY(dmm_layer_need_mixer(ctx, state->layer));
    DMM_TRY(dmm_tile_new_volume(ctx, tile, &state->hull));
    DMM_TRY(dmm_tile_new_volume(ctx, tile, &state->witnesses));
    DMM_TRY(dmm_tile_new_volume(ctx, tile, &state->gone));
    fill_hull(tile, &state->hull, &state->witnesses);
    code_slices(state);
    if (!dmm_encoding(&state->layer->coder)) {
        for (ptrdiff_t i = 0; i < state->hull.slice_step * tile->size[2]; i++) {
            state->hull.origin[i] &= ~state->gone.origin[i];
        }
        tile->filled = state->hull;
        state->hull.memory = NULL;
    }
    return DMM_OK;
}

dmm_status dmm_code_residual(dmm_context *ctx, dmm_layer_coder *layer, dmm_tile *tile)
{
    const bool encoding = dmm_encoding(&layer->coder);
    if (dmm_code_bit(&layer->coder, &layer->trivial, encoding && is_own_hull(tile))) {
        if (!encoding) {
            DMM_TRY(dmm_tile_new_volume(ctx, tile, &tile->filled));
            fill_hull(tile, &tile->filled, NULL);
        }
        return DMM_OK;
    }
    residual_coder state = {.layer = layer, .tile = tile};
    const dmm_status status = code_residual(ctx, &state, tile);
    free(state.hull.memory);
    free(state.witnesses.memory);
    free(state.gone.memory);
    return status;
}
