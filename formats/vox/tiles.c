/* Cuts models that are over 256 into tiles. A model's first tile takes its place in the list, and
 * each shape node that showed it becomes a group of the tiles, so the rest of the graph stands. */
#include "formats/vox/vox.h"
#include "libdmm/base/memory.h"

enum { MAX_TILES = 1 << 16 };

typedef struct tile {
    uint32_t model;
    int64_t shift[3]; /* from the whole model's pivot to the tile's */
} tile;

/* One model's entries in the list of tiles. A model that is small enough is its own tile. */
typedef struct tile_range {
    size_t first;
    size_t count;
} tile_range;

typedef struct tiling {
    dmm_vox_plan *plan;
    size_t models; /* before the cutting */
    tile_range *ranges;
    tile *tiles;
    size_t count;
    size_t capacity;
    uint32_t blank; /* an empty model, for frames that have fewer tiles than others */
    uint64_t next_node;
    dmm_buffer nodes;
} tiling;

bool dmm_vox_needs_tiles(const dmm_grid *grid, unsigned flags)
{
    const uint32_t *size = dmm_grid_size(grid);
    const uint32_t longest = DMM_MAX(size[0], DMM_MAX(size[1], size[2]));
    if (!(flags & DMM_VOX_OVERSIZE) || longest > DMM_VOX_MAX_DECLARED_SIDE) {
        return longest > DMM_VOX_SIDE;
    }
    const dmm_box box = dmm_grid_box(grid);
    return DMM_MAX(box.max[0], DMM_MAX(box.max[1], box.max[2])) > DMM_VOX_SIDE;
}

/* Empty tiles are left out, but for the two corners that keep the declared box. */
static dmm_status cut_tile(dmm_context *ctx, tiling *job, const dmm_grid *whole,
                           const uint32_t place[3], size_t model)
{
    const uint32_t *size = dmm_grid_size(whole);
    const dmm_box filled = dmm_grid_box(whole);
    dmm_box box;
    tile entry;
    bool first = true;
    bool last = true;
    bool touches = true;
    for (int i = 0; i < 3; i++) {
        box.min[i] = place[i] * DMM_VOX_SIDE;
        box.max[i] = DMM_MIN(box.min[i] + DMM_VOX_SIDE, size[i]);
        entry.shift[i] = (int64_t)box.min[i] + (box.max[i] - box.min[i]) / 2 - size[i] / 2;
        first &= box.min[i] == 0;
        last &= box.max[i] == size[i];
        touches &= box.min[i] < filled.max[i] && filled.min[i] < box.max[i];
    }
    if (!first && !last && !touches) {
        return DMM_OK;
    }
    DMM_TRY(DMM_RESERVE(ctx, job->tiles, job->capacity, job->count + 1));
    dmm_grid *grid = NULL;
    DMM_TRY(dmm_grid_crop(ctx, whole, &box, &grid));
    if (!first && !last && !dmm_grid_count(grid)) {
        dmm_grid_free(grid);
        return DMM_OK;
    }
    entry.model = (uint32_t)(first ? model : job->plan->count);
    job->tiles[job->count++] = entry;
    if (!first) {
        return dmm_vox_plan_add(ctx, job->plan, grid);
    }
    dmm_grid_free(job->plan->grids[model]);
    job->plan->grids[model] = grid;
    return DMM_OK;
}

static dmm_status cut_model(dmm_context *ctx, tiling *job, size_t model)
{
    const uint32_t *size = dmm_grid_size(job->plan->grids[model]);
    uint32_t across[3];
    for (int i = 0; i < 3; i++) {
        across[i] = DMM_MAX((size[i] + DMM_VOX_SIDE - 1) / DMM_VOX_SIDE, 1);
    }
    const uint32_t total = across[0] * across[1] * across[2];
    if (total > MAX_TILES) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT,
                        "a VOX scene would need %" PRIu32 " tiles, over the limit of %d; take a "
                        "part with --region",
                        total, MAX_TILES);
    }
    dmm_grid *whole = dmm_grid_share(job->plan->grids[model]);
    dmm_status status = DMM_OK;
    for (uint32_t i = 0; i < total && status == DMM_OK; i++) {
        const uint32_t place[3] = {i % across[0], i / across[0] % across[1],
                                   i / across[0] / across[1]};
        status = cut_tile(ctx, job, whole, place, model);
    }
    dmm_grid_free(whole);
    return status;
}

