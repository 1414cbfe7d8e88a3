#include "libdmm/codec/compact/group.h"

#include "libdmm/base/bits.h"
#include "libdmm/codec/compact/layers.h"
#include "libdmm/codec/compact/noise.h"
#include "libdmm/model/box.h"

enum { FEWEST_MIXER_BITS = 13, MOST_MIXER_BITS = 17 };

/* Smaller tiles are always modelled, since that takes little time even on noise. */
enum { LARGE_TILE_VOXELS = 1 << 19, SHORTEST_FRAMED = 200 };

/* Tables sized to the tiles keep start-up short. */
static unsigned mixer_bits(const dmm_index *index, const dmm_group *group)
{
    uint64_t area = 0;
    for (uint32_t i = 0; i < group->tile_count; i++) {
        area += dmm_size_area(index->tiles[group->first_tile + i].size);
    }
    return DMM_MIN(DMM_MAX(dmm_bit_length(area) + 3, FEWEST_MIXER_BITS), MOST_MIXER_BITS);
}

static void release_layers(dmm_layer_coder layers[DMM_STREAMS])
{
    for (int stream = 0; stream < DMM_STREAMS; stream++) {
        dmm_mixer_release(&layers[stream].mixer);
    }
}

static dmm_status model_layer(dmm_context *ctx, dmm_layer_coder *layer, int stream, dmm_tile *tile,
                              const dmm_tile_survey *survey)
{
    switch (stream) {
    case DMM_STREAM_RELIEFS:
        return dmm_code_reliefs(ctx, layer, tile, dmm_choose_axis_order(tile));
    case DMM_STREAM_RESIDUAL:
        return dmm_code_residual(ctx, layer, tile);
    default:
        return dmm_code_values(ctx, layer, tile, survey->lowest, survey->highest, NULL);
    }
}

static dmm_status encode_together(dmm_context *ctx, dmm_layer_coder layers[DMM_STREAMS],
                                  const dmm_tile_survey *survey)
{
    dmm_tile tile;
    dmm_status status = dmm_tile_load(ctx, &tile, survey->grid, &survey->box);
    for (int stream = 0; stream < DMM_STREAMS && status == DMM_OK; stream++) {
        status = model_layer(ctx, &layers[stream], stream, &tile, survey);
    }
    dmm_tile_release(&tile);
    return status;
}

static bool is_noise(int stream, const dmm_tile *tile, const dmm_tile_survey *survey)
{
    const uint64_t volume = dmm_size_volume(tile->size);
    if (stream == DMM_STREAM_RESIDUAL) {
        return volume > UINT64_C(4) * LARGE_TILE_VOXELS && survey->shape_runs > volume / 12;
    }
    return stream == DMM_STREAM_VALUES && survey->voxels > LARGE_TILE_VOXELS &&
           survey->value_runs - survey->shape_runs > survey->voxels / 3;
}

/* Modelling that spends this much may have missed long repeats, which zstd finds. */
static bool is_costly(int stream, size_t bytes, const dmm_tile *tile, const dmm_tile_survey *survey)
{
    const uint64_t plain_bits =
        stream == DMM_STREAM_RESIDUAL ? dmm_size_volume(tile->size) : 8 * survey->voxels;
    return stream != DMM_STREAM_RELIEFS && bytes >= SHORTEST_FRAMED && 8 * bytes > plain_bits / 16;
}

/* Keeps the smaller of the two in `kept`, and says whether that is the rival. */
static bool keep_smaller(dmm_buffer *kept, dmm_buffer *rival, bool rival_wins)
{
    rival_wins |= rival->size < kept->size || rival->failed;
    rival_wins &= !kept->failed;
    if (rival_wins) {
        const dmm_buffer loser = *kept;
        *kept = *rival;
        *rival = loser;
    }
    dmm_buffer_release(rival);
    return rival_wins;
}

static dmm_status try_axis_orders(dmm_context *ctx, dmm_tile *tile, unsigned bits, dmm_buffer *kept)
{
    dmm_status status = DMM_OK;
    for (unsigned order = 0; order < DMM_AXIS_ORDERS && status == DMM_OK; order++) {
        dmm_buffer rival = {0};
        dmm_layer_coder layer = {.coder = dmm_coder_encoding(&rival), .mixer_bits = bits};
        status = dmm_code_reliefs(ctx, &layer, tile, order);
        dmm_coder_finish(&layer.coder);
        dmm_mixer_release(&layer.mixer);
        keep_smaller(kept, &rival, order == 0);
    }
    return status;
}

static dmm_status encode_layer_alone(dmm_context *ctx, dmm_layer_coder *layer, int stream,
                                     dmm_tile *tile, const dmm_tile_survey *survey, bool best,
                                     bool *framed)
{
    dmm_buffer *output = layer->coder.output;
    if (best && stream == DMM_STREAM_RELIEFS) {
        return try_axis_orders(ctx, tile, layer->mixer_bits, output);
    }
    const bool skipped = !best && is_noise(stream, tile, survey);
    if (!skipped) {
        DMM_TRY(model_layer(ctx, layer, stream, tile, survey));
        dmm_coder_finish(&layer->coder);
        dmm_mixer_release(&layer->mixer);
        if (!is_costly(stream, output->size, tile, survey)) {
            return DMM_OK;
        }
    }
    dmm_buffer frame = {0};
    const dmm_status status = stream == DMM_STREAM_RESIDUAL
                                  ? dmm_frame_occupancy(ctx, tile, &frame)
                                  : dmm_frame_values(ctx, tile, survey, &frame);
    *framed = keep_smaller(output, &frame, skipped);
    return status;
}

