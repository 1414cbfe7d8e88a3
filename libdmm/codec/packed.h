/* The paper's layout: the six matrices of the tight box at minimal bit width. */
#ifndef DMM_CODEC_PACKED_H
#define DMM_CODEC_PACKED_H

#include "libdmm/base/buffer.h"
#include "libdmm/codec/container.h"

#include <dmm/reliefs.h>

uint64_t dmm_packed_size(const dmm_box *box);

/* Appends the part of the reliefs within box, which holds every witness. */
dmm_status dmm_pack_reliefs(dmm_context *ctx, const dmm_reliefs *reliefs, const dmm_box *box,
                            dmm_buffer *output);
/* Fills the part within box of reliefs that start infinite. */
dmm_status dmm_unpack_reliefs(dmm_context *ctx, const uint8_t *bytes, const dmm_box *box,
                              dmm_reliefs *reliefs);
/* Verifies and reads one entry, in the terms of a declared box of that size. */
dmm_status dmm_packed_entry(dmm_context *ctx, dmm_container *container, dmm_extent matrices,
                            const dmm_box *box, const uint32_t size[3], dmm_face face, uint32_t row,
                            uint32_t column, uint32_t *depth);

#endif
