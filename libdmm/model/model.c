#include "libdmm/base/memory.h"
#include "libdmm/model/reliefs.h"
#include "libdmm/model/scene.h"

#include <string.h>

void dmm_model_free(dmm_model *model)
{
    dmm_grid_free(model->grid);
    dmm_reliefs_free(model->reliefs);
    free(model->labels);
    dmm_attributes_clear(&model->attributes);
    free(model);
}

const uint32_t *dmm_model_size(const dmm_model *model)
{
    return model->grid ? dmm_grid_size(model->grid) : dmm_reliefs_size(model->reliefs);
}

const dmm_grid *dmm_model_grid(const dmm_model *model)
{
    return model->grid;
}

const dmm_reliefs *dmm_model_reliefs(const dmm_model *model)
{
    return model->reliefs;
}

static void replace_content(dmm_model *model, dmm_grid *grid, dmm_reliefs *reliefs)
{
    dmm_grid_free(model->grid);
    dmm_reliefs_free(model->reliefs);
    model->grid = grid;
    model->reliefs = reliefs;
}

void dmm_model_set_grid(dmm_model *model, dmm_grid *grid)
{
    replace_content(model, grid, NULL);
}

void dmm_model_set_reliefs(dmm_model *model, dmm_reliefs *reliefs)
{
    replace_content(model, NULL, reliefs);
}

dmm_status dmm_model_voxels(dmm_context *ctx, const dmm_model *model, dmm_grid **grid)
{
    *grid = NULL;
    if (model->grid) {
        *grid = dmm_grid_share(model->grid);
        return DMM_OK;
    }
    if (!dmm_reliefs_valid(model->reliefs)) {
        return dmm_refuse_invalid_reliefs(ctx);
    }
    return dmm_reliefs_hull(ctx, model->reliefs, grid);
}

bool dmm_model_placement(const dmm_model *model, dmm_placement *placement)
{
    static const dmm_placement unit = {.axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    if (placement) {
        *placement = model->placed ? model->placement : unit;
    }
    return model->placed;
}

void dmm_model_set_placement(dmm_model *model, const dmm_placement *placement)
{
    model->placed = placement != NULL;
    if (placement) {
        model->placement = *placement;
    }
}

dmm_attributes *dmm_model_attributes(const dmm_model *model)
{
    return (dmm_attributes *)&model->attributes;
}

dmm_status dmm_model_copy_description(dmm_context *ctx, dmm_model *to, const dmm_model *from)
{
    DMM_TRY(dmm_model_set_type(ctx, to, from->type, from->labels, from->label_count));
    dmm_model_set_placement(to, from->placed ? &from->placement : NULL);
    return dmm_attributes_copy(ctx, &to->attributes, &from->attributes);
}
