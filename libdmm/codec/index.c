#include "libdmm/codec/index.h"

#include "libdmm/base/memory.h"

void dmm_index_release(dmm_index *index)
{
    free(index->models);
    free(index->uses);
    free(index->tiles);
    free(index->groups);
    *index = (dmm_index){0};
}

dmm_status dmm_index_add_model(dmm_context *ctx, dmm_index *index, const dmm_model_entry *model)
{
    DMM_TRY(DMM_RESERVE(ctx, index->models, index->model_capacity, index->model_count + 1));
    index->models[index->model_count++] = *model;
    return DMM_OK;
}

dmm_status dmm_index_admit_uses(dmm_context *ctx, const dmm_index *index, uint64_t more)
{
    if (index->use_count + more > DMM_MAX_TILE_USES) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "over the limit of %d tiles", DMM_MAX_TILE_USES);
    }
    return DMM_OK;
}

dmm_status dmm_index_add_use(dmm_context *ctx, dmm_index *index, const dmm_tile_use *use)
{
    DMM_TRY(dmm_index_admit_uses(ctx, index, 1));
    DMM_TRY(DMM_RESERVE(ctx, index->uses, index->use_capacity, index->use_count + 1));
    index->uses[index->use_count++] = *use;
    return DMM_OK;
}

dmm_status dmm_index_add_tile(dmm_context *ctx, dmm_index *index, const dmm_tile_entry *tile)
{
    DMM_TRY(DMM_RESERVE(ctx, index->tiles, index->tile_capacity, index->tile_count + 1));
    index->tiles[index->tile_count++] = *tile;
    index->groups[tile->group].tile_count++;
    return DMM_OK;
}

dmm_status dmm_index_add_group(dmm_context *ctx, dmm_index *index, const dmm_group *group)
{
    DMM_TRY(DMM_RESERVE(ctx, index->groups, index->group_capacity, index->group_count + 1));
    index->groups[index->group_count++] = *group;
    return DMM_OK;
}

dmm_box dmm_index_use_box(const dmm_index *index, const dmm_tile_use *use)
{
    dmm_box box;
    for (int axis = 0; axis < 3; axis++) {
        box.min[axis] = use->corner[axis];
        box.max[axis] = use->corner[axis] + index->tiles[use->tile].size[axis];
    }
    return box;
}
