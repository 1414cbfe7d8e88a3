#include "formats/stream.h"

#include "formats/grid/dense.h"
#include "formats/select.h"
#include "formats/table.h"

typedef struct slab_encoder {
    dmm_slab_sink sink;   /* first, so that the sink's address is this one's */
    dmm_encoder *encoder; /* NULL until a slab comes, which for a small grid is never */
    dmm_output *output;
    const dmm_file_options *options;
    bool merged_values;
} slab_encoder;

static dmm_status take_slab(dmm_context *ctx, dmm_slab_sink *sink, const uint32_t size[3],
                            const dmm_grid *slab)
{
    slab_encoder *self = (slab_encoder *)sink;
    if (!self->encoder) {
        DMM_TRY(dmm_encoder_new(ctx, size, self->options->encode, &self->encoder));
    }
    dmm_grid *shape = NULL;
    if (self->options->keep == DMM_KEEP_SHAPE && dmm_grid_max_value(slab) > 1) {
        DMM_TRY(dmm_grid_map(ctx, slab, NULL, &shape));
        self->merged_values = true;
    }
    const dmm_status status = dmm_encoder_add_slab(ctx, self->encoder, shape ? shape : slab);
    dmm_grid_free(shape);
    return status;
}

static dmm_status finish_encoding(dmm_context *ctx, slab_encoder *self,
                                  const dmm_scene *description)
{
    void *bytes = NULL;
    size_t size = 0;
    DMM_TRY(dmm_encoder_finish(ctx, self->encoder, description, &bytes, &size));
    dmm_output_write(self->output, bytes, size);
    dmm_free(bytes);
    return dmm_output_status(ctx, self->output);
}

static dmm_status take_scene(dmm_context *ctx, void *user, dmm_scene *scene)
{
    slab_encoder *self = user;
    if (self->merged_values) {
        dmm_dense_note_merging(ctx);
    }
    dmm_status status = dmm_scene_reduce(ctx, scene, self->options->keep);
    if (status == DMM_OK) {
        status = self->encoder
                     ? finish_encoding(ctx, self, scene)
                     : dmm_format_dmm.write_scene(ctx, self->output, self->options, scene);
    }
    dmm_scene_free(scene);
    return status;
}

static dmm_status encode(dmm_context *ctx, dmm_input *input, const dmm_format *from,
                         dmm_output *output, const dmm_file_options *options)
{
    slab_encoder self = {.sink = {take_slab}, .output = output, .options = options};
    const dmm_receiver receiver = {
        .struct_size = sizeof receiver, .user = &self, .scene = take_scene};
    const dmm_status status = from->read_slabs(ctx, input, options, &self.sink, &receiver);
    dmm_encoder_free(self.encoder);
    return status;
}

/* Leaves *description NULL unless the file is one large grid. */
static dmm_status describe_large_grid(dmm_context *ctx, dmm_reader *reader, dmm_scene **description)
{
    if (dmm_reader_model_count(reader) != 1) {
        return DMM_OK;
    }
    dmm_model_info info = {.struct_size = sizeof info};
    DMM_TRY(dmm_reader_info(ctx, reader, 0, &info));
    const dmm_array array = {
        .size = {info.size[0], info.size[1], info.size[2]}, .order = {0, 1, 2}, .layers = 1};
    if (info.reliefs_only || info.coding != DMM_CODING_COMPACT || !dmm_dense_streams(&array)) {
        return DMM_OK;
    }
    /* What has gone into a pipe cannot be taken back, so damage must show first. */
    DMM_TRY(dmm_reader_verify(ctx, reader));
    return dmm_reader_description(ctx, reader, description);
}

static dmm_status decode(dmm_context *ctx, dmm_input *input, dmm_output *output,
                         const dmm_format *to, const dmm_file_options *options, bool *done)
{
    const uint8_t *bytes = NULL;
    size_t size = 0;
    DMM_TRY(dmm_input_rest(ctx, input, &bytes, &size));
    dmm_reader *reader = NULL;
    DMM_TRY(dmm_reader_open(ctx, bytes, size, &reader));
    dmm_scene *description = NULL;
    dmm_status status = describe_large_grid(ctx, reader, &description);
    if (status == DMM_OK && description && dmm_is_one_grid(description)) {
        *done = true;
        status = dmm_scene_reduce(ctx, description, options->keep);
        status =
            status == DMM_OK ? to->write_slabs(ctx, output, options, description, reader) : status;
    }
    dmm_scene_free(description);
    dmm_reader_free(reader);
    return status;
}

dmm_status dmm_stream_convert(dmm_context *ctx, dmm_input *input, const dmm_format *from,
                              dmm_output *output, const dmm_format *to,
                              const dmm_file_options *options, bool *done)
{
    *done = false;
    if (options->verify || options->model || options->region || options->keep == DMM_KEEP_RELIEFS) {
        return DMM_OK;
    }
    if (from == &dmm_format_dmm && to->write_slabs && !options->threshold) {
        return decode(ctx, input, output, to, options, done);
    }
    dmm_encode_options coding;
    dmm_struct_import(&coding, sizeof coding, options->encode);
    if (to == &dmm_format_dmm && from->read_slabs && coding.coding == DMM_CODING_COMPACT) {
        *done = true;
        return encode(ctx, input, from, output, options);
    }
    return DMM_OK;
}
