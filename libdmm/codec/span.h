/* Skips a predictable stretch whole. */
#ifndef DMM_CODEC_SPAN_H
#define DMM_CODEC_SPAN_H

#include "libdmm/codec/mixer.h"

enum { DMM_SPAN_CONTEXTS = 3 };

/* Codes how many of the next `length` items go as predicted before one does not. A span uses three
 * question numbers, from the one given. */
int dmm_code_span(dmm_coder *coder, dmm_mixer *mixer, uint32_t question,
                  const uint32_t contexts[DMM_SPAN_CONTEXTS], int length, int matched);

#endif
