/* Reading a grid. */
#include "libdmm/model/box.h"
#include "libdmm/model/grid_storage.h"

#include <string.h>

/* A row as stored: runs in cells, or plain values. */
typedef struct stored_row {
    const dmm_cell *cells;
    size_t length;
    const uint16_t *plain; /* NULL where it holds runs */
} stored_row;

static inline stored_row row_at(const dmm_grid *grid, uint32_t y, uint32_t z)
{
    const dmm_slice *slice = z < grid->size[2] ? grid->slices[z] : NULL;
    if (!slice || y >= slice->rows_done || !slice->cells) {
        return (stored_row){0};
    }
    stored_row row = {.cells = slice->cells + slice->row_start[y],
                      .length = slice->row_start[y + 1] - slice->row_start[y]};
    if (row.length == grid->plain_cells) {
        row.plain = (const uint16_t *)row.cells;
    }
    return row;
}

/* The number of runs that end at or before x. */
static inline size_t runs_before(const stored_row *row, uint32_t x)
{
    size_t low = 0;
    size_t high = row->length;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (dmm_cell_run(row->cells[middle]).end <= x) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

const uint32_t *dmm_grid_size(const dmm_grid *grid)
{
    return grid->size;
}

uint64_t dmm_grid_memory(const dmm_grid *grid)
{
    return atomic_load(&((dmm_grid *)grid)->memory);
}

uint64_t dmm_grid_count(const dmm_grid *grid)
{
    uint64_t count = 0;
    for (uint32_t z = 0; z < grid->size[2]; z++) {
        count += grid->slices[z] ? grid->slices[z]->voxels : 0;
    }
    return count;
}

uint16_t dmm_grid_max_value(const dmm_grid *grid)
{
    uint16_t highest = 0;
    for (uint32_t z = 0; z < grid->size[2]; z++) {
        if (grid->slices[z] && grid->slices[z]->max_value > highest) {
            highest = grid->slices[z]->max_value;
        }
    }
    return highest;
}

dmm_box dmm_grid_slice_box(const dmm_grid *grid, uint32_t z)
{
    return grid->slices[z] ? grid->slices[z]->box : (dmm_box){0};
}

dmm_box dmm_grid_box(const dmm_grid *grid)
{
    dmm_box box = {0};
    for (uint32_t z = 0; z < grid->size[2]; z++) {
        if (grid->slices[z]) {
            dmm_box_include(&box, &grid->slices[z]->box);
        }
    }
    return box;
}

uint16_t dmm_grid_get(const dmm_grid *grid, uint32_t x, uint32_t y, uint32_t z)
{
    const stored_row row = row_at(grid, y, z);
    if (row.plain) {
        return x < grid->size[0] ? row.plain[x] : 0;
    }
    const size_t index = runs_before(&row, x);
    if (index >= row.length) {
        return 0;
    }
    const dmm_run run = dmm_cell_run(row.cells[index]);
    return run.start <= x ? run.value : 0;
}

size_t dmm_grid_clip_runs(const dmm_grid *grid, uint32_t y, uint32_t z, uint32_t start,
                          uint32_t end, dmm_run *runs)
{
    const stored_row row = row_at(grid, y, z);
    if (row.plain) {
        return dmm_runs_from_values(row.plain + start, end - start, runs);
    }
    size_t count = 0;
    for (size_t i = start ? runs_before(&row, start) : 0; i < row.length && start < end; i++) {
        const dmm_run run = dmm_cell_run(row.cells[i]);
        if (run.start >= end) {
            break;
        }
        runs[count++] =
            (dmm_run){DMM_MAX(run.start, start) - start, DMM_MIN(run.end, end) - start, run.value};
    }
    return count;
}

size_t dmm_grid_get_runs(const dmm_grid *grid, uint32_t y, uint32_t z, dmm_run *runs)
{
    return dmm_grid_clip_runs(grid, y, z, 0, grid->size[0], runs);
}

void dmm_grid_get_row(const dmm_grid *grid, uint32_t y, uint32_t z, uint16_t *values)
{
    const stored_row row = row_at(grid, y, z);
    if (row.plain) {
        memcpy(values, row.plain, grid->size[0] * sizeof *values);
        return;
    }
    memset(values, 0, grid->size[0] * sizeof *values);
    for (size_t i = 0; i < row.length; i++) {
        const dmm_run run = dmm_cell_run(row.cells[i]);
        dmm_fill_values(values + run.start, run.end - run.start, run.value);
    }
}

void dmm_grid_get_row_bytes(const dmm_grid *grid, uint32_t y, uint32_t z, uint8_t *values)
{
    const stored_row row = row_at(grid, y, z);
    const uint32_t width = grid->size[0];
    if (row.plain) {
        for (uint32_t x = 0; x < width; x++) {
            values[x] = (uint8_t)row.plain[x];
        }
        return;
    }
    memset(values, 0, width);
    for (size_t i = 0; i < row.length; i++) {
        const dmm_run run = dmm_cell_run(row.cells[i]);
        memset(values + run.start, (uint8_t)run.value, run.end - run.start);
    }
}

static bool walk_row(const dmm_grid *grid, uint32_t y, uint32_t z, dmm_voxel_fn *visit, void *user)
{
    const stored_row row = row_at(grid, y, z);
    if (row.plain) {
        for (uint32_t x = 0; x < grid->size[0]; x++) {
            if (row.plain[x] && !visit(user, (dmm_voxel){x, y, z, row.plain[x]})) {
                return false;
            }
        }
        return true;
    }
    for (size_t i = 0; i < row.length; i++) {
        const dmm_run run = dmm_cell_run(row.cells[i]);
        for (uint32_t x = run.start; x < run.end; x++) {
            if (!visit(user, (dmm_voxel){x, y, z, run.value})) {
                return false;
            }
        }
    }
    return true;
}

void dmm_grid_walk(const dmm_grid *grid, dmm_voxel_fn *visit, void *user)
{
    for (uint32_t z = 0; z < grid->size[2]; z++) {
        const dmm_box box = dmm_grid_slice_box(grid, z);
        for (uint32_t y = box.min[1]; y < box.max[1]; y++) {
            if (!walk_row(grid, y, z, visit, user)) {
                return;
            }
        }
    }
}

/* Equal rows are stored alike, so comparing the cells is enough. */
bool dmm_grid_equal(const dmm_grid *a, const dmm_grid *b)
{
    if (memcmp(a->size, b->size, sizeof a->size) != 0) {
        return false;
    }
    for (uint32_t z = 0; z < a->size[2]; z++) {
        dmm_box box = dmm_grid_slice_box(a, z);
        const dmm_box other = dmm_grid_slice_box(b, z);
        dmm_box_include(&box, &other);
        for (uint32_t y = box.min[1]; y < box.max[1]; y++) {
            const stored_row left = row_at(a, y, z);
            const stored_row right = row_at(b, y, z);
            if (left.length != right.length ||
                (left.length &&
                 memcmp(left.cells, right.cells, left.length * sizeof(dmm_cell)) != 0)) {
                return false;
            }
        }
    }
    return true;
}
