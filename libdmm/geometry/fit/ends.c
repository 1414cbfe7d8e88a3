/* Which ends of a tube are closed, which is the tip, and where a dome meets the shaft. */
#include "libdmm/base/memory.h"
#include "libdmm/geometry/fit/template.h"
#include "libdmm/geometry/pca.h"
#include "libdmm/geometry/quantile.h"

enum { SECTORS = 12 };

/* Located points, with z rising toward the end that is being looked at. */
typedef struct survey {
    dmm_vec *located;
    double *scratch;
    size_t count;
    double radius;
    double length;
    double top;
} survey;

typedef struct end_shape {
    double hole;      /* the width of the opening, as a share of the tube's */
    bool hole_is_gap; /* no wider than the points' spacing could leave by chance */
    double apex;
    double bluntness; /* the radius just below the apex */
    double depth;     /* of the dome's centre below the apex */
} end_shape;

static void measure(survey *view)
{
    double bottom = INFINITY;
    view->top = -INFINITY;
    view->radius = 0;
    for (size_t i = 0; i < view->count; i++) {
        bottom = DMM_MIN(bottom, view->located[i].z);
        view->top = DMM_MAX(view->top, view->located[i].z);
        view->radius += dmm_located_radius(view->located[i]) / (double)view->count;
    }
    view->length = view->top - bottom;
}

static void turn_round(survey *view)
{
    for (size_t i = 0; i < view->count; i++) {
        view->located[i].z = -view->located[i].z;
    }
    measure(view);
}

static double mean_radius(const survey *view, double low, double high, double otherwise)
{
    double sum = 0;
    double count = 0;
    for (size_t i = 0; i < view->count; i++) {
        if (view->located[i].z >= low && view->located[i].z <= high) {
            sum += dmm_located_radius(view->located[i]);
            count++;
        }
    }
    return count > 0 ? sum / count : otherwise;
}

/* Seen along the spine, a closed end has points all the way in to the middle. */
static void find_hole(const survey *view, end_shape *shape)
{
    const double start = view->top - fmin(2 * view->radius, view->length / 2);
    double widths[SECTORS] = {0};
    for (size_t i = 0; i < view->count; i++) {
        if (view->located[i].z >= start) {
            double *width = &widths[dmm_located_sector(view->located[i], SECTORS)];
            *width = fmax(*width, dmm_located_radius(view->located[i]));
        }
    }
    size_t count = 0;
    for (size_t i = 0; i < view->count; i++) {
        const dmm_vec point = view->located[i];
        if (point.z >= start) {
            const double width = widths[dmm_located_sector(point, SECTORS)];
            view->scratch[count++] = width > 0 ? dmm_located_radius(point) / width : 0;
        }
    }
    shape->hole = dmm_quantile(view->scratch, count, 0.004);
    shape->hole_is_gap = shape->hole < 0.6 && shape->hole * shape->hole * (double)count < 40;
    shape->apex = start;
    for (size_t i = 0; i < view->count; i++) {
        const dmm_vec point = view->located[i];
        const double width = point.z > shape->apex ? widths[dmm_located_sector(point, SECTORS)] : 0;
        if (dmm_located_radius(point) < (shape->hole + 0.1) * width) {
            shape->apex = point.z;
        }
    }
}

/* The dome's centre lies as deep below the apex as the tube is wide there. */
static end_shape shape_of_end(const survey *view)
{
    end_shape shape;
    find_hole(view, &shape);
    shape.bluntness = mean_radius(view, shape.apex - 0.2 * view->radius, view->top, 0);
    shape.depth = view->radius;
    for (int round = 0; round < 4; round++) {
        const double width = mean_radius(view, shape.apex - 1.2 * shape.depth,
                                         shape.apex - 0.8 * shape.depth, shape.depth);
        shape.depth = fmax(width, 0.4 * view->radius);
    }
    return shape;
}

/* A hole that would open the base is taken for a spot that the scanner missed at the tip. */
static size_t find_tip(const end_shape shapes[2], dmm_tube_end ends[2])
{
    for (size_t i = 0; i < 2; i++) {
        ends[i].closed = shapes[i].hole < 0.35 || shapes[i].hole_is_gap;
    }
    if (ends[0].closed && ends[1].closed) {
        return shapes[0].bluntness <= shapes[1].bluntness ? 0 : 1;
    }
    if (ends[0].closed || ends[1].closed) {
        return ends[0].closed ? 0 : 1;
    }
    const size_t tip = shapes[0].hole <= shapes[1].hole ? 0 : 1;
    ends[tip].closed = shapes[tip].hole < 0.5;
    return tip;
}

static void mirror(dmm_tube_end *end)
{
    end->along = -end->along;
    end->tilt_x = -end->tilt_x;
    end->tilt_y = -end->tilt_y;
    for (size_t i = 0; i < end->sectors; i++) {
        end->lifts[i] = -end->lifts[i];
    }
}

/* How far a rim reaches back into the shaft, from its `along`. */
static double setback(const dmm_tube_end *end, double radius)
{
    double deepest = 0;
    for (size_t i = 0; i < end->sectors; i++) {
        deepest = fmax(deepest, fabs(end->lifts[i]));
    }
    return deepest + 1.2 * radius * hypot(end->tilt_x, end->tilt_y);
}

