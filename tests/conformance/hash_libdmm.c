/* Prints libdmm's verdict on each file named, with the content hash that README.md defines. */
#include "verdicts.h"

#include <dmm.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

static dmm_context *ctx;
static XXH64_state_t *content;

static void put(uint64_t number)
{
    for (int shift = 0; shift < 64; shift += 8) {
        XXH64_update(content, &(uint8_t){(uint8_t)(number >> shift)}, 1);
    }
}

static void put_string(const void *bytes, size_t size)
{
    put(size);
    XXH64_update(content, bytes, size);
}

static void put_attributes(const dmm_attributes *attributes)
{
    size_t count = 0;
    while (dmm_attributes_key(attributes, count) != NULL) {
        count++;
    }
    put(count);
    for (size_t i = 0; i < count; i++) {
        const char *key = dmm_attributes_key(attributes, i);
        size_t size;
        const void *value = dmm_attributes_get(attributes, key, &size);
        put_string(key, strlen(key));
        put_string(value, size);
    }
}

static void put_voxels(const dmm_grid *grid, dmm_box box)
{
    static uint16_t row[DMM_MAX_SIDE];
    uint64_t length = 0;
    uint16_t value = 0;
    for (uint32_t z = box.min[2]; z < box.max[2]; z++) {
        for (uint32_t y = box.min[1]; y < box.max[1]; y++) {
            dmm_grid_get_row(grid, y, z, row);
            for (uint32_t x = box.min[0]; x < box.max[0]; x++, length++) {
                if (length > 0 && row[x] != value) {
                    put(length << 16 | value);
                    length = 0;
                }
                value = row[x];
            }
        }
    }
    if (length > 0) {
        put(length << 16 | value);
    }
}

static void put_relief(const dmm_reliefs *reliefs, dmm_face face, dmm_box box)
{
    unsigned axis = face % 3;
    unsigned rows = axis == 2 ? 1 : 2;
    unsigned columns = axis == 0 ? 1 : 0;
    uint32_t margin = face < 3 ? box.min[axis] : dmm_reliefs_size(reliefs)[axis] - box.max[axis];
    const uint32_t *entries = dmm_reliefs_matrix(reliefs, face);
    for (size_t row = box.min[rows]; row < box.max[rows]; row++) {
        for (size_t column = box.min[columns]; column < box.max[columns]; column++) {
            uint32_t depth = entries[row * dmm_reliefs_columns(reliefs, face) + column];
            put(depth == DMM_INFINITE ? UINT64_MAX : depth - margin);
        }
    }
}

static void put_model(const dmm_model *model)
{
    const dmm_grid *grid = dmm_model_grid(model);
    const dmm_reliefs *reliefs = dmm_model_reliefs(model);
    dmm_box box = grid != NULL ? dmm_grid_box(grid) : dmm_reliefs_box(reliefs);
    for (int a = 0; a < 3; a++) {
        put(dmm_model_size(model)[a]);
        put(box.min[a]);
        put(box.max[a]);
    }
    put(grid == NULL);
    if (grid != NULL) {
        put_voxels(grid, box);
    }
    for (int face = 0; grid == NULL && face < DMM_FACES; face++) {
        put_relief(reliefs, (dmm_face)face, box);
    }

    size_t count;
    const uint64_t *labels = dmm_model_labels(model, &count);
    put(dmm_model_type(model));
    put(count);
    for (size_t i = 0; i < count; i++) {
        put(labels[i]);
    }
    dmm_placement placement;
    bool placed = dmm_model_placement(model, &placement);
    put(placed);
    for (int i = 0; placed && i < 12; i++) {
        uint64_t bits;
        memcpy(&bits, i < 9 ? &placement.axes[i / 3][i % 3] : &placement.origin[i - 9],
               sizeof bits);
        put(bits);
    }
    put_attributes(dmm_model_attributes(model));
}

static plain_verdict decode(const uint8_t *bytes, size_t size)
{
    plain_verdict verdict = {.reason = ""};
    dmm_scene *scene;
    dmm_status status = dmm_decode(ctx, bytes, size, &scene);
    if (status != DMM_OK) {
        snprintf(verdict.text, sizeof verdict.text, "%s", dmm_status_name(status));
        verdict.reason = dmm_context_message(ctx);
        return verdict;
    }
    XXH64_reset(content, 0);
    put(dmm_scene_model_count(scene));
    for (size_t i = 0; i < dmm_scene_model_count(scene); i++) {
        put_model(dmm_scene_model(scene, i));
    }
    const dmm_color *palette = dmm_scene_palette(scene);
    put(palette != NULL);
    for (int i = 0; palette != NULL && i < DMM_PALETTE_SIZE; i++) {
        const uint8_t rgba[4] = {palette[i].r, palette[i].g, palette[i].b, palette[i].a};
        XXH64_update(content, rgba, sizeof rgba);
    }
    put_attributes(dmm_scene_attributes(scene));
    dmm_scene_free(scene);
    snprintf(verdict.text, sizeof verdict.text, "%016" PRIx64, (uint64_t)XXH64_digest(content));
    return verdict;
}

int main(int argc, char **argv)
{
    ctx = dmm_context_new();
    content = XXH64_createState();
    int status = argc > 0 && ctx != NULL && content != NULL ? print_verdicts(argv + 1, decode) : 2;
    XXH64_freeState(content);
    dmm_context_free(ctx);
    return status;
}
