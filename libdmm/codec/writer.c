#include "libdmm/codec/writer.h"

#include "libdmm/base/memory.h"
#include "libdmm/base/parallel.h"
#include "libdmm/codec/compact/group.h"
#include "libdmm/codec/description/description.h"
#include "libdmm/model/box.h"

#include <string.h>

/* Small models share a group up to this cost, a few milliseconds of work. */
enum { GROUP_COST = 1 << 18, FIRST_HASH_SLOTS = 64 };

void dmm_writer_release(dmm_writer *writer)
{
    for (size_t i = 0; i < writer->index.group_count; i++) {
        for (int stream = 0; stream < DMM_STREAMS; stream++) {
            dmm_buffer_release(&writer->bytes[i].streams[stream]);
        }
    }
    free(writer->bytes);
    free(writer->tiles.tiles);
    free(writer->by_hash);
    dmm_index_release(&writer->index);
}

/* Roughly the time to code a tile. */
static uint64_t tile_cost(const dmm_tile_survey *tile)
{
    uint32_t size[3];
    dmm_box_size(&tile->box, size);
    return 4 * tile->value_runs + dmm_size_area(size);
}

/* The slot that holds a tile like this one, or the free one where it belongs. */
static uint32_t *find_slot(const dmm_writer *writer, const dmm_tile_survey *tile)
{
    for (size_t at = (size_t)tile->hash[0];; at++) {
        uint32_t *slot = &writer->by_hash[at & (writer->hash_slots - 1)];
        const dmm_tile_survey *other = *slot ? &writer->tiles.tiles[*slot - 1] : NULL;
        if (!other || (memcmp(other->hash, tile->hash, sizeof tile->hash) == 0 &&
                       other->voxels == tile->voxels && tile_cost(other) == tile_cost(tile))) {
            return slot;
        }
    }
}

static dmm_status grow_hash_table(dmm_context *ctx, dmm_writer *writer)
{
    if (2 * writer->tiles.count < writer->hash_slots) {
        return DMM_OK;
    }
    const size_t slots = DMM_MAX(2 * writer->hash_slots, FIRST_HASH_SLOTS);
    uint32_t *table = dmm_alloc_zeroed(ctx, slots, sizeof *table);
    if (!table) {
        return dmm_failure(ctx);
    }
    free(writer->by_hash);
    writer->by_hash = table;
    writer->hash_slots = slots;
    for (uint32_t i = 0; i < writer->tiles.count; i++) {
        *find_slot(writer, &writer->tiles.tiles[i]) = i + 1;
    }
    return DMM_OK;
}

static dmm_status add_group(dmm_context *ctx, dmm_writer *writer)
{
    dmm_index *index = &writer->index;
    DMM_TRY(DMM_RESERVE(ctx, writer->bytes, writer->bytes_capacity, index->group_count + 1));
    writer->bytes[index->group_count] = (dmm_group_bytes){0};
    writer->open_cost = 0;
    return dmm_index_add_group(ctx, index, &(dmm_group){.first_tile = (uint32_t)index->tile_count});
}

static dmm_status add_new_tile(dmm_context *ctx, dmm_writer *writer, const dmm_tile_survey *tile,
                               bool may_share)
{
    dmm_index *index = &writer->index;
    const uint64_t cost = tile_cost(tile);
    if (!may_share || writer->open_cost == 0 || writer->open_cost + cost > GROUP_COST ||
        index->groups[index->group_count - 1].tile_count == DMM_MAX_GROUP_TILES) {
        DMM_TRY(add_group(ctx, writer));
    }
    writer->open_cost += may_share ? cost : 0;
    dmm_survey *tiles = &writer->tiles;
    DMM_TRY(DMM_RESERVE(ctx, tiles->tiles, tiles->capacity, tiles->count + 1));
    tiles->tiles[tiles->count++] = *tile;
    dmm_tile_entry entry = {.group = (uint32_t)index->group_count - 1};
    dmm_box_size(&tile->box, entry.size);
    return dmm_index_add_tile(ctx, index, &entry);
}

static dmm_status add_use(dmm_context *ctx, dmm_writer *writer, const dmm_tile_survey *tile,
                          uint32_t z_offset, bool may_share)
{
    DMM_TRY(grow_hash_table(ctx, writer));
    uint32_t *slot = find_slot(writer, tile);
    if (!*slot) {
        DMM_TRY(add_new_tile(ctx, writer, tile, may_share));
        *slot = (uint32_t)writer->tiles.count;
    }
    const uint32_t *corner = tile->box.min;
    const dmm_tile_use use = {{corner[0], corner[1], corner[2] + z_offset}, *slot - 1};
    DMM_TRY(dmm_index_add_use(ctx, &writer->index, &use));
    dmm_model_entry *model = &writer->index.models[writer->index.model_count - 1];
    const dmm_box box = dmm_index_use_box(&writer->index, &use);
    dmm_box_include(&model->tiling.box, &box);
    model->voxels += tile->voxels;
    model->use_count++;
    return DMM_OK;
}

dmm_status dmm_writer_add_tiles(dmm_context *ctx, dmm_writer *writer, const dmm_grid *grid,
                                const dmm_tiling *tiling, uint32_t z_offset, bool whole)
{
    dmm_model_entry *model = &writer->index.models[writer->index.model_count - 1];
    memcpy(model->tiling.aligned, tiling->aligned, sizeof tiling->aligned);
    if (model->use_count == 0) {
        model->first_use = (uint32_t)writer->index.use_count;
    }
    dmm_survey survey = {0};
    dmm_status status = dmm_survey_grid(ctx, grid, tiling, &survey);
    for (size_t i = 0; i < survey.count && status == DMM_OK; i++) {
        status = add_use(ctx, writer, &survey.tiles[i], z_offset, whole && survey.count == 1);
    }
    free(survey.tiles);
    return status;
}

