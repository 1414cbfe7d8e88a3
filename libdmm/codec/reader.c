/* Opening a file, and what its index alone can answer. */
#include "libdmm/codec/reader.h"

#include "libdmm/base/cursor.h"
#include "libdmm/base/memory.h"
#include "libdmm/codec/packed.h"
#include "libdmm/model/box.h"
#include "libdmm/model/reliefs.h"

#include <inttypes.h>

enum { LONGEST_VARINT = 10 };

static dmm_status refuse_index(dmm_context *ctx, const dmm_reader *reader)
{
    return DMM_FAIL_AT(ctx, DMM_ERROR_CORRUPT, reader->container.body_start,
                       "the index cannot be decoded, or does not fit the file");
}

/* The streams follow the index layer by layer, then the description, then any unknown parts. */
static dmm_status place_streams(dmm_context *ctx, dmm_reader *reader, uint64_t position)
{
    for (int stream = 0; stream < DMM_STREAMS; stream++) {
        const uint64_t layer_start = position;
        for (size_t i = 0; i < reader->index.group_count; i++) {
            dmm_extent *extent = &reader->index.groups[i].streams[stream];
            extent->start = position;
            position = dmm_add(position, extent->size);
        }
        reader->stream_bytes[stream] = position - layer_start;
    }
    const uint64_t taken = dmm_add(position, reader->index.unknown_bytes);
    if (taken > reader->container.body_size) {
        return refuse_index(ctx, reader);
    }
    reader->description = (dmm_extent){position, reader->container.body_size - taken};
    return DMM_OK;
}

static dmm_status read_index(dmm_context *ctx, dmm_reader *reader)
{
    dmm_container *container = &reader->container;
    const dmm_extent opening = {0, DMM_MIN(container->body_size, LONGEST_VARINT)};
    DMM_TRY(dmm_container_verify(ctx, container, opening));
    dmm_cursor body = dmm_cursor_over(dmm_container_at(container, 0), container->body_size);
    const dmm_cursor index = dmm_cursor_split(&body, dmm_cursor_varint(&body));
    if (body.failed) {
        return refuse_index(ctx, reader);
    }
    DMM_TRY(dmm_container_verify(ctx, container, (dmm_extent){0, body.position}));
    dmm_coder coder = dmm_coder_decoding(index.data, index.size);
    DMM_TRY(dmm_code_index(ctx, &coder, &reader->index));
    return dmm_coder_finish(&coder) ? place_streams(ctx, reader, body.position)
                                    : refuse_index(ctx, reader);
}

dmm_status dmm_reader_open(dmm_context *ctx, const void *bytes, size_t size, dmm_reader **reader)
{
    *reader = NULL;
    dmm_reader *opened = dmm_alloc_zeroed(ctx, 1, sizeof *opened);
    if (!opened) {
        return dmm_failure(ctx);
    }
    dmm_status status = dmm_container_open(ctx, &opened->container, bytes, size);
    if (status == DMM_OK) {
        status = read_index(ctx, opened);
    }
    if (status == DMM_OK) {
        *reader = opened;
    } else {
        dmm_reader_free(opened);
    }
    return status;
}

void dmm_reader_free(dmm_reader *reader)
{
    if (reader) {
        dmm_container_close(&reader->container);
        dmm_index_release(&reader->index);
        free(reader);
    }
}

unsigned dmm_reader_version(const dmm_reader *reader)
{
    (void)reader;
    return DMM_FORMAT_VERSION;
}

size_t dmm_reader_model_count(const dmm_reader *reader)
{
    return reader->index.model_count;
}

dmm_status dmm_reader_check_model(dmm_context *ctx, const dmm_reader *reader, size_t model)
{
    if (model >= reader->index.model_count) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "there is no model %zu: the file has %zu, counted from 0", model,
                        reader->index.model_count);
    }
    return DMM_OK;
}

dmm_status dmm_reader_info(dmm_context *ctx, const dmm_reader *reader, size_t model,
                           dmm_model_info *info)
{
    DMM_TRY(dmm_reader_check_model(ctx, reader, model));
    const dmm_model_entry *entry = &reader->index.models[model];
    const dmm_model_info whole = {.size = {entry->size[0], entry->size[1], entry->size[2]},
                                  .box = entry->tiling.box,
                                  .voxels = entry->voxels,
                                  .coding = entry->packed ? DMM_CODING_PACKED : DMM_CODING_COMPACT,
                                  .reliefs_only = entry->reliefs_only,
                                  .valid = entry->valid,
                                  .tiles = entry->use_count};
    dmm_struct_export(info, &whole, sizeof whole);
    return DMM_OK;
}

