/* The public ways to encode: a whole scene, or one model slab by slab. */
#include "libdmm/base/memory.h"
#include "libdmm/codec/packed.h"
#include "libdmm/codec/packed_voxels.h"
#include "libdmm/codec/writer.h"
#include "libdmm/model/box.h"
#include "libdmm/model/grid.h"
#include "libdmm/model/reliefs.h"
#include "libdmm/model/scene.h"

#include <string.h>

struct dmm_encoder {
    dmm_writer writer;
    uint32_t next_z;
    uint16_t highest_value;
    bool spent; /* finished or failed */
};

static dmm_status import_options(dmm_context *ctx, const dmm_encode_options *given,
                                 dmm_encode_options *options)
{
    dmm_struct_import(options, sizeof *options, given);
    if (options->coding != DMM_CODING_COMPACT && options->coding != DMM_CODING_PACKED) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "unknown coding %d", (int)options->coding);
    }
    return DMM_OK;
}

static dmm_status check_values(dmm_context *ctx, const dmm_model *model, uint16_t highest)
{
    if (highest > dmm_model_value_limit(model)) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "the voxel value %d is beyond what the model's type %s and labels cover",
                        highest, dmm_type_name(model->type));
    }
    return DMM_OK;
}

/* Cuts at multiples of the side suit regions and slabs, but not at the price of more tiles. */
static dmm_tiling choose_tiling(const dmm_grid *grid)
{
    const dmm_tiling tight = {.box = dmm_grid_box(grid)};
    dmm_tiling tiling = {.box = tight.box, .aligned = {true, true, true}};
    for (int axis = 0; axis < 3; axis++) {
        const uint32_t fewest = dmm_tiling_cells(&tight, axis);
        tiling.aligned[axis] = dmm_tiling_cells(&tiling, axis) == fewest || fewest > 2;
    }
    return tiling;
}

static dmm_status add_packed_grid(dmm_context *ctx, dmm_writer *writer, const dmm_grid *grid,
                                  dmm_model_entry *entry)
{
    const dmm_box *box = &entry->tiling.box;
    dmm_buffer *streams = NULL;
    dmm_reliefs *reliefs = NULL;
    entry->voxels = dmm_grid_count(grid);
    DMM_TRY(dmm_writer_add_packed(ctx, writer, &streams));
    DMM_TRY(dmm_reliefs_from_region(ctx, grid, box, &reliefs));
    const dmm_box whole = dmm_box_of_size(reliefs->size);
    dmm_status status = dmm_pack_reliefs(ctx, reliefs, &whole, &streams[DMM_STREAM_RELIEFS]);
    if (status == DMM_OK) {
        status = dmm_pack_voxels(ctx, grid, box, reliefs, &streams[DMM_STREAM_RESIDUAL],
                                 &streams[DMM_STREAM_VALUES]);
    }
    dmm_reliefs_free(reliefs);
    return status;
}

static dmm_status add_packed(dmm_context *ctx, dmm_writer *writer, const dmm_model *model,
                             dmm_model_entry *entry)
{
    entry->tiling.box = model->grid ? dmm_grid_box(model->grid) : dmm_reliefs_box(model->reliefs);
    if (dmm_box_is_empty(&entry->tiling.box)) {
        return DMM_OK;
    }
    if (model->grid) {
        return add_packed_grid(ctx, writer, model->grid, entry);
    }
    dmm_buffer *streams = NULL;
    DMM_TRY(dmm_writer_add_packed(ctx, writer, &streams));
    DMM_TRY(entry->valid ? dmm_reliefs_hull_count(ctx, model->reliefs, &entry->voxels) : DMM_OK);
    return dmm_pack_reliefs(ctx, model->reliefs, &entry->tiling.box, &streams[DMM_STREAM_RELIEFS]);
}

/* Reliefs alone are coded as their hull, which has the same reliefs and no residual. */
static dmm_status add_model(dmm_context *ctx, dmm_writer *writer, const dmm_model *model,
                            dmm_coding coding, dmm_grid **hull)
{
    dmm_model_entry entry = {.reliefs_only = !model->grid,
                             .valid = model->grid || dmm_reliefs_valid(model->reliefs)};
    entry.packed = coding == DMM_CODING_PACKED || !entry.valid;
    memcpy(entry.size, dmm_model_size(model), sizeof entry.size);
    DMM_TRY(check_values(ctx, model, model->grid ? dmm_grid_max_value(model->grid) : 0));
    if (!entry.valid) {
        dmm_note(
            ctx,
            "model %zu fails the integrity checks and is stored unchanged; `dmm repair` mends it",
            writer->index.model_count);
    }
    DMM_TRY(dmm_index_add_model(ctx, &writer->index, &entry));
    if (entry.packed) {
        return add_packed(ctx, writer, model, &writer->index.models[writer->index.model_count - 1]);
    }
    DMM_TRY(model->grid ? DMM_OK : dmm_reliefs_hull(ctx, model->reliefs, hull));
    const dmm_grid *grid = model->grid ? model->grid : *hull;
    const dmm_tiling tiling = choose_tiling(grid);
    return dmm_writer_add_tiles(ctx, writer, grid, &tiling, 0, true);
}

