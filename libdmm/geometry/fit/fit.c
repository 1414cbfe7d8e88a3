/* The fit's public functions: align, solve, measure, and judge the outcome. */
#include "libdmm/geometry/fit/fit.h"

#include "libdmm/base/memory.h"
#include "libdmm/geometry/fit/align.h"

#include <inttypes.h>

enum { DEFAULT_DEGREE = 4, DEFAULT_AROUND = 12, SPARSE_AROUND = 6, POINTS_A_PATCH = 30 };

static dmm_status take_options(dmm_context *ctx, const dmm_fit_options *given,
                               dmm_fit_options *options)
{
    dmm_struct_import(options, sizeof *options, given);
    options->degree = options->degree ? options->degree : DEFAULT_DEGREE;
    if (options->degree < DMM_FIT_MIN_DEGREE || options->degree > DMM_FIT_MAX_DEGREE) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "the degree must be %d to %d, not %" PRIu32,
                        DMM_FIT_MIN_DEGREE, DMM_FIT_MAX_DEGREE, options->degree);
    }
    const size_t max_around = DMM_FIT_MAX_AROUND / dmm_knot_repeats(options->degree);
    const size_t max_along = DMM_FIT_MAX_ALONG / dmm_knot_repeats(options->degree);
    if ((options->around != 0 && options->around < DMM_FIT_MIN_AROUND) ||
        options->around > max_around || options->along > max_along) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "at degree %" PRIu32 " there can be %d to %zu patches around and 1 to %zu "
                        "along",
                        options->degree, DMM_FIT_MIN_AROUND, max_around, max_along);
    }
    if (!(options->tolerance >= 0 && isfinite(options->tolerance))) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "the tolerance must be a positive distance");
    }
    return DMM_OK;
}

/* Fewer for a sparse scan, whose noise the patches would otherwise follow. */
static size_t default_around(const dmm_template *tube, size_t points)
{
    size_t around = DEFAULT_AROUND;
    while (around > SPARSE_AROUND &&
           around * dmm_fit_square_rings(tube, around, DMM_FIT_MAX_ALONG) * POINTS_A_PATCH >
               points) {
        around--;
    }
    return around;
}

static dmm_net_layout first_layout(dmm_context *ctx, const dmm_fit_options *options,
                                   const dmm_template *tube, size_t points)
{
    const size_t around = options->around ? options->around : default_around(tube, points);
    size_t along = options->along;
    if (along == 0) {
        along = dmm_fit_square_rings(tube, around,
                                     DMM_FIT_MAX_ALONG / dmm_knot_repeats(options->degree));
    } else if (along == 1 && tube->ends[DMM_BASE].closed) {
        dmm_note(ctx, "the tube is closed at both ends, so it takes 2 patches along, not 1");
        along = 2;
    }
    return (dmm_net_layout){options->degree, dmm_breaks_even(around), dmm_breaks_even(along)};
}

/* Errors are judged against the tube's radius, so that units do not matter. `misfit`, from a fit
 * with a fixed layout, tells a wrong shape from too few patches. */
static const char *warning_for(const dmm_fit *fit, const dmm_limb *scan, double radius,
                               double misfit)
{
    const dmm_fit_report *report = &fit->report;
    const double allowed = fmin(hypot(0.04 * radius, 1.5 * scan->noise), 0.1 * radius);
    const bool poor = report->rms > allowed || report->percentile_99 > 4.5 * allowed;
    const bool hopeless = misfit > allowed && report->percentile_99 > 2.5 * allowed;
    if (hopeless || (poor && misfit > 0.5 * report->rms)) {
        return "the scan is no capped tube, or is very noisy: the surface cannot follow it";
    }
    if (report->folded) {
        return "the scan is no capped tube, or bends too sharply: the surface folds over itself";
    }
    if (poor) {
        return "there are too few patches to follow the scan";
    }
    if (fit->uncovered > 0.1 || fit->widest_gap > 0.6 * radius + 3 * scan->spacing) {
        return "the scan is no whole capped tube: part of the surface has no points near it";
    }
    if (report->scan_to_surface > 0.75 * radius) {
        return "the scan is no plain capped tube: part of it stands far off the surface";
    }
    return NULL;
}

