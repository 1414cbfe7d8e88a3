#include "libdmm/codec/description/vox_order.h"

enum { IMAP_BYTES = 256 };

/* The layout has a letter a field: int32, byte, DICT, STRING, the palette's count, a permutation.
 * What follows * repeats as often as an int32 says. */
static const struct {
    char id[5];
    char layout[8];
} KINDS[DMM_KINDS] = {
    [DMM_KIND_PACK] = {"PACK", "i"},
    [DMM_KIND_SIZE] = {"SIZE", ""},
    [DMM_KIND_XYZI] = {"XYZI", "b"},
    [DMM_KIND_TDCZ] = {"TDCZ", "b"},
    [DMM_KIND_TRANSFORM] = {"nTRN", "iDiii*D"},
    [DMM_KIND_GROUP] = {"nGRP", "iD*i"},
    [DMM_KIND_SHAPE] = {"nSHP", "iD*iD"},
    [DMM_KIND_LAYER] = {"LAYR", "iDi"},
    [DMM_KIND_RGBA] = {"RGBA", "c"},
    [DMM_KIND_IMAP] = {"IMAP", "p"},
    [DMM_KIND_MATERIAL] = {"MATL", "iD"},
    [DMM_KIND_CAMERA] = {"rCAM", "iD"},
    [DMM_KIND_NOTE] = {"NOTE", "*S"},
    [DMM_KIND_META] = {"META", "D"},
    [DMM_KIND_OBJECT] = {"rOBJ", "D"},
    [DMM_KIND_LIGHT] = {"rLIT", "D"},
    [DMM_KIND_AIR] = {"rAIR", "D"},
    [DMM_KIND_LENS] = {"rLEN", "D"},
    [DMM_KIND_POST] = {"POST", "D"},
    [DMM_KIND_DISPLAY] = {"rDIS", "D"},
};

typedef enum situation {
    AT_START,
    MODELS_LEFT,
    AFTER_SIZE,
    MODELS_DONE,
    GROUP_DUE,
    SHAPE_DUE,
    NODES_PENDING,
    GRAPH_DONE,
    AMID_LAYERS,
    LAYERS_DONE,
    AFTER_LONE_PALETTE,
    AFTER_PALETTE,
    AMID_MATERIALS,
    MATERIALS_DONE,
    AMID_SETTINGS,
    SETTINGS_DONE,
    AMID_CAMERAS,
    CAMERAS_DONE,
    ELSEWHERE
} situation;

/* The likely kinds in turn, each with its chance in 1000 once those before it are ruled out. */
static const struct {
    dmm_kind kind;
    int permille;
} GUESSES[DMM_SITUATIONS][DMM_KIND_GUESSES] = {
    [AT_START] = {{DMM_KIND_SIZE, 900}, {DMM_KIND_PACK, 750}, {DMM_KIND_META, 700}},
    [MODELS_LEFT] = {{DMM_KIND_SIZE, 980}},
    [AFTER_SIZE] = {{DMM_KIND_XYZI, 985}, {DMM_KIND_TDCZ, 800}},
    [MODELS_DONE] = {{DMM_KIND_TRANSFORM, 550}, {DMM_KIND_RGBA, 850}, {DMM_KIND_END, 900}},
    [GROUP_DUE] = {{DMM_KIND_GROUP, 970}, {DMM_KIND_SHAPE, 600}},
    [SHAPE_DUE] = {{DMM_KIND_SHAPE, 940}, {DMM_KIND_GROUP, 900}},
    [NODES_PENDING] = {{DMM_KIND_TRANSFORM, 950}, {DMM_KIND_SHAPE, 600}},
    [GRAPH_DONE] = {{DMM_KIND_LAYER, 650}, {DMM_KIND_END, 750}, {DMM_KIND_RGBA, 600}},
    [AMID_LAYERS] = {{DMM_KIND_LAYER, 985}, {DMM_KIND_END, 500}, {DMM_KIND_RGBA, 800}},
    [LAYERS_DONE] = {{DMM_KIND_RGBA, 600}, {DMM_KIND_LAYER, 950}},
    [AFTER_LONE_PALETTE] = {{DMM_KIND_END, 930}, {DMM_KIND_UNKNOWN, 600}},
    [AFTER_PALETTE] = {{DMM_KIND_MATERIAL, 850}, {DMM_KIND_IMAP, 600}, {DMM_KIND_END, 500}},
    [AMID_MATERIALS] = {{DMM_KIND_MATERIAL, 998}, {DMM_KIND_END, 500}},
    [MATERIALS_DONE] = {{DMM_KIND_OBJECT, 880}, {DMM_KIND_LIGHT, 700}, {DMM_KIND_END, 700}},
    [AMID_SETTINGS] = {{DMM_KIND_OBJECT, 992}}, /* in truth, whichever kind the script names */
    [SETTINGS_DONE] = {{DMM_KIND_CAMERA, 650}, {DMM_KIND_END, 900}},
    [AMID_CAMERAS] = {{DMM_KIND_CAMERA, 990}},
    [CAMERAS_DONE] = {{DMM_KIND_NOTE, 950}, {DMM_KIND_END, 600}},
    [ELSEWHERE] = {{DMM_KIND_END, 800}, {DMM_KIND_UNKNOWN, 700}},
};

uint32_t dmm_kind_id(dmm_kind kind)
{
    return (uint32_t)dmm_load_le((const uint8_t *)KINDS[kind].id, 4);
}

static dmm_kind kind_with_id(uint32_t id)
{
    for (dmm_kind kind = DMM_KIND_PACK; kind < DMM_KINDS; kind++) {
        if (dmm_kind_id(kind) == id) {
            return kind;
        }
    }
    return DMM_KIND_UNKNOWN;
}

