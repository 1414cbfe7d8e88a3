/* The surface as a grid of points, and as a mesh that may be coloured by error or curvature. */
#include "libdmm/base/memory.h"
#include "libdmm/geometry/fit/align.h"
#include "libdmm/geometry/fit/fit.h"
#include "libdmm/geometry/quantile.h"

enum { MIN_COLUMNS = 160, MAX_WANTED_ROWS = 512 };

static size_t steps_for(size_t wanted, size_t patches, size_t degree)
{
    return DMM_MAX((wanted + patches - 1) / patches, degree);
}

dmm_status dmm_tessellation_init(dmm_context *ctx, const dmm_bezier *patches,
                                 const dmm_template *tube, dmm_tessellation *tessellation)
{
    const size_t wanted_rows = dmm_fit_square_rings(tube, MIN_COLUMNS, MAX_WANTED_ROWS);
    const size_t u_steps = steps_for(MIN_COLUMNS, patches->around, patches->degree);
    const size_t v_steps = steps_for(wanted_rows, patches->along, patches->degree);
    const dmm_tube_grid grid = {patches->around * u_steps,
                                patches->along * v_steps + 1,
                                {patches->closed[DMM_TIP], patches->closed[DMM_BASE]}};
    *tessellation = (dmm_tessellation){.grid = grid, .count = dmm_tube_grid_count(&grid)};
    tessellation->positions = dmm_alloc(ctx, tessellation->count, sizeof(dmm_vec));
    tessellation->patches = dmm_alloc(ctx, tessellation->count, sizeof(uint32_t));
    tessellation->places = dmm_alloc(ctx, tessellation->count, sizeof(dmm_place));
    tessellation->errors = dmm_alloc(ctx, tessellation->count, sizeof(double));
    if (!tessellation->positions || !tessellation->patches || !tessellation->places ||
        !tessellation->errors) {
        return dmm_failure(ctx);
    }
    for (size_t row = 0; row < grid.rows; row++) {
        const size_t ring = DMM_MIN(row / v_steps, patches->along - 1);
        for (size_t column = 0; column < grid.columns; column++) {
            const size_t index = dmm_tube_grid_index(&grid, column, row);
            const size_t patch = ring * patches->around + column / u_steps;
            const dmm_place place = {(double)(column % u_steps) / (double)u_steps,
                                     (double)(row - ring * v_steps) / (double)v_steps};
            tessellation->patches[index] = (uint32_t)patch;
            tessellation->places[index] = place;
            tessellation->positions[index] = dmm_bezier_derivative(patches, patch, place, 0, 0);
        }
    }
    return DMM_OK;
}

void dmm_tessellation_release(dmm_tessellation *tessellation)
{
    free(tessellation->positions);
    free(tessellation->patches);
    free(tessellation->places);
    free(tessellation->errors);
    *tessellation = (dmm_tessellation){0};
}

/* Through three evenly spaced colours, as t goes from 0 to 1. */
static dmm_color shade(const uint8_t ramp[3][3], double t)
{
    const double place = 2 * fmin(fmax(t, 0), 1);
    const size_t from = place < 1 ? 0 : 1;
    uint8_t mixed[3];
    for (size_t k = 0; k < 3; k++) {
        const double change = ramp[from + 1][k] - ramp[from][k];
        mixed[k] = (uint8_t)lround(ramp[from][k] + change * (place - (double)from));
    }
    return (dmm_color){mixed[0], mixed[1], mixed[2], 255};
}

static double mapped_value(const dmm_fit *fit, dmm_fit_map map, size_t index)
{
    const dmm_tessellation *tessellation = &fit->tessellation;
    if (map == DMM_FIT_MAP_ERROR) {
        return tessellation->errors[index];
    }
    const dmm_bezier_point point = dmm_bezier_evaluate(&fit->patches, tessellation->patches[index],
                                                       tessellation->places[index]);
    return map == DMM_FIT_MAP_MEAN ? point.mean_curvature : point.gaussian_curvature;
}

