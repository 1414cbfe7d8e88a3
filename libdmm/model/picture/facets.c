#include "libdmm/model/picture/facets.h"

#include "libdmm/base/memory.h"
#include "libdmm/model/grid.h"
#include "libdmm/model/integrity.h"
#include "libdmm/model/reliefs.h"

typedef struct placed_run {
    uint32_t y;
    dmm_run run;
} placed_run;

/* The runs of one z, by y and then x. */
typedef struct layer {
    placed_run *runs;
    size_t count;
    size_t capacity;
    uint32_t z;
} layer;

typedef struct walker {
    dmm_facet_fn *visit;
    void *user;
    layer below;
    layer current;
} walker;

static void emit(const walker *walk, dmm_face face, const placed_run *of, uint32_t z,
                 uint32_t start, uint32_t end)
{
    if (start < end) {
        walk->visit(walk->user, &(dmm_facet){face, {start, end, of->run.value}, of->y, z});
    }
}

/* The parts of each run that no run of `cover`, y_step rows further on, lies against. */
static void emit_uncovered(const walker *walk, dmm_face face, const layer *own, const layer *cover,
                           int y_step)
{
    size_t first = 0;
    for (size_t i = 0; i < own->count; i++) {
        const placed_run *placed = &own->runs[i];
        const int64_t y = (int64_t)placed->y + y_step;
        uint32_t start = placed->run.start;
        while (first < cover->count &&
               (cover->runs[first].y < y ||
                (cover->runs[first].y == y && cover->runs[first].run.end <= start))) {
            first++;
        }
        for (size_t k = first; k < cover->count && cover->runs[k].y == y &&
                               cover->runs[k].run.start < placed->run.end;
             k++) {
            emit(walk, face, placed, own->z, start, cover->runs[k].run.start);
            start = cover->runs[k].run.end;
        }
        emit(walk, face, placed, own->z, start, placed->run.end);
    }
}

/* Emits the current layer but for its top, and the top of the one below. */
static void finish_layer(walker *walk)
{
    const layer nothing = {0};
    const layer done = walk->current;
    const bool touching = walk->below.z + 1 == done.z;
    emit_uncovered(walk, DMM_FACE_PLUS_Z, &walk->below, touching ? &done : &nothing, 0);
    emit_uncovered(walk, DMM_FACE_MINUS_Z, &done, touching ? &walk->below : &nothing, 0);
    emit_uncovered(walk, DMM_FACE_MINUS_Y, &done, &done, -1);
    emit_uncovered(walk, DMM_FACE_PLUS_Y, &done, &done, 1);
    walk->current = walk->below;
    walk->current.count = 0;
    walk->below = done;
}

static dmm_status take_row(dmm_context *ctx, void *user, uint32_t y, uint32_t z,
                           const dmm_run *runs, size_t count)
{
    walker *walk = user;
    layer *current = &walk->current;
    if (current->count > 0 && current->z != z) {
        finish_layer(walk);
    }
    current->z = z;
    DMM_TRY(DMM_RESERVE(ctx, current->runs, current->capacity, current->count + count));
    for (size_t i = 0; i < count; i++) {
        const placed_run placed = {y, runs[i]};
        current->runs[current->count++] = placed;
        if (i == 0 || runs[i - 1].end != runs[i].start) {
            emit(walk, DMM_FACE_MINUS_X, &placed, z, runs[i].start, runs[i].end);
        }
        if (i + 1 == count || runs[i + 1].start != runs[i].end) {
            emit(walk, DMM_FACE_PLUS_X, &placed, z, runs[i].start, runs[i].end);
        }
    }
    return DMM_OK;
}

static dmm_status walk_grid(dmm_context *ctx, const dmm_grid *grid, walker *walk)
{
    dmm_run *runs = dmm_alloc(ctx, dmm_grid_size(grid)[0], sizeof *runs);
    dmm_status status = runs != NULL ? DMM_OK : dmm_failure(ctx);
    for (uint32_t z = 0; status == DMM_OK && z < dmm_grid_size(grid)[2]; z++) {
        const dmm_box box = dmm_grid_slice_box(grid, z);
        for (uint32_t y = box.min[1]; status == DMM_OK && y < box.max[1]; y++) {
            const size_t count = dmm_grid_get_runs(grid, y, z, runs);
            status = count > 0 ? take_row(ctx, walk, y, z, runs, count) : DMM_OK;
        }
    }
    free(runs);
    return status;
}

static void emit_carved_witness(void *user, const dmm_violation *violation)
{
    const uint32_t *voxel = violation->voxel;
    const placed_run placed = {voxel[1], {.value = DMM_CARVED_WITNESS}};
    for (dmm_face face = 0; face < DMM_FACES; face++) {
        emit(user, face, &placed, voxel[2], voxel[0], voxel[0] + 1);
    }
}

dmm_status dmm_model_walk_facets(dmm_context *ctx, const dmm_model *model, dmm_facet_fn *visit,
                                 void *user)
{
    walker walk = {.visit = visit, .user = user};
    const dmm_reliefs *reliefs = dmm_model_reliefs(model);
    const dmm_status status = reliefs != NULL ? dmm_reliefs_walk_hull(ctx, reliefs, take_row, &walk)
                                              : walk_grid(ctx, dmm_model_grid(model), &walk);
    if (status == DMM_OK) {
        /* The second, empty layer uncovers the top of the last. */
        finish_layer(&walk);
        finish_layer(&walk);
    }
    if (status == DMM_OK && reliefs != NULL) {
        dmm_reliefs_walk_violations(reliefs, emit_carved_witness, &walk);
    }
    free(walk.below.runs);
    free(walk.current.runs);
    return status;
}
