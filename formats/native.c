/* The table's row for .dmm itself. Its reader applies all the options that select a part. */
#include "formats/select.h"
#include "formats/table.h"
#include "formats/verify.h"

static bool recognizes(const dmm_input_head *head)
{
    return dmm_has_signature(head->bytes, head->size);
}

static dmm_status read_part(dmm_context *ctx, const uint8_t *bytes, size_t size,
                            const dmm_file_options *options, dmm_scene **scene)
{
    dmm_reader *reader = NULL;
    DMM_TRY(dmm_reader_open(ctx, bytes, size, &reader));
    const dmm_status status = dmm_select_decoding(ctx, reader, options, scene);
    dmm_reader_free(reader);
    return status;
}

static dmm_status lend_reader(dmm_context *ctx, const uint8_t *bytes, size_t size,
                              const dmm_receiver *receiver)
{
    dmm_reader *reader = NULL;
    DMM_TRY(dmm_reader_open(ctx, bytes, size, &reader));
    const dmm_status status = receiver->reader(ctx, receiver->user, reader);
    dmm_reader_free(reader);
    return status;
}

static dmm_status read_dmm(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                           const dmm_receiver *receiver)
{
    const uint8_t *bytes = NULL;
    size_t size = 0;
    DMM_TRY(dmm_input_rest(ctx, input, &bytes, &size));
    if (receiver->reader && !dmm_selects_part(options)) {
        return lend_reader(ctx, bytes, size, receiver);
    }
    dmm_scene *scene = NULL;
    dmm_status status = DMM_OK;
    if (options->model || options->region) {
        status = read_part(ctx, bytes, size, options, &scene);
    } else {
        status = dmm_decode(ctx, bytes, size, &scene);
        status = status == DMM_OK ? dmm_select(ctx, options, &scene) : status;
    }
    if (status != DMM_OK) {
        dmm_scene_free(scene);
        return status;
    }
    return receiver->scene(ctx, receiver->user, scene);
}

static dmm_status write_dmm(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                            const dmm_scene *scene)
{
    void *bytes = NULL;
    size_t size = 0;
    DMM_TRY(dmm_encode(ctx, scene, options->encode, &bytes, &size));
    const dmm_status status = options->verify ? dmm_verify_bytes(ctx, bytes, size, scene) : DMM_OK;
    if (status == DMM_OK) {
        dmm_output_write(output, bytes, size);
    }
    dmm_free(bytes);
    return status;
}

const dmm_format dmm_format_dmm = {
    .name = "dmm",
    .extensions = ".dmm",
    .summary = "six depth matrices, and all that they leave out",
    .recognizes = recognizes,
    .read = read_dmm,
    .write_scene = write_dmm,
};
