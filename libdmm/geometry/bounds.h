/* Axis-aligned boxes in space. */
#ifndef DMM_GEOMETRY_BOUNDS_H
#define DMM_GEOMETRY_BOUNDS_H

#include "libdmm/base/context.h"
#include "libdmm/geometry/vector.h"

typedef struct dmm_bounds {
    dmm_vec min;
    dmm_vec max;
} dmm_bounds;

static inline dmm_bounds dmm_bounds_empty(void)
{
    return (dmm_bounds){dmm_vec_of(INFINITY, INFINITY, INFINITY),
                        dmm_vec_of(-INFINITY, -INFINITY, -INFINITY)};
}

static inline void dmm_bounds_add(dmm_bounds *bounds, dmm_vec point)
{
    for (int axis = 0; axis < 3; axis++) {
        bounds->min.at[axis] = DMM_MIN(bounds->min.at[axis], point.at[axis]);
        bounds->max.at[axis] = DMM_MAX(bounds->max.at[axis], point.at[axis]);
    }
}

static inline dmm_bounds dmm_bounds_of(const dmm_vec *points, size_t count)
{
    dmm_bounds bounds = dmm_bounds_empty();
    for (size_t i = 0; i < count; i++) {
        dmm_bounds_add(&bounds, points[i]);
    }
    return bounds;
}

static inline bool dmm_bounds_hold(const dmm_bounds *outer, const dmm_bounds *inner, double slack)
{
    for (int axis = 0; axis < 3; axis++) {
        if (inner->min.at[axis] < outer->min.at[axis] - slack ||
            inner->max.at[axis] > outer->max.at[axis] + slack) {
            return false;
        }
    }
    return true;
}

static inline dmm_vec dmm_bounds_extent(const dmm_bounds *bounds)
{
    return dmm_vec_sub(bounds->max, bounds->min);
}

static inline dmm_vec dmm_bounds_center(const dmm_bounds *bounds)
{
    return dmm_vec_step(bounds->min, dmm_bounds_extent(bounds), 0.5);
}

static inline double dmm_bounds_longest(const dmm_bounds *bounds)
{
    const dmm_vec extent = dmm_bounds_extent(bounds);
    return DMM_MAX(extent.x, DMM_MAX(extent.y, extent.z));
}

static inline double dmm_gap_squared(double value, double low, double high)
{
    const double above_low = DMM_MAX(value, low);
    const double gap = DMM_MIN(above_low, high) - value;
    return gap * gap;
}

static inline double dmm_bounds_distance_squared(const dmm_bounds *box, dmm_vec point)
{
    return dmm_gap_squared(point.x, box->min.x, box->max.x) +
           dmm_gap_squared(point.y, box->min.y, box->max.y) +
           dmm_gap_squared(point.z, box->min.z, box->max.z);
}

#endif
