#include "formats/relief/exchange.h"

#include "libdmm/model/reliefs.h"

dmm_status dmm_deliver_reliefs(dmm_context *ctx, dmm_status status, dmm_reliefs *reliefs,
                               const dmm_receiver *receiver)
{
    dmm_scene *scene = NULL;
    if (status == DMM_OK) {
        status = dmm_scene_new(ctx, &scene);
    }
    if (status != DMM_OK) {
        dmm_reliefs_free(reliefs);
        return status;
    }
    status = dmm_scene_add_reliefs(ctx, scene, reliefs, NULL);
    if (status != DMM_OK) {
        dmm_scene_free(scene);
        return status;
    }
    return receiver->scene(ctx, receiver->user, scene);
}

static dmm_status write_model(dmm_context *ctx, dmm_output *output, const dmm_model *model,
                              dmm_write_reliefs_fn *write)
{
    dmm_placement placement;
    if (dmm_model_placement(model, &placement)) {
        dmm_note(ctx, "relief files have no room for the model's position and voxel size");
    }
    DMM_TRY(write(ctx, output, dmm_model_reliefs(model)));
    return dmm_output_status(ctx, output);
}

dmm_status dmm_write_scene_as_reliefs(dmm_context *ctx, dmm_output *output, const dmm_scene *scene,
                                      dmm_write_reliefs_fn *write)
{
    if (dmm_scene_model_count(scene) == 1 && dmm_model_reliefs(dmm_scene_model(scene, 0)) != NULL) {
        return write_model(ctx, output, dmm_scene_model(scene, 0), write);
    }
    dmm_scene *flat = NULL;
    DMM_TRY(dmm_scene_flatten(ctx, scene, &flat));
    dmm_status status = dmm_scene_reduce(ctx, flat, DMM_KEEP_RELIEFS);
    if (status == DMM_OK) {
        status = write_model(ctx, output, dmm_scene_model(flat, 0), write);
    }
    dmm_scene_free(flat);
    return status;
}

dmm_status dmm_check_relief_shape(dmm_context *ctx, const uint32_t size[3], dmm_face face,
                                  size_t rows, size_t row, size_t columns)
{
    const size_t wanted_rows = size[dmm_row_axis((int)face % 3)];
    const size_t wanted_columns = size[dmm_column_axis((int)face % 3)];
    const bool wrong_row = row < DMM_MIN(rows, wanted_rows) && columns != wanted_columns;
    if (!wrong_row && rows == wanted_rows) {
        return DMM_OK;
    }
    return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                    "face %s, row %zu, column %zu: found %zu %s, but a box of %u x %u x %u needs "
                    "%zu rows by %zu columns",
                    dmm_face_name(face), wrong_row ? row : DMM_MIN(rows, wanted_rows),
                    wrong_row ? DMM_MIN(columns, wanted_columns) : 0, wrong_row ? columns : rows,
                    wrong_row ? "columns" : "rows", size[0], size[1], size[2], wanted_rows,
                    wanted_columns);
}
