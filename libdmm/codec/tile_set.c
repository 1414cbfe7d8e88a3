#include "libdmm/codec/tile_set.h"

#include "libdmm/base/memory.h"
#include "libdmm/base/parallel.h"
#include "libdmm/codec/compact/group.h"
#include "libdmm/model/box.h"
#include "libdmm/model/grid.h"

/* A grid needs this much for each row of a slice that has voxels, and for each run. */
enum { ROW_BYTES = 4, RUN_BYTES = 8, SLICES_A_TASK = 32 };

void dmm_tile_set_release(dmm_tile_set *set)
{
    const dmm_index *index = &set->reader->index;
    for (size_t i = 0; set->grids && i < set->group_count; i++) {
        const dmm_group *group = &index->groups[set->groups[i]];
        for (uint32_t k = 0; k < group->tile_count; k++) {
            dmm_grid_free(set->grids[group->first_tile + k]);
        }
    }
    free(set->grids);
    free(set->groups);
}

dmm_status dmm_tile_set_want(dmm_context *ctx, dmm_tile_set *set, const dmm_model_entry *model,
                             const dmm_box *region)
{
    const dmm_index *index = &set->reader->index;
    for (uint32_t i = 0; i < model->use_count; i++) {
        const dmm_tile_use *use = &index->uses[model->first_use + i];
        const dmm_box box = dmm_index_use_box(index, use);
        const dmm_box touched = dmm_box_intersection(&box, region);
        const uint32_t group = index->tiles[use->tile].group;
        set->rows_to_join +=
            (uint64_t)(touched.max[1] - touched.min[1]) * (touched.max[2] - touched.min[2]);
        if (!dmm_box_is_empty(&touched) &&
            (set->group_count == 0 || set->groups[set->group_count - 1] != group)) {
            DMM_TRY(DMM_RESERVE(ctx, set->groups, set->group_capacity, set->group_count + 1));
            set->groups[set->group_count++] = group;
        }
    }
    return DMM_OK;
}

static int compare_numbers(const void *a, const void *b)
{
    const uint32_t left = *(const uint32_t *)a;
    const uint32_t right = *(const uint32_t *)b;
    return (left > right) - (left < right);
}

/* Drops repeats, and verifies the first `streams` streams of the groups that remain. */
static dmm_status settle_groups(dmm_context *ctx, dmm_tile_set *set, int streams)
{
    if (set->group_count > 1) {
        qsort(set->groups, set->group_count, sizeof *set->groups, compare_numbers);
    }
    size_t kept = 0;
    for (size_t i = 0; i < set->group_count; i++) {
        if (kept == 0 || set->groups[kept - 1] != set->groups[i]) {
            set->groups[kept++] = set->groups[i];
        }
    }
    set->group_count = kept;
    for (size_t i = 0; i < kept; i++) {
        DMM_TRY(dmm_reader_verify_group(ctx, set->reader, set->groups[i], streams));
    }
    return DMM_OK;
}

static dmm_status keep_grid(dmm_context *ctx, void *user, uint32_t number, const dmm_tile *tile,
                            const dmm_grid *grid)
{
    (void)tile;
    dmm_tile_set *set = user;
    set->grids[number] = dmm_grid_share(grid);
    const uint64_t bytes = dmm_grid_memory(grid);
    return dmm_require_memory(ctx, atomic_fetch_add(&set->memory, bytes) + bytes, "decoding");
}

static dmm_status decode_grids(dmm_context *ctx, void *user, size_t item, unsigned worker)
{
    (void)worker;
    dmm_tile_set *set = user;
    const dmm_reader *reader = set->reader;
    return dmm_decode_group(ctx, &reader->container, &reader->index,
                            &reader->index.groups[set->groups[item]], false, keep_grid, set);
}

typedef struct ranked_group {
    uint64_t bytes;
    uint32_t number;
} ranked_group;

static int longest_first(const void *a, const void *b)
{
    const ranked_group *left = a;
    const ranked_group *right = b;
    const int by_bytes = (left->bytes < right->bytes) - (left->bytes > right->bytes);
    return by_bytes ? by_bytes : compare_numbers(&left->number, &right->number);
}

