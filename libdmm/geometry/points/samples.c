#include "libdmm/geometry/points/samples.h"

#include "libdmm/base/memory.h"
#include "libdmm/base/random.h"
#include "libdmm/geometry/kdtree.h"
#include "libdmm/geometry/points/each.h"
#include "libdmm/geometry/quantile.h"

#include <string.h>

enum { FRAME_POINTS = 1024, PILOTS = 4096, PILOT_NEIGHBORS = 12 };

static const double remote_from = 1e4;
/* Densities within this factor of the median count as even: both sides of a thin wall look like
 * one surface that is twice as dense, and need their points most. */
static const double even_within = 3;
static const double most_favor = 16;

/* How likely each region's points are to be taken. */
typedef struct thinning {
    dmm_vec pilots[PILOTS];
    double areas[PILOTS];
    double chances[PILOTS];
    size_t pilot_count;
    double least_chance;
    double most_chance;
    dmm_kdtree *tree;
    const dmm_cloud *cloud;
    const dmm_samples *samples;
    bool *unwanted;
} thinning;

/* By quantiles, so that one wild point cannot cost the others their digits. */
static void choose_frame(const dmm_cloud *cloud, dmm_samples *samples)
{
    double values[FRAME_POINTS];
    const size_t count = DMM_MIN(samples->count, FRAME_POINTS);
    double widest = 0;
    for (int axis = 0; axis < 3; axis++) {
        for (size_t i = 0; i < count; i++) {
            const dmm_point_tag tag = samples->tags[(uint64_t)i * samples->count / count];
            values[i] = cloud->points[tag.source].at[axis] / 2;
        }
        const double low = dmm_quantile(values, count, 0.05);
        const double high = dmm_quantile(values, count, 0.95);
        samples->centre.at[axis] = low + high;
        widest = DMM_MAX(widest, high - low);
    }
    samples->scale = widest > 0 ? widest : 1;
}

/* Returns false for a remote point. */
static bool to_frame(const dmm_samples *samples, dmm_vec point, dmm_vec *result)
{
    const dmm_vec offset = dmm_vec_sub(point, samples->centre);
    *result =
        dmm_vec_of(offset.x / samples->scale, offset.y / samples->scale, offset.z / samples->scale);
    return dmm_vec_dot(*result, *result) < remote_from * remote_from;
}

/* In [0, 1), and independent of the coins' use as single bits. */
static double lot_of(dmm_point_tag tag)
{
    return dmm_random_unit(&(dmm_random){tag.coins});
}

/* The lower quartile among neighbours gives a stray pilot the area of the surface near it. */
static void measure_areas(thinning *plan)
{
    dmm_neighbor near[PILOT_NEIGHBORS];
    for (size_t i = 0; i < plan->pilot_count; i++) {
        const size_t found =
            dmm_kdtree_neighbors(plan->tree, plan->pilots[i], PILOT_NEIGHBORS, near);
        plan->chances[i] = near[found - 1].distance_squared;
    }
    for (size_t i = 0; i < plan->pilot_count; i++) {
        double areas[PILOT_NEIGHBORS];
        const size_t found =
            dmm_kdtree_neighbors(plan->tree, plan->pilots[i], PILOT_NEIGHBORS, near);
        for (size_t j = 0; j < found; j++) {
            areas[j] = plan->chances[near[j].index];
        }
        plan->areas[i] = dmm_quantile(areas, found, 0.25);
    }
}

static void set_chances(thinning *plan, double share)
{
    const size_t count = plan->pilot_count;
    memcpy(plan->chances, plan->areas, count * sizeof *plan->areas);
    const double usual = dmm_quantile(plan->chances, count, 0.5);
    for (size_t i = 0; i < count; i++) {
        const double ratio = usual > 0 ? plan->areas[i] / usual : 1;
        plan->chances[i] = ratio > even_within       ? DMM_MIN(ratio, most_favor)
                           : ratio < 1 / even_within ? DMM_MAX(ratio, 1 / most_favor)
                                                     : 1;
    }
    for (int round = 0; round < 8; round++) {
        double sum = 0;
        for (size_t i = 0; i < count; i++) {
            sum += DMM_MIN(plan->chances[i], round ? 1 : most_favor);
        }
        for (size_t i = 0; i < count; i++) {
            plan->chances[i] *= share * (double)count / sum;
        }
    }
    plan->least_chance = plan->most_chance = share;
    for (size_t i = 0; i < count; i++) {
        plan->least_chance = DMM_MIN(plan->least_chance, plan->chances[i]);
        plan->most_chance = DMM_MAX(plan->most_chance, plan->chances[i]);
    }
}

