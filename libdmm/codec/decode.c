/* The public ways to decode: reliefs, a region, the description, or everything. */
#include "libdmm/base/memory.h"
#include "libdmm/codec/compact/group.h"
#include "libdmm/codec/description/description.h"
#include "libdmm/codec/packed.h"
#include "libdmm/codec/packed_voxels.h"
#include "libdmm/codec/tile_set.h"
#include "libdmm/model/box.h"
#include "libdmm/model/grid.h"
#include "libdmm/model/reliefs.h"
#include "libdmm/model/scene.h"

#include <string.h>

static dmm_status refuse_mismatch(dmm_context *ctx, size_t model)
{
    return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "model %zu does not match its entry in the index",
                    model);
}

/* `box` is where the tight box lies within the reliefs. */
static dmm_status unpack(dmm_context *ctx, dmm_reader *reader, const dmm_model_entry *entry,
                         const dmm_box *box, dmm_reliefs *reliefs)
{
    DMM_TRY(dmm_reader_verify_group(ctx, reader, entry->group, 1));
    const dmm_group *group = &reader->index.groups[entry->group];
    const dmm_cursor matrices = dmm_group_stream(&reader->container, group, DMM_STREAM_RELIEFS);
    return dmm_unpack_reliefs(ctx, matrices.data, box, reliefs);
}

dmm_status dmm_reader_reliefs(dmm_context *ctx, dmm_reader *reader, size_t model,
                              dmm_reliefs **reliefs)
{
    *reliefs = NULL;
    DMM_TRY(dmm_reader_check_model(ctx, reader, model));
    const dmm_model_entry *entry = &reader->index.models[model];
    DMM_TRY(dmm_reliefs_new(ctx, entry->size, reliefs));
    if (dmm_box_is_empty(&entry->tiling.box)) {
        return DMM_OK;
    }
    dmm_status status = entry->packed ? unpack(ctx, reader, entry, &entry->tiling.box, *reliefs)
                                      : dmm_tile_set_reliefs(ctx, reader, entry, *reliefs);
    if (status == DMM_OK) {
        const dmm_box box = dmm_reliefs_box(*reliefs);
        status = memcmp(&box, &entry->tiling.box, sizeof box) == 0 ? DMM_OK
                                                                   : refuse_mismatch(ctx, model);
    }
    if (status != DMM_OK) {
        dmm_reliefs_free(*reliefs);
        *reliefs = NULL;
    }
    return status;
}

/* Unlike a compact tile's, a packed residual could empty a witness. */
static dmm_status check_witnesses(dmm_context *ctx, const dmm_grid *grid, const dmm_box *box,
                                  const dmm_reliefs *stored)
{
    dmm_reliefs *actual = NULL;
    DMM_TRY(dmm_reliefs_from_region(ctx, grid, box, &actual));
    const bool same = dmm_reliefs_equal(actual, stored);
    dmm_reliefs_free(actual);
    return same ? DMM_OK
                : DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "a model's voxels do not have its reliefs");
}

static bool is_whole_model(const dmm_model_entry *entry, const dmm_grid *grid)
{
    return memcmp(dmm_grid_size(grid), entry->size, sizeof entry->size) == 0;
}

static dmm_status unpack_grid(dmm_context *ctx, dmm_reader *reader, const dmm_model_entry *entry,
                              const dmm_box *region, dmm_grid *grid)
{
    uint32_t size[3];
    dmm_box_size(&entry->tiling.box, size);
    const dmm_box whole = dmm_box_of_size(size);
    const dmm_group *group = &reader->index.groups[entry->group];
    dmm_reliefs *reliefs = NULL;
    DMM_TRY(dmm_reader_verify_group(ctx, reader, entry->group, DMM_STREAMS));
    DMM_TRY(dmm_reliefs_new(ctx, size, &reliefs));
    dmm_status status = unpack(ctx, reader, entry, &whole, reliefs);
    if (status == DMM_OK) {
        status = dmm_unpack_voxels(ctx, reliefs, &entry->tiling.box,
                                   dmm_group_stream(&reader->container, group, DMM_STREAM_RESIDUAL),
                                   dmm_group_stream(&reader->container, group, DMM_STREAM_VALUES),
                                   region, grid);
    }
    if (status == DMM_OK && is_whole_model(entry, grid)) {
        status = check_witnesses(ctx, grid, &entry->tiling.box, reliefs);
    }
    dmm_reliefs_free(reliefs);
    return status;
}

