/* Codes the scene attribute "vox". spec/attributes.md defines the model. */
#ifndef DMM_CODEC_DESCRIPTION_VOX_CHUNKS_H
#define DMM_CODEC_DESCRIPTION_VOX_CHUNKS_H

#include "libdmm/codec/entropy/coder.h"

/* Any bytes come back, but only a skeleton shrinks well. An encoder reads the buffer; a decoder
 * fills it from empty, and sets coder->damaged on input that no encoder writes. models is the
 * scene's number of them, and first_height the z side of the first, or 0. */
dmm_status dmm_code_vox_chunks(dmm_context *ctx, dmm_coder *coder, size_t models,
                               uint32_t first_height, dmm_buffer *bytes);

#endif
