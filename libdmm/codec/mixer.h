/* Predicts a bit from several hashed contexts at once. */
#ifndef DMM_CODEC_MIXER_H
#define DMM_CODEC_MIXER_H

#include "libdmm/codec/coder.h"

enum { DMM_MAX_CONTEXTS = 8 };

typedef struct dmm_mixer_slot {
    int16_t weight;
    uint16_t evidence;
} dmm_mixer_slot;

typedef struct dmm_mixer {
    dmm_mixer_slot *slots;
    unsigned shift;
} dmm_mixer;

/* A table of 1 << bits slots of four bytes. */
dmm_status dmm_mixer_init(dmm_context *ctx, dmm_mixer *mixer, unsigned bits);
void dmm_mixer_release(dmm_mixer *mixer);

/* Folds one more value into a context. */
static inline uint32_t dmm_hash(uint32_t context, uint32_t value)
{
    return (context ^ context >> 15) * UINT32_C(0x2c1b3c6d) + value;
}

/* Codes a bit under up to DMM_MAX_CONTEXTS contexts, any 32-bit numbers. `question` is folded
 * into each, so one mixer can serve different kinds of bit. */
bool dmm_code_mixed(dmm_coder *coder, dmm_mixer *mixer, uint32_t question, const uint32_t *contexts,
                    unsigned count, bool bit);

#endif
