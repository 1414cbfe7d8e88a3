/* Conversions between a dense array and .dmm that hold one slab of voxels at a time. */
#ifndef DMM_FORMATS_STREAM_H
#define DMM_FORMATS_STREAM_H

#include "formats/format.h"

/* Does the whole conversion where the formats and options allow it, and sets *done. Otherwise it
 * has consumed and written nothing. The options are whole. */
dmm_status dmm_stream_convert(dmm_context *ctx, dmm_input *input, const dmm_format *from,
                              dmm_output *output, const dmm_format *to,
                              const dmm_file_options *options, bool *done);

#endif
