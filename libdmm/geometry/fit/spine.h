/* The centre line of a tube, with a frame that does not twist. Beyond its ends it runs straight. */
#ifndef DMM_GEOMETRY_FIT_SPINE_H
#define DMM_GEOMETRY_FIT_SPINE_H

#include "libdmm/geometry/fit/limb.h"

enum { DMM_SPINE_NODES = 48 };

/* x, y and ahead are orthonormal and right-handed. */
typedef struct dmm_frame {
    dmm_vec centre;
    dmm_vec x;
    dmm_vec y;
    dmm_vec ahead;
} dmm_frame;

typedef struct dmm_spine {
    dmm_frame nodes[DMM_SPINE_NODES];
    double step; /* between nodes */
} dmm_spine;

typedef struct dmm_spine_manner {
    double stiffness;   /* it follows bends that are longer than about so many radii of the tube */
    bool keeps_turning; /* where the points give no guidance, instead of running straight */
} dmm_spine_manner;

/* As long as `ahead`. `across` fixes where x points, and must not be parallel to it. */
void dmm_spine_straight(dmm_spine *spine, dmm_vec centre, dmm_vec ahead, dmm_vec across);
/* Moves the spine to the middle of the points. */
dmm_status dmm_spine_centre(dmm_context *ctx, dmm_spine *spine, dmm_points points,
                            dmm_spine_manner manner);
/* One over the radius of its tightest bend. */
double dmm_spine_curvature(const dmm_spine *spine);
void dmm_spine_reverse(dmm_spine *spine);

dmm_frame dmm_spine_frame(const dmm_spine *spine, double along);
/* The point as x and y in the frame that lies z along the spine. */
dmm_vec dmm_spine_locate(const dmm_spine *spine, dmm_vec point);

/* Of a located point: its distance from the spine, and its angle in turns, from 0 to below 1. */
static inline double dmm_located_radius(dmm_vec located)
{
    return sqrt(located.x * located.x + located.y * located.y);
}

static inline double dmm_located_turn(dmm_vec located)
{
    const double turn = atan2(located.y, located.x) / (2 * M_PI);
    return turn >= 0 ? turn : fmin(turn + 1, 1 - 0x1p-40);
}

static inline size_t dmm_located_sector(dmm_vec located, size_t sectors)
{
    return (size_t)(dmm_located_turn(located) * (double)sectors);
}

#endif
