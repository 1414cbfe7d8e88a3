#include "libdmm/base/context.h"
#include "libdmm/model/entry.h"
#include "libdmm/model/integrity.h"

static dmm_status shrink(dmm_context *ctx, const dmm_reliefs *reliefs, dmm_reliefs **result)
{
    dmm_grid *hull = NULL;
    DMM_TRY(dmm_reliefs_hull(ctx, reliefs, &hull));
    const dmm_status status = dmm_reliefs_from_grid(ctx, hull, result);
    dmm_grid_free(hull);
    return status;
}

static void add_voxel(const dmm_relief_view views[DMM_FACES], const uint32_t voxel[3],
                      dmm_reliefs *to)
{
    for (int face = 0; face < DMM_FACES; face++) {
        const dmm_relief_view *view = &views[face];
        uint32_t *entry = &to->matrix[face][dmm_view_index_over(view, voxel)];
        *entry = DMM_MIN(*entry, dmm_view_depth_of(view, voxel));
    }
}

static dmm_status grow(dmm_context *ctx, const dmm_reliefs *reliefs, dmm_reliefs **result)
{
    DMM_TRY(dmm_reliefs_new(ctx, reliefs->size, result));
    dmm_relief_view views[DMM_FACES];
    dmm_relief_views(reliefs, views);
    for (int face = 0; face < DMM_FACES; face++) {
        for (uint32_t row = 0; row < views[face].rows; row++) {
            for (uint32_t column = 0; column < views[face].columns; column++) {
                uint32_t voxel[3];
                if (dmm_view_witness(&views[face], row, column, voxel)) {
                    add_voxel(views, voxel, *result);
                }
            }
        }
    }
    return DMM_OK;
}

dmm_status dmm_reliefs_repair(dmm_context *ctx, const dmm_reliefs *reliefs, dmm_repair repair,
                              dmm_reliefs **result, uint64_t *entries_changed)
{
    DMM_TRY(repair == DMM_REPAIR_GROW ? grow(ctx, reliefs, result) : shrink(ctx, reliefs, result));
    dmm_relief_view views[DMM_FACES];
    dmm_relief_views(reliefs, views);
    *entries_changed = 0;
    for (int face = 0; face < DMM_FACES; face++) {
        for (size_t i = 0; i < (size_t)views[face].rows * views[face].columns; i++) {
            *entries_changed += views[face].entries[i] != (*result)->matrix[face][i];
        }
    }
    return DMM_OK;
}

static dmm_status repair_reliefs(dmm_context *ctx, dmm_model *model, dmm_repair repair,
                                 dmm_repair_figures *figures)
{
    const dmm_reliefs *reliefs = dmm_model_reliefs(model);
    DMM_TRY(dmm_reliefs_hull_count(ctx, reliefs, &figures->volume_before));
    figures->volume_after = figures->volume_before;
    if (repair == DMM_REPAIR_NONE || dmm_reliefs_valid(reliefs)) {
        return DMM_OK;
    }
    dmm_reliefs *repaired = NULL;
    DMM_TRY(dmm_reliefs_repair(ctx, reliefs, repair, &repaired, &figures->entries_changed));
    const dmm_status status = dmm_reliefs_hull_count(ctx, repaired, &figures->volume_after);
    if (status == DMM_OK) {
        dmm_model_set_reliefs(model, repaired);
    } else {
        dmm_reliefs_free(repaired);
    }
    return status;
}

dmm_status dmm_model_repair(dmm_context *ctx, dmm_model *model, dmm_repair repair,
                            dmm_repair_figures *figures)
{
    if ((unsigned)repair > DMM_REPAIR_NONE) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "there is no repair %d", (int)repair);
    }
    dmm_repair_figures whole = {.entries = dmm_relief_entries(dmm_model_size(model))};
    if (dmm_model_grid(model) != NULL) {
        whole.volume_before = dmm_grid_count(dmm_model_grid(model));
        whole.volume_after = whole.volume_before;
    } else {
        DMM_TRY(repair_reliefs(ctx, model, repair, &whole));
    }
    if (figures != NULL) {
        dmm_struct_export(figures, &whole, sizeof whole);
    }
    return DMM_OK;
}
