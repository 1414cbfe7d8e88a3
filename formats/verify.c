#include "formats/verify.h"

#include "formats/grid/raw.h"
#include "formats/read.h"
#include "libdmm/model/layout/skeleton.h"

#include <math.h>

typedef struct check {
    dmm_context *ctx;
    const dmm_scene *written;
    bool everything;
    bool has_geometry;
    bool renumbered; /* the format cannot hold the values, and its writer has said so */
    dmm_status status;
} check;

static bool concerns_voxels(const char *kind)
{
    static const char *const kinds[] = {"models", "size", "voxels", "values", "reliefs"};
    for (size_t i = 0; i < DMM_COUNT_OF(kinds); i++) {
        if (strcmp(kind, kinds[i]) == 0) {
            return true;
        }
    }
    return false;
}

static void judge(void *user, const dmm_difference *difference)
{
    check *self = user;
    if (self->renumbered && strcmp(difference->kind, "values") == 0) {
        return;
    }
    if (self->status == DMM_OK && (self->everything || concerns_voxels(difference->kind))) {
        self->status = DMM_FAIL(self->ctx, DMM_ERROR_CORRUPT,
                                "the output (B) does not give back the input (A): %s: %.800s",
                                difference->kind, difference->text);
    }
}

static dmm_status compare_and_free(dmm_context *ctx, void *user, dmm_scene *read_back)
{
    check *self = user;
    self->ctx = ctx;
    const dmm_status status =
        dmm_compare_scenes(ctx, self->written, read_back, self->everything, judge, self);
    dmm_scene_free(read_back);
    return status != DMM_OK ? status : self->status;
}

/* The comparison looks past the order of chunks and of voxels. */
static bool same_vox_bytes(const dmm_scene *a, const dmm_scene *b)
{
    size_t a_size = 0;
    size_t b_size = 0;
    const void *first = dmm_attributes_get(dmm_scene_attributes(a), DMM_VOX_KEY, &a_size);
    const void *second = dmm_attributes_get(dmm_scene_attributes(b), DMM_VOX_KEY, &b_size);
    return first && second ? a_size == b_size && memcmp(first, second, a_size) == 0
                           : first == second;
}

dmm_status dmm_verify_bytes(dmm_context *ctx, const void *bytes, size_t size,
                            const dmm_scene *scene)
{
    dmm_scene *decoded = NULL;
    dmm_status status = dmm_decode(ctx, bytes, size, &decoded);
    if (status == DMM_OK) {
        const bool same_chunks = same_vox_bytes(scene, decoded);
        status = compare_and_free(ctx, &(check){.written = scene, .everything = true}, decoded);
        if (status == DMM_OK && !same_chunks) {
            status = DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "the VOX chunks do not come back");
        }
    }
    if (status != DMM_OK) {
        dmm_prefix_error(ctx, "verification failed");
    }
    return status;
}

/* Writers renumber values only to fit a byte or a bit. */
static bool type_holds_values(dmm_type type, const dmm_model *model)
{
    const dmm_grid *grid = dmm_model_grid(model);
    if (!grid || type == dmm_model_type(model) || (type != DMM_TYPE_U8 && type != DMM_TYPE_BIT)) {
        return true;
    }
    const double largest = type == DMM_TYPE_BIT ? 1 : UINT8_MAX;
    for (uint32_t value = dmm_grid_max_value(grid); value > 0; value--) {
        const double number = dmm_model_number(model, (uint16_t)value);
        if (!(number >= 1 && number <= largest && number == floor(number))) {
            return false;
        }
    }
    return true;
}

static bool is_lone_relief_model(const dmm_scene *scene)
{
    return dmm_scene_model_count(scene) == 1 && dmm_model_reliefs(dmm_scene_model(scene, 0));
}

static dmm_status compare_reliefs_and_free(dmm_context *ctx, const check *self,
                                           dmm_scene *read_back)
{
    dmm_scene *flat = NULL;
    dmm_status status = dmm_scene_flatten(ctx, self->written, &flat);
    if (status == DMM_OK) {
        status = dmm_scene_reduce(ctx, flat, DMM_KEEP_RELIEFS);
    }
    if (status == DMM_OK) {
        status = compare_and_free(ctx, &(check){.written = flat}, read_back);
    } else {
        dmm_scene_free(read_back);
    }
    dmm_scene_free(flat);
    return status;
}

/* Compares with what the format was meant to keep. */
static dmm_status take_scene(dmm_context *ctx, void *user, dmm_scene *read_back)
{
    check *self = user;
    if (is_lone_relief_model(read_back) && !is_lone_relief_model(self->written)) {
        return compare_reliefs_and_free(ctx, self, read_back);
    }
    const dmm_model *first = dmm_scene_model(read_back, 0);
    for (size_t i = 0; first && i < dmm_scene_model_count(self->written); i++) {
        self->renumbered |=
            !type_holds_values(dmm_model_type(first), dmm_scene_model(self->written, i));
    }
    return compare_and_free(ctx, self, read_back);
}

static dmm_status skip_mesh(dmm_context *ctx, void *user, dmm_mesh *mesh)
{
    (void)ctx;
    ((check *)user)->has_geometry = true;
    dmm_mesh_free(mesh);
    return DMM_OK;
}

static dmm_status skip_cloud(dmm_context *ctx, void *user, dmm_cloud *cloud)
{
    (void)ctx;
    ((check *)user)->has_geometry = true;
    dmm_cloud_free(cloud);
    return DMM_OK;
}

static dmm_status read_back(dmm_context *ctx, const char *path, const char *final_path,
                            const dmm_format *format, const dmm_file_options *written_with,
                            check *self)
{
    /* A raw grid has to be told what it is. */
    const dmm_model *first = dmm_scene_model(self->written, 0);
    dmm_raw_layout layout;
    dmm_file_options options = {.struct_size = sizeof options};
    if (first && strcmp(format->name, "raw") == 0) {
        options.dims = dmm_model_size(first);
        layout = dmm_raw_layout_for(first, final_path, written_with);
        options.type = &layout.type;
        options.order = layout.order;
        options.endian = layout.endian;
    }
    const dmm_receiver receiver = {.struct_size = sizeof receiver,
                                   .user = self,
                                   .scene = take_scene,
                                   .mesh = skip_mesh,
                                   .cloud = skip_cloud};
    dmm_input *input = NULL;
    DMM_TRY(dmm_input_open(ctx, path, &input));
    const dmm_status status = dmm_read_input(ctx, input, format, &options, &receiver);
    dmm_input_close(input);
    return status;
}

dmm_status dmm_verify_output(dmm_context *ctx, dmm_output *output, const dmm_format *format,
                             const dmm_file_options *options, const dmm_scene *scene)
{
    const char *path = NULL;
    DMM_TRY(dmm_output_preview(ctx, output, &path));
    if (!path || !format->read) {
        dmm_note(ctx, "not verified: this output cannot be read back before it is in place");
        return DMM_OK;
    }
    check self = {.written = scene};
    dmm_context quiet = *ctx;
    dmm_context_on_note(&quiet, NULL, NULL);
    const dmm_status status =
        read_back(&quiet, path, dmm_output_path(output), format, options, &self);
    if (status != DMM_OK) {
        return DMM_FAIL(ctx, status, "verification failed: %.900s", quiet.message);
    }
    if (self.renumbered) {
        dmm_note(ctx, "verified only the shape: the values were renumbered for %s", format->name);
    }
    if (self.has_geometry) {
        dmm_note(ctx, "verified only that the output can be read: %s holds no voxels to compare",
                 format->name);
    }
    return DMM_OK;
}
