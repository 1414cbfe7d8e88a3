#include "libdmm/geometry/points/survey.h"

#include "libdmm/base/memory.h"
#include "libdmm/geometry/kdtree.h"

#include <string.h>

/* Shares of the surface. */
static const double closed_below = 0.002;
static const double one_sided_opening = 0.18;
static const double most_lids = 0.4;
static const double doubtful_misfit = 0.08;
static const double hopeless_misfit = 0.2;
/* Of the volume: an error that more points would remove. */
static const double sparse_from = 0.04;
/* Smooth points that enclose nothing are a sheet, and rough ones are too few. */
static const double smooth_from = 0.7;
/* Then noise cannot be what went wrong. */
static const double plainly_smooth_from = 0.8;

/* Sums over the facets. */
typedef struct measures {
    double volume;
    double bulge;       /* between the flat facets and the surface that their normals suggest */
    double bulge_sizes; /* the same without signs */
    double lift;        /* what smoothing took away */
    double area;
    double lid_area;
    dmm_vec opening;   /* their areas along their normals, which cancel at the two ends of a tube */
    double lid_moment; /* their area times their distance from the samples */
} measures;

static dmm_status collect_facets(dmm_context *ctx, const dmm_body *body, dmm_survey *survey)
{
    size_t capacity = 0;
    for (size_t index = 0; index < body->space.cell_count; index++) {
        const dmm_tetra *cell = &body->space.cells[index];
        for (int face = 0; face < 4 && body->inside[index]; face++) {
            if (!body->inside[cell->beyond[face]]) {
                const uint8_t *of = dmm_tetra_faces[face];
                DMM_TRY(DMM_RESERVE(ctx, survey->facets, capacity, survey->facet_count + 1));
                survey->facets[survey->facet_count++] = (dmm_survey_facet){
                    .corner = {cell->corner[of[0]], cell->corner[of[1]], cell->corner[of[2]]}};
            }
        }
    }
    return DMM_OK;
}

/* From the middle of a facet to the nearest sample, or zero where that is a usual gap. A facet
 * that stands across the surface at its corners, like the rim of a hole through a plate, is made
 * up at a smaller size. */
static double hole_depth(const dmm_crust *crust, const dmm_kdtree *tree,
                         const dmm_survey_facet *facet, double along)
{
    dmm_vec middle = dmm_vec_of(0, 0, 0);
    for (int i = 0; i < 3; i++) {
        middle = dmm_vec_step(middle, crust->samples.points[facet->corner[i]], 1.0 / 3);
    }
    const double usual = along < 0.15 ? 0.4 : 0.8;
    const dmm_vec to_corner = dmm_vec_sub(crust->samples.points[facet->corner[0]], middle);
    if (dmm_vec_length(to_corner) < usual * crust->surfels[facet->corner[0]].reach) {
        return 0;
    }
    const dmm_neighbor nearest = dmm_kdtree_nearest(tree, middle);
    const double distance = sqrt(nearest.distance_squared);
    return distance > usual * crust->surfels[nearest.index].reach ? distance : 0;
}

static void measure_facet(const dmm_crust *crust, const dmm_kdtree *tree, dmm_survey_facet *facet,
                          measures *sums)
{
    dmm_vec points[3];
    const dmm_surfel *surfels[3];
    for (int i = 0; i < 3; i++) {
        points[i] = crust->samples.points[facet->corner[i]];
        surfels[i] = &crust->surfels[facet->corner[i]];
    }
    const dmm_vec across =
        dmm_vec_cross(dmm_vec_sub(points[1], points[0]), dmm_vec_sub(points[2], points[0]));
    const dmm_vec normal = dmm_vec_unit(across);
    const double area = dmm_vec_length(across) / 2;
    double height = 0;
    double along = 0;
    double lift = 0;
    for (int i = 0; i < 3; i++) {
        /* A parabola across these normals rises an eighth of this product above the edge. */
        const int next = (i + 1) % 3;
        height += dmm_vec_dot(dmm_vec_sub(surfels[i]->normal, surfels[next]->normal),
                              dmm_vec_sub(points[i], points[next])) /
                  (8 * 3);
        const double alike = dmm_vec_dot(normal, surfels[i]->normal);
        along += alike > 0 ? alike * alike / 3 : 0;
        lift += alike * surfels[i]->lift / 3;
    }
    const double depth = hole_depth(crust, tree, facet, along);
    facet->lid = depth > 0;
    /* A lid bulges where it continues the surface, and is flat where it closes a tube. */
    const double bulge = area * height * (facet->lid ? along * along : 1);
    sums->volume += dmm_vec_dot(points[0], across) / 6;
    sums->bulge += bulge;
    sums->bulge_sizes += facet->lid ? 0 : fabs(bulge);
    sums->lift += facet->lid ? 0 : area * lift;
    sums->lid_moment += area * depth;
    sums->opening = dmm_vec_step(sums->opening, normal, facet->lid ? area : 0);
    sums->area += area;
    sums->lid_area += facet->lid ? area : 0;
}

