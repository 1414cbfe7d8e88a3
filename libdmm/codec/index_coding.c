/* The index as a range-coded stream. An encoder walks its finished index and counts what it has
 * passed; a decoder builds the index as it goes. Values are bounded as they are coded, so a decoded
 * index is always consistent. */
#include "libdmm/base/bits.h"
#include "libdmm/base/memory.h"
#include "libdmm/codec/index.h"
#include "libdmm/codec/packed.h"
#include "libdmm/model/box.h"
#include "libdmm/model/grid.h"

#include <dmm/scene.h>
#include <inttypes.h>
#include <string.h>

enum { MAX_PARTS = 255, MAX_PART_NAME = 32 };

typedef struct index_coder {
    dmm_context *ctx;
    dmm_coder *coder;
    dmm_index *index;
    size_t tiles_passed;
    size_t groups_passed;
    uint32_t previous_size[3];
    struct {
        dmm_bit same_size, same_side, reliefs_only, packed, valid, empty, whole, aligned;
        dmm_bit repeated, joins, framed, flush, full;
        dmm_integer count, side, gap, inset, distance, stream[DMM_STREAMS];
    } models;
} index_coder;

static bool flag(index_coder *state, dmm_bit *model, bool value)
{
    return dmm_code_bit(state->coder, model, value);
}

/* A number of at most `highest`. */
static uint64_t number(index_coder *state, dmm_integer *model, uint64_t highest, uint64_t value)
{
    value = dmm_code_unsigned(state->coder, model, value);
    state->coder->damaged |= value > highest;
    return DMM_MIN(value, highest);
}

/* Parts that a later version may add. This one writes none. */
static dmm_status code_parts(index_coder *state)
{
    dmm_coder *coder = state->coder;
    const uint64_t count = number(state, &(dmm_integer){0}, MAX_PARTS, 0);
    for (uint64_t part = 0; part < count && !coder->damaged; part++) {
        char name[MAX_PART_NAME + 1] = "";
        const uint64_t length = 1 + dmm_code_below(coder, MAX_PART_NAME, 0);
        for (uint64_t i = 0; i < length; i++) {
            name[i] = (char)dmm_code_raw(coder, 7, 0);
        }
        const bool required = dmm_code_raw(coder, 1, 0);
        const uint64_t size = dmm_code_unsigned(coder, &(dmm_integer){0}, 0);
        if (required && !coder->damaged) {
            return DMM_FAIL(state->ctx, DMM_ERROR_UNSUPPORTED,
                            "the file needs the part \"%s\", which a later dmm may know", name);
        }
        state->index->unknown_bytes = dmm_add(state->index->unknown_bytes, size);
    }
    return DMM_OK;
}

static dmm_status code_size(index_coder *state, uint32_t size[3], bool first)
{
    uint32_t *previous = state->previous_size;
    const bool same = !first && flag(state, &state->models.same_size,
                                     memcmp(size, previous, sizeof state->previous_size) == 0);
    for (int axis = 0; axis < 3; axis++) {
        if (same) {
            size[axis] = previous[axis];
        } else if (axis && flag(state, &state->models.same_side, size[axis] == size[axis - 1])) {
            size[axis] = size[axis - 1];
        } else {
            const uint64_t side = dmm_code_unsigned(state->coder, &state->models.side, size[axis]);
            size[axis] = (uint32_t)DMM_MIN(side, UINT32_MAX);
        }
        previous[axis] = size[axis];
    }
    return state->coder->damaged ? DMM_OK : dmm_check_size(state->ctx, size);
}

