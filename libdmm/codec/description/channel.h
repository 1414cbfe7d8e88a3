/* Codes a colour's channel under a blend of guesses, whose weights follow their success. */
#ifndef DMM_CODEC_DESCRIPTION_CHANNEL_H
#define DMM_CODEC_DESCRIPTION_CHANNEL_H

#include "libdmm/codec/entropy/coder.h"

enum {
    DMM_PREDICTIONS = 5,
    DMM_SPREADS = 3,
    /* Each prediction at each spread; then 0, 255, any level, and the levels seen so far. */
    DMM_BLEND_PARTS = DMM_PREDICTIONS * DMM_SPREADS + 4
};

typedef struct dmm_channel_model {
    uint16_t tails[DMM_SPREADS]
                  [256]; /* the mass further than that from a prediction, on one side */
    uint16_t seen_below[257];
    uint32_t weights[3][DMM_BLEND_PARTS];
} dmm_channel_model;

void dmm_channel_start(dmm_channel_model *model);
/* channel is 0 to 2. */
uint8_t dmm_code_channel(dmm_coder *coder, dmm_channel_model *model, int channel,
                         const uint8_t predictions[DMM_PREDICTIONS], uint8_t level);

#endif
