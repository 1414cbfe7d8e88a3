/* Where the patches' borders go. To meet a tolerance there are more patches each round, crowded
 * toward the points that still miss it. */
#include "libdmm/base/memory.h"
#include "libdmm/geometry/fit/fit.h"

#include <float.h>

/* The work of a solution grows as along * around^3, so refinement stops short of the limits. */
enum { MAX_CONTROLS = 16384, POINTS_A_CONTROL = 3, IDLE_ROUNDS = 2 };
enum { REBALANCINGS = 3, MAX_REBALANCED = 4096 };

static const double growth = 1.25;
static const double comfortable = 0.9;

typedef struct refinement {
    const dmm_limb *scan;
    dmm_points points;
    double tolerance;
    dmm_foot *feet;
    dmm_net *net;  /* the latest */
    dmm_net *best; /* may be the same */
    double best_score;
    double best_missing;
    int idle_rounds;
} refinement;

static size_t control_count(const dmm_net *net)
{
    return net->around.controls * net->along.controls;
}

static double share_missing(const refinement *work)
{
    size_t missing = 0;
    for (size_t i = 0; i < work->points.count; i++) {
        missing += work->feet[i].distance > work->tolerance;
    }
    return (double)missing / (double)work->points.count;
}

/* Generalized cross-validation: an RMS error that does not fall when patches only follow noise. */
static double score_of(const refinement *work)
{
    double sum = 0;
    for (size_t i = 0; i < work->points.count; i++) {
        sum += work->feet[i].distance * work->feet[i].distance;
    }
    const double count = (double)work->points.count;
    return sqrt(sum / count) / fmax(1 - (double)control_count(work->net) / count, 0.1);
}

static dmm_status solve_on(dmm_context *ctx, refinement *work, const dmm_template *tube,
                           const dmm_net_layout *layout, int passes)
{
    if (work->net != work->best) {
        dmm_net_free(work->net);
    }
    DMM_TRY(dmm_net_new(ctx, tube, layout, &work->net));
    DMM_TRY(dmm_net_solve(ctx, work->net, work->points, work->feet, passes));
    const double score = score_of(work);
    work->idle_rounds++;
    const double missing = share_missing(work);
    const bool better = score < 0.98 * work->best_score || missing < 0.85 * work->best_missing;
    if (!work->best || (better && !work->net->folded)) {
        dmm_net_free(work->best);
        work->best = work->net;
        work->best_score = work->net->folded ? INFINITY : score;
        work->best_missing = missing;
        work->idle_rounds = 0;
    }
    return DMM_OK;
}

/* Shares the spans out again, `factor` times as many, by the need in and beside each. */
static dmm_breaks respaced(const dmm_knots *knots, const double *needs, double factor, size_t limit)
{
    const size_t spans = knots->breaks.spans;
    double weights[DMM_MAX_SPANS];
    double total = DBL_MIN;
    for (size_t i = 0; i < spans; i++) {
        const size_t before = i > 0 ? i - 1 : knots->periodic ? spans - 1 : i;
        const size_t after = i + 1 < spans ? i + 1 : knots->periodic ? 0 : i;
        weights[i] = needs[before] + 2 * needs[i] + needs[after];
        total += weights[i];
    }
    for (size_t i = 0; i < spans; i++) {
        weights[i] = fmin(1 + 0.4 * (double)spans * weights[i] / total, 2.2);
    }
    const size_t wanted = (size_t)ceil((double)spans * factor);
    return dmm_breaks_spread(&knots->breaks, weights,
                             DMM_MIN(wanted, limit / dmm_knot_repeats(knots->degree)));
}

/* Patches are needed where points are about to miss the tolerance; without one, where the squared
 * error is. */
static dmm_net_layout next_layout(const refinement *work, double factor)
{
    const dmm_net *net = work->net;
    double around[DMM_MAX_SPANS] = {0};
    double along[DMM_MAX_SPANS] = {0};
    for (size_t i = 0; i < work->points.count; i++) {
        const dmm_foot *foot = &work->feet[i];
        const double need = work->tolerance > 0 ? foot->distance > 0.8 * work->tolerance
                                                : foot->distance * foot->distance;
        around[dmm_breaks_find(&net->around.breaks, foot->place.u)] += need;
        along[dmm_breaks_find(&net->along.breaks, foot->place.v)] += need;
    }
    return (dmm_net_layout){net->around.degree,
                            respaced(&net->around, around, factor, DMM_FIT_MAX_AROUND),
                            respaced(&net->along, along, factor, DMM_FIT_MAX_ALONG)};
}

