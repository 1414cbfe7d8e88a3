/* The solid that a crust encloses, as those of its Delaunay cells that lie inside. */
#ifndef DMM_GEOMETRY_POINTS_BODY_H
#define DMM_GEOMETRY_POINTS_BODY_H

#include "libdmm/geometry/points/crust.h"
#include "libdmm/geometry/points/delaunay.h"

/* How clearly a cell lies in front of each of its corners, from -1 to 1. */
typedef struct dmm_tetra_sides {
    float of[4];
    bool open; /* its empty ball is larger than the whole cloud */
} dmm_tetra_sides;

typedef struct dmm_body {
    dmm_crust crust;
    dmm_delaunay space;
    dmm_tetra_sides *sides;
    bool *inside;  /* for each cell */
    double misfit; /* the share of the crust that does not part inside from outside */
} dmm_body;

/* The steps, in their order. The first needs a body that is zero but for its crust. */
dmm_status dmm_body_divide(dmm_context *ctx, dmm_body *body);
dmm_status dmm_body_orient(dmm_context *ctx, dmm_body *body, const dmm_cloud *cloud);
dmm_status dmm_body_label(dmm_context *ctx, dmm_body *body);
void dmm_body_release(dmm_body *body);

/* Reverses the normals whose sign is negative. */
void dmm_body_turn(dmm_body *body, const int8_t *signs);

#endif
