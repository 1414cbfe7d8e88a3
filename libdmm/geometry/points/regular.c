/* A hollow model and a regular sampling of a surface can be the very same points. So a list of
 * voxels is certain only where its file says so, where it is laid out as we export one, or where
 * no surface could be so thick. */
#include "libdmm/geometry/points/regular.h"

#include "libdmm/base/memory.h"
#include "libdmm/geometry/points/samples.h"

enum { PROBES = 4096, WIDEST_MARGIN = 4096 };

/* In steps: text holds only so many digits. */
static const double tolerance = 0.02;
/* A surface has no voxels with all six neighbours, but for a few where it folds. */
static const double least_buried_share = 0.03;
/* Nor do nearly all of its voxels have a neighbour along each axis. */
static const double least_thick_share = 0.95;

static double determinant(const dmm_vec axes[3])
{
    return dmm_vec_dot(axes[0], dmm_vec_cross(axes[1], axes[2]));
}

static void set_duals(dmm_voxel_list *list)
{
    for (int axis = 0; axis < 3; axis++) {
        const dmm_vec across =
            dmm_vec_cross(list->axes[(axis + 1) % 3], list->axes[(axis + 2) % 3]);
        list->duals[axis] = dmm_vec_scale(across, 1 / determinant(list->axes));
    }
}

static double steps_to(const dmm_voxel_list *list, dmm_vec point, int axis)
{
    return dmm_vec_dot(dmm_vec_sub(point, list->origin), list->duals[axis]);
}

static bool holds_centres(const dmm_voxel_list *list, const dmm_cloud *cloud)
{
    for (size_t i = 0; i < cloud->count; i++) {
        for (int axis = 0; axis < 3; axis++) {
            const double steps = steps_to(list, cloud->points[i], axis);
            if (!(steps > 0 && steps < list->size[axis] &&
                  fabs(steps - floor(steps) - 0.5) <= tolerance)) {
                return false;
            }
        }
    }
    return true;
}

/* Points that were moved since do not fit the grid that their file still states. */
static bool take_stated_grid(const dmm_cloud *cloud, dmm_voxel_list *list)
{
    uint64_t voxels = 1;
    for (int axis = 0; axis < 3; axis++) {
        const double *step = cloud->placement.axes[axis];
        list->size[axis] = cloud->grid_size[axis] <= DMM_MAX_SIDE ? cloud->grid_size[axis] : 0;
        list->origin.at[axis] = cloud->placement.origin[axis];
        list->axes[axis] = dmm_vec_of(step[0], step[1], step[2]);
        voxels = dmm_multiply(voxels, list->size[axis]);
    }
    if (voxels == 0 || voxels > DMM_MAX_VOXELS || !isnormal(determinant(list->axes))) {
        return false;
    }
    set_duals(list);
    return holds_centres(list, cloud);
}

/* Along the axes, with voxel centres at the corners of the bounds. */
static bool take_upright_grid(const dmm_cloud *cloud, const dmm_bounds *bounds, dmm_vec step,
                              dmm_voxel_list *list)
{
    double voxels = 1;
    for (int axis = 0; axis < 3; axis++) {
        const double side = floor(dmm_bounds_extent(bounds).at[axis] / step.at[axis] + 1.5);
        if (!(side <= DMM_MAX_SIDE)) {
            return false;
        }
        list->size[axis] = (uint32_t)side;
        list->axes[axis] = dmm_vec_of(0, 0, 0);
        list->axes[axis].at[axis] = step.at[axis];
        voxels *= side;
    }
    list->origin = dmm_vec_step(bounds->min, step, -0.5);
    if (voxels > (double)DMM_MAX_VOXELS || !isnormal(determinant(list->axes))) {
        return false;
    }
    set_duals(list);
    return holds_centres(list, cloud);
}

static bool comes_before(dmm_vec a, dmm_vec b)
{
    return a.z != b.z ? a.z < b.z : a.y != b.y ? a.y < b.y : a.x < b.x;
}

/* The centres of unit voxels, each once, x fastest. */
static bool take_plain_export(const dmm_cloud *cloud, dmm_bounds bounds, dmm_voxel_list *list)
{
    for (size_t i = 0; i < cloud->count; i++) {
        const dmm_vec point = cloud->points[i];
        if (point.x - floor(point.x) != 0.5 || point.y - floor(point.y) != 0.5 ||
            point.z - floor(point.z) != 0.5 ||
            (i > 0 && !comes_before(cloud->points[i - 1], point))) {
            return false;
        }
    }
    /* Each voxel keeps its index. */
    const dmm_vec low = bounds.min;
    if (fmin(low.x, fmin(low.y, low.z)) > 0 && fmax(low.x, fmax(low.y, low.z)) < WIDEST_MARGIN) {
        bounds.min = dmm_vec_of(0.5, 0.5, 0.5);
    }
    return take_upright_grid(cloud, &bounds, dmm_vec_of(1, 1, 1), list);
}