static dmm_status fit_scan(dmm_context *ctx, const dmm_limb *scan, const dmm_fit_options *options,
                           dmm_fit **fit)
{
    dmm_template tube;
    double misfit = 0;
    DMM_TRY(dmm_fit_align(ctx, scan, &tube, &misfit));
    const dmm_net_layout layout = first_layout(ctx, options, &tube, scan->sample_count);
    DMM_TRY(dmm_fit_refine(ctx, scan, &tube, &layout, options->tolerance, fit));
    dmm_fit_report *report = &(*fit)->report;
    report->tolerance_met = options->tolerance == 0 || report->percentile_99 <= options->tolerance;
    report->warning = warning_for(*fit, scan, tube.radius, misfit);
    if (report->strays > 0) {
        dmm_note(ctx, "left out %" PRIu64 " stray points of %zu", report->strays, scan->count);
    }
    if (report->open_ends == 2) {
        dmm_note(ctx, "the tube is open at both ends, so the surface has no tip");
    }
    return DMM_OK;
}

/* `status` is that of making the scan. */
static dmm_status fit_and_release(dmm_context *ctx, dmm_status status, dmm_limb *scan,
                                  const dmm_fit_options *options, dmm_fit **fit)
{
    if (status == DMM_OK) {
        status = fit_scan(ctx, scan, options, fit);
    }
    dmm_limb_release(scan);
    return status;
}

dmm_status dmm_fit_cloud(dmm_context *ctx, const dmm_cloud *cloud, const dmm_fit_options *options,
                         dmm_fit **fit)
{
    *fit = NULL;
    dmm_fit_options whole;
    DMM_TRY(take_options(ctx, options, &whole));
    if (dmm_cloud_dropped(cloud) > 0) {
        dmm_note(ctx, "left out %" PRIu64 " points that are not finite", dmm_cloud_dropped(cloud));
    }
    dmm_limb scan;
    return fit_and_release(ctx, dmm_limb_of_cloud(ctx, cloud, &scan), &scan, &whole, fit);
}

dmm_status dmm_fit_mesh(dmm_context *ctx, const dmm_mesh *mesh, const dmm_fit_options *options,
                        dmm_fit **fit)
{
    *fit = NULL;
    if (dmm_mesh_problem(mesh)) {
        return DMM_FAIL(ctx, DMM_ERROR_GEOMETRY, "%s", dmm_mesh_problem(mesh));
    }
    dmm_fit_options whole;
    DMM_TRY(take_options(ctx, options, &whole));
    dmm_limb scan;
    return fit_and_release(ctx, dmm_limb_of_mesh(ctx, mesh, &scan), &scan, &whole, fit);
}

dmm_status dmm_fit_scene(dmm_context *ctx, const dmm_scene *scene, const dmm_fit_options *options,
                         dmm_fit **fit)
{
    *fit = NULL;
    dmm_fit_options whole;
    DMM_TRY(take_options(ctx, options, &whole));
    const dmm_surface_options plain = {.struct_size = sizeof plain, .uncolored = true};
    dmm_mesh *faces = NULL;
    DMM_TRY(dmm_scene_surface(ctx, scene, &plain, &faces));
    dmm_limb scan;
    const dmm_status status =
        fit_and_release(ctx, dmm_limb_of_faces(ctx, faces, &scan), &scan, &whole, fit);
    dmm_mesh_free(faces);
    return status;
}

void dmm_fit_free(dmm_fit *fit)
{
    if (fit) {
        dmm_bezier_release(&fit->patches);
        dmm_tessellation_release(&fit->tessellation);
        free(fit);
    }
}

void dmm_fit_describe(const dmm_fit *fit, dmm_fit_report *report)
{
    dmm_struct_export(report, &fit->report, sizeof fit->report);
}

const double *dmm_fit_vertices(const dmm_fit *fit, size_t *count)
{
    *count = fit->patches.vertex_count;
    return (const double *)fit->patches.vertices;
}

const uint32_t *dmm_fit_patch(const dmm_fit *fit, size_t patch)
{
    const dmm_bezier *patches = &fit->patches;
    if (patch >= patches->around * patches->along) {
        return NULL;
    }
    return patches->indices + patch * (patches->degree + 1) * (patches->degree + 1);
}

dmm_status dmm_fit_evaluate(dmm_context *ctx, const dmm_fit *fit, size_t patch, double u, double v,
                            dmm_fit_point *point)
{
    if (!dmm_fit_patch(fit, patch)) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "there is no patch %zu", patch);
    }
    if (!(u >= 0 && u <= 1 && v >= 0 && v <= 1)) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "u and v must lie between 0 and 1");
    }
    const dmm_bezier_point found = dmm_bezier_evaluate(&fit->patches, patch, (dmm_place){u, v});
    const dmm_fit_point whole = {
        .struct_size = sizeof whole,
        .position = {found.position.x, found.position.y, found.position.z},
        .normal = {found.normal.x, found.normal.y, found.normal.z},
        .mean_curvature = found.mean_curvature,
        .gaussian_curvature = found.gaussian_curvature,
    };
    dmm_struct_export(point, &whole, sizeof whole);
    return DMM_OK;
}