/* A box within another; neither is empty. */
static void code_inner_box(index_coder *state, const dmm_box *outer, dmm_box *inner)
{
    for (int axis = 0; axis < 3; axis++) {
        const uint32_t min = outer->min[axis];
        const uint32_t max = outer->max[axis];
        if (flag(state, &state->models.flush, inner->min[axis] == min)) {
            inner->min[axis] = min;
        } else {
            state->coder->damaged |= max - min < 2;
            const uint64_t inset =
                dmm_code_below(state->coder, max - min - 1, inner->min[axis] - min - 1);
            inner->min[axis] = DMM_MIN(min + 1 + (uint32_t)inset, max - 1);
        }
        const bool was_flush = inner->min[axis] == min;
        dmm_bit *model = was_flush ? &state->models.flush : &state->models.whole;
        if (flag(state, model, max - inner->max[axis] == inner->min[axis] - min)) {
            state->coder->damaged |= max - inner->min[axis] <= inner->min[axis] - min;
            inner->max[axis] = DMM_MAX(max - (inner->min[axis] - min), inner->min[axis] + 1);
        } else {
            inner->max[axis] = max - (uint32_t)dmm_code_below(state->coder, max - inner->min[axis],
                                                              max - inner->max[axis]);
        }
    }
}

static dmm_status pass_group(index_coder *state)
{
    state->groups_passed++;
    const dmm_group group = {.first_tile = (uint32_t)state->tiles_passed};
    return dmm_encoding(state->coder) ? DMM_OK
                                      : dmm_index_add_group(state->ctx, state->index, &group);
}

static dmm_status code_new_tile(index_coder *state, const dmm_box *cell, bool alone,
                                size_t model_number, dmm_tile_use *use)
{
    dmm_index *index = state->index;
    const bool encoding = dmm_encoding(state->coder);
    dmm_box box = encoding ? dmm_index_use_box(index, use) : *cell;
    if (!alone) {
        code_inner_box(state, cell, &box);
    }
    const size_t tile = state->tiles_passed;
    const size_t last_group = state->groups_passed - 1;
    const bool may_join = tile > 0 && index->tiles[tile - 1].group == last_group &&
                          tile - index->groups[last_group].first_tile < DMM_MAX_GROUP_TILES;
    if (!may_join ||
        !flag(state, &state->models.joins, encoding && index->tiles[tile].group == last_group)) {
        DMM_TRY(pass_group(state));
    }
    state->tiles_passed++;
    *use = (dmm_tile_use){{box.min[0], box.min[1], box.min[2]}, (uint32_t)tile};
    dmm_tile_entry entry = {.group = (uint32_t)state->groups_passed - 1,
                            .first_model = (uint32_t)model_number};
    dmm_box_size(&box, entry.size);
    return encoding ? DMM_OK : dmm_index_add_tile(state->ctx, index, &entry);
}

static void code_repeated_tile(index_coder *state, const dmm_box *cell, dmm_tile_use *use)
{
    const size_t last = state->tiles_passed - 1;
    use->tile = (uint32_t)(last - number(state, &state->models.distance, last, last - use->tile));
    for (int axis = 0; axis < 3; axis++) {
        const uint32_t room = cell->max[axis] - cell->min[axis];
        const uint32_t side = state->index->tiles[use->tile].size[axis];
        state->coder->damaged |= side > room;
        const uint64_t places = side > room ? 1 : room - side + 1;
        use->corner[axis] =
            cell->min[axis] +
            (uint32_t)dmm_code_below(state->coder, places, use->corner[axis] - cell->min[axis]);
    }
}

static dmm_status code_tiles(index_coder *state, dmm_model_entry *model, size_t model_number)
{
    dmm_index *index = state->index;
    dmm_tiling *tiling = &model->tiling;
    const bool encoding = dmm_encoding(state->coder);
    for (int axis = 0; axis < 3; axis++) {
        if (tiling->box.min[axis] / DMM_TILE_SIDE != (tiling->box.max[axis] - 1) / DMM_TILE_SIDE) {
            tiling->aligned[axis] = flag(state, &state->models.aligned, tiling->aligned[axis]);
        }
    }
    const uint64_t cells = dmm_tiling_count(tiling);
    model->use_count = 1 + (uint32_t)dmm_code_below(state->coder, cells, model->use_count - 1);
    if (!encoding) {
        model->first_use = (uint32_t)index->use_count;
        DMM_TRY(state->coder->damaged ? DMM_OK
                                      : dmm_index_admit_uses(state->ctx, index, model->use_count));
    }
    uint64_t next_cell = 0;
    for (uint32_t i = 0; i < model->use_count && !state->coder->damaged; i++) {
        dmm_tile_use use = encoding ? index->uses[model->first_use + i] : (dmm_tile_use){0};
        const uint64_t spare = cells - next_cell - (model->use_count - i);
        const uint64_t gap = encoding ? dmm_tiling_cell_at(tiling, use.corner) - next_cell : 0;
        next_cell += spare ? number(state, &state->models.gap, spare, gap) : 0;
        const dmm_box cell = dmm_tiling_cell_box(tiling, next_cell++);
        if (state->tiles_passed &&
            flag(state, &state->models.repeated, use.tile < state->tiles_passed)) {
            code_repeated_tile(state, &cell, &use);
        } else {
            DMM_TRY(code_new_tile(state, &cell, cells == 1, model_number, &use));
        }
        DMM_TRY(encoding ? DMM_OK : dmm_index_add_use(state->ctx, index, &use));
    }
    return DMM_OK;
}

