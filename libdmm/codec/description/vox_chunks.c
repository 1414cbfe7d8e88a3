/* The chunks of a skeleton, field by field. Each int32 is first asked whether it is what the editor
 * would have written. */
#include "libdmm/codec/description/vox_chunks.h"

#include "libdmm/base/memory.h"
#include "libdmm/codec/description/vox_order.h"

enum { INDICES = 256, EDITOR_NOTES = 32, LATER_VERSION = 200 };

typedef enum field {
    FILE_VERSION,
    PACK_COUNT,
    NODE_ID,
    CHILD,
    SHARED_CHILD, /* where the next id is already spoken for */
    RESERVED,
    LAYER_OF_NODE,
    FRAMES,
    GROUP_COUNT,
    GROUP_MEMBER,
    MODEL,
    FIRST_MATERIAL,
    LIST_ID,
    NOTE_COUNT,
    CHUNK_ID,
    FIELDS
} field;

/* How often in 1000 each is as expected. */
static const int AS_EXPECTED[FIELDS] = {
    [FILE_VERSION] = 700, [PACK_COUNT] = 950,   [NODE_ID] = 980,       [CHILD] = 980,
    [SHARED_CHILD] = 500, [RESERVED] = 995,     [LAYER_OF_NODE] = 930, [FRAMES] = 985,
    [GROUP_COUNT] = 700,  [GROUP_MEMBER] = 850, [MODEL] = 900,         [FIRST_MATERIAL] = 600,
    [LIST_ID] = 998,      [NOTE_COUNT] = 950,   [CHUNK_ID] = 600,
};

typedef struct chunk_model {
    dmm_vox_stream stream;
    dmm_order_model order;
    dmm_cursor content; /* what the encoder has left of the chunk */
    uint32_t models;
    dmm_bit expected[FIELDS];
    dmm_integer misses[FIELDS];
    uint32_t last[FIELDS];
    uint32_t next_model;
    uint8_t scan;
    dmm_bit same_scan;
} chunk_model;

static void emit(chunk_model *model, uint32_t value, size_t width)
{
    if (model->stream.out) {
        dmm_buffer_uint(model->stream.out, value, width);
    }
}

/* A value that is not the expected one is coded by its distance from `near`. */
static uint32_t code_value(chunk_model *model, field which, uint32_t expected, uint32_t near,
                           uint32_t value)
{
    dmm_coder *coder = model->stream.coder;
    if (dmm_code_bit(coder, &model->expected[which], value == expected)) {
        value = expected;
    } else {
        const int32_t distance = (int32_t)(value - near);
        value = near + (uint32_t)dmm_code_signed(coder, &model->misses[which], distance);
    }
    model->last[which] = value;
    return value;
}

static uint32_t code_field(chunk_model *model, field which, uint32_t expected, uint32_t near)
{
    const uint32_t value =
        code_value(model, which, expected, near, dmm_cursor_u32(&model->content));
    emit(model, value, 4);
    return value;
}

static uint32_t code_usual(chunk_model *model, field which, uint32_t expected)
{
    return code_field(model, which, expected, expected);
}

static void emit_span(chunk_model *model, dmm_span span)
{
    if (model->stream.out) {
        dmm_vox_put_rest(model->stream.out, dmm_span_bytes(&model->stream, span));
    }
}

static void code_dict(chunk_model *model, dmm_dict_role role)
{
    emit_span(model, dmm_vox_code_dict(&model->stream, role, &model->content));
}

static void code_scan(chunk_model *model)
{
    dmm_coder *coder = model->stream.coder;
    const uint8_t scan = (uint8_t)dmm_cursor_uint(&model->content, 1);
    if (!dmm_code_bit(coder, &model->same_scan, scan == model->scan)) {
        const bool ordinary = dmm_code_fixed(coder, DMM_CERTAIN - DMM_CERTAIN / 64, scan < 48);
        model->scan = (uint8_t)dmm_code_below(coder, ordinary ? 48 : INDICES, scan);
    }
    emit(model, model->scan, 1);
}

