/* The 48 rotations and reflections of a grid, in time that follows its runs.
 *
 * Where x keeps its place, rows only move. Otherwise the new rows cross the old ones, and each
 * plane is swept row by row: a new run starts or ends only where a row differs from the last. */
#include "libdmm/base/memory.h"
#include "libdmm/base/parallel.h"

#include <dmm/grid.h>
#include <string.h>

/* Fewer rows than this are not worth a thread. */
enum { ROWS_PER_TASK = 1 << 14 };

typedef struct orient_job {
    const dmm_grid *source;
    dmm_grid *result;
    const dmm_orientation *turn;
    dmm_box box;        /* the source's tight box */
    unsigned row_axis;  /* the result axis that numbers the rows of a plane */
    unsigned side_axis; /* the result axis that numbers the planes */
    uint32_t planes_per_task;
} orient_job;

/* A run of the result, and the source x of its row. */
typedef struct crossing_run {
    dmm_run run;
    uint32_t x;
} crossing_run;

typedef struct sweep {
    dmm_run *rows[2];  /* the last source row and the current one */
    uint32_t *started; /* for each source x, where its open run began */
    size_t *ends;      /* for each source x, where its runs end in `sorted` */
    crossing_run *found;
    size_t found_count;
    size_t found_capacity;
    dmm_run *sorted;
    size_t sorted_capacity;
} sweep;

/* Maps a result coordinate to the source's, or back. */
static uint32_t mirrored(const orient_job *job, unsigned axis, uint32_t coordinate)
{
    return job->turn->flip[axis] ? dmm_grid_size(job->result)[axis] - 1 - coordinate : coordinate;
}

static uint32_t box_length(const orient_job *job, unsigned axis)
{
    const unsigned from = job->turn->from[axis];
    return job->box.max[from] - job->box.min[from];
}

/* Where the tight box starts on a result axis. */
static uint32_t box_start(const orient_job *job, unsigned axis)
{
    const unsigned from = job->turn->from[axis];
    return job->turn->flip[axis] ? mirrored(job, axis, job->box.max[from] - 1) : job->box.min[from];
}

/* The source row through a point of the result. */
static size_t source_row(const orient_job *job, const uint32_t point[3], dmm_run *runs)
{
    uint32_t source[3] = {0};
    for (unsigned axis = 0; axis < 3; axis++) {
        source[job->turn->from[axis]] = mirrored(job, axis, point[axis]);
    }
    return dmm_grid_get_runs(job->source, source[1], source[2], runs);
}

static void reverse_runs(const dmm_run *runs, size_t count, uint32_t width, dmm_run *reversed)
{
    for (size_t i = 0; i < count; i++) {
        const dmm_run run = runs[count - 1 - i];
        reversed[i] = (dmm_run){width - run.end, width - run.start, run.value};
    }
}

static dmm_status move_plane(dmm_context *ctx, const orient_job *job, sweep *state, uint32_t z)
{
    const bool flip = job->turn->flip[0];
    const uint32_t first = box_start(job, 1);
    for (uint32_t y = first; y < first + box_length(job, 1); y++) {
        const size_t count = source_row(job, (uint32_t[3]){0, y, z}, state->rows[0]);
        if (count == 0) {
            continue;
        }
        if (flip) {
            reverse_runs(state->rows[0], count, dmm_grid_size(job->result)[0], state->rows[1]);
        }
        DMM_TRY(dmm_grid_set_runs(ctx, job->result, y, z, state->rows[flip], count));
    }
    return DMM_OK;
}

/* The voxels start <= x < end stop holding `value` at this position of the sweep. */
static dmm_status change_span(dmm_context *ctx, sweep *state, dmm_run span, uint32_t position)
{
    if (span.value != 0) {
        const uint64_t needed = state->found_count + (span.end - span.start);
        if (needed > state->found_capacity) {
            DMM_TRY(DMM_RESERVE(ctx, state->found, state->found_capacity, needed));
        }
        for (uint32_t x = span.start; x < span.end; x++) {
            state->found[state->found_count++] =
                (crossing_run){{state->started[x], position, span.value}, x};
        }
    }
    for (uint32_t x = span.start; x < span.end; x++) {
        state->started[x] = position;
    }
    return DMM_OK;
}

/* The value at x and how far it lasts, given the first run that ends after x. */
static dmm_run span_at(const dmm_run *run, const dmm_run *end, uint32_t x)
{
    if (run == end) {
        return (dmm_run){x, UINT32_MAX, 0};
    }
    return x < run->start ? (dmm_run){x, run->start, 0} : (dmm_run){x, run->end, run->value};
}

static dmm_status compare_rows(dmm_context *ctx, sweep *state, const size_t counts[2],
                               uint32_t position)
{
    const dmm_run *before = state->rows[0];
    const dmm_run *after = state->rows[1];
    const dmm_run *const before_end = before + counts[0];
    const dmm_run *const after_end = after + counts[1];
    uint32_t x = 0;
    while (before != before_end || after != after_end) {
        dmm_run old = span_at(before, before_end, x);
        const dmm_run now = span_at(after, after_end, x);
        x = DMM_MIN(old.end, now.end);
        before += old.value != 0 && old.end == x;
        after += now.value != 0 && now.end == x;
        if (old.value != now.value) {
            old.end = x;
            DMM_TRY(change_span(ctx, state, old, position));
        }
    }
    return DMM_OK;
}

