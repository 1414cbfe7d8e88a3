#include "libdmm/model/resample/resample_plan.h"

#include "libdmm/base/memory.h"
#include "libdmm/model/grid.h"
#include "libdmm/model/layout/graph.h"
#include "libdmm/model/reliefs.h"

#include <math.h>

typedef struct planner {
    dmm_resample_plan *plan;
    size_t model_count;
    dmm_instance *instances; /* of the graph; none where there is no graph */
    size_t instance_count;
} planner;

static bool has_size(const dmm_resample_options *options)
{
    return (options->size[0] | options->size[1] | options->size[2]) != 0;
}

dmm_status dmm_resample_options_import(dmm_context *ctx, const dmm_resample_options *given,
                                       dmm_resample_options *options)
{
    dmm_struct_import(options, sizeof *options, given);
    for (int axis = 0; axis < 3; axis++) {
        const double scale = options->scale[axis];
        if (has_size(options) ? options->size[axis] == 0 || scale != 0
                              : !(scale > 0 && isfinite(scale))) {
            return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                            "resampling takes either three sides or three scales, all above 0");
        }
    }
    if (options->threshold == 0) {
        options->threshold = 0.5;
    }
    if (!(options->threshold > 0 && options->threshold <= 1)) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "the threshold must be above 0 and at most 1");
    }
    if ((unsigned)options->method > DMM_RESAMPLE_RELIEF ||
        (unsigned)options->repair > DMM_REPAIR_NONE) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "there is no such resampling method or repair");
    }
    return dmm_check_size(ctx, options->size);
}

/* A side that is too long stays too long, for dmm_check_size() to refuse. */
static uint32_t whole_side(double length)
{
    return (uint32_t)fmin(fmax(floor(length + 0.5), 1), UINT32_MAX);
}

static uint32_t scaled_side(uint32_t side, double scale)
{
    return side > 0 ? whole_side(side * scale) : 0;
}

static void size_alone(const uint32_t old_size[3], const dmm_resample_options *options,
                       uint32_t size[3])
{
    for (int axis = 0; axis < 3; axis++) {
        size[axis] = has_size(options) ? options->size[axis]
                                       : scaled_side(old_size[axis], options->scale[axis]);
    }
}

/* Runs hold a vast model in little memory, and making or writing it would still take hours. So a
 * model that grows is weighed by its reliefs, which follow its surface. */
static dmm_status check_new_size(dmm_context *ctx, const uint32_t old_size[3],
                                 const uint32_t size[3])
{
    DMM_TRY(dmm_check_size(ctx, size));
    const uint64_t needed = dmm_reliefs_memory(size);
    return needed > dmm_reliefs_memory(old_size)
               ? dmm_require_memory(ctx, needed, "a model of the new size")
               : DMM_OK;
}

dmm_status dmm_resampled_size(dmm_context *ctx, const uint32_t old_size[3],
                              const dmm_resample_options *options, uint32_t size[3])
{
    dmm_resample_options whole;
    DMM_TRY(dmm_resample_options_import(ctx, options, &whole));
    size_alone(old_size, &whole, size);
    return check_new_size(ctx, old_size, size);
}

/* Where the model's side that lies along the scene's axis is kept. */
static size_t side_index(const dmm_instance *instance, int axis)
{
    return 3 * instance->model + instance->orientation.from[axis];
}

static bool models_match(const planner *job)
{
    for (size_t i = 3; i < 3 * job->model_count; i++) {
        if (job->plan->old_sizes[i] != job->plan->old_sizes[i % 3]) {
            return false;
        }
    }
    return true;
}

static int64_t scene_side(const planner *job, int axis)
{
    int64_t low = INT64_MAX;
    int64_t high = INT64_MIN;
    for (size_t i = 0; i < job->instance_count; i++) {
        const dmm_instance *instance = &job->instances[i];
        low = DMM_MIN(low, instance->min[axis]);
        high =
            DMM_MAX(high, instance->min[axis] + job->plan->old_sizes[side_index(instance, axis)]);
    }
    return high - low;
}

/* Going backwards lets a model's first instance decide which scale each of its sides takes. */
static void scale_models(const planner *job)
{
    const dmm_resample_plan *plan = job->plan;
    for (size_t i = 0; i < 3 * job->model_count; i++) {
        plan->new_sizes[i] = scaled_side(plan->old_sizes[i], plan->scale[i % 3]);
    }
    for (size_t i = job->instance_count; i-- > 0;) {
        for (int axis = 0; axis < 3; axis++) {
            const size_t side = side_index(&job->instances[i], axis);
            plan->new_sizes[side] = scaled_side(plan->old_sizes[side], plan->scale[axis]);
        }
    }
}

static int compare_positions(const void *a, const void *b)
{
    const int64_t first = *(const int64_t *)a;
    const int64_t second = *(const int64_t *)b;
    return (first > second) - (first < second);
}

/* Sides and corners are rounded apart, so a part that ends where another starts may fall one voxel
 * short of it. Such a part gets that voxel. */
