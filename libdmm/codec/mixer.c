#include "libdmm/codec/mixer.h"

#include "libdmm/base/memory.h"

static const uint16_t logistic[] = {
    1,     1,     1,     2,     3,     5,     8,     13,    22,    36,    60,    98,    162,
    267,   439,   720,   1179,  1921,  3108,  4971,  7812,  11955, 17625, 24743, 32768, 40793,
    47911, 53581, 57724, 60565, 62428, 63615, 64357, 64816, 65097, 65269, 65374, 65438, 65476,
    65500, 65514, 65523, 65528, 65531, 65533, 65534, 65535, 65535, 65535};

dmm_status dmm_mixer_init(dmm_context *ctx, dmm_mixer *mixer, unsigned bits)
{
    mixer->shift = 32 - bits;
    mixer->slots = dmm_alloc_zeroed(ctx, UINT64_C(1) << bits, sizeof *mixer->slots);
    return mixer->slots ? DMM_OK : dmm_failure(ctx);
}

void dmm_mixer_release(dmm_mixer *mixer)
{
    free(mixer->slots);
    mixer->slots = NULL;
}

bool dmm_code_mixed(dmm_coder *coder, dmm_mixer *mixer, uint32_t question, const uint32_t *contexts,
                    unsigned count, bool bit)
{
    dmm_mixer_slot *slots[DMM_MAX_CONTEXTS];
    int sum = 0;
    for (unsigned i = 0; i < count; i++) {
        const uint32_t key = dmm_hash(dmm_hash(contexts[i], question * DMM_MAX_CONTEXTS + i), 0);
        slots[i] = &mixer->slots[key >> mixer->shift];
        sum += slots[i]->weight;
    }
    const int place = DMM_MIN(DMM_MAX(sum, -24575), 24575) + 24576;
    const int p = logistic[place >> 10] +
                  ((logistic[(place >> 10) + 1] - logistic[place >> 10]) * (place & 1023) >> 10);
    bit = dmm_code_fixed(coder, (uint32_t)p, bit);
    const int error = (bit ? DMM_CERTAIN : 0) - p;
    const int curvature = (int)((int64_t)p * (DMM_CERTAIN - p) >> 24);
    for (unsigned i = 0; i < count; i++) {
        const int weight = slots[i]->weight + error * 8 / (slots[i]->evidence + 384);
        slots[i]->weight = (int16_t)DMM_MIN(DMM_MAX(weight, -24575), 24575);
        slots[i]->evidence = (uint16_t)DMM_MIN(slots[i]->evidence + 2 * curvature, 12000);
    }
    return bit;
}
