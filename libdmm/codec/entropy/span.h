/* Skips a predictable stretch whole. */
#ifndef DMM_CODEC_ENTROPY_SPAN_H
#define DMM_CODEC_ENTROPY_SPAN_H

#include "libdmm/codec/entropy/mixer.h"

enum { DMM_SPAN_CONTEXTS = 4 };

/* Codes how many of the next `length` items go as predicted before one does not. It uses the
 * question number given and the next. The last context should say where the span starts. */
int dmm_code_span(dmm_coder *coder, dmm_mixer *mixer, uint32_t question,
                  const uint32_t contexts[DMM_SPAN_CONTEXTS], int length, int matched);

#endif
