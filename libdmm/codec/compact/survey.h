/* An encoder's first pass: which cells of a grid hold voxels, and what each is like. */
#ifndef DMM_CODEC_COMPACT_SURVEY_H
#define DMM_CODEC_COMPACT_SURVEY_H

#include "libdmm/codec/tiling.h"

typedef struct dmm_tile_survey {
    const dmm_grid *grid;
    dmm_box box; /* tight */
    uint64_t voxels;
    uint64_t shape_runs;
    uint64_t value_runs;
    uint16_t lowest;
    uint16_t highest;
    uint64_t hash[2]; /* XXH3-128 of the content, wherever it stands */
} dmm_tile_survey;

typedef struct dmm_survey {
    dmm_tile_survey *tiles;
    size_t count;
    size_t capacity;
} dmm_survey;

/* Appends the grid's tiles, in the order of their cells. */
dmm_status dmm_survey_grid(dmm_context *ctx, const dmm_grid *grid, const dmm_tiling *tiling,
                           dmm_survey *survey);

#endif