/* A counting sort by row. Within a row the runs were found in rising order. */
static dmm_status sort_runs(dmm_context *ctx, const orient_job *job, sweep *state)
{
    DMM_TRY(DMM_RESERVE(ctx, state->sorted, state->sorted_capacity, state->found_count));
    const uint32_t first = job->box.min[0];
    const uint32_t last = job->box.max[0];
    memset(state->ends + first, 0, (last - first) * sizeof *state->ends);
    for (size_t i = 0; i < state->found_count; i++) {
        state->ends[state->found[i].x]++;
    }
    size_t total = 0;
    for (uint32_t x = first; x < last; x++) {
        const size_t count = state->ends[x];
        state->ends[x] = total;
        total += count;
    }
    for (size_t i = 0; i < state->found_count; i++) {
        state->sorted[state->ends[state->found[i].x]++] = state->found[i].run;
    }
    return DMM_OK;
}

static dmm_status transpose_plane(dmm_context *ctx, const orient_job *job, sweep *state,
                                  uint32_t plane)
{
    uint32_t point[3] = {0};
    point[job->side_axis] = plane;
    size_t counts[2] = {0};
    state->found_count = 0;
    /* The row past the box is empty, and closes the runs that are still open. */
    const uint32_t end = box_start(job, 0) + box_length(job, 0);
    for (point[0] = box_start(job, 0); point[0] <= end; point[0]++) {
        counts[1] = point[0] < end ? source_row(job, point, state->rows[1]) : 0;
        DMM_TRY(compare_rows(ctx, state, counts, point[0]));
        dmm_run *const spare = state->rows[0];
        state->rows[0] = state->rows[1];
        state->rows[1] = spare;
        counts[0] = counts[1];
    }
    if (state->found_count == 0) {
        return DMM_OK;
    }
    DMM_TRY(sort_runs(ctx, job, state));
    const uint32_t first = box_start(job, job->row_axis);
    for (uint32_t row = first; row < first + box_length(job, job->row_axis); row++) {
        const uint32_t x = mirrored(job, job->row_axis, row);
        const size_t start = x > job->box.min[0] ? state->ends[x - 1] : 0;
        point[job->row_axis] = row;
        if (state->ends[x] > start) {
            DMM_TRY(dmm_grid_set_runs(ctx, job->result, point[1], point[2], state->sorted + start,
                                      state->ends[x] - start));
        }
    }
    return DMM_OK;
}

static dmm_status orient_planes(dmm_context *ctx, void *user, size_t item, unsigned worker)
{
    (void)worker;
    const orient_job *job = user;
    const uint32_t width = dmm_grid_size(job->source)[0];
    sweep state = {
        .rows = {dmm_alloc(ctx, width, sizeof(dmm_run)), dmm_alloc(ctx, width, sizeof(dmm_run))},
        .started = dmm_alloc(ctx, width, sizeof *state.started),
        .ends = dmm_alloc(ctx, width, sizeof *state.ends),
    };
    dmm_status status = DMM_OK;
    if (!state.rows[0] || !state.rows[1] || !state.started || !state.ends) {
        status = dmm_failure(ctx);
    }
    const uint32_t start = box_start(job, job->side_axis);
    const uint32_t first = (uint32_t)item * job->planes_per_task;
    const uint32_t last = DMM_MIN(first + job->planes_per_task, box_length(job, job->side_axis));
    for (uint32_t plane = start + first; status == DMM_OK && plane < start + last; plane++) {
        status = job->turn->from[0] == 0 ? move_plane(ctx, job, &state, plane)
                                         : transpose_plane(ctx, job, &state, plane);
    }
    free(state.rows[0]);
    free(state.rows[1]);
    free(state.started);
    free(state.ends);
    free(state.found);
    free(state.sorted);
    return status;
}

static dmm_status fill_result(dmm_context *ctx, orient_job *job)
{
    job->row_axis = job->turn->from[2] == 0 ? 2 : 1;
    job->side_axis = 3 - job->row_axis;
    const uint32_t planes = box_length(job, job->side_axis);
    if (planes == 0) {
        return DMM_OK;
    }
    /* A plane of one y adds a row to every z, and those must come in order. */
    job->planes_per_task =
        job->side_axis == 1 ? planes : 1 + ROWS_PER_TASK / box_length(job, job->row_axis);
    const size_t tasks = (planes + job->planes_per_task - 1) / job->planes_per_task;
    return dmm_parallel_for(ctx, NULL, tasks, orient_planes, job);
}

dmm_status dmm_grid_orient(dmm_context *ctx, const dmm_grid *grid,
                           const dmm_orientation *orientation, dmm_grid **result)
{
    *result = NULL;
    uint32_t size[3] = {0};
    unsigned used = 0;
    bool changes = false;
    for (unsigned axis = 0; axis < 3; axis++) {
        const unsigned from = orientation->from[axis];
        if (from > 2 || (used >> from & 1)) {
            return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "an orientation must use each axis once");
        }
        used |= 1U << from;
        size[axis] = dmm_grid_size(grid)[from];
        changes = changes || from != axis || orientation->flip[axis];
    }
    if (!changes) {
        *result = dmm_grid_share(grid);
        return DMM_OK;
    }
    orient_job job = {.source = grid, .turn = orientation, .box = dmm_grid_box(grid)};
    DMM_TRY(dmm_grid_new(ctx, size, &job.result));
    const dmm_status status = fill_result(ctx, &job);
    if (status != DMM_OK) {
        dmm_grid_free(job.result);
        return status;
    }
    *result = job.result;
    return DMM_OK;
}
