/* How a model's tight box is cut into cells of at most DMM_TILE_SIDE a side. */
#ifndef DMM_CODEC_TILING_H
#define DMM_CODEC_TILING_H

#include "libdmm/codec/compact/tile.h"

typedef struct dmm_tiling {
    dmm_box box;
    bool aligned[3]; /* cuts lie at multiples of the side, rather than counted from the box */
} dmm_tiling;

static inline uint32_t dmm_tiling_start(const dmm_tiling *tiling, int axis)
{
    const uint32_t min = tiling->box.min[axis];
    return tiling->aligned[axis] ? min - min % DMM_TILE_SIDE : min;
}

static inline uint32_t dmm_tiling_cells(const dmm_tiling *tiling, int axis)
{
    const uint32_t length = tiling->box.max[axis] - dmm_tiling_start(tiling, axis);
    return (length + DMM_TILE_SIDE - 1) / DMM_TILE_SIDE;
}

static inline uint64_t dmm_tiling_count(const dmm_tiling *tiling)
{
    return (uint64_t)dmm_tiling_cells(tiling, 0) * dmm_tiling_cells(tiling, 1) *
           dmm_tiling_cells(tiling, 2);
}

/* Cells are numbered x fastest. */
static inline uint64_t dmm_tiling_cell_at(const dmm_tiling *tiling, const uint32_t point[3])
{
    uint64_t cell = 0;
    for (int axis = 2; axis >= 0; axis--) {
        cell = cell * dmm_tiling_cells(tiling, axis) +
               (point[axis] - dmm_tiling_start(tiling, axis)) / DMM_TILE_SIDE;
    }
    return cell;
}

/* The part of a cell that lies within the box, which must not be empty. */
static inline dmm_box dmm_tiling_cell_box(const dmm_tiling *tiling, uint64_t cell)
{
    dmm_box box;
    for (int axis = 0; axis < 3; axis++) {
        const uint32_t cells = DMM_MAX(dmm_tiling_cells(tiling, axis), 1);
        const uint32_t start =
            dmm_tiling_start(tiling, axis) + (uint32_t)(cell % cells) * DMM_TILE_SIDE;
        box.min[axis] = DMM_MAX(start, tiling->box.min[axis]);
        box.max[axis] = DMM_MIN(start + DMM_TILE_SIDE, tiling->box.max[axis]);
        cell /= cells;
    }
    return box;
}

#endif