/* Keeps the number of patches, and moves their borders for as long as that helps. */
static dmm_status rebalance(dmm_context *ctx, refinement *work, const dmm_template *tube)
{
    for (int round = 0; round < REBALANCINGS && work->idle_rounds == 0; round++) {
        if (control_count(work->net) > MAX_REBALANCED) {
            break;
        }
        const dmm_net_layout layout = next_layout(work, 1);
        DMM_TRY(solve_on(ctx, work, tube, &layout, 2));
    }
    return DMM_OK;
}

static bool worth_solving(const refinement *work, const dmm_net_layout *layout)
{
    const size_t repeats = dmm_knot_repeats(layout->degree);
    const size_t controls = layout->around.spans * layout->along.spans * repeats * repeats;
    return work->idle_rounds < IDLE_ROUNDS &&
           controls <= DMM_MIN(MAX_CONTROLS, work->points.count / POINTS_A_CONTROL);
}

/* The sample only hints at success; all of the scan decides. Replaces *fit if the latest net meets
 * the tolerance. */
static dmm_status keep_if_within(dmm_context *ctx, const refinement *work, dmm_fit **fit)
{
    if (work->net->folded || share_missing(work) > 0.01) {
        return DMM_OK;
    }
    dmm_fit *latest = NULL;
    DMM_TRY(dmm_fit_of_net(ctx, work->net, work->scan, &latest));
    if (latest->report.percentile_99 <= work->tolerance) {
        dmm_fit_free(*fit);
        *fit = latest;
    } else {
        dmm_fit_free(latest);
    }
    return DMM_OK;
}

/* A bare pass earns one more round, so that the surface still passes once CAD has meshed it. */
static dmm_status meet_tolerance(dmm_context *ctx, refinement *work, const dmm_template *tube,
                                 dmm_fit **fit)
{
    DMM_TRY(keep_if_within(ctx, work, fit));
    bool done = *fit && (*fit)->report.percentile_99 <= comfortable * work->tolerance;
    while (!done) {
        const dmm_net_layout layout = next_layout(work, growth);
        if (!worth_solving(work, &layout)) {
            break;
        }
        done = *fit != NULL;
        dmm_progress(ctx, "refining", 0.01 / fmax(share_missing(work), 0.011));
        DMM_TRY(solve_on(ctx, work, tube, &layout, 2));
        DMM_TRY(keep_if_within(ctx, work, fit));
        done |= *fit && (*fit)->report.percentile_99 <= comfortable * work->tolerance;
    }
    return DMM_OK;
}

static dmm_status run(dmm_context *ctx, refinement *work, const dmm_template *tube,
                      const dmm_net_layout *layout, dmm_fit **fit)
{
    dmm_net_first_feet(tube, work->points, work->feet);
    DMM_TRY(solve_on(ctx, work, tube, layout, 3));
    DMM_TRY(work->tolerance > 0 ? meet_tolerance(ctx, work, tube, fit)
                                : rebalance(ctx, work, tube));
    return *fit ? DMM_OK : dmm_fit_of_net(ctx, work->best, work->scan, fit);
}

dmm_status dmm_fit_refine(dmm_context *ctx, const dmm_limb *scan, const dmm_template *tube,
                          const dmm_net_layout *layout, double tolerance, dmm_fit **fit)
{
    *fit = NULL;
    refinement work = {.scan = scan, .points = dmm_limb_sample(scan, SIZE_MAX)};
    work.tolerance = tolerance;
    work.feet = dmm_alloc(ctx, work.points.count, sizeof(dmm_foot));
    const dmm_status status = work.feet ? run(ctx, &work, tube, layout, fit) : dmm_failure(ctx);
    if (work.net != work.best) {
        dmm_net_free(work.net);
    }
    dmm_net_free(work.best);
    free(work.feet);
    if (status != DMM_OK) {
        dmm_fit_free(*fit);
        *fit = NULL;
    }
    return status;
}
