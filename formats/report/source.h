/* Opening a file for a check or a report, which both look inside a .dmm. */
#ifndef DMM_FORMATS_REPORT_SOURCE_H
#define DMM_FORMATS_REPORT_SOURCE_H

#include "formats/format.h"

#include <dmm/findings.h>

typedef struct dmm_source {
    dmm_file_options options;
    dmm_input *input;
    const dmm_format *format;
    dmm_reader *reader; /* NULL unless the file is a .dmm */
} dmm_source;

/* Close it even after a failure. */
dmm_status dmm_source_open(dmm_context *ctx, const char *path, const dmm_file_options *options,
                           dmm_source *source);
dmm_status dmm_source_load(dmm_context *ctx, const dmm_source *source, dmm_scene **scene);
void dmm_source_close(dmm_source *source);

/* The number that the file gives to a model of the loaded scene. */
static inline size_t dmm_source_model(const dmm_source *source, size_t loaded)
{
    return source->options.model != NULL ? *source->options.model : loaded;
}

#endif
