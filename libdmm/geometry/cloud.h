/* The inside of a cloud. */
#ifndef DMM_GEOMETRY_CLOUD_H
#define DMM_GEOMETRY_CLOUD_H

#include "libdmm/geometry/vector.h"

#include <dmm/cloud.h>

struct dmm_cloud {
    dmm_vec *points;   /* finite */
    dmm_vec *normals;  /* finite, of any length, zero where unknown; or NULL */
    dmm_color *colors; /* or NULL */
    size_t count;
    uint64_t dropped;
    uint32_t grid_size[3]; /* zeros unless a grid is stated; neither is checked */
    dmm_placement placement;
    size_t point_capacity;
    size_t normal_capacity;
    size_t color_capacity;
};

/* Before work on a cloud: refuses an empty one, and notes the points that were dropped. */
dmm_status dmm_cloud_check(dmm_context *ctx, const dmm_cloud *cloud);

#endif
