/* The surface as it is handed out: Bézier patches over one list of control points. */
#ifndef DMM_GEOMETRY_FIT_BEZIER_H
#define DMM_GEOMETRY_FIT_BEZIER_H

#include "libdmm/geometry/fit/net.h"

typedef struct dmm_bezier {
    size_t degree;
    size_t around;
    size_t along;
    bool closed[2];
    dmm_vec *vertices;
    size_t vertex_count;
    uint32_t *indices; /* (degree + 1)^2 a patch, u fastest */
} dmm_bezier;

typedef struct dmm_bezier_point {
    dmm_vec position;
    dmm_vec normal;
    double mean_curvature;
    double gaussian_curvature;
} dmm_bezier_point;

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
dmm_status dmm_bezier_of_net(dmm_context *ctx, const dmm_net *net, dmm_bezier *patches);
void dmm_bezier_release(dmm_bezier *patches);

/* A partial derivative of the given orders; of orders zero, the position. */
dmm_vec dmm_bezier_derivative(const dmm_bezier *patches, size_t patch, dmm_place place, size_t by_u,
                              size_t by_v);
/* At a pole, the limit along the line of constant u. */
dmm_vec dmm_bezier_normal(const dmm_bezier *patches, size_t patch, dmm_place place);
dmm_bezier_point dmm_bezier_evaluate(const dmm_bezier *patches, size_t patch, dmm_place place);

/* In degrees. */
double dmm_bezier_max_join_angle(const dmm_bezier *patches);
void dmm_bezier_integrate(const dmm_bezier *patches, double *area, double *volume);

#endif
