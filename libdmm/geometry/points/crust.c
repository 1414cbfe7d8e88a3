#include "libdmm/geometry/points/crust.h"

#include "libdmm/base/memory.h"
#include "libdmm/geometry/kdtree.h"
#include "libdmm/geometry/pca.h"
#include "libdmm/geometry/points/each.h"
#include "libdmm/geometry/points/tangent.h"
#include "libdmm/geometry/quantile.h"

enum {
    PROBES = 256,
    NOISE_ROUNDS = 9,
    MOST_HALVINGS = 10,
    IMPROVEMENTS = 2,
    WITNESSES = 2,
    THINNED_ENOUGH = 3000
};

/* Radii of neighbourhoods, in deviations of the noise: the least that shows a surface, and the
 * least that shows the two sides of a wall. */
static const double clear_radius = 7;
static const double two_sided_radius = 12.5;

typedef struct neighborhood {
    uint32_t members[DMM_NEIGHBORS];
    double radius;
} neighborhood;

typedef struct fitting {
    const dmm_cloud *cloud;
    dmm_crust *crust;
    dmm_samples *samples;
    dmm_kdtree *tree;
    neighborhood *neighborhoods;
    double usual_radius;
    int halvings;
    dmm_tangent *patches; /* in units of each neighbourhood's radius */
    dmm_tangent *improved;
    bool *credible;
    bool *unwanted;
} fitting;

static void find_neighbors(void *user, size_t sample)
{
    fitting *work = user;
    dmm_neighbor found[DMM_NEIGHBORS];
    dmm_kdtree_neighbors(work->tree, work->samples->points[sample], DMM_NEIGHBORS, found);
    neighborhood *near = &work->neighborhoods[sample];
    for (int i = 0; i < DMM_NEIGHBORS; i++) {
        near->members[i] = found[i].index;
    }
    near->radius = DMM_MAX(sqrt(found[DMM_NEIGHBORS - 1].distance_squared), 1e-12);
}

static size_t probed_sample(const fitting *work, size_t probe)
{
    return (size_t)((uint64_t)probe * work->samples->count / PROBES);
}

static dmm_status find_neighborhoods(dmm_context *ctx, fitting *work)
{
    dmm_kdtree_free(work->tree);
    DMM_TRY(dmm_kdtree_new(ctx, work->samples->points, work->samples->count, &work->tree));
    DMM_TRY(dmm_for_each(ctx, NULL, work->samples->count, find_neighbors, work));
    double radii[PROBES];
    for (size_t i = 0; i < PROBES; i++) {
        radii[i] = work->neighborhoods[probed_sample(work, i)].radius;
    }
    work->usual_radius = dmm_quantile(radii, PROBES, 0.5);
    return DMM_OK;
}

static dmm_vec offset_to(const fitting *work, size_t from, size_t to)
{
    return dmm_vec_sub(work->samples->points[to], work->samples->points[from]);
}

static void look_around(const fitting *work, size_t sample, dmm_surroundings *around)
{
    const neighborhood *near = &work->neighborhoods[sample];
    const double scale = 1 / near->radius;
    for (int i = 0; i < DMM_NEIGHBORS; i++) {
        around->offsets[i] = dmm_vec_scale(offset_to(work, sample, near->members[i]), scale);
    }
    around->noise = work->crust->noise * scale;
}

/* Seeks the noise at which the patches are no rougher than it. From zero this stops short of the
 * thickness of thin walls, and of the steps of a depth camera; from above it takes them in. Each
 * round looks wider than the last result, so as not to stall. */
static double estimate_noise(const fitting *work, dmm_thickness thickness)
{
    double noise = thickness == DMM_THICK_FROM_WALLS ? 0 : work->usual_radius / clear_radius;
    for (int round = 0; round < NOISE_ROUNDS; round++) {
        double roughness[PROBES];
        for (size_t i = 0; i < PROBES; i++) {
            const size_t sample = probed_sample(work, i);
            const double radius = work->neighborhoods[sample].radius;
            dmm_surroundings around;
            look_around(work, sample, &around);
            around.noise = 1.25 * noise / radius;
            roughness[i] = dmm_tangent_find(&around, dmm_vec_of(0, 0, 0), i, 3).roughness * radius;
        }
        const double before = noise;
        noise = dmm_quantile(roughness, PROBES, 0.4);
        if (fabs(noise - before) <= 0.03 * before || noise < 1e-3 * work->usual_radius) {
            break;
        }
    }
    return noise;
}

/* Along a scan line, inside the noise, or among near copies of each point, the nearest points say
 * nothing about the surface. Half of such points go, and every copy but the first. */
