/* Finding the holes of a skin, and capping them. */
#ifndef DMM_GEOMETRY_MENDING_HOLES_H
#define DMM_GEOMETRY_MENDING_HOLES_H

#include "libdmm/geometry/mending/patches.h"

/* A corner of a hole's rim, in the order that its cap runs. */
typedef struct dmm_rim_corner {
    uint32_t vertex;
    uint32_t patch; /* of the face on the edge from here to the next corner */
    dmm_vec normal; /* of that face, as it counts */
} dmm_rim_corner;

typedef dmm_status dmm_hole_fn(dmm_context *ctx, void *user, const dmm_rim_corner *rim,
                               size_t count);

/* Visits simple loops that together make up the edges which the weighted patches leave
 * unbalanced. The callback may append to the skin. */
dmm_status dmm_holes_walk(dmm_context *ctx, const dmm_skin *skin, const dmm_edges *edges,
                          const dmm_patches *patches, dmm_hole_fn *visit, void *user);

typedef struct dmm_cap {
    double area;
    double doubt; /* the area times the rim's depth out of its plane */
    dmm_vec normal;
    dmm_bounds bounds;
    dmm_vec point; /* of the rim */
} dmm_cap;

/* Whether the two rims are those of one ring-shaped hole, such as a floor round a courtyard. */
bool dmm_cap_is_island(const dmm_cap *inner, const dmm_cap *outer);

/* Appends faces that close the rim. Their shell is the first corner's patch. */
dmm_status dmm_cap_hole(dmm_context *ctx, dmm_skin *skin, const dmm_rim_corner *rim, size_t count,
                        dmm_cap *cap);

#endif
