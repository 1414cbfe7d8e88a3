/* Turns the visible scene at frame 0 into one model. */
#include "libdmm/base/memory.h"
#include "libdmm/model/layout/layout.h"

enum { ORIENTATION_CODES = 9 * 8 };

/* One model's voxels in the result's values, turned each way that an instance asks for. */
typedef struct source {
    dmm_grid *grid;
    dmm_grid **turned;
} source;

typedef struct flattening {
    const dmm_scene *scene;
    dmm_layout layout;
    source *sources; /* one a model; no grid where it is not shown */
    size_t models;
    int64_t min[3];
    uint32_t size[3];
    dmm_type type;
    uint64_t *labels;
    size_t label_count;
    bool relabelled;
    dmm_color palette[DMM_PALETTE_SIZE]; /* for the new values, once relabelled */
} flattening;

static dmm_status find_box(dmm_context *ctx, flattening *job)
{
    for (int axis = 0; axis < 3 && job->layout.count; axis++) {
        int64_t low = INT64_MAX;
        int64_t high = INT64_MIN;
        for (size_t i = 0; i < job->layout.count; i++) {
            const dmm_instance *instance = &job->layout.instances[i];
            const uint32_t *size = dmm_model_size(dmm_scene_model(job->scene, instance->model));
            low = DMM_MIN(low, instance->min[axis]);
            high = DMM_MAX(high, instance->min[axis] + size[instance->orientation.from[axis]]);
        }
        if (high - low > DMM_MAX_SIDE) {
            return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                            "the scene spans %" PRId64
                            " voxels along %c, over the limit of %" PRIu32
                            "; --model takes one model",
                            high - low, "xyz"[axis], DMM_MAX_SIDE);
        }
        job->min[axis] = low;
        job->size[axis] = (uint32_t)(high - low);
    }
    return DMM_OK;
}

static bool is_unsigned(dmm_type type)
{
    return type == DMM_TYPE_BIT || type == DMM_TYPE_U8 || type == DMM_TYPE_U16 ||
           type == DMM_TYPE_U32 || type == DMM_TYPE_U64;
}

/* Fetches the shown models' voxels, and settles a type that holds them all. */
static dmm_status load_sources(dmm_context *ctx, flattening *job)
{
    for (size_t i = 0; i < job->layout.count; i++) {
        const size_t index = job->layout.instances[i].model;
        const dmm_model *model = dmm_scene_model(job->scene, index);
        const dmm_type type = dmm_model_type(model);
        if (i > 0 && type != job->type && !(is_unsigned(type) && is_unsigned(job->type))) {
            return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED,
                            "models of the types %s and %s cannot share a grid; --model takes one",
                            dmm_type_name(job->type), dmm_type_name(type));
        }
        if (i == 0 || job->type == DMM_TYPE_BIT || dmm_type_size(type) > dmm_type_size(job->type)) {
            job->type = type;
        }
        size_t labels = 0;
        dmm_model_labels(model, &labels);
        job->relabelled |= labels > 0;
        if (!job->sources[index].grid) {
            DMM_TRY(dmm_model_voxels(ctx, model, &job->sources[index].grid));
        }
    }
    return DMM_OK;
}

static int compare_labels(const void *a, const void *b)
{
    const uint64_t first = *(const uint64_t *)a;
    const uint64_t second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

/* Adds the patterns of one model's values to the sorted table. */
static dmm_status merge_labels(dmm_context *ctx, flattening *job, size_t index, size_t *capacity)
{
    const uint32_t values = dmm_grid_max_value(job->sources[index].grid);
    if (!values) {
        return DMM_OK;
    }
    size_t count = job->label_count;
    DMM_TRY(DMM_RESERVE(ctx, job->labels, *capacity, count + values));
    for (uint32_t value = 1; value <= values; value++) {
        job->labels[count++] =
            dmm_model_pattern(dmm_scene_model(job->scene, index), (uint16_t)value);
    }
    qsort(job->labels, count, sizeof *job->labels, compare_labels);
    job->label_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || job->labels[i] != job->labels[i - 1]) {
            job->labels[job->label_count++] = job->labels[i];
        }
    }
    if (job->label_count > UINT16_MAX) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                        "the models hold over 65535 distinct values together; --model takes one");
    }
    return DMM_OK;
}

