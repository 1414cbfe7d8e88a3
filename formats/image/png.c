/* libpng reports errors by longjmp. Whatever must be released afterwards lives in a struct of the
 * caller of the function that calls setjmp, so no local needs to be volatile. */
#include "formats/image/png.h"

#include "libdmm/base/cursor.h"
#include "libdmm/base/memory.h"

#include <png.h>

enum {
    SIGNATURE_SIZE = 8,
    MAX_DEFLATE_RATIO = 1032,
    DEEP_PIXEL_SIZE = 8,
};

typedef struct png_job {
    dmm_context *ctx;
    dmm_status status;
    bool out_of_memory;
    png_structp png;
    png_infop info;
    dmm_cursor source;
    dmm_png_sink_fn *sink;
    void *sink_user;
} png_job;

static png_voidp allocate(png_structp png, png_alloc_size_t size)
{
    png_job *job = png_get_mem_ptr(png);
    void *memory = dmm_alloc(job->ctx, size, 1);
    job->out_of_memory |= memory == NULL;
    return memory;
}

static void release(png_structp png, png_voidp memory)
{
    (void)png;
    free(memory);
}

static void on_error(png_structp png, png_const_charp message)
{
    png_job *job = png_get_error_ptr(png);
    const uint64_t offset = job->source.position;
    if (job->out_of_memory) {
        job->status = dmm_failure(job->ctx);
    } else if (job->sink != NULL) {
        job->status = DMM_FAIL(job->ctx, DMM_ERROR_ARGUMENT, "cannot make the PNG: %s", message);
    } else if (job->source.failed) {
        job->status = DMM_FAIL_AT(job->ctx, DMM_ERROR_TRUNCATED, job->source.size,
                                  "the PNG image is cut short");
    } else {
        job->status = DMM_FAIL_AT(job->ctx, DMM_ERROR_CORRUPT, offset,
                                  "the PNG image is damaged: %s", message);
    }
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, png_const_charp message)
{
    (void)png;
    (void)message;
}

static void use_host_byte_order(png_structp png)
{
    if (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__) {
        png_set_swap(png);
    }
}

bool dmm_png_has_signature(const void *bytes, size_t size)
{
    return size >= SIGNATURE_SIZE && png_sig_cmp(bytes, 0, SIGNATURE_SIZE) == 0;
}

static void read_bytes(png_structp png, png_bytep to, size_t size)
{
    png_job *job = png_get_io_ptr(png);
    const uint8_t *from = dmm_cursor_take(&job->source, size);
    if (from == NULL) {
        png_error(png, "end of file");
    } else {
        memcpy(to, from, size);
    }
}

static void read_palette(const png_job *job, dmm_image *image)
{
    png_colorp colors = NULL;
    png_bytep alphas = NULL;
    int color_count = 0;
    int alpha_count = 0;
    png_get_PLTE(job->png, job->info, &colors, &color_count);
    png_get_tRNS(job->png, job->info, &alphas, &alpha_count, NULL);
    for (int i = 0; i < color_count; i++) {
        image->palette[i] = (dmm_color){colors[i].red, colors[i].green, colors[i].blue,
                                        i < alpha_count ? alphas[i] : UINT8_MAX};
    }
    image->palette_size = (unsigned)color_count;
}

static void choose_kind(const png_job *job, bool as_rgba, dmm_image *image)
{
    const int type = png_get_color_type(job->png, job->info);
    if (as_rgba || (type != PNG_COLOR_TYPE_GRAY && type != PNG_COLOR_TYPE_PALETTE)) {
        image->kind = DMM_IMAGE_RGBA;
        png_set_expand(job->png);
        if (as_rgba) {
            png_set_scale_16(job->png);
        }
        png_set_gray_to_rgb(job->png);
        png_set_add_alpha(job->png, UINT16_MAX, PNG_FILLER_AFTER);
    } else if (type == PNG_COLOR_TYPE_PALETTE) {
        image->kind = DMM_IMAGE_INDEXED;
        png_set_packing(job->png);
        read_palette(job, image);
    } else if (image->source_bits == 16) {
        image->kind = DMM_IMAGE_GREY16;
        use_host_byte_order(job->png);
    } else {
        image->kind = DMM_IMAGE_GREY8;
        png_set_packing(job->png);
    }
}

