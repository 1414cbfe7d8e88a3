/* A box of voxels, z up. Each holds a 16-bit value, and zero is empty. Rows along x are held as
 * runs, so memory follows the surface rather than the volume. Include <dmm.h>. */
#ifndef DMM_GRID_H
#define DMM_GRID_H

#include <dmm/context.h>

#define DMM_MAX_SIDE (UINT32_C(1) << 20)
#define DMM_MAX_VOXELS (UINT64_C(1) << 42)

typedef struct dmm_grid dmm_grid;

/* Half open: min is inside, max is not. An empty box is all zero. */
typedef struct dmm_box {
    uint32_t min[3];
    uint32_t max[3];
} dmm_box;

/* The voxels start <= x < end of one row. */
typedef struct dmm_run {
    uint32_t start;
    uint32_t end;
    uint16_t value;
} dmm_run;

typedef struct dmm_voxel {
    uint32_t x;
    uint32_t y;
    uint32_t z;
    uint16_t value;
} dmm_voxel;

/* Axis i of the result is axis from[i] of the source, reversed where flip[i] is set. */
typedef struct dmm_orientation {
    uint8_t from[3];
    bool flip[3];
} dmm_orientation;

/* Returns false to stop the walk. */
typedef bool dmm_voxel_fn(void *user, dmm_voxel voxel);

/* An empty grid. A side may be zero. */
DMM_API dmm_status dmm_grid_new(dmm_context *ctx, const uint32_t size[3], dmm_grid **grid);
/* From one byte a voxel, x fastest, then y, then z. */
DMM_API dmm_status dmm_grid_from_bytes(dmm_context *ctx, const uint32_t size[3],
                                       const uint8_t *values, dmm_grid **grid);
/* From a list in any order. The last duplicate wins; a voxel outside the box is an error. */
DMM_API dmm_status dmm_grid_from_voxels(dmm_context *ctx, const uint32_t size[3],
                                        const dmm_voxel *voxels, size_t count, dmm_grid **grid);
/* Another reference to a finished grid. Free each reference. */
DMM_API dmm_grid *dmm_grid_share(const dmm_grid *grid);
DMM_API void dmm_grid_free(dmm_grid *grid);

/* Fill a new grid row by row. Within one z, rows come in rising y, each at most once; the ones
 * left out stay empty. Different z may be filled in any order, and by different threads.
 * Runs rise and do not overlap; they may touch, and may hold zero. */
DMM_API dmm_status dmm_grid_set_runs(dmm_context *ctx, dmm_grid *grid, uint32_t y, uint32_t z,
                                     const dmm_run *runs, size_t count);
DMM_API dmm_status dmm_grid_set_row(dmm_context *ctx, dmm_grid *grid, uint32_t y, uint32_t z,
                                    const uint16_t *values);
DMM_API dmm_status dmm_grid_set_row_bytes(dmm_context *ctx, dmm_grid *grid, uint32_t y, uint32_t z,
                                          const uint8_t *values);

/* Three sides, valid while the grid lives. */
DMM_API const uint32_t *dmm_grid_size(const dmm_grid *grid);
DMM_API uint64_t dmm_grid_count(const dmm_grid *grid);
DMM_API uint16_t dmm_grid_max_value(const dmm_grid *grid);
/* The tight box around the filled voxels. */
DMM_API dmm_box dmm_grid_box(const dmm_grid *grid);

/* Zero outside the box. */
DMM_API uint16_t dmm_grid_get(const dmm_grid *grid, uint32_t x, uint32_t y, uint32_t z);
/* The row's maximal non-zero runs; returns their number. Each of these three writes up to
 * size[0] elements, and treats a row outside the box as empty. */
DMM_API size_t dmm_grid_get_runs(const dmm_grid *grid, uint32_t y, uint32_t z, dmm_run *runs);
DMM_API void dmm_grid_get_row(const dmm_grid *grid, uint32_t y, uint32_t z, uint16_t *values);
/* The low byte of each value. */
DMM_API void dmm_grid_get_row_bytes(const dmm_grid *grid, uint32_t y, uint32_t z, uint8_t *values);
/* Visits the filled voxels, x fastest. */
DMM_API void dmm_grid_walk(const dmm_grid *grid, dmm_voxel_fn *visit, void *user);
DMM_API bool dmm_grid_equal(const dmm_grid *a, const dmm_grid *b);

/* Each of these gives a grid to free. It may share the source where nothing changes. */
DMM_API dmm_status dmm_grid_crop(dmm_context *ctx, const dmm_grid *grid, const dmm_box *box,
                                 dmm_grid **result);
/* Value v becomes map[v], for 0 < v <= dmm_grid_max_value(). A NULL map makes them all 1. */
DMM_API dmm_status dmm_grid_map(dmm_context *ctx, const dmm_grid *grid, const uint16_t *map,
                                dmm_grid **result);
DMM_API dmm_status dmm_grid_orient(dmm_context *ctx, const dmm_grid *grid,
                                   const dmm_orientation *orientation, dmm_grid **result);

#endif
