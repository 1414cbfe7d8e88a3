#include "formats/report/source.h"
#include "formats/select.h"
#include "libdmm/model/box.h"

/* A packed model up to this size is cheap enough to decode as well, which also finds faults that
 * were there before the checksums were made. */
#define SMALL_MODEL_VOXELS (UINT64_C(1) << 24)

typedef struct checker {
    dmm_checked_fn *take;
    void *user;
    size_t model;
} checker;

static dmm_status check_reliefs(dmm_context *ctx, const checker *job, const dmm_reliefs *reliefs)
{
    dmm_pair_check checks[DMM_PAIRS];
    DMM_TRY(dmm_reliefs_check(ctx, reliefs, checks));
    job->take(job->user, job->model, checks);
    return DMM_OK;
}

/* The tight box is enough, and a sparse grid's declared box may be vast. */
static dmm_status check_grid(dmm_context *ctx, const checker *job, const dmm_grid *grid)
{
    const dmm_box box = dmm_grid_box(grid);
    dmm_grid *tight = NULL;
    DMM_TRY(dmm_grid_crop(ctx, grid, &box, &tight));
    dmm_reliefs *reliefs = NULL;
    dmm_status status = dmm_reliefs_from_grid(ctx, tight, &reliefs);
    dmm_grid_free(tight);
    if (status == DMM_OK) {
        status = check_reliefs(ctx, job, reliefs);
    }
    dmm_reliefs_free(reliefs);
    return status;
}

/* Whether every model is packed, and one is too large to decode for a check. */
static bool matrices_must_do(dmm_context *ctx, const dmm_reader *reader)
{
    bool large = false;
    for (size_t model = 0; model < dmm_reader_model_count(reader); model++) {
        dmm_model_info info = {.struct_size = sizeof info};
        if (dmm_reader_info(ctx, reader, model, &info) != DMM_OK ||
            info.coding != DMM_CODING_PACKED) {
            return false;
        }
        large |= dmm_size_volume(info.size) > SMALL_MODEL_VOXELS;
    }
    return large;
}

static dmm_status check_matrices(dmm_context *ctx, const checker *job, dmm_reader *reader)
{
    dmm_model_info info = {.struct_size = sizeof info};
    DMM_TRY(dmm_reader_info(ctx, reader, job->model, &info));
    dmm_reliefs *reliefs = NULL;
    DMM_TRY(dmm_reader_reliefs(ctx, reader, job->model, &reliefs));
    dmm_pair_check checks[DMM_PAIRS];
    const dmm_status status = dmm_reliefs_check(ctx, reliefs, checks);
    dmm_reliefs_free(reliefs);
    DMM_TRY(status);
    bool valid = true;
    for (size_t pair = 0; pair < DMM_PAIRS; pair++) {
        valid &= checks[pair].violations == 0;
    }
    if (valid != info.valid) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "model %zu does not match its entry in the index",
                        job->model);
    }
    job->take(job->user, job->model, checks);
    return DMM_OK;
}

static dmm_status check_packed(dmm_context *ctx, checker *job, dmm_reader *reader)
{
    dmm_scene *description = NULL;
    DMM_TRY(dmm_reader_description(ctx, reader, &description));
    dmm_scene_free(description);
    for (job->model = 0; job->model < dmm_reader_model_count(reader); job->model++) {
        DMM_TRY(check_matrices(ctx, job, reader));
    }
    return DMM_OK;
}

static dmm_status check_loaded(dmm_context *ctx, checker *job, const dmm_source *source)
{
    dmm_scene *scene = NULL;
    dmm_status status = dmm_source_load(ctx, source, &scene);
    for (size_t i = 0; status == DMM_OK && i < dmm_scene_model_count(scene); i++) {
        const dmm_model *model = dmm_scene_model(scene, i);
        job->model = dmm_source_model(source, i);
        status = dmm_model_grid(model) != NULL ? check_grid(ctx, job, dmm_model_grid(model))
                                               : check_reliefs(ctx, job, dmm_model_reliefs(model));
    }
    dmm_scene_free(scene);
    return status;
}

static dmm_status check_source(dmm_context *ctx, checker *job, const dmm_source *source)
{
    if (source->reader != NULL) {
        DMM_TRY(dmm_reader_verify(ctx, source->reader));
        if (!dmm_selects_part(&source->options) && matrices_must_do(ctx, source->reader)) {
            return check_packed(ctx, job, source->reader);
        }
    }
    return check_loaded(ctx, job, source);
}

dmm_status dmm_check_file(dmm_context *ctx, const char *path, const dmm_file_options *options,
                          dmm_checked_fn *take, void *user)
{
    checker job = {.take = take, .user = user};
    dmm_source source;
    dmm_status status = dmm_source_open(ctx, path, options, &source);
    if (status == DMM_OK) {
        status = check_source(ctx, &job, &source);
    }
    dmm_source_close(&source);
    return status;
}
