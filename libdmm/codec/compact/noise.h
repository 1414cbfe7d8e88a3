/* A tile's residual or values as a zstd frame, for content that modelling cannot predict. */
#ifndef DMM_CODEC_COMPACT_NOISE_H
#define DMM_CODEC_COMPACT_NOISE_H

#include "libdmm/base/buffer.h"
#include "libdmm/base/cursor.h"
#include "libdmm/codec/compact/survey.h"

dmm_status dmm_frame_occupancy(dmm_context *ctx, const dmm_tile *tile, dmm_buffer *output);
dmm_status dmm_frame_values(dmm_context *ctx, const dmm_tile *tile, const dmm_tile_survey *survey,
                            dmm_buffer *output);

/* Makes the tile's occupancy, which must lie within the hull and hold every witness. */
dmm_status dmm_unframe_occupancy(dmm_context *ctx, dmm_cursor frame, dmm_tile *tile);
/* Fills an empty grid of the tile's size. */
dmm_status dmm_unframe_values(dmm_context *ctx, dmm_cursor frame, const dmm_tile *tile,
                              dmm_grid *grid);

#endif
