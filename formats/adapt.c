#include "formats/adapt.h"

#include "formats/select.h"

#include <math.h>
#include <string.h>

static dmm_voxelize_options voxelizing(const dmm_file_options *options)
{
    dmm_voxelize_options whole;
    dmm_struct_import(&whole, sizeof whole, options->voxelize);
    return whole;
}

bool dmm_turns_voxels(const dmm_file_options *options)
{
    return voxelizing(options).up == DMM_UP_Y;
}

static bool writes_points(const dmm_format *format)
{
    return strcmp(format->name, "xyz") == 0 || strcmp(format->name, "csv") == 0 ||
           strcmp(format->name, "ply-cloud") == 0;
}

void dmm_note_idle_options(dmm_context *ctx, const dmm_file_options *options, const dmm_format *to)
{
    const dmm_voxelize_options given = voxelizing(options);
    if (given.resolution > 0) {
        dmm_note(ctx, "--resolution has no effect on voxels; dmm resample changes their number");
    }
    if (given.voxel_size > 0 && !to->write_mesh) {
        dmm_note(ctx, "--voxel-size has no effect on voxels, unless they are written as a mesh");
    }
    if (given.fill == DMM_FILL_SURFACE && !writes_points(to)) {
        dmm_note(ctx, "--fill has no effect on voxels, unless they are written as points");
    }
}

/* As the voxelizer leaves a source that has y up. */
static bool stands_on_y(const dmm_model *model)
{
    dmm_placement place;
    dmm_model_placement(model, &place);
    return fabs(place.axes[2][1]) > fabs(place.axes[2][2]);
}

/* The model's y becomes its z, and its placement leads back. */
static dmm_status stand_on_y(dmm_context *ctx, dmm_model *model)
{
    static const dmm_orientation upright = {{0, 2, 1}, {false, true, false}};
    dmm_placement old;
    dmm_model_placement(model, &old);
    dmm_placement place = old;
    for (size_t i = 0; i < 3; i++) {
        place.origin[i] += dmm_model_size(model)[2] * old.axes[2][i];
        place.axes[1][i] = 0 - old.axes[2][i];
        place.axes[2][i] = old.axes[1][i];
    }
    dmm_grid *grid = NULL;
    DMM_TRY(dmm_model_voxels(ctx, model, &grid));
    dmm_grid *turned = NULL;
    const dmm_status status = dmm_grid_orient(ctx, grid, &upright, &turned);
    dmm_grid_free(grid);
    if (status == DMM_OK) {
        dmm_model_set_grid(model, turned);
        dmm_model_set_placement(model, &place);
    }
    return status;
}

dmm_status dmm_adapt_voxels(dmm_context *ctx, const dmm_file_options *options, const dmm_format *to,
                            dmm_scene **scene)
{
    dmm_note_idle_options(ctx, options, to);
    if (!dmm_turns_voxels(options)) {
        return DMM_OK;
    }
    if (dmm_has_vox_chunks(*scene)) {
        DMM_TRY(dmm_select_one_grid(ctx, scene));
    }
    bool turned = false;
    for (size_t i = 0; i < dmm_scene_model_count(*scene); i++) {
        dmm_model *model = dmm_scene_model(*scene, i);
        if (!stands_on_y(model)) {
            DMM_TRY(stand_on_y(ctx, model));
            turned = true;
        }
    }
    if (turned && !to->write_mesh) {
        dmm_note(ctx, "the voxels were turned so that their y is now z");
    }
    /* Reliefs are turned by way of their hull. */
    return options->keep == DMM_KEEP_RELIEFS ? dmm_scene_reduce(ctx, *scene, options->keep)
                                             : DMM_OK;
}
