/* The cubes stand on a grid, so all those of one grid line share a column of points. The column is
 * fetched once and swept from each end, keeping the points nearest to its axis. */
#include "libdmm/geometry/points/cubes.h"

#include "libdmm/base/memory.h"
#include "libdmm/base/parallel.h"
#include "libdmm/base/random.h"
#include "libdmm/geometry/bounds.h"
#include "libdmm/geometry/kdtree.h"
#include "libdmm/geometry/pca.h"
#include "libdmm/geometry/points/each.h"
#include "libdmm/geometry/quantile.h"

enum { NEIGHBORS = 4, KEPT = DMM_MOST_INTERCEPTED + 1 };

static const double shrinking = 0.9;
/* A cluster whose standard deviation is above this share of the gap was met at a tangent. */
static const double widest_cluster = 0.3;

/* The points nearest to a column's axis, nearest first. */
typedef struct nearest {
    dmm_intercept points[KEPT];
    size_t count;
} nearest;

typedef struct explosion {
    dmm_vec *points; /* along their principal axes */
    size_t count;
    dmm_kdtree *tree;
    double *distances;
    double gap;
    double edge;
    size_t side;
    dmm_vec first; /* the centre of the first cube */
    dmm_vec step;
    int axis;
    int8_t *tallies;
    nearest *stretches; /* for each worker, the side + 1 parts of a column between its cubes */
} explosion;

typedef struct column {
    const explosion *whole;
    dmm_vec centre;
    nearest *stretches;
} column;

static bool is_tangential(const double *cluster, size_t count, double gap)
{
    double mean = 0;
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        mean += cluster[i] / (double)count;
    }
    for (size_t i = 0; i < count; i++) {
        squares += (cluster[i] - mean) * (cluster[i] - mean);
    }
    return squares > (double)count * (widest_cluster * gap) * (widest_cluster * gap);
}

dmm_judgement dmm_cubes_judge(const dmm_intercept *points, size_t count, double edge, double gap)
{
    if (count > DMM_MOST_INTERCEPTED) {
        const double one_too_many = points[DMM_MOST_INTERCEPTED].aside;
        if (one_too_many < 1e-9 * edge) {
            return DMM_DISCARDED; /* the axis runs through a row of points: no cube is too small */
        }
        while (edge / 2 >= one_too_many) {
            edge *= shrinking;
        }
    }
    double along[DMM_MOST_INTERCEPTED];
    size_t met = 0;
    for (; met < DMM_MIN(count, DMM_MOST_INTERCEPTED) && points[met].aside <= edge / 2; met++) {
        size_t place = met;
        for (; place > 0 && along[place - 1] > points[met].along; place--) {
            along[place] = along[place - 1];
        }
        along[place] = points[met].along;
    }
    if (met == 0) {
        return count > DMM_MOST_INTERCEPTED ? DMM_DISCARDED : DMM_OUTSIDE;
    }
    for (size_t i = 1; i < met; i++) {
        if (along[i] - along[i - 1] >= gap) {
            return DMM_DISCARDED; /* more than one cluster */
        }
    }
    return is_tangential(along, met, gap) ? DMM_DISCARDED : DMM_INSIDE;
}

static void keep_if_near(nearest *kept, dmm_intercept point)
{
    if (kept->count == KEPT && point.aside >= kept->points[KEPT - 1].aside) {
        return;
    }
    kept->count += kept->count < KEPT;
    size_t place = kept->count - 1;
    for (; place > 0 && kept->points[place - 1].aside > point.aside; place--) {
        kept->points[place] = kept->points[place - 1];
    }
    kept->points[place] = point;
}

static bool add_to_column(void *user, uint32_t index, dmm_vec point)
{
    (void)index;
    const column *line = user;
    const explosion *whole = line->whole;
    const int axis = whole->axis;
    const dmm_vec offset = dmm_vec_sub(point, line->centre);
    const double aside = DMM_MAX(fabs(offset.at[(axis + 1) % 3]), fabs(offset.at[(axis + 2) % 3]));
    const double cubes_before = DMM_MAX(offset.at[axis] / whole->step.at[axis] + 1, 0);
    const size_t stretch = (size_t)DMM_MIN(cubes_before, (double)whole->side);
    keep_if_near(&line->stretches[stretch], (dmm_intercept){offset.at[axis], aside});
    return true;
}

static void sweep(const column *line, bool backward, int8_t *tallies, size_t stride)
{
    const explosion *whole = line->whole;
    nearest passed = {0};
    dmm_judgement judgement = DMM_OUTSIDE;
    for (size_t i = 0; i < whole->side; i++) {
        const size_t cube = backward ? whole->side - 1 - i : i;
        const nearest *stretch = &line->stretches[cube + backward];
        for (size_t j = 0; j < stretch->count; j++) {
            keep_if_near(&passed, stretch->points[j]);
        }
        if (stretch->count) {
            judgement = dmm_cubes_judge(passed.points, passed.count, whole->edge, whole->gap);
        }
        tallies[cube * stride] = (int8_t)(tallies[cube * stride] + judgement);
    }
}

