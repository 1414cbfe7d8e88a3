/* The three modelled layers of a compact tile. An encoder's tile is loaded; a decoder's is filled
 * in by each layer in turn. */
#ifndef DMM_CODEC_COMPACT_LAYERS_H
#define DMM_CODEC_COMPACT_LAYERS_H

#include "libdmm/codec/compact/tile.h"
#include "libdmm/codec/entropy/mixer.h"

enum { DMM_AXIS_ORDERS = 6, DMM_RECENT_VALUES = 16 };

/* One layer's stream, and what it has learnt from the tiles so far. */
typedef struct dmm_layer_coder {
    dmm_coder coder;
    dmm_mixer mixer;
    unsigned mixer_bits;
    dmm_bit trivial; /* a tile has no residual, or nothing but ones */
    dmm_bit uniform;
    dmm_bit narrow;
    uint16_t recent[DMM_RECENT_VALUES];
} dmm_layer_coder;

/* A layer with nothing to say never pays for its table. */
static inline dmm_status dmm_layer_need_mixer(dmm_context *ctx, dmm_layer_coder *layer)
{
    return layer->mixer.slots ? DMM_OK : dmm_mixer_init(ctx, &layer->mixer, layer->mixer_bits);
}

extern const int dmm_axis_orders[DMM_AXIS_ORDERS][3];

/* The order of the axes that is likely to code smallest. */
unsigned dmm_choose_axis_order(const dmm_tile *tile);
dmm_status dmm_code_reliefs(dmm_context *ctx, dmm_layer_coder *layer, dmm_tile *tile,
                            unsigned axis_order);

dmm_status dmm_code_residual(dmm_context *ctx, dmm_layer_coder *layer, dmm_tile *tile);

/* An encoder gives the lowest and highest value. A decoder gives an empty grid of the tile's size.
 */
dmm_status dmm_code_values(dmm_context *ctx, dmm_layer_coder *layer, const dmm_tile *tile,
                           uint16_t lowest, uint16_t highest, dmm_grid *grid);

#endif
