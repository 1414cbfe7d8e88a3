#include "libdmm/geometry/voxelizer/fill.h"

#include "libdmm/base/parallel.h"
#include "libdmm/geometry/sort.h"

/* Fewer rows than this are not worth a thread. */
enum { ROWS_A_TASK = 16384 };

typedef struct filling filling;

/* What one task needs for its slices. */
typedef struct row_writer {
    const filling *job;
    dmm_run *runs;
    size_t run_count;
    dmm_run *shape_runs;
} row_writer;

typedef dmm_status slice_fn(dmm_context *ctx, row_writer *writer, uint32_t z);

struct filling {
    dmm_marks *marks;
    const dmm_grid *shape;
    dmm_grid *grid;
    slice_fn *fill_slice;
    uint32_t slices_a_task;
    uint8_t any_color;
};

/* The marks of one row. */
typedef struct mark_row {
    const uint64_t *begin;
    const uint64_t *end;
} mark_row;

static mark_row take_row(const dmm_mark_slice *slice, size_t *position, uint32_t y)
{
    const size_t first = *position;
    while (*position < slice->count && dmm_mark_y(slice->marks[*position]) == y) {
        ++*position;
    }
    if (*position == first) {
        return (mark_row){NULL, NULL};
    }
    return (mark_row){slice->marks + first, slice->marks + *position};
}

static void add_run(row_writer *writer, uint32_t start, uint32_t end, uint16_t value)
{
    if (start >= end) {
        return;
    }
    const size_t count = writer->run_count;
    if (count && writer->runs[count - 1].end == start && writer->runs[count - 1].value == value) {
        writer->runs[count - 1].end = end;
    } else {
        writer->runs[writer->run_count++] = (dmm_run){start, end, value};
    }
}

static dmm_status write_row(dmm_context *ctx, row_writer *writer, uint32_t y, uint32_t z)
{
    const size_t count = writer->run_count;
    writer->run_count = 0;
    return count ? dmm_grid_set_runs(ctx, writer->job->grid, y, z, writer->runs, count) : DMM_OK;
}

static dmm_status fill_winding_slice(dmm_context *ctx, row_writer *writer, uint32_t z)
{
    const dmm_mark_slice *slice = &writer->job->marks->slices[z];
    for (size_t position = 0; position < slice->count;) {
        const uint32_t y = dmm_mark_y(slice->marks[position]);
        const mark_row row = take_row(slice, &position, y);
        int64_t winding = 0;
        uint32_t start = 0;
        for (const uint64_t *mark = row.begin; mark != row.end; mark++) {
            if (winding != 0) {
                add_run(writer, start, dmm_mark_x(*mark), 1);
            }
            winding += dmm_mark_enters(*mark) ? 1 : -1;
            start = dmm_mark_x(*mark);
        }
        DMM_TRY(write_row(ctx, writer, y, z));
    }
    return DMM_OK;
}

static dmm_status fill_marked_slice(dmm_context *ctx, row_writer *writer, uint32_t z)
{
    const dmm_mark_slice *slice = &writer->job->marks->slices[z];
    for (size_t position = 0; position < slice->count;) {
        const uint32_t y = dmm_mark_y(slice->marks[position]);
        const mark_row row = take_row(slice, &position, y);
        for (const uint64_t *mark = row.begin; mark != row.end; mark++) {
            const uint32_t x = dmm_mark_x(*mark);
            if (mark + 1 == row.end || dmm_mark_x(mark[1]) != x) {
                add_run(writer, x, x + 1, dmm_mark_value(*mark));
            }
        }
        DMM_TRY(write_row(ctx, writer, y, z));
    }
    return DMM_OK;
}

/* The last of the marks on one voxel, which is the one that counts. */
static const uint64_t *winner(const uint64_t *mark, const uint64_t *end)
{
    while (mark + 1 != end && dmm_mark_x(mark[1]) == dmm_mark_x(*mark)) {
        mark++;
    }
    return mark;
}

/* The colour that a run starts with. `next` is the row's first mark at or after its start. */
static uint8_t first_color(dmm_run run, mark_row row, const uint64_t *next)
{
    if (next == row.end) {
        return dmm_mark_value(next[-1]);
    }
    const uint32_t x = dmm_mark_x(*next);
    if (x >= run.end && next != row.begin && run.start - dmm_mark_x(next[-1]) <= x - run.end) {
        return dmm_mark_value(next[-1]);
    }
    return dmm_mark_value(*winner(next, row.end));
}