/* A lower bound, so that a small file that claims a huge model is refused before any work. */
static uint64_t least_grid_memory(const dmm_model_entry *entry, const dmm_box *region)
{
    const uint64_t slices = region->max[2] - region->min[2];
    const uint64_t rows = slices * (region->max[1] - region->min[1]);
    const uint64_t all_rows = (uint64_t)entry->size[1] * entry->size[2];
    const uint64_t filled_rows = entry->voxels / DMM_MAX(entry->size[0], 1);
    const uint64_t filled_here = filled_rows - DMM_MIN(filled_rows, all_rows - rows);
    return slices * sizeof(void *) + filled_here * (sizeof(uint32_t) + sizeof(uint64_t));
}

/* All the model's tiles are decoded. */
static uint64_t voxels_in_tiles(const dmm_tile_set *set, const dmm_model_entry *entry)
{
    uint64_t voxels = 0;
    for (uint32_t i = 0; i < entry->use_count; i++) {
        voxels += dmm_grid_count(set->grids[set->reader->index.uses[entry->first_use + i].tile]);
    }
    return voxels;
}

static dmm_status build_grid(dmm_context *ctx, const dmm_tile_set *set, size_t model,
                             const dmm_box *region, dmm_grid **grid)
{
    const dmm_model_entry *entry = &set->reader->index.models[model];
    uint32_t size[3];
    dmm_box_size(region, size);
    DMM_TRY(dmm_grid_new(ctx, size, grid));
    dmm_status status = DMM_OK;
    /* The memory was reckoned from this count, and assembling a huge model takes minutes. */
    if (entry->use_count && is_whole_model(entry, *grid) &&
        voxels_in_tiles(set, entry) != entry->voxels) {
        status = refuse_mismatch(ctx, model);
    } else if (!dmm_box_is_empty(&entry->tiling.box)) {
        status = entry->packed ? unpack_grid(ctx, set->reader, entry, region, *grid)
                               : dmm_tile_set_assemble(ctx, set, entry, region, *grid);
    }
    if (status == DMM_OK && is_whole_model(entry, *grid)) {
        const dmm_box box = dmm_grid_box(*grid);
        if (dmm_grid_count(*grid) != entry->voxels ||
            memcmp(&box, &entry->tiling.box, sizeof box) != 0) {
            status = refuse_mismatch(ctx, model);
        }
    }
    return dmm_grid_keep_if_ok(status, grid);
}

dmm_status dmm_reader_grid(dmm_context *ctx, dmm_reader *reader, size_t model,
                           const dmm_box *region, dmm_grid **grid)
{
    *grid = NULL;
    DMM_TRY(dmm_reader_check_model(ctx, reader, model));
    const dmm_model_entry *entry = &reader->index.models[model];
    const dmm_box wanted = region ? *region : dmm_box_of_size(entry->size);
    DMM_TRY(dmm_check_region(ctx, &wanted, entry->size));
    if (!entry->valid) {
        return dmm_refuse_invalid_reliefs(ctx);
    }
    DMM_TRY(dmm_require_memory(ctx, least_grid_memory(entry, &wanted), "the voxel grid"));
    dmm_tile_set set = {.reader = reader, .task = region ? NULL : "decoding"};
    dmm_status status = dmm_tile_set_want(ctx, &set, entry, &wanted);
    if (status == DMM_OK) {
        status = dmm_tile_set_decode(ctx, &set);
    }
    if (status == DMM_OK) {
        status = build_grid(ctx, &set, model, &wanted, grid);
    }
    dmm_tile_set_release(&set);
    return status;
}