static void mark_if_crowded(void *user, size_t sample)
{
    fitting *work = user;
    dmm_surroundings around;
    look_around(work, sample, &around);
    bool copy = false;
    for (int i = 0; dmm_vec_length(around.offsets[i]) < 0.03 && i < DMM_NEIGHBORS - 1; i++) {
        copy |= work->neighborhoods[sample].members[i] < sample;
    }
    const dmm_pca spread = dmm_pca_of(around.offsets, DMM_NEIGHBORS);
    /* A quarter of the neighbours lie within half the radius on a surface, and within a quarter
     * of it on a curve. */
    const bool on_curve = spread.variances[1] < 0.04 * spread.variances[0] ||
                          dmm_vec_length(around.offsets[DMM_NEIGHBORS / 4]) < 0.3;
    const bool crowded = on_curve || around.noise * clear_radius > 1;
    const bool tails = work->samples->tags[sample].coins >> (31 - work->halvings) & 1;
    work->unwanted[sample] = copy || (crowded && tails);
}

/* Halves the crowded parts until they show their surface. Sets `clear` to whether they do. */
static dmm_status thin_crowds(dmm_context *ctx, fitting *work, dmm_thickness thickness, bool *clear)
{
    dmm_crust *crust = work->crust;
    dmm_samples *samples = work->samples;
    *clear = false;
    for (; work->halvings <= MOST_HALVINGS && samples->count >= DMM_FEWEST_SAMPLES;
         work->halvings++) {
        DMM_TRY(find_neighborhoods(ctx, work));
        crust->noise = estimate_noise(work, thickness);
        if (thickness == DMM_THICK_FROM_WALLS) {
            crust->noise = DMM_MIN(crust->noise, work->usual_radius / two_sided_radius);
        }
        DMM_TRY(dmm_for_each(ctx, NULL, samples->count, mark_if_crowded, work));
        size_t crowded = 0;
        for (size_t i = 0; i < samples->count; i++) {
            crowded += work->unwanted[i];
        }
        if (crowded <= samples->count / 16 ||
            (thickness == DMM_THICK_FROM_NOISE && samples->count < THINNED_ENOUGH)) {
            *clear = true;
            break;
        }
        dmm_samples_remove(samples, work->unwanted);
    }
    return DMM_OK;
}

static void find_patch(void *user, size_t sample)
{
    fitting *work = user;
    const dmm_point_tag tag = work->samples->tags[sample];
    const dmm_vec *given = work->cloud->normals;
    dmm_surroundings around;
    look_around(work, sample, &around);
    work->patches[sample] = dmm_tangent_find(
        &around, given ? dmm_vec_unit(given[tag.source]) : dmm_vec_of(0, 0, 0), tag.coins, 1);
}

static double height_above(const fitting *work, size_t owner, size_t sample)
{
    const dmm_tangent *patch = &work->patches[owner];
    return dmm_vec_dot(patch->normal, offset_to(work, owner, sample)) -
           patch->height * work->neighborhoods[owner].radius;
}

/* Each neighbour's plane is moved, if need be, to within the noise of this point. */
static void improve_patch(void *user, size_t sample)
{
    fitting *work = user;
    const neighborhood *near = &work->neighborhoods[sample];
    dmm_surroundings around;
    dmm_tangent planes[DMM_NEIGHBORS];
    look_around(work, sample, &around);
    const double leeway = 2 * around.noise;
    const double scale = 1 / near->radius;
    for (int i = 0; i < DMM_NEIGHBORS; i++) {
        const double height = -height_above(work, near->members[i], sample) * scale;
        planes[i] = (dmm_tangent){.normal = work->patches[near->members[i]].normal,
                                  .height = DMM_MAX(DMM_MIN(height, leeway), -leeway)};
    }
    work->improved[sample] = dmm_tangent_improve(&around, planes);
}

static bool reaches(const fitting *work, size_t owner, size_t sample)
{
    const dmm_vec offset = offset_to(work, owner, sample);
    const double reach = 1.3 * work->neighborhoods[owner].radius;
    return dmm_vec_dot(offset, offset) <= reach * reach;
}

/* A stray is not the neighbour of its neighbours, unless they are strays too. Those differ from a
 * thinly scanned part by lying on no common patches, or by being a hundred times sparser. */
static void mark_if_credible(void *user, size_t sample)
{
    fitting *work = user;
    const neighborhood *near = &work->neighborhoods[sample];
    int mutual = 0;
    double support = 0;
    for (int i = 0; i < DMM_NEIGHBORS; i++) {
        if (reaches(work, near->members[i], sample)) {
            mutual++;
            support += work->patches[near->members[i]].support;
        }
    }
    const double sparseness = near->radius / work->usual_radius;
    work->credible[sample] = mutual > (sparseness <= 2 ? 2 : 3) * DMM_NEIGHBORS / 4 &&
                             (sparseness <= 3.5 || (sparseness <= 10 && support >= 0.3 * mutual));
}

static bool vouches(const fitting *work, size_t owner, size_t sample)
{
    const double leeway = 3 * work->crust->noise + 0.1 * work->neighborhoods[owner].radius;
    return work->credible[owner] && reaches(work, owner, sample) &&
           fabs(height_above(work, owner, sample)) <= leeway;
}