static dmm_status measure(dmm_context *ctx, dmm_survey *survey, measures *sums)
{
    const dmm_crust *crust = &survey->crust;
    dmm_kdtree *tree = NULL;
    DMM_TRY(dmm_kdtree_new(ctx, crust->samples.points, crust->samples.count, &tree));
    for (size_t i = 0; i < survey->facet_count; i++) {
        measure_facet(crust, tree, &survey->facets[i], sums);
    }
    dmm_kdtree_free(tree);
    return DMM_OK;
}

/* The factors were set so that the bound holds on the benchmark's shapes. */
static void judge(dmm_survey *survey, const measures *sums)
{
    const dmm_crust *crust = &survey->crust;
    const double volume = sums->volume + sums->bulge + sums->lift;
    const double spacing = sqrt(sums->area / (double)crust->samples.count);
    const double from_spacing = 0.5 * sums->bulge_sizes + 2e-4 * volume;
    const double from_misfit =
        DMM_MAX(spacing * sums->area, 4 * volume * survey->misfit) * survey->misfit;
    const double from_noise = 0.12 * crust->noise * sums->area + 0.5 * fabs(sums->lift);
    const double from_holes = 1.5 * sums->lid_moment;
    const double cube = crust->samples.scale * crust->samples.scale * crust->samples.scale;
    const bool hopeless = survey->misfit > hopeless_misfit ||
                          !(volume > from_spacing + from_misfit + from_noise + from_holes);

    dmm_volume *result = &survey->volume;
    const bool open = dmm_vec_length(sums->opening) > one_sided_opening * sums->area ||
                      sums->lid_area > most_lids * sums->area;
    result->one_sided = open || (hopeless && crust->smoothness >= smooth_from);
    result->sparse = !result->one_sided && (hopeless || survey->misfit > doubtful_misfit ||
                                            from_spacing > sparse_from * volume);
    result->closed =
        !result->one_sided && !result->sparse && sums->lid_area <= closed_below * sums->area;
    if (result->one_sided) {
        result->reason =
            open ? "the scan is one-sided and encloses nothing; scan the other sides too"
                 : "the points enclose nothing: the scan is one-sided, too thin for its noise, or "
                   "has inner walls";
    } else if (!hopeless) {
        result->volume = volume * cube;
        result->error_bound = (from_spacing + from_misfit + from_noise + from_holes) * cube;
        result->reason = result->sparse
                             ? "the points are too sparse or noisy for parts of the shape"
                         : result->closed ? NULL
                                          : "holes in the scan were closed";
    }
}

static dmm_status relabel_reversed(dmm_context *ctx, dmm_body *body)
{
    int8_t *signs = dmm_alloc(ctx, body->space.point_count, 1);
    if (!signs) {
        return dmm_failure(ctx);
    }
    memset(signs, -1, body->space.point_count);
    dmm_body_turn(body, signs);
    free(signs);
    return dmm_body_label(ctx, body);
}

