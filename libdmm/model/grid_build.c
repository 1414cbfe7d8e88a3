/* New grids from arrays, lists and other grids. */
#include "libdmm/base/memory.h"
#include "libdmm/model/box.h"
#include "libdmm/model/grid.h"

#include <inttypes.h>
#include <string.h>

dmm_status dmm_grid_keep_if_ok(dmm_status status, dmm_grid **grid)
{
    if (status != DMM_OK) {
        dmm_grid_free(*grid);
        *grid = NULL;
    }
    return status;
}

dmm_status dmm_check_region(dmm_context *ctx, const dmm_box *region, const uint32_t size[3])
{
    for (int axis = 0; axis < 3; axis++) {
        if (region->min[axis] > region->max[axis] || region->max[axis] > size[axis]) {
            return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                            "the region's %c from %" PRIu32 " to %" PRIu32
                            " does not lie within the model's 0 to %" PRIu32,
                            "xyz"[axis], region -> min[axis], region -> max[axis], size[axis]);
        }
    }
    return DMM_OK;
}

dmm_status dmm_grid_from_bytes(dmm_context *ctx, const uint32_t size[3], const uint8_t *values,
                               dmm_grid **grid)
{
    dmm_status status = dmm_grid_new(ctx, size, grid);
    for (uint32_t z = 0; z < size[2] && size[0] && status == DMM_OK; z++) {
        for (uint32_t y = 0; y < size[1] && status == DMM_OK; y++, values += size[0]) {
            status = dmm_grid_set_row_bytes(ctx, *grid, y, z, values);
        }
    }
    return dmm_grid_keep_if_ok(status, grid);
}

/* One stable counting pass, by y or by z. starts has room for sides + 1. */
static void sort_by(const dmm_voxel *from, dmm_voxel *to, size_t count, bool by_z, size_t *starts,
                    uint32_t sides)
{
    memset(starts, 0, ((size_t)sides + 1) * sizeof *starts);
    for (size_t i = 0; i < count; i++) {
        starts[(by_z ? from[i].z : from[i].y) + 1]++;
    }
    for (uint32_t side = 0; side < sides; side++) {
        starts[side + 1] += starts[side];
    }
    for (size_t i = 0; i < count; i++) {
        to[starts[by_z ? from[i].z : from[i].y]++] = from[i];
    }
}

/* row starts and ends zeroed. */
static dmm_status set_sorted(dmm_context *ctx, dmm_grid *grid, const dmm_voxel *voxels,
                             size_t count, uint16_t *row)
{
    for (size_t first = 0, end = 0; first < count; first = end) {
        const uint32_t y = voxels[first].y;
        const uint32_t z = voxels[first].z;
        for (; end < count && voxels[end].y == y && voxels[end].z == z; end++) {
            row[voxels[end].x] = voxels[end].value;
        }
        DMM_TRY(dmm_grid_set_row(ctx, grid, y, z, row));
        for (size_t i = first; i < end; i++) {
            row[voxels[i].x] = 0;
        }
    }
    return DMM_OK;
}

dmm_status dmm_grid_from_voxels(dmm_context *ctx, const uint32_t size[3], const dmm_voxel *voxels,
                                size_t count, dmm_grid **grid)
{
    *grid = NULL;
    for (size_t i = 0; i < count; i++) {
        if (voxels[i].x >= size[0] || voxels[i].y >= size[1] || voxels[i].z >= size[2]) {
            return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "voxel %zu lies outside the box", i);
        }
    }
    DMM_TRY(dmm_grid_new(ctx, size, grid));
    dmm_voxel *sorted = dmm_alloc_zeroed(ctx, count, 2 * sizeof *sorted);
    size_t *starts = dmm_alloc(ctx, (size_t)DMM_MAX(size[1], size[2]) + 1, sizeof *starts);
    uint16_t *row = dmm_alloc_zeroed(ctx, size[0], sizeof *row);
    dmm_status status = sorted && starts && row ? DMM_OK : dmm_failure(ctx);
    if (status == DMM_OK) {
        sort_by(voxels, sorted + count, count, false, starts, size[1]);
        sort_by(sorted + count, sorted, count, true, starts, size[2]);
        status = set_sorted(ctx, *grid, sorted, count, row);
    }
    free(sorted);
    free(starts);
    free(row);
    return dmm_grid_keep_if_ok(status, grid);
}

typedef struct copy_plan {
    dmm_box box;
    bool mapped;
    const uint16_t *map;
} copy_plan;

static dmm_status copy_rows(dmm_context *ctx, const dmm_grid *grid, const copy_plan *plan,
                            dmm_run *runs, dmm_grid *result)
{
    const dmm_box *box = &plan->box;
    for (uint32_t z = box->min[2]; z < box->max[2]; z++) {
        const dmm_box slice = dmm_grid_slice_box(grid, z);
        const dmm_box used = dmm_box_intersection(&slice, box);
        for (uint32_t y = used.min[1]; y < used.max[1]; y++) {
            const size_t count = dmm_grid_clip_runs(grid, y, z, box->min[0], box->max[0], runs);
            for (size_t i = 0; plan->mapped && i < count; i++) {
                runs[i].value = plan->map ? plan->map[runs[i].value] : 1;
            }
            DMM_TRY(dmm_grid_set_runs(ctx, result, y - box->min[1], z - box->min[2], runs, count));
        }
    }
    return DMM_OK;
}

static dmm_status copy_grid(dmm_context *ctx, const dmm_grid *grid, const copy_plan *plan,
                            dmm_grid **result)
{
    *result = NULL;
    DMM_TRY(dmm_check_region(ctx, &plan->box, dmm_grid_size(grid)));
    uint32_t size[3];
    dmm_box_size(&plan->box, size);
    DMM_TRY(dmm_grid_new(ctx, size, result));
    dmm_run *runs = dmm_alloc(ctx, size[0], sizeof *runs);
    const dmm_status status = runs ? copy_rows(ctx, grid, plan, runs, *result) : dmm_failure(ctx);
    free(runs);
    return dmm_grid_keep_if_ok(status, result);
}

dmm_status dmm_grid_crop(dmm_context *ctx, const dmm_grid *grid, const dmm_box *box,
                         dmm_grid **result)
{
    return copy_grid(ctx, grid, &(copy_plan){.box = *box}, result);
}

dmm_status dmm_grid_map(dmm_context *ctx, const dmm_grid *grid, const uint16_t *map,
                        dmm_grid **result)
{
    const copy_plan plan = {
        .box = dmm_box_of_size(dmm_grid_size(grid)), .mapped = true, .map = map};
    return copy_grid(ctx, grid, &plan, result);
}
