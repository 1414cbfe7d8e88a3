/* The rim of an open end: a plane through the outermost points, and where they do not keep to a
 * plane, a smooth outline over it that covers them. */
#include "libdmm/geometry/fit/least_squares.h"
#include "libdmm/geometry/fit/template.h"
#include "libdmm/geometry/quantile.h"

typedef struct crest {
    size_t sectors;
    dmm_vec points[DMM_RIM_SECTORS]; /* each sector's outermost */
    double heights[DMM_RIM_SECTORS]; /* over the plane; -INFINITY for an empty sector */
} crest;

static double height_over(const dmm_tube_end *end, dmm_vec point)
{
    return point.z - (end->along + end->tilt_x * point.x + end->tilt_y * point.y);
}

static void find_crest(dmm_points located, const dmm_tube_end *end, crest *top)
{
    for (size_t i = 0; i < top->sectors; i++) {
        top->heights[i] = -INFINITY;
    }
    for (size_t i = 0; i < located.count; i++) {
        const size_t sector = dmm_located_sector(located.at[i], top->sectors);
        const double height = height_over(end, located.at[i]);
        if (height > top->heights[sector]) {
            top->heights[sector] = height;
            top->points[sector] = located.at[i];
        }
    }
}

/* One step toward the plane that has a quarter of the crest above it. The points of a cloud fall
 * short of the true rim, so the higher ones tell more. */
static dmm_status adjust_plane(dmm_context *ctx, const crest *top, double slack, dmm_tube_end *end)
{
    dmm_least_squares system;
    DMM_TRY(dmm_least_squares_init(ctx, 3, 2, &system));
    for (size_t i = 0; i < top->sectors; i++) {
        if (isfinite(top->heights[i])) {
            const dmm_vec point = top->points[i];
            const double height = height_over(end, point);
            const dmm_terms plane = {3, {0, 1, 2}, {1, point.x, point.y}};
            dmm_least_squares_add(&system, &plane, height,
                                  (height > 0 ? 3 : 1) / (fabs(height) + slack));
        }
    }
    dmm_least_squares_solve(&system);
    const double max_tilt = 2;
    end->along += system.solution[0];
    end->tilt_x = fmin(fmax(end->tilt_x + system.solution[1], -max_tilt), max_tilt);
    end->tilt_y = fmin(fmax(end->tilt_y + system.solution[2], -max_tilt), max_tilt);
    dmm_least_squares_release(&system);
    return DMM_OK;
}

static double crest_quantile(const crest *top, double share)
{
    double heights[DMM_RIM_SECTORS];
    for (size_t i = 0; i < top->sectors; i++) {
        heights[i] = top->heights[i];
    }
    return dmm_quantile(heights, top->sectors, share);
}

static bool is_flat(const crest *top, double spacing)
{
    return crest_quantile(top, 1) < 0.6 * spacing && crest_quantile(top, 0.15) > -2 * spacing;
}

/* How far a flat rim lies beyond the plane. Among random points, each sector's outermost falls
 * short by an exponential amount, whose lowest quarter ends at ln(4/3) of its mean. A ring of
 * vertices does not fall short, so the rim stays within the points. */
static double shortfall(const crest *top, double mean)
{
    return fmax(fmin(log(4.0 / 3) * mean, crest_quantile(top, 1)), 0);
}

/* Bridges narrow notches and empty sectors, then smooths without cutting off the peaks. */
static void trace_outline(const crest *top, dmm_tube_end *end)
{
    const size_t count = top->sectors;
    double floors[DMM_RIM_SECTORS];
    for (size_t i = 0; i < count; i++) {
        floors[i] = isfinite(top->heights[i]) ? top->heights[i] : 0;
        end->lifts[i] = floors[i];
    }
    for (int round = 0; round < 6; round++) {
        double smoothed[DMM_RIM_SECTORS];
        for (size_t i = 0; i < count; i++) {
            const double beside = end->lifts[(i + count - 1) % count] + end->lifts[(i + 1) % count];
            smoothed[i] = end->lifts[i] / 2 + beside / 4;
        }
        for (size_t i = 0; i < count; i++) {
            end->lifts[i] = fmax(smoothed[i], floors[i]);
        }
    }
    end->sectors = count;
}

dmm_status dmm_template_find_rim(dmm_context *ctx, dmm_points located, double spacing,
                                 dmm_tube_end *end)
{
    double girth = 0;
    end->along = -INFINITY;
    for (size_t i = 0; i < located.count; i++) {
        girth += 2 * M_PI * dmm_located_radius(located.at[i]) / (double)located.count;
        end->along = DMM_MAX(end->along, located.at[i].z);
    }
    crest top = {.sectors = (size_t)fmin(fmax(girth / (3 * spacing), 6), DMM_RIM_SECTORS)};
    for (int round = 0; round < 3; round++) {
        find_crest(located, end, &top);
        for (int step = 0; step < 16; step++) {
            DMM_TRY(adjust_plane(ctx, &top, ldexp(spacing, -step), end));
        }
    }
    find_crest(located, end, &top);
    if (is_flat(&top, spacing)) {
        end->along += shortfall(&top, spacing * spacing * (double)top.sectors / girth);
    } else {
        trace_outline(&top, end);
    }
    return DMM_OK;
}
