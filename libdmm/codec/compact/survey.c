/* A strip is a row of cells along x. Each is one task, which reads every row of voxels once. */
#include "libdmm/codec/compact/survey.h"

#include "libdmm/base/memory.h"
#include "libdmm/base/parallel.h"
#include "libdmm/model/box.h"
#include "libdmm/model/grid.h"

#include <string.h>
#include <xxhash.h>

enum { HASH_WORDS = 2, BLOCK_WORDS = 128 };

typedef struct cell {
    dmm_tile_survey tile;
    uint32_t anchor[3]; /* the first voxel; runs are hashed relative to it */
    size_t used;
    uint64_t block[BLOCK_WORDS]; /* the hash so far, then the runs since */
} cell;

typedef struct survey_job {
    const dmm_grid *grid;
    const dmm_tiling *tiling;
    dmm_survey *strips;
} survey_job;

static void fold_block(cell *state)
{
    const XXH128_hash_t hash = XXH3_128bits(state->block, state->used * sizeof state->block[0]);
    state->block[0] = hash.low64;
    state->block[1] = hash.high64;
    state->used = HASH_WORDS;
}

static inline void add_run(cell *state, dmm_run run, uint32_t y, uint32_t z, bool touches)
{
    dmm_tile_survey *tile = &state->tile;
    tile->box.min[0] = DMM_MIN(tile->box.min[0], run.start);
    tile->box.max[0] = DMM_MAX(tile->box.max[0], run.end);
    tile->box.min[1] = DMM_MIN(tile->box.min[1], y);
    tile->box.max[1] = DMM_MAX(tile->box.max[1], y + 1);
    tile->box.max[2] = z + 1;
    tile->voxels += run.end - run.start;
    tile->shape_runs += !touches;
    tile->value_runs++;
    tile->lowest = DMM_MIN(tile->lowest, run.value);
    tile->highest = DMM_MAX(tile->highest, run.value);
    const uint64_t place = ((run.start - state->anchor[0]) & 511) |
                           ((y - state->anchor[1]) & 511) << 9 | (z - state->anchor[2]) << 18;
    state->block[state->used++] = place << 32 | (run.end - run.start) << 16 | run.value;
    if (state->used == BLOCK_WORDS) {
        fold_block(state);
    }
}

static cell *open_cell(dmm_context *ctx, const dmm_grid *grid, uint32_t x, uint32_t y, uint32_t z)
{
    cell *state = dmm_alloc_zeroed(ctx, 1, sizeof *state);
    if (state) {
        state->tile = (dmm_tile_survey){.grid = grid, .box.min = {x, y, z}, .lowest = UINT16_MAX};
        memcpy(state->anchor, state->tile.box.min, sizeof state->anchor);
        state->used = HASH_WORDS;
    }
    return state;
}

static dmm_status add_row(dmm_context *ctx, const survey_job *job, cell **cells, dmm_run *runs,
                          uint32_t y, uint32_t z)
{
    const uint32_t origin = dmm_tiling_start(job->tiling, 0);
    const size_t count = dmm_grid_get_runs(job->grid, y, z, runs);
    for (size_t i = 0; i < count; i++) {
        for (dmm_run part = runs[i]; part.start < runs[i].end; part.start = part.end) {
            const uint32_t column = (part.start - origin) / DMM_TILE_SIDE;
            part.end = DMM_MIN(runs[i].end, origin + (column + 1) * DMM_TILE_SIDE);
            if (!cells[column]) {
                cells[column] = open_cell(ctx, job->grid, part.start, y, z);
                if (!cells[column]) {
                    return dmm_failure(ctx);
                }
            }
            add_run(cells[column], part, y, z, i > 0 && runs[i - 1].end == part.start);
        }
    }
    return DMM_OK;
}

static dmm_status append(dmm_context *ctx, dmm_survey *survey, const dmm_tile_survey *tile)
{
    DMM_TRY(DMM_RESERVE(ctx, survey->tiles, survey->capacity, survey->count + 1));
    survey->tiles[survey->count++] = *tile;
    return DMM_OK;
}

static dmm_status scan_strip(dmm_context *ctx, const survey_job *job, size_t item, cell **cells,
                             dmm_run *runs)
{
    const uint32_t columns = dmm_tiling_cells(job->tiling, 0);
    const dmm_box first = dmm_tiling_cell_box(job->tiling, (uint64_t)item * columns);
    for (uint32_t z = first.min[2]; z < first.max[2]; z++) {
        const dmm_box slice = dmm_grid_slice_box(job->grid, z);
        const uint32_t end = DMM_MIN(slice.max[1], first.max[1]);
        for (uint32_t y = DMM_MAX(slice.min[1], first.min[1]); y < end; y++) {
            DMM_TRY(add_row(ctx, job, cells, runs, y, z));
        }
    }
    for (uint32_t column = 0; column < columns; column++) {
        cell *state = cells[column];
        if (state) {
            fold_block(state);
            memcpy(state->tile.hash, state->block, sizeof state->tile.hash);
            DMM_TRY(append(ctx, &job->strips[item], &state->tile));
        }
    }
    return DMM_OK;
}

static dmm_status survey_strip(dmm_context *ctx, void *user, size_t item, unsigned worker)
{
    (void)worker;
    const survey_job *job = user;
    const uint32_t columns = dmm_tiling_cells(job->tiling, 0);
    cell **cells = dmm_alloc_zeroed(ctx, columns, sizeof(cell *));
    dmm_run *runs = dmm_alloc(ctx, dmm_grid_size(job->grid)[0], sizeof *runs);
    const dmm_status status =
        cells && runs ? scan_strip(ctx, job, item, cells, runs) : dmm_failure(ctx);
    for (uint32_t column = 0; cells && column < columns; column++) {
        free(cells[column]);
    }
    free(cells);
    free(runs);
    return status;
}

dmm_status dmm_survey_grid(dmm_context *ctx, const dmm_grid *grid, const dmm_tiling *tiling,
                           dmm_survey *survey)
{
    if (dmm_box_is_empty(&tiling->box)) {
        return DMM_OK;
    }
    const size_t count = (size_t)dmm_tiling_cells(tiling, 1) * dmm_tiling_cells(tiling, 2);
    survey_job job = {grid, tiling, dmm_alloc_zeroed(ctx, count, sizeof *job.strips)};
    if (!job.strips) {
        return dmm_failure(ctx);
    }
    dmm_status status = dmm_parallel_for(ctx, NULL, count, survey_strip, &job);
    for (size_t strip = 0; strip < count; strip++) {
        for (size_t i = 0; i < job.strips[strip].count && status == DMM_OK; i++) {
            status = append(ctx, survey, &job.strips[strip].tiles[i]);
        }
        free(job.strips[strip].tiles);
    }
    free(job.strips);
    return status;
}
