/* One row between its three forms: values, bits and runs. */
#include "libdmm/base/bits.h"
#include "libdmm/base/kernels.h"
#include "libdmm/model/grid.h"

#include <string.h>

enum { CHUNK = 4096 };

static inline uint16_t value_at(const void *values, bool wide, size_t x)
{
    return wide ? ((const uint16_t *)values)[x] : ((const uint8_t *)values)[x];
}

static inline size_t find_runs(const void *values, bool wide, uint32_t count, dmm_run *runs)
{
    const dmm_kernels *kernels = dmm_kernels_best();
    size_t found = 0;
    dmm_run open = {0};
    for (uint32_t base = 0; base < count; base += CHUNK) {
        const uint32_t length = DMM_MIN(count - base, CHUNK);
        uint64_t changes[CHUNK / 64];
        if (wide) {
            kernels->changes16((const uint16_t *)values + base, length, open.value, changes);
        } else {
            kernels->changes8((const uint8_t *)values + base, length, (uint8_t)open.value, changes);
        }
        for (uint32_t word = 0; word < dmm_words_for(length); word++) {
            for (uint64_t left = changes[word]; left; left &= left - 1) {
                const uint32_t x = base + 64 * word + dmm_lowest_bit(left);
                if (open.value) {
                    runs[found++] = (dmm_run){open.start, x, open.value};
                }
                open.start = x;
                open.value = value_at(values, wide, x);
            }
        }
    }
    if (open.value) {
        runs[found++] = (dmm_run){open.start, count, open.value};
    }
    return found;
}

size_t dmm_runs_from_values(const uint16_t *values, uint32_t count, dmm_run *runs)
{
    return find_runs(values, true, count, runs);
}

size_t dmm_runs_from_bytes(const uint8_t *values, uint32_t count, dmm_run *runs)
{
    return find_runs(values, false, count, runs);
}

size_t dmm_runs_from_bits(const uint64_t *bits, uint32_t count, uint16_t value, dmm_run *runs)
{
    size_t found = 0;
    size_t start = dmm_bits_find(bits, 0, count, true);
    while (start < count) {
        const size_t end = dmm_bits_find(bits, start, count, false);
        runs[found++] = (dmm_run){(uint32_t)start, (uint32_t)end, value};
        start = dmm_bits_find(bits, end, count, true);
    }
    return found;
}

void dmm_fill_values(uint16_t *values, size_t count, uint16_t value)
{
    const uint16_t block[8] = {value, value, value, value, value, value, value, value};
    size_t done = 0;
    for (; done + DMM_COUNT_OF(block) <= count; done += DMM_COUNT_OF(block)) {
        memcpy(values + done, block, sizeof block);
    }
    for (; done < count; done++) {
        values[done] = value;
    }
}

void dmm_runs_to_values(const dmm_run *runs, size_t run_count, uint16_t *values, uint32_t count)
{
    memset(values, 0, count * sizeof *values);
    for (size_t i = 0; i < run_count; i++) {
        dmm_fill_values(values + runs[i].start, runs[i].end - runs[i].start, runs[i].value);
    }
}
