/* Adaptive models that start with an opinion, for streams too short to teach them one. */
#ifndef DMM_CODEC_ENTROPY_PRIOR_H
#define DMM_CODEC_ENTROPY_PRIOR_H

#include "libdmm/codec/entropy/coder.h"

/* A bit that is 1 so many times in 1000, and as sure of it as if it had seen about one of the
 * rarer outcome. */
static inline dmm_bit dmm_prior(int permille)
{
    const int rarer = DMM_MIN(permille, 1000 - permille);
    return (dmm_bit){.lean = (int16_t)((permille - 500) * 65),
                     .seen = (uint16_t)DMM_MIN(500 / rarer, 60)};
}

/* An integer that is likely to be about so many bits long. */
static inline dmm_integer dmm_prior_length(unsigned bits)
{
    dmm_integer model = {0};
    for (unsigned i = 0; i < bits; i++) {
        model.longer[i] = dmm_prior(800);
    }
    return model;
}

#endif
