/* The distances between a scan and its fit, both ways. */
#include "libdmm/base/memory.h"
#include "libdmm/base/parallel.h"
#include "libdmm/geometry/fit/fit.h"
#include "libdmm/geometry/fit/triangle_tree.h"
#include "libdmm/geometry/quantile.h"

enum { POINTS_A_TASK = 4096 };

/* In spacings: random points hardly ever leave an empty disc of this radius. */
static const double chance_gap = 3;

typedef struct gauge {
    const dmm_net *net;
    const dmm_limb *scan;
    dmm_fit *fit;
    dmm_kdtree *tessellation_tree;
    /* The scan's points and their distances from the surface. Strays are taken out. */
    dmm_vec *points;
    double *distances;
    size_t count;
    size_t given;
    /* One of these two finds the distance to the scan. */
    dmm_triangle_tree *triangles;
    dmm_kdtree *cloud;
    double *gaps; /* one a tessellation point */
} gauge;

static double within_span(const dmm_breaks *breaks, size_t span, double t)
{
    return breaks->at[span] + t * (breaks->at[span + 1] - breaks->at[span]);
}

static dmm_status measure_points(dmm_context *ctx, void *user, size_t task, unsigned worker)
{
    (void)ctx;
    (void)worker;
    const gauge *work = user;
    const dmm_tessellation *tessellation = &work->fit->tessellation;
    const dmm_breaks *around = &work->net->around.breaks;
    const size_t end = DMM_MIN((task + 1) * POINTS_A_TASK, work->scan->count);
    for (size_t i = task * POINTS_A_TASK; i < end; i++) {
        const dmm_vec point = work->scan->points[i];
        const size_t nearest = dmm_kdtree_nearest(work->tessellation_tree, point).index;
        const size_t patch = tessellation->patches[nearest];
        const dmm_place start = {
            within_span(around, patch % around->spans, tessellation->places[nearest].u),
            within_span(&work->net->along.breaks, patch / around->spans,
                        tessellation->places[nearest].v)};
        work->distances[i] = dmm_net_distance(work->net, point, start);
    }
    return DMM_OK;
}

/* A cloud stands for a surface that goes on between its points. So the error is that of the nearest
 * point, or the part of the way there that is longer than the gaps which chance leaves. */
static dmm_status measure_tessellation(dmm_context *ctx, void *user, size_t task, unsigned worker)
{
    (void)ctx;
    (void)worker;
    const gauge *work = user;
    const dmm_tessellation *tessellation = &work->fit->tessellation;
    const size_t end = DMM_MIN((task + 1) * POINTS_A_TASK, tessellation->count);
    for (size_t i = task * POINTS_A_TASK; i < end; i++) {
        if (work->triangles) {
            work->gaps[i] = dmm_triangle_tree_distance(work->triangles, tessellation->positions[i]);
            tessellation->errors[i] = work->gaps[i];
        } else {
            const dmm_neighbor nearest =
                dmm_kdtree_nearest(work->cloud, tessellation->positions[i]);
            work->gaps[i] = sqrt(nearest.distance_squared);
            tessellation->errors[i] = fmax(work->distances[nearest.index],
                                           work->gaps[i] - chance_gap * work->scan->spacing);
        }
    }
    return DMM_OK;
}

static size_t tasks_for(size_t count)
{
    return (count + POINTS_A_TASK - 1) / POINTS_A_TASK;
}

static void drop_strays(gauge *work)
{
    const dmm_limb *scan = work->scan;
    dmm_fit_report *report = &work->fit->report;
    double some[1024];
    const size_t taken = DMM_MIN(scan->count, DMM_COUNT_OF(some));
    for (size_t i = 0; i < taken; i++) {
        some[i] = work->distances[i * scan->count / taken];
    }
    /* Almost five deviations of normal noise, whose tail is no stray. */
    const double usual = 7 * dmm_quantile(some, taken, 0.5);
    for (size_t i = 0; i < scan->count; i++) {
        const double distance = work->distances[i];
        if (distance > usual && dmm_limb_is_stray(scan, scan->points[i], distance)) {
            report->strays++;
            report->farthest_stray = fmax(report->farthest_stray, distance);
        } else {
            work->points[work->count] = scan->points[i];
            work->distances[work->count++] = distance;
            work->given += i < scan->given;
        }
    }
}

