/* A list of voxels as a model: one voxel a point, or at another size by way of their faces. */
#include "libdmm/geometry/points/regular.h"
#include "libdmm/geometry/voxelizer/fill.h"
#include "libdmm/geometry/voxelizer/palette.h"

typedef struct listing {
    const dmm_voxel_list *list;
    const dmm_cloud *cloud;
    bool y_up;
    dmm_palette *palette;
    dmm_marks marks;
} listing;

static bool is_unit_grid(const dmm_placement *placement)
{
    bool unit = true;
    for (int i = 0; i < 3; i++) {
        unit &= placement->origin[i] == 0;
        for (int axis = 0; axis < 3; axis++) {
            unit &= placement->axes[axis][i] == (axis == i);
        }
    }
    return unit;
}

static dmm_placement placement_of(const dmm_voxel_list *list, bool y_up)
{
    dmm_placement placement;
    for (int i = 0; i < 3; i++) {
        const double up = list->axes[2].at[i];
        placement.origin[i] = list->origin.at[i] + (y_up ? list->size[2] * up : 0);
        placement.axes[0][i] = list->axes[0].at[i];
        placement.axes[1][i] = y_up ? 0 - up : list->axes[1].at[i];
        placement.axes[2][i] = y_up ? list->axes[1].at[i] : up;
    }
    return placement;
}

static dmm_status add_model(dmm_context *ctx, listing *job, dmm_scene *scene)
{
    const dmm_cloud *cloud = job->cloud;
    if (cloud->colors) {
        DMM_TRY(dmm_palette_choose(ctx, cloud->colors, cloud->count, scene, &job->palette));
        dmm_scene_set_palette(scene, dmm_palette_colors(job->palette));
    }
    const uint32_t *size = job->list->size;
    const bool y_up = job->y_up;
    const uint32_t turned[3] = {size[0], size[y_up ? 2 : 1], size[y_up ? 1 : 2]};
    DMM_TRY(dmm_marks_init(ctx, &job->marks, turned));
    for (size_t i = 0; i < cloud->count; i++) {
        const dmm_voxel at = dmm_voxel_list_place(job->list, cloud->points[i]);
        const uint32_t voxel[3] = {at.x, y_up ? size[2] - 1 - at.z : at.y, y_up ? at.y : at.z};
        const uint8_t value = job->palette ? dmm_palette_value(job->palette, cloud->colors[i]) : 1;
        DMM_TRY(dmm_marks_add_color(ctx, &job->marks, voxel, value, 0));
    }
    dmm_grid *grid = NULL;
    dmm_model *model = NULL;
    DMM_TRY(dmm_fill_marked(ctx, &job->marks, &grid));
    DMM_TRY(dmm_scene_add_grid(ctx, scene, grid, &model));
    const dmm_placement placement = placement_of(job->list, y_up);
    dmm_model_set_placement(model, is_unit_grid(&placement) ? NULL : &placement);
    return DMM_OK;
}

static dmm_status copy_list(dmm_context *ctx, listing job, dmm_scene *scene)
{
    const dmm_status status = add_model(ctx, &job, scene);
    dmm_palette_free(job.palette);
    dmm_marks_release(&job.marks);
    return status;
}

static dmm_status resize_list(dmm_context *ctx, listing job, const dmm_voxelize_options *options,
                              dmm_scene *scene)
{
    const dmm_surface_options wanted = {.struct_size = sizeof wanted,
                                        .uncolored = job.cloud->colors == NULL};
    dmm_scene *listed = NULL;
    dmm_mesh *faces = NULL;
    DMM_TRY(dmm_scene_new(ctx, &listed));
    dmm_status status = copy_list(ctx, job, listed);
    if (status == DMM_OK) {
        status = dmm_scene_surface(ctx, listed, &wanted, &faces);
    }
    dmm_scene_free(listed);
    if (status == DMM_OK) {
        status = dmm_mesh_voxelize(ctx, faces, options, scene);
    }
    dmm_mesh_free(faces);
    return status;
}

static bool has_size(const dmm_voxel_list *list, const dmm_voxelize_options *options)
{
    if (options->voxel_size != 0) {
        return dmm_voxel_list_has_step(list, options->voxel_size);
    }
    const dmm_box box = dmm_grid_box(list->grid);
    uint32_t longest = 0;
    for (int axis = 0; axis < 3; axis++) {
        longest = DMM_MAX(longest, box.max[axis] - box.min[axis]);
    }
    return options->resolution == longest &&
           dmm_voxel_list_has_step(list, dmm_vec_length(list->axes[0]));
}

dmm_status dmm_voxel_list_to_scene(dmm_context *ctx, const dmm_voxel_list *list,
                                   const dmm_cloud *cloud, const dmm_voxelize_options *options,
                                   dmm_scene *scene)
{
    listing job = {.list = list, .cloud = cloud};
    if ((options->voxel_size != 0 || options->resolution) && !has_size(list, options)) {
        dmm_note(ctx, "the points are the centres of voxels, which were resampled");
        return resize_list(ctx, job, options, scene);
    }
    job.y_up = options->up == DMM_UP_Y;
    dmm_note(ctx, "the points are the centres of voxels, so each became one");
    return copy_list(ctx, job, scene);
}