static void flatten(dmm_tube_end *end, double factor)
{
    end->tilt_x *= factor;
    end->tilt_y *= factor;
    for (size_t i = 0; i < end->sectors; i++) {
        end->lifts[i] *= factor;
    }
}

/* Where a short tube would be left without a shaft, first the domes give way and then the rims. */
static void share_out_length(dmm_template *tube)
{
    dmm_tube_end *tip = &tube->ends[DMM_TIP];
    dmm_tube_end *base = &tube->ends[DMM_BASE];
    const double shortest = 0.1 * tube->radius;
    const double setbacks = setback(tip, tube->radius) + setback(base, tube->radius);
    const double lack = fmax(shortest + setbacks - (base->along - tip->along), 0);
    const double depths = tip->depth + base->depth;
    const double yielded = depths > 0 ? fmin(lack / depths, 0.7) : 0;
    tip->along -= yielded * tip->depth;
    base->along += yielded * base->depth;
    base->along = fmax(base->along, tip->along + shortest);
    const double spare = base->along - tip->along - shortest / 2;
    if (setbacks > spare) {
        flatten(tip, spare / setbacks);
        flatten(base, spare / setbacks);
    }
    /* A dome curves both ways, so it gets more of v than its length alone would earn. */
    const double dome_length = 1.3 * M_PI / 2;
    tube->length = base->along - tip->along + dome_length * depths;
    for (size_t i = 0; i < 2; i++) {
        tube->ends[i].share = dome_length * tube->ends[i].depth / tube->length;
        tube->ends[i].depth *= 1 - yielded;
    }
}

static void locate_all(survey *view, const dmm_spine *spine, dmm_points points)
{
    for (size_t i = 0; i < points.count; i++) {
        view->located[i] = dmm_spine_locate(spine, points.at[i]);
    }
    measure(view);
}

/* A closed end that is flat, as where a scan was cut off and capped, gets the
 * cap's tilt. Its sharp edge then runs along one ring of patches instead of across several. */
static void suit_flat_cap(const survey *view, const end_shape *shape, dmm_tube_end *end)
{
    enum { ENOUGH = 256 };
    dmm_vec middle[ENOUGH] = {0};
    size_t count = 0;
    const double start = shape->apex - fmin(shape->depth, view->length / 2);
    for (size_t i = 0; i < view->count && count < ENOUGH; i++) {
        const dmm_vec point = view->located[i];
        if (point.z > start && dmm_located_radius(point) < 0.6 * shape->depth) {
            middle[count++] = point;
        }
    }
    const dmm_pca plane = dmm_pca_of(middle, count);
    const dmm_vec normal = plane.axes[2];
    if (count >= 16 && plane.variances[2] < 0.015 * plane.variances[1] && fabs(normal.z) > 0.6) {
        end->tilt_x = -normal.x / normal.z;
        end->tilt_y = -normal.y / normal.z;
    }
}

static dmm_status place_end(dmm_context *ctx, const survey *view, dmm_tube_end *end)
{
    if (!end->closed) {
        const double area = 2 * M_PI * view->radius * view->length;
        const dmm_points located = {view->located, view->count};
        return dmm_template_find_rim(ctx, located, sqrt(area / (double)view->count), end);
    }
    const end_shape shape = shape_of_end(view);
    end->depth = shape.depth;
    suit_flat_cap(view, &shape, end);
    end->along = shape.apex - end->depth;
    return DMM_OK;
}

static dmm_status find_ends(dmm_context *ctx, survey *view, dmm_points points, dmm_template *tube)
{
    end_shape shapes[2];
    locate_all(view, &tube->spine, points);
    shapes[1] = shape_of_end(view);
    turn_round(view);
    shapes[0] = shape_of_end(view);
    if (find_tip(shapes, tube->ends) == 1) {
        const dmm_tube_end tip = tube->ends[1];
        tube->ends[DMM_BASE] = tube->ends[0];
        tube->ends[DMM_TIP] = tip;
        dmm_spine_reverse(&tube->spine);
        locate_all(view, &tube->spine, points);
        turn_round(view);
    }
    DMM_TRY(place_end(ctx, view, &tube->ends[DMM_TIP]));
    mirror(&tube->ends[DMM_TIP]);
    turn_round(view);
    DMM_TRY(place_end(ctx, view, &tube->ends[DMM_BASE]));
    tube->radius = view->radius;
    share_out_length(tube);
    return DMM_OK;
}

dmm_status dmm_template_init(dmm_context *ctx, const dmm_spine *spine, dmm_points points,
                             dmm_template *tube)
{
    *tube = (dmm_template){.spine = *spine};
    survey view = {.count = points.count};
    view.located = dmm_alloc(ctx, points.count, sizeof(dmm_vec));
    view.scratch = dmm_alloc(ctx, points.count, sizeof(double));
    const dmm_status status =
        view.located && view.scratch ? find_ends(ctx, &view, points, tube) : dmm_failure(ctx);
    free(view.located);
    free(view.scratch);
    return status;
}