static dmm_status relabel(dmm_context *ctx, flattening *job, size_t index)
{
    const dmm_model *model = dmm_scene_model(job->scene, index);
    dmm_grid **grid = &job->sources[index].grid;
    const uint32_t values = dmm_grid_max_value(*grid);
    uint16_t *map = dmm_alloc_zeroed(ctx, values + 1, sizeof *map);
    if (!map) {
        return dmm_failure(ctx);
    }
    for (uint32_t value = 1; value <= values; value++) {
        const uint64_t pattern = dmm_model_pattern(model, (uint16_t)value);
        const uint64_t *found =
            bsearch(&pattern, job->labels, job->label_count, sizeof pattern, compare_labels);
        map[value] = (uint16_t)(found - job->labels + 1);
        if (map[value] < DMM_PALETTE_SIZE) {
            job->palette[map[value]] = dmm_scene_color(job->scene, model, (uint16_t)value);
        }
    }
    dmm_grid *mapped = NULL;
    const dmm_status status = dmm_grid_map(ctx, *grid, map, &mapped);
    free(map);
    dmm_grid_free(*grid);
    *grid = mapped;
    return status;
}

static dmm_status share_labels(dmm_context *ctx, flattening *job)
{
    size_t capacity = 0;
    for (size_t i = 0; i < job->models; i++) {
        DMM_TRY(job->sources[i].grid ? merge_labels(ctx, job, i, &capacity) : DMM_OK);
    }
    for (size_t i = 0; i < job->models; i++) {
        DMM_TRY(job->sources[i].grid ? relabel(ctx, job, i) : DMM_OK);
    }
    return DMM_OK;
}

static dmm_status place(dmm_context *ctx, flattening *job, const dmm_instance *instance,
                        dmm_part *part)
{
    for (int axis = 0; axis < 3; axis++) {
        part->min[axis] = (uint32_t)(instance->min[axis] - job->min[axis]);
    }
    source *from = &job->sources[instance->model];
    const dmm_orientation *turn = &instance->orientation;
    if (dmm_orientation_is_identity(turn)) {
        part->grid = from->grid;
        return DMM_OK;
    }
    if (!from->turned) {
        from->turned = dmm_alloc_zeroed(ctx, ORIENTATION_CODES, sizeof(dmm_grid *));
        if (!from->turned) {
            return dmm_failure(ctx);
        }
    }
    const int flips = turn->flip[0] | turn->flip[1] << 1 | turn->flip[2] << 2;
    dmm_grid **turned = &from->turned[(turn->from[0] * 3 + turn->from[1]) * 8 + flips];
    DMM_TRY(*turned ? DMM_OK : dmm_grid_orient(ctx, from->grid, turn, turned));
    part->grid = *turned;
    return DMM_OK;
}

static dmm_status compose(dmm_context *ctx, flattening *job, dmm_grid **grid)
{
    const size_t count = job->layout.count;
    dmm_part *parts = dmm_alloc(ctx, count, sizeof *parts);
    dmm_status status = parts ? DMM_OK : dmm_failure(ctx);
    for (size_t i = 0; i < count && status == DMM_OK; i++) {
        status = place(ctx, job, &job->layout.instances[i], &parts[i]);
    }
    if (status == DMM_OK && count == 1) {
        *grid = dmm_grid_share(parts->grid);
    } else if (status == DMM_OK) {
        status = dmm_grid_compose(ctx, job->size, parts, count, grid);
    }
    free(parts);
    return status;
}

