/* What the options for raw grids mean beyond the reader and the writer themselves. */
#ifndef DMM_FORMATS_GRID_RAW_H
#define DMM_FORMATS_GRID_RAW_H

#include "formats/format.h"

extern const dmm_format dmm_format_raw;

typedef struct dmm_raw_layout {
    dmm_type type;
    char order[sizeof "xyz"];
    dmm_endian endian;
} dmm_raw_layout;

/* How the model is written: as the options say, else the file's name, else its own source. */
dmm_raw_layout dmm_raw_layout_for(const dmm_model *model, const char *path,
                                  const dmm_file_options *options);
/* For an input that may be raw, before its first peek: voxels that fit the length are not taken for
 * a compressed file just because they start like one. */
dmm_status dmm_raw_prepare_input(dmm_context *ctx, dmm_input *input,
                                 const dmm_file_options *options);
/* Notes the options for raw grids that neither side of a conversion uses. */
void dmm_raw_note_idle_options(dmm_context *ctx, const dmm_format *from, const dmm_format *to,
                               const dmm_file_options *options);

#endif