dmm_status dmm_writer_add_packed(dmm_context *ctx, dmm_writer *writer, dmm_buffer **streams)
{
    dmm_index *index = &writer->index;
    DMM_TRY(add_group(ctx, writer));
    index->models[index->model_count - 1].group = (uint32_t)index->group_count - 1;
    *streams = writer->bytes[index->group_count - 1].streams;
    return DMM_OK;
}

typedef struct ranked_group {
    dmm_writer *writer;
    size_t number;
    uint64_t cost;
} ranked_group;

static int costliest_first(const void *a, const void *b)
{
    const ranked_group *left = a;
    const ranked_group *right = b;
    return (left->cost < right->cost) - (left->cost > right->cost);
}

static dmm_status code_group(dmm_context *ctx, void *user, size_t item, unsigned worker)
{
    (void)worker;
    const ranked_group *ranked = (const ranked_group *)user + item;
    dmm_writer *writer = ranked->writer;
    dmm_group *group = &writer->index.groups[ranked->number];
    return dmm_encode_group(ctx, &writer->index, group, &writer->tiles.tiles[group->first_tile],
                            writer->best, writer->bytes[ranked->number].streams);
}

dmm_status dmm_writer_code_tiles(dmm_context *ctx, dmm_writer *writer)
{
    const dmm_index *index = &writer->index;
    ranked_group *ranked =
        dmm_alloc(ctx, index->group_count - writer->coded_groups, sizeof *ranked);
    if (!ranked) {
        return dmm_failure(ctx);
    }
    size_t count = 0;
    for (size_t number = writer->coded_groups; number < index->group_count; number++) {
        const dmm_group *group = &index->groups[number];
        ranked[count] = (ranked_group){.writer = writer, .number = number};
        for (uint32_t i = 0; i < group->tile_count; i++) {
            ranked[count].cost += tile_cost(&writer->tiles.tiles[group->first_tile + i]);
        }
        count += group->tile_count > 0;
    }
    /* Long tasks first leave the cores least idle at the end. */
    qsort(ranked, count, sizeof *ranked, costliest_first);
    const char *task = writer->streaming ? NULL : "encoding";
    const dmm_status status = dmm_parallel_for(ctx, task, count, code_group, ranked);
    free(ranked);
    writer->coded_groups = index->group_count;
    writer->open_cost = 0;
    return status;
}

static dmm_status code_index(dmm_context *ctx, dmm_writer *writer, dmm_buffer *output)
{
    for (size_t i = 0; i < writer->index.group_count; i++) {
        for (int stream = 0; stream < DMM_STREAMS; stream++) {
            writer->index.groups[i].streams[stream].size = writer->bytes[i].streams[stream].size;
        }
    }
    dmm_buffer coded = {0};
    dmm_coder coder = dmm_coder_encoding(&coded);
    dmm_status status = dmm_code_index(ctx, &coder, &writer->index);
    dmm_coder_finish(&coder);
    dmm_buffer_varint(output, coded.size);
    dmm_buffer_append(output, coded.data, coded.size);
    output->failed |= coded.failed;
    dmm_buffer_release(&coded);
    return status == DMM_OK ? dmm_buffer_status(ctx, output) : status;
}

static dmm_status assemble(dmm_context *ctx, dmm_writer *writer, const dmm_buffer *index,
                           const dmm_buffer *description, dmm_buffer *file)
{
    uint64_t body_size = index->size + description->size;
    bool all_packed = true;
    for (size_t i = 0; i < writer->index.group_count; i++) {
        all_packed &= writer->index.groups[i].tile_count == 0;
        for (int stream = 0; stream < DMM_STREAMS; stream++) {
            body_size += writer->bytes[i].streams[stream].size;
        }
    }
    dmm_container_begin(file, body_size, all_packed);
    dmm_buffer_append(file, index->data, index->size);
    for (int stream = 0; stream < DMM_STREAMS; stream++) {
        for (size_t i = 0; i < writer->index.group_count; i++) {
            dmm_buffer *bytes = &writer->bytes[i].streams[stream];
            dmm_buffer_append(file, bytes->data, bytes->size);
            dmm_buffer_release(bytes);
        }
    }
    dmm_buffer_append(file, description->data, description->size);
    dmm_container_seal(file, all_packed);
    return dmm_buffer_status(ctx, file);
}

dmm_status dmm_writer_finish(dmm_context *ctx, dmm_writer *writer, const dmm_scene *description,
                             void **bytes, size_t *size)
{
    dmm_buffer index = {0};
    dmm_buffer described = {0};
    dmm_buffer file = {0};
    dmm_status status = code_index(ctx, writer, &index);
    if (status == DMM_OK) {
        status = dmm_encode_description(ctx, &writer->index, description, &described);
    }
    if (status == DMM_OK) {
        status = assemble(ctx, writer, &index, &described, &file);
    }
    dmm_buffer_release(&index);
    dmm_buffer_release(&described);
    if (status != DMM_OK) {
        dmm_buffer_release(&file);
    }
    *bytes = file.data;
    *size = file.size;
    return status;
}
