/* The piece of surface that one point lies on, told from its neighbours. These may lie across a
 * sharp edge or on the other side of a thin wall, so only those that agree are fitted. */
#ifndef DMM_GEOMETRY_POINTS_TANGENT_H
#define DMM_GEOMETRY_POINTS_TANGENT_H

#include "libdmm/geometry/vector.h"

#include <stdint.h>

enum { DMM_NEIGHBORS = 32 };

/* Offsets from the point, which is the first, nearest first, in units of the farthest. */
typedef struct dmm_surroundings {
    dmm_vec offsets[DMM_NEIGHBORS];
    double noise; /* its standard deviation, in the same units */
} dmm_surroundings;

/* The tangent plane at the point's foot, which lies `height` along the normal from the point. */
typedef struct dmm_tangent {
    dmm_vec normal; /* of either sign */
    double height;
    double support;   /* the share of the neighbours that lie on the patch */
    double roughness; /* their standard deviation from it */
} dmm_tangent;

/* From the best of some planes through the point, one of them across `hint` unless that is zero.
 * The plane is then bent to the neighbours near it, so many times over. */
dmm_tangent dmm_tangent_find(const dmm_surroundings *around, dmm_vec hint, uint64_t seed,
                             int rounds);
/* Likewise from the planes of the neighbours, one of whom may have found what this point missed. */
dmm_tangent dmm_tangent_improve(const dmm_surroundings *around,
                                const dmm_tangent planes[DMM_NEIGHBORS]);

#endif
