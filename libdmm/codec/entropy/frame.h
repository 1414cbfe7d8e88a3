/* zstd frames, for noise and for the layers of the packed coding. */
#ifndef DMM_CODEC_ENTROPY_FRAME_H
#define DMM_CODEC_ENTROPY_FRAME_H

#include "libdmm/base/buffer.h"

enum { DMM_FRAME_FAST = 3, DMM_FRAME_SMALL = 15 };

/* Appends one frame. */
dmm_status dmm_frame_compress(dmm_context *ctx, const void *bytes, size_t size, int level,
                              dmm_buffer *output);
/* Expands exactly one frame that states a size of at most `limit`. Release the output even after a
 * failure. */
dmm_status dmm_frame_expand(dmm_context *ctx, const uint8_t *frame, size_t frame_size,
                            uint64_t limit, dmm_buffer *output);

#endif
