/* A polygon projected onto a plane and linked into one counter-clockwise loop. */
#ifndef DMM_GEOMETRY_MESH_OUTLINE_H
#define DMM_GEOMETRY_MESH_OUTLINE_H

#include "libdmm/geometry/mesh/mesh.h"

/* A triangle is flat when its height is below this part of its length. It is above the rounding
 * of doubles for a metre-long edge in map coordinates. */
#define DMM_FLATNESS 1e-9

typedef struct dmm_outline_point {
    double x;
    double y;
    uint32_t place; /* in the polygon's indices */
    uint32_t previous;
    uint32_t next;
} dmm_outline_point;

typedef struct dmm_outline {
    dmm_outline_point *points;
    uint32_t count;
} dmm_outline;

/* Twice the signed area: positive when a, b, c turn left. */
static inline double dmm_outline_turn(const dmm_outline_point *a, const dmm_outline_point *b,
                                      const dmm_outline_point *c)
{
    return (b->x - a->x) * (c->y - a->y) - (b->y - a->y) * (c->x - a->x);
}

static inline bool dmm_outline_coincide(const dmm_outline_point *a, const dmm_outline_point *b)
{
    return a->x == b->x && a->y == b->y;
}

/* Each hole is joined to the loop by a pair of opposite edges. Free outline->points. */
dmm_status dmm_outline_build(dmm_context *ctx, const dmm_vec *vertices, const dmm_polygon *polygon,
                             dmm_vec normal, dmm_outline *outline);

#endif
