#include "libdmm/base/bits.h"
#include "libdmm/base/kernels.h"
#include "libdmm/base/memory.h"
#include "libdmm/codec/layers.h"
#include "libdmm/codec/span.h"
#include "libdmm/model/grid.h"

#include <string.h>

enum { ASK_SPAN = 0, ASK_SAME = 2, ASK_BIT };
enum { SHORTEST_SPAN = 2, MARGIN = 2, SLICES = 3 };

typedef struct value_coder {
    dmm_layer_coder *layer;
    const dmm_tile *tile;
    unsigned bits;
    uint16_t highest;
    ptrdiff_t stride;
    uint16_t *memory;
    uint16_t *slices[SLICES];
    uint64_t *change_memory;
    uint64_t *changes[2];
} value_coder;

static void touch(uint16_t *recent, uint16_t value)
{
    uint16_t carried = value;
    for (int i = 0; i < DMM_RECENT_VALUES; i++) {
        const uint16_t old = recent[i];
        recent[i] = carried;
        if (old == value) {
            break;
        }
        carried = old;
    }
}

static inline uint32_t exposure(const value_coder *c, const uint64_t *filled, size_t x)
{
    const ptrdiff_t r = c->tile->filled.row_step;
    const ptrdiff_t s = c->tile->filled.slice_step;
    return dmm_bits_get(filled, x + 1) | dmm_bits_get(filled + r, x) << 1 |
           dmm_bits_get(filled + s, x) << 2;
}

static uint16_t code_voxel(const value_coder *c, const uint64_t *filled, int x, int y,
                           uint16_t refused)
{
    dmm_coder *coder = &c->layer->coder;
    dmm_mixer *mixer = &c->layer->mixer;
    const ptrdiff_t s = c->stride;
    const uint16_t *p = c->slices[0] + y * s + x;
    const uint16_t *q = c->slices[1] + y * s + x;
    const uint16_t truth = *p;
    const uint16_t w = p[-1], n = p[-s], b = *q, nw = p[-s - 1], ne = p[1 - s], bw = q[-1],
                   be = q[1], bn = q[-s], bs = q[s], ww = p[-2], nn = p[-2 * s],
                   bb = c->slices[2][y * s + x];
    const int mx = (int)c->tile->size[0] - 1 - x;
    const int my = (int)c->tile->size[1] - 1 - y;
    const uint16_t tx = mx + 1 < x ? p[mx - x] : 0;
    const uint16_t ty = my + 1 < y ? p[(my - y) * s] : 0;
    const uint32_t trust_x =
        tx ? 1U + (p[mx - x + 1] == w && p[mx - x - s] == n && q[mx - x] == b) : 0;
    const uint32_t trust_y =
        ty ? 1U + (p[(my - y) * s - 1] == w && p[(my - y + 1) * s] == n && q[(my - y) * s] == b)
           : 0;
    const uint32_t open = exposure(c, filled, (size_t)x) | (uint32_t)(w != 0) << 3 |
                          (uint32_t)(n != 0) << 4 | (uint32_t)(b != 0) << 5;
    const uint32_t alike = (uint32_t)(w == nw) | (uint32_t)(n == nw) << 1 |
                           (uint32_t)(w == bw) << 2 | (uint32_t)(b == bw) << 3 |
                           (uint32_t)(n == bn) << 4 | (uint32_t)(b == bn) << 5;
    const uint32_t three = dmm_hash(dmm_hash(w, n), b);
    const uint32_t many =
        dmm_hash(dmm_hash(dmm_hash(three, (uint32_t)nw << 16 | ne), (uint32_t)bw << 16 | be),
                 dmm_hash((uint32_t)bn << 16 | bs, (uint32_t)ww << 6 | open));
    const int sw = w ? (n == nw) + (b == bw) : -1;
    const int sn = n ? (w == nw) + (b == bn) : -1;
    const int sb = b ? (w == bw) + (n == bn) : -1;
    const uint16_t best = sb >= sw && sb >= sn ? b : sn >= sw ? n : w;
    uint16_t candidates[10 + DMM_RECENT_VALUES] = {
        best, w, n, b, trust_x == 2 ? tx : 0, trust_y == 2 ? ty : 0, ne, be, bs, nw};
    memcpy(candidates + 10, c->layer->recent, sizeof c->layer->recent);
    uint16_t asked[DMM_COUNT_OF(candidates) + 1] = {refused};
    uint32_t rank = refused != 0;
    for (size_t i = 0; i < DMM_COUNT_OF(candidates); i++) {
        const uint16_t v = candidates[i];
        bool fresh = v != 0 && v <= c->highest;
        for (uint32_t k = 0; k < rank; k++) {
            fresh &= asked[k] != v;
        }
        if (!fresh) {
            continue;
        }
        const uint32_t close =
            (uint32_t)(v == w) | (uint32_t)(v == n) << 1 | (uint32_t)(v == b) << 2;
        const uint32_t more = (uint32_t)(v == nw) | (uint32_t)(v == ne) << 1 |
                              (uint32_t)(v == bw) << 2 | (uint32_t)(v == be) << 3 |
                              (uint32_t)(v == bn) << 4 | (uint32_t)(v == bs) << 5;
        const uint32_t far =
            (uint32_t)(v == ww) | (uint32_t)(v == nn) << 1 | (uint32_t)(v == bb) << 2;
        const uint32_t first = DMM_MIN(rank, 2);
        const uint32_t twins = (trust_x << 1 | (v == tx)) << 3 | trust_y << 1 | (v == ty);
        const uint32_t contexts[] = {
            (close << 6 | alike) << 2 | first,
            ((close << 6 | more) << 3 | far) << 3 | open >> 3,
            (close << 6 | open) << 3 | DMM_MIN(rank, 7),
            twins << 2 | first,
            ((uint32_t)v << 6 | open) << 3 | close,
            dmm_hash(three, v),
            dmm_hash(many, v),
            ((uint32_t)v << 3 | close) << 2 | first,
        };
        asked[rank++] = v;
        if (dmm_code_mixed(coder, mixer, ASK_SAME, contexts, DMM_COUNT_OF(contexts), v == truth)) {
            if (v != w) {
                touch(c->layer->recent, v);
            }
            return v;
        }
    }
    uint32_t node = 1;
    for (unsigned left = c->bits; left-- > 0;) {
        const uint32_t last = c->layer->recent[0] | 1U << c->bits;
        const uint32_t near = best | 1U << c->bits;
        const uint32_t contexts[] = {
            node, last >> (left + 1) == node ? 2 + (last >> left & 1) : 0,
            near >> (left + 1) == node ? (2 + (near >> left & 1)) << 4 | left : 0,
            dmm_hash(node, best), dmm_hash(node, three)};
        node = node << 1 | dmm_code_mixed(coder, mixer, ASK_BIT, contexts, DMM_COUNT_OF(contexts),
                                          truth >> left & 1);
    }
    const uint16_t value = (uint16_t)(node - (1U << c->bits));
    coder->damaged |= value == 0 || value > c->highest;
    touch(c->layer->recent, value);
    return value;
}

