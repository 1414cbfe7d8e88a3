/* A folder of PNG images, one for each z. Columns run along x, and rows from the top along y. */
#include "formats/grid/dense.h"
#include "formats/grid/png_slices.h"
#include "formats/image/png.h"
#include "libdmm/base/memory.h"

#include <stdio.h>

typedef struct slice_writer {
    dmm_output *folder;
    dmm_type type;
    dmm_image image;
    char first_name[DMM_SLICE_NAME_SIZE];
    uint32_t y;
    uint32_t z;
} slice_writer;

static void usual_first_name(uint32_t slices, char name[DMM_SLICE_NAME_SIZE])
{
    const int digits = snprintf(NULL, 0, "%u", slices - 1);
    snprintf(name, DMM_SLICE_NAME_SIZE, "slice_%0*d.png", DMM_MAX(digits, 3), 0);
}

/* The first name is enough where the others count up from it. */
static dmm_status keep_names(dmm_context *ctx, const dmm_slice_names *names, dmm_model *model)
{
    const char *first = names->names[0];
    char name[DMM_SLICE_NAME_SIZE];
    for (size_t i = 0; i < names->count; i++) {
        if (!dmm_slice_name_after(first, i, name) || strcmp(name, names->names[i]) != 0) {
            dmm_note(
                ctx,
                "the slices' numbers do not count up evenly at %s; they were stacked in order, "
                "without gaps, and their names dropped",
                names->names[i]);
            return DMM_OK;
        }
    }
    usual_first_name((uint32_t)names->count, name);
    return strcmp(name, first) == 0 ? DMM_OK
                                    : dmm_attributes_set(ctx, dmm_model_attributes(model),
                                                         DMM_KEY_PNG_STACK, first, strlen(first));
}

static dmm_status read_stack(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                             const dmm_receiver *receiver)
{
    if (!dmm_input_is_folder(input)) {
        return DMM_FAIL(ctx, DMM_ERROR_FORMAT,
                        "a PNG stack is a folder; name the one that holds the slices");
    }
    dmm_slice_names names;
    dmm_scene *scene = NULL;
    dmm_status status = dmm_slice_names_list(ctx, dmm_input_path(input), &names);
    if (status == DMM_OK) {
        status = dmm_scene_new(ctx, &scene);
    }
    if (status == DMM_OK) {
        status = dmm_png_slices_read(ctx, input, &names, options, scene);
    }
    if (status == DMM_OK) {
        status = keep_names(ctx, &names, dmm_scene_model(scene, 0));
    }
    dmm_slice_names_release(&names);
    return dmm_dense_deliver(ctx, status, scene, receiver);
}

static dmm_status take_row(dmm_context *ctx, void *user, const uint8_t *row, size_t size)
{
    slice_writer *self = user;
    const dmm_image *image = &self->image;
    uint8_t *pixels = (uint8_t *)image->pixels +
                      (size_t)self->y * image->width * dmm_image_pixel_size(image->kind);
    if (self->type == DMM_TYPE_RGB) {
        for (size_t x = 0; x < image->width; x++) {
            memcpy(pixels + 4 * x, row + 3 * x, 3);
            pixels[4 * x + 3] = UINT8_MAX;
        }
    } else {
        memcpy(pixels, row, size);
    }
    if (++self->y < image->height) {
        return DMM_OK;
    }
    self->y = 0;
    char name[DMM_SLICE_NAME_SIZE];
    dmm_slice_name_after(self->first_name, self->z++, name);
    dmm_output *member = NULL;
    DMM_TRY(dmm_output_open_member(ctx, self->folder, name, &member));
    return dmm_png_write(ctx, member, image);
}

/* Types that PNG lacks go out as bytes where their numbers are small enough. */
static dmm_type sample_type(const dmm_model *model)
{
    const dmm_type type = dmm_model_type(model);
    if (type == DMM_TYPE_U16 || type == DMM_TYPE_BIT || dmm_type_is_color(type)) {
        return type;
    }
    for (uint16_t value = dmm_grid_max_value(dmm_model_grid(model)); value > 0; value--) {
        if (dmm_model_number(model, value) > UINT8_MAX) {
            return DMM_TYPE_U16;
        }
    }
    return DMM_TYPE_U8;
}

static void choose_kind(const dmm_scene *scene, dmm_type type, dmm_image *image)
{
    image->kind = type == DMM_TYPE_U16 ? DMM_IMAGE_GREY16 : DMM_IMAGE_GREY8;
    image->source_bits = type == DMM_TYPE_BIT ? 1 : 0;
    const dmm_color *palette = dmm_scene_palette(scene);
    if (dmm_type_is_color(type)) {
        image->kind = DMM_IMAGE_RGBA;
    } else if (type == DMM_TYPE_U8 && palette &&
               !dmm_model_labels(dmm_scene_model(scene, 0), NULL)) {
        image->kind = DMM_IMAGE_INDEXED;
        image->palette_size = DMM_PALETTE_SIZE;
        memcpy(image->palette, palette, sizeof image->palette);
    }
}

static dmm_status write_stack(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                              const dmm_scene *scene)
{
    (void)options;
    const dmm_model *model = dmm_scene_model(scene, 0);
    dmm_array array = dmm_array_of_scene(scene);
    if (dmm_array_elements(&array) == 0) {
        return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED, "a grid with a side of zero has no slices");
    }
    array.type = sample_type(model);
    array.big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
    slice_writer self = {.folder = output,
                         .type = array.type,
                         .image = {.width = array.size[0], .height = array.size[1]}};
    choose_kind(scene, array.type, &self.image);
    const char *kept = dmm_attributes_get(dmm_model_attributes(model), DMM_KEY_PNG_STACK, NULL);
    if (kept && dmm_slice_name_after(kept, array.size[2] - 1, self.first_name)) {
        dmm_slice_name_after(kept, 0, self.first_name);
    } else {
        usual_first_name(array.size[2], self.first_name);
    }
    self.image.pixels = dmm_alloc(ctx, (uint64_t)array.size[0] * array.size[1],
                                  dmm_image_pixel_size(self.image.kind));
    const dmm_status status =
        self.image.pixels
            ? dmm_dense_rows(ctx, (dmm_dense_source){.scene = scene}, &array, take_row, &self)
            : dmm_failure(ctx);
    free(self.image.pixels);
    DMM_TRY(status);
    dmm_dense_note_type(ctx, scene, "PNG", array.type);
    dmm_dense_note_losses(ctx, scene, "PNG", DMM_KEY_PNG_STACK,
                          self.image.kind == DMM_IMAGE_INDEXED ? DMM_HOLDS_PALETTE : 0);
    return DMM_OK;
}

const dmm_format dmm_format_png_stack = {
    .name = "png-stack",
    .extensions = "",
    .summary = "a folder of numbered PNG slices",
    .recognizes_folder = dmm_is_slice_folder,
    .read = read_stack,
    .write_scene = write_stack,
    .takes = DMM_TAKES_ONE_GRID,
    .applies_threshold = true,
    .writes_folder = true,
};
