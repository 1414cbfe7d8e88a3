/* The memory that the paper compares, for a model's tight box. */
#include "libdmm/base/bits.h"
#include "libdmm/base/context.h"
#include "libdmm/model/box.h"
#include "libdmm/model/entry.h"

#include <math.h>

static uint64_t whole_bytes(uint64_t bits)
{
    return (bits + 7) / 8;
}

static dmm_status count_voxels(dmm_context *ctx, const dmm_model *model, dmm_size_figures *figures)
{
    const dmm_grid *grid = dmm_model_grid(model);
    if (grid == NULL) {
        const dmm_reliefs *reliefs = dmm_model_reliefs(model);
        figures->box = dmm_reliefs_box(reliefs);
        figures->valid = dmm_reliefs_valid(reliefs);
        DMM_TRY(dmm_reliefs_hull_count(ctx, reliefs, &figures->hull_voxels));
        figures->voxels = figures->hull_voxels;
        return DMM_OK;
    }
    figures->box = dmm_grid_box(grid);
    figures->valid = true;
    figures->voxels = dmm_grid_count(grid);
    dmm_reliefs *reliefs = NULL;
    DMM_TRY(dmm_reliefs_from_region(ctx, grid, &figures->box, &reliefs));
    const dmm_status status = dmm_reliefs_hull_count(ctx, reliefs, &figures->hull_voxels);
    dmm_reliefs_free(reliefs);
    return status;
}

dmm_status dmm_model_measure(dmm_context *ctx, const dmm_model *model, dmm_size_figures *figures)
{
    dmm_size_figures whole = {0};
    DMM_TRY(count_voxels(ctx, model, &whole));
    uint32_t sides[3];
    dmm_box_size(&whole.box, sides);
    uint64_t one_side_bits = 0;
    for (int axis = 0; axis < 3; axis++) {
        const uint64_t entries = (uint64_t)sides[(axis + 1) % 3] * sides[(axis + 2) % 3];
        const unsigned bits = dmm_bit_length(sides[axis]);
        whole.relief_elements += 2 * entries;
        whole.relief_bytes += 2 * entries * whole_bytes(bits);
        one_side_bits += entries * bits;
    }
    whole.grid_bytes = dmm_size_volume(sides);
    whole.grid_bits = whole_bytes(whole.grid_bytes);
    whole.voxel_list = 3 * whole.voxels;
    whole.relief_packed = whole_bytes(2 * one_side_bits);
    whole.three_reliefs = whole_bytes(one_side_bits);
    if (whole.relief_elements > 0) {
        whole.break_even_bits = 8 * (double)whole.grid_bytes / (double)whole.relief_elements;
    }
    dmm_struct_export(figures, &whole, sizeof whole);
    return DMM_OK;
}

double dmm_break_even_side(unsigned bits)
{
    if (bits != 1) {
        return DMM_FACES * (double)bits / 8;
    }
    /* N = 6 log2(N + 1) is a contraction near its root, and gains half a digit a round. */
    double side = 30;
    for (int round = 0; round < 40; round++) {
        side = DMM_FACES * log2(side + 1);
    }
    return side;
}