static void code_voxel_count(index_coder *state, dmm_model_entry *model)
{
    uint32_t extent[3];
    dmm_box_size(&model->tiling.box, extent);
    const uint64_t volume = dmm_size_volume(extent);
    if (flag(state, &state->models.full, model->voxels == volume)) {
        model->voxels = volume;
    } else {
        model->voxels = dmm_code_below(state->coder, volume, model->voxels);
    }
}

static dmm_status code_model(index_coder *state, dmm_model_entry *model, size_t model_number)
{
    DMM_TRY(code_size(state, model->size, model_number == 0));
    if (state->coder->damaged) {
        return DMM_OK;
    }
    model->reliefs_only = flag(state, &state->models.reliefs_only, model->reliefs_only);
    model->packed = flag(state, &state->models.packed, model->packed);
    model->valid =
        !(model->reliefs_only && model->packed) || flag(state, &state->models.valid, model->valid);
    const dmm_box whole = dmm_box_of_size(model->size);
    if (dmm_box_is_empty(&whole) ||
        flag(state, &state->models.empty, dmm_box_is_empty(&model->tiling.box))) {
        state->coder->damaged |= !model->valid;
        return DMM_OK;
    }
    code_inner_box(state, &whole, &model->tiling.box);
    if (model->valid) {
        code_voxel_count(state, model);
    }
    if (!model->packed) {
        return code_tiles(state, model, model_number);
    }
    model->group = (uint32_t)state->groups_passed;
    return pass_group(state);
}

static void code_stream_sizes(index_coder *state, dmm_group *group)
{
    for (int stream = 0; stream < DMM_STREAMS; stream++) {
        if (stream != DMM_STREAM_RELIEFS || group->tile_count) {
            group->streams[stream].size = dmm_code_unsigned(
                state->coder, &state->models.stream[stream], group->streams[stream].size);
        }
        if (stream != DMM_STREAM_RELIEFS && group->tile_count == 1 && group->streams[stream].size) {
            group->framed[stream] = flag(state, &state->models.framed, group->framed[stream]);
        }
    }
}

dmm_status dmm_code_index(dmm_context *ctx, dmm_coder *coder, dmm_index *index)
{
    index_coder state = {.ctx = ctx, .coder = coder, .index = index};
    DMM_TRY(code_parts(&state));
    const uint64_t count = dmm_code_unsigned(coder, &state.models.count, index->model_count);
    if (count > DMM_MAX_MODELS && !coder->damaged) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "%" PRIu64 " models are over the limit of %" PRIu32,
                        count, DMM_MAX_MODELS);
    }
    for (size_t i = 0; i < count && !coder->damaged; i++) {
        dmm_model_entry model = dmm_encoding(coder) ? index->models[i] : (dmm_model_entry){0};
        DMM_TRY(code_model(&state, &model, i));
        DMM_TRY(dmm_encoding(coder) ? DMM_OK : dmm_index_add_model(ctx, index, &model));
        if (model.packed && !dmm_box_is_empty(&model.tiling.box)) {
            index->groups[model.group].streams[DMM_STREAM_RELIEFS].size =
                dmm_packed_size(&model.tiling.box);
        }
    }
    for (size_t i = 0; i < index->group_count && !coder->damaged; i++) {
        code_stream_sizes(&state, &index->groups[i]);
    }
    return DMM_OK;
}
