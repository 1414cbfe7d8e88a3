/* Lists a scene's instances, from its graph or its placements, and takes one model out of it. */
#include "libdmm/model/layout/layout.h"

#include "libdmm/base/memory.h"
#include "libdmm/model/reliefs.h"

#include <math.h>

/* Placements often pass through single precision or decimal text. Both are in voxels. */
#define AXIS_TOLERANCE 1e-5
#define ORIGIN_TOLERANCE 1e-2
#define FARTHEST_ORIGIN 1e15

static double determinant(const double a[3], const double b[3], const double c[3])
{
    return a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0]) +
           a[2] * (b[0] * c[1] - b[1] * c[0]);
}

/* How many steps along one of the lattice's axes the vector takes, by Cramer's rule. */
static double steps_along(const dmm_placement *lattice, int axis, const double vector[3])
{
    const double *next = lattice->axes[(axis + 1) % 3];
    const double *last = lattice->axes[(axis + 2) % 3];
    return determinant(vector, next, last) / determinant(lattice->axes[axis], next, last);
}

static bool same_placement(const dmm_placement *a, const dmm_placement *b)
{
    bool same = true;
    for (int i = 0; i < 3; i++) {
        same &= a->origin[i] == b->origin[i];
        for (int j = 0; j < 3; j++) {
            same &= a->axes[i][j] == b->axes[i][j];
        }
    }
    return same;
}

/* The comparisons are written so that NaN fails them. */
static bool find_on_lattice(const dmm_placement *lattice, const dmm_placement *placement,
                            int64_t min[3])
{
    if (same_placement(lattice, placement)) {
        return true;
    }
    double offset[3];
    for (int i = 0; i < 3; i++) {
        offset[i] = placement->origin[i] - lattice->origin[i];
    }
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            if (!(fabs(steps_along(lattice, i, placement->axes[j]) - (i == j)) < AXIS_TOLERANCE)) {
                return false;
            }
        }
        const double steps = steps_along(lattice, i, offset);
        if (!(fabs(steps) < FARTHEST_ORIGIN && fabs(steps - round(steps)) < ORIGIN_TOLERANCE)) {
            return false;
        }
        min[i] = (int64_t)round(steps);
    }
    return true;
}

static dmm_status arrange_by_placement(dmm_context *ctx, const dmm_scene *scene, size_t count,
                                       dmm_layout *layout)
{
    dmm_instance *instances = dmm_alloc(ctx, count, sizeof *instances);
    if (!instances) {
        return dmm_failure(ctx);
    }
    dmm_placement lattice;
    for (size_t i = 0; i < count; i++) {
        instances[i] = (dmm_instance){.model = i, .orientation = {.from = {0, 1, 2}}};
        dmm_placement placement;
        dmm_model_placement(dmm_scene_model(scene, i), &placement);
        if (i == 0) {
            lattice = placement;
        } else if (!find_on_lattice(&lattice, &placement, instances[i].min)) {
            free(instances);
            return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED,
                            "the voxels of models 0 and %zu differ in size or do not line up, so "
                            "they cannot share a grid; --model takes one model",
                            i);
        }
    }
    layout->instances = instances;
    layout->count = count;
    return DMM_OK;
}

dmm_status dmm_layout_find(dmm_context *ctx, const dmm_scene *scene, dmm_layout *layout)
{
    *layout = (dmm_layout){0};
    dmm_graph graph;
    dmm_status status = dmm_graph_open(ctx, scene, &graph);
    if (status == DMM_OK && graph.root) {
        layout->by_graph = true;
        status =
            dmm_graph_instances(ctx, &graph, &layout->instances, &layout->count, &layout->omitted);
    } else if (status == DMM_OK) {
        const size_t models = dmm_scene_model_count(scene);
        layout->omitted.later_frames = graph.has_skeleton && models > 1;
        status =
            arrange_by_placement(ctx, scene, layout->omitted.later_frames ? 1 : models, layout);
    }
    dmm_graph_close(&graph);
    return status;
}

dmm_status dmm_scene_check_graph(dmm_context *ctx, const dmm_scene *scene)
{
    dmm_graph graph;
    const dmm_status status = dmm_graph_open(ctx, scene, &graph);
    dmm_graph_close(&graph);
    return status;
}

dmm_status dmm_scene_instances(dmm_context *ctx, const dmm_scene *scene, dmm_instance **instances,
                               size_t *count)
{
    dmm_layout layout;
    const dmm_status status = dmm_layout_find(ctx, scene, &layout);
    *instances = layout.instances;
    *count = layout.count;
    return status;
}

dmm_status dmm_layout_inherit(dmm_context *ctx, dmm_scene *to, const dmm_scene *from, size_t model)
{
    dmm_scene_set_palette(to, dmm_scene_palette(from));
    const dmm_attributes *attributes = dmm_scene_attributes(from);
    const char *key = NULL;
    for (size_t i = 0; (key = dmm_attributes_key(attributes, i)) != NULL; i++) {
        size_t size = 0;
        const void *bytes = dmm_attributes_get(attributes, key, &size);
        DMM_TRY(strcmp(key, DMM_VOX_KEY) == 0
                    ? dmm_graph_extract(ctx, to, from, model)
                    : dmm_attributes_set(ctx, dmm_scene_attributes(to), key, bytes, size));
    }
    return DMM_OK;
}

static dmm_status add_copy(dmm_context *ctx, dmm_scene *scene, const dmm_model *model)
{
    dmm_model *copy = NULL;
    if (dmm_model_grid(model)) {
        DMM_TRY(dmm_scene_add_grid(ctx, scene, dmm_grid_share(dmm_model_grid(model)), &copy));
    } else {
        dmm_reliefs *reliefs = NULL;
        DMM_TRY(dmm_reliefs_new(ctx, dmm_model_size(model), &reliefs));
        for (dmm_face face = 0; face < DMM_FACES; face++) {
            const size_t entries =
                (size_t)dmm_reliefs_rows(reliefs, face) * dmm_reliefs_columns(reliefs, face);
            memcpy(reliefs->matrix[face], dmm_model_reliefs(model)->matrix[face],
                   entries * sizeof(uint32_t));
        }
        DMM_TRY(dmm_scene_add_reliefs(ctx, scene, reliefs, &copy));
    }
    return dmm_model_copy_description(ctx, copy, model);
}

dmm_status dmm_scene_extract(dmm_context *ctx, const dmm_scene *scene, size_t model,
                             dmm_scene **result)
{
    *result = NULL;
    const size_t models = dmm_scene_model_count(scene);
    if (model >= models) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "there is no model %zu: the scene has %zu, counted from 0", model, models);
    }
    dmm_scene *single = NULL;
    DMM_TRY(dmm_scene_new(ctx, &single));
    dmm_status status = add_copy(ctx, single, dmm_scene_model(scene, model));
    if (status == DMM_OK) {
        status = dmm_layout_inherit(ctx, single, scene, model);
    }
    if (status != DMM_OK) {
        dmm_scene_free(single);
        return status;
    }
    *result = single;
    return DMM_OK;
}