static dmm_status explode_layer(dmm_context *ctx, void *user, size_t layer, unsigned worker)
{
    (void)ctx;
    const explosion *whole = user;
    const size_t strides[3] = {1, whole->side, whole->side * whole->side};
    const int across = (whole->axis + 1) % 3;
    const int up = (whole->axis + 2) % 3;
    column line = {whole, whole->first, whole->stretches + worker * (whole->side + 1)};
    line.centre.at[up] += (double)layer * whole->step.at[up];
    dmm_vec reach = dmm_vec_scale(dmm_vec_of(1, 1, 1), whole->edge / 2);
    reach.at[whole->axis] = INFINITY;
    for (size_t row = 0; row < whole->side; row++) {
        line.centre.at[across] = whole->first.at[across] + (double)row * whole->step.at[across];
        for (size_t i = 0; i <= whole->side; i++) {
            line.stretches[i].count = 0;
        }
        dmm_kdtree_in_box(whole->tree, dmm_vec_sub(line.centre, reach),
                          dmm_vec_add(line.centre, reach), add_to_column, &line);
        int8_t *tallies = whole->tallies + layer * strides[up] + row * strides[across];
        sweep(&line, false, tallies, strides[whole->axis]);
        sweep(&line, true, tallies, strides[whole->axis]);
    }
    return DMM_OK;
}

static void measure_distances(void *user, size_t index)
{
    explosion *whole = user;
    dmm_neighbor found[NEIGHBORS + 1];
    dmm_kdtree_neighbors(whole->tree, whole->points[index], NEIGHBORS + 1, found);
    for (size_t i = 0; i < NEIGHBORS; i++) {
        whole->distances[index * NEIGHBORS + i] = sqrt(found[i + 1].distance_squared);
    }
}

static dmm_status size_cubes(dmm_context *ctx, explosion *whole, double longest_side)
{
    const size_t count = whole->count * NEIGHBORS;
    whole->distances = dmm_alloc(ctx, count, sizeof *whole->distances);
    if (!whole->distances) {
        return dmm_failure(ctx);
    }
    DMM_TRY(dmm_for_each(ctx, NULL, whole->count, measure_distances, whole));
    whole->gap = DMM_MAX(dmm_quantile(whole->distances, count, 0.5), 1e-12);
    const double unevenness = dmm_quantile(whole->distances, count, 0.85) / whole->gap;
    /* The power has no bound of its own. */
    whole->edge = DMM_MIN(whole->gap * pow(3.5, unevenness - 1), longest_side / 4);
    return DMM_OK;
}

/* Seed 0 puts the cubes in the middles of the grid's cells, and any other seed elsewhere. */
static void place_grid(explosion *whole, const dmm_bounds *box, uint64_t seed)
{
    dmm_random random = {seed};
    whole->step = dmm_vec_scale(dmm_bounds_extent(box), 1 / (double)whole->side);
    for (int axis = 0; axis < 3; axis++) {
        const double phase = seed ? dmm_random_unit(&random) : 0.5;
        whole->first.at[axis] = box->min.at[axis] + phase * whole->step.at[axis];
    }
}

static dmm_status explode(dmm_context *ctx, explosion *whole, uint64_t seed, double *volume)
{
    const dmm_bounds box = dmm_bounds_of(whole->points, whole->count);
    place_grid(whole, &box, seed);
    const double cell = whole->step.x * whole->step.y * whole->step.z;
    if (!(cell > 0)) {
        return DMM_OK;
    }
    DMM_TRY(dmm_kdtree_new(ctx, whole->points, whole->count, &whole->tree));
    DMM_TRY(size_cubes(ctx, whole, dmm_bounds_longest(&box)));
    const size_t cubes = whole->side * whole->side * whole->side;
    whole->tallies = dmm_alloc_zeroed(ctx, cubes, sizeof *whole->tallies);
    whole->stretches =
        dmm_alloc(ctx, dmm_context_threads(ctx) * (whole->side + 1), sizeof *whole->stretches);
    if (!whole->tallies || !whole->stretches) {
        return dmm_failure(ctx);
    }
    for (whole->axis = 0; whole->axis < 3; whole->axis++) {
        DMM_TRY(dmm_parallel_for(ctx, "exploding cubes", whole->side, explode_layer, whole));
    }
    size_t inside = 0;
    for (size_t i = 0; i < cubes; i++) {
        inside += whole->tallies[i] > 0;
    }
    *volume = (double)inside * cell;
    return DMM_OK;
}

dmm_status dmm_cubes_volume(dmm_context *ctx, const dmm_samples *samples, uint64_t cubes,
                            uint64_t seed, double *volume)
{
    *volume = 0;
    explosion whole = {.count = samples->count, .side = (size_t)(cbrt((double)cubes) + 0.5)};
    whole.points = dmm_alloc(ctx, samples->count, sizeof *whole.points);
    if (!whole.points) {
        return dmm_failure(ctx);
    }
    const dmm_pca pca = dmm_pca_of(samples->points, samples->count);
    for (size_t i = 0; i < samples->count; i++) {
        whole.points[i] = dmm_pca_to_local(&pca, samples->points[i]);
    }
    const dmm_status status = explode(ctx, &whole, seed, volume);
    *volume *= samples->scale * samples->scale * samples->scale;
    dmm_kdtree_free(whole.tree);
    free(whole.points);
    free(whole.distances);
    free(whole.tallies);
    free(whole.stretches);
    return status;
}
