/* Byte strings of no known structure, within a range-coded stream. */
#ifndef DMM_CODEC_ENTROPY_BYTES_H
#define DMM_CODEC_ENTROPY_BYTES_H

#include "libdmm/codec/entropy/mixer.h"

/* What the strings of one stream have taught. Start it zeroed; it allocates on first use. */
typedef struct dmm_bytes_model {
    dmm_mixer mixer;
    dmm_integer length;
    dmm_bit framed;
    dmm_buffer history; /* the modelled strings so far */
    uint32_t *recent;   /* by a hash of four bytes: where in history they last ended */
    const char *primer; /* where set, learnt before the next modelled string, once */
    bool primed;
    uint64_t expanded; /* decoded so far, for the memory limit */
} dmm_bytes_model;

void dmm_bytes_model_release(dmm_bytes_model *model);

/* An encoder reads the buffer, and a decoder appends to it. Short strings are modelled, and long
 * ones go through zstd, which is a hundred times as fast. */
dmm_status dmm_code_bytes(dmm_context *ctx, dmm_coder *coder, dmm_bytes_model *model,
                          dmm_buffer *bytes);

#endif
