/* Resampling a scene: its models, their placements and its graph. */
#include "libdmm/model/resample/resample.h"

#include "libdmm/base/memory.h"
#include "libdmm/model/grid.h"
#include "libdmm/model/integrity.h"
#include "libdmm/model/layout/graph.h"
#include "libdmm/model/reliefs.h"
#include "libdmm/model/resample/resample_plan.h"

static dmm_status by_volume(dmm_context *ctx, dmm_model *model, double threshold,
                            dmm_resample_figures *figures)
{
    dmm_grid *source = NULL;
    DMM_TRY(dmm_model_voxels(ctx, model, &source));
    dmm_grid *result = NULL;
    const dmm_status status =
        dmm_grid_resample(ctx, source, model, figures->size, threshold, &result, &figures->mse);
    dmm_grid_free(source);
    if (status == DMM_OK) {
        dmm_model_set_grid(model, result);
    }
    return status;
}

static dmm_status by_relief(dmm_context *ctx, dmm_model *model, dmm_repair repair,
                            dmm_resample_figures *figures)
{
    dmm_reliefs *result = NULL;
    DMM_TRY(
        dmm_reliefs_resample(ctx, dmm_model_reliefs(model), figures->size, &result, &figures->mse));
    dmm_model_set_reliefs(model, result);
    if (repair != DMM_REPAIR_NONE) {
        DMM_TRY(dmm_reliefs_repair(ctx, dmm_model_reliefs(model), repair, &result,
                                   &figures->entries_repaired));
        dmm_model_set_reliefs(model, result);
    }
    return DMM_OK;
}

static void keep_world_size(dmm_model *model, const dmm_resample_figures *figures)
{
    dmm_placement placement;
    if (!dmm_model_placement(model, &placement)) {
        return;
    }
    for (int axis = 0; axis < 3; axis++) {
        const uint32_t before = figures->old_size[axis];
        const uint32_t after = figures->size[axis];
        for (int i = 0; i < 3 && before != after && before > 0; i++) {
            placement.axes[axis][i] = placement.axes[axis][i] * before / after;
        }
    }
    dmm_model_set_placement(model, &placement);
}

static dmm_status resample_model(dmm_context *ctx, dmm_model *model,
                                 const dmm_resample_options *options, dmm_resample_figures *figures)
{
    const bool had_voxels = dmm_model_grid(model) != NULL;
    if (options->method == DMM_RESAMPLE_VOLUME || had_voxels) {
        figures->method = DMM_RESAMPLE_VOLUME;
        DMM_TRY(by_volume(ctx, model, options->threshold, figures));
    } else {
        figures->method = DMM_RESAMPLE_RELIEF;
        DMM_TRY(by_relief(ctx, model, options->repair, figures));
    }
    keep_world_size(model, figures);
    if (options->on_resample != NULL) {
        options->on_resample(options->user, figures);
    }
    return DMM_OK;
}

static bool is_empty(const dmm_model *model)
{
    const dmm_grid *grid = dmm_model_grid(model);
    return grid != NULL ? dmm_grid_count(grid) == 0
                        : dmm_reliefs_box(dmm_model_reliefs(model)).max[0] == 0;
}

static dmm_status resample_models(dmm_context *ctx, dmm_scene *scene,
                                  const dmm_resample_options *options,
                                  const dmm_resample_plan *plan)
{
    const size_t count = dmm_scene_model_count(scene);
    size_t vanished = 0;
    uint64_t memory = 0;
    for (size_t i = 0; i < count; i++) {
        dmm_model *model = dmm_scene_model(scene, i);
        dmm_resample_figures figures = {.struct_size = sizeof figures, .model = i};
        memcpy(figures.old_size, &plan->old_sizes[3 * i], sizeof figures.old_size);
        memcpy(figures.size, &plan->new_sizes[3 * i], sizeof figures.size);
        const bool was_empty = is_empty(model);
        const dmm_status status = resample_model(ctx, model, options, &figures);
        if (status != DMM_OK) {
            if (count > 1) {
                dmm_prefix_error(ctx, "model %zu", i);
            }
            return status;
        }
        vanished += !was_empty && is_empty(model);
        memory += dmm_model_grid(model) != NULL ? dmm_grid_memory(dmm_model_grid(model))
                                                : dmm_reliefs_memory(figures.size);
        DMM_TRY(dmm_require_memory(ctx, memory, "the resampled scene"));
    }
    if (vanished > 0) {
        dmm_note(ctx,
                 "%zu of %zu models came out empty; a lower threshold, or repair by growing, keeps "
                 "more of a thin shape",
                 vanished, count);
    }
    return DMM_OK;
}

dmm_status dmm_scene_resample(dmm_context *ctx, dmm_scene *scene,
                              const dmm_resample_options *options)
{
    dmm_resample_options whole;
    DMM_TRY(dmm_resample_options_import(ctx, options, &whole));
    if (dmm_scene_model_count(scene) == 0) {
        return DMM_OK;
    }
    dmm_resample_plan plan;
    dmm_status status = dmm_resample_plan_make(ctx, scene, &whole, &plan);
    if (status == DMM_OK && whole.method == DMM_RESAMPLE_RELIEF) {
        status = dmm_scene_reduce(ctx, scene, DMM_KEEP_RELIEFS);
    }
    if (status == DMM_OK) {
        status = resample_models(ctx, scene, &whole, &plan);
    }
    if (status == DMM_OK) {
        status = dmm_graph_rescale(ctx, scene, plan.old_sizes, plan.scale);
    }
    free(plan.old_sizes);
    return status;
}
