#include "libdmm/base/bits.h"
#include "libdmm/base/memory.h"
#include "libdmm/codec/layers.h"
#include "libdmm/codec/span.h"

#include <string.h>

enum { ASK_SPAN = 0, ASK_SLICE = 2, ASK_ROW, ASK_VOXEL };
enum { SHORTEST_SPAN = 2 };

typedef struct residual_coder {
    dmm_coder *coder;
    dmm_mixer *mixer;
    const dmm_tile *tile;
    dmm_bit_volume hull;
    dmm_bit_volume witnesses;
    dmm_bit_volume gone;
} residual_coder;

/* The bits from x - 2 on. */
static inline uint32_t window(const uint64_t *row, int x)
{
    const unsigned at = (unsigned)x + 62;
    const uint64_t *word = row - 1 + at / 64;
    return (uint32_t)(word[0] >> (at % 64) | word[1] << (63 - at % 64) << 1);
}

static inline uint32_t any_bit(const uint64_t *row, size_t words)
{
    uint64_t all = 0;
    for (size_t i = 0; i < words; i++) {
        all |= row[i];
    }
    return all != 0;
}

static void code_row(const residual_coder *c, int y, int z, const uint64_t *unknown)
{
    const dmm_tile *tile = c->tile;
    const ptrdiff_t r = c->gone.row_step;
    const ptrdiff_t s = c->gone.slice_step;
    uint64_t *gone = dmm_volume_row(&c->gone, y, z);
    const uint64_t *hull = dmm_volume_row(&c->hull, y, z);
    const uint64_t *known = dmm_volume_row(&c->witnesses, y, z);
    const bool encoding = dmm_encoding(c->coder);
    const uint64_t *filled = encoding ? dmm_volume_row(&tile->filled, y, z) : NULL;
    const size_t width = tile->size[0];
    const int my = (int)tile->size[1] - 1 - y;
    const uint64_t *mirror = my < y ? dmm_volume_row(&c->gone, my, z) : gone - r;
    uint64_t edges[DMM_TILE_WORDS + 1] = {0};
    edges[tile->words] = 1;
    const uint64_t *rows[] = {gone - r,  gone - s,  gone - s - r, gone - s + r, known - r,
                              known + r, known - s, known + s,    mirror};
    for (size_t word = 0; word < tile->words; word++) {
        uint64_t changed = ~unknown[word];
        for (size_t i = 0; i < DMM_COUNT_OF(rows); i++) {
            const uint64_t *p = rows[i] + word;
            changed |= p[0] ^ (p[0] << 1 | p[-1] >> 63);
        }
        edges[word] = changed;
    }
    for (size_t word = 0; word < tile->words; word++) {
        edges[word] |= edges[word] >> 1 | edges[word + 1] << 63;
    }
    for (size_t x = dmm_bits_find(unknown, 0, width, true); x < width;
         x = dmm_bits_find(unknown, x, width, true)) {
        const int i = (int)x;
        const uint32_t here = window(gone, i) & 3;
        const uint32_t n = window(gone - r, i) & 31;
        const uint32_t b = window(gone - s, i) & 31;
        const uint32_t bn = window(gone - s - r, i) & 31;
        const uint32_t bs = window(gone - s + r, i) & 31;
        const uint32_t nn = window(gone - 2 * r, i) & 31;
        const uint32_t bb = window(gone - 2 * s, i) & 31;
        const uint32_t kh = window(known, i) & 31;
        const uint32_t kn = window(known - r, i) >> 1 & 7;
        const uint32_t ks = window(known + r, i) >> 1 & 7;
        const uint32_t kb = window(known - s, i) >> 1 & 7;
        const uint32_t kt = window(known + s, i) >> 1 & 7;
        const uint32_t core = here >> 1 | (n & 4) >> 1 | (b & 4);
        const uint32_t cube = core | (n & 2) << 2 | (b & 2) << 3 | (bn & 6) << 4;
        const uint32_t faces = (kh & 2) >> 1 | (kh & 8) >> 2 | (kn & 2) << 1 | (ks & 2) << 2 |
                               (kb & 2) << 3 | (kt & 2) << 4;
        const uint32_t twin_y = my < y ? 2 + dmm_bits_get(mirror, x) : 0;
        const size_t end = dmm_bits_find(edges, x, width, true);
        if (end >= x + SHORTEST_SPAN && dmm_bits_get(unknown, x - 1)) {
            const bool value = here >> 1;
            int matched = encoding ? (int)(dmm_bits_find(filled, x, end, value) - x) : 0;
            const uint32_t contexts[] = {cube | (bs & 4) << 5,
                                         ((core << 6 | faces) << 2 | twin_y) << 2 | (nn & 4) >> 1 |
                                             (bb & 4) >> 2,
                                         core << 8 | (uint32_t)x};
            matched =
                dmm_code_span(c->coder, c->mixer, ASK_SPAN, contexts, (int)(end - x), matched);
            if (value && matched) {
                dmm_bits_fill(gone, x, x + (size_t)matched);
            }
            x += (size_t)matched;
            if (x < end) {
                if (!value) {
                    dmm_bits_fill(gone, x, x + 1);
                }
                x++;
            }
            continue;
        }
        const size_t mx = width - 1 - x;
        const uint32_t twin_x = mx < x ? 2 + dmm_bits_get(gone, mx) : 0;
        const uint32_t near =
            here | (n >> 1 & 7) << 2 | (b >> 1 & 7) << 5 | (bn & 4) << 6 | (bs & 4) << 7;
        const uint32_t wide = here | n << 2 | b << 7 | (bn >> 1 & 7) << 12 | (bs >> 1 & 7) << 15 |
                              (nn >> 1 & 7) << 18 | (bb >> 1 & 7) << 21;
        const uint32_t shell = kh | kn << 5 | ks << 8 | kb << 11 | kt << 14;
        const uint32_t outside =
            (window(hull, i) & 17) | (window(hull + 2 * r, i) & 4) |
            (window(hull + 2 * s, i) & 4) >> 1 | (window(hull + s + r, i) & 14) << 4 |
            (window(hull + s - r, i) & 14) << 7 | (window(hull + r, i) & 10) << 10 |
            (window(hull + s, i) & 10) << 11;
        const uint32_t contexts[] = {
            cube,
            near,
            wide,
            core << 6 | faces,
            dmm_hash(shell, core),
            dmm_hash(outside, core << 6 | faces),
            (twin_x << 2 | twin_y) << 3 | core,
            near << 6 | faces,
        };
        if (dmm_code_mixed(c->coder, c->mixer, ASK_VOXEL, contexts, DMM_COUNT_OF(contexts),
                           encoding && !dmm_bits_get(filled, x))) {
            dmm_bits_fill(gone, x, x + 1);
        }
        x++;
    }
}

