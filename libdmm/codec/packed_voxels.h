/* The residual and values of a packed model: run lengths over the hull, through zstd. */
#ifndef DMM_CODEC_PACKED_VOXELS_H
#define DMM_CODEC_PACKED_VOXELS_H

#include "libdmm/base/buffer.h"
#include "libdmm/base/cursor.h"

#include <dmm/reliefs.h>

/* The reliefs are those of the grid's tight box. A stream with nothing to say stays empty. */
dmm_status dmm_pack_voxels(dmm_context *ctx, const dmm_grid *grid, const dmm_box *box,
                           const dmm_reliefs *reliefs, dmm_buffer *residual, dmm_buffer *values);
/* Fills an empty grid of the region's size. */
dmm_status dmm_unpack_voxels(dmm_context *ctx, const dmm_reliefs *reliefs, const dmm_box *box,
                             dmm_cursor residual, dmm_cursor values, const dmm_box *region,
                             dmm_grid *grid);

#endif
