/* The loops that touch every voxel, in a portable and an AVX2 version with identical results. */
#ifndef DMM_BASE_KERNELS_H
#define DMM_BASE_KERNELS_H

#include <stddef.h>
#include <stdint.h>

typedef struct dmm_kernels {
    /* Bit i of changes is whether values[i] differs from the value before it; `before` stands
     * before the first. Writes whole words, zero past count. */
    void (*changes8)(const uint8_t *values, size_t count, uint8_t before, uint64_t *changes);
    void (*changes16)(const uint16_t *values, size_t count, uint16_t before, uint64_t *changes);
    /* For 64 intervals a word: bit i of inside is first[i] <= at <= last[i], and bit i of ends is
     * whether at is also one of those two. */
    void (*intervals)(const uint8_t *first, const uint8_t *last, size_t words, uint8_t at,
                      uint64_t *inside, uint64_t *ends);
} dmm_kernels;

const dmm_kernels *dmm_kernels_portable(void);
/* NULL where the build or the processor lacks AVX2. */
const dmm_kernels *dmm_kernels_avx2(void);
/* The fastest, unless the environment sets DMM_NO_SIMD. */
const dmm_kernels *dmm_kernels_best(void);

#endif
