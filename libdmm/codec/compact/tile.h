/* One tile of the compact coding while it is being coded: its reliefs and its occupancy. */
#ifndef DMM_CODEC_COMPACT_TILE_H
#define DMM_CODEC_COMPACT_TILE_H

#include "libdmm/base/context.h"

#include <dmm/reliefs.h>

enum { DMM_TILE_SIDE = 256, DMM_TILE_WORDS = DMM_TILE_SIDE / 64, DMM_VOLUME_MARGIN = 2 };

/* Two opposite reliefs as the first and last filled coordinate of each ray. An empty ray has
 * first > last, and so has the padding that rounds a row up to 64 entries. */
typedef struct dmm_rays {
    uint8_t *first;
    uint8_t *last;
    uint32_t rows;
    uint32_t columns;
    size_t stride;
} dmm_rays;

/* A bit a voxel. A zero word lies between rows, and DMM_VOLUME_MARGIN zero rows and slices lie
 * around them, so that neighbours can be read without checks. */
typedef struct dmm_bit_volume {
    uint64_t *memory;
    uint64_t *origin;
    ptrdiff_t row_step;
    ptrdiff_t slice_step;
} dmm_bit_volume;

typedef struct dmm_tile {
    uint32_t size[3];
    size_t words; /* in a row of voxels */
    dmm_rays rays[3];
    dmm_bit_volume filled; /* absent while only the reliefs are wanted */
    /* What an encoder reads the tile from. */
    const dmm_grid *source;
    dmm_box box;
} dmm_tile;

static inline uint64_t *dmm_volume_row(const dmm_bit_volume *volume, ptrdiff_t y, ptrdiff_t z)
{
    return volume->origin + z * volume->slice_step + y * volume->row_step;
}

/* The bits of a word of a row that differ from the bit before them. */
static inline uint64_t dmm_volume_changes(const uint64_t *word)
{
    return word[0] ^ (word[0] << 1 | word[-1] >> 63);
}

/* Also marks the bit before each marked one, and the last of the last word. */
static inline void dmm_widen_edges(uint64_t *edges, size_t words)
{
    for (size_t i = 0; i < words; i++) {
        edges[i] |= edges[i] >> 1 | (i + 1 < words ? edges[i + 1] : 1) << 63;
    }
}

/* Every ray starts empty. Release what these two make even after a failure. */
dmm_status dmm_rays_init(dmm_context *ctx, dmm_rays *rays, uint32_t rows, uint32_t columns);
dmm_status dmm_tile_init(dmm_context *ctx, dmm_tile *tile, const uint32_t size[3]);
void dmm_tile_release(dmm_tile *tile);
/* All zero. Free its memory. */
dmm_status dmm_tile_new_volume(dmm_context *ctx, const dmm_tile *tile, dmm_bit_volume *volume);

/* Initialises the tile with the occupancy and reliefs of a box of a grid. */
dmm_status dmm_tile_load(dmm_context *ctx, dmm_tile *tile, const dmm_grid *grid,
                         const dmm_box *box);
size_t dmm_tile_source_runs(const dmm_tile *tile, uint32_t y, uint32_t z, dmm_run *runs);

/* Sets the bits of one row of the hull, and of its witnesses unless that is NULL. Both start zero.
 */
void dmm_tile_hull_row(const dmm_tile *tile, uint32_t y, uint32_t z, uint64_t *hull,
                       uint64_t *witnesses);
/* Lowers a model's reliefs to those of the tile that stands at that corner. */
void dmm_tile_merge_reliefs(const dmm_tile *tile, const uint32_t corner[3], dmm_reliefs *reliefs);

#endif
