#include "formats/report/source.h"

#include "formats/read.h"
#include "formats/table.h"

dmm_status dmm_source_open(dmm_context *ctx, const char *path, const dmm_file_options *options,
                           dmm_source *source)
{
    *source = (dmm_source){0};
    dmm_struct_import(&source->options, sizeof source->options, options);
    DMM_TRY(dmm_input_open(ctx, path, &source->input));
    DMM_TRY(dmm_format_for_input(ctx, source->input, &source->options, &source->format));
    if (source->format != &dmm_format_dmm) {
        return DMM_OK;
    }
    const uint8_t *bytes = NULL;
    size_t size = 0;
    DMM_TRY(dmm_input_rest(ctx, source->input, &bytes, &size));
    return dmm_reader_open(ctx, bytes, size, &source->reader);
}

dmm_status dmm_source_load(dmm_context *ctx, const dmm_source *source, dmm_scene **scene)
{
    return dmm_load_input(ctx, source->input, source->format, &source->options, scene, NULL);
}

void dmm_source_close(dmm_source *source)
{
    dmm_reader_free(source->reader);
    dmm_input_close(source->input);
}