static void summarize(const gauge *work)
{
    dmm_fit *fit = work->fit;
    dmm_fit_report *report = &fit->report;
    double sum = 0;
    for (size_t i = 0; i < work->count; i++) {
        sum += work->distances[i] * work->distances[i];
        report->scan_to_surface = fmax(report->scan_to_surface, work->distances[i]);
    }
    report->points = work->count;
    report->rms = sqrt(sum / (double)work->count);
    report->percentile_99 =
        fmax(dmm_quantile(work->distances, work->given, 0.99),
             dmm_quantile(work->distances + work->given, work->count - work->given, 0.99));
    const double far = 0.15 * work->net->tube.radius + (work->cloud ? 2 * work->scan->spacing : 0);
    for (size_t i = 0; i < fit->tessellation.count; i++) {
        report->surface_to_scan = fmax(report->surface_to_scan, fit->tessellation.errors[i]);
        fit->widest_gap = fmax(fit->widest_gap, work->gaps[i]);
        fit->uncovered += work->gaps[i] > far ? 1 / (double)fit->tessellation.count : 0;
    }
}

static dmm_status measure(dmm_context *ctx, gauge *work)
{
    const dmm_limb *scan = work->scan;
    const dmm_tessellation *tessellation = &work->fit->tessellation;
    work->points = dmm_alloc(ctx, scan->count, sizeof(dmm_vec));
    work->distances = dmm_alloc(ctx, scan->count, sizeof(double));
    work->gaps = dmm_alloc(ctx, tessellation->count, sizeof(double));
    if (!work->points || !work->distances || !work->gaps) {
        return dmm_failure(ctx);
    }
    DMM_TRY(dmm_kdtree_new(ctx, tessellation->positions, tessellation->count,
                           &work->tessellation_tree));
    DMM_TRY(dmm_parallel_for(ctx, "measuring", tasks_for(scan->count), measure_points, work));
    drop_strays(work);
    DMM_TRY(scan->mesh ? dmm_triangle_tree_new(ctx, scan->mesh, &work->triangles)
                       : dmm_kdtree_new(ctx, work->points, work->count, &work->cloud));
    DMM_TRY(
        dmm_parallel_for(ctx, NULL, tasks_for(tessellation->count), measure_tessellation, work));
    summarize(work);
    return DMM_OK;
}

static dmm_status build(dmm_context *ctx, gauge *work)
{
    dmm_bezier *patches = &work->fit->patches;
    DMM_TRY(dmm_bezier_of_net(ctx, work->net, patches));
    DMM_TRY(dmm_tessellation_init(ctx, patches, &work->net->tube, &work->fit->tessellation));
    dmm_fit_report *report = &work->fit->report;
    *report = (dmm_fit_report){
        .struct_size = sizeof *report,
        .degree = (uint32_t)patches->degree,
        .around = (uint32_t)patches->around,
        .along = (uint32_t)patches->along,
        .open_ends = (uint32_t)(!patches->closed[DMM_TIP] + !patches->closed[DMM_BASE]),
        .max_join_angle = dmm_bezier_max_join_angle(patches),
        .folded = work->net->folded,
    };
    dmm_bezier_integrate(patches, &report->area, &report->volume);
    return measure(ctx, work);
}

dmm_status dmm_fit_of_net(dmm_context *ctx, const dmm_net *net, const dmm_limb *scan, dmm_fit **fit)
{
    gauge work = {.net = net, .scan = scan, .fit = dmm_alloc_zeroed(ctx, 1, sizeof(dmm_fit))};
    const dmm_status status = work.fit ? build(ctx, &work) : dmm_failure(ctx);
    dmm_kdtree_free(work.tessellation_tree);
    dmm_kdtree_free(work.cloud);
    dmm_triangle_tree_free(work.triangles);
    free(work.points);
    free(work.distances);
    free(work.gaps);
    if (status != DMM_OK) {
        dmm_fit_free(work.fit);
    }
    *fit = status == DMM_OK ? work.fit : NULL;
    return status;
}
