#include "libdmm/geometry/lattice.h"

#include "libdmm/base/memory.h"

#include <inttypes.h>
#include <string.h>

/* In voxels. Rounding must not add a layer to a shape whose side is a whole number of them. */
static const double SLACK = 1e-6;

dmm_status dmm_check_voxel_size(dmm_context *ctx, double voxel_size)
{
    if (voxel_size != 0 && !(voxel_size >= DMM_SMALLEST_SIDE && voxel_size <= DMM_LARGEST_SIDE)) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "the voxel size must be from 1e-60 to 1e60");
    }
    return DMM_OK;
}

static dmm_status check_options(dmm_context *ctx, const dmm_voxelize_options *options)
{
    DMM_TRY(dmm_check_voxel_size(ctx, options->voxel_size));
    if ((unsigned)options->fill > DMM_FILL_SURFACE || (unsigned)options->up > DMM_UP_Z) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "unknown fill or up axis");
    }
    return DMM_OK;
}

static dmm_status choose_voxel_size(dmm_context *ctx, const dmm_bounds *bounds,
                                    const dmm_voxelize_options *options, double *voxel_size)
{
    const double longest = dmm_bounds_longest(bounds);
    if (!(longest >= 0)) {
        return DMM_FAIL(ctx, DMM_ERROR_GEOMETRY, "there is no geometry to voxelize");
    }
    if (options->voxel_size == 0 && longest < DMM_SMALLEST_SIDE) {
        return DMM_FAIL(ctx, DMM_ERROR_GEOMETRY,
                        "all the geometry lies at one point, so it has no size to divide");
    }
    const uint32_t resolution = options->resolution ? options->resolution : DMM_DEFAULT_RESOLUTION;
    *voxel_size = options->voxel_size > 0 ? options->voxel_size : longest / resolution;
    if (longest > DMM_LARGEST_SIDE) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                        "the geometry is over 1e60 units long; scale it down");
    }
    return DMM_OK;
}

/* Returns the number of voxels along one axis, and where the first starts. */
static double lay_axis(double low, double high, double voxel_size, dmm_fill fill, bool common,
                       double *start)
{
    const double base = common ? floor(low / voxel_size) * voxel_size : low;
    const double from = (low - base) / voxel_size;
    const double to = (high - base) / voxel_size;
    const bool solid = fill == DMM_FILL_SOLID;
    const double first = solid ? floor(from + 0.5 + SLACK) : floor(from + SLACK);
    const double end = solid ? ceil(to - 0.5 - SLACK) : ceil(to - SLACK);
    if (end <= first) {
        /* Thinner than a voxel: a lone shape gets one layer through its middle. */
        const double middle = (from + to) / 2;
        *start = base + (common ? floor(middle) : middle - 0.5) * voxel_size;
        return 1;
    }
    *start = base + first * voxel_size;
    return end - first;
}

dmm_status dmm_lattice_around(dmm_context *ctx, const dmm_bounds *bounds,
                              const dmm_voxelize_options *options, bool common,
                              dmm_lattice *lattice)
{
    *lattice = (dmm_lattice){.y_up = options->up == DMM_UP_Y};
    DMM_TRY(check_options(ctx, options));
    DMM_TRY(choose_voxel_size(ctx, bounds, options, &lattice->voxel_size));

    dmm_bounds upright = dmm_bounds_empty();
    dmm_bounds_add(&upright, dmm_lattice_turn(lattice, bounds->min));
    dmm_bounds_add(&upright, dmm_lattice_turn(lattice, bounds->max));
    dmm_vec start;
    uint64_t voxels = 1;
    for (int axis = 0; axis < 3; axis++) {
        const double side =
            lay_axis(upright.min.at[axis], upright.max.at[axis], lattice->voxel_size, options->fill,
                     common && options->voxel_size > 0, &start.at[axis]);
        const bool fits = side <= DMM_MAX_SIDE;
        lattice->size[axis] = fits ? (uint32_t)side : 0;
        voxels = fits ? dmm_multiply(voxels, lattice->size[axis]) : UINT64_MAX;
    }
    if (voxels > DMM_MAX_VOXELS) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                        "the grid would pass the limit of %" PRIu32 " voxels a side or 2^42 in "
                        "all; use larger voxels",
                        DMM_MAX_SIDE);
    }
    lattice->origin = dmm_lattice_turn_back(lattice, start);
    return DMM_OK;
}

dmm_status dmm_lattice_add_model(dmm_context *ctx, const dmm_lattice *lattice, dmm_grid *grid,
                                 const char *name, dmm_scene *scene)
{
    dmm_model *model = NULL;
    DMM_TRY(dmm_scene_add_grid(ctx, scene, grid, &model));
    dmm_placement placement;
    for (int axis = 0; axis < 3; axis++) {
        dmm_vec step = dmm_vec_of(0, 0, 0);
        step.at[axis] = lattice->voxel_size;
        step = dmm_lattice_turn_back(lattice, step);
        /* Adding zero turns -0 into 0. */
        for (int i = 0; i < 3; i++) {
            placement.axes[axis][i] = step.at[i] + 0.0;
        }
        placement.origin[axis] = lattice->origin.at[axis] + 0.0;
    }
    dmm_model_set_placement(model, &placement);
    if (!name) {
        return DMM_OK;
    }
    return dmm_attributes_set(ctx, dmm_model_attributes(model), "name", name, strlen(name));
}
