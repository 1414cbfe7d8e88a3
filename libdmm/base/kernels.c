#include "libdmm/base/kernels.h"

#include "libdmm/base/bits.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static void changes8(const uint8_t *values, size_t count, uint8_t before, uint64_t *changes)
{
    memset(changes, 0, dmm_words_for(count) * sizeof *changes);
    for (size_t i = 0; i < count; i++) {
        changes[i / 64] |= (uint64_t)(values[i] != before) << (i % 64);
        before = values[i];
    }
}

static void changes16(const uint16_t *values, size_t count, uint16_t before, uint64_t *changes)
{
    memset(changes, 0, dmm_words_for(count) * sizeof *changes);
    for (size_t i = 0; i < count; i++) {
        changes[i / 64] |= (uint64_t)(values[i] != before) << (i % 64);
        before = values[i];
    }
}

static void intervals(const uint8_t *first, const uint8_t *last, size_t words, uint8_t at,
                      uint64_t *inside, uint64_t *ends)
{
    for (size_t word = 0; word < words; word++, first += 64, last += 64) {
        uint64_t within = 0;
        uint64_t equal = 0;
        for (unsigned i = 0; i < 64; i++) {
            within |= (uint64_t)((first[i] <= at) & (at <= last[i])) << i;
            equal |= (uint64_t)((first[i] == at) | (last[i] == at)) << i;
        }
        inside[word] = within;
        ends[word] = within & equal;
    }
}

const dmm_kernels *dmm_kernels_portable(void)
{
    static const dmm_kernels kernels = {changes8, changes16, intervals};
    return &kernels;
}

const dmm_kernels *dmm_kernels_best(void)
{
    /* Threads that race here all store the same pointer. */
    static const dmm_kernels *_Atomic chosen;
    const dmm_kernels *kernels = atomic_load_explicit(&chosen, memory_order_relaxed);
    if (!kernels) {
        kernels = getenv("DMM_NO_SIMD") ? NULL : dmm_kernels_avx2();
        kernels = kernels ? kernels : dmm_kernels_portable();
        atomic_store_explicit(&chosen, kernels, memory_order_relaxed);
    }
    return kernels;
}