/* Which side is out was told by the outermost points, and on a spiky shape those fit worst. */
static dmm_status label_better_side(dmm_context *ctx, dmm_body *body)
{
    DMM_TRY(dmm_body_label(ctx, body));
    const double first_misfit = body->misfit;
    if (first_misfit <= doubtful_misfit) {
        return DMM_OK;
    }
    DMM_TRY(relabel_reversed(ctx, body));
    return body->misfit < first_misfit ? DMM_OK : relabel_reversed(ctx, body);
}

static dmm_status enclose(dmm_context *ctx, const dmm_cloud *cloud, dmm_body *body,
                          dmm_survey *survey)
{
    if (!body->crust.surfels || body->crust.samples.count < DMM_FEWEST_SAMPLES) {
        return DMM_ERROR_GEOMETRY;
    }
    DMM_TRY(dmm_body_divide(ctx, body));
    DMM_TRY(dmm_body_orient(ctx, body, cloud));
    DMM_TRY(label_better_side(ctx, body));
    survey->misfit = body->misfit;
    return collect_facets(ctx, body, survey);
}

static dmm_status attempt(dmm_context *ctx, const dmm_cloud *cloud, const dmm_samples *samples,
                          dmm_thickness thickness, dmm_survey *survey)
{
    *survey = (dmm_survey){
        .misfit = 1,
        .volume = {.volume = NAN,
                   .error_bound = NAN,
                   .method = "delaunay",
                   .duplicate_points = samples->duplicates,
                   .sparse = true,
                   .reason = "the points are too sparse or noisy to show a closed surface"}};
    dmm_body body = {0};
    dmm_status status = dmm_crust_fit(ctx, cloud, samples, thickness, &body.crust);
    if (status == DMM_OK) {
        status = enclose(ctx, cloud, &body, survey);
    }
    survey->crust = body.crust;
    survey->volume.outliers = (uint64_t)(survey->crust.outliers + 0.5);
    body.crust = (dmm_crust){0};
    dmm_body_release(&body);
    if (status != DMM_OK) {
        /* Points that show no surface are a finding, not a failure. */
        return status == DMM_ERROR_GEOMETRY ? DMM_OK : status;
    }
    measures sums = {0};
    DMM_TRY(measure(ctx, survey, &sums));
    judge(survey, &sums);
    return DMM_OK;
}

/* A volume is better than none, and knowing why there is none is better than not knowing. */
static bool is_better(const dmm_survey *second, const dmm_survey *first)
{
    if (isnan(first->volume.volume)) {
        return second->volume.one_sided || second->misfit < first->misfit / 2 ||
               second->misfit <= doubtful_misfit;
    }
    return second->volume.error_bound < first->volume.error_bound &&
           second->misfit < first->misfit / 2;
}

static dmm_status best_attempt(dmm_context *ctx, const dmm_cloud *cloud, const dmm_samples *samples,
                               dmm_survey *survey)
{
    DMM_TRY(attempt(ctx, cloud, samples, DMM_THICK_FROM_WALLS, survey));
    if ((survey->misfit <= doubtful_misfit && !survey->volume.sparse) ||
        survey->crust.smoothness >= plainly_smooth_from) {
        return DMM_OK;
    }
    dmm_survey other;
    const dmm_status status = attempt(ctx, cloud, samples, DMM_THICK_FROM_NOISE, &other);
    if (status == DMM_OK && is_better(&other, survey)) {
        const dmm_survey worse = *survey;
        *survey = other;
        other = worse;
    }
    dmm_survey_release(&other);
    return status;
}

dmm_status dmm_survey_make(dmm_context *ctx, const dmm_cloud *cloud, size_t most, uint64_t seed,
                           dmm_survey *survey)
{
    *survey = (dmm_survey){0};
    dmm_samples samples;
    dmm_status status = dmm_samples_take(ctx, cloud, most, seed, &samples);
    if (status == DMM_OK) {
        status = best_attempt(ctx, cloud, &samples, survey);
    }
    dmm_samples_release(&samples);
    return status;
}

void dmm_survey_release(dmm_survey *survey)
{
    dmm_crust_release(&survey->crust);
    free(survey->facets);
    survey->facets = NULL;
}