/* A tile that has its streams to itself can choose how each is coded. */
static dmm_status encode_alone(dmm_context *ctx, dmm_layer_coder layers[DMM_STREAMS],
                               const dmm_tile_survey *survey, bool best, dmm_group *group)
{
    dmm_tile tile;
    dmm_status status = dmm_tile_load(ctx, &tile, survey->grid, &survey->box);
    for (int stream = 0; stream < DMM_STREAMS && status == DMM_OK; stream++) {
        status = encode_layer_alone(ctx, &layers[stream], stream, &tile, survey, best,
                                    &group->framed[stream]);
    }
    dmm_tile_release(&tile);
    return status;
}

dmm_status dmm_encode_group(dmm_context *ctx, const dmm_index *index, dmm_group *group,
                            const dmm_tile_survey *tiles, bool best,
                            dmm_buffer streams[DMM_STREAMS])
{
    dmm_layer_coder layers[DMM_STREAMS];
    for (int stream = 0; stream < DMM_STREAMS; stream++) {
        layers[stream] = (dmm_layer_coder){.coder = dmm_coder_encoding(&streams[stream]),
                                           .mixer_bits = mixer_bits(index, group)};
    }
    dmm_status status = DMM_OK;
    if (group->tile_count == 1) {
        status = encode_alone(ctx, layers, tiles, best, group);
    } else {
        for (uint32_t i = 0; i < group->tile_count && status == DMM_OK; i++) {
            status = encode_together(ctx, layers, &tiles[i]);
        }
        for (int stream = 0; stream < DMM_STREAMS; stream++) {
            dmm_coder_finish(&layers[stream].coder);
        }
    }
    release_layers(layers);
    for (int stream = 0; stream < DMM_STREAMS && status == DMM_OK; stream++) {
        status = dmm_buffer_status(ctx, &streams[stream]);
    }
    return status;
}

typedef struct group_decoder {
    const dmm_container *container;
    const dmm_group *group;
    int stream_count;
    dmm_layer_coder layers[DMM_STREAMS];
} group_decoder;

/* At the group's end, a stream must also have been used up. */
static dmm_status check_streams(dmm_context *ctx, group_decoder *decoder, bool ended)
{
    static const char *const names[DMM_STREAMS] = {"reliefs", "residual", "values"};
    for (int stream = 0; stream < DMM_STREAMS && stream < decoder->stream_count; stream++) {
        dmm_coder *coder = &decoder->layers[stream].coder;
        if (!decoder->group->framed[stream] &&
            (ended ? !dmm_coder_finish(coder) : coder->damaged)) {
            const uint64_t start = decoder->group->streams[stream].start;
            return DMM_FAIL_AT(ctx, DMM_ERROR_CORRUPT, decoder->container->body_start + start,
                               "a tile's %s cannot be decoded", names[stream]);
        }
    }
    return DMM_OK;
}

static dmm_status decode_voxels(dmm_context *ctx, group_decoder *decoder, dmm_tile *tile,
                                dmm_grid **grid)
{
    const dmm_group *group = decoder->group;
    if (group->framed[DMM_STREAM_RESIDUAL]) {
        const dmm_cursor frame = dmm_group_stream(decoder->container, group, DMM_STREAM_RESIDUAL);
        DMM_TRY(dmm_unframe_occupancy(ctx, frame, tile));
    } else {
        DMM_TRY(dmm_code_residual(ctx, &decoder->layers[DMM_STREAM_RESIDUAL], tile));
    }
    DMM_TRY(check_streams(ctx, decoder, false));
    DMM_TRY(dmm_grid_new(ctx, tile->size, grid));
    if (group->framed[DMM_STREAM_VALUES]) {
        const dmm_cursor frame = dmm_group_stream(decoder->container, group, DMM_STREAM_VALUES);
        return dmm_unframe_values(ctx, frame, tile, *grid);
    }
    return dmm_code_values(ctx, &decoder->layers[DMM_STREAM_VALUES], tile, 0, 0, *grid);
}

static dmm_status decode_tile(dmm_context *ctx, group_decoder *decoder, const uint32_t size[3],
                              dmm_tile *tile, dmm_grid **grid)
{
    DMM_TRY(dmm_tile_init(ctx, tile, size));
    DMM_TRY(dmm_code_reliefs(ctx, &decoder->layers[DMM_STREAM_RELIEFS], tile, 0));
    DMM_TRY(check_streams(ctx, decoder, false));
    if (decoder->stream_count > 1) {
        DMM_TRY(decode_voxels(ctx, decoder, tile, grid));
    }
    return check_streams(ctx, decoder, false);
}

dmm_status dmm_decode_group(dmm_context *ctx, const dmm_container *container,
                            const dmm_index *index, const dmm_group *group, bool reliefs_only,
                            dmm_tile_fn *take, void *user)
{
    group_decoder decoder = {
        .container = container, .group = group, .stream_count = reliefs_only ? 1 : DMM_STREAMS};
    for (int stream = 0; stream < decoder.stream_count; stream++) {
        const dmm_cursor bytes = dmm_group_stream(container, group, stream);
        decoder.layers[stream].coder = dmm_coder_decoding(bytes.data, bytes.size);
        decoder.layers[stream].mixer_bits = mixer_bits(index, group);
    }
    dmm_status status = DMM_OK;
    for (uint32_t i = 0; i < group->tile_count && status == DMM_OK; i++) {
        const uint32_t number = group->first_tile + i;
        dmm_tile tile;
        dmm_grid *grid = NULL;
        status = decode_tile(ctx, &decoder, index->tiles[number].size, &tile, &grid);
        if (status == DMM_OK) {
            status = take(ctx, user, number, &tile, grid);
        }
        dmm_grid_free(grid);
        dmm_tile_release(&tile);
    }
    release_layers(decoder.layers);
    return status == DMM_OK ? check_streams(ctx, &decoder, true) : status;
}
