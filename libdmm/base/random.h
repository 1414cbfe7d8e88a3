/* A seeded generator (SplitMix64) that gives the same numbers everywhere. */
#ifndef DMM_BASE_RANDOM_H
#define DMM_BASE_RANDOM_H

#include <stdint.h>

typedef struct dmm_random {
    uint64_t state;
} dmm_random;

static inline uint64_t dmm_random_next(dmm_random *random)
{
    random->state += UINT64_C(0x9e3779b97f4a7c15);
    uint64_t bits = random->state;
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return bits ^ (bits >> 31);
}

static inline uint32_t dmm_random_below(dmm_random *random, uint32_t limit)
{
    return (uint32_t)(((dmm_random_next(random) >> 32) * limit) >> 32);
}

/* In [0, 1). */
static inline double dmm_random_unit(dmm_random *random)
{
    return (double)(dmm_random_next(random) >> 11) * 0x1p-53;
}

#endif
