/* Each thread fills a block of rows, waits for its turn, and hands the block over itself, while it
 * is still in its cache. Blocks start in rising order, so the turn always comes. */
#include "formats/grid/expand.h"

#include "formats/io/number.h"
#include "libdmm/base/memory.h"
#include "libdmm/base/parallel.h"

enum { BLOCK_BYTES = 512 << 10 };

/* What one thread works with. */
typedef struct workspace {
    uint8_t *block;
    dmm_run *runs;
} workspace;

typedef struct relay {
    dmm_expansion *job;
    size_t first_model;
    size_t row_size;
    uint64_t rows;
    uint64_t block_rows;
    workspace *spaces;
    pthread_mutex_t lock;
    pthread_cond_t turn_passed;
    size_t turn;
    bool failed; /* for the thread whose turn it is */
} relay;

/* Reads first, since a store for each run would pass the flag from cache to cache. */
static void mark_merged(dmm_expansion *job)
{
    if (!atomic_load(&job->merged_values)) {
        atomic_store(&job->merged_values, true);
    }
}

static dmm_status pattern_of(dmm_context *ctx, dmm_expansion *job, const dmm_model *model,
                             uint16_t value, uint64_t *pattern)
{
    const dmm_type from = dmm_model_type(model);
    const dmm_type to = job->array->type;
    if (job->source.shape_only && value != 1) {
        mark_merged(job);
        value = 1;
    }
    *pattern = dmm_model_pattern(model, value);
    if (to == DMM_TYPE_BIT) {
        if (dmm_type_number(from, *pattern) != 1) {
            mark_merged(job);
        }
        *pattern = 1;
        return DMM_OK;
    }
    if (from == to) {
        return DMM_OK;
    }
    if (dmm_type_is_color(from) || dmm_type_is_color(to)) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "%s values cannot be written as %s; --keep shape writes the occupancy",
                        dmm_type_name(from), dmm_type_name(to));
    }
    const double number = dmm_type_number(from, *pattern);
    /* A 64-bit integer may have lost digits on its way to a double. */
    uint64_t back = 0;
    const bool whole = dmm_type_is_float(from) || dmm_number_to_pattern(from, number, &back);
    if (!whole || !dmm_number_to_pattern(to, number, pattern)) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "the value %s does not fit the type %s; --threshold or --keep shape "
                        "writes a mask",
                        dmm_double_text(number).text, dmm_type_name(to));
    }
    return DMM_OK;
}

/* Inlined for each width, so that the copy is a single store. */
__attribute__((always_inline)) static inline void repeat(uint8_t *to, const uint8_t *element,
                                                         size_t width, size_t stride, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        memcpy(to + i * stride, element, width);
    }
}

static void fill_run(const dmm_expansion *job, uint8_t *row, uint32_t lane, dmm_run run,
                     uint64_t pattern)
{
    const size_t width = dmm_type_size(job->array->type);
    const size_t stride = width * job->lane_count;
    const size_t count = run.end - run.start;
    uint8_t *to = row + run.start * stride + lane * width;
    uint8_t element[sizeof pattern] = {0};
    dmm_store_element(element, pattern, width,
                      job->array->big_endian && !dmm_type_is_color(job->array->type));
    if (stride == 1) {
        memset(to, element[0], count);
    } else if (width == 2) {
        repeat(to, element, 2, stride, count);
    } else if (width == 4) {
        repeat(to, element, 4, stride, count);
    } else if (width == 8) {
        repeat(to, element, 8, stride, count);
    } else {
        repeat(to, element, width, stride, count);
    }
}

static dmm_status fill_row(dmm_context *ctx, const relay *self, uint32_t y, uint32_t z,
                           dmm_run *runs, uint8_t *row)
{
    dmm_expansion *job = self->job;
    memset(row, 0, self->row_size);
    for (uint32_t lane = 0; lane < job->lane_count; lane++) {
        const dmm_model *model = dmm_scene_model(job->source.scene, self->first_model + lane);
        const size_t count = dmm_grid_get_runs(job->grids[lane], y, z, runs);
        for (size_t i = 0; i < count; i++) {
            uint64_t pattern = 0;
            DMM_TRY(pattern_of(ctx, job, model, runs[i].value, &pattern));
            fill_run(job, row, lane, runs[i], pattern);
        }
    }
    return DMM_OK;
}

static bool values_are_bytes(const dmm_expansion *job, const dmm_model *model)
{
    size_t label_count = 0;
    dmm_model_labels(model, &label_count);
    return dmm_type_size(job->array->type) == 1 && job->lane_count == 1 && label_count == 0 &&
           dmm_model_type(model) == job->array->type && !job->source.shape_only;
}