/* Brings big-endian RGBA of 16 bits, in place, to grey if that loses nothing, else to 8 bits. */
static void narrow_deep_colors(dmm_image *image)
{
    uint8_t *bytes = image->pixels;
    const size_t count = (size_t)image->width * image->height;
    bool grey = true;
    for (size_t i = 0; i < count && grey; i++) {
        const uint8_t *pixel = bytes + i * DEEP_PIXEL_SIZE;
        grey = memcmp(pixel, pixel + 2, 4) == 0 && dmm_load_be(pixel + 6, 2) == UINT16_MAX;
    }
    if (grey) {
        image->kind = DMM_IMAGE_GREY16;
        for (size_t i = 0; i < count; i++) {
            ((uint16_t *)image->pixels)[i] = (uint16_t)dmm_load_be(bytes + i * DEEP_PIXEL_SIZE, 2);
        }
        return;
    }
    for (size_t i = 0; i < count * sizeof(dmm_color); i++) {
        bytes[i] = (uint8_t)((dmm_load_be(bytes + 2 * i, 2) * UINT8_MAX + INT16_MAX) / UINT16_MAX);
    }
}

static dmm_status check_claimed_size(const png_job *job, const dmm_image *image)
{
    if (image->width > DMM_MAX_SIDE || image->height > DMM_MAX_SIDE) {
        return DMM_FAIL(job->ctx, DMM_ERROR_LIMIT,
                        "the PNG image is %u x %u pixels; a side may have at most %u", image->width,
                        image->height, DMM_MAX_SIDE);
    }
    const uint64_t stored = (uint64_t)png_get_rowbytes(job->png, job->info) * image->height;
    if (stored > dmm_multiply(job->source.size, MAX_DEFLATE_RATIO)) {
        return DMM_FAIL(job->ctx, DMM_ERROR_TRUNCATED,
                        "the PNG image claims %u x %u pixels, which its %zu bytes cannot hold",
                        image->width, image->height, job->source.size);
    }
    return DMM_OK;
}

