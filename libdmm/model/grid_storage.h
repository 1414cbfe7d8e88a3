/* How a grid lies in memory; for grid.c and grid_rows.c alone.
 *
 * Each z has its own slice, so threads can fill different ones. A row is a whole number of cells:
 * one a run, or, where that would be no smaller, the plain values at four a cell. */
#ifndef DMM_MODEL_GRID_STORAGE_H
#define DMM_MODEL_GRID_STORAGE_H

#include "libdmm/model/grid.h"

#include <stdatomic.h>

/* A run as start << 40 | end << 16 | value. Plain rows are only touched through memcpy or as
 * uint16_t, hence the attribute. */
typedef uint64_t __attribute__((may_alias)) dmm_cell;

typedef struct dmm_slice {
    dmm_cell *cells;
    size_t capacity;
    uint64_t voxels;
    dmm_box box;
    uint16_t max_value;
    uint32_t rows_done;
    uint32_t row_start[]; /* rows_done + 1 are set */
} dmm_slice;

struct dmm_grid {
    uint32_t size[3];
    uint32_t plain_cells; /* the length of a row of plain values */
    atomic_size_t references;
    _Atomic uint64_t memory;
    dmm_slice *slices[]; /* NULL where empty */
};

static inline dmm_cell dmm_cell_of(dmm_run run)
{
    return (uint64_t)run.start << 40 | (uint64_t)run.end << 16 | run.value;
}

static inline dmm_run dmm_cell_run(dmm_cell cell)
{
    return (dmm_run){(uint32_t)(cell >> 40), (uint32_t)(cell >> 16) & 0xffffff, (uint16_t)cell};
}

#endif
