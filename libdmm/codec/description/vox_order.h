/* Which chunk of a VOX skeleton comes next. */
#ifndef DMM_CODEC_DESCRIPTION_VOX_ORDER_H
#define DMM_CODEC_DESCRIPTION_VOX_ORDER_H

#include "libdmm/codec/description/vox_stream.h"

typedef enum dmm_kind {
    DMM_KIND_END,
    DMM_KIND_UNKNOWN, /* any other id, or content that does not fit its id */
    DMM_KIND_PACK,
    DMM_KIND_SIZE,
    DMM_KIND_XYZI,
    DMM_KIND_TDCZ,
    DMM_KIND_TRANSFORM,
    DMM_KIND_GROUP,
    DMM_KIND_SHAPE,
    DMM_KIND_LAYER,
    DMM_KIND_RGBA,
    DMM_KIND_IMAP,
    DMM_KIND_MATERIAL,
    DMM_KIND_CAMERA,
    DMM_KIND_NOTE,
    DMM_KIND_META,
    DMM_KIND_OBJECT, /* this and the rest hold the renderer's settings */
    DMM_KIND_LIGHT,
    DMM_KIND_AIR,
    DMM_KIND_LENS,
    DMM_KIND_POST,
    DMM_KIND_DISPLAY,
    DMM_KINDS
} dmm_kind;

enum { DMM_SITUATIONS = 19, DMM_KIND_GUESSES = 3, DMM_KIND_BITS = 5, DMM_PENDING_IDS = 4096 };

typedef struct dmm_order_model {
    dmm_kind last;
    uint32_t run; /* how many chunks of that kind there were in a row */
    size_t models_left;
    bool has_graph;
    uint32_t node;  /* the latest node's id */
    uint32_t child; /* the latest transform's child */
    /* The ids, modulo its length, that a group has named and no node has taken yet. */
    uint8_t pending[DMM_PENDING_IDS / 8];
    uint32_t pending_count;
    dmm_bit guesses[DMM_SITUATIONS][DMM_KIND_GUESSES];
    dmm_bit others[1 << DMM_KIND_BITS];
} dmm_order_model;

void dmm_order_start(dmm_order_model *order, size_t models);
bool dmm_order_is_pending(const dmm_order_model *order, uint32_t id);
void dmm_order_set_pending(dmm_order_model *order, uint32_t id, bool pending);
dmm_kind dmm_code_kind(dmm_vox_stream *stream, dmm_order_model *order, dmm_kind kind);

uint32_t dmm_kind_id(dmm_kind kind);
/* The kind whose id the chunk has, if its content is exactly what that kind holds. */
dmm_kind dmm_kind_of(dmm_chunk chunk);

#endif