static bool is_permutation(const uint8_t *bytes)
{
    bool seen[IMAP_BYTES] = {false};
    for (size_t i = 0; bytes && i < IMAP_BYTES; i++) {
        if (seen[bytes[i]]) {
            return false;
        }
        seen[bytes[i]] = true;
    }
    return true;
}

static void skip_fields(dmm_cursor *content, const char *layout)
{
    for (; *layout && *layout != '*'; layout++) {
        if (*layout == 'D') {
            dmm_dict_read(content);
        } else if (*layout == 'S') {
            dmm_vox_string(content);
        } else if (*layout == 'c') {
            content->failed |= dmm_cursor_uint(content, 2) != DMM_VOX_PALETTE_BYTES;
        } else if (*layout == 'p') {
            content->failed |= !is_permutation(dmm_cursor_take(content, IMAP_BYTES));
        } else {
            dmm_cursor_take(content, *layout == 'i' ? 4 : 1);
        }
    }
    for (uint32_t left = *layout ? dmm_cursor_u32(content) : 0; left && !content->failed; left--) {
        skip_fields(content, layout + 1);
    }
}

dmm_kind dmm_kind_of(dmm_chunk chunk)
{
    const dmm_kind kind = kind_with_id(chunk.id);
    skip_fields(&chunk.content, KINDS[kind].layout);
    const bool fits = !chunk.content.failed && !dmm_cursor_left(&chunk.content);
    return fits && !chunk.children.size ? kind : DMM_KIND_UNKNOWN;
}

void dmm_order_start(dmm_order_model *order, size_t models)
{
    *order = (dmm_order_model){.models_left = models, .node = UINT32_MAX};
    for (int i = 0; i < DMM_SITUATIONS; i++) {
        for (int k = 0; k < DMM_KIND_GUESSES && GUESSES[i][k].permille; k++) {
            order->guesses[i][k] = dmm_prior(GUESSES[i][k].permille);
        }
    }
}

bool dmm_order_is_pending(const dmm_order_model *order, uint32_t id)
{
    return order->pending[id % DMM_PENDING_IDS / 8] >> id % 8 & 1;
}

void dmm_order_set_pending(dmm_order_model *order, uint32_t id, bool pending)
{
    if (dmm_order_is_pending(order, id) != pending) {
        order->pending[id % DMM_PENDING_IDS / 8] ^= (uint8_t)(1 << id % 8);
        order->pending_count += pending ? 1 : UINT32_MAX;
    }
}

/* The editor numbers nodes depth first, so a child that is a group leaves a gap in the ids. */
static situation situation_in_graph(const dmm_order_model *order)
{
    if (order->last == DMM_KIND_TRANSFORM && order->child == order->node + 1) {
        const bool gap = order->pending_count && !dmm_order_is_pending(order, order->child + 1);
        return order->node == 0 || gap ? GROUP_DUE : SHAPE_DUE;
    }
    return order->pending_count ? NODES_PENDING : GRAPH_DONE;
}

static situation situation_of(const dmm_vox_stream *stream, const dmm_order_model *order)
{
    const uint32_t run = order->run;
    switch (order->last) {
    case DMM_KIND_END:
        return AT_START;
    case DMM_KIND_SIZE:
        return AFTER_SIZE;
    case DMM_KIND_PACK:
    case DMM_KIND_META:
    case DMM_KIND_XYZI:
    case DMM_KIND_TDCZ:
        return order->models_left ? MODELS_LEFT : MODELS_DONE;
    case DMM_KIND_TRANSFORM:
    case DMM_KIND_GROUP:
    case DMM_KIND_SHAPE:
        return situation_in_graph(order);
    case DMM_KIND_LAYER:
        return run == 8 || run == 16 || run == 32 ? LAYERS_DONE : AMID_LAYERS;
    case DMM_KIND_RGBA:
        return order->has_graph ? AFTER_PALETTE : AFTER_LONE_PALETTE;
    case DMM_KIND_IMAP:
        return AFTER_PALETTE;
    case DMM_KIND_MATERIAL:
        return run == 256 ? MATERIALS_DONE : AMID_MATERIALS;
    case DMM_KIND_CAMERA:
        return run == 10 ? CAMERAS_DONE : AMID_CAMERAS;
    case DMM_KIND_NOTE:
    case DMM_KIND_UNKNOWN:
        return ELSEWHERE;
    default:
        return dmm_vox_next_setting(stream) ? AMID_SETTINGS : SETTINGS_DONE;
    }
}

static dmm_kind code_guesses(dmm_vox_stream *stream, dmm_order_model *order, dmm_kind kind)
{
    const situation now = situation_of(stream, order);
    for (int k = 0; k < DMM_KIND_GUESSES && GUESSES[now][k].permille; k++) {
        const dmm_kind guess = now == AMID_SETTINGS ? kind_with_id(dmm_vox_next_setting(stream))
                                                    : GUESSES[now][k].kind;
        if (dmm_code_bit(stream->coder, &order->guesses[now][k], kind == guess)) {
            return guess;
        }
    }
    const uint32_t coded = dmm_code_tree(stream->coder, order->others, DMM_KIND_BITS, kind);
    stream->coder->damaged |= coded >= DMM_KINDS;
    return coded < DMM_KINDS ? (dmm_kind)coded : DMM_KIND_END;
}

dmm_kind dmm_code_kind(dmm_vox_stream *stream, dmm_order_model *order, dmm_kind kind)
{
    kind = code_guesses(stream, order, kind);
    order->run = kind == order->last ? order->run + 1 : 1;
    order->last = kind;
    order->models_left -= (kind == DMM_KIND_XYZI || kind == DMM_KIND_TDCZ) && order->models_left;
    order->has_graph |= kind == DMM_KIND_TRANSFORM;
    return kind;
}
