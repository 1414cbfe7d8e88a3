/* What libdmm itself may ask of a grid, beyond the public calls. */
#ifndef DMM_MODEL_GRID_H
#define DMM_MODEL_GRID_H

#include "libdmm/base/context.h"

#include <dmm/grid.h>

/* Refuses a box past DMM_MAX_SIDE or DMM_MAX_VOXELS. */
dmm_status dmm_check_size(dmm_context *ctx, const uint32_t size[3]);

/* Passes status on, freeing the half-built grid where it is a failure. */
dmm_status dmm_grid_keep_if_ok(dmm_status status, dmm_grid **grid);

/* The runs within start <= x < end, cut to it and counted from start. Writes up to end - start. */
size_t dmm_grid_clip_runs(const dmm_grid *grid, uint32_t y, uint32_t z, uint32_t start,
                          uint32_t end, dmm_run *runs);
/* The tight box of one z. */
dmm_box dmm_grid_slice_box(const dmm_grid *grid, uint32_t z);
/* The bytes that the grid occupies. */
uint64_t dmm_grid_memory(const dmm_grid *grid);

/* The maximal non-zero runs of count values; writes up to count. */
size_t dmm_runs_from_values(const uint16_t *values, uint32_t count, dmm_run *runs);
size_t dmm_runs_from_bytes(const uint8_t *values, uint32_t count, dmm_run *runs);
/* The runs of set bits, each with that value. */
size_t dmm_runs_from_bits(const uint64_t *bits, uint32_t count, uint16_t value, dmm_run *runs);
void dmm_runs_to_values(const dmm_run *runs, size_t run_count, uint16_t *values, uint32_t count);
void dmm_fill_values(uint16_t *values, size_t count, uint16_t value);

#endif
