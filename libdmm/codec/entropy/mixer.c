#include "libdmm/codec/entropy/mixer.h"

#include "libdmm/base/memory.h"

/* 65536 / (1 + exp(-x)) from x = -12 to 12 in steps of a half, kept within 1 and 65535. */
const uint16_t dmm_logistic[DMM_LOGISTIC_STEPS + 1] = {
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
