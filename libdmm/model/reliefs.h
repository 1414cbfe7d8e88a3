/* The inside of six reliefs. */
#ifndef DMM_MODEL_RELIEFS_H
#define DMM_MODEL_RELIEFS_H

#include "libdmm/base/context.h"

#include <dmm/reliefs.h>

struct dmm_reliefs {
    uint32_t size[3];
    uint32_t *matrix[DMM_FACES]; /* each entry below the ray's length, or DMM_INFINITE */
};

/* The axes along which the rows and the columns of a face on that axis are counted. */
static inline int dmm_row_axis(int axis)
{
    return axis == 2 ? 1 : 2;
}

static inline int dmm_column_axis(int axis)
{
    return axis == 0 ? 1 : 0;
}

/* A finite depth from that face as a coordinate on its axis, and the other way round. */
static inline uint32_t dmm_depth_coordinate(int face, uint32_t depth, uint32_t length)
{
    return face < 3 ? depth : length - 1 - depth;
}

static inline dmm_status dmm_refuse_invalid_reliefs(dmm_context *ctx)
{
    return DMM_FAIL(ctx, DMM_ERROR_INTEGRITY,
                    "the reliefs fail the integrity checks, so they describe no voxels; mend "
                    "them with `dmm repair`");
}

/* The bytes that the reliefs of such a box take in memory. */
uint64_t dmm_reliefs_memory(const uint32_t size[3]);
/* The reliefs of what a grid holds within a box, with depths from that box's faces. */
dmm_status dmm_reliefs_from_region(dmm_context *ctx, const dmm_grid *grid, const dmm_box *box,
                                   dmm_reliefs **reliefs);

typedef dmm_status dmm_row_fn(dmm_context *ctx, void *user, uint32_t y, uint32_t z,
                              const dmm_run *runs, size_t count);

/* Visits the hull's non-empty rows, in rising z and then y, without building it. */
dmm_status dmm_reliefs_walk_hull(dmm_context *ctx, const dmm_reliefs *reliefs, dmm_row_fn *visit,
                                 void *user);
/* The number of voxels in the hull, without building it. */
dmm_status dmm_reliefs_hull_count(dmm_context *ctx, const dmm_reliefs *reliefs, uint64_t *count);

#endif