/* The least distance along an axis that the points show, made to divide their extent; 0 if they
 * have none. */
static double guess_step(const dmm_cloud *cloud, const dmm_bounds *bounds, int axis)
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
    return extent > 0 ? extent / floor(extent / step + 0.5) : 0;
}

static bool take_guessed_grid(const dmm_cloud *cloud, const dmm_bounds *bounds,
                              dmm_voxel_list *list)
{
    dmm_vec step;
    for (int axis = 0; axis < 3; axis++) {
        step.at[axis] = guess_step(cloud, bounds, axis);
    }
    const double widest = fmax(step.x, fmax(step.y, step.z));
    for (int axis = 0; axis < 3; axis++) {
        step.at[axis] = step.at[axis] > 0 ? step.at[axis] : widest;
    }
    /* Scanners round to a lattice too, but to one that they leave nearly empty. */
    return widest > 0 && take_upright_grid(cloud, bounds, step, list) &&
           (double)list->size[0] * list->size[1] * list->size[2] <= 1000.0 * (double)cloud->count;
}

dmm_voxel dmm_voxel_list_place(const dmm_voxel_list *list, dmm_vec point)
{
    return (dmm_voxel){(uint32_t)steps_to(list, point, 0), (uint32_t)steps_to(list, point, 1),
                       (uint32_t)steps_to(list, point, 2), 1};
}

bool dmm_voxel_list_has_step(const dmm_voxel_list *list, double step)
{
    for (int axis = 0; axis < 3; axis++) {
        const double drift = fabs(dmm_vec_length(list->axes[axis]) - step) * list->size[axis];
        if (!(drift <= tolerance * step)) {
            return false;
        }
    }
    return true;
}

double dmm_voxel_list_volume(const dmm_voxel_list *list)
{
    return (double)dmm_grid_count(list->grid) * fabs(determinant(list->axes));
}

static int neighbors_along(const dmm_grid *grid, dmm_voxel at, int axis)
{
    const uint32_t x = axis == 0;
    const uint32_t y = axis == 1;
    const uint32_t z = axis == 2;
    return dmm_grid_get(grid, at.x - x, at.y - y, at.z - z) +
           dmm_grid_get(grid, at.x + x, at.y + y, at.z + z);
}

static int fewest_neighbors(const dmm_grid *grid, dmm_voxel at)
{
    int fewest = 2;
    for (int axis = 0; axis < 3; axis++) {
        const int neighbors = neighbors_along(grid, at, axis);
        fewest = DMM_MIN(fewest, neighbors);
    }
    return fewest;
}

static bool fills_space(const dmm_voxel_list *list, const dmm_voxel *voxels, size_t count)
{
    const size_t probes = DMM_MIN(count, PROBES);
    size_t buried = 0;
    size_t thick = 0;
    for (size_t i = 0; i < probes; i++) {
        const int fewest = fewest_neighbors(list->grid, voxels[(uint64_t)i * count / probes]);
        buried += fewest == 2;
        thick += fewest > 0;
    }
    /* The corners of a box, or two sheets far apart, are thick too. */
    const bool may_be_slab = dmm_grid_count(list->grid) >= DMM_FEWEST_SAMPLES &&
                             dmm_voxel_list_has_step(list, list->axes[0].x);
    return (double)buried >= least_buried_share * (double)probes ||
           (may_be_slab && (double)thick >= least_thick_share * (double)probes);
}

dmm_status dmm_voxel_list_find(dmm_context *ctx, const dmm_cloud *cloud, dmm_voxel_list *list)
{
    const dmm_bounds bounds = dmm_bounds_of(cloud->points, cloud->count);
    *list = (dmm_voxel_list){0};
    list->certain = take_stated_grid(cloud, list) || take_plain_export(cloud, bounds, list);
    if (!list->certain && !take_guessed_grid(cloud, &bounds, list)) {
        return DMM_OK;
    }
    dmm_voxel *voxels = dmm_alloc(ctx, cloud->count, sizeof *voxels);
    if (!voxels) {
        return dmm_failure(ctx);
    }
    for (size_t i = 0; i < cloud->count; i++) {
        voxels[i] = dmm_voxel_list_place(list, cloud->points[i]);
    }
    const dmm_status status =
        dmm_grid_from_voxels(ctx, list->size, voxels, cloud->count, &list->grid);
    if (status == DMM_OK && !list->certain) {
        list->certain = fills_space(list, voxels, cloud->count);
    }
    free(voxels);
    return status;
}