static dmm_status cut_models(dmm_context *ctx, tiling *job)
{
    size_t model = 0;
    dmm_cursor chunks = job->plan->skeleton.chunks;
    for (dmm_chunk chunk; dmm_chunk_next(&chunks, &chunk);) {
        if (dmm_chunk_is_node(chunk.id)) {
            const uint64_t id = dmm_cursor_u32(&chunk.content);
            job->next_node = DMM_MAX(job->next_node, id + 1);
        }
        if (!dmm_chunk_is_voxels(chunk.id)) {
            continue;
        }
        const size_t first = job->count;
        const unsigned flags = (unsigned)dmm_cursor_uint(&chunk.content, 1);
        if (dmm_vox_needs_tiles(job->plan->grids[model], flags)) {
            DMM_TRY(cut_model(ctx, job, model));
        } else {
            DMM_TRY(DMM_RESERVE(ctx, job->tiles, job->capacity, job->count + 1));
            job->tiles[job->count++] = (tile){.model = (uint32_t)model};
        }
        job->ranges[model++] = (tile_range){first, job->count - first};
    }
    return DMM_OK;
}

static tile_range range_of(const tiling *job, uint32_t model)
{
    return model < job->models ? job->ranges[model] : (tile_range){0};
}

/* One tile's frames, for its transform or for its shape. */
static void put_frames(tiling *job, dmm_cursor frames, size_t index, uint32_t kind)
{
    dmm_buffer *out = &job->nodes;
    for (uint32_t left = dmm_cursor_u32(&frames); left > 0; left--) {
        const tile_range range = range_of(job, dmm_cursor_u32(&frames));
        const dmm_dict frame = dmm_dict_read(&frames);
        const tile shown =
            index < range.count ? job->tiles[range.first + index] : (tile){.model = job->blank};
        if (kind == DMM_VOX_SHAPE) {
            dmm_vox_put_u32(out, shown.model);
            dmm_dict_put(out, frame);
        } else {
            const size_t mark = dmm_dict_begin(out);
            dmm_dict_add_integers(out, mark, "_t", shown.shift, 3);
            dmm_dict_add(out, mark, "_f", dmm_dict_get(frame, "_f"));
        }
    }
}

static void put_tile_nodes(tiling *job, dmm_cursor frames, size_t index)
{
    dmm_buffer *out = &job->nodes;
    const uint32_t frame_count = (uint32_t)dmm_load_le(frames.data + frames.position, 4);
    size_t mark = dmm_chunk_begin(out, DMM_VOX_TRANSFORM);
    dmm_vox_put_u32(out, job->next_node++);
    dmm_dict_begin(out);
    dmm_vox_put_link(out, (uint32_t)job->next_node, 0, frame_count);
    put_frames(job, frames, index, DMM_VOX_TRANSFORM);
    dmm_chunk_end(out, mark);
    mark = dmm_chunk_begin(out, DMM_VOX_SHAPE);
    dmm_vox_put_u32(out, job->next_node++);
    dmm_dict_begin(out);
    dmm_vox_put_u32(out, frame_count);
    put_frames(job, frames, index, DMM_VOX_SHAPE);
    dmm_chunk_end(out, mark);
}

static dmm_status add_blank(dmm_context *ctx, tiling *job)
{
    dmm_grid *grid = NULL;
    DMM_TRY(dmm_grid_new(ctx, (uint32_t[3]){1, 1, 1}, &grid));
    job->blank = (uint32_t)job->plan->count;
    return dmm_vox_plan_add(ctx, job->plan, grid);
}

