#include "formats/mesh/texture.h"

#include "formats/image/jpeg.h"
#include "formats/image/png.h"
#include "libdmm/base/memory.h"

#include <string.h>

dmm_status dmm_do_without(dmm_context *ctx, dmm_status status, const char *what, dmm_span name)
{
    if (status == DMM_OK || status == DMM_ERROR_MEMORY) {
        return status;
    }
    dmm_note(ctx, "%s \"%s\" is left out: %s", what, dmm_span_quote(name).text, ctx->message);
    return DMM_OK;
}

dmm_status dmm_open_asset(dmm_context *ctx, const dmm_input *from, dmm_span reference,
                          const dmm_file_options *options, dmm_input **input)
{
    char *path = dmm_duplicate(ctx, reference.text, reference.length);
    if (!path) {
        return dmm_failure(ctx);
    }
    for (char *separator = strchr(path, '\\'); separator; separator = strchr(separator, '\\')) {
        *separator = '/';
    }
    dmm_status status = dmm_input_open_reference(ctx, from, path, options, input);
    const char *last_separator = strrchr(path, '/');
    if (status != DMM_OK && status != DMM_ERROR_MEMORY && last_separator) {
        /* If this fails too, the first failure is the one that explains. */
        dmm_context second_try = *ctx;
        const dmm_status second =
            dmm_input_open_reference(&second_try, from, last_separator + 1, options, input);
        if (second == DMM_OK || second == DMM_ERROR_MEMORY) {
            *ctx = second_try;
            status = second;
        }
    }
    free(path);
    return status;
}

static dmm_status decode(dmm_context *ctx, const void *bytes, size_t size, dmm_image *image)
{
    if (dmm_png_has_signature(bytes, size)) {
        return dmm_png_decode_rgba(ctx, bytes, size, image);
    }
    if (dmm_jpeg_has_signature(bytes, size)) {
        return dmm_jpeg_decode_rgba(ctx, bytes, size, image);
    }
    return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED, "it is neither PNG nor JPEG; save it as one");
}

dmm_status dmm_texture_from_bytes(dmm_context *ctx, dmm_span name, const void *bytes, size_t size,
                                  dmm_mesh *mesh, uint32_t *texture)
{
    dmm_image image;
    *texture = 0;
    dmm_status status = decode(ctx, bytes, size, &image);
    if (status == DMM_OK) {
        status = dmm_mesh_add_texture(ctx, mesh, image.pixels, image.width, image.height, texture);
        free(image.pixels);
    }
    return dmm_do_without(ctx, status, "the texture", name);
}

dmm_status dmm_texture_from_file(dmm_context *ctx, const dmm_input *from, dmm_span reference,
                                 const dmm_file_options *options, dmm_mesh *mesh, uint32_t *texture)
{
    dmm_input *input = NULL;
    const uint8_t *bytes = NULL;
    size_t size = 0;
    *texture = 0;
    dmm_status status = dmm_open_asset(ctx, from, reference, options, &input);
    if (status == DMM_OK) {
        status = dmm_input_rest(ctx, input, &bytes, &size);
    }
    if (status == DMM_OK) {
        status = dmm_texture_from_bytes(ctx, reference, bytes, size, mesh, texture);
    }
    dmm_input_close(input);
    return dmm_do_without(ctx, status, "the texture", reference);
}
