/* The volume method: each new voxel is the overlap-weighted mean of the old ones. */
#include "libdmm/base/memory.h"
#include "libdmm/base/parallel.h"
#include "libdmm/model/box.h"
#include "libdmm/model/grid.h"
#include "libdmm/model/resample/cover.h"

#include <string.h>

typedef struct worker {
    dmm_coverer *coverer;
    dmm_run *runs;
} worker;

typedef struct volume_job {
    const dmm_grid *source;
    const dmm_model *labels;
    const uint32_t *size;
    double threshold;
    dmm_cell_range rows;
    dmm_cell_range layers;
    dmm_grid *result;
    worker *workers;
    double *layer_errors; /* kept apart, so that their sum does not depend on the threads */
} volume_job;

static double volume_of(const uint32_t size[3])
{
    return (double)dmm_size_volume(size);
}

/* The new cells of an axis that the filled box reaches. */
static dmm_cell_range reach_of(const dmm_grid *grid, const dmm_box *box, const uint32_t size[3],
                               int axis)
{
    if (box->max[axis] == 0 || volume_of(size) == 0) {
        return (dmm_cell_range){0, 0};
    }
    const dmm_axis_ratio backwards = {size[axis], dmm_grid_size(grid)[axis]};
    return (dmm_cell_range){dmm_ratio_sources(backwards, box->min[axis]).first,
                            dmm_ratio_sources(backwards, box->max[axis] - 1).end};
}

static dmm_status prepare_worker(dmm_context *ctx, const volume_job *job, worker *own)
{
    if (own->coverer != NULL) {
        return DMM_OK;
    }
    own->runs = dmm_alloc(ctx, job->size[0], sizeof *own->runs);
    if (own->runs == NULL) {
        return dmm_failure(ctx);
    }
    return dmm_coverer_new(ctx, job->source, job->labels, job->size, &own->coverer);
}

static dmm_status resample_layer(dmm_context *ctx, void *user, size_t item, unsigned thread)
{
    const volume_job *job = user;
    worker *own = &job->workers[thread];
    DMM_TRY(prepare_worker(ctx, job, own));
    const uint32_t z = job->layers.first + (uint32_t)item;
    const double whole = volume_of(dmm_grid_size(job->source));
    double error = 0;
    for (uint32_t y = job->rows.first; y < job->rows.end; y++) {
        const dmm_cover *covers = NULL;
        size_t count = 0;
        DMM_TRY(dmm_coverer_row(ctx, own->coverer, y, z, &covers, &count));
        size_t run_count = 0;
        for (size_t i = 0; i < count; i++) {
            /* One rounded division of exact integers: 7 in 100 reaches a threshold of 0.07. */
            const double share = (double)covers[i].weight / whole;
            const bool filled = share >= job->threshold;
            error += (filled ? 1 - share : share) * (covers[i].end - covers[i].start);
            if (filled) {
                own->runs[run_count++] = (dmm_run){covers[i].start, covers[i].end, covers[i].value};
            }
        }
        if (run_count > 0) {
            DMM_TRY(dmm_grid_set_runs(ctx, job->result, y, z, own->runs, run_count));
        }
    }
    job->layer_errors[item] = error;
    return DMM_OK;
}

static dmm_status resample_layers(dmm_context *ctx, volume_job *job, double *mse)
{
    const unsigned threads = dmm_context_threads(ctx);
    const size_t layers = job->layers.end - job->layers.first;
    job->workers = dmm_alloc_zeroed(ctx, threads, sizeof *job->workers);
    job->layer_errors = dmm_alloc(ctx, layers, sizeof *job->layer_errors);
    const dmm_status status =
        job->workers == NULL || job->layer_errors == NULL
            ? dmm_failure(ctx)
            : dmm_parallel_for(ctx, "resampling", layers, resample_layer, job);
    *mse = 0;
    for (size_t i = 0; status == DMM_OK && i < layers; i++) {
        *mse += job->layer_errors[i];
    }
    *mse /= DMM_MAX(volume_of(job->size), 1);
    for (unsigned i = 0; job->workers != NULL && i < threads; i++) {
        dmm_coverer_free(job->workers[i].coverer);
        free(job->workers[i].runs);
    }
    free(job->workers);
    free(job->layer_errors);
    return status;
}

dmm_status dmm_grid_resample(dmm_context *ctx, const dmm_grid *grid, const dmm_model *labels,
                             const uint32_t size[3], double threshold, dmm_grid **result,
                             double *mse)
{
    const dmm_box box = dmm_grid_box(grid);
    volume_job job = {
        .source = grid,
        .labels = labels,
        .size = size,
        .threshold = threshold,
        .rows = reach_of(grid, &box, size, 1),
        .layers = reach_of(grid, &box, size, 2),
    };
    *result = NULL;
    const uint64_t rows =
        (uint64_t)(job.rows.end - job.rows.first) * (job.layers.end - job.layers.first);
    DMM_TRY(dmm_require_memory(ctx, rows * sizeof(dmm_run), "the resampled grid"));
    DMM_TRY(dmm_grid_new(ctx, size, &job.result));
    *result = job.result;
    return dmm_grid_keep_if_ok(resample_layers(ctx, &job, mse), result);
}

/* Adds the layer's squared error, which is c (1 - c) for a voxel of cover c. */
static dmm_status cover_layer(dmm_context *ctx, const volume_job *job, dmm_coverer *coverer,
                              uint32_t z, float *plane, double *error)
{
    const double whole = volume_of(dmm_grid_size(job->source));
    for (uint32_t y = job->rows.first; y < job->rows.end; y++) {
        const dmm_cover *covers = NULL;
        size_t count = 0;
        DMM_TRY(dmm_coverer_row(ctx, coverer, y, z, &covers, &count));
        for (size_t i = 0; i < count; i++) {
            const double share = (double)covers[i].weight / whole;
            *error += share * (1 - share) * (covers[i].end - covers[i].start);
            for (uint32_t x = covers[i].start; x < covers[i].end; x++) {
                plane[(size_t)y * job->size[0] + x] = (float)share;
            }
        }
    }
    return DMM_OK;
}

dmm_status dmm_grid_covers(dmm_context *ctx, const dmm_grid *grid, const uint32_t size[3],
                           dmm_covers_fn *take, void *user, double *mse)
{
    DMM_TRY(dmm_check_size(ctx, size));
    const dmm_box box = dmm_grid_box(grid);
    const volume_job job = {.source = grid,
                            .size = size,
                            .rows = reach_of(grid, &box, size, 1),
                            .layers = reach_of(grid, &box, size, 2)};
    float *plane = dmm_alloc(ctx, (uint64_t)size[0] * size[1], sizeof *plane);
    if (plane == NULL) {
        return dmm_failure(ctx);
    }
    const size_t count = (size_t)size[0] * size[1];
    dmm_coverer *coverer = NULL;
    dmm_status status =
        job.layers.end > 0 ? dmm_coverer_new(ctx, grid, NULL, size, &coverer) : DMM_OK;
    double error = 0;
    for (uint32_t z = 0; status == DMM_OK && z < size[2]; z++) {
        memset(plane, 0, count * sizeof *plane);
        if (z >= job.layers.first && z < job.layers.end) {
            status = cover_layer(ctx, &job, coverer, z, plane, &error);
        }
        if (status == DMM_OK) {
            status = take(ctx, user, plane, count);
        }
        dmm_progress(ctx, "resampling", (double)(z + 1) / size[2]);
    }
    if (mse != NULL) {
        *mse = error / DMM_MAX(volume_of(size), 1);
    }
    dmm_coverer_free(coverer);
    free(plane);
    return status;
}
