/* A placement's twelve doubles, bit for bit, in few bytes where they are round or repeat. */
#ifndef DMM_CODEC_DESCRIPTION_PLACEMENT_H
#define DMM_CODEC_DESCRIPTION_PLACEMENT_H

#include "libdmm/codec/entropy/coder.h"

#include <dmm/scene.h>

/* Start it zeroed. */
typedef struct dmm_placement_model {
    dmm_placement previous;
    int64_t previous_steps[3];
    double last; /* the latest number that was spelled out */
    dmm_bit same[3];
    dmm_bit repeats[3];
    dmm_bit negative;
    dmm_bit decimal;
    dmm_bit adjusted;
    dmm_bit stepped;
    dmm_integer exponent;
    dmm_integer steps;
} dmm_placement_model;

void dmm_code_placement(dmm_coder *coder, dmm_placement_model *model, const uint32_t size[3],
                        dmm_placement *placement);

#endif
