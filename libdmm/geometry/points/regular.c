#include "libdmm/geometry/points/regular.h"

#include "libdmm/base/memory.h"

enum { PROBES = 4096 };

/* In steps: text holds only so many digits. */
static const double tolerance = 0.02;
/* A surface has no voxels with all six neighbours, but for a few where it folds. */
static const double least_buried_share = 0.03;

/* The number of steps that the points span along an axis, or 0 if they keep no step. */
static uint32_t count_steps(const dmm_cloud *cloud, const dmm_bounds *bounds, int axis)
{
    const double low = bounds->min.at[axis];
    const double extent = bounds->max.at[axis] - low;
    double step = extent;
    for (size_t i = 1; i < cloud->count && step * DMM_MAX_SIDE > extent; i++) {
        const double from_low = cloud->points[i].at[axis] - low;
        const double from_last = fabs(cloud->points[i].at[axis] - cloud->points[i - 1].at[axis]);
        step = from_low > 0 ? DMM_MIN(step, from_low) : step;
        step = from_last > 0 ? DMM_MIN(step, from_last) : step;
    }
    /* A solid has far more voxels than it has layers. */
    const double steps = floor(extent / step + 0.5);
    if (!(steps >= 2 && steps < DMM_MAX_SIDE && steps < (double)cloud->count)) {
        return 0;
    }
    for (size_t i = 0; i < cloud->count; i++) {
        const double place = (cloud->points[i].at[axis] - low) / extent * steps;
        if (fabs(place - floor(place + 0.5)) > tolerance) {
            return 0;
        }
    }
    return (uint32_t)steps;
}

dmm_voxel dmm_voxel_list_place(const dmm_voxel_list *list, dmm_vec point)
{
    const dmm_vec offset = dmm_vec_sub(point, list->first);
    return (dmm_voxel){(uint32_t)(offset.x / list->step.x + 0.5),
                       (uint32_t)(offset.y / list->step.y + 0.5),
                       (uint32_t)(offset.z / list->step.z + 0.5), 1};
}

static bool fills_space(const dmm_grid *grid, const dmm_voxel *voxels, size_t count)
{
    const size_t probes = DMM_MIN(count, PROBES);
    size_t buried = 0;
    for (size_t i = 0; i < probes; i++) {
        const dmm_voxel at = voxels[(uint64_t)i * count / probes];
        buried +=
            dmm_grid_get(grid, at.x - 1, at.y, at.z) && dmm_grid_get(grid, at.x + 1, at.y, at.z) &&
            dmm_grid_get(grid, at.x, at.y - 1, at.z) && dmm_grid_get(grid, at.x, at.y + 1, at.z) &&
            dmm_grid_get(grid, at.x, at.y, at.z - 1) && dmm_grid_get(grid, at.x, at.y, at.z + 1);
    }
    return (double)buried >= least_buried_share * (double)probes;
}

dmm_status dmm_voxel_list_find(dmm_context *ctx, const dmm_cloud *cloud, dmm_voxel_list *list)
{
    const dmm_bounds bounds = dmm_bounds_of(cloud->points, cloud->count);
    *list = (dmm_voxel_list){.first = bounds.min};
    uint32_t size[3];
    for (int axis = 0; axis < 3; axis++) {
        const uint32_t steps = count_steps(cloud, &bounds, axis);
        if (steps == 0) {
            return DMM_OK;
        }
        size[axis] = steps + 1;
        list->step.at[axis] = dmm_bounds_extent(&bounds).at[axis] / steps;
    }
    /* Scanners round to a lattice too, but to one that they leave nearly empty. */
    if ((double)size[0] * size[1] * size[2] > 1000.0 * (double)cloud->count) {
        return DMM_OK;
    }
    dmm_voxel *voxels = dmm_alloc(ctx, cloud->count, sizeof *voxels);
    if (!voxels) {
        return dmm_failure(ctx);
    }
    for (size_t i = 0; i < cloud->count; i++) {
        voxels[i] = dmm_voxel_list_place(list, cloud->points[i]);
    }
    const dmm_status status = dmm_grid_from_voxels(ctx, size, voxels, cloud->count, &list->grid);
    if (status == DMM_OK && !fills_space(list->grid, voxels, cloud->count)) {
        dmm_grid_free(list->grid);
        list->grid = NULL;
    }
    free(voxels);
    return status;
}
