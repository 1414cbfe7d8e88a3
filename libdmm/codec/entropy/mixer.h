/* Predicts a bit from several hashed contexts at once: online logistic regression. Each context
 * has a weight, the weights add up to the bit's log odds, and each learns fast while it is new. A
 * new context adds nothing, so it falls back on the others by itself. */
#ifndef DMM_CODEC_ENTROPY_MIXER_H
#define DMM_CODEC_ENTROPY_MIXER_H

#include "libdmm/codec/entropy/coder.h"

enum {
    DMM_MAX_CONTEXTS = 16,
    DMM_LOGISTIC_STEPS = 48,
    DMM_LOGISTIC_STEP = 1024, /* so a weight of 2048 is log odds of 1 */
    DMM_WEIGHT_LIMIT = DMM_LOGISTIC_STEPS / 2 * DMM_LOGISTIC_STEP - 1,
    DMM_NEGLIGIBLE_ERROR = 64, /* learning from less costs time and gains nothing */
    DMM_FIRST_RATE = 20000,
    DMM_LAST_RATE = 2000,
};

typedef struct dmm_mixer_slot {
    int16_t weight;
    uint16_t slowed; /* how far its learning rate has fallen */
} dmm_mixer_slot;

typedef struct dmm_mixer {
    dmm_mixer_slot *slots;
    unsigned shift;
} dmm_mixer;

extern const uint16_t dmm_logistic[DMM_LOGISTIC_STEPS + 1];

/* A table of 1 << bits slots of four bytes. */
dmm_status dmm_mixer_init(dmm_context *ctx, dmm_mixer *mixer, unsigned bits);
void dmm_mixer_release(dmm_mixer *mixer);

/* Folds one more value into a context. */
static inline uint32_t dmm_hash(uint32_t context, uint32_t value)
{
    return (context ^ context >> 15) * UINT32_C(0x2c1b3c6d) + value;
}

static inline int dmm_clamp(int value, int low, int high)
{
    const int raised = value < low ? low : value;
    return raised > high ? high : raised;
}

/* Codes a bit under up to DMM_MAX_CONTEXTS contexts, any 32-bit numbers. `question` is folded
 * into each, so one mixer can serve different kinds of bit. Inlined, the loops unroll. */
static inline __attribute__((always_inline)) bool dmm_code_mixed(dmm_coder *coder, dmm_mixer *mixer,
                                                                 uint32_t question,
                                                                 const uint32_t *contexts,
                                                                 unsigned count, bool bit)
{
    dmm_mixer_slot *slots[DMM_MAX_CONTEXTS];
    int sum = 0;
#pragma GCC unroll 16
    for (unsigned i = 0; i < count; i++) {
        const uint32_t salt = (question * DMM_MAX_CONTEXTS + i + 1) * UINT32_C(0x6a09e667);
        slots[i] = &mixer->slots[(contexts[i] ^ salt) * UINT32_C(0x9e3779b1) >> mixer->shift];
        sum += slots[i]->weight;
    }
    const int place = dmm_clamp(sum, -DMM_WEIGHT_LIMIT, DMM_WEIGHT_LIMIT) + DMM_WEIGHT_LIMIT + 1;
    const uint16_t *step = &dmm_logistic[place >> 10];
    const int probability = step[0] + ((step[1] - step[0]) * (place & 1023) >> 10);
    bit = dmm_code_fixed(coder, (uint32_t)probability, bit);
    const int error = bit ? DMM_CERTAIN - probability : probability;
    if (error < DMM_NEGLIGIBLE_ERROR) {
        return bit;
    }
    /* The more weights move, the less each does. */
    const int push = (bit ? error : -error) * 12 / (4 + (int)count);
    const int surprise = (error >> 8) * (error >> 8) * 5 >> 3;
#pragma GCC unroll 16
    for (unsigned i = 0; i < count; i++) {
        const int rate = DMM_FIRST_RATE - slots[i]->slowed;
        const int weight = slots[i]->weight + (int)(((int64_t)push * rate + (1 << 19)) >> 20);
        const int slower = rate - ((rate * rate >> 15) * surprise >> 16);
        slots[i]->weight = (int16_t)dmm_clamp(weight, -DMM_WEIGHT_LIMIT, DMM_WEIGHT_LIMIT);
        slots[i]->slowed = (uint16_t)(DMM_FIRST_RATE - DMM_MAX(slower, DMM_LAST_RATE));
    }
    return bit;
}

#endif
