/* Reliefs as a folder of depth images, m0.png to m5.png, and stencils under the same names. */
#include "formats/image/png.h"
#include "formats/relief/exchange.h"
#include "libdmm/base/memory.h"

#include <limits.h>
#include <stdio.h>
#include <unistd.h>

static const char *const FILE_NAMES[DMM_FACES] = {"m0.png", "m1.png", "m2.png",
                                                  "m3.png", "m4.png", "m5.png"};

static bool holds(const char *folder, const char *name)
{
    char path[PATH_MAX];
    return snprintf(path, sizeof path, "%s/%s", folder, name) < (int)sizeof path &&
           access(path, F_OK) == 0;
}

/* A set that lacks an image is still claimed, so that the error can name the image. */
static bool recognizes_folder(const char *path)
{
    int found = 0;
    for (int face = 0; face < DMM_FACES; face++) {
        found += holds(path, FILE_NAMES[face]);
    }
    return found > DMM_FACES / 2 && !holds(path, "m6.png");
}

/* Editors save greys as RGB, as a palette or in fewer bits. All of those read as 8-bit RGBA. */
static dmm_status decode_depths(dmm_context *ctx, const uint8_t *bytes, size_t size,
                                dmm_image *image)
{
    DMM_TRY(dmm_png_decode(ctx, bytes, size, image));
    if (image->kind == DMM_IMAGE_RGBA && image->source_bits == 16) {
        return DMM_FAIL(
            ctx, DMM_ERROR_UNSUPPORTED,
            "a 16-bit depth image must have only opaque greys; save it without colour or alpha");
    }
    if (image->kind == DMM_IMAGE_INDEXED || image->source_bits < 8) {
        free(image->pixels);
        return dmm_png_decode_rgba(ctx, bytes, size, image);
    }
    return DMM_OK;
}

static dmm_status load_image(dmm_context *ctx, const dmm_input *folder,
                             const dmm_file_options *options, int face, dmm_image *image)
{
    dmm_input *input = NULL;
    DMM_TRY(dmm_input_open_reference(ctx, folder, FILE_NAMES[face], options, &input));
    const uint8_t *bytes = NULL;
    size_t size = 0;
    dmm_status status = dmm_input_rest(ctx, input, &bytes, &size);
    if (status == DMM_OK) {
        status = decode_depths(ctx, bytes, size, image);
    }
    if (status != DMM_OK) {
        dmm_prefix_error(ctx, "%s", FILE_NAMES[face]);
    }
    dmm_input_close(input);
    return status;
}

/* Returns false for a pixel that is not grey. */
static bool depth_at(const dmm_image *image, size_t index, uint32_t *depth)
{
    uint32_t infinite = UINT8_MAX;
    if (image->kind == DMM_IMAGE_GREY16) {
        *depth = ((const uint16_t *)image->pixels)[index];
        infinite = UINT16_MAX;
    } else if (image->kind == DMM_IMAGE_GREY8) {
        *depth = ((const uint8_t *)image->pixels)[index];
    } else {
        const dmm_color color = ((const dmm_color *)image->pixels)[index];
        *depth = color.a == 0 ? infinite : color.r;
        if (color.a != 0 && (color.r != color.g || color.g != color.b)) {
            return false;
        }
    }
    *depth = *depth == infinite ? DMM_INFINITE : *depth;
    return true;
}

static dmm_status take_image(dmm_context *ctx, const dmm_image *image, dmm_face face,
                             dmm_reliefs *reliefs, bool *has_depth)
{
    for (uint32_t row = 0; row < image->height; row++) {
        for (uint32_t column = 0; column < image->width; column++) {
            uint32_t depth = 0;
            if (!depth_at(image, (size_t)row * image->width + column, &depth)) {
                return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                                "face %s, row %u, column %u: the pixel is coloured, but a depth is "
                                "a grey",
                                dmm_face_name(face), row, column);
            }
            if (dmm_reliefs_set(ctx, reliefs, face, row, column, depth) != DMM_OK) {
                return DMM_ERROR_CORRUPT;
            }
            *has_depth |= depth != 0 && depth != DMM_INFINITE;
        }
    }
    return DMM_OK;
}

/* Four images give each side. Going by the most of them blames the odd one out. */
static uint32_t majority(uint32_t a, uint32_t b, uint32_t c, uint32_t d)
{
    if (a == b || a == c || a == d) {
        return a;
    }
    return b == c || b == d ? b : c;
}

static dmm_status take_images(dmm_context *ctx, const dmm_image m[DMM_FACES], dmm_reliefs **reliefs)
{
    const uint32_t size[3] = {majority(m[1].width, m[2].width, m[4].width, m[5].width),
                              majority(m[0].width, m[2].height, m[3].width, m[5].height),
                              majority(m[0].height, m[1].height, m[3].height, m[4].height)};
    DMM_TRY(dmm_reliefs_new(ctx, size, reliefs));
    bool has_depth = false;
    for (dmm_face face = 0; face < DMM_FACES; face++) {
        const dmm_image *image = &m[face];
        dmm_status status = dmm_check_relief_shape(ctx, size, face, image->height, 0, image->width);
        if (status == DMM_OK) {
            status = take_image(ctx, image, face, *reliefs, &has_depth);
        }
        if (status != DMM_OK) {
            dmm_prefix_error(ctx, "%s", FILE_NAMES[face]);
            return status;
        }
    }
    /* The stencils of a full box are all white, which reads as a valid, empty model. */
    if (!has_depth && m[0].source_bits <= 8 &&
        (dmm_reliefs_box(*reliefs).max[0] == 0 || !dmm_reliefs_valid(*reliefs))) {
        dmm_note(ctx, "the images are only black and white: if they are stencils, they hold no "
                      "depths to read");
    }
    return DMM_OK;
}

