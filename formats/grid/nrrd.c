/* NRRD: a text header, and then the data or the name of the file that holds it. */
#include "formats/grid/nrrd_attribute.h"
#include "formats/grid/nrrd_data.h"
#include "formats/grid/nrrd_segments.h"
#include "formats/io/path.h"
#include "libdmm/base/memory.h"

static bool recognizes(const dmm_input_head *head)
{
    dmm_text_head room;
    return dmm_nrrd_has_signature(dmm_text_of_head(head, &room));
}

static bool is_empty_line(dmm_span line)
{
    return dmm_span_trim(line).length == 0;
}

static dmm_status read_slabs(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                             dmm_slab_sink *sink, const dmm_receiver *receiver)
{
    dmm_buffer text = {0};
    dmm_nrrd nrrd;
    dmm_scene *scene = NULL;
    dmm_status status = dmm_header_collect(ctx, input, is_empty_line, &text, NULL);
    if (status == DMM_OK) {
        status = dmm_nrrd_parse(ctx, dmm_header_span(&text), &nrrd);
    }
    if (status == DMM_OK) {
        status = dmm_nrrd_read_data(ctx, input, &nrrd, options, sink, &scene);
    }
    if (status == DMM_OK) {
        status = dmm_nrrd_keep_header(ctx, scene, &nrrd, dmm_header_span(&text),
                                      options->threshold != NULL);
    }
    dmm_buffer_release(&text);
    return dmm_dense_deliver(ctx, status, scene, receiver);
}

static dmm_status read_nrrd(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                            const dmm_receiver *receiver)
{
    return read_slabs(ctx, input, options, NULL, receiver);
}

/* x.nhdr names x.raw, or x.raw.gz and so on, which the output compresses by that name. */
static dmm_status open_detached(dmm_context *ctx, dmm_output *output, const dmm_nrrd *nrrd,
                                dmm_output **data)
{
    const char *name = dmm_path_name(dmm_output_path(output));
    if (strpbrk(name, "\r\n")) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "a NRRD header cannot name a file with a line break");
    }
    dmm_buffer data_name = {0};
    dmm_buffer_append(&data_name, name, strlen(name) - strlen(".nhdr"));
    dmm_buffer_append(&data_name, nrrd->encoding->extension, strlen(nrrd->encoding->extension) + 1);
    dmm_status status = dmm_buffer_status(ctx, &data_name);
    if (status == DMM_OK) {
        dmm_output_printf(output, "data file: %s\n", (const char *)data_name.data);
        status = dmm_output_open_member(ctx, output, (const char *)data_name.data, data);
    }
    dmm_buffer_release(&data_name);
    return status;
}

static dmm_status write_file(dmm_context *ctx, dmm_output *output, dmm_dense_source source,
                             dmm_buffer *header)
{
    const char *path = dmm_output_path(output);
    size_t length = strlen(path);
    const bool detached = dmm_ends_with(path, length, ".nhdr", strlen(".nhdr"));
    const bool packed = dmm_compression_of_name(path, &length) != DMM_COMPRESSION_NONE;
    DMM_TRY(dmm_nrrd_make_header(ctx, source.scene, detached || packed, header));
    dmm_nrrd nrrd;
    DMM_TRY(dmm_nrrd_parse(ctx, dmm_header_span(header), &nrrd));
    if (nrrd.array.layers != dmm_scene_model_count(source.scene)) {
        return DMM_FAIL(ctx, DMM_ERROR_UNSUPPORTED,
                        "layers of colours cannot be written as NRRD; pick one with --model");
    }
    dmm_output_write(output, header->data, header->size);
    dmm_output *data = output;
    if (detached) {
        DMM_TRY(open_detached(ctx, output, &nrrd, &data));
    } else {
        dmm_output_text(output, "\n");
        if (nrrd.encoding->compression != DMM_COMPRESSION_NONE) {
            DMM_TRY(dmm_output_compress_rest(ctx, output, nrrd.encoding->compression));
        }
    }
    dmm_segments segments;
    const dmm_status status = dmm_segments_parse(ctx, dmm_header_span(header), 1, &segments);
    free(segments.items);
    DMM_TRY(status);
    dmm_dense_note_type(ctx, source.scene, "NRRD", nrrd.array.type);
    dmm_dense_note_losses(ctx, source.scene, "NRRD", DMM_KEY_NRRD,
                          DMM_HOLDS_PLACEMENT | (segments.count ? DMM_HOLDS_PALETTE : 0));
    return dmm_nrrd_write_data(ctx, data, &nrrd, source);
}

static dmm_status write_slabs(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                              const dmm_scene *scene, dmm_reader *voxels)
{
    dmm_buffer header = {0};
    const dmm_status status =
        write_file(ctx, output, dmm_dense_source_of(options, scene, voxels), &header);
    dmm_buffer_release(&header);
    return status;
}

static dmm_status write_nrrd(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                             const dmm_scene *scene)
{
    static const char *const keys[] = {DMM_KEY_NRRD, DMM_KEY_NIFTI, DMM_KEY_NPY, NULL};
    return dmm_dense_write_layers(ctx, output, options, scene, keys, write_slabs);
}

const dmm_format dmm_format_nrrd = {
    .name = "nrrd",
    .extensions = ".nrrd .nhdr",
    .summary = "NRRD volume or 3D Slicer segmentation",
    .recognizes = recognizes,
    .read = read_nrrd,
    .read_slabs = read_slabs,
    .write_scene = write_nrrd,
    .write_slabs = write_slabs,
    .takes = DMM_TAKES_SCENE,
    .applies_threshold = true,
};