/* The least limit of a curvature map, lest a cylinder's rounding errors be shown in full colour. */
static double least_limit(const dmm_fit *fit, dmm_fit_map map)
{
    const double mean = fit->report.area / (4 * fabs(fit->report.volume));
    return map == DMM_FIT_MAP_ERROR ? 0 : map == DMM_FIT_MAP_MEAN ? mean : mean * mean;
}

static dmm_status paint(dmm_context *ctx, const dmm_fit *fit, dmm_fit_map map, dmm_color *colors,
                        double *limit)
{
    static const uint8_t heat[3][3] = {{255, 255, 255}, {255, 208, 0}, {200, 0, 0}};
    static const uint8_t signed_ramp[3][3] = {{0, 64, 200}, {255, 255, 255}, {200, 0, 0}};
    const size_t count = fit->tessellation.count;
    double *values = dmm_alloc(ctx, count, 2 * sizeof(double));
    if (!values) {
        return dmm_failure(ctx);
    }
    double *sizes = values + count;
    for (size_t i = 0; i < count; i++) {
        values[i] = mapped_value(fit, map, i);
        sizes[i] = fabs(values[i]);
    }
    const double share = map == DMM_FIT_MAP_ERROR ? 0.995 : 0.95;
    *limit = fmax(dmm_quantile(sizes, count, share), least_limit(fit, map));
    for (size_t i = 0; i < count; i++) {
        const double t = values[i] / *limit;
        colors[i] = map == DMM_FIT_MAP_ERROR ? shade(heat, t) : shade(signed_ramp, (t + 1) / 2);
    }
    free(values);
    return DMM_OK;
}

static dmm_status add_vertices(dmm_context *ctx, const dmm_fit *fit, dmm_fit_map map, double *limit,
                               dmm_mesh *mesh)
{
    const dmm_tessellation *tessellation = &fit->tessellation;
    dmm_color *colors = NULL;
    dmm_status status = DMM_OK;
    if (map != DMM_FIT_MAP_NONE) {
        colors = dmm_alloc(ctx, tessellation->count, sizeof(dmm_color));
        status = colors ? paint(ctx, fit, map, colors, limit) : dmm_failure(ctx);
    }
    if (status == DMM_OK) {
        status = dmm_mesh_add_vertices(ctx, mesh, (const double *)tessellation->positions, colors,
                                       tessellation->count);
    }
    free(colors);
    return status;
}

static dmm_status add_triangles(dmm_context *ctx, const dmm_tube_grid *grid, dmm_mesh *mesh)
{
    for (size_t row = 0; row + 1 < grid->rows; row++) {
        for (size_t column = 0; column < grid->columns; column++) {
            const uint32_t a = dmm_tube_grid_index(grid, column, row);
            const uint32_t b = dmm_tube_grid_index(grid, column + 1, row);
            const uint32_t c = dmm_tube_grid_index(grid, column + 1, row + 1);
            const uint32_t d = dmm_tube_grid_index(grid, column, row + 1);
            if (a != b) {
                DMM_TRY(dmm_mesh_add_triangles(ctx, mesh, (uint32_t[]){a, b, c}, 1));
            }
            if (c != d) {
                DMM_TRY(dmm_mesh_add_triangles(ctx, mesh, (uint32_t[]){a, c, d}, 1));
            }
        }
    }
    return DMM_OK;
}

dmm_status dmm_fit_to_mesh(dmm_context *ctx, const dmm_fit *fit, dmm_fit_map map, double *limit,
                           dmm_mesh **mesh)
{
    *mesh = NULL;
    if ((unsigned)map > DMM_FIT_MAP_GAUSSIAN) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "there is no map %u", (unsigned)map);
    }
    double strongest = 0;
    DMM_TRY(dmm_mesh_new(ctx, mesh));
    dmm_status status = add_vertices(ctx, fit, map, &strongest, *mesh);
    if (status == DMM_OK) {
        status = add_triangles(ctx, &fit->tessellation.grid, *mesh);
    }
    if (status != DMM_OK) {
        dmm_mesh_free(*mesh);
        *mesh = NULL;
    } else if (limit) {
        *limit = strongest;
    }
    return status;
}
