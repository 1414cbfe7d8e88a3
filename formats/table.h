/* The list of formats, and the choice of one for an input or an output. */
#ifndef DMM_FORMATS_TABLE_H
#define DMM_FORMATS_TABLE_H

#include "formats/format.h"

extern const dmm_format dmm_format_dmm;

/* By options->from, else by content, else by extension. Consumes nothing. */
dmm_status dmm_format_for_input(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                                const dmm_format **format);
/* By options->to, else by extension. */
dmm_status dmm_format_for_output(dmm_context *ctx, const char *path,
                                 const dmm_file_options *options, const dmm_format **format);

#endif