/* Returns the last colour used. A row without marks is all in the colour given. */
static uint8_t color_row(row_writer *writer, size_t run_count, mark_row row, uint8_t color)
{
    const uint64_t *next = row.begin;
    for (size_t i = 0; i < run_count; i++) {
        const dmm_run run = writer->shape_runs[i];
        while (next != row.end && dmm_mark_x(*next) < run.start) {
            next++;
        }
        if (row.begin) {
            color = first_color(run, row, next);
        }
        uint32_t start = run.start;
        for (; next != row.end && dmm_mark_x(*next) < run.end; next++) {
            next = winner(next, row.end);
            add_run(writer, start, dmm_mark_x(*next), color);
            start = dmm_mark_x(*next);
            color = dmm_mark_value(*next);
        }
        add_run(writer, start, run.end, color);
    }
    return color;
}

static dmm_status fill_colors_slice(dmm_context *ctx, row_writer *writer, uint32_t z)
{
    const filling *job = writer->job;
    const dmm_mark_slice *slice = &job->marks->slices[z];
    uint8_t color = slice->count ? dmm_mark_value(slice->marks[0]) : job->any_color;
    size_t position = 0;
    for (uint32_t y = 0; y < job->marks->size[1]; y++) {
        const size_t run_count = dmm_grid_get_runs(job->shape, y, z, writer->shape_runs);
        color = color_row(writer, run_count, take_row(slice, &position, y), color);
        DMM_TRY(write_row(ctx, writer, y, z));
    }
    return DMM_OK;
}

static dmm_status fill_slices(dmm_context *ctx, void *user, size_t task, unsigned worker)
{
    (void)worker;
    const filling *job = user;
    const uint32_t *size = job->marks->size;
    dmm_run *runs = dmm_alloc(ctx, size[0], 2 * sizeof *runs);
    if (!runs) {
        return dmm_failure(ctx);
    }
    row_writer writer = {.job = job, .runs = runs, .shape_runs = runs + size[0]};
    const uint32_t first = (uint32_t)task * job->slices_a_task;
    const uint32_t end = DMM_MIN(first + job->slices_a_task, size[2]);
    dmm_status status = DMM_OK;
    for (uint32_t z = first; z < end && status == DMM_OK; z++) {
        status = dmm_sort_keys(ctx, job->marks->slices[z].marks, job->marks->slices[z].count);
        if (status == DMM_OK) {
            status = job->fill_slice(ctx, &writer, z);
        }
    }
    free(runs);
    return status;
}

static dmm_status fill(dmm_context *ctx, filling job, dmm_grid **grid)
{
    const uint32_t *size = job.marks->size;
    *grid = NULL;
    DMM_TRY(dmm_grid_new(ctx, size, &job.grid));
    job.slices_a_task = ROWS_A_TASK / (size[1] + 1) + 1;
    const size_t tasks = (size[2] + job.slices_a_task - 1) / job.slices_a_task;
    const dmm_status status = dmm_parallel_for(ctx, "filling", tasks, fill_slices, &job);
    if (status != DMM_OK) {
        dmm_grid_free(job.grid);
        return status;
    }
    *grid = job.grid;
    return DMM_OK;
}

dmm_status dmm_fill_winding(dmm_context *ctx, dmm_marks *crossings, dmm_grid **grid)
{
    return fill(ctx, (filling){.marks = crossings, .fill_slice = fill_winding_slice}, grid);
}

dmm_status dmm_fill_marked(dmm_context *ctx, dmm_marks *colors, dmm_grid **grid)
{
    return fill(ctx, (filling){.marks = colors, .fill_slice = fill_marked_slice}, grid);
}

/* For slices without a mark. The least mark, so that the order of adding does not matter. */
static uint8_t any_color(const dmm_marks *colors)
{
    for (uint32_t z = 0; z < colors->size[2]; z++) {
        const dmm_mark_slice *slice = &colors->slices[z];
        if (slice->count) {
            uint64_t least = slice->marks[0];
            for (size_t i = 1; i < slice->count; i++) {
                least = DMM_MIN(least, slice->marks[i]);
            }
            return dmm_mark_value(least);
        }
    }
    return 1;
}

dmm_status dmm_fill_colors(dmm_context *ctx, dmm_marks *colors, const dmm_grid *shape,
                           dmm_grid **grid)
{
    const filling job = {.marks = colors,
                         .shape = shape,
                         .fill_slice = fill_colors_slice,
                         .any_color = any_color(colors)};
    return fill(ctx, job, grid);
}