static uint32_t code_node(chunk_model *model, dmm_dict_role role)
{
    const uint32_t id = code_usual(model, NODE_ID, model->order.node + 1);
    model->order.node = id;
    dmm_order_set_pending(&model->order, id, false);
    code_dict(model, role);
    return id;
}

static void code_transform(chunk_model *model)
{
    const uint32_t id = code_node(model, DMM_ROLE_NODE);
    model->order.child = dmm_order_is_pending(&model->order, id + 1)
                             ? code_usual(model, SHARED_CHILD, model->order.child)
                             : code_field(model, CHILD, id + 1, model->order.child);
    code_usual(model, RESERVED, DMM_VOX_NONE);
    const uint32_t layer = model->last[LAYER_OF_NODE];
    code_field(model, LAYER_OF_NODE, id == 0 ? DMM_VOX_NONE : layer == DMM_VOX_NONE ? 0 : layer, 0);
    for (uint32_t left = code_usual(model, FRAMES, 1); left && dmm_vox_running(&model->stream);
         left--) {
        code_dict(model, DMM_ROLE_FRAME);
    }
}

static void code_group(chunk_model *model)
{
    const uint32_t id = code_node(model, DMM_ROLE_OTHER);
    const uint32_t count =
        code_field(model, GROUP_COUNT, id == 1 ? model->models : model->last[GROUP_COUNT], 1);
    uint32_t member = id;
    uint32_t step = 2;
    for (uint32_t i = 0; i < count && dmm_vox_running(&model->stream); i++) {
        const uint32_t next = code_field(model, GROUP_MEMBER, member + (i ? step : 1), member + 1);
        step = i ? next - member : step;
        member = next;
        dmm_order_set_pending(&model->order, member, true);
    }
}

static void code_shape(chunk_model *model)
{
    code_node(model, DMM_ROLE_OTHER);
    for (uint32_t left = code_usual(model, FRAMES, 1); left && dmm_vox_running(&model->stream);
         left--) {
        const uint32_t last = model->last[MODEL];
        const uint32_t expected = model->next_model < model->models ? model->next_model : last;
        const uint32_t shown = code_field(model, MODEL, expected, last);
        model->next_model = DMM_MAX(model->next_model, shown + 1);
        code_dict(model, DMM_ROLE_OTHER);
    }
}

/* Layers, materials and cameras count up. */
static void code_listed(chunk_model *model, dmm_dict_role role)
{
    if (model->order.run > 1) {
        code_usual(model, LIST_ID, model->last[LIST_ID] + 1);
    } else if (role == DMM_ROLE_MATERIAL) {
        model->last[LIST_ID] = code_field(model, FIRST_MATERIAL, 1, 0);
    } else {
        code_usual(model, LIST_ID, 0);
    }
    code_dict(model, role);
}

/* Codes an index by its rank among those not used yet. */
static uint8_t code_unused(dmm_coder *coder, const bool *used, unsigned left, uint8_t index)
{
    uint64_t rank = 0;
    for (unsigned i = 0; i < index; i++) {
        rank += !used[i];
    }
    rank = dmm_code_below(coder, left, rank);
    for (index = 0; used[index] || rank-- > 0; index++) {
    }
    return index;
}

/* Untouched, the map is 1, 2 ... 255, 0. */
static void code_imap(chunk_model *model)
{
    dmm_coder *coder = model->stream.coder;
    bool used[INDICES] = {false};
    dmm_bit guessed[3][3] = {0};
    uint8_t last = 0;
    unsigned last_hit = 0;
    for (unsigned i = 0; i < INDICES; i++) {
        uint8_t index = (uint8_t)dmm_cursor_uint(&model->content, 1);
        const uint8_t guesses[2] = {(uint8_t)(i + 1), (uint8_t)(last + 1)};
        unsigned hit = 0;
        while (hit < 2 && (used[guesses[hit]] || (hit && guesses[1] == guesses[0]) ||
                           !dmm_code_bit(coder, &guessed[last_hit][hit], index == guesses[hit]))) {
            hit++;
        }
        last = hit < 2 ? guesses[hit] : code_unused(coder, used, INDICES - i, index);
        last_hit = hit;
        used[last] = true;
        emit(model, last, 1);
    }
}

