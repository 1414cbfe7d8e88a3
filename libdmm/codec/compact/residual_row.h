/* One row of a tile's residual. */
#ifndef DMM_CODEC_COMPACT_RESIDUAL_ROW_H
#define DMM_CODEC_COMPACT_RESIDUAL_ROW_H

#include "libdmm/codec/compact/tile.h"
#include "libdmm/codec/entropy/mixer.h"

enum { DMM_ASK_GONE_SPAN = 0, DMM_ASK_SLICE = 2, DMM_ASK_ROW, DMM_ASK_GONE };

/* The same row of volumes that are laid out alike. */
typedef struct dmm_residual_row {
    const dmm_tile *tile;
    const uint64_t *filled; /* NULL when decoding */
    const uint64_t *hull;
    const uint64_t *witnesses;
    uint64_t *gone;         /* the residual so far */
    const uint64_t *mirror; /* of gone, across the middle y; NULL until that row is coded */
    ptrdiff_t row_step;
    ptrdiff_t slice_step;
    uint64_t unknown[DMM_TILE_WORDS]; /* in the hull, and no witness */
} dmm_residual_row;

void dmm_code_residual_row(dmm_coder *coder, dmm_mixer *mixer, const dmm_residual_row *row);

#endif
