/* Each unknown voxel is gone or not, predicted from the residual behind it and from the hull and
 * witnesses all around. Where all of those are even along x, a span is coded at once. */
#include "libdmm/codec/compact/residual_row.h"

#include "libdmm/base/bits.h"
#include "libdmm/codec/entropy/span.h"

enum { SHORTEST_SPAN = 4 };

/* count bits of a row, from x + offset on. The offset is -2 or more. */
static inline uint32_t bits_at(const uint64_t *row, size_t x, int offset, unsigned count)
{
    const size_t at = x + (size_t)(64 + offset);
    const uint64_t *word = row - 1 + at / 64;
    const uint64_t bits = word[0] >> (at % 64) | word[1] << (63 - at % 64) << 1;
    return (uint32_t)bits & ((1U << count) - 1);
}

/* What spans and single voxels both look at. */
typedef struct surroundings {
    uint32_t core;  /* the residual before this voxel along x, y and z */
    uint32_t cube;  /* and in the rest of the cube behind it */
    uint32_t faces; /* the witnesses on its six faces */
    uint32_t twin;
} surroundings;

static inline surroundings look_around(const dmm_residual_row *row, size_t x)
{
    const ptrdiff_t dy = row->row_step;
    const ptrdiff_t dz = row->slice_step;
    const uint64_t *gone = row->gone;
    const uint64_t *known = row->witnesses;
    surroundings around;
    around.core =
        bits_at(gone, x, -1, 1) | dmm_bits_get(gone - dy, x) << 1 | dmm_bits_get(gone - dz, x) << 2;
    around.cube = around.core | bits_at(gone - dy, x, -1, 1) << 3 |
                  bits_at(gone - dz, x, -1, 1) << 4 | bits_at(gone - dz - dy, x, -1, 2) << 5;
    around.faces = bits_at(known, x, -1, 1) | bits_at(known, x, 1, 1) << 1 |
                   dmm_bits_get(known - dy, x) << 2 | dmm_bits_get(known + dy, x) << 3 |
                   dmm_bits_get(known - dz, x) << 4 | dmm_bits_get(known + dz, x) << 5;
    around.twin = row->mirror ? 2 + dmm_bits_get(row->mirror, x) : 0;
    return around;
}

static bool code_voxel(dmm_coder *coder, dmm_mixer *mixer, const dmm_residual_row *row, size_t x)
{
    const ptrdiff_t dy = row->row_step;
    const ptrdiff_t dz = row->slice_step;
    const uint64_t *gone = row->gone;
    const uint64_t *known = row->witnesses;
    const uint64_t *hull = row->hull;
    const surroundings around = look_around(row, x);
    const size_t across = row->tile->size[0] - 1 - x;
    const uint32_t twin = across < x ? 2 + dmm_bits_get(gone, across) : 0;
    const uint32_t near = bits_at(gone, x, -2, 2) | bits_at(gone - dy, x, -1, 3) << 2 |
                          bits_at(gone - dz, x, -1, 3) << 5 | dmm_bits_get(gone - dz - dy, x) << 8 |
                          dmm_bits_get(gone - dz + dy, x) << 9;
    const uint32_t wide =
        bits_at(gone, x, -2, 2) | bits_at(gone - dy, x, -2, 5) << 2 |
        bits_at(gone - dz, x, -2, 5) << 7 | bits_at(gone - dz - dy, x, -1, 3) << 12 |
        bits_at(gone - dz + dy, x, -1, 3) << 15 | bits_at(gone - 2 * dy, x, -1, 3) << 18 |
        bits_at(gone - 2 * dz, x, -1, 3) << 21;
    const uint32_t shell = bits_at(known, x, -2, 5) | bits_at(known - dy, x, -1, 3) << 5 |
                           bits_at(known + dy, x, -1, 3) << 8 |
                           bits_at(known - dz, x, -1, 3) << 11 |
                           bits_at(known + dz, x, -1, 3) << 14;
    const uint32_t ahead =
        bits_at(hull, x, -2, 5) | bits_at(hull + dy, x, -1, 3) << 5 |
        bits_at(hull + dz, x, -1, 3) << 8 | bits_at(hull + dz - dy, x, -1, 3) << 11 |
        bits_at(hull + dz + dy, x, -1, 3) << 14 | dmm_bits_get(hull + 2 * dy, x) << 17 |
        dmm_bits_get(hull + 2 * dz, x) << 18;
    const uint32_t touching = around.faces << 3 | around.core;
    const uint32_t contexts[] = {
        around.cube,
        near,
        wide,
        touching,
        shell << 3 | around.core,
        ahead << 9 | touching,
        (twin << 2 | around.twin) << 3 | around.core,
        near << 6 | around.faces,
    };
    return dmm_code_mixed(coder, mixer, DMM_ASK_GONE, contexts, DMM_COUNT_OF(contexts),
                          row->filled && !dmm_bits_get(row->filled, x));
}