static void draw_lot(void *user, size_t index)
{
    const thinning *plan = user;
    const dmm_point_tag tag = plan->samples->tags[index];
    const double lot = lot_of(tag);
    dmm_vec point;
    plan->unwanted[index] = lot >= plan->most_chance;
    if (lot >= plan->least_chance && lot < plan->most_chance &&
        to_frame(plan->samples, plan->cloud->points[tag.source], &point)) {
        plan->unwanted[index] = lot >= plan->chances[dmm_kdtree_nearest(plan->tree, point).index];
    }
}

static dmm_status thin_by_plan(dmm_context *ctx, thinning *plan, dmm_samples *samples)
{
    const double pilot_chance = 0.9 * PILOTS / (double)samples->count;
    for (size_t i = 0; i < samples->count && plan->pilot_count < PILOTS; i++) {
        if (1 - lot_of(samples->tags[i]) <= pilot_chance) {
            plan->pilot_count += to_frame(samples, plan->cloud->points[samples->tags[i].source],
                                          &plan->pilots[plan->pilot_count]);
        }
    }
    DMM_TRY(dmm_kdtree_new(ctx, plan->pilots, plan->pilot_count, &plan->tree));
    measure_areas(plan);
    set_chances(plan, samples->share);
    plan->unwanted = dmm_alloc(ctx, samples->count, sizeof *plan->unwanted);
    if (!plan->unwanted) {
        return dmm_failure(ctx);
    }
    DMM_TRY(dmm_for_each(ctx, NULL, samples->count, draw_lot, plan));
    dmm_samples_remove(samples, plan->unwanted);
    return DMM_OK;
}

static dmm_status thin(dmm_context *ctx, const dmm_cloud *cloud, dmm_samples *samples)
{
    thinning *plan = dmm_alloc_zeroed(ctx, 1, sizeof *plan);
    if (!plan) {
        return dmm_failure(ctx);
    }
    plan->cloud = cloud;
    plan->samples = samples;
    const dmm_status status = thin_by_plan(ctx, plan, samples);
    dmm_kdtree_free(plan->tree);
    free(plan->unwanted);
    free(plan);
    return status;
}

static dmm_status gather_points(dmm_context *ctx, const dmm_cloud *cloud, dmm_samples *samples)
{
    samples->points = dmm_alloc(ctx, samples->count, sizeof *samples->points);
    if (!samples->points) {
        return dmm_failure(ctx);
    }
    size_t kept = 0;
    for (size_t i = 0; i < samples->count; i++) {
        const dmm_point_tag tag = samples->tags[i];
        samples->tags[kept] = tag;
        kept += to_frame(samples, cloud->points[tag.source], &samples->points[kept]);
    }
    samples->remote = samples->count - kept;
    samples->count = kept;
    return DMM_OK;
}

static dmm_status sort_in_space(dmm_context *ctx, const dmm_cloud *cloud, dmm_samples *samples)
{
    dmm_kdtree *tree = NULL;
    DMM_TRY(dmm_kdtree_new(ctx, samples->points, samples->count, &tree));
    dmm_point_tag *sorted = dmm_alloc(ctx, samples->count, sizeof *sorted);
    if (sorted) {
        for (size_t i = 0; i < samples->count; i++) {
            sorted[i] = samples->tags[dmm_kdtree_index_at(tree, i)];
            to_frame(samples, cloud->points[sorted[i].source], &samples->points[i]);
        }
        free(samples->tags);
        samples->tags = sorted;
    }
    dmm_kdtree_free(tree);
    return sorted ? DMM_OK : dmm_failure(ctx);
}

dmm_status dmm_samples_take(dmm_context *ctx, const dmm_cloud *cloud, size_t most, uint64_t seed,
                            dmm_samples *samples)
{
    *samples = (dmm_samples){.share = 1};
    DMM_TRY(
        dmm_tag_distinct(ctx, cloud->points, cloud->count, seed, &samples->tags, &samples->count));
    samples->duplicates = cloud->count - samples->count;
    choose_frame(cloud, samples);
    if (samples->count > most) {
        samples->share = (double)most / (double)samples->count;
        DMM_TRY(thin(ctx, cloud, samples));
    }
    DMM_TRY(gather_points(ctx, cloud, samples));
    return sort_in_space(ctx, cloud, samples);
}

void dmm_samples_release(dmm_samples *samples)
{
    free(samples->points);
    free(samples->tags);
    *samples = (dmm_samples){0};
}

void dmm_samples_remove(dmm_samples *samples, const bool *unwanted)
{
    size_t kept = 0;
    for (size_t i = 0; i < samples->count; i++) {
        if (samples->points) {
            samples->points[kept] = samples->points[i];
        }
        samples->tags[kept] = samples->tags[i];
        kept += !unwanted[i];
    }
    samples->count = kept;
}