static dmm_status fill_block(dmm_context *ctx, const relay *self, workspace *space, uint64_t first,
                             size_t count)
{
    const dmm_expansion *job = self->job;
    const uint32_t *size = dmm_grid_size(job->grids[0]);
    if (!space->block) {
        space->block = dmm_alloc(ctx, self->block_rows, self->row_size);
        space->runs = dmm_alloc(ctx, size[0], sizeof *space->runs);
    }
    if (!space->block || !space->runs) {
        return dmm_failure(ctx);
    }
    const bool plain = values_are_bytes(job, dmm_scene_model(job->source.scene, self->first_model));
    uint32_t y = (uint32_t)(first % size[1]);
    uint32_t z = (uint32_t)(first / size[1]);
    for (size_t i = 0; i < count; i++) {
        uint8_t *row = space->block + i * self->row_size;
        if (plain) {
            dmm_grid_get_row_bytes(job->grids[0], y, z, row);
        } else {
            DMM_TRY(fill_row(ctx, self, y, z, space->runs, row));
        }
        if (++y == size[1]) {
            y = 0;
            z++;
        }
    }
    return DMM_OK;
}

static dmm_status hand_over(dmm_context *ctx, const relay *self, const uint8_t *block, size_t count)
{
    dmm_expansion *job = self->job;
    const size_t step = job->takes_many_rows ? count : 1;
    for (size_t i = 0; i < count; i += step) {
        DMM_TRY(job->take(ctx, job->user, block + i * self->row_size, step * self->row_size));
    }
    job->rows_done += count;
    dmm_progress(ctx, "writing",
                 (double)job->rows_done * (double)self->row_size /
                     (double)dmm_type_size(job->array->type) /
                     (double)dmm_array_elements(job->array));
    return DMM_OK;
}

static void wait_for_turn(relay *self, size_t item)
{
    pthread_mutex_lock(&self->lock);
    while (self->turn != item) {
        pthread_cond_wait(&self->turn_passed, &self->lock);
    }
    pthread_mutex_unlock(&self->lock);
}

static void pass_turn(relay *self)
{
    pthread_mutex_lock(&self->lock);
    self->turn++;
    pthread_mutex_unlock(&self->lock);
    pthread_cond_broadcast(&self->turn_passed);
}

static dmm_status expand_block(dmm_context *ctx, void *user, size_t item, unsigned worker)
{
    relay *self = user;
    const uint64_t first = item * self->block_rows;
    const size_t count = (size_t)DMM_MIN(self->block_rows, self->rows - first);
    dmm_status status = fill_block(ctx, self, &self->spaces[worker], first, count);
    wait_for_turn(self, item);
    if (status == DMM_OK && !self->failed) {
        status = hand_over(ctx, self, self->spaces[worker].block, count);
    }
    self->failed = self->failed || status != DMM_OK;
    pass_turn(self);
    return status;
}

dmm_status dmm_expand(dmm_context *ctx, dmm_expansion *job, size_t first_model)
{
    const uint32_t *size = dmm_grid_size(job->grids[0]);
    relay self = {
        .job = job,
        .first_model = first_model,
        .row_size = size[0] * dmm_type_size(job->array->type) * job->lane_count,
        .rows = (uint64_t)size[1] * size[2],
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .turn_passed = PTHREAD_COND_INITIALIZER,
    };
    if (self.rows == 0 || self.row_size == 0) {
        return DMM_OK;
    }
    const uint64_t fitting = DMM_MIN(BLOCK_BYTES, ctx->max_memory / 8) / self.row_size;
    self.block_rows = DMM_MIN(DMM_MAX(fitting, 1), self.rows);
    const size_t blocks = (size_t)((self.rows - 1) / self.block_rows + 1);
    const size_t threads = blocks > 1 ? dmm_context_threads(ctx) : 1;
    self.spaces = dmm_alloc_zeroed(ctx, threads, sizeof *self.spaces);
    const dmm_status status =
        self.spaces ? dmm_parallel_for(ctx, NULL, blocks, expand_block, &self) : dmm_failure(ctx);
    for (size_t i = 0; self.spaces && i < threads; i++) {
        free(self.spaces[i].block);
        free(self.spaces[i].runs);
    }
    free(self.spaces);
    pthread_cond_destroy(&self.turn_passed);
    pthread_mutex_destroy(&self.lock);
    return status;
}
