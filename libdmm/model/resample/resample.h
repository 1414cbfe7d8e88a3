/* Resampling one grid or one set of reliefs, in integers.
 *
 * An axis of n old and m new cells is measured in units that make an old cell m long and a new one
 * n long. Every overlap is then a whole number, and a new voxel weighs as much as the old box has
 * voxels, which is at most DMM_MAX_VOXELS. */
#ifndef DMM_MODEL_RESAMPLE_RESAMPLE_H
#define DMM_MODEL_RESAMPLE_RESAMPLE_H

#include "libdmm/base/context.h"

#include <dmm/toolkit.h>

typedef struct dmm_axis_ratio {
    uint64_t old_count;
    uint64_t new_count;
} dmm_axis_ratio;

/* The old cells first <= i < end. */
typedef struct dmm_cell_range {
    uint32_t first;
    uint32_t end;
} dmm_cell_range;

/* The paper's range of influence. */
static inline dmm_cell_range dmm_ratio_sources(dmm_axis_ratio ratio, uint32_t new_cell)
{
    const uint64_t start = new_cell * ratio.old_count;
    return (dmm_cell_range){
        (uint32_t)(start / ratio.new_count),
        (uint32_t)((start + ratio.old_count + ratio.new_count - 1) / ratio.new_count)};
}

/* For an old cell among the new cell's sources. */
static inline uint64_t dmm_ratio_overlap(dmm_axis_ratio ratio, uint32_t new_cell, uint32_t old_cell)
{
    const uint64_t new_start = new_cell * ratio.old_count;
    const uint64_t old_start = old_cell * ratio.new_count;
    return DMM_MIN(new_start + ratio.old_count, old_start + ratio.new_count) -
           DMM_MAX(new_start, old_start);
}

/* Ties go to the value that stands for the lowest number in `labels`, which may be NULL. */
dmm_status dmm_grid_resample(dmm_context *ctx, const dmm_grid *grid, const dmm_model *labels,
                             const uint32_t size[3], double threshold, dmm_grid **result,
                             double *mse);
/* The result may fail integrity. */
dmm_status dmm_reliefs_resample(dmm_context *ctx, const dmm_reliefs *reliefs,
                                const uint32_t size[3], dmm_reliefs **result, double *mse);

#endif