static void code_row(const value_coder *c, int y, int z)
{
    dmm_coder *coder = &c->layer->coder;
    const dmm_tile *tile = c->tile;
    const size_t width = tile->size[0];
    const ptrdiff_t s = c->stride;
    const ptrdiff_t words = (ptrdiff_t)tile->words;
    const uint64_t *filled = dmm_volume_row(&tile->filled, y, z);
    uint16_t *row = c->slices[0] + y * s;
    const uint16_t *below = c->slices[1] + y * s;
    const uint64_t *own = c->changes[0] + y * words;
    const uint64_t *under = c->changes[1] + y * words;
    uint64_t edges[DMM_TILE_WORDS + 1] = {0};
    edges[words] = 1;
    for (ptrdiff_t i = 0; i < words; i++) {
        const uint64_t *south = filled + tile->filled.row_step + i;
        const uint64_t *top = filled + tile->filled.slice_step + i;
        edges[i] = own[i - words] | under[i] | ~filled[i] |
                   (south[0] ^ (south[0] << 1 | south[-1] >> 63)) |
                   (top[0] ^ (top[0] << 1 | top[-1] >> 63));
    }
    for (ptrdiff_t i = 0; i < words; i++) {
        edges[i] |= edges[i] >> 1 | edges[i + 1] << 63;
    }
    for (size_t x = dmm_bits_find(filled, 0, width, true); x < width;
         x = dmm_bits_find(filled, x + 1, width, true)) {
        const uint16_t *p = row + x;
        const uint16_t w = p[-1];
        const size_t end = dmm_bits_find(edges, x, width, true);
        uint16_t refused = 0;
        if (w && end >= x + SHORTEST_SPAN) {
            int matched = dmm_encoding(coder) ? (int)(dmm_bits_find(own, x, end, true) - x) : 0;
            const uint16_t *q = below + x;
            const uint32_t open =
                exposure(c, filled, x) | (uint32_t)(p[-s] != 0) << 3 | (uint32_t)(*q != 0) << 4;
            const uint32_t close =
                (uint32_t)(w == p[-s]) | (uint32_t)(w == *q) << 1 | (uint32_t)(w == p[-2]) << 2;
            const uint32_t calm = (uint32_t)(dmm_bits_find(under + words, x, end, true) == end) |
                                  (uint32_t)(dmm_bits_find(under - words, x, end, true) == end)
                                      << 1;
            const uint32_t contexts[] = {(close << 5 | open) << 2 | calm,
                                         dmm_hash(dmm_hash(dmm_hash(w, p[-s]), *q), open),
                                         dmm_hash(w, (uint32_t)x << 3 | close)};
            matched =
                dmm_code_span(coder, &c->layer->mixer, ASK_SPAN, contexts, (int)(end - x), matched);
            dmm_fill_values(row + x, (size_t)matched, w);
            x += (size_t)matched;
            refused = x < end ? w : 0;
        }
        row[x] = code_voxel(c, filled, (int)x, y, refused);
    }
}