static dmm_status put_shape(dmm_context *ctx, tiling *job, const dmm_chunk *chunk)
{
    dmm_cursor content = chunk->content;
    const uint32_t id = dmm_cursor_u32(&content);
    const dmm_dict dict = dmm_dict_read(&content);
    const dmm_cursor frames = content;
    size_t most = 0;
    size_t fewest = SIZE_MAX;
    for (uint32_t left = dmm_cursor_u32(&content); left > 0 && !content.failed; left--) {
        const size_t tiles = range_of(job, dmm_cursor_u32(&content)).count;
        dmm_dict_read(&content);
        most = DMM_MAX(most, tiles);
        fewest = DMM_MIN(fewest, tiles);
    }
    dmm_buffer *out = &job->nodes;
    if (most <= 1 || content.failed) {
        dmm_chunk_put(out, chunk);
        return DMM_OK;
    }
    if (job->next_node + 2 * most > INT32_MAX) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "the scene graph has no node ids left for tiles");
    }
    const uint64_t bytes_a_tile = 256 + (uint64_t)16 * content.size;
    DMM_TRY(dmm_require_memory(ctx, out->size + most * bytes_a_tile, "the tiled scene graph"));
    DMM_TRY(fewest < most && job->blank == DMM_VOX_NONE ? add_blank(ctx, job) : DMM_OK);
    const size_t mark = dmm_chunk_begin(out, DMM_VOX_GROUP);
    dmm_vox_put_u32(out, id);
    dmm_dict_put(out, dict);
    dmm_vox_put_u32(out, most);
    for (size_t i = 0; i < most; i++) {
        dmm_vox_put_u32(out, job->next_node + 2 * i);
    }
    dmm_chunk_end(out, mark);
    for (size_t i = 0; i < most; i++) {
        put_tile_nodes(job, frames, i);
    }
    return DMM_OK;
}

static dmm_status rewrite_nodes(dmm_context *ctx, tiling *job)
{
    dmm_cursor chunks = job->plan->skeleton.chunks;
    for (dmm_chunk chunk; dmm_chunk_next(&chunks, &chunk);) {
        if (chunk.id == DMM_VOX_SHAPE) {
            DMM_TRY(put_shape(ctx, job, &chunk));
        } else if (dmm_chunk_is_node(chunk.id)) {
            dmm_chunk_put(&job->nodes, &chunk);
        }
    }
    return dmm_buffer_status(ctx, &job->nodes);
}

/* The new models and then the whole graph follow the last of the old models' chunks. */
static dmm_status rewrite_skeleton(dmm_context *ctx, tiling *job)
{
    dmm_vox_plan *plan = job->plan;
    dmm_buffer out = {0};
    dmm_skeleton_put_header(&out, &(dmm_skeleton){.version = plan->skeleton.version});
    size_t model_chunks = 0;
    dmm_cursor chunks = plan->skeleton.chunks;
    for (dmm_chunk chunk; dmm_chunk_next(&chunks, &chunk);) {
        if (chunk.id != DMM_VOX_PACK && !dmm_chunk_is_node(chunk.id)) {
            dmm_chunk_put(&out, &chunk);
        }
        if ((chunk.id == DMM_VOX_SIZE || dmm_chunk_is_voxels(chunk.id)) &&
            ++model_chunks == 2 * job->models) {
            for (size_t i = job->models; i < plan->count; i++) {
                dmm_skeleton_put_model(&out);
            }
            dmm_buffer_append(&out, job->nodes.data, job->nodes.size);
        }
    }
    return dmm_vox_plan_adopt(ctx, plan, &out);
}

static dmm_status tile_scene(dmm_context *ctx, tiling *job)
{
    DMM_TRY(cut_models(ctx, job));
    if (job->count == job->models) {
        return DMM_OK;
    }
    DMM_TRY(rewrite_nodes(ctx, job));
    dmm_note(ctx, "a VOX model's sides end at 256, so the scene is made of %zu tiles", job->count);
    return rewrite_skeleton(ctx, job);
}

dmm_status dmm_vox_plan_tiles(dmm_context *ctx, dmm_vox_plan *plan)
{
    tiling job = {.plan = plan, .models = plan->count, .blank = DMM_VOX_NONE};
    job.ranges = dmm_alloc_zeroed(ctx, job.models, sizeof *job.ranges);
    const dmm_status status = job.ranges ? tile_scene(ctx, &job) : dmm_failure(ctx);
    free(job.ranges);
    free(job.tiles);
    dmm_buffer_release(&job.nodes);
    return status;
}