static bool is_stream_layer(dmm_layer layer)
{
    return layer >= DMM_LAYER_RELIEFS && layer <= DMM_LAYER_VALUES;
}

uint64_t dmm_reader_layer_bytes(const dmm_reader *reader, dmm_layer layer)
{
    const uint64_t *streams = reader->stream_bytes;
    const uint64_t attributes = reader->description.size + reader->index.unknown_bytes;
    if (layer == DMM_LAYER_INDEX) {
        return reader->container.file_size - streams[0] - streams[1] - streams[2] - attributes;
    }
    if (layer == DMM_LAYER_ATTRIBUTES) {
        return attributes;
    }
    return is_stream_layer(layer) ? streams[layer - DMM_LAYER_RELIEFS] : 0;
}

/* Tiles that share a stream divide its bytes by the areas of their boxes. */
static uint64_t tile_share(const dmm_index *index, uint32_t tile, int stream)
{
    const dmm_group *group = &index->groups[index->tiles[tile].group];
    uint64_t before = 0;
    uint64_t through = 0;
    uint64_t total = 0;
    for (uint32_t i = group->first_tile; i < group->first_tile + group->tile_count; i++) {
        total += dmm_size_area(index->tiles[i].size);
        before = i < tile ? total : before;
        through = i <= tile ? total : through;
    }
    const uint64_t bytes = group->streams[stream].size;
    return total ? bytes * through / total - bytes * before / total : 0;
}

uint64_t dmm_reader_model_bytes(const dmm_reader *reader, size_t model, dmm_layer layer)
{
    const dmm_index *index = &reader->index;
    if (model >= index->model_count || !is_stream_layer(layer)) {
        return 0;
    }
    const dmm_model_entry *entry = &index->models[model];
    const int stream = (int)layer - DMM_LAYER_RELIEFS;
    if (entry->packed && !dmm_box_is_empty(&entry->tiling.box)) {
        return index->groups[entry->group].streams[stream].size;
    }
    uint64_t bytes = 0;
    uint32_t next_new = 0;
    for (uint32_t i = 0; i < entry->use_count; i++) {
        const uint32_t tile = index->uses[entry->first_use + i].tile;
        if (index->tiles[tile].first_model == model && tile >= next_new) {
            bytes += tile_share(index, tile, stream);
            next_new = tile + 1;
        }
    }
    return bytes;
}

dmm_status dmm_reader_verify(dmm_context *ctx, dmm_reader *reader)
{
    return dmm_container_verify(ctx, &reader->container,
                                (dmm_extent){0, reader->container.body_size});
}

dmm_status dmm_reader_verify_group(dmm_context *ctx, dmm_reader *reader, size_t group, int count)
{
    for (int stream = 0; stream < count; stream++) {
        DMM_TRY(dmm_container_verify(ctx, &reader->container,
                                     reader->index.groups[group].streams[stream]));
    }
    return DMM_OK;
}

dmm_status dmm_reader_entry(dmm_context *ctx, dmm_reader *reader, size_t model, dmm_face face,
                            uint32_t row, uint32_t column, uint32_t *depth)
{
    DMM_TRY(dmm_reader_check_model(ctx, reader, model));
    const dmm_model_entry *entry = &reader->index.models[model];
    if (!entry->packed) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT,
                        "only a packed model's entries can be read in place");
    }
    if ((unsigned)face >= DMM_FACES || row >= entry->size[dmm_row_axis((int)face % 3)] ||
        column >= entry->size[dmm_column_axis((int)face % 3)]) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "face %s has no row %" PRIu32 ", column %" PRIu32,
                        dmm_face_name(face), row, column);
    }
    if (dmm_box_is_empty(&entry->tiling.box)) {
        *depth = DMM_INFINITE;
        return DMM_OK;
    }
    return dmm_packed_entry(ctx, &reader->container,
                            reader->index.groups[entry->group].streams[DMM_STREAM_RELIEFS],
                            &entry->tiling.box, entry->size, face, row, column, depth);
}