static void code_notes(chunk_model *model)
{
    dmm_vox_stream *stream = &model->stream;
    const size_t start = stream->pool.size;
    dmm_buffer_text(&stream->pool, "NOTE");
    dmm_span note = dmm_span_since(stream, start);
    dmm_key_model key = dmm_key_model_new(note);
    dmm_number_model numbers = dmm_number_model_new();
    key.unchanged = dmm_prior(970);
    key.is_numbers = dmm_prior(100);
    key.recent_count = 1; /* the empty note */
    for (uint32_t left = code_field(model, NOTE_COUNT, EDITOR_NOTES, 0);
         left && dmm_vox_running(stream); left--) {
        note = dmm_vox_code_value(stream, &key, &numbers, &note, dmm_vox_string(&model->content));
        emit(model, note.size, 4);
        emit_span(model, note);
    }
}

static void code_content(chunk_model *model, dmm_kind kind)
{
    switch (kind) {
    case DMM_KIND_PACK:
        code_usual(model, PACK_COUNT, model->models);
        break;
    case DMM_KIND_SIZE:
        break;
    case DMM_KIND_XYZI:
    case DMM_KIND_TDCZ:
        code_scan(model);
        break;
    case DMM_KIND_TRANSFORM:
        code_transform(model);
        break;
    case DMM_KIND_GROUP:
        code_group(model);
        break;
    case DMM_KIND_SHAPE:
        code_shape(model);
        break;
    case DMM_KIND_LAYER:
        code_listed(model, DMM_ROLE_LAYER);
        code_usual(model, RESERVED, DMM_VOX_NONE);
        break;
    case DMM_KIND_RGBA:
        emit(model, DMM_VOX_PALETTE_BYTES, 2);
        break;
    case DMM_KIND_IMAP:
        code_imap(model);
        break;
    case DMM_KIND_MATERIAL:
        code_listed(model, DMM_ROLE_MATERIAL);
        break;
    case DMM_KIND_CAMERA:
        code_listed(model, DMM_ROLE_CAMERA);
        break;
    case DMM_KIND_NOTE:
        code_notes(model);
        break;
    default:
        code_dict(model, kind == DMM_KIND_META ? DMM_ROLE_OTHER : DMM_ROLE_SETTING);
    }
}

/* Codes bytes whose length the decoder has to put at that offset. */
static void code_measured(chunk_model *model, dmm_cursor bytes, size_t offset)
{
    dmm_buffer *out = model->stream.out;
    const size_t start = out ? out->size : 0;
    dmm_vox_code_bytes(&model->stream, bytes, out);
    if (out) {
        dmm_vox_patch_u32(out, offset, out->size - start);
    }
}

static void code_chunk(chunk_model *model, dmm_kind kind, const dmm_chunk *chunk)
{
    dmm_buffer *out = model->stream.out;
    const uint32_t id = kind == DMM_KIND_UNKNOWN
                            ? code_value(model, CHUNK_ID, model->last[CHUNK_ID], 0, chunk->id)
                            : dmm_kind_id(kind);
    const size_t mark = out ? dmm_chunk_begin(out, id) : 0;
    if (kind == DMM_KIND_UNKNOWN) {
        code_measured(model, chunk->content, mark - 8);
        code_measured(model, chunk->children, mark - 4);
        return;
    }
    model->content = chunk->content;
    code_content(model, kind);
    if (out) {
        dmm_chunk_end(out, mark);
    }
}

/* Spares the encoder parsing each of 256 equal materials. */
static bool repeats_material(const dmm_chunk *chunk, const dmm_chunk *last)
{
    return last->content.data && chunk->id == last->id && !chunk->children.size &&
           chunk->content.size == last->content.size &&
           memcmp(chunk->content.data + 4, last->content.data + 4, last->content.size - 4) == 0;
}

