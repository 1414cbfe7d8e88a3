/* Points without their repeats. */
#ifndef DMM_GEOMETRY_DISTINCT_H
#define DMM_GEOMETRY_DISTINCT_H

#include "libdmm/base/context.h"
#include "libdmm/geometry/vector.h"

typedef struct dmm_point_tag {
    uint32_t source; /* its index among the points */
    uint32_t coins;  /* random bits that depend only on the position and the seed */
} dmm_point_tag;

/* Tags the first of each set of equal points, in their order. There must be fewer than 2^32. Free
 * the tags whatever this returns. */
dmm_status dmm_tag_distinct(dmm_context *ctx, const dmm_vec *points, size_t count, uint64_t seed,
                            dmm_point_tag **distinct, size_t *distinct_count);

#endif