/* Long tasks first leave the cores least idle at the end. */
static dmm_status rank_groups(dmm_context *ctx, dmm_tile_set *set)
{
    ranked_group *ranked = dmm_alloc_zeroed(ctx, set->group_count, sizeof *ranked);
    if (!ranked) {
        return dmm_failure(ctx);
    }
    for (size_t i = 0; i < set->group_count; i++) {
        ranked[i].number = set->groups[i];
        for (int stream = 0; stream < DMM_STREAMS; stream++) {
            ranked[i].bytes += set->reader->index.groups[set->groups[i]].streams[stream].size;
        }
    }
    qsort(ranked, set->group_count, sizeof *ranked, longest_first);
    for (size_t i = 0; i < set->group_count; i++) {
        set->groups[i] = ranked[i].number;
    }
    free(ranked);
    return DMM_OK;
}

dmm_status dmm_tile_set_decode(dmm_context *ctx, dmm_tile_set *set)
{
    const dmm_index *index = &set->reader->index;
    DMM_TRY(settle_groups(ctx, set, DMM_STREAMS));
    DMM_TRY(rank_groups(ctx, set));
    uint64_t rows = 0;
    for (size_t i = 0; i < set->group_count; i++) {
        const dmm_group *group = &index->groups[set->groups[i]];
        for (uint32_t k = 0; k < group->tile_count; k++) {
            const uint32_t *size = index->tiles[group->first_tile + k].size;
            rows += (uint64_t)size[1] * size[2];
        }
    }
    /* Joined rows may take less than this, but counting each bounds the time that a small file of
     * repeated tiles can ask for. */
    DMM_TRY(dmm_require_memory(ctx, set->rows_to_join * ROW_BYTES, "joining the tiles"));
    DMM_TRY(dmm_require_memory(ctx, rows * (ROW_BYTES + RUN_BYTES), "decoding"));
    set->grids = dmm_alloc_zeroed(ctx, index->tile_count, sizeof(dmm_grid *));
    if (!set->grids) {
        return dmm_failure(ctx);
    }
    return dmm_parallel_for(ctx, set->task, set->group_count, decode_grids, set);
}

typedef struct assembly {
    const dmm_tile_set *set;
    const dmm_model_entry *model;
    const dmm_box *region;
    dmm_box wanted; /* the part of the region that can hold voxels */
    dmm_grid *grid;
} assembly;

/* The first of the model's uses whose cell is not below the one at that point. */
static const dmm_tile_use *first_use_from(const assembly *job, uint32_t y, uint32_t z)
{
    const dmm_tiling *tiling = &job->model->tiling;
    const dmm_tile_use *uses = job->set->reader->index.uses + job->model->first_use;
    const uint64_t cell = dmm_tiling_cell_at(tiling, (uint32_t[]){tiling->box.min[0], y, z});
    size_t low = 0;
    size_t high = job->model->use_count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (dmm_tiling_cell_at(tiling, uses[middle].corner) < cell) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return uses + low;
}

static size_t gather_row(const assembly *job, const dmm_tile_use *use, const dmm_tile_use *end,
                         uint32_t y, uint32_t z, dmm_run *runs)
{
    const dmm_box *region = job->region;
    size_t count = 0;
    for (; use < end; use++) {
        const dmm_grid *tile = job->set->grids[use->tile];
        const uint32_t x = use->corner[0];
        const uint32_t start = DMM_MAX(x, region->min[0]);
        const uint32_t stop =
            DMM_MIN(x + job->set->reader->index.tiles[use->tile].size[0], region->max[0]);
        if (!tile || start >= stop) {
            continue;
        }
        /* A row before the tile wraps round to one beyond it, which reads as empty. */
        const size_t found = dmm_grid_clip_runs(tile, y - use->corner[1], z - use->corner[2],
                                                start - x, stop - x, runs + count);
        for (const size_t last = count + found; count < last; count++) {
            runs[count].start += start - region->min[0];
            runs[count].end += start - region->min[0];
        }
    }
    return count;
}

