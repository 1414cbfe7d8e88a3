/* How much of each voxel of a resampled row the source covers, and with what. */
#ifndef DMM_MODEL_RESAMPLE_COVER_H
#define DMM_MODEL_RESAMPLE_COVER_H

#include "libdmm/model/resample/resample.h"

/* New voxels start <= x < end that are covered alike, and not by nothing. */
typedef struct dmm_cover {
    uint32_t start;
    uint32_t end;
    uint64_t weight; /* a whole voxel weighs the old box's volume */
    uint16_t value;  /* the one that covers most */
} dmm_cover;

/* Scratch memory for one thread. */
typedef struct dmm_coverer dmm_coverer;

/* The grid has a filled voxel, and no side of size is zero. labels orders ties, or is NULL. */
dmm_status dmm_coverer_new(dmm_context *ctx, const dmm_grid *grid, const dmm_model *labels,
                           const uint32_t size[3], dmm_coverer **coverer);
void dmm_coverer_free(dmm_coverer *coverer);

/* The covers rise in x, and are valid until the next call. */
dmm_status dmm_coverer_row(dmm_context *ctx, dmm_coverer *coverer, uint32_t y, uint32_t z,
                           const dmm_cover **covers, size_t *count);

#endif