static dmm_status read_image(png_job *job, bool as_rgba, dmm_image *image)
{
    png_set_read_fn(job->png, job, read_bytes);
    png_set_user_limits(job->png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    /* Skips every ancillary chunk but tRNS: compressed text and profiles could be bombs. */
    png_set_keep_unknown_chunks(job->png, PNG_HANDLE_CHUNK_NEVER, NULL, -1);
    png_read_info(job->png, job->info);
    image->width = png_get_image_width(job->png, job->info);
    image->height = png_get_image_height(job->png, job->info);
    image->source_bits = png_get_bit_depth(job->png, job->info);
    DMM_TRY(check_claimed_size(job, image));

    choose_kind(job, as_rgba, image);
    const int passes = png_set_interlace_handling(job->png);
    png_read_update_info(job->png, job->info);
    const bool deep = image->kind == DMM_IMAGE_RGBA && image->source_bits == 16 && !as_rgba;
    const size_t stride =
        image->width * (deep ? DEEP_PIXEL_SIZE : dmm_image_pixel_size(image->kind));
    image->pixels = dmm_alloc_zeroed(job->ctx, image->height, stride);
    if (image->pixels == NULL) {
        return dmm_failure(job->ctx);
    }
    for (int pass = 0; pass < passes; pass++) {
        for (size_t row = 0; row < image->height; row++) {
            png_read_row(job->png, (uint8_t *)image->pixels + row * stride, NULL);
        }
    }
    png_read_end(job->png, NULL);
    if (deep) {
        narrow_deep_colors(image);
    }
    return DMM_OK;
}

static dmm_status read_guarded(png_job *job, bool as_rgba, dmm_image *image)
{
    if (setjmp(png_jmpbuf(job->png)) != 0) {
        return job->status;
    }
    return read_image(job, as_rgba, image);
}

static dmm_status decode(dmm_context *ctx, dmm_cursor source, bool as_rgba, dmm_image *image)
{
    *image = (dmm_image){0};
    if (!dmm_png_has_signature(source.data, source.size)) {
        return DMM_FAIL(ctx, DMM_ERROR_FORMAT, "not a PNG image");
    }
    png_job job = {.ctx = ctx, .source = source};
    job.png = png_create_read_struct_2(PNG_LIBPNG_VER_STRING, &job, on_error, on_warning, &job,
                                       allocate, release);
    job.info = png_create_info_struct(job.png);
    const dmm_status status =
        job.info != NULL ? read_guarded(&job, as_rgba, image) : dmm_failure(ctx);
    png_destroy_read_struct(&job.png, &job.info, NULL);
    if (status != DMM_OK) {
        free(image->pixels);
        image->pixels = NULL;
    }
    return status;
}

dmm_status dmm_png_decode(dmm_context *ctx, const void *bytes, size_t size, dmm_image *image)
{
    return decode(ctx, dmm_cursor_over(bytes, size), false, image);
}

dmm_status dmm_png_decode_rgba(dmm_context *ctx, const void *bytes, size_t size, dmm_image *image)
{
    return decode(ctx, dmm_cursor_over(bytes, size), true, image);
}

static void write_bytes(png_structp png, png_bytep bytes, size_t size)
{
    const png_job *job = png_get_io_ptr(png);
    job->sink(job->sink_user, bytes, size);
}

static void flush_nothing(png_structp png)
{
    (void)png;
}

static int stored_color_type(const dmm_image *image)
{
    if (image->kind != DMM_IMAGE_RGBA) {
        return image->kind == DMM_IMAGE_INDEXED ? PNG_COLOR_TYPE_PALETTE : PNG_COLOR_TYPE_GRAY;
    }
    const dmm_color *pixels = image->pixels;
    for (size_t i = 0; i < (size_t)image->width * image->height; i++) {
        if (pixels[i].a != UINT8_MAX) {
            return PNG_COLOR_TYPE_RGB_ALPHA;
        }
    }
    return PNG_COLOR_TYPE_RGB;
}

static int stored_bits(const dmm_image *image)
{
    if (image->kind == DMM_IMAGE_GREY8 && image->source_bits == 1) {
        return 1;
    }
    return image->kind == DMM_IMAGE_GREY16 ? 16 : 8;
}

static void write_palette(const png_job *job, const dmm_image *image)
{
    png_color colors[DMM_PALETTE_SIZE] = {{0}};
    png_byte alphas[DMM_PALETTE_SIZE] = {0};
    int alpha_count = 0;
    for (int i = 0; i < (int)image->palette_size; i++) {
        const dmm_color color = image->palette[i];
        colors[i] = (png_color){color.r, color.g, color.b};
        alphas[i] = color.a;
        if (color.a != UINT8_MAX) {
            alpha_count = i + 1;
        }
    }
    png_set_PLTE(job->png, job->info, colors, (int)image->palette_size);
    if (alpha_count > 0) {
        png_set_tRNS(job->png, job->info, alphas, alpha_count, NULL);
    }
}

static void write_image(png_job *job, const dmm_image *image)
{
    const int type = stored_color_type(image);
    png_set_write_fn(job->png, job, write_bytes, flush_nothing);
    png_set_user_limits(job->png, DMM_MAX_SIDE, DMM_MAX_SIDE);
    png_set_IHDR(job->png, job->info, image->width, image->height, stored_bits(image), type,
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    if (type == PNG_COLOR_TYPE_PALETTE) {
        write_palette(job, image);
    }
    png_write_info(job->png, job->info);
    if (type == PNG_COLOR_TYPE_RGB) {
        png_set_filler(job->png, 0, PNG_FILLER_AFTER);
    }
    png_set_packing(job->png);
    use_host_byte_order(job->png);
    const size_t stride = image->width * dmm_image_pixel_size(image->kind);
    for (size_t row = 0; row < image->height; row++) {
        png_write_row(job->png, (const uint8_t *)image->pixels + row * stride);
    }
    png_write_end(job->png, NULL);
}

static dmm_status write_guarded(png_job *job, const dmm_image *image)
{
    if (setjmp(png_jmpbuf(job->png)) != 0) {
        return job->status;
    }
    write_image(job, image);
    return DMM_OK;
}

dmm_status dmm_png_encode(dmm_context *ctx, const dmm_image *image, dmm_png_sink_fn *sink,
                          void *user)
{
    if (image->width == 0 || image->height == 0) {
        return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED, "a PNG image cannot be %u x %u pixels",
                        image->width, image->height);
    }
    png_job job = {.ctx = ctx, .sink = sink, .sink_user = user};
    job.png = png_create_write_struct_2(PNG_LIBPNG_VER_STRING, &job, on_error, on_warning, &job,
                                        allocate, release);
    job.info = png_create_info_struct(job.png);
    const dmm_status status = job.info != NULL ? write_guarded(&job, image) : dmm_failure(ctx);
    png_destroy_write_struct(&job.png, &job.info);
    return status;
}

static void send_to_output(void *output, const uint8_t *bytes, size_t size)
{
    dmm_output_write(output, bytes, size);
}

dmm_status dmm_png_write(dmm_context *ctx, dmm_output *output, const dmm_image *image)
{
    DMM_TRY(dmm_png_encode(ctx, image, send_to_output, output));
    return dmm_output_status(ctx, output);
}
