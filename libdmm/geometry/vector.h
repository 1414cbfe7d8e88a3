/* Points and directions in space. An array of 3n doubles may be read as n of them. */
#ifndef DMM_GEOMETRY_VECTOR_H
#define DMM_GEOMETRY_VECTOR_H

#include <math.h>
#include <stdbool.h>

typedef union dmm_vec {
    struct {
        double x;
        double y;
        double z;
    };
    double at[3];
} dmm_vec;

static inline dmm_vec dmm_vec_of(double x, double y, double z)
{
    return (dmm_vec){.at = {x, y, z}};
}

static inline bool dmm_vec_equal(dmm_vec a, dmm_vec b)
{
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

static inline dmm_vec dmm_vec_add(dmm_vec a, dmm_vec b)
{
    return dmm_vec_of(a.x + b.x, a.y + b.y, a.z + b.z);
}

static inline dmm_vec dmm_vec_sub(dmm_vec a, dmm_vec b)
{
    return dmm_vec_of(a.x - b.x, a.y - b.y, a.z - b.z);
}

static inline dmm_vec dmm_vec_scale(dmm_vec a, double factor)
{
    return dmm_vec_of(a.x * factor, a.y * factor, a.z * factor);
}

/* a + factor b */
static inline dmm_vec dmm_vec_step(dmm_vec a, dmm_vec b, double factor)
{
    return dmm_vec_add(a, dmm_vec_scale(b, factor));
}

static inline double dmm_vec_dot(dmm_vec a, dmm_vec b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline dmm_vec dmm_vec_cross(dmm_vec a, dmm_vec b)
{
    return dmm_vec_of(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

static inline double dmm_vec_length(dmm_vec a)
{
    return sqrt(dmm_vec_dot(a, a));
}

static inline double dmm_vec_distance_squared(dmm_vec a, dmm_vec b)
{
    const dmm_vec between = dmm_vec_sub(a, b);
    return dmm_vec_dot(between, between);
}

/* The zero vector stays zero. */
static inline dmm_vec dmm_vec_unit(dmm_vec a)
{
    const double length = dmm_vec_length(a);
    return length > 0 ? dmm_vec_scale(a, 1 / length) : a;
}

#endif
