/* A grid's life, and the filling of its rows. */
#include "libdmm/base/memory.h"
#include "libdmm/model/box.h"
#include "libdmm/model/grid_storage.h"

#include <inttypes.h>
#include <string.h>

/* Rows up to this long need no scratch from the heap. */
enum { STACK_RUNS = 4096 };

dmm_status dmm_check_size(dmm_context *ctx, const uint32_t size[3])
{
    if (size[0] > DMM_MAX_SIDE || size[1] > DMM_MAX_SIDE || size[2] > DMM_MAX_SIDE ||
        dmm_size_volume(size) > DMM_MAX_VOXELS) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                        "a box of %" PRIu32 "x%" PRIu32 "x%" PRIu32 " is over the limit of %" PRIu32
                        " voxels a side and 2^42 in all",
                        size[0], size[1], size[2], DMM_MAX_SIDE);
    }
    return DMM_OK;
}

dmm_status dmm_grid_new(dmm_context *ctx, const uint32_t size[3], dmm_grid **grid)
{
    *grid = NULL;
    DMM_TRY(dmm_check_size(ctx, size));
    const size_t bytes = sizeof(dmm_grid) + size[2] * sizeof(dmm_slice *);
    dmm_grid *made = dmm_alloc_zeroed(ctx, 1, bytes);
    if (!made) {
        return dmm_failure(ctx);
    }
    memcpy(made->size, size, sizeof made->size);
    made->plain_cells = (size[0] + 3) / 4;
    atomic_init(&made->references, 1);
    atomic_init(&made->memory, bytes);
    *grid = made;
    return DMM_OK;
}

dmm_grid *dmm_grid_share(const dmm_grid *grid)
{
    dmm_grid *shared = (dmm_grid *)grid;
    atomic_fetch_add(&shared->references, 1);
    return shared;
}

void dmm_grid_free(dmm_grid *grid)
{
    if (!grid || atomic_fetch_sub(&grid->references, 1) > 1) {
        return;
    }
    for (uint32_t z = 0; z < grid->size[2]; z++) {
        if (grid->slices[z]) {
            free(grid->slices[z]->cells);
            free(grid->slices[z]);
        }
    }
    free(grid);
}

static dmm_status count_memory(dmm_context *ctx, dmm_grid *grid, uint64_t more)
{
    return dmm_require_memory(ctx, atomic_fetch_add(&grid->memory, more) + more, "the voxel grid");
}

static dmm_status check_row(dmm_context *ctx, const dmm_grid *grid, uint32_t y, uint32_t z)
{
    if (y >= grid->size[1] || z >= grid->size[2] ||
        (grid->slices[z] && y < grid->slices[z]->rows_done)) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "row y=%" PRIu32 " z=%" PRIu32 " is outside the grid or out of order", y,
                        z);
    }
    return DMM_OK;
}

/* Makes y the slice's next row, with room for that many cells. */
static dmm_status open_row(dmm_context *ctx, dmm_grid *grid, uint32_t y, uint32_t z, size_t cells)
{
    if (!grid->slices[z]) {
        const size_t bytes = sizeof(dmm_slice) + ((size_t)grid->size[1] + 1) * sizeof(uint32_t);
        DMM_TRY(count_memory(ctx, grid, bytes));
        dmm_slice *made = dmm_alloc(ctx, 1, bytes);
        if (!made) {
            return dmm_failure(ctx);
        }
        memset(made, 0, sizeof *made + sizeof made->row_start[0]);
        grid->slices[z] = made;
    }
    dmm_slice *slice = grid->slices[z];
    const uint32_t used = slice->row_start[slice->rows_done];
    while (slice->rows_done < y) {
        slice->row_start[++slice->rows_done] = used;
    }
    const uint64_t needed = (uint64_t)used + cells;
    if (needed <= slice->capacity) {
        return DMM_OK;
    }
    if (needed > UINT32_MAX) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "one slice of the grid is over the limit of 32 GiB");
    }
    /* Most slices hold a run or two a row: start there rather than grow to it. */
    const uint64_t wanted = DMM_MAX(needed, DMM_MIN(grid->size[1] - y, 256));
    const size_t before = slice->capacity;
    DMM_TRY(DMM_RESERVE(ctx, slice->cells, slice->capacity, wanted));
    return count_memory(ctx, grid, (slice->capacity - before) * sizeof(dmm_cell));
}

