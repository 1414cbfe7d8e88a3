/* The cheapest way to part Delaunay cells into inside and outside: a minimum cut. */
#ifndef DMM_GEOMETRY_POINTS_CUT_H
#define DMM_GEOMETRY_POINTS_CUT_H

#include "libdmm/geometry/points/delaunay.h"

typedef struct dmm_tetra_costs {
    float gain;     /* from being inside; negative for a loss */
    float faces[4]; /* the cost of being inside where the cell behind the face is not */
} dmm_tetra_costs;

/* Uses the costs up. Faces without a cell behind them must cost nothing. Ties fall outside. */
dmm_status dmm_minimum_cut(dmm_context *ctx, const dmm_delaunay *space, dmm_tetra_costs *costs,
                           bool *inside);

#endif