static void set_placement(const flattening *job, dmm_model *model)
{
    dmm_placement placement = {.axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    bool placed = job->layout.count && !job->layout.by_graph &&
                  dmm_model_placement(dmm_scene_model(job->scene, 0), &placement);
    for (int axis = 0; axis < 3; axis++) {
        placed |= job->min[axis] != 0;
        for (int i = 0; i < 3; i++) {
            placement.origin[i] += (double)job->min[axis] * placement.axes[axis][i];
        }
    }
    dmm_model_set_placement(model, placed ? &placement : NULL);
}

static dmm_status merge_models(dmm_context *ctx, flattening *job, dmm_scene *flat)
{
    DMM_TRY(find_box(ctx, job));
    DMM_TRY(load_sources(ctx, job));
    DMM_TRY(job->relabelled ? share_labels(ctx, job) : DMM_OK);
    dmm_grid *grid = NULL;
    dmm_model *model = NULL;
    DMM_TRY(compose(ctx, job, &grid));
    DMM_TRY(dmm_scene_add_grid(ctx, flat, grid, &model));
    DMM_TRY(dmm_model_set_type(ctx, model, job->type, job->labels, job->label_count));
    set_placement(job, model);
    DMM_TRY(dmm_layout_inherit(ctx, flat, job->scene, 0));
    if (job->relabelled && dmm_scene_palette(flat)) {
        dmm_scene_set_palette(flat, job->palette);
    }
    return DMM_OK;
}

static dmm_status keep_first_model(dmm_context *ctx, const dmm_scene *scene, dmm_scene *flat)
{
    const dmm_model *first = dmm_scene_model(scene, 0);
    dmm_grid *grid = NULL;
    dmm_model *model = NULL;
    DMM_TRY(dmm_model_voxels(ctx, first, &grid));
    DMM_TRY(dmm_scene_add_grid(ctx, flat, grid, &model));
    DMM_TRY(dmm_model_copy_description(ctx, model, first));
    return dmm_layout_inherit(ctx, flat, scene, 0);
}

static void note_losses(dmm_context *ctx, const flattening *job, const dmm_scene *flat)
{
    const dmm_layout *layout = &job->layout;
    if (layout->count > 1) {
        dmm_note(ctx, "flattened %zu instances into one grid; --model takes one model instead",
                 layout->count);
    }
    uint64_t voxels = 0;
    for (size_t i = 0; i < layout->count && layout->count > 1; i++) {
        voxels += dmm_grid_count(job->sources[layout->instances[i].model].grid);
    }
    const uint64_t shown = dmm_grid_count(dmm_model_grid(dmm_scene_model(flat, 0)));
    if (voxels > shown) {
        dmm_note(ctx, "dropped %" PRIu64 " voxel%s where instances overlap", voxels - shown,
                 voxels - shown == 1 ? "" : "s");
    }
    if (layout->omitted.hidden) {
        dmm_note(ctx, "left out %zu hidden instance%s", layout->omitted.hidden,
                 layout->omitted.hidden == 1 ? "" : "s");
    }
    if (layout->omitted.later_frames) {
        dmm_note(ctx, "kept only the first frame of the animation; --model takes any one model");
    }
}

static void release(flattening *job)
{
    for (size_t i = 0; job->sources && i < job->models; i++) {
        for (size_t k = 0; job->sources[i].turned && k < ORIENTATION_CODES; k++) {
            dmm_grid_free(job->sources[i].turned[k]);
        }
        free((void *)job->sources[i].turned);
        dmm_grid_free(job->sources[i].grid);
    }
    free(job->sources);
    free(job->labels);
    free(job->layout.instances);
}

static dmm_status flatten(dmm_context *ctx, flattening *job, dmm_scene *flat)
{
    DMM_TRY(dmm_layout_find(ctx, job->scene, &job->layout));
    job->sources = dmm_alloc_zeroed(ctx, job->models, sizeof *job->sources);
    if (!job->sources) {
        return dmm_failure(ctx);
    }
    const bool alone = !job->layout.by_graph && job->layout.count == 1;
    DMM_TRY(alone ? keep_first_model(ctx, job->scene, flat) : merge_models(ctx, job, flat));
    note_losses(ctx, job, flat);
    return DMM_OK;
}

dmm_status dmm_scene_flatten(dmm_context *ctx, const dmm_scene *scene, dmm_scene **result)
{
    DMM_TRY(dmm_scene_new(ctx, result));
    flattening job = {.scene = scene, .models = dmm_scene_model_count(scene)};
    const dmm_status status = flatten(ctx, &job, *result);
    release(&job);
    if (status != DMM_OK) {
        dmm_scene_free(*result);
        *result = NULL;
    }
    return status;
}