static bool row_has_residual(const residual_coder *c, int y, int z)
{
    return dmm_encoding(c->coder) &&
           memcmp(dmm_volume_row(&c->hull, y, z), dmm_volume_row(&c->tile->filled, y, z),
                  c->tile->words * sizeof(uint64_t)) != 0;
}

static void code_slice(const residual_coder *c, int z)
{
    const size_t words = c->tile->words;
    const ptrdiff_t r = c->gone.row_step;
    const ptrdiff_t s = c->gone.slice_step;
    for (int y = 0; y < (int)c->tile->size[1]; y++) {
        const uint64_t *gone = dmm_volume_row(&c->gone, y, z);
        const uint64_t *hull = dmm_volume_row(&c->hull, y, z);
        const uint64_t *known = dmm_volume_row(&c->witnesses, y, z);
        uint64_t unknown[DMM_TILE_WORDS];
        uint64_t touch[4] = {0};
        for (size_t i = 0; i < words; i++) {
            unknown[i] = hull[i] & ~known[i];
            touch[0] |= unknown[i] & (gone - r)[i];
            touch[1] |= unknown[i] & (gone - s)[i];
            touch[2] |= unknown[i] & (gone - s - r)[i];
            touch[3] |= unknown[i] & (gone - s + r)[i];
        }
        if (!any_bit(unknown, words)) {
            continue;
        }
        const uint32_t near = (uint32_t)(touch[0] != 0) | (uint32_t)(touch[1] != 0) << 1 |
                              (uint32_t)(touch[2] != 0) << 2 | (uint32_t)(touch[3] != 0) << 3;
        const uint32_t same = (uint32_t)(memcmp(hull, hull - r, words * 8) == 0) |
                              (uint32_t)(memcmp(hull, hull - s, words * 8) == 0) << 1;
        const uint32_t contexts[] = {near & 3, near, near << 2 | same};
        if (dmm_code_mixed(c->coder, c->mixer, ASK_ROW, contexts, DMM_COUNT_OF(contexts),
                           row_has_residual(c, y, z))) {
            code_row(c, y, z, unknown);
        }
    }
}

static void code_slices(const residual_coder *c)
{
    const dmm_tile *tile = c->tile;
    uint32_t before = 0;
    for (int z = 0; z < (int)tile->size[2] && !c->coder->damaged; z++) {
        bool any = false;
        for (int y = 0; y < (int)tile->size[1] && !any; y++) {
            any = row_has_residual(c, y, z);
        }
        before = dmm_code_mixed(c->coder, c->mixer, ASK_SLICE, &before, 1, any);
        if (before) {
            code_slice(c, z);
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

static bool is_own_hull(const dmm_tile *tile)
{
    for (uint32_t z = 0; z < tile->size[2]; z++) {
        for (uint32_t y = 0; y < tile->size[1]; y++) {
            const uint64_t *row = dmm_volume_row(&tile->filled, y, z);
            uint64_t starts = 0;
            int runs = 0;
            for (size_t i = 0; i < tile->words; i++) {
                starts = row[i] & ~(row[i] << 1 | row[(ptrdiff_t)i - 1] >> 63);
                runs += (starts != 0) + ((starts & (starts - 1)) != 0);
            }
            if (runs < 2) {
                continue;
            }
            uint64_t hull[DMM_TILE_WORDS] = {0};
            dmm_tile_hull_row(tile, y, z, hull, NULL);
            if (memcmp(hull, row, tile->words * sizeof *row) != 0) {
                return false;
            }
        }
    }
    return true;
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
    residual_coder c = {.coder = &layer->coder, .mixer = &layer->mixer, .tile = tile};
    dmm_status status = dmm_layer_need_mixer(ctx, layer);
    dmm_bit_volume *volumes[] = {&c.hull, &c.witnesses, &c.gone};
    for (size_t i = 0; i < DMM_COUNT_OF(volumes) && status == DMM_OK; i++) {
        status = dmm_tile_new_volume(ctx, tile, volumes[i]);
    }
    if (status == DMM_OK) {
        fill_hull(tile, &c.hull, &c.witnesses);
        code_slices(&c);
    }
    if (status == DMM_OK && !encoding) {
        for (ptrdiff_t i = 0; i < c.hull.slice_step * tile->size[2]; i++) {
            c.hull.origin[i] &= ~c.gone.origin[i];
        }
        tile->filled = c.hull;
        c.hull.memory = NULL;
    }
    free(c.hull.memory);
    free(c.witnesses.memory);
    free(c.gone.memory);
    return status;
}