static dmm_status describe(dmm_context *ctx, dmm_reader *reader, dmm_scene *scene)
{
    const dmm_index *index = &reader->index;
    DMM_TRY(dmm_container_verify(ctx, &reader->container, reader->description));
    uint64_t memory = index->model_count * sizeof(dmm_model);
    for (size_t i = 0; i < index->model_count; i++) {
        memory += index->models[i].size[2] * sizeof(void *);
    }
    DMM_TRY(dmm_require_memory(ctx, memory, "the scene"));
    for (size_t i = 0; i < index->model_count; i++) {
        dmm_grid *grid = NULL;
        DMM_TRY(dmm_grid_new(ctx, index->models[i].size, &grid));
        DMM_TRY(dmm_scene_add_grid(ctx, scene, grid, NULL));
    }
    dmm_cursor bytes =
        dmm_cursor_over(dmm_container_at(&reader->container, reader->description.start),
                        (size_t)reader->description.size);
    bytes.base = reader->container.body_start + reader->description.start;
    if (index->unknown_bytes) {
        dmm_note(ctx, "skipped optional parts that a later version of dmm wrote");
    }
    return dmm_decode_description(ctx, index, bytes, scene);
}

static dmm_status keep_scene_if_ok(dmm_status status, dmm_scene **scene)
{
    if (status != DMM_OK) {
        dmm_scene_free(*scene);
        *scene = NULL;
    }
    return status;
}

dmm_status dmm_reader_description(dmm_context *ctx, dmm_reader *reader, dmm_scene **scene)
{
    DMM_TRY(dmm_scene_new(ctx, scene));
    return keep_scene_if_ok(describe(ctx, reader, *scene), scene);
}

static dmm_status want_everything(dmm_context *ctx, dmm_tile_set *set)
{
    const dmm_index *index = &set->reader->index;
    uint64_t memory = 0;
    for (size_t i = 0; i < index->model_count; i++) {
        const dmm_model_entry *entry = &index->models[i];
        const dmm_box whole = dmm_box_of_size(entry->size);
        memory = dmm_add(memory, entry->reliefs_only ? dmm_reliefs_memory(entry->size)
                                                     : least_grid_memory(entry, &whole));
        DMM_TRY(entry->reliefs_only ? DMM_OK : dmm_tile_set_want(ctx, set, entry, &whole));
    }
    return dmm_require_memory(ctx, memory, "the scene");
}

/* Adds what the model takes to *memory. */
static dmm_status fill_model(dmm_context *ctx, const dmm_tile_set *set, size_t number,
                             dmm_model *model, uint64_t *memory)
{
    const dmm_model_entry *entry = &set->reader->index.models[number];
    if (entry->reliefs_only) {
        dmm_reliefs *reliefs = NULL;
        DMM_TRY(dmm_reader_reliefs(ctx, set->reader, number, &reliefs));
        dmm_model_set_reliefs(model, reliefs);
        *memory += dmm_reliefs_memory(entry->size);
        return dmm_reliefs_valid(reliefs) == entry->valid ? DMM_OK : refuse_mismatch(ctx, number);
    }
    const dmm_box whole = dmm_box_of_size(entry->size);
    dmm_grid *grid = NULL;
    DMM_TRY(build_grid(ctx, set, number, &whole, &grid));
    dmm_model_set_grid(model, grid);
    *memory += dmm_grid_memory(grid);
    if (dmm_grid_max_value(grid) > dmm_model_value_limit(model)) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "model %zu has a value beyond its type or labels",
                        number);
    }
    return DMM_OK;
}

static dmm_status decode_scene(dmm_context *ctx, dmm_tile_set *set, dmm_scene **scene)
{
    DMM_TRY(dmm_reader_verify(ctx, set->reader));
    DMM_TRY(want_everything(ctx, set));
    DMM_TRY(dmm_reader_description(ctx, set->reader, scene));
    DMM_TRY(dmm_tile_set_decode(ctx, set));
    uint64_t memory = 0;
    for (size_t i = 0; i < (*scene)->model_count; i++) {
        DMM_TRY(fill_model(ctx, set, i, (*scene)->models[i], &memory));
        DMM_TRY(dmm_require_memory(ctx, memory, "the scene"));
    }
    return DMM_OK;
}

dmm_status dmm_decode(dmm_context *ctx, const void *bytes, size_t size, dmm_scene **scene)
{
    *scene = NULL;
    dmm_tile_set set = {.task = "decoding"};
    DMM_TRY(dmm_reader_open(ctx, bytes, size, &set.reader));
    const dmm_status status = decode_scene(ctx, &set, scene);
    dmm_tile_set_release(&set);
    dmm_reader_free(set.reader);
    return keep_scene_if_ok(status, scene);
}