static dmm_status assemble_slice(dmm_context *ctx, const assembly *job, uint32_t z, dmm_run *runs)
{
    const dmm_tiling *tiling = &job->model->tiling;
    const dmm_tile_use *use = first_use_from(job, job->wanted.min[1], z);
    const dmm_tile_use *last = first_use_from(job, job->wanted.max[1] - 1 + DMM_TILE_SIDE, z);
    while (use < last) {
        const dmm_box strip = dmm_tiling_cell_box(tiling, dmm_tiling_cell_at(tiling, use->corner));
        const dmm_tile_use *end = first_use_from(job, use->corner[1] + DMM_TILE_SIDE, z);
        const uint32_t stop = DMM_MIN(strip.max[1], job->wanted.max[1]);
        for (uint32_t y = DMM_MAX(strip.min[1], job->wanted.min[1]); y < stop; y++) {
            const size_t count = gather_row(job, use, end, y, z, runs);
            if (count) {
                DMM_TRY(dmm_grid_set_runs(ctx, job->grid, y - job->region->min[1],
                                          z - job->region->min[2], runs, count));
            }
        }
        use = end;
    }
    return DMM_OK;
}

static uint32_t slices_a_task(const assembly *job)
{
    /* One tile is not worth a thread. */
    return job->model->use_count == 1 ? DMM_TILE_SIDE : SLICES_A_TASK;
}

static dmm_status assemble_slices(dmm_context *ctx, void *user, size_t item, unsigned worker)
{
    (void)worker;
    const assembly *job = user;
    dmm_run *runs = dmm_alloc(ctx, job->wanted.max[0] - job->wanted.min[0], sizeof *runs);
    dmm_status status = runs ? DMM_OK : dmm_failure(ctx);
    const uint32_t first = job->wanted.min[2] + (uint32_t)item * slices_a_task(job);
    const uint32_t end = DMM_MIN(first + slices_a_task(job), job->wanted.max[2]);
    for (uint32_t z = first; z < end && status == DMM_OK; z++) {
        status = assemble_slice(ctx, job, z, runs);
    }
    free(runs);
    return status;
}

dmm_status dmm_tile_set_assemble(dmm_context *ctx, const dmm_tile_set *set,
                                 const dmm_model_entry *model, const dmm_box *region,
                                 dmm_grid *grid)
{
    assembly job = {set, model, region, dmm_box_intersection(region, &model->tiling.box), grid};
    const uint32_t slices = job.wanted.max[2] - job.wanted.min[2];
    const size_t tasks = (slices + slices_a_task(&job) - 1) / slices_a_task(&job);
    return dmm_parallel_for(ctx, NULL, tasks, assemble_slices, &job);
}

typedef struct relief_job {
    dmm_tile_set set;
    const dmm_model_entry *model;
    dmm_reliefs *reliefs;
    pthread_mutex_t lock;
} relief_job;

static dmm_status merge_tile(dmm_context *ctx, void *user, uint32_t number, const dmm_tile *tile,
                             const dmm_grid *grid)
{
    (void)ctx;
    (void)grid;
    relief_job *job = user;
    const dmm_tile_use *uses = job->set.reader->index.uses + job->model->first_use;
    for (uint32_t i = 0; i < job->model->use_count; i++) {
        if (uses[i].tile == number) {
            pthread_mutex_lock(&job->lock);
            dmm_tile_merge_reliefs(tile, uses[i].corner, job->reliefs);
            pthread_mutex_unlock(&job->lock);
        }
    }
    return DMM_OK;
}

static dmm_status decode_reliefs(dmm_context *ctx, void *user, size_t item, unsigned worker)
{
    (void)worker;
    relief_job *job = user;
    const dmm_reader *reader = job->set.reader;
    return dmm_decode_group(ctx, &reader->container, &reader->index,
                            &reader->index.groups[job->set.groups[item]], true, merge_tile, job);
}

dmm_status dmm_tile_set_reliefs(dmm_context *ctx, dmm_reader *reader, const dmm_model_entry *model,
                                dmm_reliefs *reliefs)
{
    relief_job job = {.set.reader = reader,
                      .model = model,
                      .reliefs = reliefs,
                      .lock = PTHREAD_MUTEX_INITIALIZER};
    dmm_status status = dmm_tile_set_want(ctx, &job.set, model, &model->tiling.box);
    if (status == DMM_OK) {
        status = settle_groups(ctx, &job.set, 1);
    }
    if (status == DMM_OK) {
        status = dmm_parallel_for(ctx, "decoding", job.set.group_count, decode_reliefs, &job);
    }
    pthread_mutex_destroy(&job.lock);
    dmm_tile_set_release(&job.set);
    return status;
}
