/* Arithmetic on half-open boxes. */
#ifndef DMM_MODEL_BOX_H
#define DMM_MODEL_BOX_H

#include "libdmm/base/context.h"

#include <dmm/grid.h>

static inline dmm_box dmm_box_of_size(const uint32_t size[3])
{
    return (dmm_box){.max = {size[0], size[1], size[2]}};
}

static inline bool dmm_box_is_empty(const dmm_box *box)
{
    return box->min[0] >= box->max[0] || box->min[1] >= box->max[1] || box->min[2] >= box->max[2];
}

static inline void dmm_box_size(const dmm_box *box, uint32_t size[3])
{
    for (int axis = 0; axis < 3; axis++) {
        size[axis] = box->max[axis] - box->min[axis];
    }
}

static inline uint64_t dmm_size_volume(const uint32_t size[3])
{
    return (uint64_t)size[0] * size[1] * size[2];
}

/* Of three faces that meet at a corner. */
static inline uint64_t dmm_size_area(const uint32_t size[3])
{
    return (uint64_t)size[0] * size[1] + (uint64_t)size[1] * size[2] + (uint64_t)size[2] * size[0];
}

/* Grows box to hold other. */
static inline void dmm_box_include(dmm_box *box, const dmm_box *other)
{
    if (dmm_box_is_empty(other)) {
        return;
    }
    if (dmm_box_is_empty(box)) {
        *box = *other;
        return;
    }
    for (int axis = 0; axis < 3; axis++) {
        box->min[axis] = DMM_MIN(box->min[axis], other->min[axis]);
        box->max[axis] = DMM_MAX(box->max[axis], other->max[axis]);
    }
}

static inline dmm_box dmm_box_intersection(const dmm_box *a, const dmm_box *b)
{
    dmm_box both;
    for (int axis = 0; axis < 3; axis++) {
        both.min[axis] = DMM_MAX(a->min[axis], b->min[axis]);
        both.max[axis] = DMM_MIN(a->max[axis], b->max[axis]);
    }
    return dmm_box_is_empty(&both) ? (dmm_box){0} : both;
}

/* Refuses a region that is inside out or leaves a box of that size. */
dmm_status dmm_check_region(dmm_context *ctx, const dmm_box *region, const uint32_t size[3]);

#endif