dmm_status dmm_encode(dmm_context *ctx, const dmm_scene *scene, const dmm_encode_options *options,
                      void **bytes, size_t *size)
{
    *bytes = NULL;
    *size = 0;
    dmm_encode_options chosen;
    DMM_TRY(import_options(ctx, options, &chosen));
    dmm_grid **hulls = dmm_alloc_zeroed(ctx, scene->model_count, sizeof(dmm_grid *));
    if (!hulls) {
        return dmm_failure(ctx);
    }
    dmm_writer writer = {.best = chosen.best != 0};
    dmm_status status = DMM_OK;
    for (size_t i = 0; i < scene->model_count && status == DMM_OK; i++) {
        status = add_model(ctx, &writer, scene->models[i], chosen.coding, &hulls[i]);
    }
    if (status == DMM_OK) {
        status = dmm_writer_code_tiles(ctx, &writer);
    }
    if (status == DMM_OK) {
        status = dmm_writer_finish(ctx, &writer, scene, bytes, size);
    }
    for (size_t i = 0; i < scene->model_count; i++) {
        dmm_grid_free(hulls[i]);
    }
    free(hulls);
    dmm_writer_release(&writer);
    return status;
}

dmm_status dmm_encoder_new(dmm_context *ctx, const uint32_t size[3],
                           const dmm_encode_options *options, dmm_encoder **encoder)
{
    *encoder = NULL;
    dmm_encode_options chosen;
    DMM_TRY(import_options(ctx, options, &chosen));
    DMM_TRY(dmm_check_size(ctx, size));
    if (chosen.coding != DMM_CODING_COMPACT) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "only the compact coding can be streamed");
    }
    dmm_encoder *made = dmm_alloc_zeroed(ctx, 1, sizeof *made);
    if (!made) {
        return dmm_failure(ctx);
    }
    made->writer.best = chosen.best != 0;
    made->writer.streaming = true;
    const dmm_model_entry entry = {.size = {size[0], size[1], size[2]}, .valid = true};
    const dmm_status status = dmm_index_add_model(ctx, &made->writer.index, &entry);
    if (status == DMM_OK) {
        *encoder = made;
    } else {
        dmm_encoder_free(made);
    }
    return status;
}

dmm_status dmm_encoder_add_slab(dmm_context *ctx, dmm_encoder *encoder, const dmm_grid *slab)
{
    const uint32_t *whole = encoder->writer.index.models[0].size;
    const uint32_t *size = dmm_grid_size(slab);
    const uint32_t height = DMM_MIN(whole[2] - encoder->next_z, DMM_SLAB_HEIGHT);
    const bool is_extra = height == 0 && encoder->next_z > 0;
    if (encoder->spent || is_extra || size[0] != whole[0] || size[1] != whole[1] ||
        size[2] != height) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "the slab is not the next one of this model");
    }
    const bool only_slab = height == whole[2];
    const dmm_tiling aligned = {.box = dmm_grid_box(slab), .aligned = {true, true, true}};
    const dmm_tiling tiling = only_slab ? choose_tiling(slab) : aligned;
    encoder->spent = true;
    DMM_TRY(dmm_writer_add_tiles(ctx, &encoder->writer, slab, &tiling, encoder->next_z, only_slab));
    DMM_TRY(dmm_writer_code_tiles(ctx, &encoder->writer));
    encoder->spent = false;
    encoder->next_z += height;
    encoder->highest_value = DMM_MAX(encoder->highest_value, dmm_grid_max_value(slab));
    return DMM_OK;
}

dmm_status dmm_encoder_finish(dmm_context *ctx, dmm_encoder *encoder, const dmm_scene *description,
                              void **bytes, size_t *size)
{
    *bytes = NULL;
    *size = 0;
    if (encoder->spent || encoder->next_z != encoder->writer.index.models[0].size[2] ||
        description->model_count != 1) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "an encoder finishes once, after every slab, with a scene of one model");
    }
    DMM_TRY(check_values(ctx, description->models[0], encoder->highest_value));
    encoder->spent = true;
    return dmm_writer_finish(ctx, &encoder->writer, description, bytes, size);
}

void dmm_encoder_free(dmm_encoder *encoder)
{
    if (encoder) {
        dmm_writer_release(&encoder->writer);
        free(encoder);
    }
}
