/* The text header of a binvox file. */
#ifndef DMM_FORMATS_GRID_BINVOX_HEADER_H
#define DMM_FORMATS_GRID_BINVOX_HEADER_H

#include "formats/grid/array.h"
#include "formats/grid/header_lines.h"
#include "formats/io/output.h"

typedef struct dmm_binvox {
    dmm_array array;
    unsigned lines_seen; /* a bit for each of the standard ones */
    double translate[3];
    double scale; /* the length of the longest side */
} dmm_binvox;

/* Appends its lines to text, and leaves the input at the first run. */
dmm_status dmm_binvox_read_header(dmm_context *ctx, dmm_input *input, dmm_buffer *text,
                                  dmm_binvox *header);
/* Gives the model its placement, and whatever else the text says. */
dmm_status dmm_binvox_keep_header(dmm_context *ctx, dmm_model *model, const dmm_binvox *header,
                                  dmm_span text);
/* has_values: some are over 1. */
dmm_status dmm_binvox_write_header(dmm_context *ctx, dmm_output *output, const dmm_model *model,
                                   bool has_values);

#endif
