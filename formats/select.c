#include "formats/select.h"

#include "formats/grid/dense.h"
#include "formats/grid/nrrd_attribute.h"
#include "libdmm/base/memory.h"
#include "libdmm/model/layout/skeleton.h"

#include <inttypes.h>
#include <string.h>

bool dmm_selects_part(const dmm_file_options *options)
{
    return options->model || options->region || options->threshold || options->keep != DMM_KEEP_ALL;
}

bool dmm_has_vox_chunks(const dmm_scene *scene)
{
    return dmm_attributes_get(dmm_scene_attributes(scene), DMM_VOX_KEY, NULL) != NULL;
}

bool dmm_is_one_grid(const dmm_scene *scene)
{
    return dmm_scene_model_count(scene) == 1 && !dmm_has_vox_chunks(scene) &&
           dmm_model_grid(dmm_scene_model(scene, 0));
}

/* Whether the models are layers of one box, so that a region means the same in each. */
static bool models_coincide(const dmm_scene *scene)
{
    const dmm_model *first = dmm_scene_model(scene, 0);
    if (!first || dmm_has_vox_chunks(scene)) {
        return false;
    }
    dmm_placement place;
    dmm_model_placement(first, &place);
    for (size_t i = 1; i < dmm_scene_model_count(scene); i++) {
        const dmm_model *model = dmm_scene_model(scene, i);
        dmm_placement other;
        dmm_model_placement(model, &other);
        for (size_t axis = 0; axis < 3; axis++) {
            if (dmm_model_size(model)[axis] != dmm_model_size(first)[axis] ||
                other.origin[axis] != place.origin[axis] ||
                other.axes[axis][axis] != place.axes[axis][axis]) {
                return false;
            }
        }
    }
    return true;
}

static dmm_status flatten(dmm_context *ctx, dmm_scene **scene)
{
    dmm_scene *flat = NULL;
    DMM_TRY(dmm_scene_flatten(ctx, *scene, &flat));
    dmm_scene_free(*scene);
    *scene = flat;
    return DMM_OK;
}

dmm_status dmm_select_one_grid(dmm_context *ctx, dmm_scene **scene)
{
    return dmm_is_one_grid(*scene) ? DMM_OK : flatten(ctx, scene);
}

dmm_status dmm_check_model_number(dmm_context *ctx, size_t model, size_t count)
{
    if (model >= count) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "there is no model %zu: the file has %zu, numbered from 0", model, count);
    }
    return DMM_OK;
}

static dmm_status extract(dmm_context *ctx, size_t model, dmm_scene **scene)
{
    DMM_TRY(dmm_check_model_number(ctx, model, dmm_scene_model_count(*scene)));
    dmm_scene *part = NULL;
    DMM_TRY(dmm_scene_extract(ctx, *scene, model, &part));
    const dmm_status status = dmm_nrrd_describe_layer(ctx, *scene, model, part);
    dmm_scene_free(*scene);
    *scene = part;
    return status;
}

static dmm_status check_region(dmm_context *ctx, const dmm_box *region, const dmm_model *model)
{
    const uint32_t *size = dmm_model_size(model);
    for (size_t axis = 0; axis < 3; axis++) {
        if (region->min[axis] >= region->max[axis]) {
            return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                            "the region takes %c from %" PRIu32 " to %" PRIu32
                            ", which is nothing; its second corner must lie beyond its first",
                            (int)('x' + axis), region->min[axis], region->max[axis]);
        }
        if (region->max[axis] > size[axis]) {
            return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                            "the region takes %c from %" PRIu32 " to %" PRIu32
                            ", which reaches beyond the model's %" PRIu32 "x%" PRIu32 "x%" PRIu32,
                            (int)('x' + axis), region->min[axis], region->max[axis], size[0],
                            size[1], size[2]);
        }
    }
    return DMM_OK;
}

/* The part stays where it was in the world. */
static void set_part(dmm_model *model, dmm_grid *part, const dmm_box *region)
{
    dmm_model_set_grid(model, part);
    dmm_placement place;
    if (!region || !dmm_model_placement(model, &place)) {
        return;
    }
    for (size_t axis = 0; axis < 3; axis++) {
        for (size_t i = 0; i < 3; i++) {
            place.origin[i] += region->min[axis] * place.axes[axis][i];
        }
    }
    dmm_model_set_placement(model, &place);
}

static dmm_status crop_model(dmm_context *ctx, dmm_model *model, const dmm_box *region)
{
    DMM_TRY(check_region(ctx, region, model));
    dmm_grid *whole = NULL;
    DMM_TRY(dmm_model_voxels(ctx, model, &whole));
    dmm_grid *part = NULL;
    const dmm_status status = dmm_grid_crop(ctx, whole, region, &part);
    dmm_grid_free(whole);
    if (status == DMM_OK) {
        set_part(model, part, region);
    }
    return status;
}

static dmm_status crop(dmm_context *ctx, const dmm_box *region, bool one_model, dmm_scene **scene)
{
    if (!one_model && !models_coincide(*scene)) {
        DMM_TRY(flatten(ctx, scene));
    }
    for (size_t i = 0; i < dmm_scene_model_count(*scene); i++) {
        DMM_TRY(crop_model(ctx, dmm_scene_model(*scene, i), region));
    }
    return DMM_OK;
}

