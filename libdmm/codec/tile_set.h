/* The tiles that one read needs, decoded on all cores, and the grids put together from them. */
#ifndef DMM_CODEC_TILE_SET_H
#define DMM_CODEC_TILE_SET_H

#include "libdmm/codec/reader.h"

#include <stdatomic.h>

/* Start it zeroed, but for the reader. */
typedef struct dmm_tile_set {
    dmm_reader *reader;
    uint32_t *groups; /* distinct once decoded, the longest first */
    size_t group_count;
    size_t group_capacity;
    uint64_t rows_to_join;
    const char *task; /* for progress reports, or NULL */
    dmm_grid **grids; /* by tile */
    _Atomic uint64_t memory;
} dmm_tile_set;

void dmm_tile_set_release(dmm_tile_set *set);

dmm_status dmm_tile_set_want(dmm_context *ctx, dmm_tile_set *set, const dmm_model_entry *model,
                             const dmm_box *region);
dmm_status dmm_tile_set_decode(dmm_context *ctx, dmm_tile_set *set);
/* Fills an empty grid of the region's size from decoded tiles. */
dmm_status dmm_tile_set_assemble(dmm_context *ctx, const dmm_tile_set *set,
                                 const dmm_model_entry *model, const dmm_box *region,
                                 dmm_grid *grid);

/* Lowers reliefs that start infinite to the model's, decoding nothing but the relief layer. */
dmm_status dmm_tile_set_reliefs(dmm_context *ctx, dmm_reader *reader, const dmm_model_entry *model,
                                dmm_reliefs *reliefs);

#endif