static dmm_status read_images(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                              const dmm_receiver *receiver)
{
    if (!dmm_input_is_folder(input)) {
        return DMM_FAIL(ctx, DMM_ERROR_FORMAT, "name the folder that holds m0.png to m5.png");
    }
    dmm_image images[DMM_FACES] = {{0}};
    dmm_status status = DMM_OK;
    for (int face = 0; status == DMM_OK && face < DMM_FACES; face++) {
        status = load_image(ctx, input, options, face, &images[face]);
    }
    dmm_reliefs *reliefs = NULL;
    if (status == DMM_OK) {
        status = take_images(ctx, images, &reliefs);
    }
    for (int face = 0; face < DMM_FACES; face++) {
        free(images[face].pixels);
    }
    return dmm_deliver_reliefs(ctx, status, reliefs, receiver);
}

static dmm_status fill_image(dmm_context *ctx, const dmm_reliefs *reliefs, dmm_face face,
                             const dmm_image *image)
{
    const uint32_t *depths = dmm_reliefs_matrix(reliefs, face);
    for (size_t i = 0; i < (size_t)image->width * image->height; i++) {
        if (image->kind == DMM_IMAGE_GREY8) {
            ((uint8_t *)image->pixels)[i] = depths[i] == DMM_INFINITE ? 0 : UINT8_MAX;
        } else if (depths[i] < UINT16_MAX || depths[i] == DMM_INFINITE) {
            ((uint16_t *)image->pixels)[i] = (uint16_t)depths[i];
        } else {
            return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED,
                            "face %s, row %zu, column %zu: depth %u does not fit a 16-bit image; "
                            "JSON holds any depth",
                            dmm_face_name(face), i / image->width, i % image->width, depths[i]);
        }
    }
    return DMM_OK;
}

static dmm_status write_images(dmm_context *ctx, dmm_output *folder, const dmm_reliefs *reliefs,
                               dmm_image_kind kind)
{
    dmm_status status = DMM_OK;
    for (dmm_face face = 0; status == DMM_OK && face < DMM_FACES; face++) {
        dmm_output *file = NULL;
        DMM_TRY(dmm_output_open_member(ctx, folder, FILE_NAMES[face], &file));
        dmm_image image = {.width = dmm_reliefs_columns(reliefs, face),
                           .height = dmm_reliefs_rows(reliefs, face),
                           .kind = kind};
        image.pixels =
            dmm_alloc(ctx, (uint64_t)image.width * image.height, dmm_image_pixel_size(kind));
        status = image.pixels != NULL ? fill_image(ctx, reliefs, face, &image) : dmm_failure(ctx);
        if (status == DMM_OK) {
            status = dmm_png_write(ctx, file, &image);
        }
        free(image.pixels);
    }
    return status;
}

static dmm_status write_depths(dmm_context *ctx, dmm_output *folder, const dmm_reliefs *reliefs)
{
    return write_images(ctx, folder, reliefs, DMM_IMAGE_GREY16);
}

static dmm_status write_stencils(dmm_context *ctx, dmm_output *folder, const dmm_reliefs *reliefs)
{
    dmm_note(ctx, "stencils keep the outlines and drop the depths");
    return write_images(ctx, folder, reliefs, DMM_IMAGE_GREY8);
}

static dmm_status write_depth_scene(dmm_context *ctx, dmm_output *output,
                                    const dmm_file_options *options, const dmm_scene *scene)
{
    (void)options;
    return dmm_write_scene_as_reliefs(ctx, output, scene, write_depths);
}

static dmm_status write_stencil_scene(dmm_context *ctx, dmm_output *output,
                                      const dmm_file_options *options, const dmm_scene *scene)
{
    (void)options;
    return dmm_write_scene_as_reliefs(ctx, output, scene, write_stencils);
}

const dmm_format dmm_format_relief_png = {
    .name = "relief-png",
    .extensions = "",
    .summary = "six depth images, m0.png to m5.png, in a folder",
    .recognizes_folder = recognizes_folder,
    .read = read_images,
    .write_scene = write_depth_scene,
    .takes = DMM_TAKES_SCENE,
    .writes_folder = true,
};

const dmm_format dmm_format_stencil_png = {
    .name = "stencil-png",
    .extensions = "",
    .summary = "six outlines, white where a ray meets a voxel, in a folder",
    .write_scene = write_stencil_scene,
    .takes = DMM_TAKES_SCENE,
    .writes_folder = true,
};
