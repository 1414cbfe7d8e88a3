#include "libdmm/geometry/sort.h"

#include "libdmm/base/memory.h"

#include <string.h>

enum { FEW_KEYS = 48, DIGIT_BITS = 8, DIGITS = 1 << DIGIT_BITS };

static void insertion_sort(uint64_t *keys, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        const uint64_t key = keys[i];
        size_t place = i;
        for (; place > 0 && keys[place - 1] > key; place--) {
            keys[place] = keys[place - 1];
        }
        keys[place] = key;
    }
}

static void sort_by_digit(const uint64_t *from, uint64_t *to, size_t count, int shift)
{
    size_t next[DIGITS] = {0};
    for (size_t i = 0; i < count; i++) {
        next[from[i] >> shift & (DIGITS - 1)]++;
    }
    size_t start = 0;
    for (size_t digit = 0; digit < DIGITS; digit++) {
        const size_t size = next[digit];
        next[digit] = start;
        start += size;
    }
    for (size_t i = 0; i < count; i++) {
        to[next[from[i] >> shift & (DIGITS - 1)]++] = from[i];
    }
}

dmm_status dmm_sort_keys_above(dmm_context *ctx, uint64_t *keys, size_t count, int sorted_bits)
{
    if (count <= FEW_KEYS) {
        insertion_sort(keys, count);
        return DMM_OK;
    }
    uint64_t *scratch = dmm_alloc(ctx, count, sizeof *scratch);
    if (!scratch) {
        return dmm_failure(ctx);
    }
    /* Packed keys agree in most bits, and those need no pass. */
    uint64_t varying = 0;
    for (size_t i = 1; i < count; i++) {
        varying |= keys[i] ^ keys[0];
    }
    varying = varying >> sorted_bits << sorted_bits;
    uint64_t *from = keys;
    uint64_t *to = scratch;
    while (varying) {
        const int shift = __builtin_ctzll(varying);
        sort_by_digit(from, to, count, shift);
        varying &= ~((uint64_t)(DIGITS - 1) << shift);
        uint64_t *const sorted = to;
        to = from;
        from = sorted;
    }
    if (from != keys) {
        memcpy(keys, from, count * sizeof *keys);
    }
    free(scratch);
    return DMM_OK;
}

dmm_status dmm_sort_keys(dmm_context *ctx, uint64_t *keys, size_t count)
{
    return dmm_sort_keys_above(ctx, keys, count, 0);
}
