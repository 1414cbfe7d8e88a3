/* What a crafted .dmm file can say about its models, handed to the writers. The decoder's own
 * target seldom gets this far, since a change to a range-coded stream garbles all that follows.
 *
 * The bytes: a format, a type, flags, a placement if flagged, then attributes. Each of those is a
 * key, a NUL and a value, and ends at the byte 0xf5. */
#include "libdmm/base/cursor.h"
#include "tests/fuzz/target.h"

#include <string.h>

enum { PLACED = 1, LABELLED = 2, TWO_MODELS = 4, RELIEFS_ONLY = 8, END_OF_VALUE = 0xf5 };

static dmm_status add_model(dmm_context *ctx, dmm_scene *scene, dmm_type type, unsigned flags,
                            const uint8_t *placement_bytes)
{
    static const uint8_t values[] = {1, 0, 2, 2, 0, 1, 0, 0, 1, 3, 3, 0};
    static const uint64_t labels[] = {7, 0x80, 0xff};
    dmm_grid *grid = NULL;
    dmm_model *model = NULL;
    DMM_TRY(dmm_grid_from_bytes(ctx, (uint32_t[]){3, 2, 2}, values, &grid));
    DMM_TRY(dmm_scene_add_grid(ctx, scene, grid, &model));
    DMM_TRY(dmm_model_set_type(ctx, model, type, flags & LABELLED ? labels : NULL,
                               flags & LABELLED ? DMM_COUNT_OF(labels) : 0));
    if (placement_bytes) {
        dmm_placement placement;
        memcpy(&placement, placement_bytes, sizeof placement);
        dmm_model_set_placement(model, &placement);
    }
    if (flags & RELIEFS_ONLY) {
        dmm_reliefs *reliefs = NULL;
        DMM_TRY(dmm_reliefs_from_grid(ctx, grid, &reliefs));
        dmm_model_set_reliefs(model, reliefs);
    }
    return DMM_OK;
}

/* Up to the end mark, which is passed over, or else all that is left. */
static dmm_cursor take_until(dmm_cursor *cursor, uint8_t mark)
{
    size_t length = 0;
    while (length < dmm_cursor_left(cursor) && cursor->data[cursor->position + length] != mark) {
        length++;
    }
    const dmm_cursor taken = dmm_cursor_split(cursor, length);
    dmm_cursor_take(cursor, dmm_cursor_left(cursor) != 0);
    return taken;
}

static dmm_status describe(dmm_context *ctx, dmm_cursor *cursor, dmm_scene *scene)
{
    const dmm_type type = (dmm_type)(dmm_cursor_uint(cursor, 1) % (DMM_TYPE_RGBA + 1));
    const unsigned flags = (unsigned)dmm_cursor_uint(cursor, 1);
    for (int left = flags & TWO_MODELS ? 2 : 1; left > 0; left--) {
        DMM_TRY(add_model(ctx, scene, type, flags,
                          flags & PLACED ? dmm_cursor_take(cursor, sizeof(dmm_placement)) : NULL));
    }
    while (!cursor->failed && dmm_cursor_left(cursor)) {
        char key[DMM_MAX_KEY_LENGTH + 1] = "";
        const dmm_cursor name = take_until(cursor, 0);
        const dmm_cursor value = take_until(cursor, END_OF_VALUE);
        memcpy(key, name.data, DMM_MIN(name.size, DMM_MAX_KEY_LENGTH));
        dmm_attributes *owner = strcmp(key, "vox") == 0
                                    ? dmm_scene_attributes(scene)
                                    : dmm_model_attributes(dmm_scene_model(scene, 0));
        DMM_TRY(dmm_attributes_set(ctx, owner, key, value.data, value.size));
    }
    return DMM_OK;
}

bool fuzz_description(dmm_context *ctx, const uint8_t *bytes, size_t size)
{
    static const char *const formats[] = {"vox", "binvox", "npy", "nrrd", "nifti", "raw",
                                          "glb", "stl",    "off", "ply",  "xyz",   "relief-json"};
    dmm_cursor cursor = dmm_cursor_over(bytes, size);
    const char *format = formats[dmm_cursor_uint(&cursor, 1) % DMM_COUNT_OF(formats)];
    dmm_scene *scene = NULL;
    void *file = NULL;
    size_t file_size = 0;
    const bool storable = fuzz_worked(ctx, dmm_scene_new(ctx, &scene)) &&
                          fuzz_worked(ctx, describe(ctx, &cursor, scene)) &&
                          fuzz_worked(ctx, dmm_encode(ctx, scene, NULL, &file, &file_size));
    if (storable) {
        fuzz_use_scene(ctx, scene, format);
    }
    dmm_free(file);
    dmm_scene_free(scene);
    return storable;
}