/* Codes the voxels that are like the one before x, and the first that is not. Returns the next x.
 */
static size_t code_run(dmm_coder *coder, dmm_mixer *mixer, const dmm_residual_row *row, size_t x,
                       size_t end)
{
    const surroundings around = look_around(row, x);
    const bool gone = around.core & 1;
    const uint32_t further = dmm_bits_get(row->gone - 2 * row->row_step, x) |
                             dmm_bits_get(row->gone - 2 * row->slice_step, x) << 1;
    const uint32_t contexts[DMM_SPAN_CONTEXTS] = {
        dmm_bits_get(row->gone - row->slice_step + row->row_step, x) << 7 | around.cube,
        (further << 6 | around.faces) << 3 | around.core,
        around.twin << 3 | around.core,
        (uint32_t)x << 3 | around.core,
    };
    const size_t wanted = row->filled ? dmm_bits_find(row->filled, x, end, gone) - x : 0;
    const size_t stop = x + (size_t)dmm_code_span(coder, mixer, DMM_ASK_GONE_SPAN, contexts,
                                                  (int)(end - x), (int)wanted);
    if (gone && stop > x) {
        dmm_bits_fill(row->gone, x, stop);
    }
    if (!gone && stop < end) {
        dmm_bits_fill(row->gone, stop, stop + 1);
    }
    return stop < end ? stop + 1 : end;
}

/* The voxels at which a span must stop. */
static void find_edges(const dmm_residual_row *row, uint64_t *edges)
{
    const ptrdiff_t dy = row->row_step;
    const ptrdiff_t dz = row->slice_step;
    const uint64_t *gone = row->gone;
    const uint64_t *known = row->witnesses;
    const uint64_t *around[] = {gone - dy,  gone - dz,  gone - dz - dy, gone - dz + dy,
                                known - dy, known + dy, known - dz,     known + dz};
    for (size_t word = 0; word < row->tile->words; word++) {
        edges[word] =
            ~row->unknown[word] | (row->mirror ? dmm_volume_changes(row->mirror + word) : 0);
        for (size_t i = 0; i < DMM_COUNT_OF(around); i++) {
            edges[word] |= dmm_volume_changes(around[i] + word);
        }
    }
    dmm_widen_edges(edges, row->tile->words);
}

void dmm_code_residual_row(dmm_coder *coder, dmm_mixer *mixer, const dmm_residual_row *row)
{
    const size_t width = row->tile->size[0];
    uint64_t edges[DMM_TILE_WORDS];
    find_edges(row, edges);
    size_t x = 0;
    while ((x = dmm_bits_find(row->unknown, x, width, true)) < width) {
        const size_t end = dmm_bits_find(edges, x, width, true);
        /* A row starts with a witness, so x is not 0. */
        if (end >= x + SHORTEST_SPAN && dmm_bits_get(row->unknown, x - 1)) {
            x = code_run(coder, mixer, row, x, end);
            continue;
        }
        if (code_voxel(coder, mixer, row, x)) {
            dmm_bits_fill(row->gone, x, x + 1);
        }
        x++;
    }
}