static void close_row(dmm_slice *slice, uint32_t y, uint32_t z, size_t cells, const dmm_run *extent)
{
    if (slice->box.max[0] == 0) {
        slice->box = (dmm_box){{extent->start, y, z}, {extent->end, y + 1, z + 1}};
    }
    slice->box.min[0] = DMM_MIN(slice->box.min[0], extent->start);
    slice->box.max[0] = DMM_MAX(slice->box.max[0], extent->end);
    slice->box.max[1] = y + 1;
    slice->max_value = DMM_MAX(slice->max_value, extent->value);
    slice->row_start[y + 1] = slice->row_start[y] + (uint32_t)cells;
    slice->rows_done = y + 1;
}

typedef struct row_summary {
    size_t runs;    /* once touching ones are joined */
    dmm_run extent; /* with the highest value */
    uint32_t voxels;
    bool ordered;
} row_summary;

static row_summary summarize(const dmm_run *runs, size_t count, uint32_t width)
{
    row_summary summary = {.ordered = true};
    uint32_t reached = 0;
    uint16_t last_value = 0;
    for (size_t i = 0; i < count; i++) {
        const dmm_run run = runs[i];
        summary.ordered &= reached <= run.start && run.start <= run.end && run.end <= width;
        reached = run.end;
        if (!run.value || run.start == run.end) {
            continue;
        }
        if (summary.runs == 0) {
            summary.extent.start = run.start;
        }
        summary.runs += run.value != last_value || run.start != summary.extent.end;
        summary.extent.end = run.end;
        summary.extent.value = DMM_MAX(summary.extent.value, run.value);
        summary.voxels += run.end - run.start;
        last_value = run.value;
    }
    return summary;
}

static void store_joined(dmm_cell *cells, const dmm_run *runs, size_t count)
{
    dmm_run open = {0};
    for (size_t i = 0; i < count; i++) {
        if (!runs[i].value || runs[i].start == runs[i].end) {
            continue;
        }
        if (runs[i].value == open.value && runs[i].start == open.end) {
            open.end = runs[i].end;
            cells--;
        } else {
            open = runs[i];
        }
        *cells++ = dmm_cell_of(open);
    }
}

dmm_status dmm_grid_set_runs(dmm_context *ctx, dmm_grid *grid, uint32_t y, uint32_t z,
                             const dmm_run *runs, size_t count)
{
    DMM_TRY(check_row(ctx, grid, y, z));
    const row_summary summary = summarize(runs, count, grid->size[0]);
    if (!summary.ordered) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "the runs of row y=%" PRIu32 " z=%" PRIu32 " overlap or leave the grid", y,
                        z);
    }
    if (summary.runs == 0) {
        return DMM_OK;
    }
    const size_t length = DMM_MIN(summary.runs, grid->plain_cells);
    DMM_TRY(open_row(ctx, grid, y, z, length));
    dmm_slice *slice = grid->slices[z];
    dmm_cell *cells = slice->cells + slice->row_start[y];
    if (length == grid->plain_cells) {
        dmm_runs_to_values(runs, count, (uint16_t *)cells, 4 * grid->plain_cells);
    } else {
        store_joined(cells, runs, count);
    }
    slice->voxels += summary.voxels;
    close_row(slice, y, z, length, &summary.extent);
    return DMM_OK;
}

/* Exactly one of wide and narrow is given. */
static dmm_status set_values(dmm_context *ctx, dmm_grid *grid, uint32_t y, uint32_t z,
                             const uint16_t *wide, const uint8_t *narrow)
{
    const uint32_t width = grid->size[0];
    dmm_run on_stack[STACK_RUNS];
    dmm_run *runs = width <= STACK_RUNS ? on_stack : dmm_alloc(ctx, width, sizeof *runs);
    if (!runs) {
        return dmm_failure(ctx);
    }
    const size_t count =
        wide ? dmm_runs_from_values(wide, width, runs) : dmm_runs_from_bytes(narrow, width, runs);
    const dmm_status status = dmm_grid_set_runs(ctx, grid, y, z, runs, count);
    if (runs != on_stack) {
        free(runs);
    }
    return status;
}

dmm_status dmm_grid_set_row(dmm_context *ctx, dmm_grid *grid, uint32_t y, uint32_t z,
                            const uint16_t *values)
{
    return set_values(ctx, grid, y, z, values, NULL);
}

dmm_status dmm_grid_set_row_bytes(dmm_context *ctx, dmm_grid *grid, uint32_t y, uint32_t z,
                                  const uint8_t *values)
{
    return set_values(ctx, grid, y, z, NULL, values);
}
