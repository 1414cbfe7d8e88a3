/* An open file: its container and decoded index. */
#ifndef DMM_CODEC_READER_H
#define DMM_CODEC_READER_H

#include "libdmm/codec/index.h"

#include <dmm/codec.h>

struct dmm_reader {
    dmm_container container;
    dmm_index index;
    uint64_t stream_bytes[DMM_STREAMS];
    dmm_extent description;
};

/* Refuses a model number past the last. */
dmm_status dmm_reader_check_model(dmm_context *ctx, const dmm_reader *reader, size_t model);
/* Verifies the first `count` streams of a group. */
dmm_status dmm_reader_verify_group(dmm_context *ctx, dmm_reader *reader, size_t group, int count);

#endif