static dmm_status code_slices(dmm_context *ctx, value_coder *c, dmm_grid *grid)
{
    const dmm_tile *tile = c->tile;
    const dmm_kernels *kernels = dmm_kernels_best();
    const uint32_t width = tile->size[0];
    for (uint32_t z = 0; z < tile->size[2] && !c->layer->coder.damaged; z++) {
        for (uint32_t y = 0; y < tile->size[1]; y++) {
            uint16_t *row = c->slices[0] + y * c->stride;
            uint64_t *changes = c->changes[0] + y * tile->words;
            if (dmm_bits_find(dmm_volume_row(&tile->filled, y, z), 0, width, true) == width) {
                memset(row, 0, width * sizeof *row);
                memset(changes, 0, tile->words * sizeof *changes);
            } else if (grid) {
                memset(row, 0, width * sizeof *row);
                code_row(c, (int)y, (int)z);
                kernels->changes16(row, width, 0, changes);
                DMM_TRY(dmm_grid_set_row(ctx, grid, y, z, row));
            } else {
                dmm_run runs[DMM_TILE_SIDE];
                dmm_runs_to_values(runs, dmm_tile_source_runs(tile, y, z, runs), row, width);
                kernels->changes16(row, width, 0, changes);
                code_row(c, (int)y, (int)z);
            }
        }
        uint16_t *oldest = c->slices[2];
        c->slices[2] = c->slices[1];
        c->slices[1] = c->slices[0];
        c->slices[0] = oldest;
        uint64_t *older = c->changes[1];
        c->changes[1] = c->changes[0];
        c->changes[0] = older;
    }
    return DMM_OK;
}

static dmm_status fill_uniform(dmm_context *ctx, const dmm_tile *tile, uint16_t value,
                               dmm_grid *grid)
{
    for (uint32_t z = 0; z < tile->size[2]; z++) {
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
        return grid ? fill_uniform(ctx, tile, 1, grid) : DMM_OK;
    }
    const bool uniform = dmm_code_bit(coder, &layer->uniform, lowest == highest);
    const unsigned bits = dmm_code_bit(coder, &layer->narrow, highest <= UINT8_MAX) ? 8 : 16;
    if (uniform) {
        highest = (uint16_t)dmm_code_raw(coder, bits, highest);
        coder->damaged |= highest == 0;
        return grid ? fill_uniform(ctx, tile, highest, grid) : DMM_OK;
    }
    DMM_TRY(dmm_layer_need_mixer(ctx, layer));
    value_coder c = {.layer = layer,
                     .tile = tile,
                     .bits = bits,
                     .highest = (uint16_t)((1U << bits) - 1),
                     .stride = tile->size[0] + MARGIN};
    const size_t rows = tile->size[1] + 2 * MARGIN;
    c.memory = dmm_alloc_zeroed(ctx, SLICES * rows * (size_t)c.stride, sizeof *c.memory);
    c.change_memory = dmm_alloc_zeroed(ctx, 2 * rows * tile->words, sizeof *c.change_memory);
    dmm_status status = c.memory && c.change_memory ? DMM_OK : dmm_failure(ctx);
    if (status == DMM_OK) {
        for (size_t i = 0; i < SLICES; i++) {
            c.slices[i] = c.memory + (i * rows + MARGIN) * (size_t)c.stride + MARGIN;
        }
        for (size_t i = 0; i < 2; i++) {
            c.changes[i] = c.change_memory + (i * rows + MARGIN) * tile->words;
        }
        status = code_slices(ctx, &c, grid);
    }
    free(c.memory);
    free(c.change_memory);
    return status;
}
