#include "formats/image/jpeg.h"

#include "libdmm/base/memory.h"

#include <setjmp.h>
#include <stdio.h>
#include <string.h>

#include <jpeglib.h>

#include <jerror.h>

enum {
    /* Each 8 x 8 block takes at least a bit, so a smaller file cannot hold the picture. */
    MAX_PIXELS_PER_BYTE = 512,
    /* Every scan of a progressive file costs a pass over the picture. Real ones have about ten. */
    MAX_SCANS = 100
};

typedef struct decoder {
    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr errors;
    struct jpeg_progress_mgr progress;
    jmp_buf escape;
    dmm_context *ctx;
} decoder;

bool dmm_jpeg_has_signature(const void *bytes, size_t size)
{
    return size >= 3 && memcmp(bytes, "\xff\xd8\xff", 3) == 0;
}

static void on_error(j_common_ptr jpeg)
{
    decoder *job = jpeg->client_data;
    char message[JMSG_LENGTH_MAX];
    jpeg->err->format_message(jpeg, message);
    dmm_record_error(
        job->ctx, jpeg->err->msg_code == JERR_OUT_OF_MEMORY ? DMM_ERROR_MEMORY : DMM_ERROR_CORRUPT,
        DMM_NO_OFFSET, "the JPEG image cannot be read: %s", message);
    longjmp(job->escape, 1);
}

/* After these two warnings libjpeg would paint the rest grey. */
static void on_message(j_common_ptr jpeg, int level)
{
    const int code = jpeg->err->msg_code;
    if (level < 0 && (code == JWRN_JPEG_EOF || code == JWRN_HIT_MARKER)) {
        on_error(jpeg);
    }
}

static void on_progress(j_common_ptr jpeg)
{
    decoder *job = jpeg->client_data;
    if (job->jpeg.input_scan_number > MAX_SCANS) {
        dmm_record_error(job->ctx, DMM_ERROR_LIMIT, DMM_NO_OFFSET,
                         "the JPEG image has more than %d scans", MAX_SCANS);
        longjmp(job->escape, 1);
    }
}

/* In place and from the right, since a pixel is no smaller than its samples. */
static void widen_row(dmm_color *row, size_t width, size_t channels)
{
    for (size_t x = width; x-- > 0;) {
        const uint8_t *in = (const uint8_t *)row + x * channels;
        dmm_color color = {in[0], in[channels > 1], in[channels > 1 ? 2 : 0], 255};
        if (channels == 4) { /* CMYK, which Adobe stores inverted */
            color = (dmm_color){(uint8_t)(in[0] * in[3] / 255), (uint8_t)(in[1] * in[3] / 255),
                                (uint8_t)(in[2] * in[3] / 255), 255};
        }
        row[x] = color;
    }
}

static dmm_status decode(decoder *job, const void *bytes, size_t size, dmm_image *image)
{
    struct jpeg_decompress_struct *jpeg = &job->jpeg;
    jpeg_create_decompress(jpeg);
    jpeg->progress = &job->progress;
    jpeg_mem_src(jpeg, bytes, size);
    jpeg_read_header(jpeg, TRUE);
    const uint64_t pixels = (uint64_t)jpeg->image_width * jpeg->image_height;
    if (pixels / MAX_PIXELS_PER_BYTE > size || jpeg->num_components > 4) {
        return DMM_FAIL(job->ctx, DMM_ERROR_CORRUPT,
                        "the JPEG image claims %u x %u pixels, more than its bytes can hold",
                        jpeg->image_width, jpeg->image_height);
    }
    /* A progressive file's coefficients take up to twice as much as its pixels. */
    DMM_TRY(dmm_require_memory(job->ctx, 3 * pixels * sizeof(dmm_color), "the JPEG image"));
    jpeg_start_decompress(jpeg);
    image->width = jpeg->output_width;
    image->height = jpeg->output_height;
    image->pixels = dmm_alloc(job->ctx, pixels, sizeof(dmm_color));
    if (!image->pixels) {
        return dmm_failure(job->ctx);
    }
    for (size_t y = 0; y < image->height; y++) {
        dmm_color *row = (dmm_color *)image->pixels + y * image->width;
        JSAMPROW samples = (JSAMPROW)row;
        jpeg_read_scanlines(jpeg, &samples, 1);
        widen_row(row, image->width, (size_t)jpeg->output_components);
    }
    return DMM_OK;
}

static dmm_status decode_or_escape(decoder *job, const void *bytes, size_t size, dmm_image *image)
{
    if (setjmp(job->escape)) {
        return dmm_failure(job->ctx);
    }
    return decode(job, bytes, size, image);
}

dmm_status dmm_jpeg_decode_rgba(dmm_context *ctx, const void *bytes, size_t size, dmm_image *image)
{
    decoder job = {.ctx = ctx, .progress.progress_monitor = on_progress};
    job.jpeg.client_data = &job;
    job.jpeg.err = jpeg_std_error(&job.errors);
    job.errors.error_exit = on_error;
    job.errors.emit_message = on_message;
    *image = (dmm_image){.kind = DMM_IMAGE_RGBA, .source_bits = 8};
    const dmm_status status = decode_or_escape(&job, bytes, size, image);
    jpeg_destroy_decompress(&job.jpeg);
    if (status != DMM_OK) {
        free(image->pixels);
        image->pixels = NULL;
    }
    return status;
}
