/* The widest principal axis is the limb's only when the limb is long and straight. So several
 * spines are tried, each with a rough fit to a few of the points, and the best one is kept. */
#include "libdmm/geometry/fit/align.h"

#include "libdmm/base/memory.h"
#include "libdmm/geometry/fit/net.h"
#include "libdmm/geometry/pca.h"

enum { TRIAL_POINTS = 3000, TRIAL_AROUND = 6, TRIAL_MAX_ALONG = 20 };

typedef struct search {
    const dmm_limb *scan;
    dmm_points points;
    dmm_foot *feet;
    dmm_spine best;
    double best_score;
    double best_misfit;
} search;

size_t dmm_fit_square_rings(const dmm_template *tube, size_t around, size_t at_most)
{
    const double rings = round((double)around * tube->length / (2 * M_PI * tube->radius));
    return (size_t)fmin(fmax(rings, 4), (double)at_most);
}

/* The RMS of how far the surface runs out beyond the scan, as it does when it bridges an opening.
 */
static double overhang_of(const dmm_net *net, const dmm_limb *scan)
{
    enum { STEPS = 20 };
    double sum = 0;
    double area = 0;
    for (int row = 0; row < STEPS; row++) {
        for (int column = 0; column < STEPS; column++) {
            const dmm_place place = {(double)column / STEPS, (row + 0.5) / STEPS};
            const dmm_net_point point = dmm_net_evaluate(net, place);
            const double weight = dmm_vec_length(dmm_vec_cross(point.by_u, point.by_v));
            const dmm_neighbor nearest = dmm_kdtree_nearest(scan->pool_tree, point.position);
            const double beyond = fmax(sqrt(nearest.distance_squared) - 2 * scan->spacing, 0);
            sum += weight * beyond * beyond;
            area += weight;
        }
    }
    return sqrt(sum / area);
}

static void judge(search *hunt, const dmm_spine *spine, const dmm_net *net)
{
    double sum = 0;
    for (size_t i = 0; i < hunt->points.count; i++) {
        sum += hunt->feet[i].distance * hunt->feet[i].distance;
    }
    const double misfit = sqrt(sum / (double)hunt->points.count);
    const double slight = 0.004 * net->tube.radius;
    const double score =
        (misfit + 0.5 * overhang_of(net, hunt->scan) + slight) * (net->folded ? 100 : 1);
    /* Plainer spines come first, and give way only to a clearly better one. */
    if (score < 0.8 * hunt->best_score) {
        hunt->best = *spine;
        hunt->best_score = score;
        hunt->best_misfit = misfit;
    }
}

static dmm_status try_spine(dmm_context *ctx, search *hunt, const dmm_spine *spine)
{
    dmm_template tube;
    DMM_TRY(dmm_template_init(ctx, spine, hunt->points, &tube));
    if (dmm_spine_curvature(spine) * tube.radius > 0.95) {
        return DMM_OK; /* its rays would cross */
    }
    const dmm_net_layout layout = {
        3, dmm_breaks_even(TRIAL_AROUND),
        dmm_breaks_even(dmm_fit_square_rings(&tube, TRIAL_AROUND, TRIAL_MAX_ALONG))};
    dmm_net *net = NULL;
    DMM_TRY(dmm_net_new(ctx, &tube, &layout, &net));
    dmm_net_first_feet(&tube, hunt->points, hunt->feet);
    const dmm_status status = dmm_net_solve(ctx, net, hunt->points, hunt->feet, 2);
    if (status == DMM_OK) {
        judge(hunt, spine, net);
    }
    dmm_net_free(net);
    return status;
}

/* Tries the spine nearly straight, and then ever freer to bend. */
static dmm_status try_bending(dmm_context *ctx, search *hunt, dmm_spine *spine)
{
    static const dmm_spine_manner manners[] = {
        {30, false}, {1.2, false}, {0.6, false}, {0.7, true}};
    for (size_t i = 0; i < DMM_COUNT_OF(manners); i++) {
        DMM_TRY(dmm_spine_centre(ctx, spine, hunt->points, manners[i]));
        DMM_TRY(try_spine(ctx, hunt, spine));
    }
    return DMM_OK;
}

/* The direction in which the centre sees no points: the opening of a short stump, whose principal
 * axes say nothing. Zero where there is none. */
static dmm_vec opening_of(const dmm_pca *pca, dmm_points points)
{
    enum { DIRECTIONS = 128 };
    dmm_vec sum = dmm_vec_of(0, 0, 0);
    for (int k = 0; k < DIRECTIONS; k++) {
        const double z = 1 - (2.0 * k + 1) / DIRECTIONS;
        const double angle = k * M_PI * (3 - sqrt(5));
        const double aside = sqrt(1 - z * z);
        const dmm_vec direction = dmm_vec_of(aside * cos(angle), aside * sin(angle), z);
        bool empty = true;
        for (size_t i = 0; i < points.count && empty; i++) {
            const dmm_vec toward = dmm_vec_unit(dmm_vec_sub(points.at[i], pca->mean));
            empty = dmm_vec_dot(toward, direction) < 0.97;
        }
        sum = empty ? dmm_vec_add(sum, direction) : sum;
    }
    return dmm_vec_unit(sum);
}

static dmm_status try_axes(dmm_context *ctx, search *hunt)
{
    const dmm_pca pca = dmm_pca_of(hunt->scan->sample, hunt->scan->sample_count);
    const dmm_vec axes[] = {pca.axes[0], opening_of(&pca, hunt->points), pca.axes[1], pca.axes[2]};
    const bool slender = pca.variances[0] > 3 * pca.variances[1];
    for (size_t i = 0; i < (slender ? 1 : DMM_COUNT_OF(axes)); i++) {
        if (dmm_vec_length(axes[i]) > 0) {
            const dmm_vec across = pca.axes[fabs(dmm_vec_dot(axes[i], pca.axes[1])) < 0.7 ? 1 : 2];
            dmm_spine spine;
            dmm_spine_straight(&spine, pca.mean, dmm_vec_scale(axes[i], sqrt(pca.variances[0])),
                               across);
            DMM_TRY(try_bending(ctx, hunt, &spine));
        }
    }
    return DMM_OK;
}

dmm_status dmm_fit_align(dmm_context *ctx, const dmm_limb *scan, dmm_template *tube, double *misfit)
{
    search hunt = {.scan = scan, .points = dmm_limb_sample(scan, TRIAL_POINTS)};
    hunt.best_score = INFINITY;
    hunt.feet = dmm_alloc(ctx, hunt.points.count, sizeof(dmm_foot));
    if (!hunt.feet) {
        return dmm_failure(ctx);
    }
    const dmm_status status = try_axes(ctx, &hunt);
    free(hunt.feet);
    DMM_TRY(status);
    if (!isfinite(hunt.best_score)) {
        return DMM_FAIL(ctx, DMM_ERROR_GEOMETRY, "the points lie around no axis, so are no tube");
    }
    *misfit = hunt.best_misfit;
    return dmm_template_init(ctx, &hunt.best, dmm_limb_sample(scan, SIZE_MAX), tube);
}
