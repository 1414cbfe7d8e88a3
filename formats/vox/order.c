/* The attribute "vox.order": an XYZI list that no scan reproduces. Each voxel is the step from the
 * one before and its colour XOR the grid's, which leaves little but zeros and ones to compress. */
#include "formats/vox/vox.h"
#include "libdmm/base/memory.h"

static uint8_t color_at(const dmm_grid *grid, const uint8_t *voxel)
{
    return (uint8_t)dmm_grid_get(grid, voxel[0], voxel[1], voxel[2]);
}

dmm_status dmm_vox_keep_order(dmm_context *ctx, dmm_model *model, dmm_xyzi list)
{
    uint8_t *steps = dmm_alloc(ctx, list.count, 4);
    if (!steps) {
        return dmm_failure(ctx);
    }
    for (size_t at = 0; at < list.count * 4; at += 4) {
        for (size_t i = at; i < at + 3; i++) {
            steps[i] = (uint8_t)(list.voxels[i] - (at ? list.voxels[i - 4] : 0));
        }
        steps[at + 3] = list.voxels[at + 3] ^ color_at(dmm_model_grid(model), list.voxels + at);
    }
    const dmm_status status = dmm_attributes_set(ctx, dmm_model_attributes(model),
                                                 DMM_VOX_ORDER_KEY, steps, list.count * 4);
    free(steps);
    return status;
}

dmm_status dmm_vox_restore_order(dmm_context *ctx, const dmm_model *model, const dmm_grid *grid,
                                 dmm_buffer *out, bool *restored)
{
    *restored = false;
    size_t size = 0;
    const uint8_t *steps =
        model ? dmm_attributes_get(dmm_model_attributes(model), DMM_VOX_ORDER_KEY, &size) : NULL;
    if (!steps || size % 4 || size > INT32_MAX) {
        return DMM_OK;
    }
    const size_t start = out->size;
    dmm_vox_put_u32(out, size / 4);
    uint8_t *voxels = dmm_buffer_extend(out, size);
    if (!voxels) {
        return dmm_buffer_status(ctx, out);
    }
    for (size_t at = 0; at < size; at += 4) {
        for (size_t i = at; i < at + 3; i++) {
            voxels[i] = (uint8_t)(steps[i] + (at ? voxels[i - 4] : 0));
        }
        voxels[at + 3] = steps[at + 3] ^ color_at(grid, voxels + at);
    }
    dmm_grid *listed = NULL;
    DMM_TRY(dmm_xyzi_to_grid(ctx, (dmm_xyzi){voxels, size / 4}, &(dmm_xyzi_survey){0},
                             dmm_grid_size(grid), &listed));
    *restored = dmm_grid_equal(listed, grid);
    dmm_grid_free(listed);
    out->size = *restored ? out->size : start;
    return DMM_OK;
}