/* Goes by whole rows, since a threshold of zero or less fills the empty voxels too. */
static dmm_status map_rows(dmm_context *ctx, const dmm_grid *grid, const uint16_t *map,
                           dmm_grid *result)
{
    const uint32_t *size = dmm_grid_size(grid);
    uint16_t *row = dmm_alloc(ctx, size[0], sizeof *row);
    if (!row) {
        return dmm_failure(ctx);
    }
    dmm_status status = DMM_OK;
    for (uint32_t z = 0; z < size[2] && status == DMM_OK; z++) {
        for (uint32_t y = 0; y < size[1] && status == DMM_OK; y++) {
            dmm_grid_get_row(grid, y, z, row);
            for (uint32_t x = 0; x < size[0]; x++) {
                row[x] = map[row[x]];
            }
            status = dmm_grid_set_row(ctx, result, y, z, row);
        }
    }
    free(row);
    return status;
}

static dmm_status threshold_grid(dmm_context *ctx, dmm_model *model, const dmm_grid *grid,
                                 double threshold, dmm_grid **result)
{
    const size_t count = (size_t)dmm_grid_max_value(grid) + 1;
    uint16_t *map = dmm_alloc(ctx, count, sizeof *map);
    if (!map) {
        return dmm_failure(ctx);
    }
    double slope = 1;
    double intercept = 0;
    dmm_dense_take_scaling(model, &slope, &intercept);
    const dmm_threshold test =
        dmm_threshold_for(dmm_model_type(model), threshold, slope, intercept);
    for (size_t value = 0; value < count; value++) {
        map[value] = dmm_threshold_reached(&test, dmm_model_number(model, (uint16_t)value));
    }
    dmm_status status = DMM_OK;
    if (map[0] == 0) {
        status = dmm_grid_map(ctx, grid, map, result);
    } else {
        status = dmm_grid_new(ctx, dmm_grid_size(grid), result);
        status = status == DMM_OK ? map_rows(ctx, grid, map, *result) : status;
    }
    free(map);
    return status;
}

static dmm_status threshold_model(dmm_context *ctx, dmm_model *model, double threshold)
{
    dmm_grid *grid = NULL;
    DMM_TRY(dmm_model_voxels(ctx, model, &grid));
    dmm_grid *mask = NULL;
    const dmm_status status = threshold_grid(ctx, model, grid, threshold, &mask);
    dmm_grid_free(grid);
    if (status != DMM_OK) {
        dmm_grid_free(mask);
        return status;
    }
    dmm_model_set_grid(model, mask);
    return dmm_model_set_type(ctx, model, DMM_TYPE_U8, NULL, 0);
}

static dmm_status select_values(dmm_context *ctx, const dmm_file_options *options, dmm_scene *scene)
{
    for (size_t i = 0; options->threshold && i < dmm_scene_model_count(scene); i++) {
        DMM_TRY(threshold_model(ctx, dmm_scene_model(scene, i), *options->threshold));
    }
    return options->keep == DMM_KEEP_ALL ? DMM_OK : dmm_scene_reduce(ctx, scene, options->keep);
}

dmm_status dmm_select(dmm_context *ctx, const dmm_file_options *options, dmm_scene **scene)
{
    if (options->model) {
        DMM_TRY(extract(ctx, *options->model, scene));
    }
    if (options->region) {
        DMM_TRY(crop(ctx, options->region, options->model != NULL, scene));
    }
    return select_values(ctx, options, *scene);
}

static dmm_status decode_model(dmm_context *ctx, dmm_reader *reader, size_t index,
                               const dmm_box *region, dmm_model *model)
{
    dmm_model_info info = {.struct_size = sizeof info};
    DMM_TRY(dmm_reader_info(ctx, reader, index, &info));
    if (info.reliefs_only && !region) {
        dmm_reliefs *reliefs = NULL;
        DMM_TRY(dmm_reader_reliefs(ctx, reader, index, &reliefs));
        dmm_model_set_reliefs(model, reliefs);
        return DMM_OK;
    }
    if (region) {
        DMM_TRY(check_region(ctx, region, model));
    }
    dmm_grid *grid = NULL;
    DMM_TRY(dmm_reader_grid(ctx, reader, index, region, &grid));
    set_part(model, grid, region);
    return DMM_OK;
}

dmm_status dmm_select_decoding(dmm_context *ctx, dmm_reader *reader,
                               const dmm_file_options *options, dmm_scene **scene)
{
    DMM_TRY(dmm_reader_description(ctx, reader, scene));
    if (options->model) {
        DMM_TRY(extract(ctx, *options->model, scene));
    }
    const bool direct = options->model || models_coincide(*scene);
    const size_t first = options->model ? *options->model : 0;
    for (size_t i = 0; i < dmm_scene_model_count(*scene); i++) {
        DMM_TRY(decode_model(ctx, reader, first + i, direct ? options->region : NULL,
                             dmm_scene_model(*scene, i)));
    }
    if (options->region && !direct) {
        DMM_TRY(crop(ctx, options->region, false, scene));
    }
    return select_values(ctx, options, *scene);
}