static void code_chunks(chunk_model *model, dmm_cursor chunks)
{
    dmm_chunk last = {0};
    while (dmm_vox_running(&model->stream)) {
        model->stream.ahead = chunks;
        dmm_chunk chunk = {0};
        dmm_kind kind = DMM_KIND_END;
        if (dmm_chunk_next(&chunks, &chunk)) {
            kind = model->order.last == DMM_KIND_MATERIAL && repeats_material(&chunk, &last)
                       ? DMM_KIND_MATERIAL
                       : dmm_kind_of(chunk);
        }
        kind = dmm_code_kind(&model->stream, &model->order, kind);
        if (kind == DMM_KIND_END) {
            break;
        }
        code_chunk(model, kind, &chunk);
        last = chunk;
    }
}

static void code_skeleton(chunk_model *model, dmm_skeleton skeleton)
{
    static const uint8_t empty_main[DMM_VOX_CHUNK_HEADER] = "MAIN";
    dmm_coder *coder = model->stream.coder;
    dmm_buffer *out = model->stream.out;
    skeleton.version =
        code_value(model, FILE_VERSION, DMM_VOX_PLAIN_VERSION, LATER_VERSION, skeleton.version);
    bool regular = !skeleton.claimed && !skeleton.actual && !skeleton.trailing.size &&
                   skeleton.chunks.size >= sizeof empty_main &&
                   memcmp(skeleton.chunks.data, empty_main, sizeof empty_main) == 0;
    regular = dmm_code_fixed(coder, DMM_CERTAIN - DMM_CERTAIN / 64, regular);
    if (regular) {
        dmm_cursor_take(&skeleton.chunks, sizeof empty_main);
    } else {
        skeleton.claimed = (uint32_t)dmm_code_raw(coder, 32, skeleton.claimed);
        skeleton.actual = (uint32_t)dmm_code_raw(coder, 32, skeleton.actual);
    }
    if (out) {
        dmm_skeleton_put_header(out, &skeleton);
        dmm_buffer_append(out, empty_main, regular ? sizeof empty_main : 0);
    }
    code_chunks(model, skeleton.chunks);
    if (!regular) {
        code_measured(model, skeleton.trailing, 12);
    }
}

static bool can_be_modelled(const dmm_buffer *bytes, dmm_skeleton *skeleton)
{
    if (bytes->size > DMM_MODELLED_LIMIT ||
        !dmm_skeleton_open(bytes->data, bytes->size, skeleton)) {
        return false;
    }
    dmm_cursor chunks = skeleton->chunks;
    for (dmm_chunk chunk; dmm_chunk_next(&chunks, &chunk);) {
    }
    return !chunks.failed;
}

dmm_status dmm_code_vox_chunks(dmm_context *ctx, dmm_coder *coder, size_t models,
                               uint32_t first_height, dmm_buffer *bytes)
{
    chunk_model model = {.stream = {.ctx = ctx,
                                    .coder = coder,
                                    .out = dmm_encoding(coder) ? NULL : bytes,
                                    .half_height = first_height / 2},
                         .models = (uint32_t)models,
                         .same_scan = dmm_prior(750)};
    dmm_vox_stream *stream = &model.stream;
    dmm_skeleton skeleton = {0};
    const bool modelled = dmm_encoding(coder) && can_be_modelled(bytes, &skeleton);
    if (dmm_code_fixed(coder, DMM_CERTAIN - DMM_CERTAIN / 256, modelled)) {
        dmm_order_start(&model.order, models);
        for (int i = 0; i < FIELDS; i++) {
            model.expected[i] = dmm_prior(AS_EXPECTED[i]);
        }
        code_skeleton(&model, skeleton);
        dmm_vox_running(stream);
    } else {
        dmm_vox_code_bytes(stream, dmm_cursor_over(bytes->data, bytes->size), stream->out);
    }
    const bool failed = stream->pool.failed || bytes->failed;
    free(stream->dicts);
    dmm_buffer_release(&stream->pool);
    dmm_bytes_model_release(&stream->text);
    DMM_TRY(stream->status);
    if (failed) {
        return DMM_FAIL(ctx, DMM_ERROR_MEMORY, "out of memory");
    }
    return dmm_require_memory(ctx, bytes->size, "the VOX chunks");
}
