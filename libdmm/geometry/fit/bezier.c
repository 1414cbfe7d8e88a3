#include "libdmm/geometry/fit/bezier.h"

#include "libdmm/base/memory.h"

uint32_t dmm_tube_grid_index(const dmm_tube_grid *grid, size_t column, size_t row)
{
    const bool on_pole =
        (row == 0 && grid->closed[DMM_TIP]) || (row + 1 == grid->rows && grid->closed[DMM_BASE]);
    const size_t saved = row > 0 && grid->closed[DMM_TIP] ? grid->columns - 1 : 0;
    return (uint32_t)(row * grid->columns - saved + (on_pole ? 0 : column % grid->columns));
}

size_t dmm_tube_grid_count(const dmm_tube_grid *grid)
{
    return (size_t)dmm_tube_grid_index(grid, grid->columns - 1, grid->rows - 1) + 1;
}

static dmm_vec bezier_point(const dmm_net *net, size_t column, size_t ring, size_t i, size_t j)
{
    dmm_vec sum = dmm_vec_of(0, 0, 0);
    for (size_t l = 0; l <= net->along.degree; l++) {
        const dmm_vec *row =
            net->controls + dmm_knots_control(&net->along, ring, l) * net->around.controls;
        for (size_t k = 0; k <= net->around.degree; k++) {
            sum = dmm_vec_step(sum, row[dmm_knots_control(&net->around, column, k)],
                               net->around.shares[column][i][k] * net->along.shares[ring][j][l]);
        }
    }
    return sum;
}

dmm_status dmm_bezier_of_net(dmm_context *ctx, const dmm_net *net, dmm_bezier *patches)
{
    const size_t degree = net->around.degree;
    const size_t around = net->around.breaks.spans;
    const size_t along = net->along.breaks.spans;
    const dmm_tube_grid grid = {around * degree,
                                along * degree + 1,
                                {net->tube.ends[DMM_TIP].closed, net->tube.ends[DMM_BASE].closed}};
    *patches = (dmm_bezier){.degree = degree, .around = around, .along = along};
    patches->closed[DMM_TIP] = grid.closed[DMM_TIP];
    patches->closed[DMM_BASE] = grid.closed[DMM_BASE];
    patches->vertex_count = dmm_tube_grid_count(&grid);
    patches->vertices = dmm_alloc(ctx, patches->vertex_count, sizeof(dmm_vec));
    patches->indices =
        dmm_alloc(ctx, around * along, (degree + 1) * (degree + 1) * sizeof(uint32_t));
    if (!patches->vertices || !patches->indices) {
        return dmm_failure(ctx);
    }
    uint32_t *index = patches->indices;
    for (size_t patch = 0; patch < around * along; patch++) {
        const size_t column = patch % around;
        const size_t ring = patch / around;
        for (size_t j = 0; j <= degree; j++) {
            for (size_t i = 0; i <= degree; i++) {
                *index = dmm_tube_grid_index(&grid, column * degree + i, ring * degree + j);
                patches->vertices[*index++] = bezier_point(net, column, ring, i, j);
            }
        }
    }
    return DMM_OK;
}

void dmm_bezier_release(dmm_bezier *patches)
{
    free(patches->vertices);
    free(patches->indices);
    *patches = (dmm_bezier){0};
}

dmm_vec dmm_bezier_derivative(const dmm_bezier *patches, size_t patch, dmm_place place, size_t by_u,
                              size_t by_v)
{
    const size_t order = patches->degree + 1;
    const uint32_t *indices = patches->indices + patch * order * order;
    double u[DMM_MAX_ORDER];
    double v[DMM_MAX_ORDER];
    dmm_bernstein(patches->degree, by_u, place.u, u);
    dmm_bernstein(patches->degree, by_v, place.v, v);
    /* Summing from the nearer edge keeps far-off coordinates and a pole's zeros exact. */
    const dmm_vec corner = patches->vertices[indices[place.v < 0.5 ? 0 : order * order - 1]];
    dmm_vec sum = dmm_vec_of(0, 0, 0);
    for (size_t j = 0; j < order; j++) {
        for (size_t i = 0; i < order; i++) {
            const dmm_vec offset = dmm_vec_sub(patches->vertices[indices[j * order + i]], corner);
            sum = dmm_vec_step(sum, offset, u[i] * v[j]);
        }
    }
    return by_u + by_v == 0 ? dmm_vec_add(corner, sum) : sum;
}

/* Whether the patch has a pole, and the place lies within `margin` of it. */
static bool near_pole(const dmm_bezier *patches, size_t patch, dmm_place place, double margin)
{
    const size_t ring = patch / patches->around;
    return (patches->closed[DMM_TIP] && ring == 0 && place.v <= margin) ||
           (patches->closed[DMM_BASE] && ring + 1 == patches->along && place.v >= 1 - margin);
}

dmm_vec dmm_bezier_normal(const dmm_bezier *patches, size_t patch, dmm_place place)
{
    const dmm_vec by_v = dmm_bezier_derivative(patches, patch, place, 0, 1);
    if (!near_pole(patches, patch, place, 1e-12)) {
        return dmm_vec_unit(
            dmm_vec_cross(dmm_bezier_derivative(patches, patch, place, 1, 0), by_v));
    }
    const dmm_vec twist = dmm_bezier_derivative(patches, patch, place, 1, 1);
    return dmm_vec_unit(place.v < 0.5 ? dmm_vec_cross(twist, by_v) : dmm_vec_cross(by_v, twist));
}

static void find_curvatures(const dmm_bezier *patches, size_t patch, dmm_place place,
                            dmm_bezier_point *point)
{
    const dmm_vec by_u = dmm_bezier_derivative(patches, patch, place, 1, 0);
    const dmm_vec by_v = dmm_bezier_derivative(patches, patch, place, 0, 1);
    const dmm_vec inward = dmm_vec_unit(dmm_vec_cross(by_v, by_u));
    const double e = dmm_vec_dot(by_u, by_u);
    const double f = dmm_vec_dot(by_u, by_v);
    const double g = dmm_vec_dot(by_v, by_v);
    const double l = dmm_vec_dot(inward, dmm_bezier_derivative(patches, patch, place, 2, 0));
    const double m = dmm_vec_dot(inward, dmm_bezier_derivative(patches, patch, place, 1, 1));
    const double n = dmm_vec_dot(inward, dmm_bezier_derivative(patches, patch, place, 0, 2));
    const double determinant = e * g - f * f;
    if (determinant > 0) {
        point->mean_curvature = (n * e - 2 * m * f + l * g) / (2 * determinant);
        point->gaussian_curvature = (l * n - m * m) / determinant;
    }
}

dmm_bezier_point dmm_bezier_evaluate(const dmm_bezier *patches, size_t patch, dmm_place place)
{
    const double margin = 1e-3;
    dmm_bezier_point point = {.position = dmm_bezier_derivative(patches, patch, place, 0, 0),
                              .normal = dmm_bezier_normal(patches, patch, place)};
    if (near_pole(patches, patch, place, margin)) {
        place.v = place.v < 0.5 ? margin : 1 - margin;
    }
    find_curvatures(patches, patch, place, &point);
    return point;
}