static void mark_strays(fitting *work)
{
    for (size_t sample = 0; sample < work->samples->count; sample++) {
        int witnesses = 0;
        for (int i = 1; i < DMM_NEIGHBORS && witnesses < WITNESSES; i++) {
            witnesses += vouches(work, work->neighborhoods[sample].members[i], sample);
        }
        work->unwanted[sample] = witnesses < WITNESSES;
    }
    /* Beside a dense part, a sparse point's only witnesses are those that have it as neighbour. */
    for (size_t owner = 0; owner < work->samples->count; owner++) {
        const neighborhood *near = &work->neighborhoods[owner];
        const bool sparse = near->radius > 1.5 * work->usual_radius && !work->unwanted[owner];
        for (int i = 1; i < DMM_NEIGHBORS && sparse; i++) {
            work->unwanted[near->members[i]] &= !vouches(work, owner, near->members[i]);
        }
    }
}

static dmm_status make_surfels(dmm_context *ctx, fitting *work)
{
    dmm_crust *crust = work->crust;
    crust->surfels = dmm_alloc(ctx, crust->samples.count, sizeof *crust->surfels);
    if (!crust->surfels) {
        return dmm_failure(ctx);
    }
    const double longest_move = 3 * crust->noise;
    size_t kept = 0;
    for (size_t i = 0; i < crust->samples.count; i++) {
        const dmm_tangent *patch = &work->patches[i];
        const double radius = work->neighborhoods[i].radius;
        const double move = DMM_MAX(DMM_MIN(patch->height * radius, longest_move), -longest_move);
        const double backing = DMM_MIN(2 * patch->support, 1);
        crust->samples.points[i] = dmm_vec_step(crust->samples.points[i], patch->normal, move);
        crust->surfels[kept] = (dmm_surfel){
            .normal = patch->normal, .lift = -move, .reach = radius, .trust = backing * backing};
        kept += !work->unwanted[i];
        crust->smoothness +=
            longest_move < radius / 2 ? patch->support / (double)crust->samples.count : 0;
    }
    crust->outliers += (double)(crust->samples.count - kept) / crust->samples.share;
    dmm_samples_remove(&crust->samples, work->unwanted);
    return DMM_OK;
}

static dmm_status fit_all(dmm_context *ctx, fitting *work, dmm_thickness thickness)
{
    dmm_samples *samples = work->samples;
    const size_t count = samples->count;
    work->neighborhoods = dmm_alloc(ctx, count, sizeof *work->neighborhoods);
    work->patches = dmm_alloc(ctx, count, sizeof *work->patches);
    work->improved = dmm_alloc(ctx, count, sizeof *work->improved);
    work->credible = dmm_alloc(ctx, count, sizeof *work->credible);
    work->unwanted = dmm_alloc(ctx, count, sizeof *work->unwanted);
    if (!work->neighborhoods || !work->patches || !work->improved || !work->credible ||
        !work->unwanted) {
        return dmm_failure(ctx);
    }
    bool clear = false;
    DMM_TRY(thin_crowds(ctx, work, thickness, &clear));
    if (!clear) {
        return DMM_OK;
    }
    samples->share *= (double)samples->count / (double)count;
    DMM_TRY(dmm_for_each(ctx, "finding the surface", samples->count, find_patch, work));
    for (int round = 0; round < IMPROVEMENTS; round++) {
        DMM_TRY(dmm_for_each(ctx, "refining the surface", samples->count, improve_patch, work));
        dmm_tangent *old = work->patches;
        work->patches = work->improved;
        work->improved = old;
    }
    DMM_TRY(dmm_for_each(ctx, NULL, samples->count, mark_if_credible, work));
    mark_strays(work);
    return make_surfels(ctx, work);
}

dmm_status dmm_crust_fit(dmm_context *ctx, const dmm_cloud *cloud, const dmm_samples *samples,
                         dmm_thickness thickness, dmm_crust *crust)
{
    *crust = (dmm_crust){.samples = *samples, .outliers = (double)samples->remote / samples->share};
    crust->samples.points = dmm_duplicate(ctx, samples->points, samples->count * sizeof(dmm_vec));
    crust->samples.tags = dmm_duplicate(ctx, samples->tags, samples->count * sizeof *samples->tags);
    if (!crust->samples.points || !crust->samples.tags) {
        return dmm_failure(ctx);
    }
    fitting work = {.cloud = cloud, .crust = crust, .samples = &crust->samples};
    const dmm_status status = fit_all(ctx, &work, thickness);
    dmm_kdtree_free(work.tree);
    free(work.neighborhoods);
    free(work.patches);
    free(work.improved);
    free(work.credible);
    free(work.unwanted);
    return status;
}

void dmm_crust_release(dmm_crust *crust)
{
    dmm_samples_release(&crust->samples);
    free(crust->surfels);
    crust->surfels = NULL;
}
