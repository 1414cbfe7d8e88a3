#include "libdmm/model/scene.h"

#include "libdmm/base/memory.h"

#include <inttypes.h>
#include <string.h>

dmm_status dmm_scene_new(dmm_context *ctx, dmm_scene **scene)
{
    *scene = dmm_alloc_zeroed(ctx, 1, sizeof **scene);
    return *scene ? DMM_OK : dmm_failure(ctx);
}

void dmm_scene_free(dmm_scene *scene)
{
    if (!scene) {
        return;
    }
    for (size_t i = 0; i < scene->model_count; i++) {
        dmm_model_free(scene->models[i]);
    }
    free(scene->models);
    dmm_attributes_clear(&scene->attributes);
    free(scene);
}

static dmm_status append_model(dmm_context *ctx, dmm_scene *scene, dmm_model **model)
{
    if (scene->model_count >= DMM_MAX_MODELS) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "over the limit of %" PRIu32 " models",
                        DMM_MAX_MODELS);
    }
    DMM_TRY(dmm_reserve(ctx, &scene->models, &scene->model_capacity, scene->model_count + 1,
                        sizeof(dmm_model *)));
    *model = dmm_alloc_zeroed(ctx, 1, sizeof **model);
    if (!*model) {
        return dmm_failure(ctx);
    }
    scene->models[scene->model_count++] = *model;
    return DMM_OK;
}

static dmm_status add_content(dmm_context *ctx, dmm_scene *scene, dmm_grid *grid,
                              dmm_reliefs *reliefs, dmm_model **model)
{
    dmm_model *added = NULL;
    const dmm_status status = append_model(ctx, scene, &added);
    if (status == DMM_OK) {
        added->grid = grid;
        added->reliefs = reliefs;
        added->type = grid && dmm_grid_max_value(grid) > UINT8_MAX ? DMM_TYPE_U16 : DMM_TYPE_U8;
    } else {
        dmm_grid_free(grid);
        dmm_reliefs_free(reliefs);
    }
    if (model) {
        *model = added;
    }
    return status;
}

dmm_status dmm_scene_add_grid(dmm_context *ctx, dmm_scene *scene, dmm_grid *grid, dmm_model **model)
{
    return add_content(ctx, scene, grid, NULL, model);
}

dmm_status dmm_scene_add_reliefs(dmm_context *ctx, dmm_scene *scene, dmm_reliefs *reliefs,
                                 dmm_model **model)
{
    return add_content(ctx, scene, NULL, reliefs, model);
}

size_t dmm_scene_model_count(const dmm_scene *scene)
{
    return scene->model_count;
}

dmm_model *dmm_scene_model(const dmm_scene *scene, size_t index)
{
    return index < scene->model_count ? scene->models[index] : NULL;
}

dmm_attributes *dmm_scene_attributes(const dmm_scene *scene)
{
    return (dmm_attributes *)&scene->attributes;
}

const dmm_color *dmm_scene_palette(const dmm_scene *scene)
{
    return scene->has_palette ? scene->palette : NULL;
}

void dmm_scene_set_palette(dmm_scene *scene, const dmm_color *palette)
{
    scene->has_palette = palette != NULL;
    if (palette) {
        memmove(scene->palette, palette, sizeof scene->palette);
    }
}

dmm_color dmm_default_color(uint8_t index)
{
    enum { CUBE_COLORS = 215, CUBE_STEP = 51, RAMP_LENGTH = 10 };
    static const uint8_t ramp[RAMP_LENGTH] = {238, 221, 187, 170, 136, 119, 85, 68, 34, 17};
    if (index == 0) {
        return (dmm_color){0};
    }
    if (index <= CUBE_COLORS) {
        const int place = index - 1;
        return (dmm_color){(uint8_t)(255 - CUBE_STEP * (place / 36)),
                           (uint8_t)(255 - CUBE_STEP * (place / 6 % 6)),
                           (uint8_t)(255 - CUBE_STEP * (place % 6)), 255};
    }
    const int channel = (index - CUBE_COLORS - 1) / RAMP_LENGTH;
    const uint8_t level = ramp[(index - CUBE_COLORS - 1) % RAMP_LENGTH];
    const bool grey = channel == 3;
    return (dmm_color){grey || channel == 0 ? level : 0, grey || channel == 1 ? level : 0,
                       grey || channel == 2 ? level : 0, 255};
}

dmm_color dmm_scene_color(const dmm_scene *scene, const dmm_model *model, uint16_t value)
{
    if (model && (model->type == DMM_TYPE_RGB || model->type == DMM_TYPE_RGBA)) {
        const uint64_t pattern = dmm_model_pattern(model, value);
        const uint8_t alpha = model->type == DMM_TYPE_RGBA ? (uint8_t)(pattern >> 24) : 255;
        return (dmm_color){(uint8_t)pattern, (uint8_t)(pattern >> 8), (uint8_t)(pattern >> 16),
                           alpha};
    }
    /* Values past the palette go round it again, leaving out the empty index. */
    const uint8_t index = (uint8_t)(value ? (value - 1) % 255 + 1 : 0);
    return scene->has_palette ? scene->palette[index] : dmm_default_color(index);
}