static dmm_status close_seams(dmm_context *ctx, const planner *job)
{
    const dmm_resample_plan *plan = job->plan;
    int64_t *starts = dmm_alloc(ctx, job->instance_count, sizeof *starts);
    if (starts == NULL) {
        return dmm_failure(ctx);
    }
    for (int axis = 0; axis < 3; axis++) {
        for (size_t i = 0; i < job->instance_count; i++) {
            starts[i] = job->instances[i].min[axis];
        }
        qsort(starts, job->instance_count, sizeof *starts, compare_positions);
        for (size_t i = 0; i < job->instance_count; i++) {
            const size_t side = side_index(&job->instances[i], axis);
            const int64_t start = job->instances[i].min[axis];
            const int64_t end = start + plan->old_sizes[side];
            const double room = floor((double)end * plan->scale[axis] + 0.5) -
                                floor((double)start * plan->scale[axis] + 0.5);
            if (room == plan->new_sizes[side] + 1.0 &&
                plan->new_sizes[side] == scaled_side(plan->old_sizes[side], plan->scale[axis]) &&
                bsearch(&end, starts, job->instance_count, sizeof *starts, compare_positions)) {
                plan->new_sizes[side] = whole_side(room);
            }
        }
    }
    free(starts);
    return DMM_OK;
}

static void note_turned_copies(dmm_context *ctx, const planner *job)
{
    const dmm_resample_plan *plan = job->plan;
    size_t misfits = 0;
    for (size_t i = 0; i < job->instance_count; i++) {
        bool fits = true;
        for (int axis = 0; axis < 3; axis++) {
            const size_t side = side_index(&job->instances[i], axis);
            fits &= fabs(plan->old_sizes[side] * plan->scale[axis] - plan->new_sizes[side]) < 1.5;
        }
        misfits += !fits;
    }
    if (misfits > 0) {
        dmm_note(ctx,
                 "%zu turned part%s stretched along other axes than the rest of the scene; one "
                 "scale for all three axes avoids that",
                 misfits, misfits == 1 ? " is" : "s are");
    }
}

static dmm_status choose_sizes(dmm_context *ctx, const planner *job,
                               const dmm_resample_options *options)
{
    dmm_resample_plan *plan = job->plan;
    if (has_size(options) &&
        (job->instance_count == 0 || (job->instance_count == 1 && models_match(job)))) {
        const dmm_instance upright = {.orientation = {.from = {0, 1, 2}}};
        const dmm_instance *first = job->instance_count > 0 ? job->instances : &upright;
        for (size_t i = 0; i < 3 * job->model_count; i++) {
            plan->new_sizes[i] = options->size[i % 3];
        }
        for (int axis = 0; axis < 3; axis++) {
            const size_t side = side_index(first, axis);
            plan->scale[axis] = (double)plan->new_sizes[side] / DMM_MAX(plan->old_sizes[side], 1);
        }
        return DMM_OK;
    }
    for (int axis = 0; axis < 3; axis++) {
        plan->scale[axis] = has_size(options)
                                ? options->size[axis] / fmax((double)scene_side(job, axis), 1)
                                : options->scale[axis];
    }
    if (has_size(options)) {
        dmm_note(ctx, "the scene has several parts, so the new size is that of the whole scene");
    }
    scale_models(job);
    return close_seams(ctx, job);
}

static dmm_status find_instances(dmm_context *ctx, const dmm_scene *scene, planner *job)
{
    dmm_graph graph;
    dmm_status status = dmm_graph_open(ctx, scene, &graph);
    if (status == DMM_OK && graph.root != NULL) {
        dmm_omissions omitted = {0};
        status = dmm_graph_instances(ctx, &graph, &job->instances, &job->instance_count, &omitted);
    }
    dmm_graph_close(&graph);
    return status;
}

dmm_status dmm_resample_plan_make(dmm_context *ctx, const dmm_scene *scene,
                                  const dmm_resample_options *options, dmm_resample_plan *plan)
{
    planner job = {.plan = plan, .model_count = dmm_scene_model_count(scene)};
    *plan = (dmm_resample_plan){
        .old_sizes = dmm_alloc_zeroed(ctx, 6 * (uint64_t)job.model_count, sizeof(uint32_t))};
    if (plan->old_sizes == NULL) {
        return dmm_failure(ctx);
    }
    plan->new_sizes = plan->old_sizes + 3 * job.model_count;
    for (size_t i = 0; i < 3 * job.model_count; i++) {
        plan->old_sizes[i] = dmm_model_size(dmm_scene_model(scene, i / 3))[i % 3];
    }
    dmm_status status = find_instances(ctx, scene, &job);
    if (status == DMM_OK) {
        status = choose_sizes(ctx, &job, options);
    }
    for (size_t i = 0; status == DMM_OK && i < job.model_count; i++) {
        status = check_new_size(ctx, &plan->old_sizes[3 * i], &plan->new_sizes[3 * i]);
    }
    if (status == DMM_OK) {
        note_turned_copies(ctx, &job);
    }
    free(job.instances);
    return status;
}
