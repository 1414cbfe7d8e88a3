/* Lays grids into one, slice by slice. Only runs are handled, so empty space costs nothing. */
#include "libdmm/base/memory.h"
#include "libdmm/base/parallel.h"
#include "libdmm/model/layout/layout.h"

/* Parts tested against slices, rows read and voxels painted: some seconds of work. */
#define MAX_STEPS (UINT64_C(1) << 29)

enum { SLICES_A_TASK = 32, VOXELS_A_STEP = 64 };

typedef struct piece {
    uint32_t y;
    uint32_t part;
    dmm_run run;
} piece;

typedef struct workspace {
    piece *pieces;
    size_t capacity;
    dmm_run *runs;    /* a row of them */
    uint16_t *values; /* a row of them */
} workspace;

typedef struct composition {
    const dmm_part *parts;
    size_t count;
    dmm_box *boxes; /* each part's tight box */
    dmm_grid *grid;
    workspace *workspaces;
} composition;

static int compare_places(const void *a, const void *b)
{
    const piece *first = a;
    const piece *second = b;
    if (first->y != second->y) {
        return first->y < second->y ? -1 : 1;
    }
    return (first->run.start > second->run.start) - (first->run.start < second->run.start);
}

static int compare_parts(const void *a, const void *b)
{
    const uint32_t first = ((const piece *)a)->part;
    const uint32_t second = ((const piece *)b)->part;
    return (first > second) - (first < second);
}

/* Paints pieces that together cover start to end, and appends the runs that show. */
static size_t resolve_overlap(workspace *space, piece *pieces, size_t count, uint32_t end,
                              size_t runs)
{
    const uint32_t start = pieces->run.start;
    qsort(pieces, count, sizeof *pieces, compare_parts);
    for (size_t i = 0; i < count; i++) {
        for (uint32_t x = pieces[i].run.start; x < pieces[i].run.end; x++) {
            space->values[x] = pieces[i].run.value;
        }
    }
    for (uint32_t x = start; x < end; x++) {
        if (x == start || space->values[x] != space->values[x - 1]) {
            space->runs[runs++] = (dmm_run){.start = x, .value = space->values[x]};
        }
        space->runs[runs - 1].end = x + 1;
    }
    return runs;
}

static dmm_status store_slice(dmm_context *ctx, dmm_grid *grid, workspace *space, size_t count,
                              uint32_t z)
{
    piece *pieces = space->pieces;
    size_t runs = 0;
    for (size_t first = 0, next = 0; first < count; first = next) {
        const uint32_t y = pieces[first].y;
        uint32_t end = pieces[first].run.end;
        for (next = first + 1; next < count && pieces[next].y == y && pieces[next].run.start < end;
             next++) {
            end = DMM_MAX(end, pieces[next].run.end);
        }
        if (next == first + 1) {
            space->runs[runs++] = pieces[first].run;
        } else {
            runs = resolve_overlap(space, pieces + first, next - first, end, runs);
        }
        if (next == count || pieces[next].y != y) {
            DMM_TRY(dmm_grid_set_runs(ctx, grid, y, z, space->runs, runs));
            runs = 0;
        }
    }
    return DMM_OK;
}

static dmm_status compose_slice(dmm_context *ctx, const composition *job, workspace *space,
                                uint32_t z)
{
    size_t count = 0;
    size_t parts_met = 0;
    for (uint32_t i = 0; i < job->count; i++) {
        const dmm_part *part = &job->parts[i];
        const dmm_box *box = &job->boxes[i];
        if (z < part->min[2] + box->min[2] || z >= part->min[2] + box->max[2]) {
            continue;
        }
        parts_met++;
        for (uint32_t y = box->min[1]; y < box->max[1]; y++) {
            const size_t runs = dmm_grid_get_runs(part->grid, y, z - part->min[2], space->runs);
            DMM_TRY(DMM_RESERVE(ctx, space->pieces, space->capacity, count + runs));
            for (size_t r = 0; r < runs; r++) {
                dmm_run run = space->runs[r];
                run.start += part->min[0];
                run.end += part->min[0];
                space->pieces[count++] = (piece){.y = part->min[1] + y, .part = i, .run = run};
            }
        }
    }
    if (parts_met > 1 && count > 1) {
        qsort(space->pieces, count, sizeof *space->pieces, compare_places);
    }
    return store_slice(ctx, job->grid, space, count, z);
}

static dmm_status compose_slices(dmm_context *ctx, void *user, size_t item, unsigned worker)
{
    const composition *job = user;
    const uint32_t *size = dmm_grid_size(job->grid);
    workspace *space = &job->workspaces[worker];
    if (!space->runs) {
        space->runs = dmm_alloc(ctx, size[0], sizeof *space->runs);
        space->values = dmm_alloc(ctx, size[0], sizeof *space->values);
    }
    if (!space->runs || !space->values) {
        return dmm_failure(ctx);
    }
    const uint32_t first = (uint32_t)item * SLICES_A_TASK;
    for (uint32_t z = first; z < DMM_MIN(first + SLICES_A_TASK, size[2]); z++) {
        DMM_TRY(compose_slice(ctx, job, space, z));
    }
    return DMM_OK;
}

/* Finds the boxes, and bounds the work, which instances can make far larger than their file. */
static dmm_status survey(dmm_context *ctx, composition *job, uint32_t slices)
{
    uint64_t steps = dmm_multiply(job->count, slices);
    for (size_t i = 0; i < job->count && steps <= MAX_STEPS; i++) {
        const dmm_box box = dmm_grid_box(job->parts[i].grid);
        job->boxes[i] = box;
        steps = dmm_add(steps, dmm_grid_count(job->parts[i].grid) / VOXELS_A_STEP);
        steps = dmm_add(steps, (uint64_t)(box.max[1] - box.min[1]) * (box.max[2] - box.min[2]));
    }
    if (steps > MAX_STEPS) {
        return DMM_FAIL(
            ctx, DMM_ERROR_LIMIT,
            "the scene's %zu instances are too many to flatten; --model takes one model",
            job->count);
    }
    return DMM_OK;
}

dmm_status dmm_grid_compose(dmm_context *ctx, const uint32_t size[3], const dmm_part *parts,
                            size_t count, dmm_grid **result)
{
    const unsigned threads = dmm_context_threads(ctx);
    composition job = {.parts = parts, .count = count};
    job.boxes = dmm_alloc(ctx, count, sizeof *job.boxes);
    job.workspaces = job.boxes ? dmm_alloc_zeroed(ctx, threads, sizeof *job.workspaces) : NULL;
    dmm_status status = job.workspaces ? survey(ctx, &job, size[2]) : dmm_failure(ctx);
    if (status == DMM_OK) {
        status = dmm_grid_new(ctx, size, &job.grid);
    }
    if (status == DMM_OK) {
        const size_t tasks = (size[2] + SLICES_A_TASK - 1) / SLICES_A_TASK;
        status = dmm_parallel_for(ctx, "flattening", tasks, compose_slices, &job);
    }
    for (unsigned i = 0; job.workspaces && i < threads; i++) {
        free(job.workspaces[i].pieces);
        free(job.workspaces[i].runs);
        free(job.workspaces[i].values);
    }
    free(job.workspaces);
    free(job.boxes);
    if (status != DMM_OK) {
        dmm_grid_free(job.grid);
        job.grid = NULL;
    }
    *result = job.grid;
    return status;
}
