/* The surface as it is handed out: Bézier patches over one list of control points. */
#ifndef DMM_GEOMETRY_FIT_PATCHES_H
#define DMM_GEOMETRY_FIT_PATCHES_H

#include "libdmm/geometry/fit/net.h"

typedef struct dmm_patches {
    size_t degree;
    size_t around;
    size_t along;
    bool closed[2];
    dmm_vec *vertices;
    size_t vertex_count;
    uint32_t *indices; /* (degree + 1)^2 a patch, u fastest */
} dmm_patches;

typedef struct dmm_patch_point {
    dmm_vec position;
    dmm_vec normal;
    double mean_curvature;
    double gaussian_curvature;
} dmm_patch_point;

/* A grid of points around a tube, in which each pole is a single point. */
typedef struct dmm_tube_grid {
    size_t columns;
    size_t rows;
    bool closed[2];
} dmm_tube_grid;

size_t dmm_tube_grid_count(const dmm_tube_grid *grid);
/* The column wraps around. */
uint32_t dmm_tube_grid_index(const dmm_tube_grid *grid, size_t column, size_t row);

/* Release the patches whatever this returns. */
dmm_status dmm_patches_of_net(dmm_context *ctx, const dmm_net *net, dmm_patches *patches);
void dmm_patches_release(dmm_patches *patches);

/* A partial derivative of the given orders; of orders zero, the position. */
dmm_vec dmm_patches_derivative(const dmm_patches *patches, size_t patch, dmm_place place,
                               size_t by_u, size_t by_v);
/* At a pole, the limit along the line of constant u. */
dmm_vec dmm_patches_normal(const dmm_patches *patches, size_t patch, dmm_place place);
dmm_patch_point dmm_patches_evaluate(const dmm_patches *patches, size_t patch, dmm_place place);

/* In degrees. */
double dmm_patches_max_join_angle(const dmm_patches *patches);
void dmm_patches_integrate(const dmm_patches *patches, double *area, double *volume);

#endif
