/* The value of one filled voxel. */
#ifndef DMM_CODEC_COMPACT_VALUE_H
#define DMM_CODEC_COMPACT_VALUE_H

#include "libdmm/base/bits.h"
#include "libdmm/codec/compact/layers.h"

enum { DMM_VALUE_MARGIN = 2, DMM_VALUE_SLICES = 3 };
enum { DMM_ASK_VALUE_SPAN = 0, DMM_ASK_VALUE = 2, DMM_ASK_VALUE_BIT };

/* The current slice and the two below it, each with DMM_VALUE_MARGIN zeros around. */
typedef struct dmm_value_window {
    dmm_layer_coder *layer;
    const dmm_tile *tile;
    unsigned bits;
    ptrdiff_t stride;
    uint16_t *slices[DMM_VALUE_SLICES];
} dmm_value_window;

/* Whether the next voxel along x, y and z is filled: hidden voxels behave differently. */
static inline uint32_t dmm_value_cover(const dmm_value_window *window, const uint64_t *filled,
                                       int x)
{
    const dmm_bit_volume *volume = &window->tile->filled;
    return dmm_bits_get(filled, (size_t)x + 1) |
           dmm_bits_get(filled + volume->row_step, (size_t)x) << 1 |
           dmm_bits_get(filled + volume->slice_step, (size_t)x) << 2;
}

/* filled is the row's occupancy. `refused` is a value the voxel is known not to have, or zero. */
uint16_t dmm_code_value(const dmm_value_window *window, const uint64_t *filled, int x, int y,
                        uint16_t refused);

#endif
